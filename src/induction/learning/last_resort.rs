//! Lemmas of no particular shape, for a counterexample that no plain lemma rules out.

use std::collections::BTreeSet;

use super::blocking::Blocking;
use super::covers::{Candidate, around};
use super::wiring::Distance;
use crate::induction::limits::ANCHORS;
use crate::induction::railway::Rank;
use crate::induction::states::{Atom, Test, value_in};

impl Blocking<'_, '_, '_> {
    /// The best one, of the earliest rank that has one on good evidence.
    pub fn at_any_rate(&mut self) -> Option<Candidate> {
        let mut best = None;
        self.rank = Rank::Plain;
        if let trusted @ Some(_) = self.wired_cover().filter(Candidate::is_trusted) {
            return trusted;
        }
        for (rank, is_choosy) in [(Rank::Plain, true), (Rank::Train, true), (Rank::Course, false)] {
            self.rank = rank;
            best = self
                .of_several_slots(is_choosy)
                .into_iter()
                .chain(best)
                .max_by_key(Candidate::merit);
            if best.as_ref().is_some_and(Candidate::is_trusted) {
                break;
            }
        }
        best
    }

    /// The best cube of an atom that the step needs, and of slots that are wired to it.
    fn wired_cover(&mut self) -> Option<Candidate> {
        let atoms = self.commonest_first();
        let slots =
            self.needed.iter().map(|test| test.slot).chain(atoms.iter().map(|atom| atom.slot));
        let slots: BTreeSet<usize> =
            slots.filter(|&slot| self.terrain.ranks[slot] <= self.rank).collect();
        let anchors = atoms.iter().rev().filter(|atom| self.is_needed(atom.slot)).take(ANCHORS);
        let covers = Vec::from_iter(anchors.copied()).into_iter().filter_map(|anchor| {
            let mut wired: Vec<usize> = slots.iter().copied().collect();
            wired.retain(|&slot| {
                self.terrain.may_meet(anchor.slot, slot)
                    && self.wiring.distance(anchor.slot, slot) < Distance::Unwired
            });
            let pool: Vec<Test> = wired.into_iter().map(|slot| self.as_here(slot)).collect();
            around(self.samples(), anchor, pool.iter())
        });
        covers.max_by_key(Candidate::merit)
    }

    /// If it is choosy, it ties no two slots of the railway together.
    fn of_several_slots(&mut self, is_choosy: bool) -> Option<Candidate> {
        let (samples, home, atoms) = (self.samples(), self.home(), self.commonest_first());
        let pair = self.exclusion(&atoms, is_choosy);
        if pair.as_ref().is_some_and(Candidate::is_trusted) {
            return pair;
        }
        let idle = self.needed.iter().map(|test| test.slot).filter(|&slot| {
            value_in(self.state, slot).is_none()
                && self.terrain.ranks[slot] <= self.rank
                && (slot < home.derived.first || !is_choosy)
        });
        let pool: Vec<Test> =
            idle.chain(atoms.iter().map(|atom| atom.slot)).map(|slot| self.as_here(slot)).collect();
        let anchors = atoms.iter().rev().filter(|atom| self.is_needed(atom.slot)).take(ANCHORS);
        let larger = anchors.filter_map(|&anchor| {
            let fits = |test: &&Test| {
                !is_choosy || !test.is_busy || self.terrain.may_meet(anchor.slot, test.slot)
            };
            around(samples, anchor, pool.iter().filter(fits))
        });
        larger.chain(pair).max_by_key(Candidate::merit)
    }

    /// Two of the atoms, which come commonest first, that no sample has together.
    fn exclusion(&mut self, atoms: &[Atom], is_choosy: bool) -> Option<Candidate> {
        let mut best: Option<Candidate> = None;
        for (index, &rarer) in atoms.iter().enumerate() {
            for &other in &atoms[..index] {
                if (!is_choosy || self.terrain.may_meet(rarer.slot, other.slot))
                    && let Some(evidence) =
                        self.statistics.apart(&self.runs.samples, &self.runs.home, rarer, other)
                    && best.as_ref().is_none_or(|best| evidence > best.evidence)
                {
                    best =
                        Some(Candidate { cube: vec![Test::of(rarer), Test::of(other)], evidence });
                }
            }
            if best.as_ref().is_some_and(Candidate::is_trusted) {
                break;
            }
        }
        best
    }
}
