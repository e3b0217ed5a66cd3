//! Where the tables contradict the layout or themselves, found without exploring.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::route::{Purpose, Route};
use super::tables::{ControlRow, Item, Tables};
use crate::kernel::source::Diagnostic;
use crate::railway::distinct;
use crate::railway::ids::{IdVec, RouteId, SectionId};
use crate::railway::layout::Layout;

pub fn contradictions(
    layout: &Layout,
    tables: &Tables,
    routes: &IdVec<RouteId, Route>,
) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for route in routes {
        let row = &tables.control[route.row];
        found.extend(points(layout, route, row));
        found.extend(tracks(layout, route, row));
    }
    found.extend(releases(layout, tables, routes));
    found.extend(missing_conflicts(layout, tables, routes));
    found.extend(one_way_conflicts(layout, tables, routes));
    found
}

/// A fault of something that a row lacks, shown at the cell where it belongs.
fn lacking(row: &ControlRow, cell: &[Item], message: String) -> Diagnostic {
    cell.last().unwrap_or(&row.route).blame(Diagnostic::error(message))
}

fn points(layout: &Layout, route: &Route, row: &ControlRow) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let name = &route.name;
    let item = |machine, position| {
        let is_it = |(item, side): &(&Item, _)| {
            *side == position && layout.machine(&item.name) == Some(machine)
        };
        row.points().find(is_it).map(|(item, _)| item)
    };
    for (machine, needed) in distinct(route.needs(layout)) {
        let (point, other) = (&layout.machines[machine].name, needed.other());
        match (item(machine, needed), item(machine, other)) {
            (Some(_), _) => {}
            (None, Some(wrong)) => found.push(wrong.blame(Diagnostic::error(format!(
                "route {name} has {point} the wrong way: it is under `{other}`, and the path needs it {needed}"
            )))),
            (None, None) => {
                let cell: Vec<_> = row.points().filter(|p| p.1 == needed).map(|p| p.0.clone()).collect();
                let message = format!("route {name} runs over {point}, which is missing under `{needed}`");
                found.push(lacking(row, &cell, message));
            }
        }
    }
    for (index, call) in route.calls.iter().enumerate() {
        let Some(item) = item(call.machine, call.position) else { continue };
        let point = &item.name;
        if route.calls[..index].iter().any(|earlier| earlier.machine == call.machine) {
            let message = format!("route {name} has {point} under both `normal` and `reverse`");
            found.push(item.blame(Diagnostic::error(message)));
        } else if call.purpose == Purpose::Unexplained {
            let message = format!("{point} is not on route {name} or its overlap");
            let help = format!("if it gives flank protection, write `{point}*`");
            found.push(item.blame(Diagnostic::error(message).help(help)));
        }
    }
    found
}

fn tracks(layout: &Layout, route: &Route, row: &ControlRow) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let name = &route.name;
    // A calling-on or shunting route may lead into occupied track.
    if !layout.signals[route.signal].kind.is_at_sight() {
        for section in distinct(route.sections()).into_iter().filter(|s| !route.clear.contains(s)) {
            let track = &layout.sections[section].name;
            let message = format!("route {name} runs over {track}, which is missing under `clear`");
            found.push(lacking(row, &row.clear, message));
        }
    }
    for item in row.clear.iter().filter(|item| !item.is_flank) {
        if layout.section(&item.name).is_some_and(|section| !is_on(route, section)) {
            let message = format!("{} is not on route {name} or its overlap", item.name);
            let help = format!("if it gives flank protection, write `{}*`", item.name);
            found.push(item.blame(Diagnostic::error(message).help(help)));
        }
    }
    found
}

fn is_on(route: &Route, section: SectionId) -> bool {
    route.sections().any(|own| own == section) || route.overlap.contains(&section)
}

fn releases(layout: &Layout, tables: &Tables, routes: &IdVec<RouteId, Route>) -> Vec<Diagnostic> {
    let by_name: FxHashMap<&str, &Route> = routes.iter().map(|r| (r.name.as_str(), r)).collect();
    let mut found = Vec::new();
    for row in &tables.release {
        let (name, point, track) = (&row.route.name, &row.point.name, &row.track.name);
        let (Some(route), Some(machine), Some(section)) =
            (by_name.get(name.as_str()), layout.machine(point), layout.section(track))
        else {
            continue;
        };

        let release = route.sections().position(|own| own == section);
        let (item, message) = if route.calls.iter().all(|call| call.machine != machine) {
            (&row.point, format!("route {name} releases {point}, which it does not lock"))
        } else if !is_on(route, section) {
            (&row.track, format!("{point} is released by {track}, which is not on route {name}"))
        } else if release.is_some() && release < route.last_over(layout, machine) {
            let when = "before its train has reached the point";
            (&row.track, format!("route {name} releases {point} at {track}, {when}"))
        } else {
            continue;
        };
        found.push(item.blame(Diagnostic::error(message)));
    }
    found
}

fn one_way_conflicts(
    layout: &Layout,
    tables: &Tables,
    routes: &IdVec<RouteId, Route>,
) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for (index, route) in routes.entries() {
        let listed = route.conflicts.iter().map(|&other| &routes[other]);
        // A route that is held until its train goes on must not bar that train's way.
        let is_held = route.path.last().is_some_and(|&berth| layout.needs(berth).next().is_some());
        let listed = listed.filter(|other| !is_held || other.start(layout) != route.end);
        for other in listed.filter(|other| !other.conflicts.contains(&index)) {
            let (one, two) = (&route.name, &other.name);
            let message =
                format!("route {one} lists {two} under `conflicts`, but {two} does not list {one}");
            found.push(about_pair(message, tables, [route, other]));
        }
    }
    found
}

/// A fault of two rows, on one line: a long list of conflicts would hide it.
fn about_pair(message: String, tables: &Tables, pair: [&Route; 2]) -> Diagnostic {
    match pair.map(|route| &tables.control[route.row].route.span) {
        [Some(one), Some(other)] => Diagnostic::error(format!("{message} ({one}, {other})")),
        _ => Diagnostic::error(message),
    }
}

fn missing_conflicts(
    layout: &Layout,
    tables: &Tables,
    routes: &IdVec<RouteId, Route>,
) -> Vec<Diagnostic> {
    let mut users: FxHashMap<SectionId, Vec<RouteId>> = FxHashMap::default();
    let mut sharing = BTreeMap::new();
    for (index, route) in routes.entries() {
        for section in distinct(route.sections()) {
            let earlier = users.entry(section).or_default();
            for &other in earlier.iter() {
                sharing.entry((other, index)).or_insert(section);
            }
            earlier.push(index);
        }
    }
    let pairs = sharing.into_iter().map(|((one, two), section)| {
        let is_listed =
            routes[one].conflicts.contains(&two) || routes[two].conflicts.contains(&one);
        let pair = [&routes[one], &routes[two]];
        (pair, section, is_listed, kept_apart_by(layout, pair))
    });
    let pairs: Vec<_> = pairs.collect();
    // Some railways list every conflict, even where the points already differ. There a gap is a slip.
    let apart = || pairs.iter().filter(|(.., by)| by.is_some());
    let lists_all =
        4 * apart().filter(|(_, _, is_listed, _)| *is_listed).count() > 3 * apart().count();
    let missing =
        pairs.iter().filter(|(_, _, is_listed, by)| !is_listed && (lists_all || by.is_none()));
    let fault = |(pair @ [one, two], section, _, by): &(
        [&Route; 2],
        SectionId,
        bool,
        Option<&str>,
    )| {
        let (one, two, track) = (&one.name, &two.name, &layout.sections[*section].name);
        let what = format!(
            "routes {one} and {two} share {track}, but neither lists the other under `conflicts`"
        );
        let message = match by {
            Some(by) => format!("{what}; only {by} keeps them apart"),
            None => format!("{what}, and no point keeps them apart"),
        };
        about_pair(message, tables, *pair)
    };
    missing.map(fault).collect()
}

/// The signal that two routes share, or a machine that they call both ways.
fn kept_apart_by<'a>(layout: &'a Layout, [one, two]: [&Route; 2]) -> Option<&'a str> {
    let opposed = one.calls.iter().find(|own| {
        two.calls
            .iter()
            .any(|theirs| theirs.machine == own.machine && theirs.position != own.position)
    });
    let signal = (one.signal == two.signal).then(|| layout.signals[one.signal].name.as_str());
    opposed.map(|call| layout.machines[call.machine].name.as_str()).or(signal)
}
