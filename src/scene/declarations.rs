//! A scene's bodies and tracers, in the form that the projection solver takes them.

use super::setup::Setup;
use crate::solver::projection::Declarations;

impl Setup {
    /// The bodies and tracers at `time`. The origins give the index that each had before a change, if it had one.
    pub fn declarations<'a>(
        &'a self,
        time: f64,
        body_origins: &'a [Option<usize>],
        tracer_origins: &'a [Option<usize>],
    ) -> Declarations<'a> {
        Declarations {
            bodies: self.bodies.iter().map(|body| (&body.geometry, body.role.settings())).collect(),
            tracers: &self.tracers,
            body_origins,
            tracer_origins,
            coupling: self.method.scheme.for_membranes().zip(self.method.kernel),
            spreading: self.solver.projection().and_then(|settings| settings.spreading),
            domain: &self.domain,
            time,
            step: self.step,
        }
    }
}
