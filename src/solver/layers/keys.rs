//! The settings of immersed layers: the equation, and the data on each side of each curve.

use std::mem::discriminant;

use strum::VariantNames;

use super::{Curve, GeometryError, MAX_POINTS, Site, TwoSided};
use crate::immersed::kind::BodyKind;
use crate::input::domain::Domain;
use crate::input::expr::{Expr, Variable};
use crate::input::motion::Motion;
use crate::input::reader::{Fault, Node, Read};
use crate::input::setting::Range::{Any, Choice};
use crate::input::setting::{Setting, live};
use crate::input::shape::Geometry;
use crate::numerics::vector::{Point, Vector};
use crate::observe::quantity::{Plot, Quantity};

/// The variables that a scalar's boundary values and sources may use.
const VARIABLES: &[Variable] = &[Variable::X, Variable::Y, Variable::T];
/// The index of t in [`VARIABLES`].
pub const TIME: usize = 2;
/// The most cells in an unbounded grid. Each table of a Green's function takes four times the memory of a field.
const MAX_CELLS: usize = 1 << 24;

#[rustfmt::skip]
pub const KEYS: &[Setting] = &[
    live("body.*.wetted", "Wetted side", Choice(Wetted::VARIANTS), "The side of a curve that matters: `ibpm` imposes its condition on both"),
    live("body.*.inside", "Value inside", Any, "The scalar just inside the curve, in x, y and t").symbol("φ⁻"),
    live("body.*.outside", "Value outside", Any, "The scalar just outside the curve, in x, y and t").symbol("φ⁺"),
];

#[derive(Clone, Copy, strum::EnumString, strum::VariantNames, strum::EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub enum Equation {
    Mask,
    Poisson,
    Transport,
}

/// The side of a curve whose solution is wanted.
#[derive(Clone, Copy, Debug, PartialEq, strum::Display, strum::EnumString, strum::VariantNames, strum::EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub enum Wetted {
    Inside,
    Outside,
    Both,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Problem {
    Mask,
    Poisson {
        sources: TwoSided<Expr>,
    },
    Transport {
        sources: TwoSided<Expr>,
        diffusivity: f64,
        velocity: Option<Vec<Expr>>,
        initial: Expr,
    },
    Flow {
        /// Each component of the velocity at infinity, as a function of t.
        free_stream: Vec<Expr>,
        /// The number of passes of the traction filter.
        filter: usize,
    },
}

/// A curve with a solution on each side.
#[derive(Clone, Debug, PartialEq)]
pub struct InterfaceSettings {
    /// The curve before any motion.
    pub curve: Curve,
    pub motion: Motion,
    pub wetted: Wetted,
    /// A scalar's Dirichlet values, as functions of x, y and t.
    pub values: TwoSided<Expr>,
}

impl Problem {
    pub fn read(fluid: &Node, scalar: &Node, coupling: &Node, domain: &Domain) -> Read<Self> {
        if domain.grid::<2>().cell_count() > MAX_CELLS {
            return Err(Fault::at(
                "domain.cells",
                format!("an unbounded grid takes at most {MAX_CELLS} cells. Use fewer"),
            ));
        }
        let grid = domain.grid::<2>();
        let centres =
            || ndarray::indices(grid.cells).into_iter().map(|index| Site::Centre.position(&grid, index.into()));
        let sources = || {
            let [inside, outside] = ["source_inside", "source_outside"].map(|key| datum(&scalar.get(key), centres()));
            Read::Ok(TwoSided { inside: inside?, outside: outside? })
        };
        Ok(match scalar.optional(|scalar| scalar.get("equation").choice())? {
            Some(Equation::Mask) => Problem::Mask,
            Some(Equation::Poisson) => Problem::Poisson { sources: sources()? },
            Some(Equation::Transport) => Problem::Transport {
                sources: sources()?,
                diffusivity: scalar.get("diffusivity").number()?,
                velocity: scalar.get("velocity").optional(|node| node.vector_field(2))?,
                initial: scalar.get("initial").or(Expr::constant(0.0), |node| node.expr(&VARIABLES[..TIME]))?,
            },
            None => {
                // A uniform initial velocity can only be the free stream.
                let uniform = fluid.get("velocity").point(2).unwrap_or_default();
                let usual = [0, 1].map(|axis| Expr::constant(uniform[axis]));
                Problem::Flow {
                    free_stream: fluid
                        .get("free_stream")
                        .or(usual.into(), |node| node.per_axis(2, |part| part.expr(&[Variable::T])))?,
                    filter: coupling.get("filter").or_shown(10, Node::count)?,
                }
            }
        })
    }

    /// Whether `new` has the same equation and initial value, so that a run can switch to it without a restart.
    pub fn starts_as(&self, new: &Self) -> bool {
        match (self, new) {
            (Self::Transport { initial, .. }, Self::Transport { initial: other, .. }) => initial == other,
            _ => discriminant(self) == discriminant(new),
        }
    }

    pub fn is_steady(&self) -> bool {
        matches!(self, Self::Mask | Self::Poisson { .. })
    }

    pub fn is_flow(&self) -> bool {
        matches!(self, Self::Flow { .. })
    }

    /// The diffusivity of the scalar, or in a flow that of vorticity.
    pub fn diffusivity(&self, kinematic_viscosity: f64) -> f64 {
        if let Self::Transport { diffusivity, .. } = self { *diffusivity } else { kinematic_viscosity }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Mask => "a mask",
            Self::Poisson { .. } => "the Poisson equation",
            Self::Transport { .. } => "the transport of a scalar",
            Self::Flow { .. } => "an unbounded flow",
        }
    }

    pub fn fields(&self) -> Vec<Quantity> {
        use Quantity::*;
        let own: &[Quantity] = match self {
            Self::Mask => &[],
            Self::Poisson { .. } | Self::Transport { .. } => &[Scalar],
            Self::Flow { .. } => &[Vorticity, Pressure, Speed, LogSpeed],
        };
        [own, &[Mask, MaskError]].concat()
    }

    pub fn plots(&self) -> Vec<Plot> {
        use Plot::*;
        match self {
            Self::Mask | Self::Poisson { .. } => vec![Profile],
            Self::Transport { .. } => vec![Profile, ProbeScalar],
            Self::Flow { .. } => {
                vec![Moment, Traction, Drag, Lift, Profile, PeakVelocity, Energy, ProbeSpeed, ProbePressure]
            }
        }
    }
}

/// Reads a function of x, y and t that is zero by default. At t = 0 it must be finite at all `points`.
fn datum(node: &Node, mut points: impl Iterator<Item = Point<2>>) -> Read<Expr> {
    node.show_default(&0);
    let expr = node.or(Expr::constant(0.0), |node| node.expr(VARIABLES))?;
    if expr.as_constant().is_none()
        && let Some(point) = points.find(|&Vector([x, y])| !expr.at(&[x, y, 0.0]).is_finite())
    {
        return Err(node.fault(format!("it is not finite at {}. Make it finite there", crate::text::tuple(&point))));
    }
    Ok(expr)
}

impl InterfaceSettings {
    pub fn read(node: &Node, domain: &Domain, problem: &Problem) -> Read<(Geometry, Self)> {
        if node.get("kind").optional(Node::choice)?.is_some_and(|kind: BodyKind| kind != BodyKind::Solid) {
            return Err(node
                .get("kind")
                .fault("on an unbounded grid every body is a `solid`. For the other kinds, give the box sides"));
        }
        let motion = Motion::read(node, 2)?;
        let geometry = Geometry::read_rigid(node, domain, motion.start())?;
        let markers = geometry.marker_count();
        let count = node.get(if node.get("markers").exists() { "markers" } else { "spacing" });
        if markers > MAX_POINTS {
            return Err(count.fault(format!(
            "this gives {markers} points, too close together or too many: the most is {MAX_POINTS}. Widen their spacing"
        )));
        }
        let curve = match &geometry {
            Geometry::Curve { outline, .. } => Curve::sample(|s| outline.at(s), markers, geometry.pivot()),
            Geometry::Line { line, .. } if problem.is_flow() => {
                Curve::sample_open(|s| line.at(s), markers, geometry.pivot())
            }
            _ => {
                return Err(node
                    .get("shape")
                    .fault(format!("{} needs curves that have an inside. Use a closed shape", problem.name())));
            }
        };
        // A mask constrains nothing, so its points may be as close as they like.
        let cell = if *problem == Problem::Mask { 0.0 } else { domain.h };
        match GeometryError::check_shape(0, &curve, cell) {
            Err(flaw @ GeometryError::Crowded { .. }) => return Err(count.fault(flaw.to_string())),
            outcome => outcome.map_err(|flaw| node.fault(flaw.to_string()))?,
        }
        let start = curve.placed(motion.pose(curve.pivot, 0.0));
        let value = |key| match problem {
            Problem::Mask | Problem::Flow { .. } => Ok(Expr::constant(0.0)),
            _ => datum(&node.get(key), start.points.iter().copied()),
        };
        let wetted = match problem {
            _ if !curve.is_closed => Wetted::Both,
            Problem::Mask => Wetted::Inside,
            Problem::Flow { .. } => node.get("wetted").or_shown(Wetted::Outside, Node::choice)?,
            _ => node.get("wetted").or_shown(Wetted::Inside, Node::choice)?,
        };
        let values = TwoSided { inside: value("inside")?, outside: value("outside")? };
        Ok((geometry, Self { curve, motion, wetted, values }))
    }

    /// Whether a run can switch to `new` without moving any point.
    /// A circle's points do not turn, so its angle may change.
    pub fn can_become(&self, new: &Self) -> bool {
        self.motion == new.motion || self.curve.is_round && self.motion.has_same_path(&new.motion)
    }
}
