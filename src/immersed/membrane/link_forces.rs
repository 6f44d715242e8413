//! The forces of a body's [`Links`], the masses that they carry, and the slip of porous markers.

use std::sync::Arc;

use crate::numerics::geometry::Topology;
use crate::numerics::geometry::curve::{turn, wedge, within_half_a_turn};
use crate::numerics::geometry::links::{Beam, Hinge, Links, Pore};
use crate::numerics::vector::{Point, Vector, dot, nearest_image, norm, resized, unit};

/// Twelve times the fourth-order weights of the first derivative, at each of five evenly spaced points.
const DERIVATIVE_WEIGHTS: [[f64; 5]; 5] = [
    [-25.0, 48.0, -36.0, 16.0, -3.0],
    [-3.0, -10.0, 18.0, -6.0, 1.0],
    [1.0, -8.0, 0.0, 8.0, -1.0],
    [-1.0, 6.0, -18.0, 10.0, 3.0],
    [3.0, -16.0, 36.0, -48.0, 25.0],
];

#[derive(Clone, Default)]
pub struct LinkForces<const D: usize> {
    pub links: Arc<Links>,
    /// Where the markers began.
    start: Vec<Point<D>>,
    /// Where a script has put each target. If this is empty, each target stays where its marker began.
    pub anchors: Vec<Point<D>>,
    /// The period along each axis on which a link may cross a periodic boundary, and zero along the others.
    period: Point<3>,
    pub masses: Vec<Point<D>>,
    pub mass_velocities: Vec<Point<D>>,
}

fn push<const D: usize>(forces: &mut [Point<D>], marker: usize, factor: f64, vector: Point<D>) {
    forces[marker] += factor * vector;
}

impl<const D: usize> LinkForces<D> {
    /// Each mass starts on its marker, at rest.
    pub fn new(links: Arc<Links>, start: &[Point<D>], period: Point<3>) -> Self {
        Self {
            masses: links.masses.iter().map(|mass| start[mass.marker]).collect(),
            mass_velocities: vec![Vector::ZERO; links.masses.len()],
            start: start.to_vec(),
            anchors: Vec::new(),

            period,
            links,
        }
    }

    /// A copy with other `links` between the same markers.
    pub fn with_links(&self, links: Arc<Links>) -> Self {
        Self { links, ..self.clone() }
    }

    /// The vector from one marker to that periodic image of another which was nearest at the start. Markers are never
    /// wrapped, so a link keeps to that image however far it stretches.
    fn arm(&self, points: &[Point<D>], from: usize, to: usize) -> Point<D> {
        points[to] - points[from] + nearest_image(self.start[to] - self.start[from], resized(self.period))
    }

    /// The two arms of a torsional beam, and how far it is bent from rest.
    fn torsion(&self, points: &[Point<D>], beam: &Beam<f64>) -> ([Point<2>; 2], f64) {
        let [p, q, r] = beam.markers;
        let [a, b] = [self.arm(points, p, q), self.arm(points, q, r)].map(resized);
        ([a, b], wedge(b, a) - beam.bend)
    }

    /// The second difference along a non-invariant beam, minus its value at rest.
    fn kink(&self, points: &[Point<D>], beam: &Beam<Point<3>>) -> Point<D> {
        let [p, q, r] = beam.markers;
        self.arm(points, q, r) - self.arm(points, p, q) - resized(beam.bend)
    }

    /// How far a hinge is turned from rest, and the gradient of that angle at each of its markers.
    fn flexure(&self, points: &[Point<D>], hinge: &Hinge) -> (f64, [Vector<2>; 3]) {
        let [p, q, r] = hinge.markers;
        let arms @ [a, b] = [self.arm(points, p, q), self.arm(points, q, r)].map(resized);
        let [first, last] = arms.map(|arm| Vector([-arm[1], arm[0]]) / dot(arm, arm).max(f64::MIN_POSITIVE));
        (within_half_a_turn(turn(a, b) - hinge.angle), [first, -(first + last), last])
    }

    /// Adds to the force on each of `points`. `gain` multiplies every stiffness.
    pub fn add_forces(&self, gain: f64, points: &[Point<D>], velocities: &[Point<D>], forces: &mut [Point<D>]) {
        for spring in &self.links.springs {
            let [from, to] = spring.ends;
            let arm = self.arm(points, from, to);
            let pull = gain * spring.tension(norm(arm)) * unit(arm) - spring.damping * velocities[from];
            push(forces, from, 1.0, pull);
            push(forces, to, -1.0, pull);
        }
        for beam in &self.links.beams {
            // IB2d's law, to which its users have tuned their constants. The energy's gradient has the opposite
            // sign at both ends, so these forces do not sum to zero.
            let ([a, b], bend) = self.torsion(points, beam);
            for (marker, Vector([x, y])) in beam.markers.into_iter().zip([b, a + b, a]) {
                push(forces, marker, gain * beam.stiffness * bend, resized([y, -x]));
            }
        }
        for beam in &self.links.noninvariant_beams {
            let kink = self.kink(points, beam);
            for (marker, weight) in beam.markers.into_iter().zip([-1.0, 2.0, -1.0]) {
                push(forces, marker, weight * gain * beam.stiffness, kink);
            }
        }
        for hinge in &self.links.hinges {
            let (angle, gradients) = self.flexure(points, hinge);
            for (marker, gradient) in hinge.markers.into_iter().zip(gradients) {
                push(forces, marker, -gain * hinge.stiffness * angle, resized(gradient));
            }
        }
        for (marker, stiffness, anchor) in self.tethers() {
            push(forces, marker, gain * stiffness, anchor - points[marker]);
        }
    }

    /// The marker, stiffness and far end of the spring to each target and each mass.
    fn tethers(&self) -> impl Iterator<Item = (usize, f64, Point<D>)> {
        let targets = self.links.targets.iter().enumerate().map(|(row, target)| {
            (target.marker, target.stiffness, *self.anchors.get(row).unwrap_or(&self.start[target.marker]))
        });
        let moving = self.links.moving_targets.iter().map(|to| (to.marker, to.stiffness, resized(to.place)));
        let masses = self.links.masses.iter().zip(&self.masses).map(|(mass, &at)| (mass.marker, mass.stiffness, at));
        targets.chain(moving).chain(masses)
    }

    pub fn energy(&self, gain: f64, points: &[Point<D>]) -> f64 {
        let links = &self.links;
        let square = |vector: Point<D>| dot(vector, vector) / 2.0;
        let springs =
            links.springs.iter().map(|spring| spring.energy(norm(self.arm(points, spring.ends[0], spring.ends[1]))));
        let beams = links.beams.iter().map(|beam| beam.stiffness * self.torsion(points, beam).1.powi(2) / 2.0);
        let kinks = links.noninvariant_beams.iter().map(|beam| beam.stiffness * square(self.kink(points, beam)));
        let tethers = self.tethers().map(|(marker, stiffness, anchor)| stiffness * square(anchor - points[marker]));
        let hinges = links.hinges.iter().map(|hinge| hinge.stiffness * self.flexure(points, hinge).0.powi(2) / 2.0);
        gain * springs.chain(beams).chain(kinks).chain(hinges).chain(tethers).sum::<f64>()
    }

    /// Moves the masses for `dt` at their present velocities.
    pub fn drift_masses(&mut self, dt: f64) {
        self.masses.iter_mut().zip(&self.mass_velocities).for_each(|(at, &velocity)| *at += dt * velocity);
    }

    /// Accelerates the masses for `dt` by gravity and by their springs to the markers at `points`.
    pub fn kick_masses(&mut self, gain: f64, points: &[Point<D>], dt: f64) {
        for ((mass, &at), velocity) in self.links.masses.iter().zip(&self.masses).zip(&mut self.mass_velocities) {
            let stretch = points[mass.marker] - at;
            let rate = gain * mass.stiffness / mass.mass;
            *velocity += dt * (resized(&self.links.gravity) + rate * stretch);
        }
    }

    /// The velocity of each pore relative to the fluid.
    pub fn slips_under(&self, topology: &Topology, points: &[Point<D>], forces: &[Point<D>]) -> Vec<Point<D>> {
        let needs_areas = self.links.pores.iter().any(|pore| pore.stencil.is_none());
        let areas = if needs_areas { topology.area_vectors(points) } else { Vec::new() };
        let slip = |&Pore { marker, permeability, stencil }: &Pore| {
            let area = stencil.map_or_else(|| areas[marker], |(row, place)| self.across(points, row, place));
            let square = dot(area, area);
            (if square > 0.0 { permeability * dot(forces[marker], unit(area)) / square } else { 0.0 }) * area
        };
        self.links.pores.iter().map(slip).collect()
    }

    /// The normal at one marker of a `row`, times the length of curve that the marker stands for.
    fn across(&self, points: &[Point<D>], row: [usize; 5], place: usize) -> Point<D> {
        let terms = row.into_iter().zip(DERIVATIVE_WEIGHTS[place]);
        let tangent =
            terms.fold(Vector::ZERO, |sum, (other, weight)| sum + weight / 12.0 * self.arm(points, row[place], other));
        resized([tangent[1], -tangent[0]])
    }

    /// Moves the porous markers through the fluid at their `slips`.
    pub fn slip(&self, slips: &[Point<D>], positions: &mut [Point<D>], dt: f64) {
        self.links.pores.iter().zip(slips).for_each(|(pore, &slip)| push(positions, pore.marker, dt, slip));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::links::{MovingTarget, Spring, Target};

    fn forces_of<const D: usize>(
        links_at_work: &LinkForces<D>,
        points: &[Point<D>],
        velocities: &[Point<D>],
    ) -> Vec<Point<D>> {
        let mut forces = vec![Vector::ZERO; points.len()];
        links_at_work.add_forces(1.0, points, velocities, &mut forces);
        forces
    }

    #[track_caller]
    fn check(links: Links, points: &[Point<2>], velocities: &[Point<2>], expected: &[Point<2>]) {
        let forces = forces_of(&LinkForces::new(links.into(), points, Vector([4.0, 0.0, 0.0])), points, velocities);
        assert!(forces.iter().zip(expected).all(|(&a, &b)| norm(a - b) < 1e-14), "{forces:?}");
    }

    #[test]
    fn a_torsional_beam_has_the_forces_of_ib2d() {
        let beams = vec![Beam { markers: [0, 1, 2], stiffness: 2.0, bend: 0.05 }];
        let expected = [[-0.192, -1.056], [0.096, -2.016], [0.288, -0.96]].map(Vector);
        check(Links { beams, ..Links::default() }, &[[0.0, 0.0], [1.0, 0.3], [2.1, 0.1]].map(Vector), &[], &expected);
    }

    #[test]
    fn a_spring_pulls_across_a_periodic_side_only_and_damps_its_first_end() {
        let springs = vec![Spring { ends: [0, 1], stiffness: 2.0, length: 0.0, exponent: 1.0, damping: 0.5 }];
        let points = [[0.25, 0.0], [3.75, 3.0]].map(Vector);
        let velocities = [[2.0, 4.0], [7.0, 7.0]].map(Vector);
        check(Links { springs, ..Links::default() }, &points, &velocities, &[Vector([-2.0, 4.0]), Vector([2.0, -4.0])]);
    }

    #[test]
    fn springs_targets_hinges_and_noninvariant_beams_push_down_the_gradient_of_their_energy() {
        let mut random = fastrand::Rng::with_seed(3);
        for exponent in [1.0, 2.0, 3.0, 1.5] {
            let mut cloud = || (0..4).map(|_| Vector::<3>::from_fn(|_| random.f64())).collect::<Vec<_>>();
            let spring = |(ends, length)| Spring { ends, stiffness: 3.0, length, exponent, damping: 0.0 };
            let links = Links {
                springs: [([0, 1], 0.1), ([3, 1], 2.0)].map(spring).into(),
                noninvariant_beams: vec![Beam { markers: [2, 0, 3], stiffness: 5.0, bend: Vector([0.1, -0.2, 0.3]) }],
                hinges: vec![Hinge { markers: [1, 3, 0], stiffness: 0.01, angle: 0.4 }],
                targets: vec![Target { marker: 2, stiffness: 7.0 }],
                moving_targets: vec![MovingTarget { marker: 1, stiffness: 4.0, place: Vector([0.3, 2.0, -1.0]) }],
                ..Links::default()
            };
            let links_at_work = LinkForces::new(links.into(), &cloud(), Vector::ZERO);
            let points = cloud();
            let way = cloud();
            let energy = |by: f64| links_at_work.energy(1.0, &[0, 1, 2, 3].map(|m| points[m] + by * way[m]));
            let work: f64 =
                forces_of(&links_at_work, &points, &way).into_iter().zip(&way).map(|(a, &b)| dot(a, b)).sum();
            assert!((work + (energy(1e-5) - energy(-1e-5)) / 2e-5).abs() < 1e-7, "{exponent}");
        }
    }

    #[test]
    fn each_five_point_tangent_is_exact_on_a_quartic() {
        let points = [0.0, 1.0, 2.0, 3.0, 4.0].map(|s: f64| Vector([s, s.powi(4)]));
        let links_at_work = LinkForces::new(Arc::default(), &points, Vector::ZERO);
        for place in 0..5 {
            let exact = [4.0 * (place as f64).powi(3), -1.0];
            assert!(norm(links_at_work.across(&points, [0, 1, 2, 3, 4], place) - Vector(exact)) < 1e-12);
        }
    }
}
