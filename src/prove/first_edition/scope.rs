//! What is being proved. The methods give names and lists as the net language writes them.

use super::folder::{Folder, Logic};
use super::text::{list, name};
use crate::railway::ids::{MachineId, RouteId, SectionId, SignalId};
use crate::railway::intent::route::Route;
use crate::railway::layout::Layout;
use crate::railway::options::{Options, Trains};

pub struct Scope<'a> {
    pub folder: &'a Folder,
    pub layout: &'a Layout,
    pub options: &'a Options,
    pub train_count: usize,
    /// Ascending.
    pub chosen: Vec<RouteId>,
}

impl<'a> Scope<'a> {
    pub fn new(layout: &'a Layout, folder: &'a Folder, options: &'a Options) -> Option<Self> {
        let (Trains::AtMost(train_count), 1) = (options.trains, options.overrun_sections) else {
            return None;
        };
        let is_chosen = |&route: &RouteId| {
            options.routes.is_empty() || options.routes.contains(&folder.routes[route].name)
        };
        let chosen = folder.routes.ids().filter(is_chosen).collect();
        Some(Self { folder, layout, options, train_count, chosen })
    }

    /// In a part of a station, trains appear at the signals of its routes.
    pub fn is_whole(&self) -> bool {
        self.chosen.len() == self.folder.routes.len()
    }

    pub fn has_tables(&self) -> bool {
        matches!(self.folder.logic, Logic::Tables)
    }

    pub fn omissions(&self) -> Vec<String> {
        let routes = &self.folder.routes;
        let others = routes.ids().filter(|route| self.chosen.binary_search(route).is_err());
        let others: Vec<&str> = others.map(|route| routes[route].name.as_str()).collect();
        let mut omissions = self.folder.omissions.clone();
        if !others.is_empty() {
            let (count, all) = (others.len(), routes.len());
            omissions.push(format!("{count} of the {all} routes: {}", others.join(", ")));
        }
        omissions
    }

    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        self.chosen.iter().map(|&route| &self.folder.routes[route])
    }

    pub fn track(&self, section: SectionId) -> String {
        name(&self.layout.sections[section].name)
    }

    pub fn tracks(&self, sections: impl IntoIterator<Item = SectionId>) -> String {
        list(sections.into_iter().map(|section| self.track(section)))
    }

    pub fn signal(&self, signal: SignalId) -> String {
        name(&self.layout.signals[signal].name)
    }

    pub fn machine(&self, machine: MachineId) -> String {
        name(&self.layout.machines[machine].name)
    }

    pub fn machines(&self, machines: impl IntoIterator<Item = MachineId>) -> String {
        list(machines.into_iter().map(|machine| self.machine(machine)))
    }

    /// The trains' numbers.
    pub fn trains(&self) -> String {
        list(1..=self.train_count)
    }
}
