//! Finding a proof by induction, or a run that breaks a property. Nothing here is trusted: the kernel
//! checks whatever is found before any result is given. No inner name of the logic is read.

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
    let mut stop = strategy::find(&task, &mut found).err().unwrap_or(Stop::Complete);
    found.proof.version = VERSION;
    let progress = |line: &str| task.report(|| line.to_owned());
    let checking = Checking { threads: settings.threads, progress: &progress };
    if let Err(fault) = induction::check(system, &found.proof, &checking) {
        stop = Stop::Fault(format!("the checker refused what the search found: {fault}"));
        found.proof = InductiveProof { version: VERSION, ..InductiveProof::default() };
    }
    log(|| {
        format!(
            "checked {} clauses",
            found.proof.moves.iter().map(|m| m.clauses.len()).sum::<usize>()
        )
    });
    (induction::outcome(system, &found.proof, stop), found)
}

fn cpu() -> f64 {
    std::fs::read_to_string("/proc/self/stat")
        .unwrap()
        .split(' ')
        .nth(13)
        .unwrap()
        .parse::<f64>()
        .unwrap()
        / 100.0
}

fn log(line: impl FnOnce() -> String) {
    if limits::knob("LOG", 0) > 0 {
        eprintln!("{:.2}s {}", cpu(), line());
    }
}

fn words(runs: &simulation::Runs, cube: &[states::Test]) -> String {
    let system = runs.system;
    let word = |test: &states::Test| {
        if test.slot >= runs.home.derived.first {
            return format!(
                "{}C{}",
                if test.is_busy { "*" } else { "!" },
                test.slot - runs.home.derived.first
            );
        }
        let timer = ["off".to_owned(), "on".to_owned()];
        let (name, values): (_, &[String]) = match test.slot.checked_sub(system.graph_slot(0)) {
            None => (&system.variables[test.slot].name, &system.variables[test.slot].values),
            Some(g) if g < system.graphs.len() => {
                (&system.graphs[g].name, &system.graphs[g].places)
            }
            _ => (&system.timers[test.slot - system.timer_slot(0)].name, &timer),
        };
        let shape = runs.home.shape(test);
        let list: Vec<&str> = shape.any_of.iter().take(4).map(|&v| &*values[v as usize]).collect();
        format!(
            "{}{name}{}{}{}",
            if test.is_busy { "*" } else { "" },
            if shape.holds { "=" } else { "!=" },
            list.join("|"),
            if shape.any_of.len() > 4 {
                format!("+{}", shape.any_of.len() - 4)
            } else {
                String::new()
            }
        )
    };
    cube.iter().map(word).collect::<Vec<_>>().join(" & ")
}
