//! A condition of some nets, in their language.

use crate::kernel::model::{Condition, System, quoted};

impl System {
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
            Condition::Started(timer) => format!("{} started", quoted(&self.timers[*timer].name)),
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
}
