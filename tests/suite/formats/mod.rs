//! Readers and writers.

mod export;
mod pnml;
