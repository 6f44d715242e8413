//! The choices of method that the window offers for a pane.

use strum::{EnumMessage, IntoEnumIterator};

use crate::fluid::Projection;
use crate::numerics::kernel::Kernel;
use crate::scene::change::Change;
use crate::scene::config::Config;
use crate::scene::offers::STAGES;
use crate::scene::scheme::SchemeName;

pub struct Menu {
    /// The key of the setting that the menu chooses.
    pub key: &'static str,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub label: String,
    pub help: &'static str,
    pub changes: Vec<Change>,
    pub is_current: bool,
}

impl Menu {
    /// A menu of the values of `key`, under their messages or else their names.
    fn of<T: EnumMessage + ToString + PartialEq>(
        key: &'static str,
        values: impl IntoIterator<Item = T>,
        current: T,
    ) -> Self {
        let entry = |value: T| Entry {
            label: value.get_message().map_or_else(|| value.to_string(), str::to_owned),
            help: value.get_documentation().unwrap_or_default(),
            changes: vec![Change::of(key, value.to_string())],
            is_current: value == current,
        };
        Self { key, entries: values.into_iter().map(entry).collect() }
    }
}

impl Config {
    /// One or two menus.
    /// The first picks what a pane is named after. [`Trials`](super::trials::Trials) says which entries can be chosen.
    pub fn menus(&self) -> Vec<Menu> {
        let setup = &self.setup;
        let scheme = self.setup.method.scheme;
        if let (Some(settings), SchemeName::Forcing) = (setup.solver.projection(), scheme) {
            let key = "coupling.corrections";
            let stage = |(count, (label, help)): (usize, (&str, _))| Entry {
                label: label.to_owned(),
                help,
                changes: vec![Change::new(key, count)],
                is_current: count == settings.corrections.min(2),
            };
            let mut menus = Vec::new();
            if setup.is_forced() {
                menus.push(Menu { key, entries: STAGES.into_iter().enumerate().map(stage).collect() });
            }
            menus.push(Menu::of("time.projection", Projection::iter(), settings.projection));
            return menus;
        }
        let mut schemes = Menu::of("coupling.scheme", setup.schemes(), scheme);
        schemes
            .entries
            .iter_mut()
            .zip(setup.schemes())
            .for_each(|(entry, scheme)| entry.changes = self.switch_to(scheme));
        let kernels = setup.method.kernel.map(|current| Menu::of("coupling.kernel", Kernel::iter(), current));
        [schemes].into_iter().chain(kernels).collect()
    }
}
