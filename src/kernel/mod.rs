//! The inner ring of what `verify` trusts: it reads nets, interprets them and checks a proof.

pub mod certificate;
pub mod interpreter;
pub mod model;
pub mod source;
