//! Which family of methods a scene belongs to, and what its bodies are to that family.

pub mod dusty;
pub mod membrane;
pub mod menus;
pub mod unbounded;
pub mod walled;

use strum::{EnumMessage, IntoEnumIterator};

use self::dusty::{Dusty, Grains};
use self::membrane::Skin;
use self::unbounded::{Face, Problem};
use self::walled::{Elastic, Rigid, Walled};
use super::domain::{Boundary, Domain};
use super::reader::{Node, Read};
use super::setup::{Body, Method, Setup};
use super::shape::Geometry;
use super::view::{Plot, Quantity};
use crate::kernel::{Kernel, Scheme};
use crate::named::named;

named! {
    /// How bodies and fluid act on each other, in every family.
    SchemeName {
        /// Interpolates a vector potential and takes its curl, so the markers' velocity has no divergence
        #[strum(message = "DFIB")]
        Dfib,
        /// Interpolates each component of the staggered velocity with the same kernel
        #[strum(message = "IBMAC")]
        Ibmac,
        /// A B-spline along each component and the next lower one across it: local, and free of divergence
        #[strum(message = "Composite")]
        Composite,
        /// The original method, with all of the velocity at the cell centres
        #[strum(message = "Collocated")]
        Collocated,
        /// Collocated, with Peskin and Printz's divergence, which is tuned to the kernel
        #[strum(message = "Modified")]
        Modified,
        /// A virtual force makes the fluid inside each solid move with it
        #[strum(message = "Direct forcing")]
        Forcing,
        /// Gives each side of a curve its own solution, by a double layer that carries the jump
        #[strum(message = "Layers")]
        Layers,
        /// The immersed boundary projection method: one condition holds on both sides of a curve
        #[strum(message = "IBPM")]
        Ibpm,
        /// Samples each particle's blob of force on the grid, then projects it
        #[strum(message = "Blob: grid")]
        BlobGrid,
        /// Sums each blob's exact projection over every cell
        #[strum(message = "Blob: direct")]
        BlobDirect,
        /// Sums that only near each particle, and one Poisson solve does the rest
        #[strum(message = "Blob: local")]
        BlobLocal,
    }
}

impl SchemeName {
    /// The coupling, if this is a scheme for membranes.
    pub fn for_membranes(self) -> Option<Scheme> {
        match self {
            Self::Dfib => Some(Scheme::Dfib),
            Self::Ibmac => Some(Scheme::Ibmac),
            Self::Composite => Some(Scheme::Composite),
            Self::Collocated => Some(Scheme::Collocated),
            Self::Modified => Some(Scheme::Modified),
            _ => None,
        }
    }

    pub fn is_unbounded(self) -> bool {
        matches!(self, Self::Layers | Self::Ibpm)
    }

    /// The kernel that is used when a scene names none, unless the scheme takes none.
    pub fn usual_kernel(self) -> Option<Kernel> {
        self.for_membranes().map(Scheme::usual_kernel).or(self.is_unbounded().then_some(Kernel::Yang3))
    }

    /// Why this scheme cannot use `kernel`, if it cannot.
    pub fn refuses(self, kernel: Kernel) -> Option<String> {
        self.for_membranes()?.refuses(kernel)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Family {
    /// Membranes in a periodic box, solved by Fourier transforms.
    Periodic(crate::method::membrane::Method),
    /// A projection method, with solids or with membranes.
    Walled(Box<Walled>),
    /// Immersed layers on an infinite grid.
    Unbounded(Box<Problem>),
    /// Particles that drag the fluid.
    Dusty(Dusty),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Membrane(Skin),
    Rigid(Rigid),
    Elastic(Elastic),
    Face(Face),
    Cloud(Grains),
}

impl Family {
    pub(super) fn read<'a>(section: &impl Fn(&str) -> Node<'a>, domain: &Domain) -> Read<(Method, Self)> {
        let (fluid, coupling) = (section("fluid"), section("coupling"));
        if domain.boundary == Boundary::Unbounded || coupling.get("scheme").choice().is_ok_and(SchemeName::is_unbounded)
        {
            return unbounded::read(section, domain);
        }
        let is_walled = domain.boundary != Boundary::Periodic
            || domain.fine.is_some()
            || section("time").get("projection").exists();
        let skins = section("body").each(|body| Ok(membrane::is_skin(body)))?;
        let usual = if is_walled && !skins.contains(&true) { SchemeName::Forcing } else { SchemeName::Dfib };
        let has_cloud = section("body").each(|body| Ok(body.get("particles").exists()))?.contains(&true);
        let scheme =
            coupling.get("scheme").or_shown(if has_cloud { SchemeName::BlobLocal } else { usual }, Node::choice)?;
        let kernel =
            scheme.usual_kernel().map(|usual| coupling.get("kernel").or_shown(usual, Node::choice)).transpose()?;
        if let Some(reason) = kernel.and_then(|kernel| scheme.refuses(kernel)) {
            return Err(coupling.get("kernel").fault(reason));
        }
        let density = fluid.get("density").or_shown(1.0, Node::number)?;
        let method = Method { scheme, kernel, density, viscosity: fluid.get("viscosity").number()? };
        if let Some(form) = scheme.for_particles() {
            return Ok((method, Self::Dusty(Dusty::read(section, domain, form)?)));
        }
        let family = match scheme.for_membranes().zip(kernel).filter(|_| !is_walled) {
            Some(pair) => Self::Periodic(membrane::read(section, pair, &method)?),
            None => Self::Walled(Box::new(Walled::read(section, domain, scheme)?)),
        };
        Ok((method, family))
    }
}

impl Body {
    pub(super) fn read(node: &Node, domain: &Domain, method: &Method, family: &Family) -> Read<Self> {
        if let Family::Unbounded(problem) = family {
            return unbounded::read_face(node, domain, problem);
        }
        if let Family::Dusty(_) = family {
            return dusty::read_cloud(node, domain);
        }
        if method.scheme == SchemeName::Forcing {
            return walled::read_solid(node, domain, method);
        }
        membrane::read_body(node, domain)
    }

    /// Whether it is a network without a loop, which has no area to lose.
    pub fn is_open(&self) -> bool {
        matches!(&self.geometry, Geometry::Network(network) if network.loops.is_empty())
    }

    /// Whether anything names its markers, so that their number has to stay.
    pub fn has_fixed_markers(&self) -> bool {
        matches!(&self.role, Role::Membrane(skin) if skin.links.count() > 0)
            || matches!(self.geometry, Geometry::Network(_))
    }
}

impl Role {
    /// Whether a body can take on the role `new` in mid-run.
    pub(super) fn can_become(&self, new: &Self) -> bool {
        match (self, new) {
            (Self::Membrane(old), Self::Membrane(new)) => old.links.can_become(&new.links),
            (Self::Elastic(_), Self::Elastic(_)) | (Self::Cloud(_), Self::Cloud(_)) => true,
            (Self::Rigid(old), Self::Rigid(new)) => {
                (&old.motion, old.velocity, old.density.is_some()) == (&new.motion, new.velocity, new.density.is_some())
            }
            (Self::Face(old), Self::Face(new)) => old.can_become(new),
            _ => false,
        }
    }
}

/// What the window offers for a scene, so that it needs to know no method.
impl Setup {
    /// The schemes that this scene can switch between.
    pub fn schemes(&self) -> Vec<SchemeName> {
        let suits = |name: &SchemeName| match (&self.family, name.for_membranes()) {
            (Family::Periodic(_), scheme) => scheme.is_some(),
            (Family::Dusty(_), _) => name.for_particles().is_some(),
            (Family::Unbounded(_), _) => name.is_unbounded(),
            (Family::Walled(_), _) if self.method.scheme == SchemeName::Forcing => *name == SchemeName::Forcing,
            (Family::Walled(_), scheme) => scheme.is_some_and(Scheme::is_staggered),
        };
        SchemeName::iter().filter(suits).collect()
    }

    /// The fields that it can show, the usual one first.
    pub fn fields(&self) -> Vec<Quantity> {
        use Quantity::*;
        if let Family::Unbounded(problem) = &self.family {
            return problem.fields();
        }
        if let Family::Dusty(_) = self.family {
            return vec![Vorticity, Force, Pressure, Speed, LogSpeed];
        }
        let divergence = if self.method.scheme == SchemeName::Forcing { GridDivergence } else { Divergence };
        vec![Vorticity, Pressure, Speed, LogSpeed, divergence, Force]
    }

    /// The plots that have something to show, the usual two first.
    pub fn plots(&self) -> Vec<Plot> {
        use Plot::*;
        if let Family::Unbounded(problem) = &self.family {
            return problem.plots();
        }
        let has = |wanted: fn(&Role) -> bool| self.bodies.iter().any(|body| wanted(&body.role));
        let own: &[Plot] = match self.method.scheme {
            scheme if scheme.for_particles().is_some() => &[BodySpeed, Energy, Drag, Lift, PeakVelocity],
            SchemeName::Forcing if self.bodies.is_empty() => &[PeakVelocity, Energy, PeakDivergence, Drag, Lift],
            SchemeName::Forcing if has(|role| matches!(role, Role::Elastic(_))) => {
                &[Deflection, Drag, Lift, Moment, PeakVelocity, Energy]
            }
            SchemeName::Forcing => &[Drag, Lift, Moment, BodySpeed, PeakDivergence, PeakVelocity, Energy],
            _ if !self.bodies.is_empty() && self.bodies.iter().all(Body::is_open) => {
                &[Deflection, PeakVelocity, Energy, Force]
            }
            _ if self.bodies.iter().any(|body| matches!(body.geometry, Geometry::Network(_))) => {
                &[AreaError, PeakVelocity, Deflection, Energy, Force]
            }
            _ => &[AreaError, PeakVelocity, ModeAmplitude, Energy, Force],
        };
        [own, &[ProbeSpeed, ProbePressure]].concat()
    }

    /// The method's name, a number that picks its colour, and what else sets it apart.
    pub fn badge(&self) -> (&'static str, usize, String) {
        let (scheme, kernel) = (self.method.scheme, self.method.kernel.map(|kernel| kernel.to_string()));
        let name = |named: &dyn EnumMessage| named.get_message().unwrap_or_default();
        match &self.family {
            Family::Walled(walled) if scheme == SchemeName::Forcing && self.bodies.is_empty() => {
                (name(&walled.projection), walled.projection as usize, "projection".to_owned())
            }
            Family::Walled(walled) if scheme == SchemeName::Forcing => {
                let stages = walled.corrections.min(2);
                (menus::STAGES[stages].0, [1, 0, 2][stages], format!("direct forcing, {}", name(&walled.projection)))
            }
            Family::Dusty(dusty) => {
                let radius = crate::text::number(dusty.spreading.radius / self.domain.h);
                (name(&scheme), [1, 2, 0][dusty.spreading.form as usize], format!("radius {radius} h"))
            }
            // The colours of the scheme that holds its area and of the one that leaks.
            Family::Unbounded(_) => {
                (name(&scheme), usize::from(scheme == SchemeName::Ibpm), kernel.unwrap_or_default())
            }
            _ => (name(&scheme), scheme as usize, kernel.unwrap_or_default()),
        }
    }

    /// The keys, besides its shape, of a body that is drawn into this scene, if those are not a membrane's.
    pub fn drawn_body(&self) -> Option<Vec<(String, toml::Value)>> {
        if let Family::Unbounded(problem) = &self.family {
            let has_values = !problem.is_flow() && **problem != Problem::Mask;
            return Some(has_values.then(|| ("inside".to_owned(), 1.into())).into_iter().collect());
        }
        let density =
            self.bodies.iter().find_map(|body| if let Role::Rigid(rigid) = &body.role { rigid.density } else { None });
        (self.method.scheme == SchemeName::Forcing)
            .then(|| density.map(|density| ("density".to_owned(), density.into())).into_iter().collect())
    }

    /// Words for the case at hand, to which `key` does not apply.
    pub(super) fn situation(&self, key: &str) -> String {
        let body =
            key.strip_prefix("body.").and_then(|rest| self.bodies.get(rest.split('.').next()?.parse::<usize>().ok()?));
        let what = match (body.map(|body| &body.role), &self.family) {
            (_, Family::Unbounded(problem)) => problem.name(),
            (Some(Role::Cloud(_)), _) => "a cloud",
            (None, Family::Dusty(_)) => "particles",
            (Some(Role::Face(_)), _) => "an interface",
            _ if key.starts_with("body.") && key.ends_with(".gravity") => "a body without `masses`",
            _ if body.is_some_and(|body| matches!(body.geometry, Geometry::Network(_))) => "a network",
            (Some(Role::Membrane(_)), _) => "a membrane",
            (Some(Role::Rigid(Rigid { density: Some(_), .. })), _) => "a body that moves freely",
            (Some(Role::Rigid(_)), _) => "a rigid body without a density",
            (Some(Role::Elastic(_)), _) => "an elastic plate",
            (None, Family::Periodic(_)) => "a periodic box",
            (None, Family::Walled(_)) => "a projection method",
        };
        format!("{what} under `{}`", self.method.scheme)
    }
}
