//! What a step must show in order to keep the invariants. Literals that were not all true can become
//! so only if one of them comes about.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::step::Goal;
use super::{Duty, Invariant, Literal, StepCircuit};

/// For each node of the frame that a step may change, what it is afterwards.
#[derive(Default)]
pub struct Changes(FxHashMap<usize, Literal>);

impl Changes {
    /// What a literal of the frame is after the step.
    pub fn later(&self, literal: Literal) -> Literal {
        self.0.get(&literal.node()).map_or(literal, |new| new.signed(!literal.is_negated()))
    }
}

impl StepCircuit<'_> {
    pub fn changes(&mut self) -> Changes {
        let (frame, mut changes) = (self.frame, Changes::default());
        for (&slot, values) in &self.state.slots {
            for (old, &new) in frame.values[slot].iter().zip(values).filter(|(old, new)| old != new)
            {
                changes.0.insert(old.node(), new.signed(!old.is_negated()));
            }
        }
        let mut due: BTreeSet<usize> =
            changes.0.keys().flat_map(|&node| &frame.users[node].gates).copied().collect();
        while let Some(node) = due.pop_first() {
            let new =
                self.gates.all(frame.gates.parts(node).iter().map(|&part| changes.later(part)));
            changes.0.insert(node, new);
            due.extend(&frame.users[node].gates);
        }
        changes
    }

    /// Each literal that the step may bring about, with the invariants that name it. The nets being at
    /// rest is not among them: that is where a reaction ends.
    pub fn threats(&self, changes: &Changes) -> BTreeMap<Literal, Vec<usize>> {
        let mut threats = BTreeMap::<_, Vec<_>>::new();
        for (&node, &later) in &changes.0 {
            for &index in &self.frame.users[node].invariants {
                let (why, literals) = &self.frame.invariants[index];
                if *why != Invariant::AtRest && later != Literal::of(node) {
                    let named = literals.iter().filter(|literal| literal.node() == node);
                    named.for_each(|&literal| threats.entry(literal).or_default().push(index));
                }
            }
        }
        threats
    }

    /// The goals of version 1, in which the `calm` literals are shown not to come about.
    pub(super) fn keeping(&self, changes: &Changes, calm: &[Literal]) -> Vec<Goal> {
        let stays = |&fact: &Literal| Goal {
            duty: Duty::StaysCalm(fact),
            literals: vec![changes.later(fact), !fact],
        };
        let mut goals: Vec<Goal> = calm.iter().map(stays).collect();
        let calm: FxHashSet<Literal> = calm.iter().copied().collect();
        let threats = self.threats(changes).into_iter().filter(|(fact, _)| !calm.contains(fact));
        let threatened: BTreeSet<usize> = threats.flat_map(|(_, invariants)| invariants).collect();
        for (why, literals) in threatened.into_iter().map(|index| &self.frame.invariants[index]) {
            let literals = literals.iter().map(|&each| changes.later(each)).chain([self.is_stored]);
            goals.push(Goal { duty: Duty::Keeps(*why), literals: literals.collect() });
        }
        goals
    }
}
