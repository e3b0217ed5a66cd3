//! Every step out of every expanded state, taken again.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::states::{Edge, States};
use super::{BATCH, Checking, ranges, sets};
use crate::kernel::flaw::{Flaw, StepFlaw};
use crate::kernel::interpreter::{Interpreter, Step};
use crate::kernel::model::{Model, State, StepId, TransitionId};
use crate::kernel::parallel;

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
    pub fn walk(&self, expanded: u32, checking: &Checking<'_>) -> Result<Walk, Flaw> {
        let interpreters =
            (Interpreter::new(self.model), Interpreter::for_judged_targets(self.model));
        let mut whole = Walk::default();
        for round in ranges(0..expanded, 256 * BATCH) {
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
    ) -> Result<Walk, Flaw> {
        let (states, mut walk) = (self.states, Walk::default());
        let first_child =
            |source| 1 + states.edges.partition_point(|edge| edge.parent < source) as u32;
        // A breadth-first search would meet this state next.
        let mut unmet = first_child(sources.start);
        // A later state that flags the same property could say nothing new.
        let suspects = match judging_steps {
            Interpreter::Functional(nets) => sets::first_with(
                nets.system,
                &nets.skipped,
                states,
                unmet..first_child(sources.end),
            ),
            Interpreter::PlaceTransition(_) => Vec::new(),
        };
        let (mut state, mut step, mut ids) = (State::new(), Step::default(), Vec::new());
        let mut taken = vec![false; judging_all.step_count() as usize];
        // The steps outside the tree whose targets must be looked for, and those targets.
        let (mut crossing, mut targets) = (Vec::new(), Vec::new());
        for source in sources {
            let before = walk.transitions;
            states.packing.unpack(states.packed(source), &mut state);
            judging_steps.list_steps(&state, &mut ids);
            for &id in &ids {
                let edge = Edge { parent: source, step: id };
                let is_in_tree = states.edges.get(unmet as usize - 1) == Some(&edge);
                let is_suspect = is_in_tree && suspects.contains(&unmet);
                let interpreter = if is_suspect { judging_all } else { judging_steps };
                if !interpreter.take(&state, id, &mut step) {
                    continue;
                }
                walk.transitions += 1;
                taken[id as usize] = true;
                step.fired.iter().for_each(|&fired| _ = walk.fired.insert(fired));
                walk.flag(&step, edge);
                match (step.stored, is_in_tree) {
                    (true, true) => {
                        walk.arcs.extend(self.wants_arcs.then_some((source, unmet)));
                        unmet += 1;
                    }
                    (true, false) if step.target == state => {
                        walk.arcs.extend(self.wants_arcs.then_some((source, source)));
                    }
                    (true, false) => {
                        let fits = states.packing.pack(&step.target, &mut targets);
                        crossing.push((edge, unmet, fits));
                    }
                    (false, true) => {
                        return Err(wrong(edge, StepFlaw::StoredButBreaks));
                    }
                    (false, false) if step.flagged.is_empty() => {
                        return Err(wrong(edge, StepFlaw::Overflows));
                    }
                    (false, false) => walk.cut_off(judging_all, &state, edge, None)?,
                }
            }
            walk.deadlocks += u64::from(walk.transitions == before);
        }
        for ((edge, unmet, fits), found) in crossing.into_iter().zip(states.find_each(&targets)) {
            // The words of a state that does not fit mean nothing.
            let found = if fits { found } else { None };
            match found {
                Some(target) if target < unmet => {
                    walk.arcs.extend(self.wants_arcs.then_some((edge.parent, target)));
                }
                found => walk.cut_off(judging_all, &states.get(edge.parent), edge, found)?,
            }
        }
        walk.taken = (0..).zip(taken).filter_map(|(id, taken)| taken.then_some(id)).collect();
        walk.arcs.sort_unstable();
        walk.arcs.dedup();
        Ok(walk)
    }
}

fn wrong(edge: Edge, flaw: StepFlaw) -> Flaw {
    Flaw::Step { state: edge.parent, step: edge.step, flaw }
}

impl Walk {
    fn flag(&mut self, step: &Step, edge: Edge) {
        for &property in &step.flagged {
            let first = self.flagged.entry(property).or_insert(edge);
            *first = edge.min(*first);
        }
    }

    /// Judges in full a step that leads to no state met so far, and so must break a property.
    fn cut_off(
        &mut self,
        judging_all: &Interpreter<'_>,
        source: &[u32],
        edge: Edge,
        target: Option<u32>,
    ) -> Result<(), Flaw> {
        let step = judging_all.step(source, edge.step).expect("both take the same steps");
        self.flag(&step, edge);
        match (step.stored, target) {
            (false, _) => Ok(()),
            (true, Some(_)) => Err(wrong(edge, StepFlaw::FirstWayNotInTree)),
            (true, None) => Err(wrong(edge, StepFlaw::LeavesTheTree)),
        }
    }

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
