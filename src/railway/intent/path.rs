//! The path through the layout that a row of a table means.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::railway::ids::{MachineId, SectionId};
use crate::railway::layout::{EndId, Layout, Passage, Position};

/// Where a route ends.
#[derive(Clone, Copy)]
pub enum Goal {
    /// At this end of a section, where a signal stands.
    End(EndId),
    Section(SectionId),
}

/// What a row says of its path. Where the layout offers several, the most alike is taken.
pub struct Hints<'a> {
    pub points: &'a [(MachineId, Position)],
    pub tracks: &'a [SectionId],
}

impl Hints<'_> {
    fn cost(&self, layout: &Layout, passage: Passage) -> u64 {
        let point_cost = |(machine, position): (MachineId, Position)| {
            if self.points.contains(&(machine, position)) {
                0
            } else if self.points.contains(&(machine, position.other())) {
                2_000
            } else {
                // A point that nothing calls lies normal.
                1_000 + u64::from(position == Position::Reverse)
            }
        };
        let track_cost = if self.tracks.contains(&passage.section) { 1 } else { 1_000 };
        layout.needs(passage).map(point_cost).sum::<u64>() + track_cost
    }
}

/// The passages from the signal at `start` to the goal, and on to where a train must next stop.
pub fn to_goal(layout: &Layout, start: EndId, goal: Goal, hints: &Hints) -> Option<Vec<Passage>> {
    let leads_to_goal = |end: EndId| match goal {
        Goal::Section(section) if layout.sections[section].is_outside => {
            layout.across(end).is_some_and(|next| next.section == section)
        }
        Goal::Section(section) => end.section == section,
        Goal::End(goal) => end == goal,
    };
    if layout.leads_out(start) {
        return leads_to_goal(start).then(Vec::new);
    }
    let onward = |end, cost, before| {
        let step = move |next| Reverse((cost + hints.cost(layout, next), next, before));
        layout.passages_after(end).map(step)
    };
    let mut came_from: FxHashMap<Passage, Option<Passage>> = FxHashMap::default();
    let mut open: BinaryHeap<_> = onward(start, 0, None).collect();
    while let Some(Reverse((cost, passage, before))) = open.pop() {
        if came_from.contains_key(&passage) {
            continue;
        }
        came_from.insert(passage, before);
        if leads_to_goal(layout.exit(passage)) {
            let mut path: Vec<_> = std::iter::successors(Some(passage), |p| came_from[p]).collect();
            path.reverse();
            return Some(to_next_stop(layout, start, path, hints));
        }
        if layout.exit(passage) != start {
            open.extend(onward(layout.exit(passage), cost, Some(passage)));
        }
    }
    None
}

/// Carries a path that begins at `start` on to the next stop, by the row's points.
pub fn to_next_stop(
    layout: &Layout,
    start: EndId,
    mut path: Vec<Passage>,
    hints: &Hints,
) -> Vec<Passage> {
    let mut seen: FxHashSet<Passage> = path.iter().copied().collect();
    loop {
        let end = path.last().map_or(start, |&last| layout.exit(last));
        let next = layout.passages_after(end).min_by_key(|&next| hints.cost(layout, next));
        match next {
            Some(next) if (path.is_empty() || !layout.is_stop(end)) && seen.insert(next) => {
                path.push(next);
            }
            _ => return path,
        }
    }
}

/// The tracks of the row that run on from `end` without a gap, and the machines that lie in them
/// or in the next section.
pub fn overlap(layout: &Layout, end: EndId, hints: &Hints) -> (Vec<SectionId>, Vec<MachineId>) {
    let (mut tracks, mut machines) = (Vec::new(), Vec::new());
    let mut open = vec![end];
    while let Some(end) = open.pop() {
        let Some(EndId { section, .. }) = layout.across(end) else { continue };
        machines.extend(layout.sections[section].points.iter().map(|&p| layout.points[p].machine));
        if hints.tracks.contains(&section) && !tracks.contains(&section) {
            tracks.push(section);
            open.extend(layout.passages_after(end).map(|passage| layout.exit(passage)));
        }
    }
    (tracks, machines)
}
