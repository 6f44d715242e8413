//! Streamlines in 3D, where there is no stream function: each is followed both ways from a seed.

use std::f64::consts::GOLDEN_RATIO;

use super::quantity::Seeds;
use super::slice::Slice;
use super::snapshot::Streamline;
use crate::input::domain::Domain;
use crate::numerics::grid::samples::{Samples, vector_at};
use crate::numerics::vector::{Point, Vector, dot, even_points, norm, unit};

/// The steps that span the longest side of the box, and the most that are taken each way from a seed.
const STEPS_A_SIDE: f64 = 96.0;
const MOST_STEPS: usize = 96;

/// Traces `count` streamlines. Their seeds are spread evenly and stay put, so that the lines of a steady flow do too.
pub fn traced(velocity: &[Samples], domain: &Domain, slices: &[Slice], seeds: Seeds, count: usize) -> Vec<Streamline> {
    let seeds: Vec<Point<3>> = if seeds == Seeds::Box || slices.is_empty() {
        let placed = |at: Point<3>| domain.center() + Vector::from_fn(|axis| at[axis] * domain.size[axis] / 2.0);
        even_points().take(count).map(placed).collect()
    } else {
        // A Fibonacci lattice is evenly spread as seen along either axis, so that the lines of a stream do not bunch.
        let placed = |(index, slice): (usize, &Slice)| {
            let [low, high] = slice.bounds;
            let rank = (index / slices.len()) as f64 + 0.5;
            let at = [(rank * GOLDEN_RATIO).fract(), rank / count.div_ceil(slices.len()) as f64];
            slice.point(low + Vector::from_fn(|side| at[side] * (high[side] - low[side])))
        };
        slices.iter().cycle().enumerate().take(count).map(placed).collect()
    };
    let step = crate::numerics::vector::peak(domain.size) / STEPS_A_SIDE;
    let line = |seed: Point<3>| {
        let mut points = followed(velocity, domain, seed, -step);
        points.reverse();
        let upstream = points.len() - 1;
        points.extend(followed(velocity, domain, seed, step).into_iter().skip(1));
        Streamline { points, seed: upstream }
    };
    seeds.into_iter().map(line).collect()
}

/// dX/ds = u/|u| by the midpoint rule, from `seed` to a side of the box or a stagnation point.
/// A negative `step` goes upstream.
fn followed(velocity: &[Samples], domain: &Domain, seed: Point<3>, step: f64) -> Vec<(Point<3>, f64)> {
    let mut at = seed;
    let mut points = Vec::new();
    while points.len() <= MOST_STEPS && domain.clamped(at) == at {
        let flow = vector_at(velocity, at);
        points.push((at, norm(flow)));
        let direction = unit(vector_at(velocity, at + step / 2.0 * unit(flow)));
        // The direction turns sharply only at a stagnation point.
        if dot(direction, unit(flow)) < 0.7 {
            break;
        }
        at += step * direction;
    }
    points
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::{Scene, Simulation};

    #[test]
    fn streamlines_wind_downstream_around_the_tubes_of_a_cellular_flow() {
        let settings = "body=[]; domain.cells=[32,32,32]; view.overlays=['streamlines']; view.seeds=box; \
            fluid.velocity=['sin(2*pi*x)*cos(2*pi*y)', '-cos(2*pi*x)*sin(2*pi*y)', 0.2]";
        let run = Simulation::new(&Scene::variant("sphere", settings).unwrap()).unwrap();
        let lines = run.snapshot().streamlines_in_space;
        let psi = |(at, _): (Point<3>, f64)| (TAU * at[0]).sin() * (TAU * at[1]).sin();
        assert!(lines.iter().map(|line| line.points.len()).sum::<usize>() > 2 * lines.len() * MOST_STEPS / 3);
        for Streamline { points, seed } in &lines {
            // Linear interpolation is off by up to (kh)²/8 along each of two axes.
            let drift = crate::numerics::vector::peak(points.iter().map(|&point| psi(point) - psi(points[*seed])));
            assert!(drift < 2.0 * (TAU / 32.0).powi(2) / 8.0, "{drift}");
            for pair in points.windows(2) {
                let stride = pair[1].0 - pair[0].0;
                let speed = (pair[0].1 + pair[1].1) / 2.0;
                assert!((unit(stride)[2] * speed / 0.2 - 1.0).abs() < 0.02, "it rises at the flow's own slope");
            }
        }
    }
}
