//! The window's choices that depend on a scene's method. They are made here, so that its panels need not know one.

use crate::immersed::kind::BodyKind;
use crate::scene::config::Config;
use crate::scene::setup::Setup;
use crate::scene::solver::SolverSettings;
use crate::solver::layers::keys::Problem;

/// The headings under which the gallery lists the scenes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumIter)]
pub enum SceneGroup {
    #[strum(to_string = "Membranes in 2D")]
    Curves,
    #[strum(to_string = "Membranes in 3D")]
    Surfaces,
    #[strum(to_string = "Walls and solids")]
    Walls,
    #[strum(to_string = "Immersed layers")]
    Layers,
    Particles,
}

impl SceneGroup {
    pub fn of(setup: &Setup) -> Self {
        match setup.solver {
            _ if setup.method.scheme.for_particles().is_some() => Self::Particles,
            _ if setup.domain.dimension == 3 && setup.method.scheme.for_membranes().is_some() => Self::Surfaces,
            SolverSettings::Spectral(_) => Self::Curves,
            SolverSettings::Projection(_) => Self::Walls,
            SolverSettings::Layers(_) => Self::Layers,
        }
    }
}

impl Setup {
    /// Whether there is a velocity to carry tracers: that of a flow, or the one that a transport problem prescribes.
    pub fn can_carry_tracers(&self) -> bool {
        self.is_flow() || matches!(self.solver.problem(), Some(Problem::Transport { velocity: Some(_), .. }))
    }

    /// Whether each marker imposes a constraint, as in immersed layers. Such markers are spaced more widely.
    pub fn has_markers_as_constraints(&self) -> bool {
        self.solver.problem().is_some()
    }
}

impl Config {
    /// The bodies whose markers take part in the run, and can be spaced anew.
    pub fn sampled_bodies(&self) -> impl Iterator<Item = usize> {
        let setup = &self.setup;
        let takes_part =
            |&body: &usize| setup.bodies[body].role.kind() == BodyKind::Membrane || setup.has_markers_as_constraints();
        self.resamplable().filter(takes_part)
    }

    /// The key by which the flow is edited: the free stream if there is one, and otherwise the initial velocity.
    pub fn flow_key(&self) -> &'static str {
        // Without a free stream of its own, an unbounded flow takes its initial velocity for one.
        let has_stream = self.value("fluid.free_stream").is_some()
            || self.setup.solver.problem().is_some() && self.setup.velocity.is_empty();
        if has_stream { "fluid.free_stream" } else { "fluid.velocity" }
    }
}
