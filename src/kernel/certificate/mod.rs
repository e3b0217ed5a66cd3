//! What a certificate holds and claims. `docs/certificate-format.md` gives the format.

mod manifest;
pub mod nets;
mod parts;
mod results;
pub mod trees;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::Value;

pub use manifest::{
    EDITION, FORMAT, FORMAT_VERSION, Manifest, Method, NamedConditions, PartEntry, Scope,
};
pub use parts::{Part, Summary};
pub use results::{PropertyEntry, Results, postulates};

use crate::kernel::source::{Error, Result};

pub const MANIFEST_FILE: &str = "certificate.json";
pub const STATES_FILE: &str = "states.bin";
pub const INDUCTION_FILE: &str = "induction.json.gz";
pub const HTML_FILE: &str = "report.html";
pub const PDF_FILE: &str = "report.pdf";
pub const INPUTS_FOLDER: &str = "inputs";
pub const TRACES_FOLDER: &str = "traces";

/// A certificate as it was found. Nothing in it is trusted yet.
pub struct Certificate {
    pub manifest: Manifest,
    /// The manifest with any keys that we do not know.
    pub written: Value,
    /// Those of the listed files that are there.
    pub files: BTreeMap<String, Arc<Vec<u8>>>,
}

impl Certificate {
    pub fn file(&self, name: &str) -> Result<&[u8]> {
        let bytes = self.files.get(name).map(|bytes| bytes.as_slice());
        bytes.ok_or_else(|| Error::new(format!("{name} is missing from the certificate")))
    }
}
