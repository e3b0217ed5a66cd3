//! Quick steps: each looks only at what reads the things that it changed. What it finds counts only
//! once the plain interpreter has replayed it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};

use crate::induction::derived::Derived;
use crate::induction::limits::FIRINGS_OF_A_KNOWN_LOOP;
use crate::induction::states::{Atom, Sparse, Test};
use crate::kernel::induction::Frame;
use crate::kernel::interpreter::Moment;
use crate::kernel::model::{
    Action, Choice, Claim, Condition, MAX_FIRINGS, Role, STABLE, StepId, TransitionId, Trigger,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Taken {
    Impossible,
    Unchanged,
    Changed,
    /// It broke a property that ends a run, or a test that is kept, and so has been taken back.
    CutOff,
}

/// Observers that a step which changes nothing would move, and properties that it would flag.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Restless {
    pub observers: BTreeSet<usize>,
    pub properties: BTreeSet<usize>,
}

/// Small numbers that are due, least first and each once.
struct Due {
    heap: BinaryHeap<Reverse<usize>>,
    is_in: Vec<bool>,
}

impl Due {
    fn new(end: usize) -> Self {
        Self { heap: BinaryHeap::new(), is_in: vec![false; end] }
    }

    fn push(&mut self, number: usize) {
        if !std::mem::replace(&mut self.is_in[number], true) {
            self.heap.push(Reverse(number));
        }
    }

    fn pop(&mut self) -> Option<usize> {
        self.heap.pop().map(|Reverse(number)| number).inspect(|&number| self.is_in[number] = false)
    }
}

pub struct Simulator<'a> {
    /// One in which everything is settled, for its lists of readers.
    frame: &'a Frame<'a>,
    pub choices: &'a [Choice],
    derived: &'a Derived,
    /// A step that leaves one of these tests untrue is taken back. They are of the nets' own slots.
    pub kept: Vec<Test>,
    /// A reaction with more is taken not to end.
    most_firings: usize,
    home: Vec<u32>,
    pub state: Vec<u32>,
    before: Vec<u32>,
    /// Every slot that is not as at home, and perhaps others.
    strayed: Vec<usize>,
    has_strayed: Vec<bool>,
    /// For each observer and place, the transitions that leave it.
    leaving: Vec<Vec<Vec<TransitionId>>>,
    /// In this state, and in any so far.
    restless: Restless,
    pub ever_restless: Restless,
    /// The properties that nobody asks about any more.
    is_retired: Vec<bool>,
    event: Option<Trigger>,
    started: Vec<usize>,
    written: Vec<usize>,
    queue: VecDeque<Trigger>,
    woken: Due,
    observers: Due,
    formulas: Due,
    properties: Due,
    /// Of the last step: what fired, what it flagged, and the atoms that it made false.
    pub fired: Vec<TransitionId>,
    pub flagged: Vec<usize>,
    pub left: Vec<Atom>,
}

impl<'a> Simulator<'a> {
    pub fn new(
        frame: &'a Frame<'a>,
        choices: &'a [Choice],
        derived: &'a Derived,
        home: &[u32],
    ) -> Self {
        let system = frame.system;
        let mut leaving = vec![Vec::new(); system.graphs.len()];
        for (graph, own) in system.graphs.iter().enumerate().filter(|g| g.1.role == Role::Observer)
        {
            leaving[graph] = vec![Vec::new(); own.places.len()];
            for (index, transition) in own.transitions.iter().enumerate() {
                leaving[graph][transition.from as usize].push(TransitionId { graph, index });
            }
        }
        let mut simulator = Self {
            frame,
            choices,
            derived,
            kept: Vec::new(),
            most_firings: MAX_FIRINGS,
            formulas: Due::new(home.len()),
            home: home.to_vec(),
            state: home.to_vec(),
            before: home.to_vec(),
            strayed: Vec::new(),
            has_strayed: vec![false; home.len()],
            leaving,
            restless: Restless::default(),
            ever_restless: Restless::default(),
            is_retired: vec![false; system.properties.len()],
            event: None,
            started: Vec::new(),
            written: Vec::new(),
            queue: VecDeque::new(),
            woken: Due::new(frame.spontaneous.len()),
            observers: Due::new(system.graphs.len()),
            properties: Due::new(system.properties.len()),
            fired: Vec::new(),
            flagged: Vec::new(),
            left: Vec::new(),
        };
        simulator.look_at_everything();
        simulator
    }

    /// For a state that no step of this simulator has led to.
    pub fn look_at_everything(&mut self) {
        let system = self.frame.system;
        let observers = (0..system.graphs.len()).filter(|&graph| !self.leaving[graph].is_empty());
        self.look_again(observers.collect(), (0..system.properties.len()).collect());
    }

    pub fn go_to(&mut self, state: &[Atom]) {
        for slot in self.strayed.drain(..) {
            (self.state[slot], self.before[slot]) = (self.home[slot], self.home[slot]);
            self.has_strayed[slot] = false;
        }
        for &Atom { slot, value } in state {
            (self.state[slot], self.before[slot], self.has_strayed[slot]) = (value, value, true);
            self.strayed.push(slot);
        }
        let Restless { observers, properties } = self.ever_restless.clone();
        self.restless = Restless::default();
        self.look_again(observers.into_iter().collect(), properties.into_iter().collect());
    }

    pub fn busy(&self) -> impl Iterator<Item = Atom> {
        let busy = self.strayed.iter().filter(|&&slot| self.state[slot] != self.home[slot]);
        busy.map(|&slot| Atom { slot, value: self.state[slot] })
    }

    pub fn sparse(&self) -> Sparse {
        let mut state: Sparse = self.busy().collect();
        state.sort_unstable();
        state
    }

    /// The state that the last step left.
    pub fn sparse_before(&self) -> Sparse {
        let kept = self.busy().filter(|atom| self.left.iter().all(|old| old.slot != atom.slot));
        let left = self.left.iter().filter(|old| old.value != self.home[old.slot]);
        let mut state: Sparse = kept.chain(left.copied()).collect();
        state.sort_unstable();
        state
    }

    /// Whether a long reaction is followed for as long as the language says, which is slow.
    pub fn be_patient(&mut self, is_patient: bool) {
        self.most_firings = if is_patient { MAX_FIRINGS } else { FIRINGS_OF_A_KNOWN_LOOP };
    }

    /// Stops judging a property, unless it ends a run.
    pub fn retire(&mut self, property: usize) {
        if !self.frame.cuts_off(property) {
            self.is_retired[property] = true;
            self.restless.properties.remove(&property);
            self.ever_restless.properties.remove(&property);
        }
    }

    pub fn holds(&self, condition: &Condition) -> bool {
        let (before, now, started) = (&self.before, &self.state, &self.started);
        Moment { before, event: self.event, now, started }.satisfies(self.frame.system, condition)
    }

    fn is_enabled(&self, id: TransitionId) -> bool {
        let (system, transition) = (self.frame.system, self.frame.system.transition(id));
        self.state[system.graph_slot(id.graph)] == transition.from
            && self.holds(&transition.condition)
    }

    fn first_enabled(&self, observer: usize) -> Option<TransitionId> {
        let place = self.state[self.frame.system.graph_slot(observer)] as usize;
        self.leaving[observer][place].iter().copied().find(|&id| self.is_enabled(id))
    }

    fn is_flagged(&self, property: usize) -> bool {
        match &self.frame.system.properties[property].claim {
            _ if self.is_retired[property] => false,
            Claim::Always(condition) => !self.holds(condition),
            Claim::Never(condition) | Claim::Sometimes(condition) => self.holds(condition),
            Claim::Stable | Claim::Temporal(_) => false,
        }
    }

    pub fn is_possible(&self, step: StepId) -> bool {
        let system = self.frame.system;
        let runs = |timer| self.state[system.timer_slot(timer)] == 1;
        match self.choices[step as usize] {
            Choice::Environment(id) => {
                self.is_enabled(id)
                    && !matches!(system.transition(id).actions[..], [Action::Expire(t)] if !runs(t))
            }
            Choice::Free(Trigger::Becomes { variable, value }) => self.state[variable] != value,
            Choice::Free(Trigger::Expires(timer)) => runs(timer),
            Choice::Free(Trigger::Message(_)) => true,
            Choice::Free(Trigger::Event(_)) => false,
        }
    }

    pub fn take(&mut self, step: StepId) -> Taken {
        if !self.is_possible(step) {
            return Taken::Impossible;
        }
        match self.choices[step as usize] {
            Choice::Environment(id) => self.fire(id),
            Choice::Free(Trigger::Becomes { variable, value }) => {
                self.act(Action::Assign { variable, value });
            }
            Choice::Free(Trigger::Message(message)) => self.act(Action::Send(message)),
            Choice::Free(Trigger::Expires(timer)) => self.act(Action::Expire(timer)),
            Choice::Free(Trigger::Event(_)) => {}
        }
        self.event = self.queue.front().copied();
        self.fired.clear();
        self.flagged.clear();
        let (observers, properties) = if self.react() {
            (self.observe(), self.judge())
        } else {
            self.flagged.push(STABLE);
            self.queue.clear();
            Default::default()
        };
        let is_cut_off = self.flagged.iter().any(|&property| self.frame.cuts_off(property))
            || self.kept.iter().any(|test| test.names(self.state[test.slot]) != test.is_busy);
        self.conclude(is_cut_off);
        if is_cut_off {
            return Taken::CutOff;
        }
        self.look_again(observers, properties);
        if self.left.is_empty() { Taken::Unchanged } else { Taken::Changed }
    }

    fn react(&mut self) -> bool {
        let frame = self.frame;
        while self.fired.len() <= self.most_firings {
            if let Some(event) = self.queue.pop_front() {
                let mut has_fired = None;
                for &id in frame.triggered.get(&event).into_iter().flatten() {
                    if has_fired != Some(id.graph) && self.is_enabled(id) {
                        has_fired = Some(id.graph);
                        self.fire(id);
                    }
                }
            } else if let Some(first) = self.woken.pop() {
                if self.is_enabled(frame.spontaneous[first].0) {
                    self.woken.push(first);
                    self.fire(frame.spontaneous[first].0);
                }
            } else {
                return true;
            }
        }
        false
    }

    /// Gives the observers that may now be restless.
    fn observe(&mut self) -> Vec<usize> {
        let frame = self.frame;
        let of_event = self.event.and_then(|event| frame.event_readers.get(&event));
        let readers = self.written.iter().map(|&slot| &frame.slot_readers[slot]).chain(of_event);
        let due = readers.flat_map(|of| &of.observers).chain(&self.restless.observers);
        due.for_each(|&graph| self.observers.push(graph));
        let mut touched = Vec::new();
        while let Some(graph) = self.observers.pop() {
            touched.push(graph);
            let Some(id) = self.first_enabled(graph) else { continue };
            self.fire(id);
            for &reader in &frame.slot_readers[frame.system.graph_slot(graph)].observers {
                if reader > graph { self.observers.push(reader) } else { touched.push(reader) }
            }
        }
        touched.sort_unstable();
        touched.dedup();
        touched
    }

    /// Gives the properties that may now be restless.
    fn judge(&mut self) -> Vec<usize> {
        let frame = self.frame;
        let of_event = self.event.and_then(|event| frame.event_readers.get(&event));
        let readers = self.written.iter().map(|&slot| &frame.slot_readers[slot]).chain(of_event);
        let due = readers.flat_map(|of| &of.properties).chain(&self.restless.properties);
        due.filter(|&&index| !self.is_retired[index])
            .for_each(|&index| self.properties.push(index));
        let due: Vec<usize> = std::iter::from_fn(|| self.properties.pop()).collect();
        self.flagged = due.iter().copied().filter(|&index| self.is_flagged(index)).collect();
        due
    }

    fn conclude(&mut self, takes_back: bool) {
        self.left.clear();
        while let Some(slot) = self.written.pop().or_else(|| self.next_derived()) {
            if takes_back {
                self.state[slot] = self.before[slot];
            } else if self.state[slot] != self.before[slot] {
                self.left.push(Atom { slot, value: self.before[slot] });
                self.before[slot] = self.state[slot];
                self.derived.readers[slot].iter().for_each(|&reader| self.formulas.push(reader));
                if !std::mem::replace(&mut self.has_strayed[slot], true) {
                    self.strayed.push(slot);
                }
            }
        }
        self.event = None;
        self.started.clear();
    }

    /// Works out the first derived slot that is due.
    fn next_derived(&mut self) -> Option<usize> {
        let slot = self.formulas.pop()?;
        self.state[slot] = u32::from(self.derived.formula(slot).holds_in(&self.state));
        Some(slot)
    }

    fn look_again(&mut self, observers: Vec<usize>, properties: Vec<usize>) {
        for graph in observers {
            if self.first_enabled(graph).is_some() {
                self.restless.observers.insert(graph);
                self.ever_restless.observers.insert(graph);
            } else {
                self.restless.observers.remove(&graph);
            }
        }
        for property in properties {
            if self.is_flagged(property) {
                self.restless.properties.insert(property);
                self.ever_restless.properties.insert(property);
            } else {
                self.restless.properties.remove(&property);
            }
        }
    }

    fn fire(&mut self, id: TransitionId) {
        let (system, transition) = (self.frame.system, self.frame.system.transition(id));
        self.fired.push(id);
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
                self.write(system.timer_slot(timer), 0);
            }
            Action::Assign { .. } | Action::Emit(_) | Action::Send(_) => {}
        }
        self.queue.extend(action.raises());
    }

    /// Returns whether the slot changed.
    fn write(&mut self, slot: usize, value: u32) -> bool {
        let changes = std::mem::replace(&mut self.state[slot], value) != value;
        if changes {
            self.written.push(slot);
            self.frame.slot_readers[slot].spontaneous.iter().for_each(|&at| self.woken.push(at));
        }
        changes
    }
}
