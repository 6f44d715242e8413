//! The scene that is made around a curve or a surface that is opened by itself.

use std::collections::HashMap;
use std::path::Path;

use toml::Value;

use crate::error::{Error, Result};
use crate::host::files;
use crate::immersed::membrane::per_edge;
use crate::input::attachments::Attachments;
use crate::input::formats::curve::Drawing;
use crate::numerics::geometry::{Shell, Topology, curve, surface};
use crate::numerics::vector::{Point, bounds, dot, resized};
use crate::scene::Scene;
use crate::text::number;

/// A scene in which the shape of a file, scaled to fit a unit box, relaxes under IBMAC and under DFIB.
pub(super) fn around(path: &Path, dimension: usize) -> Result<Scene> {
    let name = path.file_name().and_then(|name| name.to_str());
    let name = name.ok_or_else(|| Error::reading(path, "its name is not Unicode. Rename it"))?;
    let attachments = Attachments::of_import(files::folder_of(path), vec![path.to_owned()]);
    let file = attachments.get(name)?;
    let [low, high] =
        if dimension == 2 { bounds(&file.drawing()?.points).map(resized) } else { bounds(&file.mesh()?.points) };
    let scale = number(0.6 / (high - low).into_iter().fold(1e-100, f64::max));
    let list = |entry: &str| format!("[{}]", vec![entry; dimension].join(", "));
    let (cells, usual_step, stiffness) = if dimension == 2 { (64, 1e-3, 2.0) } else { (32, 2e-3, 5.0) };
    let h = 1.0 / f64::from(cells);
    let name = Value::from(name);
    let size = list("1");
    let cells = list(&cells.to_string());
    let center = if dimension == 2 { center_of(&*file.drawing()?, scale.parse().unwrap_or(1.0)) } else { list("0.5") };
    let remesh = if dimension == 2 { "" } else { "remesh = \"even\"\n" };
    // The slice stands behind the surface, and hides none of it.
    let view = if dimension == 2 { "zoom = 1.2" } else { "zoom = 1.5\nslices = { y = 0.85 }" };
    let text = |step: f64| {
        format!(
            r#"version = 1
title = {name}
description = "The shape is scaled to fit the box, and pulled taut. Any change of its size is error."
compare = [{{ "coupling.scheme" = "ibmac" }}, {{ "coupling.scheme" = "dfib" }}]

[domain]
size = {size}
cells = {cells}

[fluid]
viscosity = 0.05

[time]
step = {step}
end = 2

[coupling]
kernel = "bspline4"

[[body]]
file = {name}
center = {center}
scale = {scale}
{remesh}stiffness = {stiffness}

[view]
{view}
"#
        )
    };
    let with_step = |step| Scene::made_from(&path.display().to_string(), &text(step), attachments.clone());
    let scene = with_step(usual_step)?;
    let shells: Vec<Shell<3>> = scene.config.setup.bodies.iter().map(|body| body.geometry.build().0).collect();
    let stable = stable_step(&shells, stiffness, h, dimension);
    if stable >= usual_step { Ok(scene) } else { with_step(rounded_down(stable)) }
}

/// The `center` that puts what a drawing shows in the middle of the box. With several bodies, that key places the
/// middle of all the file's outlines, hidden ones included.
fn center_of(drawing: &Drawing, scale: f64) -> String {
    let middle = |points: &[Point<2>]| 0.5 * bounds(points).into_iter().sum::<Point<2>>();
    let offset = match &drawing.outlines {
        Ok(outlines) if outlines.shown.len() > 1 => middle(&outlines.polygons.concat()) - middle(&drawing.points),
        _ => Point::ZERO,
    };
    format!("{:?}", offset.map(|part| 0.5 + scale * part))
}

/// A stable step for membranes of springs in a fluid of unit density, on a grid of spacing `h`.
///
/// Springs of constant k and length l stiffen the fluid around them to a modulus Σ k l² per volume. Its square
/// root is the speed of elastic waves, and a bound on that of the flow. It is taken over blocks of two cells,
/// where it is greatest: in a long curve, or where sheets lie close together. One flat sheet goes unstable when
/// such a wave crosses a little over two cells in a step.
fn stable_step(shells: &[Shell<3>], stiffness: f64, h: f64, dimension: usize) -> f64 {
    let mut blocks: HashMap<[i64; 3], f64> = HashMap::new();
    for Shell { points, topology } in shells {
        let (constant, edges): (f64, Vec<_>) = match topology {
            Topology::Mesh(triangles) => (stiffness, surface::edges(triangles).collect()),
            _ => (per_edge(stiffness, points.len()), curve::edges(points.len()).collect()),
        };
        for (from, to) in edges {
            let edge = points[to] - points[from];
            let block = points[from].map(|x| (x / (2.0 * h)).floor() as i64);
            *blocks.entry(block).or_default() += constant * dot(edge, edge);
        }
    }
    let modulus = blocks.into_values().fold(0.0, f64::max) / (2.0 * h).powi(dimension as i32);
    1.25 * h / modulus.sqrt()
}

/// Rounds `value` down to one significant digit.
fn rounded_down(value: f64) -> f64 {
    let per_unit = 10f64.powi(-value.log10().floor() as i32);
    (value * per_unit).floor() / per_unit
}
