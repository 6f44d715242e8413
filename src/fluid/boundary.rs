//! The velocity on the sides of the box, and the ghosts that follow from it.

use std::array::from_fn;

use crate::error::{Error, Result};
use crate::input::expr::Expr;
use crate::numerics::grid::axis::{GHOSTS, Staggering};
use crate::numerics::grid::mesh::{Mesh, Region, Values, indices};
use crate::numerics::grid::sides::{Side, Sides};
use crate::text::number;

/// A mismatch of inflow and outflow up to this fraction is put down to sampling, and spread over the open faces.
const IMBALANCE: f64 = 0.02;

/// For each axis and end, the velocity of that side: a function of place and time for each component. Without one it rests.
pub type SideVelocities = [[Option<Vec<Expr>>; 2]; 3];

#[derive(Clone)]
pub struct BoundaryConditions {
    pub sides: Sides,
    pub velocities: SideVelocities,
}

/// A face on a side, with the velocity across it.
struct Normal {
    axis: usize,
    end: usize,
    offset: usize,
    area: f64,
    value: f64,
}

impl Normal {
    fn outward(&self) -> f64 {
        2.0 * self.end as f64 - 1.0
    }

    /// Where the next face within the box lies in a field.
    fn inner<const D: usize>(&self, mesh: &Mesh<D>) -> usize {
        if self.end == 0 { self.offset + mesh.strides[self.axis] } else { self.offset - mesh.strides[self.axis] }
    }
}

/// One component's velocity along a side that is [`Side::Given`], on a whole layer of indices.
struct Tangent {
    component: usize,
    axis: usize,
    end: usize,
    values: Vec<f64>,
}

/// The velocity on all of the sides at one time.
pub struct SideValues {
    normals: Vec<Normal>,
    tangents: Vec<Tangent>,
}

/// The part of `region` that has `index` along `axis`.
fn layer<const D: usize>(mut region: Region<D>, axis: usize, index: usize) -> Region<D> {
    region[axis] = index..index + 1;
    region
}

fn whole<const D: usize>(mesh: &Mesh<D>) -> Region<D> {
    from_fn(|axis| 0..mesh.axes[axis].padded())
}

/// The index of the cell that lies `depth` cells inside a side, and that of its mirror image outside.
fn mirrored<const D: usize>(mesh: &Mesh<D>, axis: usize, end: usize, depth: usize) -> [usize; 2] {
    let face = mesh.axes[axis].side(end);
    if end == 0 { [face + depth, face - 1 - depth] } else { [face - 1 - depth, face + depth] }
}

impl BoundaryConditions {
    /// The values at `time`, a step of `dt` on from `velocity`. As much leaves the box as enters it.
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
                let (at, face) = (Staggering::of_velocity(axis), mesh.axes[axis].side(end));
                indices(layer(mesh.cells(), axis, face)).map(move |index| {
                    let area = mesh.volume(at, index) / mesh.axes[axis].extent(Staggering::Face, face);
                    let given = self.velocities[axis][end].as_ref();
                    let value = given.map_or(0.0, |parts| parts[axis].at_place(mesh.position(at, index), time));
                    Normal { axis, end, offset: mesh.offset(index), area, value }
                })
            })
        };
        let (mut given, mut outflow): (Vec<_>, Vec<_>) = (faces(Side::Given).collect(), faces(Side::Outflow).collect());
        let leaving = |faces: &[Normal]| faces.iter().map(|face| face.outward() * face.value * face.area).sum::<f64>();
        let (net, opening) = (leaving(&given), outflow.iter().map(|face| face.area).sum::<f64>());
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
        // ∂u/∂t + c ∂u/∂n = 0, where c is the speed of the flow or the mean speed of the outflow, whichever is greater.
        for face in &mut outflow {
            let (line, [here, inner]) =
                (&mesh.axes[face.axis], [face.offset, face.inner(mesh)].map(|offset| velocity[face.axis][offset]));
            let speed = (-net / opening).max(0.0).max(face.outward() * inner);
            let cells = speed * dt / line.extent(Staggering::Centre, line.side(face.end) - face.end);
            face.value = here + cells.min(1.0) * (inner - here);
        }
        let surplus = net + leaving(&outflow);
        outflow.iter_mut().for_each(|face| face.value -= face.outward() * surplus / opening);
        given.extend(outflow);
        Ok(given)
    }

    fn tangents<const D: usize>(&self, mesh: &Mesh<D>, time: f64) -> Vec<Tangent> {
        let mut tangents = Vec::new();
        for (_, axis, end) in self.sides.bounding().filter(|&(side, ..)| side == Side::Given) {
            for component in (0..D).filter(|&component| component != axis) {
                let (mut at, count) = (Staggering::of_velocity(component), mesh.size() / mesh.axes[axis].padded());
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
                        let varying =
                            || indices(layer(whole(mesh), axis, mesh.axes[axis].side(end))).map(on_side).collect();
                        part.as_constant().map_or_else(varying, |value| vec![value; count])
                    }
                };
                tangents.push(Tangent { component, axis, end, values });
            }
        }
        tangents
    }

    /// Gives `velocity` its values on the sides, and fills all of its ghosts.
    pub fn impose<const D: usize>(&self, mesh: &Mesh<D>, values: &SideValues, velocity: &mut [Values; D]) {
        values.set_normals(velocity);
        for (_, axis, end) in self.sides.bounding() {
            let (face, stride, field) = (mesh.axes[axis].side(end), mesh.strides[axis], &mut velocity[axis]);
            // The normal component is odd about its value on the side.
            for index in indices(layer(mesh.cells(), axis, face)) {
                let (here, outward) = (mesh.offset(index), stride as isize * (2 * end as isize - 1));
                for depth in 1..=(GHOSTS - end) as isize {
                    field[here.wrapping_add_signed(depth * outward)] =
                        2.0 * field[here] - field[here.wrapping_add_signed(-depth * outward)];
                }
            }
        }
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
    pub fn set_normals(&self, velocity: &mut [Values]) {
        self.normals.iter().for_each(|face| velocity[face.axis][face.offset] = face.value);
    }

    /// Adds to `out` `factor` times what the Laplacian of `velocity` would gain if the sides took these values.
    /// With `slip`, the tangential ones also gain that factor times the slope of that potential along the side.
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
            let ([inner, ghost], unknowns) = (mirrored(mesh, axis, end, 0), mesh.faces(component));
            let (weight, u) = (mesh.axes[axis].second_difference(Staggering::Centre, end, inner), &velocity[component]);
            let on_side = indices(layer(whole(mesh), axis, inner)).zip(values);
            for (index, &given) in on_side.filter(|(index, _)| (0..D).all(|a| unknowns[a].contains(&index[a]))) {
                let (here, per_gap) = (mesh.offset(index), mesh.axes[component].per_extent(Staggering::Face));
                let slip = slip.map_or(0.0, |(dt, potential)| {
                    dt * (potential[here] - potential[here - mesh.strides[component]]) * per_gap[index[component]]
                });
                let beyond = here + ghost * mesh.strides[axis] - inner * mesh.strides[axis];
                out[component][here] += factor * weight * (2.0 * (given + slip) - u[here] - u[beyond]);
            }
        }
    }
}
