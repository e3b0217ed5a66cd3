//! What the runs have shown of each move's reaction.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::simulator::Simulator;
use crate::induction::states::Sparse;
use crate::kernel::induction::Frame;
use crate::kernel::model::StepId;

/// A state, and which of a move's choices is taken from it. The reaction to that ends.
#[derive(Clone)]
pub struct Witness {
    pub state: Sparse,
    pub choice: usize,
}

/// Where a step stands among [`Frame::moves`].
#[derive(Clone, Copy, Default)]
struct Membership {
    of: usize,
    choice: usize,
}

pub struct Witnesses {
    /// For each step.
    memberships: Vec<Membership>,
    pub of_move: Vec<Vec<Witness>>,
    /// Hashes of a step with two firings in a row.
    seen: FxHashSet<u64>,
    /// The slots that each witness changed, and for each slot the lists that it is in.
    changes: Vec<Vec<usize>>,
    changes_of: Vec<Vec<usize>>,
}

impl Witnesses {
    pub fn new(frame: &Frame, steps: usize) -> Self {
        let mut memberships = vec![Membership::default(); steps];
        for (of, own) in frame.moves.iter().enumerate() {
            for (choice, &(step, _)) in own.choices.iter().enumerate() {
                memberships[step as usize] = Membership { of, choice };
            }
        }
        Self {
            memberships,
            of_move: vec![Vec::new(); frame.moves.len()],
            seen: FxHashSet::default(),
            changes: Vec::new(),
            changes_of: vec![Vec::new(); frame.values.len()],
        }
    }

    /// Keeps the step that was just taken, if it shows something new.
    pub fn note(&mut self, step: StepId, simulator: &Simulator) {
        let Membership { of, choice } = self.memberships[step as usize];
        let (mut last, mut is_new) = (None, self.seen.insert(u64::from(step)));
        for &id in &simulator.fired {
            is_new |= self.seen.insert(FxBuildHasher.hash_one((of, last.replace(id), id)));
        }
        if is_new {
            self.of_move[of].push(Witness { state: simulator.sparse_before(), choice });
            simulator
                .left
                .iter()
                .for_each(|atom| self.changes_of[atom.slot].push(self.changes.len()));
            self.changes.push(simulator.left.iter().map(|atom| atom.slot).collect());
        }
    }

    /// How much is known of a slot's companions.
    pub fn changes_seen(&self, slot: usize) -> usize {
        self.changes_of[slot].len()
    }

    /// The slots that have changed in one step with this one, rising.
    pub fn companions(&self, slot: usize) -> Vec<usize> {
        let all = self.changes_of[slot].iter().flat_map(|&index| &self.changes[index]);
        let mut slots: Vec<usize> = all.copied().collect::<FxHashSet<_>>().into_iter().collect();
        slots.sort_unstable();
        slots
    }
}
