//! Slots that the nets do not have, each true when a formula over earlier slots is. Samples and lemmas
//! treat them as any other slot, and a proof holds each as a fact that the checker builds itself.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::states::{Atom, Shape};
use crate::kernel::induction::{Fact, Signed};
use crate::kernel::model::{Condition, System};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// A slot has one of these values, which rise.
    Among(usize, Vec<u32>),
    Not(Box<Formula>),
    All(Vec<Formula>),
}

impl std::ops::Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        if let Self::Not(inner) = self { *inner } else { Self::Not(Box::new(self)) }
    }
}

impl Formula {
    pub fn constant(truth: bool) -> Self {
        Self::All(Vec::new()).signed(truth)
    }

    pub fn signed(self, holds: bool) -> Self {
        if holds { self } else { !self }
    }

    pub fn among(slot: usize, values: impl IntoIterator<Item = u32>) -> Self {
        let mut values: Vec<u32> = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        if values.is_empty() { Self::constant(false) } else { Self::Among(slot, values) }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut joined = IndexSet::<Self, FxBuildHasher>::default();
        for part in parts {
            match part {
                Self::All(inner) => joined.extend(inner),
                _ if part == Self::constant(false) => return part,
                _ => _ = joined.insert(part),
            }
        }
        let mut joined = Vec::from_iter(joined);
        if joined.len() == 1 { joined.remove(0) } else { Self::All(joined) }
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        !Self::all(parts.into_iter().map(|part| !part))
    }

    /// What a condition says of a state in which nothing is happening.
    pub fn of(system: &System, condition: &Condition) -> Self {
        let each =
            |parts: &[Condition]| Vec::from_iter(parts.iter().map(|own| Self::of(system, own)));
        match condition {
            &Condition::Constant(truth) => Self::constant(truth),
            &Condition::Is { variable, value } => Self::among(variable, [value]),
            &Condition::At { graph, place } => Self::among(system.graph_slot(graph), [place]),
            &Condition::Running(timer) => Self::among(system.timer_slot(timer), [1]),
            Condition::Not(inner) => !Self::of(system, inner),
            Condition::All(parts) => Self::all(each(parts)),
            Condition::Any(parts) => Self::any(each(parts)),
            Condition::Before(inner) => Self::of(system, inner),
            Condition::Event(_) | Condition::Started(_) => Self::constant(false),
        }
    }

    pub fn holds_in(&self, state: &[u32]) -> bool {
        match self {
            Self::Among(slot, values) => values.contains(&state[*slot]),
            Self::Not(inner) => !inner.holds_in(state),
            Self::All(parts) => parts.iter().all(|part| part.holds_in(state)),
        }
    }

    fn each_slot(&self, visit: &mut impl FnMut(usize)) {
        match self {
            Self::Among(slot, _) => visit(*slot),
            Self::Not(inner) => inner.each_slot(visit),
            Self::All(parts) => parts.iter().for_each(|part| part.each_slot(visit)),
        }
    }

    /// Its slot and the values that it admits, if it tests only one.
    pub fn as_test(&self) -> Option<(usize, Shape)> {
        match self {
            Self::Among(slot, values) => {
                Some((*slot, Shape { any_of: values.clone(), holds: true }))
            }
            Self::Not(inner) => {
                inner.as_test().map(|(slot, own)| (slot, Shape { holds: !own.holds, ..own }))
            }
            Self::All(_) => None,
        }
    }
}

pub struct Derived {
    /// The number of the first, which is that of the nets' own slots.
    pub first: usize,
    formulas: IndexSet<Formula, FxBuildHasher>,
    /// For each slot of either kind, the derived slots that read it.
    pub readers: Vec<Vec<usize>>,
}

impl Derived {
    pub fn new(first: usize) -> Self {
        Self { first, formulas: IndexSet::default(), readers: vec![Vec::new(); first] }
    }

    pub fn slots(&self) -> std::ops::Range<usize> {
        self.first..self.readers.len()
    }

    pub fn formula(&self, slot: usize) -> &Formula {
        &self.formulas[slot - self.first]
    }

    /// The same as a constant or as a test of one slot, which is added if need be.
    pub fn named(&mut self, formula: Formula) -> Formula {
        let is_constant = [true, false].map(Formula::constant).contains(&formula);
        if is_constant || formula.as_test().is_some() {
            return formula;
        }
        let (index, is_new) = self.formulas.insert_full(formula);
        let slot = self.first + index;
        if is_new {
            self.formulas[index].each_slot(&mut |read| {
                if self.readers[read].last() != Some(&slot) {
                    self.readers[read].push(slot);
                }
            });
            self.readers.push(Vec::new());
        }
        Formula::among(slot, [1])
    }

    /// A state of the nets, with these slots after their own.
    pub fn extended(&self, state: &[u32]) -> Vec<u32> {
        let mut state = state.to_vec();
        for formula in &self.formulas {
            state.push(u32::from(formula.holds_in(&state)));
        }
        state
    }
}

/// The facts of a proof, each made once.
pub struct Facts<'a> {
    derived: &'a Derived,
    list: IndexSet<Fact, FxBuildHasher>,
    of_slot: FxHashMap<usize, Signed>,
}

impl<'a> Facts<'a> {
    /// It has the derived slots that are `wanted`, and those that they read.
    pub fn new(derived: &'a Derived, wanted: impl IntoIterator<Item = usize>) -> Self {
        let mut is_wanted = vec![false; derived.readers.len()];
        wanted.into_iter().for_each(|slot| is_wanted[slot] = true);
        for slot in derived.slots().rev() {
            if is_wanted[slot] {
                derived.formula(slot).each_slot(&mut |read| is_wanted[read] = true);
            }
        }
        let mut facts = Self { derived, list: IndexSet::default(), of_slot: FxHashMap::default() };
        for slot in derived.slots().filter(|&slot| is_wanted[slot]) {
            let fact = facts.of(derived.formula(slot));
            facts.of_slot.insert(slot, fact);
        }
        facts
    }

    pub fn is(&mut self, Atom { slot, value }: Atom) -> Signed {
        if slot < self.derived.first {
            return (self.list.insert_full(Fact::Is(slot, value)).0, true);
        }
        let (fact, holds) = self.of_slot[&slot];
        (fact, holds == (value == 1))
    }

    pub fn of(&mut self, formula: &Formula) -> Signed {
        let not = |(fact, holds): Signed| (fact, !holds);
        match formula {
            &Formula::Among(slot, ref values) => {
                let denied =
                    values.iter().map(|&value| not(self.is(Atom { slot, value }))).collect();
                not(self.all(denied))
            }
            Formula::Not(inner) => not(self.of(inner)),
            Formula::All(parts) => {
                let parts = parts.iter().map(|part| self.of(part)).collect();
                self.all(parts)
            }
        }
    }

    fn all(&mut self, parts: Vec<Signed>) -> Signed {
        match parts[..] {
            [only] => only,
            _ => (self.list.insert_full(Fact::All(parts)).0, true),
        }
    }

    pub fn into_list(self) -> Vec<Fact> {
        self.list.into_iter().collect()
    }
}
