//! A control table as logic: nets made of the library's generics, and what their states say of each route.

mod nets;
mod states;
mod transit;

pub use nets::text;
pub use states::describe;

use crate::railway::ids::{IdVec, MachineId, RouteId, SectionId, SignalId};
use crate::railway::intent::route::Route;
use crate::railway::layout::Layout;
use crate::railway::print::Detail;
use crate::railway::print::text::{list, name};
use crate::railway::scope::Extent;

/// The rows that nets are made of.
pub struct Rows<'a> {
    pub layout: &'a Layout,
    pub all: &'a IdVec<RouteId, Route>,
    pub chosen: &'a [RouteId],
    pub extent: Extent,
    pub detail: Detail,
    /// How many sections beyond a route's end its train may reach.
    pub overrun_reach: usize,
    pub has_track_failure: bool,
}

impl<'a> Rows<'a> {
    fn routes(&self) -> impl Iterator<Item = &'a Route> + use<'a> {
        let all = self.all;
        self.chosen.iter().map(|&route| &all[route])
    }

    /// A list of what lies between routes. An outline leaves it out.
    fn in_full<'l, T>(&self, items: &'l [T]) -> &'l [T] {
        if self.detail == Detail::Full { items } else { &[] }
    }

    fn track(&self, section: SectionId) -> String {
        name(&self.layout.sections[section].name)
    }

    fn tracks(&self, sections: impl IntoIterator<Item = SectionId>) -> String {
        list(sections.into_iter().map(|section| self.track(section)))
    }

    fn signal(&self, signal: SignalId) -> String {
        name(&self.layout.signals[signal].name)
    }

    fn machine(&self, machine: MachineId) -> String {
        name(&self.layout.machines[machine].name)
    }

    fn machines(&self, machines: impl IntoIterator<Item = MachineId>) -> String {
        list(machines.into_iter().map(|machine| self.machine(machine)))
    }
}
