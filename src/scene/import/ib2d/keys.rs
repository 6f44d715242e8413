//! Which keys of `input2d` bear on the physics, and which of those we cannot honour.

use strum::IntoEnumIterator;

use super::input::Input;
use super::structure::Part;
use crate::immersed::ib2d::hook::Hook;
use crate::input::formats::FileError;

pub const GRAVITY: [&str; 2] = ["x_gravity_vec_comp", "y_gravity_vec_comp"];
const SETTINGS: [&str; 11] =
    ["mu", "rho", "Tfinal", "dt", "Nx", "Ny", "Lx", "Ly", "supp", "string_name", "Restart_Flag"];
/// Constants of the concentration and of buoyancy, which are written even while those are off.
const CONSTANTS: [&str; 6] = ["expansion_coeff", "kDiff", "advection", "source", "k_source", "c_inf"];
/// The flags that name neither a structure file nor a script of each step.
const MODELS: [&str; 4] = ["gravity", "concentration", "boussinesq", "brinkman"];

/// Each flag that we cannot honour, with what it asks for.
const BEYOND_US: [(&str, &str); 3] = [
    ("muscle_activation", "the muscle model of IB2d's first version"),
    ("electro_phys", "the electrophysiology model"),
    ("coagulation", "the coagulation model"),
];

fn flags() -> impl Iterator<Item = &'static str> {
    let supported = Part::iter().filter_map(Part::flag).chain(Hook::iter().map(Into::into)).chain(MODELS);
    supported.chain(BEYOND_US.map(|(flag, _)| flag))
}

pub fn is_physical(key: &str) -> bool {
    flags().chain(SETTINGS).chain(GRAVITY).any(|known| known.eq_ignore_ascii_case(key))
}

/// Refuses a case that would run with a force missing, and gives a note for each key that is passed over.
pub fn check(input: &Input) -> Result<Vec<String>, FileError> {
    let mut needs = Vec::new();
    for (flag, what) in BEYOND_US {
        if let Some(entry) =
            input.entries.iter().find(|entry| entry.key.eq_ignore_ascii_case(flag) && entry.number() != Ok(0.0))
        {
            needs.push(format!("{what} (`{flag}`, line {})", entry.line));
        }
    }
    if !needs.is_empty() {
        let needs = needs.join(" and ");
        return Err(FileError::whole(format!(
            "the case needs {needs}, which ibscope cannot run. To import it without, set each such flag to 0"
        )));
    }
    if input.is_on("Restart_Flag")? {
        return Err(input
            .required("Restart_Flag")?
            .flaw("the case continues from IB2d's own output. Set this to 0 to start from rest"));
    }
    let mut notes = Vec::new();
    for entry in input.entries.iter().filter(|entry| !is_physical(&entry.key) && entry.number() != Ok(0.0)) {
        let key = entry.key.to_lowercase();
        if ["print_", "plot_", "save_"].iter().any(|start| key.starts_with(start))
            || CONSTANTS.iter().any(|constant| constant.eq_ignore_ascii_case(&key))
        {
            continue;
        }
        let is_near =
            |flag: &&str| key.len() < 40 && strsim::damerau_levenshtein(&flag.to_lowercase(), &key) <= flag.len() / 4;
        // With the right flag on too, no force is missing.
        if let Some(meant) = (key == "noninv_beams").then_some("nonInvariant_beams").or_else(|| flags().find(is_near))
            && !input.is_on(meant)?
        {
            return Err(entry.flaw(format!(
                "IB2d knows no such flag, and would run without that force. Write `{meant}`, or set this to 0"
            )));
        }
        notes.push(format!("`{:.40}` on line {} of input2d is no key of IB2d, and is ignored.", entry.key, entry.line));
    }
    Ok(notes)
}
