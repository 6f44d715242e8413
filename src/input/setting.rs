//! The declaration of a scene key: its range, its help line and whether it needs a restart.

/// The most cells in a grid.
pub const MAX_CELLS: usize = 1 << 26;
/// The most markers on one body.
pub const MAX_MARKERS: usize = 2_000_000;
/// The most links on one body.
pub const MAX_LINKS: usize = 8_000_000;
/// The most tracers in one group.
pub const MAX_TRACERS: usize = 20_000_000;
/// The most parcels in one membrane.
pub const MAX_PARCELS: usize = 200_000;
/// How many times as many markers, and tracers, a whole scene may have.
pub const SCENE_FACTOR: usize = 10;
/// The most subdivisions of a surface.
pub const MAX_REFINEMENTS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// The dotted key, with `*` for an index or a parameter's name.
    pub key: &'static str,
    pub label: &'static str,
    /// The symbol of the papers, or nothing.
    pub symbol: &'static str,
    pub help: &'static str,
    pub range: Range,
    pub needs_restart: bool,
}

/// The values that a setting takes. For a list, the range is that of each entry.
#[derive(Clone, Copy, Debug)]
pub enum Range {
    Text,
    /// Keys with their new values.
    Changes,
    /// A table of numbers, which is too long for a control or a label.
    Rows,
    Any,
    Positive,
    NonNegative,
    Between(f64, f64),
    Count(usize, usize),
    Choice(&'static [&'static str]),
}

/// Declares a key that can change during a run.
pub const fn live(key: &'static str, label: &'static str, range: Range, help: &'static str) -> Setting {
    Setting { key, label, symbol: "", help, range, needs_restart: false }
}

/// Declares a key whose change restarts the run.
pub const fn fixed(key: &'static str, label: &'static str, range: Range, help: &'static str) -> Setting {
    Setting { needs_restart: true, ..live(key, label, range, help) }
}

impl Setting {
    pub const fn symbol(self, symbol: &'static str) -> Self {
        Self { symbol, ..self }
    }
}

/// The declared keys as a tree, with a level for each part of a dotted key.
#[derive(Debug, Default)]
pub struct KeyTree {
    /// The declaration of the key that ends here. Such a key is a leaf.
    pub setting: Option<&'static Setting>,
    /// The subtrees, in the order of declaration. The name `*` stands for any index or parameter.
    children: Vec<(&'static str, KeyTree)>,
}

impl KeyTree {
    pub fn of(settings: &'static [Setting]) -> Self {
        let mut root = Self::default();
        for setting in settings {
            setting.key.split('.').fold(&mut root, Self::child_or_new).setting.get_or_insert(setting);
        }
        root
    }

    fn child_or_new(&mut self, name: &'static str) -> &mut Self {
        let place = self.children.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
            self.children.push((name, Self::default()));
            self.children.len() - 1
        });
        &mut self.children[place].1
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|(known, _)| *known == name || *known == "*").map(|(_, child)| child)
    }

    /// The subtree at a dotted key such as `body.0`.
    pub fn at(&self, key: &str) -> Option<&Self> {
        key.split('.').try_fold(self, Self::child)
    }

    /// The names that may follow this key.
    pub fn names(&self) -> Vec<&'static str> {
        self.children.iter().map(|(name, _)| *name).collect()
    }

    /// Whether this key holds a list of tables, as `body` does.
    pub fn is_list(&self) -> bool {
        matches!(&self.children[..], [("*", entry)] if entry.setting.is_none())
    }
}
