//! The states of a tree, worked out again from its edges and kept whole.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::{BATCH, Checking};
use crate::interpreter::Interpreter;
use crate::model::{Model, State, StateTree, StepId};
use crate::parallel;

/// How a state was first reached.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Edge {
    pub parent: u32,
    pub step: StepId,
}

/// Distinct states, each reached from an earlier one by a real step.
pub struct States {
    /// `edges[n]` leads to state `n + 1`.
    pub edges: Vec<Edge>,
    slots: usize,
    packed: Packed,
    /// State numbers, found by the hash of the state and confirmed by its every byte.
    numbers: HashTable<u32>,
}

/// Packed states, end to end.
struct Packed {
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl Packed {
    fn get(&self, number: u32) -> &[u8] {
        &self.bytes[self.starts[number as usize]..self.starts[number as usize + 1]]
    }
}

impl States {
    pub fn rebuild(
        model: &Model,
        tree: &StateTree,
        checking: &Checking<'_>,
    ) -> Result<Self, String> {
        if tree.states() > u32::MAX.into() {
            return Err(format!(
                "the tree has more than the checker's limit of {} states",
                u32::MAX
            ));
        }
        let interpreter = Interpreter::for_judged_targets(model);
        let initial = interpreter.initial_step().target;
        let edges = tree.edges().map(|edge| Edge { parent: edge.parent as u32, step: edge.step });
        let mut states = Self {
            edges: edges.collect(),
            slots: initial.len(),
            packed: Packed { bytes: Vec::new(), starts: vec![0] },
            numbers: HashTable::with_capacity(tree.states() as usize),
        };
        if tree.states() > 0 {
            states.add(&pack(&initial))?;
        }
        while u64::from(states.len()) < tree.states() {
            (checking.progress)(&format!("rebuilding state {} of {}", states.len(), tree.states()));
            let waiting = &states.edges[states.len() as usize - 1..];
            let ready = waiting.partition_point(|edge| edge.parent < states.len());
            let batches = waiting[..ready.min(64 * BATCH)].chunks(BATCH);
            let reached = parallel::map(checking.threads, batches, |edges| {
                let target = |edge: &Edge| interpreter.step(&states.get(edge.parent), edge.step);
                edges.iter().map(|edge| Some(pack(&target(edge)?.target))).collect::<Vec<_>>()
            });
            for packed in reached.into_iter().flatten() {
                let (child, Edge { parent, step }) =
                    (states.len(), states.edges[states.len() as usize - 1]);
                states.add(&packed.ok_or_else(|| {
                    format!(
                        "the edge into state {child} is not real: state {parent} has no step {step}"
                    )
                })?)?;
            }
        }
        Ok(states)
    }

    fn add(&mut self, packed: &[u8]) -> Result<(), String> {
        let (number, known) = (self.len(), &self.packed);
        let hash_of = |&other: &u32| hash(known.get(other));
        match self.numbers.entry(hash(packed), |&other| known.get(other) == packed, hash_of) {
            Entry::Occupied(twin) => {
                return Err(format!("states {} and {number} are the same", twin.get()));
            }
            Entry::Vacant(room) => room.insert(number),
        };
        self.packed.bytes.extend(packed);
        self.packed.starts.push(self.packed.bytes.len());
        Ok(())
    }

    pub fn len(&self) -> u32 {
        (self.packed.starts.len() - 1) as u32
    }

    pub fn get(&self, number: u32) -> State {
        unpack(self.packed.get(number), self.slots)
    }

    pub fn find(&self, state: &[u32]) -> Option<u32> {
        let packed = pack(state);
        self.numbers.find(hash(&packed), |&number| self.packed.get(number) == packed).copied()
    }

    /// The steps from the initial state to a state.
    pub fn path(&self, mut number: u32) -> Vec<StepId> {
        let mut steps = Vec::new();
        while number > 0 {
            let edge = self.edges[number as usize - 1];
            steps.push(edge.step);
            number = edge.parent;
        }
        steps.reverse();
        steps
    }
}

fn hash(packed: &[u8]) -> u64 {
    FxBuildHasher.hash_one(packed)
}

/// A byte that says that the value follows in four bytes.
const LARGE: u8 = u8::MAX;

/// For each 32 slots: a bit for each that is not zero, then the values of those.
fn pack(state: &[u32]) -> Vec<u8> {
    let mut packed = Vec::with_capacity(state.len() + 8);
    for slots in state.chunks(32) {
        let mut used =
            slots.iter().rev().fold(0u32, |used, &value| used << 1 | u32::from(value != 0));
        packed.extend(used.to_le_bytes());
        while used != 0 {
            let value = slots[used.trailing_zeros() as usize];
            packed.push(value.min(LARGE.into()) as u8);
            if value >= LARGE.into() {
                packed.extend(value.to_le_bytes());
            }
            used &= used - 1;
        }
    }
    packed
}

fn unpack(packed: &[u8], slots: usize) -> State {
    let mut bytes = packed.iter().copied();
    let mut number = |length: u32| {
        (0..length).zip(&mut bytes).map(|(at, b)| u32::from(b) << (8 * at)).sum::<u32>()
    };
    let mut state = vec![0; slots];
    for slots in state.chunks_mut(32) {
        let mut used: u32 = number(4);
        while used != 0 {
            let small = number(1);
            slots[used.trailing_zeros() as usize] =
                if small == u32::from(LARGE) { number(4) } else { small };
            used &= used - 1;
        }
    }
    state
}

#[cfg(test)]
mod tests {
    #[test]
    fn packing_loses_nothing() {
        let mut random = fastrand::Rng::with_seed(5);
        let values = [0, 0, 0, 1, 2, 254, 255, 256, 65_536, u32::MAX];
        for slots in 0..200 {
            let state: Vec<u32> =
                (0..slots).map(|_| values[random.usize(..values.len())]).collect();
            assert_eq!(super::unpack(&super::pack(&state), slots), state);
        }
    }
}
