//! Every scene key, declared once: here, or in the folder of the kind of body that takes it.
//!
//! The reader refuses keys that are not declared, and the window builds its controls from the declarations.

use std::sync::LazyLock;

use strum::{IntoEnumIterator, VariantNames};
use toml::Value;

use super::scheme::SchemeName;
use crate::fluid::Projection;
use crate::immersed::kind::BodyKind;
use crate::immersed::{self, cloud, dye, ib2d, tracers};
use crate::input::closed_surface::Remesh;
use crate::input::expr::Scope;
use crate::input::reader::{Fault, Log, Node, Read};
use crate::input::setting::Range::{Any, Between, Changes, Choice, Count, NonNegative, Positive, Rows, Text};
use crate::input::setting::{KeyTree, MAX_CELLS, MAX_MARKERS, MAX_REFINEMENTS, Setting, fixed, live};
use crate::input::shape::ShapeName;
use crate::numerics::kernel::Kernel;
use crate::observe::quantity::{Criterion, Overlay, Plot, Quantity, Seeds, Surface, Upright};
use crate::solver::layers;
use crate::solver::layers::keys::Equation;
use crate::solver::spectral::{Advection, Stepper};
use crate::text::suggest;

/// All declared keys. Those of one section stand together.
pub static SETTINGS: LazyLock<Vec<Setting>> = LazyLock::new(|| {
    let of_kinds: Vec<_> = BodyKind::iter().map(immersed::keys_of).collect();
    [
        PROBLEM,
        cloud::keys::COUPLING_KEYS,
        SHAPES,
        &of_kinds.concat(),
        layers::keys::KEYS,
        tracers::KEYS,
        dye::keys::KEYS,
        ib2d::keys::KEYS,
        PRESENTATION,
    ]
    .concat()
});

/// [`SETTINGS`] as a tree, for looking a key up.
pub static KEYS: LazyLock<KeyTree> = LazyLock::new(|| KeyTree::of(&SETTINGS));

#[rustfmt::skip]
const PROBLEM: &[Setting] = &[
    fixed("version", "Version", Count(1, usize::MAX), "The version of the scene format"),
    live("title", "Title", Text, "The name shown in menus"),
    live("description", "Description", Text, "What to look for, in a sentence or two"),
    fixed("compare", "Compare", Changes, "One set of changes for each run that is shown side by side"),
    live("parameters.*", "Parameter", Any, "A named number for use in expressions"),

    fixed("domain.size", "Size", Positive, "The box's length along each of two or three axes").symbol("L"),
    fixed("domain.cells", "Cells", Count(8, MAX_CELLS), "The number of square cells along each axis").symbol("N"),
    fixed("domain.origin", "Origin", Any, "The box's lowest corner"),
    fixed("domain.boundary", "Boundary", Any, "What happens at the box's sides"),
    fixed("domain.fine.from", "Fine from", Any, "The lowest corner of a region of equal cells, outside which they grow"),
    fixed("domain.fine.to", "Fine to", Any, "The highest corner of that region"),
    fixed("domain.fine.cells", "Fine cells", Count(1, MAX_CELLS), "The number of cells in that region along each axis"),

    live("fluid.density", "Density", Positive, "The fluid's mass per volume").symbol("ρ"),
    live("fluid.viscosity", "Viscosity", NonNegative, "The dynamic viscosity: more of it damps the flow sooner").symbol("μ"),
    fixed("fluid.velocity", "Initial velocity", Any, "The starting flow in x, y and z; its divergence is projected out").symbol("u"),
    live("fluid.gravity", "Gravity", Any, "The acceleration of gravity, which acts on free bodies and particles").symbol("g"),
    live("fluid.force", "Body force", Any, "A force per volume on the fluid, in x, y and t").symbol("f"),
    live("fluid.free_stream", "Free stream", Any, "The velocity far away on an unbounded grid, in t").symbol("U"),

    fixed("scalar.equation", "Equation", Choice(Equation::VARIANTS), "What is solved on an unbounded grid, in place of a flow"),
    live("scalar.diffusivity", "Diffusivity", NonNegative, "How fast the scalar spreads").symbol("κ"),
    live("scalar.velocity", "Velocity", Any, "The flow that carries the scalar, in x, y and t").symbol("v"),
    fixed("scalar.initial", "Initial value", Any, "The scalar at the start, in x and y"),
    live("scalar.source_inside", "Source inside", Any, "The source within the bodies, in x, y and t").symbol("q⁻"),
    live("scalar.source_outside", "Source outside", Any, "The source around the bodies, in x, y and t").symbol("q⁺"),

    live("time.step", "Time step", Positive, "The time that one step covers: stiffness and speed both limit it").symbol("Δt"),
    live("time.end", "End time", NonNegative, "The time at which the run stops").symbol("T"),
    live("time.stepper", "Stepper", Choice(Stepper::VARIANTS), "How advection is advanced: one fluid solve a step, or two"),
    live("time.projection", "Projection", Choice(Projection::VARIANTS), "How pressure and viscosity are split between walls"),

    live("coupling.scheme", "Scheme", Choice(SchemeName::VARIANTS), "How force reaches the grid and velocity reaches the markers"),
    live("coupling.kernel", "Kernel", Choice(Kernel::VARIANTS), "The smoothed delta function; the digit counts the points it covers").symbol("φ"),
    live("coupling.advection", "Advection", Choice(Advection::VARIANTS), "Where the advecting velocity comes from: averages, or the interpolant"),
    live("coupling.corrections", "Corrections", Count(0, 8), "How often a step is taken again with the force that the last try found"),
    live("coupling.filter", "Traction filter", Count(0, 100), "How often the traction is smoothed before it is shown; the run is not affected"),
];

#[rustfmt::skip]
const SHAPES: &[Setting] = &[
    fixed("body.*.kind", "Kind", Choice(BodyKind::VARIANTS), "What the body is to the fluid; without it, the body's other keys or the scene's scheme decide"),
    fixed("body.*.shape", "Shape", Choice(ShapeName::VARIANTS), "The body's starting shape"),
    fixed("body.*.center", "Centre", Any, "The centre of a round shape, a rectangle or the shape in a file"),
    fixed("body.*.radius", "Radius", Positive, "The radius of a circle, a sphere or a red cell").symbol("R"),
    fixed("body.*.radii", "Radii", Positive, "The half-axes of an ellipse or ellipsoid"),
    fixed("body.*.axis", "Axis", Any, "The direction of a red cell's axis of symmetry"),
    fixed("body.*.size", "Size", Positive, "The sides of a rectangle or a box"),
    fixed("body.*.x", "x", Any, "A curve's x for s from 0 to 2π, or a filament's for s from 0 to 1"),
    fixed("body.*.y", "y", Any, "A curve's y for s from 0 to 2π, or a filament's for s from 0 to 1"),
    fixed("body.*.points", "Points", Rows, "A polygon's corners, a network's markers or a mesh's vertices, in order"),
    fixed("body.*.triangles", "Triangles", Rows, "Each row is three of a mesh's points, counted from 0"),
    fixed("body.*.file", "File", Text, "A CSV, column or SVG file of those points, or an OBJ, STL, PLY or OFF file of a surface"),
    fixed("body.*.outline", "Outline", Count(0, MAX_MARKERS), "Which of the outlines in a file this body is, counted from 0"),
    fixed("body.*.scale", "Scale", Positive, "The factor on the coordinates of a file"),
    fixed("body.*.markers", "Markers", Count(3, MAX_MARKERS), "The number of markers on a curve").symbol("M"),
    fixed("body.*.spacing", "Marker spacing", Positive, "The distance between markers, in place of a count").symbol("Δs"),
    fixed("body.*.refinements", "Refinements", Count(0, MAX_REFINEMENTS), "How often a surface's triangles are each split in four"),
    fixed("body.*.remesh", "Remesh", Choice(Remesh::VARIANTS), "How a file's triangles are brought to the spacing: split as they are, or replaced by even ones"),
];

#[rustfmt::skip]
const PRESENTATION: &[Setting] = &[
    live("probe.*.at", "Probe", Any, "A point at which velocity, pressure or a scalar is read"),

    fixed("event.*.time", "Time", NonNegative, "The changes apply before the first step that starts at or after this time"),
    fixed("event.*.set", "Set", Changes, "The keys to change, with their new values"),
    fixed("event.*.pane", "Pane", Count(0, 1024), "The one entry of `compare`, counted from 0, that the event applies to"),

    live("stir.at", "Stir", Any, "In an event: the centre of a push on the fluid"),
    live("stir.velocity", "Velocity", Any, "In an event: the velocity that the push adds at its centre"),
    live("stir.radius", "Radius", Positive, "In an event: the width of the push"),
    live("grab.body", "Body", Count(0, usize::MAX), "In an event: the body to hold; `grab = false` lets go"),
    live("grab.marker", "Marker", Count(0, usize::MAX), "In an event: the marker to hold"),
    live("grab.to", "Target", Any, "In an event: the point that the held marker is pulled to"),
    live("recover", "Recover", Any, "In an event: `true` makes the next step use nothing from earlier steps, as after an instability"),

    live("view.field", "Field", Choice(Quantity::VARIANTS), "The quantity shown in colour"),
    live("view.range", "Colour range", Positive, "The value at the top of the colour bar; without it the scale follows the flow"),
    live("view.overlays", "Overlays", Choice(Overlay::VARIANTS), "What is drawn over the field"),
    live("view.plots", "Plots", Choice(Plot::VARIANTS), "The plots below the panes"),
    live("view.center", "Centre", Any, "The point that the camera looks at"),
    live("view.zoom", "Zoom", Positive, "The magnification; at 1 the box fits the pane"),
    live("view.up", "Upright axis", Choice(Upright::VARIANTS), "In 3D: the axis that points up on the screen"),
    live("view.azimuth", "Azimuth", Any, "In 3D: the camera's angle around the upright axis, in degrees"),
    live("view.elevation", "Elevation", Between(-89.0, 89.0), "In 3D: the camera's angle above the level plane, in degrees"),
    live("view.slices.x", "Slice across x", Between(0.0, 1.0), "In 3D: where a plane cuts the x axis, as a fraction of the box"),
    live("view.slices.y", "Slice across y", Between(0.0, 1.0), "In 3D: where a plane cuts the y axis, as a fraction of the box"),
    live("view.slices.z", "Slice across z", Between(0.0, 1.0), "In 3D: where a plane cuts the z axis, as a fraction of the box"),
    live("view.slice_opacity", "Opacity", Between(0.0, 1.0), "In 3D: how much a slice hides where its field is zero"),
    live("view.surface", "Membrane colour", Choice(Surface::VARIANTS), "In 3D: what the membrane's colour shows"),
    live("view.opacity", "Opacity", Between(0.0, 1.0), "In 3D: how solid the membrane looks"),
    live("view.cut", "Cut open", Between(0.0, 180.0), "In 3D: the angle of a wedge that is cut from each membrane towards the eye, in degrees"),
    live("view.criterion", "Criterion", Choice(Criterion::VARIANTS), "In 3D: what a vortex surface is a level of"),
    live("view.threshold", "Threshold", Between(0.001, 1.0), "In 3D: the level of the vortex surfaces, as a fraction of the peak in all panes"),
    live("view.level", "Fixed level", Positive, "In 3D: the level of the vortex surfaces; without it they follow the peak"),
    live("view.seeds", "Seeds", Choice(Seeds::VARIANTS), "In 3D: where streamlines start"),
    live("view.lines", "Lines", Count(1, 200), "In 3D: the number of streamlines"),
    live("view.duration", "Duration", Positive, "The seconds that the whole run takes to play at speed 1"),

    live("caption.*.from", "From", NonNegative, "The simulated time at which a caption appears"),
    live("caption.*.to", "To", NonNegative, "The simulated time at which it goes"),
    live("caption.*.text", "Text", Text, "The caption's words"),
];

impl Setting {
    /// The declaration of a key such as `body.0.radius`.
    pub fn of(key: &str) -> Option<&'static Self> {
        KEYS.at(key)?.setting
    }
}

/// The place of `key` in a scene, which holds `value`.
pub fn node<'a>(key: &str, value: Option<&'a Value>, scope: &'a Scope) -> Node<'a> {
    Node::new(&KEYS, key, value, scope)
}

/// The keys that are declared at `name`, which follows `path` in a scene. `parent` has those at `path`.
pub fn declared_child(parent: &'static KeyTree, path: &[&str], name: &str) -> Read<&'static KeyTree> {
    parent.child(name).ok_or_else(|| Fault {
        path: path.iter().chain([&name]).map(|&part| part.to_owned()).collect(),
        message: format!("unknown key. {}", suggest(name, &parent.names())),
        is_unknown_name: false,
    })
}

/// Refuses the first key within `value` that no setting declares. `declared` has the keys at its `path`.
pub fn check_keys(declared: &'static KeyTree, path: &[&str], value: &Value) -> Read<()> {
    let check_child =
        |name: &str, inner| check_keys(declared_child(declared, path, name)?, &[path, &[name]].concat(), inner);
    match value {
        _ if declared.setting.is_some() => Ok(()),
        Value::Table(table) if !declared.is_list() => {
            table.iter().try_for_each(|(name, inner)| check_child(name, inner))
        }
        Value::Array(entries) if declared.is_list() && entries.iter().all(Value::is_table) => {
            entries.iter().enumerate().try_for_each(|(index, entry)| check_child(&index.to_string(), entry))
        }
        _ => {
            let key = path.join(".");
            let message = if declared.is_list() {
                format!("expected a list. Start each entry with [[{key}]]")
            } else {
                format!("expected a table. Start it with [{key}]")
            };
            Err(Fault::at(&key, message))
        }
    }
}

/// The first setting at or below `key` that is written but was not read.
pub fn unread(log: &Log, key: &str, value: &Value) -> Option<String> {
    match value {
        _ if Setting::of(key).is_some() => {
            if log.read.borrow().contains(key) {
                None
            } else {
                Some(key.to_owned())
            }
        }
        Value::Table(table) => table.iter().find_map(|(name, value)| unread(log, &format!("{key}.{name}"), value)),
        Value::Array(list) => {
            list.iter().zip(0..).find_map(|(value, index)| unread(log, &format!("{key}.{index}"), value))
        }
        _ => None,
    }
}
