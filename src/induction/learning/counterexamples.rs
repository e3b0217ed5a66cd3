//! What to do about a step that breaks a claim, out of a state that keeps them all.

use super::blocking::Blocking;
use super::claims::{ClaimId, Subject};
use super::covers::widen;
use super::{Halt, Learner};
use crate::induction::limits::{
    CHALLENGES_A_FACT, Doubt, MOST_SAMPLE_ENTRIES, REFUTATIONS_A_COUNTEREXAMPLE, SOME_EVIDENCE,
    STEPS_A_SCENE, UNSEEN_REACTIONS_A_MOVE,
};
use crate::induction::railway::Rank;
use crate::induction::simulation::{SampleId, Taken, Witness};
use crate::induction::states::{Cube, Sparse};
use crate::kernel::model::{STABLE, StepId};

pub struct Counterexample {
    pub of_move: usize,
    pub choice: usize,
    pub state: Sparse,
    /// The step does the same from any state in here.
    pub needed: Cube,
}

#[derive(PartialEq, Eq)]
pub enum Response {
    /// There is a new lemma or sample, or the claim no longer stands.
    Learnt,
    /// The move has a new witness, and its circuit must be built again.
    NewReaction,
}

impl Learner<'_, '_> {
    pub(super) fn respond(
        &mut self,
        claim: ClaimId,
        found: &Counterexample,
    ) -> Result<Response, Halt> {
        self.patience = self.patience.checked_sub(1).ok_or(Halt::OutOfPatience)?;
        self.task.check(self.patience)?;
        let property = if let Subject::Property(index) = self.ledger[claim].subject {
            Some(index)
        } else {
            None
        };
        self.troubles.note(found.of_move, self.step_of(found), &found.needed, property);
        let mut busy_slots = self.attempt.busy_slots_a_lemma;
        let mut refutations = 0;
        loop {
            let samples = &self.stage.runs.samples;
            let rows = samples.matches(&found.needed);
            if let Some(row) = rows.iter().find(|row| samples.is_real(row.block)) {
                return self.realise(claim, found, row.first());
            }
            let state =
                rows.first().map_or_else(|| found.state.clone(), |row| samples.state(row.first()));
            if rows.is_empty()
                && (busy_slots.is_none() || refutations < REFUTATIONS_A_COUNTEREXAMPLE)
            {
                match self.block(claim, found, busy_slots) {
                    Blocked::Yes => return self.heed_runs().map(|()| Response::Learnt),
                    Blocked::Refuted => {
                        refutations += 1;
                        self.heed_runs()?;
                        if !self.ledger[claim].stands {
                            return Ok(Response::Learnt);
                        }
                        continue;
                    }
                    Blocked::No => {}
                }
            }
            if let Some(response) = self.concede(claim, found, state)? {
                return Ok(response);
            }
            // This claim cannot be done without.
            if busy_slots.take().is_none() && rows.is_empty() {
                return Err(Halt::OutOfPatience);
            } else if !rows.is_empty() {
                self.forget_pretences();
            }
        }
    }

    fn step_of(&self, found: &Counterexample) -> StepId {
        self.frame.moves[found.of_move].choices[found.choice].0
    }

    fn add_witness(&mut self, found: &Counterexample, state: Sparse) -> Response {
        let witness = Witness { state, choice: found.choice };
        self.stage.runs.witnesses.of_move[found.of_move].push(witness);
        Response::NewReaction
    }

    /// Takes the step from a real sample. It leads somewhere new, so the run goes on from there.
    fn realise(
        &mut self,
        claim: ClaimId,
        found: &Counterexample,
        from: SampleId,
    ) -> Result<Response, Halt> {
        let (step, runs) = (self.step_of(found), &mut self.stage.runs);
        let (cast, shown) =
            (runs.samples.blocks[from.block as usize].cast.clone(), runs.findings.shown.len());
        runs.begin(from);
        runs.record(&cast);
        runs.take(step);
        if runs.samples.entries < MOST_SAMPLE_ENTRIES {
            self.stage.stir(cast, &found.needed, STEPS_A_SCENE / 2);
        }
        self.stage.runs.end();
        self.heed_runs()?;
        let is_news = shown < self.stage.runs.findings.shown.len();
        if self.ledger[claim].subject == Subject::Reaction
            || (self.ledger[claim].stands && !is_news)
        {
            // If the step did not do what the circuit says, it has a firing that the circuit lacks.
            return Ok(self.add_witness(found, self.stage.runs.samples.state(from)));
        }
        Ok(Response::Learnt)
    }

    fn block(
        &mut self,
        claim: ClaimId,
        found: &Counterexample,
        busy_slots: Option<usize>,
    ) -> Blocked {
        let (runs, terrain, users) = (&self.stage.runs, self.stage.terrain(), &self.stage.users);
        let Counterexample { state, needed, .. } = found;
        let (statistics, wiring, rank) = (&mut self.statistics, &mut self.wiring, Rank::Plain);
        let mut blocking =
            Blocking { runs, terrain, statistics, wiring, state, needed, rank, users };
        let subject = self.ledger[claim].subject;
        let is_for_a_firing = busy_slots.is_some() && subject == Subject::Reaction;
        let (mut cubes, mut doubt) = (blocking.plainly(is_for_a_firing), Doubt::PLAIN);
        if let [only] = &cubes[..] {
            let is_exclusion = only.iter().filter(|test| test.is_busy).count() > 1;
            let is_untried = is_exclusion && runs.samples.meetings(only, 0).len() < SOME_EVIDENCE;
            if is_untried && self.refutes(only) {
                return Blocked::Refuted;
            }
        } else if cubes.is_empty() {
            let served =
                if let Subject::Lemma(at) = subject { self.lemmas[at].doubt } else { Doubt::NONE };
            if is_for_a_firing || (busy_slots.is_some() && served > self.attempt.most_doubt) {
                return Blocked::No;
            }
            let Some(candidate) = blocking.at_any_rate() else { return Blocked::No };
            if !candidate.is_trusted() && self.refutes(&candidate.cube) {
                return Blocked::Refuted;
            } else if busy_slots.is_some_and(|most| candidate.busy_slots() > most) {
                return Blocked::No;
            }
            doubt = served.after_a_last_resort();
            cubes.push(candidate.cube);
        }
        for cube in cubes {
            let cube = widen(&self.stage.runs, cube);
            self.believe(cube, doubt);
        }
        Blocked::Yes
    }

    /// Whether a few runs that aim at a cube come into it.
    fn refutes(&mut self, cube: &Cube) -> bool {
        let mut tests = cube.clone();
        tests.sort_by_key(|test| !test.is_busy);
        let busy = tests.iter().filter(|test| test.is_busy).count();
        for turn in 0..CHALLENGES_A_FACT * busy {
            let first = self.stage.runs.samples.end();
            if self.stage.runs.samples.entries >= MOST_SAMPLE_ENTRIES {
                break;
            }
            self.stage.challenge(&tests, turn % busy, turn < busy);
            let samples = &self.stage.runs.samples;
            if (first..samples.end()).any(|block| samples.first_in(block, cube).is_some()) {
                return true;
            }
            self.stage.runs.samples.truncate(first);
        }
        false
    }

    /// Takes the state as reachable, and gives up what that refutes. None if that is too much.
    fn concede(
        &mut self,
        claim: ClaimId,
        found: &Counterexample,
        state: Sparse,
    ) -> Result<Option<Response>, Halt> {
        let step = self.step_of(found);
        let subject = self.ledger[claim].subject;
        if let Subject::Property(index) = subject {
            self.is_never_cut_off &= !self.frame.cuts_off(index);
            self.troubles.give_up(found.of_move);
            self.ledger.withdraw(claim);
            return Ok(Some(Response::Learnt));
        }
        let runs = &mut self.stage.runs;
        runs.pretend(&state);
        let taken = runs.take(step);
        let ends = runs.simulator.flagged != [STABLE];
        Ok(match subject {
            Subject::Reaction if ends => {
                self.unseen_reactions[found.of_move] += 1;
                if self.unseen_reactions[found.of_move]
                    > UNSEEN_REACTIONS_A_MOVE + 2 * self.stage.recipes()
                {
                    self.troubles.give_up(found.of_move);
                    return Err(Halt::NoCircuit);
                }
                Some(self.add_witness(found, state))
            }
            Subject::Lemma(_) => {
                // If the state is not the counterexample's own, the step may be cut off.
                let is_kept = taken == Taken::Changed;
                if !is_kept {
                    return Ok(None);
                }
                runs.here();
                self.heed_runs()?;
                Some(if self.ledger[claim].stands {
                    self.add_witness(found, state)
                } else {
                    Response::Learnt
                })
            }
            _ => None,
        })
    }
}

enum Blocked {
    Yes,
    /// A run has refuted the best lemma. There may be another.
    Refuted,
    No,
}
