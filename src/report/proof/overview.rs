//! What a validator reads first: the hazards by kind, in words. And last: the lemmas.

use super::Report;
use super::sections::{heading, paragraph};
use crate::kernel::model::{Judgement, PropertyKind};
use crate::report::document::{Block, Cell, Emphasis, Table};
use crate::report::lemmas::lemma_words;
use crate::report::text::grouped;

const LEMMAS_LISTED: usize = 1500;

/// By the start of a property's name. The first that fits is taken.
const HAZARDS: [(&str, &str); 11] = [
    ("collision.head_on.", "Two trains meet head-on"),
    ("collision.rear_end.", "A train runs into the back of another"),
    ("collision.converging.", "Two trains converge on one track"),
    ("collision.crossing.", "Two trains meet where their tracks cross"),
    ("derailment.against.", "A train runs through a point that lies against it"),
    ("derailment.moving.", "A train runs onto a moving point"),
    ("moved_under_train.", "A point moves under a train"),
    ("off_route.", "A train is sent off its route"),
    ("crossing_open.", "A level crossing is open while a train may reach it"),
    ("stable", "The interlocking never comes to rest"),
    ("", "Another safety property fails"),
];

impl Report<'_> {
    pub(super) fn hazards(&self) -> Vec<Block> {
        if self.manifest.scope.options.is_none() {
            return Vec::new();
        }
        let mut results = HAZARDS.map(|_| Vec::new());
        for entry in
            self.manifest.results.properties.iter().filter(|e| e.kind == PropertyKind::Safety)
        {
            let kind = HAZARDS.iter().position(|(start, _)| entry.name.starts_with(start));
            kind.into_iter().for_each(|kind| results[kind].push(entry.result));
        }
        let rows = HAZARDS.iter().zip(results).filter(|row| !row.1.is_empty()).map(
            |((_, words), results)| {
                let finding = match () {
                    () if results.contains(&Judgement::Fails) => {
                        Cell::new("can happen", Emphasis::Alarm)
                    }
                    () if results.contains(&Judgement::Unknown) => {
                        Cell::new("not decided", Emphasis::Strong)
                    }
                    () => "cannot happen".into(),
                };
                vec![(*words).into(), grouped(results.len() as u64).into(), finding]
            },
        );
        vec![
            heading("Hazards"),
            Block::Table(Table::new(&["Hazard", "Cases", "Under the postulates"], rows)),
        ]
    }

    pub(super) fn lemmas(&self) -> Vec<Block> {
        let exhibit = &self.exhibits[0];
        let Some((proof, system)) = exhibit.induction.zip(exhibit.model.system()) else {
            return Vec::new();
        };
        let all = proof.claims.lemmas.len();
        if all == 0 {
            return Vec::new();
        }
        let words =
            (0..all.min(LEMMAS_LISTED)).map(|lemma| lemma_words(system, &proof.claims, lemma));
        let mut blocks = vec![
            heading("Appendix: lemmas"),
            paragraph("Each holds at the start and is kept by every step. None is assumed."),
            Block::List(words.collect()),
        ];
        let more = all.checked_sub(LEMMAS_LISTED).filter(|&more| more > 0);
        blocks.extend(more.map(|more| {
            paragraph(format!(
                "And {} more, which the proof's own file holds.",
                grouped(more as u64)
            ))
        }));
        blocks
    }
}
