//! Exact properties of whole runs.

use crate::common::{are_identical, distance, finish, start};

const DROP: &str = "domain.cells=[32,32,32]; body.0.refinements=3; body.0.radius=0.25; time.end=0.05";

#[test]
fn the_pressure_jump_across_a_circle_is_the_stiffness() {
    for scheme in ["dfib", "ibmac"] {
        let probes =
            finish("circle", &format!("coupling.scheme={scheme}; body.0.stiffness=2; time.end=0.25")).summary().probes;
        let jump = probes[0].pressure.unwrap() - probes[1].pressure.unwrap();
        assert!((jump / 2.0 - 1.0).abs() < 1e-3, "{scheme}: {jump}");
    }
}

#[test]
fn the_pressure_jump_across_a_drop_is_laplaces() {
    let probes = "fluid.velocity=false; probe=[{at=[0.5,0.5,0.5]}, {at=[0,0,0]}]";
    let probes = finish("sphere", &format!("{DROP}; {probes}")).summary().probes;
    assert!(((probes[0].pressure.unwrap() - probes[1].pressure.unwrap()) / 8.0 - 1.0).abs() < 0.01);
}

#[test]
fn dfib_holds_the_area_inside_tracers_to_round_off_and_ibmac_does_not() {
    let change = |scheme| {
        finish("circle", &format!("coupling.scheme={scheme}; body.0.tracers=20")).summary().bodies[0]
            .tracer_volume_change
            .unwrap()
    };
    assert!(change("dfib").abs() < 1e-13);
    // Bao et al. 2017, figs. 4c and 5: IBMAC's error is around 1e-5, however many markers there are.
    assert!((1e-6..1e-4).contains(&change("ibmac").abs()));
}

#[test]
fn composite_splines_are_dfib_in_2d() {
    for kernel in ["bspline3", "bspline4", "bspline5", "bspline6"] {
        let run =
            |scheme| finish("ellipse", &format!("time.end=2; coupling.kernel={kernel}; coupling.scheme={scheme}"));
        assert!(distance(&run("dfib"), &run("composite")) < 1e-12, "{kernel}");
        assert!(distance(&run("dfib"), &run("ibmac")) > 1e-5, "{kernel}");
    }
}

#[test]
fn a_body_across_the_seam_moves_as_it_does_in_the_middle() {
    for scheme in ["dfib", "ibmac", "collocated"] {
        let common = format!("coupling.scheme={scheme}; time.end=2");
        let shifted = finish("ellipse", &format!("{common}; domain.origin=[2.5,-7.5]"));
        assert!(distance(&finish("ellipse", &common), &shifted) < 1e-12, "{scheme}");
    }
    let shifted = finish("sphere", &format!("{DROP}; domain.origin=[0.5,0.5,-1.5]"));
    assert!(distance(&finish("sphere", DROP), &shifted) < 1e-12);
}

#[test]
fn two_bodies_in_a_box_twice_as_long_each_move_as_one_does() {
    let single = finish("ellipse", "time.end=2").summary();
    let twin = "body.1={shape='ellipse', center=[2.5,7.5], radii=['25/28',1.75], markers=202, force='tension'}";
    let double = finish("ellipse", &format!("time.end=2; domain.size=[5,10]; domain.cells=[64,128]; {twin}")).summary();
    assert!((double.kinetic_energy / single.kinetic_energy - 2.0).abs() < 1e-11);
    assert!(double.bodies.iter().all(|body| (body.volume.unwrap() - single.bodies[0].volume.unwrap()).abs() < 1e-12));
}

#[test]
fn a_clockwise_curve_is_the_same_membrane() {
    let forward = finish("resonance", "time.end=0.2").summary();
    let backward = finish("resonance", "time.end=0.2; body.0.y=2.5 - (1 + 0.05*cos(2*s))*sin(s)").summary();
    assert!((forward.bodies[0].volume.unwrap() - backward.bodies[0].volume.unwrap()).abs() < 1e-12);
    assert!((forward.bodies[0].volume_change.unwrap() - backward.bodies[0].volume_change.unwrap()).abs() < 1e-12);
}

#[test]
fn a_uniform_stream_carries_a_slack_membrane_and_keeps_its_momentum() {
    let run =
        finish("ellipse", "fluid.velocity=[0.5,-0.25]; fluid.density=2; body.0.stiffness=0; time.end=10.01").summary();
    assert_eq!((run.time, run.steps), (10.01, 257));
    let expected = [2.5 + 5.005, 2.5 - 2.5025, 25.0, -12.5];
    assert!(run.bodies[0].center.iter().chain(&run.momentum).zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
}

#[test]
fn the_pictured_divergence_is_structured_under_ibmac_and_round_off_under_dfib() {
    for (scene, changes) in [("leak", "time.end=0.1"), ("sphere", DROP)] {
        let peak = |scheme| {
            let run = finish(scene, &format!("{changes}; coupling.scheme={scheme}; view.field=divergence"));
            run.snapshot().field().map(|(_, value)| value.abs()).fold(0.0, f32::max)
        };
        assert!(peak("ibmac") > 1e-3 && peak("dfib") < 1e-12, "{scene}");
    }
}

#[test]
fn pictures_put_each_value_where_it_belongs() {
    let wave = "fluid.velocity=['sin(2*pi*y)', 'sin(2*pi*x)']; body=[]";
    let solid = "fluid.velocity=['sin(2*pi*y)', 'sin(2*pi*x)', 0]; body=[]; view.slices={x=false, y=false, z=0.3}";
    let tau = std::f64::consts::TAU;
    for (scene, changes, scheme) in
        [("circle", wave, "dfib"), ("circle", wave, "collocated"), ("sphere", solid, "ibmac")]
    {
        let error = |field: &str, exact: &dyn Fn(f64, f64) -> f64| {
            let picture = start(scene, &format!("{changes}; coupling.scheme={scheme}; view.field={field}")).snapshot();
            assert!(picture.field().count() >= 64 * 64);
            picture
                .field()
                .map(|([x, y, _], value)| (f64::from(value) - exact(tau * x, tau * y)).abs())
                .fold(0.0, f64::max)
        };
        assert!(error("vorticity", &|x, y| tau * (x.cos() - y.cos())) < 0.01);
        assert!(error("speed", &|x, y| x.sin().hypot(y.sin())) < 1e-6);
        assert!(error("pressure", &|x, y| x.cos() * y.cos()) < 0.01);
    }
}

#[test]
fn the_number_of_threads_does_not_change_a_bit() {
    let flat = "domain.size=[5.02,5.5]; domain.cells=[251,275]; body.0.markers=2000; body.0.tracers=2; time.end=0.1";
    let solid = "domain.size=[1.025,1,1.075]; domain.cells=[41,40,43]; body.0.refinements=3; time.end=0.04";
    for (scene, changes) in [("ellipse", flat), ("sphere", solid)] {
        for method in ["coupling.scheme=dfib", "coupling.scheme=modified", "coupling.advection=interpolated"] {
            let on = |threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| finish(scene, &format!("{changes}; {method}")))
            };
            let alone = on(1);
            assert!(are_identical(&alone, &on(2)) && are_identical(&alone, &on(4)), "{scene} with {method}");
        }
    }
}

#[test]
fn the_number_of_threads_does_not_change_a_bit_between_walls_on_stretched_cells_or_with_particles() {
    for (scene, changes) in [
        ("spinning-disk", "domain.cells=[251,251]; time.end=3*0.1*h"),
        ("cylinder", "domain.cells=[330,210]; time.end=h"),
        (
            "sphere-wake",
            "domain={size=[3.2,3.2,3.2], cells=[37,37,37], boundary='wall'}; fluid.velocity=['y','-x',0]; time.end=h/2",
        ),
        ("particle-ring", "time.end=h"),
        ("particle-tank", "time.end=h"),
    ] {
        let [alone, two, four] = [1, 2, 4].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| finish(scene, changes))
        });
        assert!(alone.summary().steps >= 2, "{scene}");
        assert!(are_identical(&alone, &two) && are_identical(&alone, &four), "{scene}");
    }
}
