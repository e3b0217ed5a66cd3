//! Bytes to text. Every input is read through [`Files`]; the kernel touches no file.

mod decode;
mod files;

pub use decode::normalize;
pub use files::{Files, tidy};

pub use crate::kernel::source::{Diagnostic, Error, Result, Source, Span, did_you_mean};
