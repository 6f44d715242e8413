//! What each plot shows.

use std::f64::consts::TAU;
use std::sync::Arc;

use bevy::math::DVec3;

use super::chart::{Chart, Curve, Pen, Stretch};
use super::{measure, pen_of, worst};
use crate::app::theme::Palette;
use crate::numerics::vector::{self, resized};
use crate::observe::quantity::Plot;
use crate::observe::snapshot::Look;
use crate::observe::snapshot::Plane;
use crate::sim::session::{Frame, PaneFrame, Sample};
use crate::sim::{BodySummary, ProbeSummary, Summary};

/// The first steps, which the plots of bodies leave out.
const SETTLING: u64 = 12;

/// The curves of one pane, each with what sets it apart from the others of that pane.
type Strands = Vec<(String, Vec<[f64; 2]>)>;

pub fn chart(plot: Plot, frame: &Frame, palette: &Palette) -> Chart {
    let title = match plot {
        Plot::AreaError => format!("Relative {} error", measure(frame)),
        Plot::Force if frame.is_flat() => "Force per length along the membrane".to_owned(),
        Plot::Force => "Force per area, pole to pole".to_owned(),
        Plot::Profile => match frame.panes[0].snapshot.planes.first() {
            Some(plane) => format!("{} across the middle", plane.quantity.symbol()),
            None => "Profile".to_owned(),
        },
        _ => strum::EnumMessage::get_message(&plot).unwrap_or_default().to_owned(),
    };
    let (mut curves, across) = (Vec::new(), place_axis(plot, frame));
    for (index, pane) in frame.panes.iter().enumerate() {
        let pen = pen_of(frame, index, palette);
        let series = own_series(frame, index);
        let twins = frame.panes.iter().filter(|other| other.method.hue == pane.method.hue).count();
        let name = if twins > 1 { format!("{} {}", pane.method.name, index + 1) } else { pane.method.name.to_owned() };
        // What an earlier method made keeps that method's name and colour.
        let past = series.iter().filter(|sample| across.is_none() && sample.summary.time <= pane.snapshot.time);
        let successors = past.clone().skip(1).map(|sample| sample.method).chain([pane.method]);
        let switches: Vec<_> = past.zip(successors).filter(|(sample, next)| sample.method != *next).collect();
        let earlier = |part: &str| -> Vec<_> {
            let stretch = |sample: &Sample| Stretch {
                end: sample.summary.time,
                name: format!("{} {part}", sample.method.name).trim().to_owned(),
                colour: palette.hue(sample.method.hue),
            };
            switches.iter().map(|(sample, _)| stretch(sample)).collect()
        };
        curves.extend(strands(plot, pane, series).into_iter().enumerate().map(|(strand, (part, points))| Curve {
            earlier: earlier(&part),
            name: if frame.panes.len() == 1 && !part.is_empty() {
                part
            } else {
                format!("{name} {part}").trim().to_owned()
            },
            pen: Pen { pattern: pen.pattern + strand * twins, ..pen },
            points,
        }));
    }
    let exact = frame.panes.iter().find_map(|pane| pane.snapshot.exact.as_ref().filter(|(of, _)| *of == plot));
    curves.extend(exact.map(|(_, points)| Curve {
        name: "exact".to_owned(),
        pen: Pen { colour: palette.text, pattern: 2 },
        points: points.to_vec(),
        earlier: Vec::new(),
    }));
    // With an exact curve the axis is logarithmic, so that the gap between the curves shows their ratio.
    let is_log =
        exact.is_some() || matches!(plot, Plot::AreaError | Plot::PeakVelocity | Plot::PeakDivergence | Plot::Energy);
    let title = if exact.is_some() { format!("{title}, magnitude") } else { title };
    if let Some(across) = across {
        return Chart { title, across, is_log, curves, marks: Vec::new(), now: None };
    }
    let marks = frame.panes.iter().flat_map(|pane| pane.marks.iter().map(|&time| (time, palette.hue(pane.method.hue))));
    let now = frame.panes.iter().map(|pane| pane.snapshot.time).reduce(f64::max);
    let end = if frame.end > 0.0 { frame.end } else { frame.span };
    Chart { title, across: ("t", [0.0, end]), is_log, curves, marks: marks.collect(), now }
}

/// The horizontal axis of a plot that shows the present moment, and not a history.
fn place_axis(plot: Plot, frame: &Frame) -> Option<(&'static str, [f64; 2])> {
    match plot {
        Plot::Force | Plot::Traction if frame.is_flat() => Some(("s", [0.0, TAU])),
        Plot::Force | Plot::Traction => Some(("θ", [0.0, TAU / 2.0])),
        Plot::Profile => {
            let axis = frame.panes[0].snapshot.planes.first().map_or(0, |plane| plane.axes[0]);
            Some((["x", "y", "z"][axis], frame.config().setup.domain.ends(axis)))
        }
        _ => None,
    }
}

/// A pane's samples from its fork on. What came before the fork is drawn once, as the curve of the pane that made it.
fn own_series(frame: &Frame, index: usize) -> &[Arc<Sample>] {
    let is_inherited = |sample: &Arc<Sample>| {
        frame.panes[..index].iter().any(|other| {
            let place = other.series.partition_point(|own| own.summary.time < sample.summary.time);
            other.series.get(place).is_some_and(|own| Arc::ptr_eq(own, sample))
        })
    };
    let series = &frame.panes[index].series;
    &series[series.iter().rposition(is_inherited).unwrap_or(0)..]
}

fn strands(plot: Plot, pane: &PaneFrame, series: &[Arc<Sample>]) -> Strands {
    let over_time = |read: &dyn Fn(&Sample) -> Option<f64>| -> Vec<_> {
        series.iter().filter_map(|sample| Some([sample.summary.time, read(sample)?])).collect()
    };
    let named = |name: &str, read: &dyn Fn(&Summary) -> Option<f64>| {
        (name.to_owned(), over_time(&|sample| read(&sample.summary)))
    };
    let probes = |read: fn(&ProbeSummary) -> Option<f64>| {
        let strand = |(index, at)| {
            let reading =
                |sample: &Sample| read(sample.summary.probes.get(sample.probes.iter().position(|was| was == at)?)?);
            (format!("P{}", index + 1), over_time(&reading))
        };
        pane.config.setup.probes.iter().enumerate().map(strand).collect()
    };
    let bodies = |read: fn(&BodySummary) -> Option<f64>| {
        let count = pane.config.setup.bodies.len();
        let name = |index: usize| if count > 1 { format!("body {}", index + 1) } else { String::new() };
        // An impulsive start puts a spike on any force, which would flatten the rest of its curve.
        let strand = |index| {
            named(&name(index), &|summary| read(summary.bodies.get(index)?).filter(|_| summary.steps > SETTLING))
        };
        (0..count).map(strand).filter(|(_, points)| !points.is_empty()).collect()
    };
    // A log axis has no place for an exact zero, which is how these begin.
    let nonzero = |value: &f64| *value != 0.0;
    match plot {
        Plot::AreaError => {
            vec![named("", &|summary| worst(summary.volume_changes()).filter(nonzero))]
        }
        Plot::PeakVelocity => vec![named("", &|summary| Some(summary.max_velocity).filter(nonzero))],
        Plot::ModeAmplitude => vec![named("", &|summary| summary.bodies.iter().find_map(|body| body.mode_amplitude))],
        Plot::Energy => [
            named("kinetic", &|summary| Some(summary.kinetic_energy).filter(nonzero)),
            named("elastic", &|summary| {
                summary.bodies.iter().filter_map(|body| body.elastic_energy).reduce(|a, b| a + b)
            }),
        ]
        .into_iter()
        .filter(|(name, points)| name == "kinetic" || !points.is_empty())
        .collect(),
        Plot::Drag => bodies(|body| component(body, 0)),
        Plot::Lift => bodies(|body| component(body, 1)),
        Plot::Force | Plot::Traction => force_along(pane),
        Plot::Profile => pane.snapshot.planes.iter().take(1).map(|plane| (String::new(), profile(plane))).collect(),
        Plot::Moment => bodies(|body| body.moment),
        Plot::BodySpeed => bodies(|body| Some(vector::norm::<3>(resized(&body.velocity)))),
        Plot::TaylorDeformation => bodies(|body| body.taylor_deformation),
        Plot::Travel => bodies(|body| body.travel),
        Plot::SweptArea => bodies(|body| body.swept_area),
        Plot::Deflection => bodies(|body| body.deflection),
        Plot::PeakDivergence => vec![named("", &|summary| Some(summary.max_divergence).filter(nonzero))],
        Plot::ProbeSpeed => probes(|probe| Some(vector::norm::<3>(resized(&probe.velocity)))),
        Plot::ProbePressure => probes(|probe| probe.pressure),
        Plot::ProbeScalar => probes(|probe| probe.scalar),
    }
}

/// One component of the force on a body. Where symmetry leaves only round-off, it is zero.
fn component(body: &BodySummary, axis: usize) -> Option<f64> {
    let force = body.force.as_ref()?;
    Some(if force[axis].abs() > 1e-9 * force[1 - axis].abs() { force[axis] } else { 0.0 })
}

/// A field along the middle row of its plane.
fn profile(plane: &Plane) -> Vec<[f64; 2]> {
    let rows = plane.values.ncols();
    let sample = |(i, column): (usize, ndarray::ArrayView1<f32>)| {
        let value = (column.get(rows.checked_sub(1)? / 2)? + column.get(rows / 2)?) / 2.0;
        Some([plane.position([i, 0])[plane.axes[0]], f64::from(value)])
    };
    plane.values.outer_iter().enumerate().filter_map(sample).collect()
}

/// The first membrane's force density against its parameter; in 3D, along its meridian in the x-z plane.
fn force_along(pane: &PaneFrame) -> Strands {
    let bodies = &pane.snapshot.bodies;
    let Some(body) = bodies.iter().find(|body| body.look == Look::Membrane).or(bodies.first()) else {
        return Vec::new();
    };
    let (count, center) = (body.markers.len(), DVec3::from(vector::mean(&body.markers)));
    let sample = |marker: usize| {
        let (force, area) = (DVec3::from(body.forces[marker]), DVec3::from(body.areas[marker]));
        let (density, normal) = (force / area.length(), area.normalize_or_zero());
        if pane.snapshot.domain.dimension == 2 {
            return Some([TAU * marker as f64 / count as f64, density.dot(normal), normal.cross(density).z]);
        }
        let offset = DVec3::from(body.markers[marker]) - center;
        let is_on_meridian = offset.x >= 0.0 && offset.y.abs() < 0.5 * area.length().sqrt();
        is_on_meridian
            .then(|| [offset.angle_between(DVec3::Z), density.dot(normal), density.dot(DVec3::Y.cross(normal))])
    };
    let mut samples: Vec<_> = (0..count).step_by(if count > 200_000 { 16 } else { 1 }).filter_map(sample).collect();
    samples.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let strand = |(name, part): (&str, usize)| {
        (name.to_owned(), samples.iter().map(|sample| [sample[0], sample[part]]).collect())
    };
    [("normal", 1), ("tangential", 2)].map(strand).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::app::Theme;
    use crate::observe::snapshot::Request;
    use crate::sim::session::Session;
    use crate::{Change, Scene};

    #[test]
    fn a_late_pane_has_its_name_only_on_what_it_computed() {
        let mut session = Session::new(&Scene::load("leak").unwrap()).unwrap();
        let play_to = |session: &mut Session, time: f64| {
            session.aim(time);
            while session.work() > 0 {
                session.sample();
            }
        };
        play_to(&mut session, 0.2);
        session.add_pane(&[Change::new("coupling.scheme", "composite")]).unwrap();
        play_to(&mut session, 0.4);
        let readings = |session: &mut Session, time: f64| {
            chart(Plot::PeakVelocity, &session.frame(&Request::default()), Theme::Dark.palette()).readings(time)
        };
        let names = |text: String| -> Vec<_> {
            text.lines().filter_map(|line| Some(line.split_once(':')?.0.to_owned())).collect()
        };
        assert_eq!(names(readings(&mut session, 0.1)), ["IBMAC", "DFIB"]);
        assert_eq!(names(readings(&mut session, 0.3)), ["IBMAC", "DFIB", "Composite"]);
        session.remove_pane(1);
        assert_eq!(names(readings(&mut session, 0.1)), ["IBMAC", "DFIB"]);
    }
}
