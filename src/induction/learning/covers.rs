//! Cubes that no sample is in: finding one, making it smaller, and making it rule out more.

use std::cmp::Reverse;

use crate::induction::limits::{GOOD_EVIDENCE, SOME_EVIDENCE};
use crate::induction::simulation::{Row, Runs, Samples};
use crate::induction::states::{Atom, Cube, Test};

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
        GOOD_EVIDENCE * 3_usize.pow(self.busy_slots().clamp(2, 8) as u32 - 2)
    }

    pub fn is_trusted(&self) -> bool {
        self.evidence >= self.evidence_wanted()
    }

    pub fn merit(&self) -> impl Ord + use<> {
        let trust = (16 * self.evidence / self.evidence_wanted()).min(16);
        (trust, Reverse(self.busy_slots()), Reverse(self.cube.len()), self.evidence)
    }
}

/// Leaves out each test that is not needed, the last first. The first is busy, and stays.
pub fn pruned(samples: &Samples, cube: Cube) -> Candidate {
    let rows = samples.rows(&cube[0], 0);
    let words: Vec<Vec<u64>> = cube.iter().map(|t| samples.words(&rows, t).collect()).collect();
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
    let evidence = (0..rows.len()).filter(|&row| kept.iter().all(|&t| words[t][row] != 0)).count();
    Candidate { cube: kept.into_iter().map(|test| cube[test].clone()).collect(), evidence }
}

/// The best cube of the anchor and one or two tests of the pool, or else one found greedily.
pub fn around<'t>(
    samples: &Samples,
    anchor: Atom,
    pool: impl Iterator<Item = &'t Test>,
) -> Option<Candidate> {
    let own = Test::of(anchor);
    let rows = samples.rows(&own, 0);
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
        found.extend(greedy_cover(own, rows, &tests).map(|cube| pruned(samples, cube)));
    }
    found.into_iter().max_by_key(Candidate::merit)
}

/// Adds the test that leaves fewest samples until none is left, the idle ones before the busy.
fn greedy_cover(anchor: Test, rows: Vec<Row>, tests: &[(&Test, Vec<u64>)]) -> Option<Cube> {
    let (mut cube, mut left): (_, Vec<(usize, u64)>) =
        (vec![anchor], rows.iter().map(|row| row.word).enumerate().collect());
    while !left.is_empty() {
        let gains = tests.iter().map(|own| {
            let gone = left.iter().map(|&(at, word)| (word & !own.1[at]).count_ones());
            (gone.sum::<u32>(), own)
        });
        let useful = gains.filter(|&(gain, _)| gain > 0);
        let (_, (test, words)) = useful.max_by_key(|(gain, (test, _))| (!test.is_busy, *gain))?;
        left.retain_mut(|(at, word)| {
            *word &= words[*at];
            *word != 0
        });
        cube.push((*test).clone());
    }
    Some(cube)
}

/// Lets each test hold for as many further values as the samples allow and give some evidence for.
pub fn widen(runs: &Runs, mut cube: Cube) -> Cube {
    let Runs { samples, home, .. } = runs;
    for index in 0..cube.len() {
        let (slot, size) = (cube[index].slot, home.sizes[cube[index].slot]);
        if size == 2 {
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
            if !is_met[at] && (!is_seen[at] || evidence[at] >= SOME_EVIDENCE) {
                cube[index].admit(value);
            }
        }
    }
    cube.retain(|test| !test.values.is_empty());
    cube.sort_unstable();
    cube
}
