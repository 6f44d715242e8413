//! A curve in 2D that resists stretching and bending and is tethered to a target, each by a formula along it.
//!
//! With a for the length along the curve at the start, λ for its stretch since, and θ for its direction, the energy is
//!
//! ```text
//!     E = ∫ K/2 (λ − r)² + B/2 (dθ/da − κ)² + k/2 |X − Z|² da
//! ```
//!
//! Each term becomes links between neighbouring markers, so more markers make the same body.

use std::sync::Arc;

use super::drive::{Constant, Drives, Formula};
use crate::input::domain::Domain;
use crate::input::expr::Variable;
use crate::input::reader::{Node, Read};
use crate::input::setting::MAX_MARKERS;
use crate::numerics::geometry::curve;
use crate::numerics::geometry::links::{Hinge, Links, MovingTarget, Spring};
use crate::numerics::vector::{Point, Vector, nearest_image, norm, resized};
use crate::text::{number, tuple};

/// The key of each modulus, and the key of the rest state in which that modulus gives no force.
pub const KEYS: [[&str; 2]; 3] = [["stretching", "rest_length"], ["bending", "curvature"], ["tether", "target"]];

/// The markers of a curve, and the arm from each to the next. A curve with ends has one arm fewer than markers.
pub struct Filament {
    pub points: Vec<Point<2>>,
    pub arms: Vec<Vector<2>>,
}

impl Filament {
    pub fn ring(points: Vec<Point<2>>) -> Self {
        Self { arms: (0..points.len()).map(|m| points[(m + 1) % points.len()] - points[m]).collect(), points }
    }

    /// The curve of `x` and `y` for s from 0 to 1. If it ends where it begins, or whole periods from there, it is joined up.
    pub fn read(node: &Node, domain: &Domain) -> Read<Self> {
        let [x, y] = [node.get("x").expr(&[Variable::S])?, node.get("y").expr(&[Variable::S])?];
        let sample = |arms: usize| {
            let point = |m: usize| Vector([&x, &y].map(|part| part.at(&[m as f64 / arms as f64])));
            let points: Vec<_> = (0..=arms).map(point).collect();
            let arms: Vec<_> = points.windows(2).map(|ends| ends[1] - ends[0]).collect();
            match arms.iter().position(|&arm| !norm(arm).is_normal()) {
                None => Ok(Self { points, arms }),
                Some(m) => Err(node.fault(format!(
                    "the filament is not finite, or stands still, at s = {}. Make x and y trace a curve for s from 0 to 1",
                    number(m as f64 / arms.len() as f64)
                ))),
            }
        };
        let fine = sample(1021)?;
        let count = node.get("markers");
        let length = fine.arms.iter().map(|&arm| norm(arm)).sum::<f64>();
        let gap = fine.arms.into_iter().sum();
        let is_joined = norm(gap + nearest_image(gap, domain.periods())) < 1e-6 * length;
        if count.exists() && node.get("spacing").exists() {
            return Err(count.fault("`spacing` is given too. Keep one of the two"));
        }
        let spacing = node.get("spacing").or(domain.h / 2.0, Node::number)?;
        let ends = usize::from(!is_joined);
        let markers = count.or(((length / spacing).round().max(3.0) as usize).saturating_add(ends), Node::count)?;
        if markers > MAX_MARKERS {
            return Err(node.get("spacing").fault(format!("this gives more than {MAX_MARKERS} markers. Widen it")));
        }
        let mut filament = sample(markers - ends)?;
        filament.points.truncate(markers);
        match filament.arms.iter().find(|&&arm| nearest_image(arm, domain.periods()) != Vector::ZERO) {
            Some(arm) => {
                Err(node.fault(format!("two markers are {} apart, over half of the box. Use more", tuple(arm))))
            }
            None => Ok(filament),
        }
    }

    /// Adds the links that the body's keys ask for. The springs are there even without stiffness, to join the markers.
    pub fn link(&self, links: &mut Links, drives: &mut Drives) -> Read<()> {
        let body = drives.body;
        let count = self.points.len();
        for [modulus, rest] in KEYS {
            if body.get(rest).exists() && !body.get(modulus).exists() {
                return Err(body.get(rest).fault(format!("nothing holds the body to this. Give it a `{modulus}` too")));
            }
        }
        let formula = |key: &str| body.get(key).optional(|node| Formula::read(node, 2));
        let stretching = formula("stretching")?;
        let rest_length = formula("rest_length")?;
        let bending = formula("bending")?;
        let curvature = formula("curvature")?;
        let tether = formula("tether")?;
        let target = body.get("target").optional(|target| target.per_axis(2, |part| Formula::read(part, 2)))?;
        for marker in 0..count {
            let next = (marker + 1) % count;
            let last = (marker + count - 1) % count;
            let [before, after] = [last, marker].map(|arm| self.arms.get(arm).copied());
            let share = [before, after].into_iter().flatten().map(norm).sum::<f64>() / 2.0;
            let here = drives.place(marker);
            let between = drives.place_after(marker, resized(after.unwrap_or_default()));
            let mut value = |formula: Option<&Arc<Formula>>, slot, factor: f64, place| {
                formula.map(|formula| drives.add(slot, factor, formula, place)).transpose()
            };
            if let Some(length) = after.map(norm).filter(|&length| length > 0.0) {
                let link = links.springs.len();
                let stiffness = value(stretching.as_ref(), (Constant::SpringStiffness, link), 1.0 / length, between)?;
                let rest = value(rest_length.as_ref(), (Constant::SpringLength, link), length, between)?;
                let stiffness = stiffness.unwrap_or(0.0);
                let length = rest.unwrap_or(length);
                links.springs.push(Spring { ends: [marker, next], stiffness, length, exponent: 1.0, damping: 0.0 });
            }
            let link = links.hinges.len();
            if let Some((before, after)) = before.zip(after)
                && let Some(stiffness) = value(bending.as_ref(), (Constant::HingeStiffness, link), 1.0 / share, here)?
            {
                let angle = value(curvature.as_ref(), (Constant::HingeAngle, link), share, here)?;
                let angle = angle.unwrap_or_else(|| curve::turn(before, after));
                links.hinges.push(Hinge { markers: [last, marker, next], stiffness, angle });
            }
            // Most of a body may be free, and then needs no targets.
            let link = links.moving_targets.len();
            let is_driven = tether.as_ref().is_some_and(|k| k.varies_in_time());
            if let Some(stiffness) = value(tether.as_ref(), (Constant::TargetStiffness, link), share, here)?
                && (stiffness > 0.0 || is_driven)
            {
                let mut place = here.start;
                for (axis, part) in target.iter().flatten().enumerate() {
                    place[axis] = drives.add((Constant::TargetPlace(axis), link), 1.0, part, here)?;
                }
                links.moving_targets.push(MovingTarget { marker, stiffness, place });
            }
        }
        Ok(())
    }
}
