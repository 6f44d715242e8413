//! What the window remembers from one launch to the next.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::app::Theme;
use crate::host::files;

pub const LEAST_SIZE: [u32; 2] = [480, 270];
const MOST_SIDE: u32 = 8192;
const MOST_RECENT: usize = 10;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// In points.
    pub size: [u32; 2],
    pub theme: Theme,
    /// The latest first.
    pub recent: Vec<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { size: [1280, 720], theme: Theme::default(), recent: Vec::new() }
    }
}

pub fn folder() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("ibscope"))
}

fn path() -> Option<PathBuf> {
    Some(folder()?.join("window.toml"))
}

impl Preferences {
    /// A file that is missing or damaged is no reason not to start.
    pub fn load() -> Self {
        path().and_then(|path| files::read_text(&path).ok()).map(|(text, _)| Self::parse(&text)).unwrap_or_default()
    }

    fn parse(text: &str) -> Self {
        let mut preferences: Self = toml::from_str(text).unwrap_or_default();
        preferences.size = [0, 1].map(|axis| preferences.size[axis].clamp(LEAST_SIZE[axis], MOST_SIDE));
        preferences.recent.truncate(MOST_RECENT);
        preferences
    }

    /// Changes what is on disk now, so that two windows keep each other's recent files.
    pub fn update(change: impl FnOnce(&mut Self)) -> Self {
        let old = Self::load();
        let mut new = old.clone();
        change(&mut new);
        if let (true, Some(path), Ok(text)) = (new != old, path(), toml::to_string(&new)) {
            // Where the home folder is read-only, the window works and forgets.
            drop(files::create_folder(files::folder_of(&path)).and_then(|()| files::write(&path, text.as_bytes())));
        }
        new
    }

    pub fn add_recent(&mut self, path: &Path) {
        if let Some(path) = std::path::absolute(path).ok().filter(|path| path.to_str().is_some()) {
            self.recent.retain(|other| *other != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_preferences_give_a_usable_window() {
        assert_eq!(Preferences::parse("size = 'wide"), Preferences::default());
        let odd = Preferences::parse("size = [0, 99999]\ntheme = 'light'\nfrom_a_later_version = 1");
        assert_eq!((odd.size, odd.theme), ([480, 8192], Theme::Light));
    }

    #[test]
    fn recent_files_are_few_distinct_and_latest_first() {
        let mut preferences = Preferences::default();
        (0..15).chain([9]).for_each(|number| preferences.add_recent(Path::new(&number.to_string())));
        let names: Vec<_> = preferences.recent.iter().filter_map(|path| path.file_name()?.to_str()).collect();
        assert_eq!(names.join(" "), "9 14 13 12 11 10 8 7 6 5");
        assert_eq!(Preferences::parse(&toml::to_string(&preferences).unwrap()), preferences);
    }
}
