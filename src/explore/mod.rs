//! Stores, the two scans, limits and shortest traces. It knows nothing of railways or files.

mod budget;
mod crew;
mod horizontal;
mod ledger;
mod pages;
mod round;
mod scans;
mod settings;
mod space;
mod store;
#[cfg(test)]
mod tests;
mod tokens;
mod unbounded;
mod vertical;

pub use ledger::{Ledger, Mark, Snapshot};
pub use settings::{Limits, Progress, Scan, Settings};
pub use space::{StateGraph, StateSpace};
pub use tokens::{TokenMaxima, explore_counting_tokens};

use std::time::Duration;

use crate::engine::{self, Engine, Overflow, TokenBounds};
use crate::interpreter::Interpreter;
use crate::model::{Model, Outcome, PropertyKind, StateTree, Stop};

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
    /// A large vertical scan does not learn the depth.
    pub knows_depth: bool,
}

/// Where a horizontal scan keeps its work.
pub trait Checkpoints {
    /// Asked after each round.
    fn is_due(&mut self) -> bool;

    /// Also called when a limit ends the scan.
    fn save(&mut self, snapshot: &Snapshot);
}

pub struct NoCheckpoints;

impl Checkpoints for NoCheckpoints {
    fn is_due(&mut self) -> bool {
        false
    }

    fn save(&mut self, _: &Snapshot) {}
}

pub fn explore(model: &Model, settings: &Settings) -> Exploration {
    explore_from(model, settings, None, &mut NoCheckpoints)
}

/// Only a horizontal scan resumes and saves.
pub fn explore_from(
    model: &Model,
    settings: &Settings,
    resumed: Option<&Snapshot>,
    checkpoints: &mut dyn Checkpoints,
) -> Exploration {
    scan_with(model, settings, |job, start| match settings.scan {
        Scan::Horizontal => {
            Ok(scans::horizontal(job, resumed.unwrap_or(start).clone(), checkpoints, |_| false)?
                .conclude(job))
        }
        Scan::Vertical => scans::vertical(job, start),
        Scan::Both => scans::both(job, start),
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
        with_wide_enough_engine(model, |engine| {
            scan(
                &Job { model, settings, engine, initial: &engine.layout().pack(&initial.target) },
                &start,
            )
        })
    } else {
        Err(Stop::NothingExplored)
    };
    scanned.map(|(exploration, _)| exploration).unwrap_or_else(|stop| {
        let (outcome, tree) = start.conclude(model, stop);
        Exploration { outcome, tree, scans: Vec::new() }
    })
}

/// Starts `work` again with wider fields each time that one overflows.
fn with_wide_enough_engine<'a, R>(
    model: &'a Model,
    mut work: impl FnMut(&dyn Engine) -> Result<R, Overflow>,
) -> Result<(R, Box<dyn Engine + 'a>), Stop> {
    let mut bounds = TokenBounds::guess(model);
    loop {
        let engine = engine::compile(model, &bounds);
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
    fn is_safety(&self, property: usize) -> bool {
        self.model.properties()[property].kind == PropertyKind::Safety
    }
}

/// Why a scan ends before its frontier is empty.
enum Halt {
    Stop(Stop),
    Overflow(Overflow),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}
