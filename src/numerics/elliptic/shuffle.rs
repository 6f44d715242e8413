//! Moving values between the layouts that the transforms need. Each loop reads and writes whole cache lines.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x2, f64x8};

use super::Complex;
use crate::numerics::parallel::{LANES, Lanes, load, vectorized};

/// The complex numbers in one group of lanes, which is one cache line.
pub const QUAD: usize = LANES / 2;

#[inline(always)]
fn groups(values: &[Complex]) -> &[Lanes] {
    bytemuck::cast_slice(values.as_chunks::<QUAD>().0)
}

#[inline(always)]
fn groups_mut(values: &mut [Complex]) -> &mut [Lanes] {
    bytemuck::cast_slice_mut(values.as_chunks_mut::<QUAD>().0)
}

#[inline(always)]
pub fn load_quad<S: Simd>(simd: S, values: &[Complex], first: usize) -> f64x8<S> {
    f64x8::from_slice(simd, bytemuck::cast_slice(&values[first..first + QUAD]))
}

#[inline(always)]
pub fn store_quad<S: Simd>(quad: f64x8<S>, values: &mut [Complex], first: usize) {
    quad.store_slice(bytemuck::cast_slice_mut(&mut values[first..first + QUAD]));
}

/// Exchanges the real and the imaginary part of each number.
#[inline(always)]
pub fn swapped<S: Simd>(quad: f64x8<S>) -> f64x8<S> {
    quad.slide_within_blocks::<1>(quad)
}

/// Factors for the real and the imaginary parts.
#[inline(always)]
pub fn parts<S: Simd>(simd: S, re: f64, im: f64) -> f64x8<S> {
    f64x8::block_splat(f64x2::load_array(simd, [re, im]))
}

/// Makes two real lines into one complex line.
#[inline(always)]
pub fn pack<S: Simd>(simd: S, [real, imaginary]: [&[f64]; 2], packed: &mut [Complex]) {
    let pairs = real.as_chunks().0.iter().zip(imaginary.as_chunks().0);
    for ([low, high], (re, im)) in groups_mut(packed).as_chunks_mut().0.iter_mut().zip(pairs) {
        let halves = load(simd, re).interleave(load(simd, im));
        halves.0.store_array(low);
        halves.1.store_array(high);
    }
    for k in packed.len() / LANES * LANES..packed.len() {
        packed[k] = Complex::new(real[k], imaginary[k]);
    }
}

/// Takes the real parts of a line, or else its imaginary parts.
#[inline(always)]
pub fn unpack<S: Simd>(simd: S, packed: &[Complex], is_real: bool, line: &mut [f64]) {
    for ([low, high], out) in groups(packed).as_chunks().0.iter().zip(line.as_chunks_mut().0) {
        let low = load(simd, low);
        let high = load(simd, high);
        (if is_real { low.unzip_low(high) } else { low.unzip_high(high) }).store_array(out);
    }
    for k in line.len() / LANES * LANES..line.len() {
        line[k] = if is_real { packed[k].re } else { packed[k].im };
    }
}

/// As [`pack`], but in Makhoul's order: the even entries, and then the odd ones backwards and times `odd_sign`.
#[inline(always)]
pub fn pack_folded<S: Simd>(simd: S, [real, imaginary]: [&[f64]; 2], odd_sign: f64, packed: &mut [Complex]) {
    let count = real.len();
    let [real_pairs, imaginary_pairs] = [real, imaginary].map(|line| line.as_chunks::<LANES>().0.as_chunks::<2>().0);
    for (index, ([a, b], [c, d])) in real_pairs.iter().zip(imaginary_pairs).enumerate() {
        let a = load(simd, a);
        let b = load(simd, b);
        let c = load(simd, c);
        let d = load(simd, d);
        let even = a.unzip_low(b).interleave(c.unzip_low(d));
        let odd = (a.unzip_high(b).reverse() * odd_sign).interleave(c.unzip_high(d).reverse() * odd_sign);
        let front = LANES * index;
        let back = count - LANES * (index + 1);
        store_quad(even.0, packed, front);
        store_quad(even.1, packed, front + QUAD);
        store_quad(odd.0, packed, back);
        store_quad(odd.1, packed, back + QUAD);
    }
    for j in 2 * LANES * real_pairs.len()..count {
        let (place, sign) = if j % 2 == 0 { (j / 2, 1.0) } else { (count - 1 - j / 2, odd_sign) };
        packed[place] = sign * Complex::new(real[j], imaginary[j]);
    }
}

/// The inverse of [`pack_folded`], for the real parts or else the imaginary parts.
#[inline(always)]
pub fn unpack_folded<S: Simd>(simd: S, packed: &[Complex], is_real: bool, odd_sign: f64, line: &mut [f64]) {
    let count = line.len();
    for (index, [low, high]) in line.as_chunks_mut::<LANES>().0.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let front = LANES * index;
        let back = count - LANES * (index + 1);
        let a = load_quad(simd, packed, front);
        let b = load_quad(simd, packed, front + QUAD);
        let c = load_quad(simd, packed, back);
        let d = load_quad(simd, packed, back + QUAD);
        let (even, odd) = if is_real { (a.unzip_low(b), c.unzip_low(d)) } else { (a.unzip_high(b), c.unzip_high(d)) };
        let halves = even.interleave(odd.reverse() * odd_sign);
        halves.0.store_array(low);
        halves.1.store_array(high);
    }
    for j in count / (2 * LANES) * 2 * LANES..count {
        let value = if j % 2 == 0 { packed[j / 2] } else { odd_sign * packed[count - 1 - j / 2] };
        line[j] = if is_real { value.re } else { value.im };
    }
}

/// From the spectrum of a packed line, the halves of the spectra of its two real lines, doubled.
/// A real line's spectrum is its own mirrored conjugate, which tells the two apart.
#[inline(always)]
pub fn separate<S: Simd>(simd: S, packed: &[Complex], [first, second]: [&mut [Complex]; 2]) {
    let length = packed.len();
    let sign = parts(simd, 1.0, -1.0);
    first[0] = (2.0 * packed[0].re).into();
    second[0] = (2.0 * packed[0].im).into();
    // The last group overlaps the one before it if they do not come out even.
    for group in 0..(length / 2).div_ceil(QUAD) {
        let k = (1 + group * QUAD).min(length / 2 + 1 - QUAD);
        let z = load_quad(simd, packed, k);
        let mirror = load_quad(simd, packed, length + 1 - k - QUAD).reverse();
        store_quad(swapped(mirror).mul_add(sign, z), first, k);
        store_quad(swapped(z).mul_add(sign, mirror), second, k);
    }
}

/// The reverse of [`separate`], without its doubling.
#[inline(always)]
pub fn combine<S: Simd>(simd: S, [first, second]: [&[Complex]; 2], packed: &mut [Complex]) {
    let length = packed.len();
    let sign = parts(simd, -1.0, 1.0);
    packed[0] = Complex::new(first[0].re, second[0].re);
    for group in 0..(length / 2).div_ceil(QUAD) {
        let k = (1 + group * QUAD).min(length / 2 + 1 - QUAD);
        let a = load_quad(simd, first, k);
        let b = load_quad(simd, second, k);
        store_quad(swapped(b).mul_add(sign, a), packed, k);
        store_quad(swapped(a).mul_add(sign, b).reverse(), packed, length + 1 - k - QUAD);
    }
    if length.is_multiple_of(2) {
        packed[length / 2] = Complex::new(first[length / 2].re, second[length / 2].re);
    }
}

/// Transposes four groups of four numbers.
#[inline(always)]
pub fn transposed<S: Simd>(rows: [f64x8<S>; QUAD]) -> [f64x8<S>; QUAD] {
    // Each shuffle moves one bit of a number's index between its lane and its group.
    let (a, b) = rows[0].deinterleave(rows[1]);
    let (c, d) = rows[2].deinterleave(rows[3]);
    let real = a.deinterleave(c);
    let imaginary = b.deinterleave(d);
    let real = real.0.deinterleave(real.1);
    let imaginary = imaginary.0.deinterleave(imaginary.1);
    let front = real.0.interleave(imaginary.0);
    let back = real.1.interleave(imaginary.1);
    [front.0, front.1, back.0, back.1]
}

/// `to[j * to_pitch + i] = from[i * from_pitch + j]`, for i below `rows` and j below `columns`.
#[inline(always)]
pub fn transpose<S: Simd>(
    simd: S,
    (from, from_pitch): (&[Complex], usize),
    [rows, columns]: [usize; 2],
    (to, to_pitch): (&mut [Complex], usize),
) {
    let whole_rows = rows / QUAD * QUAD;
    let whole_columns = columns / QUAD * QUAD;
    for i in (0..whole_rows).step_by(QUAD) {
        let mut sources: [&[Lanes]; QUAD] = [&[]; QUAD];
        for (row, source) in sources.iter_mut().enumerate() {
            *source = &groups(&from[(i + row) * from_pitch..])[..columns / QUAD];
        }
        for group in 0..columns / QUAD {
            let mut block = [f64x8::splat(simd, 0.0); QUAD];
            for (quad, source) in block.iter_mut().zip(sources) {
                *quad = load(simd, &source[group]);
            }
            let to = &mut to[group * QUAD * to_pitch + i..][..(QUAD - 1) * to_pitch + QUAD];
            for (column, quad) in transposed(block).into_iter().enumerate() {
                store_quad(quad, to, column * to_pitch);
            }
        }
    }
    for j in if whole_rows == rows { whole_columns } else { 0 }..columns {
        for i in if j < whole_columns { whole_rows } else { 0 }..rows {
            to[j * to_pitch + i] = from[i * from_pitch + j];
        }
    }
}

/// Transposes a real array whose `rows` and `columns` are both whole numbers of groups of lanes.
pub fn transpose_lanes(from: &[f64], [rows, columns]: [usize; 2], to: &mut [f64]) {
    let from = from.as_chunks::<LANES>().0;
    let to = to.as_chunks_mut::<LANES>().0;
    let down = rows / LANES;
    let across = columns / LANES;
    vectorized!(simd => for i in 0..down {
        for j in 0..across {
            let mut block = [f64x8::splat(simd, 0.0); LANES];
            for (row, lanes) in block.iter_mut().enumerate() {
                *lanes = load(simd, &from[(LANES * i + row) * across + j]);
            }
            // Three perfect shuffles of 64 numbers transpose them.
            for _ in 0..3 {
                let before = block;
                for row in 0..LANES / 2 {
                    (block[2 * row], block[2 * row + 1]) = before[row].interleave(before[row + LANES / 2]);
                }
            }
            for (column, lanes) in block.into_iter().enumerate() {
                lanes.store_array(&mut to[(LANES * j + column) * down + i]);
            }
        }
    });
}
