//! Holding a run to its limits.

use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::{Limits, Progress};
use crate::kernel::model::Stop;

/// The most memory claimed between two looks at what the process really holds.
const UNMEASURED: u64 = 4 << 20;

/// The most that the successors of one round may take.
const MOST_SCRATCH: u64 = 1 << 30;

pub struct Budget<'a> {
    limits: &'a Limits,
    unmeasured: AtomicI64,
    /// Stands in for the measure on a system that gives none.
    claimed: AtomicU64,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, unmeasured: AtomicI64::new(0), claimed: AtomicU64::new(0) }
    }

    pub fn check(&self) -> Result<(), Stop> {
        self.limits.check(0)
    }

    /// Memory for successors that is never claimed: [`Self::claim`] always leaves it free.
    pub fn scratch(&self) -> usize {
        self.limits.memory.map_or(MOST_SCRATCH, |limit| (limit / 8).min(MOST_SCRATCH)) as usize
    }

    /// Asks for memory before it is taken.
    pub fn claim(&self, bytes: usize) -> Result<(), Stop> {
        let Some(limit) = self.limits.memory else { return Ok(()) };
        let claimed = self.claimed.fetch_add(bytes as u64, Relaxed);
        if self.unmeasured.fetch_sub(bytes as i64, Relaxed) >= bytes as i64 {
            return Ok(());
        }
        // Memory that was claimed but is not touched yet does not show in the measure.
        let held = resident().map_or(claimed, |resident| resident + claimed.min(limit / 16));
        let free = limit
            .checked_sub(held + self.scratch() as u64 + bytes as u64)
            .ok_or(Stop::MemoryLimit)?;
        self.unmeasured.store((free / 4).min(UNMEASURED) as i64, Relaxed);
        Ok(())
    }
}

impl Limits {
    /// Whether the run may go on, and take so many more bytes.
    pub fn check(&self, more_bytes: u64) -> Result<(), Stop> {
        if self.interrupt.load(Relaxed) {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::TimeLimit)
        } else if more_bytes > 0
            && self.memory.is_some_and(|limit| resident().unwrap_or(0) + more_bytes > limit)
        {
            Err(Stop::MemoryLimit)
        } else {
            Ok(())
        }
    }
}

/// The first number after `key` in a system file.
fn number_in(path: &str, key: &str) -> Option<u64> {
    std::fs::read_to_string(path).ok()?.split_once(key)?.1.split_whitespace().next()?.parse().ok()
}

fn resident() -> Option<u64> {
    number_in("/proc/self/status", "VmRSS:").map(|kilobytes| kilobytes << 10)
}

/// 80% of what the machine, the container and the address-space limit allow, where Linux tells.
pub fn default_memory() -> Option<u64> {
    let group = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = std::path::Path::new(
        group.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/"),
    );
    let containers = group
        .ancestors()
        .map(|group| number_in(&format!("/sys/fs/cgroup{}/memory.max", group.display()), ""));
    let others = [
        number_in("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes << 10),
        number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""),
        // Arrays reserve more addresses than they touch.
        number_in("/proc/self/limits", "Max address space").map(|bytes| bytes / 2),
    ];
    containers.chain(others).flatten().min().map(|bytes| bytes / 5 * 4)
}

/// Passes on a line of progress a few times a second.
pub struct Ticker<'a> {
    progress: Option<&'a Progress>,
    last: Instant,
}

impl<'a> Ticker<'a> {
    pub fn new(progress: &'a Option<Progress>) -> Self {
        Self { progress: progress.as_ref(), last: Instant::now() }
    }

    pub fn tick(&mut self, line: impl FnOnce() -> String) {
        if let Some(progress) = self.progress
            && self.last.elapsed() > Duration::from_millis(100)
        {
            progress(&line());
            self.last = Instant::now();
        }
    }
}

impl Stop {
    /// Whether the run could have gone on.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::StateLimit | Self::TimeLimit | Self::MemoryLimit | Self::Interrupted)
    }
}
