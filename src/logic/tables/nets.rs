//! The tables to nets. The layout gives only the wiring: which track a point lies in, which tracks
//! stand either side of a signal, and the order of a route's tracks. It adds no condition.

use std::collections::{BTreeMap, BTreeSet};

use super::Rows;
use super::transit::Holds;
use crate::logic::library;
use crate::railway::distinct;
use crate::railway::ids::{MachineId, RouteId, SectionId, SignalId};
use crate::railway::intent::route::{Call, Purpose, Route};
use crate::railway::layout::{Crossing, EndId, Layout, Passage, Position};
use crate::railway::print::text::{Text, instance, list, name};
use crate::railway::scope::Extent;

pub fn text(rows: &Rows) -> String {
    let nets = Nets::new(rows);
    let mut text = Text::including(library::NETS.iter().map(|file| file.0));
    nets.equipment(&mut text);
    for (&index, route) in rows.chosen.iter().zip(rows.routes()) {
        text.heading(format_args!("Route {}", name(&route.name)));
        nets.route(&mut text, index, route);
        nets.holds[&index].write(&mut text, rows, route);
        nets.onward_signals(&mut text, route);
    }
    text.0
}

struct Nets<'a> {
    rows: &'a Rows<'a>,
    holds: BTreeMap<RouteId, Holds>,
    /// The routes that call each machine to each position.
    callers: BTreeMap<(MachineId, Position), Vec<&'a str>>,
    /// The routes that begin at each signal.
    starting: BTreeMap<SignalId, Vec<&'a str>>,
    /// The graphs that may open each signal.
    controls: BTreeMap<SignalId, Vec<String>>,
}

impl<'a> Nets<'a> {
    fn new(rows: &'a Rows<'a>) -> Self {
        let opposed: BTreeSet<_> = rows.routes().flat_map(|route| &route.conflicts).collect();
        let (holds, callers, starting, controls) = Default::default();
        let mut nets = Self { rows, holds, callers, starting, controls };
        for (index, route) in rows.chosen.iter().zip(rows.routes()) {
            nets.holds.insert(*index, Holds::of(rows.layout, route, opposed.contains(index)));
            for call in rows.in_full(&route.calls) {
                nets.callers.entry((call.machine, call.position)).or_default().push(&route.name);
            }
            nets.starting.entry(route.signal).or_default().push(&route.name);
            let mut control =
                |signal, graph: String| nets.controls.entry(signal).or_default().push(name(&graph));
            control(route.signal, format!("Route.{}", route.name));
            for (signal, _) in route.passed_signals(rows.layout) {
                control(
                    signal,
                    format!("Onward.{}.{}", route.name, rows.layout.signals[signal].name),
                );
            }
        }
        nets
    }

    /// Declares everything in a whole station, and in a part only what its routes involve.
    fn equipment(&self, text: &mut Text) {
        let (rows, layout) = (self.rows, self.rows.layout);
        let mut machines: BTreeSet<MachineId> =
            rows.routes().flat_map(|route| &route.calls).map(|call| call.machine).collect();
        let mut tracks = BTreeSet::new();
        for route in rows.routes() {
            tracks.extend(route.sections());
            machines.extend(route.needs(layout).map(|(machine, _)| machine));
            tracks.insert(route.start(layout).section);
            tracks.extend(layout.sections_beyond(route.end, rows.overrun_reach));
        }
        if rows.extent == Extent::Whole {
            machines.extend(layout.machines.ids());
            tracks.extend(layout.sections.ids());
        }
        let crossings =
            layout.crossings.iter().filter(|crossing| tracks.contains(&crossing.section));
        let crossings: Vec<_> = crossings.map(|each| (each, approach(layout, each))).collect();
        tracks.extend(crossings.iter().flat_map(|(_, approach)| approach));
        tracks.extend(machines.iter().flat_map(|&machine| layout.sections_of(machine)));
        for route in rows.routes() {
            tracks.extend(route.clear.iter().chain(route.releases.iter().map(|(_, track)| track)));
        }

        text.heading("Equipment");
        tracks.iter().for_each(|&track| text.line(instance!(track, T = rows.track(track))));
        machines.iter().for_each(|&machine| text.line(instance!(point, P = rows.machine(machine))));
        for (&signal, controls) in &self.controls {
            text.line(instance!(signal, S = rows.signal(signal), Controls = list(controls)));
        }
        for (crossing, approach) in crossings {
            let signals =
                layout.ends_into(crossing.section).flat_map(|end| layout.stop_signals(end));
            text.line(instance!(
                level_crossing,
                X = name(&crossing.name),
                Track = rows.track(crossing.section),
                Approach = rows.tracks(approach),
                Controls = list(signals.filter_map(|signal| self.controls.get(&signal)).flatten()),
            ));
        }
    }

    fn route(&self, text: &mut Text, index: RouteId, route: &Route) {
        let (rows, layout) = (self.rows, self.rows.layout);
        let start = route.start(layout);

        let (flank, own): (Vec<_>, Vec<_>) =
            route.locks().partition(|call| call.purpose == Purpose::Flank);
        let siblings = self.starting[&route.signal].iter().filter(|other| **other != route.name);
        let conflicts = rows.in_full(&route.conflicts).iter();
        let opposing = conflicts
            .filter_map(|other| Some(self.holds.get(other)?.graphs(&rows.all[*other].name)));
        let is_at_sight = layout.signals[route.signal].kind.is_at_sight();
        let own_graphs = self.holds[&index].graphs(&route.name).into_iter().skip(1);
        text.line(instance!(
            route,
            R = name(&route.name),
            Signal = rows.signal(route.signal),
            Approach = rows.track(start.section),
            First = self.first(start),
            Clear = rows.tracks(route.clear.iter().copied()),
            Points = self.points(own),
            Flank = self.points(flank),
            Siblings = list(siblings.map(|other| name(other))),
            Opposing = list(opposing.flatten()),
            Own = list(own_graphs),
            Path = if is_at_sight { rows.tracks(route.sections()) } else { rows.tracks([]) },
        ));
    }

    fn onward_signals(&self, text: &mut Text, route: &Route) {
        let (rows, layout) = (self.rows, self.rows.layout);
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
                S = rows.signal(signal),
                Approach = rows.track(at.section),
                First = self.first(at),
                Clear = rows.tracks(route.clear.iter().copied().filter(is_ahead)),
                Points = self.points(route.locks().filter(lies_ahead)),
            ));
        }
    }

    /// The track beyond the signal at `end`, as a list: empty at the edge of the station.
    fn first(&self, end: EndId) -> String {
        self.rows.tracks(self.rows.layout.inner_across(end).map(|next| next.section))
    }

    fn points<'c>(&self, calls: impl IntoIterator<Item = &'c Call>) -> String {
        let rows = self.rows;
        list(calls.into_iter().map(|&Call { machine, position, .. }| {
            let rivals = self.callers.get(&(machine, position.other())).into_iter().flatten();
            let tracks = rows.tracks(distinct(rows.layout.sections_of(machine)));
            list([
                rows.machine(machine),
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
