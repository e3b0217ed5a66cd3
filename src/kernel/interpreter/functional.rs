//! One step of functional nets: the choice, the reaction, the observers, the judgement.

use super::{Step, cuts_off};
use crate::kernel::model::{
    Action, Choice, Claim, Condition, MAX_FIRINGS, Role, STABLE, StepId, System, TransitionId,
    Trigger,
};

pub struct FunctionalInterpreter<'a> {
    pub system: &'a System,
    pub choices: Vec<Choice>,
    /// For each environment: its slot, and for each place the steps that leave it.
    leaving: Vec<(usize, Vec<Vec<StepId>>)>,
    /// The number of the first step that no environment takes.
    first_free: StepId,
    /// The properties that steps are judged on: the index, a condition, and the truth that flags.
    judged: Vec<(usize, &'a Condition, bool)>,
    /// Those that are left to the caller.
    pub skipped: Vec<(usize, &'a Condition, bool)>,
    /// The nets' transitions that list each trigger, in file order, as are the next two.
    triggered: ByTrigger<Vec<Candidate<'a>>>,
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

/// One item for each trigger: the messages, the events, the timers, then each variable's values.
struct ByTrigger<T> {
    all: Vec<T>,
    events: usize,
    timers: usize,
    variables: Vec<usize>,
}

impl<T: Clone> ByTrigger<T> {
    fn new(system: &System, blank: T) -> Self {
        let events = system.messages.len();
        let timers = events + system.events.len();
        let (mut count, mut variables) = (timers + system.timers.len(), Vec::new());
        for variable in &system.variables {
            variables.push(count);
            count += variable.values.len();
        }
        Self { all: vec![blank; count], events, timers, variables }
    }

    fn place_of(&self, trigger: Trigger) -> usize {
        match trigger {
            Trigger::Message(message) => message,
            Trigger::Event(event) => self.events + event,
            Trigger::Expires(timer) => self.timers + timer,
            Trigger::Becomes { variable, value } => self.variables[variable] + value as usize,
        }
    }
}

/// What a condition is read against.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub before: &'a [u32],
    pub event: Option<Trigger>,
    pub now: &'a [u32],
    pub started: &'a [usize],
}

impl<'a> Moment<'a> {
    /// A state by itself, for conditions without `before` and `event`.
    pub fn of(state: &'a [u32]) -> Self {
        Self { before: state, event: None, now: state, started: &[] }
    }

    /// A step out of the state `before`, as far as it has got.
    #[inline(always)]
    pub fn in_step(before: &'a [u32], step: &'a Step) -> Self {
        Self { before, event: step.event, now: &step.target, started: &step.started }
    }

    #[inline(always)]
    pub fn satisfies(&self, system: &System, condition: &Condition) -> bool {
        match condition {
            Condition::All(parts) => parts.iter().all(|part| self.test(system, part)),
            _ => self.test(system, condition),
        }
    }

    /// Most conditions are one test or a row of tests, so these are read without a call.
    #[inline(always)]
    fn test(&self, system: &System, condition: &Condition) -> bool {
        match condition {
            Condition::Is { variable, value } => self.now[*variable] == *value,
            Condition::At { graph, place } => self.now[system.graph_slot(*graph)] == *place,
            _ => self.evaluate(system, condition),
        }
    }

    fn evaluate(&self, system: &System, condition: &Condition) -> bool {
        match condition {
            Condition::Constant(truth) => *truth,
            Condition::Is { .. } | Condition::At { .. } | Condition::All(_) => {
                self.satisfies(system, condition)
            }
            Condition::Running(timer) => self.now[system.timer_slot(*timer)] == 1,
            Condition::Not(inner) => !self.satisfies(system, inner),
            Condition::Any(parts) => parts.iter().any(|part| self.satisfies(system, part)),
            Condition::Before(inner) => Moment::of(self.before).satisfies(system, inner),
            Condition::Event(trigger) => self.event == Some(*trigger),
            Condition::Started(timer) => self.started.contains(timer),
        }
    }
}

impl<'a> FunctionalInterpreter<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut triggered = ByTrigger::new(system, Vec::new());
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
                        let at = triggered.place_of(trigger);
                        triggered.all[at].push(candidate);
                    }
                }
            }
        }
        let choices = system.choices();
        let (mut leaving, mut first_free) = (Vec::new(), 0);
        for (graph, own) in
            system.graphs.iter().enumerate().filter(|(_, g)| g.role == Role::Environment)
        {
            let mut by_place = vec![Vec::new(); own.places.len()];
            for transition in &own.transitions {
                by_place[transition.from as usize].push(first_free);
                first_free += 1;
            }
            leaving.push((system.graph_slot(graph), by_place));
        }
        let judged = system.properties.iter().enumerate().filter_map(|(index, property)| {
            match &property.claim {
                Claim::Always(condition) => Some((index, condition, false)),
                Claim::Never(condition) | Claim::Sometimes(condition) => {
                    Some((index, condition, true))
                }
                Claim::Stable | Claim::Temporal(_) => None,
            }
        });
        let (judged, skipped) = (judged.collect(), Vec::new());
        Self {
            system,
            choices,
            leaving,
            first_free,
            judged,
            skipped,
            triggered,
            spontaneous,
            observing,
        }
    }

    /// Stops judging the properties that read nothing but the state which a step reaches.
    pub(super) fn skip_state_properties(&mut self) {
        (self.judged, self.skipped) =
            self.judged.iter().partition(|(_, condition, _)| condition.reads_the_step());
    }

    /// Stops judging the properties of every other kind.
    pub fn judge_only(&mut self, kinds: &[crate::kernel::model::PropertyKind]) {
        self.judged.retain(|judged| kinds.contains(&self.system.properties[judged.0].kind));
    }

    pub fn initial_step(&self, declared: &[u32]) -> Step {
        let mut step = Step::default();
        Run::leaving(self, declared, &mut step).finish();
        step
    }

    /// Lists, rising, the steps that a state may have: all but those whose token is elsewhere.
    pub(super) fn list_steps(&self, state: &[u32], list: &mut Vec<StepId>) {
        for (slot, by_place) in &self.leaving {
            list.extend(&by_place[state[*slot] as usize]);
        }
        list.extend(self.first_free..self.choices.len() as StepId);
    }

    /// Takes the step that begins with a choice, if the state allows that choice.
    pub fn take(&self, state: &[u32], choice: Choice, step: &mut Step) -> bool {
        if !self.allows(state, choice) {
            return false;
        }
        let mut run = Run::leaving(self, state, step);
        match choice {
            Choice::Environment(id) => run.fire(id),
            Choice::Free(Trigger::Becomes { variable, value }) => {
                run.act(Action::Assign { variable, value });
            }
            Choice::Free(Trigger::Message(message)) => run.act(Action::Send(message)),
            Choice::Free(Trigger::Expires(timer)) => run.act(Action::Expire(timer)),
            Choice::Free(Trigger::Event(_)) => return false,
        }
        run.step.event = run.step.raised.first().copied();
        run.finish();
        true
    }

    #[inline(always)]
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
    step: &'a mut Step,
}

impl<'a> Run<'a> {
    fn leaving(nets: &'a FunctionalInterpreter<'a>, before: &'a [u32], step: &'a mut Step) -> Self {
        step.restart_from(before);
        Self { nets, system: nets.system, before, step }
    }

    #[inline(always)]
    fn finish(&mut self) {
        if self.react() {
            self.offer(&self.nets.observing);
            self.judge();
        } else {
            self.step.flagged.push(STABLE);
        }
    }

    /// Runs rules 1 and 2 until neither applies. False if that takes too many firings.
    fn react(&mut self) -> bool {
        let limit = self.step.fired.len() + MAX_FIRINGS;
        // The queue is the raised events from this one on.
        let mut next = 0;
        while self.step.fired.len() <= limit {
            if let Some(&event) = self.step.raised.get(next) {
                next += 1;
                self.offer(&self.nets.triggered.all[self.nets.triggered.place_of(event)]);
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
        for &(index, condition, flagging) in &self.nets.judged {
            if self.holds(condition) == flagging {
                self.step.flagged.push(index);
                self.step.stored &= !cuts_off(self.system.properties[index].kind);
            }
        }
    }

    /// Each graph in turn fires the first of its candidates that is enabled at that moment.
    #[inline(always)]
    fn offer(&mut self, candidates: &[Candidate<'_>]) {
        let mut has_fired = None;
        for candidate in candidates {
            if self.is_enabled(candidate) && has_fired != Some(candidate.id.graph) {
                has_fired = Some(candidate.id.graph);
                self.fire(candidate.id);
            }
        }
    }

    #[inline(always)]
    fn is_enabled(&self, candidate: &Candidate<'_>) -> bool {
        self.step.target[candidate.slot] == candidate.from && self.holds(candidate.condition)
    }

    #[inline(always)]
    fn holds(&self, condition: &Condition) -> bool {
        let moment = Moment::in_step(self.before, self.step);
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

    #[inline(always)]
    fn act(&mut self, action: Action) {
        let state = &mut self.step.target;
        match action {
            Action::Assign { variable, value } if state[variable] == value => return,
            Action::Assign { variable, value } => state[variable] = value,
            Action::Start(timer) => {
                state[self.system.timer_slot(timer)] = 1;
                self.step.started.push(timer);
            }
            Action::Stop(timer) | Action::Expire(timer) => state[self.system.timer_slot(timer)] = 0,
            Action::Emit(_) | Action::Send(_) => {}
        }
        self.step.raised.extend(action.raises());
    }
}
