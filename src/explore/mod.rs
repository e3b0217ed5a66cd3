//! Stores, the two scans, limits and shortest traces. It knows nothing of railways or files.

pub mod binary;
mod budget;
mod cluster;
mod crew;
mod descent;
pub mod engine;
mod frontier;
mod horizontal;
pub mod hosts;
mod ledger;
mod pages;
mod recording;
mod round;
mod scans;
mod settings;
mod space;
mod store;
#[cfg(test)]
pub mod tests;
mod tokens;
mod tree;
mod unbounded;
mod vertical;

pub use cluster::{Cluster, JoinFailure, Member};
pub use descent::{Descent, Findings, ListedDescent};
pub use ledger::{Ledger, Snapshot};
pub use settings::{Limits, Progress, Scan, Settings};
pub use space::{StateGraph, StateSpace};
pub use tokens::explore_counting_tokens;

use std::time::{Duration, Instant};

use self::engine::{Engine, Judging, Overflow, TokenBounds};
use crate::kernel::interpreter::Interpreter;
use crate::kernel::model::{Counts, Model, Outcome, PropertyKind, StateTree, Stop};

/// What an exploration found. Temporal properties are left `unknown`.
pub struct Exploration {
    pub outcome: Outcome,
    /// Holds `outcome.counts.states` states, unless [`Settings::wants_tree`] was off.
    pub tree: StateTree,
    /// What each scan cost.
    pub scans: Vec<ScanCost>,
}

pub struct ScanCost {
    pub scan: Scan,
    pub states: u64,
    pub transitions: u64,
    pub time: Duration,
    pub bytes: u64,
    /// A vertical scan learns the depth from a horizontal one, which a limit may cut short.
    pub knows_depth: bool,
}

impl ScanCost {
    fn new(scan: Scan, counts: Counts, started: Instant, bytes: usize) -> Self {
        let (states, transitions, time) = (counts.states, counts.transitions, started.elapsed());
        Self {
            scan,
            states,
            transitions,
            time,
            bytes: bytes as u64,
            knows_depth: scan == Scan::Horizontal,
        }
    }
}

/// What a run goes on from.
#[derive(Clone)]
pub struct Work {
    /// The horizontal scan, which may not have begun.
    pub snapshot: Snapshot,
    pub descent: Option<ListedDescent>,
}

impl From<Snapshot> for Work {
    fn from(snapshot: Snapshot) -> Self {
        Self { snapshot, descent: None }
    }
}

/// Where a scan keeps its work.
pub trait Checkpoints {
    /// Asked after each round.
    fn is_due(&mut self) -> bool;

    /// Also called when a limit ends the scan.
    fn save(&mut self, snapshot: &Snapshot, descent: Option<&Descent<'_>>);
}

pub struct NoCheckpoints;

impl Checkpoints for NoCheckpoints {
    fn is_due(&mut self) -> bool {
        false
    }

    fn save(&mut self, _: &Snapshot, _: Option<&Descent<'_>>) {}
}

pub fn explore(model: &Model, settings: &Settings) -> Exploration {
    explore_from(model, settings, None, &mut NoCheckpoints)
}

pub fn explore_from(
    model: &Model,
    settings: &Settings,
    mut resumed: Option<Work>,
    checkpoints: &mut dyn Checkpoints,
) -> Exploration {
    scan_with(model, settings, |job, start| {
        // After an overflow the work is still whole, so the wider engine goes on from it.
        let work = resumed.get_or_insert_with(|| start.clone().into());
        match settings.scan {
            Scan::Horizontal => {
                work.descent = None;
                Ok(scans::horizontal_from(job, &mut work.snapshot, checkpoints, |_| false)?
                    .conclude(job))
            }
            Scan::Vertical => scans::vertical(job, start, work, checkpoints),
            Scan::Both => scans::both(job, start, work, checkpoints),
        }
    })
}

/// Takes the initial step, and scans from it if it leaves anything to scan.
fn scan_with(
    model: &Model,
    settings: &Settings,
    mut scan: impl FnMut(&Job, &Snapshot) -> Result<Exploration, Overflow>,
) -> Exploration {
    let initial = Interpreter::new(model).initial_step();
    let start = Snapshot::initial(model, &initial);
    let scanned = if initial.stored {
        with_wide_enough_engine(model, Judging::All, |engine| {
            scan(
                &Job { model, settings, engine, initial: &engine.layout().pack(&initial.target) },
                &start,
            )
        })
    } else {
        Err(Stop::NothingExplored)
    };
    scanned.map_or_else(|stop| never_begun(model, stop), |(exploration, _)| exploration)
}

/// The result of a run that stopped after the initial step.
pub fn never_begun(model: &Model, stop: Stop) -> Exploration {
    let start = Snapshot::initial(model, &Interpreter::new(model).initial_step());
    let (outcome, tree) = start.conclude(model, stop);
    Exploration { outcome, tree, scans: Vec::new() }
}

/// Calls `work` again with wider fields each time that one overflows.
fn with_wide_enough_engine<'a, R>(
    model: &'a Model,
    judging: Judging,
    mut work: impl FnMut(&dyn Engine) -> Result<R, Overflow>,
) -> Result<(R, Box<dyn Engine + 'a>), Stop> {
    let mut bounds = TokenBounds::guess(model);
    loop {
        let engine = engine::compile(model, &bounds, judging);
        match work(&*engine) {
            Ok(result) => return Ok((result, engine)),
            Err(overflow) => bounds.widen(model, &overflow)?,
        }
    }
}

/// What every scan is given.
#[derive(Clone, Copy)]
struct Job<'a> {
    model: &'a Model,
    settings: &'a Settings,
    engine: &'a dyn Engine,
    /// The initial state, packed.
    initial: &'a [u64],
}

impl Job<'_> {
    /// How many more states may be stored.
    fn room(&self, counts: &Counts) -> u64 {
        self.settings.limits.states.map_or(u64::MAX, |most| most.saturating_sub(counts.states))
    }

    fn is_safety(&self, property: usize) -> bool {
        self.model.properties()[property].kind == PropertyKind::Safety
    }
}

/// Why a scan ends before its frontier is empty.
#[derive(serde::Serialize, serde::Deserialize)]
enum Halt {
    Stop(Stop),
    Overflow(Overflow),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}
