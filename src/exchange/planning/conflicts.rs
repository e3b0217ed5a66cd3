//! Which routes must not be set together, and why.

use std::collections::BTreeSet;

use super::paths::Path;
use super::protection::Needs;
use super::table::Conflict;
use crate::railway::ids::SectionId;
use crate::railway::layout::Layout;

/// For each route, its conflicts in the order of the table.
pub(super) fn find(
    layout: &Layout,
    routes: &[(String, Path)],
    needs: &[Needs],
) -> Vec<Vec<Conflict>> {
    let touched = |route: usize| {
        let path = &routes[route].1;
        let of_points = needs[route].points.keys().flat_map(|&machine| layout.sections_of(machine));
        let start = layout.signals[path.signal].at.section;
        path.sections().chain(needs[route].overlap).chain(of_points).chain([start])
    };
    let mut users = layout.sections.map(|_| Vec::new());
    for route in 0..routes.len() {
        touched(route).for_each(|section| users[section].push(route));
    }
    let conflicts_of = |route: usize| {
        let near: BTreeSet<usize> =
            touched(route).flat_map(|section| &users[section]).copied().collect();
        let conflict = |other: usize| {
            let [one, two] = [route.min(other), route.max(other)].map(|r| (&routes[r], &needs[r]));
            let (reason, is_point) = reason(layout, one, two)?;
            let waits = |arriving: usize, onward: usize| {
                holds_until_it_leaves(layout, &routes[arriving].1, &routes[onward].1)
            };
            // The point's own lock keeps the two apart, and ends in time. For any other reason
            // the arriving route must still wait for the train before it.
            let would_jam = match (waits(other, route), waits(route, other)) {
                (false, false) => false,
                (own_train, later_train) => is_point || own_train && !later_train,
            };
            (!would_jam).then(|| Conflict { route: routes[other].0.clone(), reason })
        };
        near.into_iter().filter(|&other| other != route).filter_map(conflict).collect()
    };
    (0..routes.len()).map(conflicts_of).collect()
}

/// Whether the arriving route is held until its train has gone on by the other: it locks a point
/// in the section where that train waits. A conflict would then keep the train there for good.
fn holds_until_it_leaves(layout: &Layout, arriving: &Path, onward: &Path) -> bool {
    let Some(berth) = arriving.passages.last() else { return false };
    layout.signals[onward.signal].at == berth.leaves && !berth.lies.is_empty()
}

type Route<'a> = (&'a (String, Path), &'a Needs);

/// The reason in words, and whether it is only a point.
fn reason(layout: &Layout, one: Route, other: Route) -> Option<(String, bool)> {
    shared_track(layout, one, other).map(|reason| (reason, false)).or_else(|| {
        let mut points = one.1.points.iter();
        let (&machine, _) = points.find(|&(machine, ours)| {
            other.1.points.get(machine).is_some_and(|theirs| theirs.0 != ours.0)
        })?;
        Some((format!("they need point {} different ways", layout.machines[machine].name), true))
    })
}

fn shared_track(layout: &Layout, one: Route, other: Route) -> Option<String> {
    let name = |section: SectionId| &layout.sections[section].name;
    let (path, other_path) = (&one.0.1, &other.0.1);
    for passage in &path.passages {
        let mut theirs = other_path.passages.iter();
        if let Some(theirs) = theirs.find(|theirs| theirs.enters.section == passage.enters.section)
        {
            let is_opposed = passage.enters == theirs.leaves || passage.leaves == theirs.enters;
            let how = if is_opposed { "they meet head-on on" } else { "both use" };
            return Some(format!("{how} {}", name(passage.enters.section)));
        }
    }
    for (((route, path), needs), ((_, onward), their_needs)) in [(one, other), (other, one)] {
        let Some(overlap) = needs.overlap else { continue };
        // The route that leads on from the last signal takes the overlap over.
        let leads_on = layout.signals[onward.signal].at == path.last_end(layout);
        if their_needs.overlap == Some(overlap) {
            return Some(format!("both overlaps are {}", name(overlap)));
        } else if !leads_on && onward.sections().any(|section| section == overlap) {
            return Some(format!("{} is the overlap of {route}", name(overlap)));
        }
    }
    let is_one_place = layout.signals[path.signal].at == layout.signals[other_path.signal].at;
    is_one_place.then(|| "they begin at one place".to_owned())
}
