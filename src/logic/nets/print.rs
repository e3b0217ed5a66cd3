//! A system written as core files, with every generic expanded. They read back to the same steps.

use super::LANGUAGE_VERSION;
use crate::kernel::model::{Condition, Graph, Role, System, VariableKind, in_quotes, quoted};

pub fn nets_text(system: &System) -> String {
    let mut lines = vec![format!("language {LANGUAGE_VERSION}"), String::new()];
    for variable in &system.variables {
        let keyword = match variable.kind {
            VariableKind::Input => "input",
            VariableKind::Output => "output",
            VariableKind::Indicator => "indicator",
        };
        lines.push(format!(
            "{keyword} {} : {}",
            quoted(&variable.name),
            alternatives(&variable.values)
        ));
    }
    lines
        .extend(system.messages.iter().map(|message| format!("message {}", quoted(&message.name))));
    lines.extend(system.events.iter().map(|event| format!("event {}", quoted(&event.name))));
    lines.extend(system.timers.iter().map(|timer| match timer.milliseconds {
        whole if whole % 1000 == 0 => format!("timer {} {} s", quoted(&timer.name), whole / 1000),
        other => format!("timer {} {other} ms", quoted(&timer.name)),
    }));
    let nets = system.graphs.iter().filter(|graph| graph.role == Role::Net);
    nets.for_each(|graph| graph_lines(system, graph, &mut lines));
    lines.join("\n") + "\n"
}

pub fn properties_text(system: &System) -> String {
    let mut lines = vec![format!("language {LANGUAGE_VERSION}"), String::new()];
    lines.extend(system.postulates.iter().map(|text| format!("postulate {}", in_quotes(text))));
    lines.extend(system.omissions.iter().map(|text| format!("omits {}", in_quotes(text))));
    let others = system.graphs.iter().filter(|graph| graph.role != Role::Net);
    others.for_each(|graph| graph_lines(system, graph, &mut lines));
    lines.push(String::new());
    for property in &system.properties[1..] {
        let (kind, claim) = (property.kind.keyword(), system.claim_text(&property.claim));
        lines.push(format!("{kind} {} : {claim}", quoted(&property.name)));
        lines.extend(property.says.iter().map(|text| format!("  says {}", in_quotes(text))));
    }
    lines.join("\n") + "\n"
}

fn alternatives(names: &[String]) -> String {
    names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(" | ")
}

fn graph_lines(system: &System, graph: &Graph, lines: &mut Vec<String>) {
    let keyword = match graph.role {
        Role::Net => "graph",
        Role::Environment => "environment",
        Role::Observer => "observer",
    };
    lines.push(format!("\n{keyword} {} : {}", quoted(&graph.name), alternatives(&graph.places)));
    for transition in &graph.transitions {
        let place = |place: u32| quoted(&graph.places[place as usize]);
        let mut parts = vec![format!("  {} -> {}", place(transition.from), place(transition.to))];
        if !transition.triggers.is_empty() {
            let triggers: Vec<_> =
                transition.triggers.iter().map(|&trigger| system.trigger_text(trigger)).collect();
            parts.push(format!("on {}", triggers.join(", ")));
        }
        if transition.condition != Condition::Constant(true) {
            parts.push(format!("if {}", system.condition_text(&transition.condition)));
        }
        if !transition.actions.is_empty() {
            let actions: Vec<_> =
                transition.actions.iter().map(|&action| system.action_text(action)).collect();
            parts.push(format!("do {}", actions.join(", ")));
        }
        parts.extend(transition.says.iter().map(|text| format!("says {}", in_quotes(text))));
        let fits = parts.iter().map(String::len).sum::<usize>() < 96;
        lines.push(parts.join(if fits { " " } else { "\n    " }));
    }
    lines.push("end".to_owned());
}
