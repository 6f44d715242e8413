//! The path and the angle of a rigid body.

use super::expr::{Expr, Variable};
use super::reader::{Node, Read};
use crate::numerics::geometry::rigid::{Pose, RigidVelocity};
use crate::numerics::vector::{Point, Vector, norm, resized, unit};

/// A path and an angle, as functions of time.
/// The body moves as far as its path does, and turns about an axis whose direction is fixed.
#[derive(Clone, Debug, PartialEq)]
pub struct Motion {
    path: Option<Vec<Expr>>,
    angle: Expr,
    axis: Vector<3>,
}

impl Motion {
    pub fn read(node: &Node, dimension: usize) -> Read<Self> {
        let axis = if dimension == 3 { node.get("turning_axis").optional(|axis| axis.point(3))? } else { None };
        if axis.is_some_and(|axis| !norm(axis).is_normal()) {
            return Err(node.get("turning_axis").fault("this has no direction. Give one, such as [0, 0, 1]"));
        }
        if axis.is_some() && !node.get("angle").exists() {
            return Err(node
                .get("turning_axis")
                .fault("the body has no `angle` to turn by about it. Give one, or remove this"));
        }
        let motion = Self {
            path: node.get("path").optional(|path| path.per_axis(dimension, |part| part.expr(&[Variable::T])))?,
            angle: node.get("angle").or(Expr::constant(0.0), |angle| angle.expr(&[Variable::T]))?,
            axis: axis.map_or(Vector::along(2), unit),
        };
        node.get("path").check(motion.at(0.0).linear.iter().sum())?;
        node.get("angle").check(motion.angle.at(&[0.0]))?;
        Ok(motion)
    }

    fn at(&self, time: f64) -> Pose {
        let mut linear = Vector::ZERO;
        linear.iter_mut().zip(self.path.iter().flatten()).for_each(|(entry, part)| *entry = part.at(&[time]));
        Pose { linear, angular: self.angle.at(&[time]) * self.axis }
    }

    pub fn has_path(&self) -> bool {
        self.path.is_some()
    }

    pub fn turns(&self) -> bool {
        self.angle.as_constant().is_none()
    }

    pub fn has_same_path(&self, other: &Self) -> bool {
        self.path == other.path
    }

    /// The path's first point, which stands in for a centre that is not written.
    pub fn start(&self) -> Option<Point<3>> {
        if self.has_path() { Some(self.at(0.0).linear) } else { None }
    }

    /// The pose at `time` of a body that starts at `pivot`.
    pub fn pose<const D: usize>(&self, pivot: Point<D>, time: f64) -> Pose {
        let now = self.at(time);
        Pose { linear: resized(pivot) + (now.linear - self.at(0.0).linear), ..now }
    }

    /// The body's velocity, by finite differences over a small part of `step`. They never use a time before zero.
    pub fn velocity(&self, time: f64, step: f64) -> RigidVelocity {
        let from = (time - 1e-3 * step).max(0.0);
        let to = time + 1e-3 * step;
        1.0 / (to - from) * (self.at(to) - self.at(from))
    }
}
