//! Choosing a lemma that rules out a counterexample to induction and no sample.
//!
//! The order matters, since a poor lemma needs further poor ones to prove it. First each busy slot is
//! made to bring with it whatever it always does: a signal its route, a route its locks. Then come
//! slots that are wired to exclude each other. Anything else is a last resort.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::covers::{Candidate, around, pruned};
use super::statistics::Statistics;
use super::wiring::{Distance, Wiring};
use crate::induction::limits::{ANCHORS, SOME_EVIDENCE, WRITERS_OF_A_VARIABLE, knob};
use crate::induction::railway::{Rank, Terrain};
use crate::induction::simulation::{Runs, Samples};
use crate::induction::states::{Atom, Cube, Home, Test, value_in};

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
    pub reach: Distance,
    /// For each slot, the recipes that have it in their footprint.
    pub users: &'b [Vec<usize>],
}

impl<'b> Blocking<'b, '_, '_> {
    fn samples(&self) -> &'b Samples {
        &self.runs.samples
    }

    fn home(&self) -> &'b Home<'b> {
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
    fn as_here(&self, slot: usize) -> Test {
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

    fn is_needed(&self, slot: usize) -> bool {
        self.needed.binary_search_by_key(&slot, |test| test.slot).is_ok()
    }

    /// Lemmas of the kinds that are seldom false, about the earliest rank of slots that has any.
    pub fn plainly(&mut self, is_firing: bool) -> Vec<Cube> {
        let unseen: Vec<Cube> = self.state.iter().filter_map(|&atom| self.unseen(atom)).collect();
        if !unseen.is_empty() {
            return unseen;
        }
        let plan = std::env::var("PLAN").unwrap_or("w i2 t2 e1 s e2 i3 t3 E2 S p2".to_owned());
        for word in plan.split(' ').take(if is_firing { knob("FIR", 2) } else { 99 }) {
            let reach = match word.as_bytes().get(1) {
                Some(b'0') => Distance::Close(u32::MAX),
                Some(b'1') => Distance::Mutual(u32::MAX),
                Some(b'2') => Distance::OneWay(u32::MAX),
                _ => Distance::Unwired,
            };
            let kind = word.as_bytes()[0];
            self.rank = if matches!(kind, b't' | b'E' | b'S') { Rank::Train } else { Rank::Plain };
            self.reach = reach;
            let mut atoms = self.atoms();
            atoms.retain(|atom| self.rank == Rank::Plain || self.is_needed(atom.slot));
            let cubes = match kind {
                b'w' => self.for_each(&atoms, Self::of_writers),
                b'i' | b't' => self.for_each(&atoms, Self::implication),
                b'e' | b'E' => self.wired_exclusion(false),
                b'p' => self.wired_exclusion(true),
                _ => self.for_each(&atoms, Self::support),
            };
            if !cubes.is_empty() {
                return cubes;
            }
        }
        Vec::new()
    }

    /// What is found for the atoms that the step needs or, failing that, for the others.
    fn for_each(&mut self, atoms: &[Atom], find: fn(&mut Self, Atom) -> Option<Cube>) -> Vec<Cube> {
        let (needed, others): (Vec<Atom>, Vec<Atom>) =
            atoms.iter().partition(|atom| knob("NEED", 1) == 0 || self.is_needed(atom.slot));
        let cubes: Vec<Cube> = needed.into_iter().filter_map(|atom| find(self, atom)).collect();
        if cubes.is_empty() {
            others.into_iter().filter_map(|atom| find(self, atom)).collect()
        } else {
            cubes
        }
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
    fn implication(&mut self, atom: Atom) -> Option<Cube> {
        let (samples, home, state) = (self.samples(), self.home(), self.state);
        let profile = self.statistics.profile(samples, atom);
        if profile.blocks() < knob("SOME", SOME_EVIDENCE) {
            return None;
        }
        let is_broken =
            |own: &&Test| value_in(state, own.slot).is_none_or(|value| !own.names(value));
        let mut broken: Vec<Test> = profile.implied.iter().filter(is_broken).cloned().collect();
        broken.retain(|own| self.terrain.may_imply(atom.slot, own.slot, self.rank));
        let mut distances = Vec::new();
        for own in broken {
            let distance = self.wiring.distance(atom.slot, own.slot);
            let is_stray = value_in(state, own.slot).is_some();
            let is_sure = !is_stray || home.sizes[own.slot] == 2 || distance != Distance::Unwired;
            let is_sure = is_sure && distance <= self.reach;
            distances.extend(is_sure.then_some((
                distance,
                !self.is_needed(own.slot),
                samples.busy_counts[own.slot],
                own,
            )));
        }
        let nearest = distances.into_iter().min()?.3;
        Some(vec![Test::of(atom), Test { is_busy: false, ..nearest }])
    }

    /// The nearest two atoms that no sample has together, on good evidence.
    fn wired_exclusion(&mut self, of_rivals: bool) -> Vec<Cube> {
        let (samples, home) = (self.samples(), self.home());
        let atoms = self.commonest_first();
        let mut pairs = Vec::new();
        for (index, &rarer) in atoms.iter().enumerate() {
            for &other in &atoms[..index] {
                if self.are_of_rivals(rarer.slot, other.slot) == of_rivals
                    && self.terrain.may_meet(rarer.slot, other.slot)
                    && !self.statistics.have_met(rarer, other)
                {
                    pairs.push((self.wiring.distance(rarer.slot, other.slot), rarer, other));
                }
            }
        }
        pairs.retain(|pair| pair.0 <= self.reach);
        pairs.sort_by_key(|pair| pair.0);
        let mut apart = pairs
            .into_iter()
            .filter(|pair| self.statistics.apart(samples, home, pair.1, pair.2).is_some());
        Vec::from_iter(apart.next().map(|(_, rarer, other)| vec![Test::of(rarer), Test::of(other)]))
    }

    fn commonest_first(&mut self) -> Vec<Atom> {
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
            (
                is_derived && !self.is_needed(*slot) && knob("SN", 1) > 0,
                near,
                share,
                Reverse(together),
                *slot,
            )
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
        (candidate.evidence >= knob("SOME", SOME_EVIDENCE)).then_some(candidate.cube)
    }

    /// The best lemma of any other shape.
    pub fn at_any_rate(&mut self) -> Option<Candidate> {
        let mut best = None;
        self.rank = Rank::Plain;
        if knob("WA", 1) > 0
            && let trusted @ Some(_) = self.wired_cover().filter(Candidate::is_trusted)
        {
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
