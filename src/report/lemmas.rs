//! Lemmas in railway words.

use crate::kernel::induction::{Claims, Fact, Signed};
use crate::kernel::model::System;

/// Of a longer list of alternatives, only the first are spelt out.
const PARTS_SPELT: usize = 6;

/// By the start of a slot's name: what it is, and what is said of it at its first value, then at any
/// other, and then at one value in particular.
const PHRASES: [(&str, &str, [&str; 3]); 10] = [
    ("Route.", "route ", ["is not set", "is set", "is at"]),
    (
        "Transit.",
        "route ",
        ["holds no track behind a train", "holds track for its train", "waits for the"],
    ),
    ("Overlap.", "the overlap of ", ["is free", "is not free", "is"]),
    ("Occupant.", "section ", ["has no train", "has a train", "has a train, running"]),
    ("Joint.", "the joint ", ["has no train across it", "has a train across it", "is"]),
    ("Journey.", "the train on ", ["is on no route", "is on a route", "was sent on"]),
    ("Driver.", "the driver at ", ["can stop", "is not just warned", "is"]),
    ("Machine.", "the blades of ", ["lie normal", "lie reverse", "lie"]),
    ("lock.", "the lock ", ["is free", "is held", "is"]),
    ("Signal.", "signal ", ["is held closed", "is opened", "is"]),
];

/// That a slot has a value, or has not.
fn test_words(system: &System, slot: usize, value: u32, holds: bool) -> String {
    let (name, values) = match slot.checked_sub(system.graph_slot(0)) {
        None => (&system.variables[slot].name, &system.variables[slot].values),
        Some(graph) if graph < system.graphs.len() => {
            (&system.graphs[graph].name, &system.graphs[graph].places)
        }
        Some(_) => {
            let state = if holds == (value == 1) { "runs" } else { "does not run" };
            return format!("timer {} {state}", system.timers[slot - system.timer_slot(0)].name);
        }
    };
    let (value, holds) =
        if values.len() == 2 && !holds { (1 - value, true) } else { (value, holds) };
    let word = values[value as usize]
        .replace("tail.", "tail on ")
        .replace("route.", "route ")
        .replace("too_close", "too close to stop");
    let known = PHRASES
        .iter()
        .find_map(|(start, noun, says)| Some((noun, name.strip_prefix(start)?, says)));
    match (known, value, holds) {
        (Some((noun, own, says)), 0, _) => format!("{noun}{own} {}", says[usize::from(!holds)]),
        (Some((noun, own, says)), _, true)
            if values.len() == 2 && !name.starts_with(['O', 'J', 'T', 'R']) =>
        {
            format!("{noun}{own} {}", says[1])
        }
        (Some((noun, own, says)), _, true) => format!("{noun}{own} {} {word}", says[2]),
        (Some((noun, own, says)), _, false) => {
            format!("it is not so that {noun}{own} {} {word}", says[2])
        }
        (None, _, true) => format!("{name} is {word}"),
        (None, _, false) => format!("{name} is not {word}"),
    }
}

fn fact_words(system: &System, claims: &Claims, (fact, holds): Signed, depth: usize) -> String {
    match &claims.facts[fact] {
        Fact::Is(slot, value) => test_words(system, *slot, *value, holds),
        Fact::All(_) if depth > PARTS_SPELT => "…".to_owned(),
        Fact::All(parts) => {
            let words = |&(part, sign): &Signed| {
                fact_words(system, claims, (part, sign == holds), depth + 2)
            };
            let mut spelt: Vec<String> = parts.iter().take(PARTS_SPELT).map(words).collect();
            spelt.extend(
                (parts.len() > PARTS_SPELT).then(|| format!("{} more", parts.len() - PARTS_SPELT)),
            );
            let text = spelt.join(if holds { " and " } else { " or " });
            if depth > 0 { format!("({text})") } else { text }
        }
    }
}

/// "If this, then that." The claims must have been checked against `system`.
pub fn lemma_words(system: &System, claims: &Claims, lemma: usize) -> String {
    let mut parts = claims.lemmas[lemma].clone();
    // What is denied reads best as the conclusion.
    parts.sort_by_key(|&(fact, holds)| matches!(claims.facts[fact], Fact::Is(_, 0)) == holds);
    let Some((&(last, holds), rest)) = parts.split_last() else {
        return "Nothing can happen.".to_owned();
    };
    let conclusion = fact_words(system, claims, (last, !holds), 0);
    let given: Vec<_> =
        rest.iter().map(|&part| fact_words(system, claims, part, rest.len() - 1)).collect();
    if given.is_empty() {
        format!("Always, {conclusion}.")
    } else {
        format!("If {}, then {conclusion}.", given.join(" and "))
    }
}
