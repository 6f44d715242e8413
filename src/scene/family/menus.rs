//! The choices of method that the window offers for a pane.

use strum::{EnumMessage, IntoEnumIterator};

use super::{Family, SchemeName};
use crate::kernel::Kernel;
use crate::method::forcing::Projection;
use crate::scene::Change;
use crate::scene::config::Config;

/// The names of direct forcing with no, one and more corrections, each with its help line.
pub const STAGES: [(&str, &str); 3] = [
    ("Primitive", "Yang's method P: project, then overwrite the velocity in each solid"),
    ("Two-stage", "Method PC: take the step again, with the force that the first try found"),
    ("Multi-stage", "Method PCC: correct the force once more"),
];

pub struct Menu {
    /// The setting that it stands for.
    pub key: &'static str,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub label: String,
    pub help: &'static str,
    pub changes: Vec<Change>,
    pub is_current: bool,
    /// Why it cannot be chosen, if it cannot.
    pub refusal: Option<String>,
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
            refusal: None,
        };
        Self { key, entries: values.into_iter().map(entry).collect() }
    }
}

impl Config {
    /// One or two menus. The first picks what a pane is named after.
    pub fn menus(&self) -> Vec<Menu> {
        let (setup, scheme) = (&self.setup, self.setup.method.scheme);
        if let (Family::Walled(walled), SchemeName::Forcing) = (&setup.family, scheme) {
            let key = "coupling.corrections";
            let stage = |(count, (label, help)): (usize, (&str, _))| Entry {
                label: label.to_owned(),
                help,
                changes: vec![Change::new(key, count)],
                is_current: count == walled.corrections.min(2),
                refusal: None,
            };
            let stages = (!setup.bodies.is_empty())
                .then(|| Menu { key, entries: STAGES.into_iter().enumerate().map(stage).collect() });
            return stages
                .into_iter()
                .chain([Menu::of("time.projection", Projection::iter(), walled.projection)])
                .collect();
        }
        let mut schemes = Menu::of("coupling.scheme", setup.schemes(), scheme);
        schemes
            .entries
            .iter_mut()
            .zip(setup.schemes())
            .for_each(|(entry, scheme)| entry.changes = self.switch_to(scheme));
        let kernels = setup.method.kernel.map(|current| {
            let mut menu = Menu::of("coupling.kernel", Kernel::iter(), current);
            menu.entries
                .iter_mut()
                .zip(Kernel::iter())
                .for_each(|(entry, kernel)| entry.refusal = scheme.refuses(kernel));
            menu
        });
        [schemes].into_iter().chain(kernels).collect()
    }
}
