//! The scene keys of an elastic plate, and what holds it.

use crate::input::domain::Domain;
use crate::input::reader::{Node, Read};
use crate::input::setting::Range::{Between, Positive};
use crate::input::setting::{Setting, live};
use crate::input::shape::{Geometry, ShapeName};
use crate::numerics::vector::{self, Point};

#[rustfmt::skip]
pub const KEYS: &[Setting] = &[
    live("body.*.modulus", "Young's modulus", Positive, "The stiffness of an elastic plate").symbol("E"),
    live("body.*.poisson", "Poisson's ratio", Between(0.0, 0.49), "Near ½, a plate keeps its area as the fluid does; lower, it slowly creeps").symbol("νₛ"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlateSettings {
    /// The lowest and the highest corner.
    pub bounds: [Point<2>; 2],
    pub modulus: f64,
    pub poisson: f64,
    /// For each axis, whether its low and its high side are clamped.
    pub clamps: [[bool; 2]; 2],
    /// The index in the scene of the solid that those sides are clamped to. `None` if they are clamped to walls.
    pub mount: Option<usize>,
}

impl PlateSettings {
    /// The plate is clamped to any walls that it touches. If there are none, it needs [`mount_on`](Self::mount_on).
    pub fn read(node: &Node, domain: &Domain) -> Read<(Geometry, Self)> {
        if ShapeName::read(node, domain.dimension)? != ShapeName::Rectangle {
            return Err(node.get("shape").fault("an elastic body is a plate. Make it a `rectangle`"));
        }
        domain.check_equal_cells(node, "an elastic plate")?;
        let geometry = Geometry::read_rigid(node, domain, None)?;
        domain.check_inside(node, geometry.corners())?;
        let mut settings = Self {
            bounds: vector::bounds(&geometry.corners()),
            modulus: node.get("modulus").number()?,
            poisson: node.get("poisson").or_shown(0.48, Node::number)?,
            clamps: Default::default(),
            mount: None,
        };
        settings.clamp(|point| domain.is_on_wall(point));
        Ok((geometry, settings))
    }

    pub fn is_clamped(&self) -> bool {
        self.clamps != [[false; 2]; 2]
    }

    /// Clamps each side whose middle `is_held`.
    fn clamp(&mut self, is_held: impl Fn(Point<2>) -> bool) {
        let middle = 0.5 * (self.bounds[0] + self.bounds[1]);
        let side = |axis: usize, corner: Point<2>| Point::from_fn(|a| if a == axis { corner[a] } else { middle[a] });
        self.clamps = [0, 1].map(|axis| self.bounds.map(|corner| is_held(side(axis, corner))));
    }

    /// Clamps the plate to the scene's body `index`, if that body `touches` the middle of any of its sides.
    pub fn mount_on(&mut self, index: usize, touches: impl Fn(Point<2>) -> bool) {
        self.clamp(touches);
        self.mount = if self.is_clamped() { Some(index) } else { None };
    }
}
