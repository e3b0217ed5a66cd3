//! The properties that show an interlocking to be of use: routes can be set and run, and no request
//! is refused without cause.

use std::collections::BTreeSet;

use super::Scope;
use super::contract::Contract;
use super::movements::Movements;
use super::text::{Text, all, block, instance, name};
use crate::railway::ids::{MachineId, SectionId};
use crate::railway::intent::route::{Purpose, Route};
use crate::railway::layout::{Layout, Position};

pub fn write(text: &mut Text, scope: &Scope, contract: &Contract, movements: &Movements) {
    let layout = scope.layout;
    let claims: Vec<Claim> = scope.routes().map(|route| Claim::of(layout, route)).collect();
    for (route, claim) in scope.routes().zip(&claims) {
        let Some(is_set) = contract.is_set(route) else { continue };
        let (r, is_set) = (name(&route.name), block(is_set));
        text.line(instance!(can_be_set, R = r, Set = is_set));
        let places = movements.list(movements.standing_before(route.end));
        text.line(if route.path.is_empty() {
            instance!(can_be_left_by, R = r, Set = is_set, Waiting = places)
        } else {
            instance!(can_be_run, R = r, Arrived = places)
        });
        // Only a table says which of its conditions are overlaps and flank protection.
        if scope.has_tables() {
            let meets = |(other, theirs): &(&Route, &Claim)| {
                other.start(layout) == route.start(layout) || claim.meets(theirs)
            };
            let others = scope.routes().zip(&claims).filter(meets);
            let quiet = others.flat_map(|(other, _)| contract.holds_nothing(other));
            let machines = claim.lies.iter().flat_map(|&(machine, _)| layout.sections_of(machine));
            let tracks: BTreeSet<SectionId> =
                claim.tracks.iter().copied().chain(machines).collect();
            let tracks = scope.tracks(tracks.intersection(&contract.tracks).copied());
            text.line(instance!(
                needless_refusal,
                R = r,
                Set = is_set,
                Tracks = tracks,
                Quiet = block(all(quiet))
            ));
        }
    }
}

/// What a route has cause to want: its path, and the overlap and flank protection that it declares.
struct Claim {
    tracks: BTreeSet<SectionId>,
    lies: BTreeSet<(MachineId, Position)>,
}

impl Claim {
    fn of(layout: &Layout, route: &Route) -> Self {
        let declared = route
            .calls
            .iter()
            .filter(|call| matches!(call.purpose, Purpose::Overlap | Purpose::Flank));
        Self {
            tracks: route
                .sections()
                .chain(route.overlap.clone())
                .chain(route.flank_tracks.clone())
                .collect(),
            lies: route
                .needs(layout)
                .chain(declared.map(|call| (call.machine, call.position)))
                .collect(),
        }
    }

    fn meets(&self, other: &Self) -> bool {
        !self.tracks.is_disjoint(&other.tracks)
            || self
                .lies
                .iter()
                .any(|&(machine, side)| other.lies.contains(&(machine, side.other())))
    }
}
