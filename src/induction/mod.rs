//! Finding a proof by induction, or a run that breaks a property. Nothing here is trusted: the kernel
//! checks whatever is found before any result is given.

mod frames;
mod lemmas;
mod questions;
mod railway;
mod runs;
mod samples;
mod search;
mod sieve;
#[cfg(test)]
mod tests;
mod walker;

use crate::explore::Settings;
use crate::kernel::check::Checking;
use crate::kernel::induction::{self, Claims, InductiveProof, VERSION};
use crate::kernel::model::{Outcome, Stop, System};
use crate::logic::station::Station;

/// One proof in the making.
struct Task<'a> {
    system: &'a System,
    /// The state after the initial step.
    initial: &'a [u32],
    settings: &'a Settings,
}

impl Task<'_> {
    /// Whether the work may go on. Measuring memory is slow, so only some `turn`s do it.
    fn check(&self, turn: usize) -> Result<(), Stop> {
        self.settings.limits.check(u64::from(turn.is_multiple_of(32)))
    }

    fn report(&self, line: impl FnOnce() -> String) {
        self.settings.progress.iter().zip([line]).for_each(|(progress, line)| progress(&line()));
    }
}

/// `station` is the one that `system` was generated from, if any. It only guides the search.
pub fn prove(
    system: &System,
    station: Option<&Station>,
    settings: &Settings,
) -> (Outcome, InductiveProof) {
    let mut proof = InductiveProof { version: VERSION, ..InductiveProof::default() };
    let mut stop =
        search::find(system, station, settings, &mut proof).err().unwrap_or(Stop::Complete);
    if stop.is_limit() {
        // Checking a part of a proof would take the run past its limit.
        (proof.claims, proof.moves) = (Claims::default(), Vec::new());
    }
    let progress = |line: &str| settings.progress.iter().for_each(|progress| progress(line));
    if let Err(fault) = induction::check(
        system,
        &proof,
        &Checking { threads: settings.threads, progress: &progress },
    ) {
        stop = Stop::Fault(format!("the checker refused what the search found: {fault}"));
        proof = InductiveProof { version: VERSION, ..InductiveProof::default() };
    }
    (induction::outcome(system, &proof, stop), proof)
}
