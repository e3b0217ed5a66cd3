//! The inner ring of what `verify` trusts: it reads the core language, interprets it and checks a
//! proof. It imports nothing from the rest of the crate, so it names its own `source` in full: the
//! `source` at the root is the translation's, which can also read files.

#![forbid(unsafe_code)]

pub mod certificate;
pub mod check;
pub mod induction;
pub mod interpreter;
pub mod language;
pub mod model;
pub mod parallel;
pub mod source;
