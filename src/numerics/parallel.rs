//! Running on every core and on the widest vector instructions, without changing a result.

use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use fearless_simd::{Simd, SimdBase, f64x8};

/// Eight numbers that one instruction works on.
pub type Lanes = [f64; LANES];
pub const LANES: usize = 8;

/// Compiles a block once for each instruction set, and runs the best that this processor has.
/// Whatever the block calls must be `#[inline(always)]` to share in that.
macro_rules! vectorized {
    ($simd:pat => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}
pub(crate) use vectorized;

#[inline(always)]
pub fn load<S: Simd>(simd: S, lanes: &Lanes) -> f64x8<S> {
    f64x8::load_array_ref(simd, lanes)
}

/// Where each group of lanes starts among `count` numbers. `count` must be zero or at least [`LANES`].
/// If it is no multiple of that, the last group overlaps the one before.
#[inline(always)]
pub fn groups(count: usize) -> impl Iterator<Item = usize> {
    (0..count.div_ceil(LANES)).map(move |group| (group * LANES).min(count - LANES))
}

#[inline(always)]
pub fn load_at<S: Simd>(simd: S, values: &[f64], first: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &values[first..first + LANES])
}

/// Into how many parts to split `size` units of work, if a thread is worth waking for `grain` of them.
pub fn parts(size: usize, grain: usize) -> usize {
    if size < 2 * grain { 1 } else { (size / grain).min(rayon::current_num_threads()) }
}

/// Runs each of a few jobs on its own thread. It allocates nothing, and a lone job stays on this thread.
pub fn each<Job: Send>(mut jobs: impl ExactSizeIterator<Item = Job> + Send, run: &(impl Fn(Job) + Sync)) {
    match jobs.next() {
        Some(job) if jobs.len() == 0 => run(job),
        Some(job) => drop(rayon::join(|| run(job), || each(jobs, run))),
        None => {}
    }
}

/// Like [`each`] if the work `is_large` enough to repay waking threads. Otherwise this thread runs the jobs in order.
pub fn each_if<Job: Send>(
    is_large: bool,
    jobs: impl ExactSizeIterator<Item = Job> + Send,
    run: &(impl Fn(Job) + Sync),
) {
    if is_large { each(jobs, run) } else { jobs.for_each(run) }
}

/// Zeros that are written now. The system would otherwise map their pages during the first step, one thread at a time.
pub fn resident_zeros<T: Pod>(length: usize) -> Vec<T> {
    let mut zeros = std::hint::black_box(Vec::with_capacity(length));
    zeros.resize(length, T::zeroed());
    zeros
}

/// Numbers that start on a cache line, so that no aligned group of lanes straddles two.
pub struct Aligned<T> {
    padded: Vec<T>,
    range: Range<usize>,
}

impl<T: Pod> Aligned<T> {
    pub fn zeros(length: usize) -> Self {
        let padded = resident_zeros::<T>(length + LANES);
        let skip = padded.as_ptr().align_offset(size_of::<Lanes>()).min(LANES);
        Self { padded, range: skip..skip + length }
    }
}

impl<T: Pod> Clone for Aligned<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.padded[self.range.clone()]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.padded[self.range.clone()]
    }
}
