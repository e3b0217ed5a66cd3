//! One horizontal scan shared among processes. Each stores and expands the states whose hash it
//! owns; rank 0 also numbers them, and so builds the very tree that one process would.

mod join;
mod link;
mod mesh;
mod scan;

pub use join::{JoinFailure, Member};

use std::time::Instant;

use super::budget::Budget;
use super::{Checkpoints, Exploration, Scan, ScanCost, Settings, Snapshot, scan_with, scans};
use crate::kernel::model::{Model, Stop, Verdict};
use mesh::Mesh;

/// Processes that have found each other and hold the same inputs.
pub struct Cluster(Mesh);

impl Cluster {
    pub fn join(member: &Member, settings: &Settings) -> Result<Self, JoinFailure> {
        let sockets = join::connect(member, &settings.limits)?;
        let failed =
            |cause| JoinFailure::Stopped(Stop::Fault(format!("cannot start the cluster: {cause}")));
        Mesh::new(sockets, member).map(Self).map_err(failed)
    }

    /// Every process calls this. Rank 0 gets the result; the others get only their own view of why
    /// the scan stopped, which is never `Complete`.
    pub fn explore(
        &mut self,
        model: &Model,
        settings: &Settings,
        mut resumed: Option<Snapshot>,
        checkpoints: &mut dyn Checkpoints,
    ) -> Exploration {
        scan_with(model, settings, |job, start| {
            let (started, budget) = (Instant::now(), Budget::new(&settings.limits));
            let mut snapshot = resumed.take().unwrap_or_else(|| start.clone());
            let (halt, bytes) =
                scan::run(job, &budget, &mut self.0, start, &mut snapshot, checkpoints);
            // A round that did not end may have left its children in the tree.
            snapshot.tree.truncate(snapshot.ledger.counts.expanded);
            let mut stop = match scans::stop_of(halt) {
                Ok(stop) => stop,
                Err(overflow) => {
                    resumed = Some(snapshot);
                    return Err(overflow);
                }
            };
            // The usual fault is the loss of a process.
            if stop.is_limit() || matches!(stop, Stop::Fault(_)) {
                checkpoints.save(&snapshot, None);
            }
            let cost = ScanCost::new(Scan::Horizontal, snapshot.ledger.counts, started, bytes);
            if self.0.rank() > 0 {
                snapshot = start.clone();
                if stop == Stop::Complete {
                    stop = Stop::Fault("rank 0 holds the result".to_owned());
                }
            }
            let (outcome, tree) = snapshot.conclude(model, stop);
            Ok(Exploration { outcome, tree, scans: vec![cost] })
        })
    }

    /// The bytes that this process has sent to the others.
    pub fn bytes_sent(&self) -> u64 {
        self.0.bytes_sent()
    }

    /// Ends the work together. Every process learns the verdict that rank 0 passes in.
    pub fn part(mut self, verdict: Verdict) -> Result<Verdict, Stop> {
        let verdicts = self.0.exchange(&verdict, Vec::new()).map(|letters| letters[0].note);
        self.0.close();
        verdicts
    }
}
