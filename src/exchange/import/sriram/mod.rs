//! The layout file and the method of Sriram's report on Indian control tables.

mod conflicts;
mod read;
mod routes;
mod station;

use std::sync::Arc;

pub(super) use read::recognises;

use self::read::Yard;
use self::routes::Route;
use super::names;
use super::network::Network;
use crate::exchange::planning::{Conflict, ControlTable, PlannedRoute, Role, Setting};
use crate::explore::Settings;
use crate::kernel::parallel;
use crate::kernel::source::{Result, Source};
use crate::railway::intent::tables::Tables;
use crate::railway::layout::SignalKind;

pub(super) const RIGID: &str = "Points stay locked until the train has arrived, since only they \
                                keep apart the routes that differ in one";

pub(super) struct Sriram {
    yard: Yard,
    /// In his names.
    pub table: ControlTable,
}

impl Sriram {
    pub fn read(source: &Arc<Source>, station: &str, settings: &Settings) -> Result<Self> {
        let yard = Yard::read(source)?;
        let routes = yard.routes()?;
        let each = Settings { threads: 1, wants_tree: false, progress: None, ..settings.clone() };
        let later_conflicts = |one: usize| -> Result<Vec<_>> {
            if let Some(progress) = &settings.progress {
                progress(&format!("conflicts of route {} of {}", one + 1, routes.len()));
            }
            let judge = |other| {
                Ok(conflicts::reason(&yard, &routes[one], &routes[other], &each)?
                    .map(|r| (other, r)))
            };
            (one + 1..routes.len()).map(judge).filter_map(Result::transpose).collect()
        };
        let found = parallel::map(settings.threads, 0..routes.len(), later_conflicts);
        let mut rows: Vec<_> = routes.iter().map(|route| row(&yard, route)).collect();
        for (one, found) in found.into_iter().enumerate() {
            for (other, reason) in found? {
                for (row, route) in [(one, other), (other, one)] {
                    let (route, reason) = (routes[route].name.clone(), reason.clone());
                    rows[row].conflicts.push(Conflict { route, reason });
                }
            }
        }
        let points = yard.points.iter().map(|(id, tracks)| (id.clone(), names(&yard, tracks)));
        let table = ControlTable::new(station.to_owned(), rows, points);
        Ok(Self { yard, table })
    }

    /// Lays the track, and gives the table in the layout's names.
    pub fn lay(&self, network: &mut Network) -> Result<Tables> {
        let renaming = station::lay(&self.yard, network)?;
        let mut table = self.table.clone();
        for route in &mut table.routes {
            route.signal = renaming.signals[&route.signal].clone();
            route.destination = renaming.labels[&route.destination].clone();
            for track in route.tracks.iter_mut().chain(&mut route.overlap) {
                *track = renaming.tracks[track].clone();
            }
            for setting in &mut route.points {
                setting.point = renaming.points[&setting.point].clone();
            }
        }
        let mut tables = table.tables();
        names::fit_route_names(&mut tables.control, &mut network.notes);
        tables.control.iter_mut().for_each(|row| row.is_rigid = true);
        network.notes.assume(RIGID, "`rigid` in the column `release`");
        Ok(tables)
    }
}

fn names(yard: &Yard, tracks: &[usize]) -> Vec<String> {
    tracks.iter().map(|&track| yard.name(track).to_owned()).collect()
}

fn row(yard: &Yard, route: &Route) -> PlannedRoute {
    // A calling-on signal is for tracks that cannot be proved clear.
    let clear = if route.kind == SignalKind::CallingOn { &[][..] } else { &route.tracks };
    let (tracks, overlap) = clear.split_at(clear.len().min(route.path.len()));
    let id = |point: usize| yard.points.keys()[point].clone();
    let setting = |(&point, &(position, is_beyond)): (&usize, _)| Setting {
        point: id(point),
        position,
        role: if is_beyond { Role::Overlap } else { Role::Route },
    };
    PlannedRoute {
        route: route.name.clone(),
        signal: yard.signals.keys()[route.signal].clone(),
        kind: route.kind,
        destination: yard.labels.keys()[route.label].clone(),
        tracks: names(yard, tracks),
        overlap: names(yard, overlap),
        points: route.points.iter().map(setting).collect(),
        conflicts: Vec::new(),
        release: Vec::new(),
    }
}
