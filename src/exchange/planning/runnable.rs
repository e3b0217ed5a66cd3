//! The ways on which a train can be sent: it can run them, and is not trapped at their end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::Path;
use crate::railway::ids::MachineId;
use crate::railway::layout::Layout;
use crate::railway::layout::{Beyond, EndId, Position};

type Named = (String, Path);

/// The ways that serve as routes, and a warning for each of the others.
pub(super) fn sift(layout: &Layout, mut ways: Vec<Named>) -> (Vec<Named>, Vec<String>) {
    let start = |path: &Path| layout.signals[path.signal].at;
    let mut warnings = Vec::new();
    ways.retain(|(name, path)| {
        let berth = start(path).section;
        let returns = path.sections().any(|section| section == berth);
        if returns {
            let track = &layout.sections[berth].name;
            warnings.push(format!(
                "route {name} is left out: it needs {track}, where its own train waits"
            ));
        }
        !returns
    });
    let good = with_a_way_out(layout, &ways);
    let served: FxHashSet<EndId> = good.iter().map(|&way| start(&ways[way].1)).collect();
    let is_dead_end = |path: &Path| !ways.iter().any(|(_, next)| leads_on(layout, path, next));
    let mut keeps = |(way, (name, path)): &(usize, &Named)| {
        if good.contains(way) {
            return true;
        }
        let Some(signal) = path.end_signal else { return true };
        let trap =
            format!("its train could not leave the station from {}", layout.signals[signal].name);
        // Where every way is a trap, as on a closed ring, a table without routes would help nobody.
        let has_better = served.contains(&start(path));
        if has_better {
            warnings.push(format!("route {name} is left out: {trap}"));
        } else if is_dead_end(path) {
            warnings.push(format!("route {name} leads to a dead end: {trap}"));
        }
        !has_better
    };
    let kept = ways.iter().enumerate().filter(|way| keeps(way)).map(|(_, way)| way.clone());
    (kept.collect(), warnings)
}

/// Whether a train that has come one way can go on the other: the points that it stands on, and
/// those coupled to them, cannot move.
fn leads_on(layout: &Layout, arriving: &Path, onward: &Path) -> bool {
    let mut under_train =
        arriving.passages.last().into_iter().flat_map(|berth| berth.settings(layout));
    let is_opposed = |(machine, position): (MachineId, Position)| {
        let mut needed = onward.passages.iter().flat_map(|passage| passage.settings(layout));
        needed.any(|setting| setting == (machine, position.other()))
    };
    layout.signals[onward.signal].at == arriving.last_end(layout) && !under_train.any(is_opposed)
}

/// The ways from whose ends a train can get out of the station, or to a buffer stop.
fn with_a_way_out(layout: &Layout, ways: &[Named]) -> FxHashSet<usize> {
    let (mut open, mut arriving) = (Vec::new(), FxHashMap::<EndId, Vec<usize>>::default());
    for (way, (_, path)) in ways.iter().enumerate() {
        let end = path.last_end(layout);
        // A train may be taken away at a buffer stop, also if a signal stands there.
        if path.end_signal.is_none() || layout.end(end).beyond == Beyond::Buffer {
            open.push(way);
        } else {
            arriving.entry(end).or_default().push(way);
        }
    }
    let mut found = FxHashSet::default();
    while let Some(way) = open.pop() {
        let onward = &ways[way].1;
        if found.insert(way) {
            let before = arriving.get(&layout.signals[onward.signal].at).into_iter().flatten();
            open.extend(before.filter(|&&before| leads_on(layout, &ways[before].1, onward)));
        }
    }
    found
}

/// The routes that a train from an entry can come to take, and a warning for each of the others. With
/// no such route at all, a table without any would help nobody, so all stay.
pub(super) fn within_reach(layout: &Layout, routes: Vec<Named>) -> (Vec<Named>, Vec<String>) {
    let mut starting = FxHashMap::<EndId, Vec<usize>>::default();
    for (route, (_, path)) in routes.iter().enumerate() {
        starting.entry(layout.signals[path.signal].at).or_default().push(route);
    }
    let from = |end: EndId| starting.get(&end).into_iter().flatten().copied();
    let (mut ends, mut seen, mut open) = (layout.entries.clone(), FxHashSet::default(), Vec::new());
    while let Some(end) = ends.pop() {
        if layout.is_stop(end) {
            open.extend(from(end));
        } else if seen.insert(end) {
            ends.extend(layout.passages_after(end).map(|passage| layout.exit(passage)));
        }
    }
    let mut reached = FxHashSet::default();
    while let Some(route) = open.pop() {
        let path = &routes[route].1;
        if reached.insert(route) {
            // A train may also stand at a shunt signal that its route runs past.
            open.extend(path.passages.iter().rev().skip(1).flat_map(|passed| from(passed.leaves)));
            let onward = from(path.last_end(layout));
            open.extend(onward.filter(|&next| leads_on(layout, path, &routes[next].1)));
        }
    }
    let (mut kept, mut warnings) = (Vec::new(), Vec::new());
    for (route, (name, path)) in routes.into_iter().enumerate() {
        let (signal, is_reached) = (&layout.signals[path.signal].name, reached.contains(&route));
        let fate = if reached.is_empty() { "cannot be run" } else { "is left out" };
        warnings.extend((!is_reached).then(|| format!(
            "route {name} {fate}: no train from an entry can come to {signal} and go on that way. \
             If trains reverse there, give the layout an `entry` before {signal}"
        )));
        kept.extend((is_reached || reached.is_empty()).then_some((name, path)));
    }
    (kept, warnings)
}
