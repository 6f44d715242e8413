//! What an event costs: stirs among many bodies, and the strokes of the Tracers tool.

use std::time::Instant;

use super::{ROUNDS, Subject};
use crate::error::Result;
use crate::scene::{Change, Scene};
use crate::sim::Simulation;
use crate::sim::session::{Intent, Session};

/// The dabs of the Tracers tool in one stroke, and the tracers of each.
const DABS_IN_A_STROKE: usize = 20;
const TRACERS_IN_A_DAB: usize = 20;

/// A scene of 1,000 steps with so many small membranes, and `stirs` at even intervals.
fn crowd(bodies: usize, stirs: usize) -> String {
    let body = |index: usize| {
        let [x, y] = [index % 16, index / 16].map(|place| (place as f64 + 0.5) / 16.0);
        format!("[[body]]\nshape = 'circle'\ncenter = [{x}, {y}]\nradius = 0.02\n")
    };
    let stir = |index: usize| {
        let time = 0.1 * (index as f64 + 0.5) / stirs as f64;
        format!("[[event]]\ntime = {time}\nset.stir = {{ at = [0.2, 0.2], velocity = [0.001, 0], radius = 0.1 }}\n")
    };
    let start =
        "domain = { size = [1, 1], cells = [64, 64] }\nfluid.viscosity = 0.02\ntime = { step = 1e-4, end = 0.1 }\n";
    std::iter::once(start.to_owned()).chain((0..bodies).map(body)).chain((0..stirs).map(stir)).collect()
}

impl Subject {
    /// A whole run of 1,000 steps with so many `bodies` and `stirs` on one thread, from its text on.
    pub fn stirred_crowd(bodies: usize, stirs: usize) -> Result<Self> {
        let text = crowd(bodies, stirs);
        Self::new(1, || Ok(move || Simulation::new(&Scene::parse("crowd", &text)?)?.run()))
    }
}

/// The seconds that one more dab of the Tracers tool takes in `leak` after so many `strokes`, and those of a step then.
pub fn dab_and_step(strokes: usize) -> Result<[f64; 2]> {
    let mut session = Session::new(&Scene::built_in("leak")?)?;
    let dab = |session: &mut Session| {
        session.edit(Intent::Continued, |_, config| {
            let group = format!("{{ count = {TRACERS_IN_A_DAB}, center = [0.2, 0.2], radius = 0.03 }}");
            vec![Change::new(&format!("tracers.{}", config.setup.tracers.len()), group)]
        })
    };
    session.aim(session.end());
    session.work();
    (0..strokes * DABS_IN_A_STROKE).try_for_each(|_| dab(&mut session))?;
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        let started = Instant::now();
        dab(&mut session)?;
        best[0] = best[0].min(started.elapsed().as_secs_f64());
        session.aim(session.end());
        let started = Instant::now();
        session.work();
        best[1] = best[1].min(started.elapsed().as_secs_f64());
    }
    Ok(best)
}
