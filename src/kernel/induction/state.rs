//! Any one state, as the inputs of a circuit, with all that is claimed of it.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Claims, Encoding, Fact, Gates, Literal, Signed};
use crate::kernel::model::{
    Action, Choice, Claim, Condition, PropertyKind, Role, StepId, System, TransitionId, Trigger,
};

/// Each two values of a slot take a clause.
const MOST_VALUES: usize = 4096;

/// The choices that begin with one action, and so share a reaction.
pub struct Move {
    pub action: Option<Action>,
    pub choices: Vec<(StepId, Choice)>,
}

/// Why some literals are never all true in a reachable state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Invariant {
    /// No transition without `on` is enabled, since each reaction has ended.
    AtRest,
    SettledObserver(usize),
    SettledProperty(usize),
    Lemma(usize),
}

/// What must be looked at again when a slot changes or an event occurs. Each list rises.
#[derive(Default)]
pub struct Readers {
    /// Indices into [`Frame::spontaneous`].
    pub spontaneous: Vec<usize>,
    pub observers: Vec<usize>,
    pub properties: Vec<usize>,
}

/// What a node is part of.
#[derive(Clone, Default)]
pub struct Users {
    pub gates: Vec<usize>,
    /// Indices into [`Frame::invariants`].
    pub invariants: Vec<usize>,
}

/// What every step's circuit is built on.
pub struct Frame<'a> {
    pub system: &'a System,
    pub encoding: Encoding,
    pub gates: Gates<'static>,
    /// For each slot and value, that the slot has it. Exactly one of a slot's is true.
    pub values: Vec<Vec<Literal>>,
    pub facts: Vec<Literal>,
    pub invariants: Vec<(Invariant, Vec<Literal>)>,
    pub moves: Vec<Move>,
    /// The nets' transitions without `on`, in file order, each with its being enabled.
    pub spontaneous: Vec<(TransitionId, Literal)>,
    pub triggered: FxHashMap<Trigger, Vec<TransitionId>>,
    pub slot_readers: Vec<Readers>,
    pub event_readers: FxHashMap<Trigger, Readers>,
    /// What every step must look at.
    pub restless: Readers,
    /// The literals that being settled makes false.
    pub settled: FxHashSet<Literal>,
    pub is_never_flagged: Vec<bool>,
    /// As [`System::starts_read`].
    pub is_start_read: Vec<bool>,
    /// For each node.
    pub users: Vec<Users>,
}

/// How a condition's atoms are read: a slot's value `now` or before the step, and the event.
pub trait Reading {
    fn has(&self, slot: usize, value: u32, now: bool) -> Literal;
    fn occurs(&self, trigger: Trigger) -> Literal;
    fn starts(&self, timer: usize) -> Literal;
    /// Nothing is known of the step but the state that it reached.
    fn is_blind(&self) -> bool {
        false
    }
}

/// A step in which nothing happens.
impl Reading for Vec<Vec<Literal>> {
    fn has(&self, slot: usize, value: u32, _: bool) -> Literal {
        self[slot][value as usize]
    }

    fn starts(&self, _: usize) -> Literal {
        Literal::FALSE
    }

    fn occurs(&self, _: Trigger) -> Literal {
        Literal::FALSE
    }
}

pub struct Encoder<'a, 'g, R> {
    pub system: &'a System,
    pub gates: &'a mut Gates<'g>,
    pub reading: &'a R,
}

impl<R: Reading> Encoder<'_, '_, R> {
    pub fn condition(&mut self, condition: &Condition, now: bool) -> Literal {
        match condition {
            Condition::Constant(truth) => Literal::TRUE.signed(*truth),
            Condition::Is { variable, value } => self.reading.has(*variable, *value, now),
            Condition::At { graph, place } => {
                self.reading.has(self.system.graph_slot(*graph), *place, now)
            }
            Condition::Running(timer) => self.reading.has(self.system.timer_slot(*timer), 1, now),
            Condition::Not(inner) => !self.condition(inner, now),
            Condition::All(parts) => self.each_is(true, parts, now),
            Condition::Any(parts) => !self.each_is(false, parts, now),
            Condition::Before(_) | Condition::Event(_) | Condition::Started(_)
                if self.reading.is_blind() =>
            {
                self.gates.input()
            }
            Condition::Before(inner) => self.condition(inner, false),
            Condition::Event(trigger) => self.reading.occurs(*trigger),
            Condition::Started(timer) => self.reading.starts(*timer),
        }
    }

    fn each_is(&mut self, truth: bool, conditions: &[Condition], now: bool) -> Literal {
        let mut parts = Vec::new();
        for condition in conditions {
            match self.condition(condition, now).signed(truth) {
                Literal::FALSE => return Literal::FALSE,
                part => parts.push(part),
            }
        }
        self.gates.all(parts)
    }

    /// A transition leaves its graph's place, and its condition holds.
    pub fn enabled(&mut self, id: TransitionId) -> Literal {
        let transition = self.system.transition(id);
        let is_there = self.reading.has(self.system.graph_slot(id.graph), transition.from, true);
        let holds = self.condition(&transition.condition, true);
        self.gates.all([is_there, holds])
    }

    /// The step breaks a property, or satisfies a `reachable` one.
    pub fn flagged(&mut self, property: usize) -> Literal {
        match &self.system.properties[property].claim {
            Claim::Always(condition) => !self.condition(condition, true),
            Claim::Never(condition) | Claim::Sometimes(condition) => {
                self.condition(condition, true)
            }
            Claim::Stable | Claim::Temporal(_) => Literal::FALSE,
        }
    }
}

impl<'a> Frame<'a> {
    pub fn new(system: &'a System, claims: &Claims, encoding: Encoding) -> Result<Self, String> {
        let mut gates = Gates::default();
        let sizes = system.slot_sizes();
        if sizes.iter().any(|&size| size > MOST_VALUES) {
            return Err(format!(
                "induction takes no graph or variable of over {MOST_VALUES} values"
            ));
        }
        let slot = |&size: &usize| match size {
            1 => vec![Literal::TRUE],
            2 => [gates.input()].into_iter().flat_map(|second| [!second, second]).collect(),
            _ => (0..size).map(|_| gates.input()).collect(),
        };
        let values = sizes.iter().map(slot).collect();
        let mut frame = Self {
            system,
            encoding,
            gates,
            values,
            facts: Vec::new(),
            invariants: Vec::new(),
            moves: moves(system),
            spontaneous: Vec::new(),
            triggered: FxHashMap::default(),
            slot_readers: sizes.iter().map(|_| Readers::default()).collect(),
            event_readers: FxHashMap::default(),
            restless: Readers::default(),
            settled: FxHashSet::default(),
            is_never_flagged: flags(&claims.never_flagged, system.properties.len())?,
            is_start_read: system.starts_read(),
            users: Vec::new(),
        };
        frame.add_graphs(&flags(&claims.settled_observers, system.graphs.len())?);
        frame.add_properties(&flags(&claims.settled_properties, system.properties.len())?)?;
        frame.add_lemmas(claims).ok_or("a lemma speaks of something that the nets do not have")?;
        frame.users = vec![Default::default(); frame.gates.end()];
        for node in 1..frame.gates.end() {
            frame
                .gates
                .parts(node)
                .iter()
                .for_each(|part| frame.users[part.node()].gates.push(node));
        }
        for (index, (_, literals)) in frame.invariants.iter().enumerate() {
            literals.iter().for_each(|literal| frame.users[literal.node()].invariants.push(index));
        }
        Ok(frame)
    }

    fn encoder(&mut self) -> Encoder<'_, 'static, Vec<Vec<Literal>>> {
        Encoder { system: self.system, gates: &mut self.gates, reading: &self.values }
    }

    fn add_graphs(&mut self, is_settled: &[bool]) {
        let system = self.system;
        for (id, transition) in system.transitions() {
            let place = Condition::At { graph: id.graph, place: transition.from };
            match system.graphs[id.graph].role {
                Role::Environment => {}
                Role::Net if transition.triggers.is_empty() => {
                    let (enabled, index) = (self.encoder().enabled(id), self.spontaneous.len());
                    self.spontaneous.push((id, enabled));
                    self.invariants.push((Invariant::AtRest, vec![enabled]));
                    self.listen(&[&place, &transition.condition], index, |to| &mut to.spontaneous);
                }
                Role::Net => {
                    for &trigger in &transition.triggers {
                        self.triggered.entry(trigger).or_default().push(id);
                    }
                }
                Role::Observer if is_settled[id.graph] => {
                    let enabled = self.encoder().enabled(id);
                    self.settle(Invariant::SettledObserver(id.graph), enabled);
                    self.listen(&[&place, &transition.condition], id.graph, |to| &mut to.observers);
                }
                Role::Observer => self.restless.observers.push(id.graph),
            }
        }
    }

    fn add_properties(&mut self, is_settled: &[bool]) -> Result<(), String> {
        for (index, property) in self.system.properties.iter().enumerate() {
            let condition = match &property.claim {
                Claim::Always(c) | Claim::Never(c) | Claim::Sometimes(c) => c,
                Claim::Temporal(_) if self.is_never_flagged[index] => {
                    return Err(format!("induction cannot prove the temporal {}", property.name));
                }
                Claim::Temporal(_) | Claim::Stable => continue,
            };
            if is_settled[index] {
                let flagged = self.encoder().flagged(index);
                self.settle(Invariant::SettledProperty(index), flagged);
                self.listen(&[condition], index, |to| &mut to.properties);
            } else if self.is_never_flagged[index] || self.cuts_off(index) {
                self.restless.properties.push(index);
            }
        }
        Ok(())
    }

    /// Whether the invariants need not hold after a step that breaks this property, since no run goes
    /// on from there.
    pub fn cuts_off(&self, property: usize) -> bool {
        let kind = self.system.properties[property].kind;
        match self.encoding {
            Encoding::First => kind == PropertyKind::Functional && !self.is_never_flagged[property],
            Encoding::Second => matches!(kind, PropertyKind::Functional | PropertyKind::Safety),
        }
    }

    /// Gives `take` the clauses which say that each slot has one value, and that define the gates.
    pub fn define(&self, mut take: impl FnMut(&[Literal])) {
        for values in self.values.iter().filter(|values| values.len() > 2) {
            take(values);
            for (index, &one) in values.iter().enumerate() {
                values[..index].iter().for_each(|&other| take(&[!one, !other]));
            }
        }
        (1..self.gates.end()).for_each(|node| self.gates.define(node, &mut take));
    }

    fn settle(&mut self, why: Invariant, literal: Literal) {
        if literal != Literal::FALSE {
            self.settled.insert(literal);
            self.invariants.push((why, vec![literal]));
        }
    }

    fn listen(
        &mut self,
        to: &[&Condition],
        reader: usize,
        list: fn(&mut Readers) -> &mut Vec<usize>,
    ) {
        let system = self.system;
        let mut note = |part: &Condition| {
            let list = list(match *part {
                Condition::Is { variable, .. } => &mut self.slot_readers[variable],
                Condition::At { graph, .. } => &mut self.slot_readers[system.graph_slot(graph)],
                Condition::Running(timer) | Condition::Started(timer) => {
                    &mut self.slot_readers[system.timer_slot(timer)]
                }
                Condition::Event(trigger) => self.event_readers.entry(trigger).or_default(),
                _ => return,
            });
            if list.last() != Some(&reader) {
                list.push(reader);
            }
        };
        to.iter().for_each(|condition| condition.walk(&mut note));
    }

    fn add_lemmas(&mut self, claims: &Claims) -> Option<()> {
        let literals = |facts: &[Literal], signed: &[Signed]| -> Option<Vec<Literal>> {
            signed.iter().map(|&(fact, holds)| Some(facts.get(fact)?.signed(holds))).collect()
        };
        for fact in &claims.facts {
            self.facts.push(match fact {
                Fact::Is(slot, value) => *self.values.get(*slot)?.get(*value as usize)?,
                Fact::All(parts) => self.gates.all(literals(&self.facts, parts)?),
            });
        }
        for (index, lemma) in claims.lemmas.iter().enumerate() {
            self.invariants.push((Invariant::Lemma(index), literals(&self.facts, lemma)?));
        }
        Some(())
    }

    /// The truth of each node in a state.
    pub fn node_values(&self, state: &[u32]) -> Vec<bool> {
        let mut is_true = vec![true; self.gates.end()];
        for (values, &value) in self.values.iter().zip(state) {
            for (each, literal) in values.iter().enumerate().filter(|each| each.1.node() > 0) {
                is_true[literal.node()] = (each == value as usize) != literal.is_negated();
            }
        }
        for node in (1..is_true.len()).filter(|&node| !self.gates.parts(node).is_empty()) {
            is_true[node] = all_hold(&is_true, self.gates.parts(node));
        }
        is_true
    }

    /// An invariant that a state breaks.
    pub fn broken_by(&self, state: &[u32]) -> Option<Invariant> {
        let is_true = self.node_values(state);
        self.invariants.iter().find(|each| all_hold(&is_true, &each.1)).map(|each| each.0)
    }
}

fn all_hold(is_true: &[bool], literals: &[Literal]) -> bool {
    literals.iter().all(|literal| is_true[literal.node()] != literal.is_negated())
}

fn flags(listed: &[usize], count: usize) -> Result<Vec<bool>, String> {
    let mut flags = vec![false; count];
    for &index in listed {
        *flags.get_mut(index).ok_or("the proof speaks of something that the nets do not have")? =
            true;
    }
    Ok(flags)
}

/// Every choice is in one move. Those without an action are put together by their graph.
fn moves(system: &System) -> Vec<Move> {
    let mut moves: IndexMap<_, Move> = IndexMap::new();
    for (step, choice) in (0..).zip(system.choices()) {
        let (action, graph) = match choice {
            Choice::Environment(id) => (system.transition(id).actions.first().copied(), id.graph),
            Choice::Free(Trigger::Becomes { variable, value }) => {
                (Some(Action::Assign { variable, value }), 0)
            }
            Choice::Free(Trigger::Message(message)) => (Some(Action::Send(message)), 0),
            Choice::Free(Trigger::Expires(timer)) => (Some(Action::Expire(timer)), 0),
            Choice::Free(Trigger::Event(_)) => continue,
        };
        let key = action.and_then(Action::raises).ok_or(graph);
        moves
            .entry(key)
            .or_insert(Move { action, choices: Vec::new() })
            .choices
            .push((step, choice));
    }
    moves.into_values().collect()
}
