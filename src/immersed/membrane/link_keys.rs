//! The tables of links that any membrane may have.

use crate::body::links::{Beam, Links, Mass, Pore, Spring, Target};
use crate::input::reader::{Node, Read};
use crate::input::setting::MAX_LINKS;
use crate::text::number;
use crate::vector::{Vector, resized};

pub const NAMES: [&str; 7] = ["springs", "damped_springs", "beams", "noninvariant_beams", "targets", "masses", "pores"];

/// The first of the five rows whose markers give the tangent at `row`, and its own place among them.
pub fn stencil_rows(row: usize, rows: usize, stencil: f64) -> Result<(usize, usize), String> {
    let place = [-2.0, -1.0, 0.0, 1.0, 2.0].iter().position(|&known| known == stencil);
    let place = place.ok_or_else(|| format!("{} is no stencil. Use -2, -1, 0, 1 or 2", number(stencil)))?;
    let first = row.checked_sub(place).filter(|first| first + 5 <= rows);
    let remedy = "Start each curve with -2 and -1, and end it with 1 and 2";
    Ok((
        first.ok_or_else(|| format!("stencil {stencil} needs {place} rows above and {} below. {remedy}", 4 - place))?,
        place,
    ))
}

struct Tables<'a> {
    body: &'a Node<'a>,
    markers: usize,
    /// How many more links there may be.
    room: usize,
}

impl Tables<'_> {
    /// Each row is `N` markers, then as many constants as one of `widths`. `"all"` for a single marker repeats the row for each.
    fn read<const N: usize, T>(
        &mut self,
        key: &str,
        widths: &[usize],
        link: impl Fn([usize; N], &[f64]) -> Result<T, String>,
    ) -> Read<Vec<T>> {
        let (table, count, mut links) = (self.body.get(key), self.markers, Vec::new());
        for index in 0..table.length()? {
            let row = || table.entry(index);
            let is_for_all = N == 1 && table.row_starts_with(index, "all");
            let mut cells = table.row(index, usize::from(is_for_all))?;
            cells.splice(..0, is_for_all.then_some(0.0));
            let Some((markers, constants)) =
                cells.split_first_chunk::<N>().filter(|(_, rest)| widths.contains(&rest.len()))
            else {
                return Err(row().fault(format!("this row has {} entries. {}", cells.len(), table.help())));
            };
            if let Some(marker) =
                markers.iter().find(|marker| marker.fract() != 0.0 || !(0.0..count as f64).contains(marker))
            {
                return Err(row().fault(format!("there is no marker {marker}. Use 0 to {}", count - 1)));
            }
            let repeats = if is_for_all { count } else { 1 };
            self.room = self
                .room
                .checked_sub(repeats)
                .ok_or_else(|| row().fault(format!("the body has more than {MAX_LINKS} links. Use fewer")))?;
            for repeat in 0..repeats {
                links.push(
                    link(markers.map(|marker| marker as usize + repeat), constants).map_err(|why| row().fault(why))?,
                );
            }
        }
        Ok(links)
    }

    fn pores(&mut self, dimension: usize) -> Read<Vec<Pore>> {
        let widths = if dimension == 2 { &[1, 2][..] } else { &[1] };
        let rows = self.read("pores", widths, |[marker], rest| Ok((marker, rest[0], rest.get(1).copied())))?;
        let pore = |(row, &(marker, permeability, stencil)): (usize, &(usize, f64, Option<f64>))| {
            let stencil = stencil.map(|stencil| stencil_rows(row, rows.len(), stencil)).transpose();
            let stencil = stencil.map_err(|why| self.body.get("pores").entry(row).fault(why))?;
            let stencil = stencil.map(|(first, place)| (std::array::from_fn(|k| rows[first + k].0), place));
            Ok(Pore { marker, permeability, stencil })
        };
        rows.iter().enumerate().map(pore).collect()
    }
}

/// The table `key` of `node`, whose rows name `N` of a body's `markers` and then have so many `constants`.
pub fn rows<const N: usize, T>(
    node: &Node,
    key: &str,
    markers: usize,
    constants: usize,
    link: impl Fn([usize; N], &[f64]) -> Result<T, String>,
) -> Read<Vec<T>> {
    Tables { body: node, markers, room: MAX_LINKS }.read(key, &[constants], link)
}

fn positive(name: &str, value: f64) -> Result<f64, String> {
    if value > 0.0 { Ok(value) } else { Err(format!("the {name} is {}. Use a number above 0", number(value))) }
}

/// The links of a body that has so many `markers`.
pub fn read(body: &Node, markers: usize, dimension: usize) -> Read<Links> {
    if dimension == 3 && body.get("beams").exists() {
        return Err(body.get("beams").fault("a torsional beam bends in a plane. In 3D, use `noninvariant_beams`"));
    }
    let mut tables = Tables { body, markers, room: MAX_LINKS };
    let spring = |ends, rest: &[f64]| Spring { ends, stiffness: rest[0], length: rest[1], exponent: 1.0, damping: 0.0 };
    let plain = tables.read("springs", &[2, 3], |ends, rest| {
        Ok(Spring { exponent: positive("exponent", rest.get(2).copied().unwrap_or(1.0))?, ..spring(ends, rest) })
    })?;
    let damped =
        tables.read("damped_springs", &[3], |ends, rest| Ok(Spring { damping: rest[2], ..spring(ends, rest) }))?;
    let masses = tables.read("masses", &[2], |[marker], rest| {
        Ok(Mass { marker, stiffness: rest[0], mass: positive("mass", rest[1])? })
    })?;
    Ok(Links {
        springs: [plain, damped].concat(),
        beams: tables.read("beams", &[2], |markers, rest| Ok(Beam { markers, stiffness: rest[0], bend: rest[1] }))?,
        noninvariant_beams: tables.read("noninvariant_beams", &[1 + dimension], |markers, rest| {
            Ok(Beam { markers, stiffness: rest[0], bend: resized(&rest[1..]) })
        })?,
        targets: tables.read("targets", &[1], |[marker], rest| Ok(Target { marker, stiffness: rest[0] }))?,
        gravity: if masses.is_empty() {
            Vector::ZERO
        } else {
            body.get("gravity").or(Vector::ZERO, |gravity| gravity.point(dimension))?
        },
        pores: tables.pores(dimension)?,
        masses,
    })
}
