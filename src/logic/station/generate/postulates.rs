//! The postulates that depend on the station, read off the model that will be explored.

use std::collections::BTreeSet;

use super::movements::Movements;
use super::scope::Extent;
use crate::kernel::model::{Action, Graph, Role, System};
use crate::railway::intent::route::distinct;

/// `generated` is the name of the file that holds the generated trains.
pub fn of(system: &System, movements: &Movements, generated: &str) -> Vec<String> {
    let mut found = signaller(system, generated);
    found.extend(delays(system));
    found.extend(overruns(movements));
    let layout = movements.places.scope.layout;
    for crossing in &layout.crossings {
        if movements.entries.iter().any(|entry| entry.end.section == crossing.section) {
            found.push(format!(
                "Trains appear on the section of level crossing {}. Whatever sends them has closed the road.",
                crossing.name
            ));
        }
    }
    found
}

/// The file whose text, or whose `use`, made a graph.
fn origin(graph: &Graph) -> &str {
    let uses = std::iter::successors(Some(&graph.span), |span| span.instance.as_deref());
    &uses.last().unwrap_or(&graph.span).source.name
}

/// What a user's environment drives is no longer free, so it may hold signaller and trains back.
fn signaller(system: &System, generated: &str) -> Vec<String> {
    let mut held = BTreeSet::new();
    let mut found = Vec::new();
    let own =
        system.graphs.iter().filter(|g| g.role == Role::Environment && origin(g) != generated);
    for graph in own {
        let actions = graph.transitions.iter().flat_map(|transition| &transition.actions);
        let driven = distinct(actions.filter_map(|action| match *action {
            Action::Send(message) => {
                held.insert(message);
                Some(&*system.messages[message].name)
            }
            Action::Expire(timer) => Some(&*system.timers[timer].name),
            Action::Assign { variable, .. } => Some(&*system.variables[variable].name),
            _ => None,
        }));
        if !driven.is_empty() {
            found.push(format!(
                "The property file restricts {}: only what its environment {} allows was tested, \
                 which may hold the signaller or the trains back.",
                driven.join(", "),
                graph.name,
            ));
        }
    }
    let free = (0..system.messages.len()).filter(|message| !held.contains(message));
    let free: Vec<&str> = free.map(|message| &*system.messages[message].name).collect();
    let count = |verb: &str| free.iter().filter(|name| name.starts_with(verb)).count();
    let (requests, cancels) = (count("request."), count("cancel."));
    let words = match () {
        () if free.is_empty() => return found,
        () if !held.is_empty() => "The signaller is free to give only the other commands.",
        () if requests + cancels < free.len() || cancels != 0 && cancels != requests => {
            "The signaller may give any command that the nets know, at any time."
        }
        () if cancels == 0 => {
            "The signaller may request any route at any time. None can be cancelled."
        }
        () => "The signaller may request or cancel any route at any time.",
    };
    found.push(words.to_owned());
    found
}

/// A proof is untimed, so a validator must judge whether the delays are long enough.
fn delays(system: &System) -> Option<String> {
    let counted = |timer: &str| {
        let mut delays = system.graphs.iter().filter(|graph| graph.name.starts_with("Delay."));
        delays.any(|graph| graph.name.ends_with(timer))
    };
    let mut timers: Vec<_> = system.timers.iter().collect();
    timers.sort_by_key(|timer| timer.milliseconds);
    let shortest = timers.into_iter().find(|timer| counted(&timer.name))?;
    let seconds = shortest.milliseconds as f64 / 1000.0;
    Some(format!(
        "Any train can stop within a delay that it is given. The shortest is {seconds} s."
    ))
}

fn overruns(movements: &Movements) -> Vec<String> {
    let scope = movements.places.scope;
    let mut found = match scope.options.overrun_reach() {
        0 => return Vec::new(),
        1 => vec!["An overrun is one section long.".to_owned()],
        sections => vec![format!("An overrun is up to {sections} sections long.")],
    };
    let overrun = movements.overrun_ends();
    let spared = scope.layout.signals.iter().filter(|signal| {
        let counts =
            scope.extent == Extent::Whole || movements.places.heading.contains_key(&signal.at);
        counts && signal.kind.stops_trains() && !overrun.contains(&signal.at)
    });
    let spared: Vec<&str> = spared.map(|signal| &*signal.name).collect();
    if !spared.is_empty() {
        found.push(format!(
            "No overrun was tested at {}. A train does not overrun its first signal where a line \
             outside protects that, nor a signal with no section of the station beyond it.",
            spared.join(", ")
        ));
    }
    found
}
