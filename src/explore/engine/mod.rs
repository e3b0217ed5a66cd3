//! The interpreter's steps made fast: packed states and indexed transitions.
//!
//! States travel as *records*: the packed words of a state, then one word that says how it was
//! reached (see [`origin`]).

mod functional;
mod layout;
mod place_transition;

pub use functional::StateTest;
pub use layout::{BitLayout, bits_for};
pub use place_transition::TokenBounds;

use crate::kernel::interpreter::{Interpreter, Step};
use crate::kernel::model::{Model, StepId};

/// A model compiled for exploring. Threads share it.
pub trait Engine: Sync {
    fn layout(&self) -> &BitLayout;

    /// No state has more steps than this.
    fn most_steps(&self) -> usize;

    fn stepper(&self) -> Box<dyn Stepper + '_>;
}

/// One thread's means of taking steps.
pub trait Stepper: Send {
    /// Takes and judges every step out of each record, in rising order.
    ///
    /// The states must be reachable. A target is left out where it is its own source, or where the
    /// record's origin shows that an earlier step leads there too.
    fn expand(&mut self, records: &[u64], found: &mut Successors);

    /// Takes one step. False if the state has no such step, or its target is not stored.
    fn step(&mut self, state: &[u64], step: StepId, target: &mut [u64]) -> Result<bool, Overflow>;

    /// Raises the flag of each transition that this stepper has fired, in file order.
    fn report_fired(&self, fired: &mut [bool]);
}

impl Interpreter<'_> {
    /// Every step out of a state, in rising order.
    pub fn steps(&self, state: &[u32]) -> impl Iterator<Item = (StepId, Step)> {
        (0..self.step_count()).filter_map(move |id| Some((id, self.step(state, id)?)))
    }
}

/// Which properties an engine judges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Judging {
    All,
    /// Among states already found safe, no other kind decides where a step leads.
    FunctionalOnly,
}

pub fn compile<'a>(
    model: &'a Model,
    bounds: &TokenBounds,
    judging: Judging,
) -> Box<dyn Engine + 'a> {
    match model {
        Model::Functional(system) => Box::new(functional::compile(system, judging)),
        Model::PlaceTransition(net) => place_transition::compile(net, bounds),
    }
}

/// What a run of states leads to.
#[derive(Default)]
pub struct Successors {
    pub records: Vec<u64>,
    pub transitions: u64,
    pub deadlocks: u64,
    /// For each of the states last expanded together, whether a step returns to it.
    pub returns: Vec<bool>,
    /// Each stepper reports a property once: for the first step of its own that flags it.
    pub flags: Vec<Flag>,
    /// If present, the rest is incomplete.
    pub overflow: Option<Overflow>,
}

impl Successors {
    pub fn clear(&mut self) {
        self.records.clear();
        self.flags.clear();
        (self.transitions, self.deadlocks, self.overflow) = (0, 0, None);
    }

    fn expect(&mut self, states: usize) {
        self.returns.clear();
        self.returns.resize(states, false);
    }
}

/// A step that breaks a property or satisfies a `reachable` one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flag {
    pub property: usize,
    /// The source's position among the states expanded together.
    pub source: u32,
    pub step: StepId,
}

/// A marking with more tokens than its fields hold.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Overflow(pub Vec<u64>);

/// The last word of a record whose state was reached by no known step.
pub const NO_ORIGIN: u64 = u64::MAX;

/// The last word of a record: the source's position among the states expanded together, and the step.
#[inline]
pub fn origin(source: usize, step: StepId) -> u64 {
    (source as u64) << 32 | u64::from(step)
}

#[inline]
pub fn source_and_step(origin: u64) -> (usize, StepId) {
    ((origin >> 32) as usize, origin as StepId)
}

/// Runs a loop with the number of words as a constant, where it is small, so that it unrolls.
#[inline(always)]
pub fn unrolled<R>(words: usize, run: impl FnOnce(usize) -> R) -> R {
    match words {
        1 => run(1),
        2 => run(2),
        3 => run(3),
        4 => run(4),
        _ => run(words),
    }
}

/// Unlike `==` on slices, this never calls into the C library.
#[inline(always)]
pub fn same(one: &[u64], other: &[u64]) -> bool {
    one.iter().zip(other).fold(0, |differences, (a, b)| differences | (a ^ b)) == 0
}

/// The positions of a word's set bits, rising.
#[inline(always)]
pub fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}
