//! Runs that show something: that a route can be run, or that an accident can happen.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::samples::Samples;
use super::walker::{Position, Walker};
use crate::kernel::induction::InductiveProof;
use crate::kernel::interpreter::Step;
use crate::kernel::model::{PropertyKind, StepId, System};

/// Shortening takes time that grows with the square of a run's length.
const LONGEST_TO_SHORTEN: usize = 2_000;

/// A run is taken to be stuck when each choice has been tried about this often in vain.
const PATIENCE: usize = 5;

/// A run so far: a node of the tree, and the steps taken since.
#[derive(Clone)]
pub struct Trail {
    node: usize,
    steps: Vec<StepId>,
    position: Position,
}

pub struct Runs<'a> {
    system: &'a System,
    walker: Walker<'a>,
    pub random: fastrand::Rng,
    pub start: Trail,
    /// As [`InductiveProof::runs`].
    tree: Vec<(usize, StepId)>,
    children: FxHashMap<(usize, StepId), usize>,
    /// For each property that some step has flagged, its node.
    pub shown: BTreeMap<usize, usize>,
    pub has_hazard: bool,
    pub samples: Samples,
    /// The observers and properties that have been seen not to be settled.
    pub restless_observers: BTreeSet<usize>,
    pub restless_properties: BTreeSet<usize>,
    node: usize,
    steps: Vec<StepId>,
}

impl<'a> Runs<'a> {
    pub fn new(system: &'a System, walker: Walker<'a>, initial: &Step) -> Self {
        let mut runs = Self {
            system,
            start: Trail { node: 0, steps: Vec::new(), position: walker.at.clone() },
            walker,
            random: fastrand::Rng::with_seed(0),
            tree: Vec::new(),
            children: FxHashMap::default(),
            shown: initial.flagged.iter().map(|&property| (property, 0)).collect(),
            has_hazard: initial
                .flagged
                .iter()
                .any(|&p| system.properties[p].kind == PropertyKind::Safety),
            samples: Samples::new(&system.slot_sizes()),
            restless_observers: BTreeSet::new(),
            restless_properties: BTreeSet::new(),
            node: 0,
            steps: Vec::new(),
        };
        runs.look(true);
        runs
    }

    pub fn begin(&mut self, trail: &Trail) {
        self.walker.go_to(&trail.position);
        (self.node, self.steps) = (trail.node, trail.steps.clone());
    }

    pub fn begin_afresh(&mut self) {
        self.walker.go_to(&self.start.position);
        self.node = 0;
        self.steps.clear();
    }

    /// Takes those steps of a whole run that are possible from here.
    pub fn repeat(&mut self, trail: &Trail) {
        for step in [self.path(trail.node), trail.steps.clone()].concat() {
            self.take(step, true);
        }
    }

    pub fn trail(&self) -> Trail {
        Trail { node: self.node, steps: self.steps.clone(), position: self.walker.at.clone() }
    }

    pub fn state(&self) -> &[u32] {
        &self.walker.at.state
    }

    pub fn goes_on(&self) -> bool {
        self.walker.goes_on && !self.has_hazard
    }

    /// Takes a step if it is possible. Returns whether that changed anything.
    pub fn take(&mut self, step: StepId, is_sampled: bool) -> bool {
        if !self.walker.take(step) {
            return false;
        }
        let is_new = |property: &usize| !self.shown.contains_key(property);
        let new: Vec<usize> = self.walker.flagged.iter().copied().filter(is_new).collect();
        let has_changed = self.walker.has_changed;
        if has_changed || !new.is_empty() {
            self.steps.push(step);
        }
        if self.walker.goes_on && has_changed {
            self.look(is_sampled);
        }
        if !new.is_empty() {
            self.show(&new);
        }
        has_changed
    }

    fn look(&mut self, is_sampled: bool) {
        self.restless_observers.extend(&self.walker.at.stirred_observers);
        self.restless_properties.extend(&self.walker.at.stirred_properties);
        if is_sampled {
            self.samples.add(&self.walker.at.state);
        }
    }

    /// Takes up to `length` steps, each picked at random. A choice may be listed more than once.
    pub fn wander(&mut self, choices: &[StepId], length: usize, sampling: usize) {
        let (mut taken, mut misses) = (0, 0);
        while taken < length && misses < PATIENCE * choices.len() && self.goes_on() {
            let step = choices[self.random.usize(..choices.len())];
            let is_sampled = self.random.usize(..sampling) == 0;
            (taken, misses) =
                if self.take(step, is_sampled) { (taken + 1, 0) } else { (taken, misses + 1) };
        }
    }

    fn show(&mut self, properties: &[usize]) {
        let kind = |property: usize| self.system.properties[property].kind;
        let (wanted, failed): (Vec<usize>, Vec<usize>) =
            properties.iter().partition(|&&property| kind(property) == PropertyKind::Reachable);
        let (here, goes_on, flagged) =
            (self.trail(), self.walker.goes_on, self.walker.flagged.clone());
        let whole = if failed.is_empty() {
            Vec::new()
        } else {
            [self.path(here.node), here.steps.clone()].concat()
        };
        for property in failed {
            let shortened = self.shorten(whole.clone(), property);
            let node = self.plant(0, &shortened);
            self.shown.insert(property, node);
            self.has_hazard |= self.system.properties[property].kind == PropertyKind::Safety;
        }
        if !whole.is_empty() {
            self.begin(&here);
            (self.walker.goes_on, self.walker.flagged) = (goes_on, flagged);
        }
        if !wanted.is_empty() {
            self.node = self.plant(here.node, &here.steps);
            self.steps.clear();
            self.shown.extend(wanted.iter().map(|&property| (property, self.node)));
        }
    }

    fn plant(&mut self, from: usize, steps: &[StepId]) -> usize {
        steps.iter().fold(from, |node, &step| {
            *self.children.entry((node, step)).or_insert_with(|| {
                self.tree.push((node, step));
                self.tree.len()
            })
        })
    }

    pub fn path(&self, node: usize) -> Vec<StepId> {
        let entry = |node: usize| node.checked_sub(1).map(|index| self.tree[index]);
        let mut steps: Vec<_> =
            std::iter::successors(entry(node), |e| entry(e.0)).map(|e| e.1).collect();
        steps.reverse();
        steps
    }

    /// Leaves out steps for as long as the run still ends by flagging the property.
    fn shorten(&mut self, mut steps: Vec<StepId>, property: usize) -> Vec<StepId> {
        let mut width = if steps.len() > LONGEST_TO_SHORTEN { 0 } else { steps.len().div_ceil(2) };
        while width > 0 {
            let (length, mut at) = (steps.len(), 0);
            while at < steps.len() {
                let rest = steps[..at].iter().chain(steps.iter().skip(at + width));
                // A run often stays possible only if the same step is left out throughout.
                let others = steps.iter().filter(|&&step| width == 1 && step != steps[at]);
                match self.leads_to(rest, property).or_else(|| self.leads_to(others, property)) {
                    Some(shorter) => steps = shorter,
                    None => at += width,
                }
            }
            width = if width == 1 && steps.len() < length { 1 } else { width / 2 };
        }
        steps
    }

    /// Those of the steps that are possible, up to the first that flags the property.
    fn leads_to<'s>(
        &mut self,
        steps: impl Iterator<Item = &'s StepId>,
        property: usize,
    ) -> Option<Vec<StepId>> {
        self.walker.go_to(&self.start.position);
        let mut taken = Vec::new();
        for &step in steps {
            if self.walker.take(step) {
                taken.push(step);
                if self.walker.flagged.contains(&property) {
                    return Some(taken);
                }
            }
        }
        None
    }

    /// Puts the runs into a proof.
    pub fn write_into(&self, proof: &mut InductiveProof) {
        proof.runs.clone_from(&self.tree);
        proof.shown = self.shown.iter().map(|(&property, &node)| (property, node)).collect();
    }
}
