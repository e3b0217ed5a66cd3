//! Every step out of every expanded state, taken again.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::states::{Edge, States};
use super::{BATCH, Checking};
use crate::interpreter::Interpreter;
use crate::model::{Model, StepId, TransitionId};
use crate::parallel;

/// What the steps out of a run of states showed.
#[derive(Default)]
pub struct Walk {
    pub transitions: u64,
    pub deadlocks: u64,
    /// For each property that some step flagged, the first such step.
    pub flagged: BTreeMap<usize, Edge>,
    pub fired: FxHashSet<TransitionId>,
    pub taken: FxHashSet<StepId>,
    /// Each `(source, target)` among the stored states, if they were asked for.
    pub arcs: Vec<(u32, u32)>,
}

pub struct Walker<'a> {
    pub model: &'a Model,
    pub states: &'a States,
    pub wants_arcs: bool,
}

impl Walker<'_> {
    /// Confirms that the first `expanded` states lead to no state outside the tree, and that the
    /// tree is the breadth-first one, so that its paths are the shortest.
    pub fn walk(&self, expanded: u32, checking: &Checking<'_>) -> Result<Walk, String> {
        let interpreters =
            (Interpreter::new(self.model), Interpreter::for_judged_targets(self.model));
        let mut whole = Walk::default();
        for round in ranges(0..expanded, 64 * BATCH) {
            (checking.progress)(&format!(
                "taking every step out of state {} of {expanded}",
                round.start
            ));
            let batch = |sources| self.batch(&interpreters, sources);
            for walk in parallel::map(checking.threads, ranges(round, BATCH), batch) {
                whole.append(walk?);
            }
        }
        Ok(whole)
    }

    fn batch(
        &self,
        (judging_all, judging_steps): &(Interpreter<'_>, Interpreter<'_>),
        sources: Range<u32>,
    ) -> Result<Walk, String> {
        let (states, mut walk) = (self.states, Walk::default());
        // A breadth-first search would meet this state next.
        let mut unmet = 1 + states.edges.partition_point(|edge| edge.parent < sources.start) as u32;
        for source in sources {
            let (state, before) = (states.get(source), walk.transitions);
            for (id, mut step) in judging_steps.steps(&state) {
                let edge = Edge { parent: source, step: id };
                let is_in_tree = states.edges.get(unmet as usize - 1) == Some(&edge);
                let found = match () {
                    () if is_in_tree => Some(unmet),
                    () if step.target == state => Some(source),
                    () => states.find(&step.target),
                };
                // A state was judged on the step that first reached it.
                if found.is_none_or(|target| target >= unmet) {
                    step = judging_all.step(&state, id).expect("both take the same steps");
                }
                let wrong = |what: &str| Err(format!("step {id} out of state {source} {what}"));
                match (step.stored, found) {
                    (true, Some(_)) if is_in_tree => unmet += 1,
                    (true, Some(target)) if target < unmet => {}
                    (true, Some(_)) => {
                        return wrong("is the first way to its target, yet is not in the tree");
                    }
                    (true, None) => return wrong("leads to a state that the tree does not hold"),
                    (false, _) if is_in_tree => {
                        return wrong("is in the tree, yet breaks a property");
                    }
                    (false, _) if step.flagged.is_empty() => return wrong("overflows a place"),
                    (false, _) => {}
                }
                walk.arcs.extend(
                    found.filter(|_| self.wants_arcs && step.stored).map(|target| (source, target)),
                );
                walk.transitions += 1;
                walk.taken.insert(id);
                walk.fired.extend(step.fired);
                for property in step.flagged {
                    walk.flagged.entry(property).or_insert(edge);
                }
            }
            walk.deadlocks += u64::from(walk.transitions == before);
        }
        walk.arcs.sort_unstable();
        walk.arcs.dedup();
        Ok(walk)
    }
}

impl Walk {
    fn append(&mut self, later: Self) {
        self.transitions += later.transitions;
        self.deadlocks += later.deadlocks;
        for (property, edge) in later.flagged {
            self.flagged.entry(property).or_insert(edge);
        }
        self.fired.extend(later.fired);
        self.taken.extend(later.taken);
        self.arcs.extend(later.arcs);
    }
}

fn ranges(whole: Range<u32>, length: usize) -> impl Iterator<Item = Range<u32>> {
    let end = whole.end;
    whole.step_by(length).map(move |start| start..end.min(start.saturating_add(length as u32)))
}
