//! The parts of the reports that state facts: verdict, scope, inputs, postulates, results.

use serde_json::Value;

use super::Report;
use crate::kernel::certificate::{
    HTML_FILE, INPUTS_FOLDER, Method, PDF_FILE, PropertyEntry, Results, TRACES_FOLDER,
};
use crate::kernel::model::{Judgement, PropertyKind, Stop, Verdict};
use crate::report::document::{Block, Cell, Emphasis, Table};
use crate::report::drawing::Ink;
use crate::report::induction;
use crate::report::text::{counted, grouped, headline, kept_going, stop_reason};
use crate::verifier::folder::GIT_FILE;
use crate::verifier::reports::NEW_PROOF_DUE;

/// Longer lists are cut short in the reports. `certificate.json` holds them whole.
const LISTED: usize = 400;
const LIMITS_IN_THE_BANNER: usize = 6;

/// A station's options, in words.
const OPTIONS: [(&str, &str); 7] = [
    ("trains", "Trains at one time"),
    ("overrun", "Trains may overrun signals"),
    ("overrun_sections", "Sections of an overrun"),
    ("track_failure", "A track circuit may fail"),
    ("detection_loss", "A point may lose detection"),
    ("ignore_signals", "Trains ignore signals"),
    ("routes", "Routes"),
];

pub fn heading(text: &str) -> Block {
    Block::Heading(text.to_owned())
}

pub fn paragraph(text: impl Into<String>) -> Block {
    Block::Paragraph(text.into())
}

/// Says how many items of a list were left out, if any were.
pub fn remainder(count: usize, shown: usize) -> Option<Block> {
    let more = count.checked_sub(shown).filter(|&more| more > 0)?;
    Some(paragraph(format!("And {} more: certificate.json lists them all.", grouped(more as u64))))
}

fn result_cell(entry: &PropertyEntry) -> Cell {
    let emphasis = if entry.result == Judgement::Fails { Emphasis::Alarm } else { Emphasis::Plain };
    Cell::new(entry.result.to_string(), emphasis)
}

fn counts(results: &Results) -> String {
    let counts = &results.counts;
    let each = [
        (counts.states, "state"),
        (counts.transitions, "transition"),
        (counts.deadlocks, "deadlock"),
    ];
    format!(
        "{}, depth {}",
        each.map(|(number, noun)| counted(number, noun)).join(", "),
        grouped(counts.depth)
    )
}

impl Report<'_> {
    pub(super) fn verdict(&self) -> Block {
        let (manifest, results) = (self.manifest, &self.manifest.results);
        let induction = self.exhibits[0].induction;
        let headline = if induction.is_some() { induction::headline } else { headline };
        let summary = headline(&self.exhibits[0].model, &results.outcome(&manifest.omissions));
        let hazards =
            results.failures().into_iter().filter(|entry| entry.kind == PropertyKind::Safety);
        let mut lines: Vec<String> = hazards
            .filter_map(|entry| Some(format!("Hazard: {}.", entry.says.as_ref()?)))
            .collect();
        lines.truncate(LIMITS_IN_THE_BANNER);
        let parts = if manifest.scope.by_pairs {
            format!(", over {}", counted(manifest.parts.len() as u64, "part"))
        } else {
            String::new()
        };
        lines.push(format!(
            "{}{parts}.",
            induction.map_or_else(|| counts(results), induction::size)
        ));
        match results.verdict {
Verdict::Unsafe if results.stop != Stop::Unsafe => {
lines.push(kept_going(&self.exhibits[0].model, &results.outcome(&manifest.omissions)))
}
            Verdict::Unsafe => {
                lines.push("A proof stops at the first hazard, so there may be others; --keep-going finds them.".to_owned())
            }
            Verdict::Inconclusive if induction.is_some() => {
                lines.push("This is no proof: a property that is left open may fail.".to_owned())
            }
            Verdict::Inconclusive => lines
                .push("This is no proof: the states not explored may hold a hazard.".to_owned()),
            Verdict::Safe | Verdict::Findings => {}
        }
        if results.failures().iter().any(|entry| entry.kind == PropertyKind::Functional) {
            lines.push(
                "Nothing was explored beyond a step that breaks a functional property.".to_owned(),
            );
        }
        lines.extend(
            manifest
                .omissions
                .iter()
                .take(LIMITS_IN_THE_BANNER)
                .map(|text| format!("Not covered: {text}")),
        );
        lines.extend(
            (manifest.omissions.len() > LIMITS_IN_THE_BANNER)
                .then(|| "More is not covered: see Scope.".to_owned()),
        );
        if self.is_superseded {
            lines.insert(0, format!("This release makes other nets from the inputs. The verdict, {}, is confirmed only for an \
earlier release's nets and trains under generated/, and says nothing of the files under inputs/.", results.verdict));
            let headline = format!("{NEW_PROOF_DUE}: the inputs are not vouched for");
            return Block::Banner { headline, lines, ink: Ink::Amber };
        }
        lines.push(
            "The result concerns only the inputs, properties and postulates that are listed here."
                .to_owned(),
        );
        let ink = match results.verdict {
            Verdict::Safe => Ink::Green,
            Verdict::Unsafe => Ink::Red,
            Verdict::Inconclusive | Verdict::Findings => Ink::Amber,
        };
        let summary = if summary.len() > 200 {
            counted(results.failures().len() as u64, "failure")
        } else {
            summary
        };
        Block::Banner {
            headline: format!("{}: {summary}", results.verdict.to_string().to_uppercase()),
            lines,
            ink,
        }
    }

    pub(super) fn scope(&self) -> Vec<Block> {
        let (manifest, scope) = (self.manifest, &self.manifest.scope);
        let mut facts = vec![("Model".to_owned(), scope.model.clone())];
        facts.extend(scope.properties.clone().map(|file| ("Property file".to_owned(), file)));
        for (option, value) in scope.options.iter().flatten() {
            let words =
                OPTIONS.iter().find(|known| known.0 == option).map_or(&**option, |known| known.1);
            facts.push((words.to_owned(), option_text(value)));
        }
        let method = match manifest.method {
            Method::Exploration if scope.by_pairs => {
                "Each route alone, and each pair of routes that can touch, explored as a part of its own."
            }
            Method::Exploration => {
                "Every reachable state is stored whole and every step is judged, until the run ends."
            }
            Method::Induction => {
                "Lemmas hold at the start, every step keeps them, and under them no step breaks a property."
            }
        };
        facts.push((
            "Method".to_owned(),
            format!("{method} A running timer may expire at any step."),
        ));
        let stop_reason =
            if manifest.method == Method::Induction { induction::stop_reason } else { stop_reason };
        facts.push((
            "Ended because".to_owned(),
            stop_reason(&self.exhibits[0].model, &manifest.results.stop),
        ));
        let rows = facts
            .into_iter()
            .map(|(name, fact)| vec![Cell::new(name, Emphasis::Strong), fact.into()]);
        let mut blocks = vec![heading("Scope"), Block::Table(Table::new(&[], rows))];
        if !manifest.omissions.is_empty() {
            blocks.push(Block::Subheading("Not covered by this proof".to_owned()));
            blocks.push(Block::List(manifest.omissions.clone()));
        }
        if !manifest.reading.is_empty() && !self.is_superseded {
            blocks.push(Block::Subheading("What was read".to_owned()));
            blocks.push(Block::List(manifest.reading.clone()));
        }
        blocks
    }

    pub(super) fn inputs(&self) -> Vec<Block> {
        let is_evidence = |name: &str| {
            ![HTML_FILE, PDF_FILE, GIT_FILE].contains(&name) && !name.starts_with(TRACES_FOLDER)
        };
        let mut files: Vec<_> =
            self.manifest.files.iter().filter(|(name, _)| is_evidence(name)).collect();
        if self.is_superseded {
            files.retain(|(name, _)| !name.starts_with(INPUTS_FOLDER));
        }
        files.sort_by_key(|(name, _)| !name.starts_with(INPUTS_FOLDER));
        let rows = files
            .into_iter()
            .map(|(name, hash)| vec![name.into(), Cell::new(hash, Emphasis::Code)]);
        vec![
            heading(if self.is_superseded { "Evidence and hashes" } else { "Inputs and hashes" }),
            Block::Table(Table::new(&["File", "SHA-256"], rows)),
            paragraph(
                "Running railproof verify on this folder checks the hashes, checks every step of the \
                 proof again, and confirms each result, the counts and the traces. It \
                 prints the digest of the evidence, which must be the one at the foot of this page. \
                 With --against it compares the inputs with the files to be installed.",
            ),
        ]
    }

    pub(super) fn postulates(&self) -> Vec<Block> {
        let mut blocks = vec![heading("Postulates")];
        let stated = &self.manifest.postulates;
        let system = self.exhibits[0].model.system();
        let graphs = system.iter().flat_map(|system| &system.graphs);
        let environments: Vec<&str> = graphs
            .filter(|graph| graph.role == crate::kernel::model::Role::Environment)
            .map(|graph| graph.name.as_str())
            .collect();
        blocks.push(match (stated.is_empty(), environments.is_empty()) {
            (false, _) => Block::List(stated.clone()),
            (true, true) => {
                paragraph("None: every step that the nets allow may occur at any moment.")
            }
            (true, false) => paragraph(format!(
                "None is stated in words. The proof assumes that the world acts only as these \
                 environments allow: {}. Every input, message and timer that they do not drive \
                 may occur at any moment.",
                environments.join(", ")
            )),
        });
        blocks
    }

    pub(super) fn results(&self) -> Vec<Block> {
        let results = &self.manifest.results;
        let mut blocks = vec![heading("Results")];
        if results.properties.is_empty() {
            blocks.push(paragraph("A place/transition net has no property to judge."));
            return blocks;
        }
        use PropertyKind::{Functional, Reachable, Rule, Safety, Superfluous, Temporal};
        let kinds = [
            (Safety, "No step may break it: a failure is a hazard."),
            (Functional, "A failure leaves the expected working range."),
            (Superfluous, "A failure forbids something that safety allows."),
            (Rule, "A failure breaks a rule of working, and is no hazard by itself."),
            (Reachable, "Some step must satisfy it, or the proof may be empty."),
            (Temporal, "A claim about the paths from the initial state."),
        ];
        let tally = kinds.into_iter().filter_map(|(kind, meaning)| {
            let of_kind = results.properties.iter().filter(|entry| entry.kind == kind);
            let count = |result| {
                grouped(of_kind.clone().filter(|entry| entry.result == result).count() as u64)
                    .into()
            };
            let [holds, fails, unknown] =
                [Judgement::Holds, Judgement::Fails, Judgement::Unknown].map(count);
            of_kind
                .clone()
                .next()
                .map(|_| vec![kind.keyword().into(), holds, fails, unknown, meaning.into()])
        });
        blocks
            .push(Block::Table(Table::new(&["Kind", "Hold", "Fail", "Unknown", "Meaning"], tally)));
        blocks
    }

    pub(super) fn each_property(&self) -> Vec<Block> {
        let results = &self.manifest.results;
        if results.properties.is_empty() {
            return Vec::new();
        }
        let mut blocks = vec![heading("Appendix: each property")];
        let mut entries: Vec<&PropertyEntry> = results.properties.iter().collect();
        entries.sort_by_key(|entry| (entry.result != Judgement::Fails, entry.kind as u8));
        let rows = entries.iter().take(4 * LISTED).map(|&entry| {
            vec![
                (&entry.name).into(),
                entry.kind.keyword().into(),
                result_cell(entry),
                self.meaning(entry).into(),
            ]
        });
        blocks.push(Block::Table(Table::new(&["Property", "Kind", "Result", "Claim"], rows)));
        blocks.extend(remainder(entries.len(), 4 * LISTED));
        blocks
    }

    /// A property in words or, failing that, the start of its condition.
    fn meaning(&self, entry: &PropertyEntry) -> String {
        let system = self.exhibit_of(entry).and_then(|exhibit| exhibit.model.system());
        let property =
            system.and_then(|system| system.properties.iter().find(|own| own.name == entry.name));
        match (
            entry.says.as_ref().or(property.and_then(|property| property.says.as_ref())),
            entry.kind,
        ) {
            (Some(says), PropertyKind::Reachable) => format!("Possible: {says}"),
            (Some(says), _) => format!("Never: {says}"),
            (None, _) => system.zip(property).map_or(String::new(), |(system, property)| {
                let claim = system.claim_text(&property.claim);
                if claim.len() > 160 {
                    format!("{} …", &claim[..claim.floor_char_boundary(160)])
                } else {
                    claim
                }
            }),
        }
    }

    /// What never happened, which routes go together, and the parts.
    pub(super) fn appendices(&self) -> Vec<Block> {
        let (manifest, mut blocks) = (self.manifest, self.compatibility());
        let results = &manifest.results;
        for (title, list) in [
            ("Transitions that never fired", &results.never_fired),
            ("Places never reached", &results.never_reached),
        ] {
            let Some(list) = list else { continue };
            blocks.push(heading(title));
            if list.is_empty() {
                blocks.push(paragraph("None."));
            } else if self.station.is_some() {
                blocks.push(paragraph(format!(
                    "{} in all, listed in certificate.json. A station's nets provide for faults \
                     and accidents, so many are to be expected.",
                    grouped(list.len() as u64)
                )));
            } else {
                blocks.push(Block::List(list.iter().take(LISTED).cloned().collect()));
                blocks.extend(remainder(list.len(), LISTED));
            }
        }
        if manifest.scope.by_pairs {
            let mut parts: Vec<_> = manifest.parts.iter().collect();
            parts.sort_by_key(|part| {
                (part.results.verdict != Verdict::Unsafe, part.results.properties.is_empty())
            });
            let rows = parts.iter().take(LISTED).map(|part| {
                let failures: Vec<&str> =
                    part.results.failures().iter().map(|entry| entry.name.as_str()).collect();
                let result = match part.results.verdict {
                    _ if !failures.is_empty() => {
                        Cell::new(format!("fails: {}", failures.join(", ")), Emphasis::Alarm)
                    }
                    Verdict::Inconclusive => Cell::new("inconclusive", Emphasis::Strong),
                    _ => "every property holds".into(),
                };
                vec![(&part.name).into(), result, counts(&part.results).into()]
            });
            blocks.extend([
                heading("Parts"),
                Block::Table(Table::new(&["Routes", "Result", "Size"], rows)),
            ]);
            blocks.extend(remainder(parts.len(), LISTED));
        }
        blocks
    }

    pub(super) fn signatures(&self) -> Vec<Block> {
        let roles = ["Proof run by", "Certificate verified by", "Approved by"];
        vec![
            heading("Signatures"),
            paragraph(format!(
                "The verdict is {}. This document records a proof; the approval is that of those who sign it.",
                self.manifest.results.verdict
            )),
            Block::Signatures(roles.map(str::to_owned).to_vec()),
        ]
    }
}

fn option_text(value: &Value) -> String {
    match value {
        Value::Bool(true) => "yes".to_owned(),
        Value::Bool(false) | Value::Null => "no".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "all".to_owned(),
        Value::Array(items) => items.iter().map(option_text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}
