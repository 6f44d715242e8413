//! Outlines in the plane, from columns of numbers or from SVG.

mod airfoil;
mod rows;
mod split;
mod svg;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub use self::svg::{is_svg, without_styles};
use super::FileError;
use crate::input::crossing::{self, Crossing};
use crate::numerics::geometry::curve::encloses;
use crate::numerics::geometry::curve::has_inside;
use crate::numerics::vector::Point;
use crate::text::tuple;

/// The most outlines in a file. Each becomes a body.
const MAX_OUTLINES: usize = 1000;

/// What a file of points holds.
#[derive(Debug)]
pub struct Drawing {
    /// All points, in the order of the file.
    pub points: Vec<Point<2>>,
    /// Warnings about the way that the points were read.
    pub warnings: Vec<String>,
    /// The points as closed curves. A network takes them even if they make none.
    pub outlines: Result<Outlines, FileError>,
}

#[derive(Debug)]
pub struct Outlines {
    /// The outlines, indexed by their numbers.
    pub polygons: Vec<Vec<Point<2>>>,
    /// The numbers of the outlines that become bodies without being named: at least one, each with an inside.
    /// Only SVG has others.
    pub shown: Vec<usize>,
    pub warnings: Vec<String>,
    /// The numbers of an outline that lies within another, and of that other.
    pub nested: Option<[usize; 2]>,
}

pub fn read(text: &str) -> Result<Drawing, FileError> {
    if is_svg(text) { svg::read(text) } else { split::drawing(rows::read(text)?) }
}

/// Whether text is mostly rows of numbers, whatever its file is called.
pub fn is_table(text: &str) -> bool {
    let lines = super::columns::lines(text).filter(|line| !line.is_comment).take(200);
    let (rows, others): (Vec<_>, Vec<_>) =
        lines.partition(|line| line.has_numbers() && !line.text.contains(['=', '[']));
    rows.len() >= 3 && rows.len() > others.len()
}

/// Whether the points stand in rows and columns, and fill at least half of their crossings.
fn is_lattice(points: &[Point<2>]) -> bool {
    let [columns, rows] =
        [0, 1].map(|axis| points.iter().map(|point| (point[axis] + 0.0).to_bits()).collect::<BTreeSet<_>>().len());
    columns.min(rows) >= 3 && points.len() >= 9 && columns * rows <= 2 * points.len()
}

/// Refuses a polygon that is no simple outline, and gives the place of any slight crossing.
fn check(polygon: &[Point<2>], name: &str) -> Result<Option<Point<2>>, FileError> {
    let count = polygon.len();
    let crossing = crossing::of_polygon(polygon);
    let remedy = "Give the points of the boundary alone, in order along it. For loose markers, set shape = \"network\"";
    let message = match crossing {
        _ if count < 3 => format!("{name} has fewer than three points. An outline needs three or more"),
        Some(Crossing::Severe(_)) if is_lattice(polygon) => {
            format!("the {count} points of {name} fill a region in rows, and are no outline. {remedy}")
        }
        Some(Crossing::Severe(point)) => format!(
            "the {count} points of {name} are no simple outline: joined in order, they cross at {}. {remedy}",
            tuple(&point)
        ),
        _ if !has_inside(polygon) => {
            format!("the {count} points of {name} lie on a line, and enclose no area. {remedy}")
        }
        Some(Crossing::Slight(point)) => return Ok(Some(point)),
        None => return Ok(None),
    };
    Err(FileError::whole(message))
}

impl Outlines {
    fn new(polygons: Vec<Vec<Point<2>>>, warnings: Vec<String>) -> Result<Self, FileError> {
        let all = (0..polygons.len()).collect();
        Self::showing(polygons, all, warnings)
    }

    fn showing(polygons: Vec<Vec<Point<2>>>, shown: Vec<usize>, mut warnings: Vec<String>) -> Result<Self, FileError> {
        let count = shown.len();
        if count > MAX_OUTLINES {
            return Err(FileError::whole(format!("it has {count} outlines. Keep at most {MAX_OUTLINES}")));
        }
        let mut slight = None;
        for &index in &shown {
            let name = if count == 1 { "the file".to_owned() } else { format!("outline {index}") };
            slight = slight.or(check(&polygons[index], &name)?);
        }
        warnings.extend(slight.map(|point| {
            format!("the outline touches or crosses itself at {}, by a sliver. Check the points there", tuple(&point))
        }));
        let mut nested = None;
        if let Some((pair, point)) = crossing::between(&shown.iter().map(|&index| &polygons[index]).collect::<Vec<_>>())
        {
            let [one, other] = pair.map(|place| shown[place]);
            warnings.push(format!(
                "outlines {one} and {other} meet at {}, and each is a body of its own. Merge them, or move them apart",
                tuple(&point)
            ));
        } else {
            nested = shown
                .iter()
                .flat_map(|&inner| shown.iter().map(move |&outer| [inner, outer]))
                .find(|&[inner, outer]| inner != outer && encloses(&polygons[outer], polygons[inner][0]));
        }
        Ok(Self { polygons, shown, warnings, nested })
    }
}
