//! Bytes to text, spans and diagnostics. Every input is read through [`Files`].

mod decode;
mod diagnostic;
mod files;
mod span;

pub use decode::normalize;
pub use diagnostic::{Diagnostic, Error, Result, did_you_mean};
pub use files::{Files, tidy};
pub use span::{Source, Span};
