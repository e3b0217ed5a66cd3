//! What the samples say of one atom or two. Each answer is kept, and brought up to date when asked for.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::induction::railway::Rank;
use crate::induction::simulation::{Row, Runs, Samples};
use crate::induction::states::{Atom, Cube, Home, Test, value_in};

#[derive(Default)]
pub struct Profile {
    /// The blocks that have been looked at.
    scanned: u32,
    /// The samples that have the atom, and the other slots that are busy in all of them, each with the
    /// values that it has there.
    pub count: u64,
    pub implied: Vec<Test>,
    rows: Vec<Row>,
    /// Of the samples that last showed it to stand alone, the companions that are busy there.
    loners: Vec<(Rank, Vec<usize>)>,
}

impl Profile {
    pub fn blocks(&self) -> usize {
        self.rows.len()
    }
}

#[derive(Default)]
struct Pair {
    scanned: u32,
    evidence: u32,
    is_met: bool,
}

#[derive(Default)]
struct Companions {
    changes_seen: usize,
    slots: Vec<usize>,
}

#[derive(Default)]
pub struct Statistics {
    /// Some cubes that are known to have a sample.
    pub met: FxHashSet<Cube>,
    profiles: FxHashMap<Atom, Profile>,
    pairs: FxHashMap<[Atom; 2], Pair>,
    companions: FxHashMap<usize, Companions>,
}

impl Statistics {
    pub fn profile(&mut self, samples: &Samples, atom: Atom) -> &mut Profile {
        let profile = self.profiles.entry(atom).or_default();
        let first = std::mem::replace(&mut profile.scanned, samples.end());
        if samples.column(atom.slot).last().is_none_or(|entry| entry.key < first) {
            return profile;
        }
        let rows = samples.rows(&Test::of(atom), first);
        if profile.count == 0
            && let Some(row) = rows.first()
        {
            let others = samples.state(row.first()).into_iter().filter(|other| *other != atom);
            profile.implied = others.map(Test::of).collect();
        }
        profile.count += rows.iter().map(|row| u64::from(row.word.count_ones())).sum::<u64>();
        profile.implied.retain_mut(|test| {
            rows.iter().zip(samples.beside(&rows, test.slot)).all(|(row, entries)| {
                let met = entries.iter().filter(|entry| entry.word & row.word != 0);
                met.inspect(|entry| test.admit(entry.value))
                    .fold(row.word, |left, entry| left & !entry.word)
                    == 0
            })
        });
        profile.rows.extend(rows);
        profile
    }

    /// True if a sample is already known to have both.
    pub fn have_met(&self, one: Atom, other: Atom) -> bool {
        self.pairs.get(&[one.min(other), one.max(other)]).is_some_and(|pair| pair.is_met)
    }

    /// The evidence that a busy atom and another never hold together. None if they do.
    pub fn apart(
        &mut self,
        samples: &Samples,
        home: &Home,
        busy: Atom,
        other: Atom,
    ) -> Option<usize> {
        let is_busy = other.value != home.state[other.slot];
        let key = if is_busy && other < busy { [other, busy] } else { [busy, other] };
        if self.pairs.get(&key).is_some_and(|pair| pair.is_met) {
            return None;
        }
        self.profile(samples, busy);
        let (pair, rows) = (self.pairs.entry(key).or_default(), &self.profiles[&busy].rows);
        let first = std::mem::replace(&mut pair.scanned, samples.end());
        let rows = &rows[rows.partition_point(|row| row.block < first)..];
        let test = if is_busy { Test::of(other) } else { home.idle(other.slot) };
        for (row, word) in rows.iter().zip(samples.words(rows, &test)) {
            if row.word & word != 0 {
                pair.is_met = true;
                return None;
            }
            pair.evidence += u32::from(word != 0);
        }
        Some(pair.evidence as usize)
    }

    /// The slots that have changed in one step with this one, rising.
    pub fn companions(&mut self, runs: &Runs, slot: usize) -> &[usize] {
        let (known, changes_seen) =
            (self.companions.entry(slot).or_default(), runs.witnesses.changes_seen(slot));
        if known.changes_seen < changes_seen {
            *known = Companions { changes_seen, slots: runs.witnesses.companions(slot) };
        }
        &known.slots
    }

    /// Whether some sample has the atom, and no busy companion that is idle in `state`. `counts` says
    /// which companions a lemma of that rank may name.
    pub fn stands_alone(
        &mut self,
        runs: &Runs,
        atom: Atom,
        state: &[Atom],
        (rank, counts): (Rank, impl Fn(usize) -> bool),
    ) -> bool {
        let is_busy = |slot: &usize| value_in(state, *slot).is_some();
        let loners = &self.profile(&runs.samples, atom).loners;
        if loners.iter().any(|(own, loner)| *own == rank && loner.iter().all(is_busy)) {
            return true;
        }
        self.companions(runs, atom.slot);
        let is_companion = |slot: &usize| {
            counts(*slot) && self.companions[&atom.slot].slots.binary_search(slot).is_ok()
        };
        let alone = self.profiles[&atom].rows.iter().find_map(|row| {
            let mut left = row.word;
            for entry in &runs.samples.blocks[row.block as usize].entries {
                let slot = entry.key as usize;
                if entry.word & left != 0 && is_companion(&slot) && !is_busy(&slot) {
                    left &= !entry.word;
                }
            }
            (left != 0).then_some(Row { word: left, ..*row })
        });
        let Some(alone) = alone else { return false };
        let busy = runs.samples.state(alone.first()).into_iter().map(|other| other.slot);
        let loner = busy.filter(is_companion).collect();
        self.profile(&runs.samples, atom).loners.push((rank, loner));
        true
    }
}
