//! The tables of links that any membrane may have.

use super::drive::{Constant, Drives, Formula};
use crate::input::reader::{Node, Read};
use crate::input::setting::MAX_LINKS;
use crate::numerics::geometry::links::{Beam, Links, Mass, MovingTarget, Pore, Spring, Target};
use crate::numerics::vector::{Vector, resized};
use crate::text::number;

pub const NAMES: [&str; 7] = ["springs", "damped_springs", "beams", "noninvariant_beams", "targets", "masses", "pores"];

/// The first of the five rows whose markers give the tangent at `row`, and the place of `row` among the five.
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

/// What the constants in a table's first `columns` are, and how many links of that kind earlier tables hold.
struct Driven<'a, 'b> {
    drives: &'a mut Drives<'b>,
    columns: &'a [Constant],
    earlier: usize,
}

impl<'a, 'b> Driven<'a, 'b> {
    fn some(drives: &'a mut Drives<'b>, columns: &'a [Constant], earlier: usize) -> Option<Self> {
        Some(Self { drives, columns, earlier })
    }
}

impl Tables<'_> {
    /// Each row is `N` markers, then as many constants as one of `widths`. `"all"` for a single marker repeats the row for each.
    fn read<const N: usize, T>(
        &mut self,
        key: &str,
        widths: &[usize],
        link: impl Fn([usize; N], &[f64]) -> Result<T, String>,
    ) -> Read<Vec<T>> {
        self.read_driven(key, widths, None, link)
    }

    /// Like [`read`](Self::read), for a table whose constants may be formulas.
    fn read_driven<const N: usize, T>(
        &mut self,
        key: &str,
        widths: &[usize],
        mut driven: Option<Driven>,
        link: impl Fn([usize; N], &[f64]) -> Result<T, String>,
    ) -> Read<Vec<T>> {
        let table = self.body.get(key);
        let count = self.markers;
        let mut links = Vec::new();
        for index in 0..table.length()? {
            let row = || table.entry(index);
            let is_for_all = N == 1 && table.row_starts_with(index, "all");
            let mut formulas = Vec::new();
            let first = usize::from(is_for_all);
            let mut cells = table.row(index, first).or_else(|fault| {
                let (Some(Driven { drives, columns, .. }), Ok(length)) = (&driven, row().length()) else {
                    return Err(fault);
                };
                let cell = |column: usize| match column.checked_sub(N).filter(|&constant| constant < columns.len()) {
                    Some(constant) => {
                        let formula = Formula::read(&row().entry(column), drives.dimension)?;
                        formulas.push((constant, formula));
                        Ok(0.0)
                    }
                    None => row().entry(column).number(),
                };
                (first..length).map(cell).collect()
            })?;
            if is_for_all {
                cells.insert(0, 0.0);
            }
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
            let mut constants = constants.to_vec();
            for repeat in 0..repeats {
                let markers = markers.map(|marker| marker as usize + repeat);
                for (column, formula) in &formulas {
                    let Some(Driven { drives, columns, earlier }) = &mut driven else { continue };
                    let slot = (columns[*column], *earlier + links.len());
                    let place = drives.place(markers[(N - 1) / 2]);
                    constants[*column] = drives.add(slot, 1.0, formula, place)?;
                }
                links.push(link(markers, &constants).map_err(|why| row().fault(why))?);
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
pub(super) fn read(markers: usize, drives: &mut Drives) -> Read<Links> {
    use Constant::*;
    let body = drives.body;
    let dimension = drives.dimension;
    if dimension == 3 && body.get("beams").exists() {
        return Err(body.get("beams").fault("a torsional beam bends in a plane. In 3D, use `noninvariant_beams`"));
    }
    let mut tables = Tables { body, markers, room: MAX_LINKS };
    let spring = |ends, rest: &[f64]| Spring { ends, stiffness: rest[0], length: rest[1], exponent: 1.0, damping: 0.0 };
    let columns = [SpringStiffness, SpringLength];
    let plain = tables.read_driven("springs", &[2, 3], Driven::some(drives, &columns, 0), |ends, rest| {
        Ok(Spring { exponent: positive("exponent", rest.get(2).copied().unwrap_or(1.0))?, ..spring(ends, rest) })
    })?;
    let damped =
        tables.read_driven("damped_springs", &[3], Driven::some(drives, &columns, plain.len()), |ends, rest| {
            Ok(Spring { damping: rest[2], ..spring(ends, rest) })
        })?;
    let masses = tables.read("masses", &[2], |[marker], rest| {
        Ok(Mass { marker, stiffness: rest[0], mass: positive("mass", rest[1])? })
    })?;
    let beams =
        tables.read_driven("beams", &[2], Driven::some(drives, &[BeamStiffness, BeamBend], 0), |markers, rest| {
            Ok(Beam { markers, stiffness: rest[0], bend: rest[1] })
        })?;
    let columns = [NoninvariantStiffness, NoninvariantBend(0), NoninvariantBend(1), NoninvariantBend(2)];
    let noninvariant_beams = tables.read_driven(
        "noninvariant_beams",
        &[1 + dimension],
        Driven::some(drives, &columns, 0),
        |markers, rest| Ok(Beam { markers, stiffness: rest[0], bend: resized(&rest[1..]) }),
    )?;
    let columns = [TargetStiffness, TargetPlace(0), TargetPlace(1), TargetPlace(2)];
    let rows =
        tables.read_driven("targets", &[1, 1 + dimension], Driven::some(drives, &columns, 0), |[marker], rest| {
            let place = if rest.len() > 1 { Some(resized(&rest[1..])) } else { None };
            Ok((Target { marker, stiffness: rest[0] }, place))
        })?;
    // A drive finds its link by the row of the table, so either all rows become moving targets or none does.
    let mut targets = Vec::new();
    let mut moving_targets = Vec::new();
    let is_moving = drives.has(TargetStiffness) || rows.iter().any(|(_, place)| place.is_some());
    for (target @ Target { marker, stiffness }, place) in rows {
        if is_moving {
            moving_targets.push(MovingTarget {
                marker,
                stiffness,
                place: place.unwrap_or_else(|| drives.place(marker).start),
            });
        } else {
            targets.push(target);
        }
    }
    Ok(Links {
        springs: [plain, damped].concat(),
        beams,
        noninvariant_beams,
        hinges: Vec::new(),
        targets,
        moving_targets,
        gravity: if masses.is_empty() {
            Vector::ZERO
        } else {
            body.get("gravity").or(Vector::ZERO, |gravity| gravity.point(dimension))?
        },
        pores: tables.pores(dimension)?,
        masses,
    })
}
