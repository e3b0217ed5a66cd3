//! Readers and writers, a file or folder a format.

pub mod binary;
pub mod dot;
mod drawing;
pub mod fpn;
pub mod hosts;
pub mod library;
pub mod mcc;
pub mod pnml;
pub mod promela;
pub mod ssi;
pub mod table;
pub mod trace;
pub mod xml;
