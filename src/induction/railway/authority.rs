//! Why any railway is safe, whatever its logic: where a train may come, the track is empty, the points
//! stay put, and no other train may come. "May come" is a derived slot for each joint, which follows
//! the blades on from each signal and each train's head. So these lemmas grow with the track, and the
//! logic has only to be tied to those slots, never to a train or to a pair of trains.
//!
//! They are guesses. Samples strike some out, and only those that a proof uses are proved.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Survey;
use super::formulas::place_of;
use crate::induction::derived::{Derived, Formula};
use crate::railway::binding::Wire;
use crate::railway::ids::{PlaceId, SectionId};
use crate::railway::layout::{EndId, Lie, Passage, Position};
use crate::railway::legend::Part;
use crate::railway::moves::{Motion, Move, Permit};
use crate::railway::occupants::Stage;
use crate::railway::places::Mode;

/// The end by which a train enters a section, and how it is then driven.
type Gate = (EndId, Mode);

pub(super) struct Guesser<'a> {
    pub survey: Survey<'a>,
    pub derived: &'a mut Derived,
    /// That a train may come through each gate, with no further signal clearing.
    pub coming: FxHashMap<Gate, Formula>,
    /// Each is tests of slots that are never all true.
    guesses: IndexSet<Vec<Formula>, FxBuildHasher>,
}

/// Also gives each derived slot of a joint, with the section that it leads into.
pub fn guesses(
    survey: Survey,
    derived: &mut Derived,
) -> (Vec<Vec<Formula>>, Vec<(usize, SectionId)>) {
    let (coming, guesses) = Default::default();
    let mut guesser = Guesser { survey, derived, coming, guesses };
    let gates = guesser.define_gates();
    guesser.equipment();
    guesser.trains_hang_together();
    guesser.ways_are_safe(&gates);
    guesser.courses_are_kept();
    guesser.delays_are_whole();
    if survey.has_hints() {
        guesser.hints_of_the_library();
    }
    let slots =
        gates.iter().filter_map(|gate| Some((guesser.coming[gate].as_test()?.0, gate.0.section)));
    let slots = slots.filter(|&(slot, _)| slot >= guesser.derived.first).collect();
    (guesser.guesses.into_iter().collect(), slots)
}

impl Guesser<'_> {
    pub(super) fn never(&mut self, parts: impl IntoIterator<Item = Formula>) {
        let parts = match Formula::all(parts) {
            Formula::All(parts) => parts,
            never if never == Formula::constant(false) => return,
            only => vec![only],
        };
        let tests = parts.into_iter().map(|part| self.derived.named(part));
        self.guesses.insert(tests.collect());
    }

    fn gate_of(&self, place: PlaceId) -> Option<Gate> {
        let railway = &self.survey.legend.railway;
        let (passage, mode) = railway.places.head(place)?;
        Some((railway.scope.layout.entrance(passage), mode))
    }

    /// Each after those that lead to it. A circle of track with no signal is cut somewhere.
    fn define_gates(&mut self) -> Vec<Gate> {
        let mut entering = IndexMap::<Gate, Vec<&Move>, FxBuildHasher>::default();
        for each in &self.survey.legend.railway.moves {
            if let (Motion::Enters(..), Some(gate)) =
                (each.motion, each.to.and_then(|to| self.gate_of(to)))
            {
                entering.entry(gate).or_default().push(each);
            }
        }
        let mut is_begun = vec![false; entering.len()];
        let mut open: Vec<usize> = (0..entering.len()).rev().collect();
        while let Some(&index) = open.last() {
            let Some((&gate, moves)) = entering.get_index(index) else { break };
            if !std::mem::replace(&mut is_begun[index], true) {
                let unsignalled = moves.iter().filter(|each| !passes_a_signal(each));
                let earlier =
                    unsignalled.filter_map(|each| entering.get_index_of(&self.gate_of(each.from)?));
                open.extend(earlier.filter(|&own| !is_begun[own]));
                continue;
            }
            open.pop();
            if !self.coming.contains_key(&gate) {
                let sources = Formula::any(moves.iter().map(|each| self.source(each)));
                self.coming.insert(gate, self.derived.named(sources));
            }
        }
        entering.into_keys().collect()
    }

    /// An open signal counts with no train before it, since one may come at any time.
    fn source(&self, each: &Move) -> Formula {
        let (survey, railway) = (self.survey, &self.survey.legend.railway);
        let authority = survey.authority(&each.authority);
        let (false, Some((passage, _))) = (passes_a_signal(each), railway.places.head(each.from))
        else {
            return authority;
        };
        let earlier = self.gate_of(each.from).and_then(|gate| self.coming.get(&gate));
        let lies = railway.scope.layout.way(passage).lies.iter().map(|&lie| survey.lies(lie));
        let through = earlier.map(|own| Formula::all([own.clone()].into_iter().chain(lies)));
        Formula::all([Formula::any([survey.head(each.from)].into_iter().chain(through)), authority])
    }

    /// What the logic sees is what is there.
    fn equipment(&mut self) {
        let survey = self.survey;
        let (binding, options) =
            (&survey.legend.railway.scope.binding, &survey.legend.railway.scope.options);
        let is_on = |wire: Wire| Formula::among(wire.input, [wire.on]);
        let ready = || match survey.legend.graph(Part::StartUp) {
            Some(graph) => survey.at(Part::StartUp, [survey.system.graphs[graph].places.len() - 1]),
            None => Formula::constant(true),
        };
        let bound =
            binding.sections.entries().filter_map(|(section, wire)| Some((section, (*wire)?)));
        for (place, (section, wire)) in (1..).zip(bound) {
            let (train, failed) =
                (survey.is_busy(Part::Occupant(section)), survey.at(Part::TrackFailure, [place]));
            self.never([train.clone(), !is_on(wire)]);
            self.never([failed.clone(), !is_on(wire)]);
            self.never([is_on(wire), !train, !failed, ready()]);
        }
        for (blades, own) in binding.blades.entries() {
            for side in Position::BOTH {
                let Some(wire) = own.detection[side] else { continue };
                let lies = survey.at(Part::Blades(blades), [place_of(side)]);
                self.never([is_on(wire), !lies.clone(), ready()]);
                if !options.detection_loss {
                    self.never([lies, !is_on(wire), ready()]);
                }
            }
        }
    }

    fn trains_hang_together(&mut self) {
        let (survey, railway) = (self.survey, &self.survey.legend.railway);
        let layout = &*railway.scope.layout;
        for &end in &railway.occupants.joints {
            let Some(ahead) = layout.across(end) else { continue };
            let behind = survey.train_on(end.section, |way| layout.exit(way.passage) == end);
            let ahead = survey.train_on(ahead.section, |way| {
                layout.entrance(way.passage) == ahead && way.stage != Stage::Appeared
            });
            for there in [behind, ahead] {
                self.never([survey.is_busy(Part::Joint(end)), !there]);
            }
        }
        for (&section, ways) in &railway.occupants.sections {
            for passage in ways.iter().map(|way| way.passage).collect::<BTreeSet<_>>() {
                let there = survey.train_on(section, |way| way.passage == passage);
                for &lie in &layout.way(passage).lies {
                    self.never([there.clone(), !survey.lies(lie)]);
                    self.never([there.clone(), survey.is_called_away(lie)]);
                }
                let sent = survey.on_leg(section, |course, leg| {
                    railway.courses.all[course].path[leg] == passage
                });
                self.never([sent, !there]);
            }
        }
    }

    fn ways_are_safe(&mut self, gates: &[Gate]) {
        let (survey, layout) = (self.survey, &*self.survey.legend.railway.scope.layout);
        let mut earlier = BTreeMap::<SectionId, Vec<Gate>>::new();
        for &(end, mode) in gates {
            let coming = self.coming[&(end, mode)].clone();
            if mode == Mode::AtSight {
                let opposing =
                    survey.train_on(end.section, |way| layout.entrance(way.passage) != end);
                self.never([coming.clone(), opposing]);
            } else {
                self.never([coming.clone(), survey.is_busy(Part::Occupant(end.section))]);
            }
            let others = earlier.entry(end.section).or_default();
            for other in others.iter().filter(|other| other.0 != end) {
                self.never([coming.clone(), self.coming[other].clone()]);
            }
            others.push((end, mode));
            for (way, _) in layout.ways_from(end) {
                let mut leads_there = coming.clone();
                for &lie in &way.lies {
                    let astray = match survey.blades_of(lie) {
                        Some(blades) if lie.is_facing => survey.is_between(blades),
                        _ => !survey.lies(lie),
                    };
                    self.never([leads_there.clone(), astray]);
                    leads_there = Formula::all([leads_there, survey.lies(lie)]);
                    self.never([leads_there.clone(), survey.is_called_away(lie)]);
                }
            }
        }
    }

    /// A timer that runs while a driver cannot stop was started no earlier than the signal closed.
    fn delays_are_whole(&mut self) {
        let survey = self.survey;
        for (signal, delays) in survey.legend.railway.scope.binding.delays.entries() {
            for &timer in &delays.releases {
                let runs = Formula::among(survey.system.timer_slot(timer), [1]);
                self.never([
                    survey.is_too_close(signal),
                    runs,
                    survey.at(Part::Delay(signal, timer), [0]),
                ]);
            }
        }
    }

    /// The facing points ahead of a train's head lie for its course.
    fn courses_are_kept(&mut self) {
        let (survey, railway) = (self.survey, &self.survey.legend.railway);
        let layout = &*railway.scope.layout;
        let mut needing = IndexMap::<(EndId, Lie), BTreeSet<_>, FxBuildHasher>::default();
        for (id, course) in railway.courses.followed() {
            for (leg, &passage) in course.path.iter().enumerate() {
                let lies = |&ahead: &Passage| &layout.way(ahead).lies;
                for &lie in course.path[leg + 1..].iter().flat_map(lies).filter(|lie| lie.is_facing)
                {
                    needing.entry((layout.exit(passage), lie)).or_default().insert((id, leg));
                }
            }
        }
        for ((end, lie), legs) in needing {
            let sent = survey.on_leg(end.section, |course, leg| legs.contains(&(course, leg)));
            self.never([sent, !survey.is_busy(Part::Joint(end)), !survey.lies(lie)]);
        }
    }
}

fn passes_a_signal(each: &Move) -> bool {
    matches!(each.motion, Motion::Enters(_, Permit::Passes(_)))
}
