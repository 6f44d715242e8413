//! The colours of vortex surfaces, and the key to them.

use egui::text::LayoutJob;
use egui::{Align2, Painter, Rect, Rgba, TextFormat, vec2};

use super::PaneContents;
use crate::app::figures::short;
use crate::app::theme::{VORTEX_COLOURS, bold};
use crate::numerics::vector::{Vector, dot};
use crate::scene::view::AXES;

/// A surface is blue or red where the vorticity points down or up one direction, and pale between.
pub struct VortexColouring {
    positive: Vector<3>,
    colours: [Rgba; 3],
}

impl VortexColouring {
    /// The colour where the vorticity has this `direction`.
    pub fn of(&self, direction: Vector<3>) -> Rgba {
        let ([negative, neutral, positive], along) = (self.colours, dot(direction, self.positive) as f32);
        let paleness = (1.0 - along.abs()).powi(4);
        paleness * neutral + (1.0 - paleness) * if along < 0.0 { negative } else { positive }
    }
}

impl PaneContents {
    /// The axis across the first slice.
    fn sliced_axis(&self) -> Option<usize> {
        self.view.slices.iter().position(Option::is_some)
    }

    /// The colours match the vorticity on the first slice. With no slice, red turns anticlockwise on the screen, as in 2D.
    pub fn vortex_colouring(&self) -> VortexColouring {
        let positive = self.sliced_axis().map_or(self.cameras[0].back.into(), Vector::along);
        VortexColouring { positive, colours: VORTEX_COLOURS.map(Rgba::from) }
    }
}

/// The level of a pane's surfaces and the meaning of their colours, in the corner of its picture.
pub fn key(painter: &Painter, picture: Rect, contents: &PaneContents, index: usize) {
    let Some(vortices) = &contents.frame.panes[index].snapshot.vortices else { return };
    let palette = contents.field.theme.palette();
    let (size, mut job) = ((picture.size().min_elem() / 28.0).clamp(11.0, 18.0), LayoutJob::default());
    let level = format!("{} = {}", vortices.criterion.symbol(), short(vortices.level, 2));
    job.append(&level, 0.0, TextFormat::simple(bold(size), palette.text));
    for (colour, sign, sense) in [(VORTEX_COLOURS[0], " < 0", "↻"), (VORTEX_COLOURS[2], " > 0", "↺")] {
        job.append("● ", 0.8 * size, TextFormat::simple(bold(size), colour));
        let words =
            contents.sliced_axis().map_or(vec![(sense, 1.0)], |axis| vec![("ω", 1.0), (AXES[axis], 0.75), (sign, 1.0)]);
        for (text, scale) in words {
            job.append(text, 0.0, TextFormat::simple(bold(scale * size), palette.muted));
        }
    }
    let text = painter.layout_job(job);
    let rect = Align2::RIGHT_TOP.anchor_size(picture.right_top() + vec2(-14.0, 10.0), text.size());
    super::titles::badge(painter, rect, text, palette);
}
