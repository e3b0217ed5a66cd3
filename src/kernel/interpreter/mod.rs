//! The meaning of nets, written to be read beside `docs/language.md`. No tricks.

mod functional;
mod place_transition;

pub use functional::{FunctionalInterpreter, Moment};

use crate::kernel::model::{
    Model, PlaceTransitionNet, PropertyKind, State, StepId, TransitionId, Trigger,
};

/// One step, taken and judged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Step {
    pub target: State,
    pub event: Option<Trigger>,
    /// Every event of the step, in the order of raising.
    pub raised: Vec<Trigger>,
    /// The timers that the reaction started.
    pub started: Vec<usize>,
    /// In firing order: the environment's transition, the reaction, the observers.
    pub fired: Vec<TransitionId>,
    /// The properties that this step breaks and the `reachable` ones that it satisfies, rising.
    pub flagged: Vec<usize>,
    /// Whether the target is kept: no safety or functional property is broken.
    pub stored: bool,
}

impl Step {
    /// Makes it a step out of `state` in which nothing has happened yet.
    fn restart_from(&mut self, state: &[u32]) {
        self.target.clear();
        self.target.extend_from_slice(state);
        self.raised.clear();
        self.started.clear();
        self.fired.clear();
        self.flagged.clear();
        (self.event, self.stored) = (None, false);
    }
}

/// The plain interpreter for either kind of net.
#[expect(clippy::large_enum_variant, reason = "a run has only one or two")]
pub enum Interpreter<'a> {
    Functional(FunctionalInterpreter<'a>),
    PlaceTransition(&'a PlaceTransitionNet),
}

impl<'a> Interpreter<'a> {
    pub fn new(model: &'a Model) -> Self {
        match model {
            Model::Functional(system) => Self::Functional(FunctionalInterpreter::new(system)),
            Model::PlaceTransition(net) => Self::PlaceTransition(net),
        }
    }

    /// Takes the same steps, but judges only the properties that use `before` or `event`. For a
    /// step into a state that was judged already, the others can say nothing new.
    pub fn for_judged_targets(model: &'a Model) -> Self {
        let mut interpreter = Self::new(model);
        if let Self::Functional(nets) = &mut interpreter {
            nets.skip_state_properties();
        }
        interpreter
    }

    /// Steps are numbered from 0 to below this.
    pub fn step_count(&self) -> StepId {
        match self {
            Self::Functional(nets) => nets.choices.len() as StepId,
            Self::PlaceTransition(net) => net.transitions.len() as StepId,
        }
    }

    /// The declared values, which the initial step leaves.
    pub fn declared(&self) -> State {
        match self {
            Self::Functional(nets) => vec![0; nets.system.slot_sizes().len()],
            Self::PlaceTransition(net) => net.places.iter().map(|place| place.tokens).collect(),
        }
    }

    pub fn initial_step(&self) -> Step {
        match self {
            Self::Functional(nets) => nets.initial_step(&self.declared()),
            Self::PlaceTransition(_) => {
                Step { target: self.declared(), stored: true, ..Step::default() }
            }
        }
    }

    /// Takes a step, or gives `None` if the state has no such step.
    pub fn step(&self, state: &[u32], id: StepId) -> Option<Step> {
        let mut step = Step::default();
        self.take(state, id, &mut step).then_some(step)
    }

    /// The same into the memory of an earlier step. False if the state has no such step.
    pub fn take(&self, state: &[u32], id: StepId, step: &mut Step) -> bool {
        let at = id as usize;
        match self {
            Self::Functional(nets) => {
                nets.choices.get(at).is_some_and(|&c| nets.take(state, c, step))
            }
            Self::PlaceTransition(net) => {
                net.transitions.get(at).is_some_and(|t| place_transition::fire(net, t, state, step))
            }
        }
    }

    /// Fills a list, rising, with every step that a state has, and perhaps some that it has not.
    pub fn list_steps(&self, state: &[u32], list: &mut Vec<StepId>) {
        list.clear();
        match self {
            Self::Functional(nets) => nets.list_steps(state, list),
            Self::PlaceTransition(_) => list.extend(0..self.step_count()),
        }
    }

    /// The initial step and then each step of a trace, as far as the trace is possible. Nothing
    /// follows a step whose target is not stored.
    pub fn replay(&self, trace: &[StepId]) -> impl Iterator<Item = Step> {
        let mut ids = trace.iter();
        std::iter::successors(Some(self.initial_step()), move |last| {
            if last.stored { self.step(&last.target, *ids.next()?) } else { None }
        })
    }
}

/// Whether a step that breaks a property of this kind loses its target.
fn cuts_off(kind: PropertyKind) -> bool {
    matches!(kind, PropertyKind::Safety | PropertyKind::Functional)
}
