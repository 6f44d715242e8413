//! Closed surfaces from OBJ, STL, PLY and OFF. The usual crates for these name no line in an error, and read no UTF-16.

mod face;
mod off;
mod ply;

use super::FileError;
use super::columns::Numbers;
use crate::host::files::decode_data;
use crate::input::setting::MAX_MARKERS;
use crate::numerics::geometry::manifold::{Defect, Manifold};
use crate::numerics::vector::Point;
use crate::text::{number, tuple};

const MAX_TRIANGLES: usize = 2 * MAX_MARKERS;
/// The bytes of a binary STL file before its first triangle, and those of each triangle.
const STL_HEADER: usize = 84;
const STL_RECORD: usize = 50;

/// Triangles that are not yet joined.
#[derive(Default)]
struct Loose {
    triangles: Vec<[Point<3>; 3]>,
    /// The line of each triangle, if the file is text.
    lines: Vec<usize>,
}

fn too_many() -> FileError {
    FileError::whole(format!("it has more than {MAX_TRIANGLES} triangles. Decimate the mesh"))
}

/// The number of triangles that a binary STL file would state, and the number that it has room for.
fn stl_counts(bytes: &[u8]) -> (Option<usize>, usize) {
    let stated = bytes.get(80..).and_then(<[u8]>::first_chunk).map(|&count| u32::from_le_bytes(count) as usize);
    (stated, bytes.len().saturating_sub(STL_HEADER) / STL_RECORD)
}

/// Whether a file's contents are those of a surface, whatever its name.
pub fn is_surface(bytes: &[u8]) -> bool {
    let is_text_surface = |text: String| {
        let has_row = |keyword: &str| {
            text.lines().map(str::split_whitespace).any(|mut words| {
                words.next().is_some_and(|word| word.eq_ignore_ascii_case(keyword))
                    && words.next().is_some_and(|word| {
                        word.starts_with(|sign: char| sign.is_ascii_digit() || "+-.".contains(sign))
                    })
                    && words.count() >= 2
            })
        };
        ply::is_ply(text.as_bytes()) || off::is_off(&text) || has_row("vertex") || has_row("v") && has_row("f")
    };
    let (stated, held) = stl_counts(bytes);
    let is_uncounted = stated == Some(0) && bytes.len() == STL_HEADER + held * STL_RECORD;
    ply::is_ply(bytes)
        || (stated == Some(held) || is_uncounted) && held > 0
        || decode_data(bytes).is_ok_and(is_text_surface)
}

/// Reads a closed surface. The contents decide the format, and not the first word alone:
/// a binary STL file may begin with `solid` too.
pub fn read(bytes: &[u8]) -> Result<Manifold, FileError> {
    let (stated, held) = stl_counts(bytes);
    let loose = match stated {
        Some(stated) if stated == held && held > 0 => binary(bytes, stated)?,
        _ if ply::is_ply(bytes) => ply::read(bytes)?,
        _ => match (decode_data(bytes), stated) {
            (Ok(text), _) if ply::is_ply(text.as_bytes()) => ply::read(text.as_bytes())?,
            (Ok(text), _) if off::is_off(&text) => off::read(&text)?,
            (Ok(text), _) => written(&text)?,
            // A program that streams its triangles may never go back to count them.
            (Err(_), Some(0)) => binary(bytes, held)?,
            (Err(_), Some(stated)) if stated < held => binary(bytes, stated)?,
            (Err(why), Some(stated)) => {
                return Err(FileError::whole(format!(
                    "as binary STL it is cut short, with {held} of {stated} triangles. Otherwise {why}"
                )));
            }
            (Err(why), None) => return Err(FileError::whole(why)),
        },
    };
    Manifold::new(&loose.triangles).map_err(|(triangle, defect)| FileError {
        line: loose.lines.get(triangle).copied(),
        message: described(&defect),
    })
}

fn described(defect: &Defect) -> String {
    let edge = |[from, to]: &[Point<3>; 2]| format!("from {} to {}", tuple(from), tuple(to));
    match defect {
        Defect::Empty => "it has no faces. Export the surface as OBJ, STL, PLY or OFF".to_owned(),
        Defect::Open(count, ends) => format!(
            "the mesh is open: {count} edges have a face on one side only, such as that {}. Fill its holes, and make neighbouring faces share whole edges",
            edge(ends)
        ),
        Defect::Branched(count, ends) => {
            format!(
                "the mesh is non-manifold: {count} faces share the edge {}. Remove inner and doubled faces",
                edge(ends)
            )
        }
        Defect::Pinched(at) => format!("the mesh is non-manifold: two sheets touch at {}. Move them apart", tuple(at)),
        Defect::OneSided => "the mesh has only one side, and so no inside. Remove its twist".to_owned(),
        Defect::Flat => "a piece of the mesh encloses no volume. Remove it, or give it a thickness".to_owned(),
    }
}

fn binary(bytes: &[u8], count: usize) -> Result<Loose, FileError> {
    if count > MAX_TRIANGLES {
        return Err(too_many());
    }
    let triangle = |record: &[u8; STL_RECORD]| {
        // The first three numbers are a normal, which the order of the corners makes needless.
        let numbers = &record.as_chunks::<4>().0[3..];
        [0, 3, 6].map(|first| Point::from_fn(|axis| f64::from(f32::from_le_bytes(numbers[first + axis]))))
    };
    let triangles: Vec<_> = bytes[STL_HEADER..].as_chunks().0[..count].iter().map(triangle).collect();
    match triangles.iter().position(|corners| !corners.iter().flatten().all(|x| x.is_finite())) {
        Some(index) => Err(FileError::whole(format!(
            "triangle {} has a corner that is not finite. Export the mesh again",
            index + 1
        ))),
        None => Ok(Loose { triangles, lines: Vec::new() }),
    }
}

/// OBJ and the text form of STL have no keyword in common, so one pass reads either.
fn written(text: &str) -> Result<Loose, FileError> {
    let mut loose = Loose::default();
    let mut numbers = Numbers::default();
    let mut vertices = Vec::new();
    let mut facet = Vec::new();
    let mut words = Vec::new();
    let mut last = 0;
    for (text, line) in text.lines().zip(1..) {
        let text = text.split('#').next().unwrap_or_default().trim_end();
        words.extend(text.trim_end_matches('\\').split_whitespace());
        if text.ends_with('\\') {
            continue;
        }
        let mut point = |words: &[&str]| vertex(&mut numbers, words, line);
        match words.split_first().map(|(keyword, rest)| (keyword.to_ascii_lowercase(), rest)) {
            Some((keyword, rest)) if keyword == "v" => vertices.push(point(rest)?),
            Some((keyword, rest)) if keyword == "vertex" => facet.push(point(rest)?),
            Some((keyword, rest)) if keyword == "f" => {
                let corners: Result<Vec<_>, _> = rest.iter().map(|word| corner(&vertices, word, line)).collect();
                loose.add(&corners?, Some(line))?;
            }
            Some((keyword, _)) if keyword == "endloop" => loose.add(&std::mem::take(&mut facet), Some(line))?,
            _ => {}
        }
        if vertices.len().max(facet.len()) > 3 * MAX_TRIANGLES {
            return Err(too_many());
        }
        words.clear();
        last = line;
    }
    if facet.is_empty() {
        Ok(loose)
    } else {
        Err(FileError::at(last, "the file ends within a facet. Copy or export it again"))
    }
}

fn vertex(numbers: &mut Numbers, words: &[&str], line: usize) -> Result<Point<3>, FileError> {
    let fields =
        words.first_chunk().ok_or_else(|| FileError::at(line, "a vertex needs x, y and z. Add what is missing"))?;
    numbers.point(line, *fields)
}

/// The vertex at `index` in a PLY or OFF file, which count their vertices from 0.
fn indexed(vertices: &[Point<3>], index: f64, line: Option<usize>) -> Result<Point<3>, FileError> {
    match vertices.get(index as usize) {
        Some(&vertex) if index >= 0.0 && index.fract() == 0.0 => Ok(vertex),
        _ => {
            let index = number(index);
            let count = vertices.len();
            let message =
                format!("a face names vertex {index}, and there are {count}, counted from 0. Correct the face");
            Err(FileError { line, message })
        }
    }
}

/// The vertex that `word` names in a face of an OBJ file.
/// OBJ counts its vertices from 1, or back from the latest. Texture and normal follow a slash.
fn corner(vertices: &[Point<3>], word: &str, line: usize) -> Result<Point<3>, FileError> {
    let index = word.split('/').next().and_then(|index| index.parse::<isize>().ok());
    let index = index
        .and_then(|index| if index > 0 { Some(index as usize - 1) } else { vertices.len().checked_add_signed(index) });
    index.and_then(|index| vertices.get(index).copied()).ok_or_else(|| {
        FileError::at(
            line,
            format!(
                "`{word:.40}` is none of the {} vertices above, which count from 1. Correct the face",
                vertices.len()
            ),
        )
    })
}

impl Loose {
    fn add(&mut self, corners: &[Point<3>], line: Option<usize>) -> Result<(), FileError> {
        let count = corners.len();
        let flaw = |message: &str| FileError { line, message: message.to_owned() };
        if count < 3 {
            return Err(flaw("a face needs three corners or more. Correct it, or remove it"));
        }
        if self.triangles.len() + count - 2 > MAX_TRIANGLES {
            return Err(too_many());
        }
        self.triangles.extend(face::triangles(corners).ok_or_else(|| {
            flaw(&format!(
                "this face crosses itself, or is concave with over {} corners. Export the mesh as triangles",
                face::MAX_CONCAVE_CORNERS
            ))
        })?);
        if let Some(line) = line {
            self.lines.resize(self.triangles.len(), line);
        }
        Ok(())
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::numerics::geometry::surface::{corners, normal, volume};
    use crate::numerics::vector::Vector;

    /// A prism of height 2 on a dart of area 1, with every way to name a corner.
    pub const DART: &str = "o dart\nv 0 0 0\nv 2 1 0\nv 0 2 0\nv 1 1 0 # the notch\nv 0 0 2\nv 2 1 2 1\nv 0 2 2\nv 1 1 2\nvn 0 0 1\n\
        f 1 4 3 2\nf 5/1 6/1 7/1 8/1\nf 1//1 2//1 6//1 5//1\nf 2 3 \\\n 7 6\nf -6 -5 -1 -2\nF 4 1 5 8\n";

    fn dart() -> Vec<[Point<3>; 3]> {
        let mesh = read(DART.as_bytes()).unwrap();
        mesh.triangles.iter().map(|triangle| corners(&mesh.points, triangle)).collect()
    }

    pub fn binary_stl() -> Vec<u8> {
        let record = |corners: [Point<3>; 3]| {
            let numbers = [0.0; 3].into_iter().chain(corners.into_iter().flatten());
            numbers.flat_map(|x| (x as f32).to_le_bytes()).chain([0; 2])
        };
        format!("{:80}", "solid, though binary")
            .bytes()
            .chain(12u32.to_le_bytes())
            .chain(dart().into_iter().flat_map(record))
            .collect()
    }

    pub fn text_stl() -> String {
        let facet = |corners: [Point<3>; 3]| {
            let vertices = corners.map(|Vector([x, y, z])| format!("vertex {x:e} {y} {z}\n")).concat();
            format!("facet normal 0 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
        };
        format!("solid dart\n{}endsolid\n", dart().into_iter().map(facet).collect::<String>())
    }

    #[test]
    fn obj_and_both_kinds_of_stl_give_the_same_surface() {
        let mesh = read(DART.as_bytes()).unwrap();
        let area: f64 = dart().into_iter().map(|corners| crate::numerics::vector::norm(normal(corners)) / 2.0).sum();
        assert!((volume(&mesh.points, &mesh.triangles) - 2.0).abs() < 1e-14);
        assert!((area - 2.0 - 4.0 * (5f64.sqrt() + 2f64.sqrt())).abs() < 1e-13, "no triangle folds over another");
        let wide = text_stl().to_uppercase().encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [binary_stl(), [binary_stl(), vec![1; 70]].concat(), text_stl().into_bytes(), wide] {
            assert_eq!(read(&bytes).as_ref(), Ok(&mesh));
        }
    }

    #[test]
    fn a_binary_stl_that_states_no_count_is_read_to_its_end() {
        let uncounted = [&binary_stl()[..80], &[0; 4], &binary_stl()[84..]].concat();
        assert!(is_surface(&uncounted));
        assert_eq!(read(&uncounted), read(DART.as_bytes()));
    }

    #[test]
    fn a_concave_face_is_cut_up_from_any_corner_and_keeps_those_on_straight_sides() {
        // A U of area 7, with two more corners along its base.
        let mut plan = [[0, 0], [1, 0], [2, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]];
        for _ in 0..plan.len() {
            plan.rotate_left(1);
            let vertex = |k: usize| {
                let [x, y] = plan[k % 10].map(f64::from);
                let z = (k / 10) as f64;
                // The prism is tilted, so that corners are in line only to round-off.
                format!("v {} {y} {}\n", 0.6 * x - 0.8 * z, 0.8 * x + 0.6 * z)
            };
            let side = |k: usize| format!("f {} {} {} {}\n", k + 1, (k + 1) % 10 + 1, (k + 1) % 10 + 11, k + 11);
            let ends = "f 10 9 8 7 6 5 4 3 2 1\nf 11 12 13 14 15 16 17 18 19 20";
            let text = (0..20).map(vertex).chain((0..10).map(side)).collect::<String>() + ends;
            let mesh = read(text.as_bytes()).unwrap();
            let area = |triangle| crate::numerics::vector::norm(normal(corners(&mesh.points, triangle))) / 2.0;
            assert!((volume(&mesh.points, &mesh.triangles) - 7.0).abs() < 1e-13);
            assert!((mesh.triangles.iter().map(area).sum::<f64>() - 30.0).abs() < 1e-13, "no triangle folds over");
        }
    }

    #[test]
    fn a_bad_mesh_is_reported_with_its_place() {
        let huge = [&binary_stl()[..80], &[0xFF; 4], &binary_stl()[84..]].concat();
        for (bytes, line, words) in [
            (DART.replace("F 4 1 5 8", "").into_bytes(), Some(11), "open: 4 edges"),
            (format!("{DART}f 1 2 6").into_bytes(), Some(18), "non-manifold: 3 faces"),
            (DART.replace("f 1 4 3", "f 0 4 3").into_bytes(), Some(11), "`0` is none of the 8"),
            (DART.replace("v 2 1 0", "v 2 1").into_bytes(), Some(3), "x, y and z"),
            (text_stl().lines().take(5).collect::<Vec<_>>().join("\n").into_bytes(), Some(5), "ends within"),
            (binary_stl()[..500].to_vec(), None, "8 of 12 triangles"),
            (huge, None, "12 of 4294967295"),
            (b"0 0\n1 0\n0 1".to_vec(), None, "no faces"),
        ] {
            let flaw = read(&bytes).unwrap_err();
            assert!(flaw.line == line && flaw.message.contains(words), "{flaw:?}");
        }
    }
}
