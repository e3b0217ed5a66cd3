//! Facts as conditions. Numbered trains are asked for by their places, and trains in the track by
//! conditions on its sections and joints.

use super::Printer;
use super::binding::bound;
use super::text::{all, any, block, instance, list, name};
use crate::railway::distinct;
use crate::railway::fact::Fact;
use crate::railway::ids::{CourseId, PlaceId, SectionId, SignalId};
use crate::railway::layout::{EndId, Passage};
use crate::railway::legend::Part;
use crate::railway::occupants::{Occupant, Stage};
use crate::railway::places::Place;
use crate::railway::scope::Intent;

impl Printer<'_> {
    /// A condition that may stand after `not`.
    pub(super) fn fact(&self, fact: &Fact) -> String {
        let each = |parts: &[Fact]| parts.iter().map(|part| self.fact(part)).collect::<Vec<_>>();
        let at = |part: Part, place: &str| format!("{} at {place}", self.graph(part));
        let binding = &self.scope.binding;
        match fact {
            Fact::Constant(truth) => truth.to_string(),
            Fact::Not(inner) => format!("not {}", self.fact(inner)),
            Fact::All(parts) => format!("({})", all(each(parts))),
            Fact::Any(parts) => any(each(parts)),
            Fact::Head(places) => self.some_train(self.heads(places.iter().copied())),
            Fact::Covers(sections) => self.some_train(self.bodies(sections.iter().copied())),
            Fact::Passing(passages) => self.some_train(self.passing(passages)),
            &Fact::OnLeg(course, leg) => self.is_on_leg(course, leg),
            &Fact::MayPass(signal) if self.has_driver(signal) => {
                instance!(may_pass, S = self.signal(signal))
            }
            &Fact::Proceed(signal) | &Fact::MayPass(signal) if !self.scope.works(signal) => {
                "false".to_owned()
            }
            &Fact::Proceed(signal) | &Fact::MayPass(signal) => {
                instance!(shows_proceed, S = self.signal(signal))
            }
            &Fact::MayOverrun(signal) => {
                instance!(
                    may_overrun,
                    S = self.signal(signal),
                    Open = self.value(&Fact::Proceed(signal))
                )
            }
            &Fact::ShowsAtSight(signal) => bound("at_sight", &self.layout.signals[signal].name),
            &Fact::Lies(blades, side) => instance!(lies, P = self.blades(blades), Position = side),
            &Fact::Moving(blades) => format!("({})", instance!(moving, P = self.blades(blades))),
            &Fact::Called(blades, side) => {
                instance!(is_called, P = self.blades(blades), Position = side)
            }
            &Fact::Asked(signal, None) => at(Part::Asked(signal), "none"),
            &Fact::Asked(signal, Some(route)) => at(
                Part::Asked(signal),
                &name(&format!("route.{}", self.scope.all_routes[route].name)),
            ),
            &Fact::IsSet(route) => match &binding.routes[route].set {
                None => "false".to_owned(),
                Some(set) if self.scope.intent == Intent::Built => {
                    format!("({})", self.nets.condition_text(set))
                }
                Some(_) => bound("set", &self.scope.all_routes[route].name),
            },
            &Fact::InTime(entry) => at(Part::LateEntry(entry), "in_time"),
            &Fact::TrackFailed(section) => instance!(track_failed, T = self.track(section)),
            Fact::Ready => instance!(inputs_are_true),
            Fact::Logic(condition) => format!("({})", self.nets.condition_text(condition)),
        }
    }

    /// A fact as the value of a parameter.
    pub(super) fn value(&self, fact: &Fact) -> String {
        block(self.fact(fact))
    }

    pub(super) fn has_driver(&self, signal: SignalId) -> bool {
        let (options, own) = (&self.scope.options, &self.layout.signals[signal]);
        !options.ignore_signals
            && own.kind.stops_trains()
            && self.railway.places.heading.contains_key(&own.at)
            && (options.overrun || self.scope.works(signal))
    }

    fn some_train(&self, items: Vec<String>) -> String {
        instance!(some_train_at, Trains = self.trains(), Places = list(items))
    }

    /// For `train_at`: a train whose head is as at one of these places.
    pub(super) fn heads(&self, places: impl IntoIterator<Item = PlaceId>) -> Vec<String> {
        if self.scope.has_numbered_trains() {
            return places.into_iter().map(|place| self.names.place(place)).collect();
        }
        let condition = |place: PlaceId| match self.railway.places.all[place] {
            Place::On { head, .. } => {
                let is_here = |way: &&Occupant| way.place == place && way.stage != Stage::Leaving;
                let here = self.occupied(self.railway.occupants.on(head.section).filter(is_here));
                all([here].into_iter().chain(self.joint_is(self.layout.exit(head), "clear")))
            }
            Place::Derailed { point, .. } => {
                let wreck = Part::Wreck(self.layout.points[point].section);
                format!("{} at {}", self.graph(wreck), self.names.place(place))
            }
        };
        let places = distinct(places.into_iter().map(|place| self.railway.places.whole(place)));
        places.into_iter().map(|place| block(condition(place))).collect()
    }

    pub(super) fn head_list(&self, places: impl IntoIterator<Item = PlaceId>) -> String {
        list(self.heads(places))
    }

    /// For `train_at`: any part of a train on one of these sections.
    pub(super) fn bodies(&self, sections: impl IntoIterator<Item = SectionId>) -> Vec<String> {
        let (sections, places) = (sections.into_iter(), &self.railway.places);
        if self.scope.has_numbered_trains() {
            return sections
                .flat_map(|own| places.on(own))
                .map(|(place, _)| self.names.place(place))
                .collect();
        }
        let visited = sections.filter(|section| places.covering.contains_key(section));
        visited
            .map(|own| block(format_args!("not {} at nobody", self.graph(Part::Occupant(own)))))
            .collect()
    }

    /// For `train_at`: any part of a train on one of these passages.
    pub(super) fn passing(&self, passages: &[Passage]) -> Vec<String> {
        let sections = distinct(passages.iter().map(|passage| passage.section)).into_iter();
        if self.scope.has_numbered_trains() {
            let covering = sections.flat_map(|section| self.railway.places.on(section));
            return covering
                .filter(|own| passages.contains(&own.1))
                .map(|own| self.names.place(own.0))
                .collect();
        }
        let ways = sections.flat_map(|section| self.railway.occupants.on(section));
        vec![block(self.occupied(ways.filter(|way| passages.contains(&way.passage))))]
    }

    /// That a train in the track is on a section in one of these ways.
    pub(super) fn occupied<'o>(&self, ways: impl IntoIterator<Item = &'o Occupant>) -> String {
        let at = |way: &Occupant| {
            format!(
                "{} at {}",
                self.graph(Part::Occupant(way.passage.section)),
                self.names.occupant(way)
            )
        };
        any(ways.into_iter().map(at))
    }

    /// That a train in the track lies across an end, or does not. `None` if none can.
    pub(super) fn joint_is(&self, end: EndId, state: &str) -> Option<String> {
        self.names
            .joints
            .contains_key(&end)
            .then(|| format!("{} at {state}", self.graph(Part::Joint(end))))
    }

    fn is_on_leg(&self, id: CourseId, leg: usize) -> String {
        let course = &self.railway.courses.all[id];
        let section = course.path[leg].section;
        if !self.railway.places.covering.contains_key(&section) {
            return "false".to_owned();
        } else if !self.scope.has_numbered_trains() {
            return format!("{} at {}", self.graph(Part::JourneyOver(section)), self.leg(id, leg));
        }
        let (sent, there) = (name(&format!("route.{}", course.name)), list(self.bodies([section])));
        any(self.scope.numbers().map(|number| {
            let is_there = instance!(train_at, N = number, Places = there);
            format!("{} at {sent} and {is_there}", self.graph(Part::JourneyOf(number)))
        }))
    }
}
