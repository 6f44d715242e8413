//! The mass matrix of a free body together with the fluid that it covers.

use crate::numerics::geometry::matrix::Matrix;
use crate::numerics::geometry::rigid::{RigidMomentum, RigidVelocity};
use crate::numerics::vector::{Vector, dot};

/// The mass matrix, factorised. Each component of the velocity has faces of its own, and so a mass of its own.
#[derive(Clone, Copy)]
pub struct Inertia<const D: usize> {
    masses: [f64; D],
    /// The angular momentum that goes with a unit velocity along each axis.
    levers: [Vector<3>; D],
    /// The inverse of the tensor of inertia, once the translations are eliminated.
    mobility: Matrix,
}

impl<const D: usize> Inertia<D> {
    /// Factorises the mass matrix whose rotational block is `turning`. `None` if that matrix is not positive definite.
    pub fn new(masses: [f64; D], levers: [Vector<3>; D], turning: Matrix) -> Option<Self> {
        let reduced = (0..D).fold(turning, |sum, axis| sum - 1.0 / masses[axis] * Matrix::square_of(levers[axis]));
        let about_z = reduced.0[2][2];
        let mobility = if D == 3 {
            reduced.inverse_if_positive()?
        } else if about_z > 0.0 {
            1.0 / about_z * Matrix::diagonal(2..3)
        } else {
            return None;
        };
        if masses.iter().all(|&mass| mass > 0.0) { Some(Self { masses, levers, mobility }) } else { None }
    }

    /// The velocity at which the body and the fluid that it covers have this `momentum`.
    pub fn velocity(&self, momentum: RigidMomentum) -> RigidVelocity {
        let Self { masses, levers, mobility } = *self;
        let carried = (0..D).map(|axis| momentum.linear[axis] / masses[axis] * levers[axis]).sum();
        let angular = mobility * (momentum.angular - carried);
        let linear = Vector::<D>::from_fn(|axis| (momentum.linear[axis] - dot(levers[axis], angular)) / masses[axis]);
        RigidVelocity { angular, ..RigidVelocity::of_translation(linear) }
    }
}
