//! Capsules and drops in 3D boxes with sides.

use ibscope::{Scene, Simulation};

use crate::common::{are_identical, changes, distance, finish, parsed, start};

#[test]
fn a_resting_drop_in_a_closed_box_leaks_a_hundred_times_less_without_divergence() {
    let [ibmac, composite, dfib] = ["ibmac", "composite", "dfib"].map(|scheme| {
        let list = format!("domain.boundary=wall; body.0.fill=0; time.end=0.2; coupling.scheme={scheme}");
        finish("drop", &list).summary().bodies[0].volume_change.unwrap().abs()
    });
    assert!(ibmac > 100.0 * composite.max(dfib), "{ibmac}, {composite} and {dfib}");
}

#[test]
fn a_capsule_in_weak_shear_deforms_as_barthes_biesel_and_rallison_found() {
    // With a radius, a viscosity and a modulus of 1, the capillary number is the shear rate.
    let errors = [(24, 0.25), (36, 0.125)].map(|(cells, step)| {
        let list = format!(
            "domain={{size=[6,6,6], origin=[-3,-3,-3], cells=[{cells},{cells},{cells}]}}; fluid={{viscosity=1, velocity=['z/100',0,0]}}; \
             domain.boundary={{back={{velocity=[-0.03,0,0]}}, front={{velocity=[0.03,0,0]}}}}; \
             body.0={{stiffness=1, inflation=0, bending=0, fill=0}}; time={{step={step}, end=30}}"
        );
        (finish("capsule", &list).summary().bodies[0].taylor_deformation.unwrap() / (25.0 / 12.0 * 0.01) - 1.0).abs()
    });
    assert!(errors[1] < 0.15 && errors[1] < errors[0], "{errors:?}");
}

const SHEARED_DROP: &str = "domain={size=[4.8,3.6,3.6], origin=[-2.4,-1.8,-1.8], cells=[16,12,12]}; fluid.viscosity=1; \
    body.0={force='tension', stiffness=6, inflation=0, bending=0, fill=0}; time={step=0.05, end=30}";

#[test]
fn sliding_keeps_a_sheared_drop_whole_and_continues_from_a_checkpoint() {
    let wound = finish("capsule", &format!("{SHEARED_DROP}; body.0.sliding=never")).summary();
    assert!(wound.warnings[0].contains("cells apart"));

    let (folder, mut run) =
        (tempfile::tempdir().unwrap(), start("capsule", &format!("{SHEARED_DROP}; body.0.sliding=when-uneven")));
    run.run_until(29.0).unwrap();
    run.save_checkpoint(folder.path().join("a")).unwrap();
    let mut resumed = Simulation::load_checkpoint(folder.path().join("a")).unwrap();
    [&mut run, &mut resumed].into_iter().for_each(|run| run.run().unwrap());
    assert!(are_identical(&run, &resumed) && run.summary().warnings.is_empty());
    let [wound, even] = [wound, run.summary()].map(|summary| summary.bodies[0].volume_change.unwrap().abs());
    assert!(even < wound / 10.0, "{even} against {wound}");
}

const OPEN_BOX: &str = "
domain = { size = [1, 1, 1], cells = [12, 12, 12] }
fluid = { viscosity = 0.05, velocity = [0.3, -0.2, 0.1] }
time = { step = 0.01, end = 0.2 }
coupling = { scheme = 'composite', kernel = 'bspline4' }
body = [{ shape = 'ellipsoid', center = [0.5, 0.5, 0.5], radii = [0.4, 0.3, 0.35], refinements = 2, stiffness = 0 }]";

#[test]
fn a_stream_through_any_sides_carries_a_slack_membrane_along() {
    let pairs = [["left", "right"], ["bottom", "top"], ["back", "front"]];
    for (open, scheme) in (1..8).flat_map(|open| [(open, "composite"), (open, "ibmac")]) {
        let sides = (0..3).filter(|axis| open >> axis & 1 == 1).flat_map(|axis| pairs[axis]);
        let sides: Vec<_> = sides.map(|side| format!("{side}={{velocity=[0.3,-0.2,0.1]}}")).collect();
        let mut run = parsed(OPEN_BOX, &format!("domain.boundary={{{}}}; coupling.scheme={scheme}", sides.join(",")));
        run.run().unwrap();
        assert!(distance(&run, &parsed(OPEN_BOX, "body.0.center=[0.56,0.46,0.52]")) < 1e-12, "{sides:?}, {scheme}");
    }
}

#[test]
fn a_local_scheme_moves_a_membrane_the_same_whichever_way_the_duct_lies() {
    let (names, pairs) = (["x", "y", "z"], [["left", "right"], ["bottom", "top"], ["back", "front"]]);
    // Each way has another gauge. The flow enters unevenly, and one axis across it is periodic.
    for walled in [1, 2] {
        let ends = [0, 1, 2].map(|along| {
            let (wall, free) = ((along + walled) % 3, (along + 3 - walled) % 3);
            let (mut inflow, mut radii) = (["0"; 3].map(String::from), [0.25; 3]);
            inflow[along] = format!("'sin(pi*{})*(1 + sin(2*pi*{})/2)'", names[wall], names[free]);
            radii[wall] = 0.4;
            let ([inlet, outlet], [low, high]) = (pairs[along], pairs[wall]);
            let list = format!(
                "domain.boundary={{{inlet}={{velocity=[{}]}}, {outlet}='outflow', {low}='wall', {high}='wall'}}; \
                 fluid.velocity=[0,0,0]; body.0.stiffness=0.3; body.0.radii={radii:?}",
                inflow.join(",")
            );
            let mut run = parsed(OPEN_BOX, &list);
            run.run().unwrap();
            let summary = run.summary();
            [summary.bodies[0].center[along], summary.bodies[0].elastic_energy.unwrap(), summary.kinetic_energy]
        });
        assert!(
            ends[0][0] > 0.6 && ends.iter().all(|end| (0..3).all(|k| (end[k] - ends[0][k]).abs() < 1e-11)),
            "{ends:?}"
        );
    }
}

#[test]
fn bad_input_in_3d_is_refused_with_its_remedy() {
    let open = "domain.boundary={left={velocity=[1,0,0]}, right='outflow'}; coupling.scheme=dfib";
    for (scene, list, words) in [
        ("red-cell", open, "Use `composite`"),
        ("red-cell", "body.0.axis=[0,0,0]", "body.0.axis: this has no direction"),
        ("red-cell", "body.0.radius=2", "reaches outside the domain"),
        ("red-cell", "body.0.bending=-1", "body.0.bending: -1 is out of range"),
        ("capsule", "body.0.inflation=-0.5", "from 0 to 1"),
        ("capsule", "body.0.axis=[1,0,0]", "`sphere` has no such key"),
        ("capsule", "body.0.sliding=nevr", "Did you mean `never`?"),
        ("leak", "body.0.shape=red-cell", "does not fit a 2D domain"),
    ] {
        let message = Scene::load(scene).unwrap().with(&changes(list)).unwrap_err().to_string();
        assert!(message.contains(words), "{list}: {message}");
    }
}
