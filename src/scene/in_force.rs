//! The value of a key whether or not the scene spells it out, for controls and labels.

use toml::Value;

use super::Change;
use super::config::Config;
use crate::kernel::Scheme;
use crate::text::number;

impl Config {
    /// The value of a dotted key as it is written, or else its default.
    pub fn in_force(&self, key: &str) -> Option<Value> {
        let default = || {
            let method = &self.setup.method;
            let body = |index: &str| self.setup.bodies.get(index.parse::<usize>().ok()?);
            Some(match key.split('.').collect::<Vec<_>>()[..] {
                ["coupling", "scheme"] => method.scheme.to_string().into(),
                ["coupling", "kernel"] => method.kernel.to_string().into(),
                ["coupling", "advection"] => method.advection.to_string().into(),
                ["time", "stepper"] => method.stepper.to_string().into(),
                ["fluid", "density"] => method.density.into(),
                ["body", index, "force"] => body(index)?.law.to_string().into(),
                ["body", index, "stiffness"] => body(index)?.stiffness.as_constant()?.into(),
                _ => return None,
            })
        };
        self.value(key).cloned().or_else(default)
    }

    /// That value as a number, unless it is none or varies.
    pub fn number_in_force(&self, key: &str) -> Option<f64> {
        self.number(key).or_else(|| self.in_force(key)?.as_float())
    }

    /// That value as people read it.
    pub fn text(&self, key: &str) -> Option<String> {
        self.in_force(key).as_ref().map(readable)
    }

    /// The names of the scene's parameters.
    pub fn parameters(&self) -> impl Iterator<Item = &String> {
        self.value("parameters").and_then(Value::as_table).into_iter().flat_map(|table| table.keys())
    }

    /// The changes that switch to `scheme`. The kernel stays, unless the scheme refuses it.
    pub fn switch_to(&self, scheme: Scheme) -> Vec<Change> {
        let kernel = Some(self.setup.method.kernel).filter(|&kernel| scheme.refuses(kernel).is_none());
        vec![
            Change::new("coupling.scheme", scheme),
            Change::new("coupling.kernel", kernel.unwrap_or(scheme.usual_kernel())),
        ]
    }
}

fn readable(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Float(value) => number(*value),
        Value::Array(entries) => entries.iter().map(readable).collect::<Vec<_>>().join(" × "),
        other => other.to_string(),
    }
}
