//! A system as the two core files that certificates and checkpoints keep.

use super::{nets_text, properties_text};
use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::model::System;

impl FlatNets {
    pub fn of(system: &System) -> Self {
        Self([nets_text(system), properties_text(system)])
    }

    /// Whether these are the nets of a system, however the text is laid out.
    pub fn are_those_of(&self, system: &System) -> bool {
        let wanted = Self::of(system);
        *self == wanted || self.read().is_ok_and(|read| read.system().map(Self::of) == Some(wanted))
    }
}
