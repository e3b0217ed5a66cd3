//! Numbers for trains that are kept in the track, given in the order in which a run brings them in.

use std::collections::BTreeMap;

use crate::kernel::model::{System, TransitionId};
use crate::railway::ids::SectionId;
use crate::railway::legend::{DeedKind, Legend, Part};
use crate::railway::moves::Motion;

/// The number of the train that last came onto each section.
#[derive(Clone, Debug, Default)]
pub struct TrainNumbers {
    on: BTreeMap<SectionId, usize>,
    count: usize,
}

impl TrainNumbers {
    pub fn on(&self, section: SectionId) -> usize {
        self.on.get(&section).copied().unwrap_or(0)
    }

    /// Follows a transition that has fired. Returns its words with the trains named, if it moves one.
    pub fn follow(&mut self, system: &System, id: TransitionId) -> Option<String> {
        let legend = Legend::of(system)?;
        let (Part::Occupant(section) | Part::Wreck(section)) = legend.part(id.graph)? else {
            return None;
        };
        let (railway, deed) = (&legend.railway, legend.deed(id)?);
        let mover = |number: usize| {
            Some(self.on(railway.places.head(railway.moves[number].from)?.0.section))
        };
        let (number, enters) = match deed.kind {
            DeedKind::Appears(_) => (self.count + 1, true),
            DeedKind::Moves(own) => {
                (mover(own)?, matches!(railway.moves[own].motion, Motion::Enters(..)))
            }
            DeedKind::Collides(own) => {
                return Some(format!(
                    "train {} {} and meets train {}",
                    mover(own)?,
                    deed.words,
                    self.on(section)
                ));
            }
            DeedKind::BeginsToLeave(_) | DeedKind::Clears(_) => (self.on(section), false),
        };
        if enters {
            self.on.insert(section, number);
            self.count = self.count.max(number);
        }
        Some(format!("train {number} {}", deed.words))
    }
}
