//! Readers and writers, a file or folder a format.

#[cfg(feature = "prover")]
pub mod binary;
#[cfg(feature = "prover")]
pub mod dot;
mod drawing;
pub mod fpn;
#[cfg(feature = "prover")]
pub mod hosts;
pub mod library;
#[cfg(feature = "prover")]
pub mod mcc;
pub mod numbers;
pub mod pnml;
#[cfg(feature = "prover")]
pub mod promela;
pub mod ssi;
pub mod table;
pub mod trace;
pub mod xml;
