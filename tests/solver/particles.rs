//! Particles that drag the fluid.

use std::f64::consts::TAU;

use ibscope::{Error, Scene, Simulation};

use crate::common::{are_identical, changes, finish, start};

const SMALL: &str = "domain.cells=[32,32]; body.0.particles=40; body.0.mass=1e-3; time.end=0.3";

#[test]
fn the_upwind_and_tga_fluid_step_follows_taylor_green_vortices_at_second_order() {
    for (boundary, stream) in [("periodic", 0.5), ("slip", 0.0)] {
        let error = |cells: u32| {
            let flow = format!(
                "fluid.velocity=['{stream} + sin(2*pi*x)*cos(2*pi*y)', '-cos(2*pi*x)*sin(2*pi*y)']; fluid.viscosity=0.01"
            );
            let setup = format!(
                "{flow}; domain.boundary={boundary}; domain.cells=[{cells},{cells}]; body=[]; time.end=0.25; probe.0.at=[0.25,0.125]"
            );
            let exact = stream + (TAU * (0.25 - 0.25 * stream)).sin() * (TAU / 8.0).cos() * (-0.005 * TAU * TAU).exp();
            (finish("particles", &setup).summary().probes[0].velocity[0] - exact).abs()
        };
        assert!(error(64) < 2e-3 && (error(32) / error(64)).log2() > 1.8, "{boundary}: {}, {}", error(32), error(64));
    }
}

#[test]
fn a_shear_wave_between_walls_decays_at_its_exact_rate_even_in_long_steps() {
    let setup = "domain.size=[16,1]; domain.cells=[512,32]; domain.boundary=wall; fluid.velocity=['sin(2*pi*y)',0]; fluid.viscosity=1";
    let run = finish("particles", &format!("{setup}; body=[]; time.step=0.005; time.end=0.025; probe.0.at=[8,0.25]"));
    assert!((run.summary().probes[0].velocity[0] / (-0.025 * TAU * TAU).exp() - 1.0).abs() < 0.01);
}

#[test]
fn a_light_particle_falls_at_its_terminal_speed_and_stays_on_the_floor() {
    let mut run = start(
        "particle-tank",
        "domain.cells=[24,16]; body.0.particles=5; body.0.mass=1e-12; body.0.drag=2; time.end=6",
    );
    let before = run.summary().bodies[0].center[1];
    run.run_until(1.0).unwrap();
    let (body, time) = (&run.summary().bodies[0], run.time());
    let speed = 0.5 * (1.0 - (-2.0 * time).exp());
    assert!(
        (body.velocity[1] + speed).abs() < 1e-3 && (before - body.center[1] - (0.5 * time - speed / 2.0)).abs() < 1e-3
    );
    run.run().unwrap();
    assert!(run.snapshot().markers().flatten().count() == 5 && run.summary().bodies[0].center[1] == 0.0);
}

#[test]
fn particles_thrown_at_a_corner_never_leave_under_any_form() {
    for scheme in ["blob-grid", "blob-direct", "blob-local"] {
        let mut run = start(
            "particles",
            &format!(
                "{SMALL}; domain.boundary=wall; coupling.scheme={scheme}; body.0.center=[0.1,0.1]; body.0.velocity=[-3,-2]"
            ),
        );
        while !run.is_finished() {
            run.step().unwrap();
            assert!(run.snapshot().markers().flatten().all(|point| point[..2].iter().all(|x| (0.0..=1.0).contains(x))));
        }
        assert!(run.summary().max_divergence < 1e-12 && run.summary().kinetic_energy > 1e-5, "{scheme}");
    }
}

#[test]
fn a_run_with_switches_and_a_throw_replays_and_continues_from_a_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    for boundary in ["periodic", "wall"] {
        let setup = format!("{SMALL}; domain.boundary={boundary}; tracers=[{{count=9}}]");
        let mut run = start("particles", &setup);
        for change in ["coupling.scheme=blob-direct", "coupling.scheme=blob-grid", "coupling.scheme=blob-local"] {
            run.run_until(run.time() + 0.05).unwrap();
            run.apply(&changes(change)).unwrap();
        }
        let unswitched = finish("particles", &format!("{setup}; time.end={}", run.time())).summary().kinetic_energy;
        assert!((run.summary().kinetic_energy / unswitched - 1.0).abs() < 0.02);
        run.apply(&changes(
            "body.1={shape='cloud', center=[0.7,0.7], radius=0.1, particles=9, mass=1e-3, drag=5, velocity=[0,-1]}",
        ))
        .unwrap();
        run.step().unwrap();
        run.save_checkpoint(folder.path().join("half")).unwrap();
        let replay = Simulation::new(&Scene::parse("saved", &run.scene().to_toml()).unwrap()).unwrap();
        run.run().unwrap();
        for mut other in [Simulation::load_checkpoint(folder.path().join("half")).unwrap(), replay] {
            other.run().unwrap();
            assert!(are_identical(&run, &other), "{boundary}");
        }
    }
}

#[test]
fn a_cloud_too_heavy_for_its_step_names_the_drag_limit() {
    let mut run = start("particles", &format!("{SMALL}; body.0.mass=0.03; body.0.drag=50; body.0.velocity=[0.2,0]"));
    let Err(error @ Error::Unstable(failure)) = run.run() else { panic!("it was stable") };
    assert!(error.to_string().contains("the drag limit"), "{error}");
    run.apply(&changes(&format!("time.step={}", failure.suggested_step))).unwrap();
    assert_eq!(run.run(), Ok(()));
}

#[test]
fn what_cannot_work_is_refused_with_the_reason() {
    for (scene, change, words) in [
        ("particles", "coupling.blob_radius=h", "smaller than the grid can resolve"),
        ("particles", "body.0.drag=1000", "too stiff for Δt"),
        ("particles", "domain.boundary={bottom='wall', top='wall'}", "blob-grid"),
        ("particles", "body.0.stiffness=1", "does not apply to a cloud"),
        ("particle-tank", "body.0.center=[2,0.5]", "outside the domain"),
        ("ellipse", "coupling.scheme=blob-grid", "`blob-grid` is no scheme for membranes"),
    ] {
        let message = Scene::load(scene).unwrap().with(&changes(change)).unwrap_err().to_string();
        assert!(message.contains(words), "{change}: {message}");
    }
}
