//! The settings of membranes, and of the periodic solver.

use crate::body::Law;
use crate::kernel::{Kernel, Scheme};
use crate::method::membrane::{Advection, Method, Stepper};
use crate::scene::expr::{Expr, Variable};
use crate::scene::reader::{Node, Read};
use crate::scene::setup;

/// What makes a body a membrane.
#[derive(Clone, Debug, PartialEq)]
pub struct Skin {
    pub law: Law,
    /// A function of time.
    pub stiffness: Expr,
    /// The Fourier mode of the radius whose amplitude is reported.
    pub mode: usize,
}

impl Skin {
    pub(super) fn read(node: &Node) -> Read<Self> {
        node.get("stiffness").show_default(&1);
        let stiffness = node.get("stiffness").or(Expr::constant(1.0), |node| node.expr(&[Variable::T]))?;
        node.get("stiffness").check(stiffness.at(&[0.0]))?;
        Ok(Self {
            law: node.get("force").or_shown(Law::Springs, Node::choice)?,
            stiffness,
            mode: node.get("mode").or(2, Node::count)?,
        })
    }
}

pub(super) fn read<'a>(
    section: &impl Fn(&str) -> Node<'a>,
    (scheme, kernel): (Scheme, Kernel),
    common: &setup::Method,
) -> Read<Method> {
    Ok(Method {
        scheme,
        kernel,
        advection: section("coupling").get("advection").or_shown(Advection::Average, Node::choice)?,
        stepper: section("time").get("stepper").or_shown(Stepper::Ab2, Node::choice)?,
        density: common.density,
        viscosity: common.viscosity,
    })
}
