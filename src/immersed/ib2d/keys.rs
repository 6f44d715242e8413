//! The scene keys of IB2d's scripts and further models.

use std::collections::BTreeMap;
use std::sync::Arc;

use strum::VariantNames;

use super::hook::Hook;
use crate::immersed::ib2d::script::{Matrix, Scripts};
use crate::immersed::membrane::link_keys::rows;
use crate::input::cell_table::CellTable;
use crate::input::domain::Domain;
use crate::input::reader::{Node, Read};
use crate::input::setting::Range::{Any, Choice, Positive, Rows, Text};
use crate::input::setting::{MAX_CELLS, Setting, fixed};
use crate::numerics::geometry::links::Links;
use crate::numerics::grid::Grid;
use crate::numerics::vector::resized;
use crate::text::number;

#[rustfmt::skip]
pub const KEYS: &[Setting] = &[
    fixed("ib2d.ds", "IB2d's ds", Positive, "Half a cell of the case's own grid, which its scripts see on any other"),
    fixed("ib2d.scripts", "Scripts", Choice(Hook::VARIANTS), "The flags of input2d whose scripts run in each step"),
    fixed("ib2d.muscles", "Muscles", Rows, "Each row is [marker, marker, L, S, a, b, Fmax]"),
    fixed("ib2d.three_element_muscles", "Three-element muscles", Rows, "Each row is [marker, marker, L, S, a, b, Fmax, stiffness, exponent]"),
    fixed("ib2d.user_force", "User force", Rows, "The rows that the script of a user's force law is given"),
    fixed("ib2d.connections", "Connections", Rows, "Each row is [marker, neighbour]; half the length of a marker's rows takes the place of ds"),
    fixed("ib2d.poroelastic", "Poroelastic markers", Rows, "Each row is [marker, α]; the marker slips at its elastic force over μ α"),
    fixed("ib2d.brinkman", "Brinkman drag", Rows, "K in the force −μ K u, with a row for each y of the case's grid"),
    fixed("ib2d.buoyancy_x", "Buoyancy along x", Rows, "B in the force ρ B c tanh(20 t) along x, with a row for each y of the case's grid"),
    fixed("ib2d.buoyancy_y", "Buoyancy along y", Rows, "The same along y"),
    fixed("ib2d.dye_source", "Source of dye", Any, "[a, b]: the markers give off dye at the rate a + b c for each length"),
    fixed("ib2d.file.*.name", "Name", Text, "The name of a script, or of a file that one reads"),
    fixed("ib2d.file.*.text", "Text", Text, "What that file holds"),
];

/// Two markers, and the constants in the order of IB2d's file.
pub type Muscle<const CONSTANTS: usize> = ([usize; 2], [f64; CONSTANTS]);

/// Constants here are IB2d's own, without its factor ds.
#[derive(Debug, PartialEq)]
pub struct Ib2dSettings {
    /// The case's own grid. Its cell centres are IB2d's nodes.
    pub grid: Grid<2>,
    pub hooks: Vec<Hook>,
    pub scripts: Scripts,
    /// The first body's links as they start, and how many of its springs come before the damped ones.
    pub links: Arc<Links>,
    pub plain_springs: usize,
    pub muscles: Vec<Muscle<5>>,
    pub three_element_muscles: Vec<Muscle<7>>,
    pub user_force: Matrix,
    pub connections: Vec<[usize; 2]>,
    pub poroelastic: Vec<(usize, f64)>,
    /// On the case's grid, with y varying fastest.
    pub brinkman: Option<Vec<f64>>,
    pub buoyancy: [Option<Vec<f64>>; 2],
    pub dye_source: Option<[f64; 2]>,
}

/// The network that the models act on, as the scene writes it and as it was read.
pub struct Subject<'a> {
    pub node: &'a Node<'a>,
    pub markers: usize,
    pub links: &'a Arc<Links>,
}

impl Ib2dSettings {
    pub fn read(node: &Node, domain: &Domain, body: &Subject, viscosity: f64, has_dye: bool) -> Read<Self> {
        let grid = case_grid(&node.get("ds"), domain)?;
        let field = |key: &str| {
            node.get(key).optional(|node| match CellTable::read(node)? {
                table if table.cells == grid.cells => Ok(table.values),
                _ => Err(node
                    .fault(format!("the case's grid needs {1} rows of {0}. Give those", grid.cells[0], grid.cells[1]))),
            })
        };
        if let Some(key) =
            ["buoyancy_x", "buoyancy_y", "dye_source"].iter().find(|key| !has_dye && node.get(key).exists())
        {
            return Err(node.get(key).fault("this needs dye from the start. Set dye.initial or dye.table"));
        }
        let slipping = |[marker]: [usize; 1], rest: &[f64]| match rest[0] {
            alpha if viscosity * alpha > 0.0 => Ok((marker, alpha)),
            _ => Err("a marker slips at its force over μ α. Make both the viscosity and α more than 0".to_owned()),
        };
        let settings = Self {
            hooks: node.get("scripts").each(Node::choice)?,
            scripts: scripts(&node.get("file"))?,
            links: body.links.clone(),
            plain_springs: body.links.springs.len() - body.node.get("damped_springs").length()?,
            muscles: muscles(node, "muscles", body.markers)?,
            three_element_muscles: muscles(node, "three_element_muscles", body.markers)?,
            user_force: node.get("user_force").or(Matrix::default(), |table| {
                CellTable::read(table)
                    .map(|CellTable { cells: [columns, rows], values }| Matrix { shape: [rows, columns], values })
            })?,
            connections: rows(node, "connections", body.markers, 0, |ends, _| Ok(ends))?,
            poroelastic: rows(node, "poroelastic", body.markers, 1, slipping)?,
            brinkman: field("brinkman")?,
            buoyancy: [field("buoyancy_x")?, field("buoyancy_y")?],
            dye_source: node.get("dye_source").optional(|rates| match rates.each(Node::number)?[..] {
                [constant, linear] => Ok([constant, linear]),
                _ => Err(rates.fault(format!("expected two numbers. {}", rates.help()))),
            })?,
            grid,
        };
        match settings.hooks.iter().find(|hook| !settings.scripts.has(hook.script())) {
            Some(hook) => Err(node
                .get("scripts")
                .fault(format!("`{hook}` needs {}.m. Add it as an [[ib2d.file]]", hook.script()))),
            None => Ok(settings),
        }
    }

    pub fn ds(&self) -> f64 {
        self.grid.h / 2.0
    }

    pub fn runs(&self, hook: Hook) -> bool {
        self.hooks.contains(&hook)
    }
}

fn case_grid(ds: &Node, domain: &Domain) -> Read<Grid<2>> {
    let h = 2.0 * ds.number()?;
    let cells = [0, 1].map(|axis| domain.size[axis] / h);
    if cells.iter().any(|count| (count - count.round()).abs() > 1e-8 * count) || cells[0] * cells[1] > MAX_CELLS as f64
    {
        return Err(ds.fault(format!(
            "the box has to hold a whole number of the case's cells, which are {} wide, and at most {MAX_CELLS}. Correct domain.size",
            number(h)
        )));
    }
    Ok(Grid { origin: resized(domain.origin), cells: cells.map(|count| count.round() as usize), h })
}

fn muscles<const CONSTANTS: usize>(node: &Node, key: &str, markers: usize) -> Read<Vec<Muscle<CONSTANTS>>> {
    rows(node, key, markers, CONSTANTS, |ends, rest| Ok((ends, std::array::from_fn(|column| rest[column]))))
}

fn scripts(files: &Node) -> Read<Scripts> {
    let mut texts = BTreeMap::new();
    files.each(|file| match texts.insert(file.get("name").text()?, file.get("text").text()?) {
        Some(_) => Err(file.get("name").fault("another file has this name. Remove one of them")),
        None => Ok(()),
    })?;
    Scripts::new(texts).map_err(|error| files.fault(error.to_string()))
}
