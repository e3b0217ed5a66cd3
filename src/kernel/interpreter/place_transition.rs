//! The firing rule of place/transition nets.

use super::Step;
use crate::kernel::model::{PlaceTransitionNet, PtTransition};

/// Fires a transition if it is enabled. A marking with more tokens in a place than a `u32` counts
/// is not stored, so no set of states that leads to one is closed.
pub fn fire(
    net: &PlaceTransitionNet,
    transition: &PtTransition,
    marking: &[u32],
    step: &mut Step,
) -> bool {
    let supplied = transition.takes.iter().all(|&(place, weight)| marking[place] >= weight);
    let inhibited = transition.inhibitors.iter().any(|&(place, weight)| marking[place] >= weight);
    if !supplied || inhibited {
        return false;
    }
    step.restart_from(marking);
    step.stored = true;
    for &(place, weight) in &transition.takes {
        step.target[place] -= weight;
    }
    for &(place, weight) in &transition.gives {
        let tokens = u64::from(step.target[place]) + u64::from(weight);
        if net.places[place].capacity.is_some_and(|capacity| tokens > u64::from(capacity)) {
            return false;
        }
        step.stored &= tokens <= u64::from(u32::MAX);
        step.target[place] = u32::try_from(tokens).unwrap_or(u32::MAX);
    }
    true
}
