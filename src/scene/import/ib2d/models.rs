//! What a case has besides markers and links: its scripts, its concentration, and the fields of buoyancy and drag.

use std::path::{Path, PathBuf};

use strum::IntoEnumIterator;
use toml::Value;

use super::input::Input;
use super::scripts::Gathered;
use super::structure::Part;
use super::translate::{direction_of_gravity, spelt};
use crate::error::{Error, Result};
use crate::host::files;
use crate::immersed::ib2d::hook::{Hook, finite_values};
use crate::immersed::ib2d::script::{Budget, Matrix, Scripts};
use crate::input::formats::FileError;
use crate::input::formats::columns::{self, Line, Numbers};

const BUOYANCY_SCRIPT: &str = "please_Form_Boussinesq_Forcing_Terms";

/// The parts of the scene that a case's models give. Each is TOML text, and is empty if the case lacks that model.
#[derive(Default)]
pub struct Models {
    /// The section `[dye]`, and the view that shows it.
    pub dye: String,
    /// Keys of `[ib2d]`, and its files.
    pub keys: String,
    pub files: String,
    /// The files that have been read.
    pub paths: Vec<PathBuf>,
}

/// Whether the case's flags have IB2d call a script.
fn is_called(hook: Hook, input: &Input) -> Result<bool, FileError> {
    let table = match hook {
        Hook::Springs => Part::Spring.flag(),
        Hook::Targets => Part::Target.flag(),
        Hook::Beams => Part::Beam.flag(),
        Hook::NoninvariantBeams => Part::NonInvBeam.flag(),
        Hook::DampedSprings => Part::DSpring.flag(),
        _ => None,
    };
    Ok(input.is_on(hook.into())? && table.map_or(Ok(true), |flag| input.is_on(flag))?)
}

/// The file of a case that has this `ending`, and that `flag` asks for.
pub fn required_file(input: &Input, path: &Path, ending: &str, flag: Option<&str>) -> Result<PathBuf> {
    let located = |flaw: FileError| flaw.of(path);
    let name = input.required("string_name").map_err(located)?;
    let file = files::find(files::folder_of(path), &format!("{}.{ending}", name.value))?;
    let (entry, remedy) = match flag {
        _ if file.is_file() => return Ok(file),
        Some(flag) => (input.required(flag).map_err(located)?, "Add it, or set this to 0"),
        None if !name.value.is_ascii() => (name, "Correct this name, or save input2d as UTF-8"),
        None => (name, "Run the script that writes it, or correct this name"),
    };
    Err(located(entry.flaw(format!("there is no file {}. {remedy}", file.display()))))
}

impl Models {
    /// Reads a case's models. `path` is that of `input2d`, and `cells` is the size of its grid.
    pub fn read(input: &Input, path: &Path, cells: [usize; 2], notes: &mut Vec<String>) -> Result<Self> {
        let mut models = Self::default();
        let located = |flaw: FileError| flaw.of(path);
        models.add_scripts(input, path, notes)?;
        let mut field = |name: &str| -> Result<_> {
            if !input.is_on(name).map_err(located)? {
                return Ok(None);
            }
            let file = required_file(input, path, name, Some(name))?;
            let field = read_field(&files::read_data(&file)?, cells).map_err(|flaw| flaw.of(&file));
            models.paths.push(file);
            field.map(Some)
        };
        let concentration = field("concentration")?;
        let drag = field("brinkman")?;
        if let Some((first_line, concentration)) = concentration {
            models.add_dye(input, first_line, &concentration).map_err(located)?;
            notes.push("The concentration is dye, which is carried by ibscope's scheme and not IB2d's.".to_owned());
        }
        models.keys.extend(drag.map(|(_, drag)| table("brinkman", &drag)));
        if input.is_on("boussinesq").map_err(located)? {
            models.add_buoyancy(input, path, cells)?;
        }
        Ok(models)
    }

    fn add_scripts(&mut self, input: &Input, path: &Path, notes: &mut Vec<String>) -> Result<()> {
        let mut gathered = Gathered::default();
        let mut flags = Vec::new();
        let located = |flaw: FileError| flaw.of(path);
        for hook in Hook::iter() {
            if is_called(hook, input).map_err(located)? {
                gathered.add(path, input.required(hook.into()).map_err(located)?, hook.script())?;
                flags.push(hook.to_string());
            } else if input.is_on(hook.into()).map_err(located)? {
                notes.push(format!("As in IB2d, `{hook}` does nothing while the flag of its links is off."));
            }
        }
        if !flags.is_empty() {
            self.keys += &format!("scripts = {}\n", Value::from(flags));
        }
        for (name, text) in gathered.texts {
            self.files += &format!("\n[[ib2d.file]]\nname = {}\ntext = {}\n", Value::from(name), Value::from(text));
        }
        self.paths.extend(gathered.paths);
        Ok(())
    }

    /// Adds the concentration as dye.
    /// Python's files, and older ones of MATLAB, have the diffusivity on a `first_line` of its own.
    fn add_dye(&mut self, input: &Input, first_line: Option<f64>, concentration: &Matrix) -> Result<(), FileError> {
        let diffusivity = input.entry("kDiff")?.map_or(Ok(first_line.unwrap_or(0.0)), |entry| entry.number())?;
        self.dye = format!(
            "\n[view]\nfield = \"dye\"\n\n[dye]\ndiffusivity = {diffusivity:?}\n{}",
            table("table", concentration)
        );
        let rate = input.number("k_source")?;
        let source = match input.number("source")? {
            0.0 => return Ok(()),
            1.0 => [rate, 0.0],
            2.0 => [rate * input.number("c_inf")?, -rate],
            3.0 => [0.0, rate],
            _ => return Err(input.required("source")?.flaw("IB2d has no such source. Use 0, 1, 2 or 3")),
        };
        self.keys += &format!("dye_source = {source:?}\n");
        Ok(())
    }

    /// Adds the fields of the buoyancy script. IB2d calls that script once, so the scene holds only its results.
    fn add_buoyancy(&mut self, input: &Input, path: &Path, [nx, ny]: [usize; 2]) -> Result<()> {
        let located = |flaw: FileError| flaw.of(path);
        let flag = input.required("boussinesq").map_err(located)?;
        let mut gathered = Gathered::default();
        gathered.add(path, flag, BUOYANCY_SCRIPT)?;
        let down = direction_of_gravity(input).map_err(located)?;
        let Some(down) = (if self.dye.is_empty() { None } else { down }) else {
            return Err(located(flag.flaw("buoyancy needs `gravity` and `concentration`. Set both to 1")));
        };
        let expansion = Some(input.number("expansion_coeff").map_err(located)?).filter(|&beta| beta != 0.0);
        let arguments = [expansion.unwrap_or(1.0), nx as f64, ny as f64].map(Into::into);
        let arguments = arguments.into_iter().chain([Matrix::row(vec![1.0, down[0], down[1]]).into()]);
        let in_case = |error| Error::Input(format!("{}: {error}", files::folder_of(path).display()));
        let results = Scripts::new(gathered.texts)?.call::<2>(BUOYANCY_SCRIPT, arguments, &mut Budget::default());
        for (key, result) in ["buoyancy_x", "buoyancy_y"].into_iter().zip(results.map_err(in_case)?) {
            let values = finite_values(BUOYANCY_SCRIPT, result, [ny, nx]).map_err(in_case)?;
            if values.iter().any(|&value| value != 0.0) {
                self.keys += &table(key, &Matrix { shape: [ny, nx], values });
            }
        }
        self.paths.extend(gathered.paths);
        Ok(())
    }
}

/// A value for each node, with a row for each y; and the number above those rows, if there is one.
fn read_field(text: &str, [nx, ny]: [usize; 2]) -> Result<(Option<f64>, Matrix), FileError> {
    let mut lines = columns::lines(text).filter(|line| !line.is_comment).peekable();
    let mut numbers = Numbers::default();
    let first = lines.next_if(|line| line.fields.len() == 1).map(|line| numbers.read(line.number, line.fields[0]));
    let row = |Line { number, fields, .. }| match fields.len() {
        count if count == nx => fields.iter().map(|field| numbers.read(number, field)).collect(),
        count => Err(FileError::at(number, format!("it has {}. Give Nx = {nx}", columns::columns(count)))),
    };
    match lines.map(row).collect::<Result<Vec<Vec<f64>>, _>>()? {
        rows if rows.len() == ny => Ok((first.transpose()?, Matrix::of_rows(&rows))),
        rows => Err(FileError::whole(format!("it has {} rows of values. Give Ny = {ny}", rows.len()))),
    }
}

fn table(key: &str, matrix: &Matrix) -> String {
    let [rows, columns] = matrix.shape;
    let row = |row| (0..columns).map(|column| spelt(matrix.at(row, column))).collect::<Vec<_>>().join(", ");
    format!("{key} = [\n{}]\n", (0..rows).map(|index| format!("    [{}],\n", row(index))).collect::<String>())
}
