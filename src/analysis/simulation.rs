//! Nets driven one step at a time on the plain interpreter, with a clock for their timers.

use super::train_numbers::TrainNumbers;
use super::vocabulary::Vocabulary;
use crate::kernel::interpreter::{Interpreter, Moment, Step};
use crate::kernel::model::{Action, Choice, Condition, Model, StepId, System, Trigger};
use crate::kernel::source::{Diagnostic, Span};
use crate::verifier::trace::{Line, Order};

/// A timer that starts itself again could otherwise fill the memory during one long wait.
const MAX_STEPS: usize = 200_000;

pub struct Simulation<'a> {
    pub model: &'a Model,
    pub vocabulary: Vocabulary,
    interpreter: Interpreter<'a>,
    /// The initial step first.
    pub taken: Vec<Taken>,
    /// Milliseconds since the start.
    pub clock: u64,
}

pub struct Taken {
    /// The initial step has none.
    pub id: Option<StepId>,
    pub step: Step,
    pub at: u64,
    /// When each timer runs out, if it runs.
    pub deadlines: Vec<Option<u64>>,
    /// As they were before the step.
    pub trains: TrainNumbers,
}

/// Why a line was not followed.
pub enum Refusal {
    /// It names a step that the state does not allow.
    Impossible { because: String },
    /// It makes no sense for these nets in any state.
    Faulty(Diagnostic),
}

impl<'a> Simulation<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (interpreter, vocabulary) = (Interpreter::new(model), Vocabulary::new(model));
        let first = interpreter.initial_step();
        let mut simulation = Self { model, vocabulary, interpreter, taken: Vec::new(), clock: 0 };
        simulation.record(None, first);
        simulation
    }

    pub fn last(&self) -> &Taken {
        self.taken.last().expect("the initial step is never taken back")
    }

    /// Nothing follows a step that breaks a safety or a functional property.
    pub fn has_ended(&self) -> bool {
        !self.last().step.stored
    }

    pub fn steps(&self) -> Vec<StepId> {
        self.taken.iter().filter_map(|taken| taken.id).collect()
    }

    pub fn possible(&self) -> Vec<(StepId, Step)> {
        let steps = self.interpreter.steps(&self.last().step.target);
        if self.has_ended() { Vec::new() } else { steps.collect() }
    }

    pub fn record(&mut self, id: Option<StepId>, step: Step) {
        let mut deadlines = self.taken.last().map_or(Vec::new(), |last| last.deadlines.clone());
        if let Some(system) = self.model.system() {
            deadlines.resize(system.timers.len(), None);
            for action in step.fired.iter().flat_map(|&id| &system.transition(id).actions) {
                if let Action::Start(timer) = *action {
                    deadlines[timer] =
                        Some(self.clock.saturating_add(system.timers[timer].milliseconds));
                }
            }
            for (timer, deadline) in deadlines.iter_mut().enumerate() {
                if step.target[system.timer_slot(timer)] == 0 {
                    *deadline = None;
                }
            }
        }
        let mut trains = self.taken.last().map(|last| last.trains.clone()).unwrap_or_default();
        let moved = self.taken.last().and_then(|last| last.step.fired.first());
        if let Some((system, &moved)) = self.model.system().zip(moved) {
            trains.follow(system, moved);
        }
        self.taken.push(Taken { id, step, at: self.clock, deadlines, trains });
    }

    /// Takes back the last step, if there is one.
    pub fn back(&mut self) {
        self.taken.pop_if(|last| last.id.is_some());
        self.clock = self.last().at;
    }

    pub fn follow(&mut self, line: &Line) -> Result<(), Refusal> {
        let faulty = |message: String| Refusal::Faulty(Diagnostic::error(message).at(&line.span));
        if self.has_ended() {
            return Err(Refusal::Impossible {
                because: "nothing follows a step that breaks a safety or functional property"
                    .to_owned(),
            });
        }
        let until = match line.order {
            Order::Step(ref words) => return self.take(words, &line.span),
            Order::Wait(milliseconds) => self.clock.saturating_add(milliseconds),
            Order::At(time) if time >= self.clock => time,
            Order::At(_) => {
                return Err(faulty(format!("the clock is at {} already", seconds(self.clock))));
            }
        };
        while let Some((due, id, step)) = self.next_expiry().filter(|(due, ..)| *due <= until) {
            if self.taken.len() > MAX_STEPS {
                return Err(faulty(format!("this wait takes the run past {MAX_STEPS} steps")));
            }
            self.clock = self.clock.max(due);
            self.record(Some(id), step);
        }
        if !self.has_ended() {
            self.clock = until;
        }
        Ok(())
    }

    /// The timer that is due first. One that an environment holds back expires as soon as it may.
    fn next_expiry(&self) -> Option<(u64, StepId, Step)> {
        let expiries = self.possible().into_iter().filter_map(|(id, step)| match step.event {
            Some(Trigger::Expires(timer)) => Some((self.last().deadlines[timer]?, id, step)),
            _ => None,
        });
        expiries.min_by_key(|&(due, id, _)| (due, id))
    }

    fn take(&mut self, words: &[String], span: &Span) -> Result<(), Refusal> {
        let (state, meanings) = (&self.last().step.target, self.vocabulary.meanings(words));
        let mut allowed =
            meanings.iter().filter_map(|&id| Some((id, self.interpreter.step(state, id)?)));
        let Some((id, step)) = allowed.next() else {
            if meanings.is_empty() && !self.names_a_lost_transition(words) {
                let unknown =
                    Diagnostic::error(format!("these nets have no step `{}`", span.text()));
                let unknown = unknown.at(span).help("`railproof run` lists the possible steps");
                return Err(Refusal::Faulty(
                    unknown.suggest(span.text(), self.vocabulary.spellings()),
                ));
            }
            return Err(Refusal::Impossible { because: self.obstacle(meanings) });
        };
        if let Some((other, _)) = allowed.find(|(_, other)| other.target != step.target) {
            let [one, other] = [id, other].map(|id| self.vocabulary.name(id));
            let doubt = Diagnostic::error("this could be more than one step").at(span);
            return Err(Refusal::Faulty(doubt.help(format!("write `{one}` or `{other}`"))));
        }
        self.record(Some(id), step);
        Ok(())
    }

    /// `GRAPH: FROM -> TO` with names that exist, though the transition does not.
    fn names_a_lost_transition(&self, words: &[String]) -> bool {
        let graphs = self.model.system().map_or(&[][..], |system| &system.graphs);
        matches!(words, [name, _, from, _, to, ..] if graphs.iter().any(|graph| {
            graph.name == *name && graph.places.contains(from) && graph.places.contains(to)
        }))
    }

    /// Why none of some steps is possible.
    fn obstacle(&self, meanings: &[StepId]) -> String {
        let Interpreter::Functional(nets) = &self.interpreter else {
            return "the transition is not enabled".to_owned();
        };
        let (system, state) = (nets.system, &self.last().step.target);
        let choices = meanings.iter().map(|&id| nets.choices[id as usize]);
        let is_in_place = |choice: &Choice| match *choice {
            Choice::Environment(id) => {
                state[system.graph_slot(id.graph)] == system.transition(id).from
            }
            Choice::Free(_) => true,
        };
        let now = |slot: usize| self.model.slot_text(slot, state[slot]);
        match choices.min_by_key(|choice| !is_in_place(choice)) {
            None => "no environment has this transition".to_owned(),
            Some(choice @ Choice::Environment(id)) if !is_in_place(&choice) => {
                let (graph, place) = now(system.graph_slot(id.graph));
                format!("{graph} is at {place}")
            }
            Some(Choice::Environment(id)) => {
                match unmet(system, state, &system.transition(id).condition) {
                    Some(condition) => {
                        format!("`{}` does not hold", system.condition_text(condition))
                    }
                    None => "the timer is not running".to_owned(),
                }
            }
            Some(Choice::Free(Trigger::Becomes { variable, .. })) => {
                let (input, value) = now(variable);
                format!("{input} is {value} already")
            }
            Some(Choice::Free(_)) => "the timer is not running".to_owned(),
        }
    }
}

/// The first part of a condition that is needed and false.
fn unmet<'a>(system: &System, state: &[u32], condition: &'a Condition) -> Option<&'a Condition> {
    match condition {
        Condition::All(parts) => parts.iter().find_map(|part| unmet(system, state, part)),
        _ => (!Moment::of(state).satisfies(system, condition)).then_some(condition),
    }
}

/// `8 s`, `0.25 s`
pub fn seconds(milliseconds: u64) -> String {
    format!("{} s", milliseconds as f64 / 1000.0)
}
