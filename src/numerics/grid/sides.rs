//! The kinds of side that a box can have.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Periodic,
    /// A wall, a moving wall or an inflow: a Dirichlet condition gives the velocity.
    Given,
    Slip,
    /// The normal velocity is advected out of the box, and the tangential velocity has a Neumann condition.
    Outflow,
}

/// For each axis, its low and its high side. In 2D the third axis is periodic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sides(pub [[Side; 2]; 3]);

impl Sides {
    pub const PERIODIC: Self = Self([[Side::Periodic; 2]; 3]);

    /// Each side that is not periodic, with its axis and its end: 0 for the low one and 1 for the high one.
    pub fn bounding(self) -> impl Iterator<Item = (Side, usize, usize)> + Clone {
        let all = (0..6).map(move |side| (self.0[side / 2][side % 2], side / 2, side % 2));
        all.filter(|&(side, ..)| side != Side::Periodic)
    }

    /// The axis and the end of each side that holds bodies back.
    pub fn walls(self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.bounding().filter(|&(side, ..)| side != Side::Outflow).map(|(_, axis, end)| (axis, end))
    }

    /// Brings the coordinate `x` of a point back between the `ends` of `axis`, and says whether a wall has stopped it.
    /// A point that leaves by an outflow comes in again on the far side.
    #[inline]
    pub fn keep_inside(&self, axis: usize, [low, high]: [f64; 2], x: &mut f64) -> bool {
        let side = self.0[axis][usize::from(*x > high)];
        if side == Side::Periodic || (low..=high).contains(x) {
            return false;
        }
        *x = if side == Side::Outflow { low + (*x - low).rem_euclid(high - low) } else { x.clamp(low, high) };
        side != Side::Outflow
    }
}
