//! One round of a horizontal scan: some states of a level are expanded, and their successors
//! stored, in three parallel phases whose result does not depend on the threads.
//!
//! 1. Chunks of states are expanded, and the successors sorted by shard.
//! 2. Each shard takes its successors in the order of the chunks, so the first of equals wins.
//! 3. Each chunk collects its winners, in order, for the next level and the tree.
//!
//! Moving a cache line between cores can cost more than a lookup. So a chunk and a shard each stay
//! with one thread, and what another will read is prepared in private and copied out in one piece.

use std::ops::Range;
use std::sync::OnceLock;

use super::Halt;
use super::budget::Budget;
use super::crew::Crew;
use super::ledger::{Mark, Tally};
use super::pages::Pages;
use super::store::{Shard, scatter, successor_bytes};
use crate::explore::engine::{Engine, NO_ORIGIN, Stepper, Successors, source_and_step, unrolled};
use crate::kernel::model::{StateTree, StepId, Stop};

/// The most states in a chunk, and chunks in a round for each thread.
const CHUNK_STATES: usize = 1024;
const CHUNKS_A_THREAD: usize = 16;

/// A chunk's successors should take about this much, so that they stay in the cache.
const CHUNK_BYTES: usize = 64 << 10;

/// Fewer steps than this are not worth waking a thread for. Unit tests share out small nets too.
const PARALLEL_FROM: usize = if cfg!(test) { 64 } else { 8192 };

pub trait Expand: Fn(&mut dyn Stepper, Range<usize>, &mut Successors) + Sync {}

impl<F: Fn(&mut dyn Stepper, Range<usize>, &mut Successors) + Sync> Expand for F {}

#[derive(Default)]
#[repr(align(128))]
pub struct Chunk {
    /// Its place among the round's chunks.
    index: usize,
    /// Its states, counted from the start of the round.
    pub sources: Range<usize>,
    pub found: Successors,
    /// The buckets of its successors, one after the other, and where each begins and ends.
    offers: Vec<u64>,
    bounds: Vec<usize>,
    /// How many of its successors are new.
    pub children: usize,
    tree: Vec<u8>,
}

/// What one thread works with.
#[repr(align(128))]
struct Hand<'a> {
    stepper: Box<dyn Stepper + 'a>,
    /// The first `used` belong to the current round.
    chunks: Vec<Chunk>,
    used: usize,
    buckets: Vec<Vec<u64>>,
    winners: Vec<u64>,
    collected: Vec<u64>,
}

#[repr(align(128))]
struct Keeper {
    shard: Shard,
    /// The positions of the new states, chunk after chunk, and where each chunk's begin and end.
    fresh: Vec<u32>,
    bounds: Vec<usize>,
    /// One chunk's part of `fresh`, while it is made.
    latest: Vec<u32>,
}

pub struct Round<'a> {
    words: usize,
    most_steps: usize,
    /// Follows the successors that states have lately had.
    chunk_states: usize,
    budget: &'a Budget<'a>,
    crew: Crew,
    hands: Vec<Hand<'a>>,
    /// How many of them the current round uses.
    busy: usize,
    keepers: Vec<Keeper>,
    /// For each chunk of the round in order: its hand, and its place there.
    order: Vec<(usize, usize)>,
}

impl<'a> Round<'a> {
    pub fn new(engine: &'a dyn Engine, threads: usize, budget: &'a Budget<'a>) -> Self {
        let (words, shards) = (engine.layout().words, threads.max(2));
        let hand = |_| Hand {
            stepper: engine.stepper(),
            chunks: Vec::new(),
            used: 0,
            buckets: Vec::new(),
            winners: Vec::new(),
            collected: Vec::new(),
        };
        let keeper = |_| Keeper {
            shard: Shard::new(engine.layout(), shards),
            fresh: Vec::new(),
            bounds: Vec::new(),
            latest: Vec::new(),
        };
        Self {
            words,
            most_steps: engine.most_steps().max(1),
            chunk_states: CHUNK_STATES / 16,
            budget,
            crew: Crew::new(threads),
            hands: (0..threads).map(hand).collect(),
            busy: 1,
            keepers: (0..shards).map(keeper).collect(),
            order: Vec::new(),
        }
    }

    /// The most states that a round may expand, if no more than `room` new ones are wanted. `scale`
    /// is 1 where all its successors stay in this process.
    pub fn capacity(&self, room: u64, scale: f64) -> usize {
        let by_memory = self.budget.scratch() / successor_bytes(self.words) / self.most_steps;
        let usual = by_memory.min(self.chunk_states * CHUNKS_A_THREAD * self.hands.len());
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
        let (words, shards) = (self.words, self.keepers.len());
        self.fill_chunks(states, expand, |chunk, buckets| {
            buckets.resize(shards, Vec::new());
            scatter(&chunk.found.records, words, buckets);
            chunk.offers.clear();
            chunk.bounds.clear();
            for bucket in buckets {
                chunk.bounds.push(chunk.offers.len());
                chunk.offers.extend_from_slice(bucket);
            }
            chunk.bounds.push(chunk.offers.len());
        })
    }

    /// Phase 1 for successors that are to be stored elsewhere.
    pub fn expand_only(&mut self, states: usize, expand: impl Expand) -> Result<(), Stop> {
        self.fill_chunks(states, expand, |_, _| {})
    }

    fn fill_chunks(
        &mut self,
        states: usize,
        expand: impl Expand,
        offer: impl Fn(&mut Chunk, &mut Vec<Vec<u64>>) + Sync,
    ) -> Result<(), Stop> {
        self.busy =
            if states * self.most_steps < PARALLEL_FROM { 1 } else { self.hands.len().min(states) };
        let pieces = if self.busy == 1 { 1 } else { self.busy * CHUNKS_A_THREAD };
        let size =
            (states / pieces).max(PARALLEL_FROM / 4 / self.most_steps).clamp(1, self.chunk_states);
        let (budget, chunks, stopped) = (self.budget, states.div_ceil(size), OnceLock::new());
        let hands = &mut self.hands[..self.busy];
        hands.iter_mut().for_each(|hand| hand.used = 0);
        self.crew.share(hands, 0..chunks, |hand, index| {
            if let Err(stop) = budget.check() {
                return drop(stopped.set(stop));
            }
            if hand.used == hand.chunks.len() {
                hand.chunks.push(Chunk::default());
            }
            let chunk = &mut hand.chunks[hand.used];
            hand.used += 1;
            (chunk.index, chunk.sources) = (index, index * size..states.min((index + 1) * size));
            chunk.found.clear();
            expand(&mut *hand.stepper, chunk.sources.clone(), &mut chunk.found);
            offer(chunk, &mut hand.buckets);
        });
        self.order.resize(chunks, (0, 0));
        for (owner, hand) in hands.iter_mut().enumerate() {
            // A thread that ran ahead must not keep more than its share of the memory.
            hand.chunks.truncate(hand.used.max(CHUNKS_A_THREAD + CHUNKS_A_THREAD / 4));
            hand.chunks[..hand.used]
                .iter()
                .enumerate()
                .for_each(|(place, chunk)| self.order[chunk.index] = (owner, place));
        }
        stopped.into_inner().map_or(Ok(()), Err)?;
        let bytes: usize = self.chunks().map(|chunk| 8 * chunk.found.records.len()).sum();
        let fitting = CHUNK_BYTES * states / bytes.max(1);
        self.chunk_states = fitting.min(2 * self.chunk_states).clamp(16, CHUNK_STATES);
        Ok(())
    }

    pub fn chunks(&self) -> impl Iterator<Item = &Chunk> {
        self.order.iter().map(|&(owner, place)| &self.hands[owner].chunks[place])
    }

    pub fn overflow(&self) -> Result<(), Halt> {
        let overflow = self.chunks().find_map(|chunk| chunk.found.overflow.clone());
        overflow.map_or(Ok(()), |overflow| Err(Halt::Overflow(overflow)))
    }

    /// What phase 1 found. `mark` names a step out of one of the round's states.
    pub fn tally(&self, mark: impl Fn(usize, StepId) -> Mark) -> Result<Tally, Halt> {
        self.overflow()?;
        Ok(Tally::sum(self.chunks().map(|Chunk { sources, found, .. }| {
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
        let chunks: Vec<&Chunk> =
            self.order.iter().map(|&(owner, place)| &self.hands[owner].chunks[place]).collect();
        let (budget, stopped, each) =
            (self.budget, OnceLock::new(), self.keepers.len().div_ceil(self.busy));
        self.crew.run(self.keepers.chunks_mut(each).enumerate(), |(hand, keepers)| {
            for (shard, keeper) in (hand * each..).zip(keepers) {
                if let Err(stop) = keeper.take(
                    chunks
                        .iter()
                        .map(|chunk| &chunk.offers[chunk.bounds[shard]..chunk.bounds[shard + 1]]),
                    budget,
                ) {
                    return drop(stopped.set(stop));
                }
            }
        });
        stopped.into_inner().map_or_else(|| Ok(self.new_states() as u64), Err)
    }

    fn new_states(&self) -> usize {
        self.keepers.iter().map(|keeper| keeper.fresh.len()).sum()
    }

    /// Phase 3. Appends the new states' records to `next`.
    pub fn gather(&mut self, next: &mut Pages<u64>) -> Result<(), Stop> {
        let (words, keepers, start) = (self.words, &self.keepers, next.len());
        let fresh = |index: usize| {
            keepers
                .iter()
                .map(move |keeper| &keeper.fresh[keeper.bounds[index]..keeper.bounds[index + 1]])
        };
        next.resize(start + self.new_states() * (words + 1), |bytes| self.budget.claim(bytes))?;
        let mut unfilled = &mut next[start..];
        let mut shares: Vec<Vec<&mut [u64]>> = (0..self.busy).map(|_| Vec::new()).collect();
        for (index, &(owner, _)) in self.order.iter().enumerate() {
            let share;
            (share, unfilled) =
                unfilled.split_at_mut(fresh(index).map(<[u32]>::len).sum::<usize>() * (words + 1));
            shares[owner].push(share);
        }
        self.crew.run(self.hands.iter_mut().zip(shares), |(hand, shares)| {
            for (chunk, share) in hand.chunks.iter_mut().zip(shares) {
                let winners = &mut hand.winners;
                winners.clear();
                winners.resize((chunk.found.records.len() / (words + 1)).div_ceil(64), 0);
                fresh(chunk.index).for_each(|positions| {
                    positions.iter().for_each(|&at| winners[at as usize / 64] |= 1 << (at % 64))
                });
                hand.collected.resize(share.len(), 0);
                unrolled(
                    words,
                    #[inline(always)]
                    |words| chunk.collect(words, winners, &mut hand.collected),
                );
                share.copy_from_slice(&hand.collected);
            }
        });
        Ok(())
    }

    pub fn extend(&self, tree: &mut StateTree) {
        for chunk in self.chunks() {
            tree.append(&chunk.tree, chunk.sources.len() as u64, chunk.children as u64);
        }
    }

    pub fn report_fired(&self, fired: &mut [bool]) {
        self.hands.iter().for_each(|hand| hand.stepper.report_fired(fired));
    }

    pub fn into_shards(self) -> Vec<Shard> {
        self.keepers.into_iter().map(|keeper| keeper.shard).collect()
    }
}

impl Keeper {
    fn take<'c>(
        &mut self,
        chunks: impl Iterator<Item = &'c [u64]>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.fresh.clear();
        self.bounds.clear();
        self.bounds.push(0);
        for offers in chunks {
            self.shard.insert(offers, &mut self.latest, budget)?;
            self.fresh.append(&mut self.latest);
            self.bounds.push(self.fresh.len());
        }
        Ok(())
    }
}

impl Chunk {
    #[inline(always)]
    fn collect(&mut self, words: usize, winners: &[u64], share: &mut [u64]) {
        self.children = share.len() / (words + 1);
        // The zeros that end each source's children are there already.
        self.tree.clear();
        self.tree.resize(self.sources.len() + self.children * StateTree::LONGEST_CHILD, 0);
        let mut written = 0;
        let mut targets = share.chunks_exact_mut(words + 1);
        for (word, &winners) in winners.iter().enumerate() {
            for (bit, target) in crate::explore::engine::bits(winners).zip(&mut targets) {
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
