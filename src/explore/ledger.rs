//! What a scan has established so far, and the outcome that follows from it.

use serde::{Deserialize, Serialize};

use crate::interpreter::{Interpreter, Step};
use crate::model::{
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

    /// Judges the properties. An `unsafe` scan is cut back to the start of its level, so that its
    /// counts do not depend on how far other threads had come.
    pub fn conclude(mut self, model: &Model, mut stop: Stop) -> (Outcome, StateTree) {
        let first_unsafe = self.ledger.first_unsafe(model);
        if first_unsafe.is_some() {
            stop = Stop::Unsafe;
            self.ledger.counts = self.ledger.level_start;
        }
        self.tree.truncate(self.ledger.counts.expanded);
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
        (self.ledger.outcome(model, stop, traces), self.tree)
    }
}

impl Ledger {
    pub fn mark(&mut self, property: usize, mark: Mark) {
        let first = &mut self.marks[property];
        *first = Some(first.map_or(mark, |first| first.min(mark)));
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
