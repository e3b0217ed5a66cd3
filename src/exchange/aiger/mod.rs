//! Nets as one sequential circuit, so that ABC can give a second opinion. A clock is a step. Each
//! output is true where something is wrong, so the file takes nothing on trust.

mod graph;

use std::collections::BTreeMap;

use self::graph::{Graph, Wire};
use crate::explore::Settings;
use crate::induction;
use crate::kernel::induction::{
    Duty, Frame, Gates, InductiveProof, Invariant, Literal, StepCircuit,
};
use crate::kernel::interpreter::Interpreter;
use crate::kernel::model::{Model, STABLE, Stop, System};
use crate::kernel::source::{Error, Result};

const OF_A_MODEL: &str = "Written by railproof. No output is true in any run if no safety property \
    fails. To check:\n  berkeley-abc -c \"read FILE.aig; pdr\"\n";
const OF_A_PROOF: &str = "Written by railproof, with a certificate's lemmas among the outputs. To check \
    that they hold at the start and that each step keeps them:\n  berkeley-abc -c \"read FILE.aig; orpos; \
    bmc3 -F 1; ind -F 2\"\n";

pub fn of_model(model: &Model, settings: &Settings) -> Result<Vec<u8>> {
    let circuits =
        induction::circuits(functional(model)?, settings).map_err(|stop| match stop {
            Stop::Fault(why) => Error::new(why),
            _ => Error::new(
                "the initial step already breaks a property, so there is no run to export",
            ),
        })?;
    Ok(graph_of(model, &circuits)?.bytes(OF_A_MODEL))
}

pub fn of_proof(model: &Model, proof: &InductiveProof) -> Result<Vec<u8>> {
    if proof.claims.never_flagged.is_empty() {
        return Err(Error::new(
            "this certificate proves nothing about all steps, so it has no lemmas to export",
        ));
    }
    Ok(graph_of(model, proof)?.bytes(OF_A_PROOF))
}

fn functional(model: &Model) -> Result<&System> {
    model.system().ok_or_else(|| {
        Error::new("AIGER is for functional nets, and this is a place/transition net")
    })
}

/// The wire of each node of a circuit.
#[derive(Default)]
struct Wires(Vec<Wire>);

impl Wires {
    fn of(&self, literal: Literal) -> Wire {
        self.0[literal.node()].signed(!literal.is_negated())
    }

    fn all(&self, graph: &mut Graph, literals: &[Literal]) -> Wire {
        graph.all(literals.iter().map(|&literal| self.of(literal)))
    }

    /// Adds the circuit's own nodes. `input` gives the wire of the next one that is an input.
    fn add(&mut self, graph: &mut Graph, gates: &Gates, mut input: impl FnMut(&Graph) -> Wire) {
        self.0.truncate(gates.first());
        for node in gates.first()..gates.end() {
            let parts = gates.parts(node);
            let wire = if parts.is_empty() { input(graph) } else { self.all(graph, parts) };
            self.0.push(wire);
        }
    }
}

fn graph_of(model: &Model, proof: &InductiveProof) -> Result<Graph> {
    let system = functional(model)?;
    let frame = Frame::new(system, &proof.claims, proof.encoding()?).map_err(Error::new)?;
    let initial = Interpreter::new(model).initial_step();
    if proof.moves.len() != frame.moves.len() || !initial.stored {
        return Err(Error::new("the proof does not fit its nets; `verify` says how"));
    }
    let mut builder = Builder::new(model, &frame, &initial.target);
    for &property in initial.flagged.iter().filter(|&&own| frame.is_never_flagged[own]) {
        builder.wrongs.insert(Duty::Property(property), Wire::TRUE);
    }
    for (index, (chosen, offered)) in frame.moves.iter().zip(&proof.moves).enumerate() {
        let mut answers = offered.firings.iter().copied();
        let step = StepCircuit::new(&frame, chosen, &mut |_, _| answers.next().unwrap_or(false));
        builder.add_move(index, &step.map_err(Error::new)?);
    }
    Ok(builder.finish())
}

struct Builder<'a> {
    frame: &'a Frame<'a>,
    graph: Graph,
    wires: Wires,
    /// How many of the inputs say which move is made. The others pick one of its choices.
    selectors: usize,
    /// For each latch, that this step turns it over.
    turns: Vec<Wire>,
    wrongs: BTreeMap<Duty, Wire>,
}

impl<'a> Builder<'a> {
    /// The frame's first nodes are its inputs. Each has a latch, which says that it is not as at first.
    fn new(model: &Model, frame: &'a Frame<'a>, initial: &[u32]) -> Self {
        let mut names = Vec::new();
        for (slot, values) in frame.values.iter().enumerate() {
            for (value, _) in
                (0..).zip(values).filter(|own| own.1.node() > 0 && !own.1.is_negated())
            {
                let (name, value) = model.slot_text(slot, value);
                names.push(format!("{name}={value}"));
            }
        }
        let selectors = frame.moves.len().next_power_of_two().ilog2().max(1) as usize;
        let picks = frame.moves.iter().map(|own| own.choices.len() - 1).max().unwrap_or(0);
        let turns = vec![Wire::FALSE; names.len()];
        let (mut graph, mut wires) =
            (Graph::new(selectors + picks, names), Wires(vec![Wire::TRUE]));
        let (at_first, mut latches) = (frame.node_values(initial), 0);
        wires.add(&mut graph, &frame.gates, |graph| {
            latches += 1;
            graph.latch(latches - 1).signed(!at_first[latches])
        });
        Self { frame, graph, wires, selectors, turns, wrongs: BTreeMap::new() }
    }

    fn note(&mut self, duty: Duty, wrong: Wire) {
        let known = self.wrongs.entry(duty).or_insert(Wire::FALSE);
        *known = self.graph.or(*known, wrong);
    }

    fn add_move(&mut self, index: usize, step: &StepCircuit) {
        let mut picks = self.selectors;
        self.wires.add(&mut self.graph, &step.gates, |graph| {
            picks += 1;
            graph.input(picks - 1)
        });
        let bits =
            (0..self.selectors).map(|bit| self.graph.input(bit).signed(index >> bit & 1 == 1));
        let bits: Vec<Wire> = bits.chain([self.wires.of(step.happens)]).collect();
        // What follows a firing that the circuit lacks says nothing.
        let mut is_made = self.graph.all(bits);
        for goal in &step.goals {
            let wrong = self.wires.all(&mut self.graph, &goal.literals);
            let wrong = self.graph.and(is_made, wrong);
            self.note(goal.duty, wrong);
            if goal.duty == Duty::NothingElseFires {
                is_made = self.graph.and(is_made, !wrong);
            }
        }
        let is_stored = self.graph.and(is_made, self.wires.of(step.is_stored));
        for (&slot, values) in &step.state.slots {
            let pairs = self.frame.values[slot].iter().zip(values);
            for (&old, &new) in pairs.filter(|(old, _)| old.node() > 0 && !old.is_negated()) {
                let (latch, old, new) = (old.node() - 1, self.wires.of(old), self.wires.of(new));
                let (rises, falls) = (self.graph.and(!old, new), self.graph.and(old, !new));
                let differs = self.graph.or(rises, falls);
                let turns = self.graph.and(is_stored, differs);
                self.turns[latch] = self.graph.or(self.turns[latch], turns);
            }
        }
    }

    /// Some slot has two values or none.
    fn is_malformed(&mut self) -> Wire {
        let mut wrong = Wire::FALSE;
        for values in self.frame.values.iter().filter(|values| values.len() > 2) {
            let mut some = Wire::FALSE;
            for value in values.iter().map(|&own| self.wires.of(own)) {
                let second = self.graph.and(some, value);
                wrong = self.graph.or(wrong, second);
                some = self.graph.or(some, value);
            }
            wrong = self.graph.or(wrong, !some);
        }
        wrong
    }

    fn finish(mut self) -> Graph {
        for (latch, &turns) in self.turns.iter().enumerate() {
            let own = self.graph.latch(latch);
            let (stays, comes) = (self.graph.and(own, !turns), self.graph.and(!own, turns));
            self.graph.latches[latch].0 = self.graph.or(stays, comes);
        }
        let malformed = self.is_malformed();
        self.note(Duty::NothingElseFires, malformed);
        for (why, literals) in &self.frame.invariants {
            // All but the lemmas are what the circuits take for granted.
            let duty = if let Invariant::Lemma(_) = why {
                Duty::Keeps(*why)
            } else {
                Duty::NothingElseFires
            };
            let wrong = self.wires.all(&mut self.graph, literals);
            self.note(duty, wrong);
        }
        let properties = &self.frame.system.properties;
        for (duty, wrong) in self.wrongs {
            let name = match duty {
                Duty::Property(index) => properties[index].name.clone(),
                Duty::Keeps(Invariant::Lemma(index)) => format!("lemma.{}", index + 1),
                _ => format!("{}.or.unmodelled", properties[STABLE].name),
            };
            self.graph.outputs.push((wrong, name));
        }
        self.graph
    }
}
