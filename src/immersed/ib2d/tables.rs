//! The tables of links that scripts update. They hold IB2d's own numbers: markers count from 1, and no constant has
//! the factor ds, nor a spring's the factor (α + 1)/2.

use std::sync::Arc;

use super::hook::Hook;
use super::keys::Ib2dSettings;
use crate::error::Result;
use crate::immersed::ib2d::script::Matrix;
use crate::numerics::geometry::links::{Beam, Links, Spring, Target};
use crate::numerics::vector::{Point, Vector};

/// The hooks that update a table, in the order in which IB2d calls them.
pub const UPDATES: [Hook; 5] =
    [Hook::Springs, Hook::Targets, Hook::Beams, Hook::NoninvariantBeams, Hook::DampedSprings];

/// The table that `hook` is first given, for markers that start at `points`.
pub fn initial(hook: Hook, settings: &Ib2dSettings, points: &[Point<2>]) -> Matrix {
    let links = &settings.links;
    let ds = settings.ds();
    let (plain, damped) = links.springs.split_at(settings.plain_springs);
    let row = |markers: &[usize], constants: &[f64]| -> Vec<f64> {
        markers.iter().map(|marker| (marker + 1) as f64).chain(constants.iter().copied()).collect()
    };
    let spring = |&Spring { ends, stiffness, length, exponent, damping }: &Spring| {
        let last = if hook == Hook::Springs { exponent } else { damping / ds };
        row(&ends, &[stiffness / ds / ((exponent + 1.0) / 2.0), length, last])
    };
    let target = |&Target { marker, stiffness }: &Target| {
        row(&[marker], &[points[marker][0], points[marker][1], stiffness / ds])
    };
    let rows: Vec<_> = match hook {
        Hook::Springs => plain.iter().map(spring).collect(),
        Hook::DampedSprings => damped.iter().map(spring).collect(),
        Hook::Targets => links.targets.iter().map(target).collect(),
        Hook::Beams => links.beams.iter().map(|beam| row(&beam.markers, &[beam.stiffness / ds, beam.bend])).collect(),
        _ => (links.noninvariant_beams.iter())
            .map(|beam| row(&beam.markers, &[beam.stiffness / ds, beam.bend[0], beam.bend[1]]))
            .collect(),
    };
    Matrix::of_rows(&rows)
}

/// The links that the tables in force give a body.
pub struct Scripted {
    pub links: Links,
    /// How many of the springs come before the damped ones.
    plain_springs: usize,
    /// Where each target is, if a script moves them.
    pub anchors: Vec<Point<2>>,
}

impl Scripted {
    /// The springs without damping and the non-invariant beams, which alone move a poroelastic marker.
    pub fn elastic_links(&self) -> Arc<Links> {
        let springs = &self.links.springs[..self.plain_springs];
        let beams = &self.links.noninvariant_beams;
        Arc::new(Links { springs: springs.to_vec(), noninvariant_beams: beams.clone(), ..Links::default() })
    }
}

/// The links of a body with this number of `markers`. `tables` has a table for each of the [`UPDATES`] that runs.
pub fn links(settings: &Ib2dSettings, tables: &[Option<Matrix>; 5], markers: usize) -> Result<Scripted> {
    let start = &*settings.links;
    let ds = settings.ds();
    let [springs, targets, beams, noninvariant_beams, damped] =
        std::array::from_fn(|index| Table { hook: UPDATES[index], matrix: tables[index].as_ref(), markers });
    let (plain_at_start, damped_at_start) = start.springs.split_at(settings.plain_springs);
    let mut springs = springs.links_or(plain_at_start, |ends, [k, length, exponent]| Spring {
        ends,
        stiffness: (exponent + 1.0) / 2.0 * k * ds,
        length,
        exponent,
        damping: 0.0,
    })?;
    if let Some(row) = springs.iter().position(|spring| spring.exponent <= 0.0) {
        let message = format!("row {} of its table has no exponent above 0. Keep the fifth column", row + 1);
        return Err(Hook::Springs.error(message));
    }
    let plain_springs = springs.len();
    springs.extend(damped.links_or(damped_at_start, |ends, [k, length, damping]| Spring {
        ends,
        stiffness: k * ds,
        length,
        exponent: 1.0,
        damping: damping * ds,
    })?);
    let links = Links {
        springs,
        targets: targets.links_or(&start.targets, |[marker], [_, _, k]| Target { marker, stiffness: k * ds })?,
        beams: beams.links_or(&start.beams, |markers, [k, bend]| Beam { markers, stiffness: k * ds, bend })?,
        noninvariant_beams: noninvariant_beams.links_or(&start.noninvariant_beams, |markers, [k, x, y]| Beam {
            markers,
            stiffness: k * ds,
            bend: Vector([x, y, 0.0]),
        })?,
        masses: start.masses.clone(),
        pores: start.pores.clone(),
        gravity: start.gravity,
        ..Links::default()
    };
    Ok(Scripted { links, plain_springs, anchors: targets.links_or(&[], |[_], [x, y]| Vector([x, y]))? })
}

struct Table<'a> {
    hook: Hook,
    matrix: Option<&'a Matrix>,
    markers: usize,
}

impl Table<'_> {
    /// A link for each row of `M` markers and `N` constants, or else those that are `unscripted`. As in IB2d, any further
    /// columns are the script's own.
    fn links_or<const M: usize, const N: usize, Link: Clone>(
        &self,
        unscripted: &[Link],
        link: impl Fn([usize; M], [f64; N]) -> Link,
    ) -> Result<Vec<Link>> {
        let Some(matrix @ &Matrix { shape: [rows, columns], .. }) = self.matrix else { return Ok(unscripted.to_vec()) };
        if rows > 0 && columns < M + N {
            return Err(self.hook.error(format!("its table has {columns} columns. Keep all {}", M + N)));
        }
        let mut links = Vec::with_capacity(rows);
        for row in 0..rows {
            let written: [f64; M] = std::array::from_fn(|column| matrix.at(row, column));
            let constants: [f64; N] = std::array::from_fn(|column| matrix.at(row, M + column));
            let is_marker =
                |&number: &f64| f64::from(number as u32) == number && (1..=self.markers).contains(&(number as usize));
            if !written.iter().all(is_marker) || !constants.iter().all(|constant| constant.is_finite()) {
                return Err(self.hook.error(format!(
                    "row {} of its table has the markers {written:?} and the constants {constants:?}. Use markers from 1 to {}, and finite constants",
                    row + 1,
                    self.markers
                )));
            }
            links.push(link(written.map(|marker| marker as usize - 1), constants));
        }
        Ok(links)
    }
}
