//! The coupling schemes for membranes, and all that sets them apart. See `docs/how-to/add-a-scheme.md`.
//!
//! Solvers ask a scheme for these properties, and do not compare it with a name.

use super::kernels::Kernel;

/// How markers and grid exchange force and velocity. See the module [`super::coupling`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub enum Scheme {
    Dfib,
    Ibmac,
    Composite,
    Collocated,
    /// Collocated, with Peskin and Printz's divergence.
    Modified,
}

/// Which grid values a marker's velocity is a weighted sum of.
#[derive(Clone, Copy, Debug)]
pub enum Interpolation {
    /// The vector potential, whose interpolant is then differentiated.
    Potential,
    /// The staggered velocity, on the faces.
    Faces,
    /// The collocated velocity, at the cell centres.
    Centres,
}

/// The divergence that the fluid solver makes zero.
#[derive(Clone, Copy, Debug)]
pub enum Divergence {
    /// Centred differences, on a staggered or a collocated grid.
    Centred,
    /// The mean over a cell of the interpolant's divergence, after Peskin and Printz. Only for a collocated grid.
    OfInterpolant,
}

impl Scheme {
    #[inline(always)]
    pub fn interpolation(self) -> Interpolation {
        match self {
            Self::Dfib => Interpolation::Potential,
            Self::Ibmac | Self::Composite => Interpolation::Faces,
            Self::Collocated | Self::Modified => Interpolation::Centres,
        }
    }

    pub(super) fn divergence(self) -> Divergence {
        match self {
            Self::Dfib | Self::Ibmac | Self::Composite | Self::Collocated => Divergence::Centred,
            Self::Modified => Divergence::OfInterpolant,
        }
    }

    /// The kernel on the cell centres, if `kernel` is the one on the nodes.
    pub(super) fn centre_kernel(self, kernel: Kernel) -> Kernel {
        match self {
            Self::Dfib | Self::Ibmac | Self::Collocated | Self::Modified => kernel,
            Self::Composite => kernel.lower_bspline().unwrap_or(kernel),
        }
    }

    /// Whether the interpolated velocity has no divergence at any point.
    pub fn is_divergence_free(self) -> bool {
        match self {
            Self::Dfib | Self::Composite => true,
            Self::Ibmac | Self::Collocated | Self::Modified => false,
        }
    }

    /// The kernel that is used when a scene names none.
    pub fn usual_kernel(self) -> Kernel {
        match self {
            Self::Dfib | Self::Ibmac => Kernel::Gauss6,
            Self::Composite => Kernel::Bspline4,
            Self::Collocated => Kernel::Peskin4,
            Self::Modified => Kernel::Cosine4,
        }
    }

    /// Why this scheme cannot use `kernel`, if it cannot.
    pub fn refuses(self, kernel: Kernel) -> Option<String> {
        match self {
            Self::Dfib if !kernel.has_continuous_derivative() => Some(format!(
                "`{kernel}` is too rough for `dfib`, which differentiates the kernel: its slope jumps, \
                 so the velocity would too. Use `bspline3` or any other kernel"
            )),
            Self::Composite if kernel == Kernel::Bspline2 => Some(
                "`bspline2` is too rough for `composite`, which also uses the next lower B-spline: that one \
                 jumps, so the velocity would too. Use `bspline3` to `bspline6`"
                    .to_owned(),
            ),
            Self::Composite if kernel.lower_bspline().is_none() => Some(format!(
                "`composite` pairs a B-spline with the next lower one, and `{kernel}` is no B-spline. \
                 Use `bspline3` to `bspline6`"
            )),
            Self::Dfib | Self::Ibmac | Self::Composite | Self::Collocated | Self::Modified => None,
        }
    }

    /// Whether the velocity lives on faces, and not at cell centres.
    #[inline(always)]
    pub fn is_staggered(self) -> bool {
        match self.interpolation() {
            Interpolation::Potential | Interpolation::Faces => true,
            Interpolation::Centres => false,
        }
    }

    /// Whether the markers' velocity depends on the vector potential itself, and not only on its discrete curl.
    pub fn reads_potential(self) -> bool {
        match self.interpolation() {
            Interpolation::Potential => true,
            Interpolation::Faces | Interpolation::Centres => false,
        }
    }
}
