//! States and sets of states, told by how they differ from *home*: the state in which the nets wait
//! for their first event. Nearly all of a large station is at home nearly all the time.

use super::derived::{Derived, Formula};
use crate::kernel::induction::Literal;

/// A slot has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub slot: usize,
    pub value: u32,
}

/// The atoms of a state that are *busy*, that is, not as at home. They rise.
pub type Sparse = Vec<Atom>;

/// The busy value that a slot has, if it has one.
pub fn value_in(state: &[Atom], slot: usize) -> Option<u32> {
    state.binary_search_by_key(&slot, |atom| atom.slot).ok().map(|at| state[at].value)
}

/// A slot has one of some busy values, or has none of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Test {
    pub slot: usize,
    /// They rise.
    pub values: Vec<u32>,
    /// If not, the test holds at home.
    pub is_busy: bool,
}

impl Test {
    pub fn of(Atom { slot, value }: Atom) -> Self {
        Self { slot, values: vec![value], is_busy: true }
    }

    pub fn names(&self, value: u32) -> bool {
        self.values.binary_search(&value).is_ok()
    }

    /// Lets it hold for one busy value more.
    pub fn admit(&mut self, value: u32) {
        match self.values.binary_search(&value) {
            Err(at) if self.is_busy => self.values.insert(at, value),
            Ok(at) if !self.is_busy => _ = self.values.remove(at),
            _ => {}
        }
    }
}

/// The states in which all these tests hold. Each is of another slot.
pub type Cube = Vec<Test>;

pub struct Home<'a> {
    pub derived: &'a Derived,
    pub state: Vec<u32>,
    /// How many values each slot has.
    pub sizes: Vec<usize>,
}

impl Home<'_> {
    pub fn busy_values(&self, slot: usize) -> impl Iterator<Item = u32> + use<> {
        let home = self.state[slot];
        (0..self.sizes[slot] as u32).filter(move |&value| value != home)
    }

    /// The slot is as at home.
    pub fn idle(&self, slot: usize) -> Test {
        Test { slot, values: self.busy_values(slot).collect(), is_busy: false }
    }

    /// The states in which each of some atoms holds or does not hold.
    pub fn cube(&self, mut atoms: Vec<(Atom, bool)>) -> Cube {
        atoms.sort_unstable();
        let test = |own: &[(Atom, bool)]| {
            let slot = own[0].0.slot;
            let admits =
                |value: u32| own.iter().all(|(atom, holds)| (atom.value == value) == *holds);
            let is_busy = !admits(self.state[slot]);
            let values = self.busy_values(slot).filter(|&value| admits(value) == is_busy).collect();
            Test { slot, values, is_busy }
        };
        atoms.chunk_by(|one, other| one.0.slot == other.0.slot).map(test).collect()
    }
}

/// A test as the circuits read it: its slot has one of these values, or has none.
pub struct Shape {
    pub any_of: Vec<u32>,
    pub holds: bool,
}

impl Home<'_> {
    /// None if no state passes all the tests, each of which is of one slot.
    pub fn cube_of(&self, tests: &[Formula]) -> Option<Cube> {
        let mut atoms = Vec::new();
        for (slot, Shape { any_of, holds }) in tests.iter().filter_map(Formula::as_test) {
            let denied =
                (0..self.sizes[slot] as u32).filter(|value| any_of.contains(value) != holds);
            atoms.extend(denied.map(|value| (Atom { slot, value }, false)));
        }
        let cube = self.cube(atoms);
        (!cube.is_empty() && cube.iter().all(|test| !test.values.is_empty())).then_some(cube)
    }

    pub fn shape(&self, test: &Test) -> Shape {
        if test.values.len() + 1 == self.sizes[test.slot] {
            Shape { any_of: vec![self.state[test.slot]], holds: !test.is_busy }
        } else {
            Shape { any_of: test.values.clone(), holds: test.is_busy }
        }
    }
}

/// Clauses that follow from what `any` is, and let unit propagation reason about it in both directions.
/// It is true when a slot with the literals `values` has one of `any_of`.
pub fn shortcuts(any: Literal, values: &[Literal], any_of: &[u32]) -> Vec<Vec<Literal>> {
    let others = (0..).zip(values).filter(|(value, _)| !any_of.contains(value));
    let others = others.map(|(_, &literal)| literal);
    let mut clauses: Vec<_> = others.clone().map(|other| vec![!any, !other]).collect();
    clauses.push(others.chain([any]).collect());
    clauses
}
