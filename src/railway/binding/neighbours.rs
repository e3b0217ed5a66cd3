//! Which graphs of a piece of logic read what others write. It uses no names.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::model::{Action, Condition, System, Trigger};
use crate::railway::ids::{IdVec, SignalId};

/// Something that a graph reads or writes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Variable(usize),
    Place(usize),
    Timer(usize),
    Event(usize),
}

/// Graphs and items, each listed under the other.
#[derive(Default)]
struct Relation {
    items: FxHashMap<usize, FxHashSet<Item>>,
    graphs: FxHashMap<Item, FxHashSet<usize>>,
}

impl Relation {
    fn add(&mut self, graph: usize, item: Item) {
        self.items.entry(graph).or_default().insert(item);
        self.graphs.entry(item).or_default().insert(graph);
    }

    /// The graphs that `other` lists for the items of this graph.
    fn meeting<'a>(&'a self, graph: usize, other: &'a Self) -> impl Iterator<Item = usize> {
        let items = self.items.get(&graph).into_iter().flatten();
        items.filter_map(|item| other.graphs.get(item)).flatten().copied()
    }
}

#[derive(Default)]
pub struct Neighbours {
    reads: Relation,
    writes: Relation,
    starters: FxHashMap<usize, BTreeSet<usize>>,
    /// The signals whose aspect each graph sets.
    works: FxHashMap<usize, Vec<SignalId>>,
}

fn items_read(condition: &Condition, mut visit: impl FnMut(Item)) {
    condition.walk(&mut |part| match *part {
        Condition::Is { variable, .. } => visit(Item::Variable(variable)),
        Condition::At { graph, .. } => visit(Item::Place(graph)),
        Condition::Running(timer) => visit(Item::Timer(timer)),
        _ => {}
    });
}

impl Neighbours {
    pub fn of(nets: &System, signals: &IdVec<SignalId, Option<Condition>>) -> Self {
        let mut found = Self::default();
        for (id, transition) in nets.transitions() {
            let graph = id.graph;
            found.writes.add(graph, Item::Place(graph));
            items_read(&transition.condition, |item| found.reads.add(graph, item));
            for trigger in &transition.triggers {
                match *trigger {
                    Trigger::Event(event) => found.reads.add(graph, Item::Event(event)),
                    Trigger::Expires(timer) => found.reads.add(graph, Item::Timer(timer)),
                    Trigger::Becomes { variable, .. } => {
                        found.reads.add(graph, Item::Variable(variable))
                    }
                    Trigger::Message(_) => {}
                }
            }
            for action in &transition.actions {
                match *action {
                    Action::Assign { variable, .. } => {
                        found.writes.add(graph, Item::Variable(variable))
                    }
                    Action::Emit(event) => found.writes.add(graph, Item::Event(event)),
                    Action::Start(timer) => {
                        found.writes.add(graph, Item::Timer(timer));
                        found.starters.entry(timer).or_default().insert(graph);
                    }
                    Action::Stop(_) | Action::Send(_) | Action::Expire(_) => {}
                }
            }
        }
        for (signal, proceed) in signals.entries() {
            let Some(proceed) = proceed else { continue };
            items_read(proceed, |item| {
                for &graph in found.writes.graphs.get(&item).into_iter().flatten() {
                    found.works.entry(graph).or_default().push(signal);
                }
            });
        }
        found
    }

    /// The signals that are fewest graphs away from one that starts a timer: those that it works,
    /// and those that it watches.
    pub fn signals_nearest(&self, timer: usize) -> BTreeSet<SignalId> {
        let starters = self.starters.get(&timer).into_iter().flatten();
        let directions = [[&self.writes, &self.reads], [&self.reads, &self.writes]];
        starters
            .flat_map(|&graph| directions.map(|way| self.nearest(graph, way)))
            .flatten()
            .collect()
    }

    fn nearest(&self, start: usize, [own, theirs]: [&Relation; 2]) -> Vec<SignalId> {
        let (mut level, mut seen) = (vec![start], FxHashSet::from_iter([start]));
        loop {
            let signals = level.iter().filter_map(|graph| self.works.get(graph)).flatten();
            let signals: Vec<SignalId> = signals.copied().collect();
            if !signals.is_empty() || level.is_empty() {
                return signals;
            }
            let next = level.iter().flat_map(|&graph| own.meeting(graph, theirs));
            level = next.filter(|&graph| seen.insert(graph)).collect();
        }
    }
}
