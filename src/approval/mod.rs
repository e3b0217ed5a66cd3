//! Certificates with their reports: what joins the loader, the checker and the report writers.

mod against;
mod certify;
mod documents;
mod subject;
mod verify;
mod write;

pub use certify::certify;
pub use documents::trace_file;
pub use subject::{Subject, options_from, options_to, proved_model};
pub use verify::{Verification, verify};
pub use write::write_parts;
