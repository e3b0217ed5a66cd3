//! The files of a certificate that are for people: the traces and the two reports.

use std::borrow::Cow;
use std::path::Path;

use crate::analysis::certified::proved_model;
use crate::kernel::certificate::{HTML_FILE, Manifest, PDF_FILE};
use crate::kernel::induction::InductiveProof;
use crate::kernel::model::{Model, StateTree};
use crate::kernel::source::Result;
use crate::logic::station::Station;
use crate::output::FolderDraft;
use crate::report::playback::caption;
use crate::report::proof::{Exhibit, Report};
use crate::report::story::tell;
use crate::verifier::{Folder, Subject, Verification, trace_file};

/// How many parts of a proof by pairs the reports show step by step.
const PARTS_SHOWN: usize = 12;

/// What the documents are drawn from. Each function takes the number of one of the proofs.
pub struct Sources<'a> {
    /// Absent where the nets are an earlier release's, whose states it cannot draw.
    pub station: Option<&'a Station>,
    /// The nets are not those that this release makes of the inputs.
    pub is_superseded: bool,
    pub model: &'a dyn Fn(usize) -> Result<(Model, Option<Station>)>,
    pub tree: &'a dyn Fn(usize) -> Result<Cow<'a, StateTree>>,
    pub induction: Option<&'a InductiveProof>,
}

type Named = (String, Vec<u8>);

impl<'a> Sources<'a> {
    /// The proofs that the reports show step by step.
    pub fn exhibits(&self, manifest: &Manifest) -> Result<Vec<Exhibit<'a>>> {
        let traced = manifest.trace_files().into_iter().map(|(_, entry)| manifest.proof_of(entry));
        let mut proofs: indexmap::IndexSet<usize> = traced.collect();
        proofs.extend(proofs.is_empty().then_some(0));
        let exhibit = |proof| {
            let (model, station) = (self.model)(proof)?;
            Ok(Exhibit {
                proof,
                model,
                station,
                tree: (self.tree)(proof)?,
                induction: self.induction,
            })
        };
        proofs.into_iter().take(PARTS_SHOWN).map(exhibit).collect()
    }

    /// The trace files, whose comments tell the story.
    pub fn traces(&self, manifest: &Manifest, exhibits: &[Exhibit<'_>]) -> Result<Vec<Named>> {
        let mut files = Vec::new();
        for (name, entry) in manifest.trace_files() {
            let (proof, steps) =
                (manifest.proof_of(entry), entry.evidence().unwrap_or_default().steps);
            let scenes = match exhibits.iter().find(|shown| shown.proof == proof) {
                Some(shown) => tell(&shown.model, &steps),
                None => tell(&(self.model)(proof)?.0, &steps),
            };
            let captions: Vec<String> = scenes.iter().skip(1).map(caption).collect();
            files.push((name, trace_file(manifest, entry, &captions).into_bytes()));
        }
        Ok(files)
    }

    /// They are sealed to the manifest, so that must list every other file by now.
    pub fn reports(&self, manifest: &Manifest, exhibits: &[Exhibit<'_>]) -> Result<Vec<Named>> {
        let report = Report::new(manifest, self.station, exhibits, self.is_superseded);
        Ok(vec![(HTML_FILE.to_owned(), report.html()), (PDF_FILE.to_owned(), report.pdf()?)])
    }
}

/// Draws the reports of a certificate again into a new folder. `found` has confirmed its evidence.
pub fn redraw(certificate: &Folder, found: &Verification, draft: FolderDraft) -> Result<()> {
    let manifest = &certificate.manifest;
    let load = || Subject::in_scope(certificate.inputs(), &manifest.scope);
    let subject = (!found.is_partial()).then(load).transpose()?;
    let packed = certificate.file(crate::kernel::certificate::INDUCTION_FILE).ok();
    let induction = packed.map(InductiveProof::unpacked).transpose()?;
    let sources = Sources {
        is_superseded: found.is_partial(),
        induction: induction.as_ref(),
        station: subject.as_ref().and_then(Subject::station),
        model: &|proof| match &subject {
            Some(subject) => subject.model(proof),
            None => Ok((proved_model(certificate, proof)?, None)),
        },
        tree: &|proof| {
            if induction.is_some() { Ok(StateTree::rooted()) } else { certificate.tree(proof) }
                .map(Cow::Owned)
        },
    };
    for (name, bytes) in sources.reports(manifest, &sources.exhibits(manifest)?)? {
        draft.write(Path::new(&name), |out| out.write_all(&bytes))?;
    }
    draft.publish()
}
