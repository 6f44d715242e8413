//! The physical problem that a scene describes, checked and with its expressions compiled.

use toml::Table;

use super::expr::{Expr, Scope, Variable, is_free_name};
use super::reader::{Fault, Node, Read};
use super::settings::MAX_CELLS;
use super::shape::Geometry;
pub use super::shape::ShapeName;
use crate::body::Law;
use crate::kernel::{Kernel, Scheme};
use crate::method::membrane::{Advection, Method, Stepper};
use crate::text::number;
use crate::vector::Point;

#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// `h` and the parameters.
    pub scope: Scope,
    pub domain: Domain,
    /// The initial velocity, a function of x, y and z for each axis; empty for a fluid at rest.
    pub velocity: Vec<Expr>,
    pub method: Method,
    pub step: f64,
    pub end: f64,
    pub bodies: Vec<Body>,
    pub tracers: Vec<Scatter>,
    pub probes: Vec<Point<3>>,
}

/// A box of square cells. In 2D the third axis has one cell and no extent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    pub dimension: usize,
    pub origin: Point<3>,
    pub size: Point<3>,
    pub cells: [usize; 3],
    pub h: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    pub geometry: Geometry,
    pub law: Law,
    /// A function of time.
    pub stiffness: Expr,
    /// The Fourier mode of the radius whose amplitude is reported.
    pub mode: usize,
}

/// Tracers spread evenly through the box, or through a ball with this centre and radius.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scatter {
    pub count: usize,
    pub patch: Option<(Point<3>, f64)>,
}

impl Setup {
    pub(super) fn read(table: &Table) -> Read<Self> {
        // The domain may use parameters, and other parameters may use its `h`.
        let mut scope = Scope::new();
        let unresolved = resolve_parameters(table, &mut scope);
        let domain = Domain::read(&Node::new("domain", table.get("domain"), &scope));
        let domain = domain.map_err(|fault| match unresolved {
            Err(cause) if fault.message.contains("is not known here") => cause,
            _ => fault,
        })?;
        scope.insert("h".to_owned(), domain.h);
        resolve_parameters(table, &mut scope)?;

        let section = |name| Node::new(name, table.get(name), &scope);
        let (fluid, time, dimension) = (section("fluid"), section("time"), domain.dimension);
        let space = &[Variable::X, Variable::Y, Variable::Z][..dimension];
        Ok(Self {
            velocity: fluid.get("velocity").or(Vec::new(), |list| list.per_axis(dimension, |u| u.expr(space)))?,
            method: read_method(&fluid, &time, &section("coupling"))?,
            step: time.get("step").number()?,
            end: time.get("end").number()?,
            bodies: section("body").each(|body| Body::read(body, &domain))?,
            tracers: section("tracers").each(|group| Scatter::read(group, dimension))?,
            probes: section("probe").each(|probe| probe.get("at").point(dimension))?,
            domain,
            scope,
        })
    }
}

/// Adds to `scope` every parameter that it can, in whatever order they depend on each other.
fn resolve_parameters(table: &Table, scope: &mut Scope) -> Read<()> {
    let Some(parameters) = table.get("parameters").and_then(|value| value.as_table()) else { return Ok(()) };
    loop {
        let (known, mut outcome) = (scope.len(), Ok(()));
        for (name, value) in parameters {
            let key = format!("parameters.{name}");
            if !is_free_name(name) {
                return Err(Fault::at(&key, "this name is taken, or is not made of letters, digits and _. Rename it"));
            }
            match Node::new(&key, Some(value), scope).number() {
                Ok(value) => drop(scope.insert(name.clone(), value)),
                Err(fault) => outcome = outcome.and(Err(fault)),
            }
        }
        if outcome.is_ok() || scope.len() == known {
            return outcome;
        }
    }
}

fn read_method(fluid: &Node, time: &Node, coupling: &Node) -> Read<Method> {
    let scheme = coupling.get("scheme").or(Scheme::Dfib, Node::choice)?;
    let kernel = coupling.get("kernel").or(scheme.usual_kernel(), Node::choice::<Kernel>)?;
    if let Some(reason) = scheme.refuses(kernel) {
        return Err(coupling.get("kernel").fault(reason));
    }
    Ok(Method {
        scheme,
        kernel,
        advection: coupling.get("advection").or(Advection::Average, Node::choice)?,
        stepper: time.get("stepper").or(Stepper::Ab2, Node::choice)?,
        density: fluid.get("density").or(1.0, Node::number)?,
        viscosity: fluid.get("viscosity").number()?,
    })
}

impl Domain {
    fn read(node: &Node) -> Read<Self> {
        node.get("boundary").optional(Node::choice::<String>)?;
        let size = node.get("size");
        let dimension = if size.each(|_| Ok(()))?.len() >= 3 { 3 } else { 2 };
        let size = size.point(dimension)?;
        let cells = node.get("cells").per_axis(dimension, Node::count)?;
        if cells.iter().map(|&count| count as f64).product::<f64>() > MAX_CELLS as f64 {
            return Err(node
                .get("cells")
                .fault(format!("the grid is too large. Use at most {MAX_CELLS} cells in all")));
        }
        let h = size[0] / cells[0] as f64;
        if let Some(axis) = (1..dimension).find(|&axis| (size[axis] / cells[axis] as f64 / h - 1.0).abs() > 1e-9) {
            return Err(node.get("cells").fault(format!(
                "cells must be square, but these are {} by {}. Keep domain.cells in proportion to domain.size",
                number(h),
                number(size[axis] / cells[axis] as f64),
            )));
        }
        let origin = node.get("origin").or([0.0; 3], |origin| origin.point(dimension))?;
        Ok(Self { dimension, origin, size, cells: std::array::from_fn(|axis| *cells.get(axis).unwrap_or(&1)), h })
    }

    pub fn center(&self) -> Point<3> {
        crate::vector::add_scaled(self.origin, 0.5, self.size)
    }
}

impl Body {
    fn read(node: &Node, domain: &Domain) -> Read<Self> {
        let geometry = Geometry::read(node, domain)?;
        let stiffness = node.get("stiffness").or(Expr::constant(1.0), |node| node.expr(&[Variable::T]))?;
        node.get("stiffness").check(stiffness.at(&[0.0]))?;
        Ok(Self {
            geometry,
            law: node.get("force").or(Law::Springs, Node::choice)?,
            stiffness,
            mode: node.get("mode").or(2, Node::count)?,
        })
    }
}

impl Scatter {
    fn read(node: &Node, dimension: usize) -> Read<Self> {
        let (center, radius) = (node.get("center"), node.get("radius"));
        let is_patch = center.exists() || radius.exists();
        let patch = if is_patch { Some((center.point(dimension)?, radius.number()?)) } else { None };
        Ok(Self { count: node.get("count").count()?, patch })
    }
}
