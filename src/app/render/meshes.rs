//! Planes and membranes as meshes.
//!
//! Their coordinates are measured from the point that the lens looks at, in units of its
//! distance, so that single precision serves whatever the scene's units and the zoom.

use bevy::asset::RenderAssetUsages;
use bevy::math::{DVec2, DVec3};
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use ndarray::s;

use super::materials::linear;
use crate::app::Theme;
use crate::app::stage::lens::{Lens, homeward};
use crate::app::stage::{Scenery, surface_values};
use crate::body::Topology;
use crate::scene::setup::Domain;
use crate::sim::snapshot::Plane;
use crate::vector;

/// The most samples along a side of a texture that every adapter takes.
const MOST_SAMPLES: usize = 8192;

#[derive(Default)]
pub struct Builder {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colours: Vec<Vec4>,
    indices: Vec<u32>,
}

impl Builder {
    pub fn vertex(&mut self, lens: &Lens, point: DVec3, normal: Vec3, uv: Vec2, colour: Vec4) {
        self.positions.push(((point - lens.center) / lens.distance).as_vec3());
        self.normals.push(normal);
        self.uvs.push(uv);
        self.colours.push(colour);
    }

    /// Joins the vertices that come next, counted from zero, in triangles.
    pub fn join(&mut self, corners: &[u32]) {
        let first = self.positions.len() as u32;
        self.indices.extend(corners.iter().map(|corner| first + corner));
    }

    /// The mesh, unless it is empty.
    pub fn finish(self) -> Option<Mesh> {
        (!self.indices.is_empty()).then(|| {
            Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
                .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
                .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, self.normals)
                .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, self.uvs)
                .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, self.colours)
                .with_inserted_indices(Indices::U32(self.indices))
        })
    }
}

/// Every how many samples the texture takes one, along each of the plane's axes.
fn strides(plane: &Plane) -> [usize; 2] {
    <[usize; 2]>::from(plane.values.dim()).map(|count| count.div_ceil(MOST_SAMPLES))
}

/// A plane's samples as a texture. Its rows run along the plane's second axis.
pub fn texture(plane: &Plane) -> Image {
    let [down, across] = strides(plane);
    let values = plane.values.slice(s![..;down, ..;across]);
    let size = Extent3d { width: values.ncols() as u32, height: values.nrows() as u32, depth_or_array_layers: 1 };
    let bytes = match values.as_slice() {
        Some(values) => bytemuck::cast_slice(values).to_vec(),
        None => values.iter().flat_map(|value| value.to_ne_bytes()).collect(),
    };
    Image::new(size, TextureDimension::D2, bytes, TextureFormat::R32Float, RenderAssetUsages::default())
}

/// A rectangle that shows `plane` from both sides: the whole pane if it repeats in 2D, else its own extent.
pub fn sheet(plane: &Plane, domain: &Domain, lens: &Lens) -> Option<Mesh> {
    let within = |point: [f64; 3]| DVec2::from(plane.axes.map(|axis| point[axis]));
    let (first, counts) = (within(plane.first), DVec2::new(plane.values.nrows() as f64, plane.values.ncols() as f64));
    let [low, high] = match (plane.is_periodic, domain.dimension) {
        (true, 2) => lens.sight().map(DVec2::from),
        (true, _) => [within(domain.origin), within(domain.origin) + within(domain.size)],
        (false, _) => [first - plane.spacing / 2.0, first + (counts - 0.5) * plane.spacing],
    };
    let mut builder = Builder::default();
    builder.join(&[0, 1, 2, 0, 2, 3, 0, 2, 1, 0, 3, 2]);
    for corner in [low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)] {
        let mut point = DVec3::from(plane.first);
        (point[plane.axes[0]], point[plane.axes[1]]) = corner.into();
        let index = (corner - first) / plane.spacing / DVec2::from(strides(plane).map(|stride| stride as f64));
        builder.vertex(lens, point, Vec3::Z, index.yx().as_vec2(), Vec4::ONE);
    }
    builder.finish()
}

/// Every surface of a pane, each moved by whole boxes so that its centre is in the box.
pub fn membranes(scenery: &Scenery, index: usize) -> Option<Mesh> {
    let (pane, mut builder) = (&scenery.frame.panes[index], Builder::default());
    // The light theme's colours are made for text, and would be murky in shade.
    let [own, bright] = [scenery.field.theme, Theme::Dark].map(|theme| theme.palette().hue(pane.method.hue));
    let plain = own.lerp_to_gamma(bright, 0.75);
    for body in &pane.snapshot.bodies {
        let Topology::Mesh(triangles) = &body.topology else { continue };
        let shift = homeward(&pane.snapshot.domain, vector::mean(&body.markers));
        builder.join(triangles.as_flattened());
        for ((&point, &area), value) in
            body.markers.iter().zip(&body.areas).zip(surface_values(body, scenery.view.surface))
        {
            let colour = scenery.surface.map_or(plain, |legend| legend.colour(legend.fraction(value)));
            let normal = DVec3::from(area).normalize_or(DVec3::Z).as_vec3();
            builder.vertex(&scenery.lenses[index], DVec3::from(point) + shift, normal, Vec2::ZERO, linear(colour));
        }
    }
    builder.finish()
}
