//! Stores, the two scans, limits and shortest traces.

mod settings;

pub use settings::{Limits, Progress, Scan, Settings};

use std::time::Duration;

use crate::model::{Outcome, StateTree};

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
}
