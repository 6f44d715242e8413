//! The Poisson problem with Dirichlet data on each side: Eldredge, section 4.1.

use super::diffusion::Diffusion;
use super::schur::{Constraint, Schur};
use super::{DirichletData, Field, GeometryError, Site};
use crate::numerics::elliptic::Unbounded;
use crate::numerics::vector::Vector;

/// Solves eq. 55, L f = q + R s + D R (d n) with Rᵀ f = mean, by block LU, for the masked `source` q.
///
/// In the plane a net source grows as ln r. The solution is the one that stays bounded: the single
/// layer cancels the sources in total, and the value at infinity is one more unknown.
pub fn solve(solver: &mut Unbounded, boundary: &DirichletData<1>, mut source: Field) -> Result<Field, GeometryError> {
    let interface = &boundary.interface;
    let total = source.sum();
    let count = boundary.means.len();
    interface.add_double_layer(boundary.jumps.iter().map(|Vector([jump])| *jump), &mut source);
    let mut field = source.clone();
    solver.solve(&mut field);
    if count == 0 {
        return Ok(field);
    }

    // The multipliers are minus the single layer. A constant at infinity adds a multiple of the multipliers that raise
    // every point's value by one. That multiple is chosen so that the layer cancels the total source.
    let mut schur = Schur::new(Constraint::Potential, &interface.grid, &Diffusion::new(0.0));
    schur.prepare(interface)?;
    let sinks = schur.solve(boundary.defect(&field));
    let uniform = schur.solve(vec![1.0; count]);
    let multiple = (total - sinks.iter().sum::<f64>()) / uniform.iter().sum::<f64>();
    let amount = |(sink, uniform): (&f64, &f64)| -(sink + multiple * uniform) * interface.grid.cell_volume();

    interface.add_single_layer(Site::Centre, sinks.iter().zip(&uniform).map(amount), &mut source);
    solver.solve(&mut source);
    let at_infinity = boundary.defect(&source).iter().sum::<f64>() / count as f64;
    Ok(source + at_infinity)
}
