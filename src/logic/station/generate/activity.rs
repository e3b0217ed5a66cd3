//! The guards against a proof in which nothing happens: trains come in, pass the signals and leave.

use std::collections::BTreeSet;

use super::contract::Contract;
use super::drivers::appears;
use super::entries::unsignalled_ends;
use super::movements::Movements;
use super::scope::Extent;
use super::text::{Text, block, instance, list, name, rows};
use crate::kernel::model::in_quotes;
use crate::railway::ids::SignalId;
use crate::railway::intent::route::distinct;
use crate::railway::layout::{Beyond, EndId};

pub fn write(text: &mut Text, contract: &Contract, movements: &Movements) {
    let places = &movements.places;
    let (scope, layout) = (places.scope, places.scope.layout);
    // A part is never `safe`, and each of its routes must be run.
    if scope.extent != Extent::Whole {
        return;
    }
    text.heading("Trains must run");
    for entry in &movements.entries {
        let appears = block(appears(places, entry, 1..=1));
        text.line(instance!(can_enter, Entry = name(&entry.name), Appears = appears));
    }
    let routes = scope.routes().filter(|route| contract.is_set(route).is_some());
    let passed = |route| {
        crate::railway::intent::route::Route::passed_signals(route, layout).map(|each| each.0)
    };
    let run: BTreeSet<SignalId> =
        routes.flat_map(|route| passed(route).chain([route.signal])).collect();
    let firsts = movements.entries.iter().flat_map(|entry| unsignalled_ends(layout, entry.end));
    let stops: BTreeSet<EndId> = scope.routes().map(|route| route.end).chain(firsts).collect();
    for (index, signal) in layout.signals.entries() {
        // Nothing lies beyond a signal at a buffer stop.
        if !signal.kind.stops_trains() || layout.end(signal.at).beyond == Beyond::Buffer {
            continue;
        }
        if !contract.signals.contains(&index) {
            // A table's signal to which no train is brought has no route to miss.
            if scope.station.tables().is_none() || stops.contains(&signal.at) {
                let words =
                    format!("whatever lies beyond signal {}, which nothing opens", signal.name);
                text.line(format_args!("omits {}", in_quotes(&words)));
            }
        } else if !run.contains(&index) {
            let waiting = places.list(places.standing_before(signal.at));
            text.line(instance!(can_pass, S = scope.signal(index), Waiting = waiting));
        }
    }
    for (index, section) in layout.sections.entries() {
        if !section.is_outside && !contract.tracks.contains(&index) {
            let words = format!("the track circuit of {}, which the nets never see", section.name);
            text.line(format_args!("omits {}", in_quotes(&words)));
        }
    }
    let leaving = movements.moves.iter().filter(|each| each.to.is_none());
    let exits = distinct(leaving.map(|each| each.from)).into_iter().filter_map(|place| {
        let (passage, _) = places.head(place).filter(|head| !head.1.is_overrun())?;
        Some(list([places.list([place]), list(places.bodies([passage.section]))]))
    });
    let has_way_out = layout.sections.iter().any(|section| {
        let is_way_out = |beyond| matches!(beyond, Beyond::Exit | Beyond::Buffer);
        section.is_outside || section.ends.iter().any(|end| is_way_out(end.beyond))
    });
    if has_way_out {
        text.line(instance!(can_leave, Exits = rows(exits)));
    } else {
        text.postulate("The layout has no exit and no buffer stop, so no train leaves it.");
    }
}
