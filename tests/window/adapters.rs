//! The graphics adapter is tried against the display, and the window names the one in use.

use crate::desktop::{Desktop, x_server_of};
use crate::{LEAK, check_terminal_fallback};

#[test]
#[ignore = "needs Xvfb"]
fn on_a_display_that_no_adapter_can_draw_on_it_says_so_and_compares_in_the_terminal() {
    let (_server, display) = x_server_of("1280x720x16");
    check_terminal_fallback(&[("DISPLAY", &display)], "no graphics adapter can draw on this display (tried ");
}

/// Xvfb takes pictures only from software, so any graphics card has to be passed over.
#[test]
#[ignore = "needs Xvfb"]
fn the_list_of_shortcuts_names_the_adapter() {
    let desktop = Desktop::played(LEAK, &["time.end=0.1"]);
    desktop.click("View");
    desktop.click("Keyboard shortcuts");
    let [_, top, _, bottom] = desktop.control("Graphics adapter: llvmpipe");
    assert!(0.0 < top && bottom < 720.0);
}
