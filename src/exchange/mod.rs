//! Other tools' files, in and out, and working out a control table.

pub mod aiger;
pub mod dot;
pub mod import;
pub mod planning;
pub mod pnml;
pub mod promela;
