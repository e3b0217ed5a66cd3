//! All that the search is told about a station. It comes from the layout, the trains, the table and
//! the binding, and never from a name inside the logic.

mod authority;
mod formulas;
mod library;
mod terrain;

pub use terrain::{Rank, StepKind, Terrain};

use super::derived::Formula;
use super::states::Atom;
use crate::kernel::model::System;
use crate::railway::legend::{Legend, Part};
use crate::railway::scope::Intent;

/// A station's nets, with what their graphs stand for.
#[derive(Clone, Copy)]
struct Survey<'a> {
    system: &'a System,
    legend: &'a Legend,
}

impl Survey<'_> {
    fn has_hints(&self) -> bool {
        self.legend.railway.scope.intent == Intent::Built
    }

    /// None if a station's own library has given the graph fewer places.
    fn atom(&self, part: Part, place: usize) -> Option<Atom> {
        let graph = self.legend.graph(part)?;
        let exists = place < self.system.graphs[graph].places.len();
        exists.then(|| Atom { slot: self.system.graph_slot(graph), value: place as u32 })
    }

    fn at(&self, part: Part, places: impl IntoIterator<Item = usize>) -> Formula {
        let Some(idle) = self.atom(part, 0) else { return Formula::constant(false) };
        let atoms = places.into_iter().filter_map(|place| self.atom(part, place));
        Formula::among(idle.slot, atoms.map(|atom| atom.value))
    }

    fn is_busy(&self, part: Part) -> Formula {
        if self.legend.graph(part).is_some() {
            !self.at(part, [0])
        } else {
            Formula::constant(false)
        }
    }
}
