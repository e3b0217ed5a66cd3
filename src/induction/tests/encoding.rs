//! The circuit of a step, worked out gate by gate, does what the plain interpreter does.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{seeds, small_nets};
use crate::kernel::induction::{
    Claims, Duty, Encoding, Fact, Frame, Gates, Invariant, Literal, Move, StepCircuit,
};
use crate::kernel::interpreter::{Interpreter, Step};
use crate::kernel::model::{Claim, Role, STABLE, System};

/// The truth of each node, in one state and for one of a move's choices.
struct Truth {
    nodes: Vec<bool>,
    choice: usize,
    picks: usize,
}

impl Truth {
    fn new(frame: &Frame, state: &[u32], choice: usize) -> Self {
        Self { nodes: frame.node_values(state), choice, picks: 0 }
    }

    fn of(&mut self, gates: &Gates, literal: Literal) -> bool {
        let holds = |nodes: &[bool], each: Literal| nodes[each.node()] != each.is_negated();
        for node in self.nodes.len()..=literal.node() {
            let parts = gates.parts(node);
            self.picks += usize::from(parts.is_empty());
            let is_picked = !parts.is_empty() || self.picks == self.choice + 1;
            self.nodes.push(is_picked && parts.iter().all(|&part| holds(&self.nodes, part)));
        }
        holds(&self.nodes, literal)
    }

    fn all(&mut self, gates: &Gates, literals: impl IntoIterator<Item = Literal>) -> bool {
        literals.into_iter().all(|literal| self.of(gates, literal))
    }
}

fn broken(frame: &Frame, state: &[u32]) -> BTreeSet<Invariant> {
    let mut truth = Truth::new(frame, state, 0);
    let all = frame.invariants.iter().filter(|own| truth.all(&frame.gates, own.1.iter().copied()));
    all.map(|own| own.0).collect()
}

/// Random lemmas, and a random part of all that is settled. Every one holds in `state`.
fn claims_of(system: &System, state: &[u32], random: &mut Rng) -> Claims {
    let (sizes, count) = (system.slot_sizes(), system.properties.len());
    let slots: Vec<usize> = (0..12).map(|_| random.usize(..sizes.len())).collect();
    let mut facts: Vec<_> =
        slots.into_iter().map(|slot| Fact::Is(slot, random.u32(..sizes[slot] as u32))).collect();
    let mut some = |end: usize| {
        (0..random.usize(1..4)).map(|_| (random.usize(..end), random.bool())).collect()
    };
    facts.extend((12..16).map(|end| Fact::All(some(end))).collect::<Vec<_>>());
    let lemmas = (0..12).map(|_| some(16)).collect();
    let observers = (0..system.graphs.len()).filter(|&g| system.graphs[g].role == Role::Observer);
    let is_judged = |&index: &usize| !matches!(system.properties[index].claim, Claim::Temporal(_));
    let mut claims = Claims {
        never_flagged: (0..count).filter(is_judged).collect(),
        settled_observers: observers.filter(|_| random.u8(..4) > 0).collect(),
        settled_properties: (0..count).filter(|_| random.u8(..4) > 0).collect(),
        facts,
        lemmas,
    };
    let untrue = broken(&Frame::new(system, &claims, Encoding::Second).unwrap(), state);
    claims.settled_observers.retain(|&own| !untrue.contains(&Invariant::SettledObserver(own)));
    claims.settled_properties.retain(|&own| !untrue.contains(&Invariant::SettledProperty(own)));
    let lemmas = (0..).zip(claims.lemmas).filter(|own| !untrue.contains(&Invariant::Lemma(own.0)));
    Claims { lemmas: lemmas.map(|own| own.1).collect(), ..claims }
}

#[derive(Debug, Default)]
struct Tally {
    steps: usize,
    lemmas_broken: usize,
    unsettled: usize,
    omissions_noticed: usize,
}

struct Trial<'a> {
    frame: &'a Frame<'a>,
    state: &'a [u32],
    chosen: &'a Move,
    choice: usize,
    plain: Option<Step>,
    about: String,
}

impl Trial<'_> {
    /// The circuit gets the firings of this step, and some others. Now and then one is withheld.
    fn run(&self, random: &mut Rng, tally: &mut Tally) {
        let (frame, about) = (self.frame, &self.about);
        let (mut truth, mut is_withheld) = (Truth::new(frame, self.state, self.choice), false);
        let (mut asked, withholds) = (0, random.u8(..8) == 0);
        let mut answer = |gates: &Gates, guard: Literal| {
            asked += 1;
            let fires = truth.of(gates, guard);
            let is_denied = asked > 2_000 || (withholds && random.u8(..3) == 0);
            is_withheld |= fires && is_denied;
            !is_denied && (fires || (asked < 60 && random.bool()))
        };
        let mut step = StepCircuit::new(frame, self.chosen, &mut answer).unwrap();
        let (changes, gates) = (step.changes(), &step.gates);
        assert_eq!(truth.of(gates, step.taken[self.choice]), self.plain.is_some(), "{about}");
        let Some(plain) = &self.plain else { return };
        let failed =
            step.goals.iter().filter(|goal| truth.all(gates, goal.literals.iter().copied()));
        let failed: Vec<Duty> = failed.map(|goal| goal.duty).collect();
        assert_eq!(failed.contains(&Duty::NothingElseFires), is_withheld, "{about}");
        if is_withheld {
            tally.omissions_noticed += 1;
            return;
        }
        assert!(!plain.flagged.contains(&STABLE), "{about}");
        assert_eq!(
            failed,
            Vec::from_iter(plain.flagged.iter().map(|&p| Duty::Property(p))),
            "{about}"
        );
        let is_cut_off = plain.flagged.iter().any(|&property| frame.cuts_off(property));
        assert_eq!(truth.of(gates, step.is_stored), !is_cut_off, "{about}");
        for (values, &value) in frame.values.iter().zip(&plain.target) {
            let held = (0..).zip(values).filter(|own| truth.of(gates, changes.later(*own.1)));
            assert_eq!(Vec::from_iter(held.map(|own| own.0)), [value], "{about}");
        }
        let mut noticed = BTreeSet::new();
        for (fact, invariants) in step.threats(&changes) {
            for (why, literals) in invariants.into_iter().map(|index| &frame.invariants[index]) {
                let later = literals.iter().map(|&each| changes.later(each));
                if truth.all(gates, later.chain([!fact, changes.later(fact)])) {
                    noticed.insert(*why);
                }
            }
        }
        assert_eq!(noticed, broken(frame, &plain.target), "{about}");
        let lemmas = noticed.iter().filter(|why| matches!(why, Invariant::Lemma(_))).count();
        tally.steps += 1;
        tally.lemmas_broken += lemmas;
        tally.unsettled += noticed.len() - lemmas;
    }
}

#[test]
fn the_encoded_step_is_the_interpreters() {
    let mut tally = Tally::default();
    for (seed, model) in small_nets(seeds(300)) {
        let (system, interpreter) = (model.system().unwrap(), Interpreter::new(&model));
        let (initial, mut random) = (interpreter.initial_step(), Rng::with_seed(seed));
        if !initial.stored {
            continue;
        }
        let mut state = initial.target;
        for encoding in [Encoding::First, Encoding::Second, Encoding::Second].repeat(3) {
            let claims = claims_of(system, &state, &mut random);
            let frame = &Frame::new(system, &claims, encoding).unwrap();
            for chosen in &frame.moves {
                for (choice, &(id, _)) in chosen.choices.iter().enumerate() {
                    let (plain, about) =
                        (interpreter.step(&state, id), format!("seed {seed}, step {id}"));
                    Trial { frame, state: &state, chosen, choice, plain, about }
                        .run(&mut random, &mut tally);
                }
            }
            let onward: Vec<_> =
                interpreter.steps(&state).filter(|(_, step)| step.stored).collect();
            state = random.choice(onward).map_or(state, |(_, step)| step.target);
        }
    }
    let Tally { steps, lemmas_broken, unsettled, omissions_noticed } = tally;
    assert!(
        steps > 3_000 && lemmas_broken > 100 && unsettled > 30 && omissions_noticed > 30,
        "{tally:?}"
    );
}
