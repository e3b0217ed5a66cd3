//! What `verify` prints. Users' scripts read the JSON keys, so none is ever removed or renamed.

use serde_json::{Value, json};

use super::Verification;
use super::verify::Standing;
use crate::kernel::certificate::{Manifest, Method};
use crate::kernel::model::Verdict;
use crate::verifier::numbers::counted;

/// Each file that was held against the certificate, with the input that it is.
type Matches = [(String, String)];

impl Standing {
    fn word(self) -> &'static str {
        match self {
            Self::NotChecked => "not checked",
            Self::Confirmed => "confirmed",
            Self::Superseded => "superseded",
            Self::Rejected => "rejected",
        }
    }
}

impl Verification {
    /// The word that opens the answer, and the exit code.
    pub fn result(&self) -> (&'static str, u8) {
        let (word, like) = match () {
            () if !self.faults.is_empty() => ("rejected", Verdict::Unsafe),
            () if self.is_partial() => ("partly verified", Verdict::Findings),
            () => ("verified", Verdict::Safe),
        };
        (word, like.exit_code())
    }

    pub fn json(&self, matches: &Matches) -> Value {
        let object = |pairs: &[(String, String)]| pairs.iter().cloned().collect::<Value>();
        let signatures = self.signatures.iter();
        let signatures =
            signatures.map(|s| json!({"file": s.file, "key": s.key, "signer": s.signer}));
        let mut json = json!({
            "result": self.result().0,
            "faults": self.faults,
            "notes": self.notes,
            "kernel": self.kernel.word(),
            "translation": self.translation.word(),
            "reports": self.reports.word(),
            "signatures": signatures.collect::<Value>(),
        });
        if let Some(manifest) = &self.confirmed {
            let counts = &manifest.results.counts;
            for (key, value) in [
                ("verdict", json!(manifest.results.verdict)),
                ("method", json!(manifest.method)),
                ("states", json!(counts.states)),
                ("transitions", json!(counts.transitions)),
                ("deadlocks", json!(counts.deadlocks)),
                ("depth", json!(counts.depth)),
                ("postulates", json!(manifest.postulates)),
                ("omissions", json!(manifest.omissions)),
                ("new_proof_due", json!(self.is_partial())),
                ("evidence", json!(self.evidence)),
                ("vouched", object(&self.vouched)),
                ("matches", object(matches)),
            ] {
                json[key] = value;
            }
        }
        json
    }

    pub fn text(&self, matches: &Matches) -> String {
        let result = self.result().0;
        let mut lines = vec![match &self.confirmed {
            Some(manifest) if self.faults.is_empty() && self.is_partial() => format!(
                "{result}: a new proof is due. The inputs are not vouched for; \
                 only the stored nets are confirmed to give the verdict {}",
                manifest.results.verdict
            ),
            Some(manifest) if self.faults.is_empty() => format!(
                "{result}: the certificate is right, and its verdict is {}",
                manifest.results.verdict
            ),
            Some(_) => format!("{result}: the proof is right, but not these files or signatures"),
            None => format!("{result}: the certificate is wrong"),
        }];
        lines.extend(self.faults.iter().map(|fault| format!("  {fault}")));
        lines.push(String::new());
        for (ring, standing, question) in [
            ("kernel", self.kernel, "the proof holds for the nets in the certificate"),
            ("translation", self.translation, "the inputs give those nets"),
            ("reports", self.reports, "they were drawn from this evidence"),
        ] {
            let says = match standing {
                Standing::Confirmed => format!(": {question}"),
                Standing::Superseded => {
                    ": this release makes other nets from the inputs".to_owned()
                }
                Standing::NotChecked | Standing::Rejected => String::new(),
            };
            lines.push(format!("{ring:<12} {}{says}", standing.word()));
        }
        lines.extend(self.signatures.iter().map(|signature| {
            let who = signature.signer.as_deref().unwrap_or("someone whom --signers can name");
            format!(
                "{:<12} by {who}, with the key {} ({})",
                "signed", signature.key, signature.file
            )
        }));
        if let Some(manifest) = &self.confirmed
            && self.faults.is_empty()
        {
            self.describe(manifest, matches, &mut lines);
        }
        lines.extend(self.notes.iter().map(|note| format!("\nNote: {note}")));
        lines.join("\n") + "\n"
    }

    fn describe(&self, manifest: &Manifest, matches: &Matches, lines: &mut Vec<String>) {
        let (results, counts) = (&manifest.results, &manifest.results.counts);
        let traces = results.properties.iter().filter(|entry| entry.trace.is_some()).count();
        let proof = match manifest.method {
            Method::Exploration => format!(
                "The plain interpreter confirmed {}, {}",
                counted(counts.states, "state"),
                counted(counts.transitions, "transition"),
            ),
            Method::Induction => "The checker confirmed the lemmas".to_owned(),
        };
        lines.push(format!(
            "\n{proof}, {} and {}.",
            counted(results.properties.len() as u64, "result"),
            counted(traces as u64, "trace"),
        ));
        lines.extend(
            results.failures().iter().take(10).map(|entry| format!("Fails: {}", entry.name)),
        );
        lines.extend(manifest.omissions.iter().map(|text| format!("Not covered: {text}")));
        if !manifest.postulates.is_empty() {
            lines.push("\nIt holds under these postulates:".to_owned());
            lines.extend(manifest.postulates.iter().map(|text| format!("  {text}")));
        }
        lines.push("\nIt speaks of these files (SHA-256):".to_owned());
        lines.extend(self.vouched.iter().map(|(name, hash)| format!("  {hash}  {name}")));
        lines.extend((!matches.is_empty()).then(|| "\nThe same, byte for byte:".to_owned()));
        lines.extend(matches.iter().map(|(file, input)| format!("  {file} is {input}")));
        lines.push(format!("\nEvidence {}", self.evidence));
    }
}
