//! The safety properties, from the layout alone.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::contract::Contract;
use super::journeys;
use super::movements::Movements;
use super::places::{Place, Places};
use super::scope::Scope;
use super::text::{Text, all, any, block, instance, list, name};
use crate::kernel::model::in_quotes;
use crate::railway::ids::SectionId;
use crate::railway::intent::route::distinct;
use crate::railway::layout::{Beyond, Named, Passage};

/// `collisions` are those that unnamed trains can have. `sites` learns where on the layout each
/// property looks.
pub fn write(
    text: &mut Text,
    contract: &Contract,
    movements: &Movements,
    collisions: &BTreeSet<(SectionId, (&str, &str))>,
    sites: &mut FxHashMap<String, Named>,
) {
    text.heading("Hazards");
    let (places, scope) = (&movements.places, movements.places.scope);
    let mut hazards = Hazards { text, scope, contract, movements, places, sites };
    hazards.named_collisions();
    for &(section, (kind, words)) in collisions {
        let track = hazards.collision_site(kind, section);
        let words = in_quotes(words);
        hazards.text.line(instance!(
            wrecked_by_collision,
            Kind = kind,
            Track = track,
            Words = words
        ));
    }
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
    places: &'a Places<'a>,
    sites: &'a mut FxHashMap<String, Named>,
}

impl Hazards<'_> {
    /// Returns the section's name as the language writes it.
    fn collision_site(&mut self, kind: &str, section: SectionId) -> String {
        let track = &self.scope.layout.sections[section].name;
        self.sites.insert(format!("collision.{kind}.{track}"), Named::Section(section));
        name(track)
    }

    fn named_collisions(&mut self) {
        let (scope, places, layout) = (self.scope, self.places, self.scope.layout);
        let others = |a| scope.numbers().filter(move |&b| a != b).map(move |b| list([a, b]));
        let pairs = list(scope.numbers().flat_map(others));
        for (&section, covering) in places.covering.iter().filter(|_| scope.numbers().count() > 1) {
            let mut by_passage: BTreeMap<Passage, Vec<usize>> = BTreeMap::new();
            for &(place, passage) in covering {
                by_passage.entry(passage).or_default().push(place);
            }
            let mut kinds: BTreeMap<_, Vec<String>> = BTreeMap::new();
            for (&one, here) in &by_passage {
                for (&other, there) in by_passage.range(one..) {
                    let both = [here, there].map(|at| places.list(at.iter().copied()));
                    kinds
                        .entry(layout.way(one).meeting(layout.way(other)))
                        .or_default()
                        .push(list(both));
                }
            }
            for ((kind, words), meetings) in kinds {
                let track = self.collision_site(kind, section);
                self.text.line(instance!(
                    collision,
                    Kind = kind,
                    Track = track,
                    Pairs = pairs,
                    Meetings = list(meetings),
                    Words = in_quotes(words),
                ));
            }
        }
    }

    fn derailments(&mut self) {
        let mut wrecks: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, place) in self.places.all.iter().enumerate() {
            if let Place::Derailed { point, was_moving, .. } = *place {
                wrecks.entry((point, was_moving)).or_default().push(index);
            }
        }
        for ((index, was_moving), at) in wrecks {
            let point = &self.scope.layout.points[index].name;
            let (p, trains, at) = (name(point), self.scope.trains(), self.places.list(at));
            let (kind, line) = if was_moving {
                ("moving", instance!(onto_moving_point, Point = p, Trains = trains, Places = at))
            } else {
                ("against", instance!(run_through, Point = p, Trains = trains, Places = at))
            };
            self.sites.insert(format!("derailment.{kind}.{point}"), Named::Point(index));
            self.text.line(line);
        }
    }

    fn points_under_trains(&mut self) {
        let (scope, places, layout) = (self.scope, self.places, self.scope.layout);
        let machines = self.contract.machines.keys();
        for &index in machines.flat_map(|&machine| &layout.machines[machine].points) {
            let point = &layout.points[index];
            if !places.covering.contains_key(&point.section) {
                continue;
            }
            let property = format!("moved_under_train.{}", point.name);
            let numbered = scope.numbers().map(|train| format!("{property}.train{train}"));
            self.sites.extend(numbered.chain([property.clone()]).map(|p| (p, Named::Point(index))));
            let (p, machine) = (name(&point.name), scope.machine(point.machine));
            self.text.line(if scope.has_named_trains() {
                let (trains, at) = (scope.trains(), list(places.bodies([point.section])));
                instance!(moved_under_train, Point = p, P = machine, Trains = trains, Places = at)
            } else {
                instance!(
                    moved_under_a_train,
                    Point = p,
                    P = machine,
                    Track = scope.track(point.section)
                )
            });
        }
    }

    fn wrong_ways(&mut self) {
        let (scope, places, layout) = (self.scope, self.places, self.scope.layout);
        for route in journeys::write(self.text, self.contract, places) {
            self.sites.insert(format!("off_route.{}", route.name), Named::Signal(route.signal));
        }
        for &end in places.heading.keys().filter(|&&end| layout.end(end).beyond == Beyond::Entry) {
            let (track, at) = (&layout.sections[end.section].name, places.list(places.before(end)));
            self.sites.insert(format!("off_route.wrong_line.{track}"), Named::Section(end.section));
            let trains = scope.trains();
            self.text.line(instance!(
                wrong_line,
                Track = name(track),
                Trains = trains,
                Places = at
            ));
        }
    }

    fn crossings(&mut self) {
        let (scope, places, layout) = (self.scope, self.places, self.scope.layout);
        for &index in &self.contract.crossings {
            let (crossing, section) =
                (&layout.crossings[index].name, layout.crossings[index].section);
            let (mut near, mut held) = (places.bodies([section]), Vec::new());
            for end in layout.ends_into(section).filter(|end| places.heading.contains_key(end)) {
                if scope.options.ignore_signals || layout.stop_signals(end).next().is_none() {
                    near.extend(places.heads(places.before(end)));
                    continue;
                }
                let waiting = places.list(places.before(end));
                let signals = self.contract.working_signals(end);
                held.extend(signals.map(|s| list([&scope.signal(s), &waiting])));
            }
            let (x, trains) = (name(crossing), scope.trains());
            self.sites.insert(format!("crossing_open.{crossing}"), Named::Crossing(index));
            self.text.line(instance!(
                crossing_open,
                X = x,
                Trains = trains,
                Near = list(near),
                Held = list(held)
            ));

            // The road closes as the train comes onto it, so only the moment before shows the danger.
            let onto = self.movements.overruns().filter(|(_, passage)| passage.section == section);
            let could = onto.map(|(each, _)| {
                let here = |&place: &usize| places.whole(place) == each.from;
                let heading = places.head(each.from).into_iter().map(|head| layout.exit(head.0));
                let waiting =
                    places.some_train_at(heading.flat_map(|end| places.before(end)).filter(here));
                all([&waiting].into_iter().chain(&each.authority))
            });
            let could = distinct(could);
            if !could.is_empty() && !scope.is_first_edition() {
                self.sites
                    .insert(format!("crossing_open.{crossing}.overrun"), Named::Crossing(index));
                self.text.line(instance!(crossing_overrun, X = x, Near = block(any(could))));
            }
        }
    }
}
