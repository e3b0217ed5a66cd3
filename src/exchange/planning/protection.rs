//! What a route needs beyond its own path: an overlap, and points that guard its flanks.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::paths::{Passage, Path, onward};
use super::table::Role;
use crate::railway::ids::{MachineId, SectionId};
use crate::railway::layout::Layout;
use crate::railway::layout::{EndId, Position};

#[derive(Default)]
pub(super) struct Needs {
    /// The section past the last signal, which a train that overruns it enters.
    pub overlap: Option<SectionId>,
    /// The route or its waiting train needs a point of the overlap the other way, as in a
    /// reversing loop.
    pub overlap_clashes: bool,
    /// The overlap would be the track on which the route's own train waits, as on a short ring.
    pub overlap_is_berth: bool,
    /// By machine, in the order in which a train meets them, and then the flank points.
    pub points: IndexMap<MachineId, (Position, Role)>,
    /// How points may lie under a train that waits at the signal. Nothing can move those.
    under_train: Vec<(MachineId, Position)>,
}

impl Needs {
    pub fn of(layout: &Layout, path: &Path) -> Self {
        let start = layout.signals[path.signal].at;
        let ways = layout.sections[start.section].ways.iter().filter(|way| way.to == start.end);
        let lies = ways.flat_map(|way| &way.lies);
        let under_train =
            lies.map(|lie| (layout.points[lie.point].machine, lie.position)).collect();
        let mut needs = Self { under_train, ..Self::default() };
        path.passages.iter().for_each(|passage| needs.lock(layout, passage, Role::Route));
        let is_at_sight = layout.signals[path.signal].kind.is_at_sight();
        let beyond = path.end_signal.and_then(|_| onward(layout, path.last_end(layout)));
        if let Some(beyond) = beyond
            && !is_at_sight
        {
            let clashes =
                |passage: &Passage| passage.settings(layout).filter(|&s| !needs.allows(s)).count();
            let choices = Passage::all_from(layout, beyond);
            let best = choices.min_by_key(|passage| (clashes(passage), passage.reversals()));
            needs.overlap_clashes = best.as_ref().is_some_and(|passage| clashes(passage) > 0);
            best.iter().for_each(|passage| needs.lock(layout, passage, Role::Overlap));
            needs.overlap_is_berth = beyond.section == start.section;
            let is_own = needs.overlap_is_berth || path.sections().any(|s| s == beyond.section);
            needs.overlap = (!is_own).then_some(beyond.section);
        }
        needs.guard_flanks(layout, path);
        needs
    }

    fn allows(&self, (machine, position): (MachineId, Position)) -> bool {
        match self.points.get(&machine) {
            Some(&(needed, _)) => needed == position,
            None => !self.under_train.contains(&(machine, position.other())),
        }
    }

    fn lock(&mut self, layout: &Layout, passage: &Passage, role: Role) {
        for (machine, position) in passage.settings(layout) {
            if role == Role::Route || self.allows((machine, position)) {
                self.points.entry(machine).or_insert((position, role));
            }
        }
    }

    /// Walks out along each track that joins the path, to a signal that faces it or a point that
    /// can turn a train away from it.
    fn guard_flanks(&mut self, layout: &Layout, path: &Path) {
        let own: FxHashSet<SectionId> = path.sections().chain(self.overlap).collect();
        let mut open: Vec<EndId> = Vec::new();
        for Passage { enters, leaves, .. } in path.passages.iter().rev() {
            let ends =
                (0..layout.sections[enters.section].ends.len()).map(|end| EndId { end, ..*enters });
            open.extend(ends.filter(|end| end != enters && end != leaves));
        }
        let mut seen = FxHashSet::default();
        while let Some(end) = open.pop() {
            let Some(next) = onward(layout, end) else { continue };
            if own.contains(&next.section)
                || !seen.insert(next)
                || layout.stop_signals(next).next().is_some()
            {
                continue;
            }
            let ways = layout.sections[next.section].ways.iter().filter(|way| way.to == next.end);
            let last_points = ways.clone().next().into_iter().flat_map(|way| way.lies.iter().rev());
            let guard = last_points
                .filter(|lie| lie.is_facing && ways.clone().all(|way| way.lies.contains(lie)))
                .map(|lie| (layout.points[lie.point].machine, lie.position.other()))
                .find(|&setting| self.allows(setting));
            match guard {
                Some((machine, position)) => {
                    self.points.entry(machine).or_insert((position, Role::Flank));
                }
                None => open.extend(ways.map(|way| EndId { end: way.from, ..next })),
            }
        }
    }
}
