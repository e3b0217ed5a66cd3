//! One proof in the making: its nets, its limits, and who is told how far it has come.

use std::time::Instant;

use super::limits::SHARE_FOR_FINISHING;
use super::simulation::Runs;
use crate::explore::{Limits, Progress, Settings};
use crate::kernel::model::{Stop, System};

#[derive(Clone)]
pub struct Task<'a> {
    pub system: &'a System,
    pub limits: Limits,
    pub threads: usize,
    pub keep_going: bool,
    progress: Option<&'a Progress>,
}

impl<'a> Task<'a> {
    pub fn new(system: &'a System, settings: &'a Settings) -> Self {
        let Settings { limits, threads, keep_going, progress, .. } = settings;
        Self {
            system,
            limits: Limits { states: None, ..limits.clone() },
            threads: *threads,
            keep_going: *keep_going,
            progress: progress.as_ref(),
        }
    }

    /// The same, but ending early enough for what it has proved to be written down and checked.
    pub fn leaving_time(&self) -> Self {
        let earlier = |deadline: Instant| {
            deadline
                - deadline.saturating_duration_since(Instant::now()).mul_f64(SHARE_FOR_FINISHING)
        };
        let limits = Limits { deadline: self.limits.deadline.map(earlier), ..self.limits.clone() };
        Self { limits, ..self.clone() }
    }

    /// Whether the work may go on. Measuring memory is slow, so only some `turn`s do it.
    pub fn check(&self, turn: usize) -> Result<(), Stop> {
        self.limits.check(u64::from(turn % 256 == 255))
    }

    pub fn check_runs(&self, runs: &Runs) -> Result<(), Stop> {
        if runs.findings.has_accident && !self.keep_going {
            return Err(Stop::Unsafe);
        }
        self.check(runs.steps_taken as usize)
    }

    pub fn report(&self, line: impl FnOnce() -> String) {
        if let Some(progress) = self.progress {
            progress(&line());
        }
    }
}
