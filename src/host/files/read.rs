//! Reading a file, and turning its bytes into text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};

/// The largest scene or lesson, and the largest file of points, links or triangles.
pub const MAX_TEXT_BYTES: u64 = 64 << 20;
pub const MAX_DATA_BYTES: u64 = 256 << 20;

/// Refuses a file of more than `most` bytes before reading it. A pipe has no length, and is read up to there.
pub fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>> {
    let too_large = || Error::reading(path, format!("it is larger than {} MiB. Is it the right file?", most >> 20));
    let file = File::open(path).map_err(|cause| Error::reading(path, cause))?;
    if file.metadata().is_ok_and(|about| about.len() > most) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(most + 1).read_to_end(&mut bytes).map_err(|cause| Error::reading(path, cause))?;
    if bytes.len() as u64 > most { Err(too_large()) } else { Ok(bytes) }
}

/// Reads a file of any size.
pub fn read_all(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|cause| Error::reading(path, cause))
}

/// Whether `path` is a regular file whose first bytes are `prefix`.
pub fn starts_with<const N: usize>(path: &Path, prefix: &[u8; N]) -> bool {
    let mut start = [0; N];
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *prefix
}

/// Reads a scene or a lesson. Its words are shown and saved again, so a guess at their code page comes with a warning.
pub fn read_text(path: &Path) -> Result<(String, Option<String>)> {
    let (text, legacy_line) = decode(&read_bytes(path, MAX_TEXT_BYTES)?).map_err(|why| Error::reading(path, why))?;
    let warning = |line| {
        format!(
            "{}, line {line}: this is not UTF-8, and is read as Windows-1252. If its words look wrong, save the file as UTF-8",
            path.display()
        )
    };
    Ok((text, legacy_line.map(warning)))
}

/// The text of a file of numbers. Digits are the same in every code page, so no guess needs a warning.
pub fn decode_data(bytes: &[u8]) -> Result<String, String> {
    decode(bytes).map(|(text, _)| text)
}

pub fn read_data(path: &Path) -> Result<String> {
    decode_data(&read_bytes(path, MAX_DATA_BYTES)?).map_err(|why| Error::reading(path, why))
}

/// Windows-1252 is Latin-1 but for the 32 bytes from 0x80 on.
fn windows_1252(byte: u8) -> char {
    let mut own = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ".chars();
    byte.checked_sub(0x80).and_then(|place| own.nth(place.into())).unwrap_or(byte.into())
}

/// UTF-8 or UTF-16, with or without a byte-order mark. Other text is read as Windows-1252, and comes with the first
/// line that is not UTF-8.
fn decode(bytes: &[u8]) -> Result<(String, Option<usize>), String> {
    let mut legacy_line = None;
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).map_err(|_| "it is not valid UTF-16. Save it as UTF-8".to_owned())
    };
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err("it is a workbook or an archive, and no text. Save it as CSV, or unpack it".to_owned());
        }
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err("it is UTF-32. Save it as UTF-8".to_owned()),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(u16::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => str::from_utf8(rest).map(str::to_owned).unwrap_or_else(|fault| {
            legacy_line = Some(1 + rest[..fault.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count());
            rest.iter().copied().map(windows_1252).collect()
        }),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err("it is not a text file. Is it the right one?".to_owned());
    }
    Ok((text.replace("\r\n", "\n").replace('\r', "\n"), legacy_line))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_text() {
        let clean = "x;\u{e9}\n1;2\n";
        for text in
            [clean.to_owned(), format!("\u{feff}{clean}"), clean.replace('\n', "\r\n"), clean.replace('\n', "\r")]
        {
            let units = || text.encode_utf16();
            let encodings: [Vec<u8>; 3] = [
                text.bytes().collect(),
                units().flat_map(u16::to_le_bytes).collect(),
                units().flat_map(u16::to_be_bytes).collect(),
            ];
            encodings.iter().for_each(|bytes| assert_eq!(decode_data(bytes).as_deref(), Ok(clean)));
        }
        assert_eq!(decode_data(b"x;\xe9\r\n1;2\r\n\x1a").as_deref(), Ok(clean));
    }

    #[test]
    fn a_file_beyond_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MAX_DATA_BYTES + 1).unwrap();
        assert!(read_data(file.path()).unwrap_err().to_string().contains("larger than 256 MiB"));
    }
}
