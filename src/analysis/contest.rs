//! The Model Checking Contest's examinations. One exploration serves all formulas of a file.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::progress::announce;
use super::temporal::{Checker, Set, graph_of, room_for_a_pass};
use crate::analysis::contest_formulas::{Formula, Question, Sum, Test};
use crate::explore::{Exploration, Settings, StateSpace, explore, explore_counting_tokens};
use crate::kernel::model::{Ctl, Model, Paths, PlaceTransitionNet, Stop};
use crate::kernel::parallel;

/// After a limit, the first states still answer what one marking can prove. This many are read.
const SAMPLE: u64 = 100_000;

/// The states in one piece of work.
const SHARE: usize = 1 << 15;

pub enum Task {
    StateSpace,
    Deadlock,
    OneSafe,
    QuasiLiveness,
    Liveness,
    StableMarking,
    Formulas(Vec<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Truth(bool),
    Number(u64),
    Unknown,
}

impl From<Option<bool>> for Answer {
    fn from(truth: Option<bool>) -> Self {
        truth.map_or(Self::Unknown, Self::Truth)
    }
}

/// One answer for each formula, the four figures of the state space, or else one answer; and why
/// the run ended.
pub fn examine(net: &PlaceTransitionNet, task: &Task, settings: &Settings) -> (Vec<Answer>, Stop) {
    let model = Model::PlaceTransition(net.clone());
    if let Task::StateSpace = task {
        return state_space(&model, settings);
    }
    let wants_tree = !matches!(task, Task::Deadlock);
    let Exploration { outcome, mut tree, .. } =
        explore(&model, &Settings { wants_tree, ..settings.clone() });
    let (has_deadlock, stop) = (outcome.counts.deadlocks > 0, outcome.stop);
    let complete = stop == Stop::Complete;
    let mut answers =
        vec![Answer::Unknown; if let Task::Formulas(all) = task { all.len() } else { 1 }];
    match (task, &stop) {
        (Task::Deadlock, _) if complete || has_deadlock => answers[0] = Answer::Truth(has_deadlock),
        (Task::OneSafe, Stop::Unbounded { .. }) => answers[0] = Answer::Truth(false),
        (Task::Liveness, _) if has_deadlock => {
            answers[0] = Answer::Truth(net.transitions.is_empty())
        }
        (Task::Deadlock | Task::Liveness, _) if !complete => {}
        (_, Stop::Fault(_) | Stop::Interrupted) => {}
        _ if tree.states() == 0 => {}
        _ => {
            let mut settings = settings.clone();
            if !complete {
                tree.truncate(SAMPLE);
                settings.limits.deadline = None;
            }
            let ended = StateSpace::rebuild(&model, &tree, &settings).and_then(|space| {
                Markings { net, space: &space, complete, settings: &settings }
                    .answer(task, &mut answers)
            });
            return (answers, if complete { ended.err().unwrap_or(stop) } else { stop });
        }
    }
    (answers, stop)
}

fn state_space(model: &Model, settings: &Settings) -> (Vec<Answer>, Stop) {
    let settings = Settings { wants_tree: false, ..settings.clone() };
    let (Exploration { outcome, .. }, most) = explore_counting_tokens(model, &settings);
    let figures =
        [outcome.counts.states, outcome.counts.transitions, most.in_a_place, most.in_a_marking];
    let answer = |figure| {
        if outcome.stop == Stop::Complete { Answer::Number(figure) } else { Answer::Unknown }
    };
    (figures.map(answer).to_vec(), outcome.stop)
}

struct Markings<'a> {
    net: &'a PlaceTransitionNet,
    space: &'a StateSpace<'a>,
    /// Whether these are all the reachable markings.
    complete: bool,
    settings: &'a Settings,
}

impl Markings<'_> {
    fn answer(&self, task: &Task, answers: &mut [Answer]) -> Result<(), Stop> {
        let (places, transitions) = (0..self.net.places.len(), 0..self.net.transitions.len());
        let tokens = |state, place| self.space.slot(state, place);
        answers[0] = match task {
            Task::Formulas(formulas) => return self.formulas(formulas, answers),
            // The exploration itself answers these.
            Task::StateSpace | Task::Deadlock => return Ok(()),
            Task::OneSafe => {
                let crowded = self.some(|state| places.clone().any(|p| tokens(state, p) > 1))?;
                crowded.map(|crowded| !crowded).into()
            }
            Task::QuasiLiveness => {
                self.each(transitions, |t, state| self.enabled(t, state))?.into()
            }
            Task::StableMarking => {
                let all_change = self.each(places, |p, state| tokens(state, p) != tokens(0, p))?;
                all_change.map(|all_change| !all_change).into()
            }
            // Every run ends up in a trap, so a transition is live if every trap enables it.
            Task::Liveness => {
                let graph = graph_of(self.space, self.settings)?;
                room_for_a_pass(self.space.len(), self.settings)?;
                Answer::Truth(graph.all_traps(|trap| {
                    transitions.clone().all(|t| trap.iter().any(|&state| self.enabled(t, state)))
                }))
            }
        };
        Ok(())
    }

    fn formulas(&self, formulas: &[Formula], answers: &mut [Answer]) -> Result<(), Stop> {
        let mut temporal = Vec::new();
        for (number, (formula, answer)) in formulas.iter().zip(answers).enumerate() {
            announce(self.settings, "formula", number + 1, formulas.len());
            *answer = match &formula.question {
                Question::Bound(places) if self.complete => {
                    let most =
                        self.in_shares(|states| states.map(|s| self.tokens(places, s)).max())?;
                    Answer::Number(most.into_iter().flatten().max().unwrap_or(0))
                }
                Question::Bound(_) => continue,
                Question::Truth(formula) => match reachability(formula) {
                    Some((test, sought)) => {
                        let found = self.some(|state| self.holds(test, state) == sought)?;
                        found.map(|found| found == sought).into()
                    }
                    None => {
                        temporal.push((formula, answer));
                        continue;
                    }
                },
            };
        }
        if temporal.is_empty() || !self.complete {
            return Ok(());
        }
        let graph = graph_of(self.space, self.settings)?;
        let states = self.space.len();
        let atom = |test: &Test| (0..states).map(|state| self.holds(test, state)).collect::<Set>();
        let checker = Checker {
            graph: &graph,
            atom: &atom,
            may_go_on: &|| room_for_a_pass(states, self.settings),
        };
        let count = temporal.len();
        let ended = parallel::map(
            self.settings.threads,
            temporal.into_iter().zip(1..),
            |((formula, answer), number)| {
                announce(self.settings, "temporal formula", number, count);
                checker
                    .label(formula)
                    .map(|labelled| *answer = Answer::Truth(labelled.holds_initially()))
            },
        );
        ended.into_iter().collect()
    }

    /// Shares the states among the threads, and heeds the limits between shares.
    fn in_shares<R: Send>(&self, work: impl Fn(Range<usize>) -> R + Sync) -> Result<Vec<R>, Stop> {
        let states = self.space.len();
        let shares = (0..states).step_by(SHARE).map(|first| first..states.min(first + SHARE));
        let work = |share| self.settings.limits.check(0).map(|()| work(share));
        parallel::map(self.settings.threads, shares, work).into_iter().collect()
    }

    /// Whether some reachable marking passes the test, if that is known.
    fn some(&self, test: impl Fn(usize) -> bool + Sync) -> Result<Option<bool>, Stop> {
        let found = AtomicBool::new(false);
        self.in_shares(|mut states| {
            if !found.load(Ordering::Relaxed) && states.any(&test) {
                found.store(true, Ordering::Relaxed);
            }
        })?;
        let found = found.into_inner();
        Ok((found || self.complete).then_some(found))
    }

    /// Whether each node passes the test in some reachable marking, if that is known.
    fn each(
        &self,
        nodes: Range<usize>,
        test: impl Fn(usize, usize) -> bool,
    ) -> Result<Option<bool>, Stop> {
        let mut waiting: Vec<usize> = nodes.collect();
        for state in 0..self.space.len() {
            if state % SHARE == 0 {
                self.settings.limits.check(0)?;
            }
            waiting.retain(|&node| !test(node, state));
            if waiting.is_empty() {
                return Ok(Some(true));
            }
        }
        Ok(self.complete.then_some(false))
    }

    fn tokens(&self, places: &[usize], state: usize) -> u64 {
        places.iter().map(|&place| u64::from(self.space.slot(state, place))).sum()
    }

    fn holds(&self, test: &Test, state: usize) -> bool {
        let value =
            |sum: &Sum| i128::from(sum.constant) + i128::from(self.tokens(&sum.places, state));
        match test {
            Test::AtMost(left, right) => value(left) <= value(right),
            Test::Fireable(transitions) => transitions.iter().any(|&t| self.enabled(t, state)),
            Test::Not(inner) => !self.holds(inner, state),
            Test::All(parts) => parts.iter().all(|part| self.holds(part, state)),
            Test::Any(parts) => parts.iter().any(|part| self.holds(part, state)),
        }
    }

    fn enabled(&self, transition: usize, state: usize) -> bool {
        let transition = &self.net.transitions[transition];
        let tokens = |place| self.space.slot(state, place);
        let fits = |&(place, given): &(usize, u32)| {
            self.net.places[place].capacity.is_none_or(|capacity| {
                let taken =
                    transition.takes.iter().find(|arc| arc.0 == place).map_or(0, |arc| arc.1);
                u64::from(tokens(place) - taken) + u64::from(given) <= u64::from(capacity)
            })
        };
        transition.takes.iter().all(|&(place, weight)| tokens(place) >= weight)
            && transition.inhibitors.iter().all(|&(place, weight)| tokens(place) < weight)
            && transition.gives.iter().all(fits)
    }
}

/// For `EF test` and `AG test`: the test, and the value of it that one marking settles them by.
fn reachability(formula: &Ctl<Test>) -> Option<(&Test, bool)> {
    let (inner, sought) = match formula {
        Ctl::Finally(Paths::Some, inner) => (inner, true),
        Ctl::Globally(Paths::All, inner) => (inner, false),
        _ => return None,
    };
    if let Ctl::Atom(test) = &**inner { Some((test, sought)) } else { None }
}
