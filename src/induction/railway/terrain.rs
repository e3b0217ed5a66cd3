//! Where trains wait, what lets them go, and what kind of thing each step and slot of the railway is.

use rustc_hash::FxHashMap;

use super::formulas::place_of;
use super::{Survey, authority};
use crate::induction::derived::{Derived, Formula};
use crate::induction::simulation::each_slot;
use crate::induction::states::Atom;
use crate::kernel::model::{Choice, Condition, StepId, System, TransitionId};
use crate::railway::binding::Blades;
use crate::railway::ids::{Id, SignalId};
use crate::railway::layout::{EndId, Passage, Position};
use crate::railway::legend::{DeedKind, Legend, Part};
use crate::railway::moves::Motion;
use crate::railway::places::Mode;
use crate::railway::scope::Scope;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepKind {
    Head,
    Tail,
    Appearance,
    /// An overrun or a failure.
    Upset,
    /// A point moves, a button is pressed, a timer expires, a train is wrecked.
    Other,
}

pub struct Signal {
    pub proceed: Condition,
    /// Each says that a train is making for it.
    pub waiting: Vec<Atom>,
    /// For each way on from it, how the points lie.
    pub paths: Vec<Vec<Atom>>,
}

pub struct Terrain {
    pub signals: Vec<Signal>,
    /// For each step.
    pub kinds: Vec<StepKind>,
    /// The requests that the binding knows, each as its steps.
    pub requests: Vec<Vec<StepId>>,
    pub derived: Derived,
    /// Each is tests of slots that are likely never to be all true.
    pub guesses: Vec<Vec<Formula>>,
    /// They speak of the logic too.
    pub has_hints: bool,
    /// For each slot. A lemma names the slots of a later rank only where no other will do.
    pub ranks: Vec<Rank>,
    /// For each slot, that it belongs to the railway and not to the logic. The guesses say all that
    /// is usually worth saying of two such slots.
    pub is_outer: Vec<bool>,
    /// For each slot of the railway, those of the logic through which the logic meets the same place.
    pub contacts: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Plain,
    /// Which way a train lies. Its track circuit and the derived slots mostly say enough.
    Train,
    Course,
}

impl Terrain {
    /// Whether a lemma of some rank may say that one slot is busy whenever another is.
    pub fn may_imply(&self, one: usize, other: usize, rank: Rank) -> bool {
        self.ranks[other] <= rank && other < self.derived.first && self.may_meet(one, other)
    }

    pub fn may_meet(&self, one: usize, other: usize) -> bool {
        !(self.is_outer[one] && self.is_outer[other])
    }

    /// Nets that are not a station's have no signals.
    pub fn new(system: &System, choices: &[Choice]) -> Self {
        let slots = system.slot_sizes().len();
        let mut terrain = Self {
            signals: Vec::new(),
            kinds: vec![StepKind::Other; choices.len()],
            requests: Vec::new(),
            derived: Derived::new(slots),
            guesses: Vec::new(),
            has_hints: false,
            ranks: vec![Rank::Plain; slots],
            is_outer: vec![false; slots],
            contacts: vec![Vec::new(); slots],
        };
        let Some(legend) = Legend::of(system) else { return terrain };
        let survey = Survey { system, legend };
        for (kind, choice) in terrain.kinds.iter_mut().zip(choices) {
            if let Choice::Environment(id) = *choice {
                *kind = survey.kind(id);
            }
        }
        (terrain.signals, terrain.requests) = (survey.signals(), survey.requests(choices));
        if !legend.railway.scope.has_numbered_trains() {
            terrain.add_guesses(survey);
            terrain.place_the_binding(survey);
            terrain.place_the_parts(survey);
        }
        terrain
    }

    fn add_guesses(&mut self, survey: Survey) {
        let gates;
        (self.guesses, gates) = authority::guesses(survey, &mut self.derived);
        self.has_hints = survey.has_hints();
        let slots = self.derived.slots().end;
        self.contacts.resize(slots, Vec::new());
        self.ranks.resize(slots, Rank::Plain);
        self.is_outer.resize(slots, true);
        for (slot, section) in gates {
            self.contacts[slot] = survey.contacts(Part::Occupant(section));
        }
    }

    /// The inputs belong to the railway, and a point's calls lie at its track.
    fn place_the_binding(&mut self, survey: Survey) {
        let Scope { binding, layout, .. } = &survey.legend.railway.scope;
        let detection =
            binding.blades.iter().flat_map(|own| [own.detection.normal, own.detection.reverse]);
        for wire in binding.sections.iter().copied().chain(detection).flatten() {
            self.is_outer[wire.input] = true;
        }
        for (machine, calls) in binding.machines.entries() {
            let wires = layout.sections_of(machine).filter_map(|own| binding.sections[own]);
            let tracks: Vec<usize> = wires.map(|wire| wire.input).collect();
            for call in calls.iter().flat_map(|calls| Position::BOTH.map(|side| &calls.to[side])) {
                each_slot(survey.system, call, |slot| self.contacts[slot].clone_from(&tracks));
            }
        }
    }

    fn place_the_parts(&mut self, survey: Survey) {
        for graph in 0..survey.system.graphs.len() {
            let Some(part) = survey.legend.part(graph) else { continue };
            let slot = survey.system.graph_slot(graph);
            self.contacts[slot] = survey.contacts(part);
            // These follow what the logic does.
            self.is_outer[slot] =
                !matches!(part, Part::Asked(_) | Part::Delay(..) | Part::Wait(..) | Part::StartUp);
            self.ranks[slot] = match part {
                Part::Occupant(_) | Part::Joint(_) => Rank::Train,
                Part::JourneyOver(_) => Rank::Course,
                _ => Rank::Plain,
            };
        }
    }
}

impl Survey<'_> {
    fn kind(&self, id: TransitionId) -> StepKind {
        let railway = &self.legend.railway;
        match (self.legend.part(id.graph), self.legend.deed(id).map(|deed| deed.kind)) {
            (Some(Part::DetectionLoss | Part::TrackFailure), _) => {
                if self.system.transition(id).to == 0 { StepKind::Other } else { StepKind::Upset }
            }
            (_, Some(DeedKind::Appears(_))) => StepKind::Appearance,
            (_, Some(DeedKind::Clears(_))) => StepKind::Tail,
            (_, Some(DeedKind::BeginsToLeave(_))) => StepKind::Head,
            (part, Some(DeedKind::Moves(number) | DeedKind::Collides(number))) => {
                let each = &railway.moves[number];
                if each.is_overrun() {
                    StepKind::Upset
                } else if matches!(part, Some(Part::Wreck(_))) {
                    StepKind::Other
                } else if matches!(each.motion, Motion::Enters(..) | Motion::Derails(..)) {
                    StepKind::Head
                } else {
                    StepKind::Tail
                }
            }
            (_, None) => StepKind::Other,
        }
    }

    fn contacts(&self, part: Part) -> Vec<usize> {
        let (binding, mut slots) = (&self.legend.railway.scope.binding, Vec::new());
        let mut read = |condition| each_slot(self.system, condition, |slot| slots.push(slot));
        match part {
            Part::Occupant(section)
            | Part::JourneyOver(section)
            | Part::Joint(EndId { section, .. }) => {
                slots.extend(binding.sections[section].map(|wire| wire.input));
            }
            Part::Driver(signal) => binding.signals[signal].iter().for_each(read),
            Part::Blades(blades) => {
                let Blades { machine, detection, .. } = &binding.blades[blades];
                binding.machines[*machine].iter().for_each(|calls| {
                    Position::BOTH.into_iter().for_each(|side| read(&calls.to[side]))
                });
                slots.extend(
                    [detection.normal, detection.reverse]
                        .into_iter()
                        .flatten()
                        .map(|wire| wire.input),
                );
            }
            _ => {}
        }
        slots
    }

    fn signals(&self) -> Vec<Signal> {
        let railway = &self.legend.railway;
        let mut paths = FxHashMap::<SignalId, Vec<Vec<Atom>>>::default();
        for course in railway.courses.all.iter() {
            paths.entry(course.signal).or_default().push(self.lies_for(&course.path));
        }
        let signals = railway.scope.layout.signals.entries().filter_map(|(id, signal)| {
            let proceed = railway.scope.binding.signals[id].clone()?;
            let opens = signal.kind.stops_trains() && proceed != Condition::Constant(false);
            let paths = paths.remove(&id).unwrap_or_default();
            opens.then(|| Signal { proceed, waiting: self.making_for(signal.at), paths })
        });
        signals.collect()
    }

    fn lies_for(&self, path: &[Passage]) -> Vec<Atom> {
        let scope = &self.legend.railway.scope;
        let lies = path.iter().flat_map(|&passage| &scope.layout.way(passage).lies);
        let atoms = lies.filter_map(|lie| {
            let blades = scope.binding.blades_of[lie.point]?;
            self.atom(Part::Blades(blades), place_of(lie.position))
        });
        atoms.collect()
    }

    fn making_for(&self, end: EndId) -> Vec<Atom> {
        let railway = &self.legend.railway;
        if railway.scope.has_numbered_trains() {
            let at = |train| {
                let places = railway.places.before(end);
                places.filter_map(move |place| self.atom(Part::Train(train), place.index() + 1))
            };
            return railway.scope.numbers().flat_map(at).collect();
        }
        let ways = (1..).zip(railway.occupants.on(end.section)).filter(|(_, way)| {
            railway.scope.layout.exit(way.passage) == end && !matches!(way.mode, Mode::Overrun(_))
        });
        ways.filter_map(|(place, _)| self.atom(Part::Occupant(end.section), place)).collect()
    }

    fn requests(&self, choices: &[Choice]) -> Vec<Vec<StepId>> {
        let free = choices.iter().zip(0..).filter_map(|(choice, step)| match *choice {
            Choice::Free(trigger) => Some((trigger, step)),
            Choice::Environment(_) => None,
        });
        let steps: FxHashMap<_, StepId> = free.collect();
        let routes = self.legend.railway.scope.binding.routes.iter();
        routes
            .filter_map(|route| route.request.iter().map(|own| steps.get(own).copied()).collect())
            .collect()
    }
}
