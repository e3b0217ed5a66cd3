//! Numbers for trains that are kept in the track, given in the order in which a run brings them in.

use std::collections::BTreeMap;

use crate::kernel::model::{Condition, Role, System, TransitionId};

/// The number of the train that last came onto each section, by its `Occupant` graph.
#[derive(Clone, Debug, Default)]
pub struct TrainNumbers {
    on: BTreeMap<usize, usize>,
    count: usize,
}

impl TrainNumbers {
    pub fn on(&self, graph: usize) -> usize {
        self.on.get(&graph).copied().unwrap_or(0)
    }

    /// Follows a transition that has fired. Returns its words with the trains named, if it moves one.
    pub fn follow(&mut self, system: &System, id: TransitionId) -> Option<String> {
        let (graph, transition) = (&system.graphs[id.graph], system.transition(id));
        let (kind, section) =
            graph.name.split_once('.').filter(|_| graph.role == Role::Environment)?;
        let deed = transition.says.as_ref()?.strip_prefix("a train ")?;
        // The condition of a head's move begins with the section that it comes from.
        let mut sections = Vec::new();
        transition.condition.walk(&mut |part| match *part {
            Condition::At { graph, .. } if system.graphs[graph].name.starts_with("Occupant.") => {
                sections.push(graph)
            }
            _ => {}
        });
        let number = match kind {
            "Occupant" if transition.from != 0 => self.on(id.graph),
            "Occupant"
                if graph.places[transition.to as usize]
                    .trim_end_matches('\'')
                    .ends_with(", appeared") =>
            {
                self.count += 1;
                self.count
            }
            "Occupant" | "Wreck" => self.on(*sections.first()?),
            _ => return None,
        };
        if kind == "Occupant" {
            self.on.insert(id.graph, number);
        }
        let there = sections
            .iter()
            .find(|&&graph| system.graphs[graph].name.strip_prefix("Occupant.") == Some(section));
        Some(match deed.strip_suffix("the train there").zip(there) {
            Some((meets, &there)) => format!("train {number} {meets}train {}", self.on(there)),
            None => format!("train {number} {deed}"),
        })
    }
}
