//! The files of one structure: a count, then a record on each line, with markers counted from 0.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::OTHER_FILES;
use super::input::Overrides;
use crate::error::Result;
use crate::host::files;
use crate::input::formats::FileError;
use crate::input::formats::columns::{Numbers, columns, is_number, lines};
use crate::input::setting::{MAX_LINKS, MAX_MARKERS};
use crate::numerics::geometry::links::{Beam, Links, Mass, Spring, Target};
use crate::numerics::vector::{Point, resized};

pub struct Structure {
    /// The structure's files, with the vertex file first.
    pub files: Vec<PathBuf>,
    pub dimension: usize,
    pub points: Vec<Point<3>>,
    pub links: Links,
}

/// The line and the numbers of each record. As in IBAMR, words after a record's numbers mean nothing, nor do rows
/// beyond the count.
fn records(path: &Path, most: usize, notes: &mut Vec<String>) -> Result<Vec<(usize, Vec<f64>)>> {
    let text = files::read_data(path)?;
    let code = text.lines().map(|line| line.split(['!', '#', '%']).next().unwrap_or_default());
    let code = code.collect::<Vec<_>>().join("\n");
    let mut numbers = Numbers::default();
    let mut lines = lines(&code).filter(|line| !line.is_comment);
    let count = lines.next().and_then(|line| line.fields[0].parse::<usize>().ok());
    let count = count.filter(|count| (1..=most).contains(count)).ok_or_else(|| {
        FileError::whole(format!("it does not start with a count from 1 to {most}. Put the number of rows first"))
            .of(path)
    })?;
    let mut records = Vec::new();
    for line in lines.by_ref().take(count) {
        let fields = line.fields.iter().take_while(|field| is_number(field) || !field.starts_with(char::is_alphabetic));
        let values: Result<_, _> = fields.map(|field| numbers.read(line.number, field)).collect();
        records.push((line.number, values.map_err(|flaw| flaw.of(path))?));
    }
    let rows = records.len() + lines.count();
    if rows < count {
        return Err(FileError::whole(format!(
            "it counts {count} rows, and has {rows}. Is it cut short? Write it again"
        ))
        .of(path));
    }
    if rows > count {
        notes.push(format!(
            "{} counts {count} rows and has {rows}. As in IBAMR, only that many are read.",
            path.display()
        ));
    }
    Ok(records)
}

impl Structure {
    /// Reads one structure. Adds to `notes` whatever is odd in the files, but has one meaning to IBAMR.
    pub fn read(vertices: &Path, overrides: &Overrides, notes: &mut Vec<String>) -> Result<Self> {
        let rows = records(vertices, MAX_MARKERS, notes)?;
        let width = rows[0].1.len().clamp(2, 3);
        if let Some((line, row)) = rows.iter().find(|(_, row)| row.len() != width) {
            let message = format!("it has {}. Give {width} coordinates on each line", columns(row.len()));
            return Err(FileError::at(*line, message).of(vertices));
        }
        let points: Vec<Point<3>> = rows.iter().map(|(_, row)| resized(row)).collect();
        // IBAMR in 2D passes over a third column, which many files fill with zeros.
        let dimension = if points.iter().all(|point| point[2] == 0.0) { 2 } else { 3 };
        let shift: Point<3> = resized(&overrides.shift[..dimension]);
        let points = points.into_iter().map(|point| overrides.scale.unwrap_or(1.0) * (point + shift)).collect();
        let mut structure = Self { files: vec![vertices.to_owned()], dimension, points, links: Links::default() };
        for (ending, what) in OTHER_FILES {
            if let Some(file) = structure.file(ending, overrides)? {
                let message = format!("ibscope has no {what}. To open the structure without, move this file away");
                return Err(FileError::whole(message).of(&file));
            }
        }
        structure.links = structure.read_links(overrides, notes)?;
        if !structure.links.masses.is_empty() {
            notes.push(format!("The masses of {} have no weight until its body gets a `gravity`.", vertices.display()));
        }
        Ok(structure)
    }

    /// The file with this `ending`, unless it is absent or switched off.
    fn file(&self, ending: &str, overrides: &Overrides) -> Result<Option<PathBuf>> {
        if overrides.disabled.contains(&ending) {
            return Ok(None);
        }
        let name = self.files[0].file_stem().unwrap_or_default().to_string_lossy();
        Ok(Some(files::find(files::folder_of(&self.files[0]), &format!("{name}.{ending}"))?)
            .filter(|file| file.is_file()))
    }

    fn read_links(&mut self, overrides: &Overrides, notes: &mut Vec<String>) -> Result<Links> {
        let dimension = self.dimension;
        let springs =
            self.table("spring", overrides, 2, "two markers, a stiffness and a rest length", notes, |ends, row| {
                if overrides.force_function.is_none() && row.get(2).is_some_and(|&function| function != 0.0) {
                    return Err(
                        "the fifth column picks a force function of the IBAMR program. Make it 0 for a linear spring",
                    );
                }
                let stiffness = overrides.spring_stiffness.unwrap_or(row[0]);
                let length = overrides.rest_length.unwrap_or(overrides.scale.unwrap_or(1.0) * row[1]);
                Ok(Spring { ends, stiffness, length, exponent: 1.0, damping: 0.0 })
            })?;
        let noninvariant_beams =
            self.table("beam", overrides, 1, "three markers and a stiffness", notes, |markers, row| {
                if (2..=dimension).contains(&row.len()) {
                    return Err("its curvature lacks a component. Give one for each axis, or none");
                }
                let bend = overrides.curvature.unwrap_or(resized(&row[1..row.len().min(1 + dimension)]));
                Ok(Beam { markers, stiffness: overrides.beam_stiffness.unwrap_or(row[0]), bend })
            })?;
        let mut targets = self.table("target", overrides, 1, "a marker and a stiffness", notes, |[marker], row| {
            if overrides.target_damping.is_none() && row.get(1).is_some_and(|&damping| damping != 0.0) {
                return Err("ibscope's targets have no damping. Make the third column 0");
            }
            Ok(Target { marker, stiffness: row[0] })
        })?;
        let mut masses =
            self.table("mass", overrides, 2, "a marker, a mass and a stiffness", notes, |[marker], row| {
                if overrides.mass.is_none() && row[0] == 0.0 {
                    return Err("the mass is 0. Remove the row");
                }
                Ok(Mass { marker, mass: row[0], stiffness: overrides.mass_stiffness.unwrap_or(row[1]) })
            })?;
        let markers = 0..self.points.len();
        if let Some(stiffness) = overrides.target_stiffness
            && !overrides.disabled.contains(&"target")
        {
            targets = markers.clone().map(|marker| Target { marker, stiffness }).collect();
        }
        if let Some(mass) = overrides.mass
            && !overrides.disabled.contains(&"mass")
        {
            let stiffness = overrides.mass_stiffness.unwrap_or(0.0);
            let mut all: Vec<_> = markers.map(|marker| Mass { marker, mass, stiffness }).collect();
            masses.iter().for_each(|listed| all[listed.marker].stiffness = listed.stiffness);
            masses = if mass > 0.0 { all } else { Vec::new() };
        }
        Ok(Links { springs, noninvariant_beams, targets, masses, ..Links::default() })
    }

    /// The links in the file with this `ending`, if there is one. A row has `N` markers, then so many `constants`
    /// that may not be negative, and perhaps more.
    fn table<const N: usize, T>(
        &mut self,
        ending: &str,
        overrides: &Overrides,
        constants: usize,
        wanted: &str,
        notes: &mut Vec<String>,
        link: impl Fn([usize; N], &[f64]) -> Result<T, &'static str>,
    ) -> Result<Vec<T>> {
        let Some(path) = self.file(ending, overrides)? else { return Ok(Vec::new()) };
        let count = self.points.len();
        let mut links = Vec::new();
        let mut seen = HashSet::new();
        let mut repeat = None;
        for (line, row) in records(&path, MAX_LINKS, notes)? {
            let refusal = |message: String| FileError::at(line, message).of(&path);
            let Some((markers, rest)) = row.split_first_chunk::<N>().filter(|(_, rest)| rest.len() >= constants) else {
                return Err(refusal(format!("it has {}. Give {wanted}", columns(row.len()))));
            };
            if let Some(marker) =
                markers.iter().find(|marker| marker.fract() != 0.0 || !(0.0..count as f64).contains(marker))
            {
                return Err(refusal(format!(
                    "there is no marker {marker}: IBAMR numbers these vertices 0 to {}. If this is an IB2d case, put its input2d beside it",
                    count - 1
                )));
            }
            if let Some(value) = rest[..constants].iter().find(|&&value| value < 0.0) {
                return Err(refusal(format!("{value} is negative, which IBAMR refuses too. Give {wanted}")));
            }
            let markers = markers.map(|marker| marker as usize);
            // A spring is the same either way round, but IBAMR takes a reversed beam for another.
            let mut key = markers;
            if N == 2 {
                key.sort_unstable();
            }
            if seen.insert(key) {
                links.push(link(markers, rest).map_err(|why| refusal(why.to_owned()))?);
            } else {
                repeat = repeat.or(Some(line));
            }
        }
        notes.extend(repeat.map(|line| {
            format!("{} repeats a {ending}, first on line {line}. As in IBAMR, a repeat is skipped.", path.display())
        }));
        self.files.push(path);
        Ok(links)
    }
}
