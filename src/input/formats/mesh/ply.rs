//! PLY, the Stanford format: a header that declares elements and their properties, and then text or binary data.

use super::{Loose, MAX_TRIANGLES, indexed, too_many};
use crate::host::files::decode_data;
use crate::input::formats::FileError;
use crate::numerics::vector::Vector;

#[derive(Clone, Copy)]
enum Scalar {
    /// A signed integer, with its size in bytes.
    Signed(usize),
    Unsigned(usize),
    Float,
    Double,
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float,
            "double" | "float64" => Self::Double,
            _ => return None,
        })
    }

    fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::Float => 4,
            Self::Double => 8,
        }
    }

    /// The number whose bits are the lowest of `bits`.
    fn value(self, bits: u64) -> f64 {
        match self {
            Self::Signed(size) => ((bits << (64 - 8 * size)).cast_signed() >> (64 - 8 * size)) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float => f32::from_bits(bits as u32).into(),
            Self::Double => f64::from_bits(bits),
        }
    }
}

struct Property<'a> {
    name: &'a str,
    /// The type of a list's length.
    length: Option<Scalar>,
    value: Scalar,
}

struct Element<'a> {
    name: &'a str,
    count: usize,
    properties: Vec<Property<'a>>,
}

/// The numbers after the header that are still to be read.
enum Data<'a> {
    /// Each word with its line, and the line of the last one that was read.
    Text(Box<dyn Iterator<Item = (&'a str, usize)> + 'a>, usize),
    Binary {
        bytes: &'a [u8],
        is_big_endian: bool,
    },
}

impl Data<'_> {
    fn line(&self) -> Option<usize> {
        if let Self::Text(_, line) = self { Some(*line) } else { None }
    }

    fn flaw(&self, message: impl Into<String>) -> FileError {
        FileError { line: self.line(), message: message.into() }
    }

    fn next(&mut self, scalar: Scalar) -> Result<f64, FileError> {
        let line = self.line();
        let cut_short = || FileError {
            line,
            message: "it holds less than its header declares. Copy or export it again".to_owned(),
        };
        match self {
            Self::Text(words, line) => {
                let word;
                (word, *line) = words.next().ok_or_else(cut_short)?;
                let parsed = word.parse().or_else(|_| word.replace(',', ".").parse());
                parsed.map_err(|_| FileError::at(*line, format!("`{word:.40}` is not a number. Correct it")))
            }
            Self::Binary { bytes, is_big_endian } => {
                let field = bytes.split_off(..scalar.size()).ok_or_else(cut_short)?.iter();
                let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
                Ok(scalar.value(if *is_big_endian { field.fold(0, append) } else { field.rev().fold(0, append) }))
            }
        }
    }

    /// Replaces `values` by those of one property.
    fn read(&mut self, property: &Property, values: &mut Vec<f64>) -> Result<(), FileError> {
        values.clear();
        for _ in 0..property.length.map_or(Ok(1.0), |scalar| self.next(scalar))? as usize {
            values.push(self.next(property.value)?);
            if values.len() > MAX_TRIANGLES {
                return Err(too_many());
            }
        }
        Ok(())
    }
}

pub(super) fn is_ply(start: &[u8]) -> bool {
    let mut words = start.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.next().is_some_and(|word| word.eq_ignore_ascii_case(b"ply"))
        && words.next().is_some_and(|word| [&b"format"[..], b"comment", b"obj_info"].contains(&word))
}

/// The elements, and the name of the data's format.
fn declarations(header: &str) -> Result<(Vec<Element<'_>>, &str), FileError> {
    let mut elements = Vec::<Element>::new();
    let mut format = "";
    for (text, line) in header.lines().zip(1..) {
        let unknown =
            || FileError::at(line, format!("`{text:.60}` is no PLY declaration. Correct it, or export the mesh again"));
        let scalar = |name| Scalar::named(name).ok_or_else(unknown);
        let property = match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["property", "list", length, value, name] => {
                Property { name, length: Some(scalar(length)?), value: scalar(value)? }
            }
            ["property", value, name] => Property { name, length: None, value: scalar(value)? },
            ["element", name, count] => {
                elements.push(Element { name, count: count.parse().map_err(|_| unknown())?, properties: Vec::new() });
                continue;
            }
            ["format", name, ..] => {
                format = name;
                continue;
            }
            ["property" | "element", ..] => return Err(unknown()),
            _ => continue,
        };
        elements.last_mut().ok_or_else(unknown)?.properties.push(property);
    }
    Ok((elements, format))
}

pub(super) fn read(bytes: &[u8]) -> Result<Loose, FileError> {
    const END: &[u8] = b"end_header";
    let end = bytes.windows(END.len()).position(|window| window == END);
    let end = end.ok_or_else(|| FileError::whole("its header has no `end_header`. Copy or export it again"))?;
    let header = decode_data(&bytes[..end]).map_err(FileError::whole)?;
    let rest = &bytes[end + END.len()..];
    let (elements, format) = declarations(&header)?;
    let text;
    let data = match format {
        "ascii" => {
            text = String::from_utf8_lossy(rest);
            let first = header.lines().count() + 1;
            let words =
                text.lines().zip(first..).flat_map(|(row, line)| row.split_whitespace().map(move |word| (word, line)));
            Data::Text(Box::new(words), first)
        }
        "binary_little_endian" | "binary_big_endian" => {
            // The data may start with a byte that looks like a line ending, so only the header's own kind is skipped.
            let ending = if bytes[..end].ends_with(b"\r\n") { 2 } else { 1 };
            Data::Binary { bytes: rest.get(ending..).unwrap_or_default(), is_big_endian: format == "binary_big_endian" }
        }
        _ => return Err(FileError::whole("its header names no known format. Export the mesh as ASCII or binary PLY")),
    };
    faces(&elements, data)
}

fn faces(elements: &[Element], mut data: Data) -> Result<Loose, FileError> {
    let mut vertices = Vec::new();
    let mut faces = Vec::new();
    let mut values = Vec::new();
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        if ["vertex", "face"].contains(&element.name) && element.count > 3 * MAX_TRIANGLES {
            return Err(too_many());
        }
        for _ in 0..element.count {
            let mut point = Vector([f64::NAN; 3]);
            for property in &element.properties {
                data.read(property, &mut values)?;
                match (element.name, property.name, &values[..]) {
                    ("vertex", "x", &[x]) => point[0] = x,
                    ("vertex", "y", &[y]) => point[1] = y,
                    ("vertex", "z", &[z]) => point[2] = z,
                    ("face", "vertex_indices" | "vertex_index", _) => faces.push((values.clone(), data.line())),
                    _ => {}
                }
            }
            if element.name == "vertex" {
                if !point.iter().all(|x| x.abs() <= 1e100) {
                    return Err(data
                        .flaw(format!("vertex {} needs a finite x, y and z. Export the mesh again", vertices.len())));
                }
                vertices.push(point);
            }
        }
    }
    let mut loose = Loose::default();
    for (corners, line) in faces {
        let corners: Result<Vec<_>, _> = corners.into_iter().map(|index| indexed(&vertices, index, line)).collect();
        loose.add(&corners?, line)?;
    }
    Ok(loose)
}
