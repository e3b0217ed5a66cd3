//! How to explore, and how far.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scan {
    /// Level by level.
    #[default]
    Horizontal,
    /// Depth first.
    Vertical,
    /// Each in turn, and their sets of states compared.
    Both,
}

impl Scan {
    pub fn name(self) -> &'static str {
        match self {
            Self::Horizontal => "horizontal",
            Self::Vertical => "vertical",
            Self::Both => "both",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub states: Option<u64>,
    pub deadline: Option<Instant>,
    /// Bytes that the whole process may hold, so explorations that run together share it.
    pub memory: Option<u64>,
    /// Raised from outside to end the run.
    pub interrupt: Arc<AtomicBool>,
}

/// Takes a line that says how far a long phase has come.
pub type Progress = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone)]
pub struct Settings {
    pub scan: Scan,
    pub threads: usize,
    pub limits: Limits,
    /// A vertical scan has no state tree of its own, and makes one only if it must.
    pub wants_tree: bool,
    /// An accident ends only its own run, so that every property is judged.
    pub keep_going: bool,
    pub progress: Option<Progress>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            scan: Scan::default(),
            threads: crate::kernel::parallel::cores(),
            limits: Limits { memory: super::budget::default_memory(), ..Limits::default() },
            wants_tree: true,
            keep_going: false,
            progress: None,
        }
    }
}
