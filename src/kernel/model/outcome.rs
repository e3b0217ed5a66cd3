//! What a proof found. One verdict, worked out here, drives text, JSON, certificate and exit code.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{PropertyKind, StepId, TransitionId};

/// The answer of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Exploration is complete and everything holds.
    Safe,
    /// A safety property fails.
    Unsafe,
    /// A limit, an interrupt or an unbounded net ended the run.
    Inconclusive,
    /// No safety property fails, but another kind does, or the proof covered only a part.
    Findings,
}

impl Verdict {
    /// The exit code of the command line for this verdict.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Safe => 0,
            Self::Unsafe => 1,
            Self::Inconclusive => 3,
            Self::Findings => 4,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Safe => "safe",
            Self::Unsafe => "unsafe",
            Self::Inconclusive => "inconclusive",
            Self::Findings => "findings",
        })
    }
}

/// Why an exploration ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stop {
    /// The frontier ran empty. Nothing else can lead to `safe`.
    Complete,
    /// A step broke a safety property.
    Unsafe,
    /// The initial step broke a functional property, so no state was stored.
    NothingExplored,
    StateLimit,
    TimeLimit,
    MemoryLimit,
    Interrupted,
    /// After `prefix`, the steps of `pump` can repeat for ever, adding tokens to `place`.
    Unbounded {
        place: usize,
        prefix: Vec<StepId>,
        pump: Vec<StepId>,
    },
    /// The run cannot go on or cannot be trusted: a lost process, scans that differ.
    Fault(String),
}

impl Stop {
    /// Its name in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Unsafe => "unsafe",
            Self::NothingExplored => "nothing_explored",
            Self::StateLimit => "state_limit",
            Self::TimeLimit => "time_limit",
            Self::MemoryLimit => "memory_limit",
            Self::Interrupted => "interrupted",
            Self::Unbounded { .. } => "unbounded",
            Self::Fault(_) => "fault",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub states: u64,
    /// States whose steps were all taken: the first ones of the tree. `transitions` and
    /// `deadlocks` count over these.
    pub expanded: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    pub depth: u64,
}

/// Steps from the initial state. The initial step is not among them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    pub steps: Vec<StepId>,
    /// If present, the last step returns to the state reached after this many steps.
    pub loops_to: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Judgement {
    Holds,
    Fails,
    /// The run ended first.
    Unknown,
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unknown => "unknown",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PropertyResult {
    pub name: String,
    pub kind: PropertyKind,
    pub result: Judgement,
    /// The shortest way to the failure or, for `reachable`, to the step that satisfies it.
    pub trace: Option<Trace>,
}

/// What a complete exploration never used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unused {
    Functional {
        transitions: Vec<TransitionId>,
        /// `(graph, place)`: not the first place, and no transition into it fired.
        places: Vec<(usize, u32)>,
    },
    PlaceTransition {
        transitions: Vec<usize>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub stop: Stop,
    pub counts: Counts,
    /// In the order of the model's properties.
    pub properties: Vec<PropertyResult>,
    /// Known only when the exploration is complete.
    pub unused: Option<Unused>,
    /// What the proof left out, in words.
    pub omissions: Vec<String>,
}

impl Outcome {
    pub fn verdict(&self) -> Verdict {
        let mut failures = self.properties.iter().filter(|p| p.result == Judgement::Fails);
        let undecided = self.properties.iter().any(|p| p.result == Judgement::Unknown);
        if failures.clone().any(|property| property.kind == PropertyKind::Safety) {
            Verdict::Unsafe
        } else if self.stop != Stop::Complete || undecided {
            Verdict::Inconclusive
        } else if failures.next().is_some() || !self.omissions.is_empty() {
            Verdict::Findings
        } else {
            Verdict::Safe
        }
    }
}
