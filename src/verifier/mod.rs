//! `verify` from end to end: it opens the folder, asks each ring, holds the reports and the
//! signatures against the evidence, and words the answer.

#![forbid(unsafe_code)]

mod against;
mod answer;
pub mod api;
pub mod command;
mod editions;
pub mod folder;
pub mod inputs;
pub mod numbers;
pub mod reports;
mod routes;
pub mod signatures;
mod signers;
mod subject;
pub mod trace;
mod traces;
mod verify;

pub use folder::{Folder, sha256};
pub use routes::route_conditions;
pub use signers::Signers;
pub use subject::{Subject, options_from, options_to};
pub use traces::trace_file;
pub use verify::{Standing, Verification, verify};

/// The release, its commit and a hash of its sources, as `build.rs` words them.
pub const BUILD: &str = env!("RAILPROOF_BUILD");
