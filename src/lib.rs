//! A prover for railway interlockings written as functional Petri nets.
//!
//! [`load`] a station or its nets, [`prove`] it, and [`verify`] the certificate:
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! use railproof::{Options, Verdict};
//!
//! let properties = "properties/examples/level-crossing.props".as_ref();
//! let model = railproof::load("nets/examples/level-crossing.fpn", Some(properties))?;
//!
//! let proof = railproof::prove(&model, &Options::default());
//! assert_eq!(proof.verdict(), Verdict::Safe);
//! assert_eq!(proof.states(), 37_534);
//!
//! let folder = tempfile::tempdir()?;
//! proof.write_certificate(folder.path())?;
//! assert_eq!(railproof::verify(folder.path())?.verdict(), Some(Verdict::Safe));
//!
//! let hurried = railproof::prove(&model, &Options::default().threads(1).max_states(100));
//! assert_eq!(hurried.verdict(), Verdict::Inconclusive);
//! # Ok(())
//! # }
//! ```

// Each module imports only from those above it.
mod kernel;
use kernel::{certificate, interpreter, model, source};

mod output;

mod parallel;

mod translation;
use translation::{format, station};

mod engine;

mod explore;

mod checkpoint;

mod analysis;

mod import;

mod load;

mod report;

mod approval;

mod api;

mod cli;

pub use api::{Model, Options, Proof, Verification, load, prove, verify};
pub use model::Verdict;
pub use source::Error;

#[doc(hidden)]
pub use cli::run_command_line;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
