//! The console under Windows.
//!
//! ibscope is a console program, so that a shell waits for its commands and gets their output and exit status.
//! Its manifest asks that a double click give it no console, which Windows 11 grants from version 24H2 on.
//! Under earlier versions it closes the console that it was given.
#![expect(unsafe_code, reason = "calls to the system")]

use std::ffi::c_void;
use std::io::IsTerminal;
use std::os::windows::io::AsRawHandle;
use std::ptr::null_mut;
use std::sync::OnceLock;

/// `STD_INPUT_HANDLE`, `STD_OUTPUT_HANDLE` and `STD_ERROR_HANDLE`.
const STANDARD_STREAMS: [i32; 3] = [-10, -11, -12];
/// The events from this one on are the closing of the console, logging off and shutting down.
const CTRL_CLOSE_EVENT: u32 = 2;
const MB_ICONERROR: u32 = 0x10;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetConsoleProcessList(list: *mut u32, length: u32) -> u32;
    fn FreeConsole() -> i32;
    fn SetStdHandle(stream: i32, handle: *mut c_void) -> i32;
    fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
}

#[link(name = "user32")]
unsafe extern "system" {
    fn MessageBoxW(owner: *mut c_void, text: *const u16, caption: *const u16, style: u32) -> i32;
}

/// Closes the console if it was made for this process alone.
pub fn leave_own_console() {
    let mut processes = [0; 2];
    let is_redirected = !(std::io::stdout().is_terminal() && std::io::stderr().is_terminal());
    // SAFETY: the list has the length that is given, and Rust's streams take a null handle for a closed one.
    unsafe {
        if !is_redirected && GetConsoleProcessList(processes.as_mut_ptr(), 2) == 1 && FreeConsole() != 0 {
            for stream in STANDARD_STREAMS {
                SetStdHandle(stream, null_mut());
            }
        }
    }
}

/// Whether what is printed goes anywhere.
pub fn has_terminal() -> bool {
    !std::io::stderr().as_raw_handle().is_null()
}

/// Shows an error in a message box, for a user who has no terminal.
pub fn show_error(message: &str) {
    let [text, caption] = [message, "ibscope"].map(|text| text.encode_utf16().chain([0]).collect::<Vec<_>>());
    // SAFETY: both texts end in a zero, and outlive the call.
    unsafe { MessageBoxW(null_mut(), text.as_ptr(), caption.as_ptr(), MB_ICONERROR) };
}

/// Calls `interrupt` when the console is closed, and holds the process for the five seconds that Windows allows.
pub fn catch_console_closing(interrupt: fn()) {
    static INTERRUPT: OnceLock<fn()> = OnceLock::new();
    extern "system" fn handle(event: u32) -> i32 {
        let Some(interrupt) = INTERRUPT.get().filter(|_| event >= CTRL_CLOSE_EVENT) else { return 0 };
        interrupt();
        // Returning would end the process at once. It ends when the main thread has finished its files.
        loop {
            std::thread::park();
        }
    }
    if INTERRUPT.set(interrupt).is_ok() {
        // SAFETY: `handle` has the signature of a `HandlerRoutine`.
        unsafe { SetConsoleCtrlHandler(handle, 1) };
    }
}
