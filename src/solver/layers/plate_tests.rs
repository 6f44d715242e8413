//! A flat plate of width 1 and no thickness, against potential flow and a published drag.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::*;
use crate::numerics::geometry::rigid::{RigidLoad, RigidVelocity};
use crate::numerics::grid::Grid;
use crate::numerics::kernel::Kernel;
use crate::numerics::vector::{Point, Vector};

/// The plate along y about the origin, with points 1.5 cells apart.
fn plate(grid: &Grid<2>) -> Curve {
    Curve::sample_open(|s| Vector([0.0, s / TAU - 0.5]), (1.0 / (1.5 * grid.h)).round() as usize, Vector::ZERO)
}

fn walls(interface: &Arc<Interface>, motion: RigidVelocity, free_stream: Point<2>) -> Walls {
    let velocities: Vec<_> = interface.curves[0].arms().map(|arm| motion.at(arm)).collect();
    let values = velocities.iter().map(|&wall| TwoSided { inside: wall, outside: wall });
    Walls { boundary: DirichletData::new(interface.clone(), values), velocities, free_stream }
}

/// The force and moment per density after `steps` steps of `dt`, with the walls as a function of time.
fn load(walls: impl Fn(f64) -> Walls, viscosity: f64, dt: f64, steps: u32) -> RigidLoad {
    let start = walls(0.0);
    let mut flow = VorticitySolver::new(Field::zeros(Site::Node.shape(&start.boundary.interface.grid)), start);
    flow.project().unwrap();
    for step in 0..steps {
        flow.step([0.5, 1.0].map(|part| walls((f64::from(step) + part) * dt)), viscosity, dt).unwrap();
    }
    let loads = flow.walls().boundary.interface.curves[0].arms().zip(flow.forces());
    loads.map(|(arm, force)| RigidLoad::of_force(arm, force)).sum()
}

/// What a quantity of first order tends to, from its values with `per_width` cells across the plate and twice as many.
fn limit(per_width: usize, read: impl Fn(usize) -> f64) -> f64 {
    let [coarse, fine] = [per_width, 2 * per_width].map(read);
    2.0 * fine - coarse
}

#[test]
fn a_driven_plate_has_the_added_mass_and_inertia_of_potential_flow() {
    let resistance = |acceleration: RigidVelocity, per_width: usize| {
        let grid = Grid { origin: Vector([-0.75; 2]), cells: [3 * per_width / 2; 2], h: 1.0 / per_width as f64 };
        let at = |time: f64| {
            let [pose, motion] = [time * time / 2.0, time].map(|factor| factor * acceleration);
            let interface = Interface::new(grid, Kernel::Yang3, vec![plate(&grid).placed(pose)]).unwrap();
            walls(&Arc::new(interface), motion, Vector::ZERO)
        };
        load(at, 0.0, 1e-3, 2)
    };
    // For a half-width a, they are π a² and π a⁴ / 8.
    let mass = limit(48, |cells| resistance(RigidVelocity::in_plane(Vector([-1.0, 0.0]), 0.0), cells).linear[0]);
    let inertia = limit(48, |cells| resistance(RigidVelocity::in_plane(Vector::ZERO, -1.0), cells).about_z());
    assert!((mass / (PI / 4.0) - 1.0).abs() < 0.01 && (inertia / (PI / 128.0) - 1.0).abs() < 0.02, "{mass} {inertia}");
}

/// Dennis, Qiang, Coutanceau and Launay, J. Fluid Mech. 248 (1993), give a drag coefficient of 2.09 at Re = 20.
/// This box cuts the wake off after 14 widths, which raises the drag by about 2 %.
#[test]
fn a_plate_across_a_stream_has_the_published_drag() {
    let grid = Grid { origin: Vector([-1.5, -3.0]), cells: [192, 72], h: 1.0 / 12.0 };
    let interface = Arc::new(Interface::new(grid, Kernel::Yang3, vec![plate(&grid)]).unwrap());
    let load = load(|_| walls(&interface, RigidVelocity::default(), Vector([1.0, 0.0])), 0.05, grid.h, 360);
    assert!(load.linear[1].abs() < 1e-9 && load.about_z().abs() < 1e-9, "it is symmetric: {load:?}");
    assert!((2.0 * load.linear[0] / 2.09 - 1.0).abs() < 0.05, "{load:?}");
}

#[test]
fn a_plate_has_no_inside() {
    let grid = Grid { origin: Vector([-1.0; 2]), cells: [40; 2], h: 0.05 };
    let arc = Curve::sample_open(|s| Vector([0.5 * (0.8 * s).cos(), 0.5 * (0.8 * s).sin()]), 33, Vector::ZERO);
    assert!(arc.area() == 0.0 && !arc.contains(Vector::ZERO) && GeometryError::check_shape(0, &arc, grid.h).is_ok());
    let mask = Interface::new(grid, Kernel::Yang3, vec![arc])
        .unwrap()
        .mask(&mut crate::numerics::elliptic::Unbounded::new(grid.cells, grid.h));
    assert!(mask.iter().all(|&value| value == 0.0));
}
