//! Each kind of body at two sizes, of which the larger has about ten times the cells, markers and particles.
//! `ibscope bench scaling` times them, and `tests/memory.rs` counts their bytes.

/// A built-in scene at one size.
pub struct Case {
    pub kind: &'static str,
    pub scene: &'static str,
    /// Separated by semicolons.
    pub changes: String,
    pub cells: usize,
}

/// The cases on `square`² and `cube`³ cells. Points along a curve of layers, which must be about a cell apart, and
/// those of solids and plates follow the grid.
pub fn cases(square: usize, cube: usize) -> [Case; 9] {
    let in_2d = |kind, scene, changes: &str| {
        let changes = format!("domain.cells=[{square},{square}]; time.step=1e-7; {changes}");
        Case { kind, scene, changes, cells: square.pow(2) }
    };
    let in_3d = |kind, scene, size: f64, changes: &str| {
        let domain = format!("domain.cells=[{cube},{cube},{cube}]; domain.size=[{size},{size},{size}]");
        Case { kind, scene, changes: format!("{domain}; time.step=1e-7; {changes}"), cells: cube.pow(3) }
    };
    let one_in_50_cells = square.pow(2) / 50;
    // A sphere has 10 × 4ⁿ markers, so this is the n that gives about one for each 50 cells.
    let refinements = (cube.pow(3) as f64 / 500.0).log(4.0).round();
    [
        in_2d("periodic membrane", "circle", &format!("body.0.markers={one_in_50_cells}")),
        in_2d("membrane between walls", "circle", &format!("domain.boundary=wall; body.0.markers={one_in_50_cells}")),
        in_2d("solid", "spinning-disk", "tracers=[]"),
        in_2d("plate", "plate", "domain.size=[1,1]; body.0.center=[0.5,0.3]"),
        in_2d("particles", "particles", &format!("body.0.radius=0.3; body.0.particles={one_in_50_cells}")),
        in_2d("layers", "layers-spin", ""),
        in_3d("periodic drop", "sphere", 1.0, &format!("body.0.radius=0.3; body.0.refinements={refinements}")),
        in_3d("capsule between plates", "capsule", 6.0, &format!("body.0.fill=0; body.0.refinements={refinements}")),
        in_3d("particles in 3D", "particle-ring", 1.5, &format!("body.0.particles={}", cube.pow(3) / 50)),
    ]
}
