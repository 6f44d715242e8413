//! IB2d cases, written here in each dialect, keep their physics or are refused by name.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use ibscope::{Scene, Simulation};
use tempfile::TempDir;

use crate::program::{check_refusal, ibscope, json};

const INPUT: &str = "% An ellipse of springs
Fluid_Parameters {
mu = 0.01 % as thin as it gets
rho = 1
}
Temporal_Information {
Tfinal = 1.5
dt = 1e-3
}
Grid_Parameters {
Nx = 32
Ny = 32
Lx = 1
Ly = 1
supp = 4
}
Lag_Structure_Info {
springs = 1
update_springs = 0
target_pts = 0
}
Lag_Name {
string_name = \"band\"
}
";

pub fn counted(rows: impl Iterator<Item = String>) -> String {
    let rows: Vec<_> = rows.collect();
    format!("{}\n{}\n", rows.len(), rows.join("\n"))
}

/// The names and texts of the standard rubber band: 64 springs on an ellipse.
fn band(base: usize) -> [(&'static str, String); 3] {
    let angles = (0..64).map(|m| TAU * f64::from(m) / 64.0);
    [
        ("input2d", INPUT.to_owned()),
        ("band.vertex", counted(angles.map(|s| format!("{} {}", 0.5 + 0.2 * s.cos(), 0.5 + 0.4 * s.sin())))),
        ("band.spring", counted((0..64).map(|m| format!("{} {} 2.5e4 0", m + base, (m + 1) % 64 + base)))),
    ]
}

pub fn write(folder: &Path, files: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<[u8]>)>) {
    fs::create_dir_all(folder).unwrap();
    files.into_iter().for_each(|(name, bytes)| fs::write(folder.join(name), bytes).unwrap());
}

/// The MATLAB rubber band, with `old` replaced in `input2d` and with some files added or replaced.
pub fn case(old: &str, new: &str, files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), band(1));
    write(folder.path(), [("input2d", INPUT.replace(old, new))]);
    write(folder.path(), files.iter().copied());
    folder
}

/// The scene from its domain on, which leaves out the title and the notes.
fn physics(path: &Path) -> String {
    Scene::load(path).unwrap().to_toml().split_once("[domain]").unwrap().1.to_owned()
}

#[test]
fn the_rubber_band_of_either_edition_leaks_as_in_ib2d_and_holds_under_dfib() {
    for base in [0, 1] {
        let folder = tempfile::tempdir().unwrap();
        write(&folder.path().join("case"), band(base));
        let outcome = ibscope(folder.path(), "import case -o band.toml");
        assert!(outcome.status == 0 && outcome.err.contains(&format!("count from {base}")), "{}", outcome.err);
        fs::remove_dir_all(folder.path().join("case")).unwrap();
        let runs = json(folder.path(), "compare band.toml --set time.end=1.481");
        let kept = [0, 1].map(|run| runs[run]["bodies"][0]["loops"][0]["volume"].as_f64().unwrap() / 0.250_924);
        assert!((0.72..0.74).contains(&kept[0]) && (0.999..1.001).contains(&kept[1]), "{kept:?}");
        assert_eq!(runs[0]["bodies"], json(folder.path(), "run band.toml --set time.end=1.481")["bodies"]);
    }
}

#[test]
fn every_dialect_of_input2d_gives_the_same_scene() {
    let expected = physics(case("", "", &[]).path());
    let flat = INPUT.lines().filter(|line| line.contains('=')).collect::<Vec<_>>().join("\n").replace('"', "");
    for input in [
        flat,
        INPUT.replace('%', "#").replace(" = ", "="),
        INPUT.replace("= 1\n", "= 1;\n").replace("1e-3", "1/1000;").replace("= 32", "= 2^5"),
        INPUT.replace(
            "Nx = 32",
            "Nx = 32\n\n% twice\nNx = 32.0\nprint_Dump = 5\nnonInv_beams = 0\nexpansion_coeff = 1.0",
        ),
        INPUT.to_uppercase().replace('.', ","),
    ] {
        assert_eq!(physics(case("", "", &[("input2d", &input)]).path()), expected, "{input}");
    }
}

#[test]
fn a_case_reads_the_same_however_it_was_saved() {
    let expected = physics(case("", "", &[]).path());
    let marked = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n\r\n"));
    let is_table = |text: &str| !text.contains('=');
    type Way<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let ways: [Way; 5] = [
        &|text| marked(text).into_bytes(),
        &|text| marked(text).encode_utf16().flat_map(u16::to_be_bytes).collect(),
        &|text| format!("% créé à 20 °C\n{text}").chars().map(|sign| sign as u8).collect(),
        &|text| format!("My rubber band\n{}", text.trim_end()).into_bytes(),
        &|text| if is_table(text) { text.replace(' ', ";").replace('.', ",") } else { text.to_owned() }.into_bytes(),
    ];
    for way in ways {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("mes cas/été 2");
        // As macOS stores an accent, and in another letter case than input2d has.
        let saved = |(name, text): (&str, String)| {
            (
                name.replace("band", "e\u{301}la stique").to_uppercase(),
                way(&text.replace("\"band", "\"\u{e9}la stique")),
            )
        };
        write(&folder, band(1).map(saved));
        for path in [folder.join("INPUT2D"), folder.join("E\u{301}LA STIQUE.SPRING"), folder] {
            assert_eq!(physics(&path), expected);
        }
    }
}

#[test]
fn each_constant_is_scaled_by_half_a_cell_of_the_case() {
    let flags = "damped_springs = 1\nbeams = 1\nnonInvariant_beams = 1\ntarget_pts = 1\nmass_pts = 1\nporous_media = 1\ntracers = 1\n\
        gravity = 1\nx_gravity_vec_comp = -3";
    let files = [
        ("band.spring", "7\n1 2 64 0.5 3\n2.0 64 64 0.5 NaN"),
        ("band.d_spring", "1\n2 1 128 0.25 32"),
        ("band.beam", "1\n1 2 3 192 0.125"),
        ("band.nonInv_beam", "1.0\n3 2 1 256 0.5 -0.5"),
        ("band.target", "1\n4 320"),
        ("band.mass", "1\n5 384 16"),
        ("band.porous", "5\n1 0.5 -2\n2 0.5 -1\n3 0.5 0\n4 0.5 1\n5 0.5 2"),
        ("band.tracer", "1\n0.25 0.75\n9 9"),
    ];
    let outcome = ibscope(case("target_pts = 0", flags, &files).path(), "import .");
    let code: String = outcome.out.lines().flat_map(|line| line.split('#').next().unwrap().split(' ')).collect();
    for expected in [
        "origin=[-0.015625,-0.015625]",
        "springs=[[0,1,2,0.5,3],[1,63,1,0.5],]",
        "damped_springs=[[1,0,2,0.25,0.5],]",
        "beams=[[0,1,2,3,0.125],]",
        "noninvariant_beams=[[2,1,0,4,0.5,-0.5],]",
        "targets=[[3,5],]",
        "masses=[[4,6,0.25],]",
        "gravity=[-9.80665,0.0]",
        "pores=[[0,0.5,-2],",
        "[[tracers]]points=[[0.25,0.75],]",
    ] {
        assert!(code.contains(expected), "{expected}: {code} {}", outcome.err);
    }
    assert!(outcome.err.contains("band.spring counts 7 rows and has 2") && outcome.err.contains("only that many"));
}

#[test]
fn each_loop_is_reported_and_markers_keep_their_order() {
    let vertices = "8\n0.1 0.1\n0.3 0.1\n0.3 0.3\n0.1 0.3\n0.9 0.9\n0.5 0.5\n0.5 0.8\n0.7 0.5";
    let springs =
        counted(["1 2", "2 3", "3 4", "4 1", "1 3", "6 7", "7 8", "8 6"].into_iter().map(|ends| format!("{ends} 1 0")));
    let folder = case("", "", &[("band.vertex", vertices), ("band.spring", &springs)]);
    let run = Simulation::new(&Scene::load(folder.path()).unwrap()).unwrap();
    let [body] = &run.summary().bodies[..] else { panic!("there is one body") };
    let loops: Vec<_> =
        body.loops.iter().map(|ring| (ring.first_marker, ring.markers, (ring.volume * 1e9).round())).collect();
    assert_eq!(loops, [(0, 4, 4e7), (5, 3, 3e7)]);
    assert_eq!(run.snapshot().markers().next().unwrap()[4], [0.9, 0.9, 0.0]);
    assert!(ibscope(folder.path(), "run . --set time.end=0").out.contains("loop of 3 from marker 5"));
}

#[test]
fn the_base_comes_from_hints_or_the_user_when_no_index_shows_it() {
    let inner = ("band.spring", "1\n2 3 64 0");
    check_refusal(case("", "", &[inner]).path(), "import .", &["--index-base"]);
    for (folder, option, row) in [
        (case("", "", &[inner]), "--index-base 0", "[2, 3, 1, 0]"),
        (case("", "", &[inner, ("main2d.m", "")]), "", "[1, 2, 1, 0]"),
        (case("rho = 1", "rho = 1;", &[inner, ("main2d.py", "")]), "", "[2, 3, 1, 0]"),
        (case("rho = 1", "rho = 1;", &[inner]), "", "[1, 2, 1, 0]"),
        (case("%", "#", &[inner]), "", "[2, 3, 1, 0]"),
    ] {
        assert!(ibscope(folder.path(), &format!("import . {option}")).out.contains(row), "{row}");
    }
}

#[test]
fn what_we_cannot_run_is_refused_by_name_and_writes_nothing() {
    let on = "target_pts = 0";
    for (folder, words) in [
        (case("update_springs = 0", "update_springs = 1", &[]), ["line 19", "no update_Springs.m"]),
        (case(on, "electro_phys = 1\ncoagulation = 1", &[]), ["`electro_phys`, line 20", "`coagulation`"]),
        (
            case("Lag_Name", "Concentration_Info {\nconcentration = 1\n}\nLag_Name", &[]),
            ["line 23", "no file band.concentration"],
        ),
        (case(on, "nonInv_beams = 1", &[]), ["line 20", "`nonInvariant_beams`"]),
        (case(on, "target_pt = 1", &[]), ["line 20", "`target_pts`"]),
        (case(on, "target_pts 1", &[]), ["line 20", "no `=`"]),
        (case(on, "Restart_Flag = 1", &[]), ["line 20", "Restart_Flag"]),
        (case(on, "target_pts = 1", &[]), ["line 20", "no file band.target"]),
        (case(on, "dt = 2e-3", &[]), ["line 20", "line 8"]),
        (case("", "", &[("band.geo_connect", "1 2\n2 65")]), ["band.geo_connect, line 2", "no marker 65"]),
        (case("", "", &[("input2d", "Main {\nN = 64\n}")]), ["input2d", "IBAMR numbers"]),
        (case("rho = 1", "", &[]), ["input2d", "`rho` is missing"]),
        (case("rho = 1", "rho = 1,000", &[]), ["line 4", "thousands"]),
        (case("Ly = 1", "Ly = 1.1", &[]), ["line 14", "square"]),
        (case("= 32", "= 1e6", &[]), ["line 11", "too large"]),
        (case("", "", &[("band.vertex", "1e15\n0 0")]), ["band.vertex", "more than 2000000"]),
        (case("", "", &[("band.vertex", "64\n0 0")]), ["band.vertex", "cut short"]),
        (case("", "", &[("band.spring", "2\n64 1 1 0\n1 65 1 0")]), ["band.spring, line 3", "no marker 65"]),
        (case("", "", &[("band.spring", "2\n0 1 1 0\n1 64 1 0")]), ["band.spring, line 3", "has a marker 0"]),
        (case("", "", &[("band.spring", "1\n1 64 1")]), ["band.spring, line 2", "a rest length"]),
        (case(on, "porous_media = 1", &[("band.porous", "1\n1 1 0")]), ["band.porous, line 2", "2 rows above"]),
    ] {
        check_refusal(folder.path(), "import . -o scene.toml", &words);
        assert!(!folder.path().join("scene.toml").exists());
    }
    check_refusal(case("", "", &[]).path(), "import . -o input2d", &["part of the case"]);
}

#[test]
fn a_file_whose_flag_is_off_is_not_read() {
    assert_eq!(physics(case("", "", &[("band.target", "stale")]).path()), physics(case("", "", &[]).path()));
}

#[test]
fn a_misspelt_flag_does_no_harm_beside_the_right_one() {
    let beam = [("band.nonInv_beam", "1\n1 2 3 1 0 0")];
    let [right, both] =
        ["", "\nnonInv_beams = 1"].map(|more| case("target_pts = 0", &format!("nonInvariant_beams = 1{more}"), &beam));
    assert_eq!(physics(both.path()), physics(right.path()));
}

#[test]
fn a_stale_count_of_vertices_is_blamed_and_not_the_links_beyond_it() {
    let vertices = ("band.vertex", "3\n0.1 0.1\n0.3 0.1\n0.3 0.3\n0.2 0.4\n0.1 0.3");
    for springs in ["2\n1 2 1 0\n4 5 1 0", "2\n0 1 1 0\n2 3 1 0"] {
        let folder = case("", "", &[vertices, ("band.spring", springs)]);
        check_refusal(folder.path(), "run .", &["band.vertex", "counts 3 points and has 5 rows"]);
    }
}
