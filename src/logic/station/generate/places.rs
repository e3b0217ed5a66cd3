//! Where a train can be, what each place is called, and how a condition asks about it.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::scope::Scope;
use super::text::{Unique, all, any, block, instance, list, name};
pub use crate::logic::station::occupancy::{Mode, Occupant, Stage};
use crate::logic::station::view::TrainView;
use crate::railway::ids::{PointId, SectionId};
use crate::railway::intent::route::distinct;
use crate::railway::layout::{Beyond, EndId, Layout, Passage};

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

/// Places are numbers in `all`.
pub struct Places<'a> {
    pub scope: &'a Scope<'a>,
    pub all: IndexSet<Place, FxBuildHasher>,
    /// The name of each place, unquoted.
    names: Vec<String>,
    /// For each section, the places that cover it and their passage through it.
    pub covering: BTreeMap<SectionId, Vec<(usize, Passage)>>,
    /// For each end, the places whose head is making for it.
    pub heading: BTreeMap<EndId, Vec<usize>>,
    /// For unnamed trains: how each section can be occupied.
    pub occupants: BTreeMap<SectionId, Vec<Occupant>>,
    /// For unnamed trains: the ends that one can lie across, each with its joint's name, unquoted.
    pub joints: BTreeMap<EndId, String>,
}

impl<'a> Places<'a> {
    /// `entries` are the places where trains appear.
    pub fn new(
        scope: &'a Scope<'a>,
        all: IndexSet<Place, FxBuildHasher>,
        entries: impl Iterator<Item = usize>,
    ) -> Self {
        let (names, covering, heading, occupants, joints) = Default::default();
        let mut places = Self { scope, all, names, covering, heading, occupants, joints };
        for (index, &place) in places.all.iter().enumerate() {
            if let Place::On { tail, head, .. } = place {
                for passage in tail.into_iter().chain([head]) {
                    places.covering.entry(passage.section).or_default().push((index, passage));
                }
                places.heading.entry(scope.layout.exit(head)).or_default().push(index);
            }
        }
        let mut unique = Unique::default();
        unique.take("away".to_owned());
        places.names = places.all.iter().map(|&place| unique.take(places.words(place))).collect();
        if !scope.has_named_trains() {
            places.keep_in_the_track(entries);
        }
        places
    }

    fn words(&self, place: Place) -> String {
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
        match place {
            Place::On { tail, head, mode } => {
                let tail = tail.map(|tail| passage(tail) + " + ").unwrap_or_default();
                let mode = match mode {
                    Mode::Signalled => String::new(),
                    Mode::New => ", new".to_owned(),
                    Mode::AtSight => ", at sight".to_owned(),
                    Mode::Overrun(1) => ", overrun".to_owned(),
                    Mode::Overrun(sections) => format!(", overrun by {sections}"),
                };
                format!("{tail}{}{mode}", passage(head))
            }
            Place::Derailed { from, point, was_moving } => {
                let state = if was_moving { "moving " } else { "" };
                format!("derailed on {state}{} from {}", layout.points[point].name, passage(from))
            }
        }
    }

    fn keep_in_the_track(&mut self, entries: impl Iterator<Item = usize>) {
        let layout = self.scope.layout;
        let mut stages: Vec<_> = entries.map(|place| (place, Stage::Appeared)).collect();
        let mut joints = Unique::default();
        for (index, &place) in self.all.iter().enumerate() {
            let Place::On { tail, head, mode } = place else { continue };
            let end = layout.exit(tail.unwrap_or(head));
            if tail.is_some() {
                stages.push((self.whole(index), Stage::RanIn));
                let [behind, ahead] = [end.section, head.section].map(|s| &layout.sections[s].name);
                self.joints.entry(end).or_insert_with(|| joints.take(format!("{behind}.{ahead}")));
            } else if layout.leads_out(end)
                && layout.stop_signals(end).next().is_some()
                && !mode.is_overrun()
            {
                stages.push((index, Stage::Leaving));
            }
        }
        let mut unique = Unique::default();
        unique.take("nobody".to_owned());
        for (place, stage) in distinct(stages) {
            let Place::On { head: passage, mode, .. } = self.all[place] else { continue };
            let suffix = match stage {
                Stage::RanIn => "",
                Stage::Appeared => ", appeared",
                Stage::Leaving => ", leaving",
            };
            let name = unique.take(format!("{}{suffix}", self.names[place]));
            let occupant = Occupant { place, passage, mode, stage, name };
            self.occupants.entry(passage.section).or_default().push(occupant);
        }
    }

    /// The place that a train comes to when its tail has caught up with its head.
    pub fn whole(&self, place: usize) -> usize {
        let Place::On { head, mode, .. } = self.all[place] else { return place };
        self.all.get_index_of(&Place::On { tail: None, head, mode }).unwrap_or(place)
    }

    /// The passage of a train's head, and how it is driven. `None` once it has derailed.
    pub fn head(&self, place: usize) -> Option<(Passage, Mode)> {
        if let Place::On { head, mode, .. } = self.all[place] { Some((head, mode)) } else { None }
    }

    pub fn name(&self, place: usize) -> String {
        name(&self.names[place])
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
            matches!(self.all[place], Place::On { tail: None, mode, .. } if !mode.is_overrun())
        })
    }

    /// A graph that belongs to a section, such as its `Occupant`.
    pub fn graph(&self, kind: &str, section: SectionId) -> String {
        name(&format!("{kind}.{}", self.scope.layout.sections[section].name))
    }

    pub fn occupants(&self, section: SectionId) -> impl Iterator<Item = &Occupant> + Clone {
        self.occupants.get(&section).into_iter().flatten()
    }

    /// The condition that an unnamed train is on a section in one of these ways.
    pub fn occupied<'o>(&self, ways: impl IntoIterator<Item = &'o Occupant>) -> String {
        let at = |way: &Occupant| {
            format!("{} at {}", self.graph("Occupant", way.passage.section), name(&way.name))
        };
        any(ways.into_iter().map(at))
    }

    /// The condition that an unnamed train lies across an end, or does not. `None` if none can.
    pub fn joint_is(&self, end: EndId, state: &str) -> Option<String> {
        Some(format!("{} at {state}", name(&format!("Joint.{}", self.joints.get(&end)?))))
    }

    /// For `train_at`: a train whose head is as at one of these places.
    pub fn heads(&self, places: impl IntoIterator<Item = usize>) -> Vec<String> {
        if self.scope.has_named_trains() {
            return places.into_iter().map(|place| self.name(place)).collect();
        }
        let condition = |place: usize| match self.all[place] {
            Place::On { head, .. } => {
                let is_here = |way: &&Occupant| way.place == place && way.stage != Stage::Leaving;
                let here = self.occupied(self.occupants(head.section).filter(is_here));
                all([here].into_iter().chain(self.joint_is(self.scope.layout.exit(head), "clear")))
            }
            Place::Derailed { point, .. } => {
                let section = self.scope.layout.points[point].section;
                format!("{} at {}", self.graph("Wreck", section), self.name(place))
            }
        };
        let places = distinct(places.into_iter().map(|place| self.whole(place)));
        places.into_iter().map(|place| block(condition(place))).collect()
    }

    /// For `train_at`: any part of a train on one of these sections.
    pub fn bodies(&self, sections: impl IntoIterator<Item = SectionId>) -> Vec<String> {
        let sections = sections.into_iter();
        if self.scope.has_named_trains() {
            return sections.flat_map(|s| self.on(s)).map(|place| self.name(place)).collect();
        }
        let visited = sections.filter(|section| self.occupants.contains_key(section));
        visited
            .map(|s| block(format_args!("not {} at nobody", self.graph("Occupant", s))))
            .collect()
    }

    /// For `train_at`: any part of a train on a section, by a passage that `fits`.
    pub fn passing(&self, section: SectionId, fits: impl Fn(Passage) -> bool) -> Vec<String> {
        if self.scope.has_named_trains() {
            let covering = self.covering.get(&section).into_iter().flatten();
            return covering.filter(|each| fits(each.1)).map(|each| self.name(each.0)).collect();
        }
        vec![block(self.occupied(self.occupants(section).filter(|way| fits(way.passage))))]
    }

    pub fn list(&self, places: impl IntoIterator<Item = usize>) -> String {
        list(self.heads(places))
    }

    /// The condition that some train is as one of the `items` says.
    pub fn some_train(&self, items: Vec<String>) -> String {
        instance!(some_train_at, Trains = self.scope.trains(), Places = list(items))
    }

    /// The condition that the head of some train is at one of the places.
    pub fn some_train_at(&self, places: impl IntoIterator<Item = usize>) -> String {
        self.some_train(self.heads(places))
    }

    /// By the name of a place.
    pub fn views(&self) -> FxHashMap<String, TrainView> {
        let view = |place: &Place| {
            let (tail, head, is_derailed) = match *place {
                Place::On { tail, head, .. } => (tail, head, false),
                Place::Derailed { from, .. } => (None, from, true),
            };
            let passages = tail.into_iter().chain([head]).collect();
            TrainView { number: 0, passages, heading: self.scope.layout.exit(head), is_derailed }
        };
        self.names.iter().cloned().zip(self.all.iter().map(view)).collect()
    }
}

fn beyond(layout: &Layout, end: EndId) -> &str {
    match layout.end(end).beyond {
        Beyond::Joint(next) => &layout.sections[next.section].name,
        Beyond::Buffer => "buffer",
        Beyond::Exit | Beyond::Entry => "line",
    }
}
