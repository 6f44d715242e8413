//! The files that a scene names. Each is read once, so a run never depends on what happens to it later.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use toml::Value;

use super::formats::curve::{self, Drawing};
use super::formats::{FileError, mesh, unread};
use crate::error::{Error, Result};
use crate::host::files::{self, MAX_DATA_BYTES};
use crate::numerics::geometry::manifold::Manifold;
use crate::numerics::geometry::remesh;

/// The files that one scene names. Clones share the files that have been read.
#[derive(Clone, Debug, Default)]
pub struct Attachments(Arc<Shelf>);

#[derive(Debug, Default)]
struct Shelf {
    /// Where relative paths start.
    folder: PathBuf,
    /// The files that the scene was imported from.
    sources: Vec<PathBuf>,
    /// The files that have been read, by their paths as the scene writes them.
    files: Mutex<BTreeMap<String, Arc<Attachment>>>,
    /// What was doubtful about the way that the scene was read or imported.
    warnings: Mutex<Vec<String>>,
}

#[derive(Debug)]
pub struct Attachment {
    path: PathBuf,
    bytes: Vec<u8>,
    drawing: OnceLock<Result<Arc<Drawing>>>,
    mesh: OnceLock<Result<Arc<Manifold>>>,
    /// A cache of remeshed surfaces, keyed by the bits of the edge length.
    /// A scene is read anew at each change, and remeshing is slow.
    even_meshes: Mutex<BTreeMap<u64, Arc<Manifold>>>,
}

/// All attachments compare equal. Their contents end up in the bodies, and are compared there.
impl PartialEq for Attachments {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Attachment {
    fn new(path: PathBuf, bytes: Vec<u8>) -> Arc<Self> {
        Arc::new(Self { path, bytes, drawing: OnceLock::new(), mesh: OnceLock::new(), even_meshes: Mutex::default() })
    }

    pub fn drawing(&self) -> Result<Arc<Drawing>> {
        let read = || match unread::by_contents(&self.bytes) {
            Some(refusal) => Err(refusal),
            None => curve::read(&files::decode_data(&self.bytes).map_err(FileError::whole)?),
        };
        self.drawing.get_or_init(|| read().map(Arc::from).map_err(|flaw| self.error(&flaw))).clone()
    }

    /// The error for a `flaw` in this file, with the file's name. If the format itself is not supported, it says so.
    pub fn error(&self, flaw: &FileError) -> Error {
        let format = if self.is_surface() { None } else { unread::by_contents_or_name(&self.bytes, &self.path) };
        format.as_ref().unwrap_or(flaw).of(&self.path)
    }

    pub fn mesh(&self) -> Result<Arc<Manifold>> {
        self.mesh.get_or_init(|| mesh::read(&self.bytes).map(Arc::new).map_err(|flaw| self.error(&flaw))).clone()
    }

    pub fn is_surface(&self) -> bool {
        mesh::is_surface(&self.bytes)
    }

    /// The surface with edges about `length` long, in the file's units.
    pub fn even_mesh(&self, length: f64) -> Result<Arc<Manifold>> {
        let mesh = self.mesh()?;
        let mut known = self.even_meshes.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(known.entry(length.to_bits()).or_insert_with(|| remesh::evenly(&mesh, length).into()).clone())
    }

    fn is_at(&self, path: &Path) -> bool {
        path.is_file() && files::read_bytes(path, MAX_DATA_BYTES).is_ok_and(|bytes| bytes == self.bytes)
    }

    /// A path from `folder` to these bytes, which is `written` if that will do.
    /// If they are no longer where they came from, they are copied into `folder`.
    fn path_from(&self, folder: &Path, written: &str) -> Result<String> {
        if self.is_at(&files::find(folder, written)?) {
            return Ok(written.to_owned());
        }
        if let Some(path) = files::relative(folder, &self.path)
            && self.is_at(&self.path)
        {
            return Ok(path);
        }
        let name = written.rsplit(['/', '\\']).next().unwrap_or(written);
        let mut names = [name.to_owned()].into_iter().chain((2..).map(|copy| format!("{copy}-{name}")));
        let name = names.find(|name| !folder.join(name).exists() || self.is_at(&folder.join(name))).unwrap_or_default();
        files::write(&folder.join(&name), &self.bytes).map(|()| name)
    }
}

/// Replaces each SVG file of a checkpoint before version 4 by a plain drawing of the outlines that its run began with.
pub fn keep_first_outlines(contents: &mut BTreeMap<String, Vec<u8>>) {
    for bytes in contents.values_mut() {
        if let Ok(text) = files::decode_data(bytes)
            && curve::is_svg(&text)
            && let Some(plain) = curve::without_styles(&text)
        {
            *bytes = plain.into_bytes();
        }
    }
}

impl Attachments {
    pub fn at(folder: &Path) -> Self {
        Self(Arc::new(Shelf { folder: folder.to_owned(), ..Shelf::default() }))
    }

    /// The attachments of a scene that is made from `sources`, and has no file of its own.
    pub fn of_import(folder: &Path, sources: Vec<PathBuf>) -> Self {
        Self(Arc::new(Shelf { folder: folder.to_owned(), sources, ..Shelf::default() }))
    }

    /// Notes something doubtful about the scene's own file or its sources. Every run of the scene reports it.
    pub fn warn(&self, message: String) {
        self.0.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(message);
    }

    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn is_import(&self) -> bool {
        !self.0.sources.is_empty()
    }

    /// Takes `contents` for the files of those names, without reading them.
    pub fn holding(folder: &Path, contents: BTreeMap<String, Vec<u8>>) -> Self {
        let attachments = Self::at(folder);
        attachments.files().extend(
            contents.into_iter().map(|(name, bytes)| (name.clone(), Attachment::new(folder.join(name), bytes))),
        );
        attachments
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<String, Arc<Attachment>>> {
        self.0.files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, written: &str) -> Result<Arc<Attachment>> {
        if let Some(file) = self.files().get(written) {
            return Ok(file.clone());
        }
        let path = files::find(&self.0.folder, written)?;
        if !path.exists() {
            let message = "there is no such file. Check its name; a relative path starts at the scene's folder";
            return Err(FileError::whole(message).of(&path));
        }
        let bytes = files::read_bytes(&path, MAX_DATA_BYTES)?;
        Ok(self.files().entry(written.to_owned()).or_insert(Attachment::new(path, bytes)).clone())
    }

    pub fn contents(&self) -> BTreeMap<String, Vec<u8>> {
        self.files().iter().map(|(name, file)| (name.clone(), file.bytes.clone())).collect()
    }

    /// Every file that the scene was made from, besides its own.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.files().values().map(|file| file.path.clone()).chain(self.0.sources.iter().cloned()).collect()
    }

    /// Rewrites each path at or below `key`, in bodies, events and comparisons alike, for a scene in `folder`.
    pub fn relocate(&self, key: &str, value: &mut Value, folder: &Path) -> Result<()> {
        match value {
            Value::String(written) if key == "file" || key.starts_with("body.") && key.ends_with(".file") => {
                if let Ok(file) = self.get(written) {
                    *written = file.path_from(folder, written)?;
                }
                Ok(())
            }
            Value::Table(table) => table.iter_mut().try_for_each(|(key, value)| self.relocate(key, value, folder)),
            Value::Array(entries) => entries.iter_mut().try_for_each(|entry| self.relocate("", entry, folder)),
            _ => Ok(()),
        }
    }
}
