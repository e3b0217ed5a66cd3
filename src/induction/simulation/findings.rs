//! Runs that show something: that a route can be run, or that an accident can happen.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::simulator::{Simulator, Taken};
use crate::induction::limits::LONGEST_TO_SHORTEN;
use crate::induction::states::Atom;
use crate::kernel::induction::InductiveProof;
use crate::kernel::model::{STABLE, StepId};

#[derive(Default)]
pub struct Findings {
    /// As [`InductiveProof::runs`].
    tree: Vec<(usize, StepId)>,
    children: FxHashMap<(usize, StepId), usize>,
    /// For each property that some step has flagged, its node.
    pub shown: BTreeMap<usize, usize>,
    pub has_accident: bool,
}

impl Findings {
    pub fn show(&mut self, property: usize, steps: &[StepId]) {
        let node = steps.iter().fold(0, |node, &step| {
            *self.children.entry((node, step)).or_insert_with(|| {
                self.tree.push((node, step));
                self.tree.len()
            })
        });
        self.shown.insert(property, node);
    }

    pub fn runs(&self) -> Vec<Vec<StepId>> {
        let entry = |node: usize| node.checked_sub(1).map(|index| self.tree[index]);
        let run = |&node: &usize| {
            let entries = Vec::from_iter(std::iter::successors(entry(node), |own| entry(own.0)));
            entries.into_iter().rev().map(|(_, step)| step).collect()
        };
        self.shown.values().map(run).collect()
    }

    pub fn write_into(&self, proof: &mut InductiveProof) {
        proof.runs.clone_from(&self.tree);
        proof.shown = self.shown.iter().map(|(&property, &node)| (property, node)).collect();
    }
}

/// Leaves steps out of a run for as long as it still ends by flagging a property.
pub struct Shortener<'s, 'a> {
    pub simulator: &'s mut Simulator<'a>,
    pub initial: &'s [Atom],
    pub property: usize,
}

impl Shortener<'_, '_> {
    /// After one reaction that does not end, the simulator gives up early on long ones.
    pub fn shortest(&mut self, steps: &[StepId]) -> Vec<StepId> {
        if self.property != STABLE {
            return self.shorten(steps.to_vec());
        }
        self.simulator.be_patient(false);
        let shorter = self.shorten(steps.to_vec());
        self.simulator.be_patient(true);
        let confirmed = self.replay(shorter.iter());
        self.simulator.be_patient(false);
        confirmed.unwrap_or_else(|| steps.to_vec())
    }

    fn shorten(&mut self, mut steps: Vec<StepId>) -> Vec<StepId> {
        let mut width = steps.len().div_ceil(2);
        while width > steps.len() / LONGEST_TO_SHORTEN {
            let (length, mut at) = (steps.len(), 0);
            while at < steps.len() {
                let rest = steps[..at].iter().chain(steps.iter().skip(at + width));
                let mut shorter = self.replay(rest);
                // A run often stays possible only if the same step is left out throughout.
                if shorter.is_none() && width == 1 && steps[at + 1..].contains(&steps[at]) {
                    shorter = self.replay(steps.iter().filter(|&&step| step != steps[at]));
                }
                match shorter {
                    Some(shorter) => steps = shorter,
                    None => at += width,
                }
            }
            width = if width == 1 && steps.len() < length { 1 } else { width / 2 };
        }
        steps
    }

    /// Those of the steps that do something, up to the first that flags the property.
    fn replay<'s>(&mut self, steps: impl Iterator<Item = &'s StepId>) -> Option<Vec<StepId>> {
        self.simulator.go_to(self.initial);
        let mut taken = Vec::new();
        for &step in steps {
            match self.simulator.take(step) {
                Taken::Impossible => {}
                _ if self.simulator.flagged.contains(&self.property) => {
                    taken.push(step);
                    return Some(taken);
                }
                Taken::Changed => taken.push(step),
                Taken::Unchanged | Taken::CutOff => {}
            }
        }
        None
    }
}
