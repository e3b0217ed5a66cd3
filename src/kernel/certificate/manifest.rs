//! `certificate.json`.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{INPUTS_FOLDER, PropertyEntry, Results, TRACES_FOLDER};

pub const FORMAT: &str = "railproof certificate";

/// The version that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

/// Counts the changes to what the same inputs give: generated nets, trace files, reports. Raise it
/// with any such change, so that `verify` no longer expects those of earlier certificates to match.
pub const EDITION: u32 = 1;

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
    pub edition: u32,
    #[serde(flatten)]
    pub results: Results,
    pub postulates: Vec<String>,
    /// What the proof leaves out, in words.
    pub omissions: Vec<String>,
    pub scope: Scope,
    pub rechecked: Vec<String>,
    /// For a station that was explored to the end: the largest sets of routes set in one state.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub routes_set_together: Option<Vec<Vec<String>>>,
    /// Empty unless the proof is by pairs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<PartEntry>,
    /// The SHA-256 of every other file, by its path in the folder.
    pub files: BTreeMap<String, String>,
}

/// What was proved. Paths lead from the certificate's folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scope {
    pub model: String,
    pub properties: Option<String>,
    /// The options of a station's proof.
    pub station: Option<Map<String, Value>>,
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

/// Of some sets of routes, those that no other holds, by name: the largest first.
pub fn largest_sets(mut sets: Vec<Vec<usize>>, names: &[&str]) -> Vec<Vec<String>> {
    sets.sort_by(|one, other| other.len().cmp(&one.len()).then(one.cmp(other)));
    let mut largest: Vec<Vec<usize>> = Vec::new();
    for set in sets {
        if !largest.iter().any(|larger| set.iter().all(|route| larger.contains(route))) {
            largest.push(set);
        }
    }
    largest.iter().map(|set| set.iter().map(|&route| names[route].to_owned()).collect()).collect()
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
            tool_version: env!("CARGO_PKG_VERSION").to_owned(),
            edition: EDITION,
            results,
            postulates,
            omissions,
            scope,
            rechecked: RECHECKED.map(str::to_owned).to_vec(),
            routes_set_together: None,
            parts: Vec::new(),
            files: BTreeMap::new(),
        }
    }

    /// The results of each proof: of every part, or of the whole.
    pub fn proofs(&self) -> Vec<&Results> {
        if self.scope.by_pairs {
            self.parts.iter().map(|part| &part.results).collect()
        } else {
            vec![&self.results]
        }
    }

    /// The number among [`Self::proofs`] of the proof that a result comes from.
    pub fn proof_of(&self, entry: &PropertyEntry) -> usize {
        self.parts.iter().position(|part| Some(&part.name) == entry.part.as_ref()).unwrap_or(0)
    }

    /// The copied inputs, each with its hash.
    pub fn inputs(&self) -> impl Iterator<Item = (&String, &String)> {
        self.files.iter().filter(|(name, _)| name.split('/').next() == Some(INPUTS_FOLDER))
    }

    /// Each failure that has a trace, under a file name that every file system can hold.
    pub fn trace_files(&self) -> Vec<(String, &PropertyEntry)> {
        let mut taken = BTreeSet::new();
        let mut files = Vec::new();
        for entry in self.results.failures().into_iter().filter(|entry| entry.trace.is_some()) {
            let plain =
                |c: char| if c.is_ascii_alphanumeric() || "._-".contains(c) { c } else { '_' };
            let stem: String = entry.name.chars().take(80).map(plain).collect();
            let first_word = stem.split('.').next().unwrap_or_default().to_ascii_lowercase();
            let reserved = ["", "con", "prn", "aux", "nul", "com", "lpt"];
            let is_reserved = reserved.contains(&first_word.trim_end_matches(char::is_numeric));
            let stem = if is_reserved { format!("_{stem}") } else { stem };
            let mut name = stem.clone();
            for copy in 2.. {
                if taken.insert(name.to_ascii_lowercase()) {
                    break;
                }
                name = format!("{stem}-{copy}");
            }
            files.push((format!("{TRACES_FOLDER}/{name}.trace"), entry));
        }
        files
    }
}
