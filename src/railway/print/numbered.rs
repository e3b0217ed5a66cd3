//! Trains with numbers, each a graph of its own.

use std::sync::Arc;

use super::Printer;
use super::text::{instance, list, rows};
use crate::kernel::model::in_quotes;
use crate::railway::fact::Fact;
use crate::railway::legend::{Deed, DeedKind, Part};

impl Printer<'_> {
    pub(super) fn numbered_trains(&mut self) {
        let (railway, scope) = (self.railway, self.scope);
        let (mut entries, mut moves, mut deeds) = (Vec::new(), Vec::new(), Vec::new());
        for (id, entry) in railway.entries.entries() {
            let section = entry.end.section;
            let words = format!("arrives on {}", self.layout.sections[section].name);
            for way in &entry.ways {
                let free = self
                    .value(&Fact::all([entry.is_free(scope, &railway.places), way.lies.clone()]));
                let tracks = self.occupying(section, Vec::new()).tracks;
                entries.push(list([self.names.place(way.place), free, tracks, in_quotes(&words)]));
                deeds.push(Deed { kind: DeedKind::Appears(id), words: words.clone() });
            }
        }
        for (number, each) in railway.moves.iter().enumerate() {
            let to = each.to.map_or_else(|| "away".to_owned(), |place| self.names.place(place));
            let (from, words) = (self.names.place(each.from), self.words(each));
            for step in self.steps(each) {
                moves.push(step.row([&from, &to], &words));
                deeds.push(Deed { kind: DeedKind::Moves(number), words: words.clone() });
            }
        }
        let deeds: Arc<[Deed]> = deeds.into();
        for number in scope.numbers() {
            self.declare(Part::Train(number));
            self.notes.deeds.insert(Part::Train(number), Arc::clone(&deeds));
        }
        self.text.line(instance!(
            trains,
            Count = scope.options.trains,
            Trains =
                list(scope.numbers().map(|number| list([number.to_string(), list(1..number)]))),
            Places = rows(railway.places.all.ids().map(|place| self.names.place(place))),
            Entries = rows(entries),
            Moves = rows(moves),
        ));
    }
}
