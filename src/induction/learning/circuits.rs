//! One move's circuit, with what it makes of each test.

use rustc_hash::FxHashMap;

use super::claims::ClaimId;
use crate::induction::states::{Home, Shape, Test};
use crate::kernel::induction::{Gates, Literal, StepCircuit};

/// Some literals of the circuit that must not all be true.
pub struct Duty {
    pub claim: ClaimId,
    pub literals: Vec<Literal>,
}

pub struct Circuit<'a> {
    pub step: StepCircuit<'a>,
    /// Those of every claim that is not a lemma. The reaction's come first.
    pub duties: Vec<Duty>,
    /// For each slot that may change, the values that it may be given.
    given: FxHashMap<usize, Vec<u32>>,
}

impl<'a> Circuit<'a> {
    pub fn new(step: StepCircuit<'a>, duties: Vec<Duty>) -> Self {
        let mut given = FxHashMap::default();
        for (&slot, values) in &step.state.slots {
            let pairs = (0..).zip(values.iter().zip(&step.frame.values[slot]));
            let new = pairs.filter(|&(_, (&new, &old))| !needs(&step.gates, new, old));
            given.insert(slot, new.map(|(value, _)| value).collect());
        }
        Self { step, duties, given }
    }

    /// False if the gates alone show that the test holds afterwards only where it held before.
    pub fn may_bring_about(&self, test: &Test) -> bool {
        let Some(given) = self.given.get(&test.slot) else { return false };
        let (old, new) = (&self.step.frame.values[test.slot], &self.step.state.slots[&test.slot]);
        let admits = |value: u32| test.names(value) == test.is_busy;
        given.iter().any(|&value| admits(value))
            && (0..)
                .zip(old.iter().zip(new))
                .any(|(value, (old, new))| old != new && !admits(value))
    }

    /// That the test holds after the step. None if the step never writes its slot.
    pub fn later(&mut self, home: &Home, test: &Test) -> Option<Literal> {
        let values = self.step.state.slots.get(&test.slot)?;
        let Shape { any_of, holds } = home.shape(test);
        Some(self.step.gates.any(any_of.iter().map(|&value| values[value as usize])).signed(holds))
    }
}

/// Whether `new` is `old` with nothing but conditions added.
fn needs(gates: &Gates, new: Literal, old: Literal) -> bool {
    let (mut open, mut budget) = (vec![new], 256);
    while let Some(literal) = open.pop() {
        if literal == old || literal == Literal::FALSE {
            return true;
        } else if !literal.is_negated() && budget > 0 {
            budget -= 1;
            open.extend(gates.parts(literal.node()));
        }
    }
    false
}
