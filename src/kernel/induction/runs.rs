//! The runs of a proof by induction, and the result that the proof gives.

use super::{Encoding, InductiveProof};
use crate::kernel::flaw::Flaw;
use crate::kernel::interpreter::{FunctionalInterpreter, Moment, Step};
use crate::kernel::model::{
    Claim, Counts, Judgement, Outcome, Property, PropertyKind, PropertyResult, STABLE, Stop,
    System, Trace,
};

/// With more steps than this in all, only the failures have their traces listed beside their results.
const LISTED_STEPS: usize = 20_000;

/// Takes every step of the runs with the plain interpreter.
pub fn replay(system: &System, proof: &InductiveProof, encoding: Encoding) -> Result<(), Flaw> {
    let mut interpreter = FunctionalInterpreter::new(system);
    // In version 1 a run may go on past a hazard, and then shows only that there is one.
    interpreter.judge_only(match encoding {
        Encoding::First => &[PropertyKind::Functional],
        Encoding::Second => &[PropertyKind::Functional, PropertyKind::Safety],
    });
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

/// What a proof that [`super::check`] has confirmed amounts to. `stop` is why the search ended.
pub fn outcome(system: &System, proof: &InductiveProof, stop: Stop) -> Outcome {
    let mut depths = vec![0];
    proof.runs.iter().for_each(|&(parent, _)| depths.push(depths[parent] + 1));
    let lists_all =
        proof.shown.iter().map(|&(_, node)| depths[node]).sum::<usize>() <= LISTED_STEPS;
    let unknown = |property: &Property| PropertyResult {
        name: property.name.clone(),
        kind: property.kind,
        result: Judgement::Unknown,
        trace: None,
    };
    let mut properties: Vec<_> = system.properties.iter().map(unknown).collect();
    let mut decide = |index: usize, node: Option<usize>| {
        let holds = node.is_some() == (properties[index].kind == PropertyKind::Reachable);
        properties[index].result = if holds { Judgement::Holds } else { Judgement::Fails };
        properties[index].trace = node.filter(|_| lists_all || !holds).map(|node| {
            let entry = |node: usize| node.checked_sub(1).map(|index| proof.runs[index]);
            let mut steps: Vec<_> =
                std::iter::successors(entry(node), |e| entry(e.0)).map(|e| e.1).collect();
            steps.reverse();
            Trace { steps, loops_to: None }
        });
    };
    let proved = proof.claims.never_flagged.iter().chain(&proof.at_rest.claims.never_flagged);
    proved.for_each(|&index| decide(index, None));
    proof.shown.iter().for_each(|&(index, node)| decide(index, Some(node)));
    Outcome {
        stop,
        counts: Counts::default(),
        properties,
        unused: None,
        omissions: system.omissions.clone(),
    }
}
