//! Checking a proof by induction. Every clause is made here from the nets, or follows from those.

use std::sync::Mutex;

use super::{
    Clauses, Duty, Frame, InductiveProof, Invariant, Move, MoveProof, StepCircuit, VERSION,
};
use crate::kernel::check::Checking;
use crate::kernel::flaw::{Flaw, MoveFlaw, Obligation};
use crate::kernel::interpreter::{FunctionalInterpreter, Moment, Step};
use crate::kernel::model::{
    Claim, Counts, Judgement, Outcome, PropertyKind, PropertyResult, STABLE, Stop, System, Trace,
};
use crate::kernel::parallel;

/// With more steps than this in all, only the failures have their traces listed beside their results.
const LISTED_STEPS: usize = 20_000;

/// Confirms every claim and every run of a proof.
pub fn check(system: &System, proof: &InductiveProof, checking: &Checking<'_>) -> Result<(), Flaw> {
    if proof.version != VERSION {
        return Err(Flaw::Version { found: proof.version, known: VERSION });
    }
    (checking.progress)("replaying the runs");
    replay(system, proof)?;
    if proof.claims.never_flagged.is_empty() {
        return Ok(());
    }
    let frame = Frame::new(system, &proof.claims).map_err(Flaw::NoCircuit)?;
    let initial = FunctionalInterpreter::new(system).initial_step(&vec![0; frame.values.len()]);
    if !initial.stored || initial.flagged.iter().any(|&property| frame.is_never_flagged[property]) {
        return Err(Flaw::InitialStepFlags);
    }
    if let Some(broken) = frame.broken_by(&initial.target) {
        return Err(Flaw::InitialStateBreaks(obligation(system, Duty::Keeps(broken))));
    }
    if proof.moves.len() != frame.moves.len() {
        return Err(Flaw::MovesDiffer);
    }
    let (base, spare) = (clauses_of(&frame), Mutex::new(Vec::new()));
    let moves = frame.moves.iter().zip(&proof.moves).enumerate();
    let checked = parallel::map(checking.threads, moves, |(index, (chosen, offered))| {
        (checking.progress)(&format!("checking event {} of {}", index + 1, frame.moves.len()));
        let taken = spare.lock().ok().and_then(|mut spare| spare.pop());
        let mut clauses = taken.unwrap_or_else(|| base.clone());
        let mark = clauses.mark();
        let checked = check_move(&frame, chosen, offered, &mut clauses);
        clauses.return_to(mark);
        if let Ok(mut spare) = spare.lock() {
            spare.push(clauses);
        }
        checked.map_err(|flaw| Flaw::InMove { step: system.step_name(chosen.choices[0].1), flaw })
    });
    checked.into_iter().collect()
}

/// What is known of the state before any step.
pub fn clauses_of(frame: &Frame) -> Clauses {
    let mut clauses = Clauses::default();
    clauses.reach(frame.gates.end());
    for values in frame.values.iter().filter(|values| values.len() > 2) {
        clauses.add(values);
        for (index, &one) in values.iter().enumerate() {
            values[..index].iter().for_each(|&other| clauses.add(&[!one, !other]));
        }
    }
    (1..frame.gates.end()).for_each(|node| frame.gates.define(node, |clause| clauses.add(clause)));
    for (_, literals) in &frame.invariants {
        clauses.add(&literals.iter().map(|&literal| !literal).collect::<Vec<_>>());
    }
    clauses
}

fn check_move(
    frame: &Frame,
    chosen: &Move,
    offered: &MoveProof,
    clauses: &mut Clauses,
) -> Result<(), MoveFlaw> {
    let mut answers = offered.firings.iter().copied();
    let mut step = StepCircuit::new(frame, chosen, &mut |_, _| answers.next().unwrap_or(false))
        .map_err(MoveFlaw::NoCircuit)?;
    let (changes, gates) = (step.changes(), &step.gates);
    if offered.calm.iter().any(|fact| fact.node() >= gates.first())
        || offered.clauses.iter().flatten().any(|literal| literal.node() >= gates.end())
    {
        return Err(MoveFlaw::UnknownGate);
    }
    clauses.reach(gates.end());
    (gates.first()..gates.end()).for_each(|node| gates.define(node, |clause| clauses.add(clause)));
    clauses.add(&[step.happens]);
    for (index, clause) in offered.clauses.iter().enumerate() {
        if !clauses.refute(clause.iter().map(|&literal| !literal)) {
            return Err(MoveFlaw::ClauseDoesNotFollow(index + 1));
        }
        clauses.add(clause);
    }
    let keeping = step.keeping(&changes, &offered.calm);
    let open = step
        .goals
        .iter()
        .chain(&keeping)
        .find(|goal| !clauses.refute(goal.literals.iter().copied()));
    open.map_or(Ok(()), |goal| Err(MoveFlaw::Unproved(obligation(frame.system, goal.duty))))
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

/// Takes every step of the runs with the plain interpreter.
fn replay(system: &System, proof: &InductiveProof) -> Result<(), Flaw> {
    let mut interpreter = FunctionalInterpreter::new(system);
    // A run that goes on past a hazard shows only that there is one.
    interpreter.judge_only(PropertyKind::Functional);
    let mut shown = vec![Vec::new(); proof.runs.len() + 1];
    for &(index, node) in &proof.shown {
        let found = shown.get_mut(node).zip(system.properties.get(index));
        found.map(|(list, property)| list.push(property)).ok_or(Flaw::NoSuchRun)?;
    }
    let mut last_child = vec![0; shown.len()];
    for (index, &(parent, _)) in proof.runs.iter().enumerate() {
        *last_child[..=index].get_mut(parent).ok_or(Flaw::RunBeginsAfterItself)? = index + 1;
    }
    let (declared, mut states) =
        (vec![0; system.slot_sizes().len()], Vec::<Option<Vec<u32>>>::new());
    for (node, shown) in shown.iter().enumerate() {
        let (before, step) = match node.checked_sub(1).map(|index| proof.runs[index]) {
            None => (declared.clone(), interpreter.initial_step(&declared)),
            Some((parent, id)) => {
                let is_last = last_child[parent] == node;
                let before = if is_last { states[parent].take() } else { states[parent].clone() };
                let (choice, mut step) = (interpreter.choices.get(id as usize), Step::default());
                let taken =
                    before.zip(choice).filter(|(state, c)| interpreter.take(state, **c, &mut step));
                (taken.ok_or(Flaw::RunIsImpossible { node })?.0, step)
            }
        };
        let (moment, ends) = (Moment::in_step(&before, &step), !step.flagged.contains(&STABLE));
        for property in shown {
            let is_flagged = match &property.claim {
                Claim::Stable => !ends,
                Claim::Always(c) => ends && !moment.satisfies(system, c),
                Claim::Never(c) | Claim::Sometimes(c) => ends && moment.satisfies(system, c),
                Claim::Temporal(_) => false,
            };
            if !is_flagged {
                return Err(Flaw::RunShowsNothing { property: property.name.clone() });
            }
        }
        states.push((step.stored && last_child[node] > 0).then_some(step.target));
    }
    Ok(())
}

/// What a proof that [`check`] has confirmed amounts to. `stop` is why the search ended.
pub fn outcome(system: &System, proof: &InductiveProof, stop: Stop) -> Outcome {
    let mut depths = vec![0];
    proof.runs.iter().for_each(|&(parent, _)| depths.push(depths[parent] + 1));
    let lists_all =
        proof.shown.iter().map(|&(_, node)| depths[node]).sum::<usize>() <= LISTED_STEPS;
    let unknown = |property: &crate::kernel::model::Property| PropertyResult {
        name: property.name.clone(),
        kind: property.kind,
        result: Judgement::Unknown,
        trace: None,
    };
    let mut properties: Vec<_> = system.properties.iter().map(unknown).collect();
    let mut decide = |index: usize, node: Option<usize>| {
        let holds = node.is_some() == (properties[index].kind == PropertyKind::Reachable);
        properties[index].result = if holds { Judgement::Holds } else { Judgement::Fails };
        let listed = if lists_all || !holds { node } else { None };
        properties[index].trace = listed.map(|node| {
            let entry = |node: usize| node.checked_sub(1).map(|index| proof.runs[index]);
            let mut steps: Vec<_> =
                std::iter::successors(entry(node), |e| entry(e.0)).map(|e| e.1).collect();
            steps.reverse();
            Trace { steps, loops_to: None }
        });
    };
    proof.claims.never_flagged.iter().for_each(|&index| decide(index, None));
    proof.shown.iter().for_each(|&(index, node)| decide(index, Some(node)));
    Outcome {
        stop,
        counts: Counts::default(),
        properties,
        unused: None,
        omissions: system.omissions.clone(),
    }
}
