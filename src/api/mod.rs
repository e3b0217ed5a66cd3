//! The public library. Every item here is a promise to later releases, so it stays small.

#[cfg(feature = "prover")]
mod proof;
mod verification;

#[cfg(feature = "prover")]
pub use proof::{Model, Options, Proof, load, prove};
pub use verification::{Verification, verify};
