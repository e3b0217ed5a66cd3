//! CTL over the explored graph.

use crate::explore::{Exploration, Settings};
use crate::model::Model;

/// Decides the temporal properties of a complete exploration. Those that a limit cuts short stay
/// `unknown`.
pub fn judge(_model: &Model, _exploration: &mut Exploration, _settings: &Settings) {}
