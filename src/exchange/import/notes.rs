//! What an import assumed or left out.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum NoteKind {
    Assumed,
    LeftOut,
    Renamed,
    /// Where the source's own routes and its track disagree.
    Difference,
    /// What the engineer must add before there is anything to prove.
    Lacking,
}

impl NoteKind {
    pub fn heading(self) -> &'static str {
        match self {
            Self::Assumed => "Assumed",
            Self::LeftOut => "Left out",
            Self::Renamed => "Renamed",
            Self::Difference => "Differences",
            Self::Lacking => "Still to add",
        }
    }
}

/// One statement, and all the things of which it is true.
#[derive(Clone, Debug, Serialize)]
pub struct Note {
    pub kind: NoteKind,
    pub text: String,
    pub items: Vec<String>,
}

#[derive(Debug, Default)]
pub(super) struct Notes(IndexMap<(NoteKind, &'static str), IndexSet<String>>);

impl Notes {
    pub fn add(&mut self, kind: NoteKind, text: &'static str, item: impl Into<String>) {
        // Notes become comments of the layout, which a line break in a name would end.
        let breaks = |c: char| c.is_control() || c.is_whitespace();
        self.0.entry((kind, text)).or_default().insert(item.into().replace(breaks, " "));
    }

    pub fn assume(&mut self, text: &'static str, item: impl Into<String>) {
        self.add(NoteKind::Assumed, text, item);
    }

    pub fn leave_out(&mut self, text: &'static str, item: impl Into<String>) {
        self.add(NoteKind::LeftOut, text, item);
    }

    pub fn differ(&mut self, text: &'static str, item: impl Into<String>) {
        self.add(NoteKind::Difference, text, item);
    }

    pub fn into_list(mut self) -> Vec<Note> {
        self.0.sort_by_key(|&(kind, _), _| kind);
        let note = |((kind, text), items): ((_, &str), _)| Note {
            kind,
            text: text.into(),
            items: Vec::from_iter(items),
        };
        self.0.into_iter().map(note).collect()
    }
}
