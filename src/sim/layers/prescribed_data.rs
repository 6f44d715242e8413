//! Evaluates a scene's expressions at a given time, for the curves, boundary values and sources that the solvers take.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::input::expr::Expr;
use crate::numerics::elliptic::Unbounded;
use crate::numerics::grid::Grid;
use crate::numerics::vector::{Point, Vector};
use crate::scene::scheme::CurveSides;
use crate::scene::setup::Setup;
use crate::solver::layers::keys::{Problem, TIME, Wetted};
use crate::solver::layers::{Conditions, DirichletData, Field, GeometryError, Interface, Site, TwoSided, Walls};
use crate::text::number;

/// A cache of the last interface, velocity and source. Data that do not change are built once, and keep their `Arc`.
/// The solvers compare the interface's pointer to decide whether to factor the Schur complement again.
#[derive(Clone)]
pub struct PrescribedData {
    pub grid: Grid<2>,
    /// The Poisson solver for fields at the centres.
    pub solver: Unbounded,
    interface: Option<Arc<Interface>>,
    velocity: Option<Arc<[Field; 2]>>,
    source: Option<Arc<Field>>,
    /// The error for the first value that was not finite.
    /// Zero replaces such values, so that a picture can still be drawn.
    fault: Option<Error>,
}

pub fn refusal(flaw: GeometryError, time: f64) -> Error {
    Error::Input(format!("body.{}: at t = {}, {flaw}", flaw.body(), number(time)))
}

impl PrescribedData {
    pub fn new(grid: Grid<2>) -> Self {
        let solver = Unbounded::new(grid.cells, grid.h);
        Self { grid, solver, interface: None, velocity: None, source: None, fault: None }
    }

    /// Clears the cached velocity, source and error, which a change of settings may have made stale.
    pub fn forget(&mut self) {
        self.velocity = None;
        self.source = None;
        self.fault = None;
    }

    /// Refuses the data made since the last call, if any of it was not finite.
    pub fn check(&mut self) -> Result<()> {
        let Some(fault) = self.fault.take() else { return Ok(()) };
        self.forget();
        Err(fault)
    }

    /// Gives `value` if it is finite. Otherwise records an error that names `key`, and gives zero.
    fn finite(&mut self, value: f64, time: f64, key: impl FnOnce() -> String) -> f64 {
        if !value.is_finite() && self.fault.is_none() {
            let message = format!("{}: it is not finite at t = {}. Make it finite until time.end", key(), number(time));
            self.fault = Some(Error::Input(message));
        }
        if value.is_finite() { value } else { 0.0 }
    }

    /// Samples `expr` on the grid. `sites` says whether the samples lie at nodes or centres, along x and along y.
    pub fn sample(&mut self, key: &str, expr: &Expr, sites: [Site; 2], time: f64) -> Field {
        let grid = self.grid;
        Field::from_shape_fn([0, 1].map(|axis| sites[axis].shape(&grid)[axis]), |index| {
            let [x, y] = [0, 1].map(|axis| sites[axis].position(&grid, index.into())[axis]);
            self.finite(expr.at(&[x, y, time]), time, || key.to_owned())
        })
    }

    pub fn interface(&mut self, setup: &Setup, time: f64) -> Result<Arc<Interface>> {
        let curves = setup.curves_at(time);
        let kernel = setup.method.kernel.expect("layers have a kernel");
        if let Some(known) = self.interface.as_ref().filter(|known| known.kernel == kernel && known.curves == curves) {
            return Ok(known.clone());
        }
        if let Some(body) = curves.iter().position(|curve| !curve.points[0].iter().all(|x| x.is_finite())) {
            self.finite(f64::NAN, time, || format!("the path or angle of body.{body}"));
            self.check()?;
        }
        let interface = Interface::new(self.grid, kernel, curves).map_err(|flaw| refusal(flaw, time))?;
        self.source = None;
        Ok(self.interface.insert(Arc::new(interface)).clone())
    }

    /// The data of a scalar problem.
    pub fn conditions(&mut self, setup: &Setup, problem: &Problem, time: f64) -> Result<Conditions> {
        let interface = self.interface(setup, time)?;
        let mut values = Vec::new();
        for (body, (settings, curve)) in setup.interfaces().zip(&interface.curves).enumerate() {
            for &Vector([x, y]) in &curve.points {
                let TwoSided { inside, outside } = settings.values.map(|value| value.at(&[x, y, time]));
                let inside = self.finite(inside, time, || format!("body.{body}.inside"));
                let outside = self.finite(outside, time, || format!("body.{body}.outside"));
                // Without layers (the scheme `ibpm`) there is no jump, so both sides take the wetted side's value.
                let shared = match settings.wetted {
                    _ if setup.method.scheme.for_layers() == Some(CurveSides::Separate) => None,
                    Wetted::Inside => Some(inside),
                    Wetted::Outside => Some(outside),
                    Wetted::Both => Some((inside + outside) / 2.0),
                };
                values.push(TwoSided {
                    inside: Vector([shared.unwrap_or(inside)]),
                    outside: Vector([shared.unwrap_or(outside)]),
                });
            }
        }
        if let Problem::Poisson { sources } | Problem::Transport { sources, .. } = problem {
            self.update_source(sources, &interface, time);
        }
        if let Problem::Transport { velocity: Some(velocity), .. } = problem
            && let [u, v] = &velocity[..]
            && (self.velocity.is_none() || u.uses(TIME) || v.uses(TIME))
        {
            let components = [(u, [Site::Node, Site::Centre]), (v, [Site::Centre, Site::Node])];
            self.velocity =
                Some(Arc::new(components.map(|(part, sites)| self.sample("scalar.velocity", part, sites, time))));
        }
        Ok(Conditions {
            boundary: DirichletData::new(interface, values),
            velocity: self.velocity.clone(),
            source: self.source.clone(),
        })
    }

    /// Computes the masked source H⁻ q⁻ + H⁺ q⁺, unless it is zero or the cached one still holds.
    fn update_source(&mut self, TwoSided { inside, outside }: &TwoSided<Expr>, interface: &Interface, time: f64) {
        let is_known = self.source.is_some() && !inside.uses(TIME) && !outside.uses(TIME);
        if is_known || [inside, outside].iter().all(|source| source.as_constant() == Some(0.0)) {
            return;
        }
        let inside = self.sample("scalar.source_inside", inside, [Site::Centre; 2], time);
        let outside = self.sample("scalar.source_outside", outside, [Site::Centre; 2], time);
        self.source = Some(Arc::new(interface.mask(&mut self.solver) * (inside - &outside) + outside));
    }

    /// The boundary conditions of a flow. The scheme `layers` holds a side that is not wetted at rest.
    /// The scheme `ibpm` allows no jump, so both sides move with the wall.
    pub fn walls(&mut self, setup: &Setup, free_stream: &[Expr], time: f64) -> Result<Walls> {
        let interface = self.interface(setup, time)?;
        let mut velocities = Vec::new();
        let mut values = Vec::new();
        for (body, (settings, curve)) in setup.interfaces().zip(&interface.curves).enumerate() {
            let motion = settings.motion.velocity(time, setup.step);
            for arm in curve.arms() {
                let wall = Vector(
                    motion.at(arm).map(|part| self.finite(part, time, || format!("the velocity of body.{body}"))),
                );
                let unless = |dry: Wetted| -> Point<2> {
                    if settings.wetted == dry && setup.method.scheme.for_layers() == Some(CurveSides::Separate) {
                        Vector::ZERO
                    } else {
                        wall
                    }
                };
                values.push(TwoSided { inside: unless(Wetted::Outside), outside: unless(Wetted::Inside) });
                velocities.push(wall);
            }
        }
        let free_stream =
            Vector::from_fn(|axis| self.finite(free_stream[axis].at(&[time]), time, || "fluid.free_stream".to_owned()));
        Ok(Walls { boundary: DirichletData::new(interface, values), velocities, free_stream })
    }
}
