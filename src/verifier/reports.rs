//! What ties a report to the evidence that it was drawn from. Reports are never drawn again to be
//! compared, so a later release may draw them as it likes.

use serde_json::Value;

use super::folder::{GIT_FILE, sha256};
use crate::kernel::certificate::{Certificate, HTML_FILE, INPUTS_FOLDER, PDF_FILE, STATES_FILE};
use crate::verifier::numbers::counted;

/// Takes the place of the verdict in the report of an earlier edition's nets.
pub const NEW_PROOF_DUE: &str = "NEW PROOF DUE";

const SEAL: &str = "railproof seal ";
const HASH_LENGTH: usize = 64;

/// One hash for all that a manifest says but the hashes of the reports, which can so print it.
pub fn evidence_digest(manifest: &Value) -> String {
    let mut evidence = manifest.clone();
    if let Some(files) = evidence["files"].as_object_mut() {
        files.retain(|name, _| ![HTML_FILE, PDF_FILE, GIT_FILE].contains(&name.as_str()));
    }
    evidence.sort_all_objects();
    sha256(&[evidence.to_string()])
}

/// Puts a seal between two halves of a report: the evidence's digest, and a hash of all the rest.
pub fn sealed(before: &[u8], digest: &str, after: &[u8]) -> Vec<u8> {
    let head = [before, SEAL.as_bytes(), digest.as_bytes(), b" "].concat();
    [&head, sha256(&[&head[..], after]).as_bytes(), after].concat()
}

/// Whether the reports of this format carry a seal.
pub fn are_sealed(certificate: &Certificate) -> bool {
    certificate.manifest.format_version > 1
}

/// A fault for each report that contradicts the evidence, or was edited.
pub fn faults(certificate: &Certificate) -> Vec<String> {
    let digest = evidence_digest(&certificate.written);
    let fault = |name: &str| {
        let report = certificate.file(name).unwrap_or_default();
        let cause = if name == HTML_FILE { contradiction(certificate, report) } else { None };
        let cause = if cause.is_none() && are_sealed(certificate) {
            broken_seal(report, &digest)
        } else {
            cause
        };
        cause.map(|cause| {
            format!("{name} is not the one that these inputs and results give: {cause}")
        })
    };
    [HTML_FILE, PDF_FILE].into_iter().filter_map(fault).collect()
}

fn broken_seal(report: &[u8], digest: &str) -> Option<String> {
    let start = report.windows(SEAL.len()).rposition(|bytes| bytes == SEAL.as_bytes());
    let parts = start.and_then(|start| {
        let (before, rest) = report.split_at(start);
        let (named, rest) = rest[SEAL.len()..].split_at_checked(HASH_LENGTH)?;
        Some((before, named, rest.get(1 + HASH_LENGTH..)?))
    });
    let cause = match parts {
        None => "it has no seal",
        Some((_, named, _)) if named != digest.as_bytes() => "it was drawn from other evidence",
        Some((before, _, after)) if sealed(before, digest, after) != report => "it was edited",
        Some(_) => return None,
    };
    Some(cause.to_owned())
}

/// Holds what a reader sees first against the evidence.
fn contradiction(certificate: &Certificate, page: &[u8]) -> Option<String> {
    let (page, manifest) = (String::from_utf8_lossy(page), &certificate.manifest);
    let headline = page.split_once("<strong>").map_or("", |(_, rest)| rest);
    let verdict = manifest.results.verdict.to_string();
    let opening =
        if manifest.resumed_earlier_nets { NEW_PROOF_DUE } else { &verdict.to_uppercase() };
    if !headline.starts_with(&format!("{opening}:")) {
        return Some(format!("it does not open with the verdict, which is {verdict}"));
    }
    if are_sealed(certificate) {
        return None;
    }
    let states = counted(manifest.results.counts.states, "state");
    if !page.contains(&format!("<p>{states}, ")) {
        return Some(format!("it does not count {states}"));
    }
    let is_shown = |name: &str| name.starts_with(INPUTS_FOLDER) || name == STATES_FILE;
    let lacking =
        manifest.files.iter().find(|(name, hash)| is_shown(name) && !page.contains(*hash));
    lacking.map(|(name, _)| format!("it does not show the hash of {name}"))
}
