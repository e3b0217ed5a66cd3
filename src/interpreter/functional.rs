//! One step of functional nets: the choice, the reaction, the observers, the judgement.

use std::collections::VecDeque;

use super::{Step, cuts_off};
use crate::model::{
    Action, Choice, Claim, Condition, MAX_FIRINGS, Role, STABLE, System, Transition, TransitionId,
    Trigger,
};

pub struct FunctionalInterpreter<'a> {
    pub system: &'a System,
    pub choices: Vec<Choice>,
}

/// What a condition is read against.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub before: &'a [u32],
    pub event: Option<Trigger>,
    pub now: &'a [u32],
}

impl<'a> Moment<'a> {
    /// A state by itself, for conditions without `before` and `event`.
    pub fn of(state: &'a [u32]) -> Self {
        Self { before: state, event: None, now: state }
    }

    pub fn satisfies(&self, system: &System, condition: &Condition) -> bool {
        match condition {
            Condition::Constant(truth) => *truth,
            Condition::Is { variable, value } => self.now[*variable] == *value,
            Condition::At { graph, place } => self.now[system.graph_slot(*graph)] == *place,
            Condition::Running(timer) => self.now[system.timer_slot(*timer)] == 1,
            Condition::Not(inner) => !self.satisfies(system, inner),
            Condition::All(parts) => parts.iter().all(|part| self.satisfies(system, part)),
            Condition::Any(parts) => parts.iter().any(|part| self.satisfies(system, part)),
            Condition::Before(inner) => Moment::of(self.before).satisfies(system, inner),
            Condition::Event(trigger) => self.event == Some(*trigger),
        }
    }
}

impl<'a> FunctionalInterpreter<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, choices: system.choices() }
    }

    pub fn initial_step(&self, declared: &[u32]) -> Step {
        Run::leaving(self.system, declared).finish()
    }

    /// Takes the step that begins with a choice, if the state allows that choice.
    pub fn step(&self, state: &[u32], choice: Choice) -> Option<Step> {
        if !self.allows(state, choice) {
            return None;
        }
        let mut run = Run::leaving(self.system, state);
        match choice {
            Choice::Environment(id) => run.fire(id),
            Choice::Free(Trigger::Becomes { variable, value }) => {
                run.act(Action::Assign { variable, value });
            }
            Choice::Free(Trigger::Message(message)) => run.act(Action::Send(message)),
            Choice::Free(Trigger::Expires(timer)) => run.act(Action::Expire(timer)),
            Choice::Free(Trigger::Event(_)) => return None,
        }
        run.step.event = run.queue.front().copied();
        Some(run.finish())
    }

    fn allows(&self, state: &[u32], choice: Choice) -> bool {
        let system = self.system;
        let runs = |timer| state[system.timer_slot(timer)] == 1;
        match choice {
            Choice::Environment(id) => {
                let transition = system.transition(id);
                state[system.graph_slot(id.graph)] == transition.from
                    && Moment::of(state).satisfies(system, &transition.condition)
                    && !matches!(transition.actions[..], [Action::Expire(timer)] if !runs(timer))
            }
            Choice::Free(Trigger::Becomes { variable, value }) => state[variable] != value,
            Choice::Free(Trigger::Expires(timer)) => runs(timer),
            Choice::Free(_) => true,
        }
    }
}

/// A step under way.
struct Run<'a> {
    system: &'a System,
    before: &'a [u32],
    queue: VecDeque<Trigger>,
    step: Step,
}

impl<'a> Run<'a> {
    fn leaving(system: &'a System, before: &'a [u32]) -> Self {
        let step = Step { target: before.to_vec(), ..Step::default() };
        Self { system, before, queue: VecDeque::new(), step }
    }

    fn finish(mut self) -> Step {
        if !self.react() {
            self.step.flagged.push(STABLE);
            return self.step;
        }
        for observer in self.graphs(Role::Observer) {
            if let Some(id) = self.first_enabled(observer, |_| true) {
                self.fire(id);
            }
        }
        self.judge();
        self.step
    }

    /// Runs rules 1 and 2 until neither applies. False if that takes too many firings.
    fn react(&mut self) -> bool {
        let limit = self.step.fired.len() + MAX_FIRINGS;
        while self.step.fired.len() <= limit {
            if let Some(event) = self.queue.pop_front() {
                for graph in self.graphs(Role::Net) {
                    if let Some(id) = self.first_enabled(graph, |t| t.triggers.contains(&event)) {
                        self.fire(id);
                    }
                }
            } else if let Some(id) = self
                .graphs(Role::Net)
                .find_map(|graph| self.first_enabled(graph, |t| t.triggers.is_empty()))
            {
                self.fire(id);
            } else {
                return true;
            }
        }
        false
    }

    fn judge(&mut self) {
        self.step.stored = true;
        for (index, property) in self.system.properties.iter().enumerate() {
            let flagged = match &property.claim {
                Claim::Always(condition) => !self.holds(condition),
                Claim::Never(condition) | Claim::Sometimes(condition) => self.holds(condition),
                Claim::Stable | Claim::Temporal(_) => false,
            };
            if flagged {
                self.step.flagged.push(index);
                self.step.stored &= !cuts_off(property.kind);
            }
        }
    }

    fn graphs(&self, role: Role) -> impl Iterator<Item = usize> + use<'a> {
        let graphs = &self.system.graphs;
        (0..graphs.len()).filter(move |&graph| graphs[graph].role == role)
    }

    /// The first wanted transition that leaves the graph's place and whose condition holds.
    fn first_enabled(
        &self,
        graph: usize,
        wanted: impl Fn(&Transition) -> bool,
    ) -> Option<TransitionId> {
        let place = self.step.target[self.system.graph_slot(graph)];
        let mut transitions = self.system.graphs[graph].transitions.iter();
        let index =
            transitions.position(|t| t.from == place && wanted(t) && self.holds(&t.condition))?;
        Some(TransitionId { graph, index })
    }

    fn holds(&self, condition: &Condition) -> bool {
        let moment = Moment { before: self.before, event: self.step.event, now: &self.step.target };
        moment.satisfies(self.system, condition)
    }

    fn fire(&mut self, id: TransitionId) {
        let transition = self.system.transition(id);
        self.step.fired.push(id);
        self.step.target[self.system.graph_slot(id.graph)] = transition.to;
        for &action in &transition.actions {
            self.act(action);
        }
    }

    fn act(&mut self, action: Action) {
        let state = &mut self.step.target;
        match action {
            Action::Assign { variable, value } if state[variable] == value => return,
            Action::Assign { variable, value } => state[variable] = value,
            Action::Start(timer) => state[self.system.timer_slot(timer)] = 1,
            Action::Stop(timer) | Action::Expire(timer) => state[self.system.timer_slot(timer)] = 0,
            Action::Emit(_) | Action::Send(_) => {}
        }
        self.queue.extend(action.raises());
    }
}
