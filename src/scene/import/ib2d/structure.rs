//! The structure files of a case: a count, then a record on each line.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::host::files;
use crate::immersed::ib2d::hook::Hook;
use crate::input::formats::FileError;
use crate::input::formats::columns::{Line, Numbers, columns, lines};
use crate::input::setting::{MAX_LINKS, MAX_MARKERS};

/// A kind of file, named by its ending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Part {
    Vertex,
    Spring,
    DSpring,
    Beam,
    #[strum(serialize = "nonInv_beam")]
    NonInvBeam,
    Target,
    Mass,
    Porous,
    Tracer,
    Muscle,
    #[strum(serialize = "3_muscle")]
    ThreeElementMuscle,
    UserForce,
    Poroelastic,
    GeoConnect,
}

impl Part {
    pub fn ending(self) -> &'static str {
        self.into()
    }

    /// The flag of `input2d` that makes IB2d read this file.
    pub fn flag(self) -> Option<&'static str> {
        Some(match self {
            Self::Vertex | Self::GeoConnect => return None,
            Self::Spring => "springs",
            Self::DSpring => "damped_springs",
            Self::Beam => "beams",
            Self::NonInvBeam => "nonInvariant_beams",
            Self::Target => "target_pts",
            Self::Mass => "mass_pts",
            Self::Porous => "porous_media",
            Self::Tracer => "tracers",
            Self::Muscle => Hook::Muscles.into(),
            Self::ThreeElementMuscle => Hook::ThreeElementMuscles.into(),
            Self::UserForce => Hook::UserForce.into(),
            Self::Poroelastic => "poroelastic",
        })
    }

    /// How many of its first columns are markers, how many columns it has, and what they are.
    fn layout(self) -> (usize, RangeInclusive<usize>, &'static str) {
        match self {
            Self::Vertex | Self::Tracer => (0, 2..=2, "x and y"),
            Self::Spring => (2, 4..=5, "two markers, a stiffness and a rest length"),
            Self::DSpring => (2, 5..=5, "two markers, a stiffness, a rest length and a damping"),
            Self::Beam => (3, 5..=5, "three markers, a stiffness and a curvature"),
            Self::NonInvBeam => (3, 6..=6, "three markers, a stiffness and two curvatures"),
            Self::Target => (1, 2..=2, "a marker and a stiffness"),
            Self::Mass => (1, 3..=3, "a marker, a stiffness and a mass"),
            Self::Porous => (1, 3..=3, "a marker, a permeability and a stencil"),
            Self::Muscle => (2, 7..=7, "two markers, L, S, a, b and Fmax"),
            Self::ThreeElementMuscle => (2, 9..=9, "two markers, L, S, a, b, Fmax, a stiffness and an exponent"),
            Self::UserForce => (0, 1..=usize::MAX, "numbers"),
            Self::Poroelastic => (1, 2..=2, "a marker and α"),
            Self::GeoConnect => (2, 2..=2, "a marker and its neighbour"),
        }
    }
}

pub struct Record {
    pub line: usize,
    /// The marker numbers as they are written, counted from 0 or from 1.
    pub markers: Vec<usize>,
    pub constants: Vec<f64>,
}

pub struct Structure {
    pub part: Part,
    pub path: PathBuf,
    pub records: Vec<Record>,
    /// The number of rows in the file. That exceeds the number of records if the file's count is too low.
    pub rows: usize,
}

impl Structure {
    /// Reads one structure file. Adds to `notes` whatever is odd in the file, but has one meaning to IB2d.
    pub fn read(part: Part, path: &Path, notes: &mut Vec<String>) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().display();
        let records = records(part, &files::read_data(path)?, |note| notes.push(format!("{name} {note}.")));
        let (records, rows) = records.map_err(|flaw| flaw.of(path))?;
        Ok(Self { part, path: path.to_owned(), records, rows })
    }

    pub fn error(&self, record: &Record, message: impl Into<String>) -> Error {
        FileError::at(record.line, message).of(&self.path)
    }
}

fn records(part: Part, text: &str, mut note: impl FnMut(String)) -> Result<(Vec<Record>, usize), FileError> {
    let (markers, widths, wanted) = part.layout();
    let most = if markers == 0 { MAX_MARKERS } else { MAX_LINKS };
    let mut numbers = Numbers::default();
    let mut lines = lines(text).filter(|line| !line.is_comment).skip_while(Line::is_title).peekable();
    // IB2d skips the first line of a user's table, whatever it holds.
    let header = lines.next_if(|line| line.fields.len() == 1 || part == Part::UserForce && line.number == 1);
    let count = match header {
        Some(line) if part != Part::UserForce => Some(Numbers::default().read(line.number, line.fields[0])?),
        _ => None,
    };
    let too_many = || FileError::whole(format!("it has more than {most} rows. Use a coarser structure"));
    if markers == 0 && count.is_some_and(|count| count > most as f64) {
        return Err(too_many());
    }
    let mut records = Vec::new();
    let mut surplus = None;
    for Line { number: line, mut fields, .. } in lines.skip_while(Line::is_title) {
        // MATLAB pads the rows without an exponent.
        fields.pop_if(|last| part == Part::Spring && last.eq_ignore_ascii_case("nan"));
        // Some of IB2d's own beam files have a sixth column, which it never reads.
        if part == Part::Beam && fields.len() == 6 {
            surplus = fields.pop().and(surplus.or(Some(line)));
        }
        if !widths.contains(&fields.len()) {
            return Err(FileError::at(line, format!("it has {}. Give {wanted}", columns(fields.len()))));
        }
        if part == Part::UserForce
            && records.first().is_some_and(|first: &Record| first.constants.len() != fields.len())
        {
            return Err(FileError::at(line, format!("it has {}. Give each row as many", columns(fields.len()))));
        }
        if records.len() == most {
            return Err(too_many());
        }
        let mut values = fields.iter().map(|field| numbers.read(line, field)).collect::<Result<Vec<_>, _>>()?;
        let constants = values.split_off(markers);
        if let Some(value) = values.iter().find(|value| value.fract() != 0.0 || **value < 0.0) {
            return Err(FileError::at(line, format!("{value} is no marker's number. Give {wanted}")));
        }
        records.push(Record { line, markers: values.into_iter().map(|value| value as usize).collect(), constants });
    }
    surplus
        .into_iter()
        .for_each(|line| note(format!("has a sixth column from line {line} on, which IB2d ignores too")));
    let rows = records.len();
    match count.filter(|&count| count != rows as f64) {
        Some(count) if markers > 0 => note(format!("counts {count} rows and has {rows}. As in IB2d, all are read")),
        Some(count) if (0.0..rows as f64).contains(&count) => {
            note(format!("counts {count} rows and has {rows}. As in IB2d, only that many are read"));
            records.truncate(count as usize);
        }
        Some(count) => {
            return Err(FileError::whole(format!(
                "it counts {count} points, and has {rows}. Is it cut short? Write it again"
            )));
        }
        None => {}
    }
    if records.is_empty() {
        let remedy = part.flag().map_or("Add them".to_owned(), |flag| format!("Add them, or set `{flag}` to 0"));
        return Err(FileError::whole(format!("it has no rows. {remedy}")));
    }
    Ok((records, rows))
}
