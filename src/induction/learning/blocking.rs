//! Choosing a lemma that rules out a counterexample to induction and no sample.
//!
//! The order matters. First each busy slot is made to bring with it whatever it always does: a signal
//! its route, a route its locks. Only then are two slots said to exclude each other, and the commonest
//! two are taken. So rival routes are kept apart by what they compete for, and not pair by pair.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::statistics::Statistics;
use crate::induction::limits::{ANCHORS, GOOD_EVIDENCE, SOME_EVIDENCE, WRITERS_OF_A_VARIABLE, knob};
use crate::induction::railway::{Rank, Terrain};
use crate::induction::simulation::{Row, Runs, Samples};
use crate::induction::states::{Atom, Cube, Home, Test, value_in};

/// No sample is in the cube.
pub struct Candidate {
    pub cube: Cube,
    pub evidence: usize,
}

impl Candidate {
    pub fn busy_slots(&self) -> usize {
        self.cube.iter().filter(|test| test.is_busy).count()
    }

    fn evidence_wanted(&self) -> usize {
        knob("GOOD", GOOD_EVIDENCE) * 3_usize.pow(self.busy_slots().clamp(2, 8) as u32 - 2)
    }

    pub fn is_trusted(&self) -> bool {
        self.evidence >= self.evidence_wanted()
    }

    fn merit(&self) -> impl Ord + use<> {
        let trust = (16 * self.evidence / self.evidence_wanted()).min(16);
        (trust, Reverse(self.busy_slots()), Reverse(self.cube.len()), self.evidence)
    }
}

pub struct Blocking<'b, 'a> {
    pub runs: &'b Runs<'a>,
    pub statistics: &'b mut Statistics,
    /// The counterexample, and the part of it that its step needs. No sample has that part.
    pub state: &'b [Atom],
    pub needed: &'b [Test],
    pub terrain: &'b Terrain,
    /// The last that a lemma may name.
    pub rank: Rank,
    /// No lemma may tie two slots of the railway together, or need a derived slot to be false.
    pub is_choosy: bool,
}

impl<'b> Blocking<'b, '_> {
    fn samples(&self) -> &'b Samples {
        &self.runs.samples
    }

    fn home(&self) -> &'b Home<'b> {
        &self.runs.home
    }

    /// The counterexample's busy atoms that a lemma may name.
    fn atoms(&self) -> Vec<Atom> {
        self.state.iter().copied().filter(|atom| self.terrain.ranks[atom.slot] <= self.rank).collect()
    }

    /// Whether a lemma may say that this slot is busy whenever others are.
    fn may_be_implied(&self, slot: usize) -> bool {
        self.terrain.ranks[slot] <= self.rank
            && value_in(self.state, slot).is_none()
            && (slot < self.home().derived.first || !self.is_choosy)
    }

    fn may_meet(&self, one: usize, other: usize) -> bool {
        !(self.is_choosy && self.terrain.is_outer[one] && self.terrain.is_outer[other]) || knob("OUTER", 1) == 0
    }

    fn is_needed(&self, slot: usize) -> bool {
        self.needed.binary_search_by_key(&slot, |test| test.slot).is_ok()
    }

    /// Lemmas about one busy slot each, or else one about several that has good evidence. They are
    /// about the earliest rank of slots that has any.
    pub fn plainly(&mut self) -> (Vec<Cube>, Option<Candidate>) {
        let unseen: Vec<Cube> = self.state.iter().filter_map(|&atom| self.unseen(atom)).collect();
        if !unseen.is_empty() {
            return (unseen, None);
        }
        for rank in [Rank::Plain, Rank::Train, Rank::Course] {
            self.rank = rank;
            let (needed, others): (Vec<Atom>, Vec<Atom>) =
                self.atoms().into_iter().partition(|atom| self.is_needed(atom.slot));
            let groups = if knob("NEED", 1) == 0 { [self.atoms(), vec![]] } else { [needed, others] };
            for find in [Self::of_writers, Self::implication, Self::support] {
                for atoms in &groups[..if rank == Rank::Plain { 2 } else { 1 }] {
                    let cubes: Vec<Cube> = atoms.iter().filter_map(|&atom| find(self, atom)).collect();
                    if !cubes.is_empty() {
                        return (cubes, None);
                    }
                }
            }
            if let trusted @ Some(_) = self.of_several_slots().filter(Candidate::is_trusted) {
                return (Vec::new(), trusted);
            }
        }
        (Vec::new(), None)
    }

    pub fn at_any_rate(&mut self) -> Option<Candidate> {
        let choosy = self.of_several_slots().filter(|own| own.evidence >= knob("CHOOSY", 2) && own.busy_slots() <= 2);
        self.is_choosy = false;
        choosy.or_else(|| self.of_several_slots())
    }

    /// A variable never has this value while the few graphs that write it stand as they do here.
    fn of_writers(&mut self, atom: Atom) -> Option<Cube> {
        if knob("WR", 1) == 0 { return None; }
        let (home, writers) = (self.home(), self.statistics.writers.get(atom.slot)?);
        if writers.is_empty() || writers.len() > WRITERS_OF_A_VARIABLE {
            return None;
        }
        let as_here = |&slot: &usize| match value_in(self.state, slot) {
            Some(value) => Test::of(Atom { slot, value }),
            None => home.idle(slot),
        };
        let cube: Cube = [Test::of(atom)].into_iter().chain(writers.iter().map(as_here)).collect();
        if self.statistics.met.contains(&cube) {
            return None;
        } else if !self.samples().matches(&cube).is_empty() {
            self.statistics.met.insert(cube);
            return None;
        }
        let candidate = self.pruned(cube);
        (candidate.evidence >= SOME_EVIDENCE).then_some(candidate.cube)
    }

    fn put_commonest_first(&mut self, atoms: &mut [Atom]) {
        let samples = self.samples();
        atoms.sort_by_cached_key(|&atom| Reverse(self.statistics.profile(samples, atom).count));
    }

    fn unseen(&mut self, atom: Atom) -> Option<Cube> {
        let count = self.statistics.profile(&self.runs.samples, atom).count;
        (count == 0).then(|| vec![Test::of(atom)])
    }

    /// The rarest slot that is busy in every sample of the atom, and idle here.
    fn implication(&mut self, atom: Atom) -> Option<Cube> {
        if knob("IMPL", 1) == 0 {
            return None;
        }
        let (samples, home) = (self.samples(), self.home());
        let mut idle = self.statistics.profile(samples, atom).implied.clone();
        idle.retain(|&slot| self.may_be_implied(slot) && self.may_meet(atom.slot, slot));
        idle.sort_by_key(|&slot| (knob("IN", 1) > 0 && !self.is_needed(slot), samples.busy_counts[slot]));
        let slot = idle.into_iter().find(|&slot| {
            let other = Atom { slot, value: home.state[slot] };
            self.statistics
                .apart(samples, home, atom, other)
                .is_some_and(|e| e >= knob("SOME", SOME_EVIDENCE))
        })?;
        Some(vec![Test::of(atom), home.idle(slot)])
    }

    /// In every sample of the atom, one of some slots is busy that change with it and are idle here.
    fn support(&mut self, atom: Atom) -> Option<Cube> {
        if knob("SUPP", 1) == 0 {
            return None;
        }
        if knob("SUPP", 1) == 2 && !self.needed.iter().any(|t| t.is_busy && t.slot == atom.slot) {
            return None;
        }
        let samples = self.samples();
        if atom.slot >= self.home().derived.first && knob("DSUP", 0) == 0 {
            return None;
        }
        if self.statistics.stands_alone(self.runs, atom, self.state) {
            return None;
        }
        let mut rows = samples.rows(&Test::of(atom), 0);
        let mut companions = self.statistics.companions(self.runs, atom.slot).to_vec();
        companions.retain(|&slot| self.may_be_implied(slot) && self.may_meet(atom.slot, slot));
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
        let share = |(slot, words): &(usize, Vec<(usize, u64)>)| {
            let together: u64 = words.iter().map(|word| u64::from(word.1.count_ones())).sum();
            (Reverse(64 * together / samples.busy_counts[*slot]), Reverse(together), *slot)
        };
        let mut beside: Vec<_> = beside.into_iter().collect();
        beside.sort_by_cached_key(share);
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
        let candidate = self.pruned(cube);
        (candidate.evidence >= knob("SOME", SOME_EVIDENCE)).then_some(candidate.cube)
    }

    /// Leaves out each test that is not needed, the last first. The first is busy, and stays.
    fn pruned(&self, cube: Cube) -> Candidate {
        let rows = self.samples().rows(&cube[0], 0);
        let words: Vec<Vec<u64>> =
            cube.iter().map(|t| self.samples().words(&rows, t).collect()).collect();
        let mut kept: Vec<usize> = (0..cube.len()).collect();
        for spared in (1..cube.len()).rev() {
            let others = |row: usize| {
                let others = kept.iter().filter(|&&test| test != spared);
                others.fold(u64::MAX, |all, &test| all & words[test][row])
            };
            if (0..rows.len()).all(|row| others(row) == 0) {
                kept.retain(|&test| test != spared);
            }
        }
        let evidence =
            (0..rows.len()).filter(|&row| kept.iter().all(|&t| words[t][row] != 0)).count();
        Candidate { cube: kept.into_iter().map(|test| cube[test].clone()).collect(), evidence }
    }

    /// The best lemma about several busy slots, or about what the step needs to be idle.
    fn of_several_slots(&mut self) -> Option<Candidate> {
        let mut atoms = self.atoms();
        self.put_commonest_first(&mut atoms);
        let pair = self.exclusion(&atoms);
        if pair.as_ref().is_some_and(Candidate::is_trusted) {
            return pair;
        }
        let is_needed = |atom: &&Atom| self.needed.iter().any(|test| test.slot == atom.slot);
        let anchors = atoms.iter().rev().filter(is_needed).take(ANCHORS);
        let idle = self.needed.iter().filter(|test| self.may_be_implied(test.slot));
        let mut pool: Vec<Test> = idle.map(|test| self.home().idle(test.slot)).collect();
        pool.extend(atoms.iter().map(|&atom| Test::of(atom)));
        let larger = anchors.filter_map(|&anchor| self.around(anchor, &pool));
        larger.chain(pair).max_by_key(Candidate::merit)
    }

    /// Two of the atoms, which come commonest first, that no sample has together.
    fn exclusion(&mut self, atoms: &[Atom]) -> Option<Candidate> {
        let mut best: Option<Candidate> = None;
        for (index, &rarer) in atoms.iter().enumerate() {
            for &other in &atoms[..index] {
                if !self.may_meet(rarer.slot, other.slot) {
                    continue;
                }
                let evidence =
                    self.statistics.apart(&self.runs.samples, &self.runs.home, rarer, other);
                if let Some(evidence) = evidence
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

    /// The best cube of the anchor and one or two tests of the pool, or else one found greedily.
    fn around(&self, anchor: Atom, pool: &[Test]) -> Option<Candidate> {
        let (samples, own) = (self.samples(), Test::of(anchor));
        let rows = samples.rows(&own, 0);
        let pool = pool.iter().filter(|test| !test.is_busy || self.may_meet(anchor.slot, test.slot));
        let mut tests: Vec<(&Test, Vec<u64>)> =
            pool.map(|test| (test, samples.words(&rows, test).collect())).collect();
        tests.retain(|(_, words)| rows.iter().zip(words).any(|(row, word)| row.word & !word != 0));
        let mut found = Vec::new();
        for (index, (one, first)) in tests.iter().enumerate() {
            let left: Vec<(usize, u64)> = (rows.iter().zip(first).enumerate())
                .map(|(at, (row, word))| (at, row.word & word))
                .filter(|&(_, word)| word != 0)
                .collect();
            if left.is_empty() {
                let evidence = first.iter().filter(|&&word| word != 0).count();
                found.push(Candidate { cube: vec![own.clone(), (*one).clone()], evidence });
                continue;
            }
            for (other, second) in &tests[..index] {
                if left.iter().all(|&(at, word)| word & second[at] == 0)
                    && rows.iter().zip(second).any(|(row, word)| row.word & word != 0)
                {
                    let evidence =
                        first.iter().zip(second).filter(|(a, b)| **a != 0 && **b != 0).count();
                    let cube = vec![own.clone(), (*one).clone(), (*other).clone()];
                    found.push(Candidate { cube, evidence });
                }
            }
        }
        if !found.iter().any(Candidate::is_trusted) {
            found.extend(greedy_cover(own, rows, &tests).map(|cube| self.pruned(cube)));
        }
        found.retain(|own| {
            let mut busy = own.cube.iter().filter(|test| test.is_busy && self.terrain.is_outer[test.slot]);
            busy.next().zip(busy.next()).is_none_or(|(one, other)| self.may_meet(one.slot, other.slot))
        });
        found.into_iter().max_by_key(Candidate::merit)
    }
}

/// Adds the test that leaves fewest samples until none is left, the idle ones before the busy.
fn greedy_cover(anchor: Test, mut rows: Vec<Row>, tests: &[(&Test, Vec<u64>)]) -> Option<Cube> {
    let mut cube = vec![anchor];
    while rows.iter().any(|row| row.word != 0) {
        let gains = tests.iter().map(|own| {
            let gone = rows.iter().zip(&own.1).map(|(row, word)| (row.word & !word).count_ones());
            (gone.sum::<u32>(), own)
        });
        let useful = gains.filter(|&(gain, _)| gain > 0);
        let (_, (test, words)) = useful.max_by_key(|(gain, (test, _))| (!test.is_busy, *gain))?;
        rows.iter_mut().zip(words).for_each(|(row, word)| row.word &= word);
        cube.push((*test).clone());
    }
    Some(cube)
}

/// Lets each test hold for as many further values as the samples allow and give some evidence for.
pub fn widen(runs: &Runs, mut cube: Cube) -> Cube {
    let Runs { samples, home, .. } = runs;
    for index in 0..cube.len() {
        let (slot, size) = (cube[index].slot, home.sizes[cube[index].slot]);
        if size == 2 || (knob("WIDE", 1) == 0 && cube.len() > 1) {
            continue;
        }
        let own = std::mem::replace(&mut cube[index], Test { is_busy: true, ..home.idle(slot) });
        let rows = samples.meetings(&cube, 0);
        cube[index] = own;
        let (mut evidence, mut is_met, mut is_seen) =
            (vec![0; size], vec![false; size], vec![false; size]);
        samples.column(slot).iter().for_each(|entry| is_seen[entry.value as usize] = true);
        for (row, entries) in rows.iter().zip(samples.beside(&rows, slot)) {
            for entry in entries {
                evidence[entry.value as usize] += 1;
                is_met[entry.value as usize] |= entry.word & row.word != 0;
            }
        }
        for value in home.busy_values(slot) {
            let at = value as usize;
            if !is_met[at] && (!is_seen[at] || evidence[at] >= knob("WEV", SOME_EVIDENCE)) {
                cube[index].admit(value);
            }
        }
    }
    cube.retain(|test| !test.values.is_empty());
    cube.sort_unstable();
    cube
}
