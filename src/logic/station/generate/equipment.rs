//! How points move and how equipment fails, each with its postulate.

use super::contract::Contract;
use super::places::Places;
use super::scope::{Extent, Scope};
use super::text::{Text, instance, list, name, rows};
use crate::railway::ids::{MachineId, SectionId};

pub fn write(text: &mut Text, contract: &Contract, places: &Places) {
    let scope = places.scope;
    text.heading("Equipment");
    points(text, scope, contract);
    tracks(text, contract, places);
    if !contract.crossings.is_empty() {
        text.line(instance!(crossings_close_in_time));
    }
    text.line(instance!(equipment_is_sound));
    if scope.extent != Extent::Whole {
        part(text, scope, contract);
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

fn tracks(text: &mut Text, contract: &Contract, places: &Places) {
    let scope = places.scope;
    if scope.options.track_failure {
        let track = |&track: &SectionId| list([scope.track(track), list(places.bodies([track]))]);
        let tracks = rows(contract.tracks.iter().map(track));
        return text.line(instance!(track_failure, Trains = scope.trains(), Tracks = tracks));
    }
    let unvisited = contract.tracks.iter().filter(|track| !places.covering.contains_key(track));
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
