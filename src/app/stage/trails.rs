//! The recent paths of the tracers in 3D.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::sim::session::Frame;
use crate::vector::Point;

/// How many past places make a trail, and how many gaps between them would cover the run.
const PLACES: usize = 10;
const GAPS: f64 = 120.0;

/// For each pane, the places of all its fluid's tracers.
type Places = Arc<Vec<Vec<Point<3>>>>;

#[derive(Clone, Default)]
pub struct Trails {
    /// The newest first, each with its time.
    past: VecDeque<(f64, Places)>,
}

impl Trails {
    pub fn follow(&mut self, frame: &Frame) {
        let now: Vec<_> = frame.panes.iter().map(|pane| pane.snapshot.tracers.concat()).collect();
        let (gap, counts) = (frame.span / GAPS, |places: &[Vec<_>]| places.iter().map(Vec::len).collect::<Vec<_>>());
        let ages = 0.0..2.0 * gap * PLACES as f64;
        self.past.retain(|(time, places)| ages.contains(&(frame.time - time)) && counts(places) == counts(&now));
        if self.past.front().is_none_or(|(time, _)| frame.time - time >= gap) {
            self.past.push_front((frame.time, Arc::new(now)));
            self.past.truncate(PLACES);
        }
    }

    /// Where one tracer has been, the newest first, each with how much of the trail is still to come.
    pub fn of(&self, pane: usize, tracer: usize) -> impl Iterator<Item = (Point<3>, f32)> {
        let places = self.past.iter().filter_map(move |(_, places)| places.get(pane)?.get(tracer));
        places.enumerate().map(|(age, &place)| (place, 1.0 - age as f32 / PLACES as f32))
    }
}
