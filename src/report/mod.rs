//! Text, JSON, HTML and PDF; track and net drawings.

pub mod control_table;
pub mod document;
pub mod import_notes;
pub mod json;
pub mod story;
pub mod text;
