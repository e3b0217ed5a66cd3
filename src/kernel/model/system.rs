//! Functional nets together with their property file.

use serde::{Deserialize, Serialize};

use super::{Annex, Condition, Ctl, Trigger};
use crate::kernel::source::Span;

/// The most transitions that one reaction may fire.
pub const MAX_FIRINGS: usize = 65_536;

/// The index in [`System::properties`] of the built-in `stable`.
pub const STABLE: usize = 0;

/// Every list is in file order, and the graphs of the net file come before all others.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub variables: Vec<Variable>,
    pub messages: Vec<Pulse>,
    pub events: Vec<Pulse>,
    pub timers: Vec<Timer>,
    pub graphs: Vec<Graph>,
    /// The first is always the built-in `stable`.
    pub properties: Vec<Property>,
    /// What the proof assumes, in words.
    pub postulates: Vec<String>,
    /// What the proof leaves out, in words. With any of these the verdict is never `safe`.
    pub omissions: Vec<String>,
    pub annex: Annex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Input,
    Output,
    Indicator,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub kind: VariableKind,
    /// The first is the initial one.
    pub values: Vec<String>,
    pub span: Span,
}

/// A message or an event.
#[derive(Clone, Debug)]
pub struct Pulse {
    pub name: String,
    #[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Timer {
    pub name: String,
    pub milliseconds: u64,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Net,
    Environment,
    Observer,
}

#[derive(Clone, Debug)]
pub struct Graph {
    pub name: String,
    pub role: Role,
    /// The token starts on the first.
    pub places: Vec<String>,
    pub transitions: Vec<Transition>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub from: u32,
    pub to: u32,
    pub triggers: Vec<Trigger>,
    pub condition: Condition,
    pub actions: Vec<Action>,
    /// What a trace says when it fires: "the door opens".
    pub says: Option<String>,
    #[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TransitionId {
    pub graph: usize,
    pub index: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Assign {
        variable: usize,
        value: u32,
    },
    Emit(usize),
    Start(usize),
    Stop(usize),
    /// Environments only.
    Send(usize),
    /// Environments only.
    Expire(usize),
}

impl Action {
    /// The event that the action raises when it has an effect.
    pub fn raises(self) -> Option<Trigger> {
        match self {
            Self::Assign { variable, value } => Some(Trigger::Becomes { variable, value }),
            Self::Emit(event) => Some(Trigger::Event(event)),
            Self::Send(message) => Some(Trigger::Message(message)),
            Self::Expire(timer) => Some(Trigger::Expires(timer)),
            Self::Start(_) | Self::Stop(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PropertyKind {
    Safety,
    Functional,
    Superfluous,
    /// A rule of good practice. Like `Superfluous`, a failure is a finding and exploration goes on.
    Rule,
    Reachable,
    Temporal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// Every reaction ends within [`MAX_FIRINGS`].
    Stable,
    Always(Condition),
    Never(Condition),
    /// Some step satisfies the condition.
    Sometimes(Condition),
    /// The initial state satisfies the formula. Its atoms use neither `before` nor `event`.
    Temporal(Ctl<Condition>),
}

#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub kind: PropertyKind,
    pub claim: Claim,
    /// What a step that breaks it (or, for `reachable`, satisfies it) means, in words.
    pub says: Option<String>,
    /// The built-in property has none.
    pub span: Option<Span>,
}

impl Property {
    pub fn stable() -> Self {
        Self {
            name: "stable".to_owned(),
            kind: PropertyKind::Safety,
            claim: Claim::Stable,
            says: Some(format!("the reaction does not end within {MAX_FIRINGS} firings")),
            span: None,
        }
    }
}

/// One way in which a step may begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    Environment(TransitionId),
    /// An external event that no environment drives.
    Free(Trigger),
}

impl System {
    pub fn transition(&self, id: TransitionId) -> &Transition {
        &self.graphs[id.graph].transitions[id.index]
    }

    /// Every transition of every graph, in file order.
    pub fn transitions(&self) -> impl Iterator<Item = (TransitionId, &Transition)> {
        (0..self.graphs.len()).flat_map(|graph| self.transitions_of(graph))
    }

    pub fn transitions_of(
        &self,
        graph: usize,
    ) -> impl Iterator<Item = (TransitionId, &Transition)> {
        let numbered = self.graphs[graph].transitions.iter().enumerate();
        numbered.map(move |(index, transition)| (TransitionId { graph, index }, transition))
    }

    /// For each timer, whether some observer or property asks if a step started it.
    pub fn starts_read(&self) -> Vec<bool> {
        let claimed = self.properties.iter().filter_map(|property| match &property.claim {
            Claim::Always(c) | Claim::Never(c) | Claim::Sometimes(c) => Some(c),
            Claim::Stable | Claim::Temporal(_) => None,
        });
        let observers = self.graphs.iter().filter(|graph| graph.role == Role::Observer);
        let observing = observers.flat_map(|graph| &graph.transitions).map(|each| &each.condition);
        let mut is_read = vec![false; self.timers.len()];
        for condition in observing.chain(claimed) {
            condition.walk(&mut |part| {
                if let Condition::Started(timer) = *part {
                    is_read[timer] = true;
                }
            });
        }
        is_read
    }

    /// For each slot, whether a net or an observer can change it.
    pub fn slots_written_in_reactions(&self) -> Vec<bool> {
        let mut is_written = vec![false; self.timer_slot(self.timers.len())];
        for (id, transition) in self.transitions() {
            if self.graphs[id.graph].role == Role::Environment {
                continue;
            }
            is_written[self.graph_slot(id.graph)] = true;
            for action in &transition.actions {
                match *action {
                    Action::Assign { variable, .. } => is_written[variable] = true,
                    Action::Start(timer) | Action::Stop(timer) | Action::Expire(timer) => {
                        is_written[self.timer_slot(timer)] = true;
                    }
                    Action::Emit(_) | Action::Send(_) => {}
                }
            }
        }
        is_written
    }

    /// Where a `State` holds a graph's place. A variable's slot is its own index.
    pub fn graph_slot(&self, graph: usize) -> usize {
        self.variables.len() + graph
    }

    pub fn timer_slot(&self, timer: usize) -> usize {
        self.variables.len() + self.graphs.len() + timer
    }

    /// How many values each slot of a `State` can take.
    pub fn slot_sizes(&self) -> Vec<usize> {
        let values = self.variables.iter().map(|variable| variable.values.len());
        let places = self.graphs.iter().map(|graph| graph.places.len());
        values.chain(places).chain(self.timers.iter().map(|_| 2)).collect()
    }

    /// Every choice, in the order that numbers steps: the environments' transitions, then each
    /// value of each free input, the free messages and the free timers.
    pub fn choices(&self) -> Vec<Choice> {
        let mut choices = Vec::new();
        let mut free_inputs: Vec<bool> =
            self.variables.iter().map(|variable| variable.kind == VariableKind::Input).collect();
        let mut free_messages = vec![true; self.messages.len()];
        let mut free_timers = vec![true; self.timers.len()];
        for (id, transition) in self.transitions() {
            if self.graphs[id.graph].role != Role::Environment {
                continue;
            }
            choices.push(Choice::Environment(id));
            match transition.actions.first() {
                Some(&Action::Assign { variable, .. }) => free_inputs[variable] = false,
                Some(&Action::Send(message)) => free_messages[message] = false,
                Some(&Action::Expire(timer)) => free_timers[timer] = false,
                _ => {}
            }
        }
        let free = |flags: Vec<bool>| (0..flags.len()).filter(move |&index| flags[index]);
        for variable in free(free_inputs) {
            let values = 0..self.variables[variable].values.len() as u32;
            choices.extend(values.map(|value| Choice::Free(Trigger::Becomes { variable, value })));
        }
        choices.extend(free(free_messages).map(|message| Choice::Free(Trigger::Message(message))));
        choices.extend(free(free_timers).map(|timer| Choice::Free(Trigger::Expires(timer))));
        choices
    }
}
