//! Verifying a certificate from end to end.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{self, AtomicBool};

use super::against::message;
use super::documents::documents;
use super::subject::route_conditions;
use super::{Subject, trace_file};
use crate::certificate::check::{self, Checking};
use crate::certificate::nets::{self, FlatNets};
use crate::certificate::{
    Certificate, EDITION, HTML_FILE, INPUTS_FOLDER, MANIFEST_FILE, Manifest, PDF_FILE, STATES_FILE,
    Unreadable, inputs,
};
use crate::format::trace::Script;
use crate::source::{Error, Result, Source};

#[derive(Default)]
pub struct Verification {
    /// What is wrong. The certificate is right if this is empty.
    pub faults: Vec<String>,
    /// The manifest, once all that it says is confirmed.
    pub confirmed: Option<Manifest>,
    /// The files that the results are confirmed for, with their hashes.
    pub vouched: Vec<(String, String)>,
    /// The results are confirmed only for the stored nets: this release makes others from the inputs.
    pub is_partial: bool,
    /// What was not checked.
    pub notes: Vec<String>,
}

/// Re-checks a certificate with the plain interpreter. An error means that nothing was judged.
pub fn verify(folder: &Path, checking: &Checking<'_>) -> Result<Verification> {
    let wrong = |faults| Ok(Verification { faults, ..Verification::default() });
    let certificate = match Certificate::open(folder) {
        Ok(certificate) => certificate,
        Err(Unreadable::Malformed(fault)) => return wrong(vec![fault]),
        Err(Unreadable::Refused(error)) => return Err(error),
    };
    let manifest = &certificate.manifest;
    if manifest.edition > EDITION {
        return Err(Error::new(format!(
            "this certificate has edition {}, and this release knows up to {EDITION}; use a later release",
            manifest.edition
        )));
    }
    let changed = certificate.changed_files().map(|name| match certificate.file(name) {
        Ok(_) => format!("{name} has changed: it does not have the SHA-256 that is listed"),
        Err(error) => message(&error),
    });
    match changed.collect::<Vec<_>>() {
        faults if faults.is_empty() => confirm(&certificate, manifest.edition == EDITION, checking)
            .or_else(|fault| wrong(vec![fault])),
        faults => wrong(faults),
    }
}

type Checked<T> = std::result::Result<T, String>;

/// `is_current` says that this release must make the very same files from the same inputs.
fn confirm(
    certificate: &Certificate,
    is_current: bool,
    checking: &Checking<'_>,
) -> Checked<Verification> {
    let manifest = &certificate.manifest;
    let mut found = Verification::default();
    let subject = match subject_of(certificate) {
        Err(fault) if is_current => return Err(fault),
        subject => subject.ok(),
    };
    let is_partial = AtomicBool::new(false);
    let model = |proof: usize| match subject
        .as_ref()
        .map(|subject| subject.model_as_proved(certificate, proof))
    {
        Some(Ok(model)) => Ok(model),
        Some(Err(error)) if is_current => Err(message(&error)),
        _ => {
            is_partial.store(true, atomic::Ordering::Relaxed);
            let stored = FlatNets::stored(certificate, proof).map_err(|error| message(&error))?;
            stored.ok_or("the inputs cannot be read")?.read().map_err(|error| message(&error))
        }
    };
    if manifest.scope.by_pairs {
        check::by_parts(certificate, &model, checking)?;
    } else {
        let model = model(0)?;
        check::whole(certificate, &model, &route_conditions(&model), checking)?;
    }
    check_trace_files(certificate)?;
    found.notes = check_the_list(certificate)?;
    match subject.filter(|_| is_current) {
        Some(subject) => check_documents(certificate, &subject)?,
        None => found.notes.push(format!(
            "An earlier release wrote this certificate, so this one cannot confirm what {HTML_FILE} and {PDF_FILE} say."
        )),
    }
    found.is_partial = is_partial.into_inner();
    let mut vouched_for = INPUTS_FOLDER;
    if found.is_partial {
        vouched_for = "generated";
        found.notes.push(
            "This release makes other nets from the inputs, so the results are confirmed only for \
             the nets under generated/. Prove the inputs again, or use the earlier release."
                .to_owned(),
        );
    }
    found.vouched = manifest
        .files
        .clone()
        .into_iter()
        .filter(|(name, _)| name.starts_with(vouched_for))
        .collect();
    found.confirmed = Some(manifest.clone());
    Ok(found)
}

/// Loads the copied inputs, and confirms that they are all used and give the stated scope.
fn subject_of(certificate: &Certificate) -> Checked<Subject> {
    let manifest = &certificate.manifest;
    let subject = Subject::in_scope(certificate.inputs(), &manifest.scope)
        .map_err(|error| format!("the inputs cannot be read: {}", message(&error)))?;
    let read: BTreeSet<PathBuf> =
        subject.files().read_so_far().map(|(path, _)| inputs::copy_of(path)).collect();
    if let Some((idle, _)) = manifest.inputs().find(|(name, _)| !read.contains(Path::new(name))) {
        return Err(format!("{idle} is listed as an input, but the proof does not use it"));
    }
    if manifest.scope.station.is_some() != subject.station().is_some() {
        return Err("the scope is wrong about whether the model is a station".to_owned());
    }
    if !subject.part_names().iter().eq(manifest.parts.iter().map(|part| &part.name)) {
        return Err("the parts that are listed are not those that the station has".to_owned());
    }
    if manifest.scope.by_pairs && manifest.omissions != subject.omissions() {
        return Err("the omissions that are listed are not those of this proof by pairs".to_owned());
    }
    Ok(subject)
}

/// Each trace file must name the steps that the checker has replayed.
fn check_trace_files(certificate: &Certificate) -> Checked<()> {
    for (name, entry) in certificate.manifest.trace_files() {
        let orders = |text: &str| {
            let script =
                Script::read(&Source::new(&name, text)).map_err(|error| message(&error))?;
            Checked::Ok(script.lines.into_iter().map(|line| line.order).collect::<Vec<_>>())
        };
        let written =
            String::from_utf8_lossy(certificate.file(&name).map_err(|error| message(&error))?);
        if orders(&written)? != orders(&trace_file(&certificate.manifest, entry, None))? {
            return Err(format!("{name} does not hold the trace of {}", entry.name));
        }
    }
    Ok(())
}

/// Nothing may be listed that was not checked. Gives a note for each other file in the folder.
fn check_the_list(certificate: &Certificate) -> Checked<Vec<String>> {
    let manifest = &certificate.manifest;
    let generated = match &manifest.results.properties[..] {
        _ if manifest.scope.by_pairs => &[nets::PARTS_FILE][..],
        [] => &[],
        _ => &nets::FILES,
    };
    let fixed =
        generated.iter().chain(&[STATES_FILE, HTML_FILE, PDF_FILE]).map(|name| name.to_string());
    let traces = manifest.trace_files().into_iter().map(|(name, _)| name);
    let wanted: BTreeSet<String> =
        fixed.chain(traces).chain(manifest.inputs().map(|(name, _)| name.clone())).collect();
    if let Some(odd) = wanted.symmetric_difference(&manifest.files.keys().cloned().collect()).next()
    {
        let how = if wanted.contains(odd) {
            "does not list"
        } else {
            "lists a file that is no part of a certificate:"
        };
        return Err(format!("{MANIFEST_FILE} {how} {odd}"));
    }
    let note = |name: String| match Path::new(&name).starts_with(INPUTS_FOLDER) {
        true => Err(format!("{name} lies among the inputs, but was not proved")),
        false => Ok(format!("{name} is no part of the certificate, and was not checked.")),
    };
    certificate.unlisted_files().into_iter().map(note).collect()
}

fn check_documents(certificate: &Certificate, subject: &Subject) -> Checked<()> {
    let made =
        documents(&certificate.manifest, subject, |proof| certificate.tree(proof).map(Cow::Owned));
    let made = made.map_err(|error| message(&error))?;
    match made.iter().find(|(name, bytes)| certificate.file(name).ok() != Some(bytes)) {
        Some((name, _)) => Err(format!("{name} is not the one that these inputs and results give")),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHECKING: Checking<'_> = Checking { threads: 1, progress: &|_| {} };

    fn fixture() -> Certificate {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/certificate-1");
        Certificate::open(&folder).map_err(Error::from).unwrap()
    }

    #[test]
    fn an_earlier_edition_is_tied_to_its_inputs_but_not_to_its_reports() {
        let found = confirm(&fixture(), false, &CHECKING).unwrap();
        assert!(!found.is_partial && found.vouched[0].0.starts_with("inputs/"));
        assert!(found.notes[0].contains("cannot confirm what report.html and report.pdf say"));
    }

    #[test]
    fn where_the_inputs_now_give_other_nets_only_the_stored_ones_are_vouched_for() {
        let mut certificate = fixture();
        certificate.manifest.scope.properties = None;
        certificate.written["scope"]["properties"].take();
        assert!(confirm(&certificate, true, &CHECKING).is_err());
        let found = confirm(&certificate, false, &CHECKING).unwrap();
        assert!(found.is_partial);
        assert_eq!(found.vouched.iter().map(|(name, _)| name).collect::<Vec<_>>(), nets::FILES);
    }
}
