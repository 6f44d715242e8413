//! A step allocates nothing, and a 3D run stays within its memory budget.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use ibscope::{Change, Scene, Simulation};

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

/// One test, since the counts are those of the whole process.
#[test]
fn steps_allocate_nothing_and_a_cell_takes_at_most_200_bytes_or_400_between_walls() {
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
        for (side, refinements) in [(64usize, 4), (128, 5)] {
            PEAK.store(LIVE.load(SeqCst), SeqCst);
            let sizes = [format!("domain.cells=[{side},{side},{side}]"), format!("body.0.refinements={refinements}")];
            let mut run = start("sphere", &[&sizes[0], &sizes[1], "time.end=h/2"]);
            run.run().unwrap();
            assert!(run.summary().kinetic_energy > 0.1);
            assert!(PEAK.load(SeqCst) <= 200 * side.pow(3), "{} bytes a cell", PEAK.load(SeqCst) / side.pow(3));
        }
        PEAK.store(LIVE.load(SeqCst), SeqCst);
        let walled = ["domain={size=[3.2,3.2,3.2], cells=[64,64,64], boundary='wall'}", "fluid.velocity=['y','-x',0]"];
        let mut run = start("sphere-wake", &[walled[0], walled[1], "time.end=h/2"]);
        run.run().unwrap();
        assert!(run.summary().kinetic_energy > 0.1);
        let per_cell = PEAK.load(SeqCst) / 64usize.pow(3);
        println!("a solid between walls: {per_cell} bytes a cell");
        assert!(per_cell <= 400, "{per_cell} bytes a cell");
    });
}
