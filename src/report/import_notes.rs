//! What an import assumed or left out, in words.

use super::control_table::wrapped;
use crate::exchange::import::Note;

pub fn text(notes: &[Note]) -> String {
    let mut text = String::new();
    for group in notes.chunk_by(|one, other| one.kind == other.kind) {
        text.push_str(&format!("\n{}\n", group[0].kind.heading()));
        for note in group {
            text.push_str(&format!("  {}:\n{}", note.text, wrapped("      ", &note.items)));
        }
    }
    text
}
