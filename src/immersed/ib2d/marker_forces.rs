//! The forces that scripts give the markers: those of muscles, and of a user's own law.

use super::Calls;
use super::hook::{Hook, finite_values};
use crate::error::Result;
use crate::immersed::ib2d::script::Value;
use crate::numerics::geometry::links::Spring;
use crate::numerics::vector::{Point, Vector, norm, unit};

impl Calls<'_> {
    /// The force on each of the `midpoints`, or nothing if no script gives any. The markers were at `earlier` a step before.
    pub(super) fn marker_forces(&mut self, midpoints: &[Point<2>], earlier: &[Point<2>]) -> Result<Vec<Vector<2>>> {
        let settings = self.settings;
        let dt = self.dt;
        let time = self.time;
        if ![Hook::Muscles, Hook::ThreeElementMuscles, Hook::UserForce].iter().any(|&hook| settings.runs(hook)) {
            return Ok(Vec::new());
        }
        let mut forces = vec![Vector::ZERO; midpoints.len()];
        let [x, y] = settings.coordinates(midpoints);
        let mut pull = |[from, to]: [usize; 2], force: Vector<2>| {
            forces[from] += force;
            forces[to] -= force;
        };
        // A muscle's arm, and what its script is given: the speed of contraction, the length, the constants of Hill's
        // model, the time, and the x of its first marker and of all.
        let muscle = |ends: [usize; 2], constants: &[f64]| {
            let [arm, earlier_arm] = [midpoints, earlier].map(|points| settings.arm(points, ends));
            let lengths = [(norm(arm) - norm(earlier_arm)).abs() / dt, norm(arm)];
            let numbers = lengths.into_iter().chain(constants[..5].iter().copied());
            let numbers = numbers.chain([time, settings.wrapped(midpoints[ends[0]], 0)]);
            (arm, numbers.map(Value::from).chain([x.clone()]).collect::<Vec<_>>())
        };
        if settings.runs(Hook::Muscles) {
            for (ends, constants) in &settings.muscles {
                let (arm, arguments) = muscle(*ends, constants);
                let [tension] = self.numbers(Hook::Muscles, arguments)?;
                pull(*ends, tension * unit(arm));
            }
        }
        if settings.runs(Hook::ThreeElementMuscles) {
            for (&(ends, ref constants @ [length, .., k, exponent]), row) in
                settings.three_element_muscles.iter().zip(1..)
            {
                let (arm, mut arguments) = muscle(ends, constants);
                arguments.push(f64::from(row).into());
                let [contractile, has_parallel, share, activation] =
                    self.numbers(Hook::ThreeElementMuscles, arguments)?;
                let parallel =
                    Spring { ends, stiffness: share * k * (exponent + 1.0) / 2.0, length, exponent, damping: 0.0 };
                let parallel = if has_parallel == 1.0 { parallel.tension(norm(arm)) } else { 0.0 };
                // The series element, with IB2d's signs and its damping constant of 1.
                let series = -activation * k * norm(arm);
                let velocity = (midpoints[ends[0]] - earlier[ends[0]]) / dt;
                pull(ends, (contractile + series + parallel) * unit(arm) + velocity);
            }
        }
        if settings.runs(Hook::UserForce) {
            let [earlier_x, earlier_y] = settings.coordinates(earlier);
            let count = midpoints.len();
            let sizes = [settings.ds(), count as f64].map(Value::from);
            let times = [dt, time].map(Value::from);
            let arguments = sizes.into_iter().chain([x, y, earlier_x, earlier_y]).chain(times);
            let results: [_; 2] = self.call(Hook::UserForce, arguments.chain([settings.user_force.clone().into()]))?;
            for (axis, result) in results.into_iter().enumerate() {
                let parts = finite_values(Hook::UserForce.script(), result, [count, 1])?;
                forces.iter_mut().zip(parts).for_each(|(force, part)| force[axis] += part);
            }
        }
        Ok(forces.into_iter().map(|force| settings.ds() * force).collect())
    }

    /// The results of a script that gives single numbers.
    fn numbers<const N: usize>(&mut self, hook: Hook, arguments: Vec<Value>) -> Result<[f64; N]> {
        let mut numbers = [0.0; N];
        for (number, result) in numbers.iter_mut().zip(self.call::<N>(hook, arguments)?) {
            *number = finite_values(hook.script(), result, [1, 1])?[0];
        }
        Ok(numbers)
    }
}
