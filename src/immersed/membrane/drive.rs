//! Constants of links that are formulas in time and in the place along the body.

use std::cell::OnceCell;
use std::f64::consts::TAU;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::input::expr::{Expr, Variable};
use crate::input::reader::{Node, Read};
use crate::numerics::geometry::links::Links;
use crate::numerics::vector::{Point, Vector};
use crate::text::number;

const VARIABLES: [Variable; 5] = [Variable::T, Variable::S, Variable::X, Variable::Y, Variable::Z];

/// Which constant of which kind of link. A component of a vector holds its axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constant {
    SpringStiffness,
    SpringLength,
    BeamStiffness,
    BeamBend,
    NoninvariantStiffness,
    NoninvariantBend(usize),
    HingeStiffness,
    HingeAngle,
    TargetStiffness,
    TargetPlace(usize),
}

impl Constant {
    fn of(self, links: &mut Links, link: usize) -> &mut f64 {
        match self {
            Self::SpringStiffness => &mut links.springs[link].stiffness,
            Self::SpringLength => &mut links.springs[link].length,
            Self::BeamStiffness => &mut links.beams[link].stiffness,
            Self::BeamBend => &mut links.beams[link].bend,
            Self::NoninvariantStiffness => &mut links.noninvariant_beams[link].stiffness,
            Self::NoninvariantBend(axis) => &mut links.noninvariant_beams[link].bend[axis],
            Self::HingeStiffness => &mut links.hinges[link].stiffness,
            Self::HingeAngle => &mut links.hinges[link].angle,
            Self::TargetStiffness => &mut links.moving_targets[link].stiffness,
            Self::TargetPlace(axis) => &mut links.moving_targets[link].place[axis],
        }
    }

    fn is_stiffness(self) -> bool {
        use Constant::*;
        matches!(self, SpringStiffness | BeamStiffness | NoninvariantStiffness | HingeStiffness | TargetStiffness)
    }
}

/// A place along a body: its parameter s, and where it starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub s: f64,
    pub start: Point<3>,
}

/// A function of t, s, x, y and z, with the key that it is written at.
#[derive(Debug, PartialEq)]
pub struct Formula {
    expr: Expr,
    /// The part of the key after `body.N.`, since a body's index may change.
    key: String,
    is_signed: bool,
}

impl Formula {
    pub fn read(node: &Node, dimension: usize) -> Read<Arc<Self>> {
        let expr = node.expr(&VARIABLES[..2 + dimension])?;
        let key = node.fault("").path[2..].join(".");
        Ok(Arc::new(Self { expr, key, is_signed: node.check(-1.0).is_ok() }))
    }

    pub fn varies_in_time(&self) -> bool {
        self.expr.uses(0)
    }

    /// The value at a time and a place, or a message that says why it is not allowed.
    fn at(&self, time: f64, Place { s, start: Vector([x, y, z]) }: Place) -> std::result::Result<f64, String> {
        let value = self.expr.at(&[time, s, x, y, z]);
        if value.abs() <= 1e100 && (self.is_signed || value >= 0.0) {
            return Ok(value);
        }
        let wanted = if self.is_signed { "finite" } else { "finite and 0 or more" };
        let [value, s, time] = [value, s, time].map(number);
        Err(format!("it is {value} at s = {s} and t = {time}. Make it {wanted} all along the body, until time.end"))
    }
}

/// One constant of one link, which is `factor` times a formula.
#[derive(Clone, Debug, PartialEq)]
pub struct Drive {
    constant: Constant,
    link: usize,
    formula: Arc<Formula>,
    place: Place,
    factor: f64,
}

impl Drive {
    /// The constant at `time`, or an error that names the key of the scene's body number `body`.
    pub fn value(&self, body: usize, time: f64) -> Result<f64> {
        match self.formula.at(time, self.place) {
            Ok(value) => Ok(self.factor * value),
            Err(why) => Err(Error::Input(format!("body.{body}.{}: {why}", self.formula.key))),
        }
    }

    pub fn set(&self, links: &mut Links, value: f64) {
        *self.constant.of(links, self.link) = value;
    }
}

/// Merges two lists of values of `drives`: each stiffness takes the greater value, and any other constant the `first`.
pub fn stiffer(drives: &[Drive], mut first: Vec<f64>, second: Vec<f64>) -> Vec<f64> {
    for ((drive, value), other) in drives.iter().zip(&mut first).zip(second) {
        if drive.constant.is_stiffness() {
            *value = value.max(other);
        }
    }
    first
}

/// Gathers the drives of a body while its links are read.
pub struct Drives<'a> {
    pub body: &'a Node<'a>,
    pub dimension: usize,
    /// How much s grows from one marker to the next.
    pace: f64,
    /// Building a large mesh is slow, so the markers are found only if a formula asks for one.
    build: &'a dyn Fn() -> Vec<Point<3>>,
    start: OnceCell<Vec<Point<3>>>,
    pub list: Vec<Drive>,
}

/// How s runs along a body.
#[derive(Clone, Copy)]
pub enum Parameter {
    /// From 0 to 2π, round so many markers.
    Angle(usize),
    /// From 0 to 1, over so many steps from marker to marker.
    Fraction(usize),
}

impl<'a> Drives<'a> {
    pub fn new(body: &'a Node, dimension: usize, parameter: Parameter, build: &'a dyn Fn() -> Vec<Point<3>>) -> Self {
        let pace = match parameter {
            Parameter::Angle(markers) => TAU / markers as f64,
            Parameter::Fraction(steps) => 1.0 / steps.max(1) as f64,
        };
        Self { body, dimension, pace, build, start: OnceCell::new(), list: Vec::new() }
    }

    pub fn place(&self, marker: usize) -> Place {
        Place { s: self.pace * marker as f64, start: self.start.get_or_init(self.build)[marker] }
    }

    /// The place half way from `marker` to the next, which is `arm` away.
    pub fn place_after(&self, marker: usize, arm: Point<3>) -> Place {
        let Place { s, start } = self.place(marker);
        Place { s: s + self.pace / 2.0, start: start + 0.5 * arm }
    }

    /// The value of a link's constant at the start. If it changes later, it gets a drive.
    pub fn add(
        &mut self,
        (constant, link): (Constant, usize),
        factor: f64,
        formula: &Arc<Formula>,
        place: Place,
    ) -> Read<f64> {
        let fault = |why| self.body.get(&formula.key).fault(why);
        let value = formula.at(0.0, place).map_err(fault)?;
        if formula.varies_in_time() {
            self.list.push(Drive { constant, link, formula: formula.clone(), place, factor });
        }
        Ok(factor * value)
    }

    /// Whether the constant of any link changes in time.
    pub fn has(&self, constant: Constant) -> bool {
        self.list.iter().any(|drive| drive.constant == constant)
    }
}
