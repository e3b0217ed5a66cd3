//! The order of the search: learn the routes, then sample and find lemmas with growing patience, and
//! write down what is proved.

use super::certifying::{certify, with_derived, with_lemmas};
use super::learning::{Halt, Learner, Proved};
use super::limits::{
    ATTEMPTS, Attempt, Doubt, MOST_SAMPLE_ENTRIES, PARADES_A_ROUTE, SCENES_A_HINTED_ROUTE,
};
use super::railway::Terrain;
use super::simulation::{Runs, Stage};
use super::states::Cube;
use super::task::Task;
use super::unrolling::unroll;
use super::{Found, at_rest};
use crate::kernel::induction::{Claims, Encoding, Frame, MoveProof};
use crate::kernel::interpreter::FunctionalInterpreter;
use crate::kernel::model::{PropertyKind, Role, STABLE, Stop};
use crate::railway::distinct;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    Proof,
    /// Only each move's firings, with the safety properties as claims, whether or not they hold.
    Circuits,
}

/// Fills in `found` as far as it gets.
pub fn find(task: &Task, aim: Aim, found: &mut Found) -> Result<(), Stop> {
    let (system, interpreter) = (task.system, FunctionalInterpreter::new(task.system));
    let initial = interpreter.initial_step(&vec![0; system.slot_sizes().len()]);
    if !initial.stored {
        found.proof.shown = initial.flagged.iter().map(|&property| (property, 0)).collect();
        let is_accident = |&index: &usize| system.properties[index].kind == PropertyKind::Safety;
        let has_accident = initial.flagged.iter().any(is_accident);
        return Err(if has_accident { Stop::Unsafe } else { Stop::NothingExplored });
    }
    let observers = (0..system.graphs.len()).filter(|&g| system.graphs[g].role == Role::Observer);
    let all_settled = Claims {
        settled_observers: observers.collect(),
        settled_properties: (0..system.properties.len()).collect(),
        ..Claims::default()
    };
    let terrain = Terrain::new(system, &interpreter.choices);
    let (readers, _) = with_derived(system, all_settled.clone(), &terrain.derived)?;
    let runs = Runs::new(&readers, &interpreter.choices, &terrain.derived, &initial);
    let mut stage = Stage::new(&readers, &terrain, runs);
    let mut search = Search { task: &task.leaving_time(), all_settled, proved: None, found };
    let mut ended = search.run(&mut stage);
    if aim == Aim::Circuits {
        return search.write_circuits(&mut stage.runs);
    } else if matches!(ended, Ok(()) | Err(Stop::TimeLimit)) {
        search.task = task;
        ended = search.write_down(&mut stage.runs).and(ended);
    }
    stage.runs.findings.write_into(&mut found.proof);
    ended
}

struct Search<'s> {
    task: &'s Task<'s>,
    all_settled: Claims,
    /// The most that any attempt has proved.
    proved: Option<Proved>,
    found: &'s mut Found,
}

impl Search<'_> {
    fn run(&mut self, stage: &mut Stage) -> Result<(), Stop> {
        let task = self.task;
        task.report(|| "learning the routes".to_owned());
        stage.learn_routes(task)?;
        for recipe in 0..stage.recipes() {
            task.check_runs(&stage.runs)?;
            stage.probe(recipe);
        }
        sample(task, stage, 0)?;
        let mut lemmas =
            Vec::from_iter(guesses(task, stage)?.into_iter().map(|cube| (cube, Doubt::NONE)));
        let mut turn = 0;
        loop {
            let claims = self.claims(&stage.runs, self.open(&stage.runs));
            let (frame, clauses) = with_derived(task.system, claims, stage.runs.home.derived)?;
            let mut learner = Learner::new(task, stage, &frame, &clauses)?;
            lemmas.into_iter().for_each(|(cube, doubt)| learner.believe(cube, doubt));
            let ended = self.attempts(&mut learner, &mut turn);
            self.found.obstacles = learner.troubles.worst(&learner.stage.runs.home);
            match ended {
                Ok(()) | Err(Halt::OutOfPatience) => return Ok(()),
                Err(Halt::Stop(stop)) => return Err(stop),
                Err(Halt::NoCircuit) => return self.only_sample(stage, turn),
                Err(Halt::Restless) => lemmas = learner.standing(),
            }
        }
    }

    fn attempts(&mut self, learner: &mut Learner, turn: &mut usize) -> Result<(), Halt> {
        loop {
            match learner.attempt(attempt(*turn)) {
                Ok(()) | Err(Halt::OutOfPatience) => *turn += 1,
                Err(Halt::Stop(Stop::TimeLimit)) => {
                    self.keep(learner);
                    return Err(Stop::TimeLimit.into());
                }
                Err(halt) => return Err(halt),
            }
            self.keep(learner);
            if self.is_last(*turn) || self.unproved(&learner.stage.runs).is_empty() {
                return Ok(());
            }
            sample(self.task, learner.stage, *turn)?;
            // A pretended state may have refuted a true guess.
            learner.forget_pretences();
            guesses(self.task, learner.stage)?
                .into_iter()
                .for_each(|cube| learner.believe(cube, Doubt::NONE));
        }
    }

    fn is_last(&self, turn: usize) -> bool {
        turn >= ATTEMPTS.len() && self.task.limits.deadline.is_none()
    }

    /// Only runs can still decide anything. They go on for as long as they do.
    fn only_sample(&mut self, stage: &mut Stage, mut turn: usize) -> Result<(), Stop> {
        if stage.runs.findings.shown.contains_key(&STABLE) {
            self.found.obstacles.clear();
        }
        loop {
            let known = stage.runs.findings.shown.len();
            turn += 1;
            sample(self.task, stage, turn)?;
            if self.is_last(turn + 1)
                || turn >= ATTEMPTS.len() && stage.runs.findings.shown.len() == known
            {
                return Ok(());
            }
        }
    }

    fn keep(&mut self, learner: &Learner) {
        let count = |proved: &Option<Proved>| proved.as_ref().map(|own| own.properties.len());
        let proved = learner.proved();
        if count(&proved) > count(&self.proved) {
            self.proved = proved;
        }
    }

    /// The properties that induction could decide, and that no run has.
    fn open(&self, runs: &Runs) -> Vec<usize> {
        let properties = &self.task.system.properties;
        let is_open = |index: &usize| {
            properties[*index].kind != PropertyKind::Temporal
                && !runs.findings.shown.contains_key(index)
        };
        (0..properties.len()).filter(is_open).collect()
    }

    fn unproved(&self, runs: &Runs) -> Vec<usize> {
        let proved = self.proved.as_ref().map_or(&[][..], |own| &own.properties);
        let mut open = self.open(runs);
        open.retain(|index| proved.binary_search(index).is_err());
        open
    }

    /// Claims some properties, and that all is settled which matters and no run has stirred.
    fn claims(&self, runs: &Runs, properties: Vec<usize>) -> Claims {
        let (mut claims, restless) = (self.all_settled.clone(), &runs.simulator.ever_restless);
        claims.settled_observers.retain(|graph| !restless.observers.contains(graph));
        claims.settled_properties.retain(|index| {
            let kind = self.task.system.properties[*index].kind;
            let ends_runs = matches!(kind, PropertyKind::Safety | PropertyKind::Functional);
            !restless.properties.contains(index)
                && (ends_runs || properties.binary_search(index).is_ok())
        });
        Claims { never_flagged: properties, ..claims }
    }

    fn write_circuits(&mut self, runs: &mut Runs) -> Result<(), Stop> {
        runs.witness_the_findings();
        let properties = &self.task.system.properties;
        let safety =
            (0..properties.len()).filter(|&own| properties[own].kind == PropertyKind::Safety);
        let claims = self.claims(runs, safety.collect());
        let frame = Frame::new(self.task.system, &claims, Encoding::Second).map_err(Stop::Fault)?;
        let defaults = frame.node_values(&runs.home.state);
        for (index, witnesses) in runs.witnesses.of_move.iter().enumerate() {
            let firings = unroll(&frame, &runs.home, &defaults, index, witnesses)?.firings;
            self.found.proof.moves.push(MoveProof { firings, ..MoveProof::default() });
        }
        self.found.proof.claims = claims;
        Ok(())
    }

    fn write_down(&mut self, runs: &mut Runs) -> Result<(), Stop> {
        let unproved = self.unproved(runs);
        if unproved.is_empty() {
            self.found.obstacles.clear();
        } else {
            runs.samples.forget_pretended();
            self.found.proof.at_rest = at_rest::prove(self.task, runs, unproved)?;
        }
        let Some(proved) = self.proved.take() else { return Ok(()) };
        let claims = with_lemmas(self.claims(runs, proved.properties), &runs.home, &proved.lemmas);
        let frame = Frame::new(self.task.system, &claims, Encoding::Second).map_err(Stop::Fault)?;
        let defaults = frame.node_values(&runs.home.state);
        let (home, witnesses) = (&runs.home, &runs.witnesses.of_move);
        let circuit = |index: usize| unroll(&frame, home, &defaults, index, &witnesses[index]);
        let certified = certify(self.task, &frame, &claims, home, frame.moves.len(), circuit)?;
        if let Some(duty) = certified.broken.first() {
            return Err(Stop::Fault(format!("the search lost its proof of {duty:?}")));
        }
        let proof = &mut self.found.proof;
        (proof.claims, proof.clauses, proof.moves) = (claims, certified.clauses, certified.moves);
        Ok(())
    }
}

/// Those of the railway's that no sample breaks. The others show where to look for an accident.
fn guesses(task: &Task, stage: &mut Stage) -> Result<Vec<Cube>, Stop> {
    let (mut cubes, mut amiss) = (Vec::new(), Vec::new());
    for cube in stage.terrain().guesses.iter().filter_map(|tests| stage.runs.home.cube_of(tests)) {
        match stage.runs.samples.matches(&cube).first() {
            Some(row) => amiss.push(row.first()),
            None => cubes.push(cube),
        }
    }
    for sample in distinct(amiss) {
        task.check_runs(&stage.runs)?;
        stage.press_on(sample);
    }
    cubes.retain(|cube| stage.runs.samples.matches(cube).is_empty());
    task.check_runs(&stage.runs).map(|()| cubes)
}

fn attempt(turn: usize) -> &'static Attempt {
    &ATTEMPTS[turn.min(ATTEMPTS.len() - 1)]
}

/// Random runs all over the nets.
fn sample(task: &Task, stage: &mut Stage, turn: usize) -> Result<(), Stop> {
    let &Attempt { scenes_a_route, scenes_at_large, .. } = attempt(turn);
    let (routes, is_brief) = (stage.recipes(), turn == 0 && stage.terrain().has_hints);
    let parades = routes * PARADES_A_ROUTE;
    let of_routes =
        parades + routes * if is_brief { SCENES_A_HINTED_ROUTE } else { scenes_a_route };
    let count = of_routes + if routes == 0 { 5 * scenes_at_large } else { scenes_at_large };
    for scene in 0..count {
        task.check_runs(&stage.runs)?;
        task.report(|| format!("random run {} of {count}", scene + 1));
        if stage.runs.samples.entries >= MOST_SAMPLE_ENTRIES {
            break;
        } else if scene < parades {
            stage.parade(scene % routes, scene / routes);
        } else if scene < of_routes {
            stage.play(scene % routes, is_brief);
        } else {
            stage.roam();
        }
    }
    task.check_runs(&stage.runs)
}
