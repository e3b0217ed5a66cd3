//! Expanding states without working most steps out: a sieve finds the steps that a state may have,
//! and a memo knows what most of them do. What neither settles goes to the plain stepper.
//!
//! Each stage runs over a batch of states and seldom branches, so that its reads of memory overlap.

use super::FunctionalEngine;
use super::formula::Formula;
use super::memo::{Ending, MOVES, Memo, RETURNS, Slot, TAKEN};
use super::program::{Label, Program, YES};
use super::sieve::Sieve;
use super::stepper::{FunctionalStepper, padded};
use crate::explore::engine::{
    Overflow, Stepper, Successors, bits, origin, source_and_step, unrolled,
};
use crate::kernel::model::StepId;

/// Tables are not worth making for fewer states. Unit tests make them for small nets too.
const PLAIN_STATES: usize = if cfg!(test) { 8 } else { 1024 };

const BATCH_STATES: usize = 32;

/// Beyond these a sieve costs more than the tests that it saves.
pub const MOST_WORDS: usize = 8;
const MOST_FORMULAS: usize = 4096;

/// In place of a step: all the steps of a state in which some watcher is restless.
const EVERY_STEP: StepId = StepId::MAX;

/// What the compiler leaves for the sieve.
#[derive(Default)]
pub struct Hints {
    /// For each start, when a state has it.
    pub guards: Vec<Formula>,
    /// Each start that only sends a message which no watcher names, and when a graph takes it.
    pub quiet: Vec<(StepId, Vec<Formula>)>,
    /// If none of these holds, no watcher is restless. Each has its tests.
    pub restless: Vec<(Formula, Label)>,
}

/// The sieve's formulas are the guards, the takers and the restless ones, each from a new word.
pub struct Shortcuts {
    sieve: Sieve,
    /// The quiet starts whose guard the sieve decides, as bits.
    quiet: Vec<u64>,
    /// For each taker, its start.
    stirs: Vec<StepId>,
    restless: Vec<Label>,
}

impl Shortcuts {
    pub fn new(engine: &FunctionalEngine) -> Option<Self> {
        let Hints { guards, quiet, restless } = engine.hints.as_ref()?;
        let takers =
            quiet.iter().flat_map(|(step, takers)| takers.iter().map(|taker| (*step, taker)));
        let (stirs, takers): (Vec<_>, Vec<_>) = takers.unzip();
        let mut formulas = Vec::new();
        for run in
            [guards.iter().collect(), takers, restless.iter().map(|(formula, _)| formula).collect()]
        {
            formulas.resize(formulas.len().next_multiple_of(64), &Formula::Constant(false));
            formulas.extend(run);
        }
        let sieve =
            (formulas.len() <= MOST_FORMULAS).then(|| Sieve::new(&engine.layout, &formulas))?;
        let mut bits = vec![0; guards.len().div_ceil(64)];
        for step in quiet.iter().map(|(step, _)| *step as usize) {
            bits[step / 64] |= u64::from(sieve.is_exact[step]) << (step % 64);
        }
        let restless = restless.iter().map(|&(_, tests)| tests).collect();
        Some(Self { sieve, quiet: bits, stirs, restless })
    }

    /// The bits of the guards and of the takers that pass, unless some watcher is restless.
    #[inline(always)]
    fn sift<'p>(
        &self,
        program: &Program,
        state: &[u64],
        passed: &'p mut [u64],
    ) -> Option<(&'p [u64], &'p [u64])> {
        self.sieve.sift(state, passed);
        let (guards, rest) = passed.split_at(self.quiet.len());
        let (takers, restless) = rest.split_at(self.stirs.len().div_ceil(64));
        let is_restless = restless.iter().enumerate().any(|(word, &passed)| {
            bits(passed).any(|bit| program.run(self.restless[64 * word + bit], state) == YES)
        });
        (!is_restless).then_some((guards, takers))
    }
}

pub struct ShortcutStepper<'a> {
    engine: &'a FunctionalEngine,
    plain: FunctionalStepper<'a>,
    /// The states expanded before the shortcuts were asked for.
    warming: usize,
    shortcuts: Option<&'a Shortcuts>,
    memo: Memo,
    /// Since the memo was new: the steps asked of it, and those that it had to learn.
    asked: usize,
    learnt: usize,
    passed: Vec<u64>,
    stirred: Vec<u64>,
    /// The quiet starts that were counted without being taken.
    counted: Vec<u64>,
    /// The batch's steps as origins, with how far each has come down its tree.
    steps: Vec<(u64, Slot)>,
    /// Those of them that stand at a fork.
    forked: Vec<u32>,
    /// For each state of the batch, its steps' endings together.
    endings: [Ending; BATCH_STATES],
    records: Vec<u64>,
}

impl<'a> ShortcutStepper<'a> {
    pub fn new(engine: &'a FunctionalEngine) -> Self {
        Self {
            engine,
            plain: FunctionalStepper::new(engine),
            warming: 0,
            shortcuts: None,
            memo: Memo::new(0, 0),
            asked: 0,
            learnt: 0,
            passed: Vec::new(),
            stirred: Vec::new(),
            counted: Vec::new(),
            steps: Vec::new(),
            forked: Vec::new(),
            endings: [0; BATCH_STATES],
            records: Vec::new(),
        }
    }

    #[cold]
    fn warm_up(&mut self, states: usize) {
        self.warming += states;
        if self.warming < PLAIN_STATES {
            return;
        }
        let engine = self.engine;
        self.shortcuts = engine.shortcuts.get_or_init(|| Shortcuts::new(engine)).as_ref();
        if let Some(Shortcuts { sieve, quiet, .. }) = self.shortcuts {
            let most_steps = BATCH_STATES * engine.starts.len().max(1);
            self.passed = padded(sieve.words());
            (self.stirred, self.counted) = (padded(quiet.len()), padded(quiet.len()));
            (self.steps, self.forked) = (vec![(0, Slot::EMPTY); most_steps], vec![0; most_steps]);
            self.records = vec![0; (most_steps + 1) * engine.layout.stride()];
            self.memo = Memo::new(engine.layout.words, engine.starts.len());
        }
    }

    /// A memo that seldom knew the answer is given up.
    #[cold]
    fn forget(&mut self) {
        if self.asked < 4 * self.learnt && !cfg!(test) {
            self.shortcuts = None;
        }
        self.memo = Memo::new(self.engine.layout.words, self.engine.starts.len());
        (self.asked, self.learnt) = (0, 0);
    }

    /// Lists the steps that the batch may have, but only counts the messages that no graph takes.
    #[inline(always)]
    fn sift(
        &mut self,
        shortcuts: &Shortcuts,
        batch: &[u64],
        words: usize,
        found: &mut Successors,
    ) -> usize {
        let mut listed = 0;
        for (source, record) in batch.chunks_exact(words + 1).enumerate() {
            self.endings[source] = 0;
            let sifted = shortcuts.sift(&self.engine.program, &record[..words], &mut self.passed);
            let Some((guards, takers)) = sifted else {
                self.steps[listed] = (origin(source, EVERY_STEP), Slot::EMPTY);
                listed += 1;
                continue;
            };
            for (word, &takers) in takers.iter().enumerate() {
                for step in bits(takers).map(|bit| shortcuts.stirs[64 * word + bit] as usize) {
                    self.stirred[step / 64] |= 1 << (step % 64);
                }
            }
            for (word, (&guards, &quiet)) in guards.iter().zip(&shortcuts.quiet).enumerate() {
                let idle = guards & quiet & !std::mem::take(&mut self.stirred[word]);
                if idle != 0 {
                    self.counted[word] |= idle;
                    self.endings[source] = TAKEN | RETURNS;
                    found.transitions += u64::from(idle.count_ones());
                }
                for step in bits(guards & !idle).map(|bit| 64 * word + bit) {
                    self.steps[listed] = (origin(source, step as StepId), self.memo.root(step));
                    listed += 1;
                }
            }
        }
        listed
    }

    /// Brings each step down to a leaf, a level of all the trees at a time.
    #[inline(always)]
    fn descend(&mut self, listed: usize, batch: &[u64], words: usize) {
        let (steps, forked, mut count) = (&mut self.steps[..listed], &mut self.forked[..], 0);
        for (index, (_, slot)) in steps.iter().enumerate() {
            forked[count] = index as u32;
            count += usize::from(slot.is_fork());
        }
        while count > 0 {
            for &index in &forked[..count] {
                let (step, slot) = &mut steps[index as usize];
                let state = &batch[source_and_step(*step).0 * (words + 1)..][..words];
                *slot = self.memo.below(*slot, state);
            }
            // In one loop with the above, each turn would wait for the last one's read.
            for at in 0..std::mem::take(&mut count) {
                forked[count] = forked[at];
                count += usize::from(steps[forked[at] as usize].1.is_fork());
            }
        }
    }

    /// Makes the successors in order. `first` is the position of the batch's first state.
    #[inline(always)]
    fn conclude(
        &mut self,
        listed: usize,
        (batch, first): (&[u64], usize),
        words: usize,
        found: &mut Successors,
    ) {
        let mut next = 0;
        while next < listed {
            let (records, mut end, mut taken) = (&mut self.records[..], 0, 0);
            for &(step, leaf) in &self.steps[next..listed] {
                let source = source_and_step(step).0;
                let state = &batch[source * (words + 1)..][..words];
                let Some(flips) = self.memo.flips(leaf, state) else { break };
                let record = &mut records[end..][..words + 1];
                (0..words).for_each(|word| record[word] = state[word] ^ flips[word]);
                record[words] = step + origin(first, 0);
                end += usize::from(leaf.ending() & MOVES != 0) * (words + 1);
                taken += u64::from(leaf.ending() & TAKEN);
                self.endings[source % BATCH_STATES] |= leaf.ending();
                next += 1;
            }
            found.records.extend_from_slice(&records[..end]);
            found.transitions += taken;
            if next < listed {
                next += self.work_out(next, (batch, first), found);
            }
        }
        for (&ending, returns) in self.endings.iter().zip(&mut found.returns[first..]) {
            found.deadlocks += u64::from(ending & TAKEN == 0);
            *returns |= ending & RETURNS != 0;
        }
    }

    /// Gives a step the leaf that fits it, or else settles it. Tells how many steps it settled.
    #[inline(never)]
    fn work_out(
        &mut self,
        index: usize,
        (batch, first): (&[u64], usize),
        found: &mut Successors,
    ) -> usize {
        let ((source, step), words) =
            (source_and_step(self.steps[index].0), self.engine.layout.words);
        let state = &batch[source * (words + 1)..][..words];
        if step == EVERY_STEP {
            self.plain.expand_one(first + source, state, found);
            // It has counted a deadlock, if this is one.
            self.endings[source] = TAKEN;
            return 1;
        }
        // An earlier step of the batch may have taught it.
        let mut leaf = self.memo.leaf_for(step as usize, state);
        if self.memo.flips(leaf, state).is_none() {
            let is_sure = self.shortcuts.is_some_and(|all| all.sieve.is_exact[step as usize]);
            let lesson = self.plain.study((first + source, state), step, is_sure, &mut found.flags);
            leaf = self.memo.learn(step as usize, &lesson);
            self.learnt += 1;
        }
        self.steps[index].1 = leaf;
        0
    }
}

impl Stepper for ShortcutStepper<'_> {
    fn expand(&mut self, records: &[u64], found: &mut Successors) {
        let words = self.engine.layout.words;
        let states = records.len() / (words + 1);
        if self.warming < PLAIN_STATES {
            self.warm_up(states);
        }
        found.expect(states);
        for (index, batch) in records.chunks(BATCH_STATES * (words + 1)).enumerate() {
            let first = index * BATCH_STATES;
            let Some(shortcuts) = self.shortcuts else {
                self.plain.expand(batch, first, found);
                continue;
            };
            unrolled(
                words,
                #[inline(always)]
                |words| {
                    let listed = self.sift(shortcuts, batch, words, found);
                    self.descend(listed, batch, words);
                    self.conclude(listed, (batch, first), words, found);
                    self.asked += listed;
                },
            );
            if self.memo.is_full() {
                self.forget();
            }
        }
    }

    fn step(&mut self, state: &[u64], step: StepId, target: &mut [u64]) -> Result<bool, Overflow> {
        if self.warming < PLAIN_STATES {
            self.warm_up(1);
        }
        let (start, program) = (step as usize, &self.engine.program);
        let shortcuts = if start < self.engine.starts.len() { self.shortcuts } else { None };
        let sifted = shortcuts.and_then(|all| {
            Some((all.sift(program, state, &mut self.passed)?.0, all.sieve.is_exact[start]))
        });
        let Some((guards, is_sure)) = sifted else {
            return Ok(self.plain.step(state, step, target));
        };
        if guards[start / 64] >> (start % 64) & 1 == 0 {
            return Ok(false);
        }
        let mut leaf = self.memo.leaf_for(start, state);
        if self.memo.flips(leaf, state).is_none() {
            let mut flags = Vec::new();
            let lesson = self.plain.study((0, state), step, is_sure, &mut flags);
            if !flags.is_empty() {
                self.plain.unreport(&flags);
                return Ok(self.plain.step(state, step, target));
            }
            leaf = self.memo.learn(start, &lesson);
            self.learnt += 1;
        }
        let flips = self.memo.flips(leaf, state).unwrap_or_default();
        (0..state.len()).for_each(|word| target[word] = state[word] ^ flips[word]);
        self.asked += 1;
        if self.memo.is_full() {
            self.forget();
        }
        Ok(leaf.ending() & (RETURNS | MOVES) != 0)
    }

    fn report_fired(&self, fired: &mut [bool]) {
        self.plain.report_fired(fired);
        for (word, &counted) in self.counted.iter().enumerate() {
            let starts = bits(counted).map(|bit| &self.engine.starts[64 * word + bit]);
            starts.filter_map(|start| start.transition).for_each(|own| fired[own as usize] = true);
        }
    }
}
