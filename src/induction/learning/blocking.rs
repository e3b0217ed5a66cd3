//! Choosing a lemma that rules out a counterexample to induction and no sample.
//!
//! The order matters, since a poor lemma needs further poor ones to prove it. First each busy slot is
//! made to bring with it whatever it always does: a signal its route, a route its locks. Then come
//! slots that are wired to exclude each other.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::covers::pruned;
use super::statistics::Statistics;
use super::wiring::{Distance, Wiring};
use crate::induction::limits::{SOME_EVIDENCE, WRITERS_OF_A_VARIABLE};
use crate::induction::railway::{Rank, Terrain};
use crate::induction::simulation::{Runs, Samples};
use crate::induction::states::{Atom, Cube, Home, Test, value_in};

/// Each distance is the furthest at which two slots may lie.
#[derive(Clone, Copy)]
enum Kind {
    Writers,
    Implication(Distance),
    Exclusion(Distance),
    Support,
    Rivals,
}

const KINDS: [(Rank, Kind); 11] = [
    (Rank::Plain, Kind::Writers),
    (Rank::Plain, Kind::Implication(Distance::WIRED)),
    (Rank::Train, Kind::Implication(Distance::WIRED)),
    (Rank::Plain, Kind::Exclusion(Distance::Mutual)),
    (Rank::Plain, Kind::Support),
    (Rank::Plain, Kind::Exclusion(Distance::WIRED)),
    (Rank::Plain, Kind::Implication(Distance::Unwired)),
    (Rank::Train, Kind::Implication(Distance::Unwired)),
    (Rank::Train, Kind::Exclusion(Distance::WIRED)),
    (Rank::Train, Kind::Support),
    (Rank::Plain, Kind::Rivals),
];
const SUREST_KINDS: usize = 2;

pub struct Blocking<'b, 'a, 'w> {
    pub runs: &'b Runs<'a>,
    pub terrain: &'b Terrain,
    pub statistics: &'b mut Statistics,
    pub wiring: &'b mut Wiring<'w>,
    /// The counterexample, and the part of it that its step needs. No sample has that part.
    pub state: &'b [Atom],
    pub needed: &'b [Test],
    /// The last that a lemma may name.
    pub rank: Rank,
    /// For each slot, the recipes that have it in their footprint.
    pub users: &'b [Vec<usize>],
}

impl<'b> Blocking<'b, '_, '_> {
    pub fn samples(&self) -> &'b Samples {
        &self.runs.samples
    }

    pub fn home(&self) -> &'b Home<'b> {
        &self.runs.home
    }

    /// The counterexample's busy atoms that a lemma may name.
    fn atoms(&self) -> Vec<Atom> {
        self.state
            .iter()
            .copied()
            .filter(|atom| self.terrain.ranks[atom.slot] <= self.rank)
            .collect()
    }

    /// That a slot is as in the counterexample.
    pub fn as_here(&self, slot: usize) -> Test {
        match value_in(self.state, slot) {
            Some(value) => Test::of(Atom { slot, value }),
            None => self.home().idle(slot),
        }
    }

    /// Each belongs to one route alone, and not to the same. Such lemmas grow with the pairs of routes.
    fn are_of_rivals(&self, one: usize, other: usize) -> bool {
        let is_shared =
            |slot: usize| self.terrain.is_outer[slot] || !self.terrain.contacts[slot].is_empty();
        matches!((&self.users[one][..], &self.users[other][..]), ([own], [its]) if own != its)
            && !is_shared(one)
            && !is_shared(other)
    }

    pub fn is_needed(&self, slot: usize) -> bool {
        self.needed.binary_search_by_key(&slot, |test| test.slot).is_ok()
    }

    /// The lemmas of the first kind that has any. A firing too many costs only gates, so only the
    /// surest kinds are used to rule one out.
    pub fn plainly(&mut self, is_for_a_firing: bool) -> Vec<Cube> {
        let unseen: Vec<Cube> = self.state.iter().filter_map(|&atom| self.unseen(atom)).collect();
        if !unseen.is_empty() {
            return unseen;
        }
        for &(rank, kind) in &KINDS[..if is_for_a_firing { SUREST_KINDS } else { KINDS.len() }] {
            self.rank = rank;
            let cubes = match kind {
                Kind::Writers => self.for_each(Self::of_writers),
                Kind::Implication(reach) => self.for_each(|own, atom| own.implication(atom, reach)),
                Kind::Exclusion(reach) => Vec::from_iter(self.wired_exclusion(reach, false)),
                Kind::Rivals => Vec::from_iter(self.wired_exclusion(Distance::WIRED, true)),
                Kind::Support => self.for_each(Self::support),
            };
            if !cubes.is_empty() {
                return cubes;
            }
        }
        Vec::new()
    }

    /// What is found for the atoms that the step needs or, failing that, for the others.
    fn for_each(&mut self, find: impl Fn(&mut Self, Atom) -> Option<Cube>) -> Vec<Cube> {
        let (needed, others): (Vec<Atom>, Vec<Atom>) =
            self.atoms().into_iter().partition(|atom| self.is_needed(atom.slot));
        let cubes: Vec<Cube> = needed.into_iter().filter_map(|atom| find(self, atom)).collect();
        if !cubes.is_empty() || self.rank > Rank::Plain {
            return cubes;
        }
        others.into_iter().filter_map(|atom| find(self, atom)).collect()
    }

    fn unseen(&mut self, atom: Atom) -> Option<Cube> {
        let count = self.statistics.profile(&self.runs.samples, atom).count;
        (count == 0).then(|| vec![Test::of(atom)])
    }

    /// A variable never has this value while the few graphs that write it stand as they do here.
    fn of_writers(&mut self, atom: Atom) -> Option<Cube> {
        let writers = self.wiring.writers.get(atom.slot)?;
        if writers.is_empty()
            || writers.len() > WRITERS_OF_A_VARIABLE
            || self.home().sizes[atom.slot] > 2
        {
            return None;
        }
        let others = writers.iter().map(|&slot| self.as_here(slot));
        let cube: Cube = [Test::of(atom)].into_iter().chain(others).collect();
        if self.statistics.met.contains(&cube) {
            return None;
        } else if !self.samples().matches(&cube).is_empty() {
            self.statistics.met.insert(cube);
            return None;
        }
        let candidate = pruned(self.samples(), cube);
        (candidate.evidence >= SOME_EVIDENCE).then_some(candidate.cube)
    }

    /// The nearest slot that is busy in every sample of the atom, and never as it is here.
    fn implication(&mut self, atom: Atom, reach: Distance) -> Option<Cube> {
        let (samples, state) = (self.samples(), self.state);
        let profile = self.statistics.profile(samples, atom);
        if profile.blocks() < SOME_EVIDENCE {
            return None;
        }
        let is_broken =
            |own: &&Test| value_in(state, own.slot).is_none_or(|value| !own.names(value));
        let mut broken: Vec<Test> = profile.implied.iter().filter(is_broken).cloned().collect();
        broken.retain(|own| self.terrain.may_imply(atom.slot, own.slot, self.rank));
        let ranked = broken.into_iter().filter_map(|own| {
            let distance = self.wiring.distance(atom.slot, own.slot);
            // That a far slot has never had this one of its values may be chance.
            let is_by_value = value_in(state, own.slot).is_some();
            let is_near = distance <= if is_by_value { reach.min(Distance::WIRED) } else { reach };
            is_near
                .then(|| (distance, !self.is_needed(own.slot), samples.busy_counts[own.slot], own))
        });
        let (.., nearest) = ranked.min()?;
        Some(vec![Test::of(atom), Test { is_busy: false, ..nearest }])
    }

    /// The nearest two atoms that no sample has together.
    fn wired_exclusion(&mut self, reach: Distance, of_rivals: bool) -> Option<Cube> {
        let (samples, home) = (self.samples(), self.home());
        let (atoms, mut pairs) = (self.commonest_first(), Vec::new());
        for (index, &rarer) in atoms.iter().enumerate() {
            for &other in &atoms[..index] {
                if self.are_of_rivals(rarer.slot, other.slot) == of_rivals
                    && self.terrain.may_meet(rarer.slot, other.slot)
                    && !self.statistics.have_met(rarer, other)
                {
                    pairs.push((self.wiring.distance(rarer.slot, other.slot), [rarer, other]));
                }
            }
        }
        pairs.retain(|&(distance, _)| distance <= reach);
        pairs.sort_by_key(|&(distance, _)| distance);
        let mut pairs = pairs.into_iter().map(|(_, pair)| pair);
        let apart =
            pairs.find(|&[one, other]| self.statistics.apart(samples, home, one, other).is_some());
        apart.map(|pair| pair.map(Test::of).into())
    }

    pub fn commonest_first(&mut self) -> Vec<Atom> {
        let (samples, mut atoms) = (self.samples(), self.atoms());
        atoms.sort_by_cached_key(|&atom| Reverse(self.statistics.profile(samples, atom).count));
        atoms
    }

    /// In every sample of the atom, one of some slots is busy that are idle here. They are those that
    /// the step needs to be idle, or else those that change with the atom.
    fn support(&mut self, atom: Atom) -> Option<Cube> {
        let samples = self.samples();
        let is_derived = atom.slot >= self.home().derived.first;
        let (terrain, rank) = (self.terrain, self.rank);
        let counts = |slot| terrain.may_imply(atom.slot, slot, rank);
        if self.statistics.stands_alone(self.runs, atom, self.state, (rank, counts)) {
            return None;
        }
        let mut companions = self.statistics.companions(self.runs, atom.slot).to_vec();
        companions.retain(|&slot| {
            value_in(self.state, slot).is_none()
                && self.terrain.may_imply(atom.slot, slot, self.rank)
        });
        let mut rows = samples.rows(&Test::of(atom), 0);
        let mut beside = FxHashMap::<usize, Vec<(usize, u64)>>::default();
        for (index, row) in rows.iter().enumerate() {
            for entry in &samples.blocks[row.block as usize].entries {
                let slot = entry.key as usize;
                if entry.word & row.word != 0 && companions.binary_search(&slot).is_ok() {
                    beside.entry(slot).or_default().push((index, entry.word & row.word));
                }
            }
        }
        // The slots that are seldom busy without the atom are the likeliest to be its causes.
        let mut beside: Vec<_> = beside.into_iter().collect();
        beside.sort_by_cached_key(|(slot, words)| {
            let together: u64 = words.iter().map(|word| u64::from(word.1.count_ones())).sum();
            let share = Reverse(64 * together / samples.busy_counts[*slot]);
            let near = self.wiring.distance(atom.slot, *slot);
            (is_derived && !self.is_needed(*slot), near, share, Reverse(together), *slot)
        });
        let mut cube = vec![Test::of(atom)];
        for (slot, words) in beside {
            if words.iter().any(|&(index, word)| rows[index].word & word != 0) {
                words.iter().for_each(|&(index, word)| rows[index].word &= !word);
                cube.push(self.home().idle(slot));
            }
        }
        if rows.iter().any(|row| row.word != 0) {
            return None;
        }
        let candidate = pruned(samples, cube);
        (candidate.evidence >= SOME_EVIDENCE).then_some(candidate.cube)
    }
}
