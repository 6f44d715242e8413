//! Membranes and tracers in the projection step: half of their move with the old velocity, and half with the new one.

use std::any::Any;

use crate::error::{Error, Result};
use crate::fluid::Step;
use crate::immersed::membrane::Markers;
use crate::immersed::tracers;
use crate::immersed::watch::{Health, Watch};
use crate::numerics::grid::mesh::Values;
use crate::numerics::kernel::{Coupling, GridVelocity};
use crate::numerics::vector::Point;
use crate::observe::snapshot::{Request, Snapshot};
use crate::observe::summary::BodySummary;
use crate::observe::warning::Warning;
use crate::solver::projection::ProjectionSolver;
use crate::solver::projection::context::Context;
use crate::solver::projection::declarations::Declarations;
use crate::solver::projection::phases::{BodyLimits, Phases};
use crate::solver::projection::potential::Potential;
use crate::solver::projection::state::State;
use crate::text::number;

#[derive(Default)]
pub struct MembranePhases<const D: usize> {
    /// The membranes and the tracers.
    markers: Markers<D>,
    /// Couples the markers to the fluid, if the scheme is one for membranes.
    /// Under any other scheme there are no membranes, and the tracers interpolate the grid linearly.
    potential: Option<Potential<D>>,
    watch: Watch,
}

impl<const D: usize> Phases<D> for MembranePhases<D> {
    fn follow_settings(&mut self, context: &mut Context<D>, scene: &Declarations) {
        self.markers.follow(scene.of_kind(), scene.body_origins, scene.step);
        tracers::follow(&mut self.markers.tracers, scene.tracers, scene.tracer_origins, scene.domain);
        self.potential = scene.coupling.map(|(scheme, kernel)| Potential::new(&context.fluid.mesh, scheme, kernel));
        self.follow_flow(context);
        if let Some(potential) = &self.potential {
            self.markers.couple_parcels(&potential.coupling, potential.flow(), scene.domain);
        }
    }

    fn follow_flow(&mut self, context: &mut Context<D>) {
        if let Some(potential) = &mut self.potential {
            let is_forced = context.has_solids();
            potential.follow(&mut context.fluid, is_forced);
        }
    }

    fn grab(&mut self, context: &mut Context<D>, index: usize, marker: usize, target: Point<3>) {
        self.markers.grab(index, marker, target, context.domain.h);
    }

    fn release(&mut self, _: &mut Context<D>) {
        self.markers.release();
    }

    fn check(&self, context: &Context<D>, time: f64, health: Health) -> Result<()> {
        let domain = &context.domain;
        // The potential is still defined a little beyond a side, and IBMAC's leak may take a marker there.
        let has_left = |point: &Point<D>| {
            (0..D).any(|axis| {
                !domain.is_periodic(axis)
                    && (point[axis] - domain.center()[axis]).abs() > domain.size[axis] / 2.0 + domain.h
            })
        };
        match self.markers.bodies.iter().find(|body| body.positions.iter().any(has_left)) {
            // After a jolt the cause may be an instability, which a shorter step would cure.
            Some(body) if health < Health::Jolted => Err(Error::Input(format!(
                "body.{}: the membrane leaves the box at t = {}. Delete it, end sooner, or lengthen the box",
                body.index,
                number(time)
            ))),
            _ => Ok(()),
        }
    }

    fn prepare(&mut self, _: &mut Context<D>, step: &Step) -> Result<()> {
        self.markers.set_stiffness_for_step(step.time + step.dt / 2.0)
    }

    fn begin(&mut self, context: &mut Context<D>, step: &Step) {
        if let Some(potential) = &mut self.potential {
            potential.begin_step(&mut self.markers, &mut context.fluid, step);
        } else {
            for group in &mut self.markers.tracers {
                group.begin_step(&context.fluid.velocity_samples(), step.dt);
            }
        }
    }

    fn finish(&mut self, context: &mut Context<D>, step: &Step) {
        self.follow_flow(context);
        let fluid = &context.fluid;
        if let Some(potential) = &self.potential {
            self.markers.advance(&potential.coupling, potential.flow(), step.dt / 2.0);
        } else {
            for group in &mut self.markers.tracers {
                group.advance(&fluid.velocity_samples(), step.dt / 2.0);
            }
        }
        for point in self.markers.tracers.iter_mut().flat_map(|group| &mut group.positions) {
            for axis in 0..D {
                fluid.boundary.sides.keep_inside(axis, fluid.mesh.axes[axis].ends(), &mut point[axis]);
            }
        }
        self.markers.set_stiffness(step.time + step.dt);
    }

    fn judge(&mut self, context: &Context<D>, step: &Step, courant: f64, health: Health) -> Health {
        // Parcels move whenever the flow has crossed enough cells, so they need the Courant number too.
        self.markers.carry_parcels(courant);
        let h = context.domain.h;
        let of_markers = Health::of_deviation(self.markers.deviation(step.dt) / h);
        self.watch.examine(health.max(of_markers), self.markers.recent_velocities(), step.dt / h)
    }

    fn longest_step(&mut self, context: &mut Context<D>, times: [f64; 2]) -> BodyLimits {
        let Some(potential) = &self.potential else { return BodyLimits::NONE };
        let mobility = potential.mobility(&mut context.fluid, context.method.density, self.markers.positions(), 0.0);
        BodyLimits { stiffness: self.markers.longest_step(mobility, times), ..BodyLimits::NONE }
    }

    fn summarise(&self, _: &Context<D>) -> Vec<(usize, BodySummary)> {
        let Some(potential) = &self.potential else { return Vec::new() };
        self.markers.summaries(&potential.coupling, potential.flow())
    }

    fn draw(&self, _: &Context<D>, request: &Request, snapshot: &mut Snapshot) {
        snapshot.tracers = tracers::pictures(&self.markers.tracers, request.tracers);
        if let Some(potential) = &self.potential {
            self.markers.draw(&potential.coupling, potential.flow(), request, snapshot);
        }
    }

    fn warnings(&self, context: &Context<D>) -> Vec<Warning> {
        self.markers.warnings(context.domain.h).collect()
    }

    /// The force is spread in the conventional way, whatever the scheme.
    fn add_unrecorded_force(&self, context: &Context<D>, force: &mut [Values; D]) {
        if let Some(potential) = &self.potential
            && !self.markers.bodies.is_empty()
        {
            potential.spread_plainly(&self.markers, &context.fluid.mesh, force);
        }
    }

    fn save(&self, _: &Context<D>, state: &mut State) {
        self.markers.save(&mut state.markers);
        state.watch = self.watch;
    }

    fn fits(&self, _: &Context<D>, state: &State) -> bool {
        self.markers.fits(&state.markers)
    }

    fn restore(&mut self, _: &mut Context<D>, state: &State) {
        self.markers.restore(&state.markers);
        self.watch = state.watch;
    }
}

/// The spectral solver has markers too, and a run hands them from one solver to the other.
impl<const D: usize> ProjectionSolver<D> {
    fn membrane_phases(&self) -> &MembranePhases<D> {
        let found = self.bodies.iter().find_map(|kind| (&**kind as &dyn Any).downcast_ref());
        found.expect("every kind is in the list")
    }

    pub fn markers(&self) -> &Markers<D> {
        &self.membrane_phases().markers
    }

    pub fn markers_mut(&mut self) -> &mut Markers<D> {
        let found =
            self.bodies.iter_mut().find_map(|kind| (&mut **kind as &mut dyn Any).downcast_mut::<MembranePhases<D>>());
        &mut found.expect("every kind is in the list").markers
    }

    /// The interpolant that moves the markers, if the scheme is one for membranes.
    pub fn interpolant(&self) -> Option<(&Coupling<D>, GridVelocity<'_, D>)> {
        let potential = self.membrane_phases().potential.as_ref()?;
        Some((&potential.coupling, potential.flow()))
    }
}
