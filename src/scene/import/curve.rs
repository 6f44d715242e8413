//! Points in the plane, from CSV or a plain column file.

use super::Flaw;
use super::columns::{Line, Numbers, columns, is_number, lines};
use crate::scene::settings::MAX_MARKERS;
use crate::vector::Point;

/// The columns that a header calls x and y, as in `X (mm)`, and how many it has.
fn named_columns(line: &Line) -> Option<([usize; 2], usize)> {
    let names: Vec<_> = line.fields.iter().filter(|field| !field.starts_with(['(', '['])).collect();
    let is_named = |field: &str, name| {
        field.split(|sign: char| !sign.is_alphabetic()).next().is_some_and(|word| word.eq_ignore_ascii_case(name))
    };
    let [x, y] = ["x", "y"].map(|name| names.iter().position(|field| is_named(field, name)));
    Some(([x?, y?], names.len()))
}

pub fn read(text: &str) -> Result<Vec<Point<2>>, Flaw> {
    let (mut lines, mut header, mut count) = (lines(text), None::<([usize; 2], usize)>, None);
    let (first, named) = loop {
        let line = lines.next().ok_or_else(|| Flaw::whole("it has no rows of numbers. Give x and y on each line"))?;
        let is_filled = |&column: &usize| line.fields.get(column).is_some_and(|field| is_number(field));
        let named = header.filter(|(places, width)| line.fields.len() <= *width && places.iter().all(is_filled));
        // Below a header, a line of its width with a number in it is a row, however badly it is filled.
        let is_row =
            named.is_some() || header.is_some_and(|(_, width)| width == line.fields.len() && line.has_numbers());
        if line.is_comment || !is_row && line.is_title() {
            header = named_columns(&line).or(header);
        } else if let (&[alone], None) = (&line.fields[..], count)
            && let Ok(stated) = alone.parse::<usize>()
        {
            count = Some((stated, line.number));
        } else {
            break (line, header.filter(|_| is_row).map(|(places, _)| places));
        }
    };
    let (width, mut numbers, mut points, mut depth) = (first.fields.len(), Numbers::default(), Vec::new(), None);
    let [x, y] = named.unwrap_or([0, 1]);
    for Line { number, fields, .. } in [first].into_iter().chain(lines.filter(|line| !line.is_comment)) {
        // A row may leave out what a header puts after the coordinates, but a decimal comma adds a column.
        let widths =
            header.filter(|_| named.is_some()).map_or(width.max(2)..=width.min(3), |(_, all)| x.max(y) + 1..=all);
        if !widths.contains(&fields.len()) {
            let remedy = if fields.len() > *widths.end() {
                "Name the x and y columns in a header, and with decimal commas put semicolons between them"
            } else {
                "Give x and y on each line, or remove this one"
            };
            return Err(Flaw::at(number, format!("it has {}. {remedy}", columns(fields.len()))));
        }
        if points.len() == MAX_MARKERS {
            return Err(Flaw::whole(format!("it has more than {MAX_MARKERS} points. Thin them out")));
        }
        points.push(numbers.point(number, [fields[x], fields[y]])?);
        if let (None, Some(third)) = (named, fields.get(2)) {
            let z = numbers.read(number, third)?;
            if *depth.get_or_insert(z) != z {
                return Err(Flaw::at(
                    number,
                    "the third column varies, so it is no z of a plane curve. Name the x and y columns in a header",
                ));
            }
        }
    }
    match count {
        Some((stated, line)) if stated != points.len() => Err(Flaw::at(
            line,
            format!("it counts {stated} points, and {} follow. Correct it, or remove it", points.len()),
        )),
        _ => Ok(points),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_reads_the_same_however_it_was_saved() {
        for text in [
            "0.5,-1\n1250.5,2e-3",
            "x,y\n0.5, -1,,\n\n,,\n1250.5 , 0.002\n",
            "A wing, 2024\n\nX (mm);Y (mm)\n0,5;-1\n1.250,5;2,0E-03\n",
            "sep=;\n0,5;\u{2212}1;\n1\u{a0}250,5;0,002;\n",
            "NACA 0012\n  0.5   -1 # nose\n% tail\n  1250.5\t2d-3;\n",
            "x [m]\ty [m]\n0,5\t-1\n1250,5\t0,002",
            "0,5 -1\n1250,5 0,002",
            "\"x\",\"y\"\n\"0,5\",\"-1\"\n\"1250,5\",\"0,002\"",
            ",name,y,x,note\n,,m,m\n0,Point 1,-1,0.5\n1,P2,0.002,\"1,250.5\",last",
            "# t y x\n0 -1 0.5\n1 0.002 1250.5",
            "The x and y of a wing\n2\n0.5 -1 7\n1250.5 0.002 7",
            "x1,y1\n-,-\n0.5,-1\n1250.5,0.002",
        ] {
            assert_eq!(read(text), Ok(vec![[0.5, -1.0], [1250.5, 0.002]]), "{text}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused_with_its_line() {
        for (text, line, words) in [
            ("x,y\n0,5,1,5\n", 2, "semicolons"),
            ("x,y\n1,2\n0,5,1\n", 3, "semicolons"),
            ("O.5 1\n2 3", 1, "`O.5`"),
            ("1,abc\n2,3", 1, "`abc`"),
            ("1,2\n#N/A,3", 2, "`#N/A`"),
            ("1,2\n,3", 2, "an empty cell"),
            ("1,2\n3,nan", 2, "finite"),
            ("1,2\n3,50%", 2, "`50%`"),
            ("1,2\n3", 2, "1 column."),
            ("n/a,2\n3,4", 1, "`n/a`"),
            ("about 1,2.5\n3,4", 1, "`about"),
            ("name,x,y\nnose,unknown,2\ntail,3,4", 2, "`unknown`"),
            ("\u{ff11}.5,2\n3,4", 1, "finite"),
            ("0.5;1\n1,250;2", 2, "decimal mark"),
            ("1 0.5 0.5\n2 0.5 0.7", 2, "third column"),
            ("3\n1 2\n3 4", 1, "counts 3"),
        ] {
            let flaw = read(text).unwrap_err();
            assert!(flaw.line == Some(line) && flaw.message.contains(words), "{text}: {flaw:?}");
        }
    }
}
