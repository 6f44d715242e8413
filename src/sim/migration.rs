//! Converts the solver's state in a checkpoint of version 1 or 2 to the layout that the engines read.
//!
//! Only the projection solver's state needs converting. Those versions have two layouts for it: [`WithSides`] for a 2D
//! box with boundary conditions, whose fields have one ghost cell, and [`WithParticles`] for a run with particles.

use ndarray::Array2;
use serde::Deserialize;

use crate::immersed::membrane::MarkerState;
use crate::immersed::plate::PlateState;
use crate::immersed::solid::SolidState;
use crate::immersed::watch::Watch;
use crate::numerics::geometry::rigid::Pose;
use crate::numerics::grid::axis::GHOSTS;
use crate::numerics::grid::mesh::{Mesh, indices};
use crate::numerics::vector::{Vector, resized};
use crate::scene::setup::Setup;
use crate::solver::projection::State;

#[derive(Deserialize)]
struct WithSides {
    velocity: [Array2<f64>; 2],
    pressure: Array2<f64>,
    force: [Array2<f64>; 2],
    potential: Array2<f64>,
    advection: [Array2<f64>; 2],
    last_step: Option<f64>,
    bodies: Vec<SolidOrPlate>,
    markers: MarkerState,
    watch: Watch,
}

#[derive(Deserialize)]
enum SolidOrPlate {
    Solid {
        pose: PlanePose,
        velocity: PlanePose,
        load: PlanePose,
        offset: Vector<2>,
        drift: Vector<2>,
        held: Option<(usize, Vector<2>)>,
    },
    Plate {
        displacements: Vec<Vector<2>>,
        load: PlanePose,
    },
}

/// The linear and the angular part.
type PlanePose = (Vector<2>, f64);

#[derive(Deserialize)]
struct WithParticles {
    /// The velocity's components, the force's, and the pressure; then each cloud's positions and velocities.
    lists: Vec<Vec<f64>>,
    markers: MarkerState,
}

/// Converts the `old` state of a run with these settings. Gives `None` if the state is damaged.
pub fn state(setup: &Setup, old: Vec<u8>) -> Option<Vec<u8>> {
    let state = match (setup.method.scheme.for_particles(), setup.domain.dimension) {
        _ if setup.solver.projection().is_none() => return Some(old),
        (None, 2) => with_sides(&setup.domain.mesh(), postcard::from_bytes(&old).ok()?)?,
        (None, _) => return None,
        (Some(_), 2) => with_particles::<2>(&setup.domain.mesh(), postcard::from_bytes(&old).ok()?)?,
        (Some(_), _) => with_particles::<3>(&setup.domain.mesh(), postcard::from_bytes(&old).ok()?)?,
    };
    postcard::to_stdvec(&State { relaxation: setup.step, ..state }).ok()
}

fn with_sides(mesh: &Mesh<2>, old: WithSides) -> Option<State> {
    let shape = mesh.axes.each_ref().map(|axis| axis.cells + 2);
    let padded = |field: &Array2<f64>| {
        let value =
            |index: [usize; 2]| field[[0, 1].map(|axis| (index[axis] + 1).saturating_sub(GHOSTS).min(shape[axis] - 1))];
        if field.shape() != shape {
            return None;
        }
        let mut values: Vec<_> = indices(mesh.axes.each_ref().map(|axis| 0..axis.padded())).map(value).collect();
        mesh.wrap(&mut values);
        Some(values)
    };
    let fields = old.velocity.iter().chain(&old.force).chain(&old.advection).chain([&old.pressure, &old.potential]);
    let lists = fields.map(padded).collect::<Option<_>>()?;
    let mut state =
        State { lists, last_step: old.last_step, markers: old.markers, watch: old.watch, ..State::default() };
    let in_space = |(linear, angular): PlanePose| Pose::in_plane(linear, angular);
    for body in old.bodies {
        match body {
            SolidOrPlate::Solid { pose, velocity, load, offset, drift, held } => state.solids.push(SolidState {
                pose: in_space(pose),
                velocity: in_space(velocity),
                load: in_space(load),
                offset: resized(offset),
                drift: resized(drift),
                held: held.map(|(marker, target)| (marker, resized(target))),
            }),
            SolidOrPlate::Plate { displacements, load } => {
                state.plates.push(PlateState { displacements, load: in_space(load) })
            }
        }
    }
    Some(state)
}

fn with_particles<const D: usize>(
    mesh: &Mesh<D>,
    WithParticles { mut lists, markers }: WithParticles,
) -> Option<State> {
    let old_pressure = lists.get(2 * D).filter(|pressure| pressure.len() == mesh.size())?;
    let mut pressure = mesh.zeros();
    pressure[..mesh.size()].copy_from_slice(old_pressure);
    // This layout lacks the last step's advection. The solver uses only its gradient part, which the pressure balances.
    let mut advection = mesh.vector_zeros();
    mesh.add_gradient(-1.0, &pressure, &mut advection);
    let added = advection.into_iter().chain([pressure]).map(|field| field[..mesh.size()].to_vec());
    lists.splice(2 * D..2 * D, added);
    Some(State { lists, markers, ..State::default() })
}
