//! The eigenvectors of the second difference along one axis, as a transform of the rows of an array.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};
use std::sync::Arc;

use fearless_simd::Simd;
use fearless_simd::prelude::*;
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis};
use rustfft::{Fft, FftPlanner};

use super::Complex;
use super::line::{End, Line};
use super::shuffle::{QUAD, load_quad, pack, pack_folded, store_quad, swapped, unpack, unpack_folded};
use crate::grid::axis::Staggering;
use crate::parallel::{Aligned, vectorized};

pub struct Basis {
    /// Of the second difference, so none is positive.
    pub eigenvalues: Vec<f64>,
    kind: Kind,
}

enum Kind {
    Waves(Waves),
    /// On a stretched axis: the matrices that take a row to its modes and back.
    Dense([Array2<f64>; 2]),
}

/// On a uniform axis every mode is cos(θj + φ), so one zero-padded FFT serves for all sine, cosine and periodic
/// transforms. They are real, so the real and imaginary parts carry two rows at once.
struct Waves {
    transforms: [Arc<dyn Fft<f64>>; 2],
    /// Values at the cell centres are reordered so that an FFT of half the length serves, as in J. Makhoul, "A fast cosine
    /// transform in one and two dimensions" (1980). This is then the sign with which a mode is mirrored in the high end.
    odd_sign: Option<f64>,
    /// The wavenumber of the first mode, and the step from each to the next.
    first: usize,
    step: usize,
    /// For each mode, e^{iφ}/2 over its length: the real part twice, and the imaginary part with both signs.
    phases: [Vec<Complex>; 2],
    /// One longer than the FFT, so that the mirror image of wavenumber 0 has a place of its own.
    padded: Aligned<Complex>,
    packed: Aligned<Complex>,
    scratch: Aligned<Complex>,
}

impl Basis {
    pub fn new(line: &Line) -> Self {
        if line.axis.is_uniform { Self::waves(line) } else { Self::dense(line) }
    }

    fn waves(line: &Line) -> Self {
        let (cells, count) = (line.axis.cells, line.unknowns().len());
        // The length of the FFT, the first wavenumber and the step between them, and φ = slope × θ + shift.
        let (length, first, step, slope, shift) = match (line.staggering, line.ends) {
            _ if line.axis.is_periodic => (cells, 0, 1, 0.0, -FRAC_PI_4),
            (Staggering::Face, _) => (2 * cells, 1, 1, 1.0, -FRAC_PI_2),
            (_, [End::Free, End::Free]) => (2 * cells, 0, 1, 0.5, 0.0),
            (_, [End::Fixed, End::Fixed]) => (2 * cells, 1, 1, 0.5, -FRAC_PI_2),
            (_, [End::Free, End::Fixed]) => (4 * cells, 1, 2, 0.5, 0.0),
            (_, [End::Fixed, End::Free]) => (4 * cells, 1, 2, 0.5, -FRAC_PI_2),
        };
        let wavenumbers = (0..count).map(|mode| first + step * mode);
        let angle = |k: usize| TAU * k as f64 / length as f64;
        let mode = |k: usize| {
            let is_own_mirror = !line.axis.is_periodic && (2 * k).is_multiple_of(length);
            let size = (cells as f64 / if is_own_mirror { 1.0 } else { 2.0 }).sqrt();
            let phase = Complex::from_polar(0.5 / size, slope * angle(k) + shift);
            (Complex::new(phase.re, phase.re), Complex::new(phase.im, -phase.im))
        };
        let is_folded = !line.axis.is_periodic && line.staggering == Staggering::Centre;
        let odd_sign = is_folded.then_some(if matches!(line.ends[1], End::Free) { 1.0 } else { -1.0 });
        let (mut planner, length) = (FftPlanner::new(), if is_folded { length / 2 } else { length });
        let transforms = [planner.plan_fft_forward(length), planner.plan_fft_inverse(length)];
        let scratch = transforms.iter().map(|fft| fft.get_inplace_scratch_len()).max().unwrap_or(0);
        let [padded, packed, scratch] = [length + 1, count, scratch].map(Aligned::zeros);
        let phases = wavenumbers.clone().map(mode).collect::<(Vec<_>, Vec<_>)>().into();
        Self {
            eigenvalues: wavenumbers
                .clone()
                .map(|k| -(2.0 * (angle(k) / 2.0).sin() * line.axis.per_extent(Staggering::Centre)[0]).powi(2))
                .collect(),
            kind: Kind::Waves(Waves { transforms, odd_sign, first, step, phases, padded, packed, scratch }),
        }
    }

    /// The second difference is symmetric once it is scaled by the roots of the cells' widths.
    fn dense(line: &Line) -> Self {
        let [lower, diagonal, upper] = line.diagonals();
        let (count, roots): (_, Vec<f64>) =
            (diagonal.len(), line.unknowns().map(|j| line.axis.extent(line.staggering, j).sqrt()).collect());
        let entry = |i: usize, j: usize| match (j + count - i) % count {
            0 => diagonal[i],
            1 => upper[i],
            apart if apart == count - 1 => lower[i],
            _ => 0.0,
        };
        let symmetric = faer::Mat::from_fn(count, count, |i, j| roots[i] * entry(i, j) / roots[j]);
        let eigen =
            symmetric.self_adjoint_eigen(faer::Side::Lower).expect("a finite symmetric matrix has eigenvectors");
        let mut eigenvalues: Vec<f64> = eigen.S().column_vector().iter().copied().collect();
        if line.is_singular() {
            eigenvalues[count - 1] = 0.0;
        }
        let forward = Array2::from_shape_fn((count, count), |(j, mode)| eigen.U()[(j, mode)] * roots[j]);
        let inverse = Array2::from_shape_fn((count, count), |(mode, j)| eigen.U()[(j, mode)] / roots[j]);
        Self { eigenvalues, kind: Kind::Dense([forward, inverse]) }
    }

    /// Takes each row of `from` to its modes, or back if `is_inverse`.
    pub fn transform(&mut self, is_inverse: bool, from: ArrayView2<f64>, mut to: ArrayViewMut2<f64>) {
        let waves = match &mut self.kind {
            Kind::Dense(matrices) => {
                return general_mat_mul(1.0, &from, &matrices[usize::from(is_inverse)], 0.0, &mut to);
            }
            Kind::Waves(waves) => waves,
        };
        let (count, adjacent) = (from.ncols(), "a row's values are adjacent");
        vectorized!(simd => for (from, mut to) in from.axis_chunks_iter(Axis(0), 2).zip(to.axis_chunks_iter_mut(Axis(0), 2)) {
            let rows = [from.row(0).to_slice().expect(adjacent), from.row(from.nrows() - 1).to_slice().expect(adjacent)];
            let (result, odd_sign) = if is_inverse {
                pack(simd, rows, &mut waves.packed);
                let odd_sign = waves.odd_sign;
                (waves.synthesize(simd), odd_sign)
            } else {
                match waves.odd_sign {
                    Some(sign) => pack_folded(simd, rows, sign, &mut waves.padded[..count]),
                    None => pack(simd, rows, &mut waves.padded[..count]),
                }
                (waves.analyse(simd), None)
            };
            for (index, row) in to.outer_iter_mut().enumerate() {
                let row = row.into_slice().expect(adjacent);
                match odd_sign {
                    Some(sign) => unpack_folded(simd, result, index == 0, sign, row),
                    None => unpack(simd, result, index == 0, row),
                }
            }
        });
    }
}

impl Waves {
    /// How many modes are taken four at a time: all that can be, if their wavenumbers are adjacent.
    #[inline(always)]
    fn in_groups(&self) -> usize {
        if self.step == 1 { self.packed.len() / QUAD * QUAD } else { 0 }
    }

    /// A mode is the FFT's value at θ times the conjugate of its phase, plus that at −θ times the phase.
    #[inline(always)]
    fn analyse<S: Simd>(&mut self, simd: S) -> &[Complex] {
        let (grouped, [even, odd], padded, packed) =
            (self.in_groups(), &self.phases, &mut *self.padded, &mut *self.packed);
        let length = padded.len() - 1;
        padded[packed.len()..].fill(Complex::ZERO);
        self.transforms[0].process_with_scratch(&mut padded[..length], &mut self.scratch);
        padded[length] = padded[0];
        for mode in (0..grouped).step_by(QUAD) {
            let k = self.first + mode;
            let (plus, minus) =
                (load_quad(simd, padded, k), swapped(load_quad(simd, padded, length + 1 - k - QUAD).reverse()));
            store_quad(
                swapped(plus - minus).mul_add(load_quad(simd, odd, mode), (plus + minus) * load_quad(simd, even, mode)),
                packed,
                mode,
            );
        }
        for mode in grouped..packed.len() {
            let (k, phase) = (self.first + self.step * mode, Complex::new(even[mode].re, odd[mode].re));
            packed[mode] = padded[k] * phase.conj() + padded[length - k] * phase;
        }
        packed
    }

    /// The transpose of that, which is its inverse.
    #[inline(always)]
    fn synthesize<S: Simd>(&mut self, simd: S) -> &[Complex] {
        let (grouped, [even, odd], padded, packed) = (self.in_groups(), &self.phases, &mut *self.padded, &*self.packed);
        let length = padded.len() - 1;
        padded.fill(Complex::ZERO);
        for mode in (0..grouped).step_by(QUAD) {
            let (k, amplitude) = (self.first + mode, load_quad(simd, packed, mode));
            let (along, across) =
                (amplitude * load_quad(simd, even, mode), swapped(amplitude) * load_quad(simd, odd, mode));
            store_quad(load_quad(simd, padded, k) + along - across, padded, k);
            let mirror = length + 1 - k - QUAD;
            store_quad(load_quad(simd, padded, mirror) + swapped((along + across).reverse()), padded, mirror);
        }
        for mode in grouped..packed.len() {
            let (k, phase) = (self.first + self.step * mode, Complex::new(even[mode].re, odd[mode].re));
            padded[k] += packed[mode] * phase;
            padded[length - k] += packed[mode] * phase.conj();
        }
        padded[0] += padded[length];
        self.transforms[1].process_with_scratch(&mut padded[..length], &mut self.scratch);
        &padded[..packed.len()]
    }
}
