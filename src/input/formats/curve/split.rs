//! Finding where one outline of a column file ends and the next begins.

use std::collections::BTreeSet;
use std::ops::Range;

use super::rows::Rows;
use super::{Drawing, Outlines, airfoil, check};
use crate::input::crossing::{self, extent};
use crate::input::formats::FileError;
use crate::numerics::vector::{Point, bounds, norm, sum};

/// A run of points is closed if it ends within this many of its longest sides from where it began.
const CLOSING_GAP: f64 = 1.5;
/// A step leaves a closed run if it is longer than this many of its longest sides.
const JUMP: f64 = 2.0;
/// The fewest points of a run that a jump alone ends. Fewer may be a rounded corner.
const FEWEST_BEFORE_A_JUMP: usize = 6;

const TO_SEPARATE: &str = "To make several, end each with its first point, or put a row of NaN between them";

/// The parts of `whole` between `cuts`.
fn parts(whole: Range<usize>, cuts: &BTreeSet<usize>) -> Vec<Range<usize>> {
    let inner = cuts.range(whole.clone()).copied().filter(|&cut| cut > whole.start);
    [whole.start].into_iter().chain(inner.clone()).zip(inner.chain([whole.end])).map(|(from, to)| from..to).collect()
}

impl Rows {
    /// Takes out a row that is no point. Places keep their meaning.
    fn remove(&mut self, row: usize) {
        let moved = |place: usize| place - usize::from(place > row);
        self.points.remove(row);
        for places in [&mut self.ends, &mut self.gaps, &mut self.relabelled] {
            *places = places.iter().copied().map(moved).collect();
        }
        self.doubts.iter_mut().for_each(|doubt| doubt.place = moved(doubt.place));
    }

    /// Takes out Lednicer's counts and the rows between elements.
    fn remove_airfoil_markers(&mut self) {
        if airfoil::starts_with_counts(&self.points) {
            self.remove(0);
        }
        let mut start = 0;
        while let Some(length) = self.points[start..].iter().position(|&point| point == airfoil::NEXT_ELEMENT)
            && length > 2
            && extent(&self.points[start..start + length]) < 500.0
            && self.points[start].iter().all(|x| x.abs() < 500.0)
        {
            start += length;
            self.remove(start);
            self.ends.insert(start);
        }
    }

    /// A last row that holds the sums of the columns is taken out if it lies far from the others. A roof's ridge
    /// or a parallelogram's corner can be such a sum too.
    fn remove_sums(&mut self) -> Option<String> {
        let (&last, others) = self.points.split_last().filter(|(_, others)| others.len() >= 4)?;
        let [low, high] = bounds(others);
        let outside = (0..2).filter(|&axis| !(low[axis]..=high[axis]).contains(&last[axis])).count();
        if outside == 0 || norm(last - sum(others)) > 1e-5 * norm(last) {
            return None;
        }
        let line = self.last_line;
        let is_far = outside == 2 || norm(last - others[0]) > 3.0 * extent(others);
        if is_far {
            self.remove(self.points.len() - 1);
        }
        let fate = if is_far { "left out. Remove it" } else { "taken as a corner. If it is none, remove it" };
        Some(format!("line {line} holds the sums of the rows above it, and is {fate}"))
    }

    /// The runs that each come back to their start, if all do, and whether a jump alone ended one.
    fn closed_runs(&self, section: Range<usize>, gaps: &BTreeSet<usize>) -> Option<(Vec<Range<usize>>, bool)> {
        let distance = |a: usize, b: usize| norm(self.points[a] - self.points[b]);
        let mut runs = Vec::new();
        let mut start = section.start;
        let mut longest = 0.0;
        let mut has_jump = false;
        for last in section.clone() {
            let count = last + 1 - start;
            let gap = distance(last, start);
            let is_end = last + 1 == section.end;
            let step = if is_end { 0.0 } else { distance(last, last + 1) };
            let is_repeat = count >= 4 && longest > 0.0 && gap <= 1e-9 * longest && step > 1e-9 * longest;
            let is_closed = count >= 3 && gap <= CLOSING_GAP * longest;
            let is_marked = is_repeat || is_closed && (is_end || gaps.contains(&(last + 1)));
            if is_marked || is_closed && count >= FEWEST_BEFORE_A_JUMP && step > JUMP * longest {
                runs.push(start..last + 1);
                start = last + 1;
                longest = 0.0;
                has_jump = has_jump || !is_marked;
            } else {
                longest = step.max(longest);
            }
        }
        (start == section.end).then_some((runs, has_jump))
    }

    /// The outlines among some rows that no count or NaN interrupts.
    fn outlines(&self, section: Range<usize>, warnings: &mut Vec<String>) -> Vec<Range<usize>> {
        let is_outline = |run: &Range<usize>| check(&self.points[run.clone()], "").is_ok();
        let are_outlines = |runs: &[Range<usize>]| runs.len() > 1 && runs.iter().all(is_outline);
        let are_apart = |runs: &[Range<usize>]| {
            crossing::between(&runs.iter().map(|run| &self.points[run.clone()]).collect::<Vec<_>>()).is_none()
        };
        // A blank line after every row, or a name for every point, ends nothing.
        let is_telling = |places: &&BTreeSet<usize>| parts(section.clone(), places).iter().all(|part| part.len() >= 3);
        let gaps = [&self.gaps, &self.relabelled].into_iter().filter(is_telling).flatten().copied().collect();
        let blocks = parts(section.clone(), &gaps);
        let is_one = is_outline(&section);
        if let Some((runs, has_jump)) = self.closed_runs(section.clone(), &gaps)
            && are_outlines(&runs)
            && (are_apart(&runs) || !is_one && runs == blocks)
        {
            if has_jump && crossing::of_polygon(&self.points[section]).is_none() {
                warnings.push(format!(
                    "the points jump between {} closed runs, which are read as separate outlines. If they are one, add points along the jumps",
                    runs.len()
                ));
            }
            return runs;
        }
        if are_outlines(&blocks) && are_apart(&blocks) {
            if !is_one {
                return blocks;
            }
            if !airfoil::is_whole(&self.points[section.clone()]) {
                warnings
                    .push(format!("its {} blocks of rows are joined into one outline. {TO_SEPARATE}", blocks.len()));
            }
        }
        vec![section]
    }
}

pub fn drawing(mut rows: Rows) -> Result<Drawing, FileError> {
    rows.remove_airfoil_markers();
    let warnings = rows.remove_sums().into_iter().collect();
    let mut about_outlines = Vec::new();
    let points = &rows.points;
    let mut polygons = Vec::new();
    let mut starts = BTreeSet::new();
    let second_surface = |section: &Range<usize>| {
        let points = &points[section.clone()];
        let second = airfoil::second_surface(points)?;
        if crossing::of_polygon(points).is_some() { Some(second) } else { None }
    };
    let all = 0..points.len();
    for section in if second_surface(&all).is_some() { vec![all] } else { parts(all, &rows.ends) } {
        if let Some(second) = second_surface(&section) {
            let (upper, lower) = points[section.clone()].split_at(second);
            polygons.push(upper.iter().rev().chain(lower).copied().collect());
            starts.extend([section.start, section.start + second]);
            continue;
        }
        for run in rows.outlines(section, &mut about_outlines) {
            starts.insert(run.start);
            polygons.push(points[run].to_vec());
        }
    }
    // Above and below an outline that lacks no row, any text is a title or a note.
    let is_whole = |polygon: Option<&Vec<Point<2>>>| {
        polygon.is_some_and(|points| airfoil::is_whole(points) || points.len() > 3 && points.first() == points.last())
    };
    let has_start = is_whole(polygons.first());
    let has_end = is_whole(polygons.last());
    let damaged = rows.doubts.iter().filter(|doubt| match doubt.place {
        0 => !has_start,
        place if place == points.len() => !has_end,
        place => !(doubt.is_heading && starts.contains(&place)),
    });
    match damaged.min_by_key(|doubt| doubt.flaw.line) {
        Some(doubt) => Err(doubt.flaw.clone()),
        None => Ok(Drawing { points: rows.points, warnings, outlines: Outlines::new(polygons, about_outlines) }),
    }
}
