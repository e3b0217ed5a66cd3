//! Facts and lemmas in the making.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::kernel::induction::{Fact, Signed};

pub fn not((fact, holds): Signed) -> Signed {
    (fact, !holds)
}

/// Each fact and each lemma is kept once. None is trusted.
#[derive(Clone, Default)]
pub struct Guesses {
    pub facts: IndexSet<Fact, FxBuildHasher>,
    pub lemmas: IndexSet<Vec<Signed>, FxBuildHasher>,
    /// Sets of facts that concern each other, among which further lemmas may be sought.
    pub circles: Vec<Vec<usize>>,
}

impl Guesses {
    pub fn is(&mut self, slot: usize, value: u32) -> Signed {
        (self.facts.insert_full(Fact::Is(slot, value)).0, true)
    }

    pub fn constant(&mut self, truth: bool) -> Signed {
        (self.facts.insert_full(Fact::All(Vec::new())).0, truth)
    }

    /// The parts, in order and without those that always hold. `None` if they cannot all hold.
    fn tidy(&mut self, parts: impl IntoIterator<Item = Signed>) -> Option<Vec<Signed>> {
        let always = self.constant(true);
        let mut parts: Vec<Signed> = parts.into_iter().filter(|&part| part != always).collect();
        parts.sort_unstable();
        parts.dedup();
        let is_absurd = parts.contains(&not(always)) || parts.windows(2).any(|p| p[0].0 == p[1].0);
        (!is_absurd).then_some(parts)
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Signed>) -> Signed {
        match self.tidy(parts) {
            None => self.constant(false),
            Some(parts) if parts.len() == 1 => parts[0],
            Some(parts) => (self.facts.insert_full(Fact::All(parts)).0, true),
        }
    }

    pub fn never(&mut self, together: impl IntoIterator<Item = Signed>) {
        if let Some(lemma) = self.tidy(together).filter(|lemma| !lemma.is_empty()) {
            self.lemmas.insert(lemma);
        }
    }

    pub fn implies(&mut self, this: Signed, that: Signed) {
        self.never([this, not(that)]);
    }

    pub fn alike(&mut self, this: Signed, that: Signed) {
        self.implies(this, that);
        self.implies(that, this);
    }
}

/// Gives `visit` each slot that a fact reads, with the value that it is tested for.
pub fn each_test(facts: &[Fact], fact: usize, visit: &mut impl FnMut(usize, u32)) {
    match &facts[fact] {
        Fact::Is(slot, value) => visit(*slot, *value),
        Fact::All(parts) => parts.iter().for_each(|part| each_test(facts, part.0, visit)),
    }
}

/// The facts that some lemmas use, and those lemmas with the facts numbered afresh.
pub fn used_by<'l>(
    facts: &IndexSet<Fact, FxBuildHasher>,
    lemmas: impl Iterator<Item = &'l Vec<Signed>> + Clone,
) -> (Vec<Fact>, Vec<Vec<Signed>>) {
    let mut is_used = vec![false; facts.len()];
    lemmas.clone().flatten().for_each(|part| is_used[part.0] = true);
    for (index, fact) in facts.iter().enumerate().rev() {
        if let (true, Fact::All(parts)) = (is_used[index], fact) {
            parts.iter().for_each(|part| is_used[part.0] = true);
        }
    }
    let count = |so_far: &mut usize, &is_used: &bool| {
        Some(std::mem::replace(so_far, *so_far + usize::from(is_used)))
    };
    let numbers: Vec<usize> = is_used.iter().scan(0, count).collect();
    let renumber =
        |parts: &Vec<Signed>| parts.iter().map(|&(fact, holds)| (numbers[fact], holds)).collect();
    let kept = facts.iter().zip(is_used).filter(|each| each.1).map(|(fact, _)| match fact {
        Fact::All(parts) => Fact::All(renumber(parts)),
        test => test.clone(),
    });
    (kept.collect(), lemmas.map(renumber).collect())
}
