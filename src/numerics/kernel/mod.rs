//! Smoothed delta functions, and spreading and interpolation as adjoint pairs.

mod coupling;
mod formula;
mod interpolant;
mod profile;
mod taps;
#[cfg(test)]
mod tests;
mod transfer;

pub use self::coupling::{Coupling, Stencil};
pub use self::profile::Profile;
pub use self::taps::{AtSides, Taps};
pub use self::transfer::{GridVelocity, Source};

/// A one-dimensional kernel φ. The digit counts the points that it covers.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Hash,
    strum::Display,
    strum::EnumString,
    strum::VariantNames,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[strum(serialize_all = "lowercase")]
pub enum Kernel {
    /// Roma, Peskin and Berger's 3-point kernel, C¹
    Roma3,
    /// Yang's smoothed 3-point kernel, C²; the smoothing widens it to four points
    Yang3,
    /// Peskin's standard 4-point kernel, C¹
    Peskin4,
    /// The original 4-point cosine, C¹
    Cosine4,
    /// Bao's 5-point Gaussian-like kernel, C³
    Gauss5,
    /// Bao, Kaye and Peskin's 6-point Gaussian-like kernel, C³
    Gauss6,
    /// The hat function, whose slope jumps
    Bspline2,
    /// The quadratic B-spline, C¹
    Bspline3,
    /// The cubic B-spline, C²
    Bspline4,
    /// The quartic B-spline, C³
    Bspline5,
    /// The quintic B-spline, C⁴
    Bspline6,
}

impl Kernel {
    /// The B-spline of one point fewer, if this is a B-spline and that one is continuous.
    fn lower_bspline(self) -> Option<Self> {
        match self {
            Self::Bspline3 => Some(Self::Bspline2),
            Self::Bspline4 => Some(Self::Bspline3),
            Self::Bspline5 => Some(Self::Bspline4),
            Self::Bspline6 => Some(Self::Bspline5),
            _ => None,
        }
    }
}

/// How markers and grid exchange force and velocity. See the module [`coupling`].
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

impl Scheme {
    /// Whether the velocity lives on faces, and not at cell centres.
    pub fn is_staggered(self) -> bool {
        !matches!(self, Self::Collocated | Self::Modified)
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
        match (self, kernel) {
            (Self::Dfib, Kernel::Bspline2) => Some(
                "`bspline2` is too rough for `dfib`, which differentiates the kernel: its slope jumps, \
                 so the velocity would too. Use `bspline3` or any other kernel"
                    .to_owned(),
            ),
            (Self::Composite, Kernel::Bspline2) => Some(
                "`bspline2` is too rough for `composite`, which also uses the next lower B-spline: that one \
                 jumps, so the velocity would too. Use `bspline3` to `bspline6`"
                    .to_owned(),
            ),
            (Self::Composite, _) if kernel.lower_bspline().is_none() => Some(format!(
                "`composite` pairs a B-spline with the next lower one, and `{kernel}` is no B-spline. \
                 Use `bspline3` to `bspline6`"
            )),
            _ => None,
        }
    }
}
