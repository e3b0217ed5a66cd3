//! What the printed graphs and places are called. Users' property files rely on these names.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Printer;
use super::text::{Unique, list, name};
use crate::railway::Railway;
use crate::railway::ids::{BladesId, CourseId, IdVec, PlaceId, SectionId, SignalId};
use crate::railway::layout::{Beyond, EndId, Layout, Passage};
use crate::railway::legend::{Part, Restrained};
use crate::railway::occupants::{Occupant, Stage};
use crate::railway::places::{Derailing, Mode, Place};

/// Unquoted.
pub struct PlaceNames {
    places: IdVec<PlaceId, String>,
    occupants: FxHashMap<Occupant, String>,
    pub joints: BTreeMap<EndId, String>,
}

impl PlaceNames {
    pub fn of(railway: &Railway) -> Self {
        let layout = &*railway.scope.layout;
        let mut unique = Unique::default();
        unique.take("away".to_owned());
        let places = railway.places.all.map(|&place| unique.take(words(railway, place)));
        let mut unique = Unique::default();
        unique.take("nobody".to_owned());
        let occupants = railway.occupants.sections.values().flatten().map(|&way| {
            let suffix = match way.stage {
                Stage::RanIn => "",
                Stage::Appeared => ", appeared",
                Stage::Leaving => ", leaving",
            };
            (way, unique.take(format!("{}{suffix}", places[way.place])))
        });
        let occupants = occupants.collect();
        let mut unique = Unique::default();
        let joints = railway.occupants.joints.iter().map(|&end| {
            (
                end,
                unique.take(format!(
                    "{}.{}",
                    layout.sections[end.section].name,
                    beyond(layout, end)
                )),
            )
        });
        Self { joints: joints.collect(), places, occupants }
    }

    pub fn place(&self, place: PlaceId) -> String {
        name(&self.places[place])
    }

    pub fn occupant(&self, way: &Occupant) -> String {
        name(&self.occupants[way])
    }
}

fn words(railway: &Railway, place: Place) -> String {
    let layout = &*railway.scope.layout;
    let passage = |passage: Passage| {
        let name = &layout.sections[passage.section].name;
        if railway.places.on(passage.section).all(|(_, other)| other == passage) {
            return name.clone();
        }
        let [from, to] =
            [layout.entrance(passage), layout.exit(passage)].map(|end| beyond(layout, end));
        format!("{name} ({from} to {to})")
    };
    match place {
        Place::On { tail, head, mode } => {
            let tail = tail.map(|tail| passage(tail) + " + ").unwrap_or_default();
            let mode = match mode {
                Mode::Signalled => String::new(),
                Mode::New => ", new".to_owned(),
                Mode::AtSight => ", at sight".to_owned(),
                Mode::Overrun(1) => ", overrun".to_owned(),
                Mode::Overrun(sections) => format!(", overrun by {sections}"),
            };
            format!("{tail}{}{mode}", passage(head))
        }
        Place::Derailed { from, point, cause } => {
            let state = if cause == Derailing::Moving { "moving " } else { "" };
            format!("derailed on {state}{} from {}", layout.points[point].name, passage(from))
        }
    }
}

fn beyond(layout: &Layout, end: EndId) -> &str {
    match layout.end(end).beyond {
        Beyond::Joint(next) => &layout.sections[next.section].name,
        Beyond::Buffer => "buffer",
        Beyond::Exit | Beyond::Entry => "line",
    }
}

impl Printer<'_> {
    /// As the library's generics spell it. Unquoted.
    pub(super) fn name_of(&self, part: Part) -> String {
        let track = |section: SectionId| &self.layout.sections[section].name;
        let signal = |signal: SignalId| &self.layout.signals[signal].name;
        match part {
            Part::Train(number) => format!("Train{number}"),
            Part::JourneyOf(number) => format!("Journey{number}"),
            Part::Occupant(section) => format!("Occupant.{}", track(section)),
            Part::JourneyOver(section) => format!("Journey.{}", track(section)),
            Part::Wreck(section) => format!("Wreck.{}", track(section)),
            Part::Joint(end) => format!("Joint.{}", self.names.joints[&end]),
            Part::Driver(own) => format!("Driver.{}", signal(own)),
            Part::Delay(own, timer) => {
                format!("Delay.{}.{}", signal(own), self.nets.timers[timer].name)
            }
            Part::Wait(own, timer) => {
                format!("Wait.{}.{}", signal(own), self.nets.timers[timer].name)
            }
            Part::Asked(own) => format!("Asked.{}", signal(own)),
            Part::LateEntry(entry) => format!("Entry.{}", self.railway.entries[entry].name),
            Part::Blades(blades) => format!("Machine.{}", self.scope.binding.blades[blades].name),
            Part::DetectionLoss => "Detection".to_owned(),
            Part::TrackFailure => "TrackCircuits".to_owned(),
            Part::StartUp => "StartUp".to_owned(),
            Part::Restraint(Restrained::Tracks) => "Unvisited".to_owned(),
            Part::Restraint(Restrained::Requests) => "LeftOut".to_owned(),
        }
    }

    /// The place of a section's journey for the train on one leg of a course.
    pub(super) fn leg(&self, course: CourseId, leg: usize) -> String {
        let course = &self.railway.courses.all[course];
        let section = course.path[leg].section;
        name(
            &match course.path[..leg].iter().filter(|earlier| earlier.section == section).count() {
                0 => format!("route.{}", course.name),
                visits => format!("visit{}.{}", visits + 1, course.name),
            },
        )
    }

    pub(super) fn track(&self, section: SectionId) -> String {
        name(&self.layout.sections[section].name)
    }

    pub(super) fn tracks(&self, sections: impl IntoIterator<Item = SectionId>) -> String {
        list(sections.into_iter().map(|section| self.track(section)))
    }

    pub(super) fn signal(&self, signal: SignalId) -> String {
        name(&self.layout.signals[signal].name)
    }

    pub(super) fn blades(&self, blades: BladesId) -> String {
        name(&self.scope.binding.blades[blades].name)
    }

    pub(super) fn trains(&self) -> String {
        list(self.scope.numbers())
    }
}
