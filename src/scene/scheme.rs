//! The values of `coupling.scheme`, and the one place that decodes them. See `docs/how-to/add-a-scheme.md`.

use crate::immersed::cloud::projected_force::BlobSum;
use crate::immersed::kind::BodyKind;
use crate::named::named;
use crate::numerics::kernel::{Kernel, Scheme};

/// The kernel of the layers solver, when a scene names none.
pub const LAYERS_KERNEL: Kernel = Kernel::Yang3;

named! {
    /// How the membranes and the fluid act on each other or, in a scene without membranes, how its other bodies do.
    SchemeName {
        /// Interpolates a vector potential and takes its curl, so the markers' velocity has no divergence
        #[strum(message = "DFIB")]
        Dfib,
        /// Interpolates each component of the staggered velocity with the same kernel
        #[strum(message = "IBMAC")]
        Ibmac,
        /// A B-spline along each component and the next lower one across it: local, and free of divergence
        #[strum(message = "Composite")]
        Composite,
        /// The original method, with all of the velocity at the cell centres
        #[strum(message = "Collocated")]
        Collocated,
        /// Collocated, with Peskin and Printz's divergence, which is tuned to the kernel
        #[strum(message = "Modified")]
        Modified,
        /// A virtual force makes the fluid inside each solid move with it
        #[strum(message = "Direct forcing")]
        Forcing,
        /// Gives each side of a curve its own solution, by a double layer that carries the jump
        #[strum(message = "Layers")]
        Layers,
        /// The immersed boundary projection method: one condition holds on both sides of a curve
        #[strum(message = "IBPM")]
        Ibpm,
        /// Samples each particle's blob of force on the grid, then projects it
        #[strum(message = "Blob: grid")]
        BlobGrid,
        /// Sums each blob's exact projection over every cell
        #[strum(message = "Blob: direct")]
        BlobDirect,
        /// Sums that only near each particle, and one Poisson solve does the rest
        #[strum(message = "Blob: local")]
        BlobLocal,
    }
}

/// The four things that `coupling.scheme` chooses.
#[derive(Clone, Copy, Debug)]
pub struct Meaning {
    /// How membranes are coupled to the fluid. Without it, the scene can have no membranes.
    pub membranes: Option<Scheme>,
    /// How the particles' blobs of force are summed. Without it, `coupling.blobs` decides.
    pub blob_sum: Option<BlobSum>,
    pub solver: SolverChoice,
    /// The kind of a body whose own keys imply none. The layers solver does not use kinds.
    pub plain_kind: BodyKind,
}

/// The solver that a scheme asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverChoice {
    /// The spectral solver if the rest of the scene allows it, and otherwise the projection solver.
    SpectralIfPossible,
    Projection,
    /// Immersed layers, on an unbounded grid.
    Layers(CurveSides),
}

/// How the layers solver treats the two sides of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CurveSides {
    /// Each side has its own boundary condition, and a double layer carries the jump.
    Separate,
    /// One boundary condition holds on both sides.
    Alike,
}

impl SchemeName {
    pub fn meaning(self) -> Meaning {
        let solids = |solver| Meaning { membranes: None, blob_sum: None, solver, plain_kind: BodyKind::Solid };
        let particles = |sum| Meaning { blob_sum: Some(sum), ..solids(SolverChoice::Projection) };
        let membranes = |scheme| Meaning {
            membranes: Some(scheme),
            blob_sum: None,
            solver: SolverChoice::SpectralIfPossible,
            plain_kind: BodyKind::Membrane,
        };
        match self {
            Self::Dfib => membranes(Scheme::Dfib),
            Self::Ibmac => membranes(Scheme::Ibmac),
            Self::Composite => membranes(Scheme::Composite),
            Self::Collocated => membranes(Scheme::Collocated),
            Self::Modified => membranes(Scheme::Modified),
            Self::Forcing => solids(SolverChoice::Projection),
            Self::Layers => solids(SolverChoice::Layers(CurveSides::Separate)),
            Self::Ibpm => solids(SolverChoice::Layers(CurveSides::Alike)),
            Self::BlobGrid => particles(BlobSum::Grid),
            Self::BlobDirect => particles(BlobSum::Direct),
            Self::BlobLocal => particles(BlobSum::Local),
        }
    }

    /// The coupling, if this is a scheme for membranes.
    pub fn for_membranes(self) -> Option<Scheme> {
        self.meaning().membranes
    }

    /// The sum of blobs, if this is a scheme for particles.
    pub fn for_particles(self) -> Option<BlobSum> {
        self.meaning().blob_sum
    }

    /// How a curve's sides are treated, if this is a scheme for the layers solver.
    pub fn for_layers(self) -> Option<CurveSides> {
        match self.meaning().solver {
            SolverChoice::Layers(sides) => Some(sides),
            SolverChoice::SpectralIfPossible | SolverChoice::Projection => None,
        }
    }

    pub fn is_unbounded(self) -> bool {
        self.for_layers().is_some()
    }

    /// Whether this scheme chooses direct forcing alone: the projection solver, with nothing for membranes or
    /// particles.
    pub fn is_direct_forcing(self) -> bool {
        let Meaning { membranes, blob_sum, solver, .. } = self.meaning();
        solver == SolverChoice::Projection && membranes.is_none() && blob_sum.is_none()
    }

    /// The kernel that is used when a scene names none, unless the scheme takes none.
    pub fn usual_kernel(self) -> Option<Kernel> {
        if self.is_unbounded() { Some(LAYERS_KERNEL) } else { self.for_membranes().map(Scheme::usual_kernel) }
    }

    /// Why this scheme cannot use `kernel`, if it cannot.
    pub fn refuses(self, kernel: Kernel) -> Option<String> {
        self.for_membranes()?.refuses(kernel)
    }
}
