//! The velocity's boundary conditions on the sides of the box, and the ghost values that impose them.
//!
//! | Side | Normal component | Tangential components |
//! |---|---|---|
//! | `Given` | Dirichlet | Dirichlet |
//! | `Slip` | Zero | Homogeneous Neumann |
//! | `Outflow` | Convective | Homogeneous Neumann |
//!
//! The normal component has faces on the side itself. The others lie half a cell inside, and need ghost values.

use std::array::from_fn;

use crate::error::{Error, Result};
use crate::input::expr::Expr;
use crate::numerics::grid::axis::{GHOSTS, Staggering};
use crate::numerics::grid::mesh::{Mesh, Region, Values, indices};
use crate::numerics::grid::sides::{Side, Sides};
use crate::text::number;

/// In a box with no outflow side, a net flux of up to this fraction of the gross flux counts as sampling error.
/// The given normal velocities are then corrected, each in proportion to its magnitude.
const IMBALANCE: f64 = 0.02;

/// The velocity of each side, indexed by axis and end: a function of place and time for each component.
/// A side with `None` is at rest.
pub type SideVelocities = [[Option<Vec<Expr>>; 2]; 3];

/// The kind of each side of the box, and the velocities that are given there.
#[derive(Clone)]
pub struct BoundaryConditions {
    pub sides: Sides,
    pub velocities: SideVelocities,
}

/// A cell face that lies on a side of the box, with the normal velocity there.
struct Normal {
    axis: usize,
    /// 0 for the low side of the axis, and 1 for the high side.
    end: usize,
    /// The face's index in a field.
    offset: usize,
    area: f64,
    value: f64,
}

impl Normal {
    /// The sign of the outward normal along the axis.
    fn outward(&self) -> f64 {
        2.0 * self.end as f64 - 1.0
    }

    /// The index in a field of the next face inside the box.
    fn inner<const D: usize>(&self, mesh: &Mesh<D>) -> usize {
        if self.end == 0 { self.offset + mesh.strides[self.axis] } else { self.offset - mesh.strides[self.axis] }
    }
}

/// The Dirichlet values of one tangential component on a [`Side::Given`]. They cover the whole side, ghosts included.
struct Tangent {
    component: usize,
    axis: usize,
    end: usize,
    values: Vec<f64>,
}

/// The velocity's boundary values on all sides at one time.
pub struct SideValues {
    normals: Vec<Normal>,
    tangents: Vec<Tangent>,
}

/// The part of `region` that has `index` along `axis`.
fn layer<const D: usize>(mut region: Region<D>, axis: usize, index: usize) -> Region<D> {
    region[axis] = index..index + 1;
    region
}

/// Every index of the mesh, ghosts included.
fn whole<const D: usize>(mesh: &Mesh<D>) -> Region<D> {
    from_fn(|axis| 0..mesh.axes[axis].padded())
}

/// The index of the cell that lies `depth` cells inside a side, and that of its mirror image outside.
fn mirrored<const D: usize>(mesh: &Mesh<D>, axis: usize, end: usize, depth: usize) -> [usize; 2] {
    let face = mesh.axes[axis].side(end);
    if end == 0 { [face + depth, face - 1 - depth] } else { [face - 1 - depth, face + depth] }
}

impl BoundaryConditions {
    /// The boundary values at `time`, corrected so that the net flux out of the box is zero.
    /// The outflow condition is advanced from `velocity`, which is the flow at `time - dt`.
    pub fn values<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        velocity: &[Values; D],
        time: f64,
        dt: f64,
    ) -> Result<SideValues> {
        let values =
            SideValues { normals: self.normals(mesh, velocity, time, dt)?, tangents: self.tangents(mesh, time) };
        let tangents = values.tangents.iter().flat_map(|tangent| &tangent.values);
        if !tangents.chain(values.normals.iter().map(|face| &face.value)).all(|value| value.is_finite()) {
            let time = number(time);
            return Err(Error::Input(format!(
                "domain.boundary: a velocity is not finite at t = {time}. Check its expression"
            )));
        }
        Ok(values)
    }

    /// The normal velocity on each face of the given and the outflow sides. On a slip side it stays zero.
    fn normals<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        velocity: &[Values; D],
        time: f64,
        dt: f64,
    ) -> Result<Vec<Normal>> {
        let faces = |wanted: Side| {
            let sides = self.sides.bounding().filter(move |&(side, ..)| side == wanted);
            sides.flat_map(|(_, axis, end)| {
                let at = Staggering::of_velocity(axis);
                let face = mesh.axes[axis].side(end);
                indices(layer(mesh.cells(), axis, face)).map(move |index| {
                    let area = mesh.volume(at, index) / mesh.axes[axis].extent(Staggering::Face, face);
                    let given = self.velocities[axis][end].as_ref();
                    let value = given.map_or(0.0, |parts| parts[axis].at_place(mesh.position(at, index), time));
                    Normal { axis, end, offset: mesh.offset(index), area, value }
                })
            })
        };
        let mut given: Vec<_> = faces(Side::Given).collect();
        let mut outflow: Vec<_> = faces(Side::Outflow).collect();
        let leaving = |faces: &[Normal]| faces.iter().map(|face| face.outward() * face.value * face.area).sum::<f64>();
        let net = leaving(&given);
        let opening = outflow.iter().map(|face| face.area).sum::<f64>();
        if outflow.is_empty() && net != 0.0 {
            let gross: f64 = given.iter().map(|face| face.value.abs() * face.area).sum();
            if net.abs() > IMBALANCE * gross {
                return Err(Error::Input(format!(
                    "domain.boundary: at t = {} a net flow of {} enters the box and cannot leave. Make a side \"outflow\"",
                    number(time),
                    number(-net)
                )));
            }
            given.iter_mut().for_each(|face| face.value -= face.outward() * net / gross * face.value.abs());
        }
        // The convective condition ∂u/∂t + c ∂u/∂n = 0, by an upwind step of at most one cell.
        // The speed c is the local outward speed or the mean speed of the outflow, whichever is greater.
        for face in &mut outflow {
            let line = &mesh.axes[face.axis];
            let [here, inner] = [face.offset, face.inner(mesh)].map(|offset| velocity[face.axis][offset]);
            let speed = (-net / opening).max(0.0).max(face.outward() * inner);
            let cells = speed * dt / line.extent(Staggering::Centre, line.side(face.end) - face.end);
            face.value = here + cells.min(1.0) * (inner - here);
        }
        // A uniform correction on the outflow makes the net flux zero, as the pressure's Neumann problem requires.
        let surplus = net + leaving(&outflow);
        outflow.iter_mut().for_each(|face| face.value -= face.outward() * surplus / opening);
        given.extend(outflow);
        Ok(given)
    }

    fn tangents<const D: usize>(&self, mesh: &Mesh<D>, time: f64) -> Vec<Tangent> {
        let mut tangents = Vec::new();
        for (_, axis, end) in self.sides.bounding().filter(|&(side, ..)| side == Side::Given) {
            for component in (0..D).filter(|&component| component != axis) {
                let mut at = Staggering::of_velocity(component);
                let count = mesh.size() / mesh.axes[axis].padded();
                at[axis] = Staggering::Face;
                let values = match self.velocities[axis][end].as_ref().map(|parts| &parts[component]) {
                    None => vec![0.0; count],
                    Some(part) => {
                        let on_side = |index: [usize; D]| {
                            let mut point = mesh.position(at, index);
                            point
                                .iter_mut()
                                .zip(&mesh.axes)
                                .for_each(|(x, line)| *x = x.clamp(line.ends()[0], line.ends()[1]));
                            part.at_place(point, time)
                        };
                        match part.as_constant() {
                            Some(value) => vec![value; count],
                            None => indices(layer(whole(mesh), axis, mesh.axes[axis].side(end))).map(on_side).collect(),
                        }
                    }
                };
                tangents.push(Tangent { component, axis, end, values });
            }
        }
        tangents
    }

    /// Sets the boundary `values` of `velocity`, and fills all of its ghost values.
    pub fn impose<const D: usize>(&self, mesh: &Mesh<D>, values: &SideValues, velocity: &mut [Values; D]) {
        values.set_normals(velocity);
        for (_, axis, end) in self.sides.bounding() {
            let face = mesh.axes[axis].side(end);
            let stride = mesh.strides[axis];
            let field = &mut velocity[axis];
            // The normal component is odd about its value on the side.
            for index in indices(layer(mesh.cells(), axis, face)) {
                let here = mesh.offset(index);
                let outward = stride as isize * (2 * end as isize - 1);
                for depth in 1..=(GHOSTS - end) as isize {
                    field[here.wrapping_add_signed(depth * outward)] =
                        2.0 * field[here] - field[here.wrapping_add_signed(-depth * outward)];
                }
            }
        }
        // A tangential component is odd about its Dirichlet value, and even under a Neumann condition.
        for (component, field) in velocity.iter_mut().enumerate() {
            for (_, axis, end) in self.sides.bounding().filter(|&(_, axis, _)| axis != component) {
                let given = values.tangents.iter().find(|t| (t.component, t.axis, t.end) == (component, axis, end));
                for [inner, ghost] in (0..GHOSTS).map(|depth| mirrored(mesh, axis, end, depth)) {
                    match given {
                        Some(given) => {
                            mesh.set_layer(field, axis, [ghost, inner], |k, inner| 2.0 * given.values[k] - inner)
                        }
                        None => mesh.set_layer(field, axis, [ghost, inner], |_, inner| inner),
                    }
                }
            }
            mesh.wrap(field);
        }
    }
}

impl SideValues {
    /// Sets the normal component of `velocity` on the sides, and leaves its ghost values alone.
    pub fn set_normals(&self, velocity: &mut [Values]) {
        self.normals.iter().for_each(|face| velocity[face.axis][face.offset] = face.value);
    }

    /// Adds `factor` times a change of ∇²u to `out`: the change that follows if these boundary values replace those
    /// that `velocity` has now.
    ///
    /// With `slip` = (Δt, φ), each tangential boundary value gains Δt times the gradient of φ along the side.
    /// That is Kim and Moin's boundary condition for u*.
    pub fn add_viscous_change<const D: usize>(
        &self,
        mesh: &Mesh<D>,
        factor: f64,
        velocity: &[Values; D],
        slip: Option<(f64, &[f64])>,
        out: &mut [Values; D],
    ) {
        for face in &self.normals {
            let line = &mesh.axes[face.axis];
            let weight = line.second_difference(Staggering::Face, face.end, line.side(face.end) + 1 - 2 * face.end);
            out[face.axis][face.inner(mesh)] += factor * weight * (face.value - velocity[face.axis][face.offset]);
        }
        for &Tangent { component, axis, end, ref values } in &self.tangents {
            let [inner, ghost] = mirrored(mesh, axis, end, 0);
            let unknowns = mesh.faces(component);
            let weight = mesh.axes[axis].second_difference(Staggering::Centre, end, inner);
            let u = &velocity[component];
            let on_side = indices(layer(whole(mesh), axis, inner)).zip(values);
            for (index, &given) in on_side.filter(|(index, _)| (0..D).all(|a| unknowns[a].contains(&index[a]))) {
                let here = mesh.offset(index);
                let per_gap = mesh.axes[component].per_extent(Staggering::Face);
                let slip = slip.map_or(0.0, |(dt, potential)| {
                    dt * (potential[here] - potential[here - mesh.strides[component]]) * per_gap[index[component]]
                });
                let beyond = here + ghost * mesh.strides[axis] - inner * mesh.strides[axis];
                out[component][here] += factor * weight * (2.0 * (given + slip) - u[here] - u[beyond]);
            }
        }
    }
}
