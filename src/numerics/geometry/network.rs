//! The shape that links give to a list of markers in 2D: its closed loops of springs, and the lines that draw it.

use std::collections::BTreeSet;

use super::curve;
use super::links::Links;
use crate::numerics::vector::{Point, Vector, nearest_image, resized};

#[derive(Debug, PartialEq)]
pub struct Network {
    pub start: Vec<Point<2>>,
    /// The periods of the box, as [`nearest_image`] takes them.
    pub period: Point<2>,
    /// The closed loops, anticlockwise at the start and in order of their lowest marker. No loop repeats its first
    /// marker.
    pub loops: Vec<Chain>,
    /// The other links, end to end.
    pub strands: Vec<Chain>,
    /// Links that stiffen a line and are not part of one.
    pub braces: Vec<Chain>,
    /// The markers that are on no loop or strand.
    pub lone: Vec<usize>,
    /// The length that each lone marker stands for.
    share: f64,
}

/// Markers in a row, each with the periods that put it beside the one before.
#[derive(Debug, PartialEq)]
pub struct Chain(pub Vec<(usize, Point<2>)>);

/// For each marker, the markers that it is joined to.
struct Graph(Vec<BTreeSet<usize>>);

impl Chain {
    pub fn points<const D: usize>(&self, markers: &[Point<D>]) -> Vec<Point<D>> {
        self.0.iter().map(|(marker, shift)| markers[*marker] + resized(shift)).collect()
    }

    pub fn markers(&self) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().map(|&(marker, _)| marker)
    }
}

impl Graph {
    fn new(count: usize, edges: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut graph = Self(vec![BTreeSet::new(); count]);
        for [a, b] in edges.filter(|[a, b]| a != b) {
            graph.0[a].insert(b);
            graph.0[b].insert(a);
        }
        graph
    }

    fn cut(&mut self, a: usize, b: usize) {
        self.0[a].remove(&b);
        self.0[b].remove(&a);
    }

    /// Cuts every edge of `marker`, and gives their far ends.
    fn isolate(&mut self, marker: usize) -> BTreeSet<usize> {
        let others = std::mem::take(&mut self.0[marker]);
        others.iter().for_each(|&other| self.cut(other, marker));
        others
    }

    /// Follows edges from `from` for as long as there is one, and cuts them.
    fn walk(&mut self, from: usize) -> Vec<usize> {
        let next = |&here: &usize| self.0[here].first().copied().inspect(|&next| self.cut(here, next));
        std::iter::successors(Some(from), next).collect()
    }

    /// Takes out the rings that are numbered in order, whatever else is tied to them.
    fn take_numbered_rings(&mut self) -> Vec<Vec<usize>> {
        let mut rings = Vec::new();
        let mut first = 0;
        let mut end = 0;
        while first < self.0.len() {
            if end <= first {
                end = (first..).find(|&marker| !self.0[marker].contains(&(marker + 1))).unwrap_or(first);
            }
            // Short of the run's end, a brace along a filament could pass for the spring that closes a ring.
            let is_closed = |&last: &usize| {
                last >= first + 2
                    && (last == end || (first + 1..last).all(|m| self.0[m].range(last + 1..).next().is_none()))
            };
            let last = self.0[first].range(..=end).next_back().copied().filter(is_closed);
            rings.extend(last.map(|last| (first..=last).collect::<Vec<_>>()));
            first = last.unwrap_or(end) + 1;
        }
        rings.iter().flatten().for_each(|&marker| drop(self.isolate(marker)));
        rings
    }

    /// The rings, in any order, that are left without a branch once every loose end is trimmed.
    fn plain_rings(mut self) -> Vec<Vec<usize>> {
        let mut loose: Vec<_> = (0..self.0.len()).collect();
        while let Some(marker) = loose.pop() {
            if self.0[marker].len() == 1 {
                loose.extend(self.isolate(marker));
            }
        }
        let mut branched: Vec<_> = (0..self.0.len()).filter(|&marker| self.0[marker].len() > 2).collect();
        while let Some(marker) = branched.pop() {
            branched.extend(self.isolate(marker));
        }
        (0..self.0.len())
            .filter_map(|marker| Some(self.walk(marker).split_last()?.1.to_vec()).filter(|ring| !ring.is_empty()))
            .collect()
    }
}

impl Network {
    pub fn new(start: Vec<Point<2>>, links: &Links, period: Point<2>, share: f64) -> Self {
        let chain = |markers: &[usize]| {
            let mut shift = Vector::ZERO;
            let mut last = markers[0];
            let place = |&marker: &usize| {
                shift += nearest_image(start[marker] - start[last], period);
                last = marker;
                (marker, shift)
            };
            Chain(markers.iter().map(place).collect())
        };
        let springs = links.springs.iter().map(|spring| spring.ends);
        let mut graph = Graph::new(start.len(), springs.clone());
        let mut rings = graph.take_numbered_rings();
        rings.extend(graph.plain_rings());
        rings.sort();

        let mut graph =
            Graph::new(start.len(), springs.chain(links.bent_markers().flat_map(|[p, q, r]| [[p, q], [q, r]])));
        let is_junction: Vec<bool> = graph.0.iter().map(|others| others.len() > 2).collect();
        let mut loops = Vec::new();
        for mut ring in rings {
            ring.push(ring[0]);
            let closed = chain(&ring);
            let points = closed.points(&start);
            // A line that goes round the periodic box has no inside.
            if closed.0.last().is_some_and(|&(_, shift)| shift == Vector::ZERO) && curve::has_inside(&points) {
                ring.windows(2).for_each(|pair| graph.cut(pair[0], pair[1]));
                if curve::polygon_area(&points) < 0.0 {
                    ring.reverse();
                }
                loops.push(chain(&ring[..ring.len() - 1]));
            }
        }
        let edges = graph.0.iter().enumerate().flat_map(|(a, others)| others.range(a + 2..).map(move |&b| [a, b]));
        let braces: Vec<_> = edges.filter(|ends| ends.iter().all(|&end| is_junction[end])).collect();
        braces.iter().for_each(|&[a, b]| graph.cut(a, b));
        let mut strands = Vec::new();
        for marker in 0..start.len() {
            while !graph.0[marker].is_empty() {
                strands.push(chain(&graph.walk(marker)));
            }
        }
        let mut is_lone = vec![true; start.len()];
        loops.iter().chain(&strands).flat_map(Chain::markers).for_each(|marker| is_lone[marker] = false);
        let braces = braces.iter().map(|ends| chain(ends)).collect();
        let lone = (0..start.len()).filter(|&m| is_lone[m]).collect();
        Self { start, period, loops, strands, braces, lone, share }
    }

    /// The area inside each loop.
    pub fn areas<const D: usize>(&self, markers: &[Point<D>]) -> impl Iterator<Item = f64> {
        self.loops.iter().map(|ring| curve::polygon_area(&ring.points(markers)))
    }

    /// For a network that is one open line: the area swept since the start, positive to the right of its direction.
    pub fn swept_area<const D: usize>(&self, markers: &[Point<D>]) -> Option<f64> {
        let ([line], []) = (&self.strands[..], &self.loops[..]) else { return None };
        let back = line.points(&self.start).into_iter().rev().map(resized);
        Some(curve::polygon_area(&line.points(markers).into_iter().chain(back).collect::<Vec<_>>()))
    }

    /// A normal at each marker, times the length that it stands for. On a loop it points outward.
    pub(super) fn area_vectors<const D: usize>(&self, markers: &[Point<D>], vectors: &mut [Point<D>]) {
        self.lone.iter().for_each(|&marker| vectors[marker] = resized([0.0, self.share]));
        let chains =
            self.strands.iter().map(|chain| (chain, false)).chain(self.loops.iter().map(|chain| (chain, true)));
        for (chain, is_closed) in chains {
            let points = chain.points(markers);
            chain.markers().for_each(|marker| vectors[marker] = Vector::ZERO);
            for (from, to) in curve::edges(points.len()).skip(usize::from(!is_closed)) {
                let edge = points[to] - points[from];
                for (marker, _) in [chain.0[from], chain.0[to]] {
                    vectors[marker] += resized([edge[1] / 2.0, -edge[0] / 2.0]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::links::Spring;

    /// The markers and area of each loop, among points in a periodic box of side 10.
    fn loops(points: &[Point<2>], ends: &[[usize; 2]]) -> Vec<(Vec<usize>, f64)> {
        let spring = |&ends| Spring { ends, stiffness: 1.0, length: 0.0, exponent: 1.0, damping: 0.0 };
        let links = Links { springs: ends.iter().map(spring).collect(), ..Links::default() };
        let network = Network::new(points.to_vec(), &links, Vector([10.0; 2]), 1.0);
        network.loops.iter().map(|ring| ring.markers().collect()).zip(network.areas(points)).collect()
    }

    const SQUARE: [Point<2>; 4] = [Vector([0.0, 0.0]), Vector([2.0, 0.0]), Vector([2.0, 2.0]), Vector([0.0, 2.0])];
    const SIDES: [[usize; 2]; 4] = [[0, 1], [1, 2], [2, 3], [3, 0]];

    #[test]
    fn a_loop_is_found_when_braced_tethered_shuffled_or_across_a_side() {
        assert_eq!(loops(&SQUARE, &[&SIDES[..], &[[0, 2], [1, 3], [1, 0]]].concat()), [(vec![0, 1, 2, 3], 4.0)]);
        let two = [&SQUARE[..], &[Vector([3.0, 3.0]), Vector([3.0, 4.0]), Vector([4.0, 3.0])]].concat();
        let tethered = loops(&two, &[&SIDES[..], &[[3, 4], [4, 5], [5, 6], [6, 4]]].concat());
        assert_eq!(tethered, [(vec![0, 1, 2, 3], 4.0), (vec![4, 6, 5], 0.5)]);
        let shuffled = [Vector([5.0, 5.0]), SQUARE[0], SQUARE[2], SQUARE[1], SQUARE[3]];
        assert_eq!(loops(&shuffled, &[[0, 2], [1, 3], [3, 2], [2, 4], [4, 1]]), [(vec![1, 3, 2, 4], 4.0)]);
        assert_eq!(
            loops(&[Vector([9.0, 0.0]), Vector([1.0, 0.0]), Vector([1.0, 2.0]), Vector([9.0, 2.0])], &SIDES),
            [(vec![0, 1, 2, 3], 4.0)]
        );
    }

    #[test]
    fn a_braced_filament_and_a_line_round_the_box_enclose_nothing() {
        assert!(loops(&SQUARE, &[[0, 1], [1, 2], [2, 3], [0, 2], [1, 3]]).is_empty());
        assert!(
            loops(&[Vector([0.0, 0.0]), Vector([3.0, 1.0]), Vector([6.0, 0.0]), Vector([8.0, 1.0])], &SIDES).is_empty()
        );
    }

    #[test]
    fn every_spring_of_a_random_network_is_drawn_once() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..500 {
            let count = random.usize(1..9);
            let points = (0..count).map(|_| Vector([random.f64(), random.f64()])).collect();
            let ends: Vec<_> =
                (0..random.usize(..14)).map(|_| [random.usize(..count), random.usize(..count)]).collect();
            let spring = |&ends| Spring { ends, stiffness: 1.0, length: 0.0, exponent: 1.0, damping: 0.0 };
            let links = Links { springs: ends.iter().map(spring).collect(), ..Links::default() };
            let network = Network::new(points, &links, Vector([1.0; 2]), 1.0);
            let open = network.strands.iter().chain(&network.braces).map(|chain| chain.0.len() - 1);
            let distinct: BTreeSet<_> =
                ends.iter().filter(|[a, b]| a != b).map(|&[a, b]| [a.min(b), a.max(b)]).collect();
            assert_eq!(open.chain(network.loops.iter().map(|ring| ring.0.len())).sum::<usize>(), distinct.len());
        }
    }
}
