//! The certificate: its format, its writer and its checker. `docs/certificates.md` gives the format.
//!
//! Nothing here may import the fast engine, the explorer or the analyses built on them.

pub mod check;
mod folder;
pub mod inputs;
mod manifest;
pub mod nets;
mod parts;
mod results;
pub mod trees;

pub use folder::{Certificate, Content, Draft, Unreadable, sha256};
pub use manifest::{EDITION, Manifest, PartEntry, Scope, largest_sets};
pub use parts::{Part, Summary};
pub use results::{PropertyEntry, Results, postulates};

pub const MANIFEST_FILE: &str = "certificate.json";
pub const STATES_FILE: &str = "states.bin";
pub const HTML_FILE: &str = "report.html";
pub const PDF_FILE: &str = "report.pdf";
pub const INPUTS_FOLDER: &str = "inputs";
pub const TRACES_FOLDER: &str = "traces";
