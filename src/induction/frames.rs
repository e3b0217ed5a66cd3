//! IC3 (Bradley; Een, Mishchenko and Brayton), begun from the lemmas that are already proved. It ends
//! in more lemmas, or in a run.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Task;
use super::questions::{Example, Ground, Knowing, Questions, Within};
use super::sieve::Schedule;
use crate::kernel::induction::{Duty, Literal, StepCircuit};
use crate::kernel::model::{StepId, Stop};

const ROOM: usize = 3_000;

/// The states in which all these tests of slots hold.
pub type Cube = Vec<Literal>;

pub enum Ending {
    /// No reachable state is in any of these, and outside them no step fails.
    Lemmas(Vec<Cube>),
    Run(Vec<StepId>),
    /// Its questions ran out. It can be asked to go on.
    Paused,
}

struct Circuit<'a> {
    step: StepCircuit<'a>,
    changes: FxHashMap<usize, Literal>,
    /// That the step fails one of the open duties.
    fails: Literal,
    questions: Questions<'a>,
}

/// A cube from which `step` leads into an earlier obligation's cube, or else fails.
struct Obligation {
    cube: Cube,
    step: StepId,
    into: Option<usize>,
}

pub struct Frames<'a> {
    task: &'a Task<'a>,
    ground: &'a Ground<'a>,
    circuits: Vec<Circuit<'a>>,
    /// For each input of the frame, the moves that may change it.
    changers: FxHashMap<usize, Vec<usize>>,
    /// Each with the number of steps within which no run enters it. 0 once another covers it.
    blocked: Vec<(Cube, usize)>,
    /// No step fails out of a state that is this many steps from the start, or fewer, less one.
    depth: usize,
    asked: usize,
}

impl<'a> Frames<'a> {
    pub fn new(
        task: &'a Task<'a>,
        ground: &'a Ground<'a>,
        schedules: &[Schedule],
        is_open: impl Fn(Duty) -> bool,
    ) -> Result<Self, Stop> {
        let (mut circuits, mut changers) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (index, schedule) in schedules.iter().enumerate() {
            task.check(index)?;
            let mut step = schedule.circuit(&ground.frame, index)?;
            let open = step.goals.iter().filter(|goal| is_open(goal.duty));
            let fails = step.gates.any(open.map(|goal| goal.literals[0]));
            let mut changes = FxHashMap::default();
            for (&slot, values) in &step.state.slots {
                for (old, &new) in ground.frame.values[slot].iter().zip(values) {
                    if *old != new && !old.is_negated() {
                        changes.insert(old.node(), new);
                        changers.entry(old.node()).or_default().push(index);
                    }
                }
            }
            let questions =
                Questions::new(ground, Knowing::EveryInvariant, ROOM, &task.settings.limits);
            circuits.push(Circuit { step, changes, fails, questions });
        }
        Ok(Self { task, ground, circuits, changers, blocked: Vec::new(), depth: 0, asked: 0 })
    }

    pub fn go_on(&mut self, questions: usize) -> Result<Ending, Stop> {
        let until = self.asked + questions;
        loop {
            for index in 0..self.circuits.len() {
                let wanted = [self.circuits[index].fails];
                while let Some(example) = self.ask(index, &wanted, self.depth, None)? {
                    let (cube, step) = self.widen(index, &wanted, &example);
                    if let Some(ending) =
                        self.block(Obligation { cube, step, into: None }, until)?
                    {
                        return Ok(ending);
                    }
                }
            }
            self.depth += 1;
            for level in 1..self.depth {
                let mut is_empty = true;
                for index in 0..self.blocked.len() {
                    if self.blocked[index].1 == level {
                        let holds_on =
                            self.way_into(&self.blocked[index].0.clone(), level)?.is_err();
                        self.blocked[index].1 += usize::from(holds_on);
                        is_empty &= holds_on;
                    }
                }
                if is_empty {
                    let lasting = self.blocked.iter().filter(|blocked| blocked.1 > level);
                    return Ok(Ending::Lemmas(lasting.map(|blocked| blocked.0.clone()).collect()));
                }
            }
        }
    }

    /// A step of one move with `wanted` true, out of a state that may be `level` steps from the start.
    fn ask(
        &mut self,
        index: usize,
        wanted: &[Literal],
        level: usize,
        outside: Option<&[Literal]>,
    ) -> Result<Option<Example>, Stop> {
        self.asked += 1;
        self.task.check(self.asked)?;
        self.task.report(|| {
            format!("searching {} steps deep, with {} more lemmas", self.depth, self.blocked.len())
        });
        let known =
            self.blocked.iter().enumerate().filter(|(_, blocked)| level > 0 && blocked.1 >= level);
        let known = known.map(|(id, blocked)| (2 * id, &blocked.0[..]));
        let outside: Vec<_> = known.chain(outside.map(|cube| (2 * self.asked + 1, cube))).collect();
        let Circuit { step, questions, .. } = &mut self.circuits[index];
        let within = Within { is_initial: level == 0, outside: &outside };
        questions.ask(&step.gates, &[&[step.happens], wanted].concat(), within)
    }

    /// A cube and a step that lead into `cube` from outside it. If there is none, the part of `cube`
    /// for which that is still so.
    fn way_into(
        &mut self,
        cube: &[Literal],
        level: usize,
    ) -> Result<Result<(Cube, StepId), Cube>, Stop> {
        let moves = cube.iter().filter_map(|test| self.changers.get(&test.node()));
        let mut needed = BTreeSet::new();
        for index in moves.flatten().copied().collect::<BTreeSet<usize>>() {
            let Circuit { step, changes, .. } = &self.circuits[index];
            let mut wanted: Vec<_> =
                cube.iter().map(|&test| StepCircuit::later(changes, test)).collect();
            if let Some(at) = wanted.iter().position(|&test| test == Literal::FALSE) {
                needed.insert(cube[at]);
                continue;
            }
            wanted.push(step.is_stored);
            if let Some(example) = self.ask(index, &wanted, level, Some(cube))? {
                return Ok(Ok(self.widen(index, &wanted, &example)));
            }
            let questions = &self.circuits[index].questions;
            needed.extend(
                cube.iter().zip(wanted).filter(|each| questions.needed(each.1)).map(|each| *each.0),
            );
        }
        if self.has_the_start(needed.iter()) {
            needed.extend(cube.iter().find(|&&test| !self.ground.holds_at_start(test)));
        }
        Ok(Err(needed.into_iter().collect()))
    }

    fn has_the_start<'c>(&self, mut cube: impl Iterator<Item = &'c Literal>) -> bool {
        cube.all(|&test| self.ground.holds_at_start(test))
    }

    /// The tests of an example that make its choice possible and `wanted` true, and that choice.
    fn widen(&self, index: usize, wanted: &[Literal], example: &Example) -> (Cube, StepId) {
        let step = &self.circuits[index].step;
        let holds = example.truth(self.ground, &step.gates);
        let choice = step.taken.iter().position(|&taken| holds(taken)).unwrap_or(0);
        let (mut open, mut seen, mut cube) =
            ([wanted, &[step.taken[choice]]].concat(), FxHashSet::default(), Vec::new());
        while let Some(literal) = open.pop() {
            if !seen.insert(literal) {
                continue;
            }
            match step.gates.parts(literal.node()) {
                [] => cube.extend(self.ground.test_of(literal).map(|_| literal)),
                parts if !literal.is_negated() => open.extend(parts),
                parts => {
                    let reasons = parts.iter().map(|&part| !part).filter(|&reason| holds(reason));
                    open.extend(
                        reasons.min_by_key(|reason| (!seen.contains(reason), reason.node())),
                    );
                }
            }
        }
        cube.sort_unstable();
        (cube, self.ground.frame.moves[index].choices[choice].0)
    }

    fn block(&mut self, first: Obligation, until: usize) -> Result<Option<Ending>, Stop> {
        let (mut obligations, mut due) =
            (vec![first], BinaryHeap::from([(Reverse(self.depth), 0)]));
        while let Some((Reverse(level), index)) = due.pop() {
            let cube = obligations[index].cube.clone();
            if self.has_the_start(cube.iter()) {
                let chain = std::iter::successors(Some(&obligations[index]), |o| {
                    Some(&obligations[o.into?])
                });
                return Ok(Some(Ending::Run(chain.map(|obligation| obligation.step).collect())));
            } else if self.asked > until || level == 0 {
                return Ok(Some(Ending::Paused));
            }
            let covers =
                |blocked: &&(Cube, usize)| blocked.0.iter().all(|test| cube.contains(test));
            let known = self.blocked.iter().filter(covers).map(|blocked| blocked.1).max();
            let reached = match known.filter(|&known| known >= level) {
                Some(known) => known,
                None => match self.way_into(&cube, level - 1)? {
                    Ok((earlier, step)) => {
                        due.extend([
                            (Reverse(level), index),
                            (Reverse(level - 1), obligations.len()),
                        ]);
                        obligations.push(Obligation { cube: earlier, step, into: Some(index) });
                        continue;
                    }
                    Err(part) => self.learn(part, level)?,
                },
            };
            // Asking again further out finds runs that are longer than the depth.
            due.extend((reached < self.depth).then_some((Reverse(reached + 1), index)));
        }
        Ok(None)
    }

    /// Blocks as wide a cube as it can, as far out as it can, and returns how far that is.
    fn learn(&mut self, mut cube: Cube, mut level: usize) -> Result<usize, Stop> {
        let mut tests = cube.clone();
        tests.sort_by_key(|&test| !self.ground.holds_at_start(test));
        for test in tests {
            let wider: Cube = cube.iter().copied().filter(|&other| other != test).collect();
            if wider.len() < cube.len()
                && !self.has_the_start(wider.iter())
                && let Err(part) = self.way_into(&wider, level - 1)?
            {
                cube = part;
            }
        }
        while level < self.depth && self.way_into(&cube, level)?.is_err() {
            level += 1;
        }
        for (other, reach) in &mut self.blocked {
            if *reach <= level && cube.iter().all(|test| other.contains(test)) {
                *reach = 0;
            }
        }
        self.blocked.push((cube, level));
        Ok(level)
    }
}
