//! What follows from the nets being at rest, with no reaction followed. The only lemmas tie together
//! what the environments write, as a point's blades and its detection. They are sifted until the
//! rest keep each other (Houdini: Flanagan and Leino).

use std::collections::{BTreeMap, BTreeSet};

use super::certifying::{certify, with_lemmas};
use super::simulation::Runs;
use super::states::{Atom, Cube, Test};
use super::task::Task;
use super::unrolling::Unrolled;
use crate::kernel::induction::{Claims, Duty, Encoding, Frame, Invariant, RestProof, StepCircuit};
use crate::kernel::model::{Action, Role, STABLE, Stop};

/// Proves as many of the `open` properties as it can.
pub fn prove(task: &Task, runs: &Runs, mut open: Vec<usize>) -> Result<RestProof, Stop> {
    open.retain(|&index| index != STABLE);
    let (mut lemmas, mut is_sifted) = (guesses(runs), false);
    while !open.is_empty() {
        let never_flagged = if is_sifted { open.clone() } else { Vec::new() };
        let claims =
            with_lemmas(Claims { never_flagged, ..Claims::default() }, &runs.home, &lemmas);
        let frame = Frame::new(task.system, &claims, Encoding::Second).map_err(Stop::Fault)?;
        let circuit = |index| {
            Ok(Unrolled { step: StepCircuit::without_reaction(&frame, index), firings: Vec::new() })
        };
        let certified = certify(task, &frame, &claims, &runs.home, frame.moves.len() + 1, circuit)?;
        if certified.broken.is_empty() && std::mem::replace(&mut is_sifted, true) {
            return Ok(RestProof { clauses: certified.clauses, moves: certified.moves, claims });
        }
        let broken: BTreeSet<Duty> = certified.broken.into_iter().collect();
        open.retain(|&index| !broken.contains(&Duty::Property(index)));
        let is_kept = |at: usize| !broken.contains(&Duty::Keeps(Invariant::Lemma(at)));
        lemmas = (0..).zip(lemmas).filter(|own| is_kept(own.0)).map(|own| own.1).collect();
    }
    Ok(RestProof::default())
}

/// No sample has a place of an environment with a value of an input that it drives, or two such
/// values.
fn guesses(runs: &Runs) -> Vec<Cube> {
    let (system, home) = (runs.system, &runs.home);
    let is_inner = system.slots_written_in_reactions();
    let mut driven = BTreeMap::<usize, BTreeSet<usize>>::new();
    for (id, transition) in system.transitions() {
        if let (Role::Environment, [Action::Assign { variable, .. }]) =
            (system.graphs[id.graph].role, &transition.actions[..])
            && !is_inner[*variable]
        {
            driven.entry(system.graph_slot(id.graph)).or_default().insert(*variable);
        }
    }
    let tests = |slot: usize| {
        let busy = home.busy_values(slot).map(move |value| Test::of(Atom { slot, value }));
        busy.chain([home.idle(slot)]).filter(|test| !test.values.is_empty())
    };
    let mut found = BTreeSet::new();
    for (graph, inputs) in driven {
        let mut pairs: Vec<[usize; 2]> = inputs.iter().map(|&input| [input, graph]).collect();
        if let [one, other] = Vec::from_iter(inputs)[..] {
            pairs.push([one, other]);
        }
        for [one, other] in pairs {
            let cubes =
                tests(one).flat_map(|own| tests(other).map(move |its| vec![own.clone(), its]));
            found.extend(cubes.filter(|cube| runs.samples.matches(cube).is_empty()));
        }
    }
    found.into_iter().collect()
}
