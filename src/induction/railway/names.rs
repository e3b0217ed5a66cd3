//! The slots of a generated system, by the names that the library gives them.

use rustc_hash::FxHashMap;

use crate::kernel::model::System;

pub struct Names<'a> {
    pub system: &'a System,
    slots: FxHashMap<&'a str, usize>,
    /// The names of each slot's values. A timer has none.
    pub values: Vec<&'a [String]>,
}

impl<'a> Names<'a> {
    pub fn of(system: &'a System) -> Self {
        let variables = system.variables.iter().map(|each| (&*each.name, &each.values[..]));
        let graphs = system.graphs.iter().map(|each| (&*each.name, &each.places[..]));
        let timers = system.timers.iter().map(|each| (&*each.name, &[][..]));
        let (names, values): (Vec<_>, _) = variables.chain(graphs).chain(timers).unzip();
        Self { system, slots: names.into_iter().zip(0..).collect(), values }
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
