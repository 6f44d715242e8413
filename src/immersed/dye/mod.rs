//! A concentration c that any 2D flow carries: ∂c/∂t + ∇·(u c) = κ ∇²c, by finite volumes on the flow's own cells.
//!
//! What leaves one cell enters the next, so the total is kept. The value on a face is the third-order upwind one, under
//! the limiter of B. Koren (1993). With a velocity that is free of divergence and a short enough Euler step, each new
//! value is then a weighted mean of old ones, so c stays within its bounds. Heun's method averages two such steps.
//!
//! No dye crosses a wall, and fluid that enters the box is clear.

pub mod keys;

use std::array::from_fn;

use self::keys::{DyeSettings, InitialDye};
use crate::error::{Error, Result};
use crate::input::domain::Domain;
use crate::numerics::elliptic::{Condition, Separable};
use crate::numerics::grid::Cells;
use crate::numerics::grid::axis::{GHOSTS, Staggering};
use crate::numerics::grid::mesh::{Mesh, Values, indices};
use crate::numerics::grid::samples::Samples;
use crate::numerics::kernel::Coupling;
use crate::numerics::vector::{self, Point, norm};
use crate::text::{number, tuple};

const CENTRES: [Staggering; 2] = [Staggering::Centre; 2];
/// A divergence below this fraction of U/h is round-off.
const ROUND_OFF: f64 = 1e-13;
/// The most substeps in one step. The greatest diffusivity takes 400, and a flow that has not blown up a dozen more.
const MOST_SUBSTEPS: f64 = 1000.0;

/// The flow crosses too many cells in a step for the dye to follow it.
#[derive(Debug)]
pub struct TooFast;

pub struct Dye {
    mesh: Mesh<2>,
    /// At the cell centres, with its ghosts filled.
    concentration: Values,
    /// On the faces: the velocity of this step, and the flux of dye.
    velocity: [Values; 2],
    flux: [Values; 2],
    /// At the cell centres: Heun's intermediate value, and room for a divergence.
    stage: Values,
    divergence: Values,
    /// The Poisson solver, which is made when a velocity first needs projecting.
    poisson: Option<Separable<2>>,
}

/// The value on the face between the cell `upwind` and the cell `downwind`. The cell `behind` lies beyond the first.
#[inline(always)]
fn limited(behind: f64, upwind: f64, downwind: f64) -> f64 {
    let back = upwind - behind;
    let ahead = downwind - upwind;
    let least = |a: f64, b: f64| if a < b { a } else { b };
    let change = least(least(back.abs(), ahead.abs()), (back + 2.0 * ahead).abs() / 6.0);
    upwind + if (back > 0.0) == (ahead > 0.0) { change.copysign(ahead) } else { 0.0 }
}

impl Dye {
    /// Clear fluid.
    pub fn new(domain: &Domain) -> Self {
        let mesh = domain.mesh();
        let [velocity, flux] = from_fn(|_| mesh.vector_zeros());
        let [concentration, stage, divergence] = from_fn(|_| mesh.zeros());
        Self { mesh, concentration, velocity, flux, stage, divergence, poisson: None }
    }

    pub fn start(domain: &Domain, initial: &InitialDye) -> Result<Self> {
        let mut dye = Self::new(domain);
        let mut flaw = None;
        let formula = match initial {
            InitialDye::Formula(formula) => formula,
            InitialDye::Table(table) => {
                let samples = table.samples(domain);
                dye.set(|point, _| samples.at(&point[..]));
                return Ok(dye);
            }
        };
        dye.set(|point, _| {
            let value = formula.at(&point[..]);
            if flaw.is_none() && !(0.0..=1e100).contains(&value) {
                flaw = Some((point, value));
            }
            value
        });
        if let Some((point, value)) = flaw {
            let place = tuple(&point[..]);
            let value = number(value);
            return Err(Error::Input(format!(
                "dye.initial: it is {value} at {place}. Make it finite and at least 0 in the whole box"
            )));
        }
        Ok(dye)
    }

    /// Sets each cell to `value(centre, old value)`.
    fn set(&mut self, mut value: impl FnMut(Point<2>, f64) -> f64) {
        for cell in indices(self.mesh.cells()) {
            let slot = &mut self.concentration[self.mesh.offset(cell)];
            *slot = value(self.mesh.position(CENTRES, cell), *slot);
        }
        self.mesh.extend(&mut self.concentration);
    }

    /// Raises the concentration to 1 within a disk, whose rim falls to nothing over the width `edge`.
    pub fn paint(&mut self, center: Point<2>, radius: f64, edge: f64) {
        let mesh = self.mesh.clone();
        self.set(|point, old| old.max((0.5 + (radius - norm(mesh.nearest(point - center))) / edge).min(1.0)));
    }

    /// Spreads `amount(index, c)` of dye from each of `points` in a periodic box, where c is the concentration that the
    /// same kernel interpolates there.
    pub fn receive(&mut self, coupling: &Coupling<2>, points: &[Point<2>], amount: impl Fn(usize, f64) -> f64) {
        let Self { mesh, concentration, .. } = self;
        let grid = coupling.grid;
        let place = |index: [isize; 2]| mesh.offset(from_fn(|axis| GHOSTS + grid.wrapped(axis, index[axis] as f64)));
        let weights = |point| coupling.footprint::<Cells>(0, point).map(|(index, weight)| (place(index), weight));
        let sample = |&point| weights(point).map(|(cell, weight)| weight * concentration[cell]).sum();
        let amounts: Vec<_> = points.iter().map(sample).enumerate().map(|(index, c)| amount(index, c)).collect();
        for (&point, amount) in points.iter().zip(amounts) {
            weights(point).for_each(|(cell, weight)| concentration[cell] += weight * amount / grid.cell_volume());
        }
        mesh.extend(concentration);
    }

    /// Carries the dye for `dt` with the `velocity` of any solver.
    pub fn advance(&mut self, velocity: &[Samples], diffusivity: f64, dt: f64) -> Result<(), TooFast> {
        self.take_velocity(velocity);
        let substeps = (dt * self.exchange_rate(diffusivity)).ceil().max(1.0);
        if substeps > MOST_SUBSTEPS {
            return Err(TooFast);
        }
        let dt = dt / substeps;
        let cells = self.mesh.cells();
        for _ in 0..substeps as usize {
            self.stage.copy_from_slice(&self.concentration);
            self.euler_step(diffusivity, dt);
            self.euler_step(diffusivity, dt);
            self.mesh.scale_and_add(&cells, 0.5, &mut self.concentration, [(0.5, &self.stage)]);
            self.mesh.extend(&mut self.concentration);
        }
        Ok(())
    }

    /// Samples the velocity on the faces, and removes the divergence that direct forcing or another grid leaves there.
    fn take_velocity(&mut self, velocity: &[Samples]) {
        let mesh = &self.mesh;
        for (axis, field) in self.velocity.iter_mut().enumerate() {
            let mut faces = mesh.cells();
            let at = Staggering::of_velocity::<2>(axis);
            faces[axis].end += 1;
            let positions = [0, 1].map(|along| mesh.axes[along].positions(at[along])[faces[along].clone()].to_vec());
            let values = velocity[axis].on_lattice(&positions);
            mesh.rows(&faces)
                .zip(values.chunks(faces[1].len()))
                .for_each(|((_, row), u)| field[row].copy_from_slice(u));
            mesh.wrap(field);
        }
        mesh.divergence(&self.velocity, &mut self.divergence);
        if vector::peak(mesh.within(&mesh.cells(), &self.divergence)) > ROUND_OFF * mesh.crossing_rate(&self.velocity) {
            self.balance_sides();
            let Self { mesh, velocity, divergence, poisson, .. } = self;
            mesh.divergence(velocity, divergence);
            let poisson = poisson.get_or_insert_with(|| Separable::new(mesh, CENTRES, [[Condition::Neumann; 2]; 2]));
            poisson.solve(0.0, -1.0, divergence);
            mesh.extend(divergence);
            mesh.add_gradient(-1.0, divergence, velocity);
            velocity.iter_mut().for_each(|field| mesh.wrap(field));
        }
    }

    /// Scales the flow through the sides so that as much leaves as enters, without which no projection exists.
    fn balance_sides(&mut self) {
        let faces: Vec<_> = side_faces(&self.mesh).collect();
        let flows = || faces.iter().map(|&(axis, place, length)| length * self.velocity[axis][place]);
        let net = flows().sum::<f64>();
        let gross = flows().map(f64::abs).sum::<f64>();
        if gross > 0.0 {
            for &(axis, place, length) in &faces {
                let u = &mut self.velocity[axis][place];
                *u -= net / gross * u.abs().copysign(length);
            }
        }
    }

    /// One over the longest Euler step that keeps the bounds: the most that any cell exchanges with its neighbours.
    fn exchange_rate(&self, diffusivity: f64) -> f64 {
        let Self { mesh, velocity: [u, v], .. } = self;
        let [per_width, per_height] = [0, 1].map(|axis| mesh.axes[axis].per_extent(Staggering::Centre));
        let mut advection = 0.0;
        for (first, row) in mesh.rows(&mesh.cells()) {
            let rates = row.zip(&per_height[GHOSTS..]).map(|(cell, per_height)| {
                (u[cell].abs() + u[cell + mesh.strides[0]].abs()) * per_width[first[0]]
                    + (v[cell].abs() + v[cell + 1].abs()) * per_height
            });
            advection = rates.fold(advection, |most, rate| if rate > most { rate } else { most });
        }
        let diffusion = [per_width, per_height].map(|per_size| 2.0 * vector::peak(per_size.iter().copied()).powi(2));
        advection + diffusivity * (diffusion[0] + diffusion[1])
    }

    /// c ← c − Δt ∇·(u c − κ ∇c).
    fn euler_step(&mut self, diffusivity: f64, dt: f64) {
        let Self { mesh, concentration: c, velocity, flux, divergence, .. } = self;
        for axis in 0..2 {
            let mut faces = mesh.cells();
            let stride = mesh.strides[axis];
            faces[axis].end += 1;
            for (_, row) in mesh.rows(&faces) {
                // The two cells below each face and the two above it.
                let [a, b, y, z] = from_fn(|cell| &c[row.start + cell * stride - 2 * stride..][..row.len()]);
                let u = &velocity[axis][row.clone()];
                let flux = &mut flux[axis][row];
                for i in 0..flux.len() {
                    let (behind, upwind, downwind) = if u[i] > 0.0 { (a[i], b[i], y[i]) } else { (z[i], y[i], b[i]) };
                    flux[i] = u[i] * limited(behind, upwind, downwind);
                }
            }
        }
        for (axis, place, _) in side_faces(mesh).filter(|&(axis, place, length)| length * velocity[axis][place] < 0.0) {
            flux[axis][place] = 0.0;
        }
        if diffusivity > 0.0 {
            mesh.add_gradient(-diffusivity, c, flux);
            flux.iter_mut().for_each(|field| mesh.wrap(field));
        }
        mesh.divergence(flux, divergence);
        mesh.add(&mesh.cells(), c, [(-dt, divergence)]);
        mesh.extend(c);
    }

    /// The Boussinesq acceleration b c on the faces, or nothing without buoyancy. Along a periodic axis its mean is
    /// taken out, as the pressure of a closed box would.
    pub fn acceleration(&self, settings: &DyeSettings) -> Vec<Values> {
        let Some(buoyancy) = settings.buoyancy else { return Vec::new() };
        let mesh = &self.mesh;
        let component = |axis: usize| {
            let mut field = mesh.zeros();
            let c = &self.concentration;
            for face in mesh.rows(&mesh.faces(axis)).flat_map(|(_, row)| row) {
                field[face] = buoyancy[axis] * (c[face] + c[face - mesh.strides[axis]]) / 2.0;
            }
            if mesh.axes[axis].is_periodic {
                mesh.remove_mean(Staggering::of_velocity(axis), &mut field);
            }
            field
        };
        (0..2).map(component).collect()
    }

    /// The integral of the concentration.
    pub fn total(&self) -> f64 {
        self.mesh.integral(CENTRES, &self.mesh.cells(), &self.concentration, |c| c)
    }

    /// The concentration in each cell, with y varying fastest. Checkpoints hold this.
    pub fn values(&self) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.mesh.size());
        self.mesh.rows(&self.mesh.cells()).for_each(|(_, row)| values.extend_from_slice(&self.concentration[row]));
        values
    }

    /// The dye with these [`values`](Self::values), unless they belong to another grid.
    pub fn with_values(domain: &Domain, values: &[f64]) -> Option<Self> {
        if domain.dimension != 2 || values.len() != domain.cells[0] * domain.cells[1] {
            return None;
        }
        let mut dye = Self::new(domain);
        let mut values = values.iter();
        dye.set(|_, old| values.next().copied().unwrap_or(old));
        Some(dye)
    }

    pub fn samples(&self) -> Samples<'_> {
        self.mesh.samples(CENTRES, &self.concentration)
    }
}

/// Each face on a side that is not periodic: its axis, its place in a field, and its length with the sign of the outward normal.
fn side_faces(mesh: &Mesh<2>) -> impl Iterator<Item = (usize, usize, f64)> {
    let sides = (0..4).map(|side| (side / 2, side % 2)).filter(|&(axis, _)| !mesh.axes[axis].is_periodic);
    sides.flat_map(move |(axis, end)| {
        let along = &mesh.axes[1 - axis];
        let first = mesh.axes[axis].side(end) * mesh.strides[axis];
        along.unknowns(Staggering::Centre).map(move |cell| {
            let length = along.extent(Staggering::Centre, cell);
            (axis, first + cell * mesh.strides[1 - axis], if end == 0 { -length } else { length })
        })
    })
}
