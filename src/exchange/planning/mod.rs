//! A control table worked out from a layout.

mod conflicts;
mod csv;
mod paths;
mod protection;
mod runnable;
mod table;

pub use csv::{control_csv, release_csv};
pub use paths::{Path, named_paths, paths_between};
pub use table::{Conflict, ControlTable, PlannedRoute, PointRow, Release, Role, Setting};

use self::protection::Needs;
use crate::kernel::source::Result;
use crate::railway::ids::{MachineId, SectionId};
use crate::railway::layout::Layout;

/// Every route of a layout that a train can run and leave again, with its name.
pub fn find_routes(layout: &Layout) -> Result<Vec<(String, Path)>> {
    Ok(runnable::sift(layout, paths::named_paths(layout)?).0)
}

/// The full table for those routes. Its warnings name the ways that were left out.
pub fn plan(layout: &Layout) -> Result<ControlTable> {
    let (routes, left_out) = runnable::sift(layout, paths::named_paths(layout)?);
    let (routes, out_of_reach) = runnable::within_reach(layout, routes);
    let mut table = tabulate(layout, &routes);
    table.warnings.extend(left_out.into_iter().chain(out_of_reach));
    Ok(table)
}

/// The full table for these routes.
pub fn tabulate(layout: &Layout, routes: &[(String, Path)]) -> ControlTable {
    let needs: Vec<Needs> = routes.iter().map(|(_, path)| Needs::of(layout, path)).collect();
    let conflicts = conflicts::find(layout, routes, &needs);
    let warning = |((name, _), needs): (&(String, Path), &Needs)| {
        if needs.overlap_is_berth {
            Some(format!("route {name} has no overlap: its own train waits on that track"))
        } else {
            let clash = format!("route {name} locks a point against a train that overruns its end");
            needs.overlap_clashes.then_some(clash)
        }
    };
    let warnings = routes.iter().zip(&needs).filter_map(warning).collect();
    let row = |(((name, path), needs), conflicts)| row(layout, name, path, needs, conflicts);
    let routes = routes
        .iter()
        .map(|(name, path)| (name.as_str(), path))
        .zip(&needs)
        .zip(conflicts)
        .map(row)
        .collect();
    let point = |(index, machine): (MachineId, &crate::railway::layout::Machine)| {
        (machine.name.clone(), section_names(layout, layout.sections_of(index)))
    };
    let points = layout.machines.entries().map(point);
    ControlTable { warnings, ..ControlTable::new(layout.name.clone(), routes, points) }
}

fn section_names(layout: &Layout, sections: impl IntoIterator<Item = SectionId>) -> Vec<String> {
    sections.into_iter().map(|section| layout.sections[section].name.clone()).collect()
}

fn row(
    layout: &Layout,
    name: &str,
    path: &Path,
    needs: &Needs,
    conflicts: Vec<Conflict>,
) -> PlannedRoute {
    let signal = &layout.signals[path.signal];
    let mut tracks: Vec<SectionId> = path.sections().collect();
    // The very use of a signal at sight is to let a train onto a track that is occupied.
    if signal.kind.is_at_sight() {
        tracks.pop();
    }
    let setting = |(&machine, &(position, role)): (&MachineId, _)| {
        let point = layout.machines[machine].name.clone();
        Setting { point, position, role }
    };
    let release = |(&machine, _): (&MachineId, _)| {
        let last =
            path.sections().rposition(|passed| layout.sections_of(machine).any(|s| s == passed))?;
        let track = layout.sections[path.sections().nth(last + 1)?].name.clone();
        Some(Release { point: layout.machines[machine].name.clone(), track })
    };
    // Only a train on it holds a point once the lock has ended, so one that does more stays locked.
    let alone = needs.points.iter().filter(|&(&machine, &(_, role))| {
        role == Role::Route
            && layout.sections_of(machine).all(|s| path.sections().any(|on| on == s))
    });
    PlannedRoute {
        route: name.to_owned(),
        signal: signal.name.clone(),
        kind: signal.kind,
        destination: path.destination(layout).unwrap_or_default().to_owned(),
        tracks: section_names(layout, tracks),
        overlap: section_names(layout, needs.overlap),
        points: needs.points.iter().map(setting).collect(),
        conflicts,
        release: alone.filter_map(release).collect(),
    }
}
