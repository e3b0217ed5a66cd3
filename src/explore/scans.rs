//! The scans put together: one, the other, or both with their results compared.

use std::time::Instant;

use super::budget::Budget;
use super::horizontal::Horizontal;
use super::ledger::{Ledger, Snapshot};
use super::store::{Shard, same_states};
use super::unbounded::PumpWatch;
use super::vertical::{Survey, survey};
use super::{Checkpoints, Exploration, Halt, Job, Limits, NoCheckpoints, Scan, ScanCost, Settings};
use crate::engine::Overflow;
use crate::model::{Counts, StateTree, Stop};

/// Up to this many states, a vertical scan is followed by a whole horizontal one for the depth.
const DEPTH_UP_TO: u64 = 1_000_000;

/// The states in which a pump is looked for before a vertical scan, which could not see one.
const PUMP_PROBE: u64 = 4096;

/// A horizontal scan that has ended.
pub struct Levels {
    snapshot: Snapshot,
    stop: Stop,
    pub shards: Vec<Shard>,
    cost: ScanCost,
}

impl Levels {
    pub fn conclude(self, job: &Job) -> Exploration {
        drop(self.shards);
        let (outcome, tree) = self.snapshot.conclude(job.model, self.stop);
        Exploration { outcome, tree, scans: vec![self.cost] }
    }
}

pub fn stop_of(halt: Option<Halt>) -> Result<Stop, Overflow> {
    match halt {
        None => Ok(Stop::Complete),
        Some(Halt::Stop(stop)) => Ok(stop),
        Some(Halt::Overflow(overflow)) => Err(overflow),
    }
}

/// If `enough` ends it early, its stop is still `Complete`: the caller knows better.
pub fn horizontal(
    job: &Job,
    start: &Snapshot,
    enough: impl Fn(&Ledger) -> bool,
) -> Result<Levels, Overflow> {
    horizontal_from(job, &mut start.clone(), &mut NoCheckpoints, enough)
}

/// Takes the snapshot for its result, unless a field overflows.
pub fn horizontal_from(
    job: &Job,
    snapshot: &mut Snapshot,
    checkpoints: &mut dyn Checkpoints,
    enough: impl Fn(&Ledger) -> bool,
) -> Result<Levels, Overflow> {
    let (started, budget) = (Instant::now(), Budget::new(&job.settings.limits));
    let mut scan = Horizontal::new(job, &budget);
    let stop = stop_of(scan.run(snapshot, checkpoints, enough).err())?;
    let (shards, bytes) = scan.finish();
    if stop.is_limit() {
        checkpoints.save(snapshot);
    }
    let tree_bytes: usize = snapshot.tree.bytes().map(<[u8]>::len).sum();
    let cost = ScanCost::new(Scan::Horizontal, snapshot.ledger.counts, started, bytes + tree_bytes);
    let snapshot =
        Snapshot { ledger: snapshot.ledger.clone(), tree: std::mem::take(&mut snapshot.tree) };
    Ok(Levels { snapshot, stop, shards, cost })
}

pub fn whole_horizontal(job: &Job, start: &Snapshot) -> Result<Levels, Overflow> {
    horizontal(job, start, |_| false)
}

fn timed_survey(job: &Job, start: &Snapshot) -> Result<(Survey, Stop, ScanCost), Overflow> {
    let started = Instant::now();
    let mut found = survey(job, &Budget::new(&job.settings.limits), start.ledger.fired.len());
    found
        .flagged
        .iter_mut()
        .zip(&start.ledger.marks)
        .for_each(|(flagged, mark)| *flagged |= mark.is_some());
    found
        .fired
        .iter_mut()
        .zip(&start.ledger.fired)
        .for_each(|(fired, initially)| *fired |= initially);
    let cost = ScanCost::new(Scan::Vertical, found.counts, started, found.bytes);
    stop_of(found.halt.take()).map(|stop| (found, stop, cost))
}

fn with_state_limit(settings: &Settings, states: Option<u64>) -> Settings {
    Settings { limits: Limits { states, ..settings.limits.clone() }, ..settings.clone() }
}

fn marked(ledger: &Ledger) -> impl Iterator<Item = bool> {
    ledger.marks.iter().map(Option::is_some)
}

fn agree(found: &Survey, ledger: &Ledger) -> bool {
    Counts { depth: ledger.counts.depth, ..found.counts } == ledger.counts
        && found.fired == ledger.fired
        && marked(ledger).eq(found.flagged.iter().copied())
}

fn disagreement() -> Stop {
    Stop::Fault("internal fault: the horizontal and vertical scans differ".to_owned())
}

/// A vertical scan, then as much of a horizontal one as the shortest traces and the tree need.
pub fn vertical(job: &Job, start: &Snapshot) -> Result<Exploration, Overflow> {
    if PumpWatch::new(job.model).may_find_any() {
        let probe = whole_horizontal(
            &Job { settings: &with_state_limit(job.settings, Some(PUMP_PROBE)), ..*job },
            start,
        )?;
        if matches!(probe.stop, Stop::Unbounded { .. }) {
            return Ok(probe.conclude(job));
        }
    }
    let (mut found, stop, cost) = timed_survey(job, start)?;
    found.shards.clear();
    let hazard = (0..found.flagged.len())
        .find(|&property| found.flagged[property] && job.is_safety(property));
    let needs_all =
        job.settings.wants_tree || stop == Stop::Complete && found.counts.states <= DEPTH_UP_TO;
    let traced = |ledger: &Ledger| {
        marked(ledger).zip(&found.flagged).all(|(marked, &flagged)| marked || !flagged)
    };

    let mut exploration = if let Some(hazard) = hazard {
        // A limit on states must not hide an accident that has been seen.
        let mut levels = whole_horizontal(
            &Job { settings: &with_state_limit(job.settings, None), ..*job },
            start,
        )?;
        if levels.stop == Stop::Complete {
            levels.stop = disagreement();
        } else if levels.stop.is_limit() {
            let name = &job.model.properties()[hazard].name;
            levels.stop = Stop::Fault(format!(
                "the vertical scan met a step that breaks {name}, but a limit ended the search for its shortest trace"
            ));
        }
        levels.conclude(job)
    } else if needs_all {
        let mut levels = whole_horizontal(job, start)?;
        if stop == Stop::Complete
            && !levels.stop.is_limit()
            && !(levels.stop == stop && agree(&found, &levels.snapshot.ledger))
        {
            levels.stop = disagreement();
        }
        levels.conclude(job)
    } else {
        let mut levels = horizontal(job, start, traced)?;
        if levels.stop != Stop::Complete && (stop == Stop::Complete || !levels.stop.is_limit()) {
            levels.conclude(job)
        } else {
            let confirmed = stop != Stop::Complete
                || marked(&levels.snapshot.ledger).eq(found.flagged.iter().copied());
            levels.stop = if confirmed { stop } else { disagreement() };
            levels.snapshot.ledger.fired = found.fired;
            let mut exploration = levels.conclude(job);
            (exploration.outcome.counts, exploration.tree) = (found.counts, StateTree::default());
            return Ok(Exploration { scans: vec![cost], ..exploration });
        }
    };
    exploration.scans = vec![ScanCost { knows_depth: true, ..cost }];
    Ok(exploration)
}

/// Each scan in turn. Only if they end alike, with the very same states, does the result stand.
pub fn both(job: &Job, start: &Snapshot) -> Result<Exploration, Overflow> {
    let mut levels = whole_horizontal(job, start)?;
    if levels.stop != Stop::Complete && levels.stop != Stop::Unsafe {
        return Ok(levels.conclude(job));
    }
    let (found, stop, cost) = timed_survey(job, start)?;
    if levels.stop == Stop::Complete {
        let same = || {
            agree(&found, &levels.snapshot.ledger)
                && same_states(job.settings.threads, &levels.shards, &found.shards)
        };
        if stop.is_limit() {
            levels.stop = stop;
        } else if stop != Stop::Complete || !same() {
            levels.stop = disagreement();
        }
    }
    let mut exploration = levels.conclude(job);
    exploration.scans.push(cost);
    Ok(exploration)
}
