//! The linear algorithms against the textbook fixpoints, on seeded random graphs.

use super::check::{Checker, Evidence};
use super::graph::{Set, Successors, TwoWay};
use crate::kernel::model::{Ctl, Paths, Stop};

type Lists = Vec<Vec<u32>>;

impl Successors for Lists {
    fn states(&self) -> usize {
        self.len()
    }

    fn of(&self, state: usize) -> &[u32] {
        &self[state]
    }
}

fn random_graph(random: &mut fastrand::Rng) -> Lists {
    let states = random.u32(1..9);
    (0..states)
        .map(|_| (0..states).filter(|_| random.u32(..states) < 2 && random.u8(..4) > 0).collect())
        .collect()
}

fn random_formula(random: &mut fastrand::Rng, states: usize, depth: u32) -> Ctl<Set> {
    let paths = if random.bool() { Paths::All } else { Paths::Some };
    let form = if depth == 0 { 0 } else { random.u8(..8) };
    let mut part = || Box::new(random_formula(random, states, depth - 1));
    match form {
        1 => Ctl::Not(part()),
        2 => Ctl::All(vec![*part(), *part()]),
        3 => Ctl::Any(vec![*part(), *part()]),
        4 => Ctl::Next(paths, part()),
        5 => Ctl::Finally(paths, part()),
        6 => Ctl::Globally(paths, part()),
        7 => Ctl::Until(paths, part(), part()),
        _ => Ctl::Atom((0..states).map(|_| random.bool()).collect()),
    }
}

fn by_fixpoints(graph: &Lists, formula: &Ctl<Set>) -> Set {
    let each = |test: &dyn Fn(usize) -> bool| (0..graph.len()).map(test).collect::<Set>();
    let next = |paths: &Paths, set: &Set, state: usize| match paths {
        Paths::All => graph[state].iter().all(|&target| set[target as usize]),
        Paths::Some => graph[state].iter().any(|&target| set[target as usize]),
    };
    let fixpoint = |start: bool, step: &dyn Fn(&Set, usize) -> bool| {
        (0..=graph.len()).fold(vec![start; graph.len()], |set, _| each(&|state| step(&set, state)))
    };
    let until = |paths, hold: Set, goal: Set| {
        fixpoint(false, &|set, s| goal[s] || hold[s] && !graph[s].is_empty() && next(paths, set, s))
    };
    let set = |part: &Ctl<Set>| by_fixpoints(graph, part);
    match formula {
        Ctl::Atom(atom) => atom.clone(),
        Ctl::Not(inner) => set(inner).into_iter().map(|holds| !holds).collect(),
        Ctl::All(parts) => each(&|state| parts.iter().all(|part| set(part)[state])),
        Ctl::Any(parts) => each(&|state| parts.iter().any(|part| set(part)[state])),
        Ctl::Next(paths, inner) => each(&|state| next(paths, &set(inner), state)),
        Ctl::Finally(paths, goal) => until(paths, vec![true; graph.len()], set(goal)),
        Ctl::Until(paths, hold, goal) => until(paths, set(hold), set(goal)),
        Ctl::Globally(paths, hold) => {
            let hold = set(hold);
            fixpoint(true, &|set, s| hold[s] && (graph[s].is_empty() || next(paths, set, s)))
        }
    }
}

fn check(graph: &Lists, formula: &Ctl<Set>) -> (bool, Option<Evidence>) {
    let checker =
        Checker { graph: &TwoWay::new(graph.clone()), atom: &Set::clone, may_go_on: &|| Ok(()) };
    let labelled = checker.label(formula).unwrap();
    (labelled.holds_initially(), checker.evidence(&labelled))
}

#[test]
fn answers_agree_with_the_fixpoints_and_evidence_is_a_real_path() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..5000 {
        let graph = random_graph(&mut random);
        let formula = random_formula(&mut random, graph.len(), 3);
        let (holds, evidence) = check(&graph, &formula);
        assert_eq!(holds, by_fixpoints(&graph, &formula)[0], "{graph:?} {formula:?}");
        if let Some(Evidence { states, loops_to }) = evidence {
            assert!(states.windows(2).all(|pair| graph[pair[0]].contains(&(pair[1] as u32))));
            assert!(
                loops_to
                    .is_none_or(|at| at + 1 < states.len() && states.last() == Some(&states[at]))
            );
        }
    }
}

#[test]
fn a_goal_that_can_be_missed_comes_with_a_loop_or_a_deadlock_that_misses_it() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..2000 {
        let graph = random_graph(&mut random);
        let goal: Set = graph.iter().map(|_| random.u8(..4) == 0).collect();
        let (holds, evidence) =
            check(&graph, &Ctl::Finally(Paths::All, Box::new(Ctl::Atom(goal.clone()))));
        assert_eq!(holds, evidence.is_none());
        if let Some(Evidence { states, loops_to }) = evidence {
            assert!(states.iter().all(|&state| !goal[state]));
            assert!(loops_to.is_some() || graph[states[states.len() - 1]].is_empty());
        }
    }
}

#[test]
fn traps_are_the_states_that_all_their_descendants_lead_back_to() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..2000 {
        let graph = random_graph(&mut random);
        let states = || 0..graph.len();
        let only = |state| Box::new(Ctl::Atom(states().map(|other| other == state).collect()));
        let returns = |s| Ctl::Globally(Paths::All, Box::new(Ctl::Finally(Paths::Some, only(s))));
        let wanted: Vec<_> = states().filter(|&s| by_fixpoints(&graph, &returns(s))[s]).collect();
        let mut found = Vec::new();
        TwoWay::new(graph.clone()).all_traps(|trap| {
            found.extend_from_slice(trap);
            true
        });
        found.sort_unstable();
        assert_eq!(found, wanted, "{graph:?}");
    }
}

#[test]
fn a_limit_gives_no_answer() {
    let graph: Lists = vec![vec![0]];
    let may_go_on = &|| Err(Stop::TimeLimit);
    let checker = Checker { graph: &TwoWay::new(graph.clone()), atom: &Set::clone, may_go_on };
    assert_eq!(checker.label(&Ctl::Atom(vec![true])).err(), Some(Stop::TimeLimit));
}

#[test]
fn until_is_the_least_fixpoint() {
    let mut random = fastrand::Rng::with_seed(9);
    for _ in 0..2000 {
        let graph = random_graph(&mut random);
        let hold: Set = graph.iter().map(|_| random.u8(..8) > 0).collect();
        let goal: Set = graph.iter().map(|_| random.u8(..5) == 0).collect();
        let atom = |set: &Set| Box::new(Ctl::Atom(set.clone()));
        let wanted = by_fixpoints(&graph, &Ctl::Until(Paths::Some, atom(&hold), atom(&goal)));
        assert_eq!(TwoWay::new(graph.clone()).until(&hold, &goal), wanted, "{graph:?}");
    }
}
