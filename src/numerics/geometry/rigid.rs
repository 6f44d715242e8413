//! Rigid motion. In 2D a body lies in the plane z = 0, and turns about the z axis.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

use serde::{Deserialize, Serialize};

use super::curve::{self, edges, wedge};
use super::matrix::Matrix;
use crate::numerics::vector::{Point, Vector, cross, dot, norm, resized, unit};

/// A position and a rotation vector, which lies along the axis of the turn and is as long as its angle.
pub type Pose = SpatialVector;
/// A velocity and an angular velocity.
pub type RigidVelocity = SpatialVector;
/// A force and its moment about the body's centre.
pub type RigidLoad = SpatialVector;
/// A linear and an angular momentum, or an impulse that changes them.
pub type RigidMomentum = SpatialVector;

/// A linear and an angular part. Other code names it by one of the four aliases, which say what the parts mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SpatialVector {
    pub linear: Vector<3>,
    pub angular: Vector<3>,
}

impl SpatialVector {
    pub fn of_translation<const D: usize>(linear: Vector<D>) -> Self {
        Self { linear: resized(linear), angular: Vector::ZERO }
    }

    pub fn in_plane(linear: Vector<2>, about_z: f64) -> Self {
        Self { linear: resized(linear), angular: Vector([0.0, 0.0, about_z]) }
    }

    /// A force at `arm` from the centre, with its moment.
    pub fn of_force<const D: usize>(arm: Vector<D>, force: Vector<D>) -> RigidLoad {
        Self { linear: resized(force), angular: cross(resized(arm), resized(force)) }
    }

    /// The angle, rate of turning or moment in the plane, anticlockwise.
    pub fn about_z(self) -> f64 {
        self.angular[2]
    }

    /// For a [`Pose`], the matrix that takes a vector from the body's own frame to that of the box.
    pub fn rotation(self) -> Matrix {
        Matrix::rotation(self.angular)
    }

    /// For a [`Pose`], where a `point` of the body's own frame lies in the box.
    pub fn place(self, point: Point<3>) -> Point<3> {
        self.linear + self.rotation() * point
    }

    /// For a [`RigidVelocity`], the velocity at `arm` from the centre.
    pub fn at<const D: usize>(self, arm: Vector<D>) -> Vector<D> {
        resized(self.linear + cross(self.angular, resized(arm)))
    }

    /// For a [`RigidLoad`], its power on a body that moves at `velocity`.
    pub fn dot(self, velocity: RigidVelocity) -> f64 {
        dot(self.linear, velocity.linear) + dot(self.angular, velocity.angular)
    }

    /// A [`Pose`] after a further shift and turn. Turns about one axis add up, so the angle counts whole turns.
    /// Others are composed as unit quaternions.
    pub fn moved_by(self, change: Pose) -> Pose {
        if cross(self.angular, change.angular) == Vector::ZERO {
            return self + change;
        }
        let [(a, u), (b, v)] = [change.angular, self.angular].map(|turn| {
            let (sin, cos) = (norm(turn) / 2.0).sin_cos();
            (cos, sin * unit(turn))
        });
        let scalar = a * b - dot(u, v);
        let vector = a * v + b * u + cross(u, v);
        let angle = 2.0 * norm(vector).atan2(scalar.abs());
        Self { linear: self.linear + change.linear, angular: angle.copysign(scalar) * unit(vector) }
    }
}

impl Add for SpatialVector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { linear: self.linear + other.linear, angular: self.angular + other.angular }
    }
}

impl Sub for SpatialVector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { linear: self.linear - other.linear, angular: self.angular - other.angular }
    }
}

impl Mul<SpatialVector> for f64 {
    type Output = SpatialVector;

    fn mul(self, vector: SpatialVector) -> SpatialVector {
        SpatialVector { linear: self * vector.linear, angular: self * vector.angular }
    }
}

impl AddAssign for SpatialVector {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for SpatialVector {
    fn sum<I: Iterator<Item = Self>>(vectors: I) -> Self {
        vectors.fold(Self::default(), Add::add)
    }
}

pub fn turned(Vector([x, y]): Vector<2>, (sin, cos): (f64, f64)) -> Vector<2> {
    Vector([cos * x - sin * y, sin * x + cos * y])
}

/// The centre of the area inside a polygon.
pub fn centroid(corners: &[Point<2>]) -> Point<2> {
    let at = |index: usize| corners[index] - corners[0];
    let moment: Vector<2> = edges(corners.len()).map(|(a, b)| wedge(at(a), at(b)) * (at(a) + at(b))).sum();
    corners[0] + 1.0 / (6.0 * curve::polygon_area(corners)) * moment
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangle_turns_about_the_mean_of_its_corners() {
        assert_eq!(centroid(&[[1.0, 1.0], [4.0, 1.0], [1.0, 7.0]].map(Vector)), Vector([2.0, 3.0]));
    }

    #[test]
    fn two_turns_compose_to_the_product_of_their_matrices() {
        let mut random = fastrand::Rng::with_seed(18);
        let mut vector = || Vector::from_fn(|_| 8.0 * random.f64() - 4.0);
        for _ in 0..100 {
            let [first, second] = [(); 2].map(|()| Pose { linear: Vector::ZERO, angular: vector() });
            let point = vector();
            assert!(norm(first.moved_by(second).place(point) - second.place(first.place(point))) < 1e-13);
        }
        let quarter = Pose::in_plane(Vector::ZERO, std::f64::consts::FRAC_PI_2);
        assert!(norm(quarter.place(Vector::along(0)) - Vector::along(1)) < 1e-15);
    }
}
