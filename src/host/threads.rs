//! Threads for work that runs beside the main one. The loops of a step share a pool instead: see `numerics::parallel`.

use std::fmt::Display;

use crate::error::{Error, Result};

fn cannot_start(name: &str, cause: impl Display) -> Error {
    Error::System(format!("cannot start the {name}'s thread: {cause}"))
}

/// Starts a thread outside the pool. `name` is what an error message calls the thread.
pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<()> {
    let thread = std::thread::Builder::new().name(name.to_owned()).spawn(work);
    thread.map(drop).map_err(|cause| cannot_start(name, cause))
}

/// Starts a thread for a run in the background. The run gets a pool of one thread, so that it never holds up the
/// pool that the window's run uses.
pub fn spawn_aside(name: &str, work: impl FnOnce() + Send + 'static) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(|cause| cannot_start(name, cause))?;
    spawn(name, move || pool.install(work))
}
