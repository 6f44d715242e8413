//! Writing a case as the text of a scene.

use std::path::Path;

use toml::Value;

use super::Case;
use super::input::Input;
use super::keys::GRAVITY;
use super::structure::{Part, Record, Structure};
use crate::error::Result;
use crate::host::files::MAX_TEXT_BYTES;
use crate::immersed::membrane::link_keys::stencil_rows;
use crate::input::formats::FileError;
use crate::input::setting::{MAX_CELLS, Setting};
use crate::numerics::vector::{Point, Vector, unit};
use crate::text::number;

/// IB2d's acceleration of gravity, which a case cannot change.
const STANDARD_GRAVITY: f64 = 9.80665;

pub(super) struct Fluid {
    /// The sections before the body.
    text: String,
    pub cells: [usize; 2],
    /// The side of a cell.
    h: f64,
}

impl Fluid {
    pub fn read(input: &Input) -> Result<Self, FileError> {
        let read = |key: &str, wanted: &str, is_valid: fn(f64) -> bool| {
            let entry = input.required(key)?;
            Some(entry.number()?)
                .filter(|&value| is_valid(value))
                .ok_or_else(|| entry.flaw(format!("this is out of range. Use {wanted}")))
        };
        let positive = |key| read(key, "a number above 0", |value| value >= 1e-100);
        let [viscosity, end] = ["mu", "Tfinal"].map(|key| read(key, "0 or more", |value| value >= 0.0));
        let [nx, ny] = ["Nx", "Ny"]
            .map(|key| read(key, "a whole number, 8 or more", |value| value >= 8.0 && value.fract() == 0.0));
        let viscosity = viscosity?;
        let density = positive("rho")?;
        let end = end?;
        let step = positive("dt")?;
        let nx = nx?;
        let ny = ny?;
        let lx = positive("Lx")?;
        let ly = positive("Ly")?;
        if nx * ny > MAX_CELLS as f64 {
            return Err(input
                .required("Nx")?
                .flaw(format!("the grid is too large. Use at most {MAX_CELLS} cells in all")));
        }
        let h = lx / nx;
        if (ly / ny / h - 1.0).abs() > 1e-9 {
            let wide = number(h);
            let high = number(ly / ny);
            let fitting = h * ny;
            return Err(input.required("Ly")?.flaw(format!(
                "cells must be square, but these are {wide} by {high}. Use Ly = {fitting}, or another Ny"
            )));
        }
        let origin = -h / 2.0;
        let text = format!(
            r#"[domain]
size = [{lx:?}, {ly:?}]
cells = [{nx}, {ny}]
origin = [{origin:?}, {origin:?}] # puts the cell centres on IB2d's grid points

[fluid]
density = {density:?}
viscosity = {viscosity:?}

[time]
step = {step:?}
end = {end:?}
stepper = "rk2"

[coupling]
scheme = "collocated"
kernel = "peskin4"
"#
        );
        Ok(Self { text, cells: [nx as usize, ny as usize], h })
    }
}

/// The direction of gravity as a unit vector, if gravity is on. The length of the case's own vector does not count.
pub(super) fn direction_of_gravity(input: &Input) -> Result<Option<Point<2>>, FileError> {
    if !input.is_on("gravity")? {
        return Ok(None);
    }
    match unit(Vector([input.number(GRAVITY[0])?, input.number(GRAVITY[1])?])) {
        Vector([0.0, 0.0]) => {
            Err(input.required("gravity")?.flaw(format!("it has no direction. Set {} and {}", GRAVITY[0], GRAVITY[1])))
        }
        direction => Ok(Some(direction)),
    }
}

/// The acceleration of the masses.
fn gravity(input: &Input) -> Result<Option<Point<2>>, FileError> {
    let direction = if input.is_on("mass_pts")? { direction_of_gravity(input)? } else { None };
    Ok(direction.map(|direction| STANDARD_GRAVITY * direction))
}

/// A number that TOML reads back exactly.
pub(super) fn spelt(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e9 { format!("{value}") } else { format!("{value:?}") }
}

impl Case {
    /// The case as the text of a scene. `path` is that of `input2d`.
    pub(super) fn to_toml(&self, path: &Path) -> Result<String> {
        let located = |flaw: FileError| flaw.of(path);
        let Fluid { text: fluid, h, .. } = &self.fluid;
        let title = Value::from(&self.input.required("string_name").map_err(located)?.value[..]);
        let description =
            Value::from(format!("An IB2d case under its own scheme and under DFIB. {}", self.notes.join(" ")));
        let gravity = gravity(&self.input)
            .map_err(located)?
            .map(|Vector([x, y])| format!("gravity = [{x:?}, {y:?}]\n"))
            .unwrap_or_default();
        let ds = h / 2.0;
        let mut text = format!(
            r#"version = 1
title = {title}
description = {description}
compare = [
    {{ "coupling.scheme" = "collocated", "coupling.kernel" = "peskin4" }},
    {{ "coupling.scheme" = "dfib", "coupling.kernel" = "gauss6" }},
]

{fluid}
# Markers count from 0. Each stiffness, damping and mass is IB2d's times its ds = {ds:?},
# so another grid keeps the same physics.
[[body]]
shape = "network"
{gravity}"#
        );
        text += &self.tables(Section::Body, ds)?;
        let tracers = self.tables(Section::Tracers, ds)?;
        if !tracers.is_empty() {
            text += &format!("\n[[tracers]]\n{tracers}");
        }
        text += &self.models.dye;
        let models = self.models.keys.clone() + &self.tables(Section::Ib2d, ds)?;
        if !models.is_empty() {
            text += &format!("\n# Constants here are IB2d's own.\n[ib2d]\nds = {ds:?}\n{models}{}", self.models.files);
        }
        check_size(&text, path).map(|()| text)
    }

    /// The key of each structure file that belongs to a `section`.
    fn tables(&self, section: Section, ds: f64) -> Result<String> {
        let mut text = String::new();
        for structure in &self.structures {
            let (key, setting) = match key_of(structure.part) {
                (own, _) if own != section => continue,
                (_, key @ "points") => (key, None),
                (Section::Ib2d, key) => (key, Setting::of(&format!("ib2d.{key}"))),
                (_, key) => (key, Setting::of(&format!("body.0.{key}"))),
            };
            text +=
                &format!("{key} = [{}\n", setting.map(|setting| format!(" # {}", setting.help)).unwrap_or_default());
            for index in 0..structure.records.len() {
                text += &format!("    [{}],\n", self.row(structure, index, ds)?.join(", "));
                check_size(&text, &structure.path)?;
            }
            text += "]\n";
        }
        Ok(text)
    }

    /// One record, with its markers counted from 0 and its constants those of a point force.
    fn row(&self, file: &Structure, index: usize, ds: f64) -> Result<Vec<String>> {
        let count = self.structures[0].records.len();
        let base = self.base as usize;
        let record = &file.records[index];
        let Record { markers, constants, .. } = record;
        let refuse = |message: &str| Err(file.error(record, message));
        if let Some(marker) = markers.iter().find(|marker| !(base..base + count).contains(marker)) {
            let last = base + count - 1;
            return refuse(&format!(
                "there is no marker {marker}: the vertices are numbered {base} to {last}. Correct the row"
            ));
        }
        let constants = match (file.part, &constants[..]) {
            (Part::Spring, &[k, length] | &[k, length, 1.0]) => vec![k * ds, length],
            (Part::Spring, &[k, length, exponent]) if exponent > 0.0 => {
                vec![(exponent + 1.0) / 2.0 * k * ds, length, exponent]
            }
            (Part::Spring, _) => {
                return refuse("the fifth column is an exponent. Make it more than 0, or leave it out");
            }
            (Part::DSpring, &[k, length, damping]) => vec![k * ds, length, damping * ds],
            (Part::Mass, &[k, mass]) if mass > 0.0 => vec![k * ds, mass * ds],
            (Part::Mass, _) => return refuse("the third column is a mass. Make it more than 0"),
            (Part::Beam | Part::NonInvBeam | Part::Target, [k, rest @ ..]) => [&[k * ds], rest].concat(),
            // ds is in both the force and the tangent of Darcy's law, and cancels.
            (Part::Porous, &[_, stencil]) => match stencil_rows(index, file.records.len(), stencil) {
                Ok(_) => constants.clone(),
                Err(why) => return refuse(&why),
            },
            _ => constants.clone(),
        };
        Ok(markers.iter().map(|marker| (marker - base).to_string()).chain(constants.into_iter().map(spelt)).collect())
    }
}

/// Refuses the `text` of a scene that could not be opened again, and blames the file at `path`.
fn check_size(text: &str, path: &Path) -> Result<()> {
    if text.len() as u64 > MAX_TEXT_BYTES - (1 << 20) {
        let message = format!("the scene would be larger than {} MiB. Use a coarser case", MAX_TEXT_BYTES >> 20);
        return Err(FileError::whole(message).of(path));
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Body,
    Tracers,
    Ib2d,
}

fn key_of(part: Part) -> (Section, &'static str) {
    match part {
        Part::Vertex => (Section::Body, "points"),
        Part::Spring => (Section::Body, "springs"),
        Part::DSpring => (Section::Body, "damped_springs"),
        Part::Beam => (Section::Body, "beams"),
        Part::NonInvBeam => (Section::Body, "noninvariant_beams"),
        Part::Target => (Section::Body, "targets"),
        Part::Mass => (Section::Body, "masses"),
        Part::Porous => (Section::Body, "pores"),
        Part::Tracer => (Section::Tracers, "points"),
        Part::Muscle => (Section::Ib2d, "muscles"),
        Part::ThreeElementMuscle => (Section::Ib2d, "three_element_muscles"),
        Part::UserForce => (Section::Ib2d, "user_force"),
        Part::Poroelastic => (Section::Ib2d, "poroelastic"),
        Part::GeoConnect => (Section::Ib2d, "connections"),
    }
}
