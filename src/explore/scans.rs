//! The scans put together: one, the other, or both with their results compared.

use std::time::Instant;

use super::budget::Budget;
use super::descent::{Descent, Findings};
use super::horizontal::Horizontal;
use super::ledger::{Ledger, Snapshot};
use super::store::{Shard, same_states};
use super::unbounded::PumpWatch;
use super::vertical::{Survey, survey};
use super::{
    Checkpoints, Exploration, Halt, Job, Limits, NoCheckpoints, Scan, ScanCost, Settings, Work,
};
use crate::explore::engine::Overflow;
use crate::kernel::model::{Counts, StateTree, Stop};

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
    /// Says so if a limit came before any trace of the accidents that a vertical scan has met.
    fn having_traced(mut self, job: &Job, hazard: usize) -> Self {
        if self.stop.is_limit() && self.snapshot.ledger.first_unsafe(job.model).is_none() {
            let name = &job.model.properties()[hazard].name;
            self.stop = Stop::Fault(format!(
                "the vertical scan met a step that breaks {name}, but a limit ended the search for its shortest trace"
            ));
        }
        self
    }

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
        checkpoints.save(snapshot, None);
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

fn timed_survey(
    job: &Job,
    start: &Snapshot,
    work: &mut Work,
    checkpoints: &mut dyn Checkpoints,
) -> Result<(Survey, Stop, ScanCost), Overflow> {
    let started = Instant::now();
    let mut found = survey(job, &Budget::new(&job.settings.limits), work, checkpoints);
    let Findings { counts, flagged, fired } = &mut found.findings;
    flagged.iter_mut().zip(marked(&start.ledger)).for_each(|(all, initially)| *all |= initially);
    fired.iter_mut().zip(&start.ledger.fired).for_each(|(all, initially)| *all |= initially);
    let cost = ScanCost::new(Scan::Vertical, *counts, started, found.bytes);
    stop_of(found.halt.take()).map(|stop| (found, stop, cost))
}

/// Saves a horizontal scan together with the vertical one that has finished before it.
struct After<'a>(Descent<'a>, &'a mut dyn Checkpoints);

impl Checkpoints for After<'_> {
    fn is_due(&mut self) -> bool {
        self.1.is_due()
    }

    fn save(&mut self, snapshot: &Snapshot, _: Option<&Descent<'_>>) {
        self.1.save(snapshot, Some(&self.0));
    }
}

fn with_state_limit(settings: &Settings, states: Option<u64>) -> Settings {
    Settings { limits: Limits { states, ..settings.limits.clone() }, ..settings.clone() }
}

fn marked(ledger: &Ledger) -> impl Iterator<Item = bool> {
    ledger.marks.iter().map(Option::is_some)
}

fn agree(found: &Findings, ledger: &Ledger) -> bool {
    Counts { depth: ledger.counts.depth, ..found.counts } == ledger.counts
        && found.fired == ledger.fired
        && marked(ledger).eq(found.flagged.iter().copied())
}

fn disagreement() -> Stop {
    Stop::Fault("internal fault: the horizontal and vertical scans differ".to_owned())
}

/// A vertical scan, then a horizontal one for the depth, the shortest traces and the tree.
pub fn vertical(
    job: &Job,
    start: &Snapshot,
    work: &mut Work,
    checkpoints: &mut dyn Checkpoints,
) -> Result<Exploration, Overflow> {
    if PumpWatch::new(job.model).may_find_any() {
        let probe = whole_horizontal(
            &Job { settings: &with_state_limit(job.settings, Some(PUMP_PROBE)), ..*job },
            start,
        )?;
        if matches!(probe.stop, Stop::Unbounded { .. }) {
            return Ok(probe.conclude(job));
        }
    }
    let (Survey { findings: found, shards, .. }, stop, cost) =
        timed_survey(job, start, work, checkpoints)?;
    drop(shards);
    let hazard = (0..found.flagged.len())
        .find(|&property| found.flagged[property] && job.is_safety(property));
    let is_traced = |ledger: &Ledger| {
        marked(ledger).zip(&found.flagged).all(|(marked, &flagged)| marked || !flagged)
    };
    if let Some(hazard) = hazard
        && job.settings.keep_going
        && stop.is_limit()
    {
        let levels = traces_so_far(job, start, stop, is_traced)?.having_traced(job, hazard);
        return Ok(Exploration {
            scans: vec![ScanCost { knows_depth: true, ..cost }],
            ..levels.conclude(job)
        });
    }
    let needs_levels = job.settings.wants_tree || hazard.is_some();
    let mut levels = if hazard.is_some() && !job.settings.keep_going {
        shortest_accident(job, work, checkpoints)?
    } else if stop == Stop::Complete {
        let layout = job.engine.layout();
        let finished = Descent { findings: &found, layout, open: &[], shards: Vec::new() };
        work.descent = Some(finished.listed());
        horizontal_from(job, &mut work.snapshot, &mut After(finished, checkpoints), |_| false)?
    } else {
        horizontal(job, start, |ledger| !needs_levels && is_traced(ledger))?
    };

    let ledger = &levels.snapshot.ledger;
    let is_cut_short = levels.stop.is_limit();
    let stands_alone = if stop == Stop::Complete {
        is_cut_short && is_traced(ledger)
    } else {
        is_cut_short || levels.stop == Stop::Complete
    };
    if stands_alone && !needs_levels {
        let is_confirmed =
            stop != Stop::Complete || marked(ledger).eq(found.flagged.iter().copied());
        levels.stop = if is_confirmed { stop } else { disagreement() };
        levels.snapshot.ledger.fired = found.fired;
        let mut exploration = levels.conclude(job);
        (exploration.outcome.counts, exploration.tree) = (found.counts, StateTree::default());
        return Ok(Exploration { scans: vec![cost], ..exploration });
    }
    if stop == Stop::Complete && !is_cut_short && !(levels.stop == stop && agree(&found, ledger)) {
        levels.stop = disagreement();
    }
    if let Some(hazard) = hazard {
        levels = levels.having_traced(job, hazard);
    }
    Ok(Exploration { scans: vec![ScanCost { knows_depth: true, ..cost }], ..levels.conclude(job) })
}

/// The horizontal scan that follows a vertical one which kept going until `limit`. It goes as far as
/// the traces need, whatever the limit on states.
fn traces_so_far(
    job: &Job,
    start: &Snapshot,
    limit: Stop,
    is_traced: impl Fn(&Ledger) -> bool,
) -> Result<Levels, Overflow> {
    let job = &Job { settings: &with_state_limit(job.settings, None), ..*job };
    let mut levels = horizontal(job, start, is_traced)?;
    let Counts { states, expanded, .. } = levels.snapshot.ledger.counts;
    if levels.stop == Stop::Complete && expanded < states {
        levels.stop = limit;
    }
    Ok(levels)
}

/// The horizontal scan that follows a vertical one which met a step that breaks a safety property.
fn shortest_accident(
    job: &Job,
    work: &mut Work,
    checkpoints: &mut dyn Checkpoints,
) -> Result<Levels, Overflow> {
    // A limit on states must not hide an accident that has been seen.
    let job = &Job { settings: &with_state_limit(job.settings, None), ..*job };
    let mut levels = horizontal_from(job, &mut work.snapshot, checkpoints, |_| false)?;
    if levels.stop == Stop::Complete {
        levels.stop = disagreement();
    }
    Ok(levels)
}

/// Each scan in turn. Only if they end alike, with the very same states, does the result stand.
pub fn both(
    job: &Job,
    start: &Snapshot,
    work: &mut Work,
    checkpoints: &mut dyn Checkpoints,
) -> Result<Exploration, Overflow> {
    let mut levels = horizontal_from(job, &mut work.snapshot, checkpoints, |_| false)?;
    if levels.stop == Stop::Unsafe {
        *work = start.clone().into();
        let (_, _, cost) = timed_survey(job, start, work, &mut NoCheckpoints)?;
        let mut exploration = levels.conclude(job);
        exploration.scans.push(cost);
        return Ok(exploration);
    } else if levels.stop != Stop::Complete {
        return Ok(levels.conclude(job));
    }
    // A finished descent has kept no states to compare.
    work.descent.take_if(|descent| descent.findings.open() == 0);
    work.snapshot.tree = std::mem::take(&mut levels.snapshot.tree);
    let (found, stop, cost) = timed_survey(job, start, work, checkpoints)?;
    levels.snapshot.tree = std::mem::take(&mut work.snapshot.tree);
    let is_same = || {
        agree(&found.findings, &levels.snapshot.ledger)
            && same_states(job.settings.threads, &levels.shards, &found.shards)
    };
    if stop.is_limit() {
        levels.stop = stop;
    } else if stop != Stop::Complete || !is_same() {
        levels.stop = disagreement();
    }
    let mut exploration = levels.conclude(job);
    exploration.scans.push(cost);
    Ok(exploration)
}
