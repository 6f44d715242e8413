//! Every kernel: its name, its weights and its properties. See `docs/how-to/add-a-kernel.md`.

use std::f64::consts::PI;

use super::formula::{Definition, FIRST, Formula, ONE, S, SECOND, Shared, polynomial};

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
    /// The weights of the grid points around the position s, from the lowest point up.
    pub(super) fn definition(self) -> Definition {
        let s = S;
        let q = S * S;
        match self {
            Self::Roma3 => {
                let side = |s: Formula| (s * 3.0 + 2.0 - FIRST) / 6.0;
                Definition::new([side(s * -1.0), (FIRST + 1.0) / 3.0, side(s)], Shared::Root((ONE - q * 3.0).powers))
            }
            Self::Yang3 => {
                let constant = 3f64.sqrt() * PI / 108.0;
                let inner = |a: Formula, sign: f64| {
                    polynomial(&[17.0 / 48.0 + constant, 0.25, -0.25], a) + (FIRST / 16.0 - SECOND / 12.0) * sign
                };
                let outer = |a: Formula, sign: f64| {
                    polynomial(&[55.0 / 48.0 - constant, -13.0 / 12.0, 0.25], a) + (SECOND / 36.0 - FIRST / 48.0) * sign
                };
                Definition::new(
                    [outer(s + 1.0, 1.0), inner(s, 1.0), inner(ONE - s, -1.0), outer(ONE * 2.0 - s, -1.0)],
                    Shared::Smoothed,
                )
            }
            Self::Peskin4 => {
                let low = ONE * 3.0 - s * 2.0;
                let high = s * 2.0 + 1.0;
                let weights = [low - FIRST, low + FIRST, high + FIRST, high - FIRST];
                Definition::new(
                    weights.map(|weight| weight / 8.0),
                    Shared::Root(polynomial(&[1.0, 4.0, -4.0], s).powers),
                )
            }
            Self::Cosine4 => {
                Definition::new([ONE - SECOND, ONE + FIRST, ONE + SECOND, ONE - FIRST].map(|w| w / 4.0), Shared::Wave)
            }
            Self::Gauss5 => {
                let k = (38.0 - 69f64.sqrt()) / 60.0;
                let under = [
                    3123.0 - 6840.0 * k + 3600.0 * k * k,
                    -12440.0 + 25680.0 * k - 12600.0 * k * k,
                    8080.0 - 8400.0 * k,
                    -1400.0,
                ];
                let centre = (FIRST - q * 40.0 + (136.0 - 40.0 * k)) / 280.0;
                let near = |s| (polynomial(&[4.0 - k, 3.0 * k - 4.0, -1.0, 1.0], s) - centre * 4.0) / 6.0;
                let far = |s| (polynomial(&[2.0 * k - 2.0, 1.0 - 3.0 * k, 2.0, -1.0], s) + centre * 2.0) / 12.0;
                Definition::new(
                    [far(s), near(s), centre, near(s * -1.0), far(s * -1.0)],
                    Shared::Root((polynomial(&under, q) * 2.0).powers),
                )
            }
            Self::Gauss6 => {
                let k = 59.0 / 60.0 - 29f64.sqrt() / 20.0;
                let beta = polynomial(&[2.25 - 1.5 * k, 22.0 / 3.0 - 7.0 * k, -1.5, -7.0 / 3.0], s);
                let gamma = [
                    0.0,
                    (161.0 / 36.0 - 59.0 / 6.0 * k + 5.0 * k * k) / 2.0,
                    (5.0 * k - 109.0 / 24.0) / 3.0,
                    5.0 / 18.0,
                ];
                let last = (FIRST - beta) / 56.0;
                let near = |s| polynomial(&[0.25, (3.0 * k - 4.0) / 6.0, 0.0, 1.0 / 6.0], s);
                let far = |s| polynomial(&[k / 8.0 - 1.0 / 16.0, (1.0 - 3.0 * k) / 12.0, 0.125, -1.0 / 12.0], s);
                let centre = last * 2.0 + 0.625 - (q + k) / 4.0;
                let weights = [
                    far(s) + last,
                    near(s) - last * 3.0,
                    centre,
                    near(s * -1.0) + last * 2.0,
                    far(s * -1.0) - last * 3.0,
                    last,
                ];
                Definition::new(weights, Shared::Root((beta * beta - polynomial(&gamma, q) * 28.0).powers))
            }
            Self::Bspline2 => bspline::<2>(),
            Self::Bspline3 => bspline::<3>(),
            Self::Bspline4 => bspline::<4>(),
            Self::Bspline5 => bspline::<5>(),
            Self::Bspline6 => bspline::<6>(),
        }
    }

    /// Whether φ′ is continuous, which a scheme that differentiates the kernel needs.
    pub(super) fn has_continuous_derivative(self) -> bool {
        match self {
            Self::Bspline2 => false,
            Self::Roma3 | Self::Yang3 | Self::Peskin4 | Self::Cosine4 | Self::Gauss5 | Self::Gauss6 => true,
            Self::Bspline3 | Self::Bspline4 | Self::Bspline5 | Self::Bspline6 => true,
        }
    }

    /// The B-spline of one point fewer, if this kernel is a B-spline and the lower one is continuous.
    pub(super) fn lower_bspline(self) -> Option<Self> {
        match self {
            Self::Roma3 | Self::Yang3 | Self::Peskin4 | Self::Cosine4 | Self::Gauss5 | Self::Gauss6 => None,
            Self::Bspline2 => None,
            Self::Bspline3 => Some(Self::Bspline2),
            Self::Bspline4 => Some(Self::Bspline3),
            Self::Bspline5 => Some(Self::Bspline4),
            Self::Bspline6 => Some(Self::Bspline5),
        }
    }
}

/// The recurrence of Cox and de Boor. Four and six points give eqs. 3.7 and 3.8 of Bao et al. (2017).
fn bspline<const POINTS: usize>() -> Definition {
    let s = if POINTS.is_multiple_of(2) { S } else { S + 0.5 };
    let mut weights = [Formula::default(); POINTS];
    weights[0] = ONE;
    for degree in 1..POINTS {
        let lower = weights;
        for m in 0..=degree {
            let below = if m == 0 { Formula::default() } else { lower[m - 1] };
            weights[m] = (below * (s + (degree - m) as f64) + lower[m] * (ONE * (m + 1) as f64 - s)) / degree as f64;
        }
    }
    Definition::new(weights, Shared::None)
}
