//! Strikes out the lemmas that a step can break, until the rest keep each other (Houdini, of Flanagan
//! and Leino). The round that strikes out nothing is the proof.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::Task;
use super::lemmas::{Guesses, each_test, used_by};
use super::questions::{Example, Ground, Knowing, Questions, Within};
use crate::kernel::induction::{
    Claims, Clauses, Duty, Frame, Gates, Invariant, Literal, MoveProof, StepCircuit, clauses_of,
};
use crate::kernel::model::Stop;
use crate::kernel::parallel;

/// A fact in this many lemmas is worth the question whether a move can bring it about at all.
const WORTH_CALMING: usize = 6;

/// The solver's variables, before it begins afresh.
const ROOM_FOR_GLANCES: usize = 300;
const ROOM_FOR_GOALS: usize = 1_500;

/// Which firings one move's circuit holds.
pub struct Schedule {
    firings: Vec<bool>,
    slots: BTreeSet<usize>,
}

impl Schedule {
    /// Asks about each firing, knowing only that the nets were at rest.
    pub fn of(ground: &Ground, index: usize, task: &Task) -> Result<Self, Stop> {
        task.check(index)?;
        let mut questions =
            Questions::new(ground, Knowing::OnlyRest, ROOM_FOR_GLANCES, &task.settings.limits);
        let (mut firings, mut stop) = (Vec::new(), None);
        // A reaction that only the lemmas bring to an end is cut off here, and they must show that.
        let mut allowance = 4 * ground.frame.spontaneous.len() + 64;
        let mut can_happen = |gates: &Gates, guard: Literal| {
            let answer = questions.ask(gates, &[guard], Within::default());
            let happens = allowance > 0
                && answer.map_err(|cause| stop = Some(cause)).is_ok_and(|a| a.is_some());
            allowance -= usize::from(happens);
            firings.push(happens);
            happens
        };
        let step = StepCircuit::new(&ground.frame, &ground.frame.moves[index], &mut can_happen);
        let slots = step.map_err(Stop::Fault)?.state.slots.into_keys().collect();
        stop.map_or(Ok(Self { firings, slots }), Err)
    }

    pub fn circuit<'a>(&self, frame: &'a Frame<'a>, index: usize) -> Result<StepCircuit<'a>, Stop> {
        let mut answers = self.firings.iter().copied();
        StepCircuit::new(frame, &frame.moves[index], &mut |_, _| answers.next().unwrap_or(false))
            .map_err(Stop::Fault)
    }
}

/// What is still believed.
#[derive(Clone)]
pub struct Beliefs {
    pub guesses: Guesses,
    pub never_flagged: BTreeSet<usize>,
    pub settled_properties: BTreeSet<usize>,
    pub settled_observers: BTreeSet<usize>,
}

impl Beliefs {
    pub fn claims(&self) -> Claims {
        let (facts, lemmas) = used_by(&self.guesses.facts, self.guesses.lemmas.iter());
        let [never_flagged, settled_properties, settled_observers] =
            [&self.never_flagged, &self.settled_properties, &self.settled_observers]
                .map(|set| set.iter().copied().collect());
        Claims { never_flagged, settled_properties, settled_observers, facts, lemmas }
    }

    fn strike_out(&mut self, duties: &BTreeSet<Duty>) {
        let mut numbers = 0..;
        self.guesses.lemmas.retain(|_| {
            !numbers
                .next()
                .is_some_and(|number| duties.contains(&Duty::Keeps(Invariant::Lemma(number))))
        });
        for duty in duties {
            match duty {
                Duty::Property(index) => {
                    self.never_flagged.remove(index);
                    self.settled_properties.remove(index)
                }
                Duty::Keeps(Invariant::SettledProperty(index)) => {
                    self.settled_properties.remove(index)
                }
                Duty::Keeps(Invariant::SettledObserver(graph)) => {
                    self.settled_observers.remove(graph)
                }
                _ => false,
            };
        }
    }
}

/// The slots and values of a state from which a step broke something. It may not be reachable.
pub type Suspicion = Vec<(usize, u32)>;

pub struct Sieve<'a> {
    pub task: &'a Task<'a>,
    pub schedules: &'a [Schedule],
    /// The moves that the next round looks at. Empty is all.
    due: Vec<usize>,
    rounds: usize,
}

pub enum Round {
    /// Every belief is proved.
    Clean(Vec<MoveProof>),
    /// Every belief would be, if the reactions could be shown to end.
    Endless,
    /// Another round is needed.
    Struck(Vec<Suspicion>),
}

impl<'a> Sieve<'a> {
    pub fn new(task: &'a Task<'a>, schedules: &'a [Schedule]) -> Self {
        Self { task, schedules, due: Vec::new(), rounds: 0 }
    }

    pub fn round(&mut self, beliefs: &mut Beliefs) -> Result<Round, Stop> {
        let (task, claims) = (self.task, beliefs.claims());
        let ground =
            Ground::new(Frame::new(task.system, &claims).map_err(Stop::Fault)?, task.initial);
        let is_whole = self.due.is_empty();
        let due = if is_whole {
            (0..self.schedules.len()).collect()
        } else {
            std::mem::take(&mut self.due)
        };
        self.rounds += 1;
        let (base, spare, broken) =
            (clauses_of(&ground.frame), Mutex::new(Vec::new()), Mutex::default());
        let proofs =
            parallel::map(task.settings.threads, due.iter().enumerate(), |(done, &index)| {
                task.check(done)?;
                task.report(|| {
                    let (round, lemmas) = (self.rounds, claims.lemmas.len());
                    format!(
                        "round {round}: testing {lemmas} lemmas on event {} of {}",
                        done + 1,
                        due.len()
                    )
                });
                let taken = spare.lock().ok().and_then(|mut spare| spare.pop());
                let mut clauses = taken.unwrap_or_else(|| base.clone());
                let mark = clauses.mark();
                let trial = Trial {
                    ground: &ground,
                    task,
                    clauses: &mut clauses,
                    broken: &broken,
                    proof: MoveProof::default(),
                };
                let proof = trial.run(&self.schedules[index], index);
                clauses.return_to(mark);
                spare
                    .lock()
                    .into_iter()
                    .for_each(|mut spare| spare.push(std::mem::take(&mut clauses)));
                proof
            });
        let proofs = proofs.into_iter().collect::<Result<Vec<_>, Stop>>()?;
        let mut broken: Broken = broken.into_inner().unwrap_or_default();
        let is_endless = broken.remove(&Duty::NothingElseFires).is_some();
        if broken.is_empty() {
            return Ok(match (is_whole, is_endless) {
                (false, _) => Round::Struck(Vec::new()),
                (true, true) => Round::Endless,
                (true, false) => Round::Clean(proofs),
            });
        }
        let (mut slots, mut suspicions) = (BTreeSet::new(), Vec::new());
        for (duty, state) in &broken {
            let mut suspicion = state.clone();
            if let Duty::Keeps(Invariant::Lemma(lemma)) = *duty {
                for &(fact, _) in &claims.lemmas[lemma] {
                    each_test(&claims.facts, fact, &mut |slot, value| {
                        slots.insert(slot);
                        suspicion.push((slot, value));
                    });
                }
            }
            suspicions.push(suspicion);
        }
        beliefs.strike_out(&broken.into_keys().collect());
        // What falls next most likely leant on what fell now. A whole round has the last word.
        self.due = (0..self.schedules.len())
            .filter(|&m| !self.schedules[m].slots.is_disjoint(&slots))
            .collect();
        if 3 * self.due.len() > 2 * self.schedules.len() {
            self.due.clear();
        }
        Ok(Round::Struck(suspicions))
    }
}

type Broken = BTreeMap<Duty, Suspicion>;

/// One move, tried against every belief.
struct Trial<'a> {
    ground: &'a Ground<'a>,
    task: &'a Task<'a>,
    clauses: &'a mut Clauses,
    broken: &'a Mutex<Broken>,
    proof: MoveProof,
}

impl Trial<'_> {
    fn run(mut self, schedule: &Schedule, index: usize) -> Result<MoveProof, Stop> {
        let (ground, limits) = (self.ground, &self.task.settings.limits);
        let mut step = schedule.circuit(&ground.frame, index)?;
        let (changes, gates) = (step.changes(), &step.gates);
        self.proof.firings.clone_from(&schedule.firings);
        self.clauses.reach(gates.end());
        (gates.first()..gates.end())
            .for_each(|node| gates.define(node, |clause| self.clauses.add(clause)));
        self.clauses.add(&[step.happens]);

        let mut glances = Questions::new(ground, Knowing::OnlyRest, ROOM_FOR_GLANCES, limits);
        for fact in self.much_used(&changes) {
            let comes_about = [StepCircuit::later(&changes, fact), !fact];
            if self.example(&mut glances, gates, &comes_about, Literal::TRUE)?.is_none() {
                self.learn(comes_about.map(|literal| !literal).to_vec());
                self.proof.calm.push(fact);
            }
        }
        let keeping = step.keeping(&changes, &self.proof.calm);
        let goals: Vec<_> = step.goals.iter().chain(&keeping).collect();
        let mut questions = Questions::new(ground, Knowing::EveryInvariant, ROOM_FOR_GOALS, limits);
        for (done, goal) in goals.iter().enumerate() {
            if self.broken.lock().is_ok_and(|broken| broken.contains_key(&goal.duty)) {
                continue;
            }
            let Some(example) =
                self.example(&mut questions, gates, &goal.literals, step.happens)?
            else {
                continue;
            };
            // One example often breaks many lemmas.
            let holds = example.truth(ground, gates);
            let also =
                goals[done..].iter().filter(|goal| goal.literals.iter().all(|&each| holds(each)));
            let also: Vec<_> = also.map(|goal| (goal.duty, example.changed.clone())).collect();
            self.broken
                .lock()
                .into_iter()
                .for_each(|mut broken| broken.extend(also.iter().cloned()));
            limits.check(0)?;
        }
        Ok(self.proof)
    }

    /// The facts that the move may change and that many lemmas name, with the sign that they have there.
    fn much_used(&self, changes: &FxHashMap<usize, Literal>) -> Vec<Literal> {
        let (frame, mut facts) = (&self.ground.frame, Vec::new());
        for &node in changes.keys().filter(|&&node| frame.users[node].1.len() >= WORTH_CALMING) {
            for fact in [Literal::of(node), !Literal::of(node)] {
                let naming =
                    frame.users[node].1.iter().filter(|&&i| frame.invariants[i].1.contains(&fact));
                facts.extend((naming.count() >= WORTH_CALMING).then_some(fact));
            }
        }
        facts.sort_unstable();
        facts
    }

    /// A step with all these literals true. If there is none, the proof now shows that.
    fn example(
        &mut self,
        questions: &mut Questions,
        gates: &Gates,
        literals: &[Literal],
        happens: Literal,
    ) -> Result<Option<Example>, Stop> {
        if self.clauses.refute(literals.iter().copied()) {
            return Ok(None);
        }
        let example = questions.ask(gates, &[&[happens], literals].concat(), Within::default())?;
        questions.learnt().for_each(|clause| self.learn(clause));
        Ok(example)
    }

    fn learn(&mut self, clause: Vec<Literal>) {
        self.clauses.add(&clause);
        self.proof.clauses.push(clause);
    }
}
