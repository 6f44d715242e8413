//! Which of the window's offers a scene accepts. Each is tried once on the reader, whose rules are repeated nowhere.

use std::cell::{OnceCell, RefCell};

use strum::EnumCount;
use toml::Table;

use super::adding::NewBody;
use crate::numerics::vector::{Point, Vector};
use crate::scene::change::Change;
use crate::scene::config::Config;
use crate::scene::key::Section;

/// The reader's answers so far for one set of settings.
pub struct Trials {
    config: Config,
    refusals: RefCell<Vec<(Vec<Change>, Option<String>)>>,
    bodies: [OnceCell<bool>; NewBody::COUNT],
}

impl Trials {
    pub fn new(config: &Config) -> Self {
        Self { config: config.clone(), refusals: RefCell::default(), bodies: Default::default() }
    }

    /// These answers for reuse with `config`, if it differs in nothing that an offer depends on.
    pub fn carried_over_to(mut self, config: &Config) -> Option<Self> {
        // A stroke of a tool may change the tracers and the probes many times, and they bear on no offer.
        if !self.config.sections.agree_on(&config.sections, |section| section.is_physical() || section == Section::View)
        {
            return None;
        }
        self.config = config.clone();
        Some(self)
    }

    /// Why `changes` cannot be made, if they cannot.
    pub fn refusal(&self, changes: &[Change]) -> Option<String> {
        if let Some((_, refusal)) = self.refusals.borrow().iter().find(|(tried, _)| tried == changes) {
            return refusal.clone();
        }
        let refusal = self.config.after(changes).err().map(|fault| fault.message);
        self.refusals.borrow_mut().push((changes.to_vec(), refusal.clone()));
        refusal
    }

    /// Whether the scene has a place for such a body.
    pub fn can_add(&self, body: NewBody) -> bool {
        *self.bodies[body as usize].get_or_init(|| self.accepted_sample(body).is_some())
    }

    /// The changes that add a small `body` at the first place where the reader accepts one.
    fn accepted_sample(&self, body: NewBody) -> Option<Vec<Change>> {
        let config = &self.config;
        let shapes = if body == NewBody::Plate { self.sample_plates() } else { self.sample_balls(body) };
        shapes.into_iter().map(|shape| config.adding(body, shape)).find(|changes| config.after(changes).is_ok())
    }

    /// A ball in the middle of the box, and one towards each corner in case another body is in the way.
    fn sample_balls(&self, body: NewBody) -> Vec<Table> {
        let domain = &self.config.setup.domain;
        let ball = |[x, y]: [f64; 2]| {
            let center = domain.center() + Vector([x * domain.size[0], y * domain.size[1], 0.0]);
            let mut keys = self.centred_at(center);
            keys.insert("radius".to_owned(), (2.0 * domain.h).into());
            if body != NewBody::Cloud {
                keys.insert("shape".to_owned(), if domain.dimension == 2 { "circle" } else { "sphere" }.into());
            }
            keys
        };
        [[0.0, 0.0], [0.35, 0.35], [-0.35, -0.35], [0.35, -0.35], [-0.35, 0.35]].map(ball).into()
    }

    /// A square plate against the middle of each side of the box, and one on top of the first fixed solid.
    fn sample_plates(&self) -> Vec<Table> {
        let setup = &self.config.setup;
        let domain = &setup.domain;
        let side = 4.0 * domain.h;
        let mut centers = Vec::new();
        for (axis, end) in domain.sides().walls() {
            let mut center = domain.center();
            center[axis] = domain.ends(axis)[end] + [0.5, -0.5][end] * side;
            centers.push(center);
        }
        if domain.dimension == 2
            && let Some(solid) = setup.solids(0.0).find(|solid| solid.settings.density.is_none())
        {
            let markers = setup.bodies[solid.index].geometry.markers();
            let [x, y] = markers.iter().max_by(|a, b| a[1].total_cmp(&b[1])).map_or([0.0; 2], |top| top.0);
            centers.push(Vector([x, y + side / 2.0, 0.0]));
        }
        let plate = |center| {
            let mut keys = self.centred_at(center);
            keys.insert("shape".to_owned(), "rectangle".into());
            keys.insert("size".to_owned(), vec![side; 2].into());
            keys
        };
        centers.into_iter().map(plate).collect()
    }

    fn centred_at(&self, center: Point<3>) -> Table {
        Table::from_iter([("center".to_owned(), center[..self.config.setup.domain.dimension].to_vec().into())])
    }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::NewBody::*;
    use super::*;
    use crate::scene::BUILT_IN;
    use crate::{Scene, Simulation};

    fn trials_of(name: &str) -> Trials {
        Trials::new(&Scene::load(name).unwrap().config)
    }

    #[test]
    fn a_scene_is_offered_the_bodies_that_it_can_hold() {
        for (name, expected) in [
            ("leak", &[Membrane, Obstacle, FreeBody, Cloud][..]),
            ("cavity", &[Membrane, Obstacle, FreeBody, Plate, Cloud]),
            ("vortex-street", &[Membrane, Obstacle, FreeBody, Plate, Cloud]),
            ("sphere-wake", &[Membrane, Obstacle, FreeBody, Cloud]),
            ("cylinder", &[Obstacle, FreeBody]),
            ("layers-heat", &[Obstacle]),
            ("layers-cylinder", &[Obstacle]),
        ] {
            let trials = trials_of(name);
            assert_eq!(NewBody::iter().filter(|&body| trials.can_add(body)).collect::<Vec<_>>(), expected, "{name}");
        }
    }

    #[test]
    fn a_refusal_gives_the_readers_reason_and_lasts_until_the_settings_change() {
        let collocated = [Change::new("coupling.scheme", "collocated")];
        let trials = trials_of("cavity-membrane");
        assert!(trials.refusal(&collocated).unwrap().contains("periodic"));
        let probed = trials.config.after(&[Change::new("probe", "[{ at = [0.5, 0.5] }]")]).unwrap().config;
        let trials = trials.carried_over_to(&probed).unwrap();
        assert_eq!(trials.refusals.borrow().len(), 1);
        assert!(trials.carried_over_to(&Scene::load("leak").unwrap().config).is_none());
    }

    #[test]
    fn every_offer_of_every_built_in_scene_can_be_taken_in_mid_run() {
        for (name, _) in BUILT_IN {
            let scene = Scene::built_in(name).unwrap();
            let config = &scene.config;
            let trials = Trials::new(config);
            let mut start = Simulation::new(&scene).unwrap();
            start.step().unwrap();
            let take = |changes: &[Change]| {
                let mut run = start.fork();
                run.apply(changes).unwrap_or_else(|error| panic!("{name} with {changes:?}: {error}"));
                let mut bodies = config.setup.bodies.iter().zip(&run.config().setup.bodies);
                assert!(bodies.all(|(old, new)| old.role.kind() == new.role.kind()), "{name} with {changes:?}");
                run
            };
            for (place, menu) in config.menus().iter().enumerate() {
                for entry in &menu.entries {
                    let refusal = trials.refusal(&entry.changes);
                    if entry.is_current {
                        assert_eq!(refusal, None, "{name}");
                    } else if refusal.is_none() {
                        let entries = take(&entry.changes).config().menus().swap_remove(place).entries;
                        assert!(entries.iter().any(|new| new.is_current && new.label == entry.label), "{name}");
                    }
                }
            }
            let samples: Vec<_> = NewBody::iter().filter_map(|body| trials.accepted_sample(body)).collect();
            assert!(!samples.is_empty(), "{name} takes no body");
            for changes in samples {
                let mut run = take(&changes);
                run.step().unwrap_or_else(|error| panic!("{name} with {changes:?}: {error}"));
                assert_eq!(run.config().setup.bodies.len(), config.setup.bodies.len() + 1, "{name}");
            }
            let fields = config.setup.fields().into_iter().map(|field| Change::new("view.field", field));
            let plots = config.setup.plots().into_iter().map(|plot| Change::of("view.plots", vec![plot.to_string()]));
            for change in fields.chain(plots) {
                assert_eq!(trials.refusal(&[change]), None, "{name}");
            }
        }
    }
}
