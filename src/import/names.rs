//! Names from another tool, made fit for a table cell and different from each other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::notes::{NoteKind, Notes};

#[derive(Debug, Default)]
pub(super) struct Names {
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
}

impl Names {
    /// A name of our own making, as near to `wanted` as is free.
    pub fn invent(&mut self, wanted: &str) -> String {
        let base = one_word(wanted);
        let mut name = base.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(base.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{base}_{suffix}");
        }
        name
    }

    /// The source's own name if it can be kept. A change is noted.
    pub fn keep(&mut self, given: &str, notes: &mut Notes) -> String {
        let name = self.invent(given);
        if name != one_word(given) {
            notes.add(NoteKind::Renamed, "A second thing of the same name is numbered", &name);
        } else if name != given {
            notes.add(
                NoteKind::Renamed,
                "A name in a table is one word, so `_` joins its parts",
                &name,
            );
        }
        name
    }
}

fn one_word(text: &str) -> String {
    let breaks = |c: char| c.is_whitespace() || c.is_control() || ",;*\"".contains(c);
    let words: Vec<&str> = text.split(breaks).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "_".to_owned() } else { words.join("_") }
}
