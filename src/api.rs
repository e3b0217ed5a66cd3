//! The public library. Every item here is a promise to later releases, so it stays small.

use std::fmt;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::certificate::check::Checking;
use crate::explore::{Exploration, Settings};
use crate::load::{Loaded, Request};
use crate::model::Verdict;
use crate::report::{json, text};
use crate::source::{Error, Files};
use crate::{analysis, approval};

/// Nets and properties that have been read and cross-checked.
pub struct Model(Loaded);

/// Reads a net file, a PNML file or a station folder, with a property file if there is one. A
/// station gets the default postulates.
pub fn load(model: impl AsRef<Path>, properties: Option<&Path>) -> Result<Model, Error> {
    let request = Request {
        model: model.as_ref().to_owned(),
        properties: properties.map(Path::to_owned),
        ..Request::default()
    };
    crate::load::load(Files::on_disk(), &request).map(Model)
}

/// How a proof is run. The default takes every core, and on Linux up to 80% of the free memory.
#[derive(Clone, Debug, Default)]
pub struct Options {
    threads: Option<usize>,
    max_states: Option<u64>,
    max_time: Option<Duration>,
}

impl Options {
    /// Uses this many threads, from 1 to 1024.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.clamp(1, 1024)), ..self }
    }

    /// Ends as [`Verdict::Inconclusive`] rather than store more states than this.
    #[must_use]
    pub fn max_states(self, states: u64) -> Self {
        Self { max_states: Some(states), ..self }
    }

    /// Ends as [`Verdict::Inconclusive`] after this time.
    #[must_use]
    pub fn max_time(self, time: Duration) -> Self {
        Self { max_time: Some(time), ..self }
    }
}

/// Explores every reachable state and judges the properties.
pub fn prove<'a>(model: &'a Model, options: &Options) -> Proof<'a> {
    let mut settings = Settings::default();
    settings.threads = options.threads.unwrap_or(settings.threads);
    settings.limits.states = options.max_states;
    settings.limits.deadline = options.max_time.and_then(|time| Instant::now().checked_add(time));
    Proof { loaded: &model.0, found: analysis::prove(&model.0.model, &settings) }
}

/// What [`prove`] found. It displays as a text for people, with the traces.
pub struct Proof<'a> {
    loaded: &'a Loaded,
    found: Exploration,
}

impl Proof<'_> {
    /// The answer.
    pub fn verdict(&self) -> Verdict {
        self.found.outcome.verdict()
    }

    /// The distinct states that were stored.
    pub fn states(&self) -> u64 {
        self.found.outcome.counts.states
    }

    /// The steps that were taken out of them.
    pub fn transitions(&self) -> u64 {
        self.found.outcome.counts.transitions
    }

    /// The whole result, with the keys of `railproof prove --json`.
    pub fn to_json(&self) -> String {
        json::proof(&self.loaded.model, &self.found.outcome, &self.found.scans).to_string()
    }

    /// Writes a certificate, whole or not at all. The folder must be new, empty or a certificate.
    pub fn write_certificate(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        approval::certify(folder.as_ref(), self.loaded, &self.found)
    }
}

impl fmt::Display for Proof<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text::proof(&self.loaded.model, &self.found.outcome, &self.found.scans))
    }
}

/// Re-checks a certificate with the plain interpreter. An error means that nothing was judged.
pub fn verify(folder: impl AsRef<Path>) -> Result<Verification, Error> {
    let checking = Checking { threads: Settings::default().threads, progress: &|_| {} };
    approval::verify(folder.as_ref(), &checking).map(Verification)
}

/// What [`verify`] found.
pub struct Verification(approval::Verification);

impl Verification {
    /// The certificate's verdict, if all of it was confirmed for its input files.
    pub fn verdict(&self) -> Option<Verdict> {
        let whole = self.0.faults.is_empty() && !self.0.is_partial;
        self.0.confirmed.as_ref().filter(|_| whole).map(|manifest| manifest.results.verdict)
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
