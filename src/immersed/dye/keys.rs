//! The scene keys of dye.

use std::sync::Arc;

use crate::input::cell_table::CellTable;
use crate::input::domain::Domain;
use crate::input::expr::{Expr, Variable};
use crate::input::reader::{Node, Read};
use crate::input::setting::Range::{Any, NonNegative, Positive, Rows};
use crate::input::setting::{Setting, fixed, live};
use crate::numerics::vector::Vector;
use crate::text::number;

/// The most that κ Δt/h² may be. Diffusion is explicit, and takes about four times as many substeps.
const MOST_DIFFUSION: f64 = 100.0;

#[rustfmt::skip]
pub const KEYS: &[Setting] = &[
    fixed("dye.initial", "Initial dye", NonNegative, "The concentration of dye at the start, in x and y"),
    fixed("dye.table", "Table of dye", Rows, "That concentration in equal cells that fill the box, with a row for each y from the lowest up"),
    live("dye.diffusivity", "Dye's diffusivity", NonNegative, "How fast the dye spreads").symbol("κ"),
    live("dye.buoyancy", "Buoyancy", Any, "The acceleration of fluid whose concentration of dye is 1").symbol("b"),

    live("paint.at", "Paint", Any, "In an event: the centre of a spot of dye"),
    live("paint.radius", "Radius", Positive, "In an event: the radius of that spot"),
];

#[derive(Clone, Debug, PartialEq)]
pub enum InitialDye {
    /// A function of x and y.
    Formula(Expr),
    Table(Arc<CellTable>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DyeSettings {
    /// The dye at the start. Without it there is no dye until some is painted.
    pub initial: Option<InitialDye>,
    pub diffusivity: f64,
    pub buoyancy: Option<Vector<3>>,
}

impl DyeSettings {
    /// Reads `[dye]` for a run in steps of `step`. `is_flow` says whether that run computes a flow.
    pub fn read(node: &Node, domain: &Domain, is_flow: bool, step: f64) -> Read<Self> {
        if !node.exists() {
            return Ok(Self::default());
        }
        if domain.dimension == 3 || !is_flow {
            return Err(node.fault("dye needs a computed flow in 2D. Remove it, or follow the fluid with [[tracers]]"));
        }
        let diffusivity = node.get("diffusivity").or_shown(0.0, Node::number)?;
        let most = MOST_DIFFUSION * domain.h * domain.h / step;
        if diffusivity > most {
            let reason = format!("the dye would spread over many cells in each step. Use at most {}", number(most));
            return Err(node.get("diffusivity").fault(format!("{reason}, or a shorter time.step")));
        }
        let formula = node.get("initial").optional(|initial| initial.expr(&[Variable::X, Variable::Y]))?;
        let initial = match (formula, node.get("table").optional(CellTable::read)?) {
            (Some(_), Some(_)) => return Err(node.get("initial").fault("dye.table says this too. Remove one of them")),
            (formula, table) => formula.map(InitialDye::Formula).or(table.map(|table| InitialDye::Table(table.into()))),
        };
        Ok(Self { initial, diffusivity, buoyancy: node.get("buoyancy").optional(|buoyancy| buoyancy.point(2))? })
    }
}
