//! What is being proved, and its names as the net language writes them.

use super::text::{self, name};
use crate::logic::station::Station;
use crate::railway::ids::{MachineId, RouteId, SectionId, SignalId};
use crate::railway::intent::route::Route;
use crate::railway::layout::Layout;
use crate::railway::options::{Options, Trains};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Some routes and their equipment. Trains appear at those routes' signals.
    Part,
    /// A part without the properties that each of its routes already has alone.
    Pair,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    Current,
    /// See [`crate::logic::station::first_edition`].
    First,
    /// The current graphs and transitions, without the conditions between each two routes, whose
    /// number grows with the square. It serves to count and to check names, and says that it omits them.
    Outline,
}

pub struct Scope<'a> {
    pub station: &'a Station,
    pub layout: &'a Layout,
    pub options: &'a Options,
    /// Indices into the station's routes, ascending.
    pub chosen: &'a [RouteId],
    pub extent: Extent,
    pub edition: Edition,
}

impl<'a> Scope<'a> {
    pub fn routes(&self) -> impl Iterator<Item = &'a Route> + use<'a> {
        let routes = &self.station.routes;
        self.chosen.iter().map(|&route| &routes[route])
    }

    pub fn track(&self, section: SectionId) -> String {
        name(&self.layout.sections[section].name)
    }

    pub fn tracks(&self, sections: impl IntoIterator<Item = SectionId>) -> String {
        text::list(sections.into_iter().map(|section| self.track(section)))
    }

    pub fn signal(&self, signal: SignalId) -> String {
        name(&self.layout.signals[signal].name)
    }

    pub fn machine(&self, machine: MachineId) -> String {
        name(&self.layout.machines[machine].name)
    }

    pub fn machines(&self, machines: impl IntoIterator<Item = MachineId>) -> String {
        text::list(machines.into_iter().map(|machine| self.machine(machine)))
    }

    pub fn is_first_edition(&self) -> bool {
        self.edition == Edition::First
    }

    /// The trains have numbers, and a graph each. Otherwise they are kept in the track.
    pub fn has_named_trains(&self) -> bool {
        self.options.trains != Trains::Any
    }

    /// The trains' numbers. Unnamed trains all answer to 1.
    pub fn numbers(&self) -> std::ops::RangeInclusive<usize> {
        1..=if let Trains::AtMost(count) = self.options.trains { count } else { 1 }
    }

    pub fn trains(&self) -> String {
        text::list(self.numbers())
    }
}
