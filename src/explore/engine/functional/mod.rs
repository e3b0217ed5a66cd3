//! The engine for functional nets.
//!
//! Transitions without `on`, observers and properties are *watchers*. A step looks at one only if
//! it may have become true: a write moved a value to a side that favours it, the step's event is
//! one that it names, or it is true already of a step that does nothing.

mod compile;
mod formula;
mod memo;
mod program;
mod shortcut;
mod sieve;
mod stepper;

pub use compile::compile;

use std::ops::Range;
use std::sync::OnceLock;

use super::{BitLayout, Engine, Stepper};
use crate::explore::engine::layout::Field;
use crate::kernel::model::{Condition, StepId, System};
use formula::{Simplifier, View};
use program::{Label, NO, Program, YES};
use shortcut::{Hints, ShortcutStepper, Shortcuts};

/// Some watchers: a word of their bit set, and bits in it.
type Wake = (usize, u64);

/// One change to the state, or one event raised, with all that it sets off.
#[derive(Clone)]
struct Write {
    word: usize,
    /// 0 for an event alone.
    mask: u64,
    bits: u64,
    /// The watchers of the new value, in `wakes`.
    wakes: Range<u32>,
    /// Where the field's values begin in `departures`, if anything watches for one to be left.
    departures: Option<u32>,
    /// The tests that offer the raised event to the graphs. `NO` if none listens.
    offer: Label,
}

/// An exit of the tests that offer an event.
struct Firing {
    transition: u32,
    /// The tests that offer the event to the graphs after this one.
    then: Label,
}

/// One way in which a step may begin.
struct Start {
    step: StepId,
    /// Whether its environment's token is on the place that it leaves.
    offered: Label,
    guard: Label,
    /// An environment's transition. Its own writes only move the token.
    transition: Option<u32>,
    external: Option<External>,
}

struct External {
    write: Write,
    number: u64,
    /// The watchers that name this event.
    wakes: Range<u32>,
}

struct Environment {
    place: Field,
    /// For each place, the indices in `starts` that leave it.
    leaving: Vec<Vec<u32>>,
}

/// In the order in which a step consults them.
enum Watcher {
    Spontaneous {
        guard: Label,
        transition: u32,
    },
    /// Its tests exit with the number of a transition, or with `NO`.
    Observer {
        choice: Label,
    },
    Property {
        index: usize,
        flagged: Label,
        cuts_off: bool,
    },
}

pub struct FunctionalEngine {
    layout: BitLayout,
    /// The words of a frame that hold a step's event, and then a bit for each timer that it starts.
    step_words: usize,
    program: Program,
    /// By step number.
    starts: Vec<Start>,
    environments: Vec<Environment>,
    /// The starts from here on belong to no environment.
    first_free: usize,
    firings: Vec<Firing>,
    /// For each transition in file order, its range of `writes`.
    effects: Vec<Range<u32>>,
    writes: Vec<Write>,
    watchers: Vec<Watcher>,
    /// How many of the watchers are `Spontaneous`.
    spontaneous: usize,
    wakes: Vec<Wake>,
    /// For a value that is left, its watchers in `wakes`.
    departures: Vec<Range<u32>>,
    /// Watchers that may be true of a step that does nothing, each with the tests that tell.
    restless: Vec<(usize, Label)>,
    properties: usize,
    /// `None` where the states are too wide for shortcuts.
    hints: Option<Hints>,
    /// Made when a stepper has expanded enough states.
    shortcuts: OnceLock<Option<Shortcuts>>,
}

impl Engine for FunctionalEngine {
    fn layout(&self) -> &BitLayout {
        &self.layout
    }

    fn most_steps(&self) -> usize {
        let widest = |environment: &Environment| environment.leaving.iter().map(Vec::len).max();
        self.starts.len() - self.first_free
            + self.environments.iter().filter_map(widest).sum::<usize>()
    }

    fn stepper(&self) -> Box<dyn Stepper + '_> {
        Box::new(ShortcutStepper::new(self))
    }
}

/// A condition of the state alone, compiled for packed states.
pub struct StateTest(Program, Label);

impl StateTest {
    pub fn new(system: &System, layout: &BitLayout, condition: &Condition) -> Self {
        let mut program = Program::default();
        let entry =
            program.add(layout, &Simplifier::new(system).simplify(condition, View::Idle), YES, NO);
        Self(program, entry)
    }

    #[inline]
    pub fn holds(&self, state: &[u64]) -> bool {
        self.0.run(self.1, state) == YES
    }
}
