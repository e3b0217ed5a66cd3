//! Which conditions hold together in some reachable state.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::explore::{Settings, StateSpace};
use crate::kernel::model::{Condition, Model, StateTree, Stop};

/// For each state, the indices of the conditions that hold in it. Each such list is given once.
pub fn together(
    model: &Model,
    tree: &StateTree,
    conditions: &[Condition],
    settings: &Settings,
) -> Result<Vec<Vec<usize>>, Stop> {
    let space = StateSpace::rebuild(model, tree, settings)?;
    settings.limits.check(5 * space.len() as u64)?;
    // States that agree on the conditions so far share one list, which the next may split.
    let mut lists = vec![Vec::new()];
    let mut list_of = vec![0u32; space.len()];
    for (index, condition) in conditions.iter().enumerate() {
        settings.limits.check(0)?;
        let mut longer = FxHashMap::default();
        for (list, _) in
            list_of.iter_mut().zip(space.satisfying(condition)).filter(|(_, holds)| *holds)
        {
            *list = *longer.entry(*list).or_insert_with(|| {
                lists.push([&lists[*list as usize][..], &[index]].concat());
                lists.len() as u32 - 1
            });
        }
    }
    let mut used = vec![false; lists.len()];
    list_of.into_iter().for_each(|list| used[list as usize] = true);
    let used = lists.into_iter().zip(used).filter_map(|(list, used)| used.then_some(list));
    Ok(used.collect::<BTreeSet<_>>().into_iter().collect())
}
