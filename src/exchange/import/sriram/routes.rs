//! The tracks and points of each route, by the kind of its signal (the report's 6.5.1 and 6.5.2).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexMap;

use super::read::Yard;
use crate::kernel::source::{Diagnostic, Result, Span};
use crate::railway::layout::{Position, SignalKind};

pub(super) struct Route {
    pub name: String,
    pub signal: usize,
    pub label: usize,
    pub kind: SignalKind,
    pub direction: usize,
    /// From the track after the signal to the label's track.
    pub path: Vec<usize>,
    /// The tracks that the route covers: for a home signal more than the path, for some one less.
    pub tracks: Vec<usize>,
    /// Each point's position, and whether it lies beyond the path.
    pub points: IndexMap<usize, (Position, bool)>,
}

impl Yard {
    /// The points that a train meets between a track and the next, with the positions it needs.
    pub fn settings(
        &self,
        from: usize,
        to: usize,
        direction: usize,
    ) -> impl Iterator<Item = (usize, Position)> {
        let forks = [
            (self.tracks[from].forks[direction], to),
            (self.tracks[to].forks[1 - direction], from),
        ];
        forks.into_iter().filter_map(|(fork, other)| {
            fork.map(|f| {
                (f.point, if f.reverse == other { Position::Reverse } else { Position::Normal })
            })
        })
    }

    pub fn routes(&self) -> Result<Vec<Route>> {
        self.requests
            .iter()
            .map(|(signal, label, span)| self.route(*signal, *label, span))
            .collect()
    }

    fn route(&self, signal: usize, label: usize, span: &Span) -> Result<Route> {
        let (from, to) = (&self.signals[signal], &self.labels[label]);
        let name = format!("{}-{}", self.signals.keys()[signal], span.text());
        let (kind, direction) = (from.kind, from.direction);
        let Some(path) = self.straightest(from.track, direction, |track| track == to.track) else {
            let fault = format!(
                "route {name} has no path: {} does not lie ahead of the signal",
                self.name(to.track)
            );
            return Err(Diagnostic::error(fault).at(span).also(&from.span, "the signal").into());
        };
        let mut run = path.clone();
        let covered = match kind {
            SignalKind::Home => {
                let onward = |track| to.is_platform || self.is_labelled(track);
                let next = || self.straightest(to.track, direction, |_| true);
                run.extend(
                    self.straightest(to.track, direction, onward).or_else(next).unwrap_or_default(),
                );
                run.len()
            }
            SignalKind::AdvancedStarter | SignalKind::Shunt => path.len() - 1,
            _ => path.len(),
        };
        let mut points = IndexMap::new();
        let befores = std::iter::once(&from.track).chain(&run);
        for (at, (&before, &track)) in befores.zip(&run).enumerate() {
            for (point, position) in self.settings(before, track, direction) {
                if points.entry(point).or_insert((position, at >= path.len())).0 != position {
                    let fault =
                        format!("route {name} needs point {} both ways", self.points.keys()[point]);
                    return Err(Diagnostic::error(fault).at(span).into());
                }
            }
        }
        // A point in the last track, which the route does not go on over, lies normal.
        if let Some(fork) = self.tracks[run[run.len() - 1]].forks[direction]
            && covered == run.len()
        {
            points.entry(fork.point).or_insert((Position::Normal, run.len() > path.len()));
        }
        run.truncate(covered);
        Ok(Route { name, signal, label, kind, direction, path, tracks: run, points })
    }

    /// The tracks after `start`, up to a goal, by the way with the fewest points reversed.
    fn straightest(
        &self,
        start: usize,
        direction: usize,
        is_goal: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let mut came_from = vec![None; self.tracks.len()];
        let mut open = BinaryHeap::from([Reverse((0, 0, start, start))]);
        while let Some(Reverse((reversals, length, track, before))) = open.pop() {
            if came_from[track].is_some() {
                continue;
            }
            came_from[track] = Some(before);
            if track != start && is_goal(track) {
                let back = std::iter::successors(Some(track), |&track| came_from[track]);
                let mut path: Vec<usize> = back.take(length).collect();
                path.reverse();
                return Some(path);
            }
            for &next in &self.tracks[track].next[direction] {
                let turns =
                    self.settings(track, next, direction).any(|(_, p)| p == Position::Reverse);
                open.push(Reverse((reversals + usize::from(turns), length + 1, next, track)));
            }
        }
        None
    }
}
