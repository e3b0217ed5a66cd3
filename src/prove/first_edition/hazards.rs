//! The safety properties, from the layout alone.

use std::collections::{BTreeMap, BTreeSet};

use super::Scope;
use super::contract::Contract;
use super::movements::Movements;
use super::places::{Mode, Place};
use super::text::{Text, block, instance, list, name};
use crate::kernel::model::in_quotes;
use crate::railway::intent::route::Route;
use crate::railway::layout::{Beyond, EndId, Passage, Way};

pub fn write(text: &mut Text, scope: &Scope, contract: &Contract, movements: &Movements) {
    let mut hazards = Hazards { text, scope, contract, movements };
    hazards.collisions();
    hazards.derailments();
    hazards.points_under_trains();
    hazards.wrong_ways();
    hazards.crossings();
}

struct Hazards<'a> {
    text: &'a mut Text,
    scope: &'a Scope<'a>,
    contract: &'a Contract<'a>,
    movements: &'a Movements<'a>,
}

/// The kind of collision between trains on two ways through one section: its name and its words.
fn meeting(one: &Way, other: &Way) -> (&'static str, &'static str) {
    if one.from == other.from {
        ("rear_end", "rear-end")
    } else if one.from == other.to || one.to == other.from {
        ("head_on", "head-on")
    } else if one.to == other.to {
        ("converging", "converging")
    } else {
        ("crossing", "crossing")
    }
}

impl Hazards<'_> {
    fn collisions(&mut self) {
        let (scope, movements, layout) = (self.scope, self.movements, self.scope.layout);
        if scope.train_count == 1 {
            return;
        }
        let trains = || 1..=scope.train_count;
        let pairs = list(
            trains().flat_map(|a| trains().filter(move |&b| a != b).map(move |b| list([a, b]))),
        );
        for (&section, covering) in &movements.covering {
            let mut by_passage: BTreeMap<Passage, Vec<usize>> = BTreeMap::new();
            covering
                .iter()
                .for_each(|&(place, passage)| by_passage.entry(passage).or_default().push(place));
            let mut kinds: BTreeMap<_, Vec<String>> = BTreeMap::new();
            for (&one, here) in &by_passage {
                for (&other, there) in by_passage.range(one..) {
                    let places = [here, there].map(|places| movements.list(places.iter().copied()));
                    kinds
                        .entry(meeting(layout.way(one), layout.way(other)))
                        .or_default()
                        .push(list(places));
                }
            }
            for ((kind, words), meetings) in kinds {
                let track = &layout.sections[section].name;
                self.text.line(instance!(
                    collision,
                    Kind = kind,
                    Track = name(track),
                    Pairs = pairs,
                    Meetings = list(meetings),
                    Words = in_quotes(words),
                ));
            }
        }
    }

    fn derailments(&mut self) {
        let mut wrecks: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, place) in self.movements.places.iter().enumerate() {
            if let Place::Derailed { point, was_moving, .. } = *place {
                wrecks.entry((point, was_moving)).or_default().push(index);
            }
        }
        for ((index, was_moving), places) in wrecks {
            let point = &self.scope.layout.points[index].name;
            let (trains, places) = (self.scope.trains(), self.movements.list(places));
            self.text.line(if was_moving {
                instance!(onto_moving_point, Point = name(point), Trains = trains, Places = places)
            } else {
                instance!(run_through, Point = name(point), Trains = trains, Places = places)
            });
        }
    }

    fn points_under_trains(&mut self) {
        let (scope, movements, layout) = (self.scope, self.movements, self.scope.layout);
        for &index in
            self.contract.machines.keys().flat_map(|&machine| &layout.machines[machine].points)
        {
            let point = &layout.points[index];
            if !movements.covering.contains_key(&point.section) {
                continue;
            }
            self.text.line(instance!(
                moved_under_train,
                Point = name(&point.name),
                P = scope.machine(point.machine),
                Trains = scope.trains(),
                Places = movements.list(movements.on(point.section)),
            ));
        }
    }

    fn wrong_ways(&mut self) {
        let (scope, movements, contract, layout) =
            (self.scope, self.movements, self.contract, self.scope.layout);
        let followed = || scope.routes().filter(|route| !route.path.is_empty());
        let followed = || followed().filter_map(|route| Some((route, contract.is_set(route)?)));
        let journeys = followed().map(|(route, is_set)| {
            let start = route.start(layout);
            let entered = movements.on(start.section).filter(|&place| {
                matches!(movements.places[place], Place::On { tail: Some(tail), mode, .. }
                    if layout.exit(tail) == start && mode != Mode::Overrun)
            });
            let [waiting, arrived] =
                [start, route.end].map(|end| movements.list(movements.standing_before(end)));
            list([name(&route.name), block(is_set), waiting, movements.list(entered), arrived])
        });
        self.text.line(instance!(journeys, Trains = scope.trains(), Routes = list(journeys)));
        for (route, _) in followed() {
            let strays = self.wrong_stops(route);
            if !strays.is_empty() {
                let places =
                    movements.list(strays.into_iter().flat_map(|end| movements.before(end)));
                self.text.line(instance!(
                    off_route,
                    R = name(&route.name),
                    Trains = scope.trains(),
                    Places = places
                ));
            }
        }
        for &end in movements.heading.keys().filter(|&&end| layout.end(end).beyond == Beyond::Entry)
        {
            let (track, places) =
                (&layout.sections[end.section].name, movements.list(movements.before(end)));
            self.text.line(instance!(
                wrong_line,
                Track = name(track),
                Trains = scope.trains(),
                Places = places
            ));
        }
    }

    /// The first signals and line ends off the route that a train can come to from its signal.
    /// Judging there, not at the point, lets a derailment or collision on the way show itself.
    fn wrong_stops(&self, route: &Route) -> BTreeSet<EndId> {
        let layout = self.scope.layout;
        let own: BTreeSet<EndId> = route.path.iter().map(|&passage| layout.exit(passage)).collect();
        let (mut seen, mut open) = (BTreeSet::new(), vec![route.start(layout)]);
        let is_wrong = |end: &EndId| layout.is_stop(*end) && !own.contains(end);
        while let Some(end) = open.pop() {
            let onward = layout.passages_after(end).map(|passage| layout.exit(passage));
            let new = onward
                .filter(|next| self.movements.heading.contains_key(next) && seen.insert(*next));
            open.extend(new.filter(|next| *next != route.end && !is_wrong(next)));
        }
        seen.retain(is_wrong);
        seen
    }

    fn crossings(&mut self) {
        let (scope, movements, layout) = (self.scope, self.movements, self.scope.layout);
        for &index in &self.contract.crossings {
            let (crossing, section) =
                (&layout.crossings[index].name, layout.crossings[index].section);
            let (mut near, mut held): (Vec<usize>, _) =
                (movements.on(section).collect(), Vec::new());
            for end in layout.ends_into(section).filter(|end| movements.heading.contains_key(end)) {
                if scope.options.ignore_signals || layout.stop_signals(end).next().is_none() {
                    near.extend(movements.before(end));
                    continue;
                }
                let waiting = movements.list(movements.before(end));
                held.extend(
                    self.contract.working_signals(end).map(|s| list([&scope.signal(s), &waiting])),
                );
            }
            self.text.line(instance!(
                crossing_open,
                X = name(crossing),
                Trains = scope.trains(),
                Near = movements.list(near),
                Held = list(held),
            ));
        }
    }
}
