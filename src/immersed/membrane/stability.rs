//! The longest step that membranes allow.

use super::body::Membrane;
use super::markers::Markers;
use super::mobility::{ImpulseResponse, Mobility};
use crate::immersed::watch::{Motions, highest_frequency};
use crate::numerics::vector::Vector;

/// The distance by which markers are moved to find their stiffness, in cells.
const NUDGE: f64 = 1e-5;

impl<const D: usize> Markers<D> {
    /// The longest stable step between two `times`, at the greatest stiffness that each membrane has then.
    /// `mobility` is that at the markers' present positions, with τ = 0. The membranes are left with their stiffness at
    /// the first time.
    ///
    /// That step is 2/ω, where ω is the highest frequency of the membranes in the fluid; viscosity does not move it, since
    /// it is implicit. The squares of ω and of a mass's frequency on its tether add up to a bound on both. A pore relaxes
    /// without ringing, and its rate bounds the step by itself.
    pub fn longest_step(&mut self, mut mobility: Mobility<D, impl ImpulseResponse<D>>, [from, to]: [f64; 2]) -> f64 {
        let times: Vec<_> = (0..=32).map(|part| from + (to - from) * f64::from(part) / 32.0).collect();
        self.bodies.iter_mut().for_each(|body| body.set_stiffest(&times));
        let counts = self.bodies.iter().map(|body| body.positions.len());
        let nudge = NUDGE * mobility.h();
        let frequency = highest_frequency(counts.clone(), |modes| mobility.apply(&self.restoring_forces(modes, nudge)));
        let root_of_pore_rate = highest_frequency(counts, |modes| {
            let forces = self.restoring_forces(modes, nudge);
            self.bodies.iter().zip(forces).map(|(body, forces)| body.slips(&forces)).collect()
        });
        let tethers = self
            .bodies
            .iter()
            .flat_map(|body| body.link_forces.links.masses.iter().map(|mass| body.gain() * mass.stiffness / mass.mass));
        let mass_frequency = tethers.fold(0.0, f64::max).sqrt();
        let longest = 2.0 / frequency.hypot(mass_frequency).max(root_of_pore_rate.powi(2));
        self.set_stiffness(from);
        longest
    }

    /// The change of each marker's force for each unit of `modes`, found by moving them `nudge` times as far.
    fn restoring_forces(&self, modes: &Motions<D>, nudge: f64) -> Motions<D> {
        let response = |(body, mode): (&Membrane<D>, &Vec<Vector<D>>)| {
            let moved: Vec<_> = body.positions.iter().zip(mode).map(|(&at, &by)| at + nudge * by).collect();
            let pairs = body.forces_at(&moved).into_iter().zip(body.forces_at(&body.positions));
            pairs.map(|(after, before)| (after - before) / nudge).collect()
        };
        self.bodies.iter().zip(modes).map(response).collect()
    }
}

impl<const D: usize> Membrane<D> {
    /// The velocity of each marker through the fluid under `forces`, which is zero unless it is a pore.
    fn slips(&self, forces: &[Vector<D>]) -> Vec<Vector<D>> {
        let mut velocities = vec![Vector::ZERO; forces.len()];
        let slips = self.link_forces.slips_under(&self.topology, &self.positions, forces);
        self.link_forces.links.pores.iter().zip(slips).for_each(|(pore, slip)| velocities[pore.marker] += slip);
        velocities
    }
}
