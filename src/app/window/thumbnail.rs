//! The gallery's pictures. Each is drawn from a short run of its scene, so none can go out of date.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use bevy::math::DVec3;
use egui::{Color32, ColorImage, Mesh, Pos2, Rect, TextureHandle, TextureOptions, Ui, Vec2, pos2, vec2};

use super::camera::{hit, sample};
use crate::app::Theme;
use crate::app::stage::camera::{Camera, shift_into_box};
use crate::app::stage::{self, PaneContents};
use crate::error::Result;
use crate::host::threads::spawn_aside;
use crate::numerics::geometry::{Topology, Triangle};
use crate::numerics::vector;
use crate::observe::snapshot::{Plane, Request};
use crate::scene::Scene;
use crate::sim::session::worker::Waker;
use crate::sim::session::{Frame, Session};

/// The size of the field's image, in pixels.
pub const SIZE: Vec2 = vec2(240.0, 135.0);
/// The part of its run at which a scene is pictured.
const MOMENT: f64 = 0.4;
/// The time that a scene may take to get there, in each round. All have a picture after the first, and later ones improve it.
const ROUNDS: [Duration; 3] = [Duration::from_millis(15), Duration::from_millis(400), Duration::from_secs(6)];
const MOST_TRACERS: usize = 250;

/// The gallery's end of the thread that runs the scenes.
pub struct Link {
    /// Takes the indices of the scenes in sight, which go first. With none, the thread rests.
    pub in_sight: Sender<Vec<usize>>,
    /// Gives the index and the frame of each picture.
    pub frames: Receiver<(usize, Frame)>,
}

pub fn start(scenes: Vec<Scene>, wake: Waker) -> Result<Link> {
    let ((to_thread, inbox), (sender, frames)) = (mpsc::channel(), mpsc::channel());
    spawn_aside("gallery", move || {
        // The next round of each scene.
        let (mut rounds, mut sight) = (vec![0; scenes.len()], Sight { inbox, indices: Vec::new() });
        while sight.wait().is_some() {
            let waiting = (0..scenes.len()).filter(|&index| rounds[index] < ROUNDS.len());
            let turn = |index: &usize| (rounds[*index] > 0, !sight.indices.contains(index), rounds[*index]);
            let Some(index) = waiting.min_by_key(turn) else { return };
            // A scene that cannot start here keeps a blank picture, and says why when it is opened.
            let outcome = picture(&scenes[index], ROUNDS[rounds[index]], &mut sight);
            rounds[index] = if matches!(outcome, Some((_, false))) { rounds[index] + 1 } else { ROUNDS.len() };
            if outcome.is_some_and(|(frame, _)| sender.send((index, frame)).is_ok()) {
                wake();
            }
        }
    })?;
    Ok(Link { in_sight: to_thread, frames })
}

/// Which scenes are in sight.
struct Sight {
    inbox: Receiver<Vec<usize>>,
    indices: Vec<usize>,
}

impl Sight {
    /// Waits until some are. Gives nothing if the window has closed.
    fn wait(&mut self) -> Option<()> {
        self.inbox.try_iter().for_each(|indices| self.indices = indices);
        while self.indices.is_empty() {
            self.indices = self.inbox.recv().ok()?;
        }
        Some(())
    }
}

/// A frame of the scene's first pane, and whether that has reached its moment.
fn picture(scene: &Scene, mut patience: Duration, sight: &mut Sight) -> Option<(Frame, bool)> {
    let mut session = Session::new(scene.compared().ok()?.first()?).ok()?;
    session.keep_no_history();
    session.aim(MOMENT * session.end());
    let mut is_final = false;
    while !is_final && !patience.is_zero() {
        sight.wait()?;
        let started = Instant::now();
        is_final = session.work() == 0;
        patience = patience.saturating_sub(started.elapsed());
    }
    let request = stage::request(session.view(), &scene.config.setup.domain, Rect::from_min_size(Pos2::ZERO, SIZE));
    let request = Request { tracers: request.tracers.min(MOST_TRACERS), arrows: false, ..request };
    Some((session.frame(&request), is_final))
}

pub struct Thumbnail {
    frame: Arc<Frame>,
    /// What is drawn in the theme that was last asked for, with the image of its field and its surfaces in 3D.
    drawn: Option<(Theme, PaneContents, TextureHandle, Mesh)>,
}

impl Thumbnail {
    pub fn new(frame: Frame) -> Self {
        Self { frame: Arc::new(frame), drawn: None }
    }

    /// `rect` has the proportions of [`SIZE`].
    pub fn paint(&mut self, ui: &Ui, rect: Rect, theme: Theme) {
        self.drawn.take_if(|drawn| drawn.0 != theme);
        let (_, contents, texture, surfaces) = self.drawn.get_or_insert_with(|| {
            let contents = stage::contents_alone(&self.frame, theme, Rect::from_min_size(Pos2::ZERO, SIZE));
            let texture = ui.ctx().load_texture("thumbnail", field_image(&contents), TextureOptions::LINEAR);
            let surfaces = surfaces(&contents);
            (theme, contents, texture, surfaces)
        });
        let painter = ui.painter_at(rect);
        painter.image(texture.id(), rect, Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)), Color32::WHITE);
        contents.cameras = vec![Camera::new(rect, &contents.view, &self.frame.config().setup.domain)];
        if self.frame.is_flat() {
            stage::paint_flat(&painter, contents, 0);
        } else {
            let mut surfaces = surfaces.clone();
            surfaces.vertices.iter_mut().for_each(|vertex| vertex.pos = rect.lerp_inside(vertex.pos.to_vec2() / SIZE));
            painter.add(surfaces);
            for (at, colour) in contents.particles(0) {
                painter.rect_filled(
                    Rect::from_center_size(contents.cameras[0].project(at), Vec2::splat(1.5)),
                    0,
                    colour,
                );
            }
        }
    }
}

fn field_image(contents: &PaneContents) -> ColorImage {
    let (snapshot, legend) = (&contents.frame.panes[0].snapshot, contents.field);
    let [width, height] = [SIZE.x, SIZE.y].map(|side| side as usize);
    let colour = |pixel: usize| {
        let place = pos2((pixel % width) as f32 + 0.5, (pixel / width) as f32 + 0.5);
        let value =
            hit(&contents.cameras[0], snapshot, place).and_then(|(slot, at)| interpolated(&snapshot.planes[slot], at));
        value.map_or(legend.theme.palette().well, |value| legend.colour(legend.fraction(value)))
    };
    ColorImage::new([width, height], (0..width * height).map(colour).collect())
}

/// Bilinear between the four samples around `point`; at an edge, the nearest.
fn interpolated(plane: &Plane, point: DVec3) -> Option<f64> {
    let nearest = sample(plane, point)?;
    let [s, t] = plane.axes.map(|axis| ((point[axis] - plane.first[axis]) / plane.spacing).rem_euclid(1.0));
    let corner = |i: f64, j: f64| {
        let offset = (i - s) * DVec3::AXES[plane.axes[0]] + (j - t) * DVec3::AXES[plane.axes[1]];
        sample(plane, point + plane.spacing * offset).unwrap_or(nearest)
    };
    let row = |j: f64| (1.0 - s) * corner(0.0, j) + s * corner(1.0, j);
    Some((1.0 - t) * row(0.0) + t * row(1.0))
}

/// The bodies and vortices of a 3D scene: the triangles that face the eye, from the back to the front.
fn surfaces(contents: &PaneContents) -> Mesh {
    let (pane, camera, palette) = (&contents.frame.panes[0], &contents.cameras[0], contents.field.theme.palette());
    let light = (camera.back + 0.6 * camera.up - 0.4 * camera.right).normalize();
    // Each corner has its place, its outward normal and its colour.
    let (mut corners, mut seen) = (Vec::<(DVec3, DVec3, Color32)>::new(), Vec::new());
    let mut add = |triangles: &[Triangle], own: &mut dyn Iterator<Item = (DVec3, DVec3, Color32)>| {
        seen.extend(triangles.iter().map(|triangle| triangle.map(|corner| corners.len() + corner as usize)));
        corners.extend(own);
    };
    for body in &pane.snapshot.bodies {
        let Topology::Mesh(triangles) = &body.topology else { continue };
        let (shift, hue) =
            (shift_into_box(&pane.snapshot.domain, vector::mean(&body.markers)), palette.hue(pane.method.hue));
        add(
            triangles,
            &mut body.markers.iter().zip(&body.areas).map(|(&at, &area)| (DVec3::from(at) + shift, area.into(), hue)),
        );
    }
    if let Some(vortices) = &pane.snapshot.vortices {
        let (surface, colouring) = (&vortices.surface, contents.vortex_colouring());
        let all = surface.points.iter().zip(&surface.normals).zip(&vortices.directions);
        add(
            &surface.triangles,
            &mut all.map(|((&at, &normal), &turn)| (at.into(), normal.into(), colouring.of(turn).into())),
        );
    }
    seen.retain(|triangle| triangle.iter().any(|&corner| corners[corner].1.dot(camera.back) > 0.0));
    seen.sort_by(|a, b| corners[a[0]].0.dot(camera.back).total_cmp(&corners[b[0]].0.dot(camera.back)));
    let mut mesh =
        Mesh { indices: seen.into_iter().flatten().map(|corner| corner as u32).collect(), ..Mesh::default() };
    for (at, outward, colour) in corners {
        let lit = 0.3 + 0.7 * outward.normalize_or_zero().dot(light).max(0.0);
        mesh.colored_vertex(camera.project(at), Color32::BLACK.lerp_to_gamma(colour, lit as f32));
    }
    mesh
}
