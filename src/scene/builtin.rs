//! The scenes that ship inside the program.

use crate::text::is_same_name;

macro_rules! scenes {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../scenes/", $name, ".toml")))),*]
    };
}

/// The name and text of each built-in scene, in the order of the menu.
pub static BUILT_IN: &[(&str, &str)] = scenes![
    "leak",
    "circle",
    "ellipse",
    "resonance",
    "sandbox",
    "shear-layer",
    "dye",
    "jellyfish",
    "swimmer",
    "scallop",
    "pump",
    "drop",
    "shear",
    "sphere",
    "peskin",
    "peskin-3d",
    "capsule",
    "red-cell",
    "channel",
    "cavity",
    "cavity-membrane",
    "spinning-disk",
    "cylinder",
    "vortex-street",
    "passing",
    "two-cylinders",
    "falling-disk",
    "tumbling",
    "plate",
    "flag",
    "posts",
    "sphere-wake",
    "layers-masks",
    "layers-poisson",
    "layers-heat",
    "layers-plume",
    "layers-spin",
    "layers-square",
    "layers-cylinder",
    "particles",
    "particle-tank",
    "particle-vortices",
    "particle-wake",
    "particle-ring"
];

/// The name and text of the scene with this name in any letter case, or else with this title, as the menu shows it.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let has_title = |text: &str| {
        text.parse::<toml::Table>().is_ok_and(|table| {
            table.get("title").and_then(toml::Value::as_str).is_some_and(|title| is_same_name(title, name))
        })
    };
    let by_name = BUILT_IN.iter().find(|(known, _)| is_same_name(known, name));
    by_name.or_else(|| BUILT_IN.iter().find(|(_, text)| has_title(text))).copied()
}
