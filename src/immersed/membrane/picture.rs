//! A membrane's numbers and its picture.

use super::body::Membrane;
use super::markers::Markers;
use super::parcels;
use crate::numerics::geometry::interior::Interior;
use crate::numerics::geometry::network::Chain;
use crate::numerics::geometry::{Topology, curve, surface};
use crate::numerics::kernel::{Coupling, GridVelocity};
use crate::numerics::vector::{self, Point, dot, in_space, norm, resized, unit};
use crate::observe::interpolant::footprint;
use crate::observe::snapshot::{BodyPicture, Look, Parcel, Request, Snapshot, escaped_share};
use crate::observe::summary::{BodySummary, LoopSummary, volume_changes};
use crate::observe::warning::{Doubt, Warning};
use crate::text::number;

/// Markers that are more cells apart than this let fluid through under any scheme. Bao et al. stop at 2.
const WIDEST_GAP: f64 = 2.5;

fn change(now: f64, before: f64) -> f64 {
    (now - before) / before
}

impl<const D: usize> Membrane<D> {
    /// The whole area or volume now, and its change.
    fn volume(&self) -> (Option<f64>, Option<f64>) {
        let measure = |before: f64| {
            let now = self.topology.signed_volume(&self.positions);
            (now * before.signum(), change(now, before))
        };
        self.initial.volume.map(measure).unzip()
    }

    /// The loops of a network; nothing else has any.
    fn loops(&self) -> Vec<LoopSummary> {
        let Topology::Network(network) = &self.topology else { return Vec::new() };
        let areas = network.areas(&self.positions).zip(network.areas(&network.start));
        let summary = |(ring, (now, before)): (&Chain, _)| LoopSummary {
            first_marker: ring.markers().min().unwrap_or_default(),
            markers: ring.markers().count(),
            volume: now,
            volume_change: change(now, before),
        };
        network.loops.iter().zip(areas).map(summary).collect()
    }

    /// How far the centre of a network has moved.
    fn travel(&self) -> Option<f64> {
        let Topology::Network(network) = &self.topology else { return None };
        Some(norm(vector::mean(&self.positions) - resized(vector::mean(&network.start))))
    }

    /// Whether the body moves itself, with no target to hold it in place.
    fn is_swimmer(&self) -> bool {
        let links = &self.link_forces.links;
        !self.settings.drives.is_empty() && links.targets.is_empty() && links.moving_targets.is_empty()
    }

    /// The furthest that a marker of a network has moved.
    fn deflection(&self) -> Option<f64> {
        let Topology::Network(_) = self.topology else { return None };
        let moves =
            self.positions.iter().zip(self.initial.markers.iter()).map(|(&now, start)| norm(now - resized(start)));
        Some(moves.fold(0.0, f64::max))
    }

    /// The longest distance between neighbouring markers around something that is enclosed.
    fn widest_gap(&self) -> f64 {
        let widest = |points: &[Point<D>], edges: &mut dyn Iterator<Item = (usize, usize)>| {
            vector::peak(edges.map(|(from, to)| norm(points[to] - points[from])))
        };
        let around = |points: &[Point<D>]| widest(points, &mut curve::edges(points.len()));
        match &self.topology {
            Topology::Ring => around(&self.positions),
            Topology::Mesh(triangles) => widest(&self.positions, &mut surface::edges(triangles)),
            Topology::Network(network) => {
                vector::peak(network.loops.iter().map(|ring| around(&ring.points(&self.positions))))
            }
        }
    }

    /// At each marker, the speed at which fluid passes outwards: (u − dX/dt) · n, where u is the parcels' velocity.
    fn crossing_speeds(&self, coupling: &Coupling<D>, flow: GridVelocity<D>) -> Vec<f64> {
        let mut own = coupling.velocities(flow, &self.positions);
        self.link_forces.slip(&self.load.slips, &mut own, 1.0);
        let fluid = parcels::velocities(coupling, flow, &self.positions);
        let areas = self.topology.area_vectors(&self.positions);
        (0..own.len()).map(|marker| dot(fluid[marker] - own[marker], unit(areas[marker]))).collect()
    }

    fn summary(&self, coupling: &Coupling<D>, flow: GridVelocity<D>) -> BodySummary {
        let (volume, volume_change) = self.volume();
        let is_curve = matches!(self.topology, Topology::Ring);
        let tracer_change =
            |(topology, before): &(Topology, f64)| change(topology.smooth_volume(&self.tracers.positions), *before);
        let network = if let Topology::Network(network) = &self.topology { Some(network) } else { None };
        BodySummary {
            volume,
            volume_change,
            loops: self.loops(),
            deflection: self.deflection(),
            travel: self.travel(),
            swept_area: network.and_then(|network| network.swept_area(&self.positions)),
            spline_volume_change: if is_curve {
                Some(change(curve::spline_area(&self.positions), self.initial.smooth_volume))
            } else {
                None
            },
            tracer_volume_change: self.initial.tracers.as_ref().map(tracer_change),
            center: vector::mean(&self.positions).to_vec(),
            velocity: vector::mean(&coupling.velocities(flow, &self.positions)).to_vec(),
            elastic_energy: Some(self.energy()),
            mode_amplitude: if is_curve {
                Some(curve::mode_amplitude(&self.positions, self.settings.mode))
            } else {
                None
            },
            taylor_deformation: match &self.topology {
                Topology::Mesh(triangles) => Some(surface::taylor_deformation(&self.positions, triangles)),
                _ => None,
            },
            ..BodySummary::default()
        }
    }

    fn picture(&self, coupling: &Coupling<D>, flow: GridVelocity<D>, request: &Request) -> BodyPicture {
        let every = self.tracers.positions.len().div_ceil(request.tracers.max(1)).max(1);
        let velocities =
            if request.velocities { in_space(&coupling.velocities(flow, &self.positions)) } else { Vec::new() };
        BodyPicture {
            velocities,
            forces: in_space(&self.forces_at(&self.positions)),
            tracers: self.tracers.positions.iter().step_by(every).take(request.tracers).map(resized).collect(),
            crossing: if request.crossing { self.crossing_speeds(coupling, flow) } else { Vec::new() },
            volume_changes: volume_changes(self.volume().1, &self.loops()),
            ..BodyPicture::new(
                self.index,
                Look::Membrane,
                self.topology.clone(),
                &self.positions,
                self.initial.markers.clone(),
            )
        }
    }
}

impl<const D: usize> Markers<D> {
    /// Where the parcels of one of the bodies are now. Looking does not alter the run.
    fn parcels_of(&self, body: &Membrane<D>) -> Vec<Parcel> {
        let Some(displacement) = &self.displacement else { return Vec::new() };
        if body.parcels.is_empty() {
            return Vec::new();
        }
        let interior = Interior::new(&body.topology, &body.positions, displacement.domain.periods());
        let places = displacement.applied_to(&body.parcels).into_iter().map(resized);
        places.map(|at| Parcel { at, has_escaped: !interior.contains_image_of(at) }).collect()
    }

    /// Each membrane's place among the scene's bodies, and its numbers.
    pub fn summaries(&self, coupling: &Coupling<D>, flow: GridVelocity<D>) -> Vec<(usize, BodySummary)> {
        let summary = |body: &Membrane<D>| BodySummary {
            escaped: escaped_share(&self.parcels_of(body)),
            ..body.summary(coupling, flow)
        };
        self.bodies.iter().map(|body| (body.index, summary(body))).collect()
    }

    /// Adds the membranes to `snapshot`.
    pub fn draw(&self, coupling: &Coupling<D>, flow: GridVelocity<D>, request: &Request, snapshot: &mut Snapshot) {
        snapshot.bodies.extend(self.bodies.iter().map(|body| BodyPicture {
            parcels: if request.parcels { self.parcels_of(body) } else { Vec::new() },
            ..body.picture(coupling, flow, request)
        }));
        let deflection = self.bodies.iter().filter_map(Membrane::deflection).reduce(f64::max);
        let travel = self.bodies.iter().filter(|body| body.is_swimmer()).filter_map(Membrane::travel).reduce(f64::max);
        let readout =
            travel.map(|travel| ("travel", travel)).or(deflection.map(|deflection| ("deflection", deflection)));
        snapshot.readout = snapshot.readout.or(readout);
        snapshot.held = snapshot.held.or(self.held());
        let marker = |(index, marker): (usize, usize)| {
            self.bodies.iter().find(|body| body.index == index)?.positions.get(marker)
        };
        if let Some(&point) = request.inspect.and_then(marker) {
            snapshot.footprints = (0..D).map(|axis| footprint(coupling, axis, point)).collect();
        }
    }

    /// A warning for each membrane whose markers are too far apart for cells of side `h`.
    pub fn warnings(&self, h: f64) -> impl Iterator<Item = Warning> {
        let gaps = self.bodies.iter().map(move |body| (body.index, body.widest_gap() / h));
        gaps.filter(|&(_, gap)| gap > WIDEST_GAP).map(|(index, gap)| Warning {
            doubt: Doubt::SparseMarkers(index),
            message: format!(
                "body.{index}: its markers are up to {} cells apart, and fluid passes between markers that are more than \
                 {WIDEST_GAP} apart under any scheme. Use more of them, about half a cell apart",
                number(gap)
            ),
        })
    }
}
