//! `certificate.json`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{INDUCTION_FILE, INPUTS_FOLDER, Results, STATES_FILE};
use crate::kernel::model::Condition;

pub const FORMAT: &str = "railproof certificate";

/// The version that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 2;

/// Counts the changes to the nets, properties and `reading` that the same inputs give. Raise it with any
/// such change, so that `verify` no longer expects those of earlier certificates to match.
pub const EDITION: u32 = 3;

/// What `verify` works out again. The documentation says what each word covers.
const RECHECKED: [&str; 13] = [
    "hashes",
    "generated nets",
    "tree",
    "closure",
    "counts",
    "safety",
    "functional",
    "superfluous",
    "rule",
    "reachable",
    "temporal",
    "never fired",
    "traces",
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: String,
    pub format_version: u32,
    pub tool_version: String,
    /// The [`EDITION`] of the release that wrote it. The first releases did not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tool_edition: Option<u32>,
    /// That of the nets.
    pub edition: u32,
    /// The nets are those of a checkpoint that an earlier edition began.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub resumed_earlier_nets: bool,
    #[serde(default, skip_serializing_if = "Method::is_exploration")]
    pub method: Method,
    #[serde(flatten)]
    pub results: Results,
    pub postulates: Vec<String>,
    /// What the proof leaves out, in words.
    pub omissions: Vec<String>,
    pub scope: Scope,
    /// What was read from which file, and what was passed over, in words.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reading: Vec<String>,
    pub rechecked: Vec<String>,
    /// After a complete exploration: the largest sets of [`NamedConditions`] that hold in one state.
    #[serde(rename = "routes_set_together", default, skip_serializing_if = "Option::is_none")]
    pub held_together: Option<Vec<Vec<String>>>,
    /// Empty unless the proof is by pairs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<PartEntry>,
    /// The SHA-256 of every other file, by its path in the folder.
    pub files: BTreeMap<String, String>,
}

/// The kind of proof, which decides the files that hold it and the check that it gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// A tree of every reachable state.
    #[default]
    Exploration,
    /// Lemmas that every step keeps.
    Induction,
}

impl Method {
    fn is_exploration(&self) -> bool {
        *self == Self::Exploration
    }

    /// The files that hold a proof of this kind.
    pub fn files(self) -> &'static [&'static str] {
        match self {
            Self::Exploration => &[STATES_FILE],
            Self::Induction => &[INDUCTION_FILE],
        }
    }
}

/// What was proved. Paths lead from the certificate's folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scope {
    pub model: String,
    pub properties: Option<String>,
    /// The options with which the nets were generated, if they were.
    #[serde(rename = "station")]
    pub options: Option<Map<String, Value>>,
    pub by_pairs: bool,
}

/// One part of a proof by pairs. It lists only the properties without the usual result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PartEntry {
    pub name: String,
    #[serde(flatten)]
    pub results: Results,
    /// The packed lengths of its net file and its property file.
    pub packed: [usize; 2],
}

/// Conditions on a state, each under the name at its position.
pub struct NamedConditions {
    pub names: Vec<String>,
    pub conditions: Vec<Condition>,
}

impl NamedConditions {
    /// Of some sets of these, those that no other holds, by name: the largest first.
    pub fn largest_sets(&self, mut sets: Vec<Vec<usize>>) -> Vec<Vec<String>> {
        sets.sort_by(|one, other| other.len().cmp(&one.len()).then(one.cmp(other)));
        let mut largest: Vec<Vec<usize>> = Vec::new();
        for set in sets {
            if !largest.iter().any(|larger| set.iter().all(|own| larger.contains(own))) {
                largest.push(set);
            }
        }
        largest.iter().map(|set| set.iter().map(|&own| self.names[own].clone()).collect()).collect()
    }
}

impl Manifest {
    pub fn new(
        scope: Scope,
        results: Results,
        postulates: Vec<String>,
        omissions: Vec<String>,
    ) -> Self {
        Self {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            tool_version: String::new(),
            tool_edition: Some(EDITION),
            resumed_earlier_nets: false,
            edition: EDITION,
            method: Method::Exploration,
            results,
            postulates,
            omissions,
            scope,
            reading: Vec::new(),
            rechecked: RECHECKED.map(str::to_owned).to_vec(),
            held_together: None,
            parts: Vec::new(),
            files: BTreeMap::new(),
        }
    }

    /// The same claims, about a proof that has lemmas in place of states.
    pub fn by_induction(mut self) -> Self {
        let of_states = ["tree", "closure", "counts", "temporal", "never fired"];
        self.rechecked.retain(|word| !of_states.contains(&word.as_str()));
        self.rechecked.push("lemmas".to_owned());
        Self { method: Method::Induction, ..self }
    }

    /// The results of each proof: of every part, or of the whole.
    pub fn proofs(&self) -> Vec<&Results> {
        if self.scope.by_pairs {
            self.parts.iter().map(|part| &part.results).collect()
        } else {
            vec![&self.results]
        }
    }

    /// The copied inputs, each with its hash.
    pub fn inputs(&self) -> impl Iterator<Item = (&String, &String)> {
        self.files.iter().filter(|(name, _)| name.split('/').next() == Some(INPUTS_FOLDER))
    }
}
