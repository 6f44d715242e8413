//! The checks of bodies and sides that need them built on the grid. The checks are the same at the start of a run and in its middle.

use super::config::Transition;
use super::setup::Setup;
use crate::fluid::BoundaryConditions;
use crate::immersed::kind::{Declared, Immersed};
use crate::immersed::membrane::keys::MembraneSettings;
use crate::immersed::solid::Solid;
use crate::input::reader::{Fault, Read};

impl Transition {
    /// Refuses the new bodies and sides of a run that goes on at `time`, if a run could not start with them.
    pub fn check_at(&self, time: f64) -> Read<()> {
        let setup = &self.config.setup;
        setup.check_new_bodies(&self.bodies, time)?;
        match setup.domain.dimension {
            _ if !self.alters_sides => Ok(()),
            2 => setup.check_sides::<2>(time),
            _ => setup.check_sides::<3>(time),
        }
    }
}

impl Setup {
    /// Refuses velocities on the sides that are not finite at `time`, or that let more fluid in than out.
    fn check_sides<const D: usize>(&self, time: f64) -> Read<()> {
        let Some(settings) = self.solver.projection() else { return Ok(()) };
        let boundary = BoundaryConditions { sides: self.domain.sides(), velocities: settings.side_velocities.clone() };
        let mesh = self.domain.mesh::<D>();
        boundary.values(&mesh, &mesh.vector_zeros(), time, 0.0).map(drop).map_err(|error| {
            let message = error.to_string();
            Fault::at("domain.boundary", message.trim_start_matches("domain.boundary: "))
        })
    }

    /// Refuses a body that joins a run at `time` and that the solver could not feel or measure.
    /// A body is new unless `origins` has an earlier index for it.
    pub fn check_new_bodies(&self, origins: &[Option<usize>], time: f64) -> Read<()> {
        match self.domain.dimension {
            2 => self.check_bodies::<2>(origins, time),
            _ => self.check_bodies::<3>(origins, time),
        }
    }

    fn check_bodies<const D: usize>(&self, origins: &[Option<usize>], time: f64) -> Read<()> {
        let is_new = |index: usize| origins.get(index).is_none_or(Option::is_none);
        let refusal = |index: usize, message: String| Err(Fault::at(&format!("body.{index}"), message));
        if let Some(body) = self.membranes(time).find(|body| is_new(body.index) && encloses_nothing::<D>(body)) {
            return refusal(body.index, "its markers enclose nothing. Check its shape, or use more markers".to_owned());
        }
        for body in self.solids(time).filter(|body| is_new(body.index)) {
            let mut solid = Solid::new(&body);
            if self.domain.contains(&solid.state.pose.linear[..D]) && !solid.is_resolved(&self.domain.mesh::<D>()) {
                let other_remedy = if D == 2 { ", or make it a `line`" } else { "" };
                let message =
                    format!("it is too thin for the grid to feel. Make it at least a cell wide{other_remedy}");
                return refusal(body.index, message);
            }
        }
        Ok(())
    }
}

/// Whether a closed membrane has no area or volume against which a change could be measured.
fn encloses_nothing<const D: usize>(body: &Declared<MembraneSettings>) -> bool {
    let (shell, _) = body.geometry.build::<D>();
    shell.topology.is_closed() && !shell.topology.signed_volume(&shell.points).is_normal()
}
