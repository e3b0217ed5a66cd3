//! Checking a proof by induction. Every clause is made here from the nets, or follows from those.

use std::sync::Mutex;

use super::clauses::Clauses;
use super::runs::replay;
use super::{
    Claims, Duty, Encoding, Fact, Frame, InductiveProof, Invariant, Literal, MoveProof, RestProof,
    StepCircuit,
};
use crate::kernel::check::Checking;
use crate::kernel::flaw::{Flaw, MoveFlaw, Obligation};
use crate::kernel::interpreter::FunctionalInterpreter;
use crate::kernel::model::{STABLE, System};
use crate::kernel::parallel;

/// Confirms every claim and every run of a proof.
pub fn check(system: &System, proof: &InductiveProof, checking: &Checking<'_>) -> Result<(), Flaw> {
    let encoding = proof.encoding()?;
    (checking.progress)("replaying the runs");
    replay(system, proof, encoding)?;
    if !proof.at_rest.claims.never_flagged.is_empty() {
        check_at_rest(system, &proof.at_rest, checking)?;
    }
    if proof.claims.never_flagged.is_empty() {
        return Ok(());
    }
    let frame = Frame::new(system, &proof.claims, encoding).map_err(Flaw::NoCircuit)?;
    check_moves(&frame, &proof.clauses, &proof.moves, frame.moves.len(), checking, |index| {
        let mut answers = proof.moves[index].firings.iter().copied();
        StepCircuit::new(&frame, &frame.moves[index], &mut |_, _| answers.next().unwrap_or(false))
    })
}

fn check_at_rest(system: &System, proof: &RestProof, checking: &Checking<'_>) -> Result<(), Flaw> {
    let Claims { never_flagged, settled_properties, settled_observers, facts, .. } = &proof.claims;
    let frame = Frame::new(system, &proof.claims, Encoding::Second).map_err(Flaw::NoCircuit)?;
    let is_written = system.slots_written_in_reactions();
    let is_inner = |fact: &Fact| matches!(fact, Fact::Is(slot, _) if is_written[*slot]);
    if facts.iter().any(is_inner)
        || never_flagged.contains(&STABLE)
        || !settled_properties.is_empty()
        || !settled_observers.is_empty()
    {
        return Err(Flaw::NotAtRest);
    }
    check_moves(&frame, &proof.clauses, &proof.moves, frame.moves.len() + 1, checking, |index| {
        Ok(StepCircuit::without_reaction(&frame, index))
    })
}

/// The claims hold at the start, and each of `count` circuits meets its goals.
fn check_moves<'a>(
    frame: &'a Frame<'a>,
    shared: &[Vec<Literal>],
    offered: &[MoveProof],
    count: usize,
    checking: &Checking<'_>,
    circuit: impl Fn(usize) -> Result<StepCircuit<'a>, String> + Sync,
) -> Result<(), Flaw> {
    let system = frame.system;
    let initial = FunctionalInterpreter::new(system).initial_step(&vec![0; frame.values.len()]);
    if !initial.stored || initial.flagged.iter().any(|&property| frame.is_never_flagged[property]) {
        return Err(Flaw::InitialStepFlags);
    }
    if let Some(broken) = frame.broken_by(&initial.target) {
        return Err(Flaw::InitialStateBreaks(obligation(system, Duty::Keeps(broken))));
    }
    if offered.len() != count {
        return Err(Flaw::MovesDiffer);
    }
    let (mut base, spare) = (clauses_of(frame), Mutex::new(Vec::new()));
    derive(&mut base, shared, frame.gates.end()).map_err(Flaw::InState)?;
    let checked = parallel::map(checking.threads, 0..count, |index| {
        (checking.progress)(&format!("checking event {} of {count}", index + 1));
        let taken = spare.lock().ok().and_then(|mut spare| spare.pop());
        let mut clauses = taken.unwrap_or_else(|| base.clone());
        let mark = clauses.mark();
        let step = circuit(index).map_err(MoveFlaw::NoCircuit);
        let checked = step.and_then(|step| check_move(step, &offered[index], &mut clauses));
        clauses.return_to(mark);
        if let Ok(mut spare) = spare.lock() {
            spare.push(clauses);
        }
        checked.map_err(|flaw| match frame.moves.get(index) {
            Some(chosen) => Flaw::InMove { step: system.step_name(chosen.choices[0].1), flaw },
            None => Flaw::InState(flaw),
        })
    });
    checked.into_iter().collect()
}

/// What is known of the state before any step.
fn clauses_of(frame: &Frame) -> Clauses {
    let mut clauses = Clauses::default();
    clauses.reach(frame.gates.end());
    frame.define(|clause| clauses.add(clause));
    for (_, literals) in &frame.invariants {
        clauses.add(&literals.iter().map(|&literal| !literal).collect::<Vec<_>>());
    }
    clauses
}

/// Adds clauses over the nodes below `end`, each once it is shown to follow.
fn derive(clauses: &mut Clauses, offered: &[Vec<Literal>], end: usize) -> Result<(), MoveFlaw> {
    if offered.iter().flatten().any(|literal| literal.node() >= end) {
        return Err(MoveFlaw::UnknownGate);
    }
    for (index, clause) in offered.iter().enumerate() {
        if !clauses.refute(clause.iter().map(|&literal| !literal)) {
            return Err(MoveFlaw::ClauseDoesNotFollow(index + 1));
        }
        clauses.add(clause);
    }
    Ok(())
}

fn check_move(
    mut step: StepCircuit,
    offered: &MoveProof,
    clauses: &mut Clauses,
) -> Result<(), MoveFlaw> {
    let (frame, changes, gates) = (step.frame, step.changes(), &step.gates);
    if offered.calm.iter().any(|fact| fact.node() >= gates.first()) {
        return Err(MoveFlaw::UnknownGate);
    }
    clauses.reach(gates.end());
    (gates.first()..gates.end()).for_each(|node| gates.define(node, |clause| clauses.add(clause)));
    clauses.add(&[step.happens]);
    derive(clauses, &offered.clauses, gates.end())?;
    let keeping = match frame.encoding {
        Encoding::First => step.keeping(&changes, &offered.calm),
        Encoding::Second => Vec::new(),
    };
    let mut goals = step.goals.iter().chain(&keeping);
    let mut open =
        goals.find(|goal| !clauses.refute(goal.literals.iter().copied())).map(|goal| goal.duty);
    if open.is_none() && frame.encoding == Encoding::Second {
        clauses.add(&[step.is_stored]);
        open = step.threats(&changes).into_iter().find_map(|(fact, invariants)| {
            clauses.supposing([!fact, changes.later(fact)], |clauses| {
                let mut invariants = invariants.iter().map(|&index| &frame.invariants[index]);
                let broken = invariants.find(|(_, literals)| {
                    !clauses.refute(literals.iter().map(|&each| changes.later(each)))
                });
                broken.map(|&(why, _)| Duty::Keeps(why))
            })
        });
    }
    open.map_or(Ok(()), |duty| Err(MoveFlaw::Unproved(obligation(frame.system, duty))))
}

fn obligation(system: &System, duty: Duty) -> Obligation {
    match duty {
        Duty::NothingElseFires | Duty::Keeps(Invariant::AtRest) => Obligation::ReactionEnds,
        Duty::StaysCalm(_) => Obligation::Calm,
        Duty::Property(index) | Duty::Keeps(Invariant::SettledProperty(index)) => {
            Obligation::Property(system.properties[index].name.clone())
        }
        Duty::Keeps(Invariant::SettledObserver(graph)) => {
            Obligation::SettledObserver(system.graphs[graph].name.clone())
        }
        Duty::Keeps(Invariant::Lemma(index)) => Obligation::Lemma(index + 1),
    }
}
