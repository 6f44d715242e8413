//! The triangles of a surface, from the springs along their edges.

use std::collections::{BTreeSet, HashMap};

use crate::numerics::geometry::Triangle;

fn sides([a, b, c]: Triangle) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [a, c]]
}

/// The faces among the triples of markers that `edges` join to each other. They face any way.
///
/// On a closed surface each edge has two faces. So a triple with an edge that no other shares is a brace, and one
/// whose every edge has two others goes round a neck.
pub fn of(markers: usize, edges: impl Iterator<Item = [usize; 2]>) -> Vec<Triangle> {
    let mut higher = vec![BTreeSet::new(); markers];
    edges.filter(|[a, b]| a != b).for_each(|[a, b]| _ = higher[a.min(b)].insert(a.max(b) as u32));
    let mut triangles = Vec::new();
    for (others, a) in higher.iter().zip(0..) {
        for &b in others {
            triangles.extend(others.intersection(&higher[b as usize]).map(|&c| [a, b, c]));
        }
    }
    for is_no_face in [|uses: [usize; 3]| uses.contains(&1), |uses: [usize; 3]| uses.iter().all(|&count| count > 2)] {
        let mut uses = HashMap::new();
        triangles.iter().copied().flat_map(sides).for_each(|side| *uses.entry(side).or_insert(0) += 1);
        triangles.retain(|&triangle| !is_no_face(sides(triangle).map(|side| uses[&side])));
    }
    triangles
}
