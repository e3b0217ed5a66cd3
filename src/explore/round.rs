//! One round of a horizontal scan: some states of a level are expanded, and their successors
//! stored, in three parallel phases whose result does not depend on the threads.
//!
//! 1. Chunks of states are expanded, and the successors sorted by shard.
//! 2. Each shard takes its successors in the order of the chunks, so the first of equals wins.
//! 3. Each chunk collects its winners, in order, for the next level and the tree.

use std::ops::Range;
use std::sync::OnceLock;

use super::Halt;
use super::budget::Budget;
use super::crew::Crew;
use super::ledger::{Mark, Tally};
use super::pages::Pages;
use super::store::{Candidate, Shard, scatter, shards_for};
use crate::engine::{Engine, NO_ORIGIN, Stepper, Successors, source_and_step, unrolled};
use crate::model::{StateTree, StepId, Stop};

/// The most states in a chunk, and chunks in a round for each thread.
const CHUNK_STATES: usize = 2048;
const CHUNKS_A_THREAD: usize = 24;

/// Fewer steps than this are not worth waking a thread for. Unit tests share out small nets too.
const PARALLEL_FROM: usize = if cfg!(test) { 64 } else { 8192 };

pub trait Expand: Fn(&mut dyn Stepper, Range<usize>, &mut Successors) + Sync {}

impl<F: Fn(&mut dyn Stepper, Range<usize>, &mut Successors) + Sync> Expand for F {}

#[derive(Default)]
#[repr(align(128))]
pub struct Chunk {
    /// Its states, counted from the start of the round.
    pub sources: Range<usize>,
    pub found: Successors,
    buckets: Vec<Vec<Candidate>>,
    winners: Vec<u64>,
    /// How many of its successors are new.
    pub children: usize,
    tree: Vec<u8>,
}

#[repr(align(128))]
struct Keeper {
    shard: Shard,
    /// The positions of the new states, chunk after chunk, and where each chunk's begin and end.
    fresh: Vec<u32>,
    bounds: Vec<usize>,
}

pub struct Round<'a> {
    words: usize,
    most_steps: usize,
    budget: &'a Budget<'a>,
    crew: Crew,
    steppers: Vec<Box<dyn Stepper + 'a>>,
    keepers: Vec<Keeper>,
    chunks: Vec<Chunk>,
    /// How many chunks and threads the current round uses.
    used: usize,
    hands: usize,
}

impl<'a> Round<'a> {
    pub fn new(engine: &'a dyn Engine, threads: usize, budget: &'a Budget<'a>) -> Self {
        let words = engine.layout().words;
        let keeper = |_| Keeper { shard: Shard::new(words), fresh: Vec::new(), bounds: Vec::new() };
        Self {
            words,
            most_steps: engine.most_steps().max(1),
            budget,
            crew: Crew::new(threads),
            steppers: (0..threads).map(|_| engine.stepper()).collect(),
            keepers: (0..shards_for(threads)).map(keeper).collect(),
            chunks: Vec::new(),
            used: 0,
            hands: 1,
        }
    }

    /// The most states that a round may expand, if no more than `room` new ones are wanted. `scale`
    /// is 1 where all its successors stay in this process.
    pub fn capacity(&self, room: u64, scale: f64) -> usize {
        let by_memory = self.budget.scratch() / (8 * self.words + 24) / self.most_steps;
        let usual = by_memory.min(CHUNK_STATES * CHUNKS_A_THREAD * self.steppers.len());
        let by_room = usize::try_from(room).unwrap_or(usize::MAX) / self.most_steps;
        ((usual as f64 * scale) as usize).min(by_room).max(1)
    }

    /// Stores the initial state as the first level.
    pub fn seed(&mut self, state: &[u64], level: &mut Pages<u64>) -> Result<(), Stop> {
        self.expand(1, |_, _, found| found.records.extend(state.iter().chain([&0])))?;
        self.store()?;
        self.gather(level)?;
        level[self.words] = NO_ORIGIN;
        Ok(())
    }

    /// Phase 1. `expand` makes the successors of a range of the round's states.
    pub fn expand(&mut self, states: usize, expand: impl Expand) -> Result<(), Stop> {
        let words = self.words;
        self.fill_chunks(states, |stepper, chunk| {
            expand(stepper, chunk.sources.clone(), &mut chunk.found);
            scatter(&chunk.found.records, words, &mut chunk.buckets);
        })
    }

    /// Phase 1 for successors that are to be stored elsewhere.
    pub fn expand_only(&mut self, states: usize, expand: impl Expand) -> Result<(), Stop> {
        self.fill_chunks(states, |stepper, chunk| {
            expand(stepper, chunk.sources.clone(), &mut chunk.found)
        })
    }

    fn fill_chunks(
        &mut self,
        states: usize,
        fill: impl Fn(&mut dyn Stepper, &mut Chunk) + Sync,
    ) -> Result<(), Stop> {
        self.hands = if states * self.most_steps < PARALLEL_FROM {
            1
        } else {
            self.steppers.len().min(states)
        };
        let pieces = if self.hands == 1 { 1 } else { self.hands * CHUNKS_A_THREAD };
        let size =
            (states / pieces).max(PARALLEL_FROM / 4 / self.most_steps).clamp(1, CHUNK_STATES);
        self.used = states.div_ceil(size);
        let (budget, shards) = (self.budget, self.keepers.len());
        if self.chunks.len() < self.used {
            self.chunks.resize_with(self.used, || Chunk {
                buckets: vec![Vec::new(); shards],
                ..Chunk::default()
            });
        }
        let stopped = OnceLock::new();
        let chunks = self.chunks[..self.used].iter_mut().enumerate();
        self.crew.share(&mut self.steppers[..self.hands], chunks, |stepper, (index, chunk)| {
            if let Err(stop) = budget.check() {
                return drop(stopped.set(stop));
            }
            chunk.sources = index * size..states.min((index + 1) * size);
            chunk.found.clear();
            fill(&mut **stepper, chunk);
        });
        stopped.into_inner().map_or(Ok(()), Err)
    }

    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks[..self.used]
    }

    pub fn overflow(&self) -> Result<(), Halt> {
        let overflow = self.chunks().iter().find_map(|chunk| chunk.found.overflow.clone());
        overflow.map_or(Ok(()), |overflow| Err(Halt::Overflow(overflow)))
    }

    /// What phase 1 found. `mark` names a step out of one of the round's states.
    pub fn tally(&self, mark: impl Fn(usize, StepId) -> Mark) -> Result<Tally, Halt> {
        self.overflow()?;
        Ok(Tally::sum(self.chunks().iter().map(|Chunk { sources, found, .. }| {
            let marks = found
                .flags
                .iter()
                .map(|flag| (flag.property, mark(sources.start + flag.source as usize, flag.step)));
            Tally {
                transitions: found.transitions,
                deadlocks: found.deadlocks,
                marks: marks.collect(),
            }
        })))
    }

    /// Phase 2. Tells how many states are new.
    pub fn store(&mut self) -> Result<u64, Stop> {
        let (chunks, budget) = (&self.chunks[..self.used], self.budget);
        let stopped = OnceLock::new();
        self.crew.share(
            &mut vec![(); self.hands],
            self.keepers.iter_mut().enumerate(),
            |(), (index, keeper)| {
                keeper.fresh.clear();
                keeper.bounds.clear();
                keeper.bounds.push(0);
                for chunk in chunks {
                    let candidates = &chunk.buckets[index];
                    if !candidates.is_empty() {
                        if let Err(stop) = keeper.shard.reserve(candidates.len(), budget) {
                            return drop(stopped.set(stop));
                        }
                        keeper.shard.insert(&chunk.found.records, candidates, &mut keeper.fresh);
                    }
                    keeper.bounds.push(keeper.fresh.len());
                }
            },
        );
        stopped.into_inner().map_or_else(
            || Ok(self.keepers.iter().map(|keeper| keeper.fresh.len() as u64).sum()),
            Err,
        )
    }

    /// Phase 3. Appends the new states' records to `next`.
    pub fn gather(&mut self, next: &mut Pages<u64>) -> Result<(), Stop> {
        let (words, keepers) = (self.words, &self.keepers);
        let fresh = |index: usize| {
            keepers
                .iter()
                .map(move |keeper| &keeper.fresh[keeper.bounds[index]..keeper.bounds[index + 1]])
        };
        let (start, new) =
            (next.len(), keepers.iter().map(|keeper| keeper.fresh.len()).sum::<usize>());
        next.resize(start + new * (words + 1), |bytes| self.budget.claim(bytes))?;
        let mut unfilled = &mut next[start..];
        let shares = self.chunks[..self.used].iter_mut().enumerate().map(|(index, chunk)| {
            chunk.children = fresh(index).map(<[u32]>::len).sum();
            let share;
            (share, unfilled) =
                std::mem::take(&mut unfilled).split_at_mut(chunk.children * (words + 1));
            (index, chunk, share)
        });
        self.crew.share(&mut vec![(); self.hands], shares, |(), (index, chunk, share)| {
            chunk.winners.clear();
            chunk.winners.resize((chunk.found.records.len() / (words + 1)).div_ceil(64), 0);
            fresh(index).for_each(|positions| {
                positions.iter().for_each(|&at| chunk.winners[at as usize / 64] |= 1 << (at % 64))
            });
            unrolled(
                words,
                #[inline(always)]
                |words| chunk.collect(words, share),
            );
        });
        Ok(())
    }

    pub fn extend(&self, tree: &mut StateTree) {
        for chunk in self.chunks() {
            tree.append(&chunk.tree, chunk.sources.len() as u64, chunk.children as u64);
        }
    }

    pub fn report_fired(&self, fired: &mut [bool]) {
        self.steppers.iter().for_each(|stepper| stepper.report_fired(fired));
    }

    pub fn into_shards(self) -> Vec<Shard> {
        self.keepers.into_iter().map(|keeper| keeper.shard).collect()
    }
}

impl Chunk {
    #[inline(always)]
    fn collect(&mut self, words: usize, share: &mut [u64]) {
        // The zeros that end each source's children are there already.
        self.tree.clear();
        self.tree.resize(self.sources.len() + self.children * StateTree::LONGEST_CHILD, 0);
        let mut written = 0;
        let mut targets = share.chunks_exact_mut(words + 1);
        for (word, &winners) in self.winners.iter().enumerate() {
            for (bit, target) in crate::engine::bits(winners).zip(&mut targets) {
                target.copy_from_slice(
                    &self.found.records[(word * 64 + bit) * (words + 1)..][..words + 1],
                );
                let (source, step) = source_and_step(target[words]);
                written += StateTree::write_child(&mut self.tree[source + written..], step);
            }
        }
        self.tree.truncate(self.sources.len() + written);
    }
}
