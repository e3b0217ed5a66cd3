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

// Each module imports only from those above it. The first five are the trusted code.
mod kernel;

mod input;

mod railway;

mod logic;

mod verifier;

#[cfg(feature = "prover")]
mod output;

#[cfg(feature = "prover")]
mod explore;

#[cfg(feature = "prover")]
mod induction;

#[cfg(feature = "prover")]
mod analysis;

#[cfg(feature = "prover")]
mod exchange;

#[cfg(feature = "prover")]
mod report;

#[cfg(feature = "prover")]
mod prove;

#[cfg(feature = "prover")]
mod cli;

pub use kernel::model::Verdict;
pub use kernel::source::Error;
#[cfg(feature = "prover")]
pub use prove::api::{Model, Options, Proof, load, prove};
pub use verifier::api::{Verification, verify};

#[cfg(feature = "prover")]
#[doc(hidden)]
pub use cli::run_command_line;
#[doc(hidden)]
pub use verifier::command::run_verifier;

#[cfg(all(feature = "prover", any(fuzzing, test)))]
#[doc(hidden)]
pub mod fuzzing;
