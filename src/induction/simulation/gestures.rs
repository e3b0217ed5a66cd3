//! What a signaller can do, found from the nets' structure alone, and how a run goes on from there.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::agenda::{each_slot, owner};
use super::runs::Runs;
use super::simulator::Taken;
use crate::induction::limits::{LONGEST_SETTLING, TRANSITIONS_A_CONTROL};
use crate::induction::railway::{StepKind, Terrain};
use crate::kernel::induction::Frame;
use crate::kernel::model::{Action, Choice, StepId, TransitionId, Trigger};

/// A message is sent, or a button or lever is worked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Gesture {
    pub step: StepId,
    /// It is not let go again.
    pub is_held: bool,
}

/// How far a run goes on by itself. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Settling {
    Equipment,
    Trains,
    Timers,
}

pub struct Controls<'a> {
    pub terrain: &'a Terrain,
    /// The steps that nothing prompts, of whatever kind: those that are possible at home, and the other
    /// choices that the same environments make from there.
    pub initiatives: Vec<StepId>,
    /// For each slot, those of them that bear on it or heed it.
    near: Vec<Vec<StepId>>,
    /// For each step.
    pub owners: Vec<Option<usize>>,
    pub is_expiry: Vec<bool>,
    /// It sets a free input, which may be left so.
    is_lever: Vec<bool>,
}

impl<'a> Controls<'a> {
    pub fn new(frame: &Frame, terrain: &'a Terrain, runs: &mut Runs) -> Self {
        let (system, choices) = (frame.system, runs.simulator.choices);
        runs.begin(runs.at_home);
        let steps = 0..choices.len() as StepId;
        let at_home: Vec<_> =
            steps.clone().filter(|&step| runs.simulator.is_possible(step)).collect();
        let graph_of = |step: StepId| match choices[step as usize] {
            Choice::Environment(id) if terrain.kinds[step as usize] == StepKind::Other => {
                let is_at_home =
                    system.transition(id).from == runs.home.state[system.graph_slot(id.graph)];
                is_at_home.then_some(id.graph)
            }
            _ => None,
        };
        let operators: FxHashSet<usize> =
            at_home.iter().filter_map(|&step| graph_of(step)).collect();
        let is_chosen =
            |step: &StepId| graph_of(*step).is_some_and(|graph| operators.contains(&graph));
        let initiatives: Vec<_> =
            steps.filter(|step| is_chosen(step) || at_home.binary_search(step).is_ok()).collect();
        runs.leave_off_the_agenda(&initiatives);
        let mut near = vec![Vec::new(); frame.values.len()];
        for &step in &initiatives {
            let is_control = terrain.kinds[step as usize] == StepKind::Other;
            let most = if is_control { TRANSITIONS_A_CONTROL } else { 0 };
            reach(frame, choices[step as usize], most).into_iter().for_each(|s| near[s].push(step));
        }
        let is_expiry =
            |&choice: &Choice| matches!(raised(frame, choice), Some(Trigger::Expires(_)));
        Self {
            terrain,
            initiatives,
            near,
            owners: choices.iter().map(|&choice| owner(system, choice)).collect(),
            is_lever: choices
                .iter()
                .map(|own| matches!(own, Choice::Free(Trigger::Becomes { .. })))
                .collect(),
            is_expiry: choices.iter().map(is_expiry).collect(),
        }
    }

    pub fn kind(&self, step: StepId) -> StepKind {
        self.terrain.kinds[step as usize]
    }

    /// The initiatives that have to do with some slots, rising.
    pub fn near(&self, slots: impl IntoIterator<Item = usize>) -> Vec<StepId> {
        let mut steps: Vec<_> = slots.into_iter().flat_map(|s| &self.near[s]).copied().collect();
        steps.sort_unstable();
        steps.dedup();
        steps
    }

    /// The ways to work those of some initiatives that are a signaller's.
    pub fn gestures(&self, steps: &[StepId]) -> Vec<Gesture> {
        let mut gestures = Vec::new();
        for &step in steps.iter().filter(|&&step| self.kind(step) == StepKind::Other) {
            gestures.push(Gesture { step, is_held: false });
            if self.is_lever[step as usize] {
                gestures.push(Gesture { step, is_held: true });
            }
        }
        gestures
    }

    /// Makes some gestures, and lets the equipment follow each. Returns whether the last did anything.
    pub fn perform(&self, runs: &mut Runs, gestures: &[Gesture], from: usize) -> bool {
        let mut has_changed = false;
        for made in from..gestures.len() {
            has_changed = runs.take(gestures[made].step) == Taken::Changed;
            self.settle(runs, &gestures[..=made], Settling::Equipment);
        }
        has_changed
    }

    /// Takes the usual steps until none is left, but lets go of nothing that is held.
    pub fn settle(&self, runs: &mut Runs, made: &[Gesture], how_far: Settling) {
        let stage = |step: StepId| {
            let owner = self.owners[step as usize];
            match self.kind(step) {
                _ if made.iter().any(|g| g.is_held && self.owners[g.step as usize] == owner) => {
                    None
                }
                StepKind::Appearance | StepKind::Upset => None,
                StepKind::Other if self.is_expiry[step as usize] => Some(Settling::Timers),
                StepKind::Other => Some(Settling::Equipment),
                StepKind::Head | StepKind::Tail => Some(Settling::Trains),
            }
        };
        // Each is taken once at most, since some environments never come to rest.
        let mut tried = Vec::new();
        while tried.len() < LONGEST_SETTLING {
            let open = runs.agenda().iter().filter(|step| !tried.contains(*step));
            let due = open.filter_map(|&step| Some((stage(step)?, step))).min_by_key(|due| due.0);
            let Some((_, step)) = due.filter(|due| due.0 <= how_far) else { return };
            runs.take(step);
            tried.push(step);
        }
    }

    /// Each train in turn runs as far as it can from where the run stands, while the others stay put.
    pub fn drive_each_train(&self, runs: &mut Runs) {
        let heads = |runs: &mut Runs| {
            Vec::from_iter(
                runs.agenda().iter().copied().filter(|&own| self.kind(own) == StepKind::Head),
            )
        };
        let (origin, standing) = (runs.here(), heads(runs));
        for &first in &standing {
            runs.begin(origin);
            let mut next = Some(first);
            for _ in 0..LONGEST_SETTLING {
                if next.is_none_or(|step| runs.take(step) != Taken::Changed) {
                    break;
                }
                self.settle(runs, &[], Settling::Equipment);
                next = heads(runs).into_iter().rfind(|step| !standing.contains(step));
            }
        }
    }
}

fn raised(frame: &Frame, choice: Choice) -> Option<Trigger> {
    match choice {
        Choice::Environment(id) => frame.system.transition(id).actions.first()?.raises(),
        Choice::Free(trigger) => Some(trigger),
    }
}

/// The slots that the first few transitions downstream of a choice read or write.
fn reach(frame: &Frame, choice: Choice, most: usize) -> IndexSet<usize, FxBuildHasher> {
    let system = frame.system;
    let (mut slots, mut found) =
        (IndexSet::default(), IndexSet::<TransitionId, FxBuildHasher>::default());
    let (mut events, mut written) = (VecDeque::from_iter(raised(frame, choice)), VecDeque::new());
    if let Some(&Trigger::Becomes { variable, .. }) = events.front() {
        slots.insert(variable);
        written.push_back(variable);
    }
    if let Choice::Environment(id) = choice
        && most > 0
    {
        let is_variable = |slot: usize| slot < system.variables.len();
        each_slot(system, &system.transition(id).condition, |slot| {
            slots.extend(is_variable(slot).then_some(slot))
        });
    }
    let mut followed = 0;
    while found.len() < most {
        if let Some(event) = events.pop_front() {
            found.extend(frame.triggered.get(&event).into_iter().flatten());
        } else if let Some(slot) = written.pop_front() {
            let readers = frame.slot_readers[slot].spontaneous.iter();
            found.extend(readers.map(|&index| frame.spontaneous[index].0));
        } else {
            break;
        }
        for &id in &found[std::mem::replace(&mut followed, found.len())..] {
            let (transition, own) = (system.transition(id), system.graph_slot(id.graph));
            each_slot(system, &transition.condition, |slot| _ = slots.insert(slot));
            events.extend(transition.actions.iter().filter_map(|action| action.raises()));
            let assigned = transition.actions.iter().filter_map(|action| match *action {
                Action::Assign { variable, .. } => Some(variable),
                _ => None,
            });
            for slot in assigned.chain([own]) {
                slots.insert(slot);
                written.push_back(slot);
            }
        }
    }
    slots
}
