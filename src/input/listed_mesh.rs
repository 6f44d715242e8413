//! A surface that a scene lists point by point. Its markers keep their numbers, so links can name them.

use std::collections::HashMap;

use super::closed_surface::ClosedSurface;
use super::placement::Placement;
use super::reader::{Node, Read};
use super::setting::MAX_MARKERS;
use crate::numerics::geometry::Triangle;
use crate::numerics::geometry::manifold::{Defect, Manifold};
use crate::numerics::vector::Point;
use crate::text::tuple;

/// The surface of `triangles`, turned outward, or why they make none.
pub fn closed(points: &[Point<3>], triangles: &[Triangle]) -> Result<Manifold, String> {
    let loose: Vec<_> = triangles.iter().map(|corners| corners.map(|corner| points[corner as usize])).collect();
    let mesh = Manifold::new(&loose).map_err(|(_, defect)| match defect {
        Defect::Empty => "there is no triangle".to_owned(),
        Defect::Open(_, [place, _]) => format!("the surface is open at {}", tuple(&place)),
        Defect::Branched(_, [place, _]) | Defect::Pinched(place) => {
            format!("the surface branches at {}", tuple(&place))
        }
        Defect::OneSided | Defect::Flat => "the surface has no inside".to_owned(),
    })?;
    if mesh.points.len() != points.len() {
        return Err("some points are on no triangle, or in the same place".to_owned());
    }
    let bits = |point: &Point<3>| point.map(|x| (x + 0.0).to_bits());
    let numbers: HashMap<_, u32> = points.iter().map(bits).zip(0..).collect();
    let renumbered = |corners: &Triangle| corners.map(|corner| numbers[&bits(&mesh.points[corner as usize])]);
    Ok(Manifold { points: points.to_vec(), triangles: mesh.triangles.iter().map(renumbered).collect() })
}

pub fn read(node: &Node) -> Read<ClosedSurface> {
    if let Some(other) = [node.get("file"), node.get("remesh")].into_iter().find(Node::exists) {
        return Err(other.fault("`points` is given too. Keep one of the two"));
    }
    let points = node.get("points").points(3, MAX_MARKERS)?;
    let table = node.get("triangles");
    let triangle = |(index, corners): (usize, Point<3>)| match corners
        .iter()
        .find(|corner| corner.fract() != 0.0 || !(0.0..points.len() as f64).contains(corner))
    {
        Some(corner) => Err(table.entry(index).fault(format!("there is no point {corner}. Count them from 0"))),
        None => Ok(corners.map(|corner| corner as u32)),
    };
    let triangles =
        table.points(3, 2 * MAX_MARKERS)?.into_iter().enumerate().map(triangle).collect::<Read<Vec<_>>>()?;
    let mesh =
        closed(&points, &triangles).map_err(|why| table.fault(format!("{why}. Make them one closed surface")))?;
    Ok(ClosedSurface::Listed(mesh.into(), Placement::read(node, &points)?))
}
