//! What a scan has established so far, and the outcome that follows from it.

use serde::{Deserialize, Serialize};

use super::Job;
use crate::kernel::interpreter::{Interpreter, Step};
use crate::kernel::model::{
    Counts, Judgement, Model, Outcome, PropertyKind, PropertyResult, StateTree, StepId, Stop,
    Trace, Unused,
};

/// A step, by its place in the order of a horizontal scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Mark {
    InitialStep,
    Step { source: u64, step: StepId },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ledger {
    pub counts: Counts,
    /// The counts when the level now being expanded was begun.
    pub level_start: Counts,
    /// For each property, the first step that flags it.
    pub marks: Vec<Option<Mark>>,
    /// For each transition in file order.
    pub fired: Vec<bool>,
}

/// What expanding some states found, apart from their successors.
#[derive(Default, Serialize, Deserialize)]
pub struct Tally {
    pub transitions: u64,
    pub deadlocks: u64,
    /// Each with the index of its property.
    pub marks: Vec<(usize, Mark)>,
}

impl Tally {
    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::default(), |mut sum, part| {
            sum.transitions += part.transitions;
            sum.deadlocks += part.deadlocks;
            sum.marks.extend(part.marks);
            sum
        })
    }
}

/// All that it takes to go on with a horizontal scan.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub ledger: Ledger,
    pub tree: StateTree,
}

impl Snapshot {
    /// After the initial step, which the plain interpreter takes.
    pub fn initial(model: &Model, initial: &Step) -> Self {
        let counts = Counts { states: initial.stored.into(), ..Counts::default() };
        let marks = (0..model.properties().len())
            .map(|property| initial.flagged.contains(&property).then_some(Mark::InitialStep));
        let fired = match model {
            Model::Functional(system) => {
                let fired: rustc_hash::FxHashSet<_> = initial.fired.iter().collect();
                system.transitions().map(|(id, _)| fired.contains(&id)).collect()
            }
            Model::PlaceTransition(net) => vec![false; net.transitions.len()],
        };
        let tree = if initial.stored { StateTree::rooted() } else { StateTree::default() };
        Self { ledger: Ledger { counts, level_start: counts, marks: marks.collect(), fired }, tree }
    }

    /// Whether a snapshot from a file has the shape of one that a scan of this model would save.
    pub fn fits(&self, model: &Model) -> bool {
        let Ledger { counts, level_start, marks, fired } = &self.ledger;
        let start = Self::initial(model, &Interpreter::new(model).initial_step()).ledger;
        let in_tree =
            |mark: &Mark| !matches!(mark, Mark::Step { source, .. } if *source >= counts.states);
        (marks.len(), fired.len()) == (start.marks.len(), start.fired.len())
            && (counts.states, counts.expanded) == (self.tree.states(), self.tree.expanded())
            && (level_start.expanded..=level_start.states).contains(&counts.expanded)
            && level_start.states <= counts.states
            && counts.transitions.max(counts.deadlocks).max(level_start.depth) < u64::MAX / 2
            && marks.iter().flatten().all(in_tree)
    }

    /// Judges the properties. A scan that an accident ended is cut back to the start of its level, so
    /// that its counts do not depend on how far other threads had come.
    pub fn conclude(mut self, model: &Model, mut stop: Stop) -> (Outcome, StateTree) {
        let ended_it = |&mark: &Mark| stop == Stop::Unsafe || mark == Mark::InitialStep;
        let first_unsafe = self.ledger.first_unsafe(model).filter(ended_it);
        if first_unsafe.is_some() {
            stop = Stop::Unsafe;
            self.ledger.counts = self.ledger.level_start;
        }
        let interpreter = Interpreter::new(model);
        let mut traces = Vec::new();
        for (index, mark) in self.ledger.marks.iter().enumerate() {
            let steps =
                mark.filter(|&mark| first_unsafe.is_none_or(|first| mark <= first)).map(|mark| {
                    match mark {
                        Mark::InitialStep => Vec::new(),
                        Mark::Step { source, step } => {
                            [self.tree.path(source), vec![step]].concat()
                        }
                    }
                });
            let confirmed = |steps: &Vec<StepId>| {
                interpreter
                    .replay(steps)
                    .nth(steps.len())
                    .is_some_and(|last| last.flagged.contains(&index))
            };
            if !steps.as_ref().is_none_or(confirmed) {
                let name = &model.properties()[index].name;
                stop = Stop::Fault(format!(
                    "internal fault: the plain interpreter does not confirm the trace for {name}"
                ));
                traces.push(None);
            } else {
                traces.push(steps.map(|steps| Trace { steps, loops_to: None }));
            }
        }
        self.tree.truncate(self.ledger.counts.expanded);
        (self.ledger.outcome(model, stop, traces), self.tree)
    }
}

impl Ledger {
    fn mark(&mut self, tally: &Tally) {
        for &(property, mark) in &tally.marks {
            let first = &mut self.marks[property];
            *first = Some(first.map_or(mark, |first| first.min(mark)));
        }
    }

    /// Enters a round's marks at once if a step broke a safety property, so that no limit can hide
    /// that. It ends the scan, unless that is to keep going.
    pub(super) fn note_accidents(&mut self, job: &Job, tally: &Tally) -> Result<(), Stop> {
        if tally.marks.iter().all(|&(property, _)| !job.is_safety(property)) {
            return Ok(());
        }
        self.mark(tally);
        if job.settings.keep_going { Ok(()) } else { Err(Stop::Unsafe) }
    }

    /// Enters a round once it is sure to count: its states are expanded, and the new ones stored.
    pub fn enter(&mut self, expanded: u64, tally: Tally, new_states: u64) {
        self.mark(&tally);
        self.counts.expanded += expanded;
        self.counts.transitions += tally.transitions;
        self.counts.deadlocks += tally.deadlocks;
        self.counts.states += new_states;
        if new_states > 0 {
            self.counts.depth = self.level_start.depth + 1;
        }
    }

    /// True if a level has just been expanded whole.
    pub fn begin_level_if_due(&mut self) -> bool {
        let is_due = self.counts.expanded == self.level_start.states;
        if is_due {
            self.level_start = self.counts;
        }
        is_due
    }

    pub fn first_unsafe(&self, model: &Model) -> Option<Mark> {
        let properties = model.properties().iter().zip(&self.marks);
        properties
            .filter(|(property, _)| property.kind == PropertyKind::Safety)
            .filter_map(|(_, mark)| *mark)
            .min()
    }

    /// `traces` has one entry for each property: the way to the step that flags it, if any does.
    pub fn outcome(&self, model: &Model, stop: Stop, traces: Vec<Option<Trace>>) -> Outcome {
        let complete = stop == Stop::Complete;
        let properties = model.properties().iter().zip(traces).map(|(property, trace)| {
            let result = match (property.kind, trace.is_some()) {
                (PropertyKind::Reachable, true) => Judgement::Holds,
                (_, true) => Judgement::Fails,
                (PropertyKind::Temporal, _) => Judgement::Unknown,
                _ if !complete => Judgement::Unknown,
                (PropertyKind::Reachable, false) => Judgement::Fails,
                (_, false) => Judgement::Holds,
            };
            PropertyResult { name: property.name.clone(), kind: property.kind, result, trace }
        });
        Outcome {
            stop,
            counts: self.counts,
            properties: properties.collect(),
            unused: complete.then(|| Unused::of(model, &self.fired)),
            omissions: model.system().map_or_else(Vec::new, |system| system.omissions.clone()),
        }
    }
}
