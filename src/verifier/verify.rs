//! Verifying a certificate, one question at a time.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::folder::{Change, GIT_FILE, Unreadable};
use super::signatures::{self, Signature};
use super::{Folder, Signers, Subject, editions, inputs, reports, route_conditions, traces};
use crate::kernel::certificate::{
    EDITION, HTML_FILE, INPUTS_FOLDER, MANIFEST_FILE, Manifest, PDF_FILE, nets,
};
use crate::kernel::check::{self, Checking, Given};
use crate::kernel::model::Model;
use crate::kernel::parallel;
use crate::kernel::source::{Error, Result};

/// How one of `verify`'s questions was answered.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Standing {
    #[default]
    NotChecked,
    Confirmed,
    /// This release turns the inputs into other nets than the earlier one that wrote the certificate.
    Superseded,
    Rejected,
}

#[derive(Default)]
pub struct Verification {
    /// What is wrong. The certificate is right if this is empty.
    pub faults: Vec<String>,
    /// Whether the proof holds for the nets in the certificate.
    pub kernel: Standing,
    /// Whether the inputs give those nets.
    pub translation: Standing,
    /// Whether the reports and the trace files are those of this evidence.
    pub reports: Standing,
    pub signatures: Vec<Signature>,
    /// The manifest, once all that it says is confirmed.
    pub confirmed: Option<Manifest>,
    /// The digest of the evidence, which the reports print.
    pub evidence: String,
    /// The files that the results are confirmed for, with their hashes.
    pub vouched: Vec<(String, String)>,
    /// What was not checked.
    pub notes: Vec<String>,
}

type Checked<T> = std::result::Result<T, String>;

/// Re-checks a certificate with the plain interpreter. An error means that nothing was judged.
pub fn verify(
    path: &Path,
    signers: Option<&Signers>,
    checking: &Checking<'_>,
) -> Result<Verification> {
    match Folder::open(path) {
        Ok(folder) => Verification::of(&folder, signers, checking),
        Err(Unreadable::Malformed(fault)) => {
            Ok(Verification { faults: vec![fault], ..Verification::default() })
        }
        Err(Unreadable::Refused(error)) => Err(error),
    }
}

impl Verification {
    pub fn of(folder: &Folder, signers: Option<&Signers>, checking: &Checking<'_>) -> Result<Self> {
        let edition = folder.manifest.edition;
        if edition > EDITION {
            return Err(Error::new(format!(
                "this certificate has edition {edition}, and this release knows up to {EDITION}; use a later release"
            )));
        }
        let mut found = Self::default();
        found.ask_hashes(folder);
        if found.faults.is_empty() {
            found.ask_rings(folder, checking);
        }
        if found.faults.is_empty() {
            found.ask_reports(folder);
        }
        if found.faults.is_empty() {
            found.confirm(folder);
        }
        let (signatures, faults) = signatures::check(folder, signers);
        // A signature is of the whole certificate, so it stands for nothing once that is wrong.
        found.signatures = if found.faults.is_empty() { signatures } else { Vec::new() };
        found.faults.extend(faults);
        Ok(found)
    }

    /// The results are confirmed only for the stored nets, and a new proof is due.
    pub fn is_partial(&self) -> bool {
        self.translation == Standing::Superseded
    }

    fn ask_hashes(&mut self, folder: &Folder) {
        let mut converted = Vec::new();
        for (name, change) in &folder.changes {
            match change {
                Change::Missing => {
                    self.faults.push(format!("{name} is missing from the certificate"))
                }
                Change::Edited => self.faults.push(format!(
                    "{name} has changed: it does not have the SHA-256 that is listed"
                )),
                Change::LineEnds => converted.push(name.as_str()),
                Change::Appended(bytes) => self.notes.push(format!(
                    "{name} is the one that was written, with {bytes} bytes appended, as PDF tools \
                     do when they sign. Those were not checked, and can change what the pages \
                     show: check the signature in a PDF reader."
                )),
            }
        }
        if !converted.is_empty() {
            self.notes.push(format!(
                "Only the line ends have changed, as git's autocrlf changes them, in {}. These \
                 files were checked with the line ends that they had.",
                converted.join(", ")
            ));
        }
    }

    fn ask_rings(&mut self, folder: &Folder, checking: &Checking<'_>) {
        let subject = Subject::in_scope(folder.inputs(), &folder.manifest.scope)
            .map_err(|error| format!("the inputs cannot be read: {}", error.in_one_line()));
        let net = match &subject {
            Ok(Subject::Whole(loaded)) => match &loaded.model {
                Model::PlaceTransition(net) => Some(net),
                Model::Functional(_) => None,
            },
            _ => None,
        };
        let flaw =
            check::certificate(folder, &Given { net, watched: &route_conditions }, checking).err();
        self.kernel = self.standing(flaw.map(|flaw| flaw.to_string()));
        if let Some(fault) = editions::anachronism(folder) {
            self.translation = self.standing([fault]);
            return;
        }
        // A later release may also refuse inputs that an earlier one read.
        let is_excused = folder.manifest.edition < EDITION
            && (subject.is_err() || editions::shapes_the_nets(folder));
        let translated = subject.and_then(|subject| gives_the_nets(folder, &subject, checking));
        self.translation = match translated {
            Err(_) if is_excused => Standing::Superseded,
            translated => self.standing(translated.err()),
        };
    }

    fn ask_reports(&mut self, folder: &Folder) {
        let listed = traces::check(folder).and_then(|()| check_the_list(folder));
        self.reports = match listed {
            Ok(notes) => {
                self.notes.extend(notes);
                self.standing(reports::faults(folder))
            }
            Err(fault) => self.standing([fault]),
        };
    }

    fn standing(&mut self, faults: impl IntoIterator<Item = String>) -> Standing {
        let before = self.faults.len();
        self.faults.extend(faults);
        if self.faults.len() == before { Standing::Confirmed } else { Standing::Rejected }
    }

    fn confirm(&mut self, folder: &Folder) {
        let manifest = &folder.manifest;
        if !reports::are_sealed(folder) {
            self.notes.push(format!(
                "Reports of format version 1 have no seal, so {PDF_FILE} is tied to the evidence \
                 only by its listed hash."
            ));
        }
        if self.is_partial() {
            self.notes.push(
                "A new proof is due. This release makes other nets or trains from the inputs, so \
                 the results are confirmed only for the nets under generated/, under the \
                 postulates that they state. Nothing ties the files under inputs/ to those \
                 nets, whatever the reports and the signatures say of them."
                    .to_owned(),
            );
        } else if manifest.edition < EDITION && !manifest.reading.is_empty() {
            self.notes
                .push("An earlier release worded what it read; that was not checked.".to_owned());
        }
        let vouched_for = if self.is_partial() { "generated" } else { INPUTS_FOLDER };
        let files = manifest.files.clone().into_iter();
        self.vouched = files.filter(|(name, _)| name.starts_with(vouched_for)).collect();
        self.evidence = reports::evidence_digest(&folder.written);
        self.confirmed = Some(manifest.clone());
    }
}

/// Confirms that the copied inputs are all used, and give the stated scope and the stored nets.
fn gives_the_nets(folder: &Folder, subject: &Subject, checking: &Checking<'_>) -> Checked<()> {
    let manifest = &folder.manifest;
    let read: BTreeSet<PathBuf> =
        subject.files().read_so_far().map(|(path, _)| inputs::copy_of(path)).collect();
    if let Some((idle, _)) = manifest.inputs().find(|(name, _)| !read.contains(Path::new(name))) {
        return Err(format!("{idle} is listed as an input, but the proof does not use it"));
    }
    if manifest.scope.options.is_some() != subject.station().is_some() {
        return Err("the scope is wrong about whether the model is a station".to_owned());
    }
    if !subject.part_names().iter().eq(manifest.parts.iter().map(|part| &part.name)) {
        return Err("the parts that are listed are not those that the station has".to_owned());
    }
    if manifest.scope.by_pairs && manifest.omissions != subject.omissions() {
        return Err("the omissions that are listed are not those of this proof by pairs".to_owned());
    }
    (checking.progress)("making the nets from the inputs");
    let compare = |proof| subject.model_as_proved(folder, proof).map(drop);
    let compared = parallel::map(checking.threads, 0..manifest.proofs().len(), compare);
    compared.into_iter().collect::<Result<()>>().map_err(|error| error.in_one_line())?;
    if manifest.edition == EDITION && manifest.reading != subject.reading() {
        return Err("`reading` does not say what is read from the inputs".to_owned());
    }
    Ok(())
}

/// Nothing may be listed that was not checked. Gives a note for each other file in the folder.
fn check_the_list(folder: &Folder) -> Checked<Vec<String>> {
    let manifest = &folder.manifest;
    let generated = match &manifest.results.properties[..] {
        _ if manifest.scope.by_pairs => &[nets::PARTS_FILE][..],
        [] => &[],
        _ => &nets::FILES,
    };
    let fixed = [generated, manifest.method.files(), &[HTML_FILE, PDF_FILE]].concat();
    let traces = manifest.trace_files().into_iter().map(|(name, _)| name);
    let inputs = manifest.inputs().map(|(name, _)| name.clone());
    let wanted: BTreeSet<String> =
        fixed.into_iter().map(str::to_owned).chain(traces).chain(inputs).collect();
    let listed = manifest.files.keys().filter(|name| *name != GIT_FILE).cloned().collect();
    if let Some(odd) = wanted.symmetric_difference(&listed).next() {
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
    let others = folder.unlisted_files().into_iter();
    others.filter(|name| !signatures::is_signature(name)).map(note).collect()
}
