//! Putting an MP4 file's index before its frames, so that it can play while it loads.

use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use mp4::{MoovBox, Mp4Box, Mp4Reader, WriteBox};

/// The bytes that are moved at a time.
const BLOCK: u64 = 1 << 20;

/// Turns the boxes `ftyp`, `mdat`, `moov`, as [`mp4::Mp4Writer`] leaves them, into `ftyp`, `moov`, `mdat`.
/// The frames move within the file, so neither memory nor the disk has to hold a second copy.
pub fn move_index_to_front(file: &mut (impl Read + Write + Seek)) -> mp4::Result<()> {
    let length = file.seek(SeekFrom::End(0))?;
    file.rewind()?;
    let Mp4Reader { ftyp, mut moov, .. } = Mp4Reader::read_header(BufReader::new(&mut *file), length)?;
    let frames = ftyp.box_size()..length - moov.box_size();
    allow_for_own_size(&mut moov, length);
    move_later(file, frames.clone(), moov.box_size())?;
    file.seek(SeekFrom::Start(frames.start))?;
    moov.write_box(file).map(drop)
}

/// Adds the size of `index` to each position that it lists, in a file of this `length`.
fn allow_for_own_size(index: &mut MoovBox, length: u64) {
    // Positions that might outgrow 32 bits go from the box `stco` to `co64`, which makes the index larger.
    if u32::try_from(length).is_err() {
        for track in &mut index.traks {
            let tables = &mut track.mdia.minf.stbl;
            if let Some(narrow) = tables.stco.take() {
                tables.co64.get_or_insert_default().entries = narrow.entries.into_iter().map(u64::from).collect();
            }
        }
    }
    let size = index.box_size();
    for track in &mut index.traks {
        let tables = &mut track.mdia.minf.stbl;
        tables.stco.iter_mut().flat_map(|narrow| &mut narrow.entries).for_each(|position| *position += size as u32);
        tables.co64.iter_mut().flat_map(|wide| &mut wide.entries).for_each(|position| *position += size);
    }
}

/// Moves the bytes in `range` towards the end of `file` by `distance`. The last go first, as the two places overlap.
fn move_later(file: &mut (impl Read + Write + Seek), range: Range<u64>, distance: u64) -> io::Result<()> {
    let mut buffer = vec![0; BLOCK as usize];
    let mut end = range.end;
    while end > range.start {
        let start = end.saturating_sub(BLOCK).max(range.start);
        let block = &mut buffer[..(end - start) as usize];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(block)?;
        file.seek(SeekFrom::Start(start + distance))?;
        file.write_all(block)?;
        end = start;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use mp4::{AvcConfig, MediaConfig, Mp4Config, Mp4Sample, Mp4Writer};

    use super::*;

    /// A file with a second for each of the `frames`, and with its index first.
    fn file_of(frames: &[Vec<u8>]) -> Vec<u8> {
        let header =
            Mp4Config { major_brand: (*b"isom").into(), minor_version: 0, compatible_brands: vec![], timescale: 1000 };
        let mut writer = Mp4Writer::write_start(Cursor::new(Vec::new()), &header).unwrap();
        if !frames.is_empty() {
            let track = AvcConfig { width: 64, height: 64, seq_param_set: vec![7; 4], pic_param_set: vec![8] };
            writer.add_track(&MediaConfig::AvcConfig(track).into()).unwrap();
        }
        for frame in frames {
            let bytes = frame.clone().into();
            let sample = Mp4Sample { start_time: 0, duration: 1000, rendering_offset: 0, is_sync: true, bytes };
            writer.write_sample(1, &sample).unwrap();
        }
        writer.write_end().unwrap();
        let mut file = writer.into_writer();
        move_index_to_front(&mut file).unwrap();
        file.into_inner()
    }

    fn reader(file: &[u8]) -> Mp4Reader<Cursor<&[u8]>> {
        Mp4Reader::read_header(Cursor::new(file), file.len() as u64).unwrap()
    }

    #[test]
    fn the_index_comes_first_and_still_finds_every_frame() {
        let mut random = fastrand::Rng::with_seed(1);
        for lengths in [&[][..], &[5], &[900_000, 7, 1_500_000]] {
            let frames: Vec<Vec<u8>> = lengths.iter().map(|&n| (0..n).map(|_| random.u8(..)).collect()).collect();
            let file = file_of(&frames);
            let position = |name: &[u8]| file.windows(4).position(|word| word == name).unwrap();
            assert!(position(b"moov") < position(b"mdat"));
            let mut reader = reader(&file);
            for (frame, number) in frames.iter().zip(1..) {
                assert!(reader.read_sample(1, number).unwrap().unwrap().bytes == frame[..], "frame {number}");
            }
        }
    }

    #[test]
    fn a_position_may_move_beyond_32_bits() {
        let mut index = reader(&file_of(&[vec![0]])).moov;
        index.traks[0].mdia.minf.stbl.stco.as_mut().unwrap().entries = vec![u32::MAX];
        allow_for_own_size(&mut index, 1 << 32);
        let tables = &index.traks[0].mdia.minf.stbl;
        assert!(tables.stco.is_none());
        assert_eq!(tables.co64.as_ref().unwrap().entries, [u64::from(u32::MAX) + index.box_size()]);
    }
}
