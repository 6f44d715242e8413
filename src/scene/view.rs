//! How a scene asks to be shown. Nothing here affects the run.

use std::collections::BTreeSet;

use toml::Value;

use super::change::Change;
use super::setup::Setup;
use crate::input::reader::{Node, Read};
use crate::numerics::vector::Point;
use crate::observe::quantity::{Criterion, Overlay, Plot, Quantity, Seeds, Surface, Upright};
use crate::observe::snapshot::Request;
use crate::observe::vortices::VortexRequest;

#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub field: Quantity,
    pub range: Option<f64>,
    pub overlays: BTreeSet<Overlay>,
    pub plots: Vec<Plot>,
    pub center: Point<3>,
    pub zoom: f64,
    pub up: Upright,
    pub azimuth: f64,
    pub elevation: f64,
    /// For each axis, where a plane cuts it, as a fraction of the box.
    pub slices: [Option<f64>; 3],
    pub slice_opacity: f64,
    pub surface: Surface,
    pub opacity: f64,
    /// The angle of the wedge that is cut from each membrane, in degrees.
    pub cut: f64,
    pub criterion: Criterion,
    pub threshold: f64,
    pub level: Option<f64>,
    pub seeds: Seeds,
    /// The number of streamlines in 3D.
    pub lines: usize,
    pub duration: f64,
}

/// Words shown while the simulated time is within a span.
#[derive(Clone, Debug, PartialEq)]
pub struct Caption {
    pub from: f64,
    pub to: f64,
    pub text: String,
}

pub const AXES: [&str; 3] = ["x", "y", "z"];

impl View {
    pub(super) fn read(node: &Node, setup: &Setup) -> Read<Self> {
        let domain = &setup.domain;
        let fields = setup.fields();
        let plots = setup.plots();
        let field = node.get("field").or(fields[0], Node::choice)?;
        if !fields.contains(&field) {
            let names: Vec<_> = fields.iter().map(Quantity::to_string).collect();
            return Err(node
                .get("field")
                .fault(format!("this scene has no `{field}`. Use one of {}", names.join(", "))));
        }
        let usual =
            [Overlay::Membrane, Overlay::Start, Overlay::Tracers, Overlay::Parcels, Overlay::Trails, Overlay::Box];
        let [x, y, z] = AXES.map(|axis| node.get("slices").get(axis).optional(Node::number));
        Ok(Self {
            field,
            range: node.get("range").optional(Node::number)?,
            overlays: node.get("overlays").or(usual.into(), |list| list.each(Node::choice))?.into_iter().collect(),
            plots: node.get("plots").or(plots.into_iter().take(2).collect(), |list| list.each(Node::choice))?,
            center: node.get("center").or(domain.center(), |center| center.point(domain.dimension))?,
            zoom: node.get("zoom").or(1.0, Node::number)?,
            up: node.get("up").or(Upright::Z, Node::choice)?,
            azimuth: node.get("azimuth").or(-60.0, Node::number)?,
            elevation: node.get("elevation").or(25.0, Node::number)?,
            slices: if node.get("slices").exists() { [x?, y?, z?] } else { [None, None, Some(0.5)] },
            slice_opacity: node.get("slice_opacity").or(0.4, Node::number)?,
            surface: node.get("surface").or(Surface::Plain, Node::choice)?,
            opacity: node.get("opacity").or(1.0, Node::number)?,
            cut: node.get("cut").or(0.0, Node::number)?,
            criterion: node.get("criterion").or(Criterion::Q, Node::choice)?,
            threshold: node.get("threshold").or(0.1, Node::number)?,
            level: node.get("level").optional(Node::number)?,
            seeds: node.get("seeds").or(Seeds::Slices, Node::choice)?,
            lines: node.get("lines").or(48, Node::count)?,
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
        each!(
            field,
            range,
            overlays,
            plots,
            center,
            zoom,
            up,
            azimuth,
            elevation,
            slices,
            slice_opacity,
            surface,
            opacity,
            cut,
            criterion,
            threshold,
            level,
            seeds,
            lines,
            duration
        );
    }

    /// The changes that turn `old` into this view.
    pub fn changes_from(&self, old: &Self, dimension: usize) -> Vec<Change> {
        let pairs = self.entries(dimension).into_iter().zip(old.entries(dimension));
        pairs
            .filter(|(new, old)| new != old)
            .map(|((key, value), _)| Change::of(format!("view.{key}"), value))
            .collect()
    }

    fn entries(&self, dimension: usize) -> [(&'static str, Value); 20] {
        let or_unset = |value: Option<f64>| value.map_or(Value::Boolean(false), Value::Float);
        let slices = AXES.iter().zip(self.slices).map(|(&axis, at)| (axis.to_owned(), or_unset(at)));
        [
            ("field", self.field.to_string().into()),
            ("range", or_unset(self.range)),
            ("overlays", self.overlays.iter().map(Overlay::to_string).collect::<Vec<_>>().into()),
            ("plots", self.plots.iter().map(Plot::to_string).collect::<Vec<_>>().into()),
            ("center", self.center[..dimension].to_vec().into()),
            ("zoom", self.zoom.into()),
            ("up", self.up.to_string().into()),
            ("azimuth", self.azimuth.into()),
            ("elevation", self.elevation.into()),
            ("slices", Value::Table(slices.collect())),
            ("slice_opacity", self.slice_opacity.into()),
            ("surface", self.surface.to_string().into()),
            ("opacity", self.opacity.into()),
            ("cut", self.cut.into()),
            ("criterion", self.criterion.to_string().into()),
            ("threshold", self.threshold.into()),
            ("level", or_unset(self.level)),
            ("seeds", self.seeds.to_string().into()),
            ("lines", (self.lines as i64).into()),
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

impl Request {
    /// The request for a snapshot that holds what `view` shows.
    pub fn of(view: &View) -> Self {
        let View { criterion, threshold, level, .. } = *view;
        Self {
            field: Some(view.field),
            slices: view.slices,
            window: None,
            arrows: view.overlays.contains(&Overlay::Arrows),
            streamlines: view.overlays.contains(&Overlay::Streamlines),
            seeds: view.seeds,
            lines: view.lines,
            vortices: view.overlays.contains(&Overlay::Vortices).then_some(VortexRequest {
                criterion,
                threshold,
                level,
            }),
            velocities: view.surface == Surface::NormalVelocity,
            tracers: if view.overlays.contains(&Overlay::Tracers) { usize::MAX } else { 0 },
            parcels: view.overlays.contains(&Overlay::Parcels),
            crossing: view.overlays.contains(&Overlay::Crossing) || view.surface == Surface::Crossing,
            inspect: None,
        }
    }
}
