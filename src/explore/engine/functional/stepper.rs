//! Steps of functional nets on packed states. Its buffers are made once and used for every step.

use std::ops::Range;

use super::memo::{Lesson, MOVES, RETURNS, TAKEN};
use super::program::{EXIT, Label, NO, YES};
use super::{External, FunctionalEngine, Start, Watcher, Write};
use crate::explore::engine::{Flag, Successors, origin, same};
use crate::kernel::model::{MAX_FIRINGS, STABLE, StepId};

pub struct FunctionalStepper<'a> {
    engine: &'a FunctionalEngine,
    /// The state now, the state that the step left, and what is noted of the step.
    frame: Vec<u64>,
    /// While a step is studied: the bits of the frame on which its course has depended.
    read: Vec<u64>,
    queue: Vec<Label>,
    /// The watchers that this step must still look at. Empty between steps.
    awake: Vec<u64>,
    /// No word of `awake` outside this range has a bit.
    awake_words: Range<usize>,
    /// The watchers that every step out of the current source must look at.
    restless: Vec<usize>,
    fired: Vec<bool>,
    reported: Vec<bool>,
    /// Properties that the last step was the first to flag.
    flagged: Vec<usize>,
}

const NO_WORDS: Range<usize> = Range { start: usize::MAX, end: 0 };

/// Spare room keeps the small buffers of two threads off one cache line.
pub fn padded<T: Clone + Default>(length: usize) -> Vec<T> {
    let mut buffer = Vec::with_capacity(length + 128);
    buffer.resize(length, T::default());
    buffer
}

impl<'a> FunctionalStepper<'a> {
    pub fn new(engine: &'a FunctionalEngine) -> Self {
        Self {
            engine,
            frame: padded(2 * engine.layout.words + engine.step_words),
            read: padded(2 * engine.layout.words + engine.step_words),
            queue: padded(0),
            awake: padded(engine.watchers.len().div_ceil(64)),
            awake_words: NO_WORDS,
            restless: padded(0),
            fired: padded(engine.effects.len()),
            reported: padded(engine.properties),
            flagged: padded(0),
        }
    }

    #[inline(always)]
    fn leave(&mut self, state: &[u64]) {
        let words = state.len();
        self.frame[..words].copy_from_slice(state);
        self.frame[words..2 * words].copy_from_slice(state);
        self.restless.clear();
        for &(watcher, idle) in &self.engine.restless {
            if self.engine.program.run(idle, &self.frame) == YES {
                self.restless.push(watcher);
            }
        }
    }

    #[inline(always)]
    fn run<const NOTING: bool>(&mut self, label: Label) -> Label {
        if NOTING {
            self.engine.program.run_noting(label, &self.frame, &mut self.read)
        } else {
            self.engine.program.run(label, &self.frame)
        }
    }

    #[inline(always)]
    fn wake_word(&mut self, word: usize, bits: u64) {
        self.awake[word] |= bits;
        self.awake_words = self.awake_words.start.min(word)..self.awake_words.end.max(word + 1);
    }

    #[inline(always)]
    fn wake(&mut self, wakes: &Range<u32>) {
        for &(word, bits) in &self.engine.wakes[wakes.start as usize..wakes.end as usize] {
            self.wake_word(word, bits);
        }
    }

    /// True if it changed the state or is an event alone.
    #[inline(always)]
    fn write<const NOTING: bool>(&mut self, write: &Write) -> bool {
        if NOTING {
            self.read[write.word] |= write.mask;
        }
        let word = &mut self.frame[write.word];
        let difference = *word & write.mask ^ write.bits;
        if difference == 0 && write.mask != 0 {
            return false;
        }
        let old = *word & write.mask;
        *word ^= difference;
        if let Some(first) = write.departures {
            self.wake(
                &self.engine.departures
                    [first as usize + (old >> write.mask.trailing_zeros()) as usize],
            );
        }
        self.wake(&write.wakes);
        if write.offer != NO {
            self.queue.push(write.offer);
        }
        true
    }

    #[inline(always)]
    fn fire<const NOTING: bool>(&mut self, transition: u32) {
        self.fired[transition as usize] = true;
        let writes = &self.engine.effects[transition as usize];
        for write in &self.engine.writes[writes.start as usize..writes.end as usize] {
            self.write::<NOTING>(write);
        }
    }

    /// The first watcher that is awake.
    #[inline(always)]
    fn first_awake(&mut self) -> Option<usize> {
        while self.awake_words.start < self.awake_words.end {
            let bits = self.awake[self.awake_words.start];
            if bits != 0 {
                return Some(self.awake_words.start * 64 + bits.trailing_zeros() as usize);
            }
            self.awake_words.start += 1;
        }
        None
    }

    #[inline(always)]
    fn put_to_sleep(&mut self, watcher: usize) {
        self.awake[watcher / 64] &= !(1 << (watcher % 64));
    }

    /// Takes a step whose guard holds, and tells whether its target is stored.
    fn take<const NOTING: bool>(&mut self, start: &Start) -> bool {
        if let Some(transition) = start.transition {
            self.fire::<NOTING>(transition);
        }
        let external =
            start.external.as_ref().filter(|external| self.write::<NOTING>(&external.write));
        self.finish::<NOTING>(external)
    }

    /// The rest of a step whose external event has been queued.
    fn finish<const NOTING: bool>(&mut self, external: Option<&External>) -> bool {
        let event = 2 * self.engine.layout.words;
        if let Some(external) = external {
            self.frame[event] = external.number;
            self.wake(&external.wakes);
        }
        let stored = if self.react::<NOTING>() {
            self.observe_and_judge::<NOTING>()
        } else {
            self.awake.fill(0);
            self.flag(STABLE);
            false
        };
        self.queue.clear();
        self.awake_words = NO_WORDS;
        self.frame[event] = 0;
        if self.engine.step_words > 1 {
            self.frame[event..].fill(0);
        }
        stored
    }

    /// Rules 1 and 2. False if they fire too many transitions.
    #[inline(always)]
    fn react<const NOTING: bool>(&mut self) -> bool {
        let engine = self.engine;
        let (mut offered, mut firings) = (0, 0);
        while firings <= MAX_FIRINGS {
            if let Some(&offer) = self.queue.get(offered) {
                offered += 1;
                let mut exit = self.run::<NOTING>(offer);
                while exit != NO {
                    let firing = &engine.firings[(exit & !EXIT) as usize];
                    self.fire::<NOTING>(firing.transition);
                    firings += 1;
                    exit = self.run::<NOTING>(firing.then);
                }
                continue;
            }
            let Some(watcher) = self.first_awake().filter(|&watcher| watcher < engine.spontaneous)
            else {
                return true;
            };
            match engine.watchers[watcher] {
                // It stays awake, since it may still be enabled.
                Watcher::Spontaneous { guard, transition } if self.run::<NOTING>(guard) == YES => {
                    self.fire::<NOTING>(transition);
                    firings += 1;
                }
                _ => self.put_to_sleep(watcher),
            }
        }
        false
    }

    #[inline(always)]
    fn observe_and_judge<const NOTING: bool>(&mut self) -> bool {
        let engine = self.engine;
        for index in 0..self.restless.len() {
            let watcher = self.restless[index];
            self.wake_word(watcher / 64, 1 << (watcher % 64));
        }
        let (mut stored, mut turn) = (true, 0);
        while let Some(watcher) = self.first_awake() {
            self.put_to_sleep(watcher);
            match engine.watchers[watcher] {
                // An observer's move may wake an earlier one, which has had its turn.
                Watcher::Observer { choice } if watcher >= turn => {
                    turn = watcher + 1;
                    let exit = self.run::<NOTING>(choice);
                    if exit != NO {
                        self.fire::<NOTING>(exit & !EXIT);
                    }
                }
                Watcher::Property { index, flagged, cuts_off }
                    if (cuts_off || !self.reported[index])
                        && self.run::<NOTING>(flagged) == YES =>
                {
                    self.flag(index);
                    stored &= !cuts_off;
                }
                _ => {}
            }
        }
        stored
    }

    fn flag(&mut self, property: usize) {
        if !std::mem::replace(&mut self.reported[property], true) {
            self.flagged.push(property);
        }
    }

    /// Takes a step if the source has it, and leaves the frame as it found it.
    #[inline(always)]
    fn attempt(&mut self, start: &Start, source: usize, state: &[u64], found: &mut Successors) {
        if self.engine.program.run(start.guard, &self.frame) != YES {
            return;
        }
        found.transitions += 1;
        let stored = match &start.external {
            // Most steps are a free message that no graph takes.
            Some(message) if message.write.mask == 0 && start.transition.is_none() => {
                match self.engine.program.run(message.write.offer, &self.frame) {
                    NO if message.wakes.is_empty() && self.restless.is_empty() => {
                        found.returns[source] = true;
                        return;
                    }
                    NO => {}
                    first_firing => self.queue.push(first_firing),
                }
                self.finish::<false>(Some(message))
            }
            _ => self.take::<false>(start),
        };
        if !self.flagged.is_empty() {
            let flag = |property| Flag { property, source: source as u32, step: start.step };
            found.flags.extend(self.flagged.drain(..).map(flag));
        }
        let target = &mut self.frame[..state.len()];
        if stored && same(target, state) {
            found.returns[source] = true;
        } else if stored {
            found.records.extend_from_slice(target);
            found.records.push(origin(source, start.step));
        }
        target.copy_from_slice(state);
    }

    /// Takes every step out of a state, which has this position among those expanded together.
    #[inline(always)]
    pub fn expand_one(&mut self, source: usize, state: &[u64], found: &mut Successors) {
        let (engine, earlier) = (self.engine, found.transitions);
        self.leave(state);
        for environment in &engine.environments {
            for &start in &environment.leaving[environment.place.read(state) as usize] {
                self.attempt(&engine.starts[start as usize], source, state, found);
            }
        }
        for start in &engine.starts[engine.first_free..] {
            self.attempt(start, source, state, found);
        }
        found.deadlocks += u64::from(found.transitions == earlier);
    }

    #[inline(never)]
    pub fn expand(&mut self, records: &[u64], first: usize, found: &mut Successors) {
        let words = self.engine.layout.words;
        for (source, record) in (first..).zip(records.chunks_exact(words + 1)) {
            self.expand_one(source, &record[..words], found);
        }
    }

    /// Nobody is told of these flags, so they must not count as reported.
    pub fn unreport(&mut self, flags: &[Flag]) {
        flags.iter().for_each(|flag| self.reported[flag.property] = false);
    }

    /// Takes one step out of a state in which no watcher is restless, noting all that it reads.
    /// `is_sure` says that every state for which the lesson will be used has this step.
    ///
    /// The lesson need not hold the step's flags or firings: this stepper reports each only once.
    pub fn study<'s>(
        &'s mut self,
        (source, state): (usize, &'s [u64]),
        step: StepId,
        is_sure: bool,
        flags: &mut Vec<Flag>,
    ) -> Lesson<'s> {
        let (start, words) = (&self.engine.starts[step as usize], state.len());
        self.frame[..words].copy_from_slice(state);
        self.frame[words..2 * words].copy_from_slice(state);
        self.restless.clear();
        self.read.fill(0);
        let is_taken = is_sure
            || self.run::<true>(start.offered) == YES && self.run::<true>(start.guard) == YES;
        let ending = match is_taken.then(|| self.take::<true>(start)) {
            None => 0,
            Some(false) => TAKEN,
            Some(true) if same(&self.frame[..words], state) => TAKEN | RETURNS,
            Some(true) => TAKEN | MOVES,
        };
        let flag = |property| Flag { property, source: source as u32, step };
        flags.extend(self.flagged.drain(..).map(flag));
        let (read, before) = self.read.split_at_mut(words);
        read.iter_mut().zip(before).for_each(|(now, before)| *now |= *before);
        Lesson { read, source: state, target: &self.frame[..words], ending }
    }

    /// False if the state has no such step, or its target is not stored.
    pub fn step(&mut self, state: &[u64], step: StepId, target: &mut [u64]) -> bool {
        let Some(start) = self.engine.starts.get(step as usize) else { return false };
        self.leave(state);
        let stored = self.run::<false>(start.offered) == YES
            && self.run::<false>(start.guard) == YES
            && self.take::<false>(start);
        // Nobody is told of these flags, so they must not count as reported.
        self.flagged.drain(..).for_each(|property| self.reported[property] = false);
        target.copy_from_slice(&self.frame[..state.len()]);
        stored
    }

    pub fn report_fired(&self, fired: &mut [bool]) {
        fired.iter_mut().zip(&self.fired).for_each(|(all, own)| *all |= own);
    }
}
