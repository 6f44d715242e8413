//! The box, its grid and its sides.

use super::reader::{Node, Read};
use super::setting::MAX_CELLS;
use crate::numerics::grid::Grid;
use crate::numerics::grid::axis::{GridAxis, stretched_lines};
use crate::numerics::grid::mesh::Mesh;
use crate::numerics::grid::sides::{Side, Sides};
use crate::numerics::vector::{Point, Vector, resized};
use crate::text::{is_same_name, number, tuple};

/// The names of the low and the high side along each axis.
pub const SIDE_NAMES: [[&str; 2]; 3] = [["left", "right"], ["bottom", "top"], ["back", "front"]];
/// A stretched axis is diagonalised as a dense matrix, so it has a limit of its own.
const MAX_STRETCHED_CELLS: usize = 4096;
/// The most that a cell may outgrow its neighbour by.
const MAX_GROWTH: f64 = 1.5;

/// The box and its grid. In 2D the third axis has one cell and no extent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    pub dimension: usize,
    pub origin: Point<3>,
    pub size: Point<3>,
    pub cells: [usize; 3],
    /// The side of the smallest cell. Cells are equal and square unless there is a fine region.
    pub h: f64,
    pub fine: Option<Fine>,
    pub boundary: DomainBoundary,
}

/// A region of equal cells, outside which they grow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fine {
    from: Point<2>,
    to: Point<2>,
    cells: [usize; 2],
}

/// The kinds of boundary condition that `domain.boundary` sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DomainBoundary {
    Periodic,
    /// A box with at least one side that is not periodic.
    Sides(Sides),
    /// In 2D: the box is the part of an infinite grid on which sources and vorticity are kept.
    Unbounded,
}

/// A side as a scene names it.
#[derive(Clone, Copy, strum::EnumString, strum::VariantNames, strum::EnumMessage)]
#[strum(serialize_all = "lowercase")]
enum SideName {
    Periodic,
    Wall,
    Slip,
    Outflow,
    Unbounded,
}

impl DomainBoundary {
    pub fn read(node: &Node, dimension: usize) -> Read<Self> {
        if node.text().is_ok_and(|name| is_same_name(&name, "unbounded")) {
            return Ok(Self::Unbounded);
        }
        let named = |node: &Node| {
            Ok(match node.or(SideName::Periodic, |node| node.one_of(<SideName as strum::VariantNames>::VARIANTS))? {
                SideName::Periodic => Side::Periodic,
                SideName::Wall => Side::Given,
                SideName::Slip => Side::Slip,
                SideName::Outflow => Side::Outflow,
                SideName::Unbounded => {
                    return Err(node.fault("one side alone cannot be unbounded. Write boundary = \"unbounded\""));
                }
            })
        };
        let Sides(mut sides) = Sides::PERIODIC;
        if node.is_table() {
            node.only(SIDE_NAMES[..dimension].as_flattened())?;
            for (side, name) in sides.as_flattened_mut().iter_mut().zip(SIDE_NAMES.as_flattened()) {
                let node = node.get(name);
                *side = if node.is_table() { node.only(&["velocity"]).map(|()| Side::Given)? } else { named(&node)? };
            }
        } else {
            sides[..dimension].fill([named(node)?; 2]);
        }
        for ([low, high], [first, second]) in sides.into_iter().zip(SIDE_NAMES) {
            if (low == Side::Periodic) != (high == Side::Periodic) {
                return Err(node.fault(format!(
                    "only one of `{first}` and `{second}` is periodic, as a side is by default. Name both, or neither"
                )));
            }
        }
        Ok(if Sides(sides) == Sides::PERIODIC { Self::Periodic } else { Self::Sides(Sides(sides)) })
    }
}

impl Domain {
    pub fn read(node: &Node) -> Read<Self> {
        let size = node.get("size");
        let dimension = if size.each(|_| Ok(()))?.len() >= 3 { 3 } else { 2 };
        let size = size.point(dimension)?;
        let cells = node.get("cells").per_axis(dimension, Node::count)?;
        if cells.iter().map(|&count| count as f64).product::<f64>() > MAX_CELLS as f64 {
            return Err(node
                .get("cells")
                .fault(format!("the grid is too large. Use at most {MAX_CELLS} cells in all")));
        }
        let domain = Self {
            dimension,
            origin: node.get("origin").or(Vector::ZERO, |origin| origin.point(dimension))?,
            size,
            h: size[0] / cells[0] as f64,
            cells: std::array::from_fn(|axis| *cells.get(axis).unwrap_or(&1)),
            fine: None,
            boundary: DomainBoundary::read(&node.get("boundary"), dimension)?,
        };
        if dimension == 3 && domain.boundary == DomainBoundary::Unbounded {
            return Err(node.get("boundary").fault("a 3D box cannot be unbounded. Give it sides, or make it 2D"));
        }
        if dimension == 2 && node.get("fine").exists() {
            return domain.with_fine_region(node);
        }
        match (1..dimension)
            .map(|axis| size[axis] / cells[axis] as f64)
            .find(|side| (side / domain.h - 1.0).abs() > 1e-9)
        {
            Some(side) => Err(node.get("cells").fault(format!(
                "cells must be square, but these are {} by {}. {}",
                number(domain.h),
                number(side),
                domain.remedy_for_oblong_cells(),
            ))),
            None => Ok(domain),
        }
    }

    /// Offers the nearest counts that make square cells, and the size that would suit the present counts.
    fn remedy_for_oblong_cells(&self) -> String {
        let size = &self.size[..self.dimension];
        let cells = &self.cells[..self.dimension];
        let fitting = |along_x: usize| -> Option<Vec<String>> {
            let whole = |length: &f64| {
                let count = along_x as f64 * length / size[0];
                let fits = count.round() >= 8.0 && (count / count.round() - 1.0).abs() <= 1e-9;
                if fits { Some(count.round().to_string()) } else { None }
            };
            size.iter().map(whole).collect()
        };
        let mut nearby = (0..=cells[0].min(4096)).flat_map(|change| [cells[0] - change, cells[0] + change]);
        // Twelve digits drop the round-off, and keep the cells square.
        let tidy = |length: f64| format!("{length:.11e}").parse().unwrap_or(length).to_string();
        let lengths = cells.iter().map(|&count| tidy(count as f64 * self.h)).collect::<Vec<_>>().join(", ");
        match nearby.find_map(fitting) {
            Some(counts) => format!("Use {} cells, or make domain.size [{lengths}]", counts.join(" by ")),
            None => format!("No counts near these fit the box. Make domain.size [{lengths}]"),
        }
    }

    fn with_fine_region(self, domain: &Node) -> Read<Self> {
        let node = domain.get("fine");
        let from = resized(node.get("from").point(2)?);
        let to = resized(node.get("to").point(2)?);
        let cells = node.get("cells").per_axis(2, Node::count)?;
        let fine = Fine { from, to, cells: [cells[0], cells[1]] };
        let sides = [0, 1].map(|axis| (to[axis] - from[axis]) / cells[axis] as f64);
        for (axis, name) in ["x", "y"].into_iter().enumerate() {
            let [low, high] = self.ends(axis);
            if !(low - 1e-9 * sides[axis] <= from[axis]
                && from[axis] < to[axis]
                && to[axis] <= high + 1e-9 * sides[axis])
            {
                return Err(
                    node.fault(format!("along {name}, `from` and `to` must rise in that order and lie within the box"))
                );
            }
            let remedy = if self.cells[axis] > MAX_STRETCHED_CELLS {
                format!("are too many. Use at most {MAX_STRETCHED_CELLS}")
            } else {
                match self.stretched(&fine, axis) {
                    Some((_, growth)) if (1.0 - 1e-6..=MAX_GROWTH).contains(&growth) => continue,
                    Some((_, growth)) if growth < 1.0 => {
                        "would be smaller than those in it. Use fewer in all".to_owned()
                    }
                    _ => {
                        format!("would have to grow more than {MAX_GROWTH}-fold from one to the next. Use more in all")
                    }
                }
            };
            return Err(domain.get("cells").fault(format!("along {name}, the cells outside the fine region {remedy}")));
        }
        Ok(Self { h: sides[0].min(sides[1]), fine: Some(fine), ..self })
    }

    fn stretched(&self, fine: &Fine, axis: usize) -> Option<(Vec<f64>, f64)> {
        stretched_lines(self.ends(axis), self.cells[axis], [fine.from[axis], fine.to[axis]], fine.cells[axis])
    }

    pub fn ends(&self, axis: usize) -> [f64; 2] {
        [self.origin[axis], self.origin[axis] + self.size[axis]]
    }

    /// The positions of the faces along `axis`.
    pub fn lines(&self, axis: usize) -> Vec<f64> {
        let even = || (0..=self.cells[axis]).map(|index| self.origin[axis] + index as f64 * self.h).collect();
        self.fine.and_then(|fine| self.stretched(&fine, axis)).map_or_else(even, |(lines, _)| lines)
    }

    /// The positions of the cell centres along `axis`.
    pub fn centres(&self, axis: usize) -> Vec<f64> {
        self.lines(axis).windows(2).map(|ends| (ends[0] + ends[1]) / 2.0).collect()
    }

    pub fn mesh<const D: usize>(&self) -> Mesh<D> {
        Mesh::new(std::array::from_fn(|axis| GridAxis::new(&self.lines(axis), self.is_periodic(axis))))
    }

    pub fn is_periodic_box(&self) -> bool {
        self.boundary == DomainBoundary::Periodic
    }

    pub fn center(&self) -> Point<3> {
        self.origin + 0.5 * self.size
    }

    /// The grid of a box with equal cells.
    pub fn grid<const D: usize>(&self) -> Grid<D> {
        Grid { origin: resized(self.origin), cells: std::array::from_fn(|axis| self.cells[axis]), h: self.h }
    }

    pub fn shortest_side(&self) -> f64 {
        self.size[..self.dimension].iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The shift by whole periods that brings `point` into the box.
    pub fn shift_into_box(&self, point: Point<3>) -> Point<3> {
        let mut shift = Point::ZERO;
        for axis in (0..self.dimension).filter(|&axis| self.is_periodic(axis)) {
            shift[axis] = -self.size[axis] * ((point[axis] - self.origin[axis]) / self.size[axis]).floor();
        }
        shift
    }

    pub fn sides(&self) -> Sides {
        match self.boundary {
            DomainBoundary::Periodic => Sides::PERIODIC,
            DomainBoundary::Sides(sides) => sides,
            DomainBoundary::Unbounded => Sides([[Side::Outflow; 2], [Side::Outflow; 2], [Side::Periodic; 2]]),
        }
    }

    pub fn is_periodic(&self, axis: usize) -> bool {
        self.sides().0[axis][0] == Side::Periodic
    }

    /// The length of each periodic axis, and zero for any other.
    pub fn periods<const D: usize>(&self) -> Point<D> {
        Vector::from_fn(|axis| if self.is_periodic(axis) { self.size[axis] } else { 0.0 })
    }

    /// Whether the velocity is given on the low (0) or high (1) `end` of `axis`.
    pub fn is_wall(&self, axis: usize, end: usize) -> bool {
        self.sides().0[axis][end] == Side::Given
    }

    /// Whether `point` lies on a side whose velocity is given.
    pub fn is_on_wall(&self, point: Point<2>) -> bool {
        let touches = |axis: usize, end: usize| (point[axis] - self.ends(axis)[end]).abs() < 1e-6 * self.h;
        self.sides().bounding().any(|(side, axis, end)| side == Side::Given && touches(axis, end))
    }

    /// Whether the box around `points` overlaps this one.
    pub fn overlaps(&self, points: &[Point<3>]) -> bool {
        let [low, high] = crate::numerics::vector::bounds(points);
        (0..self.dimension)
            .all(|axis| self.is_periodic(axis) || low[axis] < self.ends(axis)[1] && high[axis] > self.ends(axis)[0])
    }

    /// Refuses the body at `node` if any of its `points` is outside the box.
    pub fn check_inside<const D: usize>(&self, node: &Node, points: impl IntoIterator<Item = Point<D>>) -> Read<()> {
        if let Some(point) = points.into_iter().find(|point| !self.contains(&point[..])) {
            let at = tuple(&point);
            return Err(
                node.fault(format!("the body reaches outside the domain, at {at}. Move it in, or make it smaller"))
            );
        }
        Ok(())
    }

    /// Refuses the key at `node` on a stretched grid, which `what` cannot work on.
    pub fn check_equal_cells(&self, node: &Node, what: &str) -> Read<()> {
        if self.fine.is_some() {
            return Err(node.fault(format!("{what} needs equal cells. Remove domain.fine")));
        }
        Ok(())
    }

    /// The point of the box that is nearest to `point`, whatever its sides.
    pub fn clamped(&self, point: Point<3>) -> Point<3> {
        Vector::from_fn(|axis| point[axis].clamp(self.ends(axis)[0], self.ends(axis)[1]))
    }

    /// Whether `point` is in the box or on its edge. Along a periodic axis it always is.
    pub fn contains(&self, point: &[f64]) -> bool {
        let is_within =
            |(axis, x): (usize, &f64)| (x - self.center()[axis]).abs() <= self.size[axis] / 2.0 + 1e-6 * self.h;
        point.iter().enumerate().all(|entry| self.is_periodic(entry.0) || is_within(entry))
    }
}
