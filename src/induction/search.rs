//! The order of the search: random runs, then the layout's lemmas, then pairs of facts, then IC3.
//! Each stage is tried only on what the one before has left open.

use std::collections::BTreeSet;

use super::Task;
use super::frames::{Ending, Frames};
use super::lemmas::Guesses;
use super::questions::Ground;
use super::railway::Guide;
use super::runs::Runs;
use super::sieve::{Beliefs, Round, Schedule, Sieve};
use super::walker::Walker;
use crate::explore::Settings;
use crate::kernel::induction::{Claims, Duty, Frame, InductiveProof};
use crate::kernel::interpreter::FunctionalInterpreter;
use crate::kernel::model::{PropertyKind, Role, StepId, Stop, System};
use crate::kernel::parallel;
use crate::logic::station::Station;

/// With no more facts than this, any two may make a lemma.
const ONE_CIRCLE: usize = 700;

/// IC3 asks this many questions, and then random runs have a turn.
const QUESTIONS_A_TURN: usize = 5_000;

/// After this many turns the search gives up, unless it has been given a time.
const TURNS: usize = 200;

/// Fills in `proof` as far as it gets.
pub fn find(
    system: &System,
    station: Option<&Station>,
    settings: &Settings,
    proof: &mut InductiveProof,
) -> Result<(), Stop> {
    let interpreter = FunctionalInterpreter::new(system);
    let initial = interpreter.initial_step(&vec![0; system.slot_sizes().len()]);
    let task = Task { system, initial: &initial.target, settings };
    let observers =
        (0..system.graphs.len()).filter(|&graph| system.graphs[graph].role == Role::Observer);
    let all_settled = Claims {
        settled_observers: observers.collect(),
        settled_properties: (0..system.properties.len()).collect(),
        ..Claims::default()
    };
    let readers = Frame::new(system, &all_settled).map_err(Stop::Fault)?;
    let runs = Runs::new(system, Walker::new(&readers, &interpreter.choices, &initial), &initial);
    let guide = station.and_then(|station| Guide::new(station, system, &interpreter.choices));
    let every_step = (0..interpreter.choices.len() as StepId).collect();
    let mut search = Search {
        task: &task,
        runs,
        guide,
        every_step,
        observers: all_settled.settled_observers,
        proof,
    };
    let ended = if initial.stored { search.run() } else { Err(Stop::NothingExplored) };
    search.runs.write_into(search.proof);
    if search.runs.has_hazard { Err(Stop::Unsafe) } else { ended }
}

struct Search<'a> {
    task: &'a Task<'a>,
    runs: Runs<'a>,
    guide: Option<Guide<'a>>,
    every_step: Vec<StepId>,
    observers: Vec<usize>,
    proof: &'a mut InductiveProof,
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        let task = self.task;
        task.report(|| "running trains at random".to_owned());
        if let Some(guide) = &mut self.guide {
            guide.run_each_route(&mut self.runs, task)?;
            guide.follow_into_gaps(&mut self.runs, task)?;
        }
        self.roam(1)?;
        let suspects = self.guide.as_ref().map(Guide::suspects).unwrap_or_default();
        let routes = self.guide.as_ref().map_or(0, Guide::routes);
        self.hunt(&suspects, (1_500 * suspects.len()).min(40 * routes))?;
        let quiet = Claims { settled_observers: self.observers.clone(), ..Claims::default() };
        let ground =
            Ground::new(Frame::new(task.system, &quiet).map_err(Stop::Fault)?, task.initial);
        let schedules =
            parallel::map(task.settings.threads, 0..ground.frame.moves.len(), |index| {
                task.report(|| {
                    format!("following event {} of {}", index + 1, ground.frame.moves.len())
                });
                Schedule::of(&ground, index, task)
            });
        let schedules = schedules.into_iter().collect::<Result<Vec<_>, _>>()?;

        let mut guesses = self.guide.as_ref().map(Guide::guesses).unwrap_or_default();
        let mut proved = self.sift(&schedules, guesses.clone())?;
        if !self.open().is_empty() {
            self.roam(4)?;
        }
        if !self.open().is_empty() {
            let sizes = task.system.slot_sizes();
            let tests = |(slot, &size): (usize, &usize)| {
                (u32::from(size <= 2)..size as u32).map(move |value| (slot, value))
            };
            sizes
                .iter()
                .enumerate()
                .flat_map(tests)
                .for_each(|(slot, value)| _ = guesses.is(slot, value));
            if guesses.facts.len() <= ONE_CIRCLE {
                guesses.circles = vec![(0..guesses.facts.len()).collect()];
            }
            self.runs.samples.guess_pairs(&mut guesses);
            proved = self.sift(&schedules, guesses)?;
        }
        let mut turns = 0;
        while !self.open().is_empty() && self.has_turns(turns) {
            if let Some(more) = self.deepen(&schedules, &proved, &mut turns)? {
                proved = self.sift(&schedules, more)?;
            }
        }
        Ok(())
    }

    fn has_turns(&self, taken: usize) -> bool {
        taken < TURNS || self.task.settings.limits.deadline.is_some()
    }

    /// The properties that induction could decide, and no run has flagged.
    fn unflagged(&self) -> impl Iterator<Item = usize> {
        let properties = &self.task.system.properties;
        (0..properties.len()).filter(|index| {
            properties[*index].kind != PropertyKind::Temporal
                && !self.runs.shown.contains_key(index)
        })
    }

    fn open(&self) -> BTreeSet<usize> {
        self.unflagged()
            .filter(|index| self.proof.claims.never_flagged.binary_search(index).is_err())
            .collect()
    }

    fn after_runs(&self, turn: usize) -> Result<(), Stop> {
        if self.runs.has_hazard { Err(Stop::Unsafe) } else { self.task.check(turn) }
    }

    /// Random runs all over the nets.
    fn roam(&mut self, effort: usize) -> Result<(), Stop> {
        let scenes = self.guide.as_ref().map_or(0, Guide::routes);
        for turn in 0..effort * (3 * scenes).max(if scenes > 0 { 200 } else { 0 }) {
            self.guide
                .iter()
                .for_each(|guide| guide.play(&mut self.runs, &[turn % scenes], 1 + scenes / 16));
            self.after_runs(turn)?;
        }
        for turn in 0..effort * if scenes > 0 { 20 } else { 200 } {
            // Leaving choices out lets the others go further.
            let share = [1.0, 0.8, 0.5][turn % 3];
            let some: Vec<StepId> = self
                .every_step
                .iter()
                .copied()
                .filter(|_| self.runs.random.f32() < share)
                .collect();
            self.runs.begin_afresh();
            self.runs.wander(&some, 200, 1 + scenes / 16);
            self.after_runs(turn)?;
        }
        Ok(())
    }

    /// Random runs, each on one of some sets of routes.
    fn hunt(&mut self, suspects: &[Vec<usize>], runs: usize) -> Result<(), Stop> {
        for turn in 0..if suspects.is_empty() { 0 } else { runs } {
            let Some(guide) = &self.guide else { break };
            let routes = &suspects[self.runs.random.usize(..suspects.len())];
            guide.play(&mut self.runs, routes, 64);
            self.after_runs(turn)?;
        }
        Ok(())
    }

    /// Keeps those of the guesses that can be proved, and makes them the proof.
    fn sift(&mut self, schedules: &[Schedule], guesses: Guesses) -> Result<Beliefs, Stop> {
        let never_flagged: BTreeSet<usize> = self.unflagged().collect();
        let mut beliefs = Beliefs {
            guesses,
            settled_properties: &never_flagged - &self.runs.restless_properties,
            settled_observers: &self.observers.iter().copied().collect()
                - &self.runs.restless_observers,
            never_flagged,
        };
        self.runs.samples.strike_out(&mut beliefs.guesses);
        let (mut sieve, mut effort) =
            (Sieve::new(self.task, schedules), self.guide.as_ref().map_or(0, Guide::routes) * 15);
        loop {
            match sieve.round(&mut beliefs)? {
                Round::Struck(suspicions) => {
                    // The first lemmas to fall are nearest to the cause.
                    let routes = |guide: &Guide| {
                        suspicions.iter().map(|each| guide.routes_in(each)).collect()
                    };
                    let suspects: Vec<_> = self.guide.as_ref().map(routes).unwrap_or_default();
                    self.hunt(&suspects, effort.min(200 * suspects.len()))?;
                    effort = effort * 2 / 3;
                }
                Round::Clean(moves) => {
                    (self.proof.claims, self.proof.moves) = (beliefs.claims(), moves);
                    return Ok(beliefs);
                }
                // Nothing is proved of nets whose reactions may not end, but it may be assumed
                // in the search for the first step that fails.
                Round::Endless => return Ok(beliefs),
            }
        }
    }

    /// Gives more lemmas to try. Otherwise it has decided a property by a run, or run out of turns.
    fn deepen(
        &mut self,
        schedules: &[Schedule],
        proved: &Beliefs,
        turns: &mut usize,
    ) -> Result<Option<Guesses>, Stop> {
        let (task, open) = (self.task, self.open());
        let claims =
            Beliefs { never_flagged: self.unflagged().collect(), ..proved.clone() }.claims();
        let ground =
            Ground::new(Frame::new(task.system, &claims).map_err(Stop::Fault)?, task.initial);
        let is_open = |duty| match duty {
            Duty::Property(index) => open.contains(&index),
            _ => open.contains(&crate::kernel::model::STABLE),
        };
        let mut frames = Frames::new(task, &ground, schedules, is_open)?;
        while self.has_turns(*turns) {
            *turns += 1;
            let shown = self.runs.shown.len();
            match frames.go_on(QUESTIONS_A_TURN)? {
                Ending::Lemmas(cubes) => {
                    let mut guesses = proved.guesses.clone();
                    for cube in cubes {
                        let tests = cube.iter().filter_map(|&test| ground.test_of(test));
                        let facts: Vec<_> = tests
                            .map(|(slot, value, holds)| (guesses.is(slot, value).0, holds))
                            .collect();
                        guesses.never(facts);
                    }
                    return Ok(Some(guesses));
                }
                Ending::Run(steps) => {
                    self.runs.begin_afresh();
                    steps.into_iter().for_each(|step| _ = self.runs.take(step, true));
                    self.after_runs(0)?;
                    if self.runs.shown.len() == shown {
                        return Err(Stop::Fault(
                            "a reaction is too long to be followed by induction".to_owned(),
                        ));
                    }
                }
                Ending::Paused => self.roam(1)?,
            }
            if self.runs.shown.len() > shown {
                break;
            }
        }
        Ok(None)
    }
}
