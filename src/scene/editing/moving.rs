//! Moving a body to another starting place, however its shape is written.

use toml::Value;

use crate::input::shape::Geometry;
use crate::numerics::vector::{Point, Vector, bounds, in_space};
use crate::scene::change::Change;
use crate::scene::config::Config;

/// Rounds `value` to seven digits, which keeps a saved scene readable.
fn tidy(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value)
}

/// A number or an expression, with `shift` added.
fn shifted(value: &Value, shift: f64) -> Value {
    match value {
        _ if shift == 0.0 => value.clone(),
        Value::Integer(number) => tidy(*number as f64 + shift).into(),
        Value::Float(number) => tidy(number + shift).into(),
        Value::String(text) => format!("({text}) {} {}", if shift < 0.0 { '-' } else { '+' }, tidy(shift.abs())).into(),
        other => other.clone(),
    }
}

/// The middle of the box around a body.
fn middle(geometry: &Geometry) -> Point<3> {
    let [low, high] = bounds(&match geometry {
        Geometry::Cloud { center, .. } => vec![*center],
        Geometry::Surface { .. } => geometry.build::<3>().0.points,
        _ => in_space(&geometry.markers()),
    });
    0.5 * (low + high)
}

impl Config {
    /// The changes that start body `index` further on by `shift`. Expressions stay expressions.
    pub fn moving(&self, index: usize, shift: Vector<3>) -> Vec<Change> {
        let Some(body) = self.setup.bodies.get(index) else { return Vec::new() };
        let key = |name: &str| format!("body.{index}.{name}");
        let along =
            |name: &str, axis: usize| Some(Change::of(key(name), shifted(self.value(&key(name))?, shift[axis])));
        let whole = |name: &str| {
            let parts = self.value(&key(name))?.as_array()?.iter().zip(shift);
            Some(Change::of(key(name), parts.map(|(part, shift)| shifted(part, shift)).collect::<Vec<_>>()))
        };
        let is_listed = ["points", "file"].iter().any(|name| self.value(&key(name)).is_some());
        if let (Some(x), Some(y)) = (along("x", 0), along("y", 1)) {
            return vec![x, y];
        }
        // A round shape without a centre starts where its path does.
        if let Some(change) = whole("center").or_else(|| if is_listed { None } else { whole("path") }) {
            return vec![change];
        }
        // `center` places the middle of all the points in a file, which may hold other bodies too.
        // A trial finds that middle.
        let placed = |at: Point<3>| Change::of(key("center"), at[..self.setup.domain.dimension].to_vec());
        let own = middle(&body.geometry);
        let trial = self.after(&[placed(own)]).map_or(own, |next| middle(&next.config.setup.bodies[index].geometry));
        let center = own - (trial - own) + shift;
        vec![placed(Vector(center.0.map(tidy)))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::vector::norm;
    use crate::scene::{BUILT_IN, Scene};

    #[test]
    fn each_body_of_each_built_in_scene_moves_as_far_as_it_is_told_and_alone() {
        for (name, _) in BUILT_IN {
            let config = Scene::built_in(name).unwrap().config;
            let shift = Vector([-0.3 * config.setup.domain.h, 0.0, 0.0]);
            // A plate that is moved off its clamp is refused.
            let movable = if config.setup.plates(0.0).count() == 0 { config.setup.bodies.len() } else { 0 };
            for index in 0..movable {
                let moved = &config.after(&config.moving(index, shift)).unwrap().config.setup.bodies;
                for (other, (old, new)) in config.setup.bodies.iter().zip(moved).enumerate() {
                    let expected = if other == index { shift } else { Vector::ZERO };
                    assert!(norm(middle(&new.geometry) - middle(&old.geometry) - expected) < 1e-5, "{name}, {index}");
                }
            }
        }
    }
}
