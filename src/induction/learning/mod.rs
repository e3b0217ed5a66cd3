//! Finding lemmas from the properties backwards. Each counterexample to induction is ruled out by a
//! lemma that no sample breaks, and a lemma is proved only once some proof has used it. This is
//! property-directed reachability (Bradley; Een, Mishchenko and Brayton) with samples for its frames.

mod blocking;
mod circuits;
mod claims;
mod counterexamples;
mod covers;
mod last_resort;
mod statistics;
mod visits;
mod wiring;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::circuits::{Circuit, Duty};
use self::claims::{ClaimId, Ledger, Subject};
use self::statistics::Statistics;
use self::wiring::Wiring;
use super::limits::{Attempt, Doubt, FEWEST_SLOTS};
use super::obstacles::Troubles;
use super::simulation::{SampleId, Stage};
use super::solver::StepSolver;
use super::states::{Atom, Cube, Shape, Test, shortcuts};
use super::task::Task;
use super::unrolling::unroll;
use crate::kernel::induction::{self as kernel, Frame, Invariant, Literal};
use crate::kernel::model::{STABLE, Stop};
use crate::railway::distinct;

/// Why an attempt ended early.
pub enum Halt {
    Stop(Stop),
    OutOfPatience,
    /// A run has shown something not to be settled, so the circuits are wrong.
    Restless,
    /// A run has a reaction that does not end, or a move reacts in too many ways. No circuit holds that.
    NoCircuit,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// Properties, and lemmas that are enough to prove them.
pub struct Proved {
    pub properties: Vec<usize>,
    pub lemmas: Vec<Cube>,
}

struct Lemma {
    claim: ClaimId,
    /// Places among [`Learner::tests`].
    tests: Vec<usize>,
    doubt: Doubt,
}

pub struct Learner<'l, 'a> {
    task: &'l Task<'l>,
    pub stage: &'l mut Stage<'a>,
    frame: &'l Frame<'l>,
    defaults: Vec<bool>,
    solver: StepSolver<'l>,
    statistics: Statistics,
    wiring: Wiring<'a>,
    ledger: Ledger,
    /// The claims of the reactions, by move; of the properties; and of the frame's invariants.
    reactions: Vec<ClaimId>,
    properties: BTreeMap<usize, ClaimId>,
    invariants: Vec<Option<ClaimId>>,
    /// Each with the solver's literal for it.
    tests: IndexMap<Test, Literal, FxBuildHasher>,
    lemmas: IndexMap<Cube, Lemma, FxBuildHasher>,
    /// For each slot: the lemmas that name it, and the moves that may write it.
    naming: Vec<Vec<usize>>,
    writers: Vec<Vec<usize>>,
    /// Each lemma is listed under the atoms of one of its busy tests.
    anchored: FxHashMap<Atom, Vec<usize>>,
    circuits: Vec<Circuit<'l>>,
    /// For each move, the reactions that it was given although no run has shown them.
    unseen_reactions: Vec<usize>,
    /// The samples and findings that the claims have been held against.
    blocks_heeded: u32,
    findings_heeded: usize,
    /// Every property that would end a run is to be proved, so no lemma need lean on that.
    is_never_cut_off: bool,
    attempt: &'static Attempt,
    patience: usize,
    pub troubles: Troubles,
}

impl<'l, 'a> Learner<'l, 'a> {
    /// `frame` has no lemmas. Its properties that are never flagged are those to be proved.
    pub fn new(
        task: &'l Task<'l>,
        stage: &'l mut Stage<'a>,
        frame: &'l Frame<'l>,
        clauses: &[Vec<Literal>],
    ) -> Result<Self, Stop> {
        let (home, moves, slots) = (&stage.runs.home.state, frame.moves.len(), frame.values.len());
        let mut ledger = Ledger::new(moves);
        let wanted =
            (0..frame.is_never_flagged.len()).filter(|&p| p != STABLE && frame.is_never_flagged[p]);
        let mut learner = Self {
            task,
            frame,
            defaults: frame.node_values(home),
            solver: StepSolver::new(frame, home),
            statistics: Statistics::default(),
            wiring: Wiring::new(frame.system, stage.terrain()),
            reactions: (0..moves).map(|_| ledger.add(Subject::Reaction)).collect(),
            properties: wanted.map(|index| (index, ledger.add(Subject::Property(index)))).collect(),
            invariants: Vec::new(),
            ledger,
            tests: IndexMap::default(),
            lemmas: IndexMap::default(),
            naming: vec![Vec::new(); slots],
            writers: vec![Vec::new(); slots],
            anchored: FxHashMap::default(),
            circuits: Vec::new(),
            unseen_reactions: vec![0; moves],
            blocks_heeded: stage.runs.samples.end(),
            findings_heeded: 0,
            attempt: &super::limits::ATTEMPTS[0],
            patience: 0,
            is_never_cut_off: (0..frame.is_never_flagged.len())
                .all(|own| frame.is_never_flagged[own] || !frame.cuts_off(own)),
            troubles: Troubles::default(),
            stage,
        };
        clauses.iter().for_each(|clause| learner.solver.solver.add_to_state(clause));
        for (why, _) in &frame.invariants {
            learner.invariants.push(match *why {
                Invariant::AtRest | Invariant::Lemma(_) => None,
                Invariant::SettledProperty(index) if !frame.cuts_off(index) => {
                    learner.properties.get(&index).copied()
                }
                _ => Some(learner.ledger.add(Subject::Settled)),
            });
        }
        for index in 0..moves {
            task.check(index)?;
            task.report(|| format!("following event {} of {moves}", index + 1));
            learner.build_circuit(index)?;
        }
        Ok(learner)
    }

    /// Whatever the move bore out before has to be shown again.
    fn build_circuit(&mut self, index: usize) -> Result<(), Stop> {
        let runs = &self.stage.runs;
        let witnesses = &runs.witnesses.of_move[index];
        let mut step = unroll(self.frame, &runs.home, &self.defaults, index, witnesses)?.step;
        let mut duties = Vec::new();
        for goal in std::mem::take(&mut step.goals) {
            let claim = match goal.duty {
                kernel::Duty::Property(property) => self.properties[&property],
                _ => self.reactions[index],
            };
            duties.push(Duty { claim, literals: goal.literals });
        }
        duties.sort_by_key(|duty| duty.claim);
        let changes = step.changes();
        for (fact, invariants) in step.threats(&changes) {
            for claim in invariants.into_iter().filter_map(|index| self.invariants[index]) {
                duties.push(Duty { claim, literals: vec![step.is_stored, changes.later(fact)] });
            }
        }
        duties.iter().for_each(|duty| self.ledger.require(duty.claim, index));
        for slot in self.stage.runs.home.derived.slots() {
            let values = &self.frame.values[slot];
            if changes.later(values[1]) != values[1] {
                step.state
                    .slots
                    .insert(slot, values.iter().map(|&own| changes.later(own)).collect());
            }
        }
        let circuit = Circuit::new(step, duties);
        for &slot in circuit.step.state.slots.keys() {
            if !self.writers[slot].contains(&index) {
                self.writers[slot].push(index);
            }
            for &lemma in &self.naming[slot] {
                if self.ledger[self.lemmas[lemma].claim].is_listed {
                    self.ledger.require(self.lemmas[lemma].claim, index);
                }
            }
        }
        match self.circuits.get_mut(index) {
            Some(old) => *old = circuit,
            None => self.circuits.push(circuit),
        }
        Ok(())
    }

    /// Works until every claim is proved, refuted or set aside.
    pub fn attempt(&mut self, attempt: &'static Attempt) -> Result<(), Halt> {
        self.attempt = attempt;
        self.patience = attempt.counterexamples_a_slot * self.frame.values.len().max(FEWEST_SLOTS);
        self.take_up_again();
        self.heed_runs()?;
        for round in 1.. {
            self.ledger.review_needs();
            let mut is_done = true;
            for index in 0..self.circuits.len() {
                self.list_obligations();
                while self.visit(index)? {
                    is_done = false;
                    self.list_obligations();
                    self.task.report(|| {
                        let (lemmas, moves) = (self.lemmas.len(), self.circuits.len());
                        format!(
                            "round {round}: {lemmas} lemmas tried, event {} of {moves}",
                            index + 1
                        )
                    });
                }
            }
            if is_done {
                break;
            }
        }
        Ok(())
    }

    pub fn forget_pretences(&mut self) {
        if self.stage.runs.samples.forget_pretended() {
            self.statistics = Statistics::default();
        }
    }

    /// Claims once more all that no run has refuted, but for lemmas.
    fn take_up_again(&mut self) {
        self.close();
        for (property, &claim) in &self.properties {
            self.ledger[claim].stands = !self.stage.runs.findings.shown.contains_key(property);
        }
        for (&claim, (_, literals)) in self.invariants.iter().zip(&self.frame.invariants) {
            if let Some(claim) = claim.filter(|&claim| self.ledger[claim].stands)
                && self.ledger[claim].clause.is_none()
            {
                self.ledger[claim].clause = Some(self.solver.believe(literals, claim));
            }
        }
    }

    fn close(&mut self) {
        self.solver.close(&std::mem::take(&mut self.ledger.withdrawn));
    }

    fn list_obligations(&mut self) {
        while let Some(claim) = self.ledger.unlisted.pop() {
            let Subject::Lemma(lemma) = self.ledger[claim].subject else { continue };
            for test in self.lemmas.get_index(lemma).into_iter().flat_map(|(cube, _)| cube) {
                for &index in &self.writers[test.slot] {
                    if self.circuits[index].may_bring_about(test) {
                        self.ledger.require(claim, index);
                    }
                }
            }
        }
    }

    fn test(&mut self, test: &Test) -> usize {
        if let Some(known) = self.tests.get_index_of(test) {
            return known;
        }
        let values = &self.frame.values[test.slot];
        let Shape { any_of, holds } = self.stage.runs.home.shape(test);
        let mut any = values[any_of[0] as usize];
        if any_of.len() > 1 {
            any = !self
                .solver
                .define(&any_of.iter().map(|&v| !values[v as usize]).collect::<Vec<_>>());
            shortcuts(any, values, &any_of)
                .iter()
                .for_each(|own| self.solver.solver.add_to_state(own));
        }
        self.tests.insert_full(test.clone(), any.signed(holds)).0
    }

    /// Believes that no run comes into a cube, which has no sample.
    pub fn believe(&mut self, cube: Cube, doubt: Doubt) {
        let place = self.lemmas.get_index_of(&cube).unwrap_or(self.lemmas.len());
        if self.lemmas.get_index(place).is_some_and(|(_, known)| self.ledger[known.claim].stands) {
            return;
        }
        let claim = self.ledger.add(Subject::Lemma(place));
        let tests: Vec<usize> = cube.iter().map(|test| self.test(test)).collect();
        let literals = distinct(tests.iter().map(|&test| self.tests[test]));
        self.ledger[claim].clause = Some(self.solver.believe(&literals, claim));
        if place == self.lemmas.len() {
            cube.iter().for_each(|test| self.naming[test.slot].push(place));
            let busy = cube.iter().filter(|test| test.is_busy);
            let counts = &self.stage.runs.samples.busy_counts;
            if let Some(&Test { slot, ref values, .. }) = busy.min_by_key(|test| counts[test.slot])
            {
                for &value in values {
                    self.anchored.entry(Atom { slot, value }).or_default().push(place);
                }
            }
        }
        self.lemmas.insert(cube, Lemma { claim, tests, doubt });
    }

    /// Withdraws whatever the runs have refuted since the last time.
    fn heed_runs(&mut self) -> Result<(), Halt> {
        while self.blocks_heeded < self.stage.runs.samples.end() {
            self.task.check_runs(&self.stage.runs)?;
            let block = self.blocks_heeded;
            self.blocks_heeded += 1;
            if let Some(amiss) = self.heed_block(block) {
                self.stage.press_on(amiss);
            }
        }
        let runs = &self.stage.runs;
        self.task.check_runs(runs)?;
        if self.findings_heeded < runs.findings.shown.len() {
            self.findings_heeded = runs.findings.shown.len();
            self.is_never_cut_off &=
                !runs.findings.shown.keys().any(|&own| self.frame.cuts_off(own));
            let refuted = runs.findings.shown.keys().filter_map(|index| self.properties.get(index));
            refuted.for_each(|&claim| self.ledger.withdraw(claim));
        }
        let (restless, known) = (&runs.simulator.ever_restless, &self.frame.restless);
        let is_settled = |index: &usize| {
            !known.properties.contains(index)
                && (self.frame.cuts_off(*index) || self.frame.is_never_flagged[*index])
        };
        if runs.findings.shown.contains_key(&STABLE) {
            Err(Halt::NoCircuit)
        } else if restless.observers.iter().any(|graph| !known.observers.contains(graph))
            || restless.properties.iter().any(is_settled)
        {
            Err(Halt::Restless)
        } else {
            Ok(())
        }
    }

    /// Gives a real sample that refutes one of the railway's guesses.
    fn heed_block(&mut self, block: u32) -> Option<SampleId> {
        let (samples, mut amiss) = (&self.stage.runs.samples, None);
        for entry in &samples.blocks[block as usize].entries {
            let near = self.anchored.get(&Atom { slot: entry.key as usize, value: entry.value });
            for (cube, lemma) in
                near.into_iter().flatten().filter_map(|&at| self.lemmas.get_index(at))
            {
                if self.ledger[lemma.claim].stands
                    && let Some(sample) = samples.first_in(block, cube)
                {
                    self.ledger.withdraw(lemma.claim);
                    if lemma.doubt == Doubt::NONE && samples.is_real(block) {
                        amiss = Some(sample);
                    }
                }
            }
        }
        amiss
    }

    /// What is proved so far. Nothing is, until every reaction is shown to end.
    pub fn proved(&self) -> Option<Proved> {
        let is_proved = self.ledger.proved();
        let mut roots = Vec::new();
        for id in self.ledger.ids() {
            match self.ledger[id].subject {
                Subject::Reaction | Subject::Settled if !is_proved[id as usize] => return None,
                Subject::Lemma(_) => {}
                _ if is_proved[id as usize] => roots.push(id),
                _ => {}
            }
        }
        let mut proved = Proved { properties: vec![STABLE], lemmas: Vec::new() };
        for id in self.ledger.closure(roots) {
            match self.ledger[id].subject {
                Subject::Property(index) => proved.properties.push(index),
                Subject::Lemma(at) => {
                    proved.lemmas.extend(self.lemmas.get_index(at).map(|l| l.0.clone()))
                }
                Subject::Reaction | Subject::Settled => {}
            }
        }
        proved.properties.sort_unstable();
        Some(proved)
    }

    /// The lemmas that still stand, for a learner that begins again.
    pub fn standing(&self) -> Vec<(Cube, Doubt)> {
        let standing = self.lemmas.iter().filter(|(_, lemma)| self.ledger[lemma.claim].stands);
        standing.map(|(cube, lemma)| (cube.clone(), lemma.doubt)).collect()
    }
}
