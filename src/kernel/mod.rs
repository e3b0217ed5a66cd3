//! The inner ring of what `verify` trusts: it reads the core language, interprets it and checks a
//! proof. It imports nothing from the rest of the crate, and CI compiles it as a crate of its own.

#![forbid(unsafe_code)]

pub mod certificate;
pub mod check;
pub mod flaw;
pub mod induction;
pub mod interpreter;
pub mod language;
pub mod model;
pub mod parallel;
pub mod source;
