//! Bodies at their start, in the files that IBAMR's `IBStandardInitializer` reads.
//!
//! It counts from 0 and takes point-force constants, as scenes do. Its `.beam` is our non-invariant beam, and its
//! `.mass` puts the mass before the stiffness.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::host::files;
use crate::immersed::membrane::keys::MembraneSettings;
use crate::immersed::membrane::{Law, per_edge};
use crate::numerics::geometry::links::Links;
use crate::numerics::geometry::{Topology, curve, surface};
use crate::numerics::vector::{Point, Vector, nearest_image};
use crate::observe::snapshot::Request;
use crate::scene::Scene;
use crate::scene::body::Role;
use crate::scene::import::ibamr::OTHER_FILES;
use crate::scene::key::Section;
use crate::sim::Simulation;

/// The files of a scene, before they are written.
pub struct Structures {
    /// Each file's name and rows. A file with no rows is not written, and must not be left from an earlier export.
    files: Vec<(String, Vec<String>)>,
    /// The features of the scene that IBAMR's files cannot express.
    pub omissions: Vec<String>,
    /// What has to be set in IBAMR's own input.
    notes: Vec<String>,
    /// What is doubtful about the scene as it starts.
    pub warnings: Vec<String>,
}

fn row(markers: &[usize], constants: &[f64]) -> String {
    let words = markers.iter().map(usize::to_string).chain(constants.iter().map(|value| format!("{value:e}")));
    words.collect::<Vec<_>>().join(" ")
}

/// Links between the same markers, as one with the same force: IBAMR would skip all but the first.
#[derive(Default)]
struct Merged {
    stiffness: f64,
    /// The first link's rest length or curvature.
    first: Option<Point<3>>,
    /// The sum of each link's stiffness times how far its own differs from that.
    departure: Point<3>,
}

impl Merged {
    fn add(&mut self, stiffness: f64, rest: Point<3>) {
        self.stiffness += stiffness;
        self.departure += stiffness * (rest - *self.first.get_or_insert(rest));
    }

    /// The stiffness and `count` components at rest, unless the stiffness is negative or cancels and leaves a force.
    fn constants(&self, count: usize) -> Option<Vec<f64>> {
        let shift = self.departure.map(|part| if part == 0.0 { 0.0 } else { part / self.stiffness });
        let rest = self.first? + Vector(shift);
        (self.stiffness >= 0.0 && rest.iter().all(|part| part.is_finite()))
            .then(|| [&[self.stiffness], &rest[..count]].concat())
    }
}

/// The rows of each file besides the vertices, by its ending.
fn forces(
    skin: &MembraneSettings,
    topology: &Topology,
    markers: usize,
    dimension: usize,
    mut omit: impl FnMut(&str),
) -> [(&'static str, Vec<String>); 4] {
    let (Links { springs, beams, noninvariant_beams, targets, masses, pores, .. }, stiffness) =
        (&*skin.links, skin.stiffness.at(&[0.0]));
    let (mut pairs, mut triples) = (BTreeMap::<_, Merged>::new(), BTreeMap::<_, Merged>::new());
    let mut join = |(a, b): (usize, usize), k: f64, length: f64| {
        pairs.entry([a.min(b), a.max(b)]).or_default().add(k, Vector([length, 0.0, 0.0]));
    };
    let mut gain = 1.0;
    match (skin.law, topology) {
        (_, Topology::Network(_)) => gain = stiffness,
        _ if skin.stiffness.as_constant() == Some(0.0) => {}
        (Law::Tension, _) => omit("surface tension"),
        (Law::Capsule, _) => omit("the law of a capsule"),
        (Law::Springs, Topology::Ring) => {
            curve::edges(markers).for_each(|ends| join(ends, per_edge(stiffness, markers), 0.0))
        }
        (Law::Springs, Topology::Mesh(triangles)) => {
            surface::edges(triangles).for_each(|ends| join(ends, stiffness, 0.0))
        }
    }
    for spring in springs.iter().filter(|spring| spring.exponent == 1.0 && spring.ends[0] != spring.ends[1]) {
        join(spring.ends.into(), gain * spring.stiffness, spring.length);
    }
    noninvariant_beams
        .iter()
        .for_each(|beam| triples.entry(beam.markers).or_default().add(gain * beam.stiffness, beam.bend));
    let (mut anchors, mut weights) = (BTreeMap::new(), BTreeMap::new());
    targets.iter().for_each(|target| *anchors.entry(target.marker).or_insert(0.0) += gain * target.stiffness);
    masses.iter().for_each(|mass| _ = weights.entry(mass.marker).or_insert([mass.mass, gain * mass.stiffness]));

    // A link of a network reaches the nearest image of a marker, and one of IBAMR the marker itself.
    let crosses = |markers: &[usize]| match topology {
        Topology::Network(network) => markers
            .array_windows()
            .any(|&[a, b]| nearest_image(network.start[b] - network.start[a], network.period) != Vector::ZERO),
        _ => false,
    };
    let has_crossing = pairs.extract_if(.., |ends, _| crosses(ends)).count()
        + triples.extract_if(.., |markers, _| crosses(markers)).count()
        > 0;
    // IBAMR aborts on a negative stiffness or rest length. Such a row is `None`.
    let checked = |markers: &[usize], constants: &[f64]| {
        constants.iter().all(|&value| value >= 0.0).then(|| row(markers, constants))
    };
    let tables: [(_, Vec<_>); 4] = [
        ("spring", pairs.iter().map(|(ends, spring)| checked(ends, &spring.constants(1)?)).collect()),
        ("beam", triples.iter().map(|(markers, beam)| Some(row(markers, &beam.constants(dimension)?))).collect()),
        ("target", anchors.iter().map(|(&marker, &k)| checked(&[marker], &[k])).collect()),
        ("mass", weights.iter().map(|(&marker, constants)| checked(&[marker], constants)).collect()),
    ];
    let lacks = [
        (skin.stiffness.as_constant().is_none(), "the change of its stiffness in time"),
        (springs.iter().any(|spring| spring.exponent != 1.0), "nonlinear springs"),
        (springs.iter().any(|spring| spring.damping != 0.0), "the damping of its springs"),
        (skin.bending > 0.0, "its bending modulus"),
        (!skin.drives.is_empty(), "the change of its links in time"),
        (!skin.links.hinges.is_empty(), "the bending of its curve"),
        (!skin.links.moving_targets.is_empty(), "tethers and targets with places of their own"),
        (!beams.is_empty(), "torsional beams"),
        (weights.len() < masses.len(), "a second mass on a marker"),
        (!pores.is_empty(), "pores"),
        (has_crossing, "links across a periodic side"),
        (tables.iter().any(|(_, rows)| rows.contains(&None)), "links with a negative stiffness or rest length"),
    ];
    lacks.into_iter().filter(|&(is_lacking, _)| is_lacking).for_each(|(_, what)| omit(what));
    tables.map(|(ending, rows)| (ending, rows.into_iter().flatten().collect()))
}

impl Structures {
    /// `body-0.vertex` and so on.
    pub fn of(scene: &Scene) -> Result<Self> {
        let (setup, run) = (&scene.config.setup, Simulation::new(scene)?);
        let snapshot = run.snapshot_of(&Request::default());
        if setup.bodies.is_empty() {
            return Err(Error::Input(format!(
                "{}: the scene starts with no body to export. Add a [[body]]",
                scene.name()
            )));
        }
        let (dimension, mut all) = (
            setup.domain.dimension,
            Self {
                files: Vec::new(),
                omissions: Vec::new(),
                notes: Vec::new(),
                warnings: run.warnings().map(str::to_owned).collect(),
            },
        );
        for (index, (body, markers)) in setup.bodies.iter().zip(snapshot.markers()).enumerate() {
            let mut omit = |what: &str| all.omissions.push(format!("{what} (body {index})"));
            let links = match &body.role {
                Role::Membrane(skin) => {
                    if index == 0 && setup.ib2d.is_some() {
                        omit("IB2d's scripts and further models");
                    }
                    if !skin.links.masses.is_empty() {
                        all.notes.push(format!("The masses of body {index} act only under IBAMR's PenaltyIBMethod."));
                    }
                    if skin.links.gravity != Vector::ZERO {
                        let gravity = &skin.links.gravity[..dimension];
                        all.notes.push(format!(
                            "Set the gravity on the masses of body {index} to {gravity:?} in IBAMR's input."
                        ));
                    }
                    let topology = snapshot.body(index).map_or(&Topology::Ring, |picture| &picture.topology);
                    forces(skin, topology, markers.len(), dimension, omit)
                }
                _ => {
                    omit("how a body that is no membrane moves");
                    ["spring", "beam", "target", "mass"].map(|ending| (ending, Vec::new()))
                }
            };
            let vertices = ("vertex", markers.iter().map(|marker| row(&[], &marker[..dimension])).collect());
            let others = OTHER_FILES.map(|(ending, _)| (ending, Vec::new()));
            all.files.extend(
                [vertices]
                    .into_iter()
                    .chain(links)
                    .chain(others)
                    .map(|(ending, rows)| (format!("body-{index}.{ending}"), rows)),
            );
        }
        if scene.events.iter().any(|event| event.changes.touches(|section| section == Section::Body)) {
            all.notes.push("The bodies are as they start, before the scene's events change them.".to_owned());
        }
        Ok(all)
    }

    /// What the user has to know, in sentences.
    pub fn remarks(&self) -> Vec<String> {
        let left_out = (!self.omissions.is_empty()).then(|| format!("Left out: {}.", self.omissions.join(", ")));
        left_out.into_iter().chain(self.notes.iter().cloned()).collect()
    }

    /// Gives the path of each file.
    pub fn write(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let (absent, present): (Vec<_>, Vec<_>) = self.files.iter().partition(|(_, rows)| rows.is_empty());
        if let Some(stale) = absent.iter().map(|(name, _)| folder.join(name)).find(|path| path.exists()) {
            let stale = stale.display();
            return Err(Error::Input(format!(
                "{stale} is no part of this scene, but IBAMR would read it. Remove it, or choose another folder"
            )));
        }
        files::create_folder(folder)?;
        let write = |(name, rows): &(String, Vec<String>)| {
            files::write(&folder.join(name), format!("{}\n{}\n", rows.len(), rows.join("\n")).as_bytes())
                .map(|()| folder.join(name))
        };
        present.into_iter().map(write).collect()
    }
}
