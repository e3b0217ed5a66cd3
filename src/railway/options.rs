//! What a station's proof assumes and covers.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Each train adds a collision condition for every other, and more could never be explored.
pub const MAX_TRAINS: usize = 16;

/// Each section of an overrun adds places to every train.
pub const MAX_OVERRUN_SECTIONS: usize = 16;

/// How many trains may be in the station at once. Stored as a number, or as `"any"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Trains {
    /// Any number, of any length.
    Any,
    #[serde(untagged)]
    AtMost(usize),
}

impl fmt::Display for Trains {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.pad("any"),
            Self::AtMost(count) => count.fmt(f),
        }
    }
}

/// The postulates and the scope of a station's proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    pub trains: Trains,
    /// A train may run past a signal at danger.
    pub overrun: bool,
    /// How far it may then run.
    #[serde(skip_serializing_if = "is_one")]
    pub overrun_sections: usize,
    /// A track circuit may show occupied with no train on it.
    pub track_failure: bool,
    /// A point may lose its detection.
    pub detection_loss: bool,
    /// Trains run past every signal, to show what the driving rules are needed for.
    pub ignore_signals: bool,
    /// The routes to prove. Empty means all.
    pub routes: Vec<String>,
}

fn is_one(count: &usize) -> bool {
    *count == 1
}

impl Options {
    /// How many sections a train may run past a signal at danger.
    pub fn overrun_reach(&self) -> usize {
        if self.overrun { self.overrun_sections } else { 0 }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            trains: Trains::AtMost(2),
            overrun: false,
            overrun_sections: 1,
            track_failure: false,
            detection_loss: false,
            ignore_signals: false,
            routes: Vec::new(),
        }
    }
}
