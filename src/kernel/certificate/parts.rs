//! The parts of a proof by pairs, and their sum.

use indexmap::{IndexMap, IndexSet};

use super::{PartEntry, PropertyEntry, Results};
use crate::kernel::model::{Counts, Judgement, Model, Outcome, Stop, Verdict};

/// All that a certificate keeps of one part.
pub struct Part {
    pub name: String,
    /// With every property, but only the traces that the certificate keeps.
    pub results: Results,
    pub postulates: Vec<String>,
    #[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
    pub tree: Vec<u8>,
    pub packed_nets: [Vec<u8>; 2],
}

impl Part {
    /// Enough for a [`Summary`].
    pub fn without_evidence(name: String, model: &Model, outcome: &Outcome) -> Self {
        let mut results = Results::new(model, outcome);
        (results.never_fired, results.never_reached) = (None, None);
        let usual = results.usual_result();
        for entry in results.properties.iter_mut().filter(|entry| entry.result == usual) {
            (entry.trace, entry.loops_to) = (None, None);
        }
        let postulates = super::postulates(model);
        Self { name, results, postulates, tree: Vec::new(), packed_nets: Default::default() }
    }

    pub fn entry(&self) -> PartEntry {
        let mut results = self.results.clone();
        results.properties.retain(|entry| entry.result != self.results.usual_result());
        results.properties.shrink_to_fit();
        let packed = self.packed_nets.each_ref().map(Vec::len);
        PartEntry { name: self.name.clone(), results, packed }
    }
}

/// The parts taken together. It is never `safe`.
pub struct Summary {
    /// Counts are sums, but for the greatest depth. Each property has its worst result, with the
    /// shortest trace.
    pub results: Results,
    pub postulates: Vec<String>,
}

impl Summary {
    pub fn of(parts: &[Part]) -> Self {
        let mut counts = Counts::default();
        let mut worst: IndexMap<&str, (&PropertyEntry, &Part)> = IndexMap::new();
        for part in parts {
            let own = &part.results.counts;
            counts.states += own.states;
            counts.expanded += own.expanded;
            counts.transitions += own.transitions;
            counts.deadlocks += own.deadlocks;
            counts.depth = counts.depth.max(own.depth);
            for entry in &part.results.properties {
                let kept = worst.entry(&entry.name).or_insert((entry, part));
                if rank(entry) < rank(kept.0) {
                    *kept = (entry, part);
                }
            }
        }
        let properties = worst.into_values().map(|(entry, part)| match entry.result {
            Judgement::Fails => PropertyEntry { part: Some(part.name.clone()), ..entry.clone() },
            _ => PropertyEntry { trace: None, loops_to: None, ..entry.clone() },
        });
        let with = |verdict| parts.iter().map(|part| &part.results).find(|r| r.verdict == verdict);
        let worst_part = with(Verdict::Unsafe).or_else(|| with(Verdict::Inconclusive));
        let (verdict, mut stop) = worst_part
            .map_or((Verdict::Findings, Stop::Complete), |part| (part.verdict, part.stop.clone()));
        // An unsafe part that kept going may be complete where another is not.
        if verdict == Verdict::Unsafe && stop == Stop::Complete {
            let mut stops = parts.iter().map(|part| &part.results.stop);
            stop = stops.find(|&own| *own != Stop::Complete).cloned().unwrap_or(stop);
        }
        let (properties, never_fired, never_reached) = (properties.collect(), None, None);
        let postulates: IndexSet<&String> =
            parts.iter().flat_map(|part| &part.postulates).collect();
        Self {
            results: Results { verdict, counts, stop, properties, never_fired, never_reached },
            postulates: postulates.into_iter().cloned().collect(),
        }
    }
}

/// The least is the worst.
fn rank(entry: &PropertyEntry) -> (u8, usize) {
    match entry.result {
        Judgement::Fails => (0, entry.trace.as_ref().map_or(usize::MAX, Vec::len)),
        Judgement::Unknown => (1, 0),
        Judgement::Holds => (2, 0),
    }
}
