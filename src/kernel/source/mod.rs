//! Texts, places in them, and diagnostics that point there.

mod diagnostic;
mod span;

pub use diagnostic::{Diagnostic, Error, Result, did_you_mean};
pub use span::{Source, Span};
