//! The tables to nets. The layout gives only the wiring: which track a point lies in, which tracks
//! stand either side of a signal, and the order of a route's tracks. It adds no condition.

use std::collections::{BTreeMap, BTreeSet};

use super::Scope;
use super::text::{Text, instance, list, name};
use super::transit::Holds;
use crate::railway::distinct;
use crate::railway::ids::{MachineId, RouteId, SectionId, SignalId};
use crate::railway::intent::route::{Call, Purpose, Route};
use crate::railway::layout::{Crossing, EndId, Layout, Passage, Position};

pub fn nets(scope: &Scope) -> String {
    let nets = Nets::new(scope);
    let mut text = Text::including(".fpn");
    nets.equipment(&mut text);
    for (&index, route) in scope.chosen.iter().zip(scope.routes()) {
        nets.route(&mut text, index, route);
        nets.holds[&index].write(&mut text, scope, route);
        nets.onward_signals(&mut text, route);
    }
    text.0
}

struct Nets<'a> {
    scope: &'a Scope<'a>,
    holds: BTreeMap<RouteId, Holds>,
    /// The routes that call each machine to each position.
    callers: BTreeMap<(MachineId, Position), Vec<&'a str>>,
    /// The routes that begin at each signal.
    starting: BTreeMap<SignalId, Vec<&'a str>>,
    /// The graphs that may open each signal.
    controls: BTreeMap<SignalId, Vec<String>>,
}

impl<'a> Nets<'a> {
    fn new(scope: &'a Scope<'a>) -> Self {
        let opposed: BTreeSet<_> = scope.routes().flat_map(|route| &route.conflicts).collect();
        let (holds, callers, starting, controls) = Default::default();
        let mut nets = Self { scope, holds, callers, starting, controls };
        for (index, route) in scope.chosen.iter().zip(scope.routes()) {
            nets.holds.insert(*index, Holds::of(scope.layout, route, opposed.contains(index)));
            for call in &route.calls {
                nets.callers.entry((call.machine, call.position)).or_default().push(&route.name);
            }
            nets.starting.entry(route.signal).or_default().push(&route.name);
            let mut control =
                |signal, graph: String| nets.controls.entry(signal).or_default().push(name(&graph));
            control(route.signal, format!("Route.{}", route.name));
            for (signal, _) in route.passed_signals(scope.layout) {
                control(
                    signal,
                    format!("Onward.{}.{}", route.name, scope.layout.signals[signal].name),
                );
            }
        }
        nets
    }

    /// Declares everything in a whole station, and in a part only what its routes involve.
    fn equipment(&self, text: &mut Text) {
        let (scope, layout) = (self.scope, self.scope.layout);
        let mut machines: BTreeSet<MachineId> = self.callers.keys().map(|call| call.0).collect();
        let mut tracks = BTreeSet::new();
        for route in scope.routes() {
            let overrun = if scope.options.overrun { layout.inner_across(route.end) } else { None };
            tracks.extend(route.sections());
            machines.extend(route.needs(layout).map(|(machine, _)| machine));
            tracks.extend(overrun.into_iter().chain([route.start(layout)]).map(|end| end.section));
        }
        if scope.is_whole() {
            machines.extend(layout.machines.ids());
            tracks.extend(layout.sections.ids());
        }
        let crossings =
            layout.crossings.iter().filter(|crossing| tracks.contains(&crossing.section));
        let crossings: Vec<_> = crossings.map(|each| (each, approach(layout, each))).collect();
        tracks.extend(crossings.iter().flat_map(|(_, approach)| approach));
        tracks.extend(machines.iter().flat_map(|&machine| layout.sections_of(machine)));
        for route in scope.routes() {
            tracks.extend(route.clear.iter().chain(route.releases.iter().map(|(_, track)| track)));
        }

        tracks.iter().for_each(|&track| text.line(instance!(track, T = scope.track(track))));
        machines
            .iter()
            .for_each(|&machine| text.line(instance!(point, P = scope.machine(machine))));
        for (&signal, controls) in &self.controls {
            text.line(instance!(signal, S = scope.signal(signal), Controls = list(controls)));
        }
        for (crossing, approach) in crossings {
            let signals =
                layout.ends_into(crossing.section).flat_map(|end| layout.stop_signals(end));
            text.line(instance!(
                level_crossing,
                X = name(&crossing.name),
                Track = scope.track(crossing.section),
                Approach = scope.tracks(approach),
                Controls = list(signals.filter_map(|signal| self.controls.get(&signal)).flatten()),
            ));
        }
    }

    fn route(&self, text: &mut Text, index: RouteId, route: &Route) {
        let (scope, layout) = (self.scope, self.scope.layout);
        let start = route.start(layout);

        let (flank, own): (Vec<_>, Vec<_>) =
            route.locks().partition(|call| call.purpose == Purpose::Flank);
        let siblings = self.starting[&route.signal].iter().filter(|other| **other != route.name);
        let opposing = route.conflicts.iter().filter_map(|other| {
            Some(self.holds.get(other)?.graphs(&scope.folder.routes[*other].name))
        });
        let is_at_sight = layout.signals[route.signal].kind.is_at_sight();
        let own_graphs = self.holds[&index].graphs(&route.name).into_iter().skip(1);
        text.line(instance!(
            route,
            R = name(&route.name),
            Signal = scope.signal(route.signal),
            Approach = scope.track(start.section),
            First = self.first(start),
            Clear = scope.tracks(route.clear.iter().copied()),
            Points = self.points(own),
            Flank = self.points(flank),
            Siblings = list(siblings.map(|other| name(other))),
            Opposing = list(opposing.flatten()),
            Own = list(own_graphs),
            Path = if is_at_sight { scope.tracks(route.sections()) } else { scope.tracks([]) },
        ));
    }

    fn onward_signals(&self, text: &mut Text, route: &Route) {
        let (scope, layout) = (self.scope, self.scope.layout);
        for (signal, before) in route.passed_signals(layout) {
            let (behind, ahead) = route.path.split_at(before + 1);
            let is_ahead = |track: &SectionId| {
                let holds = |passage: &Passage| passage.section == *track;
                (route.overlap.contains(track) || ahead.iter().any(holds))
                    && !behind.iter().any(holds)
            };
            let lies_ahead = |call: &&Call| {
                let mut needed = ahead.iter().flat_map(|&passage| layout.needs(passage));
                call.purpose == Purpose::Overlap
                    || needed.any(|(machine, _)| machine == call.machine)
            };
            let at = layout.signals[signal].at;
            text.line(instance!(
                onward_signal,
                R = name(&route.name),
                S = scope.signal(signal),
                Approach = scope.track(at.section),
                First = self.first(at),
                Clear = scope.tracks(route.clear.iter().copied().filter(is_ahead)),
                Points = self.points(route.locks().filter(lies_ahead)),
            ));
        }
    }

    /// The track beyond the signal at `end`, as a list: empty at the edge of the station.
    fn first(&self, end: EndId) -> String {
        self.scope.tracks(self.scope.layout.inner_across(end).map(|next| next.section))
    }

    fn points<'c>(&self, calls: impl IntoIterator<Item = &'c Call>) -> String {
        let scope = self.scope;
        list(calls.into_iter().map(|&Call { machine, position, .. }| {
            let rivals = self.callers.get(&(machine, position.other())).into_iter().flatten();
            let tracks = scope.tracks(distinct(scope.layout.sections_of(machine)));
            list([
                scope.machine(machine),
                position.to_string(),
                list(rivals.map(|r| name(r))),
                tracks,
            ])
        }))
    }
}

/// The sections that start a crossing's warning: those that the layout names, or its neighbours.
fn approach(layout: &Layout, crossing: &Crossing) -> Vec<SectionId> {
    if crossing.approach.is_empty() {
        distinct(layout.ends_into(crossing.section).map(|end| end.section))
    } else {
        crossing.approach.clone()
    }
}
