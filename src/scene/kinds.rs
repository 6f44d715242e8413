//! Which kind each body is. A body keeps its kind when a key outside the body changes.

use super::change_set::{Action, ChangeSet, Edit};
use super::key::{Key, Part, Section};
use super::scheme::SchemeName;
use super::sections::Sections;
use crate::immersed::kind::BodyKind;
use crate::immersed::membrane::keys as membrane_keys;
use crate::input::domain::DomainBoundary;
use crate::input::expr::Scope;
use crate::input::reader::{Node, Read};
use crate::input::shape::ShapeName;

/// The kind that a body has under any scheme: its `kind`, or the one kind that takes its shape or its keys.
/// A *plain* body has none of these.
pub fn stated_kind(body: &Node) -> Read<Option<BodyKind>> {
    Ok(body.get("kind").optional(Node::choice)?.or_else(|| match body.get("shape").choice() {
        Ok(ShapeName::Line) => Some(BodyKind::Solid),
        Ok(ShapeName::Cloud) => Some(BodyKind::Cloud),
        _ if body.has_any(&["particles"]) => Some(BodyKind::Cloud),
        _ if membrane_keys::has_own_key(body) => Some(BodyKind::Membrane),
        _ if body.has_any(&["modulus"]) => Some(BodyKind::Plate),
        _ if body.has_any(&["density", "path", "angle"]) => Some(BodyKind::Solid),
        _ => None,
    }))
}

/// The kind of each body of a scene that is not on an unbounded grid.
pub fn body_kinds(sections: &Sections) -> Read<Vec<BodyKind>> {
    let scope = Scope::new();
    let bodies = sections.node(Section::Body, &scope);
    let stated = bodies.each(stated_kind)?;
    let plain = kind_of_plain_bodies(sections, &stated)?;
    Ok(stated.into_iter().map(|kind| kind.unwrap_or(plain)).collect())
}

/// The kind of the plain bodies of a scene whose bodies have the `stated` kinds.
fn kind_of_plain_bodies(sections: &Sections, stated: &[Option<BodyKind>]) -> Read<BodyKind> {
    let scope = Scope::new();
    let named: Option<SchemeName> = sections.node(Section::Coupling, &scope).get("scheme").optional(Node::choice)?;
    if let Some(scheme) = named {
        return Ok(scheme.meaning().plain_kind);
    }
    let is_rigid_by_its_keys = |body: &Node| {
        Ok(!body.has_any(&["kind", "particles"]) && body.has_any(&["density", "path", "angle", "modulus"]))
    };
    let expects_solids = !is_plain_periodic_box(sections)?
        || sections.node(Section::Body, &scope).each(is_rigid_by_its_keys)?.contains(&true);
    Ok(if expects_solids && !stated.contains(&Some(BodyKind::Membrane)) { BodyKind::Solid } else { BodyKind::Membrane })
}

fn boundary(sections: &Sections) -> Read<DomainBoundary> {
    let scope = Scope::new();
    let domain = sections.node(Section::Domain, &scope);
    DomainBoundary::read(&domain.get("boundary"), domain.get("size").length()?.clamp(2, 3))
}

/// Whether every side is periodic and all cells are equal.
fn is_plain_periodic_box(sections: &Sections) -> Read<bool> {
    Ok(boundary(sections)? == DomainBoundary::Periodic && sections.value("domain.fine").is_none())
}

/// Each plain body that is of another kind in `sections` than it was `before` the `changes`, with the kind that it had.
pub(super) fn altered_kinds(sections: &Sections, before: &Sections, changes: &ChangeSet) -> Vec<(usize, BodyKind)> {
    if !changes.touches(|section| matches!(section, Section::Coupling | Section::Domain | Section::Body)) {
        return Vec::new();
    }
    // Errors are ignored here, since reading the scene reports them. On an unbounded grid bodies have no kind.
    let kinds = |sections: &Sections| match boundary(sections) {
        Ok(DomainBoundary::Periodic | DomainBoundary::Sides(_)) => body_kinds(sections).ok(),
        Ok(DomainBoundary::Unbounded) | Err(_) => None,
    };
    let Some(old_kinds) = kinds(before) else { return Vec::new() };
    let Some(new_kinds) = kinds(sections) else { return Vec::new() };
    let scope = Scope::new();
    let is_plain = |sections: &Sections, index| {
        matches!(stated_kind(&sections.node(Section::Body, &scope).entry(index)), Ok(None))
    };
    let altered = |(index, origin): (usize, Option<usize>)| {
        let origin = origin?;
        let is_altered = old_kinds[origin] != new_kinds[index] && is_plain(before, origin) && is_plain(sections, index);
        if is_altered { Some((index, old_kinds[origin])) } else { None }
    };
    sections.origins(Section::Body, before, changes).into_iter().enumerate().filter_map(altered).collect()
}

/// Writes out the `kind` of each `altered` body. A new scheme or a wall then no longer turns a membrane into a solid,
/// or a solid into a membrane.
pub(super) fn keep_kinds(sections: &mut Sections, altered: &[(usize, BodyKind)]) -> Read<()> {
    altered.iter().try_for_each(|&(index, kind)| {
        let key = Key { section: Section::Body, parts: vec![Part::Index(index), Part::Name("kind".to_owned())] };
        sections.apply(&Edit { key, action: Action::Set(kind.to_string().into()) })
    })
}

/// Names the scheme of a scene from checkpoints 1 to 3, in which `time.projection` alone made plain bodies solids.
pub(super) fn keep_released_kinds(sections: &mut Sections) -> Read<()> {
    let stated = sections.node(Section::Body, &Scope::new()).each(stated_kind)?;
    let names_projection_alone =
        sections.value("time.projection").is_some() && sections.value("coupling.scheme").is_none();
    if names_projection_alone && stated.contains(&None) && !stated.contains(&Some(BodyKind::Membrane)) {
        let key = Key { section: Section::Coupling, parts: vec![Part::Name("scheme".to_owned())] };
        sections.apply(&Edit { key, action: Action::Set(SchemeName::Forcing.to_string().into()) })?;
    }
    Ok(())
}
