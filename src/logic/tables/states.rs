//! What the graphs that the library makes for a row say of its route.

use super::Rows;
use crate::kernel::model::{Condition, System};
use crate::railway::binding::{Binding, Names, RouteStates};

/// `is_built_in` says that the station has no library files of its own.
pub fn describe(rows: &Rows, nets: &System, is_built_in: bool, binding: &mut Binding) {
    let (layout, names) = (rows.layout, Names::of(nets));
    for &id in rows.chosen {
        let (route, wiring) = (&rows.all[id], &mut binding.routes[id]);
        let graph = |kind: &str| format!("{kind}.{}", route.name);
        let (Some(set), Some(open)) = (wiring.set.clone(), names.is_at(&graph("Route"), "open"))
        else {
            continue;
        };
        // A failed track circuit may make a route seem entered while its train is still to come.
        let berth = &layout.sections[route.start(layout).section].name;
        let awaits_its_train = names.is_at(&graph("Transit"), &format!("tail.{berth}"));
        let mut sends = vec![set];
        if rows.has_track_failure {
            sends.extend(awaits_its_train);
        }
        let sends_on = route.passed_signals(layout).filter_map(|(signal, _)| {
            let onward = format!("{}.{}", graph("Onward"), layout.signals[signal].name);
            Some((signal, names.is_idle(&onward)?.negated()))
        });
        // The built-in nets end every other lock before those graphs are idle.
        let outlasts = |machine| !is_built_in || route.releases.iter().any(|row| row.0 == machine);
        let locks = wiring
            .locks
            .iter()
            .filter(|lock| outlasts(lock.0))
            .map(|lock| lock.1.clone().negated());
        let graphs = ["Route", "Transit", "Overlap"]
            .into_iter()
            .filter_map(|kind| names.is_idle(&graph(kind)));
        let row = format!("row {} of the control table", route.name);
        wiring.states = Some(RouteStates {
            sends: Condition::Any(sends),
            sends_on: sends_on.collect(),
            given: open.clone(),
            open,
            idle: graphs.chain(locks).collect(),
            transit: names.graphs.get(&*graph("Transit")).copied(),
            defined: row.clone(),
            proved: row,
        });
    }
}
