//! Keeping the mesh of a surface under tension even.
//!
//! Surface tension depends on the shape alone, so nothing stops a flow along the surface from winding its mesh up. For the
//! same reason the markers are free to slide along it. Sliding keeps the volume inside the smooth surface
//! through the markers, so what a scheme loses is still its own leak. Keeping the volume inside the flat triangles
//! would not do: the flow changes how much they cut off, and a steady flow would add that error up without end.

use crate::named::named;
use crate::numerics::geometry::{Topology, Triangle, surface};
use crate::numerics::vector::{Point, Vector, dot, mean, norm, resized, unit};

/// The ratios of the greatest stretch of an edge to the least at which sliding sets in, and at which it is in full force.
const UNEVENNESS: [f64; 2] = [1.5, 2.0];
/// A marker reaches the centroid of its triangles in the time in which the flow moves the markers this fraction of an edge.
const PACE: f64 = 0.1;

named! {
    /// Whether the markers of a surface under tension may slide along it.
    Sliding {
        /// Once the flow has made the mesh uneven
        #[strum(message = "When uneven")]
        WhenUneven,
        /// Each marker moves with the interpolated velocity alone
        #[strum(message = "Never")]
        Never,
    }
}

/// For each marker, the two other corners of each of its triangles, anticlockwise.
pub struct Fans(Vec<Vec<[u32; 2]>>);

/// How much the markers need to slide: from 0 for a mesh whose edges have all stretched much alike since the `start`, to 1 for one that is badly uneven.
pub fn need<const D: usize>(triangles: &[Triangle], start: &[Point<3>], points: &[Point<D>]) -> f64 {
    let (least, greatest) = surface::edges(triangles).fold((f64::INFINITY, 0.0f64), |(least, greatest), (from, to)| {
        let now = points[to] - points[from];
        let before = start[to] - start[from];
        let square = dot(now, now) / dot(before, before);
        (least.min(square), greatest.max(square))
    });
    let [onset, full] = UNEVENNESS;
    (((greatest / least).sqrt() - onset) / (full - onset)).clamp(0.0, 1.0)
}

impl Fans {
    pub fn new(markers: usize, triangles: &[Triangle]) -> Self {
        let mut fans = vec![Vec::new(); markers];
        for (corner, others) in triangles.iter().flat_map(|&[a, b, c]| [(a, [b, c]), (b, [c, a]), (c, [a, b])]) {
            fans[corner as usize].push(others);
        }
        Self(fans)
    }

    /// Slides the markers for a time `dt`: against their `velocities` relative to the body, so that the mesh winds up no
    /// further, and each towards the centroid of its triangles. A body that moves as a whole is left alone.
    pub fn slide<const D: usize>(
        &self,
        topology: &Topology,
        points: &mut [Point<D>],
        velocities: &[Vector<D>],
        dt: f64,
    ) {
        let Topology::Mesh(triangles) = topology else { return };
        let before = surface::bulge(points, triangles, &topology.area_vectors(points));
        self.slide_each(points, velocities, dt);
        let areas = topology.area_vectors(points);
        let gain = surface::bulge(points, triangles, &areas) - before;
        let height = gain / areas.iter().map(|&area| norm(area)).sum::<f64>();
        points.iter_mut().zip(areas).for_each(|(point, area)| *point -= height * unit(area));
    }

    /// The volume inside the flat triangles is linear in each marker's position, with the marker's area vector for its
    /// gradient. So markers that slide one at a time, each across that vector, keep that volume to round-off.
    fn slide_each<const D: usize>(&self, points: &mut [Point<D>], velocities: &[Vector<D>], dt: f64) {
        let drift = mean(velocities);
        let speed = velocities.iter().map(|&velocity| norm(velocity - drift)).sum::<f64>() / points.len() as f64;
        for (marker, fan) in self.0.iter().enumerate() {
            let mut normal = Vector::ZERO;
            let mut moment = Vector::ZERO;
            let mut area = 0.0;
            for &[next, last] in fan {
                let corners @ [a, b, c] = surface::corners(points, &[marker as u32, next, last]);
                let part = surface::normal(corners);
                normal += part;
                moment += norm(part) / 3.0 * ((b - a) + (c - a));
                area += norm(part);
            }
            if area > 0.0 {
                let edge = (area / fan.len() as f64).sqrt();
                let normal = unit(normal);
                let share = (speed * dt / (PACE * edge)).min(1.0);
                let shift = share / area * moment - dt * resized(velocities[marker] - drift);
                points[marker] += resized(shift - dot(shift, normal) * normal);
            }
        }
    }
}
