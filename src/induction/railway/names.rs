//! The slots of a generated system, by the names that the library gives them.

use rustc_hash::FxHashMap;

use crate::kernel::model::System;
use crate::railway::ids::RouteId;
use crate::railway::intent::route::Route;
use crate::railway::legend::{Legend, Part};

pub struct Names<'a> {
    pub system: &'a System,
    pub legend: &'a Legend,
    slots: FxHashMap<&'a str, usize>,
    /// The names of each slot's values. A timer has none.
    pub values: Vec<&'a [String]>,
}

impl<'a> Names<'a> {
    pub fn of(system: &'a System, legend: &'a Legend) -> Self {
        let variables = system.variables.iter().map(|each| (&*each.name, &each.values[..]));
        let graphs = system.graphs.iter().map(|each| (&*each.name, &each.places[..]));
        let timers = system.timers.iter().map(|each| (&*each.name, &[][..]));
        let (names, values): (Vec<_>, _) = variables.chain(graphs).chain(timers).unzip();
        Self { system, legend, slots: names.into_iter().zip(0..).collect(), values }
    }

    /// The slot of one of the railway's own graphs.
    pub fn part(&self, part: Part) -> Option<usize> {
        Some(self.system.graph_slot(self.legend.graph(part)?))
    }

    /// The slot and value which say that a train is on one leg of a route.
    pub fn leg(&self, route: &Route, leg: usize) -> Option<(usize, u32)> {
        let (section, railway) = (route.path[leg].section, &self.legend.railway);
        let is_it = |id: RouteId| railway.scope.all_routes[id].row == route.row;
        let place = self.legend.legs.get(&section)?.iter().position(|&(course, own)| {
            let course = &railway.courses.all[course];
            own == leg
                && course.route.map_or_else(
                    || course.path == route.path && course.signal == route.signal,
                    is_it,
                )
        })?;
        Some((self.part(Part::JourneyOver(section))?, place as u32 + 1))
    }

    /// The slot called `kind.name`, or just `name` if there is no kind.
    pub fn slot(&self, kind: &str, name: &str) -> Option<usize> {
        let dot = if kind.is_empty() { "" } else { "." };
        self.slots.get(&*format!("{kind}{dot}{name}")).copied()
    }

    pub fn value(&self, slot: usize, name: &str) -> Option<u32> {
        self.values[slot].iter().position(|value| value == name).map(|value| value as u32)
    }
}
