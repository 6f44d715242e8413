//! The scripts that IB2d calls in each step.

use crate::error::{Error, Result};
use crate::immersed::ib2d::script::{Matrix, Value};

/// A script that IB2d may call, named by its flag in `input2d`.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::Display,
    strum::EnumIter,
    strum::EnumMessage,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantNames,
)]
pub enum Hook {
    #[strum(serialize = "update_springs")]
    Springs,
    #[strum(serialize = "update_target")]
    Targets,
    #[strum(serialize = "update_beams")]
    Beams,
    #[strum(serialize = "update_nonInv_beams")]
    NoninvariantBeams,
    #[strum(serialize = "update_damp_springs")]
    DampedSprings,
    #[strum(serialize = "FV_LT_muscle")]
    Muscles,
    #[strum(serialize = "3_element_muscle")]
    ThreeElementMuscles,
    #[strum(serialize = "user_force_model")]
    UserForce,
    #[strum(serialize = "arb_ext_force")]
    ExternalForce,
}

impl Hook {
    /// The name of the script's file, without `.m`.
    pub fn script(self) -> &'static str {
        match self {
            Self::Springs => "update_Springs",
            Self::Targets => "update_Target_Point_Positions",
            Self::Beams => "update_Beams",
            Self::NoninvariantBeams => "update_nonInv_Beams",
            Self::DampedSprings => "update_Damped_Springs",
            Self::Muscles => "give_Muscle_Activation",
            Self::ThreeElementMuscles => "give_3_Element_Muscle_Activation",
            Self::UserForce => "give_Me_General_User_Defined_Force_Densities",
            Self::ExternalForce => "please_Compute_External_Forcing",
        }
    }

    /// An error about a result of the script.
    pub(super) fn error(self, message: impl std::fmt::Display) -> Error {
        Error::at(format!("{}.m", self.script()), None, message)
    }
}

/// The numbers of a result of the script `script`, which has this `shape` or is one number for all of it. A row will do
/// for a column.
pub fn finite_values(script: &str, result: Value, shape @ [rows, columns]: [usize; 2]) -> Result<Vec<f64>> {
    let refuse = |message: String| Err(Error::at(format!("{script}.m"), None, message));
    let Matrix { shape: given @ [m, n], values } = result.into_matrix();
    // Without a short circuit, the search is vectorised.
    if values.iter().fold(false, |any, value| any | !value.is_finite()) {
        return refuse("a result is not finite. Check the script's divisions and powers".to_owned());
    }
    match given {
        _ if given == shape || columns == 1 && given == [1, rows] => Ok(values),
        [1, 1] => Ok(vec![values[0]; rows * columns]),
        _ => refuse(format!("a result is {m}×{n}. Make it {rows}×{columns}")),
    }
}
