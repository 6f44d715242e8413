//! Colours and type.

use std::sync::Arc;

use egui::epaint::FontColorTransferFunction;
use egui::style::ScrollStyle;
use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Stroke, TextStyle, Visuals, vec2};

use crate::scene::equation::Face;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    Dark,
    Light,
}

pub struct Palette {
    /// Behind the panes and plots.
    pub stage: Color32,
    /// Behind a pane's picture and a plot's curves.
    pub well: Color32,
    pub panel: Color32,
    pub control: Color32,
    pub rule: Color32,
    pub text: Color32,
    pub muted: Color32,
    pub accent: Color32,
    pub alarm: Color32,
    pub caution: Color32,
    /// Parcels that are still inside their membrane, and those that have escaped.
    pub held: Color32,
    pub escaped: Color32,
    /// One for each method. Neighbours differ in lightness too, for colour-blind viewers.
    hues: [Color32; 8],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

static DARK: Palette = Palette {
    stage: rgb(0x151A23),
    well: rgb(0x0B0E14),
    panel: rgb(0x1C222E),
    control: rgb(0x2B3444),
    rule: rgb(0x323B4C),
    text: rgb(0xE9EDF3),
    muted: rgb(0x9BA6B7),
    accent: rgb(0x3B78C8),
    alarm: rgb(0xFF7B72),
    caution: rgb(0xE8B04A),
    held: rgb(0xAEBBD0),
    escaped: rgb(0xFF5CE1),
    hues: [
        rgb(0x2FD9B0),
        rgb(0xFFC145),
        rgb(0x7DB8FF),
        rgb(0xFF8AC2),
        rgb(0xC0A6FF),
        rgb(0xC6E86B),
        rgb(0xFF9466),
        rgb(0xD5DAE3),
    ],
};

static LIGHT: Palette = Palette {
    stage: rgb(0xFFFFFF),
    well: rgb(0xF7F7F7),
    panel: rgb(0xEFF2F6),
    control: rgb(0xDCE2EA),
    rule: rgb(0xCDD4DE),
    text: rgb(0x161C26),
    muted: rgb(0x515C6C),
    accent: rgb(0x9CC4F5),
    alarm: rgb(0xC22F28),
    caution: rgb(0x8F5A00),
    held: rgb(0x5F6B7E),
    escaped: rgb(0xC000B0),
    hues: [
        rgb(0x007F68),
        rgb(0xC76E00),
        rgb(0x1F62C4),
        rgb(0xC42D80),
        rgb(0x7048C8),
        rgb(0x5A7D00),
        rgb(0xA8401A),
        rgb(0x48505C),
    ],
};

/// Of a vortex surface, in either theme: where the vorticity points down an axis, across it, and up it.
pub const VORTEX_COLOURS: [Color32; 3] = [rgb(0x3F9BF0), rgb(0xDCDDE4), rgb(0xF2683C)];

impl Palette {
    pub fn hue(&self, index: usize) -> Color32 {
        self.hues[index % self.hues.len()]
    }
}

pub fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// The type of equations.
pub fn serif(size: f32, face: Face) -> FontId {
    let name = match face {
        Face::Upright => "serif",
        Face::Italic => "serif italic",
        Face::Bold => "serif bold",
    };
    FontId::new(size, FontFamily::Name(name.into()))
}

/// DejaVu has the mathematical signs that egui's own fonts lack. It takes effect from the next pass.
pub fn install_fonts(context: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    let faces =
        [(regular(1.0).family, dejavu::sans_condensed::regular()), (bold(1.0).family, dejavu::sans_condensed::bold())];
    for (family, face) in faces {
        let name = format!("DejaVu {family}");
        fonts.font_data.insert(name.clone(), Arc::new(FontData::from_static(face)));
        fonts.families.insert(family, [vec![name], fallbacks.clone()].concat());
    }
    use dejavu::serif_condensed as faces;
    for (face, data) in
        [(Face::Upright, faces::regular()), (Face::Italic, faces::italic()), (Face::Bold, faces::bold())]
    {
        let (family, sans) = (serif(1.0, face).family, fonts.families[&FontFamily::Proportional].clone());
        fonts.font_data.insert(family.to_string(), Arc::new(FontData::from_static(data)));
        fonts.families.insert(family.clone(), [vec![family.to_string()], sans].concat());
    }
    context.set_fonts(fonts);
}

impl Theme {
    pub fn palette(self) -> &'static Palette {
        match self {
            Self::Dark => &DARK,
            Self::Light => &LIGHT,
        }
    }

    /// The colour of a signed value, from the most negative at 0 to the most positive at 1. Zero is the background.
    pub fn diverging(self, fraction: f64) -> Color32 {
        const GLOW: [u32; 9] =
            [0xCFEFFF, 0x62B4F0, 0x2C6FB5, 0x193A63, 0x0B0E14, 0x5C2326, 0xB0412E, 0xEE8657, 0xFFE0C2];
        match self {
            Self::Light => sample(colorous::RED_BLUE, 1.0 - fraction),
            Self::Dark => {
                let place = fraction.clamp(0.0, 1.0) * (GLOW.len() - 1) as f64;
                let stop = (place as usize).min(GLOW.len() - 2);
                rgb(GLOW[stop]).lerp_to_gamma(rgb(GLOW[stop + 1]), (place - stop as f64) as f32)
            }
        }
    }

    /// The colour of a magnitude, from the least at 0 to the greatest at 1. It stops short of the lines' brightness.
    pub fn sequential(self, fraction: f64) -> Color32 {
        match self {
            Self::Dark => sample(colorous::MAGMA, 0.03 + 0.82 * fraction.clamp(0.0, 1.0)),
            Self::Light => sample(colorous::BLUE_PURPLE, fraction),
        }
    }

    /// The colour of a magnitude on a particle. No field has these greens, and none of them is near the background.
    pub fn on_particles(self, fraction: f64) -> Color32 {
        let fraction = fraction.clamp(0.0, 1.0);
        sample(colorous::VIRIDIS, if self == Self::Dark { 0.6 + 0.4 * fraction } else { 0.75 - 0.45 * fraction })
    }

    pub fn apply(self, context: &Context) {
        let palette = self.palette();
        // Blending in linear light thickens bright text and thins dark text; these curves undo that.
        let (base, mut visuals, coverage) = match self {
            Self::Dark => (egui::Theme::Dark, Visuals::dark(), FontColorTransferFunction::Gamma(1.3)),
            Self::Light => {
                (egui::Theme::Light, Visuals::light(), FontColorTransferFunction::TwoCoverageMinusCoverageSq)
            }
        };
        visuals.text_options.color_transfer_function = coverage;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
            (palette.panel, palette.panel, palette.stage);
        (visuals.weak_text_color, visuals.error_fg_color) = (Some(palette.muted), palette.alarm);
        (visuals.selection.bg_fill, visuals.selection.stroke) = (palette.accent, Stroke::new(1.0, palette.text));
        (visuals.window_stroke, visuals.slider_trailing_fill) = (Stroke::new(1.0, palette.rule), true);
        let (widgets, raised) = (&mut visuals.widgets, palette.control.lerp_to_gamma(palette.text, 0.12));
        widgets.noninteractive.bg_stroke.color = palette.rule;
        for (state, fill) in [
            (&mut widgets.noninteractive, palette.panel),
            (&mut widgets.inactive, palette.control),
            (&mut widgets.hovered, raised),
            (&mut widgets.active, raised),
            (&mut widgets.open, raised),
        ] {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, palette.text);
            state.corner_radius = 4.into();
        }
        context.set_theme(base);
        context.style_mut_of(base, |style| {
            style.visuals = visuals;
            style.text_styles.extend([
                (TextStyle::Small, regular(12.0)),
                (TextStyle::Body, regular(14.0)),
                (TextStyle::Button, regular(14.0)),
                (TextStyle::Heading, bold(18.0)),
            ]);
            (style.spacing.item_spacing, style.spacing.button_padding) = (vec2(6.0, 5.0), vec2(7.0, 3.0));
            (style.spacing.interact_size.y, style.spacing.slider_rail_height) = (22.0, 5.0);
            (style.spacing.combo_height, style.spacing.tooltip_width) = (400.0, 380.0);
            style.spacing.scroll = ScrollStyle { bar_width: 5.0, bar_inner_margin: 3.0, ..ScrollStyle::solid() };
            style.interaction.selectable_labels = false;
        });
    }
}

fn sample(gradient: colorous::Gradient, fraction: f64) -> Color32 {
    let colour = gradient.eval_continuous(fraction.clamp(0.0, 1.0));
    Color32::from_rgb(colour.r, colour.g, colour.b)
}
