//! Which of an element's names the layout takes.

use rustc_hash::FxHashMap;

use crate::exchange::import::names::Names;
use crate::exchange::import::notes::{NoteKind, Notes};
use crate::input::xml::Element;

/// The longest name that is taken as a name, not as a description.
const LONGEST_NAME: usize = 24;

/// What the file calls a thing.
#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    kind: &'a str,
    name: Option<&'a str>,
    code: Option<&'a str>,
    id: Option<&'a str>,
}

impl<'a> Label<'a> {
    pub fn of(element: Element<'a>) -> Self {
        let inner = |child, attribute| element.child(child)?.attribute(attribute);
        let first = |texts: &[Option<&'a str>]| {
            texts.iter().flatten().map(|text| text.trim()).find(|text| !text.is_empty())
        };
        let [name, object, asset] = ["name", "objectName", "assetName"].map(|c| inner(c, "name"));
        Self {
            kind: element.local_name(),
            name: first(&[element.attribute("name"), name, object, asset]),
            code: first(&[element.attribute("code"), inner("designator", "entry")]),
            id: element.attribute("id"),
        }
    }

    /// What it does not say itself comes from another element that stands for the same thing.
    pub fn or(self, other: Element<'a>) -> Self {
        if self.is_named() {
            self
        } else {
            Self { kind: self.kind, id: self.id, ..Self::of(other) }
        }
    }

    pub fn is_named(self) -> bool {
        self.name.or(self.code).is_some()
    }

    /// For a note, or for a thing whose name need not be its own alone.
    pub fn short(self) -> &'a str {
        self.choices().next().or(self.id).unwrap_or(self.kind)
    }

    /// Its name as written, however long.
    pub fn whole(self) -> &'a str {
        self.name.or(self.code).or(self.id).unwrap_or(self.kind)
    }

    fn choices(self) -> impl Iterator<Item = &'a str> {
        [self.name, self.code].into_iter().flatten().filter_map(shortened)
    }
}

/// A name if it is short, else the one word of it with a digit.
fn shortened(name: &str) -> Option<&str> {
    if name.chars().count() <= LONGEST_NAME {
        return Some(name);
    }
    let mut numbered = name.split([' ', ',']).filter(|w| w.contains(|c: char| c.is_ascii_digit()));
    match (numbered.next(), numbered.next()) {
        (only, None) => only,
        (_, Some(_)) => None,
    }
}

/// How many things of each kind answer to each name.
pub(super) struct Naming<'a>(FxHashMap<(&'a str, &'a str), usize>);

impl<'a> Naming<'a> {
    /// `labels` are those of all the things that will be named.
    pub fn among(labels: impl IntoIterator<Item = Label<'a>>, names: &mut Names) -> Self {
        let (labels, mut naming) = (Vec::from_iter(labels), Self(FxHashMap::default()));
        for label in &labels {
            let mut choices: Vec<_> = label.choices().collect();
            choices.dedup();
            choices.iter().for_each(|name| *naming.0.entry((label.kind, name)).or_default() += 1);
        }
        labels.iter().for_each(|&label| names.reserve(naming.choose(label)));
        naming
    }

    /// The name or the code, whichever no other thing of its kind has.
    pub fn unique(&self, label: Label<'a>) -> Option<&'a str> {
        label.choices().find(|&name| self.0.get(&(label.kind, name)).is_none_or(|&n| n == 1))
    }

    /// A name that repeats is still the engineer's, and will be numbered. A code that repeats is
    /// a type's.
    pub fn choose(&self, label: Label<'a>) -> &'a str {
        let repeated = || label.name.and_then(shortened);
        self.unique(label).or_else(repeated).or(label.id).unwrap_or(label.short())
    }

    /// Takes the thing's name, and notes how it differs from the file's.
    pub fn keep(&self, label: Label<'a>, names: &mut Names, notes: &mut Notes) -> String {
        let chosen = self.choose(label);
        let name = names.keep(chosen, label.id, notes);
        if let Some(written) = label.name.filter(|&written| written != chosen) {
            let why = "A name that is long or repeats gives way to its word with a digit, the \
                       code or the id";
            notes.add(NoteKind::Renamed, why, format!("{name} (\"{written}\")"));
        }
        name
    }
}
