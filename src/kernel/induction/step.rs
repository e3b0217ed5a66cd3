//! One step as a circuit. It does what `interpreter/functional.rs` does, in the same order, but each
//! firing happens under a guard: the literal that is true in those states where it would.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Encoder, Reading};
use super::{Encoding, Frame, Gates, Invariant, Literal, Move};
use crate::kernel::model::{Action, Choice, MAX_FIRINGS, TransitionId, Trigger};

/// In version 1, an event this many firings away from the first is asked about, since events may
/// raise each other in a circle that no state goes round.
const UNASKED_DEPTH: usize = 4;

/// Literals that must not all be true in a step.
pub struct Goal {
    pub duty: Duty,
    pub literals: Vec<Literal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Duty {
    /// A firing that the circuit leaves out cannot happen.
    NothingElseFires,
    Property(usize),
    /// A fact that is said to be calm does not come about.
    StaysCalm(Literal),
    Keeps(Invariant),
}

/// The state as the step has changed it so far.
pub struct Changed<'a> {
    before: &'a [Vec<Literal>],
    pub slots: BTreeMap<usize, Vec<Literal>>,
    event: Option<(Trigger, Literal)>,
    started: FxHashMap<usize, Literal>,
    is_blind: bool,
}

impl Reading for Changed<'_> {
    fn has(&self, slot: usize, value: u32, now: bool) -> Literal {
        match self.slots.get(&slot) {
            Some(values) if now => values[value as usize],
            _ => self.before[slot][value as usize],
        }
    }

    fn is_blind(&self) -> bool {
        self.is_blind
    }

    fn starts(&self, timer: usize) -> Literal {
        self.started.get(&timer).copied().unwrap_or(Literal::FALSE)
    }

    fn occurs(&self, trigger: Trigger) -> Literal {
        self.event.filter(|event| event.0 == trigger).map_or(Literal::FALSE, |event| event.1)
    }
}

/// Answers whether a guard can be true. A wrong yes costs only gates, and a no becomes a goal.
pub type CanHappen<'c> = &'c mut dyn FnMut(&Gates<'_>, Literal) -> bool;

struct Asker<'c> {
    can_happen: CanHappen<'c>,
    ruled_out: FxHashSet<Literal>,
}

/// An event in the queue, in those steps where its guard holds.
#[derive(Clone, Copy)]
struct Raised {
    event: Trigger,
    guard: Literal,
    depth: usize,
}

pub struct StepCircuit<'a> {
    pub frame: &'a Frame<'a>,
    pub gates: Gates<'a>,
    pub state: Changed<'a>,
    /// For each of the move's choices, that it is the one taken. At most one is true.
    pub taken: Vec<Literal>,
    /// Some choice is taken. The goals concern only such steps.
    pub happens: Literal,
    /// No property cuts the step off.
    pub is_stored: Literal,
    /// What must hold of the step itself.
    pub goals: Vec<Goal>,
    queue: VecDeque<Raised>,
    /// The transitions without `on` that may have become enabled.
    woken: BTreeSet<usize>,
    firings: usize,
}

impl<'a> StepCircuit<'a> {
    pub fn new(frame: &'a Frame<'a>, chosen: &Move, can_happen: CanHappen) -> Result<Self, String> {
        let mut step = Self::begin(frame);
        let mut asker = Asker { can_happen, ruled_out: FxHashSet::from_iter([Literal::FALSE]) };
        step.choose(chosen);
        step.react(&mut asker)?;
        step.observe(&mut asker);
        step.judge();
        Ok(step)
    }

    /// A move's choice alone, which is right about the slots that no reaction writes. After the last
    /// move comes a circuit that judges any step into the frame's state, by the unsettled properties.
    pub fn without_reaction(frame: &'a Frame<'a>, index: usize) -> Self {
        let mut step = Self::begin(frame);
        match frame.moves.get(index) {
            Some(chosen) => step.choose(chosen),
            None => {
                step.state.is_blind = true;
                step.judge();
            }
        }
        step
    }

    fn begin(frame: &'a Frame<'a>) -> Self {
        Self {
            frame,
            gates: Gates::above(&frame.gates),
            state: Changed {
                before: &frame.values,
                slots: BTreeMap::new(),
                event: None,
                started: FxHashMap::default(),
                is_blind: false,
            },
            taken: Vec::new(),
            happens: Literal::TRUE,
            is_stored: Literal::TRUE,
            goals: Vec::new(),
            queue: VecDeque::new(),
            woken: BTreeSet::new(),
            firings: 0,
        }
    }

    fn encoder(&mut self) -> Encoder<'_, 'a, Changed<'a>> {
        Encoder { system: self.frame.system, gates: &mut self.gates, reading: &self.state }
    }

    fn choose(&mut self, Move { action, choices }: &Move) {
        let system = self.frame.system;
        let is_running = match *action {
            Some(Action::Expire(timer)) => self.state.has(system.timer_slot(timer), 1, true),
            _ => Literal::TRUE,
        };
        // Free inputs pick one choice: the first whose input is true, or else the last.
        let mut none_yet = is_running;
        for (index, &(_, choice)) in choices.iter().enumerate() {
            let allowed = match choice {
                Choice::Environment(id) => self.encoder().enabled(id),
                Choice::Free(Trigger::Becomes { variable, value }) => {
                    !self.state.has(variable, value, true)
                }
                Choice::Free(_) => Literal::TRUE,
            };
            let picked = if index + 1 < choices.len() { self.gates.input() } else { Literal::TRUE };
            self.taken.push(self.gates.all([none_yet, picked, allowed]));
            none_yet = self.gates.all([none_yet, !picked]);
        }
        self.happens = self.gates.any(self.taken.clone());
        for (&(_, choice), taken) in choices.iter().zip(self.taken.clone()) {
            if let Choice::Environment(id) = choice {
                self.move_token(id, taken);
            }
        }
        action.iter().for_each(|&action| self.act(action, Literal::TRUE, 0));
        self.state.event = self.queue.front().map(|first| (first.event, first.guard));
    }

    fn is_possible(&mut self, guard: Literal, asker: &mut Asker) -> bool {
        let is_possible =
            !asker.ruled_out.contains(&guard) && (asker.can_happen)(&self.gates, guard);
        if !is_possible && asker.ruled_out.insert(guard) {
            self.goals.push(Goal { duty: Duty::NothingElseFires, literals: vec![guard] });
        }
        is_possible
    }

    fn react(&mut self, asker: &mut Asker) -> Result<(), String> {
        while self.firings <= MAX_FIRINGS {
            if let Some(Raised { event, guard, depth }) = self.queue.pop_front() {
                let Some(listening) = self.frame.triggered.get(&event) else { continue };
                let is_asked = self.frame.encoding == Encoding::First && depth > UNASKED_DEPTH;
                if !is_asked || self.is_possible(guard, asker) {
                    for own in listening.chunk_by(|one, other| one.graph == other.graph) {
                        self.fire_first(own.iter().copied(), guard, depth + 1, asker);
                    }
                }
            } else if let Some(first) = self.woken.pop_first() {
                // No earlier one is enabled: it is as it was at rest, or has been ruled out.
                let (id, at_rest) = self.frame.spontaneous[first];
                let enabled = self.encoder().enabled(id);
                if enabled != at_rest && self.is_possible(enabled, asker) {
                    self.fire(id, enabled, 1);
                    self.woken.insert(first);
                }
            } else {
                return Ok(());
            }
        }
        Err(format!("a reaction cannot be shown to end within {MAX_FIRINGS} firings"))
    }

    fn observe(&mut self, asker: &mut Asker) {
        let frame = self.frame;
        let mut due: BTreeSet<usize> =
            self.readers().flat_map(|of| &of.observers).copied().collect();
        while let Some(graph) = due.pop_first() {
            let transitions = 0..frame.system.graphs[graph].transitions.len();
            self.fire_first(
                transitions.map(|index| TransitionId { graph, index }),
                Literal::TRUE,
                0,
                asker,
            );
            let readers = &frame.slot_readers[frame.system.graph_slot(graph)];
            due.extend(readers.observers.iter().filter(|&&later| later > graph));
        }
    }

    fn judge(&mut self) {
        let frame = self.frame;
        let due: BTreeSet<usize> = self.readers().flat_map(|of| &of.properties).copied().collect();
        for property in due {
            let flagged = self.encoder().flagged(property);
            if frame.is_never_flagged[property] {
                self.goals.push(Goal { duty: Duty::Property(property), literals: vec![flagged] });
            }
            if frame.cuts_off(property) {
                self.is_stored = self.gates.all([self.is_stored, !flagged]);
            }
        }
    }

    fn readers(&self) -> impl Iterator<Item = &'a super::state::Readers> {
        let frame = self.frame;
        let of_event = self.state.event.and_then(|event| frame.event_readers.get(&event.0));
        let of_slots = self.state.slots.keys().map(|&slot| &frame.slot_readers[slot]);
        of_slots.chain(of_event).chain([&frame.restless])
    }

    /// One graph fires the first of these that is enabled. All are read before any fires.
    fn fire_first(
        &mut self,
        ids: impl Iterator<Item = TransitionId>,
        guard: Literal,
        depth: usize,
        asker: &mut Asker,
    ) {
        let is_first = self.frame.encoding == Encoding::First;
        if guard == Literal::FALSE && !is_first {
            return;
        }
        let (mut none_yet, mut firings) = (FxHashMap::default(), Vec::new());
        for id in ids {
            let enabled = self.encoder().enabled(id);
            // An observer (depth 0) that is as it was before the step is settled, and stays.
            if depth == 0 && self.frame.settled.contains(&enabled) {
                continue;
            }
            // Transitions that leave different places are never enabled together.
            let rivals = if is_first { 0 } else { self.frame.system.transition(id).from };
            let none_yet = none_yet.entry(rivals).or_insert(guard);
            let fires = self.gates.all([*none_yet, enabled]);
            if is_first || self.is_possible(fires, asker) {
                firings.push((id, fires));
                *none_yet = self.gates.all([*none_yet, !enabled]);
            }
        }
        let shared = self.queue.len();
        for (id, guard) in firings {
            let own = self.queue.len();
            self.fire(id, guard, depth);
            if !is_first {
                self.share_events(shared, own);
            }
        }
    }

    /// The events from `own` on, and those from `shared` up to there, come from firings that exclude
    /// each other. Where their order allows, an event that both raise is queued once.
    fn share_events(&mut self, mut shared: usize, own: usize) {
        for raised in self.queue.split_off(own) {
            let Some(at) = (shared..own).find(|&at| self.queue[at].event == raised.event) else {
                self.queue.push_back(raised);
                shared = own;
                continue;
            };
            self.queue[at].guard = self.gates.any([self.queue[at].guard, raised.guard]);
            shared = at + 1;
        }
    }

    fn fire(&mut self, id: TransitionId, guard: Literal, depth: usize) {
        if guard != Literal::FALSE {
            self.firings += 1;
            self.move_token(id, guard);
            for &action in &self.frame.system.transition(id).actions {
                self.act(action, guard, depth);
            }
        }
    }

    /// The guard is true only where the token is on the transition's first place.
    fn move_token(&mut self, id: TransitionId, guard: Literal) {
        let transition = self.frame.system.transition(id);
        if transition.from != transition.to {
            let from = transition.from as usize;
            self.write(
                self.frame.system.graph_slot(id.graph),
                from..from + 1,
                transition.to,
                guard,
            );
        }
    }

    fn act(&mut self, action: Action, guard: Literal, depth: usize) {
        let (system, mut raises) = (self.frame.system, guard);
        match action {
            Action::Assign { variable, value } => {
                raises = self.gates.all([guard, !self.state.has(variable, value, true)]);
                self.write(variable, 0..system.variables[variable].values.len(), value, guard);
            }
            Action::Start(timer) => {
                // A proof names gates by number, so nets that never ask this must get no more of them.
                if self.frame.is_start_read[timer] {
                    let started = self.gates.any([self.state.starts(timer), guard]);
                    self.state.started.insert(timer, started);
                }
                self.write(system.timer_slot(timer), 0..2, 1, guard);
            }
            Action::Stop(timer) | Action::Expire(timer) => {
                self.write(system.timer_slot(timer), 0..2, 0, guard)
            }
            Action::Emit(_) | Action::Send(_) => {}
        }
        self.queue.extend(action.raises().map(|event| Raised { event, guard: raises, depth }));
    }

    /// Where the guard holds, a slot that has one of the values `from` takes the value `to`.
    fn write(&mut self, slot: usize, from: std::ops::Range<usize>, to: u32, guard: Literal) {
        let values =
            self.state.slots.entry(slot).or_insert_with(|| self.frame.values[slot].clone());
        for value in from.filter(|&value| value != to as usize) {
            values[value] = self.gates.all([values[value], !guard]);
        }
        values[to as usize] = self.gates.any([values[to as usize], guard]);
        self.woken.extend(&self.frame.slot_readers[slot].spontaneous);
    }
}
