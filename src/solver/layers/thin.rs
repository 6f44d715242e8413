//! Thin parts of a body, such as the trailing edge of an airfoil, where its two faces come within a cell.
//!
//! No grid is fine enough for a sharp edge, and two things go wrong near one. Points on opposite faces ask the same
//! cells for nearly the same thing, which makes the Schur complement singular: so such points share their multipliers.
//! And the delta function around a point no longer lies half inside the body, so the interpolated field is not the
//! mean of the two sides as in eq. 53: each side is weighted by its share of the delta function.
//!
//! A part of no thickness then acts as an open curve does, with the outside on both faces.

use std::f64::consts::TAU;

use super::Curve;
use super::geometry::{MIN_DISTANCE, MIN_SPACING};
use crate::numerics::kernel::Profile;
use crate::numerics::vector::{Point, dot, unit};

/// Two points of one curve that the grid cannot tell apart.
pub struct ClosePair {
    /// The indices of the two points in the curve.
    pub points: [usize; 2],
    /// 0 at the least distance that the grid resolves, rising to 1 where the points coincide.
    pub closeness: f64,
}

/// What the solver needs to know of one curve's thin parts.
pub struct ThinParts {
    /// The points that share their multipliers.
    pub ties: Vec<ClosePair>,
    /// The share of each point's delta function that lies inside the curve.
    pub inside_fractions: Vec<f64>,
}

impl ThinParts {
    /// A curve whose faces nowhere come close has no ties and fractions of ½, as in the paper.
    pub fn of(curve: &Curve, profile: &Profile, h: f64) -> Self {
        let pairs = close_pairs(curve, h);
        let is_singular = pairs.iter().any(|pair| pair.closeness > 1.0 - MIN_DISTANCE / MIN_SPACING);
        // The points of two faces may alternate, and so stay apart however thin the body is.
        let is_back_to_back =
            |&ClosePair { points: [a, b], .. }: &ClosePair| dot(unit(curve.areas[a]), unit(curve.areas[b])) < -0.5;
        let is_thin = curve.is_closed && (is_singular || pairs.iter().any(is_back_to_back));
        Self {
            ties: if is_singular { pairs } else { Vec::new() },
            inside_fractions: if is_thin { inside_fractions(curve, profile, h) } else { vec![0.5; curve.points.len()] },
        }
    }
}

fn close_pairs(curve: &Curve, h: f64) -> Vec<ClosePair> {
    let mut pairs = Vec::new();
    let resolved = MIN_SPACING * h;
    // Only the mask problem allows points this close. That problem has no multipliers to tie.
    if curve.spacing < resolved {
        return pairs;
    }
    for (second, &point) in curve.points.iter().enumerate() {
        for (first, &other) in curve.points[..second].iter().enumerate() {
            let square = dot(point - other, point - other);
            if square < resolved * resolved {
                pairs.push(ClosePair { points: [first, second], closeness: 1.0 - square.sqrt() / resolved });
            }
        }
    }
    pairs
}

/// The mask H⁻ of a closed curve, interpolated to each of its points: ½ on a thick body, and 0 where it has no thickness.
///
/// Spreading and then interpolating smooths the sharp mask much as a Gaussian of twice the kernel's variance does. By
/// the divergence theorem, the integral of that Gaussian over the inside becomes a line integral along the curve.
fn inside_fractions(curve: &Curve, profile: &Profile, h: f64) -> Vec<f64> {
    let second_moment = (-24..=24).map(|k| f64::from(k) / 8.0).map(|r| r * r * profile.at(r).0 / 8.0).sum::<f64>();
    let variance = 2.0 * second_moment * h * h;
    let fraction = |&point: &Point<2>| {
        let flux = |(&other, &area): (&Point<2>, &Point<2>)| {
            let arm = other - point;
            let square = dot(other - point, other - point);
            if square > 0.0 { -(-square / (2.0 * variance)).exp_m1() * dot(arm, area) / (TAU * square) } else { 0.0 }
        };
        curve.points.iter().zip(&curve.areas).map(flux).sum::<f64>().clamp(0.0, 1.0)
    };
    curve.points.iter().map(fraction).collect()
}
