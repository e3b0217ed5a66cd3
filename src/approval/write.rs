//! Writing a certificate.

use std::borrow::Cow;
use std::path::Path;

use super::documents::documents;
use super::{Subject, options_to};
use crate::certificate::inputs::{Copies, layouts, sealed};
use crate::certificate::nets::{self, FlatNets};
use crate::certificate::{
    Content, Draft, Manifest, Part, Results, STATES_FILE, Scope, Summary, postulates, trees,
};
use crate::load::{Loaded, Request};
use crate::model::{Model, Outcome, StateTree};
use crate::source::{Error, Files, Result};

/// `together` is, for a station that was explored whole, each set of routes that were set at once.
pub fn write_whole(
    folder: &Path,
    loaded: &Loaded,
    outcome: &Outcome,
    tree: &StateTree,
    together: Option<Vec<Vec<String>>>,
) -> Result<()> {
    if tree.states() != outcome.counts.states {
        return Err(Error::new("cannot write a certificate: the exploration kept no state tree"));
    }
    let model = &loaded.model;
    let flat = model.system().map(FlatNets::of);
    let is_the_same = |subject: &Subject| match (subject, model) {
        (Subject::Whole(again), Model::PlaceTransition(net)) => {
            matches!(&again.model, Model::PlaceTransition(same) if same == net)
        }
        (Subject::Whole(again), _) => again.model.system().map(FlatNets::of) == flat,
        (Subject::Parts { .. }, _) => false,
    };
    let (copies, scope, subject) = copy(&loaded.files, &loaded.request, false, is_the_same)?;
    let mut manifest = Manifest::new(
        scope,
        Results::new(model, outcome),
        postulates(model),
        outcome.omissions.clone(),
    );
    manifest.routes_set_together = together;
    let states = std::iter::once(&trees::HEADER[..]).chain(tree.bytes());
    let mut evidence = vec![(STATES_FILE, states.map(Cow::from).collect())];
    let texts = flat.iter().flat_map(|flat| &flat.0);
    evidence.extend(nets::FILES.into_iter().zip(texts.map(|text| vec![text.as_bytes().into()])));
    finish(folder, manifest, &copies, &subject, evidence, |_| Ok(Cow::Borrowed(tree)))
}

/// `parts` is every part of the station's proof by pairs, in their order.
pub fn write_parts(folder: &Path, files: &Files, request: &Request, parts: &[Part]) -> Result<()> {
    let is_the_same = |subject: &Subject| {
        let nets = || subject.model(0).ok()?.0.system().map(|system| FlatNets::of(system).packed());
        subject.part_names().iter().eq(parts.iter().map(|part| &part.name))
            && parts.first().is_some_and(|first| nets().as_ref() == Some(&first.packed_nets))
    };
    let (copies, scope, subject) = copy(files, request, true, is_the_same)?;
    let Summary { results, postulates } = Summary::of(parts);
    let mut manifest = Manifest::new(scope, results, postulates, subject.omissions());
    manifest.parts = parts.iter().map(Part::entry).collect();
    let states = std::iter::once(&trees::HEADER[..]).chain(parts.iter().map(|part| &part.tree[..]));
    let packed = parts.iter().flat_map(|part| &part.packed_nets);
    let evidence = vec![
        (STATES_FILE, states.map(Cow::from).collect()),
        (nets::PARTS_FILE, packed.map(Cow::from).collect()),
    ];
    let tree = |proof: usize| {
        trees::decode(&parts[proof].tree, &parts[proof].results).map(Cow::Owned).map_err(Error::new)
    };
    finish(folder, manifest, &copies, &subject, evidence, tree)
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
        let station = Some(options_to(&request.station));
        let (model, properties) = (copies.model.clone(), copies.properties.clone());
        let mut scope = Scope { model, properties, station, by_pairs };
        let alone = sealed(copies.files.iter().map(|(name, bytes)| (name.as_str(), *bytes)));
        match Subject::in_scope(alone, &scope) {
            Ok(subject) if is_the_same(&subject) => {
                scope.station.take_if(|_| subject.station().is_none());
                return Ok((copies, scope, subject));
            }
            Ok(_) => {}
            Err(error) => drop(failure.0.splice(1.., error.0)),
        }
    }
    Err(failure)
}

fn finish<'a>(
    folder: &Path,
    mut manifest: Manifest,
    copies: &Copies<'_>,
    subject: &Subject,
    evidence: Vec<(&str, Content<'_>)>,
    tree: impl Fn(usize) -> Result<Cow<'a, StateTree>>,
) -> Result<()> {
    let draft = Draft::new(folder)?;
    for (name, bytes) in &copies.files {
        draft.add(&mut manifest, name, &vec![Cow::from(*bytes)])?;
    }
    for (name, content) in evidence {
        draft.add(&mut manifest, name, &content)?;
    }
    for (name, bytes) in documents(&manifest, subject, tree)? {
        draft.add(&mut manifest, &name, &vec![bytes.into()])?;
    }
    draft.publish(&manifest)
}
