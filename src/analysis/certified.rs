//! What the prover reads back out of a certificate. The checker needs none of it.

use std::collections::BTreeMap;

use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::certificate::{
    Certificate, Manifest, Method, PropertyEntry, Results, STATES_FILE, trees,
};
use crate::kernel::check::{Checking, States, temporal, walk};
use crate::kernel::flaw::Flaw;
use crate::kernel::model::{Claim, Model, Outcome, PropertyResult, StateTree};
use crate::kernel::source::{Error, Result};
use crate::verifier::folder::Change;
use crate::verifier::{Folder, Standing, Subject, Verification};

impl Certificate {
    /// The state tree of one proof.
    pub fn tree(&self, proof: usize) -> Result<StateTree> {
        if self.manifest.method == Method::Induction {
            return Err(Error::new("this proof is by induction, so it has no tree of states"));
        }
        let proofs = self.manifest.proofs();
        let encoded = trees::split(self.file(STATES_FILE)?, &proofs)?;
        Ok(trees::decode(encoded[proof], proofs[proof])?)
    }
}

impl Manifest {
    /// The number among [`Self::proofs`] of the proof that a result comes from.
    pub fn proof_of(&self, entry: &PropertyEntry) -> usize {
        self.parts.iter().position(|part| Some(&part.name) == entry.part.as_ref()).unwrap_or(0)
    }
}

impl Results {
    /// These results as an outcome, less what was never used.
    pub fn outcome(&self, omissions: &[String]) -> Outcome {
        let properties = self.properties.iter().map(|entry| PropertyResult {
            name: entry.name.clone(),
            kind: entry.kind,
            result: entry.result,
            trace: entry.evidence(),
        });
        Outcome {
            stop: self.stop.clone(),
            counts: self.counts,
            properties: properties.collect(),
            unused: None,
            omissions: omissions.to_vec(),
        }
    }
}

impl Folder {
    /// The listed files that are missing or were edited.
    pub fn damaged_files(&self) -> impl Iterator<Item = &String> {
        let damaged = |change: &Change| matches!(change, Change::Missing | Change::Edited);
        self.changes.iter().filter(move |(_, change)| damaged(change)).map(|(name, _)| name)
    }
}

impl Verification {
    /// Whether both rings accept it, whatever the reports and the signatures say.
    pub fn has_sound_evidence(&self) -> bool {
        self.kernel == Standing::Confirmed && self.translation != Standing::Rejected
    }
}

impl States {
    pub fn find(&self, state: &[u32]) -> Option<u32> {
        let mut packed = Vec::new();
        if self.packing.pack(state, &mut packed) { self.find_each(&packed)[0] } else { None }
    }
}

/// The model of one of a certificate's proofs. It comes from the inputs while they still give it,
/// since traces can then point to the user's own lines, and otherwise from the stored nets.
pub fn proved_model(certificate: &Folder, proof: usize) -> Result<Model> {
    let subject = Subject::in_scope(certificate.inputs(), &certificate.manifest.scope);
    let from_inputs = subject.and_then(|subject| {
        if subject.part_names().len() == certificate.manifest.parts.len() {
            subject.model_as_proved(certificate, proof)
        } else {
            Err(Error::new("the inputs give other parts"))
        }
    });
    from_inputs.or_else(|error| FlatNets::stored(certificate, proof)?.ok_or(error)?.read())
}

/// For each temporal property, by its index: which states of a complete exploration satisfy it.
pub fn temporal_values(
    model: &Model,
    states: &States,
    checking: &Checking<'_>,
) -> std::result::Result<BTreeMap<usize, Vec<bool>>, Flaw> {
    let formulas = model.properties().iter().enumerate().filter_map(|(index, property)| {
        match &property.claim {
            Claim::Temporal(formula) => Some((index, formula)),
            _ => None,
        }
    });
    let Some(system) = model.system() else {
        return Ok(BTreeMap::new());
    };
    if formulas.clone().next().is_none() {
        return Ok(BTreeMap::new());
    }
    let walk = walk::Walker { model, states, wants_arcs: true }.walk(states.len(), checking)?;
    let graph = temporal::Graph::new(system, states, walk.arcs);
    Ok(formulas.map(|(index, formula)| (index, graph.satisfying(formula))).collect())
}
