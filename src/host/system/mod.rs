//! What one operating system needs and the others do not. Elsewhere, each of these functions does nothing.

#[cfg(target_os = "macos")]
mod macos;
#[cfg(windows)]
mod windows;
#[cfg(all(target_os = "linux", feature = "gui"))]
mod x11;

#[cfg(all(target_os = "macos", feature = "gui"))]
pub use self::macos::intercept_quit;
#[cfg(windows)]
pub use self::windows::{catch_console_closing, has_terminal, leave_own_console, show_error};
#[cfg(all(target_os = "linux", feature = "gui"))]
pub use self::x11::screen_surface;

#[cfg(all(not(target_os = "linux"), feature = "gui"))]
pub fn screen_surface<'a>(
    _: &wgpu::Instance,
    _: &'a winit::event_loop::OwnedDisplayHandle,
) -> Option<wgpu::Surface<'a>> {
    None
}

#[cfg(not(target_os = "macos"))]
pub fn intercept_quit(_may_quit: impl Fn() -> bool + Send + Sync + 'static) {}

#[cfg(not(windows))]
pub fn catch_console_closing(_interrupt: fn()) {}

#[cfg(not(windows))]
pub fn leave_own_console() {}

#[cfg(not(windows))]
pub fn has_terminal() -> bool {
    true
}

#[cfg(not(windows))]
pub fn show_error(_message: &str) {}
