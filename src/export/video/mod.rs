//! Pictures as files: MP4, GIF, a folder of PNG frames, or one PNG. Memory does not grow with their number.

#[cfg(feature = "mp4")]
mod fast_start;
mod gif;
#[cfg(feature = "mp4")]
mod mp4;
mod palette;
mod png;

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The longer and the shorter side of the largest picture, and the shortest side of any.
pub const LARGEST: [u32; 2] = [3840, 2160];
pub const SMALLEST: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::Display)]
pub enum Format {
    #[strum(to_string = "MP4")]
    Mp4,
    #[strum(to_string = "GIF")]
    Gif,
    #[strum(to_string = "PNG frames")]
    Frames,
    #[strum(to_string = "PNG still")]
    Still,
}

impl Format {
    /// The format that a destination's name asks for.
    pub fn of(path: &Path) -> Result<Self> {
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("mp4") => Ok(Self::Mp4),
            Some("gif") => Ok(Self::Gif),
            Some("png") => Ok(Self::Still),
            Some(ending) if !is_folder => Err(Error::Input(format!(
                "{}: there is no `.{ending}` encoder. Use .mp4, .gif or .png, or a folder's name for frames",
                path.display()
            ))),
            _ => Ok(Self::Frames),
        }
    }

    /// The ending of a file's name; a folder has none.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Mp4 => "mp4",
            Self::Gif => "gif",
            Self::Frames => "",
            Self::Still => "png",
        }
    }

    pub fn is_available(self) -> bool {
        self != Self::Mp4 || cfg!(feature = "mp4")
    }

    /// The nearest size that the format can hold. H.264 keeps one colour for each 2×2 pixels.
    pub fn fitted(self, size: [u32; 2]) -> [u32; 2] {
        if self == Self::Mp4 { size.map(|side| side.next_multiple_of(2)) } else { size }
    }

    /// Browsers slow a faster GIF down.
    pub fn highest_rate(self) -> u32 {
        if self == Self::Gif { 50 } else { 120 }
    }
}

/// Takes frames one by one. Until it is finished, nothing at the destination changes.
pub trait Encoder: Send {
    /// `pixels` is red, green and blue, row by row from the top.
    fn push(&mut self, pixels: &[u8]) -> Result<()>;

    /// Puts the result at `path`, which is the destination or a neighbour of it.
    fn finish(self: Box<Self>, path: &Path) -> Result<()>;
}

/// Fails now, and not after a long run, if the destination cannot be written.
pub fn create(path: &Path, size: [u32; 2], rate: u32) -> Result<Box<dyn Encoder>> {
    Ok(match Format::of(path)? {
        #[cfg(feature = "mp4")]
        Format::Mp4 => Box::new(mp4::Mp4::create(path, size, rate)?),
        #[cfg(not(feature = "mp4"))]
        Format::Mp4 => {
            let remedy = "Record a .gif or frames, or build with the `mp4` feature";
            return Err(Error::Input(format!("{}: this build has no H.264 encoder. {remedy}", path.display())));
        }
        Format::Gif => Box::new(gif::Gif::create(path, size, rate)?),
        Format::Frames => Box::new(png::Frames::create(path, size)?),
        Format::Still => Box::new(png::Still::create(path, size)?),
    })
}

/// Whether finishing a recording at `path` would replace anything.
pub fn is_taken(path: &Path) -> bool {
    if path.is_dir() { !png::frames_in(path).is_empty() } else { path.exists() }
}

/// `path`, or the first numbered name beside it, at which a recording would replace nothing.
pub fn free_name(path: &Path) -> PathBuf {
    crate::host::files::free_name(path, is_taken)
}
