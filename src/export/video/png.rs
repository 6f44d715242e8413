//! One PNG, or a folder of them.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use png::Compression;
use tempfile::TempDir;

use super::Encoder;
use crate::error::{Error, Result};
use crate::host::files::{self, Draft};

pub fn encode(pixels: &[u8], [width, height]: [u32; 2], compression: Compression) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(compression);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}

pub struct Still {
    draft: Draft,
    size: [u32; 2],
}

impl Still {
    pub fn create(path: &Path, size: [u32; 2]) -> Result<Self> {
        Ok(Self { draft: Draft::create(path)?, size })
    }
}

impl Encoder for Still {
    fn push(&mut self, pixels: &[u8]) -> Result<()> {
        let written = encode(pixels, self.size, Compression::Balanced).and_then(|bytes| self.draft.write_all(&bytes));
        written.map_err(|cause| self.draft.error(cause))
    }

    fn finish(self: Box<Self>, path: &Path) -> Result<()> {
        self.draft.commit_as(path)
    }
}

/// Frames gather in a hidden folder, so that an earlier clip's frames outlast a failure.
pub struct Frames {
    staging: TempDir,
    folder: PathBuf,
    size: [u32; 2],
    count: usize,
}

fn frame_name(index: usize) -> String {
    format!("frame-{index:05}.png")
}

/// The frames of an earlier clip.
pub fn frames_in(folder: &Path) -> Vec<PathBuf> {
    (0..).map(|index| folder.join(frame_name(index))).take_while(|path| path.exists()).collect()
}

impl Frames {
    pub fn create(folder: &Path, size: [u32; 2]) -> Result<Self> {
        files::create_folder(folder)?;
        let staging = tempfile::Builder::new().prefix(".ibscope-").tempdir_in(folder);
        let staging = staging.map_err(|cause| Error::writing(folder, cause.kind()))?;
        Ok(Self { staging, folder: folder.to_owned(), size, count: 0 })
    }
}

impl Encoder for Frames {
    fn push(&mut self, pixels: &[u8]) -> Result<()> {
        let path = self.staging.path().join(frame_name(self.count));
        self.count += 1;
        let written = encode(pixels, self.size, Compression::Fast).and_then(|bytes| fs::write(path, bytes));
        written.map_err(|cause| Error::writing(&self.folder, cause))
    }

    fn finish(self: Box<Self>, folder: &Path) -> Result<()> {
        files::create_folder(folder)?;
        let (left_over, mut moved) = (frames_in(folder).into_iter().skip(self.count), 0);
        let move_frame = |index, from: &Path, to: &Path| {
            files::rename_patiently(&from.join(frame_name(index)), &to.join(frame_name(index)))
        };
        let replaced = (0..self.count)
            .try_for_each(|index| move_frame(index, self.staging.path(), folder).map(|()| moved += 1))
            .and_then(|()| left_over.into_iter().try_for_each(fs::remove_file));
        let Err(cause) = replaced else { return Ok(()) };
        // A frame of the earlier clip is locked. The whole new clip goes to another folder, so that the two never mix.
        let other = files::free_name(folder, Path::exists);
        files::create_folder(&other)?;
        files::note_diversion(folder, &other, &cause);
        (0..self.count)
            .try_for_each(|index| move_frame(index, if index < moved { folder } else { self.staging.path() }, &other))
            .map_err(|cause| Error::writing(&other, cause))
    }
}
