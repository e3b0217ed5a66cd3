//! What a station's proof assumes and covers.

use serde::{Deserialize, Serialize};

/// The postulates and the scope of a station's proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    pub trains: usize,
    /// A train may run one section past a signal at danger.
    pub overrun: bool,
    /// A track circuit may show occupied with no train on it.
    pub track_failure: bool,
    /// A point may lose its detection.
    pub detection_loss: bool,
    /// Trains run past every signal, to show what the driving rules are needed for.
    pub ignore_signals: bool,
    /// The routes to prove. Empty means all.
    pub routes: Vec<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            trains: 2,
            overrun: false,
            track_failure: false,
            detection_loss: false,
            ignore_signals: false,
            routes: Vec::new(),
        }
    }
}
