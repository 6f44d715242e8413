//! A plate's summary and its picture.

use super::Plate;
use crate::numerics::geometry::Topology;
use crate::numerics::grid::samples::{Samples, vector_at};
use crate::numerics::vector::{self, Point, in_space, resized};
use crate::observe::snapshot::{BodyPicture, Look, Snapshot};
use crate::observe::summary::BodySummary;

impl Plate {
    fn deflection(&self) -> f64 {
        vector::peak(self.state.displacements.iter().map(|&moved| vector::norm(moved)))
    }

    /// The plate's summary, in a fluid that has this `velocity`.
    pub fn summary(&self, velocity: &[Samples]) -> BodySummary {
        let nodes = self.positions();
        BodySummary {
            center: vector::mean(&nodes).to_vec(),
            velocity: vector::mean(&nodes.iter().map(|&node| vector_at(velocity, node)).collect::<Vec<_>>()).to_vec(),
            elastic_energy: Some(self.elements.forces(&self.state.displacements).1),
            deflection: Some(self.deflection()),
            force: Some(self.state.load.linear[..2].to_vec()),
            moment: Some(self.state.load.about_z()),
            ..BodySummary::default()
        }
    }

    pub fn draw(&self, snapshot: &mut Snapshot) {
        let nodes = self.positions();
        let [columns, rows] = self.elements.counts;
        let up = (0..columns).flat_map(|i| (1..rows).map(move |j| [i * rows + j - 1, i * rows + j]));
        let across = (0..rows).flat_map(|j| (1..columns).map(move |i| [(i - 1) * rows + j, i * rows + j]));
        // The nodes around the plate's edge, anticlockwise.
        let low = (0..columns - 1).map(|column| column * rows).chain((columns - 1) * rows..columns * rows - 1);
        let rim = low.clone().chain(low.map(|node| columns * rows - 1 - node));
        let around = |points: &[Point<2>]| rim.clone().map(|node| points[node]).collect::<Vec<_>>();
        let start = in_space(&around(&self.elements.rest)).into();
        snapshot.readout = snapshot.readout.or(Some(("deflection", self.deflection())));
        snapshot.bodies.push(BodyPicture {
            lines: up.chain(across).map(|ends| ends.map(|node| resized(nodes[node]))).collect(),
            ..BodyPicture::new(self.index, Look::Solid, Topology::Ring, &around(&nodes), start)
        });
    }
}
