//! What is being proved, a folder for each source.

pub mod library;
pub mod load;
pub mod nets;
pub mod pnml;
pub mod relays;
pub mod ssi;
pub mod station;
mod tables;
