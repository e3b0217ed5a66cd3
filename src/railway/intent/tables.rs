//! The control table and the release table, as they are written. Names are not resolved here.

use crate::input::table::Name;
use crate::kernel::source::{Diagnostic, Span};
use crate::railway::layout::Position;

/// One name in a cell.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    /// Written with `*`: a point that gives flank protection.
    pub is_flank: bool,
    /// Absent in a table that was not read from a file.
    pub span: Option<Span>,
}

impl Item {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), is_flank: false, span: None }
    }

    /// Points a diagnostic at this item, if it came from a file.
    pub fn blame(&self, diagnostic: Diagnostic) -> Diagnostic {
        self.span.iter().fold(diagnostic, Diagnostic::at)
    }
}

#[derive(Clone, Debug)]
pub struct ControlRow {
    pub route: Item,
    pub signal: Item,
    /// A signal, a section or a label. Without one, the route ends at the next signal.
    pub destination: Option<Item>,
    pub normal: Vec<Item>,
    pub reverse: Vec<Item>,
    /// The route's tracks and its overlap.
    pub clear: Vec<Item>,
    pub conflicts: Vec<Item>,
    /// `rigid` in the optional column `release`: all locks last until the train has arrived.
    pub is_rigid: bool,
}

impl ControlRow {
    /// A row with no conditions yet.
    pub fn new(route: Item, signal: Item, destination: Option<Item>) -> Self {
        let [normal, reverse, clear, conflicts] = Default::default();
        Self { route, signal, destination, normal, reverse, clear, conflicts, is_rigid: false }
    }

    pub fn points(&self) -> impl Iterator<Item = (&Item, Position)> {
        let normal = self.normal.iter().map(|item| (item, Position::Normal));
        normal.chain(self.reverse.iter().map(|item| (item, Position::Reverse)))
    }
}

/// The route's lock on the point ends when the track becomes occupied.
#[derive(Clone, Debug)]
pub struct ReleaseRow {
    pub route: Item,
    pub point: Item,
    pub track: Item,
}

#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub control: Vec<ControlRow>,
    /// A lock with no row here ends behind the train.
    pub release: Vec<ReleaseRow>,
}

impl From<Name> for Item {
    fn from(Name { text, span, .. }: Name) -> Self {
        Self { name: text, is_flank: false, span: Some(span) }
    }
}
