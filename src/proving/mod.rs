//! Proving what was loaded: alone, with checkpoints, in a cluster or by pairs, and its certificate.

pub mod certificate;
mod checkpoint;
pub mod checkpoint_file;
mod cluster;
mod fingerprint;
pub mod pairs;
mod proof;

pub use checkpoint::Saving;
pub use cluster::{Shared, member, share};
pub use proof::{Evidence, Proof};

use self::checkpoint::CheckpointFolder;
use crate::analysis;
use crate::explore::{Member, Settings};
use crate::load::Loaded;
use crate::source::{Error, Result};

/// How a proof is found.
pub enum Way {
    /// By exploring, in this process.
    Alone,
    /// The same, with checkpoints.
    Saving(Saving),
    /// By exploring, as rank 0 of a cluster.
    InCluster(Member),
    ByInduction,
}

/// Is told what cannot wait for the end of a proof.
pub struct Listener<'a> {
    pub note: &'a dyn Fn(&str),
    /// Something could not be written, and the proof goes on.
    pub unwritten: &'a dyn Fn(&Error),
}

pub fn prove(
    loaded: &Loaded,
    way: &Way,
    settings: &Settings,
    listener: &Listener<'_>,
) -> Result<Proof> {
    match way {
        Way::Alone => Ok(analysis::prove(&loaded.model, settings).into()),
        Way::ByInduction => by_induction(loaded, settings),
        Way::InCluster(member) => {
            let Shared { proof, bytes_sent, .. } = share(member, &loaded.model, settings)?;
            Ok(Proof { bytes_sent: Some(bytes_sent), ..proof.into() })
        }
        Way::Saving(saving) => {
            let (mut folder, saved) =
                CheckpointFolder::open(saving, loaded, listener.note, listener.unwritten)?;
            let (snapshot, earlier) = saved.map(|saved| (saved.snapshot, saved.earlier)).unzip();
            let earlier = earlier.flatten().inspect(|_| (listener.note)(proof::NEW_PROOF_DUE));
            let model = earlier.as_ref().map_or(&loaded.model, |earlier| &earlier.model);
            let found = analysis::prove_from(model, settings, snapshot, &mut folder);
            Ok(Proof { earlier, unsaved: folder.failure, ..found.into() })
        }
    }
}

pub fn by_induction(loaded: &Loaded, settings: &Settings) -> Result<Proof> {
    let refusal =
        || Error::new("induction is for functional nets, and this is a place/transition net");
    let system = loaded.model.system().ok_or_else(refusal)?;
    let (outcome, proof) = crate::induction::prove(system, loaded.station.as_ref(), settings);
    let evidence = Evidence::Lemmas(proof);
    Ok(Proof {
        outcome,
        evidence,
        scans: Vec::new(),
        earlier: None,
        bytes_sent: None,
        unsaved: None,
    })
}
