//! A SAT solver for very many small questions about one large state: conflict-driven clause learning
//! (Marques-Silva and Sakallah), with assumptions (Een and Sörensson).
//!
//! Every variable has a default, and the defaults satisfy every clause, since they are a state that
//! a run has reached. So the solver decides only where a clause would otherwise be broken, a question
//! costs only what it disturbs, and an answer is as near to that state as it readily can be.

mod conflicts;
mod layer;
mod propagation;
mod steps;
#[cfg(test)]
mod tests;

use std::collections::BinaryHeap;

pub use layer::ClauseId;
pub use steps::StepSolver;

use self::layer::{Layer, TIERS, Tier, UNMARKED};
use super::limits::{CONFLICTS_A_RESTART, CONFLICTS_BEFORE_FOCUS};
use crate::explore::Limits;
use crate::kernel::induction::Literal;
use crate::kernel::model::Stop;

/// The number that the caller gave to a belief.
pub type Belief = u32;

#[derive(Clone, Copy, Default)]
struct Variable {
    level: u32,
    reason: Option<ClauseId>,
    /// The last conflict in which it had a part.
    last_conflict: u64,
    /// The last walk over reasons that came by.
    last_walk: u64,
    is_true_by_default: bool,
    /// It goes when the step is closed.
    is_of_step: bool,
    /// The last step whose gates read it.
    last_read: u32,
}

/// How things stood before a decision.
#[derive(Clone, Copy)]
struct Level {
    assigned: usize,
    examined: [usize; 3],
}

#[derive(Clone)]
pub struct Solver {
    layers: [Layer; 3],
    variables: Vec<Variable>,
    /// For each literal.
    is_true: Vec<bool>,
    trail: Vec<Literal>,
    levels: Vec<Level>,
    /// For each tier, how much of the trail has been propagated, and how much breaks no clause even
    /// if all else has its default.
    propagated: [usize; 3],
    examined: [usize; 3],
    /// One for each of the first levels. The first is always `switch`.
    assumed: Vec<Literal>,
    /// Every learnt clause holds its negation, so that nothing learnt outlasts the step.
    switch: Literal,
    spare: Vec<usize>,
    of_step: Vec<usize>,
    /// By the mark of a learnt clause, the beliefs that it rests on.
    grounds: Vec<Box<[Belief]>>,
    /// What has been learnt since the step was opened, if the caller has asked for that.
    pub log: Option<Vec<Vec<Literal>>>,
    /// After a refutation, the beliefs that it used.
    pub core: Vec<Belief>,
    /// The variables of this question's conflicts, latest first.
    focus: BinaryHeap<(u64, usize)>,
    conflicts: u64,
    conflicts_before: u64,
    walks: u64,
    steps: u32,
}

impl Solver {
    /// Variable 0 is always true.
    pub fn new(defaults: &[bool]) -> Self {
        let mut solver = Self {
            layers: Default::default(),
            variables: Vec::new(),
            is_true: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            propagated: [0; 3],
            examined: [0; 3],
            assumed: Vec::new(),
            switch: Literal::of(defaults.len()),
            spare: Vec::new(),
            of_step: Vec::new(),
            grounds: Vec::new(),
            log: None,
            core: Vec::new(),
            focus: BinaryHeap::new(),
            conflicts: 0,
            conflicts_before: 0,
            walks: 0,
            steps: 1,
        };
        defaults.iter().chain(&[false]).for_each(|&default| _ = solver.variable(default));
        solver.add_to_state(&[Literal::TRUE]);
        solver
    }

    pub fn variable(&mut self, is_true_by_default: bool) -> Literal {
        self.variables.push(Variable { is_true_by_default, ..Variable::default() });
        let literals = 2 * self.variables.len();
        self.is_true.resize(literals, false);
        self.layers.iter_mut().for_each(|layer| layer.grow(literals));
        Literal::of(self.variables.len() - 1)
    }

    pub fn step_variable(&mut self, is_true_by_default: bool) -> Literal {
        let node = self.spare.pop().unwrap_or_else(|| self.variable(false).node());
        self.variables[node] =
            Variable { is_true_by_default, is_of_step: true, ..Variable::default() };
        self.of_step.push(node);
        Literal::of(node)
    }

    pub fn add_to_state(&mut self, clause: &[Literal]) {
        self.add(Tier::State, clause, UNMARKED);
    }

    pub fn add_to_step(&mut self, clause: &[Literal]) {
        clause.iter().for_each(|literal| self.variables[literal.node()].last_read = self.steps);
        self.add(Tier::Step, clause, UNMARKED);
    }

    /// Takes a literal as true until the step is closed. It need not be true by default.
    pub fn suppose(&mut self, literal: Literal) {
        self.add_to_step(&[literal, !self.switch]);
    }

    pub fn believe(&mut self, clause: &[Literal], belief: Belief) -> ClauseId {
        self.add(Tier::Belief, clause, belief)
    }

    fn add(&mut self, tier: Tier, clause: &[Literal], mark: u32) -> ClauseId {
        self.backtrack(0);
        let usual = clause.iter().copied().find(|&literal| self.is_usual(literal));
        assert!(usual.is_some(), "the defaults must satisfy every clause");
        let start = self.layers[tier as usize].push(&self.open_first(clause), mark, usual);
        let (id, literals) = (ClauseId { tier, start }, self.layers[tier as usize].literals(start));
        if !self.holds(literals[0]) && literals.get(1).is_none_or(|&second| self.holds(!second)) {
            self.assign(literals[0], Some(id));
        }
        id
    }

    fn open_first<'c>(&self, clause: &'c [Literal]) -> std::borrow::Cow<'c, [Literal]> {
        let mut clause = std::borrow::Cow::Borrowed(clause);
        if clause.iter().take(2).any(|&literal| self.holds(!literal)) {
            clause.to_mut().sort_by_key(|&literal| self.holds(!literal));
        }
        clause
    }

    /// Forgets the step's variables and clauses, and then some beliefs.
    pub fn close_step(&mut self, given_up: &[ClauseId]) {
        self.backtrack(0);
        self.propagate();
        self.layers[Tier::Step as usize].clear();
        self.grounds.clear();
        self.steps += 1;
        given_up.iter().for_each(|clause| self.layers[clause.tier as usize].remove(clause.start));
        let is_reason = |&clause: &ClauseId| {
            let mut literals = self.layers[clause.tier as usize].literals(clause.start).iter();
            literals.any(|&l| self.holds(l) && self.variables[l.node()].reason == Some(clause))
        };
        let begins_again = given_up.iter().any(is_reason);
        self.trail.retain(|literal| {
            let goes = begins_again
                || self.variables[literal.node()].is_of_step
                || literal.node() == self.switch.node();
            self.is_true[literal.0 as usize] = !goes;
            !goes
        });
        (self.propagated, self.examined) = ([self.trail.len(); 3], [self.trail.len(); 3]);
        self.spare.append(&mut self.of_step);
        if begins_again {
            for tier in TIERS {
                for start in self.layers[tier as usize].units.clone() {
                    let unit = self.layers[tier as usize].literals(start)[0];
                    if !self.holds(unit) {
                        self.assign(unit, Some(ClauseId { tier, start }));
                    }
                }
            }
        }
    }

    fn holds(&self, literal: Literal) -> bool {
        self.is_true[literal.0 as usize]
    }

    pub fn is_usual(&self, literal: Literal) -> bool {
        self.variables[literal.node()].is_true_by_default != literal.is_negated()
    }

    /// After an answer was found.
    pub fn value(&self, literal: Literal) -> bool {
        self.holds(literal) || (!self.holds(!literal) && self.is_usual(literal))
    }

    /// The literals of the answer that are not true by default.
    pub fn unusual(&self) -> impl Iterator<Item = Literal> {
        // What is known before any decision is true by default too.
        let decided = self.levels.first().map_or(self.trail.len(), |level| level.assigned);
        self.trail[decided..].iter().copied().filter(|&literal| !self.is_usual(literal))
    }

    /// Whether all of `wanted` can be true. It is quickest if it begins as the last question did.
    pub fn solve(&mut self, wanted: &[Literal], limits: &Limits) -> Result<bool, Stop> {
        let same = self.assumed.iter().skip(1).zip(wanted).take_while(|(old, new)| old == new);
        self.backtrack(1 + same.count());
        self.assumed.clear();
        self.assumed.push(self.switch);
        self.assumed.extend(wanted);
        self.focus.clear();
        self.conflicts_before = self.conflicts;
        loop {
            if let Some(conflict) = self.propagate() {
                self.learn(conflict);
                if (self.conflicts - self.conflicts_before).is_multiple_of(CONFLICTS_A_RESTART) {
                    limits.check(0)?;
                    self.backtrack(self.assumed.len());
                }
                continue;
            }
            let waiting = self.assumed.get(self.levels.len()..).unwrap_or_default();
            if let Some(&denied) = waiting.iter().find(|&&literal| self.holds(!literal)) {
                self.core = self.beliefs_behind(vec![denied.node()], Vec::new());
                return Ok(false);
            }
            let decision = waiting.first().copied().or_else(|| self.decide());
            let Some(decision) = decision else { return Ok(true) };
            if self.levels.is_empty() {
                self.examined = [self.trail.len(); 3];
            }
            self.levels.push(Level { assigned: self.trail.len(), examined: self.examined });
            if !self.holds(decision) {
                self.assign(decision, None);
            }
        }
    }

    fn decide(&mut self) -> Option<Literal> {
        if self.conflicts - self.conflicts_before >= CONFLICTS_BEFORE_FOCUS {
            while let Some((_, node)) = self.focus.pop() {
                let literal = Literal::of(node);
                if !self.holds(literal) && !self.holds(!literal) {
                    return Some(literal.signed(self.variables[node].is_true_by_default));
                }
            }
        }
        TIERS.into_iter().find_map(|tier| self.mend(tier))
    }

    fn assign(&mut self, literal: Literal, reason: Option<ClauseId>) {
        let variable = &mut self.variables[literal.node()];
        (variable.level, variable.reason) = (self.levels.len() as u32, reason);
        self.is_true[literal.0 as usize] = true;
        self.trail.push(literal);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&Level { assigned, examined }) = self.levels.get(level) else { return };
        let is_focused = self.conflicts - self.conflicts_before >= CONFLICTS_BEFORE_FOCUS;
        for literal in self.trail.drain(assigned..) {
            self.is_true[literal.0 as usize] = false;
            if is_focused {
                let last = self.variables[literal.node()].last_conflict;
                if last > self.conflicts_before {
                    self.focus.push((last, literal.node()));
                }
            }
        }
        (self.propagated, self.examined) = ([assigned; 3], examined);
        self.levels.truncate(level);
    }
}
