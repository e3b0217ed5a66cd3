//! A move as the transitions of a train: what the track circuits then show, and what a trace says.

use super::Printer;
use super::text::list;
use crate::kernel::model::in_quotes;
use crate::railway::fact::Fact;
use crate::railway::ids::SectionId;
use crate::railway::moves::{Motion, Move, Permit};
use crate::railway::places::{Derailing, Place};

/// One transition of a train.
pub struct TrainStep {
    pub guard: Vec<String>,
    /// A list of the track circuit that it changes, if any.
    pub tracks: String,
    pub shows: &'static str,
}

impl TrainStep {
    pub fn unseen(guard: Vec<String>) -> Self {
        Self { guard, tracks: "[]".to_owned(), shows: "free" }
    }

    /// As an entry of the library's `Moves`.
    pub fn row(&self, [from, to]: [&str; 2], words: &str) -> String {
        let possible = super::text::block(super::text::all(&self.guard));
        list([from, to, &possible, &self.tracks, self.shows, &in_quotes(words)])
    }
}

impl Printer<'_> {
    pub(super) fn steps(&self, each: &Move) -> Vec<TrainStep> {
        let guard = vec![self.fact(&each.guard())];
        match each.motion {
            Motion::Enters(section, _) => vec![self.occupying(section, guard)],
            Motion::Derails(..) => vec![TrainStep::unseen(guard)],
            Motion::Clears(section)
            | Motion::IsTakenAway(section)
            | Motion::LeavesThePart(section)
            | Motion::Leaves(section, _) => self.clearing(section, guard),
        }
    }

    /// A list of the section's track circuit, if the logic has it.
    fn detected(&self, section: SectionId) -> String {
        self.tracks(self.scope.binding.sections[section].map(|_| section))
    }

    pub(super) fn occupying(&self, section: SectionId, guard: Vec<String>) -> TrainStep {
        TrainStep { guard, tracks: self.detected(section), shows: "occupied" }
    }

    /// A failed track circuit goes on showing occupied.
    pub(super) fn clearing(&self, section: SectionId, guard: Vec<String>) -> Vec<TrainStep> {
        let seen = |guard| TrainStep { guard, tracks: self.detected(section), shows: "free" };
        if !self.scope.options.track_failure || self.scope.binding.sections[section].is_none() {
            return vec![seen(guard)];
        }
        let also = |fact: Fact| guard.iter().cloned().chain([self.fact(&fact)]).collect();
        let failed = Fact::TrackFailed(section);
        vec![seen(also(failed.clone().negated())), TrainStep::unseen(also(failed))]
    }

    /// What the train does, after "train 1".
    pub(super) fn words(&self, each: &Move) -> String {
        let track = |section: SectionId| &self.layout.sections[section].name;
        let verb = |permit: Permit| match permit {
            Permit::NoSignal => "runs".to_owned(),
            Permit::SlidesOn => "slides on".to_owned(),
            Permit::Passes(signal) => format!("passes {}", self.layout.signals[signal].name),
            Permit::Ignores(signal) => format!("ignores {}", self.layout.signals[signal].name),
            Permit::Overruns(signal) => format!("overruns {}", self.layout.signals[signal].name),
        };
        match each.motion {
            Motion::Clears(section) => format!("clears {}", track(section)),
            Motion::IsTakenAway(section) => format!("is taken away from {}", track(section)),
            Motion::LeavesThePart(section) => {
                format!("leaves {} by a route that is left out", track(section))
            }
            Motion::Leaves(section, Permit::NoSignal) => {
                format!("leaves the station from {}", track(section))
            }
            Motion::Leaves(section, permit) => {
                format!("{} and leaves the station from {}", verb(permit), track(section))
            }
            Motion::Enters(section, permit) | Motion::Derails(section, permit) => {
                let entering = format!("{} into {}", verb(permit), track(section));
                let Some(&Place::Derailed { point, cause, .. }) =
                    each.to.map(|to| &self.railway.places.all[to])
                else {
                    return entering;
                };
                let state =
                    if cause == Derailing::Moving { "is moving" } else { "lies against it" };
                format!("{entering} and derails: {} {state}", self.layout.points[point].name)
            }
        }
    }
}
