//! One process's share of a proof by several.

use std::time::Duration;

use super::fingerprint::fingerprint;
use crate::analysis::temporal;
use crate::explore::{
    self, Checkpoints, Cluster, Exploration, JoinFailure, Member, Settings, Work,
};
use crate::kernel::model::{Model, Stop, Verdict};
use crate::kernel::source::{Error, Result};
use crate::logic::load::Loaded;

pub fn member(
    loaded: &Loaded,
    settings: &Settings,
    hosts: Vec<String>,
    rank: usize,
    wait: Duration,
) -> Member {
    // Packed states travel as they lie in memory, so the byte order must match too.
    let setting = format!(
        "{} {:?} {} {}",
        crate::verifier::BUILD,
        1u16.to_ne_bytes(),
        hosts.len(),
        settings.keep_going
    );
    let fingerprint = fingerprint(&loaded.files, loaded.model.system(), &setting);
    Member { hosts, rank, fingerprint, wait }
}

/// The proof, and the bytes that this process sent. On other ranks than 0 it holds only a stop.
pub struct Shared {
    pub proof: Exploration,
    pub bytes_sent: u64,
    pub verdict: std::result::Result<Verdict, Stop>,
}

/// Only rank 0 resumes and saves.
pub fn share(
    member: &Member,
    model: &Model,
    settings: &Settings,
    resumed: Option<Work>,
    checkpoints: &mut dyn Checkpoints,
) -> Result<Shared> {
    let mut cluster = match Cluster::join(member, settings) {
        Ok(cluster) => cluster,
        Err(JoinFailure::Refused(cause)) => return Err(Error::new(cause)),
        Err(JoinFailure::Stopped(stop)) => {
            let proof = explore::never_begun(model, stop.clone());
            return Ok(Shared { proof, bytes_sent: 0, verdict: Err(stop) });
        }
    };
    let mut proof =
        cluster.explore(model, settings, resumed.map(|work| work.snapshot), checkpoints);
    temporal::judge(model, &mut proof, settings);
    let bytes_sent = cluster.bytes_sent();
    let verdict = cluster.part(proof.outcome.verdict());
    Ok(Shared { proof, bytes_sent, verdict })
}
