//! The memory that runs need, estimated before anything is allocated, against what the process may use.

use crate::error::{Error, Result};
use crate::host::memory::available;
use crate::scene::setup::Setup;
use crate::scene::solver::SolverSettings;

/// A run that needs no more bytes than this starts without asking the system how much memory is free.
const TRIVIAL: u64 = 64 << 20;

/// The bytes that a run takes at its peak: with its backup, while a picture is made or a state is saved.
/// `tests/solver/warnings.rs` checks that runs finish within these figures.
pub fn need(setup: &Setup) -> u64 {
    let dimension = setup.domain.dimension;
    let (markers, tracers) = setup.point_counts();
    // Ghosts and padding add up to eight cells along an axis.
    let cells: f64 = setup.domain.cells[..dimension].iter().map(|&count| (count + 8) as f64).product();
    let [in_2d, in_3d] = match &setup.solver {
        SolverSettings::Spectral(method) if method.scheme.is_staggered() => [170.0, 280.0],
        SolverSettings::Spectral(_) => [290.0, 320.0],
        SolverSettings::Projection(_) if setup.method.scheme.for_membranes().is_some() => [550.0, 750.0],
        SolverSettings::Projection(_) => [520.0, 650.0],
        SolverSettings::Layers(_) => [400.0; 2],
    };
    // A solid lists the faces that it covers, which may be all of them.
    let for_solids = if setup.solids(0.0).next().is_some() { 160.0 * dimension as f64 } else { 0.0 };
    let per_marker = match setup.solver.problem() {
        // Two dense matrices and a copy, with two rows for each point.
        Some(_) => 96.0 * markers as f64,
        None => 450.0 * dimension as f64,
    };
    // Dye has nine fields and its copies. Parcels have the displacement, its backup and the copies that saving makes.
    let for_dye = if setup.dye == Default::default() { 0.0 } else { 120.0 };
    let has_parcels = setup.membranes(0.0).any(|body| body.settings.fill > 0);
    let for_parcels = if has_parcels { [80.0, 220.0][dimension - 2] } else { 0.0 };
    let per_cell = for_solids + for_dye + for_parcels + if dimension == 2 { in_2d } else { in_3d };
    // The velocity and the force on an IB2d case's own grid, with the copies that scripts, backups and saving make.
    let for_scripts = setup.ib2d.as_ref().map_or(0.0, |settings| 160.0 * settings.grid.cell_count() as f64);
    let per_tracer = 65.0 * dimension as f64;
    (cells * per_cell + for_scripts + per_marker * markers as f64 + per_tracer * tracers as f64) as u64
}

fn amount(bytes: u64) -> String {
    if bytes < 1_000_000_000 { format!("{} MB", bytes / 1_000_000) } else { format!("{:.1} GB", bytes as f64 / 1e9) }
}

/// Checks that `need` more bytes are available for the scene `name`. Gives the bytes that would be left, if known.
pub fn reserve(name: &str, need: u64) -> Result<Option<u64>> {
    if need <= TRIVIAL {
        return Ok(None);
    }
    match available() {
        Some(available) if available < need => Err(Error::Input(format!(
            "{name}: this needs about {} of memory, and {} is available. Use fewer domain.cells, markers, tracers or panes",
            amount(need),
            amount(available)
        ))),
        available => Ok(available.map(|available| available - need)),
    }
}
