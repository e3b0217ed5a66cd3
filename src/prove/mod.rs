//! Proving what was loaded: alone, with checkpoints, in a cluster or by pairs, and its certificate.

pub mod api;
pub mod certificate;
mod checkpoint;
pub mod checkpoint_file;
mod cluster;
mod fingerprint;
mod first_edition;
pub mod pairs;
mod proof;

pub use checkpoint::Saving;
pub use cluster::{Shared, member, share};
pub use proof::{Evidence, Proof};

use self::checkpoint::CheckpointFolder;
use crate::analysis;
use crate::explore::{Checkpoints, Member, NoCheckpoints, Settings};
use crate::kernel::source::{Error, Result};
use crate::logic::load::Loaded;

/// How a proof is found.
pub enum Way {
    /// In this process alone, or as rank 0 of a cluster.
    Exploring {
        saving: Option<Saving>,
        cluster: Option<Member>,
    },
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
    let Way::Exploring { saving, cluster } = way else { return by_induction(loaded, settings) };
    let open = |saving| {
        CheckpointFolder::open(saving, loaded, settings, listener.note, listener.unwritten)
    };
    let (mut folder, saved) = saving.as_ref().map(open).transpose()?.unzip();
    let (work, earlier) = saved.flatten().map(|saved| (saved.work, saved.earlier)).unzip();
    let earlier = earlier.flatten();
    let checkpoints: &mut dyn Checkpoints = match &mut folder {
        Some(folder) => folder,
        None => &mut NoCheckpoints,
    };
    let proof: Proof = match (cluster, &earlier) {
        (Some(_), Some(_)) => {
            return Err(Error::new(
                "the checkpoint holds an earlier release's nets, which the other processes do not \
                 have; resume it without --cluster, or name another folder",
            ));
        }
        (Some(member), None) => {
            let Shared { proof, bytes_sent, .. } =
                share(member, &loaded.model, settings, work, checkpoints)?;
            Proof { bytes_sent: Some(bytes_sent), ..proof.into() }
        }
        (None, _) => {
            earlier.iter().for_each(|_| (listener.note)(proof::NEW_PROOF_DUE));
            let model = earlier.as_ref().map_or(&loaded.model, |earlier| &earlier.model);
            analysis::prove_from(model, settings, work, checkpoints).into()
        }
    };
    Ok(Proof { earlier, unsaved: folder.and_then(|folder| folder.failure), ..proof })
}

pub fn by_induction(loaded: &Loaded, settings: &Settings) -> Result<Proof> {
    let refusal =
        || Error::new("induction is for functional nets, and this is a place/transition net");
    let system = loaded.model.system().ok_or_else(refusal)?;
    let (outcome, found) = crate::induction::prove(system, settings);
    let evidence = Evidence::Lemmas(Box::new(found));
    Ok(Proof {
        outcome,
        evidence,
        scans: Vec::new(),
        earlier: None,
        bytes_sent: None,
        unsaved: None,
    })
}
