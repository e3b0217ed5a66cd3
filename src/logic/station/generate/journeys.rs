//! The route on which each train was sent, and the hazard of leaving it.

use std::collections::{BTreeMap, BTreeSet};

use super::contract::Contract;
use super::places::{Place, Places};
use super::text::{Text, any, block, instance, list, name, rows};
use super::unnamed::entered_by;
use crate::logic::station::occupancy::leg_name;
use crate::railway::ids::SectionId;
use crate::railway::intent::route::Route;
use crate::railway::layout::EndId;

/// Returns the routes that have the property `off_route`.
pub fn write<'a>(text: &mut Text, contract: &Contract, places: &Places<'a>) -> Vec<&'a Route> {
    let followed = places.scope.routes().filter(|route| !route.path.is_empty());
    let followed: Vec<_> = followed.filter_map(|r| Some((r, contract.is_set(r)?))).collect();
    if places.scope.has_named_trains() {
        named(text, places, &followed)
    } else {
        let also =
            |route| places.scope.options.track_failure.then(|| contract.awaits_its_train(route))?;
        let sent = |(route, is_set)| (route, any([is_set].into_iter().chain(also(route))));
        unnamed(text, contract, places, &followed.into_iter().map(sent).collect::<Vec<_>>())
    }
}

fn named<'a>(text: &mut Text, places: &Places, followed: &[(&'a Route, String)]) -> Vec<&'a Route> {
    let (layout, trains) = (places.scope.layout, places.scope.trains());
    let journeys = followed.iter().map(|(route, is_set)| {
        let start = route.start(layout);
        let entered = places.on(start.section).filter(|&place| {
            matches!(places.all[place], Place::On { tail: Some(tail), mode, .. }
                if layout.exit(tail) == start && !mode.is_overrun())
        });
        let [waiting, arrived] =
            [start, route.end].map(|end| places.list(places.standing_before(end)));
        list([name(&route.name), block(is_set), waiting, places.list(entered), arrived])
    });
    text.line(instance!(journeys, Trains = trains, Routes = rows(journeys)));
    let mut judged = Vec::new();
    for &(route, _) in followed {
        let strays = wrong_stops(places, route);
        if !strays.is_empty() {
            let at = places.list(strays.into_iter().flat_map(|end| places.before(end)));
            text.line(instance!(off_route, R = name(&route.name), Trains = trains, Places = at));
            judged.push(route);
        }
    }
    judged
}

/// The first signals and line ends off the route that a train can come to from its signal.
/// Judging there, not at the point, lets a derailment or collision on the way show itself.
fn wrong_stops(places: &Places, route: &Route) -> BTreeSet<EndId> {
    let layout = places.scope.layout;
    let own: BTreeSet<EndId> = route.path.iter().map(|&passage| layout.exit(passage)).collect();
    let (mut seen, mut open) = (BTreeSet::new(), vec![route.start(layout)]);
    let is_wrong = |end: &EndId| layout.is_stop(*end) && !own.contains(end);
    while let Some(end) = open.pop() {
        let onward = layout.passages_after(end).map(|passage| layout.exit(passage));
        let new = onward.filter(|next| places.heading.contains_key(next) && seen.insert(*next));
        open.extend(new.filter(|next| *next != route.end && !is_wrong(next)));
    }
    seen.retain(is_wrong);
    seen
}

/// The condition that an unnamed train covers one leg of a route, having been sent on it.
pub fn is_on_leg(places: &Places, route: &Route, leg: usize) -> String {
    let section = route.path[leg].section;
    if places.occupants.contains_key(&section) {
        format!("{} at {}", places.graph("Journey", section), name(&leg_name(route, leg)))
    } else {
        "false".to_owned()
    }
}

/// An unnamed train hands its route on from section to section, and is judged at the first point
/// that turns it off.
fn unnamed<'a>(
    text: &mut Text,
    contract: &Contract,
    places: &Places,
    followed: &[(&'a Route, String)],
) -> Vec<&'a Route> {
    let (scope, layout) = (places.scope, places.scope.layout);
    // A train keeps its route past the signals on it, so first legs come last.
    let mut legs: BTreeMap<SectionId, BTreeMap<_, String>> = BTreeMap::new();
    let mut judged = Vec::new();
    for (index, (route, is_set)) in followed.iter().enumerate() {
        let mut astray = Vec::new();
        for (leg, &passage) in route.path.iter().enumerate() {
            let section = passage.section;
            if !places.occupants.contains_key(&section) {
                continue;
            }
            // A train that appeared on the way is sent on by the signal that the route opens there.
            let opened = route.passed_signals(layout).filter(|passed| passed.1 + 1 == leg);
            let opened = opened.filter_map(|(signal, _)| contract.works_onward(route, signal));
            let sent = if leg == 0 {
                is_set.clone()
            } else {
                any([is_on_leg(places, route, leg - 1)].into_iter().chain(opened))
            };
            let entered = entered_by(places, EndId { section, end: layout.way(passage).from });
            let entered: Vec<_> = entered.filter(|way| leg > 0 || !way.mode.is_overrun()).collect();
            let ways = list(entered.iter().map(|way| name(&way.name)));
            let row = list([name(&leg_name(route, leg)), ways, block(sent)]);
            legs.entry(section).or_default().insert((leg == 0, index, leg), row);
            let mut wrong = entered.into_iter().filter(|way| way.passage != passage).peekable();
            if wrong.peek().is_some() {
                astray.push(format!(
                    "{} and {}",
                    is_on_leg(places, route, leg),
                    places.occupied(wrong)
                ));
            }
        }
        if !astray.is_empty() {
            text.line(instance!(strays_from, R = name(&route.name), Astray = block(any(astray))));
            judged.push(*route);
        }
    }
    for (section, legs) in legs {
        text.line(instance!(journey_over, T = scope.track(section), Legs = rows(legs.values())));
    }
    judged
}
