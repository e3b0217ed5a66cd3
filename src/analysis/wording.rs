//! Steps and states in the words that traces use.

use crate::kernel::model::{Choice, Model, StepId, Trigger};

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
