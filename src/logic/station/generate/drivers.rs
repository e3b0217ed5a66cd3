//! What the drivers see and remember, each rule with its postulate.

use super::contract::Contract;
use super::entries::Entry;
use super::places::{Mode, Place, Places, Stage};
use super::steps::Steps;
use super::text::{Text, any, block, instance, list, name};
use crate::railway::ids::SignalId;
use crate::railway::layout::EndId;

pub fn write(text: &mut Text, steps: &Steps) {
    let Steps { contract, movements, .. } = steps;
    let (places, scope) = (&movements.places, movements.places.scope);
    if scope.options.ignore_signals {
        return text.line(instance!(trains_ignore_signals));
    }
    text.line(instance!(trains_obey_signals));
    if scope.options.overrun {
        text.line(instance!(trains_overrun));
    }
    if places.all.iter().any(|place| matches!(place, Place::On { mode: Mode::AtSight, .. })) {
        text.line(instance!(trains_run_at_sight));
    }
    for &end in places.heading.keys() {
        let signals = scope.layout.stop_signals(end);
        for signal in signals.filter(|s| scope.options.overrun || contract.signals.contains(s)) {
            text.line(driver(contract, places, end, signal));
        }
    }
    for (signal, own) in &movements.aspects {
        text.line(instance!(aspect, S = scope.signal(*signal), Own = block(own)));
    }
    for entry in &steps.exposed {
        text.line(instance!(
            late_entry,
            Entry = name(&entry.name),
            Appears = block(appears(places, entry, scope.numbers())),
            Empty = block(entry.is_empty(places)),
            Threat = block(any(entry.threats(contract, places, scope.options.overrun_reach()))),
        ));
    }
}

fn driver(contract: &Contract, places: &Places, end: EndId, signal: SignalId) -> String {
    let scope = places.scope;
    let starting = || scope.routes().filter(|route| route.signal == signal);
    let ending = scope.routes().filter(|route| scope.options.overrun && route.end == end);
    let overlaps: Vec<_> = ending.filter_map(|route| contract.timer("overlap", route)).collect();
    let releases: Vec<_> =
        starting().filter_map(|route| contract.timer("release", route)).collect();
    let mut line = instance!(
        driver,
        S = scope.signal(signal),
        Open = contract.is_open(signal),
        Trains = scope.trains(),
        Waiting = places.list(places.before(end)),
        Releases = list(&releases),
        Overlaps = list(&overlaps),
        Rested = if overlaps.is_empty() { "warned" } else { "stopped" },
    );
    // A station's own `driver` may not know of this parameter.
    let is_built_in =
        scope.station.library().iter().all(|(_, file)| !file.text.contains("driver("));
    if is_built_in
        && scope.station.tables().is_none()
        && !releases.is_empty()
        && contract.restarts_delays(signal, starting())
    {
        line.insert_str(line.len() - 1, ", Restarts = true");
    }
    line
}

/// The condition that one of these trains has just appeared at an entry.
pub fn appears(places: &Places, entry: &Entry, trains: impl Iterator<Item = usize>) -> String {
    let at = || entry.ways.iter().map(|way| way.0);
    if places.scope.has_named_trains() {
        let there = |train| instance!(train_at, N = train, Places = places.list(at()));
        return any(trains.map(|n| format!("before(Train{n} at away) and {}", there(n))));
    }
    let ways = places.occupants(entry.end.section);
    let ways = ways.filter(|way| way.stage == Stage::Appeared && at().any(|at| at == way.place));
    let track = places.scope.track(entry.end.section);
    instance!(runs_into, T = track, Places = list(ways.map(|way| name(&way.name))))
}
