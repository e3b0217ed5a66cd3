//! When a train may appear. Whatever sends it is outside the proof, and is taken to be sound.

use std::collections::{BTreeMap, BTreeSet};

use super::Scope;
use super::contract::Contract;
use super::movements::Movements;
use super::text::{all, any, instance};
use crate::railway::ids::{MachineId, SectionId};
use crate::railway::layout::{EndId, Layout, Passage, Position};

type Lies = BTreeSet<(MachineId, Position)>;

/// The condition for a train to appear that makes for `entry`: the track up to its first signal is
/// empty, and no train is on its way there or could be let through to it.
pub fn is_free(scope: &Scope, contract: &Contract, movements: &Movements, entry: EndId) -> String {
    let zone = unsignalled_zone(scope.layout, entry);
    let mut obstacles = vec![movements.some_train_at(zone.iter().flat_map(|&s| movements.on(s)))];
    // Where trains may overrun, the signal next to the zone does not protect it.
    let depth = usize::from(scope.options.overrun);
    for ((end, signals_between), lies) in feeders(scope.layout, movements, &zone, depth) {
        let mut threats = Vec::new();
        if !scope.options.ignore_signals {
            threats.extend(
                contract.working_signals(end).map(|s| instance!(may_pass, S = scope.signal(s))),
            );
        }
        if signals_between < depth || scope.layout.stop_signals(end).next().is_none() {
            threats.push(movements.some_train_at(movements.before(end)));
        }
        let leads_there =
            lies.into_iter().filter(|(machine, _)| contract.machines.contains_key(machine));
        let leads_there =
            leads_there.map(|(machine, side)| format!("{} = {side}", scope.machine(machine)));
        if !threats.is_empty() {
            obstacles.push(all([any(threats)].into_iter().chain(leads_there)));
        }
    }
    format!("not {}", any(obstacles))
}

/// The sections that a train may cover before it meets a signal.
fn unsignalled_zone(layout: &Layout, entry: EndId) -> BTreeSet<SectionId> {
    let (mut ends, mut open) = (BTreeSet::from([entry]), vec![entry]);
    while let Some(end) = open.pop() {
        if !layout.is_stop(end) {
            let onward = layout.passages_after(end).map(|passage| layout.exit(passage));
            open.extend(onward.filter(|&next| ends.insert(next)));
        }
    }
    ends.into_iter().map(|end| end.section).collect()
}

/// The ends from which a train can run into the zone, going back past at most `depth` signals.
/// Each comes with the number of signals between, and the lies that all ways from it need.
fn feeders(
    layout: &Layout,
    movements: &Movements,
    zone: &BTreeSet<SectionId>,
    depth: usize,
) -> BTreeMap<(EndId, usize), Lies> {
    let passages = |section| {
        let covering = movements.covering.get(&section).into_iter().flatten();
        covering.map(|&(_, passage)| passage).collect::<BTreeSet<_>>()
    };
    let behind = |passage: Passage| {
        let entered_by = EndId { section: passage.section, end: layout.way(passage).from };
        let is_used = |end: &EndId| movements.heading.contains_key(end) && !layout.leads_out(*end);
        layout.across(entered_by).filter(is_used)
    };
    let into_zone = zone.iter().flat_map(|&section| passages(section)).filter_map(behind);
    let mut open: Vec<_> = into_zone.map(|end| (end, 0, Lies::new())).collect();
    let mut found: BTreeMap<_, Lies> = BTreeMap::new();
    while let Some((end, signals, mut lies)) = open.pop() {
        if let Some(known) = found.get(&(end, signals)) {
            if known.is_subset(&lies) {
                continue;
            }
            lies.retain(|lie| known.contains(lie));
        }
        let further = signals + usize::from(layout.stop_signals(end).next().is_some());
        for passage in passages(end.section).into_iter().filter(|&p| layout.exit(p) == end) {
            if further <= depth
                && let Some(earlier) = behind(passage)
            {
                open.push((
                    earlier,
                    further,
                    lies.iter().copied().chain(layout.needs(passage)).collect(),
                ));
            }
        }
        found.insert((end, signals), lies);
    }
    found
}
