//! A row of the tables with its names resolved, placed on the layout.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::path::{self, Goal, Hints};
use super::tables::{ControlRow, Item, ReleaseRow};
use crate::input::table::Name;
use crate::kernel::source::Diagnostic;
use crate::railway::distinct;
use crate::railway::ids::{Id, IdVec, MachineId, RouteId, SectionId, SignalId};
use crate::railway::layout::{EndId, Layout, Named, Passage, Position};

#[derive(Clone, Debug)]
pub struct Route {
    pub name: String,
    /// Its index among the rows. A row with an unknown signal gives no route.
    pub row: usize,
    pub signal: SignalId,
    /// As the row names it.
    pub destination: Option<String>,
    /// From the first section beyond the signal to the destination, as the layout has it.
    pub path: Vec<Passage>,
    /// Where its train must next stop, or leaves the station.
    pub end: EndId,
    /// What follows is what the tables say, right or wrong.
    pub calls: Vec<Call>,
    pub clear: Vec<SectionId>,
    /// The tracks of `clear` that run on beyond `end`.
    pub overlap: Vec<SectionId>,
    /// The tracks of `clear` that are marked as flank protection.
    pub flank_tracks: Vec<SectionId>,
    pub conflicts: Vec<RouteId>,
    /// From the release table.
    pub releases: Vec<(MachineId, SectionId)>,
    pub is_rigid: bool,
}

/// A point machine that a route commands and locks.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub machine: MachineId,
    pub position: Position,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Path,
    Overlap,
    Flank,
    /// The layout gives no reason for it, and the table does not mark it.
    Unexplained,
}

impl Route {
    /// The end at which its signal stands.
    pub fn start(&self, layout: &Layout) -> EndId {
        layout.signals[self.signal].at
    }

    pub fn sections(&self) -> impl Iterator<Item = SectionId> {
        self.path.iter().map(|passage| passage.section)
    }

    /// How the layout needs the machines to lie for its path.
    pub fn needs(&self, layout: &Layout) -> impl Iterator<Item = (MachineId, Position)> {
        self.path.iter().flat_map(|&passage| layout.needs(passage))
    }

    /// Its calls, with a machine that is listed both ways taken only the first way.
    pub fn locks(&self) -> impl Iterator<Item = &Call> {
        let is_first = |&(index, call): &(usize, &Call)| {
            self.calls[..index].iter().all(|earlier| earlier.machine != call.machine)
        };
        self.calls.iter().enumerate().filter(is_first).map(|(_, call)| call)
    }

    /// The index in `path` of the last section in which it runs over a machine's points.
    pub fn last_over(&self, layout: &Layout, machine: MachineId) -> Option<usize> {
        self.path.iter().rposition(|&passage| layout.needs(passage).any(|need| need.0 == machine))
    }

    pub fn shared_section(&self, other: &Self) -> Option<SectionId> {
        self.sections().find(|&section| other.sections().any(|theirs| theirs == section))
    }

    /// The layout lets trains run both routes at once: they share no start and no section, and
    /// need no machine both ways.
    pub fn can_run_with(&self, other: &Self, layout: &Layout) -> bool {
        let opposed = |(machine, position): (MachineId, Position)| {
            other.needs(layout).any(|theirs| theirs == (machine, position.other()))
        };
        self.start(layout) != other.start(layout)
            && self.shared_section(other).is_none()
            && !self.needs(layout).any(opposed)
    }

    /// The signals that it runs past, each with the index in `path` of the section before it.
    pub fn passed_signals(&self, layout: &Layout) -> impl Iterator<Item = (SignalId, usize)> {
        let is_at_sight = |signal: SignalId| layout.signals[signal].kind.is_at_sight();
        let passed = self.path.iter().take(self.path.len().saturating_sub(1)).enumerate();
        passed.filter_map(move |(index, &passage)| {
            let signals = layout.stop_signals(layout.exit(passage));
            let alike =
                signals.min_by_key(|&signal| is_at_sight(signal) != is_at_sight(self.signal));
            alike.map(|signal| (signal, index))
        })
    }
}

/// The routes of some rows, and what in those rows makes no sense on the layout.
#[derive(Default)]
pub struct Resolved {
    pub routes: IdVec<RouteId, Route>,
    pub faults: Vec<Diagnostic>,
    /// What a proof must leave out because of them, in words.
    pub omissions: Vec<String>,
    /// The rows that name something which does not exist.
    misnamed: BTreeSet<usize>,
}

impl Resolved {
    /// Takes out the routes whose rows name something unknown. With that name skipped, a misspelt
    /// condition would show as an accident. Without the route, the others have fewer runs, so an
    /// accident that is still found is a true one.
    pub fn leave_out_misnamed(&mut self) {
        let is_kept = |route: &Route| !self.misnamed.contains(&route.row);
        let kept: Vec<RouteId> = self.routes.ids().filter(|&n| is_kept(&self.routes[n])).collect();
        for route in self.routes.iter().filter(|route| !is_kept(route)) {
            self.omissions.push(format!("route {}, whose row holds an unknown name", route.name));
        }
        self.routes = kept.iter().map(|&route| self.routes[route].clone()).collect();
        for route in self.routes.iter_mut() {
            let renumbered = route.conflicts.iter().filter_map(|old| kept.binary_search(old).ok());
            route.conflicts = renumbered.map(RouteId::new).collect();
        }
    }
}

pub fn resolve(layout: &Layout, control: &[ControlRow], release: &[ReleaseRow]) -> Resolved {
    let mut resolver = Resolver { layout, row: None, found: Resolved::default() };
    let routes = control.iter().enumerate().filter_map(|(index, row)| resolver.route(index, row));
    let mut routes: IdVec<RouteId, Route> = routes.collect();
    let numbers: FxHashMap<&str, RouteId> =
        routes.entries().map(|(n, route)| (&*control[route.row].route.name, n)).collect();
    let number = |resolver: &mut Resolver, item: &Item| {
        let known = control.iter().map(|row| row.route.name.as_str());
        let found = numbers.get(item.name.as_str()).copied();
        // A row that was dropped has been reported already.
        if found.is_none() && !known.clone().any(|name| name == item.name) {
            resolver.unknown(item, "route", known);
        }
        found
    };
    for route in routes.iter_mut() {
        resolver.row = Some(route.row);
        let listed = control[route.row].conflicts.iter();
        route.conflicts = distinct(listed.filter_map(|item| number(&mut resolver, item)));
    }
    resolver.row = None;
    for row in release {
        let route = number(&mut resolver, &row.route);
        let release = resolver.machine(&row.point).zip(resolver.section(&row.track));
        if let Some((route, release)) = route.zip(release) {
            routes[route].releases.push(release);
        }
    }
    Resolved { routes, ..resolver.found }
}

struct Resolver<'a> {
    layout: &'a Layout,
    /// The row of the control table that is being resolved.
    row: Option<usize>,
    found: Resolved,
}

impl Resolver<'_> {
    fn route(&mut self, index: usize, row: &ControlRow) -> Option<Route> {
        let layout = self.layout;
        self.row = Some(index);
        let signal = self.signal(row)?;
        let start = layout.signals[signal].at;
        let points = row.points().filter_map(|(item, side)| Some((self.machine(item)?, side)));
        let points = distinct(points);
        let clear = distinct(row.clear.iter().filter_map(|item| self.section(item)));
        let hints = Hints { points: &points, tracks: &clear };
        let path = self.path(row, start, &hints);
        let end = path.last().map_or(start, |&last| layout.exit(last));
        let (overlap, overlap_machines) = path::overlap(layout, end, &hints);
        let call = |&(machine, position): &(MachineId, Position)| {
            let is_marked = |(item, _): (&Item, _)| {
                item.is_flank && layout.machine(&item.name) == Some(machine)
            };
            let purpose = if path.iter().flat_map(|&p| layout.needs(p)).any(|n| n.0 == machine) {
                Purpose::Path
            } else if overlap_machines.contains(&machine) {
                Purpose::Overlap
            } else if row.points().any(is_marked) {
                Purpose::Flank
            } else {
                Purpose::Unexplained
            };
            Call { machine, position, purpose }
        };
        let marked = row.clear.iter().filter(|item| item.is_flank);
        Some(Route {
            name: row.route.name.clone(),
            row: index,
            destination: row.destination.as_ref().map(|item| item.name.clone()),
            signal,
            calls: points.iter().map(call).collect(),
            flank_tracks: marked.filter_map(|item| layout.section(&item.name)).collect(),
            path,
            end,
            clear,
            overlap,
            conflicts: Vec::new(),
            releases: Vec::new(),
            is_rigid: row.is_rigid,
        })
    }

    fn signal(&mut self, row: &ControlRow) -> Option<SignalId> {
        let (layout, item) = (self.layout, &row.signal);
        match layout.signal(&item.name) {
            Some(signal) if layout.signals[signal].kind.stops_trains() => return Some(signal),
            Some(_) => {
                let message =
                    format!("`{}` is a distant signal, so no route begins there", item.name);
                self.found.faults.push(item.blame(Diagnostic::error(message)));
            }
            None => self.unknown(item, "signal", layout.signals.iter().map(|s| s.name.as_str())),
        }
        self.found.omissions.push(format!("route {}, which has no signal", row.route.name));
        None
    }

    fn path(&mut self, row: &ControlRow, start: EndId, hints: &Hints) -> Vec<Passage> {
        let layout = self.layout;
        if let Some(item) = &row.destination
            && let Some(goals) = self.goals(item)
        {
            let found =
                goals.into_iter().find_map(|goal| path::to_goal(layout, start, goal, hints));
            if let Some(path) = found {
                return path;
            }
            let (route, signal, destination) = (&row.route.name, &row.signal.name, &item.name);
            let message = format!(
                "route {route} is not a path: no track leads from {signal} to {destination}"
            );
            self.found.faults.push(item.blame(Diagnostic::error(message)));
            self.found
                .omissions
                .push(format!("the destination of route {route}, which is out of its reach"));
        }
        path::to_next_stop(layout, start, Vec::new(), hints)
    }

    /// What a destination may mean, the likeliest first. `None` leaves it to the row's points.
    fn goals(&mut self, item: &Item) -> Option<Vec<Goal>> {
        let layout = self.layout;
        let named = match layout.named(&item.name) {
            Some(Named::Signal(signal)) => Some(Goal::End(layout.signals[signal].at)),
            Some(Named::Section(section)) => Some(Goal::Section(section)),
            _ => None,
        };
        let labelled = layout.labels.get(&item.name).map(|&section| Goal::Section(section));
        let goals: Vec<Goal> = labelled.into_iter().chain(named).collect();
        let word = item.name.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
        if goals.is_empty() && word != "exit" && word != "buffer" {
            let signals = layout.signals.iter().map(|signal| signal.name.as_str());
            let sections = layout.sections.iter().map(|section| section.name.as_str());
            self.unknown(item, "destination", signals.chain(sections));
        }
        (!goals.is_empty()).then_some(goals)
    }

    fn machine(&mut self, item: &Item) -> Option<MachineId> {
        let layout = self.layout;
        layout.machine(&item.name).or_else(|| {
            let points = layout.points.iter().map(|point| point.name.as_str());
            self.unknown(item, "point", points.chain(layout.machines.iter().map(|m| &*m.name)));
            None
        })
    }

    fn section(&mut self, item: &Item) -> Option<SectionId> {
        let layout = self.layout;
        layout.section(&item.name).or_else(|| {
            self.unknown(item, "track", layout.sections.iter().map(|section| &*section.name));
            None
        })
    }

    fn unknown<'n>(&mut self, item: &Item, what: &str, known: impl IntoIterator<Item = &'n str>) {
        self.found.faults.push(match &item.span {
            Some(span) => Name { text: item.name.clone(), span: span.clone(), is_marked: false }
                .unknown(what, known),
            None => Diagnostic::error(format!("unknown {what} `{}`", item.name)),
        });
        self.found.misnamed.extend(self.row);
        let omission = format!("the unknown {what} {}", item.name);
        if !self.found.omissions.contains(&omission) {
            self.found.omissions.push(omission);
        }
    }
}
