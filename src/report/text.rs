//! Results as text for a terminal.

use super::story::{Scene, tell};
use crate::explore::ScanCost;
use crate::kernel::model::{
    Judgement, Model, Outcome, PropertyKind, PropertyResult, Stop, Trace, Unused, Verdict,
};
pub use crate::verifier::numbers::{counted, grouped};

/// Longer lists are cut short here. The JSON and the certificate hold them whole.
const LISTED: usize = 30;
const NAMED_IN_A_HEADLINE: usize = 6;
const TRACES_SHOWN: usize = 3;

/// What `prove` prints: the verdict, the evidence, then the details.
pub fn proof(model: &Model, outcome: &Outcome, scans: &[ScanCost]) -> String {
    let counts = &outcome.counts;
    let mut lines = vec![
        format!("{}: {}", outcome.verdict(), headline(model, outcome)),
        format!(
            "{}, {}, {}{}",
            counted(counts.states, "state"),
            counted(counts.transitions, "transition"),
            counted(counts.deadlocks, "deadlock"),
            depth(outcome, scans)
                .map_or(String::new(), |depth| format!(", depth {}", grouped(depth)))
        ),
    ];
    let is_part_judged =
        !outcome.properties.is_empty() && (1..counts.states).contains(&counts.expanded);
    if outcome.verdict() == Verdict::Inconclusive && is_part_judged {
        lines.push(format!(
            "Every step out of {} of these states was judged, and none broke a safety property.",
            grouped(counts.expanded)
        ));
    }
    if outcome.verdict() == Verdict::Unsafe && outcome.stop != Stop::Unsafe {
        lines.push(kept_going(model, outcome));
    }
    if let Stop::Unbounded { prefix, pump, .. } = &outcome.stop {
        let names = |steps: &[u32]| {
            steps.iter().map(|&step| model.event_text(step, None)).collect::<Vec<_>>().join(", ")
        };
        lines.extend((!prefix.is_empty()).then(|| format!("First fire: {}", names(prefix))));
        lines.push(format!("Repeat for ever: {}", names(pump)));
    }
    section(&mut lines, "Not covered by this proof", &outcome.omissions, usize::MAX);
    failures(model, outcome, "The shortest way there", &mut lines);
    section(&mut lines, "Properties", &tally(outcome), usize::MAX);
    if let Some(system) = model.system() {
        section(&mut lines, "Postulates", &system.postulates, usize::MAX);
    }
    if let Some(never) = &outcome.unused {
        let (transitions, places) = unused(model, never);
        section(&mut lines, "Transitions that never fired", &transitions, LISTED);
        section(&mut lines, "Places never reached", &places, LISTED);
    }
    if scans.len() > 1 {
        scan_table(scans, &mut lines);
    }
    lines.join("\n") + "\n"
}

/// What became of the other properties, where an accident did not end the proof.
pub fn kept_going(model: &Model, outcome: &Outcome) -> String {
    if outcome.properties.iter().any(|own| own.result == Judgement::Unknown) {
        let reason = stop_reason(model, &outcome.stop);
        format!("Some properties are left open, so there may be other hazards: {reason}.")
    } else {
        "Every property was judged. No run goes on past its own accident, so one that holds does \
         so on every run up to its first accident."
            .to_owned()
    }
}

/// The depth, if the scans measured it.
pub fn depth(outcome: &Outcome, scans: &[ScanCost]) -> Option<u64> {
    (scans.is_empty() || scans.iter().any(|cost| cost.knows_depth)).then_some(outcome.counts.depth)
}

/// The sentence that goes with the verdict.
pub fn headline(model: &Model, outcome: &Outcome) -> String {
    let failing = |result: &&PropertyResult| result.result == Judgement::Fails;
    let failures: Vec<_> = outcome.properties.iter().filter(failing).collect();
    match outcome.verdict() {
        Verdict::Safe if outcome.properties.is_empty() => {
            "every reachable marking was explored; a place/transition net has no property to judge"
                .to_owned()
        }
        Verdict::Safe if outcome.properties.len() == 1 => {
            "every reaction ends; no property file was given, so nothing else was judged".to_owned()
        }
        Verdict::Safe => "every reachable state was explored, and every property holds".to_owned(),
        Verdict::Unsafe => {
            let hazards = failures.iter().filter(|result| result.kind == PropertyKind::Safety);
            let names: Vec<_> = hazards.map(|result| result.name.as_str()).collect();
            match names.len() {
                1 => format!("{} fails", names[0]),
                ..=NAMED_IN_A_HEADLINE => format!("{} fail", names.join(" and ")),
                count => format!("{} and {} other safety properties fail", names[0], count - 1),
            }
        }
        Verdict::Findings if failures.is_empty() => {
            "every property holds, but the proof covers only a part".to_owned()
        }
        Verdict::Findings => format!(
            "no safety property fails in what was explored, but there {} {}",
            if failures.len() == 1 { "is" } else { "are" },
            counted(failures.len() as u64, "finding")
        ),
        Verdict::Inconclusive if outcome.stop == Stop::Complete => {
            "a limit was reached before every temporal property was decided".to_owned()
        }
        Verdict::Inconclusive => stop_reason(model, &outcome.stop),
    }
}

pub fn stop_reason(model: &Model, stop: &Stop) -> String {
    match stop {
        Stop::Complete => "every reachable state was explored".to_owned(),
        Stop::Unsafe => "a step broke a safety property".to_owned(),
        Stop::NothingExplored => {
            "the initial step breaks a functional property, so nothing was explored".to_owned()
        }
        Stop::StateLimit => "the limit on states was reached".to_owned(),
        Stop::TimeLimit => "the limit on time was reached".to_owned(),
        Stop::MemoryLimit => "the limit on memory was reached".to_owned(),
        Stop::Interrupted => "the run was interrupted".to_owned(),
        Stop::Unbounded { place, .. } => format!(
            "the net is unbounded: place {} gains tokens without end",
            model.slot_text(*place, 0).0
        ),
        Stop::Fault(cause) => cause.clone(),
    }
}

/// `way` is what a trace to a failure is called.
pub fn failures(model: &Model, outcome: &Outcome, way: &str, lines: &mut Vec<String>) {
    let results = outcome.properties.iter().zip(model.properties());
    let mut failing: Vec<_> =
        results.filter(|(result, _)| result.result == Judgement::Fails).collect();
    failing.sort_by_key(|(result, _)| result.kind != PropertyKind::Safety);
    let mut shown: Vec<&Trace> = Vec::new();
    for (result, property) in failing {
        let says = property.says.as_ref().map_or(String::new(), |says| format!(": {says}"));
        let at = property.span.as_ref().map_or(String::new(), |span| format!(" ({span})"));
        let how =
            if result.kind == PropertyKind::Reachable { "is never satisfied" } else { "fails" };
        lines.push(format!("\n{} property {}{at} {how}{says}", result.kind.keyword(), result.name));
        let Some(evidence) = &result.trace else { continue };
        let length = counted(evidence.steps.len() as u64, "step");
        if shown.contains(&evidence) {
            lines.push(format!("The same {length} as above."));
        } else if shown.len() < TRACES_SHOWN {
            let title = if result.kind == PropertyKind::Temporal { "The evidence" } else { way };
            lines.push(format!("{title}, in {length}:\n{}", trace(model, evidence).trim_end()));
            shown.push(evidence);
        } else {
            lines.push(format!(
                "Its trace of {length} is in the output of --json and --certificate."
            ));
        }
    }
}

/// For each kind of property, how many hold, fail and are unknown.
pub fn tally(outcome: &Outcome) -> Vec<String> {
    let line = |kind: PropertyKind| {
        let words = [
            (Judgement::Holds, "holds", "hold"),
            (Judgement::Fails, "fails", "fail"),
            (Judgement::Unknown, "unknown", "unknown"),
        ];
        let parts = words.into_iter().filter_map(|(judgement, one, many)| {
            let count = outcome
                .properties
                .iter()
                .filter(|p| p.kind == kind && p.result == judgement)
                .count();
            (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { many }))
        });
        let parts: Vec<_> = parts.collect();
        (!parts.is_empty()).then(|| format!("{:<12} {}", kind.keyword(), parts.join(", ")))
    };
    PropertyKind::ALL.into_iter().filter_map(line).collect()
}

/// The transitions that never fired and the places never reached, in words.
pub fn unused(model: &Model, unused: &Unused) -> (Vec<String>, Vec<String>) {
    match (model, unused) {
        (Model::Functional(system), Unused::Functional { transitions, places }) => {
            let transition =
                |&id| format!("{} ({})", system.transition_text(id), system.transition(id).span);
            let place = |&(graph, place)| {
                let (graph, place) = model.slot_text(system.graph_slot(graph), place);
                format!("{graph} at {place}")
            };
            (transitions.iter().map(transition).collect(), places.iter().map(place).collect())
        }
        (Model::PlaceTransition(net), Unused::PlaceTransition { transitions }) => (
            transitions.iter().map(|&index| net.transitions[index].id.clone()).collect(),
            Vec::new(),
        ),
        _ => Default::default(),
    }
}

pub fn section(lines: &mut Vec<String>, title: &str, items: &[String], most: usize) {
    if !items.is_empty() {
        lines.push(format!("\n{title}:"));
        lines.extend(items.iter().take(most).map(|item| format!("  {item}")));
    }
    if items.len() > most {
        lines.push(format!(
            "  and {} more; --json lists them all",
            grouped((items.len() - most) as u64)
        ));
    }
}

fn scan_table(scans: &[ScanCost], lines: &mut Vec<String>) {
    let row = |title: &str, cell: &dyn Fn(&ScanCost) -> String| {
        scans.iter().fold(format!("{title:<12}"), |row, cost| format!("{row}{:>16}", cell(cost)))
    };
    lines.extend([
        String::new(),
        row("", &|cost| cost.scan.name().to_owned()),
        row("states", &|cost| grouped(cost.states)),
        row("transitions", &|cost| grouped(cost.transitions)),
        row("time", &|cost| format!("{:.3} s", cost.time.as_secs_f64())),
        row("memory", &|cost| format!("{:.1} MB", cost.bytes as f64 / 1e6)),
    ]);
}

/// Each step with its event, the transitions fired and what changed.
pub fn trace(model: &Model, trace: &Trace) -> String {
    let scenes = tell(model, &trace.steps);
    let eventful = |(number, scene): &(usize, &Scene)| {
        *number > 0 || !scene.fired.is_empty() || trace.steps.is_empty()
    };
    let mut text: String = scenes
        .iter()
        .enumerate()
        .filter(eventful)
        .map(|(number, step)| scene(number, step))
        .collect();
    match trace.loops_to {
        Some(0) => text.push_str("      Then all these steps repeat for ever.\n"),
        Some(start) => {
            text.push_str(&format!("      Then the steps from {} on repeat for ever.\n", start + 1))
        }
        None => {}
    }
    text
}

pub fn scene(number: usize, scene: &Scene) -> String {
    let mut lines = Vec::new();
    if scene.says.is_empty() {
        lines.push(format!("{number:>4}. {}", scene.event));
    } else {
        lines.push(format!("{number:>4}. {}", scene.says.join("; ")));
        lines.extend(scene.step.map(|_| format!("        event    {}", scene.event)));
    }
    lines.extend(
        scene
            .fired
            .iter()
            .take(LISTED)
            .map(|fired| format!("        fired    {} ({})", fired.transition, fired.at)),
    );
    let more = scene.fired.len().saturating_sub(LISTED) + scene.more_fired;
    lines.extend((more > 0).then(|| format!("        fired    {} more", grouped(more as u64))));
    let changes: Vec<_> = scene
        .changes
        .iter()
        .map(|change| format!("{}: {} -> {}", change.name, change.from, change.to))
        .collect();
    lines.extend(changes.chunks(3).map(|some| format!("        changed  {}", some.join(", "))));
    lines.join("\n") + "\n"
}
