//! The parts of a system in the words of the net language.

use std::borrow::Cow;

use super::{Action, Choice, PropertyKind, System, TransitionId, Trigger};

/// The words that are names only inside double quotes.
pub const KEYWORDS: &[&str] = &[
    "input",
    "output",
    "indicator",
    "message",
    "event",
    "timer",
    "graph",
    "end",
    "on",
    "if",
    "do",
    "expires",
    "at",
    "running",
    "true",
    "false",
    "not",
    "and",
    "or",
    "implies",
    "emit",
    "start",
    "stop",
    "environment",
    "observer",
    "send",
    "expire",
    "before",
    "safety",
    "functional",
    "superfluous",
    "reachable",
    "always",
    "never",
];

pub fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.' || unicode_normalization::char::is_combining_mark(c)
}

/// A name as a net file must write it: bare where it can be, else in double quotes.
pub fn quoted(name: &str) -> Cow<'_, str> {
    if !name.is_empty() && name.chars().all(is_name_character) && !KEYWORDS.contains(&name) {
        name.into()
    } else {
        in_quotes(name).into()
    }
}

/// Any text in double quotes. A quote inside is written twice, and a line end becomes a space.
pub fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace(['\n', '\r'], " "))
}

impl PropertyKind {
    pub const ALL: [Self; 6] = [
        Self::Safety,
        Self::Functional,
        Self::Superfluous,
        Self::Rule,
        Self::Reachable,
        Self::Temporal,
    ];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Safety => "safety",
            Self::Functional => "functional",
            Self::Superfluous => "superfluous",
            Self::Rule => "rule",
            Self::Reachable => "reachable",
            Self::Temporal => "temporal",
        }
    }
}

impl System {
    pub fn comparison(&self, variable: usize, sign: &str, value: u32) -> String {
        let variable = &self.variables[variable];
        format!("{} {sign} {}", quoted(&variable.name), quoted(&variable.values[value as usize]))
    }

    pub fn trigger_text(&self, trigger: Trigger) -> String {
        match trigger {
            Trigger::Message(message) => quoted(&self.messages[message].name).into(),
            Trigger::Event(event) => quoted(&self.events[event].name).into(),
            Trigger::Becomes { variable, value } => self.comparison(variable, "=", value),
            Trigger::Expires(timer) => format!("{} expires", quoted(&self.timers[timer].name)),
        }
    }

    pub fn action_text(&self, action: Action) -> String {
        let (verb, name) = match action {
            Action::Assign { variable, value } => return self.comparison(variable, ":=", value),
            Action::Emit(event) => ("emit", &self.events[event].name),
            Action::Start(timer) => ("start", &self.timers[timer].name),
            Action::Stop(timer) => ("stop", &self.timers[timer].name),
            Action::Send(message) => ("send", &self.messages[message].name),
            Action::Expire(timer) => ("expire", &self.timers[timer].name),
        };
        format!("{verb} {}", quoted(name))
    }

    /// `Door: shut -> open`
    pub fn transition_text(&self, id: TransitionId) -> String {
        let (graph, transition) = (&self.graphs[id.graph], self.transition(id));
        let place = |place: u32| quoted(&graph.places[place as usize]);
        format!("{}: {} -> {}", quoted(&graph.name), place(transition.from), place(transition.to))
    }

    /// What traces call the steps that begin with a choice. Steps of one name have the same effect.
    pub fn step_name(&self, choice: Choice) -> String {
        let id = match choice {
            Choice::Free(event) => return self.trigger_text(event),
            Choice::Environment(id) => id,
        };
        let own = self.transition(id);
        let mut others = self.graphs[id.graph].transitions.iter();
        let has_a_twin = others.any(|other| {
            (other.from, other.to) == (own.from, own.to) && other.actions != own.actions
        });
        match own.actions.first() {
            Some(&action) if has_a_twin => {
                format!("{} do {}", self.transition_text(id), self.action_text(action))
            }
            _ => self.transition_text(id),
        }
    }
}
