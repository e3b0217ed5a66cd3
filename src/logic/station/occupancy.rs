//! How a train can be on a section.

use crate::railway::intent::route::Route;
use crate::railway::layout::Passage;

/// How a train is being driven.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    Signalled,
    /// It has yet to pass its first signal, which the line outside protects, and so does not
    /// overrun. Used only where trains may overrun.
    New,
    AtSight,
    /// It has run this many sections past a closed signal.
    Overrun(usize),
}

impl Mode {
    pub fn is_overrun(self) -> bool {
        matches!(self, Self::Overrun(_))
    }
}

/// How an unnamed train came to be on a section, or that its head has left the station from it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stage {
    RanIn,
    Appeared,
    Leaving,
}

/// A place of a section's `Occupant` graph.
#[derive(Clone)]
pub struct Occupant {
    /// The place of a named train that stands wholly on the section in the same way.
    pub place: usize,
    pub passage: Passage,
    pub mode: Mode,
    pub stage: Stage,
    /// Unquoted.
    pub name: String,
}

/// The place of a section's `Journey` graph for the train on one leg of a route. Unquoted.
pub fn leg_name(route: &Route, leg: usize) -> String {
    let section = route.path[leg].section;
    match route.path[..leg].iter().filter(|earlier| earlier.section == section).count() {
        0 => format!("route.{}", route.name),
        visits => format!("visit{}.{}", visits + 1, route.name),
    }
}
