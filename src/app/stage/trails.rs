//! The recent paths of the tracers.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::numerics::vector::Point;
use crate::sim::session::Frame;

/// How many past places make a trail, and how many gaps between them would cover the run in 3D.
const PLACES: usize = 10;
const GAPS: f64 = 120.0;
/// In 2D, where tracers are many, the gaps are shorter: this many to a second of playback.
const GAPS_A_SECOND: f64 = 25.0;

/// For each pane, the places of all its fluid's tracers.
type Places = Arc<Vec<Vec<Point<3>>>>;

#[derive(Clone, Default)]
pub struct Trails {
    /// The newest first, each with its time.
    past: VecDeque<(f64, Places)>,
    /// The time now, and the age at which a place is dropped however few frames there have been since.
    now: f64,
    lifetime: f64,
}

impl Trails {
    /// The run plays in `duration` seconds.
    pub fn follow(&mut self, frame: &Frame, duration: f64) {
        let gaps = if frame.is_flat() { GAPS_A_SECOND * duration } else { GAPS };
        let now: Vec<_> = frame.panes.iter().map(|pane| pane.snapshot.tracers.concat()).collect();
        let (gap, counts) = (frame.span / gaps, |places: &[Vec<_>]| places.iter().map(Vec::len).collect::<Vec<_>>());
        (self.now, self.lifetime) = (frame.time, 2.0 * gap * PLACES as f64);
        let ages = 0.0..self.lifetime;
        self.past.retain(|(time, places)| ages.contains(&(frame.time - time)) && counts(places) == counts(&now));
        if self.past.front().is_none_or(|(time, _)| frame.time - time >= gap) {
            self.past.push_front((frame.time, Arc::new(now)));
            self.past.truncate(PLACES);
        }
    }

    /// Where one tracer has been, the newest first, each with how much of the trail is still to come.
    pub fn of(&self, pane: usize, tracer: usize) -> impl Iterator<Item = (Point<3>, f32)> {
        let places = self.past.iter().filter_map(move |(time, places)| Some((time, *places.get(pane)?.get(tracer)?)));
        places.enumerate().map(|(index, (time, place))| {
            let spent = (index as f64 / PLACES as f64).max((self.now - time) / self.lifetime);
            (place, 1.0 - spent as f32)
        })
    }
}
