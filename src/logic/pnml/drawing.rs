//! Any model as pages of places, transitions and arcs: what an editor or Graphviz shows.

use crate::kernel::model::{
    Condition, PlaceTransitionNet, PtPlace, PtTransition, Role, System, Transition, quoted,
};

/// How the id of every node drawn for functional nets begins.
pub const ID_PREFIX: &str = "railproof-graph";

/// One page a graph. The names say all that decides a graph's behaviour, its order included.
pub fn graph_pages(system: &System) -> Vec<PlaceTransitionNet> {
    let graphs = system.graphs.iter().zip(1..);
    graphs
        .map(|(graph, number)| {
            let name = quoted(&graph.name);
            let places = graph.places.iter().zip(1..).map(|(place, index)| PtPlace {
                id: format!("{ID_PREFIX}{number}-p{index}"),
                name: format!("{name} at {}", quoted(place)),
                tokens: u32::from(index == 1),
                capacity: None,
            });
            let transitions = graph.transitions.iter().zip(1..).map(|(t, index)| PtTransition {
                id: format!("{ID_PREFIX}{number}-t{index}"),
                name: format!("{index}. {}", inscription(system, t)).trim_end().to_owned(),
                takes: vec![(t.from as usize, 1)],
                gives: vec![(t.to as usize, 1)],
                inhibitors: Vec::new(),
            });
            let role = match graph.role {
                Role::Net => "graph",
                Role::Environment => "environment",
                Role::Observer => "observer",
            };
            let (places, transitions) = (places.collect(), transitions.collect());
            PlaceTransitionNet { name: format!("{role} {name}"), places, transitions }
        })
        .collect()
}

/// `on … if … do …`, as far as the transition has them.
pub fn inscription(system: &System, transition: &Transition) -> String {
    let triggers: Vec<_> = transition.triggers.iter().map(|&t| system.trigger_text(t)).collect();
    let actions: Vec<_> = transition.actions.iter().map(|&a| system.action_text(a)).collect();
    let condition = match &transition.condition {
        Condition::Constant(true) => String::new(),
        condition => system.condition_text(condition),
    };
    let parts = [("on", triggers.join(", ")), ("if", condition), ("do", actions.join(", "))];
    let present = parts.iter().filter(|(_, text)| !text.is_empty());
    present.map(|(word, text)| format!("{word} {text}")).collect::<Vec<_>>().join(" ")
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ArcKind {
    Input,
    Output,
    Inhibitor,
}

/// A transition's arcs: the kind, the place and the weight.
pub fn arcs(transition: &PtTransition) -> impl Iterator<Item = (ArcKind, usize, u32)> {
    let PtTransition { takes, gives, inhibitors, .. } = transition;
    [(ArcKind::Input, takes), (ArcKind::Output, gives), (ArcKind::Inhibitor, inhibitors)]
        .into_iter()
        .flat_map(|(kind, list)| list.iter().map(move |&(place, weight)| (kind, place, weight)))
}
