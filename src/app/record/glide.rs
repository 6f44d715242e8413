//! In a clip, the camera glides to each view that an event asks for.

use crate::scene::view::View;

/// How long a glide takes in the clip.
const SECONDS: f64 = 0.8;

/// The centre, the logarithm of the zoom, the azimuth and the elevation.
type Pose = [f64; 6];

fn pose_of(view: &View) -> Pose {
    [view.center[0], view.center[1], view.center[2], view.zoom.ln(), view.azimuth, view.elevation]
}

pub struct Glide {
    from: Pose,
    to: Pose,
    /// The frames that this glide has taken, and those that it takes in all.
    frames: [usize; 2],
    usual_frames: usize,
}

impl Glide {
    /// At rest on `view`, in a clip of `rate` frames a second.
    pub fn new(view: &View, rate: u32) -> Self {
        let usual_frames = (SECONDS * f64::from(rate)).ceil() as usize;
        Self { from: pose_of(view), to: pose_of(view), frames: [1, 1], usual_frames }
    }

    fn pose(&self) -> Pose {
        let part = self.frames[0] as f64 / self.frames[1] as f64;
        let eased = part * part * (3.0 - 2.0 * part);
        std::array::from_fn(|index| self.from[index] + eased * (self.to[index] - self.from[index]))
    }

    /// The view of the next frame, on the way to `goal`. It arrives within the `frames_left`, which count this one.
    pub fn towards(&mut self, goal: &View, frames_left: usize) -> View {
        if pose_of(goal) != self.to {
            (self.from, self.to) = (self.pose(), pose_of(goal));
            self.frames = [0, self.usual_frames.min(frames_left)];
        }
        self.frames[0] = (self.frames[0] + 1).min(self.frames[1]);
        if self.frames[0] == self.frames[1] {
            return goal.clone();
        }
        let [x, y, z, log_zoom, azimuth, elevation] = self.pose();
        View {
            center: crate::numerics::vector::Vector([x, y, z]),
            zoom: log_zoom.exp(),
            azimuth,
            elevation,
            ..goal.clone()
        }
    }
}
