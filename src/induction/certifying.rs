//! Writing down a proof for the checker: the claims, and clauses that let unit propagation alone
//! confirm each of them for each move.

use super::derived::{Derived, Facts, Formula};
use super::limits::PIECES_OF_A_PROOF;
use super::solver::StepSolver;
use super::states::{Atom, Cube, Home, Shape, shortcuts};
use super::task::Task;
use super::unrolling::Unrolled;
use crate::kernel::induction::{
    Claims, Duty, Encoding, Fact, Frame, Invariant, Literal, MoveProof,
};
use crate::kernel::model::{Stop, System};
use crate::kernel::parallel;

/// Gives the claims these lemmas.
pub fn with_lemmas(claims: Claims, home: &Home, lemmas: &[Cube]) -> Claims {
    let mut facts = Facts::new(home.derived, lemmas.iter().flatten().map(|test| test.slot));
    let mut signed = |test| {
        let Shape { any_of, holds } = home.shape(test);
        facts.of(&Formula::among(test.slot, any_of).signed(holds))
    };
    let lemmas = lemmas.iter().map(|cube| cube.iter().map(&mut signed).collect()).collect();
    Claims { facts: facts.into_list(), lemmas, ..claims }
}

/// A frame for the search: its values go on to those of the derived slots. Also gives clauses that
/// follow from its gates.
pub fn with_derived<'a>(
    system: &'a System,
    claims: Claims,
    derived: &Derived,
) -> Result<(Frame<'a>, Vec<Vec<Literal>>), Stop> {
    let mut facts = Facts::new(derived, derived.slots());
    let truths: Vec<_> = derived.slots().map(|slot| facts.is(Atom { slot, value: 1 })).collect();
    let claims = Claims { facts: facts.into_list(), ..claims };
    let mut frame = Frame::new(system, &claims, Encoding::Second).map_err(Stop::Fault)?;
    for (fact, holds) in truths {
        let is_true = frame.facts[fact].signed(holds);
        frame.values.push(vec![!is_true, is_true]);
    }
    let clauses = shared_clauses(&frame, &claims);
    Ok((frame, clauses))
}

#[derive(Default)]
pub struct Certified {
    pub clauses: Vec<Vec<Literal>>,
    pub moves: Vec<MoveProof>,
    /// What some step breaks. Without any, this is a proof.
    pub broken: Vec<Duty>,
}

/// `frame` is that of `claims`, which [`with_lemmas`] has made.
pub fn certify<'a>(
    task: &Task,
    frame: &'a Frame<'a>,
    claims: &Claims,
    home: &Home,
    count: usize,
    circuit: impl Fn(usize) -> Result<Unrolled<'a>, Stop> + Sync,
) -> Result<Certified, Stop> {
    let mut certified =
        Certified { clauses: shared_clauses(frame, claims), ..Certified::default() };
    let mut base = StepSolver::new(frame, &home.state);
    certified.clauses.iter().for_each(|clause| base.solver.add_to_state(clause));
    for (belief, (why, literals)) in (0..).zip(&frame.invariants) {
        if *why != Invariant::AtRest {
            base.believe(literals, belief);
        }
    }
    base.solver.log = Some(Vec::new());
    let size = count.div_ceil(PIECES_OF_A_PROOF).max(32);
    // If no step can end a run, asking that this one does not would only load more gates.
    let ends_runs = |property: usize| frame.cuts_off(property) && !frame.is_never_flagged[property];
    let may_be_cut_off = (0..frame.is_never_flagged.len()).any(ends_runs);
    let pieces = parallel::map(task.threads, (0..count).step_by(size), |first| {
        let (mut solver, mut piece) = (base.clone(), Certified::default());
        for index in first..count.min(first + size) {
            task.check(index)?;
            task.report(|| format!("writing the proof for event {} of {count}", index + 1));
            let mut unrolled = circuit(index)?;
            if !may_be_cut_off {
                unrolled.step.is_stored = Literal::TRUE;
            }
            piece.moves.push(certify_move(task, &mut solver, unrolled, &mut piece.broken)?);
        }
        Ok(piece)
    });
    for piece in pieces.into_iter().collect::<Result<Vec<_>, Stop>>()? {
        certified.moves.extend(piece.moves);
        certified.broken.extend(piece.broken);
    }
    Ok(certified)
}

/// For the facts which say that one slot has none of some values.
fn shared_clauses(frame: &Frame, claims: &Claims) -> Vec<Vec<Literal>> {
    let mut clauses = Vec::new();
    for (fact, &none) in claims.facts.iter().zip(&frame.facts) {
        let Fact::All(denied) = fact else { continue };
        let tests = denied.iter().filter_map(|&(part, holds)| match claims.facts[part] {
            Fact::Is(slot, value) if !holds => Some((slot, value)),
            _ => None,
        });
        let (slots, any_of): (Vec<usize>, Vec<u32>) = tests.unzip();
        let is_of_one_slot =
            slots.len() == denied.len() && slots.iter().all(|&own| own == slots[0]);
        if is_of_one_slot && slots.len() > 1 && none.node() > 0 {
            clauses.extend(shortcuts(!none, &frame.values[slots[0]], &any_of));
        }
    }
    clauses
}

fn certify_move(
    task: &Task,
    solver: &mut StepSolver,
    Unrolled { mut step, firings }: Unrolled,
    broken: &mut Vec<Duty>,
) -> Result<MoveProof, Stop> {
    let (frame, changes) = (step.frame, step.changes());
    solver.open(&step);
    for goal in &step.goals {
        goal.literals.iter().for_each(|&literal| _ = solver.load(&step.gates, literal));
    }
    for (turn, goal) in step.goals.iter().enumerate() {
        if turn % 64 == 63 {
            task.check(turn)?;
        }
        if solver.can_be(&step.gates, goal.literals.iter().copied(), &task.limits)? {
            broken.push(goal.duty);
        }
    }
    let threats = step.threats(&changes);
    threats.keys().for_each(|&fact| _ = solver.load(&step.gates, changes.later(fact)));
    for (fact, invariants) in threats {
        let comes_about = [step.is_stored, !fact, changes.later(fact)];
        if invariants.len() > 2 && !solver.can_be(&step.gates, comes_about, &task.limits)? {
            continue;
        }
        for (why, literals) in invariants.into_iter().map(|index| &frame.invariants[index]) {
            let others = literals.iter().filter(|&&other| other != fact);
            let wanted = comes_about.into_iter().chain(others.map(|&other| changes.later(other)));
            if solver.can_be(&step.gates, wanted, &task.limits)? {
                broken.push(Duty::Keeps(*why));
            }
        }
    }
    Ok(MoveProof { firings, calm: Vec::new(), clauses: solver.close(&[]) })
}
