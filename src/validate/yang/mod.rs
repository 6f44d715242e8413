//! Projection methods and direct forcing, after Yang's slides.

pub mod bodies;
pub mod cylinder;
pub mod projection;
pub mod solid_edge;
pub mod spinning_disk;

use crate::numerics::grid::axis::Staggering;
use crate::numerics::vector::Vector;
use crate::sim::Simulation;

/// The slides' names for direct forcing with no, one and two corrections.
const METHODS: [&str; 3] = ["P", "PC", "PCC"];

/// Points, each with a value.
type Samples = Vec<(Vector<3>, f64)>;

/// One velocity component on its faces within a unit box of `cells` a side.
fn on_faces(run: &Simulation, cells: usize, axis: usize) -> Samples {
    let place =
        |index: usize, along: usize| (index as f64 + Staggering::of_velocity::<2>(axis)[along].offset()) / cells as f64;
    let faces: Vec<_> =
        (0..cells * cells).map(|face| Vector([place(face / cells, 0), place(face % cells, 1), 0.0])).collect();
    faces.iter().copied().zip(run.velocity_at(&faces).into_iter().map(|velocity| velocity[axis])).collect()
}

/// The time, and the force on each body.
fn forces(run: &Simulation) -> (f64, Vec<Vector<2>>) {
    (
        run.time(),
        run.summary()
            .bodies
            .iter()
            .map(|body| body.force.as_deref().map_or(Vector([f64::NAN; 2]), crate::numerics::vector::resized))
            .collect(),
    )
}
