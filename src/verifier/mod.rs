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
#[cfg(feature = "prover")]
pub use subject::options_to;
pub use subject::{Subject, options_from};
#[cfg(feature = "prover")]
pub use traces::trace_file;
#[cfg(feature = "prover")]
pub use verify::Standing;
pub use verify::{Verification, verify};

/// The release, its commit and a hash of its sources, as `build.rs` words them.
pub const BUILD: &str = env!("RAILPROOF_BUILD");
