//! Writing structures as the text of a scene, in a fluid that suits them.

use std::collections::HashMap;
use std::fmt::Debug;

use toml::Value;

use super::faces;
use super::structure::Structure;
use crate::error::{Error, Result};
use crate::host::files::MAX_TEXT_BYTES;
use crate::input::listed_mesh;
use crate::numerics::vector::{Point, Vector, bounds, norm, peak};
use crate::text::number;

/// The length of the run, in steps.
const STEPS: f64 = 1000.0;

impl Structure {
    fn distance(&self, [a, b]: [usize; 2]) -> f64 {
        norm(self.points[a] - self.points[b])
    }

    /// The length of each spring, and of the first arm of each beam.
    fn link_lengths(&self) -> impl Iterator<Item = f64> {
        let arms = self.links.bent_markers().map(|[p, q, _]| [p, q]);
        self.links.springs.iter().map(|spring| spring.ends).chain(arms).map(|ends| self.distance(ends))
    }

    /// For each link, a marker of it and the force per displacement with which it resists a wave a few cells long.
    fn resistances(&self, h: f64) -> impl Iterator<Item = (usize, f64)> {
        let links = &self.links;
        let phase = move |ends| (self.distance(ends) / h).min(2.0);
        let springs =
            links.springs.iter().map(move |spring| (spring.ends[0], spring.stiffness * phase(spring.ends).powi(2)));
        let beams = links.noninvariant_beams.iter().map(move |beam| {
            let [p, q, _] = beam.markers;
            (q, 4.0 * beam.stiffness * phase([p, q]).powi(4))
        });
        let targets = links.targets.iter().map(|target| (target.marker, target.stiffness));
        springs.chain(beams).chain(targets).chain(links.masses.iter().map(|mass| (mass.marker, mass.stiffness)))
    }

    fn to_toml(&self) -> Result<String> {
        let links = &self.links;
        let dimension = self.dimension;
        let mut springs = &links.springs[..];
        let mut text = "\n[[body]]\n".to_owned();
        if dimension == 2 {
            text += "shape = \"network\"\n";
        } else {
            let triangles = faces::of(self.points.len(), springs.iter().map(|spring| spring.ends));
            listed_mesh::closed(&self.points, &triangles).map_err(|why| {
                let why = format!("in 3D its springs have to be the edges of a closed surface of triangles, but {why}");
                Error::reading(&self.files[0], why + ". Fibres and open sheets run in 2D only")
            })?;
            // Equal springs of no length along the edges are the force law of a surface.
            let mut stiffness = 0.0;
            if 2 * springs.len() == 3 * triangles.len()
                && springs.iter().all(|spring| (spring.stiffness, spring.length) == (springs[0].stiffness, 0.0))
            {
                stiffness = springs[0].stiffness;
                springs = &[];
            }
            text += &format!("shape = \"mesh\"\nstiffness = {stiffness:?}\n");
            text += &table("triangles", triangles.iter().map(|corners| row(corners, &[])));
        }
        let beams = links.noninvariant_beams.iter();
        Ok([
            text,
            table("points", self.points.iter().map(|point| row::<usize>(&[], &point[..dimension]))),
            table("springs", springs.iter().map(|spring| row(&spring.ends, &[spring.stiffness, spring.length]))),
            table(
                "noninvariant_beams",
                beams.map(|beam| row(&beam.markers, &[&[beam.stiffness], &beam.bend[..dimension]].concat())),
            ),
            table("targets", links.targets.iter().map(|target| row(&[target.marker], &[target.stiffness]))),
            table("masses", links.masses.iter().map(|mass| row(&[mass.marker], &[mass.stiffness, mass.mass]))),
        ]
        .concat())
    }
}

fn row<Marker: Debug>(markers: &[Marker], constants: &[f64]) -> String {
    let cells =
        markers.iter().map(|marker| format!("{marker:?}")).chain(constants.iter().map(|value| format!("{value:?}")));
    format!("[{}]", cells.collect::<Vec<_>>().join(", "))
}

fn table(key: &str, rows: impl Iterator<Item = String>) -> String {
    let rows: String = rows.map(|row| format!("    {row},\n")).collect();
    if rows.is_empty() { rows } else { format!("{key} = [\n{rows}]\n") }
}

/// The origin and the side of a box: the unit one if that suits, or else one twice as wide as the structures.
/// No link spans half of it, for such a link would reach across a periodic side here, and not in IBAMR.
fn domain(structures: &[Structure]) -> (Point<3>, f64) {
    let [low, high] = bounds(&structures.iter().flat_map(|structure| bounds(&structure.points)).collect::<Vec<_>>());
    let width = peak(high - low);
    let longest = peak(structures.iter().flat_map(Structure::link_lengths));
    if low.iter().chain(&high).all(|x| (0.0..=1.0).contains(x)) && longest < 0.5 && width >= 0.1 {
        return (Vector::ZERO, 1.0);
    }
    let side = if width > 0.0 { number(2.01 * width).parse().unwrap_or(width) } else { 1.0 };
    (Vector((0.5 * (low + high)).map(|middle| middle - side / 2.0)), side)
}

/// The number of cells along each axis: a power of two, for cells about twice as long as the median link.
fn cells(structures: &[Structure], side: f64) -> f64 {
    let mut lengths: Vec<_> = structures.iter().flat_map(Structure::link_lengths).collect();
    lengths.sort_by(f64::total_cmp);
    let most = if structures[0].dimension == 2 { 512.0 } else { 128.0 };
    lengths
        .get(lengths.len() / 2)
        .map_or(64.0, |length| (side / (2.0 * length)).log2().round().exp2().clamp(16.0, most))
}

/// The highest angular frequency: of the links in a block of two cells against the fluid in it, or of a mass on its spring.
fn highest_frequency(structures: &[Structure], h: f64) -> f64 {
    let mut blocks = HashMap::new();
    for structure in structures {
        for (marker, resistance) in structure.resistances(h) {
            *blocks.entry(structure.points[marker].map(|x| (x / (2.0 * h)).floor() as i64)).or_insert(0.0) +=
                resistance;
        }
    }
    let of_fluid = peak(blocks.into_values()) / (2.0 * h).powi(structures[0].dimension as i32);
    let masses = structures.iter().flat_map(|structure| &structure.links.masses);
    peak(masses.map(|mass| mass.stiffness / mass.mass).chain([of_fluid])).sqrt()
}

pub fn to_toml(structures: &[Structure], notes: &[String]) -> Result<String> {
    let first = &structures[0];
    let (origin, side) = domain(structures);
    let dimension = first.dimension;
    let cells = cells(structures, side);
    let h = side / cells;
    let frequency = highest_frequency(structures, side / cells);
    let step = if frequency > 0.0 { 0.5 / frequency } else { 1e-3 };
    // The grid resolves a flow that crosses a tenth of a cell in a step.
    let viscosity = 0.05 * h * h / step;
    let [step, viscosity] = [step, viscosity].map(|value| format!("{value:.0e}").parse().unwrap_or(value));
    let end = number(STEPS * step);
    let step = number(step);
    let viscosity = number(viscosity);
    let names = structures.iter().map(|structure| structure.files[0].file_stem().unwrap_or_default().to_string_lossy());
    let [title, description] = [names.collect::<Vec<_>>().join(", "), notes.join(" ")].map(Value::from);
    let origin = &origin[..dimension];
    let size = vec![side; dimension];
    let cells = vec![cells as usize; dimension];
    let mut text = format!(
        r#"version = 1
title = {title}
description = {description}
compare = [
    {{ "coupling.scheme" = "ibmac", "coupling.kernel" = "peskin4" }},
    {{ "coupling.scheme" = "dfib", "coupling.kernel" = "gauss6" }},
]

[domain]
origin = {origin:?}
size = {size:?}
cells = {cells:?}

[fluid]
density = 1
viscosity = {viscosity}

[time]
step = {step}
end = {end}

[coupling]
scheme = "ibmac"
kernel = "peskin4"
"#
    );
    for structure in structures {
        text += &structure.to_toml()?;
        if text.len() as u64 > MAX_TEXT_BYTES {
            let why = format!("the scene would be larger than {} MiB. Use a coarser structure", MAX_TEXT_BYTES >> 20);
            return Err(Error::reading(&structure.files[0], why));
        }
    }
    Ok(text)
}
