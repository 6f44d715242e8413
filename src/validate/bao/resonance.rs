//! Section 5.3, figures 8 to 10: a membrane whose stiffness oscillates.

use super::{KERNELS, Series, of_body, peak};
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::numerics::kernel::{Kernel, Scheme};
use crate::validate::claim::{about, of_the_order};
use crate::validate::{Lab, largest, smallest};

const DAMPED: &str = "parameters.tau=0.4; time.end=15";
const GROWING: &str = "parameters.tau=0.5; time.end=25";

/// The spline's area error under each scheme and kernel.
struct Areas(Vec<((Scheme, Kernel), Series)>);

impl Areas {
    fn run(lab: &mut Lab, name: &str, changes: &str, kernels: &[Kernel]) -> Result<Self> {
        let staggered = [Scheme::Dfib, Scheme::Ibmac]
            .into_iter()
            .flat_map(|scheme| kernels.iter().map(move |&kernel| (scheme, kernel)));
        let axes = [Axis::Linear("time"), Axis::Log("relative area error")];
        let (mut figure, mut all) = (
            Figure::new(format!("resonance-area-{name}"), format!("Area error, {name} oscillation"), axes),
            Vec::new(),
        );
        for (scheme, kernel) in
            staggered.chain([(Scheme::Modified, Kernel::Cosine4), (Scheme::Collocated, Kernel::Peskin4)])
        {
            let changes = format!("{changes}; coupling.scheme={scheme}; coupling.kernel={kernel}");
            let series = lab.observe("resonance", &changes, 480, of_body(|body| body.spline_volume_change))?;
            figure.add(format!("{scheme}, {kernel}"), series.clone());
            all.push(((scheme, kernel), series));
        }
        lab.figures.push(figure);
        Ok(Self(all))
    }

    /// The largest error from time `from` on.
    fn since(&self, from: f64, scheme: Scheme, kernel: Kernel) -> f64 {
        largest(self.0.iter().filter(|(key, _)| *key == (scheme, kernel)).map(|(_, series)| peak(series, from)))
    }

    /// The last time at which the error is above `level`.
    fn last_above(&self, level: f64, scheme: Scheme, kernel: Kernel) -> f64 {
        let samples = self.0.iter().filter(|(key, _)| *key == (scheme, kernel)).flat_map(|(_, series)| series);
        largest(samples.filter(|[_, error]| error.abs() > level).map(|[time, _]| *time))
    }

    fn of(&self, scheme: Scheme, kernel: Kernel) -> f64 {
        self.since(0.0, scheme, kernel)
    }
}

pub fn run(lab: &mut Lab) -> Result<()> {
    use Kernel::{Bspline4, Bspline6, Cosine4, Gauss5, Gauss6, Peskin4};
    use Scheme::{Collocated, Dfib, Ibmac, Modified};
    amplitudes(lab)?;

    let damped = Areas::run(lab, "damped", DAMPED, &KERNELS)?;
    let modified = damped.of(Modified, Cosine4);
    let gains = KERNELS[1..].iter().map(|&kernel| damped.of(Ibmac, kernel).min(modified) / damped.of(Dfib, kernel));
    lab.claim(
        "Damped, with kernels that are C² or smoother, DFIB is \"at least two orders of magnitude\" better",
        "Fig. 9",
    )
    .row(
        "the lesser of IBMAC's and the modified scheme's error over DFIB's, worst kernel",
        smallest(gains),
        100.0..,
    );
    lab.claim("The modified scheme is \"only slightly better than IBMAC\"", "Fig. 9").row(
        "IBMAC's error with gauss6 over the modified scheme's",
        damped.of(Ibmac, Gauss6) / modified,
        1.0..2.0,
    );
    let six_point = largest([Gauss6, Bspline6].map(|kernel| damped.of(Dfib, kernel)));
    let narrower = smallest([Bspline4, Gauss5].map(|kernel| damped.of(Dfib, kernel)));
    lab.claim("DFIB's 6-point kernels beat bspline4 and gauss5 by \"approximately one order of magnitude\"", "Fig. 9")
        .row("least ratio of their errors", narrower / six_point, about(10.0));
    lab.claim("Their errors \"remain oscillating below\" 1e-7", "Fig. 9").row(
        "larger error of the two",
        six_point,
        ..1e-7,
    );
    let gain = |areas: &Areas, scheme, kernel| areas.of(scheme, kernel) / areas.of(Dfib, Gauss6);
    lab.claim("DFIB gains more than 1e4 over the collocated scheme, and about 1e3 over IBMAC", "section 5.3")
        .row("the collocated scheme's error over DFIB's, gauss6", gain(&damped, Collocated, Peskin4), 1e4..)
        .row("IBMAC's error over DFIB's, gauss6", gain(&damped, Ibmac, Gauss6), about(1e3));
    let table = lab.table("DFIB's errors, damped", &["Kernel", "Whole run", "After t = 10", "Last above 1e-7 at t"]);
    for kernel in KERNELS {
        let figures =
            [damped.of(Dfib, kernel), damped.since(10.0, Dfib, kernel), damped.last_above(1e-7, Dfib, kernel)];
        table.row(kernel.to_string(), figures);
    }

    let growing = Areas::run(lab, "growing", GROWING, if lab.is_quick { &[Gauss6] } else { &KERNELS })?;
    lab.claim("Growing: \"similar results\", so within tenfold of the gains claimed above", "Fig. 10")
        .row("growing: the collocated scheme's error over DFIB's, gauss6", gain(&growing, Collocated, Peskin4), 1e3..)
        .row("growing: IBMAC's error over DFIB's, gauss6", gain(&growing, Ibmac, Gauss6), of_the_order(1e3))
        .row("growing: the modified scheme's error over DFIB's, gauss6", gain(&growing, Modified, Cosine4), 10.0..);
    time_steps(lab)
}

fn amplitudes(lab: &mut Lab) -> Result<()> {
    let damped = lab.observe("resonance", DAMPED, 960, of_body(|body| body.mode_amplitude))?;
    let growing = lab.observe("resonance", GROWING, 1600, of_body(|body| body.mode_amplitude))?;
    lab.claim("With τ = 0.4 the mode is damped from 0.05", "Fig. 8a").row(
        "peak amplitude from t = 14 to 15",
        peak(&damped, 14.0),
        ..0.05,
    );
    lab.claim("With τ = 0.5 it grows to 0.3, and then swings \"at a fixed amplitude\"", "Fig. 8b")
        .row("peak amplitude", peak(&growing, 0.0), 0.25..0.35)
        .row("peak amplitude from t = 24 to 25", peak(&growing, 24.0), 0.25..0.35);
    let mut figure =
        Figure::new("resonance-amplitude", "Amplitude of the second mode", [Axis::Linear("time"), Axis::Linear("ε")]);
    figure.add("τ = 0.5", growing);
    figure.add("τ = 0.4", damped);
    lab.figures.push(figure);
    Ok(())
}

/// The bottom of figure 9: with dense tracers, what is left of the area error is the time step's.
fn time_steps(lab: &mut Lab) -> Result<()> {
    let axes = [Axis::Linear("time"), Axis::Log("relative area error")];
    let (mut figure, mut peaks) =
        (Figure::new("resonance-step", "Area inside DFIB's tracers, damped oscillation", axes), Vec::new());
    for step in ["h/10", "h/20", "h/40"] {
        let changes =
            format!("{DAMPED}; body.0.tracers=4; time.step={step}; time.end={}", if lab.is_quick { 5 } else { 15 });
        let series = lab.observe("resonance", &changes, 320, of_body(|body| body.tracer_volume_change))?;
        peaks.push(peak(&series, 0.0));
        figure.add(format!("Δt = {step}"), series);
    }
    let gain = smallest(peaks.windows(2).map(|pair| pair[0] / pair[1]));
    lab.claim("The area inside dense tracers improves as Δt falls", "Fig. 9, bottom").row(
        "least gain from halving Δt, h/10 to h/40",
        gain,
        1.0..,
    );
    lab.figures.push(figure);
    Ok(())
}
