//! When a move may be made, and what the track circuits then show. Named and unnamed trains share this.

use super::contract::Contract;
use super::entries::Entry;
use super::movements::{Effect, Move, Movements};
use super::places::Mode;
use super::text::{all, any, instance, name};
use crate::railway::ids::SectionId;
use crate::railway::layout::{Beyond, EndId, Passage};

/// One transition of a train.
pub struct Step {
    pub guard: Vec<String>,
    /// A list of the track circuit that it changes, if any.
    pub tracks: String,
    pub shows: &'static str,
}

pub struct Steps<'a> {
    pub contract: &'a Contract<'a>,
    pub movements: &'a Movements<'a>,
    /// The entries that a train could overrun into.
    pub exposed: Vec<&'a Entry>,
}

impl<'a> Steps<'a> {
    pub fn new(contract: &'a Contract<'a>, movements: &'a Movements<'a>) -> Self {
        let mut steps = Self { contract, movements, exposed: Vec::new() };
        if !movements.places.scope.is_first_edition() {
            let is_exposed = |entry: &&Entry| {
                movements.overruns().any(|(each, _)| steps.overruns_into(each, entry))
            };
            steps.exposed = movements.entries.iter().filter(is_exposed).collect();
        }
        steps
    }

    fn overruns_into(&self, each: &Move, entry: &Entry) -> bool {
        let is_inside = |(passage, _): (Passage, Mode)| entry.zone.contains(&passage.section);
        self.movements.enters(each).is_some_and(|to| to.1.is_overrun() && is_inside(to))
            && !self.movements.places.head(each.from).is_some_and(is_inside)
    }

    /// A list of the section's track circuit, if the nets have it.
    pub fn detected(&self, section: SectionId) -> String {
        self.movements.places.scope.tracks(self.contract.tracks.get(&section).copied())
    }

    pub fn of(&self, each: &Move) -> Vec<Step> {
        let mut guard: Vec<String> = each.authority.iter().chain(&each.lies).cloned().collect();
        match each.effect {
            Effect::Occupies(section) => {
                if let Some((passage, Mode::AtSight)) = self.movements.enters(each) {
                    guard.push(format!("not {}", self.is_seen_in_time(passage)));
                }
                let exposed = self.exposed.iter().filter(|entry| self.overruns_into(each, entry));
                guard.extend(
                    exposed.map(|e| format!("{} at in_time", name(&format!("Entry.{}", e.name)))),
                );
                vec![Step { guard, tracks: self.detected(section), shows: "occupied" }]
            }
            Effect::Clears(section) => self.clearing(section, guard),
            Effect::Nothing => vec![Step { guard, tracks: "[]".to_owned(), shows: "free" }],
        }
    }

    /// A failed track circuit goes on showing occupied.
    pub fn clearing(&self, section: SectionId, guard: Vec<String>) -> Vec<Step> {
        let scope = self.movements.places.scope;
        let step = |also: Option<String>, tracks| Step {
            guard: guard.iter().cloned().chain(also).collect(),
            tracks,
            shows: "free",
        };
        if !scope.options.track_failure || !self.contract.tracks.contains(&section) {
            return vec![step(None, self.detected(section))];
        }
        let failed = instance!(track_failed, T = scope.track(section));
        let sound = step(Some(format!("not {failed}")), self.detected(section));
        vec![sound, step(Some(failed), "[]".to_owned())]
    }

    /// The condition that a train running at sight stops short of a passage: another train went in
    /// by the same end, or is held there. One that is coming its way gives it no time.
    fn is_seen_in_time(&self, passage: Passage) -> String {
        let places = &self.movements.places;
        let (scope, layout, section) = (places.scope, places.scope.layout, passage.section);
        if scope.is_first_edition() {
            return places.some_train(places.bodies([section]));
        }
        let is_ahead = |other| layout.way(other).from == layout.way(passage).from;
        let mut seen = vec![places.some_train(places.passing(section, is_ahead))];
        for end in (0..layout.sections[section].ends.len()).map(|end| EndId { section, end }) {
            let holds = layout.stop_signals(end).next().is_some() && !scope.options.ignore_signals
                || layout.end(end).beyond == Beyond::Buffer;
            let is_driven = |&place: &usize| places.head(place).is_some_and(|h| !h.1.is_overrun());
            if holds && places.heading.contains_key(&end) {
                let signals = self.contract.working_signals(end);
                let closed =
                    signals.map(|s| format!("not {}", instance!(may_pass, S = scope.signal(s))));
                let waits = places.some_train_at(places.before(end).filter(is_driven));
                seen.push(all([waits].into_iter().chain(closed)));
            }
        }
        any(seen)
    }
}
