//! The values of `coupling.scheme`.

use crate::immersed::cloud::projected_force::BlobSum;
use crate::named::named;
use crate::numerics::kernel::{Kernel, Scheme};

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

impl SchemeName {
    /// The coupling, if this is a scheme for membranes.
    pub fn for_membranes(self) -> Option<Scheme> {
        match self {
            Self::Dfib => Some(Scheme::Dfib),
            Self::Ibmac => Some(Scheme::Ibmac),
            Self::Composite => Some(Scheme::Composite),
            Self::Collocated => Some(Scheme::Collocated),
            Self::Modified => Some(Scheme::Modified),
            _ => None,
        }
    }

    /// The way to the projected force, if this is a scheme for particles.
    pub fn for_particles(self) -> Option<BlobSum> {
        match self {
            Self::BlobGrid => Some(BlobSum::Grid),
            Self::BlobDirect => Some(BlobSum::Direct),
            Self::BlobLocal => Some(BlobSum::Local),
            _ => None,
        }
    }

    pub fn is_unbounded(self) -> bool {
        matches!(self, Self::Layers | Self::Ibpm)
    }

    /// The kernel that is used when a scene names none, unless the scheme takes none.
    pub fn usual_kernel(self) -> Option<Kernel> {
        self.for_membranes().map(Scheme::usual_kernel).or(self.is_unbounded().then_some(Kernel::Yang3))
    }

    /// Why this scheme cannot use `kernel`, if it cannot.
    pub fn refuses(self, kernel: Kernel) -> Option<String> {
        self.for_membranes()?.refuses(kernel)
    }
}
