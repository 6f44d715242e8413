//! A scene key with a new value, as it was spelt. [`ChangeSet`](super::change_set::ChangeSet) decodes it.

use std::fmt;
use std::str::FromStr;

use toml::{Table, Value};

use crate::error::Error;

/// The one way to alter a scene or a run: a dotted key and its new value.
///
/// ```
/// use ibscope::Change;
///
/// assert_eq!(Change::new("coupling.scheme", "ibmac"), "coupling.scheme = 'ibmac'".parse()?);
/// # Ok::<(), ibscope::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub(crate) key: String,
    pub(crate) value: Value,
}

impl Change {
    /// `value` is read as TOML, or else as a bare string. `false` removes the key, or the entry of a
    /// list; a table sets each of its keys; the index after a list's last entry adds one.
    ///
    /// Among changes that are made together, every index means the list as it was before any of them.
    pub fn new(key: &str, value: impl fmt::Display) -> Self {
        let text = value.to_string();
        Self::of(key.trim(), text.trim().parse().unwrap_or_else(|_| Value::from(text.trim())))
    }

    pub(crate) fn of(key: impl Into<String>, value: impl Into<Value>) -> Self {
        Self { key: key.into(), value: value.into() }
    }

    /// One change for each key of a table, as in `compare` and `set`.
    pub(crate) fn all_of(table: &Table) -> Vec<Self> {
        table.iter().map(|(key, value)| Self::of(key, value.clone())).collect()
    }
}

impl FromStr for Change {
    type Err = Error;

    /// Reads `KEY=VALUE`, as `--set` does.
    fn from_str(text: &str) -> Result<Self, Error> {
        let (key, value) = text.split_once('=').ok_or_else(|| {
            Error::Input(format!("`{text}` has no value. Write KEY=VALUE, as in coupling.scheme=ibmac"))
        })?;
        Ok(Self::new(key, value))
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Value::String(text) => write!(f, "{}={text}", self.key),
            value => write!(f, "{}={value}", self.key),
        }
    }
}
