//! A transition as ranges of tokens that enable it and changes that it makes.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::kernel::model::{PlaceTransitionNet, PtTransition};

pub struct Rule {
    /// The tokens that a place must hold. A range that ends at `i64::MAX` has no upper end.
    pub needs: Vec<(usize, RangeInclusive<i64>)>,
    pub changes: Vec<(usize, i64)>,
}

impl Rule {
    pub fn new(net: &PlaceTransitionNet, transition: &PtTransition) -> Self {
        let mut needs: BTreeMap<usize, RangeInclusive<i64>> = BTreeMap::new();
        let mut narrow = |place, least: i64, most: i64| {
            let range = needs.entry(place).or_insert(0..=i64::MAX);
            *range = least.max(*range.start())..=most.min(*range.end());
        };
        let changes = transition.changes();
        transition.takes.iter().for_each(|&(place, weight)| narrow(place, weight.into(), i64::MAX));
        transition
            .inhibitors
            .iter()
            .for_each(|&(place, weight)| narrow(place, 0, i64::from(weight) - 1));
        for &(place, _) in &transition.gives {
            if let Some(capacity) = net.places[place].capacity {
                let change = changes
                    .binary_search_by_key(&place, |&(place, _)| place)
                    .map_or(0, |at| changes[at].1);
                narrow(place, 0, i64::from(capacity) - change);
            }
        }
        Self { needs: needs.into_iter().collect(), changes }
    }

    pub fn is_enabled(&self, marking: &[u64]) -> bool {
        self.needs.iter().all(|(place, range)| range.contains(&(marking[*place] as i64)))
    }
}

/// Beyond this many transitions the table of [`commuting_earlier`] costs more than it saves.
const MOST_COMMUTING: usize = 4096;

/// For each transition `t`, the bit set of the earlier transitions `u` that `t` cannot enable and
/// that cannot disable `t`. Empty for a large net.
///
/// If `t` led from `p` to `s` and such a `u` is enabled in `s`, then `u` was enabled in `p`, and
/// `t` after it reaches the same marking. So that marking need not be made from `s`: no state is
/// lost, and a breadth-first search has already met it.
pub fn commuting_earlier(rules: &[Rule], places: usize) -> Vec<u64> {
    let arcs: usize = rules.iter().map(|rule| rule.needs.len() + rule.changes.len()).sum();
    if rules.len() > MOST_COMMUTING || arcs * rules.len() > 1 << 28 {
        return Vec::new();
    }
    // For each place and for a fall and a rise in its tokens: who may gain by it, and who causes it.
    let mut helped = vec![[Vec::new(), Vec::new()]; places];
    let mut causes = helped.clone();
    let bounds = |range: &RangeInclusive<i64>| [*range.end() < i64::MAX, *range.start() > 0];
    for (index, rule) in rules.iter().enumerate() {
        for (place, range) in &rule.needs {
            (0..2)
                .filter(|&rise| bounds(range)[rise])
                .for_each(|rise| helped[*place][rise].push(index));
        }
        rule.changes
            .iter()
            .for_each(|&(place, change)| causes[place][usize::from(change > 0)].push(index));
    }
    let words = rules.len().div_ceil(64);
    let mut table = vec![0; rules.len() * words];
    for (index, rule) in rules.iter().enumerate() {
        let row = &mut table[index * words..][..words];
        row[..index / 64].fill(u64::MAX);
        row[index / 64] = (1 << (index % 64)) - 1;
        let mut exclude = |others: &[usize]| {
            others.iter().for_each(|other| row[other / 64] &= !(1 << (other % 64)))
        };
        rule.changes
            .iter()
            .for_each(|&(place, change)| exclude(&helped[place][usize::from(change > 0)]));
        for (place, range) in &rule.needs {
            (0..2)
                .filter(|&rise| bounds(range)[rise])
                .for_each(|rise| exclude(&causes[*place][1 - rise]));
        }
    }
    table
}

impl PtTransition {
    /// The tokens that firing adds to each place whose count it changes, by rising place.
    pub fn changes(&self) -> Vec<(usize, i64)> {
        let mut changes = std::collections::BTreeMap::new();
        for (arcs, sign) in [(&self.takes, -1), (&self.gives, 1)] {
            for &(place, weight) in arcs {
                *changes.entry(place).or_insert(0) += sign * i64::from(weight);
            }
        }
        changes.into_iter().filter(|&(_, change)| change != 0).collect()
    }
}
