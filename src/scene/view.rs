//! How a scene asks to be shown. Nothing here affects the run.

use std::collections::BTreeSet;

use toml::Value;

use super::Change;
use super::reader::{Node, Read};
use super::setup::Setup;
use crate::named::named;
use crate::vector::Point;

named! {
    /// A scalar field that can be shown in colour.
    Quantity {
        /// The curl of the velocity; on a slice, its component across the slice
        #[strum(message = "Vorticity")]
        Vorticity,
        /// The pressure, less its mean
        #[strum(message = "Pressure")]
        Pressure,
        /// The length of the velocity
        #[strum(message = "Speed")]
        Speed,
        /// The speed on a log scale, which shows spurious flow of any size
        #[strum(message = "Speed, log scale")]
        LogSpeed,
        /// The divergence of the interpolated velocity, sampled finer than the grid: the cause of the leak
        #[strum(message = "Interpolant's divergence")]
        Divergence,
        /// The force density that the bodies put on the grid
        #[strum(message = "Force on the fluid")]
        Force,
        /// The divergence on the grid: what forcing leaves after the projection has removed it
        #[strum(message = "Divergence on the grid")]
        GridDivergence,
        /// The solution of the scalar equation, on both sides of each curve
        #[strum(message = "Scalar")]
        Scalar,
        /// The discrete Heaviside function: 1 inside the curves and 0 outside
        #[strum(message = "Mask")]
        Mask,
        /// How far the mask is from 0 or 1, on a log scale
        #[strum(message = "Mask's error")]
        MaskError,
    }
}

/// How values map to colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// Diverging, centred on zero.
    Signed,
    /// From zero up.
    Magnitude,
    /// The logarithm of the absolute value, over this many decades.
    Log(u8),
    /// Diverging, with a logarithmic scale of this many decades on each side of zero.
    SignedLog(u8),
}

impl Quantity {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Vorticity => "ω",
            Self::Pressure => "p",
            Self::Speed | Self::LogSpeed => "|u|",
            Self::Divergence => "∇·U",
            Self::Force => "|f|",
            Self::GridDivergence => "∇·u",
            Self::Scalar => "φ",
            Self::Mask => "H",
            Self::MaskError => "ΔH",
        }
    }

    pub fn scale(self) -> Scale {
        match self {
            Self::Vorticity | Self::Pressure | Self::Scalar => Scale::Signed,
            Self::Speed | Self::Force | Self::Mask => Scale::Magnitude,
            Self::LogSpeed | Self::MaskError => Scale::Log(6),
            Self::Divergence | Self::GridDivergence => Scale::SignedLog(3),
        }
    }
}

named! {
    /// Something drawn over the field.
    Overlay {
        /// Each membrane, solid or particle
        #[strum(message = "Bodies")]
        Membrane,
        /// The points that carry the force
        #[strum(message = "Markers")]
        Markers,
        /// Where each membrane began
        #[strum(message = "Starting shape")]
        Start,
        /// Passive points that the interpolated velocity carries
        #[strum(message = "Tracers")]
        Tracers,
        /// The velocity on the grid
        #[strum(message = "Velocity arrows")]
        Arrows,
        /// In 2D: lines along which the fluid flows now
        #[strum(message = "Streamlines")]
        Streamlines,
        /// The force on each marker
        #[strum(message = "Marker forces")]
        Forces,
        /// The cells of the grid
        #[strum(message = "Grid")]
        Grid,
        /// In 3D: the edges between markers
        #[strum(message = "Wireframe")]
        Wireframe,
        /// In 3D: the recent path of each tracer
        #[strum(message = "Trails")]
        Trails,
        /// In 3D: the edges of the domain
        #[strum(message = "Box")]
        Box,
    }
}

impl Overlay {
    /// Whether it has anything to show in 2D, or else in 3D.
    pub fn shows_in(self, is_flat: bool) -> bool {
        if is_flat { !matches!(self, Self::Wireframe | Self::Trails | Self::Box) } else { self != Self::Streamlines }
    }
}

named! {
    /// A plot below the panes.
    Plot {
        /// The relative change of each membrane's area or volume
        #[strum(message = "Area error")]
        AreaError,
        /// The largest velocity component on the grid
        #[strum(message = "Peak velocity")]
        PeakVelocity,
        /// The size of a membrane's lobes, relative to its radius
        #[strum(message = "Mode amplitude")]
        ModeAmplitude,
        /// The fluid's kinetic energy and the membranes' elastic energy
        #[strum(message = "Energy")]
        Energy,
        /// The normal and tangential force along a membrane, now
        #[strum(message = "Force along membrane")]
        Force,
        /// The fluid's force on each body along x
        #[strum(message = "Drag")]
        Drag,
        /// The fluid's force on each body along y
        #[strum(message = "Lift")]
        Lift,
        /// The fluid's moment on each body about its centre
        #[strum(message = "Moment")]
        Moment,
        /// The speed of each body's centre
        #[strum(message = "Body speed")]
        BodySpeed,
        /// How far each plate or network has moved, at its furthest
        #[strum(message = "Deflection")]
        Deflection,
        /// The largest divergence on the grid
        #[strum(message = "Peak divergence")]
        PeakDivergence,
        /// The speed at each probe
        #[strum(message = "Probe speed")]
        ProbeSpeed,
        /// The pressure at each probe
        #[strum(message = "Probe pressure")]
        ProbePressure,
        /// The scalar at each probe
        #[strum(message = "Probe value")]
        ProbeScalar,
        /// The fluid's normal and tangential stress along the first body, now
        #[strum(message = "Traction")]
        Traction,
        /// The field in colour along the horizontal line through the middle of the box, now
        #[strum(message = "Profile")]
        Profile,
    }
}

named! {
    /// What the colour of a membrane in 3D shows.
    Surface {
        /// The colour of its scheme
        #[strum(message = "Plain")]
        Plain,
        /// The markers' velocity along the outward normal
        #[strum(message = "Normal velocity")]
        NormalVelocity,
        /// The force per area along the outward normal
        #[strum(message = "Normal force")]
        Force,
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub field: Quantity,
    pub range: Option<f64>,
    pub overlays: BTreeSet<Overlay>,
    pub plots: Vec<Plot>,
    pub center: Point<3>,
    pub zoom: f64,
    pub azimuth: f64,
    pub elevation: f64,
    /// For each axis, where a plane cuts it, as a fraction of the box.
    pub slices: [Option<f64>; 3],
    pub surface: Surface,
    pub opacity: f64,
    pub duration: f64,
}

/// Words shown while the simulated time is within a span.
#[derive(Clone, Debug, PartialEq)]
pub struct Caption {
    pub from: f64,
    pub to: f64,
    pub text: String,
}

const AXES: [&str; 3] = ["x", "y", "z"];

impl View {
    pub(super) fn read(node: &Node, setup: &Setup) -> Read<Self> {
        let (domain, fields, plots) = (&setup.domain, setup.fields(), setup.plots());
        let field = node.get("field").or(fields[0], Node::choice)?;
        if !fields.contains(&field) {
            let names: Vec<_> = fields.iter().map(Quantity::to_string).collect();
            return Err(node
                .get("field")
                .fault(format!("this scene has no `{field}`. Use one of {}", names.join(", "))));
        }
        let usual = [Overlay::Membrane, Overlay::Start, Overlay::Tracers, Overlay::Trails, Overlay::Box];
        let [x, y, z] = AXES.map(|axis| node.get("slices").get(axis).optional(Node::number));
        Ok(Self {
            field,
            range: node.get("range").optional(Node::number)?,
            overlays: node.get("overlays").or(usual.into(), |list| list.each(Node::choice))?.into_iter().collect(),
            plots: node.get("plots").or(plots.into_iter().take(2).collect(), |list| list.each(Node::choice))?,
            center: node.get("center").or(domain.center(), |center| center.point(domain.dimension))?,
            zoom: node.get("zoom").or(1.0, Node::number)?,
            azimuth: node.get("azimuth").or(-60.0, Node::number)?,
            elevation: node.get("elevation").or(25.0, Node::number)?,
            slices: if node.get("slices").exists() { [x?, y?, z?] } else { [None, None, Some(0.5)] },
            surface: node.get("surface").or(Surface::Plain, Node::choice)?,
            opacity: node.get("opacity").or(1.0, Node::number)?,
            duration: node.get("duration").or(20.0, Node::number)?,
        })
    }

    /// Takes over whatever an event has altered from `old` to `new`, and keeps the rest.
    pub fn follow(&mut self, old: &Self, new: &Self) {
        macro_rules! each {
            ($($part:ident),*) => {
                let Self { $($part),* } = new;
                $(if *$part != old.$part { self.$part.clone_from($part) })*
            };
        }
        each!(field, range, overlays, plots, center, zoom, azimuth, elevation, slices, surface, opacity, duration);
    }

    /// The changes that turn `old` into this view.
    pub fn changes_from(&self, old: &Self, dimension: usize) -> Vec<Change> {
        let pairs = self.entries(dimension).into_iter().zip(old.entries(dimension));
        pairs
            .filter(|(new, old)| new != old)
            .map(|((key, value), _)| Change::of(format!("view.{key}"), value))
            .collect()
    }

    fn entries(&self, dimension: usize) -> [(&'static str, Value); 12] {
        let or_unset = |value: Option<f64>| value.map_or(Value::Boolean(false), Value::Float);
        let slices = AXES.iter().zip(self.slices).map(|(&axis, at)| (axis.to_owned(), or_unset(at)));
        [
            ("field", self.field.to_string().into()),
            ("range", or_unset(self.range)),
            ("overlays", self.overlays.iter().map(Overlay::to_string).collect::<Vec<_>>().into()),
            ("plots", self.plots.iter().map(Plot::to_string).collect::<Vec<_>>().into()),
            ("center", self.center[..dimension].to_vec().into()),
            ("zoom", self.zoom.into()),
            ("azimuth", self.azimuth.into()),
            ("elevation", self.elevation.into()),
            ("slices", Value::Table(slices.collect())),
            ("surface", self.surface.to_string().into()),
            ("opacity", self.opacity.into()),
            ("duration", self.duration.into()),
        ]
    }
}

impl Caption {
    pub(super) fn read(node: &Node) -> Read<Self> {
        Ok(Self {
            from: node.get("from").or(0.0, Node::number)?,
            to: node.get("to").or(f64::INFINITY, Node::number)?,
            text: node.get("text").text()?,
        })
    }
}
