//! A cloud's summary and its picture.

use super::Cloud;
use crate::fluid::Fluid;
use crate::numerics::vector::{self, in_space, norm};
use crate::observe::snapshot::{CloudPicture, Request, Snapshot};
use crate::observe::summary::BodySummary;

impl<const D: usize> Cloud<D> {
    pub fn summary(&self, fluid: &Fluid<D>) -> BodySummary {
        let slip = vector::sum(&self.slips_in(&fluid.mesh, &fluid.velocity));
        BodySummary {
            center: vector::mean(&self.positions).to_vec(),
            velocity: vector::mean(&self.velocities).to_vec(),
            force: Some((self.properties.mass * self.properties.drag * slip).to_vec()),
            ..BodySummary::default()
        }
    }

    pub fn draw(&self, fluid: &Fluid<D>, request: &Request, snapshot: &mut Snapshot) {
        snapshot.readout = snapshot.readout.or(Some(("cloud's speed", norm(vector::mean(&self.velocities)))));
        snapshot.clouds.push(CloudPicture {
            index: self.index,
            points: in_space(&self.positions),
            velocities: if request.velocities { in_space(&self.velocities) } else { Vec::new() },
            slips: self.slips_in(&fluid.mesh, &fluid.velocity).into_iter().map(norm).collect(),
        });
    }
}
