//! A state of a generated system, read back as trains, signals and points on the layout.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Occupant, Stage, Station, TrainNumbers};
use crate::kernel::model::{Condition, Role, System, TransitionId};
use crate::railway::ids::{CrossingId, IdVec, MachineId, RouteId, SectionId, SignalId};
use crate::railway::layout::{EndId, Named, Passage, Position};

/// What the generated names mean.
#[derive(Default)]
pub struct View {
    /// By the name of a train's place. Its `number` is left at 0.
    pub places: FxHashMap<String, TrainView>,
    /// By the name of a property.
    pub hazards: FxHashMap<String, Named>,
    /// For trains that are kept in the track: the places of each section's graph, less the first.
    pub occupants: BTreeMap<SectionId, Vec<Occupant>>,
    /// The name of the joint at each end that such a train can lie across.
    pub joints: BTreeMap<EndId, String>,
    /// For each entry, the sections that a train may cover before it meets a signal.
    pub zones: Vec<Vec<SectionId>>,
    pub overrun_reach: usize,
}

#[derive(Clone, Debug)]
pub struct TrainView {
    /// From 1.
    pub number: usize,
    /// The sections that it covers, tail first.
    pub passages: Vec<Passage>,
    /// The end that its head is making for.
    pub heading: EndId,
    /// It has come off at the first point beyond `heading`.
    pub is_derailed: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct PointView {
    pub commanded: Position,
    /// Not detected where it is commanded.
    pub is_moving: bool,
    pub is_locked: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    pub trains: Vec<TrainView>,
    pub occupied: Vec<SectionId>,
    pub open_signals: Vec<SignalId>,
    /// For each machine. `None` where a partial proof leaves it out.
    pub machines: IdVec<MachineId, Option<PointView>>,
    pub closed_crossings: Vec<CrossingId>,
    pub set_routes: Vec<RouteId>,
    /// The sections that a set route, or one whose train has not yet cleared them, holds.
    pub locked_sections: Vec<SectionId>,
}

/// The condition under which a route is set: its graph has left its first place.
pub fn route_is_set(system: &System, route: &str) -> Option<Condition> {
    let graph = system.graphs.iter().position(|g| g.name.strip_prefix("Route.") == Some(route))?;
    Some(Condition::At { graph, place: 0 }.negated())
}

/// `station` must be the one that came with `system`.
pub fn snapshot(
    station: &Station,
    system: &System,
    state: &[u32],
    numbers: &TrainNumbers,
) -> Snapshot {
    let layout = &station.layout;
    let values = system.variables.iter().zip(state);
    let values: FxHashMap<&str, &str> = values
        .map(|(variable, &value)| (&*variable.name, &*variable.values[value as usize]))
        .collect();
    let graphs = || system.graphs.iter().zip(&state[system.graph_slot(0)..]);
    let places: FxHashMap<&str, &str> =
        graphs().map(|(graph, &place)| (&*graph.name, &*graph.places[place as usize])).collect();
    let value = |name: &str| values.get(name).copied();
    let shows = |name: &str, wanted: &str| value(name) == Some(wanted);
    let train = |(graph, &place): (&crate::kernel::model::Graph, &u32)| {
        let number = graph.name.strip_prefix("Train")?.parse().ok()?;
        let view = station.view.places.get(&graph.places[place as usize])?;
        (graph.role == Role::Environment).then(|| TrainView { number, ..view.clone() })
    };
    let machine = |name: &String| {
        let commanded = value(name)?;
        let lock = format!(".{name}");
        let locks = |variable: &str| variable.starts_with("lock.") && variable.ends_with(&lock);
        Some(PointView {
            commanded: if commanded == "normal" { Position::Normal } else { Position::Reverse },
            is_moving: value(&format!("{name}.detected")).is_some_and(|found| found != commanded),
            is_locked: values.iter().any(|(variable, &value)| value == "locked" && locks(variable)),
        })
    };
    let mut snapshot = Snapshot {
        trains: graphs()
            .filter_map(train)
            .chain(unnamed_trains(station, system, state, numbers))
            .collect(),
        occupied: layout
            .sections
            .ids()
            .filter(|&id| shows(&layout.sections[id].name, "occupied"))
            .collect(),
        open_signals: layout
            .signals
            .ids()
            .filter(|&id| shows(&layout.signals[id].name, "open"))
            .collect(),
        machines: layout.machines.iter().map(|each| machine(&each.name)).collect(),
        closed_crossings: layout
            .crossings
            .ids()
            .filter(|&id| shows(&layout.crossings[id].name, "closed"))
            .collect(),
        ..Snapshot::default()
    };
    for (index, route) in station.routes.entries() {
        if let Some(Condition::Not(idle)) = route_is_set(system, &route.name)
            && matches!(*idle, Condition::At { graph, place } if state[system.graph_slot(graph)] != place)
        {
            snapshot.set_routes.push(index);
            snapshot.locked_sections.extend(route.sections());
        } else if let Some(tail) = places.get(format!("Transit.{}", route.name).as_str())
            && let Some(tail) = tail.strip_prefix("tail.").and_then(|name| layout.section(name))
        {
            let passed = route.sections().position(|section| section == tail).unwrap_or(0);
            snapshot.locked_sections.extend(route.sections().skip(passed));
        }
    }
    snapshot
}

/// The trains that are kept in the track, each followed from its head back over the joints.
fn unnamed_trains(
    station: &Station,
    system: &System,
    state: &[u32],
    numbers: &TrainNumbers,
) -> Vec<TrainView> {
    let (layout, view) = (&station.layout, &station.view);
    let graphs = system.graphs.iter().zip(&state[system.graph_slot(0)..]).enumerate();
    let moved: FxHashMap<&str, (usize, usize)> = graphs
        .filter(|(_, (_, at))| **at != 0)
        .map(|(index, (graph, &at))| (&*graph.name, (index, at as usize)))
        .collect();
    let on = |section: SectionId| {
        let &(graph, at) = moved.get(&*format!("Occupant.{}", layout.sections[section].name))?;
        Some((graph, view.occupants.get(&section)?.get(at - 1)?))
    };
    let is_crossed = |end: &EndId| {
        view.joints.get(end).is_some_and(|joint| moved.contains_key(&*format!("Joint.{joint}")))
    };
    let behind = |passage: &Passage| {
        let end = layout.across(EndId { section: passage.section, end: layout.way(*passage).from });
        Some(on(end.filter(is_crossed)?.section)?.1.passage)
    };
    let wrecks = moved.iter().filter(|(name, _)| name.starts_with("Wreck.")).map(|(_, at)| at);
    let derailed: Vec<EndId> = wrecks
        .filter_map(|&(graph, at)| Some(view.places.get(&system.graphs[graph].places[at])?.heading))
        .collect();
    let train = |(graph, head): (usize, &Occupant)| {
        let heading = Some(layout.exit(head.passage)).filter(|end| !is_crossed(end))?;
        let mut passages: Vec<_> =
            std::iter::successors(Some(head.passage), behind).take(layout.sections.len()).collect();
        passages.reverse();
        let is_derailed = head.stage != Stage::Leaving && derailed.contains(&heading);
        Some(TrainView { number: numbers.on(graph), passages, heading, is_derailed })
    };
    view.occupants.keys().filter_map(|&section| on(section)).filter_map(train).collect()
}

/// The section, point, signal or crossing that a generated property is about.
pub fn hazard_site(station: &Station, property: &str) -> Option<Named> {
    station.view.hazards.get(property).copied()
}

/// The signals that the trains could overrun, but in a whole exploration never did.
pub fn never_overrun<'a>(
    station: &'a Station,
    system: &System,
    never_fired: &[TransitionId],
) -> Vec<&'a str> {
    let overruns =
        system.transitions().filter(|(id, _)| system.graphs[id.graph].role == Role::Environment);
    let overruns = overruns
        .filter_map(|(id, each)| Some((id, each.says.as_ref()?.split_once(" overruns ")?.1)));
    let overruns: Vec<(TransitionId, &str)> = overruns.collect();
    let is_idle = |name: &&str| {
        let is_own = |each: &&(_, &str)| {
            each.1.strip_prefix(*name).is_some_and(|rest| rest.starts_with(" into "))
        };
        let mut own = overruns.iter().filter(is_own).peekable();
        own.peek().is_some() && own.all(|each| never_fired.binary_search(&each.0).is_ok())
    };
    station.layout.signals.iter().map(|signal| &*signal.name).filter(is_idle).collect()
}
