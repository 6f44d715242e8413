//! The 3 × 3 matrices of rigid motion: rotations and tensors of inertia.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use crate::numerics::vector::{Vector, cross, dot, norm, unit};

/// A matrix, stored as its rows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Matrix(pub [Vector<3>; 3]);

impl Matrix {
    /// The projection on the given axes.
    pub fn diagonal(axes: std::ops::Range<usize>) -> Self {
        Self(from_fn(|row| if axes.contains(&row) { Vector::along(row) } else { Vector::ZERO }))
    }

    /// The outer product a aᵀ.
    pub fn square_of(a: Vector<3>) -> Self {
        Self(a.0.map(|entry| entry * a))
    }

    /// Rodrigues' formula for the rotation vector `turn`.
    pub fn rotation(turn: Vector<3>) -> Self {
        let (sin, cos) = norm(turn).sin_cos();
        let axis = unit(turn);
        Self(from_fn(|row| {
            let along = Vector::along(row);
            cos * along + sin * cross(along, axis) + (1.0 - cos) * axis[row] * axis
        }))
    }

    pub fn transposed(self) -> Self {
        Self(from_fn(|row| Vector::from_fn(|column| self.0[column][row])))
    }

    pub fn trace(self) -> f64 {
        (0..3).map(|axis| self.0[axis][axis]).sum()
    }

    /// The inverse of a symmetric matrix, if the matrix is positive definite.
    pub fn inverse_if_positive(self) -> Option<Self> {
        let [a, b, c] = self.0;
        let adjugate = Self([cross(b, c), cross(c, a), cross(a, b)]);
        let determinant = dot(a, cross(b, c));
        // Sylvester's criterion.
        let is_positive = a[0] > 0.0 && adjugate.0[2][2] > 0.0 && determinant > 0.0;
        if is_positive { Some(1.0 / determinant * adjugate) } else { None }
    }
}

impl Add for Matrix {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(from_fn(|row| self.0[row] + other.0[row]))
    }
}

impl Sub for Matrix {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(from_fn(|row| self.0[row] - other.0[row]))
    }
}

impl Mul<Matrix> for f64 {
    type Output = Matrix;

    fn mul(self, matrix: Matrix) -> Matrix {
        Matrix(matrix.0.map(|row| self * row))
    }
}

impl Mul<Vector<3>> for Matrix {
    type Output = Vector<3>;

    #[inline(always)]
    fn mul(self, vector: Vector<3>) -> Vector<3> {
        Vector::from_fn(|row| dot(self.0[row], vector))
    }
}

impl Mul for Matrix {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0.map(|row| other.transposed() * row))
    }
}
