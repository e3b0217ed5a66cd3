//! From a proof to its certificate.

use std::borrow::Cow;
use std::path::Path;

use super::copies::{Copies, layouts};
use super::documents::Sources;
use super::draft::{Content, Draft};
use crate::analysis::compatibility::together;
use crate::explore::Settings;
use crate::input::Files;
use crate::kernel::certificate::nets::{self, FlatNets};
use crate::kernel::certificate::{
    Manifest, Part, Results, STATES_FILE, Scope, Summary, postulates, trees,
};
use crate::kernel::model::{Model, StateTree, Stop};
use crate::kernel::source::{Error, Result};
use crate::logic::load::{Loaded, Request};
use crate::prove::pairs::Plan;
use crate::prove::{Evidence, Proof};
use crate::verifier::inputs::sealed;
use crate::verifier::{BUILD, Subject, options_to, route_conditions};

pub fn write_whole(folder: &Path, loaded: &Loaded, proof: &Proof) -> Result<()> {
    let is_the_same = |subject: &Subject| match (subject, &loaded.model) {
        (Subject::Whole(again), Model::PlaceTransition(net)) => {
            matches!(&again.model, Model::PlaceTransition(same) if same == net)
        }
        (Subject::Whole(again), Model::Functional(system)) => {
            again.model.system().map(FlatNets::of) == Some(FlatNets::of(system))
        }
        (Subject::Parts { .. }, _) => false,
    };
    let (copies, scope, subject) = copy(&loaded.files, &loaded.request, false, is_the_same)?;
    let (model, outcome, earlier) = (proof.model(loaded), &proof.outcome, proof.earlier.as_ref());
    let results = Results::new(model, outcome);
    let mut manifest = Manifest::new(scope, results, postulates(model), outcome.omissions.clone());
    manifest.edition = earlier.map_or(manifest.edition, |earlier| earlier.edition);
    manifest.resumed_earlier_nets = earlier.is_some();
    manifest.reading = subject.reading().to_vec();

    let (root, mut induction) = (StateTree::rooted(), None);
    let (mut files, tree) = match &proof.evidence {
        Evidence::Lemmas(found) => {
            let lemmas = &found.proof;
            (manifest, induction) = (manifest.by_induction(), Some(lemmas));
            let packed = lemmas.packed().map_err(|cause| Error::io("write", folder, &cause))?;
            (vec![(crate::kernel::certificate::INDUCTION_FILE, vec![packed.into()])], &root)
        }
        Evidence::Tree(tree) if tree.states() != outcome.counts.states => {
            return Err(Error::new(
                "cannot write a certificate: the exploration kept no state tree",
            ));
        }
        Evidence::Tree(tree) => {
            if loaded.station.is_some() && outcome.stop == Stop::Complete {
                manifest.held_together = routes_set_together(model, tree);
            }
            let states = std::iter::once(&trees::HEADER[..]).chain(tree.bytes());
            (vec![(STATES_FILE, states.map(Cow::from).collect())], tree)
        }
    };
    let texts = model.system().into_iter().flat_map(|system| FlatNets::of(system).0);
    files.extend(nets::FILES.into_iter().zip(texts.map(|text| vec![text.into_bytes().into()])));
    let sources = Sources {
        station: if earlier.is_some() { None } else { subject.station() },
        is_superseded: earlier.is_some(),
        model: &|proof| earlier.map_or_else(|| subject.model(proof), |_| Ok((model.clone(), None))),
        tree: &|_| Ok(Cow::Borrowed(tree)),
        induction,
    };
    finish(folder, manifest, &copies, files, &sources)
}

fn routes_set_together(model: &Model, tree: &StateTree) -> Option<Vec<Vec<String>>> {
    let routes = route_conditions(model.system()?);
    let sets = together(model, tree, &routes.conditions, &Settings::default()).ok()?;
    Some(routes.largest_sets(sets))
}

/// `parts` is every part of the plan, in their order.
pub fn write_parts(folder: &Path, plan: &Plan, parts: &[Part]) -> Result<()> {
    let is_the_same = |subject: &Subject| {
        let nets = || subject.model(0).ok()?.0.system().map(|system| FlatNets::of(system).packed());
        subject.part_names().iter().eq(parts.iter().map(|part| &part.name))
            && parts.first().is_some_and(|first| nets().as_ref() == Some(&first.packed_nets))
    };
    let (copies, scope, subject) = copy(&plan.files, &plan.request, true, is_the_same)?;
    let Summary { results, postulates } = Summary::of(parts);
    let mut manifest = Manifest::new(scope, results, postulates, subject.omissions());
    manifest.parts = parts.iter().map(Part::entry).collect();
    manifest.reading = subject.reading().to_vec();
    let states = std::iter::once(&trees::HEADER[..]).chain(parts.iter().map(|part| &part.tree[..]));
    let packed = parts.iter().flat_map(|part| &part.packed_nets);
    let files = vec![
        (STATES_FILE, states.map(Cow::from).collect()),
        (nets::PARTS_FILE, packed.map(Cow::from).collect()),
    ];
    let sources = Sources {
        station: subject.station(),
        is_superseded: false,
        model: &|proof| subject.model(proof),
        tree: &|proof| {
            let tree = trees::decode(&parts[proof].tree, &parts[proof].results);
            Ok(Cow::Owned(tree?))
        },
        induction: None,
    };
    finish(folder, manifest, &copies, files, &sources)
}

/// Finds a layout of the copies from which the same thing loads again.
fn copy<'a>(
    files: &'a Files,
    request: &Request,
    by_pairs: bool,
    is_the_same: impl Fn(&Subject) -> bool,
) -> Result<(Copies<'a>, Scope, Subject)> {
    let mut failure =
        Error::new("cannot write a certificate: copies of the inputs do not give the same nets");
    for copies in layouts(files, &request.model, request.properties.as_deref()) {
        let options = Some(options_to(&request.station));
        let (model, properties) = (copies.model.clone(), copies.properties.clone());
        let mut scope = Scope { model, properties, options, by_pairs };
        let alone = sealed(copies.files.iter().map(|(name, bytes)| (name.as_str(), *bytes)));
        match Subject::in_scope(alone, &scope) {
            Ok(subject) if is_the_same(&subject) => {
                if subject.station().is_none() {
                    scope.options = None;
                }
                return Ok((copies, scope, subject));
            }
            Ok(_) => {}
            Err(error) => drop(failure.0.splice(1.., error.0)),
        }
    }
    Err(failure)
}

fn finish(
    folder: &Path,
    mut manifest: Manifest,
    copies: &Copies<'_>,
    evidence: Vec<(&str, Content<'_>)>,
    sources: &Sources<'_>,
) -> Result<()> {
    manifest.tool_version = BUILD.to_owned();
    let draft = Draft::new(folder)?;
    for (name, bytes) in &copies.files {
        draft.add(&mut manifest, name, &vec![Cow::from(*bytes)])?;
    }
    for (name, content) in evidence {
        draft.add(&mut manifest, name, &content)?;
    }
    let exhibits = sources.exhibits(&manifest)?;
    for draw in [Sources::traces, Sources::reports] {
        for (name, bytes) in draw(sources, &manifest, &exhibits)? {
            draft.add(&mut manifest, &name, &vec![bytes.into()])?;
        }
    }
    draft.publish(manifest)
}
