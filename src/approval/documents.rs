//! The files of a certificate that are for people: the traces and the two reports.

use std::borrow::Cow;

use super::Subject;
use crate::certificate::{HTML_FILE, Manifest, PDF_FILE, PropertyEntry};
use crate::format::trace::{self, Header};
use crate::model::{Model, StateTree};
use crate::report::proof::{Exhibit, Report};
use crate::report::story::tell;
use crate::source::Result;

/// How many parts of a proof by pairs the reports show step by step.
const PARTS_SHOWN: usize = 12;

const REMARK: &str = "One step a line. You may edit a copy, and replay it against corrected nets:\n  \
    railproof replay THIS-FILE [MODEL [PROPERTIES]]";

/// Each file's name and bytes. `tree` gives the state tree of a proof.
pub fn documents<'a>(
    manifest: &Manifest,
    subject: &Subject,
    tree: impl Fn(usize) -> Result<Cow<'a, StateTree>>,
) -> Result<Vec<(String, Vec<u8>)>> {
    let exhibit = |proof| {
        let (model, station) = subject.model(proof)?;
        Result::Ok(Exhibit { proof, model, station, tree: tree(proof)? })
    };
    let (mut files, mut exhibits) = (Vec::new(), Vec::<Exhibit<'_>>::new());
    for (name, entry) in manifest.trace_files() {
        let proof = manifest.proof_of(entry);
        if exhibits.len() < PARTS_SHOWN && exhibits.iter().all(|shown| shown.proof != proof) {
            exhibits.push(exhibit(proof)?);
        }
        let text = match exhibits.iter().find(|shown| shown.proof == proof) {
            Some(shown) => trace_file(manifest, entry, Some(&shown.model)),
            None => trace_file(manifest, entry, Some(&subject.model(proof)?.0)),
        };
        files.push((name, text.into_bytes()));
    }
    if exhibits.is_empty() {
        exhibits.push(exhibit(0)?);
    }
    let report = Report::new(manifest, subject.station(), &exhibits);
    files.push((HTML_FILE.to_owned(), report.html().into_bytes()));
    files.push((PDF_FILE.to_owned(), report.pdf()?));
    Ok(files)
}

/// A result's trace as a file under `traces/`. Given the model, its comments tell the story.
pub fn trace_file(manifest: &Manifest, entry: &PropertyEntry, model: Option<&Model>) -> String {
    let header = Header {
        certificate: Some("..".to_owned()),
        part: entry.part.clone(),
        options: manifest.scope.station.clone().unwrap_or_default(),
        shows: Some(entry.name.clone()),
        loops_to: entry.loops_to,
        ..Header::default()
    };
    let scenes =
        model.zip(entry.evidence()).map_or(Vec::new(), |(model, trace)| tell(model, &trace.steps));
    let steps = entry.trace.iter().flatten().enumerate().map(|(index, step)| {
        let comment = scenes.get(index + 1).map(crate::report::playback::caption);
        (step.event.clone(), comment.filter(|text| *text != step.event).unwrap_or_default())
    });
    trace::text(REMARK, &header, &steps.collect::<Vec<_>>())
}
