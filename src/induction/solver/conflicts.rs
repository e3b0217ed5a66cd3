//! Learning a clause from a conflict, and tracing a conclusion back to the beliefs that it rests on.

use super::layer::{Tier, UNMARKED};
use super::{Belief, ClauseId, Solver};
use crate::kernel::induction::Literal;

/// The level at which only the switch has been assumed.
const OF_THE_STEP: u32 = 1;

impl Solver {
    fn literals(&self, clause: ClauseId) -> &[Literal] {
        self.layers[clause.tier as usize].literals(clause.start)
    }

    fn note_beliefs(&self, clause: ClauseId, beliefs: &mut Vec<Belief>) {
        match (clause.tier, self.layers[clause.tier as usize].mark(clause.start)) {
            (_, UNMARKED) => {}
            (Tier::Belief, belief) => beliefs.push(belief),
            (_, learnt) => beliefs.extend(&self.grounds[learnt as usize]),
        }
    }

    /// Adds to `beliefs` those that gave the variables `open` their values.
    pub(super) fn beliefs_behind(
        &mut self,
        mut open: Vec<usize>,
        mut beliefs: Vec<Belief>,
    ) -> Vec<Belief> {
        self.walks += 1;
        while let Some(node) = open.pop() {
            let variable = &mut self.variables[node];
            if std::mem::replace(&mut variable.last_walk, self.walks) != self.walks
                && let Some(reason) = variable.reason
            {
                self.note_beliefs(reason, &mut beliefs);
                open.extend(self.literals(reason).iter().map(|literal| literal.node()));
            }
        }
        beliefs.sort_unstable();
        beliefs.dedup();
        beliefs
    }

    /// Learns the clause of the first unique implication point, and goes back to where it applies.
    pub(super) fn learn(&mut self, conflict: ClauseId) {
        self.conflicts += 1;
        self.walks += 1;
        let (level, mut reason, mut at) = (self.levels.len() as u32, conflict, self.trail.len());
        let (mut clause, mut fixed, mut beliefs, mut open) = (vec![], vec![], vec![], 0);
        loop {
            self.note_beliefs(reason, &mut beliefs);
            for &literal in self.layers[reason.tier as usize].literals(reason.start) {
                let variable = &mut self.variables[literal.node()];
                if std::mem::replace(&mut variable.last_walk, self.walks) == self.walks {
                    continue;
                }
                variable.last_conflict = self.conflicts;
                match variable.level {
                    ..=OF_THE_STEP => fixed.push(literal.node()),
                    earlier if earlier < level => clause.push(literal),
                    _ => open += 1,
                }
            }
            if open == 0 {
                break;
            }
            at -= 1;
            while self.variables[self.trail[at].node()].last_walk != self.walks {
                at -= 1;
            }
            open -= 1;
            match self.variables[self.trail[at].node()].reason {
                Some(earlier) if open > 0 => reason = earlier,
                _ => {
                    clause.push(!self.trail[at]);
                    break;
                }
            }
        }
        clause.retain(|&literal| !self.is_implied(literal, level, &mut fixed, &mut beliefs));
        clause.sort_by_key(|literal| std::cmp::Reverse(self.variables[literal.node()].level));
        self.log.iter_mut().for_each(|log| log.push(clause.clone()));
        clause.push(!self.switch);
        let beliefs = self.beliefs_behind(fixed, beliefs);
        self.grounds.push(beliefs.into());
        self.backtrack(clause.get(1).map_or(0, |next| self.variables[next.node()].level as usize));
        let mark = self.grounds.len() as u32 - 1;
        let start = self.layers[Tier::Step as usize].push(&clause, mark, None);
        self.assign(clause[0], Some(ClauseId { tier: Tier::Step, start }));
    }

    /// Whether the other literals of the clause in the making account for this one.
    fn is_implied(
        &self,
        literal: Literal,
        level: u32,
        fixed: &mut Vec<usize>,
        beliefs: &mut Vec<Belief>,
    ) -> bool {
        let variable = &self.variables[literal.node()];
        let Some(reason) = variable.reason else { return false };
        let is_fixed = |node: &usize| self.variables[*node].level <= OF_THE_STEP;
        let nodes = || self.literals(reason).iter().map(|literal| literal.node());
        let is_implied = variable.level < level
            && nodes().all(|node| is_fixed(&node) || self.variables[node].last_walk == self.walks);
        if is_implied {
            fixed.extend(nodes().filter(is_fixed));
            self.note_beliefs(reason, beliefs);
        }
        is_implied
    }
}
