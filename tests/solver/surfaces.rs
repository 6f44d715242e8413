//! Surfaces as CAD programs and scanners write them, and the step of a file that is opened by itself.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use ibscope::{Scene, Simulation, Summary};

use crate::common::{are_identical, changes};
use crate::program::check_refusal;

/// A pyramid of volume 4 on a rectangle of 2 by 3.
const VERTICES: [[f64; 3]; 5] = [[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 3.0, 0.0], [-1.0, 3.0, 0.0], [0.0, 1.0, 2.0]];
const FACES: [&[u8]; 5] = [&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]];

/// The pyramid's rows as PLY and OFF have them, each with `more` after it.
fn rows(more: &str) -> String {
    let vertices = VERTICES.map(|[x, y, z]| format!("{x} {y} {z}{more}\n"));
    let list = |face: &[u8]| face.iter().map(|corner| format!(" {corner}")).collect::<String>();
    vertices.concat() + &FACES.map(|face| format!("{}{}{more}\n", face.len(), list(face))).concat()
}

fn ply_header(format: &str) -> String {
    format!(
        "ply\nformat {format} 1.0\ncomment a pyramid\nelement vertex 5\nproperty float x\nproperty double y\n\
         property short z\nproperty uchar red\nelement face 5\nproperty list uchar int vertex_indices\n\
         property uchar red\nend_header\n"
    )
}

fn binary_ply(is_big_endian: bool) -> Vec<u8> {
    let mut fields: Vec<Vec<u8>> = Vec::new();
    for [x, y, z] in VERTICES {
        fields.extend([
            (x as f32).to_le_bytes().into(),
            y.to_le_bytes().into(),
            (z as i16 - 1).to_le_bytes().into(),
            vec![9],
        ]);
    }
    for face in FACES {
        fields.push(vec![face.len() as u8]);
        fields.extend(face.iter().map(|&corner| i32::from(corner).to_le_bytes().into()).chain([vec![9]]));
    }
    if is_big_endian {
        fields.iter_mut().for_each(|field| field.reverse());
    }
    [ply_header(if is_big_endian { "binary_big_endian" } else { "binary_little_endian" }).into_bytes(), fields.concat()]
        .concat()
}

/// The pyramid as STL, with each corner of each triangle moved by `noise`.
fn stl(mut noise: impl FnMut() -> f64) -> String {
    let mut text = "solid pyramid\n".to_owned();
    for triangle in [&[0, 3, 2][..], &[0, 2, 1]].into_iter().chain(FACES[1..].iter().copied()) {
        text += "facet normal 0 0 0\nouter loop\n";
        for &corner in triangle {
            let [x, y, z] = VERTICES[usize::from(corner)].map(|x| x + noise());
            writeln!(text, "vertex {x:e} {y:e} {z:e}").unwrap();
        }
        text += "endloop\nendfacet\n";
    }
    text + "endsolid\n"
}

/// A rod on a polygon of 32 sides within the unit circle, 10 long, with no vertex between its ends.
fn rod() -> String {
    let corner = |k: u32| {
        let (sine, cosine) = (TAU * f64::from(k) / 32.0).sin_cos();
        format!("v {cosine:.6} {sine:.6} {}\n", k / 32 * 10)
    };
    let side = |k: u32| format!("f {} {} {} {}\n", k + 1, (k + 1) % 32 + 1, (k + 1) % 32 + 33, k + 33);
    let end = |first: u32| format!("f{}\n", (first..first + 32).map(|k| format!(" {k}")).collect::<String>());
    (0..64).map(corner).chain((0..32).map(side)).chain([1, 33].map(end)).collect()
}

/// The start of a run in a unit box of 32³ cells, whose body is the file at `path` with further `keys`.
fn start(path: &Path, keys: &str) -> Simulation {
    let body = format!("body=[{{file='{}', center=[0.5, 0.5, 0.5], {keys}}}]", path.display());
    let list = format!("domain.size=[1, 1, 1]; domain.cells=[32, 32, 32]; {body}");
    Simulation::new(&Scene::load("sphere").unwrap().with(&changes(&list)).unwrap()).unwrap()
}

fn volume(summary: &Summary) -> f64 {
    summary.bodies[0].volume.unwrap()
}

#[test]
fn every_format_is_known_by_its_contents_and_gives_the_same_volume() {
    let folder = tempfile::tempdir().unwrap();
    let text_ply = ply_header("ascii") + &rows(" 9");
    let files: [Vec<u8>; 8] = [
        text_ply.clone().into(),
        text_ply.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        binary_ply(false),
        binary_ply(true),
        format!("# a pyramid\nOFF\n\n5 5 8\n{}", rows("")).into(),
        format!("OFF5 5 0\n{}", rows("")).into(),
        format!("COFF\n5 5 0\n{}", rows(" 1 0 0 1")).into(),
        stl(|| 0.0).into(),
    ];
    for (bytes, name) in files.iter().zip(["a.ply", "a.obj", "a", "a.txt", "a.OFF", "a.dat", "a.stl", "a.toml"]) {
        let path = folder.path().join(name);
        fs::write(&path, bytes).unwrap();
        assert!((volume(&start(&path, "scale=0.1").summary()) - 4e-3).abs() < 1e-15, "{name}");
        // By itself, its longest side is scaled to 0.6.
        let alone = Simulation::new(&Scene::load(&path).unwrap()).unwrap();
        assert!((volume(&alone.summary()) - 0.032).abs() < 1e-12, "{name}");
    }
}

#[test]
fn a_seam_of_round_off_is_welded_and_a_wider_gap_is_not() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(3));
    let path = folder.path().join("seam.stl");
    for gap in [1e-17, 1e-12, 1e-7, 1e-5] {
        fs::write(&path, stl(|| gap * (random.f64() - 0.5))).unwrap();
        assert!((volume(&start(&path, "scale=0.1").summary()) / 4e-3 - 1.0).abs() < 1e-12 + 3.0 * gap, "{gap}");
    }
    fs::write(&path, stl(|| 1e-2 * random.f64())).unwrap();
    check_refusal(folder.path(), "run seam.stl", &["the mesh is open"]);
}

#[test]
fn a_damaged_ply_or_off_is_refused_with_its_place() {
    let folder = tempfile::tempdir().unwrap();
    let (ply, off, binary) =
        (ply_header("ascii") + &rows(" 9"), format!("OFF\n5 5 0\n{}", rows("")), binary_ply(false));
    for (bytes, words) in [
        (ply.replace("3 3 0 4", "3 3 0 5").into_bytes(), "line 22: a face names vertex 5, and there are 5"),
        (ply.replace("1 3 0", "1 three 0").into(), "line 15: `three`"),
        (ply.replace("double", "real").into(), "line 6: `property real y`"),
        (ply.replace("short z", "short w").into(), "needs a finite x, y and z"),
        (ply.replace("face 5", "face 0").into(), "no faces"),
        (binary[..binary.len() - 9].into(), "less than its header declares"),
        (off.replace("5 5 0", "5 6 0").into(), "line 2: this counts 5 vertices and 6 faces, and the file has fewer"),
        (off.replace("5 5 0", "5 4 0").into(), "has more rows"),
        (off.replace("3 3 0 4", "3 3 -1 4").into(), "line 12: a face names vertex -1"),
    ] {
        fs::write(folder.path().join("bad"), bytes).unwrap();
        check_refusal(folder.path(), "run bad", &[words]);
    }
}

#[test]
fn well_known_formats_that_are_not_read_are_named_alone_and_in_a_scene() {
    let folder = tempfile::tempdir().unwrap();
    let gmsh = b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n";
    for (name, bytes, format) in [
        ("a.msh", &gmsh[..], "a Gmsh mesh"),
        ("a.stl", gmsh, "a Gmsh mesh"),
        ("a", b"<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\"></VTKFile>", "a VTK file"),
        ("a.vtp", b"damaged", "a VTK file"),
        ("a.step", b"ISO-10303-21;\nHEADER;", "a STEP model"),
        ("a.3mf", b"PK\x03\x04\0\0", "a 3MF or AMF model"),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
        let words = [name, format, "OBJ, STL, PLY or OFF", "CSV or SVG"];
        check_refusal(folder.path(), &format!("run {name}"), &words);
        for scene in ["leak", "sphere"] {
            check_refusal(folder.path(), &format!("run {scene} --set body=[{{file='{name}'}}]"), &words);
        }
    }
    fs::write(folder.path().join("b.msh"), stl(|| 0.0)).unwrap();
    assert!((volume(&start(&folder.path().join("b.msh"), "scale=0.1").summary()) - 4e-3).abs() < 1e-15);
}

#[test]
fn long_triangles_are_kept_with_a_warning_until_the_scene_asks_for_even_ones() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rod.obj");
    fs::write(&path, rod()).unwrap();
    let [kept, even] = ["refinements=2", "remesh='even'"].map(|key| start(&path, &format!("scale=0.06, {key}")));
    assert_eq!(kept.snapshot().markers().flatten().count(), 64 + 124 * 15 / 2);
    assert!(kept.summary().warnings.concat().contains("`remesh = \"even\"`"), "{:?}", kept.summary().warnings);
    // Split to the usual spacing they are short enough, but no less thin.
    let warnings = start(&path, "scale=0.06").summary().warnings.concat();
    assert!(warnings.contains("long thin triangles") && warnings.contains("`remesh = \"even\"`"), "{warnings}");
    assert_eq!(even.summary().warnings, [""; 0]);
    let exact = 16.0 * (TAU / 32.0).sin() * 10.0 * 0.06f64.powi(3);
    assert!([kept, even].iter().all(|run| (volume(&run.summary()) / exact - 1.0).abs() < 1e-6));
}

#[test]
fn a_cad_part_runs_by_itself_holds_its_volume_and_resumes() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("rod.obj"), rod()).unwrap();
    let scene = Scene::load(folder.path().join("rod.obj")).unwrap().with(&changes("time.end=0.1")).unwrap();
    let mut run = Simulation::new(&scene).unwrap();
    run.run_until(0.09).unwrap();
    run.save_checkpoint(folder.path().join("rod.ibck")).unwrap();
    let mut resumed = Simulation::load_checkpoint(folder.path().join("rod.ibck")).unwrap();
    [&mut run, &mut resumed].into_iter().for_each(|run| run.run().unwrap());
    let summary = run.summary();
    assert!(summary.max_velocity > 0.5 && summary.bodies[0].volume_change.unwrap().abs() < 0.01, "{summary:?}");
    assert!(are_identical(&run, &resumed));
}

#[test]
fn a_long_curve_by_itself_gets_a_stable_step() {
    let folder = tempfile::tempdir().unwrap();
    // A star of 150 spikes, which is eighty times as long as the box is wide.
    let corner = |k: u32| {
        let ((sine, cosine), radius) = ((TAU * f64::from(k) / 300.0).sin_cos(), [1.0, 0.1][k as usize % 2]);
        format!("{},{}\n", radius * cosine, radius * sine)
    };
    fs::write(folder.path().join("star.csv"), (0..300).map(corner).collect::<String>()).unwrap();
    let scene = Scene::load(folder.path().join("star.csv")).unwrap().with(&changes("time.end=0.02")).unwrap();
    let outcome = |scene: &Scene| Simulation::new(scene).unwrap().run();
    scene.compared().unwrap().iter().for_each(|pane| outcome(pane).unwrap());
    assert!(outcome(&scene.with(&changes("time.step=1e-3")).unwrap()).is_err(), "a circle's step is too long for it");
}
