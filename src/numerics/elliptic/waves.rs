//! The modes of a uniform axis. Each is cos(θj + φ), so one FFT serves for all sine, cosine and periodic transforms.
//! The modes are real, so the FFT's real and imaginary parts carry two rows at once.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x8};
use rustfft::{Fft, FftPlanner};

use super::Complex;
use super::line::{Condition, Direction, Line};
use super::shuffle::{QUAD, load_quad, pack, pack_folded, store_quad, unpack, unpack_folded};
use crate::numerics::grid::axis::Staggering;
use crate::numerics::parallel::{Aligned, LANES, Lanes, groups, load, load_at, vectorized};

pub struct Waves {
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// The length of the FFT.
    length: usize,
    cells: usize,
    /// Between two sides, values are reordered so that an FFT of half the length serves, as in J. Makhoul, "A fast
    /// cosine transform in one and two dimensions" (1980). This is then the sign with which a mode is mirrored in the
    /// high end.
    odd_sign: Option<f64>,
    /// Values on the faces between two sides are a sine series. Their differences across the cells are a cosine
    /// series with the same wavenumbers, and are transformed in their place.
    takes_differences: bool,
    /// The wavenumber of the first mode, and the step from each to the next.
    first: usize,
    step: usize,
    /// For each mode, the real and the imaginary part of e^{iφ}/2 over its length.
    cos: Vec<f64>,
    sin: Vec<f64>,
}

/// The scratch space of one thread.
pub struct Workspace {
    /// A complex line for each pair of rows in a batch.
    lines: Aligned<Complex>,
    fft: Aligned<Complex>,
    /// The rows of a batch, on the cells.
    differences: Aligned<f64>,
}

impl Workspace {
    pub fn new(length: usize, for_fft: usize) -> Self {
        let lines = Aligned::zeros(Waves::BATCH / 2 * length);
        Self { lines, fft: Aligned::zeros(for_fft), differences: Aligned::zeros(Waves::BATCH * length) }
    }
}

impl Waves {
    /// Several pairs go through each stage together, so that no stage waits for what the last has just stored.
    pub const BATCH: usize = 8;

    /// The transform, and its eigenvalues.
    pub fn new(line: &Line) -> (Self, Vec<f64>) {
        let cells = line.axis.cells;
        let is_periodic = line.axis.is_periodic;
        // The points in the longest period, the first wavenumber and the step between them, and φ = offset × θ + shift.
        let (period, first, step, offset, shift) = match (line.staggering, line.ends) {
            _ if is_periodic => (cells, 0, 1, 0.0, -FRAC_PI_4),
            (Staggering::Face, _) => (2 * cells, 1, 1, 0.5, 0.0),
            (_, [Condition::Neumann, Condition::Neumann]) => (2 * cells, 0, 1, 0.5, 0.0),
            (_, [Condition::Dirichlet, Condition::Dirichlet]) => (2 * cells, 1, 1, 0.5, -FRAC_PI_2),
            (_, [Condition::Neumann, Condition::Dirichlet]) => (4 * cells, 1, 2, 0.5, 0.0),
            (_, [Condition::Dirichlet, Condition::Neumann]) => (4 * cells, 1, 2, 0.5, -FRAC_PI_2),
        };
        let takes_differences = !is_periodic && line.staggering == Staggering::Face;
        let wavenumbers = (0..line.unknowns().len()).map(|mode| first + step * mode);
        let angle = |k: usize| TAU * k as f64 / period as f64;
        // What a difference across one cell multiplies a wave by.
        let gain = |k: usize| 2.0 * (angle(k) / 2.0).sin();
        let phase = |k: usize| {
            let is_own_mirror = !is_periodic && (2 * k).is_multiple_of(period);
            let size = (cells as f64 / if is_own_mirror { 1.0 } else { 2.0 }).sqrt();
            let size = if takes_differences { size * gain(k) } else { size };
            let phase = Complex::from_polar(0.5 / size, offset * angle(k) + shift);
            (phase.re, phase.im)
        };
        let is_even_at_end = takes_differences || line.ends[1] == Condition::Neumann;
        let sign_at_end = if is_even_at_end { 1.0 } else { -1.0 };
        let odd_sign = if is_periodic { None } else { Some(sign_at_end) };
        let mut planner = FftPlanner::new();
        let length = if is_periodic { period } else { period / 2 };
        let forward = planner.plan_fft_forward(length);
        let inverse = planner.plan_fft_inverse(length);
        let (cos, sin) = wavenumbers.clone().map(phase).unzip();
        let per_h = line.axis.per_extent(Staggering::Centre)[0];
        let eigenvalues = wavenumbers.map(|k| -(gain(k) * per_h).powi(2)).collect();
        (Self { forward, inverse, length, cells, odd_sign, takes_differences, first, step, cos, sin }, eigenvalues)
    }

    pub fn workspace(&self) -> Workspace {
        Workspace::new(self.length, self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len()))
    }

    pub fn transform(&self, direction: Direction, pitch: usize, from: &[f64], to: &mut [f64], space: &mut Workspace) {
        let cells = self.cells;
        let count = self.cos.len();
        vectorized!(simd => for (from, to) in from.chunks(Self::BATCH * pitch).zip(to.chunks_mut(Self::BATCH * pitch)) {
            let lines = &mut space.lines[..from.len().div_ceil(2 * pitch) * self.length];
            let differences = &mut space.differences[..from.len() / pitch * cells];
            match direction {
                Direction::ToModes => {
                    if self.takes_differences {
                        for (row, out) in from.chunks(pitch).zip(differences.chunks_mut(cells)) {
                            out[0] = row[0];
                            out[count] = -row[count - 1];
                            subtract(simd, &row[1..], row, &mut out[1..count]);
                        }
                        self.pack_rows(simd, differences, cells, lines);
                    } else {
                        self.pack_rows(simd, from, pitch, lines);
                    }
                    self.forward.process_with_scratch(lines, &mut space.fft);
                    for (line, pair) in lines.chunks(self.length).zip(to.chunks_mut(2 * pitch)) {
                        self.analyse(simd, line, pair.split_at_mut(pitch).into());
                    }
                }
                Direction::ToValues => {
                    for (line, pair) in lines.chunks_mut(self.length).zip(from.chunks(2 * pitch)) {
                        self.synthesize(simd, [pair, &pair[pair.len() - pitch..]], line);
                    }
                    self.inverse.process_with_scratch(lines, &mut space.fft);
                    if self.takes_differences {
                        self.unpack_rows(simd, lines, differences, cells);
                        for (row, out) in differences.chunks(cells).zip(to.chunks_mut(pitch)) {
                            subtract(simd, row, &row[1..], &mut out[..count]);
                        }
                    } else {
                        self.unpack_rows(simd, lines, to, pitch);
                    }
                }
            }
        });
    }

    /// Makes each pair of rows into a line. An odd row out is paired with itself.
    #[inline(always)]
    fn pack_rows<S: Simd>(&self, simd: S, rows: &[f64], pitch: usize, lines: &mut [Complex]) {
        for (pair, line) in rows.chunks(2 * pitch).zip(lines.chunks_mut(self.length)) {
            let pair = [&pair[..self.cells], &pair[pair.len() - pitch..][..self.cells]];
            let (line, padding) = line.split_at_mut(self.cells);
            match self.odd_sign {
                Some(sign) => pack_folded(simd, pair, sign, line),
                None => pack(simd, pair, line),
            }
            padding.fill(Complex::ZERO);
        }
    }

    #[inline(always)]
    fn unpack_rows<S: Simd>(&self, simd: S, lines: &[Complex], rows: &mut [f64], pitch: usize) {
        for (index, row) in rows.chunks_mut(pitch).enumerate() {
            let line = &lines[index / 2 * self.length..][..self.cells];
            let row = &mut row[..self.cells];
            match self.odd_sign {
                Some(sign) => unpack_folded(simd, line, index % 2 == 0, sign, row),
                None => unpack(simd, line, index % 2 == 0, row),
            }
        }
    }

    /// Whether the wavenumbers from 1 to the FFT's last are all modes, and enough to be taken eight at a time.
    #[inline(always)]
    fn has_groups(&self) -> bool {
        self.step == 1 && self.length > LANES
    }

    /// The wavenumbers from 1 to the FFT's last, in runs: each run's first wavenumber and its number of groups.
    /// The last group may overlap the one before it.
    #[inline(always)]
    fn runs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let runs = [(1, (self.length - 1) / LANES), (self.length.saturating_sub(LANES), 1)];
        runs.into_iter().take(if self.has_groups() { 2 } else { 0 })
    }

    /// The modes that are taken one at a time. Beside groups that is only the one, if any, at the FFT's wavenumber 0.
    #[inline(always)]
    fn single_modes(&self) -> std::ops::Range<usize> {
        match (self.has_groups(), self.first) {
            (false, _) => 0..self.cos.len(),
            (true, 0) => 0..1,
            (true, _) => self.length - 1..self.cos.len(),
        }
    }

    /// Where the FFT holds a mode's θ and its −θ, and the mode's phase.
    #[inline(always)]
    fn places(&self, mode: usize) -> (usize, usize, Complex) {
        let k = self.first + self.step * mode;
        let phase = Complex::new(self.cos[mode], self.sin[mode]);
        if k == 0 || k == self.length { (0, 0, phase) } else { (k, self.length - k, phase) }
    }

    /// A mode is the FFT's value at θ times the conjugate of its phase, plus that at −θ times the phase.
    /// The second row is empty if the first was paired with itself.
    #[inline(always)]
    fn analyse<S: Simd>(&self, simd: S, line: &[Complex], [first, second]: [&mut [f64]; 2]) {
        for (k, count) in self.runs() {
            let mode = k - self.first;
            let mirror = self.length + 1 - k - count * LANES;
            let plus = octets(&line[k..], count);
            let minus = octets(&line[mirror..], count);
            let cos = octets(&self.cos[mode..], count);
            let sin = octets(&self.sin[mode..], count);
            let first = &mut first[mode..].as_chunks_mut().0[..count];
            let second = second.get_mut(mode..).unwrap_or_default().as_chunks_mut().0;
            for group in 0..count {
                let [re, im] = load_parts(simd, &plus[group]);
                let mirror = load_parts(simd, &minus[count - 1 - group]);
                let mirror_re = mirror[0].reverse();
                let mirror_im = mirror[1].reverse();
                let cos = load(simd, &cos[group]);
                let sin = load(simd, &sin[group]);
                (re + mirror_re).mul_add(cos, (im - mirror_im) * sin).store_array(&mut first[group]);
                if let Some(second) = second.get_mut(group) {
                    (im + mirror_im).mul_add(cos, (mirror_re - re) * sin).store_array(second);
                }
            }
        }
        for mode in self.single_modes() {
            let (plus, minus, phase) = self.places(mode);
            let amplitude = line[plus] * phase.conj() + line[minus] * phase;
            first[mode] = amplitude.re;
            second.get_mut(mode).into_iter().for_each(|slot| *slot = amplitude.im);
        }
    }

    /// Makes a line from the modes of two rows. This is the transpose, and the inverse, of the step from a line to
    /// modes.
    #[inline(always)]
    fn synthesize<S: Simd>(&self, simd: S, [first, second]: [&[f64]; 2], line: &mut [Complex]) {
        line[..if self.has_groups() { 1 } else { self.length }].fill(Complex::ZERO);
        for (k, count) in self.runs() {
            let plus = self.modes_from([first, second], k, count);
            let minus = self.modes_from([first, second], self.length + 1 - k - count * LANES, count);
            for (group, out) in line[k..].as_chunks_mut::<LANES>().0[..count].iter_mut().enumerate() {
                let [re, im] = turned(simd, plus, group, 1.0);
                let mirror = turned(simd, minus, count - 1 - group, -1.0);
                let (low, high) = (re + mirror[0].reverse()).interleave(im + mirror[1].reverse());
                store_quad(low, out, 0);
                store_quad(high, out, QUAD);
            }
        }
        for mode in self.single_modes() {
            let (plus, minus, phase) = self.places(mode);
            let amplitude = Complex::new(first[mode], second[mode]);
            line[plus] += amplitude * phase;
            line[minus] += amplitude * phase.conj();
        }
    }

    /// `count` groups of modes from wavenumber `k` on: their amplitudes in two rows, and the two parts of their phases.
    #[inline(always)]
    fn modes_from<'a>(&'a self, [first, second]: [&'a [f64]; 2], k: usize, count: usize) -> [&'a [Lanes]; 4] {
        let mode = k - self.first;
        let cos = octets(&self.cos[mode..], count);
        let sin = octets(&self.sin[mode..], count);
        [octets(&first[mode..], count), octets(&second[mode..], count), cos, sin]
    }
}

/// The first `count` groups of eight.
#[inline(always)]
fn octets<T>(values: &[T], count: usize) -> &[[T; LANES]] {
    &values.as_chunks().0[..count]
}

/// The real and the imaginary parts of one group of amplitudes times their phases, which are conjugated if `sign` is
/// −1.
#[inline(always)]
fn turned<S: Simd>(simd: S, [re, im, cos, sin]: [&[Lanes]; 4], group: usize, sign: f64) -> [f64x8<S>; 2] {
    let re = load(simd, &re[group]);
    let im = load(simd, &im[group]);
    let cos = load(simd, &cos[group]);
    let sin = load(simd, &sin[group]) * sign;
    [re.mul_sub(cos, im * sin), im.mul_add(cos, re * sin)]
}

/// The real and the imaginary parts of eight numbers.
#[inline(always)]
fn load_parts<S: Simd>(simd: S, octet: &[Complex; LANES]) -> [f64x8<S>; 2] {
    let low = load_quad(simd, octet, 0);
    let high = load_quad(simd, octet, QUAD);
    [low.unzip_low(high), low.unzip_high(high)]
}

/// `out` = `plus` − `minus`.
#[inline(always)]
fn subtract<S: Simd>(simd: S, plus: &[f64], minus: &[f64], out: &mut [f64]) {
    if out.len() < LANES {
        return out.iter_mut().zip(plus.iter().zip(minus)).for_each(|(out, (plus, minus))| *out = plus - minus);
    }
    for j in groups(out.len()) {
        (load_at(simd, plus, j) - load_at(simd, minus, j)).store_slice(&mut out[j..j + LANES]);
    }
}
