//! The vertical scan: depth first. Each thread follows the newest states on its own stack, a block
//! at a time, and steals the oldest of another's when it has none.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock, PoisonError};

use crossbeam::deque::{Steal, Stealer, Worker};
use crossbeam::utils::{Backoff, CachePadded};
use indicatif::HumanCount;

use super::budget::{Budget, Ticker};
use super::descent::{Descent, Findings, ListedDescent};
use super::store::{Shard, scatter, successor_bytes};
use super::{Checkpoints, Halt, Job, Work};
use crate::explore::engine::{NO_ORIGIN, Stepper, Successors, unrolled};
use crate::kernel::model::{Counts, Stop};

/// The most states expanded together. Their lookups overlap, which hides the memory's delay.
const BLOCK_STATES: usize = 1024;

/// When a thread has expanded so many states, all come to rest, so that the work can be saved.
const STINT_STATES: u64 = if cfg!(test) { 40 } else { 1 << 18 };

/// Records waiting to be expanded.
type Block = Vec<u64>;

/// A vertical scan that has ended.
pub struct Survey {
    pub findings: Findings,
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
    is_resting: AtomicBool,
    halt: OnceLock<Halt>,
}

/// One thread's stack, buffers and share of what the stint has found.
struct Digger<'a> {
    stack: Worker<Block>,
    stepper: Box<dyn Stepper + 'a>,
    found: Successors,
    buckets: Vec<Vec<u64>>,
    fresh: Vec<u32>,
    counts: Counts,
    flagged: Vec<usize>,
}

struct Vertical<'a> {
    shared: Shared<'a>,
    diggers: Vec<Digger<'a>>,
    findings: Findings,
}

/// Goes on from the work's descent, if it has one. After an overflow it has one to go on from.
pub fn survey(
    job: &Job,
    budget: &Budget,
    work: &mut Work,
    checkpoints: &mut dyn Checkpoints,
) -> Survey {
    let mut scan = Vertical::new(job, budget, work.snapshot.ledger.fired.len());
    let begun = match &work.descent {
        Some(listed) => scan.restore(listed),
        None => scan.seed(),
    };
    if let Err(halt) = begun {
        let found = scan.finish();
        let findings = work.descent.as_ref().map_or(found.findings, |kept| kept.findings.clone());
        return Survey { findings, halt: Some(halt), ..found };
    }
    work.descent = None;
    let mut ticker = Ticker::new(&job.settings.progress);
    while scan.is_open() && scan.shared.halt.get().is_none() {
        scan.stint();
        ticker
            .tick(|| format!("vertical scan: {} states", HumanCount(scan.findings.counts.states)));
        let is_saved = match scan.shared.halt.get() {
            None => scan.is_open() && checkpoints.is_due(),
            Some(Halt::Stop(stop)) => stop.is_limit(),
            Some(Halt::Overflow(_)) => {
                work.descent = scan.at_rest(|descent| {
                    budget.claim(8 * descent.words() as usize).ok().map(|()| descent.listed())
                });
                false
            }
        };
        if is_saved {
            scan.at_rest(|descent| checkpoints.save(&work.snapshot, Some(descent)));
        }
    }
    scan.finish()
}

impl<'a> Vertical<'a> {
    fn new(job: &'a Job<'a>, budget: &'a Budget<'a>, transitions: usize) -> Self {
        let (threads, layout) = (job.settings.threads, job.engine.layout());
        // Enough that a thread seldom waits for one, and no more: each rounds its memory up.
        let shards = (2 * threads).clamp(4, 256);
        let digger = |_| Digger {
            stack: Worker::new_lifo(),
            stepper: job.engine.stepper(),
            found: Successors::default(),
            buckets: vec![Vec::new(); shards],
            fresh: Vec::new(),
            counts: Counts::default(),
            flagged: Vec::new(),
        };
        let diggers: Vec<Digger> = (0..threads).map(digger).collect();
        let scratch_a_state =
            threads * job.engine.most_steps().max(1) * successor_bytes(layout.words);
        let shared = Shared {
            job,
            budget,
            block_states: (budget.scratch() / scratch_a_state).clamp(1, BLOCK_STATES),
            shards: (0..shards).map(|_| Mutex::new(Shard::new(layout, shards)).into()).collect(),
            stealers: diggers.iter().map(|digger| digger.stack.stealer()).collect(),
            states: AtomicU64::new(0),
            open_blocks: AtomicUsize::new(0),
            most_open_blocks: AtomicUsize::new(0),
            is_resting: AtomicBool::new(false),
            halt: OnceLock::new(),
        };
        let findings = Findings {
            counts: Counts::default(),
            flagged: vec![false; job.model.properties().len()],
            fired: vec![false; transitions],
        };
        Self { shared, diggers, findings }
    }

    fn is_open(&self) -> bool {
        self.shared.open_blocks.load(SeqCst) > 0
    }

    fn seed(&mut self) -> Result<(), Halt> {
        self.diggers[0].found.records.extend(self.shared.job.initial.iter().chain([&NO_ORIGIN]));
        let kept = self.diggers[0].keep(&self.shared, 0);
        self.findings.counts.states = self.shared.states.load(SeqCst);
        Ok(kept?)
    }

    fn restore(&mut self, listed: &ListedDescent) -> Result<(), Halt> {
        let (shared, digger) = (&self.shared, &mut self.diggers[0]);
        let (layout, (open, all)) = (shared.job.engine.layout(), listed.lists());
        let (mut ticker, mut stored) = (Ticker::new(&shared.job.settings.progress), 0);
        for states in all.chunks(4 * BLOCK_STATES * listed.layout.words) {
            shared.budget.check()?;
            digger.found.records = listed.records(states, layout).map_err(Halt::Overflow)?;
            digger.store(shared, 0)?;
            stored += digger.fresh.len() as u64;
            ticker.tick(|| format!("resuming: {} states", HumanCount(stored)));
        }
        if !all.is_empty() && stored != listed.findings.counts.states {
            return Err(Stop::Fault("the checkpoint lists a state twice".to_owned()).into());
        }
        for states in open.chunks(shared.block_states * listed.layout.words) {
            shared.budget.claim(16 * states.len())?;
            digger.push(shared, listed.records(states, layout).map_err(Halt::Overflow)?);
        }
        shared.states.store(listed.findings.counts.states, SeqCst);
        self.findings = listed.findings.clone();
        Ok(())
    }

    fn stint(&mut self) {
        let (shared, findings) = (&self.shared, &mut self.findings);
        shared.is_resting.store(false, SeqCst);
        let diggers = self.diggers.iter_mut().enumerate();
        crate::kernel::parallel::map(diggers.len(), diggers, |(index, digger)| {
            digger.dig(shared, index)
        });
        findings.counts.states = shared.states.load(SeqCst);
        for digger in &mut self.diggers {
            let own = std::mem::take(&mut digger.counts);
            findings.counts.expanded += own.expanded;
            findings.counts.transitions += own.transitions;
            findings.counts.deadlocks += own.deadlocks;
            digger.flagged.drain(..).for_each(|property| findings.flagged[property] = true);
            digger.stepper.report_fired(&mut findings.fired);
        }
    }

    /// Shows the scan between two stints.
    fn at_rest<R>(&mut self, look: impl FnOnce(&Descent<'_>) -> R) -> R {
        let stacks = self.diggers.iter().map(|digger| std::iter::from_fn(|| digger.stack.pop()));
        let mut open: Vec<Block> = stacks.flatten().collect();
        open.reverse();
        let shards = self.shared.shards.iter_mut();
        let shards = shards.map(|shard| &*shard.get_mut().unwrap_or_else(PoisonError::into_inner));
        let (findings, layout) = (&self.findings, self.shared.job.engine.layout());
        let seen = look(&Descent { findings, layout, open: &open, shards: shards.collect() });
        open.into_iter().for_each(|block| self.diggers[0].stack.push(block));
        seen
    }

    fn finish(self) -> Survey {
        let Self { shared, findings, .. } = self;
        let unlocked = |shard: CachePadded<Mutex<Shard>>| {
            shard.into_inner().into_inner().unwrap_or_else(PoisonError::into_inner)
        };
        let shards: Vec<Shard> = shared.shards.into_iter().map(unlocked).collect();
        let stacks = shared.most_open_blocks.into_inner()
            * shared.block_states.min(findings.counts.states as usize)
            * shared.job.engine.layout().stride()
            * 8;
        let bytes = shards.iter().map(Shard::bytes).sum::<usize>() + stacks;
        Survey { findings, shards, bytes, halt: shared.halt.into_inner() }
    }
}

impl Digger<'_> {
    fn dig(&mut self, shared: &Shared, index: usize) {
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
        while let Some(block) = self.next_block(shared, index) {
            self.found.clear();
            self.stepper.expand(&block, &mut self.found);
            let expanded = block.len() / shared.job.engine.layout().stride();
            if let Err(halt) = self.account(shared, index, expanded) {
                shared.halt.get_or_init(|| halt);
                // It has not been counted, so a resumed scan expands it again.
                self.push(shared, block);
            }
            shared.open_blocks.fetch_sub(1, SeqCst);
            if self.counts.expanded >= STINT_STATES {
                shared.is_resting.store(true, SeqCst);
            }
        }
    }

    fn push(&self, shared: &Shared, block: Block) {
        shared.most_open_blocks.fetch_max(shared.open_blocks.fetch_add(1, SeqCst) + 1, SeqCst);
        self.stack.push(block);
    }

    fn next_block(&mut self, shared: &Shared, index: usize) -> Option<Block> {
        let patience = Backoff::new();
        while shared.halt.get().is_none()
            && !shared.is_resting.load(SeqCst)
            && shared.open_blocks.load(SeqCst) > 0
        {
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
        let has_accident = self.found.flags.iter().any(|flag| shared.job.is_safety(flag.property));
        if has_accident && !shared.job.settings.keep_going {
            return Err(Stop::Unsafe.into());
        }
        shared.budget.check()?;
        self.keep(shared, index)?;
        self.counts.expanded += expanded as u64;
        self.counts.transitions += self.found.transitions;
        self.counts.deadlocks += self.found.deadlocks;
        Ok(())
    }

    /// Stores the successors, and lists those that are new.
    fn store(&mut self, shared: &Shared, index: usize) -> Result<(), Stop> {
        scatter(&self.found.records, shared.job.engine.layout().words, &mut self.buckets);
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
        Ok(())
    }

    /// Stores the successors. Each that is new is stacked, even if a limit is met.
    fn keep(&mut self, shared: &Shared, index: usize) -> Result<(), Stop> {
        let stored = self.store(shared, index);
        let (words, records) = (shared.job.engine.layout().words, &self.found.records);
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
            self.push(shared, block);
        }
        let states =
            shared.states.fetch_add(self.fresh.len() as u64, SeqCst) + self.fresh.len() as u64;
        if shared.job.settings.limits.states.is_some_and(|most| states > most) {
            return Err(Stop::StateLimit);
        }
        stored.and_then(|()| shared.budget.claim(self.fresh.len() * (words + 1) * 8))
    }
}
