//! Warnings about nets that are legal but probably not what was meant.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::model::{
    Action, Claim, Condition, Graph, Role, System, Transition, Trigger, VariableKind,
};
use crate::kernel::source::{Diagnostic, Span};

pub fn lint(system: &System) -> Vec<Diagnostic> {
    let mut warnings = unused_names(system);
    for graph in &system.graphs {
        warnings.extend(unreached_places(graph));
        // An environment chooses freely, so there no transition hides another.
        if graph.role != Role::Environment {
            warnings.extend(shadowed_transitions(graph));
        }
    }
    warnings.extend(idle_conditions(system));
    warnings
}

/// Each `event` that can never be true. A property with one may hold without saying anything.
pub fn idle_conditions(system: &System) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (condition, span) in conditions(system) {
        condition.walk(&mut |part| {
            let Condition::Event(trigger) = *part else { return };
            let internal = match trigger {
                Trigger::Event(_) => true,
                Trigger::Becomes { variable, .. } => system.variables[variable].kind != VariableKind::Input,
                Trigger::Message(_) | Trigger::Expires(_) => false,
            };
            if internal {
                let message = format!("`event {}` is never true", system.trigger_text(trigger));
                let help = "`event` sees only inputs, messages and timers; use `before(...)` to see what the nets changed";
                warnings.push(Diagnostic::warning(message).at(span).help(help));
            }
        });
    }
    warnings
}

fn conditions(system: &System) -> Vec<(&Condition, &Span)> {
    let mut all: Vec<_> = system.transitions().map(|(_, t)| (&t.condition, &t.span)).collect();
    for property in &system.properties {
        match (&property.claim, &property.span) {
            (Claim::Always(c) | Claim::Never(c) | Claim::Sometimes(c), Some(span)) => {
                all.push((c, span))
            }
            (Claim::Temporal(formula), Some(span)) => {
                all.extend(formula.atoms().into_iter().map(|c| (c, span)))
            }
            _ => {}
        }
    }
    all
}

/// One trigger stands for each name, whatever its value.
fn name_of(trigger: Trigger) -> Trigger {
    match trigger {
        Trigger::Becomes { variable, .. } => Trigger::Becomes { variable, value: 0 },
        other => other,
    }
}

fn unused_names(system: &System) -> Vec<Diagnostic> {
    let (mut read, mut written) = (FxHashSet::default(), FxHashSet::default());
    for (condition, _) in conditions(system) {
        condition.walk(&mut |part| match *part {
            Condition::Is { variable, .. } => {
                _ = read.insert(Trigger::Becomes { variable, value: 0 })
            }
            Condition::Running(timer) | Condition::Started(timer) => {
                _ = read.insert(Trigger::Expires(timer))
            }
            Condition::Event(trigger) => _ = read.insert(name_of(trigger)),
            _ => {}
        });
    }
    for (_, transition) in system.transitions() {
        read.extend(transition.triggers.iter().copied().map(name_of));
        written.extend(transition.actions.iter().filter_map(|&action| match action {
            Action::Start(timer) => Some(Trigger::Expires(timer)),
            Action::Expire(_) => None,
            other => other.raises().map(name_of),
        }));
    }
    let mut warnings = Vec::new();
    // `unread` and `unwritten` say what is odd about that, or are empty where it is normal.
    let mut judge = |key, noun: &str, name: &str, span: &Span, unread: &str, unwritten: &str| {
        let oddity = match (read.contains(&key), written.contains(&key)) {
            (false, false) => "is unused",
            (false, true) => unread,
            (true, false) => unwritten,
            (true, true) => "",
        };
        if !oddity.is_empty() {
            warnings.push(Diagnostic::warning(format!("{noun} `{name}` {oddity}")).at(span));
        }
    };
    for (variable, declared) in system.variables.iter().enumerate() {
        let (noun, unread, unwritten) = match declared.kind {
            VariableKind::Input => ("input", "is never read", ""),
            VariableKind::Output => ("output", "", "is never assigned"),
            VariableKind::Indicator => ("indicator", "is never read", "is never assigned"),
        };
        judge(
            Trigger::Becomes { variable, value: 0 },
            noun,
            &declared.name,
            &declared.span,
            unread,
            unwritten,
        );
    }
    for (index, message) in system.messages.iter().enumerate() {
        judge(
            Trigger::Message(index),
            "message",
            &message.name,
            &message.span,
            "triggers nothing",
            "",
        );
    }
    for (index, event) in system.events.iter().enumerate() {
        judge(
            Trigger::Event(index),
            "event",
            &event.name,
            &event.span,
            "triggers nothing",
            "is never emitted",
        );
    }
    for (index, timer) in system.timers.iter().enumerate() {
        judge(
            Trigger::Expires(index),
            "timer",
            &timer.name,
            &timer.span,
            "is never waited for",
            "is never started",
        );
    }
    warnings
}

fn unreached_places(graph: &Graph) -> Vec<Diagnostic> {
    let mut onward = vec![Vec::new(); graph.places.len()];
    graph.transitions.iter().for_each(|t| onward[t.from as usize].push(t.to as usize));
    let mut reached = vec![false; graph.places.len()];
    let mut pending = vec![0];
    while let Some(place) = pending.pop() {
        if !std::mem::replace(&mut reached[place], true) {
            pending.extend(&onward[place]);
        }
    }
    let unreached = graph.places.iter().zip(reached).filter(|(_, reached)| !reached);
    let message = |place| format!("nothing leads to place `{place}` of `{}`", graph.name);
    unreached.map(|(place, _)| Diagnostic::warning(message(place)).at(&graph.span)).collect()
}

/// Only so many earlier transitions are tried for each, which keeps the lint linear.
const SHADOW_CANDIDATES: usize = 64;

fn shadowed_transitions(graph: &Graph) -> Vec<Diagnostic> {
    let mut earlier: FxHashMap<(u32, Option<Trigger>), Vec<&Transition>> = FxHashMap::default();
    let mut warnings = Vec::new();
    for transition in &graph.transitions {
        let mut occasions: Vec<_> =
            transition.triggers.iter().map(|&t| (transition.from, Some(t))).collect();
        if occasions.is_empty() {
            occasions.push((transition.from, None));
        }
        let shadow = |occasion| {
            let candidates = earlier.get(occasion)?.iter().take(SHADOW_CANDIDATES);
            candidates.copied().find(|first| implies(&transition.condition, &first.condition, 4))
        };
        if let Some(shadows) = occasions.iter().map(shadow).collect::<Option<Vec<_>>>() {
            let warning = Diagnostic::warning(
                "this transition never fires: an earlier one always shadows it",
            );
            warnings
                .push(warning.at(&transition.span).also(&shadows[0].span, "this one fires first"));
        }
        occasions
            .into_iter()
            .for_each(|occasion| earlier.entry(occasion).or_default().push(transition));
    }
    warnings
}

/// True only if `given` surely implies `wanted`, as far as `depth` levels of their form show.
fn implies(given: &Condition, wanted: &Condition, depth: usize) -> bool {
    use Condition::{All, Any, At, Constant, Is, Not};
    if given == wanted || *wanted == Constant(true) {
        return true;
    }
    let Some(depth) = depth.checked_sub(1) else { return false };
    let short = |parts: &[Condition]| parts.len() <= SHADOW_CANDIDATES;
    match (given, wanted) {
        (Any(options), _) => {
            short(options) && options.iter().all(|option| implies(option, wanted, depth))
        }
        (_, All(needs)) => short(needs) && needs.iter().all(|need| implies(given, need, depth)),
        (All(facts), _)
            if short(facts) && facts.iter().any(|fact| implies(fact, wanted, depth)) =>
        {
            true
        }
        (_, Any(options)) => {
            short(options) && options.iter().any(|option| implies(given, option, depth))
        }
        (Is { variable, value }, Not(other)) => {
            matches!(**other, Is { variable: v, value: w } if v == *variable && w != *value)
        }
        (At { graph, place }, Not(other)) => {
            matches!(**other, At { graph: g, place: p } if g == *graph && p != *place)
        }
        _ => false,
    }
}
