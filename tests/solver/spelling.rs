//! Names in any letter case, text in a legacy code page, and counts of cells that do not fit.

use std::fs;

use ibscope::{Scene, Simulation};

use crate::common::{are_identical, changes, finish};
use crate::program::{ibscope, json};

#[test]
fn a_choice_means_the_same_in_any_case_and_under_its_label_in_the_window() {
    for (scene, usual, other) in [
        (
            "leak",
            "coupling.scheme=ibmac; coupling.kernel=gauss6; time.stepper=rk2; body.0.force=tension; view.field=log-speed",
            "coupling.scheme=IBMAC; coupling.kernel=Gauss6; time.stepper=RK2; body.0.force=Surface tension; view.field=Speed, log scale",
        ),
        (
            "cavity",
            "coupling.scheme=forcing; time.projection=kim-moin; domain.boundary.left=slip",
            "coupling.scheme=Direct forcing; time.projection=Kim–Moin; domain.boundary.left=SLIP",
        ),
        ("layers-masks", "domain.boundary=unbounded", "domain.boundary=Unbounded; scalar.equation=Mask"),
    ] {
        let [usual, other] = [usual, other].map(|list| finish(scene, &format!("{list}; time.end=0.004")));
        assert!(are_identical(&usual, &other), "{scene}");
    }
}

#[test]
fn a_built_in_scene_opens_by_its_name_in_any_case_or_by_its_title() {
    let street = Scene::load("vortex-street").unwrap();
    for name in ["Vortex-Street", "VORTEX_STREET", street.title()] {
        assert_eq!(Scene::load(name).unwrap(), street, "{name}");
    }
    // A folder of results does not hide the scene, but a case does.
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("Leak")).unwrap();
    assert_eq!(json(folder.path(), "run Leak --set time.end=0")["time"], 0.0);
    fs::write(folder.path().join("Leak/input2d"), "Nx = 8").unwrap();
    assert!(ibscope(folder.path(), "run Leak").err.contains("input2d: `mu` is missing"));
}

#[test]
fn a_scene_in_a_legacy_code_page_opens_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let (path, scene) = (folder.path().join("old.toml"), Scene::load("circle").unwrap());
    let text = scene.with(&changes("title=false")).unwrap().to_toml();
    fs::write(&path, [b"\ntitle = 'C\x9cur \x96 \xe9t\xe9'\n", text.as_bytes()].concat()).unwrap();
    let scene = Scene::load(&path).unwrap();
    assert_eq!(scene.title(), "Cœur – été");
    let warnings = Simulation::new(&scene).unwrap().summary().warnings;
    assert!(matches!(&warnings[..], [only] if only.contains("old.toml, line 2") && only.contains("UTF-8")));
}

#[test]
fn oblong_cells_are_refused_with_counts_and_a_size_that_fit() {
    let with = |size: &str, cells: &str| {
        let text = format!(
            "domain = {{ size = {size}, cells = {cells} }}\nfluid.viscosity = 1\ntime = {{ step = 1, end = 1 }}"
        );
        Scene::parse("box", &text).map(drop).map_err(|error| error.to_string())
    };
    for (size, cells, words) in [
        ("[0.1, 0.31]", "[32, 100]", "Use 30 by 93 cells, or make domain.size [0.1, 0.3125]"),
        ("[1, 2, 0.5]", "[33, 33, 33]", "Use 32 by 64 by 16 cells"),
        ("[1, 'pi']", "[32, 100]", "Make domain.size [1, 3.125]"),
    ] {
        let message = with(size, cells).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
    assert_eq!((with("[0.1, 0.31]", "[30, 93]"), with("[0.1, 0.3125]", "[32, 100]")), (Ok(()), Ok(())));
}
