//! What a run looks like at one moment, in terms that belong to no method.

use std::sync::Arc;

use ndarray::Array2;

use super::quantity::{Plot, Quantity, Seeds};
use super::vortices::{VortexPicture, VortexRequest};
use crate::input::domain::Domain;
use crate::numerics::geometry::Topology;
use crate::numerics::vector::{Point, Vector, in_space};

/// What a snapshot is to hold besides the bodies. Nothing else is computed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    pub field: Option<Quantity>,
    /// In 3D, where a plane cuts each axis, as a fraction of the box.
    pub slices: [Option<f64>; 3],
    /// In 2D, the lowest and highest corner of what is in sight. Arrows, and fields that are finer
    /// than the grid, are sampled there. Without it they cover the box.
    pub window: Option<[Point<2>; 2]>,
    pub arrows: bool,
    pub streamlines: bool,
    /// In 3D, where streamlines start, and how many there are.
    pub seeds: Seeds,
    pub lines: usize,
    /// In 3D, the vortex surfaces to draw. All panes share one level, so the session computes the surfaces for its
    /// frame, and the snapshot of a lone run has none.
    pub vortices: Option<VortexRequest>,
    /// Whether each membrane's markers come with their velocities, which costs a good part of a step.
    pub velocities: bool,
    /// The most tracers to take from each group.
    pub tracers: usize,
    pub parcels: bool,
    /// Whether each membrane comes with the speed at which fluid crosses it.
    pub crossing: bool,
    /// The body and marker whose weights are wanted.
    pub inspect: Option<(usize, usize)>,
}

/// A picture of a run at one moment. Points have three coordinates; in 2D the third is zero.
/// Points are not wrapped into the box.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub(crate) time: f64,
    pub(crate) domain: Domain,
    /// The requested field: on the whole box in 2D, on each slice in 3D.
    pub(crate) planes: Vec<Plane>,
    /// Points on those planes, each with the velocity there.
    pub(crate) arrows: Vec<(Point<3>, Point<3>)>,
    /// The distance between arrows.
    pub(crate) arrow_spacing: f64,
    /// The streamlines in 2D, as separate segments.
    pub(crate) streamlines: Vec<[Point<3>; 2]>,
    pub(crate) streamlines_in_space: Vec<Streamline>,
    pub(crate) vortices: Option<VortexPicture>,
    pub(crate) bodies: Vec<BodyPicture>,
    pub(crate) clouds: Vec<CloudPicture>,
    /// The groups of tracers in the fluid.
    pub(crate) tracers: Vec<Vec<Point<3>>>,
    /// The grid values that the inspected marker's velocity is a weighted sum of.
    pub(crate) footprints: Vec<Footprint>,
    /// A marker that is held, and where it is pulled to.
    pub(crate) held: Option<[Point<3>; 2]>,
    /// A named number for the pane to show, in a run that has no enclosed area to report.
    pub(crate) readout: Option<(&'static str, f64)>,
    /// What a plot over time would show for the exact solution, if that is known.
    pub(crate) exact: Option<(Plot, Arc<[[f64; 2]]>)>,
}

/// A scalar on a square lattice in a plane of the box.
#[derive(Clone, Debug)]
pub struct Plane {
    pub quantity: Quantity,
    /// The axes that the first and the second index run along.
    pub axes: [usize; 2],
    /// Where the value at `[0, 0]` lies.
    pub first: Point<3>,
    pub spacing: f64,
    /// Whether the values cover the box once and repeat beyond it.
    pub is_periodic: bool,
    pub values: Array2<f32>,
}

/// A streamline in 3D.
#[derive(Clone, Debug)]
pub struct Streamline {
    /// The points in the direction of the flow, each with the speed there.
    pub points: Vec<(Point<3>, f64)>,
    /// The index of the point that the line was traced from.
    pub seed: usize,
}

/// A body that is a cloud of particles.
#[derive(Clone, Debug)]
pub struct CloudPicture {
    /// Its place among all of the scene's bodies.
    pub index: usize,
    pub points: Vec<Point<3>>,
    pub velocities: Vec<Point<3>>,
    /// The speed of each particle relative to the fluid.
    pub slips: Vec<f64>,
}

/// Whether a body is drawn as an outline, filled in, or as an open line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Membrane,
    Solid,
    Line,
}

#[derive(Clone, Debug)]
pub struct BodyPicture {
    /// Its place among all of the scene's bodies.
    pub index: usize,
    pub look: Look,
    pub topology: Topology,
    pub markers: Vec<Point<3>>,
    /// Where the markers began.
    pub start: Arc<[Point<3>]>,
    /// The velocity of each marker, if the request asked for velocities.
    pub velocities: Vec<Point<3>>,
    /// The force on each marker, not a density.
    pub forces: Vec<Point<3>>,
    /// The outward normal at each marker, times the length or area that the marker stands for.
    pub areas: Vec<Point<3>>,
    /// The tracers that started on the body.
    pub tracers: Vec<Point<3>>,
    /// The parcels of fluid that started inside the body, if they were asked for.
    pub parcels: Vec<Parcel>,
    /// The speed at which fluid passes outwards at each marker, if that was asked for.
    pub crossing: Vec<f64>,
    /// Segments that show how the inside of a solid turns or bends.
    pub lines: Vec<[Point<3>; 2]>,
    /// The relative change of area or volume since the start: one for a membrane, or one for each loop of a network.
    pub volume_changes: Vec<f64>,
}

/// A parcel of the fluid that a membrane held at the start.
#[derive(Clone, Copy, Debug)]
pub struct Parcel {
    pub at: Point<3>,
    pub has_escaped: bool,
}

/// The share of `parcels` that is outside, if there are any.
pub fn escaped_share<'a>(parcels: impl IntoIterator<Item = &'a Parcel>) -> Option<f64> {
    let tally = |(all, escaped): (f64, f64), parcel: &Parcel| (all + 1.0, escaped + f64::from(parcel.has_escaped));
    let (all, escaped) = parcels.into_iter().fold((0.0, 0.0), tally);
    if all > 0.0 { Some(escaped / all) } else { None }
}

/// The weights with which one component of a marker's velocity reads the grid.
#[derive(Clone, Debug)]
pub struct Footprint {
    /// The axis of that component.
    pub axis: usize,
    /// A label for the quantity that is read, and for its place on the grid.
    pub reads: &'static str,
    pub weights: Vec<(Point<3>, f64)>,
}

impl Snapshot {
    pub(crate) fn empty(time: f64, domain: Domain) -> Self {
        Self {
            time,
            domain,
            planes: Vec::new(),
            arrows: Vec::new(),
            arrow_spacing: domain.h,
            streamlines: Vec::new(),
            streamlines_in_space: Vec::new(),
            vortices: None,
            bodies: Vec::new(),
            clouds: Vec::new(),
            tracers: Vec::new(),
            footprints: Vec::new(),
            held: None,
            readout: None,
            exact: None,
        }
    }

    /// The picture of the scene's body `index`, unless that is a cloud.
    pub(crate) fn body(&self, index: usize) -> Option<&BodyPicture> {
        self.bodies.iter().find(|body| body.index == index)
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// For each of the scene's bodies, its markers or its particles.
    pub fn markers(&self) -> impl Iterator<Item = &[[f64; 3]]> {
        let clouds = self.clouds.iter().map(|cloud| (cloud.index, &cloud.points));
        let mut lists: Vec<_> = self.bodies.iter().map(|body| (body.index, &body.markers)).chain(clouds).collect();
        lists.sort_by_key(|&(index, _)| index);
        lists.into_iter().map(|(_, points)| crate::numerics::vector::arrays(points))
    }

    /// Each sample of the scene's `view.field` with its position: over the box in 2D, on the view's slices in 3D.
    pub fn field(&self) -> impl Iterator<Item = ([f64; 3], f32)> {
        self.planes
            .iter()
            .flat_map(|plane| plane.values.indexed_iter().map(|((i, j), &value)| (plane.position([i, j]).0, value)))
    }
}

impl BodyPicture {
    /// A body that has only its shape to show.
    pub fn new<const D: usize>(
        index: usize,
        look: Look,
        topology: Topology,
        markers: &[Point<D>],
        start: Arc<[Point<3>]>,
    ) -> Self {
        Self {
            index,
            look,
            markers: in_space(markers),
            start,
            velocities: Vec::new(),
            forces: vec![Vector::ZERO; markers.len()],
            areas: in_space(&topology.area_vectors(markers)),
            tracers: Vec::new(),
            parcels: Vec::new(),
            crossing: Vec::new(),
            lines: Vec::new(),
            volume_changes: Vec::new(),
            topology,
        }
    }
}

impl Plane {
    /// The axis normal to the plane.
    pub fn across(&self) -> usize {
        3 - self.axes[0] - self.axes[1]
    }

    pub fn position(&self, index: [usize; 2]) -> Point<3> {
        let mut position = self.first;
        for (axis, index) in self.axes.into_iter().zip(index) {
            position[axis] += index as f64 * self.spacing;
        }
        position
    }
}
