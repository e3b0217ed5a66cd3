//! Writing a certificate, drawing its reports and signing it.

mod copies;
mod documents;
mod draft;
mod sign;
mod write;

pub use documents::redraw;
pub use draft::check_destination;
pub use sign::{read_key, sign};
pub use write::{write_parts, write_whole};
