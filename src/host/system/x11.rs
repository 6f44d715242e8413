//! What X11 needs: a way to try a graphics adapter before there is a window.
#![expect(unsafe_code, reason = "calls to the system")]

use wgpu::rwh::{HasDisplayHandle, RawDisplayHandle, XlibWindowHandle};
use winit::event_loop::OwnedDisplayHandle;

/// A surface on the root window, if `display` is an X server's. A new window has the root's kind of pixels, so an
/// adapter draws in both or in neither. The surface is only for asking, and nothing is drawn on it.
pub fn screen_surface<'a>(instance: &wgpu::Instance, display: &'a OwnedDisplayHandle) -> Option<wgpu::Surface<'a>> {
    let RawDisplayHandle::Xlib(handle) = display.display_handle().ok()?.as_raw() else { return None };
    let xlib = x11_dl::xlib::Xlib::open().ok()?;
    // SAFETY: winit gives an open connection, and the number of one of its screens.
    let root = unsafe { (xlib.XRootWindow)(handle.display?.as_ptr().cast(), handle.screen) };
    let target = wgpu::SurfaceTargetUnsafe::RawHandle {
        raw_display_handle: Some(handle.into()),
        raw_window_handle: XlibWindowHandle::new(root).into(),
    };
    // SAFETY: The surface borrows `display`, which keeps the connection open, and a root window is never destroyed.
    unsafe { instance.create_surface_unsafe(target) }.ok()
}
