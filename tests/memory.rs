//! A step allocates nothing, and a run stays within its memory budget at any size.

#[path = "../src/validate/bench/growth.rs"]
mod growth;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use ibscope::{Change, Scene, Simulation, Summary};

static CALLS: AtomicUsize = AtomicUsize::new(0);
static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call is passed on unchanged to the system's allocator.
#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.fetch_add(1, SeqCst);
        PEAK.fetch_max(LIVE.fetch_add(layout.size(), SeqCst) + layout.size(), SeqCst);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), SeqCst);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn start(scene: &str, changes: &[&str]) -> Simulation {
    let changes: Vec<Change> = changes.iter().map(|change| change.parse().unwrap()).collect();
    Simulation::new(&Scene::load(scene).unwrap().with(&changes).unwrap()).unwrap()
}

/// The peak of the bytes that a run takes, for each of its cells. `check` sees its summary, whose making counts too.
fn bytes_a_cell(scene: &str, changes: &str, cells: usize, check: fn(&Summary) -> bool) -> usize {
    let before = LIVE.load(SeqCst);
    PEAK.store(before, SeqCst);
    let mut run =
        start(scene, &changes.split(';').map(str::trim).filter(|change| !change.is_empty()).collect::<Vec<_>>());
    run.run().unwrap();
    let summary = run.summary();
    assert!(summary.steps >= 2 && check(&summary), "{scene}");
    (PEAK.load(SeqCst) - before) / cells
}

/// One test, since the counts are those of the whole process.
#[test]
fn steps_allocate_nothing_and_memory_is_in_proportion_to_the_cells() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.broadcast(|_| rayon::yield_now());
    pool.install(|| {
        for (scene, cells) in [("circle", "domain.cells=[256,256]"), ("sphere", "domain.cells=[32,32,32]")] {
            for method in [
                "coupling.scheme=dfib",
                "coupling.scheme=modified",
                "time.stepper=rk2",
                "coupling.advection=interpolated",
            ] {
                let mut run = start(scene, &[cells, method, "body.0.tracers=4"]);
                run.step().unwrap();
                let before = CALLS.load(SeqCst);
                (0..20).for_each(|_| run.step().unwrap());
                assert_eq!(CALLS.load(SeqCst), before, "{scene} with {method}");
            }
        }
        let has_flow = |summary: &Summary| summary.kinetic_energy > 0.1;
        for (side, refinements) in [(64usize, 4), (128, 5)] {
            let changes =
                format!("domain.cells=[{side},{side},{side}]; body.0.refinements={refinements}; time.end=h/2");
            let bytes = bytes_a_cell("sphere", &changes, side.pow(3), has_flow);
            assert!(bytes <= 200, "{bytes} bytes a cell");
        }
        let walled = "domain={size=[3.2,3.2,3.2], cells=[64,64,64], boundary='wall'}; fluid.velocity=['y','-x',0]";
        let bytes = bytes_a_cell("sphere-wake", &format!("{walled}; time.end=h/2"), 64usize.pow(3), has_flow);
        println!("a solid between walls: {bytes} bytes a cell");
        assert!(bytes <= 400, "{bytes} bytes a cell");

        for (small, large) in growth::cases(160, 30).into_iter().zip(growth::cases(512, 64)) {
            let [few, many] = [&small, &large].map(|case| {
                bytes_a_cell(case.scene, &format!("time.end=2e-7; {}", case.changes), case.cells, |_| true)
            });
            println!("{}: {few} bytes a cell, and {many} at ten times the size", small.kind);
            assert!(many as f64 <= 1.1 * few as f64, "{}: {few} bytes a cell, then {many}", small.kind);
        }
    });
}
