//! The solver, asked about one move's circuit at a time. It is given only the gates that are read.

use super::{Belief, ClauseId, Solver};
use crate::explore::Limits;
use crate::induction::states::{Atom, Sparse};
use crate::kernel::induction::{Frame, Gates, Invariant, Literal, StepCircuit};
use crate::kernel::model::Stop;

#[derive(Clone)]
pub struct StepSolver<'a> {
    pub frame: &'a Frame<'a>,
    /// The frame's nodes are its first variables.
    pub solver: Solver,
    /// For each literal of the frame, the atoms that it is. Two derived slots may have one gate.
    atoms: Vec<Vec<Atom>>,
    /// For each of the open step's own nodes, its variable.
    loaded: Vec<Option<Literal>>,
    assumptions: Vec<Literal>,
}

impl<'a> StepSolver<'a> {
    /// It knows that the nets are at rest, and none of the other invariants.
    pub fn new(frame: &'a Frame<'a>, home: &[u32]) -> Self {
        let mut solver = Solver::new(&frame.node_values(home));
        frame.define(|clause| solver.add_to_state(clause));
        for (_, enabled) in frame.invariants.iter().filter(|(why, _)| *why == Invariant::AtRest) {
            solver.add_to_state(&[!enabled[0]]);
        }
        let mut atoms = vec![Vec::new(); 2 * frame.gates.end()];
        for (slot, values) in frame.values.iter().enumerate().filter(|(_, own)| own.len() > 1) {
            for (value, literal) in (0..).zip(values) {
                atoms[literal.0 as usize].push(Atom { slot, value });
            }
        }
        Self { frame, solver, atoms, loaded: Vec::new(), assumptions: Vec::new() }
    }

    /// Takes it that some literals, as the solver numbers them, are never all true.
    pub fn believe(&mut self, literals: &[Literal], belief: Belief) -> ClauseId {
        self.solver.believe(&literals.iter().map(|&each| !each).collect::<Vec<_>>(), belief)
    }

    /// A new variable that is true just when all the parts are.
    pub fn define(&mut self, parts: &[Literal]) -> Literal {
        let gate = self.solver.variable(parts.iter().all(|&part| self.solver.is_usual(part)));
        parts.iter().for_each(|&part| self.solver.add_to_state(&[!gate, part]));
        let denied = parts.iter().map(|&part| !part);
        self.solver.add_to_state(&denied.chain([gate]).collect::<Vec<_>>());
        gate
    }

    /// From now on the questions are about steps of this circuit.
    pub fn open(&mut self, step: &StepCircuit) {
        self.suppose(&step.gates, step.happens);
    }

    pub fn suppose(&mut self, gates: &Gates, literal: Literal) {
        let literal = self.load(gates, literal);
        self.solver.suppose(literal);
    }

    /// Gives what was learnt about the step, if the solver keeps a log, and gives up some beliefs.
    pub fn close(&mut self, given_up: &[ClauseId]) -> Vec<Vec<Literal>> {
        let mut log = self.solver.log.as_mut().map(std::mem::take).unwrap_or_default();
        if !log.is_empty() {
            let loaded = self.loaded.iter().zip(self.frame.gates.end()..);
            let nodes: rustc_hash::FxHashMap<usize, usize> =
                loaded.filter_map(|(variable, node)| Some(((*variable)?.node(), node))).collect();
            for literal in log.iter_mut().flatten() {
                if let Some(&node) = nodes.get(&literal.node()) {
                    *literal = Literal::of(node).signed(!literal.is_negated());
                }
            }
        }
        self.solver.close_step(given_up);
        self.loaded.clear();
        log
    }

    fn known(&self, literal: Literal) -> Option<Literal> {
        match literal.node().checked_sub(self.frame.gates.end()) {
            Some(own) => Some((*self.loaded.get(own)?)?.signed(!literal.is_negated())),
            None => Some(literal),
        }
    }

    /// A literal of the circuit, as the solver numbers it. Loading all that will be asked about
    /// beforehand lets the questions share their work.
    pub fn load(&mut self, gates: &Gates, literal: Literal) -> Literal {
        let (mut open, mut clause) = (Vec::new(), Vec::new());
        loop {
            if let Some(known) = self.known(literal) {
                return known;
            }
            self.loaded.resize(gates.end() - gates.first(), None);
            let node = open.pop().unwrap_or(literal.node());
            if self.known(Literal::of(node)).is_some() {
                continue;
            }
            let parts = gates.parts(node);
            clause.clear();
            clause.extend(parts.iter().filter_map(|&part| self.known(!part)));
            if clause.len() < parts.len() {
                open.push(node);
                let unknown = parts.iter().filter(|&&part| self.known(part).is_none());
                open.extend(unknown.map(|part| part.node()));
                continue;
            }
            let is_usual = !parts.is_empty() && clause.iter().all(|&no| self.solver.is_usual(!no));
            let gate = self.solver.step_variable(is_usual);
            self.loaded[node - gates.first()] = Some(gate);
            if !parts.is_empty() {
                clause.iter().for_each(|&denied| self.solver.add_to_step(&[!gate, !denied]));
                clause.push(gate);
                self.solver.add_to_step(&clause);
            }
        }
    }

    /// Whether there is a step in which all these literals of the circuit are true.
    pub fn can_be(
        &mut self,
        gates: &Gates,
        wanted: impl IntoIterator<Item = Literal>,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        self.assumptions.clear();
        for literal in wanted {
            let literal = self.load(gates, literal);
            self.assumptions.push(literal);
        }
        self.solver.solve(&self.assumptions, limits)
    }

    /// Of the step that was found. A gate that was never loaded is false.
    pub fn holds(&self, literal: Literal) -> bool {
        self.known(literal).is_some_and(|known| self.solver.value(known))
    }

    /// The state that the step which was found leaves.
    pub fn state(&self) -> Sparse {
        let atoms = |literal: Literal| self.atoms.get(literal.0 as usize);
        let mut state: Sparse =
            self.solver.unusual().filter_map(atoms).flatten().copied().collect();
        state.sort_unstable();
        state
    }

    /// What that state needs for these literals of the circuit to be true: atoms, each with whether
    /// it holds.
    pub fn reasons(&self, gates: &Gates, mut open: Vec<Literal>) -> Vec<(Atom, bool)> {
        let (mut seen, mut reasons) = (rustc_hash::FxHashSet::default(), Vec::new());
        let atom = |literal: Literal| self.atoms.get(literal.0 as usize)?.first().copied();
        while let Some(literal) = open.pop() {
            if !seen.insert(literal) {
                continue;
            }
            match gates.parts(literal.node()) {
                _ if literal.node() == 0 => {}
                _ if let Some(atom) = atom(literal) => reasons.push((atom, true)),
                [] => reasons.extend(atom(!literal).zip(Some(false))),
                parts if !literal.is_negated() => open.extend(parts),
                parts => {
                    // What is so at home says least about the state.
                    let is_usual = |each| self.known(each).is_some_and(|k| self.solver.is_usual(k));
                    let denied = parts.iter().map(|&part| !part).filter(|&each| self.holds(each));
                    open.extend(
                        denied.min_by_key(|each| {
                            (!seen.contains(each), !is_usual(*each), each.node())
                        }),
                    );
                }
            }
        }
        reasons
    }
}
