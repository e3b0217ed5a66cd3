//! The points and tracks that listed routes state, in place of those that the layout asks for.
//! Nothing that a route states is put right: that is for `check` and `prove` to find.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Listed;
use crate::exchange::import::GENERATED;
use crate::exchange::import::network::Places;
use crate::exchange::import::notes::Notes;
use crate::exchange::planning::Path;
use crate::railway::ids::{MachineId, SectionId};
use crate::railway::intent::tables::Tables;
use crate::railway::intent::tables::{ControlRow, Item};
use crate::railway::layout::Layout;
use crate::railway::layout::Position;

const SUPPLIED: &str = "Conditions that the file does not state are worked out from the track, so \
                        a proof says nothing of them in the real interlocking";

pub(super) struct Conditions<'a> {
    layout: &'a Layout,
    places: &'a Places,
    /// What the file says of the first of the `traced` routes. The others are ours.
    listed: &'a [&'a Listed],
    traced: &'a [(String, Path)],
    /// The sections that lie in a track circuit of the file.
    detected: FxHashSet<&'a str>,
}

impl<'a> Conditions<'a> {
    pub fn new(
        layout: &'a Layout,
        places: &'a Places,
        listed: &'a [&'a Listed],
        traced: &'a [(String, Path)],
    ) -> Self {
        let detected = places.circuits.values().flatten().map(String::as_str).collect();
        Self { layout, places, listed, traced, detected }
    }

    fn routes(&self) -> impl Iterator<Item = (&'a Listed, &'a Path)> {
        self.listed.iter().copied().zip(self.traced.iter().map(|(_, path)| path))
    }

    fn section_name(&self, section: SectionId) -> &'a str {
        &self.layout.sections[section].name
    }

    /// For railML 3: the generated rows, less the tracks of its path that a route does not list.
    pub fn with_listed_tracks(&self, mut tables: Tables, notes: &mut Notes) -> Tables {
        notes.assume(GENERATED, "each route's overlap, points and conflicts, and unlisted tracks");
        for ((listed, path), row) in self.routes().zip(&mut tables.control) {
            if let Some(stated) = self.stated_tracks(listed, path, &row.route.name, notes) {
                let left_off = self.left_off(&stated, path, &row.route.name, notes);
                row.clear.retain(|item| !left_off.contains(&item.name.as_str()));
            }
        }
        tables
    }

    /// For railML 2: each listed route's own points, tracks and overlap.
    pub fn as_listed(&self, mut tables: Tables, notes: &mut Notes) -> Tables {
        notes.assume(SUPPLIED, "the conflicts");
        notes.assume(SUPPLIED, "release section by section");
        // A tool writes the facing points of its routes, or all, or none. Only where it writes
        // points of a kind is a missing one a fault of the table.
        let states = |is_facing: bool| {
            self.routes().any(|(listed, path)| {
                let mut lies = path.lies().filter(|lie| lie.is_facing == is_facing);
                lies.any(|lie| self.names_point(listed, &self.layout.points[lie.point].name))
            })
        };
        let (states_trailing, states_facing) = (states(false), states(false) || states(true));
        for ((listed, path), row) in self.routes().zip(&mut tables.control) {
            self.set_points(listed, path, [states_trailing, states_facing], row, notes);
            self.set_tracks(listed, path, row, notes);
        }
        self.set_conflicts(&mut tables.control);
        Tables { release: Vec::new(), ..tables }
    }

    fn names_point(&self, listed: &Listed, point: &str) -> bool {
        listed.settings.iter().any(|setting| setting.point == point)
    }

    /// `is_stated` tells whether the file lists trailing points, and facing ones.
    fn set_points(
        &self,
        listed: &Listed,
        path: &Path,
        is_stated: [bool; 2],
        row: &mut ControlRow,
        notes: &mut Notes,
    ) {
        let route = &row.route.name;
        let mut calls = IndexSet::new();
        for lie in path.lies() {
            let point = self.layout.points[lie.point].name.as_str();
            if self.names_point(listed, point) {
                continue;
            }
            if is_stated[usize::from(lie.is_facing)] && !listed.unclear.iter().any(|p| p == point) {
                let why = "Listed routes that do not lock a point on their path";
                notes.differ(why, format!("{point} in {route}"));
            } else {
                notes.assume(SUPPLIED, format!("point {point} of {route}"));
                calls.insert((point, lie.position, false));
            }
        }
        for point in listed.unclear.iter().filter(|p| calls.iter().all(|call| call.0 != *p)) {
            let why = "Points off a route's path whose listed position names none of their legs";
            notes.leave_out(why, format!("{point} in {route}"));
        }
        let stated = listed.settings.iter().map(|s| (s.point.as_str(), s.position, s.is_flank));
        let calls: IndexSet<_> = stated.chain(calls).collect();
        [row.normal, row.reverse] = [Position::Normal, Position::Reverse].map(|wanted| {
            let calls = calls.iter().filter(|call| call.1 == wanted);
            calls.map(|&(point, _, is_flank)| Item { is_flank, ..Item::new(point) }).collect()
        });
    }

    fn set_tracks(&self, listed: &Listed, path: &Path, row: &mut ControlRow, notes: &mut Notes) {
        let route = &row.route.name;
        let is_on_path = |name: &str| path.sections().any(|s| self.section_name(s) == name);
        // The generated row leaves out the last track of a route at sight.
        row.clear.retain(|item| is_on_path(&item.name));
        let stated = self.stated_tracks(listed, path, route, notes);
        match &stated {
            Some(stated) => {
                let left_off = self.left_off(stated, path, route, notes);
                row.clear.retain(|item| !left_off.contains(&item.name.as_str()));
            }
            None => notes.assume(SUPPLIED, format!("the tracks of {route}")),
        }
        let overlap = listed.overlap_end.as_ref().map(|end| self.overlap(listed, path, end));
        if let Some(None) = overlap {
            notes.leave_out("Overlaps whose end does not lie beyond their route", route);
        }
        let overlap =
            overlap.flatten().into_iter().flatten().map(|s| (self.section_name(s), false));
        for (name, is_flank) in overlap.chain(stated.into_iter().flatten()) {
            if row.clear.iter().all(|item| item.name != name) {
                row.clear.push(Item { is_flank, ..Item::new(name) });
            }
        }
        let has_overlap = row.clear.iter().any(|item| !item.is_flank && !is_on_path(&item.name));
        if !has_overlap && self.layout.inner_across(path.last_end(self.layout)).is_some() {
            notes.assume("No overlap where a listed route states none", route);
        }
    }

    /// The sections of the circuits that a route lists, each with whether it guards a flank. `None`
    /// if it lists none, or one that the layout lacks.
    fn stated_tracks(
        &self,
        listed: &Listed,
        path: &Path,
        route: &str,
        notes: &mut Notes,
    ) -> Option<Vec<(&'a str, bool)>> {
        let mut stated = Vec::new();
        for track in &listed.tracks {
            let Some(sections) = self.places.circuits.get(&track.id) else {
                let why = "Listed routes that name a section which the layout lacks; their tracks \
                           are worked out from the track";
                notes.differ(why, route);
                return None;
            };
            let sections = sections.iter().filter_map(|name| self.layout.section(name));
            let mut own: Vec<_> =
                sections.filter(|&s| !self.layout.sections[s].is_outside).collect();
            // An assumed joint may have left part of the circuit behind the route's own signal.
            if own.iter().any(|&section| path.sections().any(|on| on == section)) {
                own.retain(|&section| path.sections().any(|on| on == section));
            }
            stated.extend(
                own.into_iter().map(|section| (self.section_name(section), track.is_flank)),
            );
        }
        (!listed.tracks.is_empty()).then_some(stated)
    }

    /// The sections of a path that the file could have listed for it, and does not.
    fn left_off(
        &self,
        stated: &[(&str, bool)],
        path: &Path,
        route: &str,
        notes: &mut Notes,
    ) -> Vec<&'a str> {
        let unlisted = path.sections().map(|section| self.section_name(section));
        let (left_off, undetected): (Vec<_>, Vec<_>) = unlisted
            .filter(|name| stated.iter().all(|track| track.0 != *name))
            .partition(|name| self.detected.contains(name));
        for name in &left_off {
            let why = "Listed routes that do not prove a section of their path clear";
            notes.differ(why, format!("{name} in {route}"));
        }
        undetected
            .iter()
            .for_each(|name| notes.assume(SUPPLIED, format!("track {name} of {route}")));
        left_off
    }

    /// The sections from a route's end up to a landmark, by the points that the route lists.
    fn overlap(&self, listed: &Listed, path: &Path, landmark: &str) -> Option<Vec<SectionId>> {
        let layout = self.layout;
        let goal = self.places.at(landmark)?;
        let is_goal =
            |section: SectionId| goal.iter().any(|name| name == self.section_name(section));
        let is_barred = |(machine, position): (MachineId, Position)| {
            let mut settings = listed.settings.iter();
            settings.any(|s| layout.machine(&s.point) == Some(machine) && s.position != position)
        };
        let mut open = VecDeque::from([(path.last_end(layout), Vec::new())]);
        let mut seen = FxHashSet::default();
        while let Some((end, sections)) = open.pop_front() {
            let beyond = layout.across(end).map(|next| next.section);
            let is_reached = match goal.len() {
                1 => is_goal(end.section) || layout.leads_out(end) && beyond.is_some_and(is_goal),
                _ => is_goal(end.section) && beyond.is_some_and(is_goal),
            };
            if is_reached {
                return Some(sections);
            }
            for passage in layout.passages_after(end) {
                if !layout.needs(passage).any(is_barred) && seen.insert(passage) {
                    open.push_back((
                        layout.exit(passage),
                        [&sections[..], &[passage.section]].concat(),
                    ));
                }
            }
        }
        None
    }

    /// Conflicts as the rows need them, since those generated rest on another overlap.
    fn set_conflicts(&self, rows: &mut [ControlRow]) {
        let layout = self.layout;
        let claims = rows.iter().zip(self.traced).map(|(row, (_, path))| {
            let tracks = row.clear.iter().filter(|item| !item.is_flank);
            let tracks = tracks.filter_map(|item| layout.section(&item.name));
            let points =
                row.points().map(|(item, position)| (layout.machine(&item.name), position));
            Claim {
                path,
                overlap: tracks.filter(|&track| path.sections().all(|on| on != track)).collect(),
                points: points.collect(),
            }
        });
        let claims: Vec<Claim> = claims.collect();
        for (index, (row, claim)) in rows.iter_mut().zip(&claims).enumerate() {
            let others =
                claims.iter().zip(self.traced).enumerate().filter(|other| other.0 != index);
            row.conflicts = others
                .filter(|(_, (other, _))| claim.bars(other, layout) || other.bars(claim, layout))
                .map(|(_, (_, (name, _)))| Item::new(name))
                .collect();
        }
    }
}

/// What a route holds while it is set.
struct Claim<'a> {
    path: &'a Path,
    overlap: Vec<SectionId>,
    points: Vec<(Option<MachineId>, Position)>,
}

impl Claim<'_> {
    fn bars(&self, other: &Self, layout: &Layout) -> bool {
        let start = |claim: &Self| layout.signals[claim.path.signal].at;
        let runs_over = |section: SectionId| other.path.sections().any(|theirs| theirs == section);
        // The route that leads on from the last signal takes the overlap over.
        let leads_on = |one: &Self, next: &Self| start(next) == one.path.last_end(layout);
        let is_chained = leads_on(self, other) || leads_on(other, self);
        // A route that ends on points is held until its train goes on, which a conflict would bar.
        let ends_on_points = |claim: &Self| {
            claim.path.sections().next_back().is_some_and(|s| !layout.sections[s].points.is_empty())
        };
        let would_jam = leads_on(self, other) && ends_on_points(self)
            || leads_on(other, self) && ends_on_points(other);
        start(self) == start(other)
            || self.path.sections().any(runs_over)
            || !leads_on(self, other) && self.overlap.iter().any(|&section| runs_over(section))
            || !is_chained && self.overlap.iter().any(|section| other.overlap.contains(section))
            || !would_jam
                && self
                    .points
                    .iter()
                    .any(|&(point, lie)| other.points.contains(&(point, lie.other())))
    }
}
