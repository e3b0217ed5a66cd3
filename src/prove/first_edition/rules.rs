//! The properties that point at a faulty row or rule, and those that say nothing jams for good.

use super::Scope;
use super::contract::Contract;
use super::folder::Logic;
use super::movements::Movements;
use super::text::{Text, any, block, instance, list, name};
use crate::kernel::model::{PropertyKind, in_quotes};
use crate::railway::distinct;
use crate::railway::intent::route::Route;
use crate::railway::layout::EndId;

/// What the rules about signals need to know of a route.
pub struct Signalled<'a> {
    pub route: &'a Route,
    /// The condition under which no conflicting route may be given.
    pub given: String,
    /// The condition that its signal is open for it.
    pub open: String,
    /// Where the route is defined, and where its signal's conditions are.
    pub defined: String,
    pub proved: String,
}

pub fn write(text: &mut Text, scope: &Scope, contract: &Contract, movements: &Movements) {
    match &scope.folder.logic {
        Logic::Tables => {
            let rows = scope.routes().map(|route| {
                let open = format!("{} at open", name(&format!("Route.{}", route.name)));
                let row = format!("row {} of the control table", route.name);
                Signalled { route, given: open.clone(), open, defined: row.clone(), proved: row }
            });
            // A table's mistake is best shown by its accident, so these let the proof go on.
            signals(text, scope, contract, PropertyKind::Rule, &rows.collect::<Vec<_>>());
        }
        Logic::Ssi(_, data) => super::ssi::write(text, scope, contract, data),
        // Finished nets do not say for which route a signal is open.
        Logic::Nets(_) => {}
    }
    temporal(text, scope, contract, movements);
}

/// Kinds 4, 6 and 10.
pub fn signals(
    text: &mut Text,
    scope: &Scope,
    contract: &Contract,
    kind: PropertyKind,
    routes: &[Signalled],
) {
    let (layout, kind) = (scope.layout, kind.keyword());
    let is_at_sight = |route: &Route| layout.signals[route.signal].kind.is_at_sight();
    for (index, Signalled { route, given, open, defined, proved }) in routes.iter().enumerate() {
        let (r, signal, open) = (name(&route.name), scope.signal(route.signal), block(open));
        for other in &routes[index + 1..] {
            // One train runs both routes where one of them passes the other's signal or leads up
            // to it, and a train at sight may follow another.
            let follows = |a: &Route, b: &Route| {
                a.path.iter().any(|&passage| layout.exit(passage) == b.start(layout))
            };
            let excused = follows(route, other.route)
                || follows(other.route, route)
                || is_at_sight(route)
                || is_at_sight(other.route);
            if !route.can_run_with(other.route, layout) && !excused {
                let both = block(format_args!("{given} and {}", other.given));
                let place = in_quotes(&format!("{defined} and {}", other.defined));
                let s = name(&other.route.name);
                text.line(instance!(
                    routes_apart,
                    Kind = kind,
                    R = r,
                    S = s,
                    Both = both,
                    Where = place
                ));
            }
        }
        // Past another signal, the line is that signal's to prove.
        let first_stop =
            route.passed_signals(layout).next().map_or(route.path.len(), |(_, at)| at + 1);
        let (path, place) = (&route.path[..first_stop], in_quotes(proved));
        let tracks = path.iter().map(|passage| passage.section);
        let tracks =
            tracks.filter(|&section| contract.tracks.contains(&section) && !is_at_sight(route));
        for (number, track) in
            distinct(tracks).into_iter().map(|section| scope.track(section)).enumerate()
        {
            if number == 0 {
                text.line(instance!(
                    signal_replaced,
                    Kind = kind,
                    R = r,
                    Signal = signal,
                    Open = open,
                    Track = track,
                    Where = place
                ));
            }
            text.line(instance!(
                signal_proves_track,
                Kind = kind,
                R = r,
                Signal = signal,
                Open = open,
                Track = track,
                Where = place
            ));
        }
        for (machine, side) in distinct(path.iter().flat_map(|&passage| layout.needs(passage))) {
            let p = scope.machine(machine);
            // The nets leave out a point that no chosen row names.
            let detected = block(match contract.machines.get(&machine) {
                Some(true) => instance!(point_is_detected, P = p, Position = side),
                Some(false) => format!("{p} = {side}"),
                None => "false".to_owned(),
            });
            text.line(instance!(
                signal_proves_point,
                Kind = kind,
                R = r,
                Signal = signal,
                Open = open,
                P = p,
                Position = side,
                Detected = detected,
                Where = place
            ));
        }
    }
}

fn temporal(text: &mut Text, scope: &Scope, contract: &Contract, movements: &Movements) {
    let layout = scope.layout;
    let trains = 1..=scope.train_count;
    let one_is_spare = any(trains.clone().map(|train| format!("Train{train} at away")));
    let mut waiting_for_a_train = Vec::new();
    for route in scope.routes() {
        let Some(is_set) = contract.is_set(route) else { continue };
        let mut provided = "true".to_owned();
        if !contract.messages.contains(&*format!("cancel.{}", route.name)) {
            let on_it = route.sections().flat_map(|section| movements.on(section));
            let its_train =
                movements.some_train_at(movements.before(route.start(layout)).chain(on_it));
            provided = any([&one_is_spare, &its_train]);
            waiting_for_a_train.push(is_set.clone());
        }
        let (r, is_set) = (name(&route.name), block(is_set));
        text.line(instance!(can_be_released, R = r, Set = is_set, Provided = block(&provided)));
    }
    let starts = distinct(scope.routes().map(|route| route.start(layout)));
    let is_fixed_stop =
        |end: &EndId| layout.stop_signals(*end).next().is_some() && !starts.contains(end);
    let fixed_stops = movements.heading.keys().copied().filter(is_fixed_stop);
    let stranded = movements
        .list(fixed_stops.flat_map(|end| movements.before(end)).chain(movements.trapped()));
    let provided = block(format_args!("{one_is_spare} or not {}", any(waiting_for_a_train)));
    for train in trains.clone() {
        let others = list(trains.clone().filter(|&other| other != train));
        text.line(instance!(
            never_stuck,
            N = train,
            Others = others,
            Stranded = stranded,
            Provided = provided
        ));
    }
}
