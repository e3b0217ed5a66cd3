//! Conditions read on 64 states at a time: a condition stands for the set of states that satisfy
//! it, with a bit for each.

use std::ops::Range;

use super::ranges;
use super::states::States;
use crate::kernel::model::{Condition, State, System};

/// For each of the conditions that has the given truth in some of these states, the first of those.
pub fn first_with(
    system: &System,
    conditions: &[(usize, &Condition, bool)],
    states: &States,
    numbers: Range<u32>,
) -> Vec<u32> {
    let mut having: Vec<Vec<u64>> = system.slot_sizes().iter().map(|&size| vec![0; size]).collect();
    let (mut firsts, mut state) = (vec![None; conditions.len()], State::new());
    for group in ranges(numbers, u64::BITS) {
        having.iter_mut().for_each(|values| values.fill(0));
        for (bit, number) in group.clone().enumerate() {
            states.packing.unpack(states.packed(number), &mut state);
            for (values, &value) in having.iter_mut().zip(&state) {
                values[value as usize] |= 1 << bit;
            }
        }
        for (first, &(_, condition, truth)) in firsts.iter_mut().zip(conditions) {
            let set = satisfying(system, condition, &having);
            let bit = if truth { set.trailing_zeros() } else { set.trailing_ones() };
            *first = first.or(group.clone().nth(bit as usize));
        }
    }
    firsts.into_iter().flatten().collect()
}

/// `having[slot][value]` is the set of the states with that value in that slot.
fn satisfying(system: &System, condition: &Condition, having: &[Vec<u64>]) -> u64 {
    let of = |part| satisfying(system, part, having);
    match condition {
        Condition::Constant(true) => u64::MAX,
        Condition::Constant(false) => 0,
        Condition::Is { variable, value } => having[*variable][*value as usize],
        Condition::At { graph, place } => having[system.graph_slot(*graph)][*place as usize],
        Condition::Running(timer) => having[system.timer_slot(*timer)][1],
        Condition::Not(inner) => !of(inner),
        Condition::All(parts) => parts.iter().fold(u64::MAX, |set, part| set & of(part)),
        Condition::Any(parts) => parts.iter().fold(0, |set, part| set | of(part)),
        Condition::Before(_) | Condition::Event(_) | Condition::Started(_) => {
            unreachable!("these are read on steps")
        }
    }
}
