//! A GIF with one palette for all frames, so that no colour flickers.
//!
//! The palette is known only once every frame has been seen, so frames wait in a nameless file until then.

use std::error::Error as AnyError;
use std::fs::File;
use std::io::{Cursor, Read, Seek, Write};
use std::path::Path;

use super::Encoder;
use super::palette::Histogram;
use crate::error::{Error, Result};
use crate::host::files::{self, Draft};

/// The index of a pixel that stays as it was in the frame before.
const UNCHANGED: u8 = 255;

pub struct Gif {
    draft: Draft,
    /// Each frame as a PNG, after its length.
    spool: File,
    histogram: Histogram,
    size: [u32; 2],
    rate: u32,
    count: u32,
}

impl Gif {
    pub fn create(path: &Path, size: [u32; 2], rate: u32) -> Result<Self> {
        let draft = Draft::create(path)?;
        let spool = tempfile::tempfile_in(files::folder_of(path)).map_err(|cause| Error::writing(path, cause))?;
        Ok(Self { draft, spool, histogram: Histogram::new(), size, rate, count: 0 })
    }

    fn write(&mut self) -> Result<(), Box<dyn AnyError>> {
        let (palette, [width, height]) = (self.histogram.palette(UNCHANGED.into()), self.size.map(|side| side as u16));
        let mut table = palette.colours.clone();
        table.resize(256, [0; 3]);
        let mut encoder = gif::Encoder::new(&mut self.draft, width, height, table.as_flattened())?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        let mut shown = vec![UNCHANGED; usize::from(width) * usize::from(height)];
        let mut pixels = vec![0; 3 * shown.len()];
        self.spool.rewind()?;
        for index in 0..self.count {
            let mut length = [0; 4];
            self.spool.read_exact(&mut length)?;
            let mut bytes = vec![0; u32::from_le_bytes(length) as usize];
            self.spool.read_exact(&mut bytes)?;
            png::Decoder::new(Cursor::new(bytes)).read_info()?.next_frame(&mut pixels)?;
            let changed = pixels.as_chunks().0.iter().zip(&mut shown).map(|(&pixel, shown)| {
                let new = palette.index(pixel);
                if std::mem::replace(shown, new) == new { UNCHANGED } else { new }
            });
            // Delays are whole hundredths of a second; rounding the running total keeps the clip's length.
            let hundredths = |frames: u32| (100 * frames + self.rate / 2) / self.rate;
            encoder.write_frame(&gif::Frame {
                delay: (hundredths(index + 1) - hundredths(index)) as u16,
                dispose: gif::DisposalMethod::Keep,
                ..gif::Frame::from_indexed_pixels(width, height, changed.collect::<Vec<_>>(), Some(UNCHANGED))
            })?;
        }
        encoder.into_inner()?;
        Ok(())
    }
}

impl Encoder for Gif {
    fn push(&mut self, pixels: &[u8]) -> Result<()> {
        self.histogram.add(pixels);
        self.count += 1;
        let spooled = super::png::encode(pixels, self.size, png::Compression::Fastest).and_then(|bytes| {
            self.spool.write_all(&(bytes.len() as u32).to_le_bytes())?;
            self.spool.write_all(&bytes)
        });
        spooled.map_err(|cause| self.draft.error(cause))
    }

    fn finish(mut self: Box<Self>, path: &Path) -> Result<()> {
        self.write().map_err(|cause| self.draft.error(cause))?;
        self.draft.commit_as(path)
    }
}
