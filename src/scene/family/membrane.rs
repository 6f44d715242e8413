//! The settings of membranes, and of the periodic solver.

use std::sync::Arc;

use super::Role;
use super::walled::check_inside;
use crate::body::Law;
use crate::body::links::Links;
use crate::body::network::Network;
use crate::kernel::{Kernel, Scheme};
use crate::method::membrane::{Advection, Method, Stepper};
use crate::scene::expr::{Expr, Variable};
use crate::scene::form::listed_points;
use crate::scene::links;
use crate::scene::reader::{Node, Read};
use crate::scene::setup::{self, Body, Domain};
use crate::scene::shape::{Geometry, ShapeName};

/// What makes a body a membrane.
#[derive(Clone, Debug, PartialEq)]
pub struct Skin {
    pub law: Law,
    /// A function of time.
    pub stiffness: Expr,
    /// The Fourier mode of the radius whose amplitude is reported.
    pub mode: usize,
    pub links: Arc<Links>,
}

/// Whether a body's keys show that it is meant as a membrane.
pub(super) fn is_skin(node: &Node) -> bool {
    ["stiffness", "force"].iter().chain(&links::KEYS).any(|key| node.get(key).exists())
}

pub(super) fn read_body(node: &Node, domain: &Domain) -> Read<Body> {
    node.get("stiffness").show_default(&1);
    let stiffness = node.get("stiffness").or(Expr::constant(1.0), |node| node.expr(&[Variable::T]))?;
    node.get("stiffness").check(stiffness.at(&[0.0]))?;
    let mut skin = Skin { law: Law::Springs, stiffness, mode: 2, links: Arc::default() };
    let geometry = if ShapeName::read(node, domain.dimension)? == ShapeName::Network {
        let network;
        (network, skin.links) = read_network(node, domain)?;
        Geometry::Network(network.into())
    } else {
        let geometry = Geometry::read(node, domain, None)?;
        if let Geometry::Curve { outline, .. } = &geometry {
            check_inside(node, domain, outline.corners())?;
        }
        skin.law = node.get("force").or_shown(skin.law, Node::choice)?;
        skin.mode = node.get("mode").or(skin.mode, Node::count)?;
        skin.links = links::read(node, geometry.marker_count(), domain.dimension)?.into();
        geometry
    };
    Ok(Body { geometry, role: Role::Membrane(skin) })
}

fn read_network(node: &Node, domain: &Domain) -> Read<(Network, Arc<Links>)> {
    let (points, source) = listed_points(node)?;
    if points.is_empty() {
        return Err(source.fault("a network needs a marker. Add one, such as [0.5, 0.5]"));
    }
    check_inside(node, domain, points.iter().copied())?;
    let links = links::read(node, points.len(), 2)?;
    let network = Network::new(points, &links, domain.periods(), domain.h / 2.0);
    match links.pores.iter().find(|pore| pore.stencil.is_none() && network.lone.binary_search(&pore.marker).is_ok()) {
        Some(pore) => Err(node.get("pores").fault(format!(
            "marker {} is on no spring or beam, so it has no normal. Link it, or give its row a stencil",
            pore.marker
        ))),
        None => Ok((network, links.into())),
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
