//! A prover for railway interlockings written as functional Petri nets.

// Each module imports only from those above it.
mod source;

mod output;

mod parallel;

mod model;

mod format;

mod interpreter;

mod engine;

mod explore;

mod checkpoint;

mod analysis;

mod certificate;

mod station;

mod import;

mod load;

mod report;

mod approval;

mod cli;

#[doc(hidden)]
pub use cli::run_command_line;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
