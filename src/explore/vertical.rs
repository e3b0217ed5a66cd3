//! The vertical scan: depth first. Each thread follows the newest states on its own stack, a block
//! at a time, and steals the oldest of another's when it has none.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock, PoisonError};

use crossbeam::deque::{Steal, Stealer, Worker};
use crossbeam::utils::{Backoff, CachePadded};
use indicatif::HumanCount;

use super::budget::{Budget, Ticker};
use super::store::{Shard, scatter, shards_for, successor_bytes};
use super::{Halt, Job};
use crate::engine::{NO_ORIGIN, Successors, unrolled};
use crate::model::{Counts, Stop};

/// The most states expanded together. Their lookups overlap, which hides the memory's delay.
const BLOCK_STATES: usize = 1024;

/// Records waiting to be expanded.
type Block = Vec<u64>;

/// What a vertical scan learns. It has no levels, so it knows no depth and no shortest way.
pub struct Survey {
    pub counts: Counts,
    /// For each property, whether some step flags it.
    pub flagged: Vec<bool>,
    pub fired: Vec<bool>,
    pub shards: Vec<Shard>,
    pub bytes: usize,
    pub halt: Option<Halt>,
}

struct Shared<'a> {
    job: &'a Job<'a>,
    budget: &'a Budget<'a>,
    block_states: usize,
    shards: Vec<CachePadded<Mutex<Shard>>>,
    stealers: Vec<Stealer<Block>>,
    states: AtomicU64,
    /// Blocks that wait or are being expanded. The scan is complete when there is none.
    open_blocks: AtomicUsize,
    most_open_blocks: AtomicUsize,
    halt: OnceLock<Halt>,
}

/// One thread's stack, buffers and share of the counts.
struct Digger {
    stack: Worker<Block>,
    found: Successors,
    buckets: Vec<Vec<u64>>,
    fresh: Vec<u32>,
    counts: Counts,
    flagged: Vec<usize>,
}

pub fn survey(job: &Job, budget: &Budget, transitions: usize) -> Survey {
    let (threads, words) = (job.settings.threads, job.engine.layout().words);
    let shards = shards_for(threads);
    let digger = |_| Digger {
        stack: Worker::new_lifo(),
        found: Successors::default(),
        buckets: vec![Vec::new(); shards],
        fresh: Vec::new(),
        counts: Counts::default(),
        flagged: Vec::new(),
    };
    let mut diggers: Vec<Digger> = (0..threads).map(digger).collect();
    let scratch_a_state = threads * job.engine.most_steps().max(1) * successor_bytes(words);
    let shared = Shared {
        job,
        budget,
        block_states: (budget.scratch() / scratch_a_state).clamp(1, BLOCK_STATES),
        shards: (0..shards).map(|_| Mutex::new(Shard::new(words)).into()).collect(),
        stealers: diggers.iter().map(|digger| digger.stack.stealer()).collect(),
        states: AtomicU64::new(0),
        open_blocks: AtomicUsize::new(0),
        most_open_blocks: AtomicUsize::new(0),
        halt: OnceLock::new(),
    };
    diggers[0].found.records.extend(job.initial.iter().chain([&NO_ORIGIN]));
    if let Err(stop) = diggers[0].keep(&shared, 0) {
        shared.halt.get_or_init(|| stop.into());
    }
    let shares =
        crate::parallel::map(threads, diggers.into_iter().enumerate(), |(index, mut digger)| {
            let mut fired = vec![false; transitions];
            digger.dig(&shared, index, &mut fired);
            (digger.counts, digger.flagged, fired)
        });

    let mut counts = Counts { states: shared.states.into_inner(), ..Counts::default() };
    let (mut flagged, mut fired) =
        (vec![false; job.model.properties().len()], vec![false; transitions]);
    for (own, properties, own_fired) in shares {
        counts.expanded += own.expanded;
        counts.transitions += own.transitions;
        counts.deadlocks += own.deadlocks;
        properties.into_iter().for_each(|property| flagged[property] = true);
        fired.iter_mut().zip(own_fired).for_each(|(all, own)| *all |= own);
    }
    let unlocked = |shard: CachePadded<Mutex<Shard>>| {
        shard.into_inner().into_inner().unwrap_or_else(PoisonError::into_inner)
    };
    let shards: Vec<Shard> = shared.shards.into_iter().map(unlocked).collect();
    let stacks = shared.most_open_blocks.into_inner()
        * shared.block_states.min(counts.states as usize)
        * (words + 1)
        * 8;
    let bytes = shards.iter().map(Shard::bytes).sum::<usize>() + stacks;
    Survey { counts, flagged, fired, shards, bytes, halt: shared.halt.into_inner() }
}

impl Digger {
    fn dig(&mut self, shared: &Shared, index: usize, fired: &mut [bool]) {
        // Were this thread to die with a block in hand, the others would wait for it for ever.
        struct Alarm<'a>(&'a OnceLock<Halt>);
        impl Drop for Alarm<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.get_or_init(|| Stop::Interrupted.into());
                }
            }
        }
        let _alarm = Alarm(&shared.halt);
        let mut stepper = shared.job.engine.stepper();
        let mut ticker = Ticker::new(&shared.job.settings.progress);
        while let Some(block) = self.next_block(shared, index) {
            self.found.clear();
            stepper.expand(&block, &mut self.found);
            if let Err(halt) =
                self.account(shared, index, block.len() / shared.job.engine.layout().stride())
            {
                shared.halt.get_or_init(|| halt);
            }
            shared.open_blocks.fetch_sub(1, SeqCst);
            ticker.tick(|| {
                format!("vertical scan: {} states", HumanCount(shared.states.load(SeqCst)))
            });
        }
        stepper.report_fired(fired);
    }

    fn next_block(&mut self, shared: &Shared, index: usize) -> Option<Block> {
        let patience = Backoff::new();
        while shared.halt.get().is_none() && shared.open_blocks.load(SeqCst) > 0 {
            if let Some(block) = self.stack.pop() {
                return Some(block);
            }
            let others =
                shared.stealers.iter().cycle().skip(index + 1).take(shared.stealers.len() - 1);
            if let Steal::Success(block) = others.map(Stealer::steal).collect() {
                return Some(block);
            }
            if patience.is_completed() {
                std::thread::sleep(std::time::Duration::from_micros(100))
            } else {
                patience.snooze()
            }
        }
        None
    }

    fn account(&mut self, shared: &Shared, index: usize, expanded: usize) -> Result<(), Halt> {
        if let Some(overflow) = self.found.overflow.take() {
            return Err(Halt::Overflow(overflow));
        }
        self.flagged.extend(self.found.flags.iter().map(|flag| flag.property));
        if self.found.flags.iter().any(|flag| shared.job.is_safety(flag.property)) {
            return Err(Stop::Unsafe.into());
        }
        shared.budget.check()?;
        self.keep(shared, index)?;
        self.counts.expanded += expanded as u64;
        self.counts.transitions += self.found.transitions;
        self.counts.deadlocks += self.found.deadlocks;
        Ok(())
    }

    /// Stores the successors, and stacks those that are new.
    fn keep(&mut self, shared: &Shared, index: usize) -> Result<(), Stop> {
        let (words, records) = (shared.job.engine.layout().words, &self.found.records);
        scatter(records, words, &mut self.buckets);
        self.fresh.clear();
        // A shard that another thread holds is left for the second pass.
        for waits in [false, true] {
            for turn in 0..self.buckets.len() {
                let owner = (turn + 2 * index) % shared.shards.len();
                let (offers, lock) = (&mut self.buckets[owner], &shared.shards[owner]);
                if offers.is_empty() {
                    continue;
                }
                let shard = if waits {
                    Some(lock.lock().map_err(|_| Stop::Interrupted)?)
                } else {
                    lock.try_lock().ok()
                };
                if let Some(mut shard) = shard {
                    shard.insert(offers, &mut self.fresh, shared.budget)?;
                    offers.clear();
                }
            }
        }
        let states =
            shared.states.fetch_add(self.fresh.len() as u64, SeqCst) + self.fresh.len() as u64;
        if shared.job.settings.limits.states.is_some_and(|most| states > most) {
            return Err(Stop::StateLimit);
        }
        shared.budget.claim(self.fresh.len() * (words + 1) * 8)?;
        for positions in self.fresh.rchunks(shared.block_states).rev() {
            let mut block = Vec::with_capacity(positions.len() * (words + 1));
            unrolled(
                words,
                #[inline(always)]
                |words| {
                    positions.iter().for_each(|&at| {
                        block.extend_from_slice(&records[at as usize * (words + 1)..][..words + 1])
                    });
                },
            );
            shared.most_open_blocks.fetch_max(shared.open_blocks.fetch_add(1, SeqCst) + 1, SeqCst);
            self.stack.push(block);
        }
        Ok(())
    }
}
