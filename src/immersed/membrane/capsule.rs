//! A capsule's membrane: a thin sheet of incompressible neo-Hookean rubber.
//!
//! With the shear modulus G and the principal stretches λ₁ and λ₂, its energy per unstressed area is
//!
//! ```text
//!     W = G/2 (λ₁² + λ₂² + 1/(λ₁λ₂)² − 3)
//! ```
//!
//! The stretch is uniform in each triangle. A curve is the section of a cylinder, so it has λ₂ = 1.

use crate::numerics::geometry::{Topology, curve, surface};
use crate::numerics::vector::{Point, dot, norm, resized, unit};

/// The shape in which a membrane has no stress.
#[derive(Clone, Copy)]
pub struct RestShape<'a> {
    /// Where the markers began.
    pub start: &'a [Point<3>],
    /// How much longer each line was at the start than it is at rest, as a fraction.
    pub inflation: f64,
}

/// The two edges from a triangle's first corner, their products g₁₁, g₁₂ and g₂₂, and the determinant of the metric g.
struct Metric {
    edges: [Point<3>; 2],
    products: [f64; 3],
    determinant: f64,
}

impl Metric {
    fn new([a, b, c]: [Point<3>; 3], scale: f64) -> Self {
        let [u, v] = [scale * (b - a), scale * (c - a)];
        let [uu, uv, vv] = [dot(u, u), dot(u, v), dot(v, v)];
        Self { edges: [u, v], products: [uu, uv, vv], determinant: uu * vv - uv * uv }
    }

    /// The inverse of the metric, applied to two `edges`.
    fn raised(&self, [u, v]: [Point<3>; 2]) -> [Point<3>; 2] {
        let [uu, uv, vv] = self.products;
        let factor = 1.0 / self.determinant;
        [factor * (vv * u - uv * v), factor * (uu * v - uv * u)]
    }
}

impl RestShape<'_> {
    /// The energy of a capsule of shear `modulus` at `points`. `push` is given each part of the force on each marker.
    pub fn stretch<const D: usize>(
        self,
        modulus: f64,
        topology: &Topology,
        points: &[Point<D>],
        mut push: impl FnMut(usize, Point<D>),
    ) -> f64 {
        let scale = 1.0 / (1.0 + self.inflation);
        let mut energy = 0.0;
        match topology {
            Topology::Ring => {
                for (from, to) in curve::edges(points.len()) {
                    let edge = points[to] - points[from];
                    let length = scale * norm(self.start[to] - self.start[from]);
                    if length > 0.0 {
                        let stretch = norm(edge) / length;
                        let tension = modulus * (stretch - stretch.powi(-3)) * unit(edge);
                        energy += modulus / 2.0 * length * (stretch - 1.0 / stretch).powi(2);
                        push(from, tension);
                        push(to, -tension);
                    }
                }
            }
            Topology::Mesh(triangles) => {
                for triangle in triangles.iter() {
                    let rest = Metric::new(surface::corners(self.start, triangle), scale);
                    if rest.determinant > 0.0 {
                        let now = Metric::new(surface::corners(points, triangle), 1.0);
                        // λ₁² + λ₂² is the trace of the present metric over that at rest; (λ₁λ₂)² is its determinant.
                        let stretching = rest.raised(now.edges);
                        let swelling = now.raised(now.edges);
                        let trace = dot(stretching[0], now.edges[0]) + dot(stretching[1], now.edges[1]);
                        let thinning = rest.determinant / now.determinant;
                        let weight = modulus * rest.determinant.sqrt() / 2.0;
                        energy += weight / 2.0 * (trace + thinning - 3.0);
                        let [b, c] = [0, 1].map(|edge| weight * (thinning * swelling[edge] - stretching[edge]));
                        for (&marker, force) in triangle.iter().zip([-(b + c), b, c]) {
                            push(marker as usize, resized(force));
                        }
                    }
                }
            }
            Topology::Network(_) => {}
        }
        energy
    }
}
