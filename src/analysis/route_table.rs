//! Which routes can be set together, read off the reachable states.

use std::collections::BTreeMap;

use crate::logic::station::Station;
use crate::railway::ids::{Id, RouteId};

/// Larger sets are not listed once a size would bring more sets than this.
const MAX_SETS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    Same,
    Compatible,
    Incompatible,
    /// The layout would let both be run at once, and the interlocking never sets both.
    NeedlesslyApart,
}

pub struct Table {
    /// The routes that are set in some state. Other numbers are indices into this list.
    pub routes: Vec<String>,
    pub never_set: Vec<String>,
    /// The compatible sets of two routes, then of three, and so on. Each list is sorted.
    pub sets: Vec<Vec<Vec<usize>>>,
    /// There are larger sets than those listed.
    pub is_cut_short: bool,
    layout_allows: Vec<Vec<bool>>,
}

impl Table {
    /// Each of `together` lists the routes that are set in one state, as rising indices into the
    /// station's routes.
    pub fn new(station: &Station, together: &[Vec<usize>]) -> Self {
        let mut is_set = vec![false; station.routes.len()];
        together.iter().flatten().for_each(|&route| is_set[route] = true);
        let (used, unused): (Vec<usize>, Vec<usize>) = (0..is_set.len()).partition(|&r| is_set[r]);
        let renumbered =
            |set: &Vec<usize>| set.iter().map(|r| used.partition_point(|u| u < r)).collect();
        let (sets, is_cut_short) = subsets(&together.iter().map(renumbered).collect::<Vec<_>>());
        let names = |routes: &[usize]| {
            routes.iter().map(|&r| station.routes[RouteId::new(r)].name.clone()).collect()
        };
        let allows = |a: usize, b: usize| {
            let [a, b] = [a, b].map(|route| &station.routes[RouteId::new(route)]);
            a.can_run_with(b, &station.layout)
        };
        let layout_allows =
            used.iter().map(|&a| used.iter().map(|&b| allows(a, b)).collect()).collect();
        Self { routes: names(&used), never_set: names(&unused), sets, is_cut_short, layout_allows }
    }

    pub fn cell(&self, a: usize, b: usize) -> Cell {
        if a == b {
            Cell::Same
        } else if self.sets[0].binary_search(&vec![a.min(b), a.max(b)]).is_ok() {
            Cell::Compatible
        } else if self.layout_allows[a][b] {
            Cell::NeedlesslyApart
        } else {
            Cell::Incompatible
        }
    }

    pub fn needlessly_apart(&self) -> Vec<Vec<usize>> {
        let pairs = (0..self.routes.len())
            .flat_map(|a| (a + 1..self.routes.len()).map(move |b| vec![a, b]));
        pairs.filter(|pair| self.cell(pair[0], pair[1]) == Cell::NeedlesslyApart).collect()
    }

    /// Pairs that are set together although the layout does not let both be run at once.
    pub fn against_the_layout(&self) -> Vec<Vec<usize>> {
        self.sets[0].iter().filter(|pair| !self.layout_allows[pair[0]][pair[1]]).cloned().collect()
    }

    pub fn names(&self, set: &[usize]) -> Vec<&str> {
        set.iter().map(|&route| self.routes[route].as_str()).collect()
    }
}

/// The subsets of each size from two up, and whether the limit ended the listing.
fn subsets(together: &[Vec<usize>]) -> (Vec<Vec<Vec<usize>>>, bool) {
    // Each set comes with what follows its last route in the states that hold it.
    let mut level =
        BTreeMap::from([(Vec::new(), together.iter().map(Vec::as_slice).collect::<Vec<_>>())]);
    let mut sets = Vec::new();
    for size in 1.. {
        let mut larger: BTreeMap<Vec<usize>, Vec<&[usize]>> = BTreeMap::new();
        for (set, rests) in &level {
            for rest in rests {
                for (at, &route) in rest.iter().enumerate() {
                    larger.entry([&set[..], &[route]].concat()).or_default().push(&rest[at + 1..]);
                }
            }
            if size > 2 && larger.len() > MAX_SETS {
                return (sets, true);
            }
        }
        if size > 2 && larger.is_empty() {
            break;
        }
        for rests in larger.values_mut() {
            rests.sort_unstable();
            rests.dedup();
        }
        sets.extend((size > 1).then(|| larger.keys().cloned().collect()));
        level = larger;
    }
    (sets, false)
}

#[cfg(test)]
mod tests {
    #[test]
    fn routes_that_fit_in_pairs_need_not_fit_in_threes() {
        let (sets, _) = super::subsets(&[vec![0, 1], vec![0, 2], vec![1, 2, 3]]);
        assert_eq!(sets[0], [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3]]);
        assert_eq!(sets[1..], [[[1, 2, 3]]]);
    }
}
