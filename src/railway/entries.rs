//! Where and when a train may appear. Whatever sends it is outside the proof, and is taken to be sound.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::distinct;
use super::fact::Fact;
use super::ids::{BladesId, EntryId, IdVec, PlaceId, SectionId};
use super::layout::{Beyond, EndId, Layout, Passage, Position};
use super::places::{Mode, Place, Places};
use super::print::text::Unique;
use super::scope::{Extent, Scope};
use crate::kernel::source::{Diagnostic, Result};

type Lies = BTreeSet<(BladesId, Position)>;

pub struct Entry {
    /// Its section's name, made unique.
    pub name: String,
    /// The end that its trains make for.
    pub end: EndId,
    pub ways: Vec<Appearance>,
    /// The sections that they may cover before they meet a signal.
    pub zone: BTreeSet<SectionId>,
}

pub struct Appearance {
    pub place: PlaceId,
    /// How the points there must lie.
    pub lies: Fact,
}

/// Adds the places where trains appear.
pub fn find(scope: &Scope, places: &mut Places) -> Result<IdVec<EntryId, Entry>> {
    let layout = &*scope.layout;
    let ends = if scope.extent == Extent::Whole { layout.entries.clone() } else { of_part(scope) };
    if ends.is_empty() {
        let fault = Diagnostic::error("the layout has no entry, so no train could ever run");
        let help = "add `entry SECTION`, or `entry SECTION to NEXT` where the line does not end";
        let first = layout.sections.iter().take(1).map(|section| &section.span);
        return Err(first.fold(fault, Diagnostic::at).help(help).into());
    }
    let mut unique = Unique::default();
    let entry = |end: EndId| {
        let section = &layout.sections[end.section];
        let is_real = layout.entries.contains(&end);
        let passages = (0..section.ways.len()).map(|way| Passage { section: end.section, way });
        let passages = passages.filter(|&passage| layout.exit(passage) == end);
        let way = |head: Passage| {
            // In a part, a train that stands in for one from a route left out has that route's overlap.
            let is_protected = !is_real || comes_from_outside(layout, layout.entrance(head));
            let mode =
                if scope.options.overrun && is_protected { Mode::New } else { Mode::Signalled };
            let place = places.add(layout, Place::On { tail: None, head, mode });
            Appearance {
                place,
                lies: if is_real { Fact::Constant(true) } else { lies_under(scope, head) },
            }
        };
        let ways = passages.take(if is_real { 1 } else { usize::MAX }).map(way).collect();
        let zone = layout.ends_up_to_a_stop(end).iter().map(|end| end.section).collect();
        Entry { name: unique.take(section.name.clone()), end, ways, zone }
    };
    Ok(ends.into_iter().map(entry).collect())
}

/// A line outside leads to this end, and its signalling gives the first signal an overlap.
fn comes_from_outside(layout: &Layout, behind: EndId) -> bool {
    matches!(layout.end(behind).beyond, Beyond::Entry | Beyond::Exit)
        || layout.sections[behind.section].is_outside
        || layout.leads_out(behind)
}

/// The part's routes' signals, and the entries from which a train reaches its track unsignalled.
fn of_part(scope: &Scope) -> Vec<EndId> {
    let layout = &*scope.layout;
    let starts = scope.routes().map(|(_, route)| route.start(layout));
    let own = scope.routes().flat_map(|(_, route)| route.sections().chain(route.overlap.clone()));
    let own: BTreeSet<SectionId> = own.collect();
    let reaches_it = |entry: &EndId| {
        layout.stop_signals(*entry).next().is_none()
            && layout.ends_up_to_a_stop(*entry).iter().any(|end| own.contains(&end.section))
    };
    distinct(starts.chain(layout.entries.iter().copied().filter(reaches_it)))
}

/// How the points lie under a train that came by a route which the part leaves out. A point that
/// no route of the part works is not asked about, or the train might never appear.
fn lies_under(scope: &Scope, passage: Passage) -> Fact {
    let layout = &*scope.layout;
    let calls = || scope.routes().flat_map(|(_, route)| &route.calls);
    let lies = layout.way(passage).lies.iter();
    let asked =
        lies.filter(|lie| calls().any(|call| call.machine == layout.points[lie.point].machine));
    Fact::all(asked.map(|lie| scope.lies(lie.point, lie.position)))
}

/// In a part, the signals that its trains come to and where none of its routes begins.
pub fn borders(scope: &Scope, entries: &IdVec<EntryId, Entry>) -> FxHashSet<EndId> {
    let layout = &*scope.layout;
    if scope.extent == Extent::Whole {
        return FxHashSet::default();
    }
    let starts: Vec<EndId> = scope.routes().map(|(_, route)| route.start(layout)).collect();
    let unsignalled = entries.iter().flat_map(|entry| layout.ends_up_to_a_stop(entry.end));
    let ends = scope.routes().map(|(_, route)| route.end).chain(unsignalled);
    ends.filter(|end| !starts.contains(end) && layout.stop_signals(*end).next().is_some()).collect()
}

impl Entry {
    /// That the track up to its first signal is empty.
    pub fn is_empty(&self) -> Fact {
        Fact::Covers(self.zone.iter().copied().collect()).negated()
    }

    /// That a train may appear: the track up to its first signal is empty, and no train is on its way
    /// there or could be let through to it. No option may make this stricter.
    pub fn is_free(&self, scope: &Scope, places: &Places) -> Fact {
        Fact::all([Fact::Ready, self.is_empty(), self.is_threatened(scope, places, 0).negated()])
    }

    /// That a train could run into the zone, past at most `depth` closed signals.
    pub fn is_threatened(&self, scope: &Scope, places: &Places, depth: usize) -> Fact {
        let threat = |((end, signals_between), lies): ((EndId, usize), Lies)| {
            let mut threats = Vec::new();
            if !scope.options.ignore_signals {
                threats.extend(scope.working_signals(end).map(Fact::MayPass));
            }
            if signals_between < depth || scope.layout.stop_signals(end).next().is_none() {
                threats.push(Fact::Head(places.before(end).collect()));
            }
            let leads_there =
                lies.into_iter().map(|(blades, side)| is_bound_for(scope, blades, side));
            Fact::all([Fact::any(threats)].into_iter().chain(leads_there))
        };
        Fact::any(feeders(scope, places, &self.zone, depth).into_iter().map(threat))
    }
}

/// That blades lie in a position, or are on their way there.
fn is_bound_for(scope: &Scope, blades: BladesId, side: Position) -> Fact {
    let calls = &scope.binding.machines[scope.binding.blades[blades].machine];
    let may_rest_uncalled = calls.as_ref().is_some_and(|calls| calls.has_two_wires);
    Fact::any(
        [Fact::Called(blades, side)]
            .into_iter()
            .chain(may_rest_uncalled.then_some(Fact::Lies(blades, side))),
    )
}

/// The ends from which a train can run into the zone, going back past at most `depth` signals.
/// Each comes with the number of signals between, and the lies that all ways from it need.
fn feeders(
    scope: &Scope,
    places: &Places,
    zone: &BTreeSet<SectionId>,
    depth: usize,
) -> BTreeMap<(EndId, usize), Lies> {
    let layout = &*scope.layout;
    let passages =
        |section| places.on(section).map(|(_, passage)| passage).collect::<BTreeSet<_>>();
    let behind = |passage: Passage| {
        let is_used = |end: &EndId| places.heading.contains_key(end) && !layout.leads_out(*end);
        layout.across(layout.entrance(passage)).filter(is_used)
    };
    let needs = |passage: Passage| {
        let lies = layout.way(passage).lies.iter();
        lies.filter_map(|lie| Some((scope.binding.blades_of[lie.point]?, lie.position)))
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
        if further <= depth {
            for passage in passages(end.section).into_iter().filter(|&own| layout.exit(own) == end)
            {
                let needed = || lies.iter().copied().chain(needs(passage)).collect();
                open.extend(behind(passage).map(|earlier| (earlier, further, needed())));
            }
        }
        found.insert((end, signals), lies);
    }
    found
}
