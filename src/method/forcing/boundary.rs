//! What happens at the sides of the box.

use ndarray::Axis;

use super::World;
use crate::elliptic::End;
use crate::error::{Error, Result};
use crate::grid::mesh::{Mesh, Place, Values};
use crate::text::number;

/// A mismatch of inflow and outflow up to this fraction is put down to sampling, and spread over the open faces.
const IMBALANCE: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Periodic,
    /// A wall, a moving wall or an inflow: the velocity is given.
    Given,
    Slip,
    /// The flow carries its own normal velocity out, and has no shear there.
    Outflow,
}

/// For each axis, its low and its high side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sides(pub [[Side; 2]; 2]);

/// For each component, its given value on the low and the high side that it runs along.
pub type Tangents = [[Vec<f64>; 2]; 2];

/// The index that is `across` along `axis` and `along` along the other.
fn at(axis: usize, across: usize, along: usize) -> [usize; 2] {
    if axis == 0 { [across, along] } else { [along, across] }
}

impl Sides {
    /// The conditions on a change of the velocity along each side.
    pub fn ends(&self) -> [[End; 2]; 2] {
        self.0.map(|sides| sides.map(|side| if side == Side::Given { End::Fixed } else { End::Free }))
    }

    /// Each side that is not periodic: its axis, which end it is, and the index of its faces.
    fn each(&self, mesh: &Mesh) -> impl Iterator<Item = (Side, usize, usize, usize)> {
        let all = [(0, 0), (0, 1), (1, 0), (1, 1)]
            .map(|(axis, end)| (self.0[axis][end], axis, end, 1 + end * mesh.0[axis].cells));
        all.into_iter().filter(|&(side, ..)| side != Side::Periodic)
    }

    /// Sets the normal velocity on the sides for `time`, a step of `dt` on, so that as much leaves as enters.
    pub fn set_normals(
        &self,
        mesh: &Mesh,
        world: &dyn World,
        time: f64,
        dt: f64,
        velocity: &mut [Values; 2],
    ) -> Result<()> {
        let faces = |wanted: Side| {
            self.each(mesh).filter(move |&(side, ..)| side == wanted).flat_map(|(_, axis, end, face)| {
                let (outward, ruler) = (2.0 * end as f64 - 1.0, &mesh.0[1 - axis]);
                (1..=ruler.cells)
                    .map(move |cell| (axis, end, at(axis, face, cell), outward, ruler.extent(Place::Centre, cell)))
            })
        };
        let (mut net, mut gross) = (0.0, 0.0);
        for (axis, end, index, outward, width) in faces(Side::Given) {
            let value = world.side_velocity(axis, end, mesh.position(Place::of_component(axis), index), time)[axis];
            (velocity[axis][index], net, gross) = (value, net + outward * value * width, gross + value.abs() * width);
        }
        let opening: f64 = faces(Side::Outflow).map(|(.., width)| width).sum();
        if !gross.is_finite() {
            return Err(Error::Input(format!(
                "domain.boundary: a velocity is not finite at t = {}. Check its expression",
                number(time)
            )));
        }
        if opening == 0.0 {
            if net.abs() > IMBALANCE * gross {
                return Err(Error::Input(format!(
                    "domain.boundary: at t = {} a net flow of {} enters the box and cannot leave. Make a side \"outflow\"",
                    number(time),
                    number(-net)
                )));
            }
            for (axis, _, index, outward, _) in faces(Side::Given).filter(|_| net != 0.0) {
                velocity[axis][index] -= outward * net / gross * velocity[axis][index].abs();
            }
            return Ok(());
        }
        let mean_speed = (-net / opening).max(0.0);
        for (axis, end, index, outward, width) in faces(Side::Outflow) {
            let inner = at(axis, index[axis] + 1 - 2 * end, index[1 - axis]);
            let speed = mean_speed.max(outward * velocity[axis][inner]);
            let cells = speed * dt * mesh.0[axis].per_width[index[axis] - end];
            velocity[axis][index] += cells.min(1.0) * (velocity[axis][inner] - velocity[axis][index]);
            net += outward * velocity[axis][index] * width;
        }
        for (axis, _, index, outward, _) in faces(Side::Outflow) {
            velocity[axis][index] -= outward * net / opening;
        }
        Ok(())
    }

    /// The velocity along each side at `time`, plus `slip` times the slope of `potential` along it.
    pub fn tangents(&self, mesh: &Mesh, world: &dyn World, time: f64, (slip, potential): (f64, &Values)) -> Tangents {
        let mut tangents = Tangents::default();
        for (_, across, end, face) in self.each(mesh).filter(|&(side, ..)| side == Side::Given) {
            let (along, cell) = (1 - across, face - end);
            let value = |index: usize| {
                let given =
                    world.side_velocity(across, end, mesh.position(Place::NODES, at(across, face, index)), time)[along];
                let rise = potential[at(across, cell, index)] - potential[at(across, cell, index.saturating_sub(1))];
                given + slip * rise * mesh.0[along].per_gap[index]
            };
            tangents[along][end] = (0..mesh.0[along].cells + 2).map(value).collect();
        }
        tangents
    }

    pub fn fill_ghosts(&self, mesh: &Mesh, tangents: &Tangents, velocity: &mut [Values; 2]) {
        for (component, field) in velocity.iter_mut().enumerate() {
            for axis in [component, 1 - component] {
                let cells = mesh.0[axis].cells;
                for (index, mut line) in field.lanes_mut(Axis(axis)).into_iter().enumerate() {
                    for (end, ghost, inner, opposite) in [(0, 0, 1, cells), (1, cells + 1, cells, 1)] {
                        line[ghost] = match self.0[axis][end] {
                            Side::Periodic => line[opposite],
                            _ if axis == component => continue,
                            Side::Given => 2.0 * tangents[component][end][index] - line[inner],
                            Side::Slip | Side::Outflow => line[inner],
                        };
                    }
                }
            }
        }
    }

    /// Along each periodic axis, makes the last face the same as the first.
    pub fn wrap_faces(&self, mesh: &Mesh, field: &mut [Values; 2]) {
        for (axis, field) in field.iter_mut().enumerate().filter(|&(axis, _)| self.0[axis][0] == Side::Periodic) {
            for mut line in field.lanes_mut(Axis(axis)) {
                line[mesh.0[axis].cells + 1] = line[1];
            }
        }
    }
}
