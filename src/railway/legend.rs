//! What the printed graphs, steps and properties stand for, by their numbers in the `System` that was
//! read from them. Whatever looks at a state or a run asks here, and never takes a name apart.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Railway;
use super::ids::{BladesId, CourseId, EntryId, SectionId, SignalId};
use super::layout::{EndId, Named};
use crate::kernel::model::{Role, System};

/// A graph of the railway. Its first place is the idle one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// A numbered train. Its other places are `Places::all`.
    Train(usize),
    /// A numbered train's course. Its other places are `Courses::followed`.
    JourneyOf(usize),
    /// Its other places are the section's in `Occupants::sections`.
    Occupant(SectionId),
    /// The course of the train on a section. Its other places are in [`Legend::legs`].
    JourneyOver(SectionId),
    Wreck(SectionId),
    Joint(EndId),
    /// `warned | too_close | stopped`
    Driver(SignalId),
    /// Whether a timer has run ever since the signal closed in a train's face.
    Delay(SignalId, usize),
    /// Whether a timer has run ever since a train came to the signal.
    Wait(SignalId, usize),
    /// Its other places are the signal's routes in `Courses::asked`.
    Asked(SignalId),
    LateEntry(EntryId),
    /// `normal | reverse | between`
    Blades(BladesId),
    /// Its other places are the blades that are detected, in their order.
    DetectionLoss,
    /// Its other places are the sections that are bound, in their order.
    TrackFailure,
    /// Its steps bring the inputs to their true values, and come before any train.
    StartUp,
    /// It never moves, and only keeps an input or a message from being free.
    Restraint(Restrained),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Restrained {
    Tracks,
    Requests,
}

/// What one transition of a train, an occupant or a wreck does.
#[derive(Clone, Debug)]
pub struct Deed {
    pub kind: DeedKind,
    /// "passes S3 into AB"
    pub words: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeedKind {
    Appears(EntryId),
    /// The move with this number in `Railway::moves`.
    Moves(usize),
    /// That move, onto a section where a train is.
    Collides(usize),
    /// The head of a long train leaves the station by that move.
    BeginsToLeave(usize),
    /// The tail of a train in the track clears a section.
    Clears(SectionId),
}

/// What the printer notes as it writes.
#[derive(Default)]
pub struct Notes {
    pub names: FxHashMap<String, Part>,
    pub deeds: FxHashMap<Part, Arc<[Deed]>>,
    pub legs: FxHashMap<SectionId, Vec<(CourseId, usize)>>,
    pub sites: FxHashMap<String, Named>,
}

#[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
pub struct Legend {
    pub railway: Railway,
    parts: Vec<Option<Part>>,
    graphs: FxHashMap<Part, usize>,
    deeds: FxHashMap<Part, Arc<[Deed]>>,
    /// For each section, the course and leg of each place of its journey, less the first.
    pub legs: FxHashMap<SectionId, Vec<(CourseId, usize)>>,
    /// Where on the layout each hazard, rule and principle looks, by the property's name.
    pub sites: FxHashMap<String, Named>,
    /// The properties that only restate a route's conditions or a principle.
    pub rules: FxHashSet<String>,
}

impl Legend {
    /// `renamed` gives the printed name of each graph that had to give way to one of the logic's.
    pub fn new(
        railway: Railway,
        notes: Notes,
        system: &System,
        renamed: &FxHashMap<String, String>,
    ) -> Self {
        let Notes { names, mut deeds, legs, sites } = notes;
        let names: FxHashMap<&str, Part> = names
            .iter()
            .map(|(name, &part)| (renamed.get(name).unwrap_or(name).as_str(), part))
            .collect();
        let part = |graph: &crate::kernel::model::Graph| {
            if graph.role == Role::Net { None } else { names.get(&*graph.name).copied() }
        };
        let parts: Vec<Option<Part>> = system.graphs.iter().map(part).collect();
        let graphs: FxHashMap<Part, usize> =
            parts.iter().enumerate().filter_map(|(graph, part)| Some(((*part)?, graph))).collect();
        // A station's own library may give a graph other transitions than those that were noted.
        deeds.retain(|part, own| {
            graphs
                .get(part)
                .is_some_and(|&graph| system.graphs[graph].transitions.len() == own.len())
        });
        Self { railway, parts, graphs, deeds, legs, sites, rules: FxHashSet::default() }
    }
}

#[cfg(feature = "prover")]
impl Legend {
    /// The legend of a station's nets. Nets that were read from their text have none.
    pub fn of(system: &System) -> Option<&Self> {
        system.annex.get()
    }

    /// `None` for a graph of the logic, or of a user's property file.
    pub fn part(&self, graph: usize) -> Option<Part> {
        self.parts[graph]
    }

    pub fn graph(&self, part: Part) -> Option<usize> {
        self.graphs.get(&part).copied()
    }

    pub fn deed(&self, id: crate::kernel::model::TransitionId) -> Option<&Deed> {
        self.deeds.get(&self.part(id.graph)?)?.get(id.index)
    }
}
