//! Well-known formats that ibscope does not read, so that a refusal can name them.

use std::path::Path;

use super::FileError;
use crate::host::files::has_ending;

struct Format {
    name: &'static str,
    endings: &'static [&'static str],
    /// What a file may start with. One that starts with `<` is a tag, which may follow XML's declaration.
    starts: &'static [&'static [u8]],
}

const FORMATS: &[Format] = &[
    Format { name: "a Gmsh mesh", endings: &[], starts: &[b"$MeshFormat", b"$NOD"] },
    Format { name: "a Gmsh or Fluent mesh", endings: &["msh"], starts: &[] },
    Format { name: "a Gmsh script", endings: &["geo"], starts: &[] },
    Format {
        name: "a VTK file",
        endings: &["vtk", "vtp", "vtu", "vti", "vtr", "vts", "vtm", "pvd"],
        starts: &[b"# vtk DataFile", b"<VTKFile"],
    },
    Format { name: "a Medit mesh", endings: &["mesh", "meshb"], starts: &[b"MeshVersionFormatted"] },
    Format { name: "an Abaqus input", endings: &["inp"], starts: &[b"*Heading"] },
    Format { name: "a Nastran input", endings: &["nas", "bdf"], starts: &[] },
    Format { name: "an Exodus or NetCDF file", endings: &["exo", "nc"], starts: &[b"CDF\x01", b"CDF\x02"] },
    Format { name: "a MATLAB data file", endings: &["mat"], starts: &[b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT"] },
    Format { name: "an HDF5 file", endings: &["h5", "hdf5", "cgns", "med"], starts: &[b"\x89HDF"] },
    Format { name: "a NumPy array", endings: &["npy", "npz"], starts: &[b"\x93NUMPY"] },
    Format { name: "a STEP model", endings: &["step", "stp"], starts: &[b"ISO-10303-21"] },
    Format { name: "an IGES model", endings: &["iges", "igs"], starts: &[] },
    Format { name: "an AutoCAD drawing", endings: &["dxf", "dwg"], starts: &[b"0\nSECTION", b"0\r\nSECTION"] },
    Format { name: "a CAD program's own file", endings: &["sldprt", "ipt", "f3d", "fcstd", "3dm"], starts: &[] },
    Format { name: "a 3MF or AMF model", endings: &["3mf", "amf"], starts: &[b"<amf"] },
    Format { name: "a glTF model", endings: &["gltf", "glb"], starts: &[b"glTF\x02"] },
    Format { name: "an FBX model", endings: &["fbx"], starts: &[b"Kaydara FBX"] },
    Format { name: "a COLLADA model", endings: &["dae"], starts: &[b"<COLLADA"] },
    Format { name: "a VRML or X3D model", endings: &["wrl", "x3d"], starts: &[b"#VRML", b"<X3D"] },
    Format { name: "a Blender file", endings: &["blend"], starts: &[b"BLENDER-v"] },
    Format { name: "a PDF or PostScript file", endings: &["pdf", "eps", "ps", "ai"], starts: &[b"%PDF-", b"%!PS"] },
    Format {
        name: "a picture of pixels",
        endings: &["png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp"],
        starts: &[b"\x89PNG", b"\xff\xd8\xff", b"GIF89a"],
    },
    Format { name: "compressed with gzip", endings: &["gz", "svgz"], starts: &[b"\x1f\x8b\x08"] },
];

impl Format {
    fn refusal(&self) -> FileError {
        FileError::whole(format!(
            "it is {}, which ibscope does not read. Save a surface as OBJ, STL, PLY or OFF, and a curve as CSV or SVG",
            self.name
        ))
    }
}

/// The refusal of a file whose first bytes show such a format.
pub fn by_contents(bytes: &[u8]) -> Option<FileError> {
    let head = bytes[..bytes.len().min(512)].trim_ascii_start();
    let has = |start: &&[u8]| {
        let is_tag = start.starts_with(b"<") && head.starts_with(b"<?xml");
        head.starts_with(start) || is_tag && head.windows(start.len()).any(|window| window == *start)
    };
    FORMATS.iter().find(|format| format.starts.iter().any(has)).map(Format::refusal)
}

/// The refusal of a file whose contents, or else whose name, show such a format.
/// A name counts only once the contents have failed to read.
pub fn by_contents_or_name(bytes: &[u8], path: &Path) -> Option<FileError> {
    by_contents(bytes).or_else(|| FORMATS.iter().find(|format| has_ending(path, format.endings)).map(Format::refusal))
}
