//! What the pointer does in a pane. A gesture acts on all panes alike.

use bevy::math::DVec3;
use egui::{Context, CursorIcon, Event, Key, Label, PointerButton, Pos2, Response, RichText, Shape, Stroke, Ui};
use strum::{EnumMessage, IntoEnumIterator};

use super::camera;
use super::inspector::Inspection;
use super::picking::{Pick, REACH, pick, pick_on_or_in, pick_within_reach};
use super::run::Run;
use super::work_plane::WorkPlane;
use crate::app::stage::camera::{Camera, bounds, shift_into_box};
use crate::app::stage::{self, PaneContents};
use crate::app::theme::bold;
use crate::immersed::kind::BodyKind;
use crate::numerics::vector::{Vector, norm};
use crate::observe::quantity::{Overlay, Plot, Quantity};
use crate::observe::snapshot::{BodyPicture, Look};
use crate::scene::editing::adding::NewBody;
use crate::scene::editing::gestures::{self, Figure};
use crate::scene::editing::request::EditRequest;
use crate::scene::setup::Setup;
use crate::sim::Snapshot;
use crate::sim::session::worker::{Command, Edit};
use crate::sim::session::{Intent, PaneFrame};

#[derive(Clone, Copy, Default, PartialEq, Eq, strum::Display, strum::EnumIter, strum::EnumMessage)]
pub enum Tool {
    /// Drag to move the camera, scroll to zoom, point to read values, and click a body for its settings
    #[default]
    Look,
    /// Drag through the fluid to push it along
    Stir,
    /// Take hold of a membrane or a solid, and pull
    Grab,
    /// Draw a closed curve, or an open one for a thin obstacle
    Draw,
    /// Click to drop in a body, or drag to size it
    Shape,
    /// Drag in the direction to throw a puff of particles; a longer drag throws it harder
    Throw,
    /// Click a body or a probe to delete it
    Erase,
    /// Paint passive points into the fluid
    Tracers,
    /// Paint dye into the fluid
    Dye,
    /// Click to place a probe, which plots the flow there over time
    Probe,
    /// Point at a marker to see the weights with which it reads the grid; click to zoom in
    Inspect,
    /// Click the membrane to push it in
    Poke,
}

impl Tool {
    /// The tools that can do something in a scene, each with its key.
    pub fn on_offer(run: &Run) -> impl Iterator<Item = (Self, Key)> + use<> {
        let setup = &run.frame.config().setup;
        let (is_flat, has_membrane) = (setup.domain.dimension == 2, setup.has(BodyKind::Membrane));
        let offer = |tool: Self| match tool {
            Self::Look => (true, Key::Num1),
            Self::Stir => (setup.is_flow(), Key::Num2),
            Self::Poke => (!is_flat && has_membrane, Key::Num4),
            Self::Grab => (setup.bodies.iter().any(|body| body.role.can_be_held()), Key::Num3),
            Self::Draw => (is_flat, Key::Num4),
            Self::Shape => (true, Key::Num5),
            Self::Erase => (!(setup.bodies.is_empty() && setup.probes.is_empty()), Key::Num6),
            Self::Tracers => (setup.can_carry_tracers(), Key::Num7),
            Self::Dye => (setup.can_carry_dye(), Key::D),
            Self::Probe => (true, Key::Num8),
            Self::Inspect => (is_flat && has_membrane, Key::Num9),
            Self::Throw => (run.can_add(NewBody::Cloud), Key::Num0),
        };
        let mut tools: Vec<_> = Self::iter().filter(|&tool| offer(tool).0).map(|tool| (tool, offer(tool).1)).collect();
        tools.sort_by_key(|&(_, key)| (key == Key::D, key == Key::Num0, key));
        tools.into_iter()
    }
}

/// A drag in progress. Its points are in the domain.
enum Drag {
    /// Where the last push or dab was made, and whether there has been one.
    Brush {
        last: DVec3,
        has_begun: bool,
    },
    /// The shift leads from the periodic image that was taken hold of to the body itself. The fractions say which marker is held in each pane.
    Grab {
        body: usize,
        fractions: Vec<f64>,
        shift: DVec3,
        last: Option<DVec3>,
    },
    Draw(Vec<DVec3>),
    /// From where, and towards where.
    Throw([DVec3; 2]),
    /// From the centre of a figure or the root of a plate, to the pointer.
    Shape([DVec3; 2]),
}

#[derive(Default)]
pub struct Tools {
    pub tool: Tool,
    pub inspection: Inspection,
    figure: Figure,
    /// What Draw and Shape are to make, if the user has chosen.
    new_body: Option<NewBody>,
    /// What Draw and Shape can make in this scene.
    offered: Vec<NewBody>,
    drag: Option<(Drag, WorkPlane)>,
}

impl Tools {
    /// The strip above the panes: what the scene is about, or how to use the tool.
    pub fn hint(&mut self, ui: &mut Ui, run: &mut Run) {
        if Tool::on_offer(run).all(|(tool, _)| tool != self.tool) {
            self.tool = Tool::Look;
        }
        ui.horizontal(|ui| {
            let frame = run.frame.clone();
            let (title, words) = match self.tool {
                Tool::Look => (frame.title.clone(), frame.description.as_str()),
                tool => (tool.to_string(), tool.get_documentation().unwrap_or_default()),
            };
            ui.add(Label::new(RichText::new(title).font(bold(15.0))).truncate());
            ui.add_space(6.0);
            match self.tool {
                Tool::Draw | Tool::Shape => self.body_options(ui, &frame.config().setup),
                Tool::Inspect => self.inspection.options(ui),
                Tool::Tracers if ui.button("Remove all").clicked() => {
                    run.edit(Intent::Own, None, EditRequest::set("tracers", false));
                }
                _ => {}
            }
            ui.add(Label::new(RichText::new(words).size(13.0).weak()).truncate());
        });
    }

    /// Finds out what Draw and Shape can make, while one of them is in use.
    pub fn follow(&mut self, run: &Run) {
        if matches!(self.tool, Tool::Draw | Tool::Shape) {
            self.offered = NewBody::iter().filter(|&body| run.can_add(body)).collect();
        }
    }

    /// What Draw and Shape make: the user's choice if this flow can hold it, or else the scene's usual kind.
    fn new_body(&self, setup: &Setup) -> NewBody {
        let mut choices = self.new_body.into_iter().chain([setup.usual_body()]).chain(NewBody::iter());
        choices.find(|body| self.offered.contains(body)).unwrap_or(setup.usual_body())
    }

    fn body_options(&mut self, ui: &mut Ui, setup: &Setup) {
        let current = self.new_body(setup);
        let choices = if self.offered.len() > 1 { self.offered.clone() } else { Vec::new() };
        for body in choices {
            let label = ui.selectable_label(body == current, body.get_message().unwrap_or_default());
            if label.on_hover_text(body.get_documentation().unwrap_or_default()).clicked() {
                self.new_body = Some(body);
            }
        }
        if self.tool == Tool::Shape && !matches!(current, NewBody::Plate | NewBody::Cloud) {
            ui.separator();
            let figures = Figure::on_offer(setup);
            if figures.iter().all(|(figure, _)| *figure != self.figure) {
                self.figure = Figure::default();
            }
            figures.into_iter().for_each(|(figure, name)| drop(ui.selectable_value(&mut self.figure, figure, name)));
        }
    }

    /// The outline of what Shape would make between these two points.
    fn preview(&self, setup: &Setup, ends @ [center, rim]: [DVec3; 2], plane: &WorkPlane) -> Vec<DVec3> {
        match self.new_body(setup) {
            NewBody::Plate => {
                let [low, high] = gestures::plate_corners(&setup.domain, ends.map(Vector::from)).map(DVec3::from);
                vec![low, low.with_x(high.x), high, high.with_x(low.x)]
            }
            NewBody::Cloud => outline_of(Figure::Circle, center, center.distance(rim), plane),
            _ => outline_of(self.figure, center, center.distance(rim), plane),
        }
    }

    /// The request for what Shape makes between these two points.
    fn shape(&self, new: NewBody, ends: [DVec3; 2], plane: &WorkPlane) -> EditRequest {
        EditRequest::Shape {
            new,
            figure: self.figure,
            ends: ends.map(Vector::from),
            axes: plane.axes.map(Vector::from),
        }
    }

    pub fn handle(&mut self, response: &Response, contents: &PaneContents, pane: usize, run: &mut Run) {
        let (camera, snapshot) = (&contents.cameras[pane], &contents.frame.panes[pane].snapshot);
        let Some(pointer) = response.interact_pointer_pos().or(response.hover_pos()) else { return };
        if self.tool == Tool::Inspect && !response.dragged() {
            let near = pick(snapshot, camera, pointer).map(|pick| (snapshot.bodies[pick.body].index, pick.marker));
            self.inspection.marker = near.or(self.inspection.marker);
        }
        if response.clicked() {
            self.click(snapshot, camera, pointer, run);
        }
        if response.drag_started_by(PointerButton::Primary) {
            let origin = response.ctx.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            self.drag = self.take_hold(&contents.frame.panes, snapshot, camera, origin);
        }
        if response.dragged_by(PointerButton::Primary) || response.drag_stopped_by(PointerButton::Primary) {
            self.pull(response, camera, camera.rect.clamp(pointer), run);
        }
    }

    fn click(&mut self, snapshot: &Snapshot, camera: &Camera, pointer: Pos2, run: &mut Run) {
        let plane = WorkPlane::under(pointer, camera, snapshot);
        let (at, near) = (plane.at(camera, pointer), pick_within_reach(snapshot, camera, pointer));
        match (self.tool, near) {
            (Tool::Shape, _) => {
                let setup = &run.frame.config().setup;
                let request = self.shape(self.new_body(setup), usual_figure(setup, at), &plane);
                run.edit(Intent::Own, None, request);
            }
            (Tool::Tracers, _) => paint_tracers(run, Intent::Own, at),
            (Tool::Dye, _) => paint_dye(run, Intent::Own, at),
            (Tool::Probe, _) => {
                run.edit(Intent::Own, None, EditRequest::Probe(at.into()));
                let reads_probes =
                    |plot: &Plot| matches!(plot, Plot::ProbeSpeed | Plot::ProbePressure | Plot::ProbeScalar);
                if !run.view.plots.iter().any(reads_probes) {
                    run.view.plots.extend(run.frame.config().setup.plots().into_iter().find(reads_probes));
                }
            }
            (Tool::Erase, _) => {
                let shown = |point: DVec3| camera.project(point + shift_into_box(&snapshot.domain, point));
                let is_near = |point: DVec3| shown(point).distance(pointer) < REACH / 2.0;
                let probe = run.frame.config().setup.probes.iter().position(|&probe| is_near(probe.into()));
                let body = pick_on_or_in(snapshot, camera, pointer);
                let body = body.map(|pick| snapshot.bodies[pick.body].index).or_else(|| {
                    Some(
                        snapshot
                            .clouds
                            .iter()
                            .find(|cloud| cloud.points.iter().any(|&point| is_near(point.into())))?
                            .index,
                    )
                });
                if let Some(key) =
                    probe.map(|probe| format!("probe.{probe}")).or(body.map(|body| format!("body.{body}")))
                {
                    run.edit(Intent::Own, None, EditRequest::Remove(key));
                }
            }
            (Tool::Inspect, Some(Pick { body, marker, .. })) => {
                let (domain, marker) = (&snapshot.domain, DVec3::from(snapshot.bodies[body].markers[marker]));
                run.view.center = (marker + shift_into_box(domain, marker)).into();
                run.view.zoom *= f64::from(camera.rect.size().min_elem()) / (7.5 * domain.h * camera.scale);
            }
            (Tool::Poke, Some(Pick { body, marker, .. })) => {
                let body = &snapshot.bodies[body];
                let speed = 1.5 * push_speed(run);
                let (at, inward) =
                    (DVec3::from(body.markers[marker]), -DVec3::from(body.areas[marker]).normalize_or_zero());
                let [low, high] = bounds(&body.markers);
                let radius = (0.2 * (high - low).min_element()).max(1.5 * snapshot.domain.h);
                run.play();
                run.edit(Intent::Own, None, stir(at, speed * inward, radius));
            }
            _ => {}
        }
    }

    fn take_hold(
        &self,
        panes: &[PaneFrame],
        snapshot: &Snapshot,
        camera: &Camera,
        pointer: Pos2,
    ) -> Option<(Drag, WorkPlane)> {
        let mut plane = WorkPlane::under(pointer, camera, snapshot);
        let at = plane.at(camera, pointer);
        let drag = match self.tool {
            Tool::Stir | Tool::Tracers | Tool::Dye => Drag::Brush { last: at, has_begun: false },
            Tool::Grab => {
                let Pick { body, marker, shift, .. } = pick_on_or_in(snapshot, camera, pointer)?;
                let (picture, held) = (&snapshot.bodies[body], DVec3::from(snapshot.bodies[body].markers[marker]));
                plane = plane.through(held + shift);
                // A solid does not jump to put its rim under the pointer.
                let shift = if picture.look != Look::Membrane { plane.at(camera, pointer) - held } else { shift };
                let fractions = panes.iter().map(|pane| same_place(picture, marker, &pane.snapshot)).collect();
                Drag::Grab { body: picture.index, fractions, shift: -shift, last: None }
            }
            Tool::Throw => Drag::Throw([at; 2]),
            Tool::Draw => Drag::Draw(vec![at]),
            Tool::Shape => Drag::Shape([at; 2]),
            _ => return None,
        };
        Some((drag, plane))
    }

    fn pull(&mut self, response: &Response, camera: &Camera, pointer: Pos2, run: &mut Run) {
        let Some((drag, plane)) = &mut self.drag else { return };
        let at = plane.at(camera, pointer);
        let intent = |has_begun: bool| if has_begun { Intent::Continued } else { Intent::Own };
        match drag {
            Drag::Brush { last, has_begun } => {
                // Even strides along the path make the effect the same at any frame rate.
                let radius = gestures::brush(&run.frame.config().setup);
                while last.distance(at) >= 0.5 * radius {
                    let direction = (at - *last).normalize();
                    *last += 0.5 * radius * direction;
                    let (here, intent) = (*last, intent(std::mem::replace(has_begun, true)));
                    match self.tool {
                        Tool::Tracers => paint_tracers(run, intent, here),
                        Tool::Dye => paint_dye(run, intent, here),
                        _ => {
                            run.play();
                            let velocity = 0.2 * push_speed(run) * direction;
                            run.edit(intent, None, stir(here, velocity, radius));
                        }
                    }
                }
            }
            Drag::Grab { body, fractions, shift, last } if *last != Some(at) => {
                let to = (at + *shift).into();
                let grab = |&fraction: &f64| EditRequest::Grab { body: *body, fraction, to };
                let requests = fractions.iter().map(grab).enumerate().collect();
                run.play();
                run.send(Command::Edit(intent(last.replace(at).is_some()), Edit::Panes(requests)));
            }
            Drag::Draw(stroke) => response.ctx.input(|input| {
                let moves = input
                    .events
                    .iter()
                    .filter_map(|event| if let Event::PointerMoved(to) = event { Some(*to) } else { None });
                stroke.extend(moves.map(|to| camera.unproject(camera.rect.clamp(to))).chain([at]));
                stroke.dedup_by(|next, kept| next.distance(*kept) * camera.scale < 3.0);
            }),
            Drag::Throw([_, to]) | Drag::Shape([_, to]) => *to = at,
            _ => {}
        }
    }

    /// Ends the drag once the button is up, wherever the pointer is by then.
    pub fn let_go(&mut self, context: &Context, run: &mut Run) {
        let new = self.new_body(&run.frame.config().setup);
        match self.drag.take_if(|_| !context.input(|input| input.pointer.primary_down())) {
            Some((Drag::Grab { .. }, _)) => run.edit(Intent::Continued, None, EditRequest::set("grab", false)),
            Some((Drag::Throw(ends), _)) => {
                run.play();
                let speed = 2.0 * push_speed(run);
                run.edit(Intent::Own, None, EditRequest::Throw { ends: ends.map(Vector::from), speed });
            }
            Some((Drag::Draw(stroke), _)) if stroke.len() >= 3 => {
                let stroke = stroke.into_iter().map(Vector::from).collect();
                run.edit(Intent::Own, None, EditRequest::Draw { new, stroke });
            }
            Some((Drag::Shape(ends), plane)) => {
                run.edit(Intent::Own, None, self.shape(new, ends, &plane));
            }
            _ => {}
        }
    }

    /// The outline of the drag in progress, or else of what the tool would do at the point `at` of a plane.
    fn outline(&self, setup: &Setup, pointed: Option<(DVec3, WorkPlane)>) -> Vec<DVec3> {
        let brush = gestures::brush(setup);
        match (&self.drag, self.tool, pointed) {
            (Some((Drag::Draw(stroke), _)), ..) => stroke.clone(),
            (Some((Drag::Throw([from, to]), plane)), ..) => {
                // A circle with a spike that points the way.
                let aim = (*to - *from).normalize_or_zero();
                let outline = outline_of(Figure::Circle, *from, brush, plane).into_iter();
                outline.map(|point| if (point - *from).dot(aim) > 0.97 * brush { *to } else { point }).collect()
            }
            (Some((Drag::Shape(ends), plane)), ..) => self.preview(setup, *ends, plane),
            (_, Tool::Shape, Some((at, plane))) => self.preview(setup, usual_figure(setup, at), &plane),
            (&Some((Drag::Brush { last: at, .. }, plane)), Tool::Stir, _)
            | (_, Tool::Stir | Tool::Throw, Some((at, plane))) => outline_of(Figure::Circle, at, brush, &plane),
            (_, Tool::Tracers | Tool::Dye, Some((at, plane))) => outline_of(Figure::Circle, at, brush / 2.0, &plane),
            _ => Vec::new(),
        }
    }

    /// Paints the gesture in progress on every pane. `hovered` is the pane under the pointer, and where that is.
    pub fn paint(&self, ui: &Ui, contents: &PaneContents, hovered: Option<(usize, Pos2)>) {
        let palette = contents.field.theme.palette();
        let pointed = hovered.and_then(|(pane, pointer)| {
            let camera = contents.cameras.get(pane)?;
            let plane = WorkPlane::under(pointer, camera, &contents.frame.panes[pane].snapshot);
            Some((plane.at(camera, pointer), plane))
        });
        let outline = self.outline(&contents.frame.config().setup, pointed);
        for (pane, camera) in contents.cameras.iter().enumerate() {
            let painter = ui.painter_at(camera.rect);
            let line = stage::chart::thinned(outline.iter().map(|&point| camera.project(point)));
            let trace = if self.tool == Tool::Draw { Shape::line } else { Shape::closed_line };
            painter.add(trace(line, Stroke::new(1.5, palette.muted)));
            if self.tool == Tool::Inspect {
                self.inspection.paint(&painter, contents, pane);
            }
        }
        let Some((pane, pointer)) = hovered.filter(|&(pane, _)| pane < contents.cameras.len()) else { return };
        match self.tool {
            Tool::Look => camera::reading(contents, pane, pointer)
                .into_iter()
                .for_each(|text| stage::tag(ui, pointer, text, palette)),
            Tool::Grab => ui.ctx().set_cursor_icon(CursorIcon::Grab),
            _ => ui.ctx().set_cursor_icon(CursorIcon::Crosshair),
        }
    }
}

/// The fraction of the way through its markers at which a body in `other` has the place of this `marker`.
/// The markers of a surface are in no order, so if it has another number of them there, it is the one that began nearest.
fn same_place(body: &BodyPicture, marker: usize, other: &Snapshot) -> f64 {
    let twin =
        other.body(body.index).filter(|twin| other.domain.dimension == 3 && twin.markers.len() != body.markers.len());
    let nearest = twin.zip(body.start.get(marker)).and_then(|(twin, &start)| {
        let distances = twin.start.iter().map(|&at| norm(at - start)).enumerate();
        Some(distances.min_by(|a, b| a.1.total_cmp(&b.1))?.0 as f64 / twin.markers.len() as f64)
    });
    nearest.unwrap_or(marker as f64 / body.markers.len() as f64)
}

/// The two points that a click at `at` stands for: a figure of the usual size, or a plate towards the middle of the box.
fn usual_figure(setup: &Setup, at: DVec3) -> [DVec3; 2] {
    let upward = if at.y < setup.domain.center()[1] { 1.0 } else { -1.0 };
    [at, at + upward * 2.0 * gestures::brush(setup) * DVec3::Y]
}

fn outline_of(figure: Figure, center: DVec3, radius: f64, plane: &WorkPlane) -> Vec<DVec3> {
    figure.outline(center.into(), radius, plane.axes.map(Vector::from)).into_iter().map(DVec3::from).collect()
}

/// The speed of a push, which is the same for all panes: plain to see at the pace of playback, and
/// well within the advection limit of each. It fades as the flow nears that limit.
fn push_speed(run: &Run) -> f64 {
    let bearable = |pane: &PaneFrame| {
        let setup = &pane.config.setup;
        let limit = setup.domain.h / setup.step;
        let peak = pane.latest().map_or(0.0, |sample| sample.summary.max_velocity);
        (1.5 * setup.domain.shortest_side() / run.pace()).min(0.16 * limit) * (1.0 - 2.5 * peak / limit).max(0.1)
    };
    run.frame.panes.iter().map(bearable).fold(f64::INFINITY, f64::min)
}

fn stir(at: DVec3, velocity: DVec3, radius: f64) -> EditRequest {
    EditRequest::Stir { at: at.into(), velocity: velocity.into(), radius }
}

fn paint_dye(run: &mut Run, intent: Intent, at: DVec3) {
    if run.view.field != Quantity::Dye {
        (run.view.field, run.view.range) = (Quantity::Dye, None);
    }
    run.edit(intent, None, EditRequest::Dye(at.into()));
}

fn paint_tracers(run: &mut Run, intent: Intent, at: DVec3) {
    run.view.overlays.insert(Overlay::Tracers);
    run.edit(intent, None, EditRequest::Tracers(at.into()));
}
