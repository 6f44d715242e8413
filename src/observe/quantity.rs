//! What a picture can show: the quantities in colour, the overlays and the plots.

use crate::named::named;

named! {
    /// A scalar field that can be shown in colour.
    Quantity {
        /// The curl of the velocity; on a slice, its component across the slice
        #[strum(message = "Vorticity")]
        Vorticity,
        /// The pressure, less its mean, or on an unbounded grid less its value far away
        #[strum(message = "Pressure")]
        Pressure,
        /// The length of the velocity
        #[strum(message = "Speed")]
        Speed,
        /// The speed on a log scale, which shows spurious flow of any size
        #[strum(message = "Speed, log scale")]
        LogSpeed,
        /// The divergence of the interpolated velocity, sampled finer than the grid: the cause of the leak
        #[strum(message = "Interpolant's divergence")]
        Divergence,
        /// The force density that the bodies put on the grid
        #[strum(message = "Force on the fluid")]
        Force,
        /// The divergence on the grid: what forcing leaves after the projection has removed it
        #[strum(message = "Divergence on the grid")]
        GridDivergence,
        /// The solution of the scalar equation, on both sides of each curve
        #[strum(message = "Scalar")]
        Scalar,
        /// The discrete Heaviside function: 1 inside the curves and 0 outside
        #[strum(message = "Mask")]
        Mask,
        /// How far the mask is from 0 or 1, on a log scale
        #[strum(message = "Mask's error")]
        MaskError,
        /// The concentration of dye, which a scene sets or the Dye tool paints
        #[strum(message = "Dye")]
        Dye,
    }
}

/// How values map to colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// Diverging, centred on zero.
    Signed,
    /// From zero up.
    Magnitude,
    /// The logarithm of the absolute value, over this many decades.
    Log(u8),
    /// Diverging, with a logarithmic scale of this many decades on each side of zero.
    SignedLog(u8),
}

impl Quantity {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Vorticity => "ω",
            Self::Pressure => "p",
            Self::Speed | Self::LogSpeed => "|u|",
            Self::Divergence => "∇·U",
            Self::Force => "|f|",
            Self::GridDivergence => "∇·u",
            Self::Scalar => "φ",
            Self::Mask => "H",
            Self::MaskError => "ΔH",
            Self::Dye => "c",
        }
    }

    pub fn scale(self) -> Scale {
        match self {
            Self::Vorticity | Self::Pressure | Self::Scalar => Scale::Signed,
            Self::Speed | Self::Force | Self::Mask | Self::Dye => Scale::Magnitude,
            Self::LogSpeed | Self::MaskError => Scale::Log(6),
            Self::Divergence | Self::GridDivergence => Scale::SignedLog(3),
        }
    }
}

named! {
    /// Something drawn over the field.
    Overlay {
        /// Each membrane, solid or particle
        #[strum(message = "Bodies")]
        Membrane,
        /// The points that carry the force
        #[strum(message = "Markers")]
        Markers,
        /// Where each membrane began
        #[strum(message = "Starting shape")]
        Start,
        /// Passive points that the interpolated velocity carries
        #[strum(message = "Tracers")]
        Tracers,
        /// The fluid that each membrane held at the start, in another colour once it has escaped
        #[strum(message = "Parcels")]
        Parcels,
        /// In 2D: where along each membrane fluid passes through it, and how fast
        #[strum(message = "Crossing flow")]
        Crossing,
        /// The velocity on the grid
        #[strum(message = "Velocity arrows")]
        Arrows,
        /// Lines along which the fluid flows now
        #[strum(message = "Streamlines")]
        Streamlines,
        /// In 3D: surfaces around the places where the fluid turns fastest
        #[strum(message = "Vortices")]
        Vortices,
        /// The force on each marker
        #[strum(message = "Marker forces")]
        Forces,
        /// The cells of the grid
        #[strum(message = "Grid")]
        Grid,
        /// In 3D: the edges between markers
        #[strum(message = "Wireframe")]
        Wireframe,
        /// The recent path of each tracer
        #[strum(message = "Trails")]
        Trails,
        /// In 3D: the edges of the domain, and its walls
        #[strum(message = "Box")]
        Box,
    }
}

impl Overlay {
    /// Whether it has anything to show in 2D, or else in 3D.
    pub fn shows_in(self, is_flat: bool) -> bool {
        if is_flat { !matches!(self, Self::Vortices | Self::Wireframe | Self::Box) } else { self != Self::Crossing }
    }
}

named! {
    /// A plot below the panes.
    Plot {
        /// The relative change of each membrane's area or volume
        #[strum(message = "Area error")]
        AreaError,
        /// The largest velocity component on the grid
        #[strum(message = "Peak velocity")]
        PeakVelocity,
        /// The size of a membrane's lobes, relative to its radius
        #[strum(message = "Mode amplitude")]
        ModeAmplitude,
        /// How far each closed surface is from a sphere: (L − B)/(L + B), from its longest and shortest axes
        #[strum(message = "Taylor deformation")]
        TaylorDeformation,
        /// The fluid's kinetic energy and the membranes' elastic energy
        #[strum(message = "Energy")]
        Energy,
        /// The normal and tangential force along a membrane, now
        #[strum(message = "Force along membrane")]
        Force,
        /// The fluid's force on each body along x
        #[strum(message = "Drag")]
        Drag,
        /// The fluid's force on each body along y
        #[strum(message = "Lift")]
        Lift,
        /// The fluid's moment on each body about its centre
        #[strum(message = "Moment")]
        Moment,
        /// The speed of each body's centre
        #[strum(message = "Body speed")]
        BodySpeed,
        /// How far each plate or network has moved, at its furthest
        #[strum(message = "Deflection")]
        Deflection,
        /// How far the centre of each filament or network is from where it began
        #[strum(message = "Distance travelled")]
        Travel,
        /// The area between each open filament and its starting shape
        #[strum(message = "Swept area")]
        SweptArea,
        /// The largest divergence on the grid
        #[strum(message = "Peak divergence")]
        PeakDivergence,
        /// The speed at each probe
        #[strum(message = "Probe speed")]
        ProbeSpeed,
        /// The pressure at each probe
        #[strum(message = "Probe pressure")]
        ProbePressure,
        /// The scalar at each probe
        #[strum(message = "Probe value")]
        ProbeScalar,
        /// The fluid's normal and tangential stress along the first body, now
        #[strum(message = "Traction")]
        Traction,
        /// The field in colour along the horizontal line through the middle of the box, now
        #[strum(message = "Profile")]
        Profile,
    }
}

named! {
    /// What the colour of a membrane in 3D shows.
    Surface {
        /// The colour of its scheme
        #[strum(message = "Plain")]
        Plain,
        /// The markers' velocity along the outward normal
        #[strum(message = "Normal velocity")]
        NormalVelocity,
        /// The force per area along the outward normal
        #[strum(message = "Normal force")]
        Force,
        /// The speed at which fluid passes outwards through the membrane
        #[strum(message = "Crossing flow")]
        Crossing,
    }
}

named! {
    /// What a vortex surface is a level of.
    Criterion {
        /// Q = ½(|Ω|² − |S|²), by which rotation outweighs strain. It is zero in plain shear
        #[strum(message = "Q-criterion")]
        Q,
        /// The length of the vorticity, which shows layers of shear too
        #[strum(message = "Vorticity |ω|")]
        Vorticity,
    }
}

impl Criterion {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Q => "Q",
            Self::Vorticity => "|ω|",
        }
    }
}

named! {
    /// Where streamlines start in 3D.
    #[derive(Default)]
    Seeds {
        /// Spread over the slices, or through the box if there are none
        #[default]
        #[strum(message = "On the slices")]
        Slices,
        /// Spread through the box
        #[strum(message = "In the whole box")]
        Box,
    }
}

named! {
    /// The axis that points up on the screen in 3D.
    Upright {
        /// As in 2D, so that `bottom` and `top` lie level
        #[strum(message = "y")]
        Y,
        /// The x-y plane lies level
        #[strum(message = "z")]
        Z,
    }
}
