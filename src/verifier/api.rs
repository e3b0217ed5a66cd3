//! Verifying a certificate.

use std::path::Path;

use crate::kernel::check::Checking;
use crate::kernel::model::Verdict;
use crate::kernel::parallel;
use crate::kernel::source::Error;
use crate::verifier;

/// Re-checks a certificate with the plain interpreter. An error means that nothing was judged.
pub fn verify(folder: impl AsRef<Path>) -> Result<Verification, Error> {
    let checking = Checking { threads: parallel::cores(), progress: &|_| {} };
    verifier::verify(folder.as_ref(), None, &checking).map(Verification)
}

/// What [`verify`] found.
pub struct Verification(verifier::Verification);

impl Verification {
    /// The certificate's verdict, if all of it was confirmed for its input files.
    pub fn verdict(&self) -> Option<Verdict> {
        if !self.0.faults.is_empty() || self.0.is_partial() {
            return None;
        }
        self.0.confirmed.as_ref().map(|manifest| manifest.results.verdict)
    }

    /// What is wrong with the certificate, in words.
    pub fn faults(&self) -> &[String] {
        &self.0.faults
    }

    /// What was not checked, in words.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }
}
