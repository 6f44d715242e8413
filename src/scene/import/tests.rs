//! No bytes make a parser panic, and whatever is imported saves and loads equal.

use std::fs;

use fastrand::Rng;
use strum::IntoEnumIterator;

use super::ib2d::structure::Part;
use super::*;
use crate::Simulation;
use crate::error::Error;
use crate::immersed::ib2d::hook::Hook;
use crate::numerics::vector::Vector;

const SPLINTERS: [&[u8]; 24] = [
    b"",
    b"0",
    b"-1",
    b"7",
    b"1e308",
    b"1e-320",
    b"99999999999999999999",
    b"nan",
    b".",
    b",",
    b";",
    b"\"",
    b"\t",
    b" ",
    b"\n",
    b"\r",
    b"#",
    b"=",
    b"/",
    b"\\",
    b"{",
    b"\0",
    b"\xe9",
    "\u{2212}é".as_bytes(),
];

/// `bytes` with a few stretches replaced, and now and then cut short.
fn damaged(random: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=bytes.len());
        let end = if random.u8(..16) == 0 { bytes.len() } else { bytes.len().min(at + random.usize(..4)) };
        bytes.splice(at..end, random.choice(SPLINTERS).unwrap().iter().copied());
    }
    bytes
}

#[test]
fn a_damaged_curve_or_mesh_is_read_whole_or_refused() {
    let curves =
        [&b"x,y\n0,0\n1.5,0\n1,2e-1\n"[..], b"Title\n3\n0,5;1\n1.000,5;2\n3;4", b"# t x y\n\"1\"\t2\t3\n4 5 6"];
    let meshes = [mesh::tests::DART.into(), mesh::tests::text_stl().into_bytes(), mesh::tests::binary_stl()];
    let mut random = Rng::with_seed(21);
    let mut accepted = [0, 0];
    for round in 0..12_000 {
        if let Ok(Ok(points)) = files::decode_data(&damaged(&mut random, curves[round % 3]))
            .map(|text| curve::read(&text).map(|drawing| drawing.points))
        {
            assert!(!points.is_empty() && points.iter().flatten().all(|x| x.is_finite()));
            accepted[0] += 1;
        }
        if let Ok(mesh) = mesh::read(&damaged(&mut random, &meshes[round % 3])) {
            assert!(crate::numerics::geometry::surface::volume(&mesh.points, &mesh.triangles) > 0.0);
            accepted[1] += 1;
        }
    }
    assert!(accepted.iter().all(|count| (500..11_000).contains(count)), "{accepted:?}");
}

#[test]
fn a_damaged_drawing_or_ibamr_input_is_read_or_refused() {
    let drawing =
        b"<svg viewBox='0 0 9 9' width='9' height='4' preserveAspectRatio='none'><style>g{transform:scale(2)}\
        </style><rect width='9' height='9'/><g><path id='a' d='M1 1h2l-1 2z'/></g><use href='#a' x='5'/>\
        <path d='M0 5H3M3 5L1 8L0 5' fill='none' stroke='red' style='transform:translate(1px,2px)'/></svg>";
    let input = b"K = 2.5e-1 /* a */ IBStandardInitializer { structure_names = \"a\" // b\n posn_shift = 1, -K\n\
        a { uniform_target_stiffness = (K < 1 ? ceil(7/2)^2 : K[0]) } }";
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.vertex"), "2\n0 0\n1 1").unwrap();
    let mut random = Rng::with_seed(24);
    let mut accepted = [0, 0];
    for _ in 0..2000 {
        if let Ok(Ok(drawing)) = files::decode_data(&damaged(&mut random, drawing)).map(|text| curve::read(&text)) {
            assert!(drawing.points.len() >= 3 && drawing.points.iter().flatten().all(|x| x.is_finite()));
            accepted[0] += 1;
        }
        fs::write(folder.path().join("input2d"), damaged(&mut random, input)).unwrap();
        match ibamr::import(folder.path()) {
            Ok(_) => accepted[1] += 1,
            Err(error) => assert!(error.to_string().contains(folder.path().to_str().unwrap()), "{error}"),
        }
    }
    assert!(accepted.iter().all(|count| (100..1900).contains(count)), "{accepted:?}");
}

#[test]
fn random_points_survive_every_way_of_writing_them() {
    let mut random = Rng::with_seed(22);
    for _ in 0..500 {
        let points: Vec<_> =
            (0..5).map(|_| Vector::<2>::from_fn(|_| (random.f64() - 0.5) * 10f64.powi(random.i32(-9..9)))).collect();
        let (gap, mark) = random
            .choice([(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", ","), ("  ", "."), (" ", ",")])
            .unwrap();
        let spelt = |x: f64| format!("{x:?}").replace('.', mark);
        let text: String = points.iter().map(|point| point.map(spelt).join(gap) + "\n").collect();
        assert_eq!(curve::read(&text).map(|drawing| drawing.points), Ok(points), "{text}");
    }
}

fn sample(part: Part) -> &'static str {
    match part {
        Part::Vertex => "5\n0.2 0.2\n0.6 0.2\n0.7 0.5\n0.5 0.7\n0.3 0.5\n",
        Part::Spring => "5\n1 2 10 0.1\n2 3 10 0.1 2\n3 4 10 0.1 NaN\n4 5 10 0\n5 1 10 0\n",
        Part::DSpring => "1\n1 3 10 0.1 0.5\n",
        Part::Beam => "1\n1 2 3 10 0.01\n",
        Part::NonInvBeam => "1\n2 3 4 10 0.1 0.2\n",
        Part::Target => "1\n5 10\n",
        Part::Mass => "1\n2 10 0.5\n",
        Part::Porous => "5\n1 0.1 -2\n2 0.1 -1\n3 0.1 0\n4 0.1 1\n5 0.1 2\n",
        Part::Tracer => "1\n0.5 0.5\n",
        Part::Muscle => "1\n1 3 0.5 0.3 0.25 4 10\n",
        Part::ThreeElementMuscle => "1\n2 4 0.5 0.3 0.25 4 10 5 1\n",
        Part::UserForce => "2\n1 0.5\n3 -0.5\n",
        Part::Poroelastic => "1\n3 1e4\n",
        Part::GeoConnect => "1 2\n2 1\n2 3\n3 2\n",
    }
}

#[test]
fn a_damaged_case_is_refused_by_file_or_runs_and_saves_equal() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = Rng::with_seed(23);
    let mut accepted = 0;
    let flags: String = Part::iter().filter_map(Part::flag).map(|flag| format!("{flag} = 1\n")).collect();
    let input = format!(
        "mu = 0.1\nrho = 1\nTfinal = 2e-3\ndt = 1e-3\nNx = 8\nNy = 8\nLx = 1\nLy = 1\n{flags}gravity = 1\ny_gravity_vec_comp = -2\nstring_name = a\n"
    );
    let mut case: Vec<_> = Part::iter().map(|part| (format!("a.{}", part.ending()), sample(part))).collect();
    let scripts = [
        (Hook::Muscles, "function T = f(w, r, L, S, a, b, F, t, x, X)\nT = F * exp(-((r / L - 1) / S)^2);\n"),
        (
            Hook::ThreeElementMuscles,
            "function [T, on, P, A] = f(w, r, L, S, a, b, F, t, x, X, n)\nT = F; on = 1; P = 1; A = t;",
        ),
        (Hook::UserForce, "function [x, y] = f(ds, N, x, y, X, Y, dt, t, rows)\nx(rows(:, 1)) = rows(:, end);"),
    ];
    case.extend(scripts.map(|(hook, text)| (format!("{}.m", hook.script()), text)));
    case.extend([(); 3].map(|()| ("input2d".to_owned(), &input[..])));
    case.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    for _ in 0..1500 {
        let (name, text) = random.choice(&case).unwrap();
        fs::write(folder.path().join(name), damaged(&mut random, text.as_bytes())).unwrap();
        match Scene::load(folder.path()) {
            Ok(scene) => {
                assert_eq!(Scene::parse("saved", &scene.to_toml()).as_ref(), Ok(&scene));
                let mut run = Simulation::new(&scene).unwrap();
                match run.step() {
                    Ok(()) | Err(Error::Unstable(_)) => {}
                    Err(error) => assert!(error.to_string().contains(".m"), "{error}"),
                }
                drop((run.summary(), run.snapshot()));
                accepted += 1;
            }
            Err(error) => assert!(error.to_string().contains(folder.path().to_str().unwrap()), "{error}"),
        }
        fs::write(folder.path().join(name), text).unwrap();
    }
    assert!((100..1400).contains(&accepted), "{accepted}");
}
