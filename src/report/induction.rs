//! The result of a proof by induction, as text and as JSON.

use serde_json::{Value, json};

use super::obstacles;
use super::text::{self, counted, section, tally};
use crate::induction::Found;
use crate::kernel::induction::InductiveProof;
use crate::kernel::model::{
    Judgement, Model, Outcome, PropertyKind, PropertyResult, Stop, Verdict,
};

const OPEN_LISTED: usize = 30;

/// The properties that were neither proved nor broken.
fn open(outcome: &Outcome) -> Vec<String> {
    let open = outcome.properties.iter().filter(|property| property.result == Judgement::Unknown);
    if outcome.stop == Stop::Unsafe {
        return Vec::new();
    }
    open.map(|property| property.name.clone()).collect()
}

/// The sentence that goes with the verdict.
pub fn headline(model: &Model, outcome: &Outcome) -> String {
    let failures = outcome.properties.iter().filter(|property| property.result == Judgement::Fails);
    match outcome.verdict() {
        Verdict::Safe if outcome.properties.len() > 1 => {
            "every property holds in every run, by induction".to_owned()
        }
        Verdict::Findings if failures.clone().count() > 0 => format!(
            "every safety property is proved, but {} remain",
            counted(failures.count() as u64, "finding")
        )
        .replace("finding remain", "finding remains"),
        Verdict::Inconclusive if outcome.stop == Stop::Complete => {
            let is_temporal = |result: &&PropertyResult| result.kind == PropertyKind::Temporal;
            if outcome.properties.iter().filter(is_temporal).count() == open(outcome).len() {
                "induction does not judge temporal properties; exploration does".to_owned()
            } else {
                "for some properties neither a proof nor a trace was found".to_owned()
            }
        }
        _ => text::headline(model, outcome),
    }
}

pub fn stop_reason(model: &Model, stop: &Stop) -> String {
    if *stop == Stop::Complete {
        "the search by induction came to its end".to_owned()
    } else {
        text::stop_reason(model, stop)
    }
}

fn lemma_count(proof: &InductiveProof) -> usize {
    proof.claims.lemmas.len() + proof.at_rest.claims.lemmas.len()
}

/// Where the search stuck, and what to try. Both are empty if it did not.
fn difficulties(model: &Model, outcome: &Outcome, found: &Found) -> [Vec<String>; 2] {
    let is_open = |result: &PropertyResult| {
        result.result == Judgement::Unknown && result.kind != PropertyKind::Temporal
    };
    match model.system() {
        Some(system) if outcome.stop != Stop::Unsafe && outcome.properties.iter().any(is_open) => {
            [obstacles::words(system, &found.obstacles), obstacles::advice(system, outcome)]
        }
        _ => Default::default(),
    }
}

pub fn size(proof: &InductiveProof) -> String {
    let lemmas = counted(lemma_count(proof) as u64, "lemma");
    let replayed = counted(proof.runs.len() as u64, "step");
    format!(
        "{lemmas} checked over {}; {replayed} replayed",
        counted(proof.moves.len().max(proof.at_rest.moves.len().saturating_sub(1)) as u64, "event")
    )
}

pub fn text(model: &Model, outcome: &Outcome, found: &Found) -> String {
    let mut lines =
        vec![format!("{}: {}", outcome.verdict(), headline(model, outcome)), size(&found.proof)];
    let [stuck, advice] = difficulties(model, outcome, found);
    section(&mut lines, "Left open", &open(outcome), OPEN_LISTED);
    section(&mut lines, "Where the search stuck", &stuck, usize::MAX);
    section(&mut lines, "What to try", &advice, usize::MAX);
    section(&mut lines, "Not covered by this proof", &outcome.omissions, usize::MAX);
    text::failures(model, outcome, "A way there", &mut lines);
    section(&mut lines, "Properties", &tally(outcome), usize::MAX);
    section(
        &mut lines,
        "Postulates",
        model.system().map_or(&[], |system| &system.postulates),
        usize::MAX,
    );
    lines.join("\n") + "\n"
}

/// It has the keys of an exploration, with no state counted.
pub fn json(model: &Model, outcome: &Outcome, found: &Found) -> Value {
    let mut object = super::json::proof(model, outcome, &[]);
    object["depth"] = Value::Null;
    object["reason"] = json!(stop_reason(model, &outcome.stop));
    object["method"] = json!("induction");
    object["lemmas"] = json!(lemma_count(&found.proof));
    let [stuck, advice] = difficulties(model, outcome, found);
    (object["obstacles"], object["what_to_try"]) = (json!(stuck), json!(advice));
    object["open"] = json!(open(outcome));
    object
}
