//! Finding a proof by induction, or a run that breaks a property. Nothing here is trusted: the kernel
//! checks whatever is found before any result is given. Only the hints in `railway::library` read inner
//! names of the logic.

mod at_rest;
mod certifying;
mod derived;
mod learning;
mod limits;
mod obstacles;
mod railway;
mod simulation;
mod solver;
mod states;
mod strategy;
mod task;
#[cfg(test)]
mod tests;
mod unrolling;

pub use obstacles::{Need, Obstacle};

use self::strategy::Aim;
use self::task::Task;
use crate::explore::Settings;
use crate::kernel::check::Checking;
use crate::kernel::induction::{self, InductiveProof, VERSION};
use crate::kernel::model::{Outcome, Stop, System};

#[derive(Default)]
pub struct Found {
    pub proof: InductiveProof,
    /// Where the search stuck, if it left something open. The worst come first.
    pub obstacles: Vec<Obstacle>,
}

pub fn prove(system: &System, settings: &Settings) -> (Outcome, Found) {
    let (task, mut found) = (Task::new(system, settings), Found::default());
    let mut stop = strategy::find(&task, Aim::Proof, &mut found).err().unwrap_or(Stop::Complete);
    found.proof.version = VERSION;
    let progress = |line: &str| task.report(|| line.to_owned());
    let checking = Checking { threads: settings.threads, progress: &progress };
    if let Err(fault) = induction::check(system, &found.proof, &checking) {
        stop = Stop::Fault(format!("the checker refused what the search found: {fault}"));
        found.proof = InductiveProof { version: VERSION, ..InductiveProof::default() };
    }
    (induction::outcome(system, &found.proof, stop), found)
}

/// The shape of a proof with no lemma and no clause: which firings each move's circuit is to have.
/// Nothing shows that they are all, so whoever uses the circuits must.
pub fn circuits(system: &System, settings: &Settings) -> Result<InductiveProof, Stop> {
    let mut found = Found::default();
    // The runs that show the firings must not end at the first accident.
    let mut task = Task::new(system, settings);
    task.keep_going = true;
    strategy::find(&task, Aim::Circuits, &mut found)?;
    Ok(InductiveProof { version: VERSION, ..found.proof })
}
