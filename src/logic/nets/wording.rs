//! Conditions, claims and states in the words of the net language.

use crate::kernel::model::{Choice, Claim, Condition, Ctl, Model, Paths, StepId, System, Trigger};

impl System {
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
