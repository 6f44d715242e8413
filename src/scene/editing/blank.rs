//! An empty box, as File > New makes it.

use super::sides::{self, SideKind};
use crate::error::{Error, Result};
use crate::scene::Scene;
use crate::scene::scheme::SchemeName;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blank {
    /// The number of axes: two or three.
    pub dimension: usize,
    /// The width of the box, as a multiple of its height. A 3D box is as deep as it is high.
    pub width: usize,
    /// The low and the high side along each axis; 2D leaves out the third.
    /// Without sides, the box is part of an unbounded stream.
    pub sides: Option<[[SideKind; 2]; 3]>,
}

impl Blank {
    /// The usual boxes, by name.
    pub const USUAL: [(&str, Self); 5] = {
        use SideKind::*;
        [
            ("Periodic box", Self { dimension: 2, width: 1, sides: Some([[Periodic; 2]; 3]) }),
            ("Closed box", Self { dimension: 2, width: 1, sides: Some([[Wall; 2]; 3]) }),
            ("Cavity", Self { dimension: 2, width: 1, sides: Some([[Wall; 2], [Wall, MovingWall], [Wall; 2]]) }),
            ("Channel", Self { dimension: 2, width: 3, sides: Some([[Inflow, Outflow], [Wall; 2], [Wall; 2]]) }),
            ("Open stream", Self { dimension: 2, width: 3, sides: None }),
        ]
    };

    /// The cells across the height of the box.
    pub fn cells(&self) -> usize {
        if self.dimension == 2 { 64 } else { 32 }
    }

    /// Sets one side, and the opposite one if it has to follow.
    pub fn set(&mut self, axis: usize, end: usize, kind: SideKind) {
        if let Some(kinds) = &mut self.sides {
            sides::set(&mut kinds[..self.dimension], axis, end, kind);
        }
    }

    pub fn scene(&self) -> Result<Scene> {
        let Some(kinds) = &self.sides else {
            return self.scene_with("\"unbounded\"", SchemeName::Layers);
        };
        let kinds = &kinds[..self.dimension];
        if sides::traps_inflow(kinds) {
            return Err(Error::Input(sides::NO_WAY_OUT.to_owned()));
        }
        let boundary = sides::shortest(sides::boundary(kinds)).to_string();
        self.scene_with(&boundary, SchemeName::Dfib).or_else(|_| self.scene_with(&boundary, SchemeName::Composite))
    }

    fn scene_with(&self, boundary: &str, scheme: SchemeName) -> Result<Scene> {
        let size = &[self.width, 1, 1][..self.dimension];
        let cells: Vec<_> = size.iter().map(|length| length * self.cells()).collect();
        let is_flat = self.dimension == 2;
        let viscosity = if is_flat { 0.004 } else { 0.01 };
        let upright = if is_flat { "" } else { "up = \"y\"\n" };
        let stream = if scheme.is_unbounded() { "free_stream = [1, 0]\n" } else { "" };
        let kernel = if scheme.is_unbounded() { "" } else { "kernel = \"bspline4\"\n" };
        let text = format!(
            "version = 1\ntitle = \"New scene\"\n\n\
             [domain]\nsize = {size:?}\ncells = {cells:?}\nboundary = {boundary}\n\n\
             [fluid]\ndensity = 1\nviscosity = {viscosity}\n{stream}\n[time]\nstep = \"h/8\"\nend = 30\n\n\
             [coupling]\nscheme = \"{scheme}\"\n{kernel}\n[view]\n{upright}plots = []\nduration = 60\n"
        );
        Scene::parse("the new scene", &text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Simulation;

    #[test]
    fn each_usual_box_with_sides_runs_in_2d_and_3d_and_has_those_sides() {
        for (name, usual) in Blank::USUAL {
            let Some(kinds) = usual.sides else { continue };
            for dimension in [2, 3] {
                let scene = Blank { dimension, ..usual }.scene().unwrap();
                assert_eq!(scene.config.side_kinds().unwrap(), kinds[..dimension], "{name}");
                let mut run = Simulation::new(&scene).unwrap();
                run.step().unwrap();
                assert_eq!(run.summary().max_velocity > 0.0, ["Cavity", "Channel"].contains(&name), "{name}");
            }
        }
    }
}
