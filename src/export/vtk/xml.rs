//! VTK's XML formats, with the arrays appended as raw bytes. Only our own names reach the XML.

use std::io::Write;
use std::path::Path;

use crate::error::Result;
use crate::host::files::Draft;

const BYTE_ORDER: &str = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };

pub trait Scalar: bytemuck::Pod {
    const NAME: &str;
}

impl Scalar for f32 {
    const NAME: &str = "Float32";
}

impl Scalar for f64 {
    const NAME: &str = "Float64";
}

impl Scalar for i64 {
    const NAME: &str = "Int64";
}

/// One data set at one time, with a single piece.
pub struct Document<'a> {
    kind: &'static str,
    xml: String,
    blocks: Vec<&'a [u8]>,
    offset: usize,
}

impl<'a> Document<'a> {
    /// `whole` and `piece` are the attributes of the data set and of its piece.
    pub fn new(kind: &'static str, whole: &str, piece: &str, time: f64) -> Self {
        let xml = format!(
            r#"<?xml version="1.0"?>
<VTKFile type="{kind}" version="1.0" byte_order="{BYTE_ORDER}" header_type="UInt64">
<{kind} {whole}>
<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:?}</DataArray></FieldData>
<Piece {piece}>
"#
        );
        Self { kind, xml, blocks: Vec::new(), offset: 0 }
    }

    /// An element around the arrays that `fill` adds.
    pub fn section(&mut self, tag: &str, attributes: &str, fill: impl FnOnce(&mut Self)) {
        self.xml += &format!("<{tag}{attributes}>\n");
        fill(self);
        self.xml += &format!("</{tag}>\n");
    }

    pub fn array<T: Scalar>(&mut self, name: &'static str, components: usize, values: &'a [T]) {
        let (kind, offset) = (T::NAME, self.offset);
        self.xml += &format!(
            r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" format="appended" offset="{offset}"/>"#
        );
        self.xml.push('\n');
        self.blocks.push(bytemuck::cast_slice(values));
        self.offset += size_of::<u64>() + size_of_val(values);
    }

    pub fn write(self, path: &Path) -> Result<()> {
        let mut file = Draft::create(path)?;
        let mut write = || {
            write!(file, "{}</Piece>\n</{}>\n<AppendedData encoding=\"raw\">\n_", self.xml, self.kind)?;
            for block in &self.blocks {
                file.write_all(&(block.len() as u64).to_ne_bytes())?;
                file.write_all(block)?;
            }
            write!(file, "\n</AppendedData>\n</VTKFile>\n")
        };
        write().map_err(|cause| file.error(cause))?;
        file.commit()
    }
}

/// ParaView's index of a time series: each time with its file.
pub fn collection<'a>(frames: impl Iterator<Item = (f64, &'a str)>) -> String {
    let entries: String =
        frames.map(|(time, file)| format!("<DataSet timestep=\"{time:?}\" part=\"0\" file=\"{file}\"/>\n")).collect();
    format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n{entries}</Collection>\n</VTKFile>\n"
    )
}

/// The time and the file of each frame in a text that [`collection`] has made.
pub fn frames_of_collection(text: &str) -> impl Iterator<Item = (f64, &str)> {
    text.lines().filter_map(|line| {
        let entry = line.strip_prefix("<DataSet timestep=\"")?.strip_suffix("\"/>")?;
        let (time, file) = entry.split_once("\" part=\"0\" file=\"")?;
        Some((time.parse().ok()?, file))
    })
}
