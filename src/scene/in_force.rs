//! The value of a key whether or not the scene spells it out, for controls and labels.

use toml::Value;

use super::change::Change;
use super::config::Config;
use super::scheme::SchemeName;
use crate::text::number;

impl Config {
    /// The value of a dotted key as it is written, or else its default. A choice comes in its usual spelling.
    pub fn in_force(&self, key: &str) -> Option<Value> {
        self.setup.defaults.get(key).map(|value| Change::new(key, value).value).or_else(|| self.value(key).cloned())
    }

    /// The value in force as a number, if it is a constant number.
    pub fn number_in_force(&self, key: &str) -> Option<f64> {
        self.number(key).or_else(|| self.setup.defaults.get(key)?.parse().ok())
    }

    /// The value in force, formatted for a label.
    pub fn text(&self, key: &str) -> Option<String> {
        self.in_force(key).as_ref().map(readable)
    }

    /// The names of the scene's parameters.
    pub fn parameters(&self) -> impl Iterator<Item = &String> {
        self.value("parameters").and_then(Value::as_table).into_iter().flat_map(|table| table.keys())
    }

    /// The changes that switch to `scheme`. The kernel stays, unless the scheme refuses it.
    pub fn switch_to(&self, scheme: SchemeName) -> Vec<Change> {
        let kept = self.setup.method.kernel.filter(|&kernel| scheme.refuses(kernel).is_none());
        let kernel = scheme.usual_kernel().map_or(false.into(), |usual| Value::from(kept.unwrap_or(usual).to_string()));
        vec![Change::new("coupling.scheme", scheme), Change::of("coupling.kernel", kernel)]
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
