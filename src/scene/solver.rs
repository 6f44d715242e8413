//! Which of the three solvers runs a scene, and that solver's settings.

use super::key::Section;
use super::kinds::stated_kind;
use super::scheme::{LAYERS_KERNEL, SchemeName, SolverChoice};
use crate::fluid::{Projection, SideVelocities};
use crate::immersed::cloud::projected_force::{BlobSum, Spreading};
use crate::immersed::kind::BodyKind;
use crate::input::domain::{Domain, DomainBoundary, SIDE_NAMES};
use crate::input::expr::Expr;
use crate::input::reader::{Node, Read};
use crate::numerics::grid::sides::Side;
use crate::numerics::kernel::Kernel;
use crate::numerics::vector::Vector;
use crate::solver::layers::keys::Problem;
use crate::solver::spectral::{Advection, SpectralMethod, Stepper};

/// The settings that all three solvers share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    pub scheme: SchemeName,
    /// The kernel, if the scheme uses one.
    pub kernel: Option<Kernel>,
    pub density: f64,
    pub viscosity: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SolverSettings {
    /// The fast path for a periodic box that holds only membranes.
    Spectral(SpectralMethod),
    /// Any box and any bodies.
    Projection(Box<ProjectionSettings>),
    /// Immersed layers on an infinite grid.
    Layers(Box<Problem>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ProjectionSettings {
    pub projection: Projection,
    pub corrections: usize,
    pub gravity: Vector<3>,
    /// The body force on the fluid: a function of place and time for each axis.
    pub force: Option<Vec<Expr>>,
    pub side_velocities: SideVelocities,
    /// How particles spread their force, if the scene has particles or keys for them.
    pub spreading: Option<Spreading>,
}

/// Whether fluid may cross a side of a 3D box. DFIB's vector potential cannot hold such a flow.
fn is_open_in_3d(domain: &Domain, velocities: &SideVelocities) -> bool {
    let is_open = |(side, axis, end): (Side, usize, usize)| {
        side == Side::Outflow
            || velocities[axis][end].as_ref().is_some_and(|parts| parts[axis].as_constant() != Some(0.0))
    };
    domain.dimension == 3 && domain.sides().bounding().any(is_open)
}

/// The velocity that `domain.boundary` gives each side.
fn side_velocities(boundary: &Node, dimension: usize) -> Read<SideVelocities> {
    let mut velocities = SideVelocities::default();
    for (velocity, name) in velocities.as_flattened_mut().iter_mut().zip(SIDE_NAMES.as_flattened()) {
        let side = boundary.get(name);
        if side.is_table() {
            *velocity = Some(side.get("velocity").vector_field(dimension)?);
        }
    }
    Ok(velocities)
}

/// The scheme of a scene that names none, and has bodies of these `kinds`.
/// `asks_for_projection` is whether the scene's box or keys need the projection solver.
fn usual_scheme<'a>(
    section: &impl Fn(Section) -> Node<'a>,
    domain: &Domain,
    kinds: &[BodyKind],
    asks_for_projection: bool,
) -> Read<SchemeName> {
    let kernel = section(Section::Coupling).get("kernel");
    // Only a scheme for membranes takes a kernel. So a kernel means that membranes are still to be added,
    // unless the scene has a plain body: then it is more likely that the body's `kind` was forgotten.
    let awaits_membranes = kernel.exists() && !section(Section::Body).each(stated_kind)?.contains(&None);
    if kinds.contains(&BodyKind::Membrane) || awaits_membranes || kinds.is_empty() && !asks_for_projection {
        usual_membrane_scheme(&kernel, &section(Section::Domain).get("boundary"), domain)
    } else if !kinds.is_empty() && kinds.iter().all(|&kind| kind == BodyKind::Cloud) {
        Ok(if BlobSum::Local.suits(domain) { SchemeName::BlobLocal } else { SchemeName::BlobGrid })
    } else {
        Ok(SchemeName::Forcing)
    }
}

/// The scheme that leaks least among those that work with the scene's `kernel` and `boundary`.
fn usual_membrane_scheme(kernel: &Node, boundary: &Node, domain: &Domain) -> Read<SchemeName> {
    let is_open = is_open_in_3d(domain, &side_velocities(boundary, domain.dimension)?);
    let named: Option<Kernel> = kernel.optional(Node::choice)?;
    let takes_kernel = |scheme: SchemeName| named.is_none_or(|kernel| scheme.refuses(kernel).is_none());
    if !is_open && takes_kernel(SchemeName::Dfib) {
        return Ok(SchemeName::Dfib);
    }
    if takes_kernel(SchemeName::Composite) {
        return Ok(SchemeName::Composite);
    }
    kernel.warn(
        "no scheme that is free of divergence can use it here, so the scheme is `ibmac`, which leaks. \
         Use `bspline4`, or write coupling.scheme = \"ibmac\"",
    );
    Ok(SchemeName::Ibmac)
}

impl SolverSettings {
    /// Chooses the solver and reads its settings. `kinds` are those of the bodies, and an unbounded grid ignores them.
    pub(super) fn read<'a>(
        section: &impl Fn(Section) -> Node<'a>,
        domain: &Domain,
        kinds: &[BodyKind],
    ) -> Read<(Method, Self)> {
        let fluid = section(Section::Fluid);
        let coupling = section(Section::Coupling);
        let time = section(Section::Time);
        let named: Option<SchemeName> = coupling.get("scheme").optional(Node::choice)?;
        if domain.boundary == DomainBoundary::Unbounded || named.is_some_and(SchemeName::is_unbounded) {
            return Self::read_layers(section, domain);
        }
        let asks_for_projection = !domain.is_periodic_box() || domain.fine.is_some() || time.get("projection").exists();
        let scheme = match named {
            Some(scheme) => scheme,
            None => usual_scheme(section, domain, kinds, asks_for_projection)?,
        };
        coupling.get("scheme").show_default(&scheme);
        let kernel =
            scheme.usual_kernel().map(|usual| coupling.get("kernel").or_shown(usual, Node::choice)).transpose()?;
        if let Some(reason) = kernel.and_then(|kernel| scheme.refuses(kernel)) {
            return Err(coupling.get("kernel").fault(reason));
        }
        let density = fluid.get("density").or_shown(1.0, Node::number)?;
        let viscosity = fluid.get("viscosity").number()?;
        let is_spectral = scheme.meaning().solver == SolverChoice::SpectralIfPossible
            && !asks_for_projection
            && !fluid.get("force").exists()
            && !section(Section::Dye).get("buoyancy").exists()
            && kinds.iter().all(|&kind| kind == BodyKind::Membrane);
        let solver = match scheme.for_membranes().zip(kernel) {
            Some((scheme, kernel)) if is_spectral => Self::Spectral(SpectralMethod {
                scheme,
                kernel,
                advection: coupling.get("advection").or_shown(Advection::Average, Node::choice)?,
                stepper: time.get("stepper").or_shown(Stepper::Ab2, Node::choice)?,
                density,
                viscosity,
            }),
            _ => Self::Projection(ProjectionSettings::read(section, domain, scheme, kinds)?.into()),
        };
        Ok((Method { scheme, kernel, density, viscosity }, solver))
    }

    fn read_layers<'a>(section: &impl Fn(Section) -> Node<'a>, domain: &Domain) -> Read<(Method, Self)> {
        let fluid = section(Section::Fluid);
        let coupling = section(Section::Coupling);
        let scheme = coupling.get("scheme").or_shown(SchemeName::Layers, Node::choice)?;
        let refusal = match domain {
            _ if !scheme.is_unbounded() => Some("cannot run on an unbounded grid. Use `layers` or `ibpm`"),
            Domain { dimension: 3, .. } => Some("works in 2D only. Make the box 2D"),
            Domain { fine: Some(_), .. } => Some("needs equal cells. Remove domain.fine"),
            Domain { boundary: DomainBoundary::Unbounded, .. } => None,
            _ => Some("needs an unbounded grid. Set domain.boundary = \"unbounded\""),
        };
        if let Some(reason) = refusal {
            return Err(coupling.get("scheme").fault(format!("`{scheme}` {reason}")));
        }
        let buoyancy = section(Section::Dye).get("buoyancy");
        if buoyancy.exists() {
            return Err(
                buoyancy.fault("dye cannot push the fluid on an unbounded grid. Remove it, or give the box sides")
            );
        }
        let kernel = Some(coupling.get("kernel").or_shown(LAYERS_KERNEL, Node::choice)?);
        let problem = Problem::read(&section(Section::Fluid), &section(Section::Scalar), &coupling, domain)?;
        let mut method = Method { scheme, kernel, density: 1.0, viscosity: 0.0 };
        if problem.is_flow() {
            method.density = fluid.get("density").or_shown(1.0, Node::number)?;
            method.viscosity = fluid.get("viscosity").number()?;
        }
        Ok((method, Self::Layers(problem.into())))
    }

    /// The layers solver's problem, if that solver runs the scene.
    pub fn problem(&self) -> Option<&Problem> {
        if let Self::Layers(problem) = self { Some(problem) } else { None }
    }

    pub fn projection(&self) -> Option<&ProjectionSettings> {
        if let Self::Projection(settings) = self { Some(settings) } else { None }
    }
}

impl ProjectionSettings {
    fn read<'a>(
        section: &impl Fn(Section) -> Node<'a>,
        domain: &Domain,
        scheme: SchemeName,
        kinds: &[BodyKind],
    ) -> Read<Self> {
        let fluid = section(Section::Fluid);
        let coupling = section(Section::Coupling);
        let side_velocities = side_velocities(&section(Section::Domain).get("boundary"), domain.dimension)?;
        if let Some(membranes) = scheme.for_membranes() {
            if !membranes.is_staggered() {
                return Err(coupling.get("scheme").fault(
                    "a collocated scheme needs the periodic solver. With walls, buoyancy or other kinds of body, use `ibmac`, `composite` or `dfib`",
                ));
            }
            if membranes.reads_potential() && is_open_in_3d(domain, &side_velocities) {
                return Err(coupling.get("scheme").fault(format!(
                    "in 3D, `{scheme}` needs sides that no fluid crosses. Use `composite`, which is also free of divergence"
                )));
            }
            domain.check_equal_cells(&coupling.get("scheme"), "a membrane's kernel")?;
        }
        let corrections = coupling.get("corrections");
        if scheme.is_direct_forcing() || kinds.iter().any(|kind| kind.is_forced()) {
            corrections.show_default(&1);
        }
        let has_blobs = scheme.for_particles().is_some()
            || kinds.contains(&BodyKind::Cloud)
            || ["blobs", "blob_radius", "margin"].iter().any(|key| coupling.get(key).exists());
        let usual =
            if scheme.for_particles().is_some() { Projection::MartinColella } else { Projection::BrownCortezMinion };
        Ok(Self {
            projection: section(Section::Time).get("projection").or_shown(usual, Node::choice)?,
            corrections: corrections.or(1, Node::count)?,
            gravity: fluid.get("gravity").or(Vector::ZERO, |gravity| gravity.point(domain.dimension))?,
            force: fluid.get("force").optional(|force| force.vector_field(domain.dimension))?,
            spreading: if has_blobs { Some(Spreading::read(&coupling, domain, scheme.for_particles())?) } else { None },
            side_velocities,
        })
    }
}
