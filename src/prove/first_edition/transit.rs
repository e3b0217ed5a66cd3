//! When each of a route's locks ends: by the release table, behind the train, or with the overlap.

use std::collections::BTreeMap;

use super::Scope;
use super::text::{Text, Unique, instance, list, name};
use crate::railway::distinct;
use crate::railway::ids::{MachineId, SectionId};
use crate::railway::intent::route::{Call, Purpose, Route};
use crate::railway::layout::Layout;

/// What a route goes on holding once its train has entered it.
pub struct Holds {
    /// The tracks that the train's tail clears in turn, each with the machines that this frees.
    /// Empty if nothing waits for that.
    steps: Vec<(SectionId, Vec<MachineId>)>,
    /// The machines of the overlap, if that is held at all.
    overlap: Option<Vec<MachineId>>,
}

impl Holds {
    /// `is_opposed`: some route lists this one as a conflict.
    pub fn of(layout: &Layout, route: &Route, is_opposed: bool) -> Self {
        let has_row = |call: &&Call| route.releases.iter().any(|row| row.0 == call.machine);
        let (beyond, behind): (Vec<&Call>, Vec<_>) = (route.locks())
            .filter(|call| !has_row(call))
            .partition(|call| call.purpose == Purpose::Overlap && !route.path.is_empty());
        let has_overlap = !route.overlap.is_empty() && !layout.leads_out(route.end);
        let overlap = (!beyond.is_empty() || is_opposed && has_overlap)
            .then(|| beyond.iter().map(|call| call.machine).collect());
        let is_at_sight = layout.signals[route.signal].kind.is_at_sight();
        if behind.is_empty()
            && overlap.is_none()
            && !is_opposed
            && !is_at_sight
            && route.passed_signals(layout).next().is_none()
        {
            return Self { steps: Vec::new(), overlap };
        }

        let tracks = [route.start(layout).section].into_iter().chain(route.sections());
        let mut steps: Vec<_> = tracks.map(|track| (track, Vec::new())).collect();
        // The train has arrived once it has cleared all but the last track.
        let arrival = route.path.len().saturating_sub(1);
        for call in behind {
            let step = route.last_over(layout, call.machine).map_or(arrival, |index| index + 1);
            steps[step].1.push(call.machine);
        }
        if steps.len() > 1 && steps.last().is_some_and(|(_, freed)| freed.is_empty()) {
            steps.pop();
        }
        Self { steps, overlap }
    }

    /// The graphs that are all idle when the route holds nothing, with `Route` first.
    pub fn graphs(&self, route: &str) -> Vec<String> {
        let kinds = [
            ("Route", true),
            ("Transit", !self.steps.is_empty()),
            ("Overlap", self.overlap.is_some()),
        ];
        let present = kinds.into_iter().filter(|&(_, is_present)| is_present);
        present.map(|(kind, _)| name(&format!("{kind}.{route}"))).collect()
    }

    pub fn write(&self, text: &mut Text, scope: &Scope, route: &Route) {
        let r = name(&route.name);
        let mut by_track: BTreeMap<SectionId, Vec<MachineId>> = BTreeMap::new();
        for (machine, track) in distinct(route.releases.iter().copied()) {
            if route.calls.iter().any(|call| call.machine == machine) {
                by_track.entry(track).or_default().push(machine);
            }
        }
        if !by_track.is_empty() {
            let row = |(track, machines)| list([scope.track(track), scope.machines(machines)]);
            text.line(instance!(
                release_by_table,
                R = r,
                Rows = list(by_track.into_iter().map(row))
            ));
        }

        let mut unique = Unique::default();
        let mut place = |track: SectionId| {
            name(&unique.take(format!("tail.{}", scope.layout.sections[track].name)))
        };
        let mut places: Vec<String> = self.steps.iter().map(|&(track, _)| place(track)).collect();
        places.push("idle".to_owned());
        let steps = self.steps.iter().enumerate().map(|(index, (track, freed))| {
            let freed = scope.machines(freed.iter().copied());
            list([&places[index], &places[index + 1], &scope.track(*track), &freed])
        });
        let (steps, start): (Vec<String>, _) = (steps.collect(), &places[0]);
        match steps.split_last() {
            Some((last, earlier)) if route.is_rigid => text.line(instance!(
                rigid_release,
                R = r,
                Start = start,
                Steps = list(earlier),
                Last = last,
                Points = scope.machines(self.steps.iter().flat_map(|(_, freed)| freed.clone())),
            )),
            Some(_) => {
                text.line(instance!(sectional_release, R = r, Start = start, Steps = list(&steps)))
            }
            None => {}
        }
        if let Some(points) = &self.overlap {
            text.line(instance!(
                overlap,
                R = r,
                Berth = scope.track(route.end.section),
                Arrived = list(&places[route.path.len()..]),
                Points = scope.machines(points.iter().copied()),
            ));
        }
    }
}
