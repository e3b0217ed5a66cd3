//! One step of functional nets: the choice, the reaction, the observers, the judgement.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Step, cuts_off};
use crate::model::{
    Action, Choice, Claim, Condition, MAX_FIRINGS, Role, STABLE, System, TransitionId, Trigger,
};

pub struct FunctionalInterpreter<'a> {
    pub system: &'a System,
    pub choices: Vec<Choice>,
    /// The properties that steps are judged on.
    judged: Vec<usize>,
    /// The nets' transitions that list each trigger, in file order, as are the next two.
    triggered: FxHashMap<Trigger, Vec<Candidate<'a>>>,
    /// The nets' transitions without `on`.
    spontaneous: Vec<Candidate<'a>>,
    observing: Vec<Candidate<'a>>,
}

/// A transition, with what decides whether it is enabled.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    id: TransitionId,
    /// Where a state holds its graph's place.
    slot: usize,
    from: u32,
    condition: &'a Condition,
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

    /// Most conditions are one test, so these are read without a call.
    #[inline(always)]
    pub fn satisfies(&self, system: &System, condition: &Condition) -> bool {
        match condition {
            Condition::Is { variable, value } => self.now[*variable] == *value,
            Condition::At { graph, place } => self.now[system.graph_slot(*graph)] == *place,
            _ => self.evaluate(system, condition),
        }
    }

    fn evaluate(&self, system: &System, condition: &Condition) -> bool {
        match condition {
            Condition::Constant(truth) => *truth,
            Condition::Is { .. } | Condition::At { .. } => self.satisfies(system, condition),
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
        let mut triggered: FxHashMap<Trigger, Vec<Candidate<'a>>> = FxHashMap::default();
        let (mut spontaneous, mut observing) = (Vec::new(), Vec::new());
        for (id, transition) in system.transitions() {
            let (slot, condition) = (system.graph_slot(id.graph), &transition.condition);
            let candidate = Candidate { id, slot, from: transition.from, condition };
            match system.graphs[id.graph].role {
                Role::Environment => {}
                Role::Observer => observing.push(candidate),
                Role::Net if transition.triggers.is_empty() => spontaneous.push(candidate),
                Role::Net => {
                    for &trigger in &transition.triggers {
                        triggered.entry(trigger).or_default().push(candidate);
                    }
                }
            }
        }
        let judged = (0..system.properties.len()).collect();
        Self { system, choices: system.choices(), judged, triggered, spontaneous, observing }
    }

    /// Stops judging the properties that read nothing but the state which a step reaches.
    pub(super) fn skip_state_properties(&mut self) {
        self.judged.retain(|&index| {
            let mut reads_the_step = false;
            if let Claim::Always(condition)
            | Claim::Never(condition)
            | Claim::Sometimes(condition) = &self.system.properties[index].claim
            {
                condition.walk(&mut |part| {
                    reads_the_step |= matches!(part, Condition::Before(_) | Condition::Event(_));
                });
            }
            reads_the_step
        });
    }

    pub fn initial_step(&self, declared: &[u32]) -> Step {
        Run::leaving(self, declared).finish()
    }

    /// Takes the step that begins with a choice, if the state allows that choice.
    pub fn step(&self, state: &[u32], choice: Choice) -> Option<Step> {
        if !self.allows(state, choice) {
            return None;
        }
        let mut run = Run::leaving(self, state);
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
    nets: &'a FunctionalInterpreter<'a>,
    system: &'a System,
    before: &'a [u32],
    queue: VecDeque<Trigger>,
    step: Step,
}

impl<'a> Run<'a> {
    fn leaving(nets: &'a FunctionalInterpreter<'a>, before: &'a [u32]) -> Self {
        let step = Step { target: before.to_vec(), ..Step::default() };
        Self { nets, system: nets.system, before, queue: VecDeque::new(), step }
    }

    fn finish(mut self) -> Step {
        if !self.react() {
            self.step.flagged.push(STABLE);
            return self.step;
        }
        self.offer(&self.nets.observing);
        self.judge();
        self.step
    }

    /// Runs rules 1 and 2 until neither applies. False if that takes too many firings.
    fn react(&mut self) -> bool {
        let limit = self.step.fired.len() + MAX_FIRINGS;
        while self.step.fired.len() <= limit {
            if let Some(event) = self.queue.pop_front() {
                self.offer(self.nets.triggered.get(&event).map_or(&[], Vec::as_slice));
            } else if let Some(first) = self.nets.spontaneous.iter().find(|c| self.is_enabled(c)) {
                self.fire(first.id);
            } else {
                return true;
            }
        }
        false
    }

    fn judge(&mut self) {
        self.step.stored = true;
        for &index in &self.nets.judged {
            let property = &self.system.properties[index];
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

    /// Each graph in turn fires the first of its candidates that is enabled at that moment.
    fn offer(&mut self, candidates: &[Candidate<'_>]) {
        let mut has_fired = None;
        for candidate in candidates {
            if self.is_enabled(candidate) && has_fired != Some(candidate.id.graph) {
                has_fired = Some(candidate.id.graph);
                self.fire(candidate.id);
            }
        }
    }

    #[inline]
    fn is_enabled(&self, candidate: &Candidate<'_>) -> bool {
        self.step.target[candidate.slot] == candidate.from && self.holds(candidate.condition)
    }

    #[inline]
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
