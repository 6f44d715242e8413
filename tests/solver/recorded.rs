//! Recorded results of built-in scenes, which show when a change alters them. They are no evidence that a result is
//! right. That comes from `reference.rs`, which holds each scheme and kernel of these rows to `src/reference`.

use crate::common::finish;

/// Scene, changes, steps, and then the volume change, peak velocity and kinetic energy.
#[rustfmt::skip]
const ROWS: &[(&str, &str, u64, [f64; 3])] = &[
    ("ellipse", "time.end=1.25; coupling.scheme=dfib; coupling.kernel=gauss5", 32, [-2.469057970e-05, 3.299835280e-01, 2.914517910e-01]),
    ("ellipse", "time.end=1.25; coupling.scheme=ibmac; coupling.kernel=roma3", 32, [-8.729962154e-05, 3.281362127e-01, 2.916655354e-01]),
    ("ellipse", "time.end=1.25; coupling.scheme=ibmac; coupling.kernel=yang3", 32, [-5.018520851e-05, 3.290067003e-01, 2.915400441e-01]),
    ("ellipse", "time.end=1.25; coupling.scheme=ibmac; coupling.kernel=cosine4", 32, [-2.090457614e-05, 3.299398927e-01, 2.906926481e-01]),
    ("ellipse", "time.end=1.25; coupling.scheme=ibmac; coupling.kernel=bspline3", 32, [-1.202991805e-04, 3.283151761e-01, 2.917678172e-01]),
    ("ellipse", "time.end=1.25; coupling.scheme=ibmac; coupling.kernel=bspline5", 32, [-4.449881550e-05, 3.291691330e-01, 2.914673487e-01]),
    ("ellipse", "time.end=1.25; coupling.scheme=composite; coupling.kernel=bspline4", 32, [-2.575842460e-05, 3.292713453e-01, 2.917652242e-01]),
    ("ellipse", "time.end=1.25; coupling.scheme=collocated; coupling.kernel=peskin4", 32, [-5.537438646e-04, 3.278390296e-01, 2.909687661e-01]),
    ("ellipse", "time.end=1.25; coupling.scheme=modified; coupling.kernel=cosine4", 32, [-2.041349960e-05, 3.307461535e-01, 2.910029763e-01]),
    ("ellipse", "time.end=1.25; time.stepper=rk2; coupling.advection=interpolated", 32, [-2.385479914e-05, 3.308365645e-01, 2.909338905e-01]),
    ("leak", "time.end=2; coupling.scheme=dfib", 4000, [-2.130924272e-06, 1.313405075e-03, 7.746697941e-08]),
    ("leak", "time.end=2; coupling.scheme=ibmac", 4000, [-5.153854099e-02, 4.070255495e-01, 8.261933783e-03]),
    ("circle", "coupling.scheme=dfib; body.0.markers=402", 512, [-4.722980895e-10, 9.547328549e-07, 5.077086269e-15]),
    ("circle", "coupling.scheme=ibmac; body.0.markers=402", 512, [-7.758611947e-06, 2.590922175e-04, 2.254806257e-09]),
    ("circle", "coupling.scheme=modified; coupling.kernel=cosine4", 512, [-4.010131372e-06, 1.223671009e-04, 1.518637582e-10]),
    ("resonance", "time.end=1.25; coupling.scheme=dfib", 320, [3.827936821e-07, 1.153003032e-01, 3.632949013e-02]),
    ("resonance", "time.end=1.25; coupling.scheme=ibmac", 320, [-7.047683484e-05, 1.156807480e-01, 3.654238911e-02]),
    ("sphere", "domain.cells=[32,32,32]; body.0.refinements=3; time.end=0.125; coupling.scheme=composite; coupling.kernel=bspline4", 16, [-1.012988198e-03, 3.787175323e-01, 3.470426133e-02]),
    ("sphere", "domain.cells=[32,32,32]; body.0.refinements=3; time.end=0.125; coupling.scheme=collocated; coupling.kernel=peskin4", 16, [-2.921116657e-02, 3.844541361e-01, 3.473909156e-02]),
    ("sphere", "domain.cells=[32,32,32]; body.0.refinements=3; time.end=0.125; coupling.scheme=modified; coupling.kernel=cosine4", 16, [-8.276448297e-04, 3.820978635e-01, 3.457084529e-02]),
];

#[test]
fn every_scheme_and_kernel_reproduces_its_recorded_values() {
    for &(scene, changes, steps, expected) in ROWS {
        let summary = finish(scene, changes).summary();
        let measured = [summary.bodies[0].volume_change.unwrap(), summary.max_velocity, summary.kinetic_energy];
        assert_eq!(summary.steps, steps, "{scene} with {changes}");
        for ((measured, expected), floor) in measured.into_iter().zip(expected).zip([1e-12, 1e-11, 1e-18]) {
            assert!((measured - expected).abs() <= floor + 1e-6 * expected.abs(), "{scene} with {changes}: {measured}");
        }
    }
}

#[test]
fn ibmac_loses_its_recorded_area_inside_tracers() {
    let summary = finish("circle", "coupling.scheme=ibmac; body.0.tracers=20").summary();
    assert!((summary.bodies[0].tracer_volume_change.unwrap() + 7.8e-6).abs() < 1e-7);
}

#[test]
fn the_opening_scene_loses_its_recorded_areas() {
    let change =
        |scheme| finish("leak", &format!("coupling.scheme={scheme}")).summary().bodies[0].volume_change.unwrap();
    // The flow that IBMAC stirs up turns chaotic, so round-off decides the last few percent.
    assert!((-0.42..-0.30).contains(&change("ibmac")));
    assert!((change("dfib") + 5.4e-6).abs() < 1e-7);
}
