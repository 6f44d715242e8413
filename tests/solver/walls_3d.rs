//! Flow and particles between the sides of a 3D box.

use std::f64::consts::PI;

use crate::common::parsed;

/// A duct of 1.5 by 1, eight cells long. The flow is so slow that the step is free of the Courant limit.
const DUCT: &str = r#"
version = 1
parameters = { n = 12 }
fluid = { viscosity = 1, force = [1e-3, 0, 0] }
time = { step = 0.1, end = 3, projection = "chorin" }
[domain]
size = ["8/n", 1.5, 1]
cells = [8, "1.5*n", "n"]
boundary = { bottom = "wall", top = "wall", back = "wall", front = "wall" }
"#;

/// The series is that of F. M. White, "Viscous Fluid Flow", for half-widths a and b.
#[test]
fn flow_along_a_rectangular_duct_converges_to_its_series_at_second_order() {
    let (a, b) = (0.5, 0.75);
    let series: f64 = (1..200).step_by(2).map(f64::from).map(|n| (n * PI * b / (2.0 * a)).tanh() / n.powi(5)).sum();
    let exact = 1e-3 * 4.0 * b * a.powi(3) / 3.0 * (1.0 - 192.0 * a / (PI.powi(5) * b) * series);
    let [coarse, fine] = [12.0, 24.0].map(|across| {
        let mut run = parsed(DUCT, &format!("parameters.n={across}"));
        run.run().unwrap();
        run.summary().momentum[0] * across / 8.0 / exact - 1.0
    });
    println!("errors of the flow rate: {coarse}, {fine}");
    assert!(fine.abs() < 0.01 && ((coarse / fine).log2() - 2.0).abs() < 0.1, "{coarse}, {fine}");
}

#[test]
fn a_moving_wall_along_any_axis_drives_a_linear_profile() {
    for (sides, velocity, place) in [
        ("back='wall', front={velocity=[0.01,0.02,0]}, top='periodic', bottom='periodic'", [1.0, 2.0, 0.0], 0.7),
        ("bottom='wall', top={velocity=[0.01,0,0.02]}", [1.0, 0.0, 2.0], 0.6 / 1.5),
    ] {
        let list =
            format!("domain.boundary={{{sides}}}; fluid.force=[0,0,0]; time.end=12; probe=[{{at=[0.1,0.6,0.7]}}]");
        let mut run = parsed(DUCT, &list);
        run.run().unwrap();
        for (found, wall) in run.summary().probes[0].velocity.iter().zip(velocity) {
            assert!((found - 0.01 * wall * place).abs() < 1e-12, "{sides}: {found}");
        }
    }
}

#[test]
fn particles_settle_on_the_floor_and_on_a_solid_without_entering_either() {
    let cloud = "{shape='cloud', center=[0.5,0.7,0.5], radius=0.2, particles=40, mass=1e-5, drag=5}";
    let ball = "{kind='solid', shape='sphere', center=[0.5,0.25,0.5], radius=0.2}";
    let tank = "domain={size=[1,1,1], cells=[12,12,12], boundary='wall'}; fluid={viscosity=0.05, gravity=[0,-5,0]}";
    let mut run =
        parsed(DUCT, &format!("{tank}; time={{step=0.01, end=2}}; coupling.blob_radius=2*h; body=[{cloud}, {ball}]"));
    for time in 1..=20 {
        run.run_until(0.1 * f64::from(time)).unwrap();
        for &[x, y, z] in run.snapshot().markers().next().unwrap() {
            // A particle is put back on the surface a step after it has crossed it, at a speed of at most one.
            assert!(y >= 0.0 && (x - 0.5).hypot(y - 0.25).hypot(z - 0.5) > 0.2 - 0.01, "{x}, {y}, {z}");
        }
    }
    assert!(run.summary().bodies[0].center[1] < 0.1);
}
