//! Seeded random scenes of every family.

use fastrand::Rng;
use ibscope::Scene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Membranes,
    Surfaces,
    MembranesBetweenWalls,
    Solids,
    Plates,
    Particles,
    Layers,
    Mixed,
}
use Family::*;

pub const FAMILIES: [Family; 8] =
    [Membranes, Surfaces, MembranesBetweenWalls, Solids, Plates, Particles, Layers, Mixed];
pub const STEP: f64 = 0.004;
pub const END: f64 = 12.0 * STEP;

/// One way of writing down the same problem.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The factors on lengths, times and masses.
    pub length: f64,
    pub time: f64,
    pub mass: f64,
    /// The whole cells by which everything in the box is moved along x, if that axis is periodic; else the box moves too.
    pub shift: f64,
    /// −1 for the mirror image in the line y = ½.
    pub mirror: f64,
    /// 0 for a state of rest.
    pub motion: f64,
}

pub const PLAIN: Frame = Frame { length: 1.0, time: 1.0, mass: 1.0, shift: 0.0, mirror: 1.0, motion: 1.0 };

/// A scene in the unit box whose random choices depend only on `seed`.
pub fn scene(family: Family, seed: u64, frame: Frame) -> Scene {
    let mut random = Rng::with_seed(100 * seed + family as u64);
    let Frame { length: l, time: t, mass, shift, mirror, motion } = frame;
    let (cells, dimension) = if family == Surfaces { (12, 3) } else { (random.i32(12..17) * 2, 2) };
    let (shift, density, speed) = (shift / f64::from(cells), mass / l.powi(dimension), l / t);
    let mut pick = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let sides = match family {
        Membranes | Surfaces => "periodic",
        Layers => "unbounded",
        Plates => pick(&["wall", "channel", "stream"]),
        _ => pick(&["periodic", "wall", "slip", "channel", "stream"]),
    };
    let scheme = match family {
        Membranes | Surfaces => pick(&["dfib", "ibmac", "composite", "collocated", "modified"]),
        MembranesBetweenWalls | Mixed => pick(&["dfib", "ibmac", "composite"]),
        Solids | Plates => "forcing",
        Particles if sides == "channel" => "blob-grid",
        Particles => pick(&["blob-grid", "blob-direct", "blob-local"]),
        Layers => pick(&["layers", "ibpm"]),
    };
    let projection =
        pick(&["chorin", "bell-colella-glaz", "brown-cortez-minion", "kim-moin", "choi-moin", "martin-colella"]);
    let (corrections, kernel, law) =
        (pick(&["0", "1", "2"]), pick(&["bspline4", "bspline6"]), pick(&["springs", "tension"]));
    let mut between = |low: f64, high: f64| low + (high - low) * random.f64();

    let list = |x: String, y: String, z: String| {
        if dimension == 2 { format!("[{x}, {y}]") } else { format!("[{x}, {y}, {z}]") }
    };
    let vector = |x: f64, y: f64, z: f64| list(format!("{x:e}"), format!("{y:e}"), format!("{z:e}"));
    let at = |x: f64, y: f64| vector(l * (x + shift), l * (0.5 + mirror * (y - 0.5)), l * 0.5);
    let moving = |x: f64, y: f64| vector(motion * speed * x, motion * mirror * speed * y, 0.0);
    let (x, y) = (format!("(x/{l:e} - {shift:e})"), format!("(0.5 + {mirror:e}*(y/{l:e} - 0.5))"));
    let boundary = match sides {
        "channel" => "{ bottom = 'wall', top = 'wall' }".to_owned(),
        "stream" => format!(
            "{{ left = {{ velocity = ['{:e}*{y}^2*(1 - {y})', 0] }}, right = 'outflow', bottom = 'wall', top = 'wall' }}",
            4.0 * motion * speed
        ),
        name => format!("'{name}'"),
    };
    let origin = vector(if matches!(sides, "periodic" | "channel") { 0.0 } else { l * shift }, 0.0, 0.0);
    let wave = |of: &str, factor: f64| format!("'{:e}*sin(2*pi*{of} + 1)'", motion * speed * factor);
    let velocity = if family == Layers {
        moving(1.0, 0.3)
    } else {
        list(wave(&y, between(0.5, 1.0)), wave(&x, mirror * between(0.5, 1.0)), "0".into())
    };

    let mut bodies = Vec::new();
    let (center, radii) =
        (at(between(0.3, 0.35), between(0.45, 0.55)), vector(l * between(0.1, 0.13), l * between(0.13, 0.16), l * 0.2));
    let (ellipse, angle) =
        (format!("shape = 'ellipse', center = {center}, radii = {radii}"), mirror * between(-1.0, 1.0));
    if matches!(family, Membranes | MembranesBetweenWalls | Mixed) {
        let stiffness = motion * between(0.02, 0.1) * mass / (t * t) * if law == "tension" { l } else { 1.0 };
        bodies.push(format!("{ellipse}, force = '{law}', stiffness = {stiffness:e}"));
    }
    match family {
        Surfaces => {
            let stiffness = motion * between(0.02, 0.1) * mass / (t * t);
            bodies.push(format!("shape = 'ellipsoid', center = {center}, radii = {radii}, refinements = 2, force = '{law}', stiffness = {stiffness:e}"));
        }
        Solids => {
            bodies.push(format!("{ellipse}, angle = '{angle:e} + {:e}*t'", motion * mirror * between(-3.0, 3.0) / t))
        }
        Layers => bodies.push(format!(
            "{ellipse}, markers = 10, angle = '{angle:e} + {:e}*t'",
            motion * mirror * between(-3.0, 3.0) / t
        )),
        Plates => {
            let (size, modulus) =
                (vector(l * between(0.1, 0.2), l * 0.4, 0.0), between(5.0, 20.0) * density * speed * speed);
            bodies.push(format!(
                "shape = 'rectangle', center = {}, size = {size}, modulus = {modulus:e}",
                at(between(0.3, 0.6), 0.2)
            ));
        }
        _ => {}
    }
    if matches!(family, Solids | Mixed) {
        let (center, size) = (at(0.68, between(0.2, 0.8)), vector(l * between(0.15, 0.2), l * between(0.15, 0.2), 0.0));
        let (density, velocity) = (between(0.8, 5.0) * density, moving(between(-1.0, 1.0), between(-1.0, 1.0)));
        bodies.push(format!("kind = 'solid', shape = 'rectangle', center = {center}, size = {size}, angle = {angle:e}, density = {density:e}, velocity = {velocity}"));
    }
    // A cloud's random places have no mirror image, so each cloud here is one particle in a tiny ball.
    for _ in (0..3).filter(|_| matches!(family, Particles | Mixed)) {
        let (center, velocity) =
            (at(between(0.1, 0.5), between(0.1, 0.9)), moving(between(-1.0, 1.0), between(-1.0, 1.0)));
        let (mass, drag) = (between(1e-3, 5e-3) * mass, between(5.0, 20.0) / t);
        bodies.push(format!("shape = 'cloud', center = {center}, radius = {:e}, particles = 1, mass = {mass:e}, drag = {drag:e}, velocity = {velocity}", 1e-14 * l));
    }
    let mut text = format!(
        "domain.size = {}\ndomain.cells = {}\ndomain.origin = {origin}\ndomain.boundary = {boundary}\n\
         fluid.density = {density:e}\nfluid.viscosity = {:e}\nfluid.velocity = {velocity}\n\
         time.step = {:e}\ntime.end = {:e}\ncoupling.scheme = '{scheme}'\nprobe = [{{ at = {} }}]\ntracers = [{{ count = 3 }}]\nbody = [{{ {} }}]\n",
        vector(l, l, l),
        vector(cells.into(), cells.into(), cells.into()),
        between(0.01, 0.05) * density * l * speed,
        STEP * t,
        END * t,
        at(0.52, 0.71),
        bodies.join(" }, { "),
    );
    for (applies, line) in [
        (
            matches!(family, Membranes | Surfaces | MembranesBetweenWalls | Mixed),
            format!("coupling.kernel = '{kernel}'"),
        ),
        (!matches!(family, Membranes | Surfaces | Layers), format!("time.projection = '{projection}'")),
        (matches!(family, Solids | Plates | Mixed), format!("coupling.corrections = {corrections}")),
        (
            matches!(family, Solids | Particles | Mixed),
            format!("fluid.gravity = {}", vector(0.0, -motion * mirror * 5.0 * speed / t, 0.0)),
        ),
    ] {
        text.extend(applies.then(|| line + "\n"));
    }
    Scene::parse(&format!("{family:?} {seed}"), &text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}
