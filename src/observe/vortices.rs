//! Vortex surfaces in 3D: the surfaces on which Q or |ω| has a given level.
//!
//! The velocity is interpolated by cubics to a lattice that is finer than a coarse grid, and differenced there.

use std::array::from_fn;

use ndarray::Array3;

use super::isosurface::{Isosurface, Node, interpolated};
use super::quantity::Criterion;
use crate::input::domain::Domain;
use crate::numerics::grid::samples::{SampleAxis, Samples};
use crate::numerics::vector::{Point, Vector, unit};

/// The most parts that a cell is divided into along each axis. The next constant limits the size of the lattice.
const MOST_DIVISIONS: f64 = 3.0;
const MOST_CELLS: f64 = 400_000.0;
/// A rate of rotation below this part of U/h may be round-off, since the lattice is in single precision.
const LEAST_RATE: f64 = 1e-3;

/// Which surfaces are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VortexRequest {
    pub criterion: Criterion,
    /// The level as a fraction of the criterion's peak, unless `level` gives it outright.
    pub threshold: f64,
    pub level: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct VortexPicture {
    pub criterion: Criterion,
    pub level: f64,
    pub surface: Isosurface,
    /// The direction of the vorticity at each point of the surface.
    pub directions: Vec<Vector<3>>,
}

impl VortexRequest {
    /// The surfaces of several flows, each given by its box and its velocity.
    /// They share one level, so that they can be compared.
    pub fn pictures<'a>(self, flows: impl Iterator<Item = (&'a Domain, Vec<Samples<'a>>)>) -> Vec<VortexPicture> {
        let fields: Vec<_> = flows
            .map(|(domain, velocity)| {
                let lattice = VelocityLattice::new(domain, &velocity);
                (lattice.measured(self.criterion), lattice)
            })
            .collect();
        let fitting = |(values, lattice): &(Array3<f32>, VelocityLattice)| {
            let least = match self.criterion {
                Criterion::Q => lattice.least_rate.powi(2),
                Criterion::Vorticity => lattice.least_rate,
            };
            least.max(self.threshold * f64::from(values.fold(0.0, |peak, value| value.max(peak))))
        };
        let level = self.level.unwrap_or_else(|| fields.iter().map(fitting).fold(0.0, f64::max));
        let picture = |(values, lattice): &(Array3<f32>, VelocityLattice)| {
            let mut surface = Isosurface::new(values, level as f32);
            let vorticity = |node: Node| Vector(curl(lattice.gradient(node)).map(f64::from));
            let directions = surface.points.iter().map(|&point| unit(interpolated(point, lattice.shape, vorticity)));
            let directions = directions.collect();
            surface.points.iter_mut().for_each(|point| *point = lattice.origin + lattice.spacing * *point);
            VortexPicture { criterion: self.criterion, level, surface, directions }
        };
        fields.iter().map(picture).collect()
    }
}

/// Entry `[i][j]` is ∂uᵢ/∂xⱼ.
type Gradient = [[f32; 3]; 3];

#[inline(always)]
fn curl(g: Gradient) -> [f32; 3] {
    [g[2][1] - g[1][2], g[0][2] - g[2][0], g[1][0] - g[0][1]]
}

/// Q = ½(|Ω|² − |S|²) = −½ Σ ∂uᵢ/∂xⱼ ∂uⱼ/∂xᵢ, where Ω and S are the antisymmetric and symmetric parts of the gradient.
#[inline(always)]
fn q_criterion(g: Gradient) -> f32 {
    -0.5 * (g[0][0] * g[0][0] + g[1][1] * g[1][1] + g[2][2] * g[2][2])
        - (g[0][1] * g[1][0] + g[0][2] * g[2][0] + g[1][2] * g[2][1])
}

/// The velocity on nodes that fill the box from side to side, and on one more layer around them.
struct VelocityLattice {
    origin: Point<3>,
    spacing: f64,
    /// The number of nodes in the box.
    shape: Node,
    strides: [usize; 3],
    components: [Vec<f32>; 3],
    /// The least rate of rotation that is not taken for round-off.
    least_rate: f64,
}

impl VelocityLattice {
    fn new(domain: &Domain, velocity: &[Samples]) -> Self {
        let cells = domain.cells.iter().product::<usize>() as f64;
        let divisions = (MOST_CELLS / cells).cbrt().clamp(1.0, MOST_DIVISIONS) as usize;
        let spacing = domain.h / divisions as f64;
        let shape = domain.cells.map(|cells| cells * divisions + 1);
        let positions = from_fn(|axis| {
            (0..shape[axis] + 2).map(|index| domain.origin[axis] + (index as f64 - 1.0) * spacing).collect()
        });
        let components: [_; 3] = from_fn(|axis| cubic_on_lattice(&velocity[axis], &positions));
        let peak = components.iter().flatten().fold(0.0, |peak, value| value.abs().max(peak));
        let least_rate = (LEAST_RATE * f64::from(peak) / domain.h).max(1e-10);
        let strides = [(shape[1] + 2) * (shape[2] + 2), shape[2] + 2, 1];
        Self { origin: domain.origin, spacing, shape, strides, components, least_rate }
    }

    /// The gradient by centred differences at `count` nodes along z, from `first` on.
    #[inline(always)]
    fn gradients(&self, first: Node, count: usize) -> impl Iterator<Item = Gradient> {
        let start: usize = (0..3).map(|axis| (first[axis] + 1) * self.strides[axis]).sum();
        let rows = self.components.each_ref().map(|values| {
            self.strides.map(|stride| (&values[start + stride..][..count], &values[start - stride..][..count]))
        });
        let scale = (0.5 / self.spacing) as f32;
        (0..count).map(move |k| {
            let derivative = |i: usize, j: usize| scale * (rows[i][j].0[k] - rows[i][j].1[k]);
            let row = |i: usize| [derivative(i, 0), derivative(i, 1), derivative(i, 2)];
            [row(0), row(1), row(2)]
        })
    }

    fn gradient(&self, node: Node) -> Gradient {
        self.gradients(node, 1).next().expect("one was asked for")
    }

    fn measured(&self, criterion: Criterion) -> Array3<f32> {
        let mut values = Vec::with_capacity(self.shape.iter().product());
        for (i, j) in ndarray::indices((self.shape[0], self.shape[1])) {
            let row = self.gradients([i, j, 0], self.shape[2]);
            match criterion {
                Criterion::Q => values.extend(row.map(q_criterion)),
                Criterion::Vorticity => values.extend(row.map(curl).map(|[x, y, z]| (x * x + y * y + z * z).sqrt())),
            }
        }
        Array3::from_shape_vec(self.shape, values).expect("one value a node")
    }
}

/// The samples that Catmull–Rom interpolation reads at `x`, with their weights.
/// Beyond the last sample, the field is extrapolated linearly.
fn cubic_taps(axis: &SampleAxis, x: f64) -> [(usize, f32); 4] {
    let at = (x - axis.first) / axis.spacing;
    let last = axis.count as isize - 1;
    let t = at - at.floor();
    let s = 1.0 - t;
    let mut weights = [-t * s * s, s * (2.0 + t * (2.0 - 3.0 * t)), t * (2.0 + s * (2.0 - 3.0 * s)), -s * t * t];
    let indices: [isize; 4] = from_fn(|tap| at.floor() as isize - 1 + tap as isize);
    for [outer, next, inner] in [[0, 1, 2], [3, 2, 1]] {
        if !axis.is_periodic && !(0..=last).contains(&indices[outer]) {
            let weight = std::mem::take(&mut weights[outer]);
            weights[next] += 2.0 * weight;
            weights[inner] -= weight;
        }
    }
    let period = ((axis.ends[1] - axis.ends[0]) / axis.spacing).round() as isize;
    let within = |index: isize| match index {
        _ if (0..=last).contains(&index) => index,
        _ if axis.is_periodic => index.rem_euclid(period),
        _ => index.clamp(0, last),
    };
    from_fn(|tap| (within(indices[tap]) as usize, 0.5 * weights[tap] as f32))
}

/// A 3D field at every combination of `positions`, with the last axis varying fastest.
/// One axis is interpolated at a time.
fn cubic_on_lattice(samples: &Samples, positions: &[Vec<f64>; 3]) -> Vec<f32> {
    let source = &(*samples.values).as_ref()[samples.start..];
    let axes = &samples.axes;
    let taps: [Vec<_>; 3] = from_fn(|axis| positions[axis].iter().map(|&x| cubic_taps(&axes[axis].0, x)).collect());
    let mut values = Vec::with_capacity(axes[0].0.count * axes[1].0.count * taps[2].len());
    for (i, j) in ndarray::indices((axes[0].0.count, axes[1].0.count)) {
        let row = &source[i * axes[0].1 + j * axes[1].1..];
        values.extend(taps[2].iter().map(|taps| taps.iter().map(|&(k, weight)| weight * row[k] as f32).sum::<f32>()));
    }
    for (axis, length) in [(1, taps[2].len()), (0, taps[1].len() * taps[2].len())] {
        let mut finer = Vec::with_capacity(values.len() / axes[axis].0.count * taps[axis].len());
        for block in values.chunks(axes[axis].0.count * length) {
            for taps in &taps[axis] {
                let [(a, p), (b, q), (c, r), (d, s)] =
                    taps.map(|(at, weight)| (&block[at * length..][..length], weight));
                finer.extend((0..length).map(|k| p * a[k] + q * b[k] + r * c[k] + s * d[k]));
            }
        }
        values = finer;
    }
    values
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::numerics::vector::{dot, norm, peak};
    use crate::observe::fields::{FieldName, FieldSource};
    use crate::{Scene, Simulation};

    const PEAK_FRACTION: VortexRequest = VortexRequest { criterion: Criterion::Q, threshold: 0.5, level: None };

    fn run(cells: usize, settings: &str) -> Simulation {
        let settings = format!("body=[]; domain.cells=[{cells},{cells},{cells}]; {settings}");
        Simulation::new(&Scene::variant("sphere", &settings).unwrap()).unwrap()
    }

    fn pictures(request: VortexRequest, runs: &[&Simulation]) -> Vec<VortexPicture> {
        request.pictures(runs.iter().map(|run| (&run.config().setup.domain, run.field(FieldName::Velocity))))
    }

    /// The Taylor–Green vortex, which also fits between slip walls.
    fn taylor_green(speed: f64) -> String {
        let [u, v] =
            ["sin(2*pi*x)*cos(2*pi*y)", "-cos(2*pi*x)*sin(2*pi*y)"].map(|uv| format!("'{uv}*cos(2*pi*z)*{speed}'"));
        format!("fluid.velocity=[{u}, {v}, 0]")
    }

    #[test]
    fn the_surfaces_of_the_taylor_green_vortex_converge_to_the_exact_ones() {
        let exact = |point: Point<3>| {
            let [(sx, cx), (sy, cy), (sz, cz)] = point.map(|x| (TAU * x).sin_cos());
            let q = (TAU * cz).powi(2) * ((sx * sy).powi(2) - (cx * cy).powi(2));
            (q, TAU * Vector([-cx * sy * sz, -sx * cy * sz, 2.0 * sx * sy * cz]))
        };
        for sides in ["periodic", "slip"] {
            let runs = [12, 24].map(|cells| run(cells, &format!("domain.boundary={sides}; {}", taylor_green(1.0))));
            for (criterion, level) in [(Criterion::Q, 15.0), (Criterion::Vorticity, 8.0)] {
                let [coarse, fine] = runs.each_ref().map(|run| {
                    let picture = pictures(VortexRequest { criterion, threshold: 1.0, level: Some(level) }, &[run]);
                    let VortexPicture { surface, directions, .. } = &picture[0];
                    assert!(surface.points.len() > 1000);
                    peak(surface.points.iter().zip(directions).map(|(&point, &direction)| {
                        let (q, vorticity) = exact(point);
                        assert!(dot(direction, unit(vorticity)) > 0.99);
                        (if criterion == Criterion::Q { q } else { norm(vorticity) }) / level - 1.0
                    }))
                });
                assert!(fine < 0.05 && coarse / fine > 3.0, "{sides}, {criterion}: {coarse}, then {fine}");
            }
        }
    }

    #[test]
    fn flows_share_a_level_that_follows_the_strongest() {
        let pictures = pictures(PEAK_FRACTION, &[&run(24, &taylor_green(0.5)), &run(24, &taylor_green(1.0))]);
        assert!(pictures.iter().all(|picture| (picture.level / (0.5 * TAU * TAU) - 1.0).abs() < 0.02));
        assert!(pictures[0].surface.triangles.is_empty() && !pictures[1].surface.triangles.is_empty());
    }

    #[test]
    fn shear_has_vorticity_but_no_q_and_a_uniform_stream_has_neither() {
        let has_surfaces = |settings: &str| {
            let run = run(12, settings);
            [Criterion::Q, Criterion::Vorticity].map(|criterion| {
                !pictures(VortexRequest { criterion, ..PEAK_FRACTION }, &[&run])[0].surface.points.is_empty()
            })
        };
        assert_eq!(has_surfaces("fluid.velocity=[0.3, '1 + sin(2*pi*x)', 0.7]"), [false, true]);
        assert_eq!(has_surfaces("fluid.velocity=[0.3, 1, 0.7]"), [false, false]);
        assert_eq!(has_surfaces("fluid.velocity=[0, 0, 0]"), [false, false]);
    }
}
