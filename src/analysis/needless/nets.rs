//! The conditions of functional nets, each of which can be taken out.

use super::{Candidate, Subject};
use crate::kernel::model::{Condition, Role, System, TransitionId};
use crate::kernel::source::Result;

/// A candidate is each part of a transition's condition that `and` joins to others, at
/// any depth, or else the condition as a whole.
pub struct NetConditions {
    /// With a name for each set of postulates. All have the same nets.
    systems: Vec<(String, System)>,
    candidates: Vec<Candidate>,
    weakened: Vec<(TransitionId, Condition)>,
}

impl NetConditions {
    pub fn new(systems: Vec<(String, System)>) -> Self {
        let (mut candidates, mut weakened) = (Vec::new(), Vec::new());
        for (_, system) in systems.iter().take(1) {
            for (id, transition) in
                system.transitions().filter(|(id, _)| system.graphs[id.graph].role == Role::Net)
            {
                for (part, rest) in weakenings(&transition.condition, true, true) {
                    let (owner, text) = (system.transition_text(id), system.condition_text(&part));
                    candidates.push(Candidate { owner, text, span: Some(transition.span.clone()) });
                    weakened.push((id, rest));
                }
            }
        }
        Self { systems, candidates, weakened }
    }
}

impl Subject for NetConditions {
    fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    fn postulates(&self) -> Vec<String> {
        self.systems.iter().map(|(name, _)| name.clone()).collect()
    }

    fn system(&self, postulates: usize, without: Option<usize>) -> Result<System> {
        let mut system = self.systems[postulates].1.clone();
        if let Some((id, condition)) = without.map(|index| &self.weakened[index]) {
            system.graphs[id.graph].transitions[id.index].condition = condition.clone();
        }
        Ok(system)
    }
}

/// Each requirement within a condition that must come out as `wanted`, with the condition less
/// that requirement. `is_required` says whether the condition is itself one.
fn weakenings(
    condition: &Condition,
    wanted: bool,
    is_required: bool,
) -> Vec<(Condition, Condition)> {
    let (parts, is_all) = match condition {
        Condition::Constant(_) => return Vec::new(),
        Condition::Not(inner) => {
            let inner = weakenings(inner, !wanted, is_required).into_iter();
            return inner.map(|(part, rest)| (part, rest.negated())).collect();
        }
        Condition::All(parts) => (&parts[..], true),
        Condition::Any(parts) => (&parts[..], false),
        _ => (&[][..], !wanted),
    };
    let needs_each = is_all == wanted;
    let mut found = Vec::new();
    if is_required && !needs_each {
        let requirement = if wanted { condition.clone() } else { condition.clone().negated() };
        found.push((requirement, Condition::Constant(wanted)));
    }
    for (index, part) in parts.iter().enumerate() {
        for (requirement, rest) in
            weakenings(part, wanted, needs_each && (is_required || parts.len() > 1))
        {
            let mut parts = parts.to_vec();
            parts[index] = rest;
            found.push((
                requirement,
                if is_all { Condition::All(parts) } else { Condition::Any(parts) },
            ));
        }
    }
    found
}
