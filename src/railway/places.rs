//! Where a train can be: on which passages, and how it is being driven.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::ids::{IdVec, PlaceId, PointId, SectionId};
use super::layout::{EndId, Layout, Passage};

/// How a train is being driven.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

/// Why a train comes off at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Derailing {
    Against,
    Moving,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    On { tail: Option<Passage>, head: Passage, mode: Mode },
    Derailed { from: Passage, point: PointId, cause: Derailing },
}

#[derive(Default)]
pub struct Places {
    pub all: IdVec<PlaceId, Place>,
    numbers: FxHashMap<Place, PlaceId>,
    /// For each section, the places that cover it and their passage through it.
    pub covering: BTreeMap<SectionId, Vec<(PlaceId, Passage)>>,
    /// For each end, the places whose head is making for it.
    pub heading: BTreeMap<EndId, Vec<PlaceId>>,
}

impl Places {
    pub fn add(&mut self, layout: &Layout, place: Place) -> PlaceId {
        if let Some(&known) = self.numbers.get(&place) {
            return known;
        }
        let id = self.all.push(place);
        self.numbers.insert(place, id);
        if let Place::On { tail, head, .. } = place {
            for passage in tail.into_iter().chain([head]) {
                self.covering.entry(passage.section).or_default().push((id, passage));
            }
            self.heading.entry(layout.exit(head)).or_default().push(id);
        }
        id
    }

    /// The place that a train comes to when its tail has caught up with its head.
    pub fn whole(&self, place: PlaceId) -> PlaceId {
        let Place::On { head, mode, .. } = self.all[place] else { return place };
        self.numbers.get(&Place::On { tail: None, head, mode }).copied().unwrap_or(place)
    }

    /// The passage of a train's head, and how it is driven. `None` once it has derailed.
    pub fn head(&self, place: PlaceId) -> Option<(Passage, Mode)> {
        if let Place::On { head, mode, .. } = self.all[place] { Some((head, mode)) } else { None }
    }

    /// The places that cover a section, each with its passage through it.
    pub fn on(&self, section: SectionId) -> impl Iterator<Item = (PlaceId, Passage)> {
        self.covering.get(&section).into_iter().flatten().copied()
    }

    /// The places whose head is making for an end.
    pub fn before(&self, end: EndId) -> impl Iterator<Item = PlaceId> {
        self.heading.get(&end).into_iter().flatten().copied()
    }

    /// The places where a train stands wholly before an end, within its authority.
    pub fn standing_before(&self, end: EndId) -> impl Iterator<Item = PlaceId> {
        self.before(end).filter(|&place| {
            matches!(self.all[place], Place::On { tail: None, mode, .. } if !mode.is_overrun())
        })
    }
}
