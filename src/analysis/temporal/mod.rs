//! CTL over the explored graph, in time linear in its size. A path ends at a state from which no
//! step leads to a stored state.

mod check;
mod graph;

pub use check::Checker;
pub use graph::Set;
use graph::{Successors, TwoWay};

use super::progress::announce;
use crate::explore::{Exploration, Settings, StateGraph, StateSpace};
use crate::kernel::model::{Claim, Condition, Ctl, Judgement, Model, StateTree, Stop, Trace};
use crate::kernel::parallel;

pub struct Explored {
    graph: StateGraph,
    states: usize,
}

impl Successors for Explored {
    fn states(&self) -> usize {
        self.states
    }

    #[inline]
    fn of(&self, state: usize) -> &[u32] {
        self.graph.successors(state)
    }

    fn is_rooted(&self) -> bool {
        true
    }
}

/// Decides the temporal properties of a complete exploration. Those that a limit cuts short stay
/// `unknown`, and the limit becomes the reason why the run ended.
pub fn judge(model: &Model, exploration: &mut Exploration, settings: &Settings) {
    let formulas = model.properties().iter().enumerate().filter_map(|(index, property)| {
        if let Claim::Temporal(formula) = &property.claim { Some((index, formula)) } else { None }
    });
    let (indices, formulas): (Vec<_>, Vec<_>) = formulas.unzip();
    let outcome = &mut exploration.outcome;
    if formulas.is_empty() || outcome.stop != Stop::Complete {
        return;
    }
    let answers = answers(model, &exploration.tree, &formulas, settings);
    for (index, answer) in indices.into_iter().zip(answers.unwrap_or_else(|stop| vec![Err(stop)])) {
        let property = &mut outcome.properties[index];
        match answer {
            Ok(answer) => (property.result, property.trace) = answer,
            Err(stop) => outcome.stop = stop,
        }
    }
}

type Answer = Result<(Judgement, Option<Trace>), Stop>;

fn answers(
    model: &Model,
    tree: &StateTree,
    formulas: &[&Ctl<Condition>],
    settings: &Settings,
) -> Result<Vec<Answer>, Stop> {
    let space = StateSpace::rebuild(model, tree, settings)?;
    let graph = graph_of(&space, settings)?;
    let atom = |condition: &Condition| space.satisfying(condition);
    let checker = Checker {
        graph: &graph,
        atom: &atom,
        may_go_on: &|| room_for_a_pass(space.len(), settings),
    };
    Ok(parallel::map(settings.threads, formulas.iter().zip(1..), |(formula, number)| {
        announce(settings, "temporal property", number, formulas.len());
        let labelled = checker.label(formula)?;
        let holds = labelled.holds_initially();
        let evidence = checker.evidence(&labelled).filter(|path| !holds || path.states.len() > 1);
        let trace = evidence.map(|evidence| {
            let steps = evidence.states.windows(2).map(|pair| space.step_between(pair[0], pair[1]));
            let steps = steps.collect::<Option<_>>();
            let lost =
                || Stop::Fault("the state graph holds a step that does not exist".to_owned());
            steps.map(|steps| Trace { steps, loops_to: evidence.loops_to }).ok_or_else(lost)
        });
        Ok((if holds { Judgement::Holds } else { Judgement::Fails }, trace.transpose()?))
    }))
}

pub fn graph_of(space: &StateSpace<'_>, settings: &Settings) -> Result<TwoWay<Explored>, Stop> {
    let graph = TwoWay::new(Explored { graph: space.graph(settings)?, states: space.len() });
    settings.limits.check(graph.bytes()).map(|()| graph)
}

/// Whether the limits allow each thread one more pass, with its sets and lists of states.
pub fn room_for_a_pass(states: usize, settings: &Settings) -> Result<(), Stop> {
    settings.limits.check(22 * (states * settings.threads) as u64)
}

impl<Atom> Ctl<Atom> {
    /// The atoms from left to right.
    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Self::Atom(atom) => vec![atom],
            Self::Not(f) | Self::Next(_, f) | Self::Finally(_, f) | Self::Globally(_, f) => {
                f.atoms()
            }
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::atoms).collect(),
            Self::Until(_, hold, goal) => [hold.atoms(), goal.atoms()].concat(),
        }
    }
}

#[cfg(test)]
mod tests;
