//! Conditions simplified to sets of values, conjunctions and negations.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::FxBuildHasher;

use crate::kernel::model::{Condition, System, Trigger};

/// Something that a condition reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    Now(usize),
    Before(usize),
    /// The number of the step's external event, or 0.
    Event,
    /// 1 if the step has started this timer.
    Started(usize),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(bool),
    /// The reading is among the values or, with `inside` false, is not.
    Among {
        reading: Reading,
        values: BTreeSet<u32>,
        inside: bool,
    },
    /// All parts hold or, with `holds` false, not all do.
    All {
        parts: Vec<Formula>,
        holds: bool,
    },
}

/// How `before` and `event` are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Step,
    Before,
    /// A step that has no event and changes nothing.
    Idle,
}

pub struct Simplifier<'a> {
    system: &'a System,
    pub sizes: Vec<usize>,
    events: IndexMap<Trigger, (), FxBuildHasher>,
}

impl<'a> Simplifier<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, sizes: system.slot_sizes(), events: IndexMap::default() }
    }

    pub fn event_number(&mut self, event: Trigger) -> u32 {
        self.events.insert_full(event, ()).0 as u32 + 1
    }

    pub fn simplify(&mut self, condition: &Condition, view: View) -> Formula {
        let slot =
            |slot| if view == View::Before { Reading::Before(slot) } else { Reading::Now(slot) };
        let (reading, value) = match condition {
            Condition::Constant(truth) => return Formula::Constant(*truth),
            Condition::Is { variable, value } => (slot(*variable), *value),
            Condition::At { graph, place } => (slot(self.system.graph_slot(*graph)), *place),
            Condition::Running(timer) => (slot(self.system.timer_slot(*timer)), 1),
            Condition::Event(event) if view == View::Step => {
                (Reading::Event, self.event_number(*event))
            }
            Condition::Started(timer) if view == View::Step => (Reading::Started(*timer), 1),
            Condition::Event(_) | Condition::Started(_) => return Formula::Constant(false),
            Condition::Before(inner) => {
                return self.simplify(inner, if view == View::Idle { view } else { View::Before });
            }
            Condition::Not(inner) => return self.simplify(inner, view).negated(),
            Condition::All(parts) => {
                let parts = parts.iter().map(|part| self.simplify(part, view)).collect();
                return self.all(parts);
            }
            Condition::Any(parts) => {
                let parts = parts.iter().map(|part| self.simplify(part, view).negated()).collect();
                return self.all(parts).negated();
            }
        };
        self.among(reading, BTreeSet::from([value]), true)
    }

    /// A conjunction that tests each reading once among its own parts.
    pub fn all(&self, mut pending: Vec<Formula>) -> Formula {
        let mut sets: IndexMap<Reading, (BTreeSet<u32>, bool), FxBuildHasher> = IndexMap::default();
        let mut others = Vec::new();
        pending.reverse();
        while let Some(part) = pending.pop() {
            match part {
                Formula::Constant(true) => {}
                Formula::Constant(false) => return part,
                Formula::All { parts, holds: true } => pending.extend(parts.into_iter().rev()),
                Formula::All { .. } => others.push(part),
                Formula::Among { reading, values, inside } => match sets.entry(reading) {
                    Entry::Vacant(entry) => drop(entry.insert((values, inside))),
                    Entry::Occupied(entry) => match (entry.into_mut(), inside) {
                        ((known, false), false) => known.extend(values),
                        ((known, true), _) => {
                            known.retain(|value| values.contains(value) == inside)
                        }
                        (known, true) => *known = (&values - &known.0, true),
                    },
                },
            }
        }
        let mut parts = Vec::new();
        for (reading, (values, inside)) in sets {
            match self.among(reading, values, inside) {
                Formula::Constant(true) => {}
                Formula::Constant(false) => return Formula::Constant(false),
                test => parts.push(test),
            }
        }
        parts.extend(others);
        match parts.len() {
            0 => Formula::Constant(true),
            1 => parts.remove(0),
            _ => Formula::All { parts, holds: true },
        }
    }

    /// Prefers a single allowed value, since those of one word are compared together.
    fn among(&self, reading: Reading, values: BTreeSet<u32>, inside: bool) -> Formula {
        let size = match reading {
            Reading::Now(slot) | Reading::Before(slot) => self.sizes[slot],
            Reading::Event => usize::MAX,
            Reading::Started(_) => 2,
        };
        if values.is_empty() || values.len() == size {
            Formula::Constant(values.is_empty() != inside)
        } else if !inside && values.len() + 1 == size {
            let values = (0..size as u32).filter(|value| !values.contains(value)).collect();
            Formula::Among { reading, values, inside: true }
        } else {
            Formula::Among { reading, values, inside }
        }
    }
}

impl Formula {
    pub fn negated(self) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(!truth),
            Self::Among { reading, values, inside } => {
                Self::Among { reading, values, inside: !inside }
            }
            Self::All { parts, holds } => Self::All { parts, holds: !holds },
        }
    }

    /// Formulas of which one holds wherever this does.
    pub fn alternatives(self) -> Vec<Self> {
        match self {
            Self::Constant(false) => Vec::new(),
            Self::All { parts, holds: false } => {
                parts.into_iter().flat_map(|part| part.negated().alternatives()).collect()
            }
            _ => vec![self],
        }
    }

    /// Visits each test with the side of it that favours the formula's being `wanted`. The formula
    /// can turn to `wanted` only when a reading moves to that side of one of them.
    pub fn favourable_tests(
        &self,
        wanted: bool,
        visit: &mut impl FnMut(Reading, &BTreeSet<u32>, bool),
    ) {
        match self {
            Self::Constant(_) => {}
            Self::Among { reading, values, inside } => visit(*reading, values, *inside == wanted),
            Self::All { parts, holds } => {
                parts.iter().for_each(|part| part.favourable_tests(*holds == wanted, visit))
            }
        }
    }
}
