//! Ctrl-C, a terminal that closes, and a request from the system to end.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

static IS_RAISED: AtomicBool = AtomicBool::new(false);
static WAKE: OnceLock<Arc<dyn Fn() + Send + Sync>> = OnceLock::new();

/// Lets the first interruption finish the files that are being written, and calls `wake` for it.
/// A second one ends the program at once.
pub fn catch(wake: Arc<dyn Fn() + Send + Sync>) {
    if WAKE.set(wake).is_err() {
        return;
    }
    // Without a handler an interruption ends the program, which leaves every file whole too.
    let _ = ctrlc::set_handler(|| if is_raised() { std::process::exit(1) } else { raise() });
    crate::host::system::catch_console_closing(raise);
}

fn raise() {
    IS_RAISED.store(true, Ordering::Relaxed);
    if let Some(wake) = WAKE.get() {
        wake();
    }
}

pub fn is_raised() -> bool {
    IS_RAISED.load(Ordering::Relaxed)
}
