//! The railway in the net language, as uses of the library's generics.
//!
//! `numbered` and `in_track` are the two printings of its trains. All else serves both, through
//! `facts`, which alone knows how each of them says where a train is.

mod activity;
pub mod binding;
mod conditions;
mod drivers;
mod equipment;
mod facts;
mod hazards;
mod in_track;
mod journeys;
mod names;
mod numbered;
pub mod postulates;
mod rules;
mod service;
mod steps;
mod temporal;
pub mod text;

use self::names::PlaceNames;
use self::text::{Text, name};
use super::layout::Layout;
use super::legend::{Notes, Part};
use super::scope::Scope;
use super::{Railway, library};
use crate::kernel::model::{PropertyKind, System};

/// How much is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Full,
    /// The graphs and transitions, without the conditions between each two routes, whose number grows
    /// with the square. It serves to count and to check names, and says that it omits them.
    Outline,
}

pub struct Printed {
    /// Trains, equipment, hazards, and what must be seen to happen.
    pub text: Text,
    /// The signalling rules and principles.
    pub rules: Text,
    pub notes: Notes,
}

struct Printer<'a> {
    railway: &'a Railway,
    scope: &'a Scope,
    layout: &'a Layout,
    /// The logic, for the names of what is bound.
    nets: &'a System,
    names: PlaceNames,
    text: Text,
    notes: Notes,
}

/// `rules` is the kind of property that each signalling rule becomes.
pub fn print(railway: &Railway, nets: &System, rules: PropertyKind, detail: Detail) -> Printed {
    let scope = &railway.scope;
    let unwanted = if scope.has_numbered_trains() {
        library::TRAINS_IN_THE_TRACK
    } else {
        library::NUMBERED_TRAINS
    };
    let text =
        Text::including(library::FILES.iter().map(|file| file.0).filter(|&file| file != unwanted));
    let (layout, names, notes) = (&*scope.layout, PlaceNames::of(railway), Notes::default());
    let mut printer = Printer { railway, scope, layout, nets, names, text, notes };
    printer.text.heading("Trains");
    if scope.has_numbered_trains() {
        printer.numbered_trains();
    } else {
        printer.trains_in_the_track();
    }
    printer.drivers();
    printer.equipment();
    printer.journeys();
    printer.hazards();
    if detail == Detail::Outline {
        printer.text.line("omits \"the locking between routes\"\nreachable outline : true");
        return Printed { text: printer.text, rules: Text::default(), notes: printer.notes };
    }
    printer.service();
    printer.activity();
    printer.temporal();
    printer.postulates();
    let text = std::mem::take(&mut printer.text);
    printer.rules(rules);
    Printed { text, rules: printer.text, notes: printer.notes }
}

impl Printer<'_> {
    /// Notes that the next lines declare this part.
    fn declare(&mut self, part: Part) {
        self.notes.names.insert(self.name_of(part), part);
    }

    /// A part's graph, as one word.
    fn graph(&self, part: Part) -> String {
        name(&self.name_of(part))
    }
}
