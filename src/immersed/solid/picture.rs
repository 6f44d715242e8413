//! A solid's numbers and its picture.

use super::forcing::Solids;
use super::motion::{Solid, SolidState};
use crate::numerics::geometry::rigid::Pose;
use crate::numerics::vector::{Vector, norm};
use crate::observe::snapshot::{BodyPicture, Look, Snapshot};
use crate::observe::summary::BodySummary;
use crate::observe::warning::{Doubt, Warning};
use crate::text::tuple;

impl Solid {
    pub fn summary(&self) -> BodySummary {
        let (SolidState { pose, velocity, load, .. }, dimension) = (self.state, self.shape.dimension);
        let in_3d = |pose: Pose| (dimension == 3).then(|| pose.angular.to_vec());
        BodySummary {
            center: pose.linear[..dimension].to_vec(),
            velocity: velocity.linear[..dimension].to_vec(),
            angle: (dimension == 2).then(|| pose.about_z()),
            rotation_vector: in_3d(pose),
            angular_velocity: in_3d(velocity),
            force: Some(load.linear[..dimension].to_vec()),
            moment: Some(load.about_z()),
            moment_vector: in_3d(load),
            ..BodySummary::default()
        }
    }

    /// The one number that says most about it.
    fn readout(&self) -> (&'static str, f64) {
        let (velocity, load) = (self.state.velocity, self.state.load);
        match self.settings.density {
            Some(_) => ("speed", norm(velocity.linear)),
            None if velocity.linear == Vector::ZERO && velocity.angular != Vector::ZERO => {
                ("moment", if self.shape.dimension == 2 { load.about_z() } else { norm(load.angular) })
            }
            None => ("drag", load.linear[0]),
        }
    }

    pub fn draw(&self, snapshot: &mut Snapshot) {
        let (pose, start, is_line) = (self.state.pose, self.start(), self.shape.is_line());
        let [now, first] = [pose, start].map(|pose| {
            let turn = pose.rotation();
            self.markers.points.iter().map(|&point| pose.linear + turn * point).collect::<Vec<_>>()
        });
        // In 2D a spoke shows that it turns.
        let has_spoke = pose.angular != start.angular && !is_line && self.shape.dimension == 2;
        snapshot.held = snapshot.held.or(self.state.held.map(|(marker, target)| [now[marker], target]));
        snapshot.readout = snapshot.readout.or(Some(self.readout()));
        let (look, topology) = (if is_line { Look::Line } else { Look::Solid }, &self.markers.topology);
        snapshot.bodies.push(BodyPicture {
            lines: has_spoke.then(|| [pose.linear, now[0]]).into_iter().collect(),
            ..BodyPicture::new(self.index, look, topology.clone(), &now, first.into())
        });
    }
}

impl<const D: usize> Solids<D> {
    /// One for each body that moves and whose centre has left the box.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let is_outside = |center: Vector<3>| {
            let mut axes = self.mesh.axes.iter().zip(center);
            axes.any(|(axis, x)| !axis.is_periodic && !(axis.ends()[0]..=axis.ends()[1]).contains(&x))
        };
        let gone = self
            .bodies
            .iter()
            .filter(move |solid| is_outside(solid.state.pose.linear) && !is_outside(solid.start().linear));
        gone.map(|solid| Warning {
            doubt: Doubt::LeftTheBox(solid.index),
            message: format!(
                "body.{}: it has left the box, at {}, and only the part that is still inside feels the fluid. \
                 Enlarge the domain, or end sooner",
                solid.index,
                tuple(&solid.state.pose.linear[..D])
            ),
        })
    }
}
