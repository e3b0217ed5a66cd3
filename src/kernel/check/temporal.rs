//! CTL by textbook fixpoints. It shares no code with the analysis whose results it checks.

use super::states::States;
use crate::kernel::interpreter::Moment;
use crate::kernel::model::{Condition, Ctl, Paths, System};

pub struct Graph<'a> {
    system: &'a System,
    states: &'a States,
    /// Distinct `(source, target)`, sorted by target.
    arcs: Vec<(u32, u32)>,
    /// Where the arcs into each state begin, and last where they all end.
    starts: Vec<usize>,
    /// How many arcs leave each state. A path ends where there is none.
    degrees: Vec<u32>,
}

impl<'a> Graph<'a> {
    pub fn new(system: &'a System, states: &'a States, mut arcs: Vec<(u32, u32)>) -> Self {
        arcs.sort_unstable_by_key(|&(_, target)| target);
        let mut degrees = vec![0; states.len() as usize];
        arcs.iter().for_each(|&(source, _)| degrees[source as usize] += 1);
        let start = |state| arcs.partition_point(|&(_, target)| target < state);
        let starts = (0..=states.len()).map(start).collect();
        Self { system, states, arcs, starts, degrees }
    }

    /// For each state, whether it satisfies the formula.
    pub fn satisfying(&self, formula: &Ctl<Condition>) -> Vec<bool> {
        let everywhere = |truth| vec![truth; self.degrees.len()];
        let combined = |parts: &[Ctl<Condition>], start, join: fn(bool, bool) -> bool| {
            parts.iter().fold(everywhere(start), |so_far, part| {
                so_far.into_iter().zip(self.satisfying(part)).map(|(a, b)| join(a, b)).collect()
            })
        };
        match formula {
            Ctl::Atom(condition) => (0..self.states.len())
                .map(|state| Moment::of(&self.states.get(state)).satisfies(self.system, condition))
                .collect(),
            Ctl::Not(inner) => not(self.satisfying(inner)),
            Ctl::All(parts) => combined(parts, true, |a, b| a && b),
            Ctl::Any(parts) => combined(parts, false, |a, b| a || b),
            Ctl::Next(Paths::Some, inner) => self.some_next(&self.satisfying(inner)),
            Ctl::Next(Paths::All, inner) => not(self.some_next(&not(self.satisfying(inner)))),
            Ctl::Finally(paths, goal) => {
                self.until(*paths, &everywhere(true), self.satisfying(goal))
            }
            Ctl::Globally(paths, inner) => {
                let dual = if *paths == Paths::All { Paths::Some } else { Paths::All };
                not(self.until(dual, &everywhere(true), not(self.satisfying(inner))))
            }
            Ctl::Until(paths, hold, goal) => {
                self.until(*paths, &self.satisfying(hold), self.satisfying(goal))
            }
        }
    }

    fn some_next(&self, wanted: &[bool]) -> Vec<bool> {
        let mut found = vec![false; wanted.len()];
        for &(source, target) in &self.arcs {
            found[source as usize] |= wanted[target as usize];
        }
        found
    }

    /// Grows the goal backwards: a state joins once one, or all, of its successors have.
    fn until(&self, paths: Paths, hold: &[bool], mut goal: Vec<bool>) -> Vec<bool> {
        let mut lacking =
            if paths == Paths::All { self.degrees.clone() } else { vec![1; goal.len()] };
        let mut joined: Vec<u32> =
            (0..self.states.len()).filter(|&state| goal[state as usize]).collect();
        while let Some(target) = joined.pop() {
            let into = self.starts[target as usize]..self.starts[target as usize + 1];
            for &(source, _) in &self.arcs[into] {
                let at = source as usize;
                if hold[at] && !goal[at] {
                    lacking[at] -= 1;
                    goal[at] = lacking[at] == 0;
                    joined.extend(goal[at].then_some(source));
                }
            }
        }
        goal
    }
}

fn not(truths: Vec<bool>) -> Vec<bool> {
    truths.into_iter().map(|truth| !truth).collect()
}
