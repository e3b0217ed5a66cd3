//! Asking one move to bear out all the claims that are due.

use std::collections::BTreeMap;

use super::claims::{ClaimId, Subject};
use super::counterexamples::{Counterexample, Response};
use super::{Halt, Learner};
use crate::induction::states::Atom;
use crate::kernel::induction::Literal;

/// A step that would break a claim.
struct Goal {
    claim: ClaimId,
    /// As the solver numbers them.
    wanted: Vec<Literal>,
    /// The same as literals of the circuit, and as tests of slots that the move leaves alone.
    literals: Vec<Literal>,
    untouched: Vec<usize>,
    is_of_lemma: bool,
}

impl Goal {
    /// For a lemma: that the step is stored, and brings one of its tests about.
    fn change(&self) -> Option<&[Literal]> {
        if self.is_of_lemma { Some(&self.wanted[..3]) } else { None }
    }
}

impl Learner<'_, '_> {
    /// Returns whether anything was due.
    pub(super) fn visit(&mut self, index: usize) -> Result<bool, Halt> {
        let due = self.ledger.due(index);
        if due.is_empty() {
            return Ok(false);
        }
        self.task.check(index)?;
        self.solver.open(&self.circuits[index].step);
        // Until the reaction is known to be whole, the rest of the circuit says nothing.
        let due = if due[0] == self.reactions[index] { &due[..1] } else { &due[..] };
        let mut cores: BTreeMap<ClaimId, Vec<ClaimId>> =
            due.iter().map(|&id| (id, Vec::new())).collect();
        let mut has_grown = false;
        let (goals, mut calm) = (self.goals(index, due), None);
        for (at, goal) in goals.iter().enumerate() {
            let shares =
                |other: usize| goals.get(other).is_some_and(|own| own.change() == goal.change());
            if let Some(change) = goal.change()
                && !shares(at.wrapping_sub(1))
            {
                let is_calm =
                    shares(at + 2) && !self.solver.solver.solve(change, &self.task.limits)?;
                calm = is_calm.then(|| self.solver.solver.core.clone());
            }
            if let Some(core) = &calm {
                cores.entry(goal.claim).or_default().extend(core);
                continue;
            }
            while self.ledger[goal.claim].stands {
                if !self.solver.solver.solve(&goal.wanted, &self.task.limits)? {
                    cores.entry(goal.claim).or_default().extend(&self.solver.solver.core);
                    break;
                }
                let counterexample = self.counterexample(index, goal);
                if self.respond(goal.claim, &counterexample)? == Response::NewReaction {
                    has_grown = true;
                    if goal.claim == self.reactions[index] {
                        self.solver.suppose(&self.circuits[index].step.gates, !goal.literals[0]);
                    }
                    break;
                }
            }
        }
        self.close();
        if has_grown {
            self.build_circuit(index)?;
        } else {
            self.ledger.done(index, cores.into_iter().collect());
        }
        Ok(true)
    }

    /// A lemma can be broken only if one of its tests comes about. Goals that share that test stand
    /// together, so that the solver works out once what follows from it.
    fn goals(&mut self, index: usize, due: &[ClaimId]) -> Vec<Goal> {
        let (circuit, solver, home) =
            (&mut self.circuits[index], &mut self.solver, &self.stage.runs.home);
        let mut goals = Vec::new();
        for duty in circuit.duties.iter().filter(|duty| due.binary_search(&duty.claim).is_ok()) {
            let wanted =
                duty.literals.iter().map(|&l| solver.load(&circuit.step.gates, l)).collect();
            goals.push(Goal {
                claim: duty.claim,
                wanted,
                literals: duty.literals.clone(),
                untouched: Vec::new(),
                is_of_lemma: false,
            });
        }
        let (of_duties, mut afterwards) = (goals.len(), rustc_hash::FxHashMap::default());
        for &claim in due {
            let Subject::Lemma(lemma) = self.ledger[claim].subject else { continue };
            let Some((cube, lemma)) = self.lemmas.get_index(lemma) else { continue };
            let is_stored =
                if self.is_never_cut_off { Literal::TRUE } else { circuit.step.is_stored };
            let (mut later, mut literals, mut untouched) =
                (Vec::new(), vec![is_stored], Vec::new());
            for (test, &id) in cube.iter().zip(&lemma.tests) {
                match *afterwards.entry(id).or_insert_with(|| circuit.later(home, test)) {
                    Some(literal) => {
                        later.push(solver.load(&circuit.step.gates, literal));
                        literals.push(literal);
                    }
                    None => {
                        later.push(self.tests[id]);
                        untouched.push(id);
                    }
                }
            }
            let is_stored = solver.load(&circuit.step.gates, is_stored);
            for at in (0..cube.len()).filter(|&at| circuit.may_bring_about(&cube[at])) {
                let mut wanted = vec![is_stored, !self.tests[lemma.tests[at]], later[at]];
                wanted.extend(later[..at].iter().chain(&later[at + 1..]));
                goals.push(Goal {
                    claim,
                    wanted,
                    literals: literals.clone(),
                    untouched: untouched.clone(),
                    is_of_lemma: true,
                });
            }
        }
        goals[of_duties..].sort_by_key(|goal| goal.wanted[1]);
        goals
    }

    /// The step that the solver has just found.
    fn counterexample(&self, index: usize, goal: &Goal) -> Counterexample {
        let (step, runs) = (&self.circuits[index].step, &self.stage.runs);
        let choice = step.taken.iter().position(|&taken| self.solver.holds(taken)).unwrap_or(0);
        let mut literals = [&goal.literals[..], &[step.taken[choice]]].concat();
        // If a sample turns out to be cut off, that is news until the first run is.
        if !runs.findings.shown.keys().any(|&property| self.frame.cuts_off(property)) {
            literals.retain(|&literal| literal != step.is_stored);
        }
        let mut atoms = self.solver.reasons(&step.gates, literals);
        for (test, _) in goal.untouched.iter().filter_map(|&id| self.tests.get_index(id)) {
            let denied =
                (0..runs.home.sizes[test.slot] as u32).filter(|&v| test.names(v) != test.is_busy);
            atoms.extend(denied.map(|value| (Atom { slot: test.slot, value }, false)));
        }
        let (state, needed) = (self.solver.state(), runs.home.cube(atoms));
        Counterexample { of_move: index, choice, state, needed }
    }
}
