//! From a system to the engine's tables.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::formula::{Formula, Reading, Simplifier, View};
use super::program::{EXIT, Label, NO, Program, YES, field_of};
use super::shortcut::{Hints, MOST_WORDS};
use super::{Environment, External, Firing, FunctionalEngine, Start, Wake, Watcher, Write};
use crate::explore::engine::Judging;
use crate::explore::engine::layout::{BitLayout, bits_for};
use crate::kernel::model::{
    Action, Choice, Claim, Condition, PropertyKind, Role, StepId, System, Transition, TransitionId,
    Trigger,
};

/// What wakes a watcher.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cue {
    Takes(Reading, u32),
    Leaves { slot: usize, value: u32 },
}

struct Compiler<'a> {
    system: &'a System,
    simplifier: Simplifier<'a>,
    engine: FunctionalEngine,
    is_start_read: Vec<bool>,
    /// For each graph, the number of its first transition.
    first_transition: Vec<u32>,
    sleepers: FxHashMap<Cue, Vec<Wake>>,
    wake_ranges: FxHashMap<Cue, Range<u32>>,
    /// For each slot that has a `Cue::Leaves`, where its values begin in `departures`.
    departures: FxHashMap<usize, Option<u32>>,
    offers: FxHashMap<Trigger, Label>,
    /// For each message, when a transition that waits for it is enabled.
    takers: FxHashMap<Trigger, Vec<Formula>>,
}

pub fn compile(system: &System, judging: Judging) -> FunctionalEngine {
    let simplifier = Simplifier::new(system);
    let is_start_read = system.starts_read();
    let starts = is_start_read.iter().rposition(|&is_read| is_read).map_or(0, |last| last + 1);
    let mut engine = FunctionalEngine {
        step_words: (32 + starts).div_ceil(64),
        layout: BitLayout::new(simplifier.sizes.iter().map(|&size| bits_for(size as u64 - 1))),
        program: Program::default(),
        starts: Vec::new(),
        environments: Vec::new(),
        first_free: 0,
        firings: Vec::new(),
        effects: Vec::new(),
        writes: Vec::new(),
        watchers: Vec::new(),
        spontaneous: 0,
        wakes: Vec::new(),
        departures: Vec::new(),
        restless: Vec::new(),
        properties: system.properties.len(),
        hints: None,
        shortcuts: Default::default(),
    };
    engine.hints = (engine.layout.words <= MOST_WORDS).then(Hints::default);
    let counts = system.graphs.iter().map(|graph| graph.transitions.len() as u32);
    let first_transition =
        counts.scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect();
    let (sleepers, wake_ranges, departures, offers, takers) = Default::default();
    let mut compiler = Compiler {
        system,
        simplifier,
        engine,
        is_start_read,
        first_transition,
        sleepers,
        wake_ranges,
        departures,
        offers,
        takers,
    };
    compiler.spontaneous_transitions();
    compiler.observers();
    compiler.properties(judging);
    compiler.offers();
    compiler.effects();
    compiler.starts();
    compiler.engine
}

impl Compiler<'_> {
    fn number(&self, id: TransitionId) -> u32 {
        self.first_transition[id.graph] + id.index as u32
    }

    fn branch(&mut self, formula: &Formula, yes: Label, no: Label) -> Label {
        self.engine.program.add(&self.engine.layout, formula, yes, no)
    }

    fn hint(&mut self, add: impl FnOnce(&mut Hints)) {
        if let Some(hints) = &mut self.engine.hints {
            add(hints);
        }
    }

    fn hint_restless(&mut self, idle: Formula) {
        for formula in idle.alternatives() {
            let tests = self.branch(&formula, YES, NO);
            self.hint(|hints| hints.restless.push((formula, tests)));
        }
    }

    /// The token is on the transition's place, and its condition holds.
    fn enabled(&mut self, graph: usize, transition: &Transition, view: View) -> Formula {
        let place =
            self.simplifier.simplify(&Condition::At { graph, place: transition.from }, view);
        let condition = self.simplifier.simplify(&transition.condition, view);
        self.simplifier.all(vec![place, condition])
    }

    /// Has the next watcher woken by whatever may make the formula true. The slot `unmoved` is
    /// known not to change before the watcher's turn.
    fn watch(&mut self, formula: &Formula, unmoved: Option<usize>) {
        let watcher = self.engine.watchers.len();
        let (word, bit) = (watcher / 64, 1 << (watcher % 64));
        formula.favourable_tests(true, &mut |reading, values, inside| {
            for &value in values {
                let cue = match reading {
                    Reading::Now(slot) if Some(slot) == unmoved => return,
                    Reading::Now(_) | Reading::Event if inside => Cue::Takes(reading, value),
                    Reading::Started(_) if inside == (value == 1) => Cue::Takes(reading, 1),
                    // The same as leaving the value, and known without reading the old one.
                    Reading::Now(slot) if self.simplifier.sizes[slot] == 2 => {
                        Cue::Takes(reading, 1 - value)
                    }
                    Reading::Now(slot) => {
                        self.departures.insert(slot, None);
                        Cue::Leaves { slot, value }
                    }
                    // These read no better in any step than in one that does nothing.
                    _ => return,
                };
                let list = self.sleepers.entry(cue).or_default();
                match list.last_mut() {
                    Some(last) if last.0 == word => last.1 |= bit,
                    _ => list.push((word, bit)),
                }
            }
        });
    }

    /// Has the next watcher woken in every step out of a state for which `idle` holds.
    fn watch_when_idle(&mut self, idle: Label) {
        if idle != NO {
            self.engine.restless.push((self.engine.watchers.len(), idle));
        }
    }

    /// None is enabled in a stored state, since its reaction has ended.
    fn spontaneous_transitions(&mut self) {
        for (id, transition) in self.system.transitions() {
            if self.system.graphs[id.graph].role == Role::Net && transition.triggers.is_empty() {
                let enabled = self.enabled(id.graph, transition, View::Step);
                self.watch(&enabled, None);
                let guard = self.branch(&enabled, YES, NO);
                self.engine
                    .watchers
                    .push(Watcher::Spontaneous { guard, transition: self.number(id) });
            }
        }
        self.engine.spontaneous = self.engine.watchers.len();
    }

    fn observers(&mut self) {
        for (graph, observer) in
            self.system.graphs.iter().enumerate().filter(|(_, graph)| graph.role == Role::Observer)
        {
            let (mut choice, mut idle) = (NO, NO);
            for (index, transition) in observer.transitions.iter().enumerate().rev() {
                let enabled = self.enabled(graph, transition, View::Step);
                self.watch(&enabled, Some(self.system.graph_slot(graph)));
                choice = self.branch(
                    &enabled,
                    EXIT | self.number(TransitionId { graph, index }),
                    choice,
                );
                let enabled = self.enabled(graph, transition, View::Idle);
                idle = self.branch(&enabled, YES, idle);
                self.hint_restless(enabled);
            }
            self.watch_when_idle(idle);
            self.engine.watchers.push(Watcher::Observer { choice });
        }
    }

    fn properties(&mut self, judging: Judging) {
        for (index, property) in self.system.properties.iter().enumerate() {
            let flagging = match &property.claim {
                _ if judging == Judging::FunctionalOnly
                    && property.kind != PropertyKind::Functional =>
                {
                    continue;
                }
                Claim::Always(condition) => condition.clone().negated(),
                Claim::Never(condition) | Claim::Sometimes(condition) => condition.clone(),
                Claim::Stable | Claim::Temporal(_) => continue,
            };
            // A property of the state alone was judged on the step that entered that state.
            if flagging.reads_the_step() {
                let idle = self.simplifier.simplify(&flagging, View::Idle);
                let tests = self.branch(&idle, YES, NO);
                self.watch_when_idle(tests);
                self.hint_restless(idle);
            }
            let formula = self.simplifier.simplify(&flagging, View::Step);
            self.watch(&formula, None);
            let flagged = self.branch(&formula, YES, NO);
            let cuts_off = matches!(property.kind, PropertyKind::Safety | PropertyKind::Functional);
            self.engine.watchers.push(Watcher::Property { index, flagged, cuts_off });
        }
    }

    /// Rule 1 for each event, built from the last graph to the first.
    fn offers(&mut self) {
        for (graph, owner) in self.system.graphs.iter().enumerate().rev() {
            let mut later_graphs: FxHashMap<Trigger, Label> = FxHashMap::default();
            for (index, transition) in
                owner.transitions.iter().enumerate().rev().filter(|(_, t)| !t.triggers.is_empty())
            {
                let enabled = self.enabled(graph, transition, View::Step);
                for &trigger in &transition.triggers {
                    let otherwise = self.offers.get(&trigger).copied().unwrap_or(NO);
                    let then = *later_graphs.entry(trigger).or_insert(otherwise);
                    let exit = EXIT | self.engine.firings.len() as Label;
                    self.engine.firings.push(Firing {
                        transition: self.number(TransitionId { graph, index }),
                        then,
                    });
                    let offer = self.branch(&enabled, exit, otherwise);
                    self.offers.insert(trigger, offer);
                    if matches!(trigger, Trigger::Message(_)) && self.engine.hints.is_some() {
                        self.takers.entry(trigger).or_default().push(enabled.clone());
                    }
                }
            }
        }
    }

    fn wakes(&mut self, cue: Cue) -> Range<u32> {
        let range = self.wake_ranges.entry(cue).or_insert_with(|| {
            let start = self.engine.wakes.len() as u32;
            self.engine.wakes.extend(self.sleepers.remove(&cue).unwrap_or_default());
            start..self.engine.wakes.len() as u32
        });
        range.clone()
    }

    fn departures(&mut self, slot: usize) -> Option<u32> {
        if self.departures.get(&slot)?.is_none() {
            self.departures.insert(slot, Some(self.engine.departures.len() as u32));
            for value in 0..self.simplifier.sizes[slot] as u32 {
                let wakes = self.wakes(Cue::Leaves { slot, value });
                self.engine.departures.push(wakes);
            }
        }
        self.departures[&slot]
    }

    /// `None` where the slot has one value, so that nothing can change.
    fn set(&mut self, slot: usize, value: u32) -> Option<Write> {
        let field = Some(self.engine.layout.fields[slot]).filter(|field| field.bits > 0)?;
        let wakes = self.wakes(Cue::Takes(Reading::Now(slot), value));
        Some(Write {
            word: field.word,
            mask: field.mask(),
            bits: u64::from(value) << field.shift,
            wakes,
            departures: self.departures(slot),
            offer: NO,
        })
    }

    fn write(&mut self, action: Action) -> Option<Write> {
        let write = match action {
            Action::Assign { variable, value } => self.set(variable, value)?,
            Action::Start(timer) => self.set(self.system.timer_slot(timer), 1)?,
            Action::Stop(timer) | Action::Expire(timer) => {
                self.set(self.system.timer_slot(timer), 0)?
            }
            Action::Emit(_) | Action::Send(_) => {
                Write { word: 0, mask: 0, bits: 0, wakes: 0..0, departures: None, offer: NO }
            }
        };
        let offer = action.raises().and_then(|event| self.offers.get(&event).copied());
        Some(Write { offer: offer.unwrap_or(NO), ..write })
    }

    /// The write that tells those who ask that an action has started a timer.
    fn note_start(&mut self, action: Action) -> Option<Write> {
        let reading = match action {
            Action::Start(timer) if self.is_start_read[timer] => Reading::Started(timer),
            _ => return None,
        };
        let field = field_of(&self.engine.layout, reading);
        let (mask, wakes) = (field.mask(), self.wakes(Cue::Takes(reading, 1)));
        Some(Write { word: field.word, mask, bits: mask, wakes, departures: None, offer: NO })
    }

    fn effects(&mut self) {
        for (id, transition) in self.system.transitions() {
            let mut writes = Vec::new();
            if transition.from != transition.to {
                writes.extend(self.set(self.system.graph_slot(id.graph), transition.to));
            }
            if self.system.graphs[id.graph].role == Role::Net {
                writes.extend(transition.actions.iter().filter_map(|&action| self.write(action)));
                writes.extend(
                    transition.actions.iter().filter_map(|&action| self.note_start(action)),
                );
            }
            let start = self.engine.writes.len() as u32;
            self.engine.writes.extend(writes);
            self.engine.effects.push(start..self.engine.writes.len() as u32);
        }
    }

    fn starts(&mut self) {
        let system = self.system;
        for (step, choice) in system.choices().into_iter().enumerate() {
            let mut offered = Condition::Constant(true);
            let (transition, condition, action) = match choice {
                Choice::Environment(id) => {
                    let transition = system.transition(id);
                    if id.index == 0 {
                        let place = self.engine.layout.fields[system.graph_slot(id.graph)];
                        let leaving = vec![Vec::new(); system.graphs[id.graph].places.len()];
                        self.engine.environments.push(Environment { place, leaving });
                    }
                    let current = self.engine.environments.len() - 1;
                    self.engine.environments[current].leaving[transition.from as usize]
                        .push(step as u32);
                    self.engine.first_free = step + 1;
                    offered = Condition::At { graph: id.graph, place: transition.from };
                    (
                        Some(self.number(id)),
                        transition.condition.clone(),
                        transition.actions.first().copied(),
                    )
                }
                Choice::Free(Trigger::Becomes { variable, value }) => (
                    None,
                    Condition::Is { variable, value }.negated(),
                    Some(Action::Assign { variable, value }),
                ),
                Choice::Free(Trigger::Message(message)) => {
                    (None, Condition::Constant(true), Some(Action::Send(message)))
                }
                Choice::Free(Trigger::Expires(timer)) => {
                    (None, Condition::Constant(true), Some(Action::Expire(timer)))
                }
                Choice::Free(Trigger::Event(_)) => (None, Condition::Constant(false), None),
            };
            let mut needs = vec![condition];
            if let Some(Action::Expire(timer)) = action {
                needs.push(Condition::Running(timer));
            }
            let guard = self.simplifier.simplify(&Condition::All(needs), View::Step);
            let offered = self.simplifier.simplify(&offered, View::Step);
            let tests = [&offered, &guard].map(|formula| self.branch(formula, YES, NO));
            let whole = self.simplifier.all(vec![offered, guard]);
            self.hint(|hints| hints.guards.push(whole));
            let external = action.and_then(|action| {
                let number = self.simplifier.event_number(action.raises()?);
                Some(External {
                    write: self.write(action)?,
                    number: number.into(),
                    wakes: self.wakes(Cue::Takes(Reading::Event, number)),
                })
            });
            let (step, [offered, guard]) = (step as StepId, tests);
            if let Some(Action::Send(message)) = action
                && external.as_ref().is_some_and(|external| external.wakes.is_empty())
                && transition.is_none_or(|own| self.engine.effects[own as usize].is_empty())
            {
                let takers = self.takers.get(&Trigger::Message(message)).cloned();
                self.hint(|hints| hints.quiet.push((step, takers.unwrap_or_default())));
            }
            self.engine.starts.push(Start { step, offered, guard, transition, external });
        }
    }
}
