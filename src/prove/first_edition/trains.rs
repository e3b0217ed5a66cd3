//! The environment: trains, drivers, point machines and failures, each with its postulate.

use super::contract::Contract;
use super::movements::{Effect, Movements, TrainMove};
use super::places::{Mode, Place};
use super::text::{Text, all, block, instance, list, name};
use super::{Scope, entries};
use crate::kernel::model::in_quotes;
use crate::railway::ids::{MachineId, SectionId};

pub fn write(text: &mut Text, scope: &Scope, contract: &Contract, movements: &Movements) {
    trains(text, scope, contract, movements);
    drivers(text, scope, contract, movements);
    points(text, scope, contract);
    tracks(text, scope, contract, movements);
    if !contract.crossings.is_empty() {
        text.line(instance!(crossings_close_in_time));
    }
    text.line(instance!(equipment_is_sound));
    if !scope.is_whole() {
        part(text, scope, contract);
    }
}

fn trains(text: &mut Text, scope: &Scope, contract: &Contract, movements: &Movements) {
    let detected = |section| scope.tracks(contract.tracks.get(&section).copied());
    let entries = movements.entries.iter().map(|&(end, place)| {
        let free = block(entries::is_free(scope, contract, movements, end));
        let words = format!("arrives on {}", scope.layout.sections[end.section].name);
        list([movements.name(place), free, detected(end.section), in_quotes(&words)])
    });
    let mut moves = Vec::new();
    for TrainMove { from, to, guard, effect, words } in &movements.moves {
        let mut add = |also: Option<String>, tracks: String, shows: &str| {
            let to = to.map_or_else(|| "away".to_owned(), |place| movements.name(place));
            let possible = block(all(guard.iter().chain(&also)));
            moves.push(list([
                &*movements.name(*from),
                &to,
                &possible,
                &tracks,
                shows,
                &in_quotes(words),
            ]));
        };
        match *effect {
            Effect::Occupies(section) => add(None, detected(section), "occupied"),
            Effect::OccupiesAtSight(section) => {
                let empty = format!("not {}", movements.some_train_at(movements.on(section)));
                add(Some(empty), detected(section), "occupied");
            }
            Effect::Clears(section)
                if scope.options.track_failure && contract.tracks.contains(&section) =>
            {
                let failed = instance!(track_failed, T = scope.track(section));
                add(Some(format!("not {failed}")), detected(section), "free");
                add(Some(failed), scope.tracks([]), "free");
            }
            Effect::Clears(section) => add(None, detected(section), "free"),
            Effect::Nothing => add(None, scope.tracks([]), "free"),
        }
    }
    let count = scope.train_count;
    text.line(instance!(
        trains,
        Count = count,
        Trains = list((1..=count).map(|number| list([number.to_string(), list(1..number)]))),
        Places = list((0..movements.places.len()).map(|place| movements.name(place))),
        Entries = list(entries),
        Moves = list(moves),
    ));
}

fn drivers(text: &mut Text, scope: &Scope, contract: &Contract, movements: &Movements) {
    let (layout, may_overrun) = (scope.layout, scope.options.overrun);
    if scope.options.ignore_signals {
        return text.line(instance!(trains_ignore_signals));
    }
    text.line(instance!(trains_obey_signals));
    if may_overrun {
        text.line(instance!(trains_overrun));
    }
    if movements.places.iter().any(|place| matches!(place, Place::On { mode: Mode::AtSight, .. })) {
        text.line(instance!(trains_run_at_sight));
    }
    for &end in movements.heading.keys() {
        for signal in
            layout.stop_signals(end).filter(|s| may_overrun || contract.signals.contains(s))
        {
            let starting = scope.routes().filter(|route| route.signal == signal);
            let ending = scope.routes().filter(|route| may_overrun && route.end == end);
            let overlaps: Vec<_> =
                ending.filter_map(|route| contract.timer("overlap", route)).collect();
            text.line(instance!(
                driver,
                S = scope.signal(signal),
                Open = contract.is_open(signal),
                Trains = scope.trains(),
                Waiting = movements.list(movements.before(end)),
                Releases = list(starting.filter_map(|route| contract.timer("release", route))),
                Overlaps = list(&overlaps),
                Rested = if overlaps.is_empty() { "warned" } else { "stopped" },
            ));
        }
    }
}

fn points(text: &mut Text, scope: &Scope, contract: &Contract) {
    let (detected, instant): (Vec<MachineId>, Vec<MachineId>) =
        contract.machines.keys().partition(|machine| contract.machines[machine]);
    if !instant.is_empty() {
        text.line(instance!(points_move_at_once, Points = scope.machines(instant)));
    }
    if detected.is_empty() {
        return;
    }
    text.line(instance!(points_take_time));
    let failures = list(scope.options.detection_loss.then_some("Detection"));
    for &machine in &detected {
        text.line(instance!(point_machine, P = scope.machine(machine), Failures = failures));
    }
    if scope.options.detection_loss {
        text.line(instance!(detection_loss, Points = scope.machines(detected)));
    }
}

fn tracks(text: &mut Text, scope: &Scope, contract: &Contract, movements: &Movements) {
    if scope.options.track_failure {
        let track =
            |&track: &SectionId| list([scope.track(track), movements.list(movements.on(track))]);
        let tracks = list(contract.tracks.iter().map(track));
        return text.line(instance!(track_failure, Trains = scope.trains(), Tracks = tracks));
    }
    let unvisited = contract.tracks.iter().filter(|track| !movements.covering.contains_key(track));
    let unvisited: Vec<SectionId> = unvisited.copied().collect();
    if !unvisited.is_empty() {
        text.line(instance!(never_occupied, Tracks = scope.tracks(unvisited)));
    }
}

fn part(text: &mut Text, scope: &Scope, contract: &Contract) {
    text.line(instance!(part_of_a_station));
    let is_left_out = |message: &&&str| {
        let route = message.strip_prefix("request.");
        route.is_some_and(|route| scope.routes().all(|chosen| chosen.name != route))
    };
    let messages: Vec<_> = contract.messages.iter().filter(is_left_out).map(|m| name(m)).collect();
    if !messages.is_empty() {
        text.line(instance!(never_sent, Messages = list(messages)));
    }
}
