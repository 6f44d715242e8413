//! Enums that a scene names and a menu offers.

/// Declares an enum whose variants a scene names in kebab case, with doc comments as their help lines.
macro_rules! named {
    ($(#[$meta:meta])* $name:ident { $($variants:tt)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(strum::Display, strum::EnumString, strum::VariantNames, strum::EnumIter, strum::EnumMessage)]
        #[strum(serialize_all = "kebab-case")]
        pub enum $name { $($variants)* }
    };
}
pub(crate) use named;
