//! The check that solids leave the fluid that enters the box a way out of it.

use super::forcing::Solids;
use crate::numerics::geometry::rigid::RigidVelocity;
use crate::numerics::grid::axis::Staggering;
use crate::numerics::grid::mesh::{Values, indices};
use crate::observe::warning::{Doubt, Warning};

/// The part of the inflow that may end at a solid without a warning.
const TOLERATED: f64 = 0.1;

impl<const D: usize> Solids<D> {
    /// A warning if solids at rest block the inflow. The fluid then passes through them, and their force grows as 1/Δt.
    pub fn warning_of_sealing(&self, velocity: &[Values]) -> Option<Warning> {
        if self.bodies.is_empty() || self.mesh.is_periodic() {
            return None;
        }
        let inflows = || indices(self.mesh.cells()).map(|cell| self.inflow(cell, velocity));
        let total: f64 = inflows().map(|inflow| inflow.max(0.0)).sum();
        let blocked = if total > 0.0 { self.largest_net_inflow(velocity) / total } else { 0.0 };
        if blocked > TOLERATED {
            Some(Warning {
                doubt: Doubt::Sealed,
                message: format!(
                    "body: solids leave {:.0} % of the inflow no way out, so it passes through them and their forces mean \
                     nothing. Leave a gap of two cells or more, and give no inflow where a solid covers the side",
                    100.0 * blocked
                ),
            })
        } else {
            None
        }
    }

    /// The volume flux into a cell through the sides of the box.
    fn inflow(&self, cell: [usize; D], velocity: &[Values]) -> f64 {
        let through = |axis: usize| {
            let line = &self.mesh.axes[axis];
            let cells = self.mesh.cells()[axis].clone();
            let area = || self.mesh.volume(Staggering::of_cells(), cell) / line.extent(Staggering::Centre, cell[axis]);
            let face = |shift: usize| velocity[axis][self.mesh.offset(cell) + shift];
            match cell[axis] {
                _ if line.is_periodic => 0.0,
                index if index == cells.start => area() * face(0),
                index if index + 1 == cells.end => -area() * face(self.mesh.strides[axis]),
                _ => 0.0,
            }
        };
        (0..D).map(through).sum()
    }

    /// The largest net flux, in or out, of any region of cells that are joined by open faces.
    fn largest_net_inflow(&self, velocity: &[Values]) -> f64 {
        let mesh = &self.mesh;
        let cells = self.mesh.cells();
        let mut solid_fraction = mesh.vector_zeros();
        let at_rest = self.bodies.iter().filter(|solid| solid.state.velocity == RigidVelocity::default());
        at_rest.flat_map(|solid| &solid.cover).for_each(|face| solid_fraction[face.axis][face.offset] += face.share);

        let mut is_reached = vec![false; mesh.size()];
        let mut largest = 0.0f64;
        for first in indices(cells.clone()) {
            let mut pending = vec![first];
            let mut net = 0.0;
            while let Some(cell) = pending.pop() {
                if std::mem::replace(&mut is_reached[mesh.offset(cell)], true) {
                    continue;
                }
                net += self.inflow(cell, velocity);
                for (axis, is_upward) in (0..D).flat_map(|axis| [(axis, false), (axis, true)]) {
                    let range = &cells[axis];
                    let mut next = cell;
                    let last = if is_upward { range.end - 1 } else { range.start };
                    let wrapped = if is_upward { range.start } else { range.end - 1 };
                    next[axis] = match cell[axis] {
                        index if index != last => index + 2 * usize::from(is_upward) - 1,
                        _ if mesh.axes[axis].is_periodic => wrapped,
                        _ => continue,
                    };
                    // A face has the index of the cell above it.
                    if solid_fraction[axis][mesh.offset(if is_upward { next } else { cell })] < 0.5 {
                        pending.push(next);
                    }
                }
            }
            largest = largest.max(f64::abs(net));
        }
        largest
    }
}
