//! Timings of the solver. Each is the best of several short rounds, taken in turn with whatever it
//! is compared to, so that a busy machine slows both alike.

pub mod events;
pub mod growth;
mod scripted;

use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};
use strum::EnumCount;

use crate::error::{Error, Result};
use crate::fluid::Fluid;
use crate::host::stopwatch::{self, Phase};
use crate::immersed::cloud::projected_force::{BlobSum, Projector, Spreading};
use crate::numerics::elliptic::Fourier;
use crate::numerics::grid::{Edges, Field, Grid};
use crate::numerics::vector::Vector;
use crate::scene::Scene;
use crate::sim::Simulation;
use crate::sim::session::Session;

const ROUNDS: usize = 7;
/// A round lasts at least this many seconds, and at least two calls.
const ROUND: f64 = 0.1;
/// The most seconds for which [`pace`] runs a scene.
const LONGEST_SCENE: f64 = 1.0;

/// The seconds that one call takes, in all and in each phase.
#[derive(Clone, Copy)]
pub struct Timing {
    pub total: f64,
    pub phases: [f64; Phase::COUNT],
}

/// Something to time, with the threads that it may use.
pub struct Subject {
    pool: ThreadPool,
    call: Box<dyn FnMut() -> Result<()> + Send>,
}

fn pool(threads: usize) -> Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| Error::System(format!("cannot start threads: {cause}")))
}

impl Subject {
    fn new<Call: FnMut() -> Result<()> + Send + 'static>(
        threads: usize,
        build: impl FnOnce() -> Result<Call> + Send,
    ) -> Result<Self> {
        let pool = pool(threads)?;
        Ok(Self { call: Box::new(pool.install(build)?), pool })
    }

    /// A step of a built-in scene with `changes`, after the start-up step.
    pub fn step(scene: &str, changes: &str, threads: usize) -> Result<Self> {
        Self::step_of(&Scene::variant(scene, &format!("time.end=1e9; {changes}"))?, threads)
    }

    /// A step of IB2d's scheme on 128², under a typical script for one of its flags, on one thread.
    pub fn scripted_step(flag: &str) -> Result<Self> {
        Self::step_of(&scripted::scene(flag)?, 1)
    }

    fn step_of(scene: &Scene, threads: usize) -> Result<Self> {
        Self::new(threads, || {
            let mut run = Simulation::new(scene)?;
            run.step()?;
            Ok(move || run.step())
        })
    }

    /// A whole run of a built-in scene on one thread, from reading it to its summary.
    pub fn run(scene: &'static str) -> Result<Self> {
        Self::new(1, || {
            Ok(move || {
                let mut run = Simulation::new(&Scene::built_in(scene)?)?;
                run.run().map(|()| drop(std::hint::black_box(run.summary())))
            })
        })
    }

    /// The transforms that a staggered step cannot avoid, on one thread.
    pub fn transforms<const D: usize>(side: usize) -> Result<Self> {
        Self::new(1, || {
            let mut field = Field::<D, Edges>::zeros(Grid { origin: Vector::ZERO, cells: [side; D], h: 1.0 });
            let mut fourier = Fourier::new(field.grid, field.components);
            Ok(move || {
                fourier.forward(0..1, |_, _, _| {});
                fourier.solve::<()>(&mut [], |_, _, _| {});
                fourier.inverse(&mut field);
                Ok(())
            })
        })
    }

    /// The projected force of particles all over a 256² box, with ε = 4h and a margin of 4, on one thread.
    pub fn blob_force(sum: BlobSum, count: u32, has_walls: bool) -> Result<Self> {
        Self::new(1, || {
            let grid = Grid { origin: Vector::ZERO, cells: [256; 2], h: 1.0 / 256.0 };
            let (mut projector, mut fluid) = (Projector::default(), Fluid::on_grid(grid, has_walls));
            let spreading = Spreading { sum, radius: 4.0 * grid.h, margin: 4.0, has_images: true };
            let sources: Vec<_> = (0..count)
                .map(|n| {
                    (Vector([0.754_877_7, 0.569_840_3].map(|rate| (rate * f64::from(n)).fract())), Vector([1.0, 0.5]))
                })
                .collect();
            Ok(move || {
                std::hint::black_box(projector.project(&mut fluid, spreading, &sources));
                Ok(())
            })
        })
    }

    fn round(&mut self) -> Result<Timing> {
        self.pool.install(|| {
            let (start, mut calls, mut outcome) = (Instant::now(), 0.0, Ok(()));
            let phases = stopwatch::measure(|| {
                while outcome.is_ok() && (calls < 2.0 || start.elapsed().as_secs_f64() < ROUND) {
                    (outcome, calls) = ((self.call)(), calls + 1.0);
                }
            });
            outcome.map(|()| Timing {
                total: start.elapsed().as_secs_f64() / calls,
                phases: phases.map(|time| time.as_secs_f64() / calls),
            })
        })
    }
}

/// The seconds that the solver takes for all panes of a built-in scene on two threads, and those in which the scene plays.
/// A scene that takes longer than [`LONGEST_SCENE`] is taken to go on at the same rate.
pub fn pace(name: &str) -> Result<[f64; 2]> {
    let scene = Scene::built_in(name)?;
    pool(2)?.install(|| {
        let mut session = Session::new(&scene)?;
        let (end, start) = (session.end(), Instant::now());
        session.aim(end);
        while start.elapsed().as_secs_f64() < LONGEST_SCENE && session.work() > 0 {}
        let done = if session.work() == 0 { 1.0 } else { session.time() / end };
        if let Some(error) = session.trouble() {
            return Err(error);
        }
        Ok([start.elapsed().as_secs_f64() / done, scene.config.view.duration])
    })
}

/// The best round of each subject.
pub fn race<const N: usize>(mut subjects: [Subject; N]) -> Result<[Timing; N]> {
    let mut best = [Timing { total: f64::INFINITY, phases: [0.0; _] }; N];
    for _ in 0..ROUNDS {
        for (subject, best) in subjects.iter_mut().zip(&mut best) {
            let timing = subject.round()?;
            if timing.total < best.total {
                *best = timing;
            }
        }
    }
    Ok(best)
}
