//! The settings of particles that drag the fluid.

use super::{Role, SchemeName};
use crate::method::forcing::Side;
use crate::method::particles::{Form, Spreading, Walls};
use crate::scene::domain::{Boundary, Domain, SIDE_NAMES};
use crate::scene::reader::{Fault, Node, Read};
use crate::scene::setup::{Body, Setup};
use crate::scene::shape::{Geometry, ShapeName};
use crate::text::number;
use crate::vector::Point;

/// The smallest blob that the grid can resolve, in cells.
const LEAST_RADIUS: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dusty {
    pub spreading: Spreading,
    pub gravity: Point<3>,
    pub walls: Option<Walls>,
}

/// The mass and the drag rate of each particle of a cloud.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grains {
    pub mass: f64,
    pub drag: f64,
}

impl SchemeName {
    /// The way to the projected force, if this is a scheme for particles.
    pub fn for_particles(self) -> Option<Form> {
        match self {
            Self::BlobGrid => Some(Form::Grid),
            Self::BlobDirect => Some(Form::Direct),
            Self::BlobLocal => Some(Form::Local),
            _ => None,
        }
    }
}

impl Dusty {
    pub(super) fn read<'a>(section: &impl Fn(&str) -> Node<'a>, domain: &Domain, form: Form) -> Read<Self> {
        let (coupling, boundary, sides) = (section("coupling"), section("domain").get("boundary"), domain.sides().0);
        let is_closed = sides.as_flattened().iter().all(|side| matches!(side, Side::Given | Side::Slip))
            && !SIDE_NAMES.as_flattened().iter().any(|name| boundary.get(name).is_table());
        if domain.fine.is_some() || !(is_closed || domain.boundary == Boundary::Periodic) {
            return Err(boundary
                .fault("particles need equal cells, in a box that is periodic or has `wall` or `slip` on every side"));
        }
        let node = coupling.get("blob_radius");
        node.show_default(&number(4.0 * domain.h));
        let radius = node.or(4.0 * domain.h, Node::number)?;
        let most = domain.shortest_side() / 2.0;
        if radius < LEAST_RADIUS * domain.h * (1.0 - 1e-9) {
            let (cells, least) = (number(radius / domain.h), number(LEAST_RADIUS * domain.h));
            return Err(node.fault(format!(
                "a blob of {cells} cells is smaller than the grid can resolve. Use {LEAST_RADIUS}*h = {least} or more"
            )));
        }
        if radius > most {
            return Err(node.fault(format!("the blob is wider than the box. Use at most {}", number(most))));
        }
        Ok(Self {
            spreading: Spreading {
                form,
                radius,
                margin: coupling.get("margin").or_shown(4.0, Node::number)?,
                has_images: true,
            },
            gravity: section("fluid").get("gravity").or([0.0; 3], |gravity| gravity.point(domain.dimension))?,
            walls: is_closed.then(|| sides.map(|ends| ends.map(|side| side == Side::Given))),
        })
    }
}

pub(super) fn read_cloud(node: &Node, domain: &Domain) -> Read<Body> {
    if node.get("shape").choice::<ShapeName>()? != ShapeName::Cloud {
        return Err(node
            .get("shape")
            .fault("a blob scheme moves particles. Make the body a `cloud`, or use another scheme"));
    }
    let center = node.get("center").point(domain.dimension)?;
    if !domain.contains(&center[..domain.dimension]) {
        return Err(node.get("center").fault("the cloud's centre is outside the domain. Move it in"));
    }
    let geometry = Geometry::Cloud {
        center,
        radius: node.get("radius").number()?,
        count: node.get("particles").count()?,
        seed: node.get("seed").or(1, Node::count)? as u64,
        velocity: node.get("velocity").or([0.0; 3], |velocity| velocity.point(domain.dimension))?,
    };
    Ok(Body {
        geometry,
        role: Role::Cloud(Grains { mass: node.get("mass").number()?, drag: node.get("drag").number()? }),
    })
}

/// Refuses a drag that the explicit step cannot follow.
pub fn check(setup: &Setup) -> Read<()> {
    for (index, body) in setup.bodies.iter().enumerate() {
        if let Role::Cloud(Grains { drag, .. }) = body.role
            && drag * setup.step > 1.0 + 1e-9
        {
            let (product, step) = (number(drag * setup.step), number(1.0 / drag));
            let message = format!(
                "the drag is too stiff for Δt: their product is {product}, and may be at most 1. Use time.step = {step} or less"
            );
            return Err(Fault::at(&format!("body.{index}.drag"), message));
        }
    }
    Ok(())
}

impl Setup {
    /// The mass and drag that thrown particles get, if this scene has particles.
    pub fn thrown_grains(&self) -> Option<Grains> {
        self.method.scheme.for_particles()?;
        let first =
            self.bodies.iter().find_map(|body| if let Role::Cloud(grains) = body.role { Some(grains) } else { None });
        Some(first.unwrap_or(Grains {
            mass: self.method.density * self.domain.h.powi(self.domain.dimension as i32),
            drag: 0.05 / self.step,
        }))
    }
}
