//! Names from another tool, made fit for a table cell and different from each other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::notes::{NoteKind, Notes};
use crate::railway::intent::tables::ControlRow;

#[derive(Debug, Default)]
pub(super) struct Names {
    /// Each name that is in use, with the id of its bearer if the source has ids.
    taken: FxHashMap<String, Option<String>>,
    /// The source's own names, which none of our making may take first.
    reserved: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
}

impl Names {
    pub fn reserve(&mut self, given: &str) {
        self.reserved.insert(one_word(given));
    }

    /// A name of our own making, as near to `wanted` as is free.
    pub fn invent(&mut self, wanted: &str) -> String {
        let base = one_word(wanted);
        let mut name = base.clone();
        while self.taken.contains_key(&name) || self.reserved.contains(&name) || is_a_trains(&name)
        {
            let suffix = self.last_suffix.entry(base.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{base}_{suffix}");
        }
        self.taken.insert(name.clone(), None);
        name
    }

    /// The source's own name if it can be kept. A change is noted, with the `id` of the thing.
    pub fn keep(&mut self, given: &str, id: Option<&str>, notes: &mut Notes) -> String {
        let mut name = one_word(given);
        if let Some(first) = self.taken.get(&name).cloned() {
            let base = std::mem::replace(&mut name, self.invent(given));
            let item = match (id, first) {
                (Some(id), Some(first)) if first != id => {
                    format!("{name} (id {id}; {base} has the id {first})")
                }
                (Some(id), _) => format!("{name} (id {id})"),
                (None, _) => name.clone(),
            };
            notes.add(NoteKind::Renamed, "A second thing of the same name is numbered", item);
        } else if is_a_trains(&name) {
            name = self.invent(&format!("{name}_"));
            notes.add(
                NoteKind::Renamed,
                "The name of one of the proof's trains ends in `_`",
                &name,
            );
        } else if name != given {
            let why = "A name in a table is one word, so `_` joins its parts";
            notes.add(NoteKind::Renamed, why, &name);
        }
        self.taken.insert(name.clone(), id.map(str::to_owned));
        name
    }
}

/// Makes the routes' names fit for a table, in their rows and in the lists of conflicts.
pub(super) fn fit_route_names(rows: &mut [ControlRow], notes: &mut Notes) {
    let mut names = Names::default();
    rows.iter().for_each(|row| names.reserve(&row.route.name));
    let keep =
        |row: &ControlRow| (row.route.name.clone(), names.keep(&row.route.name, None, notes));
    let kept: FxHashMap<String, String> = rows.iter().map(keep).collect();
    for row in rows {
        for item in row.conflicts.iter_mut().chain([&mut row.route]) {
            item.name.clone_from(&kept[&item.name]);
        }
    }
}

/// The generated nets call their trains `Train1`, `Train2` and so on.
fn is_a_trains(name: &str) -> bool {
    name.strip_prefix("Train").is_some_and(|number| number.parse::<u8>().is_ok())
}

fn one_word(text: &str) -> String {
    let breaks = |c: char| c.is_whitespace() || c.is_control() || ",;*\"".contains(c);
    let words: Vec<&str> = text.split(breaks).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "_".to_owned() } else { words.join("_") }
}
