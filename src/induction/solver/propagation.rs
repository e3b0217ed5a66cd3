//! Unit propagation, and finding a clause that the defaults would break.

use super::layer::{Layer, TIERS, Tier, Watch};
use super::{ClauseId, Solver};
use crate::kernel::induction::Literal;

impl Solver {
    /// Gives a clause that is broken, if it comes to one.
    pub(super) fn propagate(&mut self) -> Option<ClauseId> {
        while let Some(tier) =
            TIERS.into_iter().find(|&tier| self.propagated[tier as usize] < self.trail.len())
        {
            let lost = !self.trail[self.propagated[tier as usize]];
            self.propagated[tier as usize] += 1;
            if self.layers[tier as usize].watches[lost.0 as usize].is_empty() {
                continue;
            }
            let mut watches =
                std::mem::take(&mut self.layers[tier as usize].watches[lost.0 as usize]);
            let mut conflict = None;
            watches.retain_mut(|watch| {
                self.holds(watch.blocker)
                    || conflict.is_some()
                    || self.visit(tier, watch, lost, &mut conflict)
            });
            self.layers[tier as usize].watches[lost.0 as usize] = watches;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// A clause has `lost` a watched literal. Returns whether it goes on watching that one.
    #[inline(always)]
    fn visit(
        &mut self,
        tier: Tier,
        watch: &mut Watch,
        lost: Literal,
        conflict: &mut Option<ClauseId>,
    ) -> bool {
        if !watch.is_pair {
            let (layer, is_true) = (&mut self.layers[tier as usize], &self.is_true);
            let literals = layer.literals_mut(watch.start);
            if literals[0] == lost {
                literals.swap(0, 1);
            }
            watch.blocker = literals[0];
            if is_true[watch.blocker.0 as usize] {
                return true;
            }
            if let Some(open) = literals[2..].iter().position(|&each| !is_true[(!each).0 as usize])
            {
                literals.swap(1, open + 2);
                let watched = literals[1];
                layer.watches[watched.0 as usize].push(*watch);
                return false;
            }
        }
        let clause = Some(ClauseId { tier, start: watch.start });
        if self.holds(!watch.blocker) {
            *conflict = clause;
        } else if !self.can_wait(tier, watch.blocker) {
            self.assign(watch.blocker, clause);
        }
        true
    }

    /// A literal that is true by default need not be assigned, unless the step's gates read it. If its
    /// negation ever is, the clause that implied it is seen to be broken.
    #[inline(always)]
    fn can_wait(&self, tier: Tier, literal: Literal) -> bool {
        tier != Tier::Step
            && !self.levels.is_empty()
            && self.is_usual(literal)
            && self.variables[literal.node()].last_read != self.steps
    }

    /// A literal that would satisfy a clause which is broken if all that is open has its default.
    /// Propagation has seen to the pairs.
    pub(super) fn mend(&mut self, tier: Tier) -> Option<Literal> {
        while let Some(&assigned) = self.trail.get(self.examined[tier as usize]) {
            let (lost, mut at) = ((!assigned).0 as usize, 0);
            while let Some(&start) = self.layers[tier as usize].leaning[lost].get(at) {
                let literals = self.layers[tier as usize].literals(start);
                match literals.iter().copied().find(|&literal| self.value(literal)) {
                    Some(other) if self.is_usual(other) => {
                        let Layer { leaning, .. } = &mut self.layers[tier as usize];
                        leaning[lost].swap_remove(at);
                        leaning[other.0 as usize].push(start);
                    }
                    Some(_) => at += 1,
                    None => {
                        let open = literals.iter().copied().filter(|&each| !self.holds(!each));
                        return open.max_by_key(|each| self.variables[each.node()].last_conflict);
                    }
                }
            }
            self.examined[tier as usize] += 1;
        }
        None
    }
}
