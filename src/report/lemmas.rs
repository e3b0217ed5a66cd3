//! Lemmas in words. The railway's graphs get railway words, and the logic keeps its own names.

use crate::kernel::induction::{Claims, Fact, Signed};
use crate::kernel::model::System;
use crate::railway::legend::{Legend, Part};

/// Of a longer list of alternatives, only the first are spelt out.
const PARTS_SPELT: usize = 6;

/// What a graph of the railway is, and what is said of it at its first place, at any other, and at
/// one place in particular.
fn phrases(legend: &Legend, part: Part) -> Option<(String, [&'static str; 3])> {
    let scope = &legend.railway.scope;
    let section = |id| &scope.layout.sections[id].name;
    Some(match part {
        Part::Occupant(id) => (
            format!("section {}", section(id)),
            ["has no train", "has a train", "has a train, running"],
        ),
        Part::Joint(end) => (
            format!(
                "the joint from {} to {}",
                section(end.section),
                section(scope.layout.across(end)?.section)
            ),
            ["has no train across it", "has a train across it", "is"],
        ),
        Part::JourneyOver(id) => (
            format!("the train on {}", section(id)),
            ["is on no route", "is on a route", "was sent on"],
        ),
        Part::Driver(id) => (
            format!("the driver at {}", scope.layout.signals[id].name),
            ["can stop", "is not just warned", "is"],
        ),
        Part::Blades(id) => (
            format!("the blades of {}", scope.binding.blades[id].name),
            ["lie normal", "do not lie normal", "lie"],
        ),
        _ => return None,
    })
}

/// That a slot has a value, or has not.
pub fn test_words(system: &System, slot: usize, value: u32, holds: bool) -> String {
    let (name, values, known) = match slot.checked_sub(system.graph_slot(0)) {
        None => (&system.variables[slot].name, &system.variables[slot].values, None),
        Some(graph) if graph < system.graphs.len() => {
            let known = Legend::of(system).and_then(|legend| phrases(legend, legend.part(graph)?));
            (&system.graphs[graph].name, &system.graphs[graph].places, known)
        }
        Some(_) => {
            let state = if holds == (value == 1) { "runs" } else { "does not run" };
            return format!("timer {} {state}", system.timers[slot - system.timer_slot(0)].name);
        }
    };
    let is_plain = values.len() == 2;
    let (value, holds) = if is_plain && !holds { (1 - value, true) } else { (value, holds) };
    let word = &values[value as usize];
    match (known, value, holds) {
        (Some((noun, says)), 0, _) => format!("{noun} {}", says[usize::from(!holds)]),
        (Some((noun, says)), _, true) if is_plain => format!("{noun} {}", says[1]),
        (Some((noun, says)), _, true) => format!("{noun} {} {word}", says[2]),
        (Some((noun, says)), _, false) => format!("it is not so that {noun} {} {word}", says[2]),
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
