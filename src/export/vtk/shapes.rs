//! Bodies, tracers and parcels as VTK's polygonal data.

use std::path::Path;

use super::xml::Document;
use crate::error::Result;
use crate::numerics::geometry::Topology;
use crate::numerics::vector::{Point, flattened};
use crate::observe::snapshot::Look;
use crate::sim::{Simulation, Snapshot};

/// The points of each cell in a row, and where each cell ends.
#[derive(Default)]
struct Cells {
    points: Vec<i64>,
    ends: Vec<i64>,
}

#[derive(Default)]
pub struct Shapes {
    /// The name of the array of `owners`.
    owner: &'static str,
    points: Vec<Point<3>>,
    /// The body or group of each point.
    owners: Vec<i64>,
    velocities: Vec<Point<3>>,
    forces: Vec<Point<3>>,
    /// For each parcel, 1 if it is outside its membrane and otherwise 0.
    escaped: Vec<i64>,
    dots: Cells,
    lines: Cells,
    faces: Cells,
}

impl Cells {
    /// Adds a cell, whose `points` are counted from the index `first`.
    fn add(&mut self, first: usize, points: impl IntoIterator<Item = usize>) {
        self.points.extend(points.into_iter().map(|point| (first + point) as i64));
        self.ends.push(self.points.len() as i64);
    }
}

impl Shapes {
    /// Adds points that belong to `owner`, and returns the index of the first.
    fn add_points(&mut self, owner: usize, points: &[Point<3>]) -> usize {
        self.points.extend(points);
        self.owners.resize(self.points.len(), owner as i64);
        self.points.len() - points.len()
    }

    pub fn of_bodies(run: &Simulation, snapshot: &Snapshot) -> Self {
        let mut shapes = Self { owner: "body", ..Self::default() };
        for body in &snapshot.bodies {
            let first = shapes.add_points(body.index, &body.markers);
            shapes.velocities.extend(if body.velocities.is_empty() {
                run.velocity_at(&body.markers)
            } else {
                body.velocities.clone()
            });
            if body.look != Look::Solid || snapshot.bodies.iter().any(|other| other.look != Look::Solid) {
                shapes.forces.extend(&body.forces);
            }
            match &body.topology {
                Topology::Ring if body.look == Look::Line => shapes.lines.add(first, 0..body.markers.len()),
                Topology::Ring => shapes.lines.add(first, (0..body.markers.len()).chain([0])),
                Topology::Mesh(triangles) => {
                    triangles.iter().for_each(|corners| shapes.faces.add(first, corners.map(|corner| corner as usize)));
                }
                Topology::Network(network) => {
                    network
                        .loops
                        .iter()
                        .for_each(|ring| shapes.lines.add(first, ring.markers().chain(ring.markers().take(1))));
                    network
                        .strands
                        .iter()
                        .chain(&network.braces)
                        .for_each(|chain| shapes.lines.add(first, chain.markers()));
                    network.lone.iter().for_each(|&marker| shapes.dots.add(first, [marker]));
                }
            }
        }
        for cloud in &snapshot.clouds {
            let first = shapes.add_points(cloud.index, &cloud.points);
            shapes.velocities.extend(&cloud.velocities);
            shapes.dots.add(first, 0..cloud.points.len());
        }
        // The particles of a cloud have no marker forces, but an array must have a value for every point.
        if !shapes.forces.is_empty() {
            shapes.forces.resize(shapes.points.len(), Point::ZERO);
        }
        shapes
    }

    /// The groups in the fluid, and then those that started on each body.
    pub fn of_tracers(snapshot: &Snapshot) -> Self {
        let mut shapes = Self { owner: "group", ..Self::default() };
        let groups = snapshot.tracers.iter().chain(snapshot.bodies.iter().map(|body| &body.tracers));
        for (index, group) in groups.enumerate().filter(|(_, group)| !group.is_empty()) {
            let first = shapes.add_points(index, group);
            shapes.dots.add(first, 0..group.len());
        }
        shapes
    }

    pub fn of_parcels(snapshot: &Snapshot) -> Self {
        let mut shapes = Self { owner: "body", ..Self::default() };
        for body in snapshot.bodies.iter().filter(|body| !body.parcels.is_empty()) {
            let first = shapes.add_points(body.index, &body.parcels.iter().map(|parcel| parcel.at).collect::<Vec<_>>());
            shapes.escaped.extend(body.parcels.iter().map(|parcel| i64::from(parcel.has_escaped)));
            shapes.dots.add(first, 0..body.parcels.len());
        }
        shapes
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    pub fn write(&self, path: &Path, time: f64) -> Result<()> {
        let kinds = [("Verts", &self.dots), ("Lines", &self.lines), ("Polys", &self.faces)];
        let counts = kinds.map(|(tag, cells)| format!(r#" NumberOf{tag}="{}""#, cells.ends.len())).concat();
        let mut document =
            Document::new("PolyData", "", &format!(r#"NumberOfPoints="{}"{counts}"#, self.points.len()), time);
        document.section("PointData", "", |data| {
            data.array(self.owner, 1, &self.owners);
            if !self.escaped.is_empty() {
                data.array("escaped", 1, &self.escaped);
            }
            for (name, vectors) in [("velocity", &self.velocities), ("force", &self.forces)] {
                if !vectors.is_empty() {
                    data.array(name, 3, flattened(vectors));
                }
            }
        });
        document.section("Points", "", |points| points.array("position", 3, flattened(&self.points)));
        for (tag, cells) in kinds {
            document.section(tag, "", |section| {
                section.array("connectivity", 1, &cells.points);
                section.array("offsets", 1, &cells.ends);
            });
        }
        document.write(path)
    }
}
