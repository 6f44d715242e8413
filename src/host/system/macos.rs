//! Quitting under macOS.
//!
//! ⌘Q, the Dock's Quit and logging out all end the process without a request to close the window, unless the
//! application's delegate objects in `applicationShouldTerminate:`. winit's delegate lacks that method, so it is added.
#![expect(unsafe_code, reason = "calls to the Objective-C runtime")]

use std::ffi::{c_char, c_void};
use std::sync::OnceLock;

type Pointer = *mut c_void;
/// Takes the delegate, the selector and the application. Returns `NSTerminateCancel` (0) or `NSTerminateNow` (1).
type ShouldTerminate = extern "C" fn(Pointer, Pointer, Pointer) -> usize;

#[link(name = "objc")]
unsafe extern "C" {
    fn objc_getClass(name: *const c_char) -> Pointer;
    fn sel_registerName(name: *const c_char) -> Pointer;
    fn class_addMethod(class: Pointer, selector: Pointer, method: ShouldTerminate, types: *const c_char) -> i8;
}

/// Lets the system end the program only if `may_quit` says so. Call it after the event loop has been made.
pub fn intercept_quit(may_quit: impl Fn() -> bool + Send + Sync + 'static) {
    static MAY_QUIT: OnceLock<Box<dyn Fn() -> bool + Send + Sync>> = OnceLock::new();
    extern "C" fn should_terminate(_: Pointer, _: Pointer, _: Pointer) -> usize {
        MAY_QUIT.get().is_none_or(|may_quit| may_quit()).into()
    }
    // SAFETY: the names end in a zero, the class exists, and the type string describes `ShouldTerminate`.
    unsafe {
        let delegate = objc_getClass(c"WinitApplicationDelegate".as_ptr());
        if !delegate.is_null() && MAY_QUIT.set(Box::new(may_quit)).is_ok() {
            let selector = sel_registerName(c"applicationShouldTerminate:".as_ptr());
            class_addMethod(delegate, selector, should_terminate, c"Q@:@".as_ptr());
        }
    }
}
