//! The scene keys of a cloud of particles, and of the blobs that carry their force.

use strum::VariantNames;

use super::projected_force::{BlobSum, Spreading};
use crate::input::domain::Domain;
use crate::input::reader::{Node, Read};
use crate::input::setting::Range::{Between, Choice, Count, NonNegative, Positive};
use crate::input::setting::{MAX_MARKERS, Setting, fixed, live};
use crate::input::shape::{Geometry, ShapeName};
use crate::numerics::vector::Vector;
use crate::text::number;

/// The radius of the smallest blob that the grid can resolve, in cells.
const LEAST_RADIUS: f64 = 1.5;
/// The default radius of a blob, in cells.
const USUAL_RADIUS: f64 = 4.0;

#[rustfmt::skip]
pub const KEYS: &[Setting] = &[
    fixed("body.*.particles", "Particles", Count(1, MAX_MARKERS), "The number of particles in a cloud"),
    fixed("body.*.seed", "Seed", Count(0, u32::MAX as usize), "Picks the random places of a cloud's particles"),
    live("body.*.mass", "Particle mass", Positive, "The mass of each particle").symbol("m"),
    live("body.*.drag", "Drag rate", NonNegative, "The rate at which a particle takes on the fluid's velocity").symbol("k"),
];

#[rustfmt::skip]
pub const COUPLING_KEYS: &[Setting] = &[
    live("coupling.blobs", "Blob sum", Choice(BlobSum::VARIANTS), "How the particles' force is projected, where the scheme is that of other bodies"),
    live("coupling.blob_radius", "Blob radius", Positive, "The radius over which a particle's force is spread").symbol("ε"),
    live("coupling.margin", "Margin", Between(1.0, 32.0), "The cells beyond a blob that the local corrections cover").symbol("C"),
];

/// The mass and the drag rate of each particle of a cloud.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ParticleProperties {
    pub mass: f64,
    pub drag: f64,
}

impl ParticleProperties {
    /// Reads a cloud for a run in steps of `step`.
    pub fn read(node: &Node, domain: &Domain, step: f64) -> Read<(Geometry, Self)> {
        if node.get("shape").or(ShapeName::Cloud, Node::choice)? != ShapeName::Cloud {
            return Err(node.get("shape").fault("particles start in a ball. Make the shape `cloud`"));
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
            velocity: node.get("velocity").or(Vector::ZERO, |velocity| velocity.point(domain.dimension))?,
        };
        let mass = node.get("mass").number()?;
        let drag = node.get("drag").number()?;
        if drag * step > 1.0 + 1e-9 {
            let product = number(drag * step);
            let step = number(1.0 / drag);
            return Err(node.get("drag").fault(format!(
                "the drag is too stiff for Δt: their product is {product}, and may be at most 1. Use time.step = {step} or less"
            )));
        }
        Ok((geometry, Self { mass, drag }))
    }
}

impl BlobSum {
    /// Sums of the kernel need a box that is periodic throughout, or in 2D one that is periodic nowhere.
    pub fn suits(self, domain: &Domain) -> bool {
        self == Self::Grid
            || domain.is_periodic_box()
            || domain.dimension == 2 && !domain.is_periodic(0) && !domain.is_periodic(1)
    }

    pub fn usual(domain: &Domain) -> Self {
        if Self::Local.suits(domain) { Self::Local } else { Self::Grid }
    }
}

impl Spreading {
    /// `of_scheme` is the sum that `coupling.scheme` names, if it names one.
    pub fn read(coupling: &Node, domain: &Domain, of_scheme: Option<BlobSum>) -> Read<Self> {
        let source = coupling.get(if of_scheme.is_some() { "scheme" } else { "blobs" });
        domain.check_equal_cells(&source, "a cloud")?;
        let sum = match of_scheme {
            Some(sum) => sum,
            None => source.or_shown(BlobSum::usual(domain), Node::choice)?,
        };
        if !sum.suits(domain) {
            let grid = if of_scheme.is_some() { "blob-grid" } else { "grid" };
            return Err(source
                .fault(format!("this sum needs a periodic box, or in 2D one with no periodic side. Use `{grid}`")));
        }
        let node = coupling.get("blob_radius");
        let most = domain.shortest_side() / 2.0;
        node.show_default(&number(USUAL_RADIUS * domain.h));
        let radius = node.or(USUAL_RADIUS * domain.h, Node::number)?;
        if radius < LEAST_RADIUS * domain.h * (1.0 - 1e-9) {
            let cells = number(radius / domain.h);
            let least = number(LEAST_RADIUS * domain.h);
            return Err(node.fault(format!(
                "a blob of {cells} cells is smaller than the grid can resolve. Use {LEAST_RADIUS}*h = {least} or more"
            )));
        }
        if radius > most * (1.0 + 1e-9) {
            return Err(node.fault(format!("the blob is wider than the box. Use at most {}", number(most))));
        }
        Ok(Self { sum, radius, margin: coupling.get("margin").or_shown(4.0, Node::number)?, has_images: true })
    }
}
