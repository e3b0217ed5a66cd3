//! A finished proof of one model, and its result as text and as JSON.

use serde_json::Value;

use super::checkpoint_file::EarlierNets;
use crate::analysis::overruns::never_overrun;
use crate::explore::{Exploration, ScanCost};
use crate::induction::Found;
use crate::kernel::model::{Model, Outcome, StateTree, Unused};
use crate::kernel::source::Error;
use crate::logic::load::Loaded;
use crate::report::{induction, json, text};

pub const NEW_PROOF_DUE: &str = "The checkpoint holds the earlier trains and nets of the release \
    that began it, and the result is about those, under their postulates. This release makes \
    others from the same inputs, so a new proof is due.";

/// What the kernel needs in order to check an outcome. Each kind has its `Method` in a certificate.
pub enum Evidence {
    Tree(StateTree),
    Lemmas(Box<Found>),
}

pub struct Proof {
    pub outcome: Outcome,
    pub evidence: Evidence,
    pub scans: Vec<ScanCost>,
    /// The nets that were proved, where a checkpoint gave others than were loaded.
    pub earlier: Option<EarlierNets>,
    /// What this process sent to the others of its cluster.
    pub bytes_sent: Option<u64>,
    /// Why the last checkpoint was not written.
    pub unsaved: Option<Error>,
}

impl From<Exploration> for Proof {
    fn from(Exploration { outcome, tree, scans }: Exploration) -> Self {
        let evidence = Evidence::Tree(tree);
        Self { outcome, evidence, scans, earlier: None, bytes_sent: None, unsaved: None }
    }
}

impl Proof {
    /// The nets that the outcome is about.
    pub fn model<'a>(&'a self, loaded: &'a Loaded) -> &'a Model {
        self.earlier.as_ref().map_or(&loaded.model, |earlier| &earlier.model)
    }

    /// What only the finished exploration can add to the postulates.
    fn untested(&self, loaded: &Loaded) -> Option<String> {
        let Some(Unused::Functional { transitions, .. }) = &self.outcome.unused else {
            return None;
        };
        let signals = never_overrun(self.model(loaded).system()?, transitions).join(", ");
        (!signals.is_empty()).then(|| {
            format!("No overrun was tested at {signals}: in no run could a train overrun there.")
        })
    }

    pub fn json(&self, loaded: &Loaded) -> Value {
        let mut object = match &self.evidence {
            Evidence::Tree(_) => json::proof(self.model(loaded), &self.outcome, &self.scans),
            Evidence::Lemmas(proof) => induction::json(self.model(loaded), &self.outcome, proof),
        };
        if loaded.station.is_some() {
            object["reading"] = loaded.reading().into();
        }
        if let Some(postulates) = object["postulates"].as_array_mut() {
            postulates.extend(self.untested(loaded).map(Value::from));
        }
        if self.earlier.is_some() {
            object["new_proof_due"] = true.into();
        }
        if let Some(bytes) = self.bytes_sent {
            object["bytes_sent"] = bytes.into();
        }
        object
    }

    pub fn text(&self, loaded: &Loaded) -> String {
        let (model, mut lines) = (self.model(loaded), Vec::new());
        lines.extend(self.untested(loaded).map(|words| format!("  {words}")));
        text::section(&mut lines, "What was read", loaded.reading(), usize::MAX);
        let result = match (&loaded.station, &self.outcome.unused) {
            _ if let Evidence::Lemmas(proof) = &self.evidence => {
                induction::text(model, &self.outcome, proof)
            }
            // A station leaves many cases of the generic nets unused, and a list would bury the result.
            (Some(_), Some(Unused::Functional { transitions, .. })) => {
                let count = text::counted(transitions.len() as u64, "transition");
                lines.push(format!(
                    "\n{count} of the station's nets never fired; --json and the certificate list them."
                ));
                text::proof(model, &Outcome { unused: None, ..self.outcome.clone() }, &self.scans)
            }
            _ => text::proof(model, &self.outcome, &self.scans),
        };
        lines.extend(self.earlier.as_ref().map(|_| format!("\n{NEW_PROOF_DUE}")));
        lines.iter().fold(result, |text, line| text + line + "\n")
    }
}
