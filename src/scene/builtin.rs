//! The scenes that ship inside the program.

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
    "drop",
    "shear",
    "sphere",
    "channel",
    "cavity",
    "cavity-membrane",
    "spinning-disk",
    "cylinder",
    "vortex-street",
    "passing",
    "falling-disk",
    "tumbling",
    "plate",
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
    "particle-ring"
];
