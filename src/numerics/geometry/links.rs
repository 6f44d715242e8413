//! Force laws that name their markers, as those of IB2d and IBAMR do. Every constant is that of a point force.

use crate::numerics::vector::Point;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Links {
    pub springs: Vec<Spring>,
    pub beams: Vec<Beam<f64>>,
    pub noninvariant_beams: Vec<Beam<Point<3>>>,
    pub hinges: Vec<Hinge>,
    pub targets: Vec<Target>,
    pub moving_targets: Vec<MovingTarget>,
    pub masses: Vec<Mass>,
    /// The acceleration of the masses.
    pub gravity: Point<3>,
    pub pores: Vec<Pore>,
}

/// A tension of `stiffness` × (r − `length`)^`exponent`. IB2d's damping acts on the velocity of the first end alone,
/// and the second end feels the reaction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spring {
    pub ends: [usize; 2],
    pub stiffness: f64,
    pub length: f64,
    pub exponent: f64,
    pub damping: f64,
}

/// Three markers in a row, with the bend at which they rest: a cross product of the two arms for a torsional beam,
/// and their difference for a non-invariant one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beam<Bend> {
    pub markers: [usize; 3],
    pub stiffness: f64,
    pub bend: Bend,
}

/// Three markers in a row in 2D, with the energy `stiffness`/2 × (θ − `angle`)², where θ is their turn to the left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hinge {
    pub markers: [usize; 3],
    pub stiffness: f64,
    pub angle: f64,
}

/// A spring from a marker to any place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MovingTarget {
    pub marker: usize,
    pub stiffness: f64,
    pub place: Point<3>,
}

/// A spring from a marker to where it began.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub marker: usize,
    pub stiffness: f64,
}

/// A particle that feels no fluid, on a spring from a marker: Kim and Peskin's penalty method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mass {
    pub marker: usize,
    pub stiffness: f64,
    pub mass: f64,
}

/// Darcy's law: a marker slips through the fluid at `permeability` times its normal force per length or area.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pore {
    pub marker: usize,
    pub permeability: f64,
    /// Five markers in a row and its own place among them, if they and not the body give its tangent.
    pub stencil: Option<([usize; 5], usize)>,
}

impl Links {
    pub fn count(&self) -> usize {
        let Self { springs, beams, noninvariant_beams, hinges, targets, moving_targets, masses, pores, gravity: _ } =
            self;
        let bending = beams.len() + noninvariant_beams.len() + hinges.len();
        let tethers = targets.len() + moving_targets.len();
        springs.len() + bending + tethers + masses.len() + pores.len()
    }

    /// The three markers of each beam of either kind.
    pub fn bent_markers(&self) -> impl Iterator<Item = [usize; 3]> {
        self.beams.iter().map(|beam| beam.markers).chain(self.noninvariant_beams.iter().map(|beam| beam.markers))
    }

    /// Whether a run can go on with `new`. Only the masses have a state of their own.
    pub fn can_become(&self, new: &Self) -> bool {
        self.masses.iter().map(|mass| mass.marker).eq(new.masses.iter().map(|mass| mass.marker))
    }
}

impl Spring {
    /// A fractional power has no value in compression, so there the spring pushes as hard as it would pull.
    fn power(&self, stretch: f64) -> f64 {
        match self.exponent {
            1.0 => stretch,
            exponent if exponent.fract() == 0.0 => stretch.powi(exponent as i32),
            exponent => stretch.abs().powf(exponent).copysign(stretch),
        }
    }

    pub fn tension(&self, length: f64) -> f64 {
        self.stiffness * self.power(length - self.length)
    }

    pub fn energy(&self, length: f64) -> f64 {
        self.tension(length) * (length - self.length) / (self.exponent + 1.0)
    }
}
