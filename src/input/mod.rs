//! Bytes to text, XML and sheets of cells. Every input is read through [`Files`]; the kernel
//! touches no file.

mod decode;
mod files;
pub mod table;
pub mod xml;

pub use decode::normalize;
pub use files::{Files, tidy};
