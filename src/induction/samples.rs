//! States that runs have come to. They strike out false guesses cheaply, and suggest new ones.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::lemmas::Guesses;
use crate::kernel::induction::{Fact, Signed};

const MOST_SAMPLES: usize = 1 << 15;

/// More lemmas than this cost more than they are likely to bring.
const MOST_PAIRS: usize = 150_000;

/// One bit for each sample.
type Column = Vec<u64>;

pub struct Samples {
    /// For each slot and value.
    columns: Vec<Vec<Column>>,
    count: usize,
    /// Only a guess is lost if two states are taken for one.
    seen: FxHashSet<u64>,
}

impl Samples {
    pub fn new(sizes: &[usize]) -> Self {
        let columns = sizes.iter().map(|&size| vec![Column::new(); size]).collect();
        Self { columns, count: 0, seen: FxHashSet::default() }
    }

    pub fn add(&mut self, state: &[u32]) {
        if self.count == MOST_SAMPLES || !self.seen.insert(FxBuildHasher.hash_one(state)) {
            return;
        }
        // The column of a first value is left empty, and worked out from the others.
        for (columns, &value) in self.columns.iter_mut().zip(state).filter(|each| *each.1 != 0) {
            let column = &mut columns[value as usize];
            column.resize(self.count / 64 + 1, 0);
            column[self.count / 64] |= 1 << (self.count % 64);
        }
        self.count += 1;
    }

    fn truths(&self, guesses: &Guesses) -> Truths {
        let mut all = vec![u64::MAX; self.count / 64];
        all.push((1 << (self.count % 64)) - 1);
        let mut truths = Truths { columns: Vec::new(), all };
        for fact in &guesses.facts {
            let word = |column: &Column, at: usize| column.get(at).copied().unwrap_or(0);
            let column = (0..truths.all.len()).map(|at| match fact {
                Fact::Is(slot, 0) => {
                    !self.columns[*slot].iter().fold(0, |any, c| any | word(c, at))
                }
                Fact::Is(slot, value) => word(&self.columns[*slot][*value as usize], at),
                Fact::All(parts) => truths.word(parts, at),
            });
            truths.columns.push(column.collect());
        }
        truths
    }

    /// Drops the lemmas that some sample breaks.
    pub fn strike_out(&self, guesses: &mut Guesses) {
        let truths = self.truths(guesses);
        guesses.lemmas.retain(|lemma| !truths.occur(lemma));
    }

    /// Guesses that two facts of a circle never hold together, if no sample shows that they do.
    pub fn guess_pairs(&self, guesses: &mut Guesses) {
        let truths = self.truths(guesses);
        for circle in guesses.circles.clone() {
            let signed = circle.iter().flat_map(|&fact| [(fact, true), (fact, false)]);
            let (seen, unseen): (Vec<Signed>, Vec<_>) =
                signed.partition(|&one| truths.occur(&[one]));
            unseen.iter().for_each(|&one| guesses.never([one]));
            let varying: Vec<Signed> =
                seen.into_iter().filter(|&(f, h)| truths.occur(&[(f, !h)])).collect();
            for (index, &one) in varying.iter().enumerate() {
                for &other in &varying[..index] {
                    let is_one_slot = matches!(
                        (&guesses.facts[one.0], &guesses.facts[other.0]),
                        (Fact::Is(a, _), Fact::Is(b, _)) if a == b && one.1 && other.1
                    );
                    if !is_one_slot
                        && guesses.lemmas.len() < MOST_PAIRS
                        && !truths.occur(&[one, other])
                    {
                        guesses.never([one, other]);
                    }
                }
            }
        }
    }
}

/// For each fact, the samples in which it holds.
struct Truths {
    columns: Vec<Column>,
    all: Column,
}

impl Truths {
    fn word(&self, parts: &[Signed], at: usize) -> u64 {
        let word =
            |&(fact, holds): &Signed| self.columns[fact][at] ^ if holds { 0 } else { u64::MAX };
        parts.iter().map(word).fold(self.all[at], |all, word| all & word)
    }

    fn occur(&self, together: &[Signed]) -> bool {
        (0..self.all.len()).any(|at| self.word(together, at) != 0)
    }
}
