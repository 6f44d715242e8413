//! Martin and Colella's blob projection method. Their document has no results, so these are its own statements.

use std::f64::consts::PI;

use super::claim::{ROUND_OFF, order};
use super::{Lab, largest, smallest};
use crate::error::Result;
use crate::export::figure::{Axis, Figure};
use crate::fluid::Fluid;
use crate::immersed::cloud::blob::Blob;
use crate::immersed::cloud::projected_force::{BlobSum, Projector, Spreading};
use crate::numerics::grid::Grid;
use crate::numerics::grid::axis::{GHOSTS, Staggering};
use crate::numerics::grid::mesh::indices;
use crate::numerics::vector::{Point, Vector, dot, norm, unit};
use crate::observe::snapshot::Request;
use crate::sim::Simulation;

/// Points in every direction, from the centre of a unit blob to `reach`.
fn offsets<const D: usize>(from: f64, reach: f64) -> impl Iterator<Item = Point<D>> {
    (0..200).map(f64::from).map(move |n| {
        (from + (reach - from) * (n + 0.5) / 200.0)
            * unit(Vector::from_fn(|axis| ((axis as f64 + 1.3) * n + 1.0).sin()))
    })
}

/// The largest divergence of K, and its largest departure from a dipole outside the blob, over its peak.
fn kernel_errors<const D: usize>() -> [f64; 2] {
    let (blob, force) = (Blob::<D>::new(1.0), unit(Vector::from_fn(|axis| 1.0 - 0.7 * axis as f64)));
    let peak = norm(blob.project(Vector::ZERO, force));
    let divergence = |at: Point<D>| {
        let slope = |axis: usize| {
            [1.0, -1.0].map(|side| {
                blob.project(Vector::from_fn(|a| at[a] + if a == axis { side * 1e-5 } else { 0.0 }), force)[axis]
            })
        };
        (0..D).map(slope).map(|[ahead, behind]| (ahead - behind) / 2e-5).sum::<f64>().abs()
    };
    let dipole = |at: Point<D>| {
        let sphere = 2f64.powi(D as i32 - 1) * PI * norm(at).powi(D as i32);
        -1.0 / sphere * (force - (D as f64) * dot(unit(at), force) * unit(at))
    };
    // From just inside the rim, so that the polynomials have to meet the dipole there.
    let departure =
        largest(offsets(0.999, 1.0).chain(offsets(1.0, 3.0)).map(|at| norm(blob.project(at, force) - dipole(at))));
    [largest(offsets(0.0, 3.0).map(divergence)) / peak, departure / peak]
}

pub fn kernel(lab: &mut Lab) -> Result<()> {
    let (plane, space) = (kernel_errors::<2>(), kernel_errors::<3>());
    lab.own(
        "K of eq. 37 has no divergence",
        "differences over 1e-5 radii err by 1e-10 times a third derivative, which is below 1000",
    )
    .row("2D: largest divergence, over the peak", plane[0], ..1e-7)
    .row("3D: the same", space[0], ..1e-7);
    lab.own("Outside the blob it is a dipole", "from 0.999 radii on, the blob's density is below 1e-10 of the peak")
        .row("2D: largest departure, over the peak", plane[1], ..1e-10)
        .row("3D: the same", space[1], ..1e-10);
    Ok(())
}

/// One particle in a box with cells of side 1, and its projected force as a plain sum of K.
struct Reference<const D: usize> {
    fluid: Fluid<D>,
    particle: (Point<D>, Vector<D>),
    radius: f64,
    /// Each component on each of its faces.
    values: Vec<f64>,
}

impl<const D: usize> Reference<D> {
    /// A periodic box takes `shells` of images on each side. With none, the box has walls.
    fn new(cells: usize, shells: usize, radius: f64) -> Self {
        let (fluid, side) =
            (Fluid::on_grid(Grid { origin: Vector::ZERO, cells: [cells; D], h: 1.0 }, shells == 0), cells as f64);
        let place = Vector::from_fn(|axis| side / 2.0 + [0.77, -2.3, 0.4][axis]);
        let (force, blob) = (Vector::from_fn(|axis| [0.8, 0.6, -0.3][axis]), Blob::<D>::new(radius));
        let width = 2 * shells + 1;
        let shift = |image: usize| {
            Vector::from_fn(|axis| ((image / width.pow(axis as u32) % width) as f64 - shells as f64) * side)
        };
        let shifts: Vec<Vector<D>> = (0..width.pow(D as u32)).map(shift).collect();
        // Summed over growing cubes, the dipoles' mean is (1 − 1/D) f/V. That of a periodic projection is f/V.
        let mean = if shells == 0 { 0.0 } else { 1.0 / (D as f64 * side.powi(D as i32)) };
        let value = |(axis, index)| {
            let offset = fluid.mesh.position(Staggering::of_velocity::<D>(axis), index) - place;
            shifts.iter().map(|&shift| blob.project(offset + shift, force)[axis]).sum::<f64>() + mean * force[axis]
        };
        let values = Self::faces(&fluid).map(value).collect();
        Self { fluid, particle: (place, force), radius, values }
    }

    fn faces(fluid: &Fluid<D>) -> impl Iterator<Item = (usize, [usize; D])> {
        (0..D).flat_map(|axis| indices(fluid.mesh.cells()).map(move |index| (axis, index)))
    }

    fn peak(&self) -> f64 {
        largest(self.values.iter().map(|value| value.abs()))
    }

    /// The largest error of one of the solver's sums, over the peak.
    fn error(&mut self, sum: BlobSum, margin: f64) -> f64 {
        let spreading = Spreading { sum, radius: self.radius, margin, has_images: true };
        let ours = Projector::default().project(&mut self.fluid, spreading, &[self.particle]);
        let ours = Self::faces(&self.fluid).map(|(axis, index)| ours[axis][self.fluid.mesh.offset(index)]);
        largest(ours.zip(&self.values).map(|(ours, exact)| (ours - exact).abs())) / self.peak()
    }

    /// The local sum drops the truncation error of the grid's Laplacian of K beyond r = ε + C h. That is worth
    /// h²/12 times the second derivatives of the dipole there, along two axes.
    fn truncation(&self, margin: f64) -> f64 {
        let (reach, dimension) = (self.radius + margin, D as f64);
        let dipole = (dimension - 1.0) * norm(self.particle.1) / (2f64.powi(D as i32 - 1) * PI * reach.powi(D as i32));
        dimension * (dimension + 1.0) / (6.0 * reach * reach) * dipole / self.peak()
    }
}

pub fn forms(lab: &mut Lab) -> Result<()> {
    let (mut walled, mut space) = (Reference::<2>::new(256, 0, 4.0), Reference::<3>::new(32, 3, 4.0));
    let mut periodic = [8.0, 4.0, 2.0].map(|radius| Reference::<2>::new(128, 6, radius));
    let local = [2.0, 4.0, 8.0].map(|margin| walled.error(BlobSum::Local, margin));
    lab.claim("The local sum is a reasonable approximation \"if C is large enough\"", "eq. 16").row(
        "least gain from doubling C, 2 to 8, between walls, ε = 4h",
        smallest(local.windows(2).map(|pair| pair[0] / pair[1])),
        1.0..,
    );
    let [_, plane, _] = &mut periodic;
    let (plane_bound, space_bound) = (plane.truncation(4.0), space.truncation(4.0));
    lab.own(
        "The solver's sums give the reference, with ε = 4h and C = 4",
        "the truncation error of the Laplacian of K at ε + Ch",
    )
    .row("blob-local between walls", local[1], ..walled.truncation(4.0))
    .row("blob-local on a periodic 128², against 13² images", plane.error(BlobSum::Local, 4.0), ..plane_bound)
    .row("blob-direct there", plane.error(BlobSum::Direct, 4.0), ..plane_bound)
    .row("blob-local on a periodic 32³, against 7³ images", space.error(BlobSum::Local, 4.0), ..space_bound)
    .row("blob-direct there, in 3D", space.error(BlobSum::Direct, 4.0), ..space_bound);

    let [sampled, corrected] = [BlobSum::Grid, BlobSum::Local]
        .map(|sum| periodic.each_mut().map(|reference| [reference.radius, reference.error(sum, 4.0)]));
    let claim = lab.claim("Sampling and then projecting is \"problematic from an accuracy standpoint\"", "eq. 6");
    for ([radius, sampled], [_, corrected]) in sampled.into_iter().zip(corrected) {
        claim.row(format!("blob-grid's error over blob-local's, ε = {radius}h"), sampled / corrected, 1.0..);
    }
    lab.own("Its error grows as the blob shrinks", "second differences err as (h/ε)²").row(
        "order of blob-grid's error, ε = 8h to 4h",
        (sampled[1][1] / sampled[0][1]).log2(),
        order(2.0),
    );
    let axes = [Axis::Log("blob radius / h"), Axis::Log("over the peak")];
    let mut figure = Figure::new("blob-forms", "Difference from the sum over images", axes);
    figure.add("blob-grid", sampled);
    figure.add("blob-local, C = 4", corrected);
    lab.figures.push(figure);

    // A particle three cells from the floor pushes down and along it.
    let [with_images, without] = [true, false].map(|has_images| {
        let spreading = Spreading { sum: BlobSum::Local, radius: 4.0, margin: 4.0, has_images };
        let force =
            Projector::default().project(&mut walled.fluid, spreading, &[(Vector([128.0, 3.0]), Vector([0.6, -0.8]))]);
        largest((0..256).map(|i| force[1][walled.fluid.mesh.offset([i + GHOSTS, GHOSTS])].abs()))
    });
    lab.claim("Image particles \"better approximate the no-normal-flow boundary condition\"", "section 3").row(
        "peak force across a wall three cells away, with them over without",
        with_images / without,
        ..1.0,
    );
    Ok(())
}

pub fn coupling(lab: &mut Lab) -> Result<()> {
    let flat = "domain.cells=[48,48]; body.0.particles=60; body.0.mass=1e-3; body.0.velocity=[1,0.4]; time.end=0.25";
    let solid = "domain.cells=[20,20,20]; domain.size=[1,1,1]; body.0.center=[0.5,0.5,0.5]; body.0.particles=60; body.0.mass=1e-3; body.0.velocity=[1,0.4,0]; time.end=0.1";
    let mut drifts = Vec::new();
    for (scene, setup) in [("particles", flat), ("particle-ring", solid)] {
        for scheme in ["blob-grid", "blob-direct", "blob-local"] {
            let summary = lab.finish(scene, &format!("{setup}; coupling.scheme={scheme}"), Simulation::summary)?;
            drifts.extend([1.0, 0.4].into_iter().enumerate().map(|(axis, start)| {
                ((summary.momentum[axis] + 0.06 * summary.bodies[0].velocity[axis]) / (0.06 * start) - 1.0).abs()
            }));
        }
    }
    lab.own("Fluid and particles together keep their momentum", "round-off").row(
        "largest relative change, three forms, 2D and 3D",
        largest(drifts),
        ..ROUND_OFF,
    );

    let light = "domain.cells=[32,32]; fluid.velocity=[1,0]; body.0.particles=1; body.0.mass=1e-12; body.0.velocity=[0,0]; time.step=0.002; time.end=0.3";
    let slip = lab.finish("particles", light, |run| 1.0 - run.summary().bodies[0].velocity[0])?;
    lab.own("A light particle relaxes to the stream at its drag rate k", "second order, (kΔt)²").row(
        "relative error of the rate up to t = 0.3",
        (-slip.ln() / 0.3 / 10.0 - 1.0).abs(),
        ..0.02 * 0.02,
    );

    let mut orders = Vec::new();
    for (name, boundary) in [("periodic", "periodic"), ("between walls", "wall")] {
        let mut ends = Vec::new();
        for steps in [40, 80, 160] {
            let changes = format!("{flat}; domain.boundary={boundary}; time.step={}", 0.25 / f64::from(steps));
            ends.push(lab.finish("particles", &changes, |run| {
                let points = run.snapshot_of(&Request::default()).clouds.remove(0).points;
                [
                    run.velocity_at(&(0..48).map(|i| Vector([f64::from(i) / 48.0, 0.52, 0.0])).collect::<Vec<_>>()),
                    points,
                ]
            })?);
        }
        for (part, what) in ["fluid velocity", "particle position"].into_iter().enumerate() {
            let change =
                |run: usize| largest(ends[run][part].iter().zip(&ends[run + 1][part]).map(|(&a, &b)| norm(a - b)));
            orders.push((
                format!("order in Δt of the {what}, maximum norm at t = 0.25, {name}"),
                (change(0) / change(1)).log2(),
            ));
        }
    }
    let claim = lab.claim("The advance is \"formally second-order in time\"", "section 2");
    for (measure, ours) in orders {
        claim.row(measure, ours, order(2.0));
    }
    Ok(())
}
