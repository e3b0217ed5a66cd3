//! The states of a tree, worked out again from its edges and kept whole.

use std::hash::BuildHasher;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxBuildHasher;

use super::packing::Packing;
use super::{BATCH, Checking, ranges};
use crate::kernel::flaw::Flaw;
use crate::kernel::interpreter::{Interpreter, Step};
use crate::kernel::model::{Model, State, StateTree, StepId};
use crate::kernel::parallel;

/// No state has this number.
const VACANT: u32 = u32::MAX;

/// How a state was first reached.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub parent: u32,
    pub step: StepId,
}

/// Distinct states, each reached from an earlier one by a real step.
pub struct States {
    /// `edges[n]` leads to state `n + 1`.
    pub edges: Vec<Edge>,
    pub packing: Packing,
    /// The packed states, end to end.
    words: Vec<u32>,
    /// State numbers. Each lies at the hash of its state, or in the first vacant place after that.
    table: Vec<AtomicU32>,
}

impl States {
    pub fn rebuild(model: &Model, tree: &StateTree, checking: &Checking<'_>) -> Result<Self, Flaw> {
        if tree.states() > VACANT.into() {
            return Err(Flaw::TooManyStates { limit: VACANT });
        }
        let interpreter = Interpreter::for_judged_targets(model);
        let edges = tree.edges().map(|edge| Edge { parent: edge.parent as u32, step: edge.step });
        let packing = Packing::narrowest(model);
        let mut states =
            Self { edges: edges.collect(), packing, words: Vec::new(), table: Vec::new() };
        while tree.states() > 0 && !states.follow_edges(&interpreter, checking)? {
            states.packing = states.packing.widened();
        }
        let room = (2 * states.len() as usize).next_power_of_two();
        states.table = std::iter::repeat_with(|| AtomicU32::new(VACANT)).take(room).collect();
        let enter = |mut numbers: std::ops::Range<u32>| numbers.try_for_each(|n| states.enter(n));
        let entered = parallel::map(checking.threads, ranges(0..states.len(), BATCH), enter);
        entered.into_iter().collect::<Result<(), Flaw>>().map(|()| states)
    }

    /// Works out each state from its parent. False if one does not fit the packing.
    fn follow_edges(
        &mut self,
        interpreter: &Interpreter<'_>,
        checking: &Checking<'_>,
    ) -> Result<bool, Flaw> {
        let count = self.edges.len() as u32 + 1;
        self.words = Vec::with_capacity(count as usize * self.packing.words());
        let mut fits = self.packing.pack(&interpreter.initial_step().target, &mut self.words);
        while fits && self.len() < count {
            let known = self.len();
            (checking.progress)(&format!("rebuilding state {known} of {count}"));
            let ready = 1 + self.edges.partition_point(|edge| edge.parent < known) as u32;
            let children = ranges(known..ready.min(known.saturating_add(256 * BATCH)), BATCH);
            let reached = parallel::map(checking.threads, children, |children| {
                let (mut state, mut step) = (State::new(), Step::default());
                let (mut words, mut fits) = (Vec::new(), true);
                for child in children {
                    let Edge { parent, step: id } = self.edges[child as usize - 1];
                    self.packing.unpack(self.packed(parent), &mut state);
                    if !interpreter.take(&state, id, &mut step) {
                        return Err(Flaw::NoSuchEdge { parent, step: id, child });
                    }
                    fits &= self.packing.pack(&step.target, &mut words);
                }
                Ok((words, fits))
            });
            for batch in reached {
                let (words, all_fit) = batch?;
                self.words.extend(words);
                fits &= all_fit;
            }
        }
        Ok(fits)
    }

    fn enter(&self, number: u32) -> Result<(), Flaw> {
        for place in self.places_for(self.packed(number)) {
            match place.compare_exchange(VACANT, number, Relaxed, Relaxed) {
                Ok(_) => break,
                Err(twin) if self.is(twin, self.packed(number)) => {
                    return Err(Flaw::SameStates(twin.min(number), twin.max(number)));
                }
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// Endless, but at least half of the table is vacant.
    fn places_for(&self, packed: &[u32]) -> impl Iterator<Item = &AtomicU32> {
        let first = FxBuildHasher.hash_one(packed) as usize >> 1;
        (first..).map(|at| &self.table[at & (self.table.len() - 1)])
    }

    pub fn len(&self) -> u32 {
        (self.words.len() / self.packing.words()) as u32
    }

    pub fn packed(&self, number: u32) -> &[u32] {
        &self.words[number as usize * self.packing.words()..][..self.packing.words()]
    }

    pub fn get(&self, number: u32) -> State {
        let mut state = State::new();
        self.packing.unpack(self.packed(number), &mut state);
        state
    }

    /// Looks for many packed states at once, so that the waits for memory overlap.
    pub fn find_each(&self, words: &[u32]) -> Vec<Option<u32>> {
        let each = || words.chunks(self.packing.words());
        let first_place = |packed| self.places_for(packed).next().map(|place| place.load(Relaxed));
        let mut found: Vec<Option<u32>> = each().map(first_place).collect();
        for (guess, packed) in found.iter_mut().zip(each()) {
            *guess = guess.filter(|&number| number != VACANT && self.is(number, packed));
        }
        found
            .into_iter()
            .zip(each())
            .map(|(sure, own)| sure.or_else(|| self.find_packed(own)))
            .collect()
    }

    fn is(&self, number: u32, packed: &[u32]) -> bool {
        self.packed(number).iter().zip(packed).fold(0, |differing, (a, b)| differing | a ^ b) == 0
    }

    /// The hash only says where to look: a state is confirmed by its every bit.
    fn find_packed(&self, packed: &[u32]) -> Option<u32> {
        let numbers = self.places_for(packed).map(|place| place.load(Relaxed));
        numbers.take_while(|&number| number != VACANT).find(|&n| self.is(n, packed))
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
