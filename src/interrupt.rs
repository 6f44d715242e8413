//! Ctrl-C, and a request from the system to end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

static IS_RAISED: AtomicBool = AtomicBool::new(false);

/// Lets the first interruption finish the files that are being written, and calls `wake` for it.
/// A second one ends the program at once.
pub fn catch(wake: Arc<dyn Fn() + Send + Sync>) {
    // Without a handler an interruption ends the program, which leaves every file whole too.
    let _ = ctrlc::set_handler(move || {
        if IS_RAISED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
        wake();
    });
}

pub fn is_raised() -> bool {
    IS_RAISED.load(Ordering::Relaxed)
}
