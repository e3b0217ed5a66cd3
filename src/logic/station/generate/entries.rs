//! Where and when a train may appear. Whatever sends it is outside the proof, and is taken to be sound.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::contract::Contract;
use super::places::{Mode, Place, Places};
use super::scope::{Extent, Scope};
use super::text::{Unique, all, any, instance};
use crate::kernel::source::{Diagnostic, Result};
use crate::railway::ids::{Id, MachineId, SectionId};
use crate::railway::intent::route::distinct;
use crate::railway::layout::{EndId, Layout, Passage, Position};

type Lies = BTreeSet<(MachineId, Position)>;

pub struct Entry {
    /// Its section's name, made unique. Unquoted.
    pub name: String,
    /// The end that its trains make for.
    pub end: EndId,
    /// The places where they appear, each with how the points there must lie.
    pub ways: Vec<(usize, Vec<String>)>,
    /// The sections that they may cover before they meet a signal.
    pub zone: BTreeSet<SectionId>,
}

/// Adds the places where trains appear to `found`.
pub fn find(
    scope: &Scope,
    contract: &Contract,
    found: &mut IndexSet<Place, FxBuildHasher>,
) -> Result<Vec<Entry>> {
    let layout = scope.layout;
    let ends = if scope.extent == Extent::Whole { layout.entries.clone() } else { of_part(scope) };
    if ends.is_empty() {
        return Err(Diagnostic::error("the layout has no entry, so no train could ever run")
            .at(&layout.sections[SectionId::new(0)].span)
            .help("add `entry SECTION`, or `entry SECTION to NEXT` where the line does not end")
            .into());
    }
    let mut unique = Unique::default();
    let entry = |end: EndId| {
        let section = &layout.sections[end.section];
        let is_real = layout.entries.contains(&end);
        let is_by_fiat = is_real || scope.is_first_edition();
        let passages = (0..section.ways.len()).map(|way| Passage { section: end.section, way });
        let passages = passages.filter(|&passage| layout.exit(passage) == end);
        let way = |head: Passage| {
            // In a part, a train that stands in for one from a route left out has that route's overlap.
            let behind = EndId { section: end.section, end: layout.way(head).from };
            let is_protected =
                !is_real || scope.is_first_edition() || comes_from_outside(layout, behind);
            let mode =
                if scope.options.overrun && is_protected { Mode::New } else { Mode::Signalled };
            let place = found.insert_full(Place::On { tail: None, head, mode }).0;
            (place, if is_by_fiat { Vec::new() } else { lies_under(scope, contract, head) })
        };
        let ways = passages.take(if is_by_fiat { 1 } else { usize::MAX }).map(way).collect();
        let zone = unsignalled_ends(layout, end).iter().map(|end| end.section).collect();
        Entry { name: unique.take(section.name.clone()), end, ways, zone }
    };
    Ok(ends.into_iter().map(entry).collect())
}

/// A line outside leads to this end, and its signalling gives the first signal an overlap.
fn comes_from_outside(layout: &Layout, behind: EndId) -> bool {
    use crate::railway::layout::Beyond::{Entry, Exit};
    matches!(layout.end(behind).beyond, Entry | Exit)
        || layout.sections[behind.section].is_outside
        || layout.leads_out(behind)
}

/// The part's routes' signals, and the entries from which a train reaches its track unsignalled.
fn of_part(scope: &Scope) -> Vec<EndId> {
    let layout = scope.layout;
    let starts = scope.routes().map(|route| route.start(layout));
    let own: BTreeSet<SectionId> =
        scope.routes().flat_map(|route| route.sections().chain(route.overlap.clone())).collect();
    let reaches_it = |entry: &EndId| {
        !scope.is_first_edition()
            && layout.stop_signals(*entry).next().is_none()
            && unsignalled_ends(layout, *entry).iter().any(|end| own.contains(&end.section))
    };
    distinct(starts.chain(layout.entries.iter().copied().filter(reaches_it)))
}

/// How the points lie under a train that came by a route which the part leaves out. A point that
/// no route of the part works is not asked about, or the train might never appear.
fn lies_under(scope: &Scope, contract: &Contract, passage: Passage) -> Vec<String> {
    let is_called = |machine, position| {
        let mut calls = scope.routes().flat_map(|route| &route.calls);
        calls.any(|call| (call.machine, call.position) == (machine, position))
    };
    let asked = scope.layout.needs(passage).filter(|&(machine, position)| {
        is_called(machine, position) || is_called(machine, position.other())
    });
    asked.filter_map(|(machine, position)| contract.lies(machine, position)).collect()
}

/// In a part, the signals that its trains come to and where none of its routes begins.
pub fn borders(scope: &Scope, entries: &[Entry]) -> FxHashSet<EndId> {
    let layout = scope.layout;
    if scope.extent == Extent::Whole {
        return FxHashSet::default();
    }
    let starts: Vec<EndId> = scope.routes().map(|route| route.start(layout)).collect();
    let unsignalled = entries.iter().flat_map(|entry| unsignalled_ends(layout, entry.end));
    let ends = scope.routes().map(|route| route.end).chain(unsignalled);
    ends.filter(|end| !starts.contains(end) && layout.stop_signals(*end).next().is_some()).collect()
}

impl Entry {
    /// The condition that the track up to its first signal is empty.
    pub fn is_empty(&self, places: &Places) -> String {
        format!("not {}", places.some_train(places.bodies(self.zone.iter().copied())))
    }

    /// The condition for a train to appear: the track up to its first signal is empty, and no train
    /// is on its way there or could be let through to it. No option may make this stricter.
    pub fn is_free(&self, contract: &Contract, places: &Places) -> String {
        let scope = places.scope;
        let depth = usize::from(scope.is_first_edition() && scope.options.overrun);
        let occupied = places.some_train(places.bodies(self.zone.iter().copied()));
        let obstacles = [occupied].into_iter().chain(self.threats(contract, places, depth));
        format!("not {}", any(obstacles))
    }

    /// The conditions that a train could run into the zone, past at most `depth` closed signals.
    pub fn threats(&self, contract: &Contract, places: &Places, depth: usize) -> Vec<String> {
        let scope = places.scope;
        let mut found = Vec::new();
        for ((end, signals_between), lies) in feeders(scope.layout, places, &self.zone, depth) {
            let open = contract.working_signals(end).filter(|_| !scope.options.ignore_signals);
            let mut threats: Vec<_> =
                open.map(|s| instance!(may_pass, S = scope.signal(s))).collect();
            if signals_between < depth || scope.layout.stop_signals(end).next().is_none() {
                threats.push(places.some_train_at(places.before(end)));
            }
            let leads_there =
                lies.into_iter().filter(|(machine, _)| contract.machines.contains_key(machine));
            let leads_there =
                leads_there.map(|(machine, side)| format!("{} = {side}", scope.machine(machine)));
            if !threats.is_empty() {
                found.push(all([any(threats)].into_iter().chain(leads_there)));
            }
        }
        found
    }
}

/// The ends that a train may come to before it has passed a signal.
pub fn unsignalled_ends(layout: &Layout, entry: EndId) -> BTreeSet<EndId> {
    let (mut ends, mut open) = (BTreeSet::from([entry]), vec![entry]);
    while let Some(end) = open.pop() {
        if !layout.is_stop(end) {
            let onward = layout.passages_after(end).map(|passage| layout.exit(passage));
            open.extend(onward.filter(|&next| ends.insert(next)));
        }
    }
    ends
}

/// The ends from which a train can run into the zone, going back past at most `depth` signals.
/// Each comes with the number of signals between, and the lies that all ways from it need.
fn feeders(
    layout: &Layout,
    places: &Places,
    zone: &BTreeSet<SectionId>,
    depth: usize,
) -> BTreeMap<(EndId, usize), Lies> {
    let passages = |section| {
        let covering = places.covering.get(&section).into_iter().flatten();
        covering.map(|&(_, passage)| passage).collect::<BTreeSet<_>>()
    };
    let behind = |passage: Passage| {
        let entered_by = EndId { section: passage.section, end: layout.way(passage).from };
        let is_used = |end: &EndId| places.heading.contains_key(end) && !layout.leads_out(*end);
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
            if let Some(earlier) = behind(passage).filter(|_| further <= depth) {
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
