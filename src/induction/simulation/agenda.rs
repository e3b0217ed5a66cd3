//! The steps that a run has made possible: a train goes on, a point arrives, a timer expires, a button
//! is let go. They are those that are not possible at home, so no layout is needed to find them.

use super::simulator::Simulator;
use crate::kernel::model::{Action, Choice, Condition, StepId, System, Trigger};

/// Gives `visit` each slot that a condition reads.
pub fn each_slot(system: &System, condition: &Condition, mut visit: impl FnMut(usize)) {
    condition.walk(&mut |part| match *part {
        Condition::Is { variable, .. } => visit(variable),
        Condition::At { graph, .. } => visit(system.graph_slot(graph)),
        Condition::Running(timer) | Condition::Started(timer) => visit(system.timer_slot(timer)),
        _ => {}
    });
}

/// The graph, input or timer whose step this is.
pub fn owner(system: &System, choice: Choice) -> Option<usize> {
    match choice {
        Choice::Environment(id) => Some(system.graph_slot(id.graph)),
        Choice::Free(Trigger::Becomes { variable, .. }) => Some(variable),
        Choice::Free(Trigger::Expires(timer)) => Some(system.timer_slot(timer)),
        Choice::Free(Trigger::Message(_) | Trigger::Event(_)) => None,
    }
}

pub struct Agenda {
    /// For each slot, the steps that a change of it may make possible.
    readers: Vec<Vec<StepId>>,
    /// Every such step that is possible, and perhaps others.
    listed: Vec<StepId>,
    is_listed: Vec<bool>,
}

impl Agenda {
    /// The simulator is at home.
    pub fn new(system: &System, simulator: &Simulator) -> Self {
        let mut readers = vec![Vec::new(); simulator.state.len()];
        for (step, &choice) in (0..).zip(simulator.choices) {
            if simulator.is_possible(step) {
                continue;
            }
            let mut note = |slot: usize| {
                if readers[slot].last() != Some(&step) {
                    readers[slot].push(step);
                }
            };
            owner(system, choice).into_iter().for_each(&mut note);
            if let Choice::Environment(id) = choice {
                let transition = system.transition(id);
                each_slot(system, &transition.condition, &mut note);
                if let [Action::Expire(timer)] = transition.actions[..] {
                    note(system.timer_slot(timer));
                }
            }
        }
        Self { readers, listed: Vec::new(), is_listed: vec![false; simulator.choices.len()] }
    }

    /// The steps rise.
    pub fn leave_off(&mut self, steps: &[StepId]) {
        self.readers
            .iter_mut()
            .for_each(|own| own.retain(|step| steps.binary_search(step).is_err()));
        self.clear();
    }

    pub fn clear(&mut self) {
        self.listed.drain(..).for_each(|step| self.is_listed[step as usize] = false);
    }

    pub fn note_change(&mut self, slot: usize) {
        for &step in &self.readers[slot] {
            if !std::mem::replace(&mut self.is_listed[step as usize], true) {
                self.listed.push(step);
            }
        }
    }

    /// The oldest first.
    pub fn possible(&mut self, simulator: &Simulator) -> &[StepId] {
        self.listed.retain(|&step| {
            self.is_listed[step as usize] = simulator.is_possible(step);
            self.is_listed[step as usize]
        });
        &self.listed
    }
}
