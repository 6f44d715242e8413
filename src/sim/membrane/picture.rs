//! Snapshots of the membrane solver.

use super::Membranes;
use super::planes::Cut;
use crate::grid::{Centres, Edges, Faces, Location};
use crate::kernel::Scheme;
use crate::scene::setup::Domain;
use crate::sim::Snapshot;
use crate::sim::snapshot::{BodyPicture, Footprint, Request};
use crate::vector::{Point, resized};

/// About how many arrows stand along the longer side of a picture.
const ARROWS: f64 = 32.0;

fn in_space<const D: usize>(points: &[Point<D>]) -> Vec<Point<3>> {
    points.iter().map(|point| resized(point)).collect()
}

impl<const D: usize> Membranes<D> {
    pub(super) fn picture(&self, domain: &Domain, time: f64, request: &Request) -> Snapshot {
        let (markers, cuts) = (&self.solver.markers, Cut::all(domain, request));
        let (arrows, arrow_spacing) = if request.arrows { self.arrows(domain, &cuts) } else { (Vec::new(), domain.h) };
        let inspected = request.inspect.and_then(|(body, marker)| markers.bodies.get(body)?.positions.get(marker));
        Snapshot {
            time,
            domain: *domain,
            planes: request.field.map(|quantity| self.planes(quantity, &cuts)).unwrap_or_default(),
            arrows,
            arrow_spacing,
            bodies: (0..markers.bodies.len()).map(|index| self.body_picture(index, request.tracers)).collect(),
            tracers: markers
                .tracers
                .iter()
                .map(|group| in_space(&group.positions[..group.positions.len().min(request.tracers)]))
                .collect(),
            footprints: inspected
                .map(|&point| (0..D).map(|axis| self.footprint(axis, point)).collect())
                .unwrap_or_default(),
            held: self.solver.held().and_then(|(body, marker, target)| {
                Some([resized(markers.bodies[body].positions.get(marker)?), target])
            }),
        }
    }

    fn body_picture(&self, index: usize, most_tracers: usize) -> BodyPicture {
        let (body, origin) = (&self.solver.markers.bodies[index], &self.origins[index]);
        let every = body.tracers.positions.len().div_ceil(most_tracers.max(1)).max(1);
        BodyPicture {
            topology: body.topology.clone(),
            markers: in_space(&body.positions),
            start: origin.markers.clone(),
            velocities: in_space(&self.solver.coupling.velocities(self.solver.fluid.flow(), &body.positions)),
            forces: in_space(&body.forces_at(&body.positions)),
            areas: in_space(&body.topology.area_vectors(&body.positions)),
            tracers: body
                .tracers
                .positions
                .iter()
                .step_by(every)
                .take(most_tracers)
                .map(|point| resized(point))
                .collect(),
            volume_change: (body.topology.signed_volume(&body.positions) - origin.volume) / origin.volume,
        }
    }

    /// Arrows at the centres of every so many cells, which stay put as the window moves.
    fn arrows(&self, domain: &Domain, cuts: &[Cut]) -> (Vec<(Point<3>, Point<3>)>, f64) {
        let velocity = self.solver.fluid.velocity();
        let widest = cuts.iter().map(Cut::longest_side).fold(0.0, f64::max);
        let spacing = (widest / ARROWS / domain.h).round().max(1.0) * domain.h;
        let mut arrows = Vec::new();
        for cut in cuts {
            let [across, up] = [0, 1].map(|side| {
                let first = domain.origin[cut.axes[side]] + domain.h / 2.0;
                let [low, high] = cut.bounds.map(|corner| (corner[side] - first) / spacing);
                (low.ceil() as i64..=high.floor() as i64).map(move |index| first + index as f64 * spacing)
            });
            let points = across.flat_map(|a| up.clone().map(move |b| cut.point([a, b])));
            arrows.extend(points.map(|point| (point, resized(&velocity.linear(resized(&point))))));
        }
        (arrows, spacing)
    }

    fn footprint(&self, axis: usize, point: Point<D>) -> Footprint {
        let (coupling, grid) = (&self.solver.coupling, self.solver.coupling.grid);
        let placed = |offset: Point<D>, scale: f64| {
            move |(index, weight): ([isize; D], f64)| {
                let at: Point<D> = std::array::from_fn(|a| grid.origin[a] + (index[a] as f64 + offset[a]) * grid.h);
                (resized(&at), scale * weight)
            }
        };
        let (reads, weights) = match coupling.scheme {
            Scheme::Dfib => {
                let terms = coupling.velocity_terms(axis).into_iter();
                let weights = terms.flat_map(|term| {
                    coupling
                        .product(term.factors, point)
                        .map(placed(Edges::offset(term.component), term.scale.signum()))
                });
                (
                    if D == 2 { "the stream function on the nodes" } else { "the potential on the edges" },
                    weights.collect(),
                )
            }
            Scheme::Ibmac | Scheme::Composite => (
                "the velocity on the faces",
                coupling.footprint::<Faces>(axis, point).map(placed(Faces::offset(axis), 1.0)).collect(),
            ),
            Scheme::Collocated | Scheme::Modified => (
                "the velocity at the centres",
                coupling.footprint::<Centres>(axis, point).map(placed(Centres::offset(axis), 1.0)).collect(),
            ),
        };
        Footprint { axis, reads, weights }
    }
}
