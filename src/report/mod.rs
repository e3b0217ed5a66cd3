//! Text, JSON, HTML and PDF; track and net drawings.

pub mod compatibility;
pub mod control_table;
pub mod document;
pub mod drawing;
pub mod import_notes;
pub mod induction;
pub mod json;
pub mod lemmas;
pub mod needless;
mod obstacles;
pub mod pairs;
pub mod playback;
pub mod proof;
mod snapshot;
pub mod state_tree;
pub mod story;
pub mod text;
