//! The checker. With the plain interpreter alone it works out what the manifest ought to say, and
//! then compares.

mod packing;
mod proof;
mod sets;
mod states;
pub mod temporal;
pub mod walk;

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::Value;

#[cfg(test)]
pub use sets::first_with;
#[cfg(feature = "prover")]
pub use states::States;

use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::certificate::{
    Certificate, INDUCTION_FILE, Manifest, Method, NamedConditions, Part, PartEntry, Results,
    STATES_FILE, Summary, postulates, trees,
};
use crate::kernel::flaw::Flaw;
use crate::kernel::induction::{self, InductiveProof};
use crate::kernel::interpreter::Moment;
use crate::kernel::model::{Model, PlaceTransitionNet, State, Stop, System};
use crate::kernel::parallel;

/// States that a thread takes at a time.
const BATCH: u32 = 1024;

pub struct Checking<'a> {
    pub threads: usize,
    /// Takes a line that says how far the work has come.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

/// What the kernel cannot take from a certificate by itself.
pub struct Given<'a> {
    /// The core language cannot write a place/transition net, so the caller reads it.
    pub net: Option<&'a PlaceTransitionNet>,
    /// The conditions that [`Manifest::held_together`] speaks of.
    pub watched: &'a (dyn Fn(&System) -> NamedConditions + Sync),
}

/// Checks all that a certificate claims about the nets that it holds.
pub fn certificate(
    certificate: &Certificate,
    given: &Given<'_>,
    checking: &Checking<'_>,
) -> Result<(), Flaw> {
    let model = |proof: usize| match FlatNets::stored(certificate, proof)? {
        Some(nets) => Ok(nets.read()?),
        None => given.net.cloned().map(Model::PlaceTransition).ok_or(Flaw::NoNets),
    };
    let found = match certificate.manifest.method {
        Method::Exploration if certificate.manifest.scope.by_pairs => {
            by_parts(certificate, &model, checking)?
        }
        Method::Exploration => whole(certificate, &model(0)?, given, checking)?,
        Method::Induction => by_induction(certificate, &model(0)?, checking)?,
    };
    compare(certificate, found)
}

/// The manifest that a proof by induction ought to have.
fn by_induction(
    certificate: &Certificate,
    model: &Model,
    checking: &Checking<'_>,
) -> Result<Manifest, Flaw> {
    let claimed = &certificate.manifest;
    let (Some(system), false) = (model.system(), claimed.scope.by_pairs) else {
        return Err(Flaw::NotForInduction);
    };
    let file = certificate.file(INDUCTION_FILE)?;
    let proof = InductiveProof::unpacked(file)?;
    induction::check(system, &proof, checking)?;
    let outcome = induction::outcome(system, &proof, claimed.results.stop.clone());
    let results = Results::new(model, &outcome);
    Ok(Manifest::new(claimed.scope.clone(), results, postulates(model), outcome.omissions)
        .by_induction())
}

/// The manifest that one exploration ought to have.
fn whole(
    certificate: &Certificate,
    model: &Model,
    given: &Given<'_>,
    checking: &Checking<'_>,
) -> Result<Manifest, Flaw> {
    let claimed = &certificate.manifest;
    let tree = trees::decode(encoded_trees(certificate)?[0], &claimed.results)?;
    let (outcome, states) = proof::outcome(model, &tree, &claimed.results, checking)?;
    let scope = claimed.scope.clone();
    let mut found =
        Manifest::new(scope, Results::new(model, &outcome), postulates(model), outcome.omissions);
    if let (Some(system), Some(_), Stop::Complete) =
        (model.system(), &claimed.held_together, outcome.stop)
    {
        let watched = (given.watched)(system);
        let conditions = &watched.conditions;
        let holding_in = |state: State| {
            (0..conditions.len())
                .filter(|&at| Moment::of(&state).satisfies(system, &conditions[at]))
                .collect()
        };
        let sets: BTreeSet<Vec<usize>> =
            (0..states.len()).map(|number| holding_in(states.get(number))).collect();
        found.held_together = Some(watched.largest_sets(sets.into_iter().collect()));
    }
    Ok(found)
}

/// The manifest that a proof by pairs ought to have. `model` gives the model of a part.
fn by_parts(
    certificate: &Certificate,
    model: &(dyn Fn(usize) -> Result<Model, Flaw> + Sync),
    checking: &Checking<'_>,
) -> Result<Manifest, Flaw> {
    let claimed = &certificate.manifest;
    let (encoded, done) = (encoded_trees(certificate)?, AtomicUsize::new(0));
    let alone = Checking {
        threads: (checking.threads / claimed.parts.len().max(1)).max(1),
        progress: &|_| {},
    };
    let check = |index: usize, part: &PartEntry| -> Result<Part, Flaw> {
        let (model, tree) = (model(index)?, trees::decode(encoded[index], &part.results)?);
        let (outcome, _) = proof::outcome(&model, &tree, &part.results, &alone)?;
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        (checking.progress)(&format!("checked part {done} of {}", claimed.parts.len()));
        Ok(Part::without_evidence(part.name.clone(), &model, &outcome))
    };
    let found =
        parallel::map(checking.threads, claimed.parts.iter().enumerate(), |(index, part)| {
            check(index, part)
                .map_err(|flaw| Flaw::InPart { part: part.name.clone(), flaw: flaw.into() })
        });
    let found = found.into_iter().collect::<Result<Vec<Part>, Flaw>>()?;
    let Summary { results, postulates } = Summary::of(&found);
    let entry = |(part, own): (&Part, &PartEntry)| PartEntry { packed: own.packed, ..part.entry() };
    let parts = found.iter().zip(&claimed.parts).map(entry).collect();
    let found =
        Manifest::new(claimed.scope.clone(), results, postulates, claimed.omissions.clone());
    Ok(Manifest { parts, ..found })
}

fn ranges(whole: Range<u32>, length: u32) -> impl Iterator<Item = Range<u32>> {
    let end = whole.end;
    whole.step_by(length as usize).map(move |start| start..end.min(start.saturating_add(length)))
}

fn encoded_trees(certificate: &Certificate) -> Result<Vec<&[u8]>, Flaw> {
    let file = certificate.file(STATES_FILE)?;
    trees::split(file, &certificate.manifest.proofs())
}

fn compare(certificate: &Certificate, found: Manifest) -> Result<(), Flaw> {
    // These say nothing of the proof.
    let Manifest {
        format_version,
        tool_version,
        tool_edition,
        edition,
        resumed_earlier_nets,
        reading,
        files,
        ..
    } = certificate.manifest.clone();
    let found = Manifest {
        format_version,
        tool_version,
        tool_edition,
        edition,
        resumed_earlier_nets,
        reading,
        files,
        ..found
    };
    let found = serde_json::to_value(found).map_err(|cause| Flaw::Unreadable(cause.to_string()))?;
    difference("", &certificate.written, &found).map_or(Ok(()), Err)
}

/// The first place where what is written differs from what was found.
fn difference(place: &str, written: &Value, found: &Value) -> Option<Flaw> {
    match (written, found) {
        _ if written == found => None,
        (Value::Object(said), Value::Object(wanted)) => {
            wanted.keys().chain(said.keys()).find_map(|key| {
                difference(format!("{place} {key}").trim_start(), &written[key], &found[key])
            })
        }
        (Value::Array(said), Value::Array(wanted)) => {
            (0..said.len().max(wanted.len())).find_map(|at| {
                let name = found[at]["name"].as_str().or(written[at]["name"].as_str());
                let label = name.map_or_else(|| (at + 1).to_string(), str::to_owned);
                difference(&format!("{place} [{label}]"), &written[at], &found[at])
            })
        }
        _ => {
            let (written, found) = (brief(written), brief(found));
            Some(Flaw::Misstated { place: place.to_owned(), written, found })
        }
    }
}

fn brief(value: &Value) -> String {
    let text = if value.is_null() { "nothing".to_owned() } else { value.to_string() };
    if text.len() > 200 { format!("{}...", &text[..text.floor_char_boundary(200)]) } else { text }
}
