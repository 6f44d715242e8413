//! A run as time series for ParaView. An index is written after the files that it lists, so it is always whole.

mod shapes;
mod xml;

use std::path::{Path, PathBuf};

use strum::IntoEnumIterator;

use self::shapes::Shapes;
use self::xml::Document;
use super::stale;
use crate::error::Result;
use crate::host::files;
use crate::numerics::vector::Vector;
use crate::observe::fields::Fields;
use crate::observe::snapshot::Request;
use crate::sim::Simulation;

/// The folder of the frames, beside the indices.
const FRAMES: &str = "vtk";

/// The parts of a run that are each written as a time series.
#[derive(Clone, Copy, PartialEq, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "lowercase")]
enum Subject {
    Fields,
    Bodies,
    Tracers,
    Parcels,
}

impl Subject {
    /// The name of the file that lists its frames.
    fn index(self) -> String {
        format!("{self}.pvd")
    }
}

/// Whether `name` is that of a frame, such as `fields-0012.vti`.
fn is_frame(name: &str) -> bool {
    Subject::iter().any(|subject| stale::number_in(name, &subject.to_string(), &["vti", "vtr", "vtp"]).is_some())
}

pub struct Series {
    folder: PathBuf,
    /// Each file so far, with its time, by its path from the folder.
    files: Vec<(Subject, f64, String)>,
}

impl Series {
    /// The frames that the indices in `folder` list, if there are any.
    pub fn open(folder: &Path) -> Self {
        let mut files = Vec::new();
        for subject in Subject::iter() {
            let index = files::read_data(&folder.join(subject.index())).unwrap_or_default();
            let is_ours =
                |file: &&str| file.strip_prefix(FRAMES).and_then(|rest| rest.strip_prefix('/')).is_some_and(is_frame);
            let listed = xml::frames_of_collection(&index).filter(|(_, file)| is_ours(file));
            files.extend(listed.map(|(time, file)| (subject, time, file.to_owned())));
        }
        files.sort_by(|(_, first, _), (_, second, _)| first.total_cmp(second));
        Self { folder: folder.to_owned(), files }
    }

    /// Removes every index and frame from `folder`.
    pub fn clear(folder: &Path) {
        stale::remove_files(folder, |name| Subject::iter().any(|subject| name == subject.index()));
        stale::remove_files(&folder.join(FRAMES), is_frame);
        _ = std::fs::remove_dir(folder.join(FRAMES));
    }

    /// Removes the frames that are later than `time`.
    pub fn forget_after(&mut self, time: f64) -> Result<()> {
        let undone = self.files.split_off(self.files.partition_point(|&(_, was, _)| was <= time));
        if !undone.is_empty() {
            self.write_indices()?;
            undone.iter().for_each(|(.., file)| drop(std::fs::remove_file(self.folder.join(file))));
        }
        Ok(())
    }

    /// Adds the present state, unless it is the last frame already.
    pub fn add(&mut self, run: &Simulation) -> Result<()> {
        let time = run.time();
        files::create_folder(&self.folder.join(FRAMES))?;
        // A run that went unstable has gone back to its last good state.
        self.forget_after(time)?;
        if self.files.last().is_some_and(|&(_, was, _)| was == time) {
            return Ok(());
        }
        let number = self.files.iter().filter(|(subject, ..)| *subject == Subject::Fields).count();
        let name = |subject: Subject, ending: &str| format!("{FRAMES}/{subject}-{number:04}.{ending}");
        let fields = run.fields();
        let file = name(Subject::Fields, if fields.domain.fine.is_some() { "vtr" } else { "vti" });
        write_fields(&self.folder.join(&file), &fields, time)?;
        self.list(Subject::Fields, time, &file);

        let snapshot =
            run.snapshot_of(&Request { velocities: true, tracers: usize::MAX, parcels: true, ..Request::default() });
        for (subject, shapes) in [
            (Subject::Bodies, Shapes::of_bodies(run, &snapshot)),
            (Subject::Tracers, Shapes::of_tracers(&snapshot)),
            (Subject::Parcels, Shapes::of_parcels(&snapshot)),
        ] {
            if !shapes.is_empty() || self.has(subject) {
                shapes.write(&self.folder.join(name(subject, "vtp")), time)?;
                self.list(subject, time, &name(subject, "vtp"));
            }
        }
        self.write_indices()
    }

    /// Adds the frame that was just written as `file` to its index, under another name if that one was locked.
    fn list(&mut self, subject: Subject, time: f64, file: &str) {
        let written = files::written_path(&self.folder.join(file));
        self.files.push((subject, time, format!("{FRAMES}/{}", written.file_name().unwrap_or_default().display())));
    }

    fn has(&self, subject: Subject) -> bool {
        self.files.iter().any(|(of, ..)| *of == subject)
    }

    fn write_indices(&self) -> Result<()> {
        for subject in Subject::iter() {
            let path = self.folder.join(subject.index());
            // An index whose frames have all been undone is emptied.
            if self.has(subject) || path.exists() {
                let own = self.files.iter().filter(|(of, ..)| *of == subject);
                files::write(&path, xml::collection(own.map(|(_, time, file)| (*time, &file[..]))).as_bytes())?;
            }
        }
        Ok(())
    }
}

/// An image, or for a stretched grid a rectilinear one.
fn write_fields(path: &Path, Fields { domain, arrays }: &Fields, time: f64) -> Result<()> {
    let [nx, ny, nz] = [0, 1, 2].map(|axis| if axis < domain.dimension { domain.cells[axis] } else { 0 });
    let (extent, Vector([x, y, z]), h) = (format!(r#"Extent="0 {nx} 0 {ny} 0 {nz}""#), domain.origin, domain.h);
    let lines = domain.fine.map(|_| [domain.lines(0), domain.lines(1), vec![0.0]]);
    let (kind, placement) = match lines {
        Some(_) => ("RectilinearGrid", String::new()),
        None => ("ImageData", format!(r#" Origin="{x:?} {y:?} {z:?}" Spacing="{h:?} {h:?} {h:?}""#)),
    };
    let mut document = Document::new(kind, &format!("Whole{extent}{placement}"), &extent, time);
    let active = [("Scalars", 1), ("Vectors", 3)].into_iter().filter_map(|(role, components)| {
        Some(format!(r#" {role}="{}""#, arrays.iter().find(|array| array.components == components)?.name))
    });
    document.section("CellData", &active.collect::<String>(), |data| {
        arrays.iter().for_each(|array| data.array(array.name, array.components, &array.values));
    });
    if let Some(lines) = &lines {
        document.section("Coordinates", "", |axes| {
            ["x", "y", "z"].into_iter().zip(lines).for_each(|(name, lines)| axes.array(name, 1, lines))
        });
    }
    document.write(path)
}
