//! Labels each state with the parts of a formula that hold there, and reads evidence off the labels.

use super::graph::{Set, Successors, TwoWay};
use crate::kernel::model::{Ctl, Paths, Stop};

/// A formula in terms of `EX`, `EU` and `EG` alone, with the states where it holds.
pub struct Labelled {
    holds: Set,
    form: Form,
}

enum Form {
    Atom,
    Not(Box<Labelled>),
    /// A conjunction or a disjunction.
    Parts(Vec<Labelled>),
    Next(Box<Labelled>),
    Until(Set, Box<Labelled>),
    Globally,
}

/// States from the initial one on. If it loops, the last is also the one at that position.
#[derive(Debug, PartialEq, Eq)]
pub struct Evidence {
    pub states: Vec<usize>,
    pub loops_to: Option<usize>,
}

pub struct Checker<'a, G, Atom> {
    pub graph: &'a TwoWay<G>,
    pub atom: &'a (dyn Fn(&Atom) -> Set + Sync),
    /// Asked before each pass over the graph.
    pub may_go_on: &'a (dyn Fn() -> Result<(), Stop> + Sync),
}

impl Labelled {
    pub fn holds_initially(&self) -> bool {
        self.holds[0]
    }

    fn not(self) -> Self {
        Self { holds: opposite(&self.holds), form: Form::Not(Box::new(self)) }
    }
}

fn opposite(set: &Set) -> Set {
    set.iter().map(|holds| !holds).collect()
}

impl<G: Successors, Atom> Checker<'_, G, Atom> {
    pub fn label(&self, formula: &Ctl<Atom>) -> Result<Labelled, Stop> {
        (self.may_go_on)()?;
        let each =
            |parts: &[Ctl<Atom>]| parts.iter().map(|p| self.label(p)).collect::<Result<_, _>>();
        let always = || vec![true; self.graph.states()];
        let labelled = match formula {
            Ctl::Atom(atom) => Labelled { holds: (self.atom)(atom), form: Form::Atom },
            Ctl::Not(inner) => self.label(inner)?.not(),
            Ctl::All(parts) => self.join(true, each(parts)?),
            Ctl::Any(parts) => self.join(false, each(parts)?),
            Ctl::Next(Paths::Some, inner) => self.next(self.label(inner)?),
            Ctl::Next(Paths::All, inner) => self.next(self.label(inner)?.not()).not(),
            Ctl::Finally(Paths::Some, inner) => self.until(always(), self.label(inner)?),
            Ctl::Finally(Paths::All, inner) => self.avoids(&self.label(inner)?).not(),
            Ctl::Globally(Paths::Some, inner) => self.avoids(&self.label(inner)?.not()),
            Ctl::Globally(Paths::All, inner) => {
                self.until(always(), self.label(inner)?.not()).not()
            }
            Ctl::Until(Paths::Some, hold, goal) => {
                self.until(self.label(hold)?.holds, self.label(goal)?)
            }
            Ctl::Until(Paths::All, hold, goal) => {
                // It fails where a path loses `hold` before the goal, or never meets the goal.
                let (hold, goal) = (self.label(hold)?, self.label(goal)?);
                let (never, not_yet) = (self.avoids(&goal), opposite(&goal.holds));
                let lost = self.until(not_yet, self.join(true, vec![hold.not(), goal.not()]));
                self.join(false, vec![lost, never]).not()
            }
        };
        (self.may_go_on)().map(|()| labelled)
    }

    fn join(&self, all: bool, parts: Vec<Labelled>) -> Labelled {
        let mut holds = vec![all; self.graph.states()];
        for part in &parts {
            for (whole, &part) in holds.iter_mut().zip(&part.holds) {
                *whole = if all { *whole & part } else { *whole | part };
            }
        }
        Labelled { holds, form: Form::Parts(parts) }
    }

    fn next(&self, goal: Labelled) -> Labelled {
        Labelled { holds: self.graph.next(&goal.holds), form: Form::Next(Box::new(goal)) }
    }

    fn until(&self, hold: Set, goal: Labelled) -> Labelled {
        let holds = self.graph.until(&hold, &goal.holds);
        Labelled { holds, form: Form::Until(hold, Box::new(goal)) }
    }

    /// `EG not inner`
    fn avoids(&self, inner: &Labelled) -> Labelled {
        Labelled { holds: self.graph.globally(&opposite(&inner.holds)), form: Form::Globally }
    }

    /// A path that shows why the formula has its value in the initial state, if a path can.
    pub fn evidence(&self, formula: &Labelled) -> Option<Evidence> {
        let mut evidence = Evidence { states: vec![0], loops_to: None };
        self.explain(formula, &mut evidence).then_some(evidence)
    }

    /// Goes on from the last state. False if no path shows anything from there.
    fn explain(&self, formula: &Labelled, evidence: &mut Evidence) -> bool {
        let here = evidence.states[evidence.states.len() - 1];
        let truth = formula.holds[here];
        let (path, goal) = match &formula.form {
            Form::Not(inner) => return self.explain(inner, evidence),
            Form::Parts(parts) => {
                let mut reasons = parts.iter().filter(|part| part.holds[here] == truth);
                return reasons.any(|part| self.explain(part, evidence));
            }
            Form::Atom => return false,
            _ if !truth => return false,
            Form::Globally => {
                self.stay(&formula.holds, here, evidence);
                return true;
            }
            Form::Next(goal) => (
                self.graph.targets(here).find(|&next| goal.holds[next]).map(|next| vec![next]),
                goal,
            ),
            Form::Until(_, goal) if goal.holds[here] => (None, goal),
            Form::Until(hold, goal) => (self.graph.path(here, hold, |at| goal.holds[at]), goal),
        };
        evidence.states.extend(path.into_iter().flatten());
        self.explain(goal, evidence);
        true
    }

    /// Stays within a set where `EG` holds: to a deadlock, or round a loop.
    fn stay(&self, within: &Set, here: usize, evidence: &mut Evidence) {
        let graph = self.graph;
        let mut last = here;
        if graph.path(here, within, |at| at == here).is_none() {
            let mut seen = vec![false; graph.states()];
            while !std::mem::replace(&mut seen[last], true) {
                last = graph.targets(last).find(|&next| within[next]).unwrap_or(last);
            }
            evidence.states.extend(graph.path(here, within, |at| at == last).into_iter().flatten());
        }
        if let Some(round) = graph.path(last, within, |at| at == last) {
            evidence.loops_to = Some(evidence.states.len() - 1);
            evidence.states.extend(round);
        }
    }
}
