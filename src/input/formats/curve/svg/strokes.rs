//! Outlines that are drawn as separate strokes, as CAD programs export them.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::subpath::GAP;
use super::{LeftOut, Polygon};
use crate::input::crossing::extent;
use crate::input::formats::curve::check;
use crate::numerics::vector::Point;

/// The simple closed curves that `strokes` make end to end. Each starts as its first stroke does.
pub fn loops(strokes: &[Vec<Point<2>>], left_out: &mut LeftOut) -> Vec<Polygon> {
    let partners = partners(strokes);
    let mut is_visited = vec![false; strokes.len()];
    let mut loops = Vec::new();
    for first in 0..strokes.len() {
        if is_visited[first] {
            continue;
        }
        let mut polygon = Polygon::new();
        let mut entry = Some(2 * first);
        while let Some(end) = entry
            && !std::mem::replace(&mut is_visited[end / 2], true)
        {
            let stroke = &strokes[end / 2];
            // The next stroke begins with this one's last point.
            if end % 2 == 0 {
                polygon.extend(&stroke[..stroke.len() - 1]);
            } else {
                polygon.extend(stroke[1..].iter().rev());
            }
            entry = partners[end ^ 1];
        }
        if entry == Some(2 * first) && polygon.len() >= 3 && check(&polygon, "").is_ok() {
            loops.push(polygon);
        } else {
            left_out.insert("open lines");
        }
    }
    loops
}

/// For each end, the end that meets it, if just one does. Stroke k begins at end 2k and stops at end 2k + 1.
fn partners(strokes: &[Vec<Point<2>>]) -> Vec<Option<usize>> {
    let ends: Vec<_> = strokes.iter().flat_map(|stroke| [stroke[0], stroke[stroke.len() - 1]]).collect();
    if ends.is_empty() {
        return Vec::new();
    }
    let reach = GAP * extent(&strokes.concat());
    let tree = RTree::bulk_load(ends.iter().zip(0..).map(|(end, index)| GeomWithData::new(end.0, index)).collect());
    let partner = |end: usize| {
        let near = tree.locate_within_distance(ends[end].0, reach * reach).map(|found| found.data);
        let mut others = near.filter(|other: &usize| other / 2 != end / 2);
        match [others.next(), others.next()] {
            [only, None] => only,
            _ => None,
        }
    };
    (0..ends.len()).map(partner).collect()
}
