//! The colours of vortex surfaces, and the key to them.

use egui::text::LayoutJob;
use egui::{Align2, Painter, Rect, Rgba, TextFormat, vec2};

use super::PaneContents;
use crate::app::figures::short;
use crate::app::theme::{VORTEX_COLOURS, bold};
use crate::scene::view::AXES;
use crate::vector::Vector;

/// A surface is blue or red where the vorticity points along one axis, as a slice across that axis is, and pale between.
pub struct VortexColouring {
    axis: usize,
    colours: [Rgba; 3],
}

impl VortexColouring {
    /// The colour where the vorticity has this `direction`.
    pub fn of(&self, direction: Vector<3>) -> Rgba {
        let ([negative, neutral, positive], along) = (self.colours, direction[self.axis] as f32);
        let paleness = (1.0 - along.abs()).powi(3);
        paleness * neutral + (1.0 - paleness) * if along < 0.0 { negative } else { positive }
    }
}

impl PaneContents {
    /// By the axis across the first slice, or without one by z.
    pub fn vortex_colouring(&self) -> VortexColouring {
        let axis = self.view.slices.iter().position(Option::is_some).unwrap_or(2);
        VortexColouring { axis, colours: VORTEX_COLOURS.map(Rgba::from) }
    }
}

/// The level of a pane's surfaces and the meaning of their colours, in the corner of its picture.
pub fn key(painter: &Painter, picture: Rect, contents: &PaneContents, index: usize) {
    let Some(vortices) = &contents.frame.panes[index].snapshot.vortices else { return };
    let (palette, axis) = (contents.field.theme.palette(), AXES[contents.vortex_colouring().axis]);
    let (size, mut job) = ((picture.size().min_elem() / 28.0).clamp(11.0, 18.0), LayoutJob::default());
    let level = format!("{} = {}", vortices.criterion.symbol(), short(vortices.level, 2));
    job.append(&level, 0.0, TextFormat::simple(bold(size), palette.text));
    for (colour, sign) in [(VORTEX_COLOURS[0], " < 0"), (VORTEX_COLOURS[2], " > 0")] {
        job.append("● ", 0.8 * size, TextFormat::simple(bold(size), colour));
        for (text, size) in [("ω", size), (axis, 0.75 * size), (sign, size)] {
            job.append(text, 0.0, TextFormat::simple(bold(size), palette.muted));
        }
    }
    let text = painter.layout_job(job);
    let rect = Align2::RIGHT_TOP.anchor_size(picture.right_top() + vec2(-14.0, 10.0), text.size());
    super::titles::badge(painter, rect, text, palette);
}
