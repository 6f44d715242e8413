//! The scene keys of a membrane.

use std::sync::Arc;

use strum::VariantNames;

use super::drive::{Drive, Drives, Parameter};
use super::filament::{self, Filament};
use super::law::Law;
use super::link_keys;
use super::sliding::Sliding;
use crate::input::domain::Domain;
use crate::input::expr::{Expr, Variable};
use crate::input::placement::listed_points;
use crate::input::reader::{Node, Read};
use crate::input::setting::Range::{Any, Between, Choice, Count, NonNegative, Rows};
use crate::input::setting::{MAX_PARCELS, Setting, fixed, live};
use crate::input::shape::{Geometry, ShapeName};
use crate::numerics::geometry::links::Links;
use crate::numerics::geometry::network::Network;
use crate::numerics::vector::{Point, in_space};

#[rustfmt::skip]
pub const KEYS: &[Setting] = &[
    fixed("body.*.tracers", "Tracers per marker", Count(0, 1024), "Passive points on the membrane, which show its true area"),
    fixed("body.*.fill", "Parcels", Count(0, MAX_PARCELS), "The number of parcels of fluid that fill the membrane at the start; those that leak out are counted"),
    live("body.*.force", "Force law", Choice(Law::VARIANTS), "What makes the membrane taut"),
    live("body.*.stiffness", "Stiffness", NonNegative, "The spring constant, surface tension or shear modulus, or the factor on all links of a network; it may depend on t").symbol("κ"),
    live("body.*.inflation", "Inflation", Between(0.0, 1.0), "How much longer each line of a capsule is at the start than without stress, as a fraction").symbol("α"),
    live("body.*.bending", "Bending", NonNegative, "The modulus with which it resists bending away from its rest shape").symbol("B"),
    live("body.*.curvature", "Rest curvature", Any, "The curvature at which a curve has no bending moment, positive to the left; in s, x, y and t"),
    live("body.*.stretching", "Stretching", NonNegative, "The tension in a curve for each unit of stretch; in s, x, y and t").symbol("K"),
    live("body.*.rest_length", "Rest length", NonNegative, "The length at which a curve has no tension, over its starting length; in s, x, y and t"),
    live("body.*.tether", "Tether", NonNegative, "The stiffness per length of the springs that hold a curve to its target; in s, x, y and t"),
    live("body.*.target", "Target", Rows, "The place that each point of a curve is tethered to; in s, x, y and t"),
    live("body.*.sliding", "Sliding", Choice(Sliding::VARIANTS), "Whether the markers of a surface under tension slide along it to stay evenly spread"),
    live("body.*.mode", "Mode", Count(1, 1024), "The number of lobes whose amplitude is reported").symbol("p"),
    live("body.*.springs", "Springs", Rows, "Each row is [marker, marker, stiffness, rest length], and perhaps an exponent"),
    live("body.*.damped_springs", "Damped springs", Rows, "Each row is [marker, marker, stiffness, rest length, damping]"),
    live("body.*.beams", "Torsional beams", Rows, "Each row is [end, middle, end, stiffness, cross product at rest]"),
    live("body.*.noninvariant_beams", "Non-invariant beams", Rows, "Each row is [end, middle, end, stiffness], and the second difference at rest along each axis"),
    live("body.*.targets", "Targets", Rows, "Each row is [marker, stiffness], and perhaps the target's place along each axis"),
    live("body.*.masses", "Masses", Rows, "Each row is [marker, stiffness, mass]"),
    live("body.*.gravity", "Gravity", Any, "The acceleration of a membrane's masses").symbol("g"),
    live("body.*.pores", "Pores", Rows, "Each row is [marker, permeability], and in 2D perhaps a stencil"),
];

#[derive(Clone, Debug, PartialEq)]
pub struct MembraneSettings {
    pub law: Law,
    /// A function of time.
    pub stiffness: Expr,
    /// See [`RestShape`](super::capsule::RestShape).
    pub inflation: f64,
    /// The bending modulus of a surface.
    pub bending: f64,
    pub sliding: Sliding,
    /// The Fourier mode of the radius whose amplitude is reported.
    pub mode: usize,
    pub links: Arc<Links>,
    /// The constants of the links that change in time. `links` holds their values at t = 0.
    pub drives: Arc<[Drive]>,
    /// The number of parcels.
    pub fill: usize,
}

/// Whether a body has a key that only a membrane takes.
pub fn has_own_key(node: &Node) -> bool {
    node.has_any(&["stiffness", "force", "fill", "tracers", "mode", "inflation", "sliding"])
        || node.has_any(&link_keys::NAMES)
        || has_filament_key(node)
        || node.get("shape").choice().is_ok_and(|shape: ShapeName| shape == ShapeName::Filament)
}

fn has_filament_key(node: &Node) -> bool {
    node.has_any(filament::KEYS.as_flattened())
}

impl MembraneSettings {
    pub fn new(law: Law, stiffness: Expr) -> Self {
        let links = Arc::default();
        let sliding = Sliding::WhenUneven;
        Self { law, stiffness, inflation: 0.0, bending: 0.0, sliding, mode: 2, links, drives: Arc::default(), fill: 0 }
    }

    pub fn read(node: &Node, domain: &Domain) -> Read<(Geometry, Self)> {
        domain.check_equal_cells(node, "a membrane's kernel")?;
        let shape = ShapeName::read(node, domain.dimension)?;
        // A closed curve that says how it stretches has no other law unless it asks for one.
        let usual =
            f64::from(shape == ShapeName::Filament || !node.get("stretching").exists() || node.get("force").exists());
        node.get("stiffness").show_default(&usual);
        let stiffness = node.get("stiffness").or(Expr::constant(usual), |node| node.expr(&[Variable::T]))?;
        node.get("stiffness").check(stiffness.at(&[0.0]))?;
        let mut settings = Self::new(Law::Springs, stiffness);
        let geometry = match shape {
            ShapeName::Network => {
                let (points, source) = listed_points(node)?;
                if points.is_empty() {
                    return Err(source.fault("a network needs a marker. Add one, such as [0.5, 0.5]"));
                }
                settings.read_network(node, domain, points, None)?
            }
            ShapeName::Filament => {
                let filament = Filament::read(node, domain)?;
                settings.read_network(node, domain, filament.points.clone(), Some(&filament))?
            }
            ShapeName::Line => {
                return Err(node.get("shape").fault("a `line` is rigid. For an open elastic curve, use a `filament`"));
            }
            _ => {
                let geometry = Geometry::read(node, domain, None)?;
                settings.law = node.get("force").or_shown(settings.law, Node::choice)?;
                settings.read_material(node, domain.dimension)?;
                settings.mode = node.get("mode").or(settings.mode, Node::count)?;
                let count = geometry.marker_count();
                let start = || geometry.build::<3>().0.points;
                let parameter =
                    if domain.dimension == 2 { Parameter::Angle(count) } else { Parameter::Fraction(count - 1) };
                let is_ring = domain.dimension == 2 && has_filament_key(node);
                let ring = if is_ring { Some(Filament::ring(geometry.markers())) } else { None };
                settings.read_links(count, ring.as_ref(), Drives::new(node, domain.dimension, parameter, &start))?;
                match &geometry {
                    Geometry::Curve { outline, .. } => domain.check_inside(node, outline.corners())?,
                    _ if domain.is_periodic_box() => {}
                    surface => domain.check_inside(node, surface.build::<3>().0.points)?,
                }
                geometry
            }
        };
        settings.fill = node.get("fill").or_shown(0, Node::count)?;
        if settings.fill > 0 && matches!(&geometry, Geometry::Network(network) if network.loops.is_empty()) {
            return Err(node.get("fill").fault("this network has no closed loop of springs to fill. Remove it"));
        }
        Ok((geometry, settings))
    }

    /// A key of another law is accepted, so that a run can switch between laws, and has a control only under its own.
    fn read_material(&mut self, node: &Node, dimension: usize) -> Read<()> {
        let inflation = node.get("inflation");
        let sliding = node.get("sliding");
        self.inflation = inflation.or(0.0, Node::number)?;
        match self.law {
            Law::Capsule => inflation.show_default(&0),
            _ if self.inflation > 0.0 => inflation.warn("it acts only on a capsule. Set force = \"capsule\""),
            _ => {}
        }
        if dimension == 3 {
            self.bending = node.get("bending").or_shown(0.0, Node::number)?;
            self.sliding = sliding.or(self.sliding, Node::choice)?;
            if self.law == Law::Tension {
                sliding.show_default(&self.sliding);
            }
        }
        Ok(())
    }

    /// Reads the tables of links of a body with this number of `markers`, and adds the links of a `filament` through them.
    fn read_links(&mut self, markers: usize, filament: Option<&Filament>, mut drives: Drives) -> Read<()> {
        let mut links = link_keys::read(markers, &mut drives)?;
        if let Some(filament) = filament {
            filament.link(&mut links, &mut drives)?;
        }
        self.links = links.into();
        self.drives = drives.list.into();
        Ok(())
    }

    fn read_network(
        &mut self,
        node: &Node,
        domain: &Domain,
        points: Vec<Point<2>>,
        filament: Option<&Filament>,
    ) -> Read<Geometry> {
        domain.check_inside(node, points.iter().copied())?;
        let parameter = Parameter::Fraction(filament.map_or(points.len() - 1, |filament| filament.arms.len()));
        self.read_links(points.len(), filament, Drives::new(node, 2, parameter, &|| in_space(&points)))?;
        let network = Network::new(points, &self.links, domain.periods(), domain.h / 2.0);
        match self
            .links
            .pores
            .iter()
            .find(|pore| pore.stencil.is_none() && network.lone.binary_search(&pore.marker).is_ok())
        {
            Some(pore) => Err(node.get("pores").fault(format!(
                "marker {} is on no spring or beam, so it has no normal. Link it, or give its row a stencil",
                pore.marker
            ))),
            None => Ok(Geometry::Network(network.into())),
        }
    }
}
