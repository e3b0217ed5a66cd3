//! The places of a train's graph, and the questions that properties ask about them.

use rustc_hash::FxHashMap;

use super::movements::Movements;
use super::text::{Unique, instance, list, name};
use crate::railway::ids::{PointId, SectionId};
use crate::railway::layout::{Beyond, EndId, Layout, Passage};

/// How a train is being driven.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    Signalled,
    /// It has yet to pass a signal, and so does not overrun. Used only where trains may overrun.
    New,
    AtSight,
    Overrun,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    On {
        tail: Option<Passage>,
        head: Passage,
        mode: Mode,
    },
    /// It ran from `from` onto a point that was moving, or lay against it.
    Derailed {
        from: Passage,
        point: PointId,
        was_moving: bool,
    },
}

impl Movements<'_> {
    pub(super) fn name_places(&self) -> Vec<String> {
        let layout = self.scope.layout;
        let passage = |passage @ Passage { section, .. }: Passage| {
            let name = &layout.sections[section].name;
            if self.covering[&section].iter().all(|&(_, other)| other == passage) {
                return name.clone();
            }
            let way = layout.way(passage);
            let [from, to] = [way.from, way.to].map(|end| beyond(layout, EndId { section, end }));
            format!("{name} ({from} to {to})")
        };
        let name = |place: &Place| match *place {
            Place::On { tail, head, mode } => {
                let tail = tail.map(|tail| passage(tail) + " + ").unwrap_or_default();
                let mode = match mode {
                    Mode::Signalled => "",
                    Mode::New => ", new",
                    Mode::AtSight => ", at sight",
                    Mode::Overrun => ", overrun",
                };
                format!("{tail}{}{mode}", passage(head))
            }
            Place::Derailed { from, point, was_moving } => {
                let state = if was_moving { "moving " } else { "" };
                format!("derailed on {state}{} from {}", layout.points[point].name, passage(from))
            }
        };
        let mut unique = Unique::default();
        unique.take("away".to_owned());
        self.places.iter().map(|place| unique.take(name(place))).collect()
    }

    pub fn name(&self, place: usize) -> String {
        name(&self.names[place])
    }

    pub fn list(&self, places: impl IntoIterator<Item = usize>) -> String {
        list(places.into_iter().map(|place| self.name(place)))
    }

    /// The places that cover a section.
    pub fn on(&self, section: SectionId) -> impl Iterator<Item = usize> {
        self.covering.get(&section).into_iter().flatten().map(|&(place, _)| place)
    }

    /// The places whose head is making for an end.
    pub fn before(&self, end: EndId) -> impl Iterator<Item = usize> {
        self.heading.get(&end).into_iter().flatten().copied()
    }

    /// The places where a train stands wholly before an end, within its authority.
    pub fn standing_before(&self, end: EndId) -> impl Iterator<Item = usize> {
        self.before(end).filter(|&place| {
            matches!(self.places[place], Place::On { tail: None, mode, .. } if mode != Mode::Overrun)
        })
    }

    /// The places from which the track itself offers no way out, as on a ring.
    pub fn trapped(&self) -> impl Iterator<Item = usize> {
        let mut leading_to: FxHashMap<Option<usize>, Vec<usize>> = FxHashMap::default();
        self.moves.iter().for_each(|each| leading_to.entry(each.to).or_default().push(each.from));
        let (mut can_leave, mut open) = (vec![false; self.places.len()], vec![None]);
        while let Some(to) = open.pop() {
            for from in leading_to.remove(&to).unwrap_or_default() {
                can_leave[from] = true;
                open.push(Some(from));
            }
        }

        (0..can_leave.len()).filter(move |&place| !can_leave[place])
    }

    /// The condition that some train is at one of the places.
    pub fn some_train_at(&self, places: impl IntoIterator<Item = usize>) -> String {
        instance!(some_train_at, Trains = self.scope.trains(), Places = self.list(places))
    }
}

fn beyond(layout: &Layout, end: EndId) -> &str {
    match layout.end(end).beyond {
        Beyond::Joint(next) => &layout.sections[next.section].name,
        Beyond::Buffer => "buffer",
        Beyond::Exit | Beyond::Entry => "line",
    }
}
