//! The horizontal scan: level by level, in an order that depends on the model alone.

use std::ops::Range;

use indicatif::HumanCount;

use super::budget::{Budget, Ticker};
use super::frontier::Frontier;
use super::ledger::{Ledger, Mark, Snapshot};
use super::round::Round;
use super::store::Shard;
use super::unbounded::PumpWatch;
use super::{Checkpoints, Halt, Job};
use crate::explore::engine::{Stepper, Successors, origin};
use crate::kernel::model::tree::TreeEdge;
use crate::kernel::model::{Counts, StateTree, Stop};

pub struct Horizontal<'a> {
    job: &'a Job<'a>,
    budget: &'a Budget<'a>,
    round: Round<'a>,
    frontier: Frontier,
    ticker: Ticker<'a>,
}

impl<'a> Horizontal<'a> {
    pub fn new(job: &'a Job<'a>, budget: &'a Budget<'a>) -> Self {
        let round = Round::new(job.engine, job.settings.threads, budget);
        let ticker = Ticker::new(&job.settings.progress);
        Self { job, budget, round, frontier: Frontier::default(), ticker }
    }

    /// Goes on from a snapshot until no state is left, or `enough` says so after a level. However
    /// it ends, the snapshot is left whole.
    pub fn run(
        &mut self,
        snapshot: &mut Snapshot,
        checkpoints: &mut dyn Checkpoints,
        enough: impl Fn(&Ledger) -> bool,
    ) -> Result<(), Halt> {
        self.round.seed(self.job.initial, self.frontier.newest(0))?;
        self.retrace(&snapshot.tree)?;
        let ended = self.explore(snapshot, checkpoints, enough);
        self.round.report_fired(&mut snapshot.ledger.fired);
        ended
    }

    fn explore(
        &mut self,
        snapshot: &mut Snapshot,
        checkpoints: &mut dyn Checkpoints,
        enough: impl Fn(&Ledger) -> bool,
    ) -> Result<(), Halt> {
        let mut pumps = PumpWatch::new(self.job.model);
        loop {
            let Counts { states, expanded, .. } = snapshot.ledger.counts;
            if snapshot.ledger.begin_level_if_due() {
                if expanded == states || enough(&snapshot.ledger) {
                    return Ok(());
                }
                let layout = self.job.engine.layout();
                let level = (self.frontier.records(layout.stride()), (states - expanded) as usize);
                pumps.look(layout, level, &snapshot.tree, |position, _| {
                    expanded + position as u64
                })?;
            }
            self.one_round(snapshot)?;
            let counts = snapshot.ledger.counts;
            self.ticker.tick(|| {
                let (states, waiting) =
                    (HumanCount(counts.states), HumanCount(counts.states - counts.expanded));
                format!(
                    "horizontal scan: depth {}, {states} states, {waiting} waiting",
                    counts.depth
                )
            });
            if checkpoints.is_due() {
                self.round.report_fired(&mut snapshot.ledger.fired);
                checkpoints.save(snapshot, None);
            }
        }
    }

    /// How many states the next round expands, of the `wanted` ones.
    fn next_states(&self, room: u64, wanted: u64) -> usize {
        let together = self.frontier.oldest().len() / self.job.engine.layout().stride();
        self.round.capacity(room, 1.0).min(together).min(wanted as usize)
    }

    /// Puts the round's new states on the frontier in place of those that it expanded.
    fn move_on(&mut self, expanded: usize, new: u64) -> Result<(), Stop> {
        let stride = self.job.engine.layout().stride();
        self.frontier.take(expanded * stride);
        self.round.gather(self.frontier.newest(new as usize * stride))
    }

    fn one_round(&mut self, Snapshot { ledger, tree }: &mut Snapshot) -> Result<(), Halt> {
        let (stride, start) = (self.job.engine.layout().stride(), ledger.counts.expanded);
        let room = self.job.room(&ledger.counts);
        let states = self.next_states(room, ledger.level_start.states - start);
        let records = self.frontier.oldest();
        self.round.expand(states, |stepper, range, found| {
            stepper.expand(&records[range.start * stride..range.end * stride], found)
        })?;
        let tally =
            self.round.tally(|source, step| Mark::Step { source: start + source as u64, step })?;
        ledger.note_accidents(self.job, &tally)?;
        let new = self.round.store()?;
        if new > room {
            return Err(Stop::StateLimit.into());
        }
        self.budget.claim(states + 2 * new as usize)?;
        self.move_on(states, new)?;
        self.round.extend(tree);
        ledger.enter(states as u64, tally, new);
        Ok(())
    }

    /// Fills the store and the frontier from a tree, taking only the steps that are its edges.
    fn retrace(&mut self, tree: &StateTree) -> Result<(), Halt> {
        let (words, mut start) = (self.job.engine.layout().words, 0);
        let mut remaining = tree.edges().peekable();
        while start < tree.expanded() {
            let end = start + self.next_states(u64::MAX, tree.expanded() - start) as u64;
            let edges: Vec<TreeEdge> =
                std::iter::from_fn(|| remaining.next_if(|edge| edge.parent < end)).collect();
            let records = self.frontier.oldest();
            self.round.expand((end - start) as usize, |stepper, range, found| {
                follow(stepper, &edges, start, range, records, words, found)
            })?;
            self.round.overflow()?;
            if self.round.store()? != edges.len() as u64 {
                return Err(misfit());
            }
            self.move_on((end - start) as usize, edges.len() as u64)?;
            self.ticker.tick(|| {
                format!("resuming: {} of {} states", HumanCount(end), HumanCount(tree.states()))
            });
            start = end;
        }
        Ok(())
    }

    /// The store, and the bytes that the scan held.
    pub fn finish(self) -> (Vec<Shard>, usize) {
        let shards = self.round.into_shards();
        let bytes = shards.iter().map(Shard::bytes).sum::<usize>() + self.frontier.bytes();
        (shards, bytes)
    }
}

pub fn misfit() -> Halt {
    Stop::Fault("the checkpoint's state tree does not fit these nets".to_owned()).into()
}

/// Takes the edges out of a range of `records`, the first of which is state number `start`.
pub fn follow(
    stepper: &mut dyn Stepper,
    edges: &[TreeEdge],
    start: u64,
    range: Range<usize>,
    records: &[u64],
    words: usize,
    found: &mut Successors,
) {
    let position = |edge: &TreeEdge| (edge.parent - start) as usize;
    let mut target = vec![0; words];
    let from = edges.partition_point(|edge| position(edge) < range.start);
    for edge in edges[from..].iter().take_while(|edge| position(edge) < range.end) {
        match stepper.step(
            &records[position(edge) * (words + 1)..][..words],
            edge.step,
            &mut target,
        ) {
            Ok(true) => found
                .records
                .extend(target.iter().chain([&origin(position(edge) - range.start, edge.step)])),
            Ok(false) => {}
            Err(overflow) => found.overflow = Some(overflow),
        }
    }
}
