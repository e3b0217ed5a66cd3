//! The signals at which a whole exploration tested no overrun.

use std::collections::BTreeMap;

use crate::kernel::model::{System, TransitionId};
use crate::railway::legend::{DeedKind, Legend};
use crate::railway::moves::{Motion, Permit};

/// The signals that the trains could overrun, but never did.
pub fn never_overrun<'a>(system: &'a System, never_fired: &[TransitionId]) -> Vec<&'a str> {
    let Some(legend) = Legend::of(system) else { return Vec::new() };
    let mut is_tested = BTreeMap::new();
    for (id, _) in system.transitions() {
        if let Some(DeedKind::Moves(own)) = legend.deed(id).map(|deed| deed.kind)
            && let Motion::Enters(_, permit) | Motion::Derails(_, permit) =
                legend.railway.moves[own].motion
            && let Permit::Overruns(signal) = permit
        {
            *is_tested.entry(signal).or_insert(false) |= never_fired.binary_search(&id).is_err();
        }
    }
    let untested = is_tested.into_iter().filter(|&(_, is_tested)| !is_tested);
    untested.map(|(signal, _)| &*legend.railway.scope.layout.signals[signal].name).collect()
}
