//! Quick steps for random runs: each looks only at what reads the things that it changed. What it
//! finds counts only once the plain interpreter has replayed it.

use std::collections::{BTreeSet, VecDeque};

use crate::kernel::induction::Frame;
use crate::kernel::interpreter::{Moment, Step};
use crate::kernel::model::{
    Action, Choice, Claim, Condition, MAX_FIRINGS, PropertyKind, STABLE, StepId, TransitionId,
    Trigger,
};

/// A state, with the observers and properties that even a step which changes nothing would stir.
#[derive(Clone, Default)]
pub struct Position {
    pub state: Vec<u32>,
    pub stirred_observers: BTreeSet<usize>,
    pub stirred_properties: BTreeSet<usize>,
}

pub struct Walker<'a> {
    /// One in which everything is settled, for its lists of readers.
    frame: &'a Frame<'a>,
    pub choices: &'a [Choice],
    pub at: Position,
    before: Vec<u32>,
    /// The slots that the last step wrote.
    written: Vec<usize>,
    event: Option<Trigger>,
    started: Vec<usize>,
    queue: VecDeque<Trigger>,
    woken: BTreeSet<usize>,
    firings: usize,
    /// What the last step broke or satisfied.
    pub flagged: Vec<usize>,
    pub has_changed: bool,
    /// False once a step has broken a safety or functional property.
    pub goes_on: bool,
}

impl<'a> Walker<'a> {
    pub fn new(frame: &'a Frame<'a>, choices: &'a [Choice], initial: &Step) -> Self {
        let at = Position { state: initial.target.clone(), ..Position::default() };
        let (written, event, queue, woken, firings, flagged) = Default::default();
        let (before, has_changed, goes_on) = (at.state.clone(), false, true);
        let mut walker = Self {
            frame,
            choices,
            at,
            before,
            written,
            event,
            started: Vec::new(),
            queue,
            woken,
            firings,
            flagged,
            has_changed,
            goes_on,
        };
        let observers = frame.system.graphs.iter().enumerate();
        let observers =
            observers.filter(|each| each.1.role == crate::kernel::model::Role::Observer);
        walker.look_again(
            observers.map(|each| each.0).collect(),
            (0..frame.system.properties.len()).collect(),
        );
        walker
    }

    pub fn go_to(&mut self, position: &Position) {
        self.at.clone_from(position);
        self.before.clone_from(&position.state);
        self.goes_on = true;
    }

    fn holds(&self, condition: &Condition) -> bool {
        let moment = Moment {
            before: &self.before,
            event: self.event,
            now: &self.at.state,
            started: &self.started,
        };
        moment.satisfies(self.frame.system, condition)
    }

    fn is_enabled(&self, id: TransitionId) -> bool {
        let (system, transition) = (self.frame.system, self.frame.system.transition(id));
        self.at.state[system.graph_slot(id.graph)] == transition.from
            && self.holds(&transition.condition)
    }

    fn first_enabled(&self, graph: usize) -> Option<TransitionId> {
        let all = 0..self.frame.system.graphs[graph].transitions.len();
        all.map(|index| TransitionId { graph, index }).find(|&id| self.is_enabled(id))
    }

    fn is_flagged(&self, property: usize) -> bool {
        match &self.frame.system.properties[property].claim {
            Claim::Always(condition) => !self.holds(condition),
            Claim::Never(condition) | Claim::Sometimes(condition) => self.holds(condition),
            Claim::Stable | Claim::Temporal(_) => false,
        }
    }

    /// False if the state has no such step.
    pub fn take(&mut self, step: StepId) -> bool {
        let (system, state) = (self.frame.system, &self.at.state);
        let runs = |timer| state[system.timer_slot(timer)] == 1;
        match self.choices[step as usize] {
            _ if !self.goes_on => return false,
            Choice::Environment(id) => {
                let waits =
                    matches!(system.transition(id).actions[..], [Action::Expire(t)] if !runs(t));
                if waits || !self.is_enabled(id) {
                    return false;
                }
                self.fire(id);
            }
            Choice::Free(Trigger::Becomes { variable, value }) if state[variable] != value => {
                self.act(Action::Assign { variable, value });
            }
            Choice::Free(Trigger::Message(message)) => self.act(Action::Send(message)),
            Choice::Free(Trigger::Expires(timer)) if runs(timer) => self.act(Action::Expire(timer)),
            Choice::Free(_) => return false,
        }
        (self.event, self.firings) = (self.queue.front().copied(), 0);
        self.flagged.clear();
        if self.react() {
            self.finish();
        } else {
            (self.flagged, self.goes_on, self.event) = (vec![STABLE], false, None);
            self.queue.clear();
            self.started.clear();
        }
        self.written.clear();
        true
    }

    fn react(&mut self) -> bool {
        let frame = self.frame;
        while self.firings <= MAX_FIRINGS {
            if let Some(event) = self.queue.pop_front() {
                let listening = frame.triggered.get(&event).map_or(&[][..], Vec::as_slice);
                for own in listening.chunk_by(|one, other| one.graph == other.graph) {
                    own.iter()
                        .find(|&&id| self.is_enabled(id))
                        .into_iter()
                        .for_each(|&id| self.fire(id));
                }
            } else if let Some(first) = self.woken.pop_first() {
                if self.is_enabled(frame.spontaneous[first].0) {
                    self.fire(frame.spontaneous[first].0);
                    self.woken.insert(first);
                }
            } else {
                return true;
            }
        }
        false
    }

    fn finish(&mut self) {
        let frame = self.frame;
        let of_event = self.event.and_then(|event| frame.event_readers.get(&event));
        let readers = |written: &[usize]| -> Vec<_> {
            written.iter().map(|&slot| &frame.slot_readers[slot]).chain(of_event).collect()
        };
        let mut due = self.at.stirred_observers.clone();
        due.extend(readers(&self.written).iter().flat_map(|of| &of.observers));
        while let Some(graph) = due.pop_first() {
            if let Some(id) = self.first_enabled(graph) {
                self.fire(id);
                let later = frame.slot_readers[frame.system.graph_slot(graph)].observers.iter();
                due.extend(later.filter(|&&later| later > graph));
            }
        }
        let readers = readers(&self.written);
        let sorted = |mut list: Vec<usize>| {
            list.sort_unstable();
            list.dedup();
            list
        };
        let observers = sorted(readers.iter().flat_map(|of| &of.observers).copied().collect());
        let properties =
            readers.iter().flat_map(|of| &of.properties).chain(&self.at.stirred_properties);
        let properties = sorted(properties.copied().collect());
        self.flagged = properties.iter().copied().filter(|&index| self.is_flagged(index)).collect();
        let cuts_off = |&index: &usize| {
            matches!(
                frame.system.properties[index].kind,
                PropertyKind::Safety | PropertyKind::Functional
            )
        };
        self.goes_on = !self.flagged.iter().any(cuts_off);
        self.has_changed =
            self.written.iter().any(|&slot| self.before[slot] != self.at.state[slot]);
        self.written.iter().for_each(|&slot| self.before[slot] = self.at.state[slot]);
        self.event = None;
        self.started.clear();
        self.look_again(observers, properties);
    }

    fn look_again(&mut self, observers: Vec<usize>, properties: Vec<usize>) {
        let mark = |set: &mut BTreeSet<usize>, index: usize, is_in: bool| {
            if is_in { set.insert(index) } else { set.remove(&index) }
        };
        for graph in observers {
            let is_stirred = self.first_enabled(graph).is_some();
            mark(&mut self.at.stirred_observers, graph, is_stirred);
        }
        for property in properties {
            let is_stirred = self.is_flagged(property);
            mark(&mut self.at.stirred_properties, property, is_stirred);
        }
    }

    fn fire(&mut self, id: TransitionId) {
        let (system, transition) = (self.frame.system, self.frame.system.transition(id));
        self.firings += 1;
        self.write(system.graph_slot(id.graph), transition.to);
        transition.actions.iter().for_each(|&action| self.act(action));
    }

    fn act(&mut self, action: Action) {
        let system = self.frame.system;
        match action {
            Action::Assign { variable, value } if !self.write(variable, value) => return,
            Action::Start(timer) => {
                self.write(system.timer_slot(timer), 1);
                self.written.push(system.timer_slot(timer));
                self.started.push(timer);
            }
            Action::Stop(timer) | Action::Expire(timer) => {
                _ = self.write(system.timer_slot(timer), 0)
            }
            Action::Assign { .. } | Action::Emit(_) | Action::Send(_) => {}
        }
        self.queue.extend(action.raises());
    }

    /// Returns whether the slot changed.
    fn write(&mut self, slot: usize, value: u32) -> bool {
        let changes = std::mem::replace(&mut self.at.state[slot], value) != value;
        if changes {
            self.written.push(slot);
            self.woken.extend(&self.frame.slot_readers[slot].spontaneous);
        }
        changes
    }
}
