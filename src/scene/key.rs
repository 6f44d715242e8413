//! A dotted scene key, decoded: the section that it lies in, and the names and indices below that.

use std::fmt;

use super::settings::{KEYS, declared_child};
use crate::input::reader::{Fault, Read};
use crate::input::setting::KeyTree;

/// No declared key has more parts, even with an index into its value.
const MOST_PARTS: usize = 8;

/// A top-level key of a scene, in the order in which a new file lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Section {
    Version,
    Title,
    Description,
    Compare,
    Parameters,
    Domain,
    Fluid,
    Scalar,
    Time,
    Coupling,
    Body,
    Tracers,
    Dye,
    Ib2d,
    Probe,
    View,
    Caption,
    Event,
}

impl Section {
    /// The section called `name`. A gesture or an unknown name is refused.
    pub fn named(name: &str) -> Read<Self> {
        declared_child(&KEYS, &[], name)?;
        name.parse().map_err(|_| Fault::at(name, "this acts on a running scene. Put it in the `set` of an [[event]]"))
    }

    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The keys that are declared in this section.
    pub fn declared(self) -> &'static KeyTree {
        KEYS.child(self.name()).expect("every section is declared")
    }

    /// Whether this section describes the file or its panes, and so no single run.
    pub fn is_of_whole_scene(self) -> bool {
        matches!(self, Self::Version | Self::Compare | Self::Event)
    }

    /// Whether this section only names or describes the scene.
    pub fn is_wording(self) -> bool {
        matches!(self, Self::Title | Self::Description)
    }

    /// Whether a solver reads this section.
    pub fn is_of_setup(self) -> bool {
        !(self.is_of_whole_scene() || self.is_wording() || matches!(self, Self::View | Self::Caption))
    }

    /// Whether this section bears on the flow or the bodies. Tracers and probes only watch them.
    pub fn is_physical(self) -> bool {
        self.is_of_setup() && !matches!(self, Self::Tracers | Self::Probe)
    }
}

/// One part of a key below its section.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Name(String),
    /// The index of an entry in a list, counted from 0.
    Index(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub section: Section,
    pub parts: Vec<Part>,
}

impl Key {
    /// Decodes a key such as `body.0.radius`, and gives the declarations at it.
    /// A key that reaches into the value of a setting, as `body.0.center.1` does, has none.
    pub fn decode(text: &str) -> Read<(Self, Option<&'static KeyTree>)> {
        let path: Vec<&str> = text.split('.').collect();
        if path.len() > MOST_PARTS {
            return Err(Fault::at(text, "no key has so many parts"));
        }
        let section = Section::named(path[0])?;
        let mut declared = Some(section.declared());
        let mut parts = Vec::new();
        for (depth, &name) in path.iter().enumerate().skip(1) {
            let part = name.parse().map_or_else(|_| Part::Name(name.to_owned()), Part::Index);
            declared = match declared {
                Some(list) if list.is_list() && !matches!(part, Part::Index(_)) => {
                    let message =
                        format!("`{}` is a list. Follow it with an index that counts from 0", path[..depth].join("."));
                    return Err(Fault::at(&path[..=depth].join("."), message));
                }
                Some(parent) if parent.setting.is_none() => Some(declared_child(parent, &path[..depth], name)?),
                _ => None,
            };
            parts.push(part);
        }
        Ok((Self { section, parts }, declared))
    }

    /// Whether this key is `other`, or lies within the value of `other`.
    pub fn is_within(&self, other: &Self) -> bool {
        self.section == other.section && self.parts.starts_with(&other.parts)
    }

    /// Whether this is the key `name` of `section`.
    pub fn is(&self, section: Section, name: &str) -> bool {
        self.section == section && matches!(&self.parts[..], [Part::Name(own)] if own == name)
    }

    /// The key made of the section and its first `count` parts.
    pub fn cut_to(&self, count: usize) -> Self {
        Self { section: self.section, parts: self.parts[..count].to_vec() }
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::at(&self.to_string(), message)
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Index(index) => write!(f, "{index}"),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.section.name())?;
        self.parts.iter().try_for_each(|part| write!(f, ".{part}"))
    }
}
