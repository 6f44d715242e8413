//! A solid's summary and its picture.

use super::forcing::Solids;
use super::motion::{Solid, SolidState};
use crate::numerics::vector::{Vector, norm};
use crate::observe::snapshot::{BodyPicture, Look, Snapshot};
use crate::observe::summary::BodySummary;
use crate::observe::warning::{Doubt, Warning};
use crate::text::tuple;

impl Solid {
    pub fn summary(&self) -> BodySummary {
        let SolidState { pose, velocity, load, .. } = self.state;
        let dimension = self.shape.dimension;
        let in_3d = |angular: Vector<3>| if dimension == 3 { Some(angular.to_vec()) } else { None };
        BodySummary {
            center: pose.linear[..dimension].to_vec(),
            velocity: velocity.linear[..dimension].to_vec(),
            angle: if dimension == 2 { Some(pose.about_z()) } else { None },
            rotation_vector: in_3d(pose.angular),
            angular_velocity: in_3d(velocity.angular),
            force: Some(load.linear[..dimension].to_vec()),
            moment: Some(load.about_z()),
            moment_vector: in_3d(load.angular),
            ..BodySummary::default()
        }
    }

    /// The name and value of the one number that a pane shows for the solid.
    fn readout(&self) -> (&'static str, f64) {
        let velocity = self.state.velocity;
        let load = self.state.load;
        match self.settings.density {
            Some(_) => ("speed", norm(velocity.linear)),
            None if velocity.linear == Vector::ZERO && velocity.angular != Vector::ZERO => {
                ("moment", if self.shape.dimension == 2 { load.about_z() } else { norm(load.angular) })
            }
            None => ("drag", load.linear[0]),
        }
    }

    pub fn draw(&self, snapshot: &mut Snapshot) {
        let pose = self.state.pose;
        let start = self.start();
        let is_line = self.shape.is_line();
        let [now, first] = [pose, start].map(|pose| {
            let turn = pose.rotation();
            self.markers.points.iter().map(|&point| pose.linear + turn * point).collect::<Vec<_>>()
        });
        // In 2D a spoke shows that the solid turns.
        let has_spoke = pose.angular != start.angular && !is_line && self.shape.dimension == 2;
        snapshot.held = snapshot.held.or(self.state.held.map(|(marker, target)| [now[marker], target]));
        snapshot.readout = snapshot.readout.or(Some(self.readout()));
        let look = if is_line { Look::Line } else { Look::Solid };
        let topology = &self.markers.topology;
        snapshot.bodies.push(BodyPicture {
            lines: if has_spoke { vec![[pose.linear, now[0]]] } else { Vec::new() },
            ..BodyPicture::new(self.index, look, topology.clone(), &now, first.into())
        });
    }
}

impl<const D: usize> Solids<D> {
    /// A warning for each solid whose centre started in the box and has left it.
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
