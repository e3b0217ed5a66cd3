//! What is being proved: which routes of which station, wired how, under which options.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::binding::Binding;
use super::fact::Fact;
use super::ids::{IdVec, PointId, RouteId, SignalId};
use super::intent::route::Route;
use super::layout::{EndId, Layout, Passage, Position};
use super::options::{Options, Trains};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Some routes and their equipment. Trains appear at those routes' signals.
    Part,
    /// A part without the properties that each of its routes already has alone.
    Pair,
}

/// Where the routes come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    /// A table, from which the library has made the logic.
    Built,
    /// A table, to which given logic is held. It is not `complete` if a row could not be used.
    Signed { is_complete: bool },
    /// Data that states each route's signal and destination apart from its commands.
    Stated,
    /// Nothing but the logic's own commands. Such routes serve to choose a part of the station and
    /// to report what can be set; no train is held to them.
    Claimed,
}

pub struct Scope {
    pub layout: Arc<Layout>,
    pub options: Options,
    pub binding: Arc<Binding>,
    pub intent: Intent,
    pub all_routes: Arc<IdVec<RouteId, Route>>,
    /// Ascending.
    pub chosen: Vec<RouteId>,
    pub extent: Extent,
}

impl Scope {
    /// The chosen routes.
    pub fn routes(&self) -> impl Iterator<Item = (RouteId, &Route)> + Clone {
        self.chosen.iter().map(|&id| (id, &self.all_routes[id]))
    }

    /// The trains have numbers, and a graph each. Otherwise they are kept in the track.
    pub fn has_numbered_trains(&self) -> bool {
        self.options.trains != Trains::Any
    }

    /// The trains' numbers. Trains in the track all answer to 1.
    pub fn numbers(&self) -> RangeInclusive<usize> {
        1..=if let Trains::AtMost(count) = self.options.trains { count } else { 1 }
    }

    /// Every route that the logic may set is among the chosen ones.
    pub fn has_every_route(&self) -> bool {
        self.extent == Extent::Whole && self.intent != Intent::Signed { is_complete: false }
    }

    pub fn works(&self, signal: SignalId) -> bool {
        self.binding.signals[signal].is_some()
    }

    /// The stop signals at an end that the logic can open.
    pub fn working_signals(&self, end: EndId) -> impl Iterator<Item = SignalId> {
        self.layout.stop_signals(end).filter(|&signal| self.works(signal))
    }

    /// That a point lies in a position. One that the logic does not have lies normal.
    pub fn lies(&self, point: PointId, position: Position) -> Fact {
        match self.binding.blades_of[point] {
            Some(blades) => Fact::Lies(blades, position),
            None => Fact::Constant(position == Position::Normal),
        }
    }

    /// That the points lie for these passages.
    pub fn lie_for(&self, path: &[Passage]) -> Fact {
        let lies = path.iter().flat_map(|&passage| &self.layout.way(passage).lies);
        Fact::all(lies.map(|lie| self.lies(lie.point, lie.position)))
    }
}
