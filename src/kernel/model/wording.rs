//! The parts of a system in the words of the net language.

use std::borrow::Cow;

use super::{
    Action, Choice, Claim, Condition, Ctl, Model, Paths, PropertyKind, StepId, System,
    TransitionId, Trigger,
};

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
    fn comparison(&self, variable: usize, sign: &str, value: u32) -> String {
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

    /// `Route.3A: idle -> set`
    pub fn transition_text(&self, id: TransitionId) -> String {
        let (graph, transition) = (&self.graphs[id.graph], self.transition(id));
        let place = |place: u32| quoted(&graph.places[place as usize]);
        format!("{}: {} -> {}", quoted(&graph.name), place(transition.from), place(transition.to))
    }

    pub fn condition_text(&self, condition: &Condition) -> String {
        let bracketed = |part: &Condition| match part {
            Condition::All(_) | Condition::Any(_) => format!("({})", self.condition_text(part)),
            _ => self.condition_text(part),
        };
        let joined =
            |parts: &[Condition], word| parts.iter().map(bracketed).collect::<Vec<_>>().join(word);
        match condition {
            Condition::Constant(truth) => truth.to_string(),
            Condition::Is { variable, value } => self.comparison(*variable, "=", *value),
            Condition::At { graph, place } => {
                let graph = &self.graphs[*graph];
                format!("{} at {}", quoted(&graph.name), quoted(&graph.places[*place as usize]))
            }
            Condition::Running(timer) => format!("{} running", quoted(&self.timers[*timer].name)),
            Condition::Not(inner) => match **inner {
                Condition::Is { variable, value } => self.comparison(variable, "!=", value),
                _ => format!("not {}", bracketed(inner)),
            },
            Condition::All(parts) if parts.is_empty() => "true".to_owned(),
            Condition::Any(parts) if parts.is_empty() => "false".to_owned(),
            Condition::All(parts) => joined(parts, " and "),
            Condition::Any(parts) => joined(parts, " or "),
            Condition::Before(inner) => format!("before({})", self.condition_text(inner)),
            Condition::Event(trigger) => format!("event {}", self.trigger_text(*trigger)),
        }
    }

    pub fn formula_text(&self, formula: &Ctl<Condition>) -> String {
        let part = |inner: &Ctl<Condition>| format!("({})", self.formula_text(inner));
        let letter = |paths: &Paths| if *paths == Paths::All { 'A' } else { 'E' };
        match formula {
            Ctl::Atom(condition) => self.condition_text(condition),
            Ctl::Not(inner) => format!("not {}", part(inner)),
            Ctl::All(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" and "),
            Ctl::Any(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" or "),
            Ctl::Next(paths, inner) => format!("{}X {}", letter(paths), part(inner)),
            Ctl::Finally(paths, inner) => format!("{}F {}", letter(paths), part(inner)),
            Ctl::Globally(paths, inner) => format!("{}G {}", letter(paths), part(inner)),
            Ctl::Until(paths, hold, goal) => {
                format!("{} [{} U {}]", letter(paths), part(hold), part(goal))
            }
        }
    }

    pub fn claim_text(&self, claim: &Claim) -> String {
        match claim {
            Claim::Stable => "every reaction ends".to_owned(),
            Claim::Always(condition) => format!("always {}", self.condition_text(condition)),
            Claim::Never(condition) => format!("never {}", self.condition_text(condition)),
            Claim::Sometimes(condition) => self.condition_text(condition),
            Claim::Temporal(formula) => self.formula_text(formula),
        }
    }
}

impl Model {
    /// What a trace calls a step: its external event or, where it has none, the transition taken.
    pub fn event_text(&self, step: StepId, event: Option<Trigger>) -> String {
        match (self, event) {
            (Self::PlaceTransition(net), _) => net.transitions[step as usize].id.clone(),
            (Self::Functional(system), Some(event)) => system.trigger_text(event),
            (Self::Functional(system), None) => match system.choices()[step as usize] {
                Choice::Environment(id) => system.transition_text(id),
                Choice::Free(event) => system.trigger_text(event),
            },
        }
    }

    /// The name of a slot of a `State`, and of a value in it.
    pub fn slot_text(&self, slot: usize, value: u32) -> (&str, String) {
        let system = match self {
            Self::PlaceTransition(net) => return (&net.places[slot].id, value.to_string()),
            Self::Functional(system) => system,
        };
        if let Some(timer) = slot.checked_sub(system.timer_slot(0)) {
            (&system.timers[timer].name, ["stopped", "running"][value as usize].to_owned())
        } else if let Some(graph) = slot.checked_sub(system.graph_slot(0)) {
            (&system.graphs[graph].name, system.graphs[graph].places[value as usize].clone())
        } else {
            (&system.variables[slot].name, system.variables[slot].values[value as usize].clone())
        }
    }
}
