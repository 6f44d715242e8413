//! Running on every core and on the widest vector instructions, without changing a result.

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
