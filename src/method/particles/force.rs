//! The three ways to the divergence-free part of the particles' force.

use std::array::from_fn;

use ndarray::Array2;

use super::blob::Blob;
use super::lattice::{Lattice, Vector};
use super::solves::Solves;
use crate::elliptic::Unbounded;
use crate::parallel::{self, LANES, vectorized};
use crate::vector::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Sample the blobs on the grid, then project (eq. 6).
    Grid,
    /// Sum K over every cell (eq. 10).
    Direct,
    /// Take the grid's Laplacian of K near each particle, then one Poisson solve (eq. 30).
    Local,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spreading {
    pub form: Form,
    /// The blob's radius ε.
    pub radius: f64,
    /// The cells beyond it that the local form covers: C.
    pub margin: f64,
    /// Whether a particle near a wall has a mirror image beyond it.
    pub has_images: bool,
}

/// A position, and a force over the density.
type Source<const D: usize> = (Point<D>, Point<D>);

/// What each particle adds to the grid, and how far that reaches, in cells.
#[derive(Clone, Copy, PartialEq)]
enum Stamp {
    Blob(f64),
    Kernel,
    /// Without a reach, it covers one period around the particle.
    Laplacian(Option<f64>),
}

/// One component on a box of cells, which either wraps around or ends.
struct Sheet<const D: usize> {
    first: [isize; D],
    shape: [usize; D],
    wraps: bool,
    values: Vec<f64>,
}

impl<const D: usize> Sheet<D> {
    /// Where the row that holds `cell` begins, if it is on the sheet.
    #[inline(always)]
    fn row(&self, cell: [isize; D]) -> Option<usize> {
        (0..D - 1).try_fold(0, |start, axis| {
            let (index, count) = (cell[axis] - self.first[axis], self.shape[axis] as isize);
            let index =
                if (0..count).contains(&index) { index } else { self.wraps.then(|| index.rem_euclid(count))? };
            Some((start + index as usize) * self.shape[axis + 1])
        })
    }

    /// Adds `values` along the last axis from `cell` on.
    #[inline(always)]
    fn add(&mut self, cell: [isize; D], mut values: &[f64]) {
        let (Some(start), count) = (self.row(cell), self.shape[D - 1]) else { return };
        let mut column = cell[D - 1] - self.first[D - 1];
        if self.wraps {
            column = column.rem_euclid(count as isize);
        } else if column < 0 {
            (values, column) = (&values[values.len().min(column.unsigned_abs())..], 0);
        }
        while let Some(row) =
            self.values[start..start + count].get_mut(column as usize..).filter(|_| !values.is_empty())
        {
            row.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            (values, column) = (if self.wraps { &values[values.len().min(row.len())..] } else { &[] }, 0);
        }
    }
}

pub struct Projector<const D: usize> {
    lattice: Lattice<D>,
    solves: Solves<D>,
    /// Between walls: the infinite-domain solver, and the cells that it has beyond each wall.
    unbounded: Option<(Unbounded, usize)>,
}

impl<const D: usize> Projector<D> {
    pub fn new(lattice: Lattice<D>) -> Self {
        Self { lattice, solves: Solves::new(lattice), unbounded: None }
    }

    /// P f on the faces. Between walls the analytic forms give P_I f, which does not vanish across a wall.
    pub fn project(&mut self, spreading: Spreading, sources: &[Source<D>]) -> Vector<D> {
        let (lattice, reach) = (self.lattice, self.reach(spreading));
        let mut force = match (spreading.form, lattice.walls) {
            (Form::Grid, _) => {
                let mut force = self.sample(spreading, sources);
                self.solves.project(&mut force);
                force
            }
            (Form::Direct, Some(_)) => self.stamp(spreading, sources, Stamp::Kernel, 1).map(|sheet| self.field(&sheet)),
            (Form::Local, Some(_)) => {
                let pad = 2 * reach.ceil() as usize + 2;
                let (sheets, shape) = (
                    self.stamp(spreading, sources, Stamp::Laplacian(Some(reach)), pad),
                    [0, 1].map(|axis| lattice.grid.cells[axis] + 2 * pad),
                );
                let mut solver = self
                    .unbounded
                    .take()
                    .filter(|(_, old)| *old == pad)
                    .map_or_else(|| Unbounded::new(shape, lattice.grid.h), |(solver, _)| solver);
                let force = sheets.map(|sheet| {
                    let mut values = Array2::from_shape_vec(shape, sheet.values).expect("walls are 2D");
                    solver.solve(&mut values);
                    self.field(&Sheet { values: values.into_raw_vec_and_offset().0, ..sheet })
                });
                self.unbounded = Some((solver, pad));
                force
            }
            // In a periodic box only a solve can add the endless images, so the direct form is the local one without a limit.
            (form, None) => {
                let stamp = Stamp::Laplacian((form == Form::Local).then_some(reach));
                let mut force = self.stamp(spreading, sources, stamp, 0).map(|sheet| self.field(&sheet));
                force.iter_mut().enumerate().for_each(|(axis, part)| self.solves.solve(0.0, -1.0, Some(axis), part));
                force
            }
        };
        // A uniform force has no divergence. Taking it from the particles themselves conserves momentum exactly.
        for (axis, part) in force.iter_mut().enumerate().filter(|_| lattice.walls.is_none()) {
            let total: f64 = sources.iter().map(|(_, force)| force[axis]).sum();
            let shift = (total / lattice.grid.cell_volume() - lattice.interior(part).sum::<f64>())
                / lattice.grid.cell_count() as f64;
            part.iter_mut().for_each(|value| *value += shift);
        }
        force
    }

    /// The force itself on the faces (eq. 2).
    pub fn sample(&self, spreading: Spreading, sources: &[Source<D>]) -> Vector<D> {
        let stamp = Stamp::Blob(spreading.radius / self.lattice.grid.h);
        self.stamp(spreading, sources, stamp, 0).map(|sheet| self.field(&sheet))
    }

    /// ε + C h, in cells.
    fn reach(&self, spreading: Spreading) -> f64 {
        spreading.radius / self.lattice.grid.h + spreading.margin
    }

    /// The part of a sheet that lies on the lattice, with the faces on its high sides if the sheet has them.
    fn field(&self, sheet: &Sheet<D>) -> Vec<f64> {
        let (mut field, cells) = (self.lattice.scalar(), self.lattice.grid.cells);
        let (extra, column) = (usize::from(sheet.first[0] < 0), sheet.first[D - 1].unsigned_abs());
        let last_row = (extra == 1).then(|| from_fn(|axis| if axis == 0 { cells[0] as isize } else { 0 }));
        for cell in self.lattice.rows().map(|(cell, _)| cell).chain(last_row) {
            let (from, to, count) =
                (sheet.row(cell).unwrap_or(0) + column, self.lattice.index(cell), cells[D - 1] + extra);
            field[to..to + count].copy_from_slice(&sheet.values[from..from + count]);
        }
        field
    }

    /// The sources, and the mirror images of those near a wall, with the force across it reversed.
    fn with_images(&self, spreading: Spreading, sources: &[Source<D>]) -> Vec<Source<D>> {
        let (mut all, range) = (sources.to_vec(), self.reach(spreading) * self.lattice.grid.h);
        for axis in (0..D).filter(|_| spreading.has_images && self.lattice.walls.is_some()) {
            let mirror = |(mut at, mut force): Source<D>, wall: f64| {
                (at[axis], force[axis]) = (2.0 * wall - at[axis], -force[axis]);
                ((at[axis] - wall).abs() < range).then_some((at, force))
            };
            let images: Vec<_> = all
                .iter()
                .flat_map(|&source| self.lattice.ends(axis).map(|wall| mirror(source, wall)))
                .flatten()
                .collect();
            all.extend(images);
        }
        all
    }

    /// Adds up every particle's stamp, on sheets that reach `pad` cells beyond the box.
    fn stamp(&self, spreading: Spreading, sources: &[Source<D>], stamp: Stamp, pad: usize) -> [Sheet<D>; D] {
        let (grid, sources) = (self.lattice.grid, self.with_images(spreading, sources));
        let (shape, wraps) = (grid.cells.map(|count| count + 2 * pad), self.lattice.walls.is_none());
        let mut sheets =
            from_fn(|_| Sheet { first: [-(pad as isize); D], shape, wraps, values: vec![0.0; shape.iter().product()] });
        // Lengths are in cells from here on.
        let blob = Blob::<D>::new(spreading.radius / grid.h);
        let scale = 1.0 / grid.cell_volume() / if matches!(stamp, Stamp::Laplacian(_)) { grid.h * grid.h } else { 1.0 };
        let component = |(axis, sheet): (usize, &mut Sheet<D>)| {
            let mut scratch = Default::default();
            for &(at, force) in &sources {
                let mut at = crate::vector::sub(grid.in_cells(at), Lattice::<D>::offset(Some(axis)));
                at.iter_mut().zip(grid.cells).filter(|_| wraps).for_each(|(x, count)| *x = x.rem_euclid(count as f64));
                add_one(&blob, stamp, (at, crate::vector::scale(scale, force)), axis, sheet, &mut scratch);
            }
        };
        let components = sheets.iter_mut().enumerate();
        if parallel::parts(sources.len(), 128) > 1 {
            parallel::each(components, &component)
        } else {
            components.for_each(component)
        }
        sheets
    }
}

/// Adds component `axis` of one particle's stamp. Its position is an index on the sheet.
fn add_one<const D: usize>(
    blob: &Blob<D>,
    stamp: Stamp,
    (at, force): Source<D>,
    axis: usize,
    sheet: &mut Sheet<D>,
    [patch, line]: &mut [Vec<f64>; 2],
) {
    let halo = isize::from(matches!(stamp, Stamp::Laplacian(_)));
    let (first, counts): ([isize; D], [usize; D]) = match stamp {
        Stamp::Kernel => (sheet.first, sheet.shape),
        Stamp::Laplacian(None) => {
            (from_fn(|a| (at[a] - sheet.shape[a] as f64 / 2.0).ceil() as isize - 1), sheet.shape.map(|count| count + 2))
        }
        Stamp::Blob(reach) | Stamp::Laplacian(Some(reach)) => {
            (at.map(|x| (x - reach).ceil() as isize - halo), [(2.0 * reach) as usize + 1 + 2 * halo as usize; D])
        }
    };
    let (pitch, across) = (counts[D - 1].next_multiple_of(LANES), if D == 3 { counts[1] } else { 1 });
    patch.resize(counts[0] * across * pitch, 0.0);
    line.resize(pitch, 0.0);
    // A row's first cell, and that cell's offset from the particle.
    let start_of = |row: usize| {
        let cell: [isize; D] =
            from_fn(|a| first[a] + if a == D - 1 { 0 } else { [row / across, row % across][a] as isize });
        (cell, from_fn::<f64, D, _>(|a| cell[a] as f64 - at[a]))
    };
    vectorized!(_ => {
        for (row, values) in patch.chunks_exact_mut(pitch).enumerate() {
            let (cell, offset) = start_of(row);
            let [square, along] = [&offset, &force].map(|other| (0..D - 1).map(|a| offset[a] * other[a]).sum::<f64>());
            let is_last = f64::from(axis == D - 1);
            for (group, values) in values.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let start = offset[D - 1] + (group * LANES) as f64;
                for (lane, value) in values.iter_mut().enumerate() {
                    let x = start + lane as f64;
                    let [own, radial] = if let Stamp::Blob(_) = stamp { [blob.density(square + x * x), 0.0] } else { blob.factors(square + x * x) };
                    *value = own * force[axis] + radial * (is_last * x + (1.0 - is_last) * offset[axis]) * (along + x * force[D - 1]);
                }
            }
            if halo == 0 {
                sheet.add(cell, &values[..counts[D - 1]]);
            }
        }
        let Stamp::Laplacian(reach) = stamp else { return };
        let is_inner = |index: usize, count: usize| (1..count - 1).contains(&index);
        for row in (0..counts[0] * across).filter(|row| is_inner(row / across, counts[0]) && (D == 2 || is_inner(row % across, across))) {
            let (mut cell, offset) = start_of(row);
            let chord = reach.map_or(f64::MAX, |reach| reach * reach - (0..D - 1).map(|a| offset[a] * offset[a]).sum::<f64>());
            let low = ((-chord.sqrt() - offset[D - 1]).ceil() as usize).max(1);
            let high = ((chord.sqrt() - offset[D - 1]).floor() as usize).min(counts[D - 1] - 2);
            let (Some(count), true) = ((high + 1).checked_sub(low), chord > 0.0) else { continue };
            let (here, line) = (row * pitch + low, &mut line[..count]);
            line.iter_mut().zip(&patch[here..]).for_each(|(sum, value)| *sum = -2.0 * D as f64 * value);
            for step in [1, pitch, across * pitch].into_iter().take(D) {
                line.iter_mut().zip(&patch[here - step..]).zip(&patch[here + step..]).for_each(|((sum, low), high)| *sum += low + high);
            }
            cell[D - 1] += low as isize;
            sheet.add(cell, line);
        }
    });
}
