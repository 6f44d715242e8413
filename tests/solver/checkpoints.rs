//! A checkpoint continues bit for bit, and a bad one is refused with the reason.

use ibscope::Simulation;

use crate::common::{are_identical, changes, start};

#[test]
fn a_checkpoint_continues_bit_for_bit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run é.ibck");
    let later = "event.0={time=0.09, set={'fluid.viscosity'=0.2}}; time.end=0.12";
    for (scene, setup, gesture) in [
        ("leak", "body.0.tracers=2", "grab={body=0, marker=3, to=[1,1]}"),
        ("leak", "coupling.scheme=modified", "body.1={shape='circle', center=[0,0], radius=0.1}"),
        ("sphere", "domain.cells=[17,17,17]; body.0.refinements=2", "stir={at=[0,0,0], velocity=[1,0,0], radius=0.2}"),
    ] {
        let mut run = start(scene, &format!("{setup}; {later}"));
        run.run_until(0.02).unwrap();
        run.apply(&changes(gesture)).unwrap();
        run.run_until(0.05).unwrap();
        run.save_checkpoint(&path).unwrap();
        let mut resumed = Simulation::load_checkpoint(&path).unwrap();
        assert!(are_identical(&run, &resumed), "{setup}");
        run.run().unwrap();
        resumed.run().unwrap();
        assert!(are_identical(&run, &resumed) && run.scene() == resumed.scene(), "{setup}");
    }
}

#[test]
fn a_truncated_damaged_or_newer_checkpoint_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.ibck");
    start("leak", "").save_checkpoint(&path).unwrap();
    let whole = std::fs::read(&path).unwrap();
    let refusal = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        Simulation::load_checkpoint(&path).err().unwrap().to_string()
    };
    for length in (0..30).chain([whole.len() / 2, whole.len() - 1]) {
        let message = refusal(&whole[..length]);
        assert!(message.contains("run.ibck") && message.contains("truncated"), "{message}");
    }
    for (offset, words) in [(0, "not an ibscope checkpoint"), (8, "Update ibscope"), (whole.len() / 2, "damaged")] {
        let mut bytes = whole.clone();
        bytes[offset] ^= 64;
        assert!(refusal(&bytes).contains(words), "{words}");
    }
}

/// Each file was written by the first release of its format, and must never be written again.
/// The second has a network with masses, and a curve whose file is nowhere else.
#[test]
fn a_checkpoint_of_each_version_still_continues() {
    for version in [1, 2] {
        let mut run =
            Simulation::load_checkpoint(format!("{}/tests/data/version-{version}.ibck", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        let mut replay = Simulation::new(&run.scene()).unwrap();
        for run in [&mut run, &mut replay] {
            run.run().unwrap();
            run.apply(&changes("time.end=0.5")).unwrap();
            run.run().unwrap();
        }
        assert!(run.time() == 0.5 && crate::common::distance(&run, &replay) < 1e-12);
    }
}
