//! `ibscope bench`

use strum::IntoEnumIterator;

use super::output;
use crate::error::Result;
use crate::host::stopwatch::Phase;
use crate::immersed::cloud::projected_force::BlobSum;
use crate::scene::BUILT_IN;
use crate::validate::bench::{Subject, events, growth, race};

#[derive(clap::Args)]
pub struct Bench {
    /// Run only this part [default: all but scaling]
    #[arg(ignore_case = true)]
    part: Option<Part>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, strum::EnumIter)]
enum Part {
    /// A periodic membrane step in 2D and 3D, phase by phase
    Steps,
    /// The projection solver, beside periodic steps
    Forcing,
    /// Immersed layers, in units of a periodic IBMAC step on 256²
    Layers,
    /// The projected force of particles, as their number grows
    Particles,
    /// IB2d's kinds of script, beside the fluid step that they drive
    Scripts,
    /// Stirs among 200 bodies, and the Tracers tool after many strokes
    Events,
    /// The solver's time for each built-in scene, over the time in which the scene plays
    Pace,
    /// How cost grows for each kind of body, and up to 256³ cells and a million tracers; needs 4 GB of memory
    Scaling,
}

/// The paper's circle or drop on a grid of `side` cells a side, with markers about h/2 apart.
#[derive(Clone, Copy)]
struct Problem {
    dimension: u32,
    side: usize,
}

impl Problem {
    fn name(self) -> String {
        vec![self.side.to_string(); self.dimension as usize].join("x")
    }

    fn cells(self) -> f64 {
        self.side.pow(self.dimension) as f64
    }

    fn step(self, changes: &str, threads: usize) -> Result<Subject> {
        let cells = vec![self.side; self.dimension as usize];
        let changes = format!("domain.cells={cells:?}; body.0.spacing=h/2; time.step=h/8; {changes}");
        Subject::step(if self.dimension == 2 { "circle" } else { "sphere" }, &changes, threads)
    }

    fn transforms(self) -> Result<Subject> {
        if self.dimension == 2 { Subject::transforms::<2>(self.side) } else { Subject::transforms::<3>(self.side) }
    }
}

impl Bench {
    pub fn execute(self) -> Result<()> {
        let is_wanted = |part: &Part| self.part.map_or(*part != Part::Scaling, |wanted| wanted == *part);
        Part::iter().filter(is_wanted).try_for_each(|part| match part {
            Part::Steps => steps(),
            Part::Forcing => forcing(),
            Part::Layers => layers(),
            Part::Particles => particles(),
            Part::Scripts => scripts(),
            Part::Events => events(),
            Part::Pace => pace(),
            Part::Scaling => scaling(),
        })
    }
}

fn row(name: impl Into<String>, numbers: impl IntoIterator<Item = f64>) -> Vec<String> {
    let digits = |value: f64| format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize);
    [name.into()].into_iter().chain(numbers.into_iter().map(digits)).collect()
}

fn header(names: &[&str]) -> Vec<Vec<String>> {
    vec![names.iter().map(|&name| name.to_owned()).collect()]
}

fn steps() -> Result<()> {
    let mut totals = header(&["case", "ms/step", "ns/cell", "over transforms", "over IBMAC", "gain from 2 threads"]);
    let shown = || Phase::iter().filter(|phase| !matches!(phase, Phase::Scripts));
    let mut phases = vec![["case".to_owned()].into_iter().chain(shown().map(|phase| phase.to_string())).collect()];
    for problem in [(2, 128), (2, 512), (3, 64), (3, 128)].map(|(dimension, side)| Problem { dimension, side }) {
        output::note(format!("Timing {}", problem.name()));
        let subjects = [
            problem.step("", 1)?,
            problem.transforms()?,
            problem.step("coupling.scheme=ibmac", 1)?,
            problem.step("", 2)?,
        ];
        let [dfib, others @ ..] = race(subjects)?;
        let ratios = others.map(|other| dfib.total / other.total);
        totals.push(row(
            problem.name(),
            [1e3 * dfib.total, 1e9 * dfib.total / problem.cells()].into_iter().chain(ratios),
        ));
        phases.push(row(problem.name(), shown().map(|phase| 1e3 * dfib.phases[phase as usize])));
    }
    let [one, two] = race([Subject::step("leak", "body.0.fill=0", 1)?, Subject::step("leak", "body.0.fill=0", 2)?])?;
    output::print(format!("A DFIB step on one thread\n{}\n", output::table(&totals)))?;
    output::print(format!("Its phases, in ms\n{}\n", output::table(&phases)))?;
    output::print(format!(
        "The scene `leak`: {:.1} µs a step, and a gain of {:.2} from 2 threads\n",
        1e6 * one.total,
        one.total / two.total
    ))
}

fn forcing() -> Result<()> {
    let unit = Problem { dimension: 2, side: 256 }.step("coupling.scheme=ibmac", 1)?;
    let disk = Subject::step("spinning-disk", "domain.cells=[256,256]; tracers=[]", 1)?;
    let [channel, particles] = ["channel", "particles"].map(|scene| Subject::step(scene, "domain.cells=[256,256]", 1));
    beside_the_first([
        ("periodic IBMAC, 256x256", unit),
        ("two-stage spinning-disk, 256x256", disk),
        ("cylinder", Subject::step("cylinder", "", 1)?),
        ("channel, 256x256", channel?),
        ("particles, 256x256", particles?),
    ])?;
    let drop = Problem { dimension: 3, side: 64 };
    let walled = "domain={size=[3.2,3.2,3.2], cells=[64,64,64], boundary='wall'}; fluid.velocity=['y','-x',0]";
    let composite = "coupling.scheme=composite; coupling.kernel=bspline4";
    beside_the_first([
        ("periodic drop, 64x64x64", drop.step("", 1)?),
        ("fluid between walls", Subject::step("sphere-wake", &format!("{walled}; body=[]"), 1)?),
        ("the drop between walls, ibmac", drop.step("domain.boundary=wall; coupling.scheme=ibmac", 1)?),
        ("the drop between walls, composite", drop.step(&format!("domain.boundary=wall; {composite}"), 1)?),
        ("a solid sphere between walls, two stages", Subject::step("sphere-wake", walled, 1)?),
    ])?;
    beside_the_first([
        ("periodic drop, 36x36x36", Problem { dimension: 3, side: 36 }.step("", 1)?),
        ("particle-ring", Subject::step("particle-ring", "", 1)?),
    ])
}

/// Prints the time of a step of each of `cases` on one thread, and that over the first one's.
fn beside_the_first<const N: usize>(cases: [(&str, Subject); N]) -> Result<()> {
    let names = cases.each_ref().map(|(name, _)| *name);
    let timings = race(cases.map(|(_, subject)| subject))?;
    let mut rows = header(&["case, on one thread", "ms/step", "over the first"]);
    let numbers = timings.map(|timing| [1e3 * timing.total, timing.total / timings[0].total]);
    rows.extend(names.into_iter().zip(numbers).map(|(name, numbers)| row(name, numbers)));
    output::print(format!("{}\n", output::table(&rows)))
}

fn events() -> Result<()> {
    output::note("Timing events");
    let [plain, stirred] = race([Subject::stirred_crowd(200, 0)?, Subject::stirred_crowd(200, 100)?])?;
    let mut rows = header(&["stirs", "ms", "over the first"]);
    rows.extend(
        [("0", plain), ("100", stirred)].map(|(name, run)| row(name, [1e3 * run.total, run.total / plain.total])),
    );
    output::print(format!("1000 steps of 200 membranes on 64x64, on one thread\n{}\n", output::table(&rows)))?;
    let mut rows = header(&["strokes so far", "a dab, ms", "a step, ms", "ratio"]);
    for strokes in [1, 10, 50] {
        let [dab, step] = events::dab_and_step(strokes)?;
        rows.push(row(strokes.to_string(), [1e3 * dab, 1e3 * step, dab / step]));
    }
    output::print(format!("The Tracers tool in both panes of `leak`\n{}\n", output::table(&rows)))
}

/// A pace below one means that the solver keeps up with the window.
fn pace() -> Result<()> {
    let mut rows = header(&["scene", "solver, s", "playing, s", "pace"]);
    for (name, _) in BUILT_IN {
        output::note(format!("Timing {name}"));
        let [solving, playing] = crate::validate::bench::pace(name)?;
        rows.push(row(*name, [solving, playing, solving / playing]));
    }
    output::print(format!("Each scene with all of its panes, on two threads\n{}\n", output::table(&rows)))
}

fn layers() -> Result<()> {
    output::note("Timing immersed layers");
    let [unit, timings @ ..] = race([
        Problem { dimension: 2, side: 256 }.step("coupling.scheme=ibmac", 1)?,
        Subject::run("layers-poisson")?,
        Subject::step("layers-spin", "", 1)?,
        Subject::step("layers-square", "", 1)?,
    ])?;
    let cases = [("all of layers-poisson", 1000.0), ("a step of layers-spin", 12.0), ("a step of layers-square", 60.0)];
    let mut rows = header(&["case", "ms", "IBMAC steps", "target"]);
    for ((name, target), timing) in cases.into_iter().zip(timings) {
        rows.push(row(name, [1e3 * timing.total, timing.total / unit.total, target]));
    }
    let unit = 1e3 * unit.total;
    output::print(format!(
        "On one thread, where an IBMAC step on 256x256 takes {unit:.3} ms\n{}\n",
        output::table(&rows)
    ))
}

fn particles() -> Result<()> {
    let mut rows = header(&["box", "blob-direct, ms", "blob-local, ms", "ratio", "blob-grid, ms"]);
    for (name, has_walls) in [("periodic", false), ("walls", true)] {
        let [direct, local, grid] =
            [BlobSum::Direct, BlobSum::Local, BlobSum::Grid].map(|form| Subject::blob_force(form, 1000, has_walls));
        let [direct, local, grid] = race([direct?, local?, grid?])?.map(|timing| 1e3 * timing.total);
        rows.push(row(name, [direct, local, direct / local, grid]));
    }
    output::print(format!("The force of 1000 particles on 256x256, on one thread\n{}\n", output::table(&rows)))?;
    let counts = [0, 1000, 10_000, 100_000];
    let [a, b, c, d] = counts.map(|count| Subject::blob_force(BlobSum::Local, count, false));
    let [bare, timings @ ..] = race([a?, b?, c?, d?])?;
    let mut rows = header(&["particles", "ms", "µs/particle"]);
    for (count, timing) in counts[1..].iter().zip(timings) {
        rows.push(row(count.to_string(), [1e3 * timing.total, 1e6 * (timing.total - bare.total) / f64::from(*count)]));
    }
    output::print(format!("That of blob-local, as particles are added\n{}\n", output::table(&rows)))
}

fn scripts() -> Result<()> {
    let cases = [
        ("update_springs", "128 rest lengths at once"),
        ("update_target", "a loop over 256 targets"),
        ("arb_ext_force", "an inflow on 1 % of the nodes"),
        ("FV_LT_muscle", "a call for each of 128 muscles"),
    ];
    let [a, b, c, d] = cases.map(|(flag, _)| Subject::scripted_step(flag));
    let mut rows = header(&["script", "its µs/step", "the fluid's µs/step", "ratio"]);
    for ((_, name), timing) in cases.into_iter().zip(race([a?, b?, c?, d?])?) {
        let spent = |phase: Phase| 1e6 * timing.phases[phase as usize];
        let fluid = spent(Phase::Forward) + spent(Phase::Solve) + spent(Phase::Inverse);
        rows.push(row(name, [spent(Phase::Scripts), fluid, spent(Phase::Scripts) / fluid]));
    }
    output::print(format!("Scripts under IB2d's scheme on 128x128, on one thread\n{}\n", output::table(&rows)))
}

fn scaling() -> Result<()> {
    let mut rows = header(&["body", "cells", "ns/cell", "cells", "ns/cell", "ratio"]);
    // Even the smaller grids do not fit in the cache, which would flatter them.
    for (small, large) in growth::cases(640, 60).into_iter().zip(growth::cases(2048, 128)) {
        output::note(format!("Timing {}", small.kind));
        let [first, second] = [&small, &large].map(|case| Subject::step(case.scene, &case.changes, 1));
        let [first, second] = race([first?, second?])?.map(|timing| 1e9 * timing.total);
        let [few, many] = [small.cells, large.cells].map(|cells| cells as f64);
        rows.push(row(small.kind, [few, first / few, many, second / many, second / many / (first / few)]));
    }
    output::print(format!(
        "A step on one thread, and with ten times the cells and points\n{}\n",
        output::table(&rows)
    ))?;

    let problems = [64, 128, 256].map(|side| Problem { dimension: 3, side });
    let timings = race([problems[0].step("", 1)?, problems[1].step("", 1)?, problems[2].step("", 1)?])?;
    let per_cell = |index: usize| 1e9 * timings[index].total / problems[index].cells();
    let mut rows = header(&["case", "ms/step", "ns/cell", "over the first"]);
    rows.extend(
        (0..3).map(|k| row(problems[k].name(), [1e3 * timings[k].total, per_cell(k), per_cell(k) / per_cell(0)])),
    );
    output::print(format!("A DFIB step on one thread, as the grid grows\n{}\n", output::table(&rows)))?;

    let counts = [0, 10_000, 100_000, 1_000_000];
    let [a, b, c, d] =
        counts.map(|count| Problem { dimension: 2, side: 128 }.step(&format!("tracers=[{{count={count}}}]"), 1));
    let [bare, timings @ ..] = race([a?, b?, c?, d?])?;
    let mut rows = header(&["tracers", "ms/step", "ns/tracer"]);
    for (count, timing) in counts[1..].iter().zip(timings) {
        rows.push(row(count.to_string(), [1e3 * timing.total, 1e9 * (timing.total - bare.total) / f64::from(*count)]));
    }
    output::print(format!("The same on 128x128, as tracers are added\n{}", output::table(&rows)))
}
