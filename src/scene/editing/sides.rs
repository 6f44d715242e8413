//! The sides of a box as the window names them, and the changes that set them.

use toml::{Table, Value};

use crate::input::domain::{DomainBoundary, SIDE_NAMES};
use crate::input::reader::{Fault, Read};
use crate::numerics::grid::sides::Side;
use crate::scene::change::Change;
use crate::scene::config::Config;

const KEY: &str = "domain.boundary";
pub(super) const NO_WAY_OUT: &str = "The fluid that comes in has no way out. Make another side an outflow.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumIter, strum::EnumMessage)]
pub enum SideKind {
    /// What leaves here comes back in at the opposite side
    Periodic,
    /// The fluid sticks to it
    Wall,
    /// A wall that slides along itself, at speed 1 to begin with
    #[strum(to_string = "Moving wall")]
    MovingWall,
    /// A wall that the fluid slides along freely
    Slip,
    /// The fluid comes in, at speed 1 to begin with
    Inflow,
    /// The fluid leaves freely
    Outflow,
}

impl SideKind {
    /// This kind of side as a scene writes it, at the low (0) or high (1) `end` of `axis`.
    fn written(self, axis: usize, end: usize, dimension: usize) -> Value {
        let mut velocity = vec![0; dimension];
        match self {
            Self::MovingWall => velocity[usize::from(axis == 0)] = 1,
            Self::Inflow => velocity[axis] = [1, -1][end],
            named => return named.to_string().to_lowercase().into(),
        }
        moving_at(velocity.into())
    }
}

fn moving_at(velocity: Value) -> Value {
    Table::from_iter([("velocity".to_owned(), velocity)]).into()
}

/// Sets one of `kinds`, which has a pair of sides for each axis.
/// Periodic sides come in pairs, and an inflow needs an outflow.
pub(super) fn set(kinds: &mut [[SideKind; 2]], axis: usize, end: usize, kind: SideKind) {
    kinds[axis][end] = kind;
    let is_trapped = kind == SideKind::Inflow && traps_inflow(kinds);
    let opposite = &mut kinds[axis][1 - end];
    if kind == SideKind::Periodic {
        *opposite = SideKind::Periodic;
    } else if is_trapped {
        *opposite = SideKind::Outflow;
    } else if *opposite == SideKind::Periodic {
        *opposite = if kind == SideKind::Slip { SideKind::Slip } else { SideKind::Wall };
    }
}

pub(super) fn traps_inflow(kinds: &[[SideKind; 2]]) -> bool {
    kinds.as_flattened().contains(&SideKind::Inflow) && !kinds.as_flattened().contains(&SideKind::Outflow)
}

/// The value of `domain.boundary` that names each of `kinds`.
pub(super) fn boundary(kinds: &[[SideKind; 2]]) -> Value {
    let mut table = Table::new();
    for (axis, pair) in kinds.iter().enumerate() {
        for (end, kind) in pair.iter().enumerate() {
            table.insert(SIDE_NAMES[axis][end].to_owned(), kind.written(axis, end, kinds.len()));
        }
    }
    table.into()
}

/// One word in place of a `boundary` that has that word on every side.
pub(super) fn shortest(boundary: Value) -> Value {
    let mut sides = boundary.as_table().into_iter().flat_map(Table::values);
    match sides.next() {
        Some(first) if first.is_str() && sides.all(|side| side == first) => first.clone(),
        _ => boundary.clone(),
    }
}

impl Config {
    /// The low and the high side along each axis, unless the grid is unbounded.
    pub fn side_kinds(&self) -> Option<Vec<[SideKind; 2]>> {
        let domain = &self.setup.domain;
        if domain.boundary == DomainBoundary::Unbounded {
            return None;
        }
        let kind = |axis: usize, end: usize| {
            let velocity = self.setup.solver.projection().and_then(|solver| solver.side_velocities[axis][end].as_ref());
            match (domain.sides().0[axis][end], velocity) {
                (Side::Periodic, _) => SideKind::Periodic,
                (Side::Slip, _) => SideKind::Slip,
                (Side::Outflow, _) => SideKind::Outflow,
                (Side::Given, None) => SideKind::Wall,
                (Side::Given, Some(parts)) if parts[axis].as_constant() == Some(0.0) => SideKind::MovingWall,
                (Side::Given, Some(_)) => SideKind::Inflow,
            }
        };
        Some((0..domain.dimension).map(|axis| [kind(axis, 0), kind(axis, 1)]).collect())
    }

    /// The changes that make one side a `kind`, and the opposite one follow if it must.
    /// Other sides keep their formulas.
    pub fn with_side(&self, axis: usize, end: usize, kind: SideKind) -> Read<Vec<Change>> {
        let old = self.side_kinds().ok_or_else(|| Fault::at(KEY, "an unbounded grid has no sides"))?;
        let mut new = old.clone();
        set(&mut new, axis, end, kind);
        // A scene may balance its inflows without any outflow.
        if traps_inflow(&new) && !traps_inflow(&old) {
            return Err(Fault::at(KEY, NO_WAY_OUT));
        }
        let mut sides = boundary(&new);
        for (index, &name) in SIDE_NAMES[..old.len()].as_flattened().iter().enumerate() {
            if let Some(written) = self.value(&format!("{KEY}.{name}"))
                && old.as_flattened()[index] == new.as_flattened()[index]
            {
                sides[name] = written.clone();
            }
        }
        let mut changes = self.keeping_the_method();
        changes.push(Change::of(KEY, shortest(sides)));
        Ok(changes)
    }

    /// The change that gives a moving wall or an inflow `value` as the `component` of its velocity.
    pub fn with_side_velocity(&self, axis: usize, end: usize, component: usize, value: Value) -> Read<Vec<Change>> {
        let name = SIDE_NAMES[axis][end];
        let key = format!("{KEY}.{name}.velocity");
        let (Some(mut sides), Some(_)) = (self.value(KEY).cloned(), self.value(&key)) else {
            return Err(Fault::at(&key, "in one of the panes this side has no velocity. Choose its kind again"));
        };
        sides[name] = moving_at(self.vector_with(&key, component, value));
        Ok(vec![Change::of(KEY, sides)])
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::SideKind::*;
    use super::*;
    use crate::{Scene, Simulation};

    fn with_side(config: &Config, axis: usize, end: usize, kind: SideKind) -> Read<Config> {
        Ok(config.after(&config.with_side(axis, end, kind)?)?.config)
    }

    #[test]
    fn a_periodic_box_takes_each_kind_of_side_with_a_fitting_opposite_and_keeps_its_membrane() {
        let scene = Scene::variant("leak", "time.stepper=ab2").unwrap();
        for (kind, opposite) in SideKind::iter().zip([Periodic, Wall, Wall, Slip, Outflow, Wall]) {
            let mut run = Simulation::new(&scene).unwrap();
            run.apply(&scene.config.with_side(1, 1, kind).unwrap()).unwrap();
            run.step().unwrap();
            assert_eq!(run.config().side_kinds().unwrap(), [[Periodic; 2], [opposite, kind]]);
            assert_eq!(run.config().setup.bodies, scene.config.setup.bodies);
        }
    }

    #[test]
    fn an_inflow_keeps_its_formula_and_its_way_out() {
        let channel = Scene::load("vortex-street").unwrap().config;
        let changes = channel.with_side_velocity(0, 0, 0, "1 + y/10".into()).unwrap();
        let sheared = channel.after(&changes).unwrap().config;
        let walled = with_side(&sheared, 1, 0, Wall).unwrap();
        assert_eq!(walled.text("domain.boundary.left.velocity.0").unwrap(), "1 + y/10");
        assert_eq!(walled.side_kinds().unwrap(), [[Inflow, Outflow], [Wall, Slip]]);
        assert_eq!(with_side(&walled, 0, 1, Wall).unwrap_err().message, NO_WAY_OUT);
        assert_eq!(with_side(&walled, 0, 1, Periodic).unwrap().side_kinds().unwrap()[0], [Periodic; 2]);
    }
}
