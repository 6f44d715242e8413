//! OFF, the format of Geomview: a line of counts, the vertices, and then the faces.

use super::{Loose, indexed};
use crate::input::formats::FileError;
use crate::input::formats::columns::Numbers;

/// What follows the keyword, if `line` starts with it. Letters before it announce colours, normals or texture.
fn after_keyword(line: &str) -> Option<&str> {
    let rest = line.trim_start().trim_start_matches(['S', 'T', 'C', 'N']).strip_prefix("OFF")?;
    // Some programs leave out the line break before the counts.
    (rest.trim_start().starts_with("BINARY") || !rest.contains(char::is_alphabetic)).then_some(rest)
}

/// The lines that are neither blank nor comments, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let bare = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    bare.zip(1..).filter(|(line, _)| !line.is_empty())
}

pub(super) fn is_off(text: &str) -> bool {
    lines(text).next().is_some_and(|(line, _)| after_keyword(line).is_some())
}

pub(super) fn read(text: &str) -> Result<Loose, FileError> {
    let mut rows = lines(text)
        .enumerate()
        .map(|(index, (row, line))| (if index == 0 { after_keyword(row).unwrap_or(row) } else { row }, line))
        .map(|(row, line)| (row.split_whitespace().collect::<Vec<_>>(), line))
        .filter(|(words, _)| !words.is_empty());
    let (counts, header) = rows.next().unwrap_or((Vec::new(), 1));
    let count = |index: usize| counts.get(index).and_then(|word| word.parse::<usize>().ok());
    let (Some(vertex_count), Some(face_count)) = (count(0), count(1)) else {
        return Err(FileError::at(header, "expected the numbers of vertices and faces. Export the mesh as OFF text"));
    };
    let miscounted = |how: &str| {
        let counted = format!("this counts {vertex_count} vertices and {face_count} faces");
        FileError::at(header, format!("{counted}, and the file has {how} rows. Correct the counts, or export it again"))
    };
    let mut loose = Loose::default();
    let mut numbers = Numbers::default();
    let mut vertices = Vec::new();
    for _ in 0..vertex_count {
        let (words, line) = rows.next().ok_or_else(|| miscounted("fewer"))?;
        vertices.push(super::vertex(&mut numbers, &words, line)?);
    }
    for _ in 0..face_count {
        let (words, line) = rows.next().ok_or_else(|| miscounted("fewer"))?;
        // A colour may follow the corners.
        let corners = words[0].parse::<usize>().ok().and_then(|count| words[1..].get(..count));
        let corners = corners.ok_or_else(|| {
            FileError::at(line, "a face is the number of its corners, and then that many vertices. Correct it")
        })?;
        let corners = corners.iter().map(|word| indexed(&vertices, numbers.read(line, word)?, Some(line)));
        loose.add(&corners.collect::<Result<Vec<_>, _>>()?, Some(line))?;
    }
    if rows.next().is_some() { Err(miscounted("more")) } else { Ok(loose) }
}
