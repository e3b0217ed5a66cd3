//! Small questions to the SAT solver. It is given only the gates that a question reads. The rest of
//! the state is taken to be as at the start, and an invariant is added once an answer breaks it.

use std::collections::BTreeSet;

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, Var, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explore::Limits;
use crate::kernel::induction::{Frame, Gates, Invariant, Literal};
use crate::kernel::model::Stop;

/// Slots with more values get their "not both" clauses only when an answer has both.
const EAGER_VALUES: usize = 6;

/// A frame, with what the initial state makes of it.
pub struct Ground<'a> {
    pub frame: Frame<'a>,
    pub initial: &'a [u32],
    at_start: Vec<bool>,
    /// For each input of the frame, its slot.
    slots: FxHashMap<usize, usize>,
}

impl<'a> Ground<'a> {
    pub fn new(frame: Frame<'a>, initial: &'a [u32]) -> Self {
        let values = frame.values.iter().enumerate();
        let slots = values.flat_map(|(slot, values)| values.iter().map(move |v| (v.node(), slot)));
        let slots = slots.filter(|&(node, _)| node > 0).collect();
        Self { at_start: frame.node_values(initial), frame, initial, slots }
    }

    /// The slot and the value that a literal tests, and whether it says that the slot has it.
    pub fn test_of(&self, literal: Literal) -> Option<(usize, u32, bool)> {
        let slot = *self.slots.get(&literal.node())?;
        let value =
            self.frame.values[slot].iter().position(|&v| v == Literal::of(literal.node()))?;
        Some((slot, value as u32, !literal.is_negated()))
    }

    pub fn holds_at_start(&self, literal: Literal) -> bool {
        self.at_start[literal.node()] != literal.is_negated()
    }
}

/// A state, and the inputs that pick a choice.
#[derive(Default)]
pub struct Example {
    /// The slots that are not as at the start, with their values.
    pub changed: Vec<(usize, u32)>,
    /// The nodes of the frame that are not as at the start, and the choosing inputs that are true.
    flipped: FxHashSet<usize>,
}

impl Example {
    fn holds_before(&self, ground: &Ground, literal: Literal) -> bool {
        ground.holds_at_start(literal) != self.flipped.contains(&literal.node())
    }

    /// The truth of any literal of a step's circuit.
    pub fn truth<'e>(
        &'e self,
        ground: &'e Ground,
        gates: &Gates,
    ) -> impl Fn(Literal) -> bool + use<'e> {
        let (first, mut own) = (gates.first(), Vec::new());
        let holds = move |own: &[bool], literal: Literal| match literal.node().checked_sub(first) {
            Some(index) => own[index] != literal.is_negated(),
            None => self.holds_before(ground, literal),
        };
        for node in first..gates.end() {
            own.push(match gates.parts(node) {
                [] => self.flipped.contains(&node),
                parts => parts.iter().all(|&part| holds(&own, part)),
            });
        }
        move |literal| holds(&own, literal)
    }
}

/// What a question may take for granted, beside the gates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Knowing {
    OnlyRest,
    EveryInvariant,
}

/// Further limits on the state, for one question.
#[derive(Clone, Copy, Default)]
pub struct Within<'w> {
    pub is_initial: bool,
    /// Each has a number of its own, and its literals are not all true.
    pub outside: &'w [(usize, &'w [Literal])],
}

struct Listener<'a> {
    learnt: Vec<Vec<Lit>>,
    limits: &'a Limits,
}

impl Callbacks for Listener<'_> {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.learnt.push(clause.to_vec());
        }
    }

    fn stop(&self) -> bool {
        self.learnt.len() % 256 == 255 && self.limits.check(0).is_err()
    }
}

pub struct Questions<'a> {
    ground: &'a Ground<'a>,
    knowing: Knowing,
    /// With more variables than this, the solver begins afresh.
    room: usize,
    /// The variables that the first question since then needed.
    first_load: usize,
    solver: Solver<Listener<'a>>,
    variables: FxHashMap<usize, Var>,
    /// The node of each variable. A switch has node 0.
    nodes: Vec<usize>,
    slots: Vec<usize>,
    choosing: Vec<usize>,
    /// What turns on the clause of each of [`Within::outside`].
    switches: FxHashMap<usize, Lit>,
}

impl<'a> Questions<'a> {
    pub fn new(ground: &'a Ground<'a>, knowing: Knowing, room: usize, limits: &'a Limits) -> Self {
        let solver = Solver::new(SolverOpts::default(), Listener { learnt: Vec::new(), limits });
        let (variables, nodes, slots, choosing, switches) = Default::default();
        Self {
            ground,
            knowing,
            room,
            first_load: 0,
            solver,
            variables,
            nodes,
            slots,
            choosing,
            switches,
        }
    }

    /// A step in which all of `wanted` are true, or `None` if there is none.
    pub fn ask(
        &mut self,
        gates: &Gates,
        wanted: &[Literal],
        within: Within,
    ) -> Result<Option<Example>, Stop> {
        let limits = self.solver.cb().limits;
        // Where one question fills the room, beginning afresh would only load the same gates again.
        if self.nodes.len() > self.room.max(2 * self.first_load) {
            *self = Self::new(self.ground, self.knowing, self.room, limits);
        }
        self.solver.cb_mut().learnt.clear();
        let mut assumed: Vec<Lit> =
            wanted.iter().map(|&literal| self.load(gates, literal)).collect();
        if self.first_load == 0 {
            self.first_load = self.nodes.len();
        }
        assumed.extend(within.outside.iter().filter_map(|(id, _)| self.switches.get(id)));
        loop {
            let answer = self.solver.solve_limited(&assumed);
            if answer == lbool::FALSE {
                if !self.solver.unsat_core().is_empty() {
                    // That one only repeats the question.
                    self.solver.cb_mut().learnt.pop();
                }
                return Ok(None);
            } else if answer == lbool::UNDEF {
                return Err(limits.check(0).err().unwrap_or(Stop::Interrupted));
            }
            let Some(example) = self.example() else { continue };
            let (ground, known) = (self.ground, assumed.len());
            let broken = self.broken_by(&example);
            for &index in &broken {
                self.forbid(gates, &ground.frame.invariants[index].1, None);
            }
            for &(id, literals) in within.outside {
                if literals.iter().all(|&literal| example.holds_before(ground, literal)) {
                    let switch = Lit::new(self.variable(0, false), true);
                    self.forbid(gates, literals, Some(!switch));
                    self.switches.insert(id, switch);
                    assumed.push(switch);
                }
            }
            for &(slot, _) in example.changed.iter().filter(|_| within.is_initial) {
                assumed.push(
                    self.load(gates, ground.frame.values[slot][ground.initial[slot] as usize]),
                );
            }
            if broken.is_empty() && assumed.len() == known {
                return Ok(Some(example));
            }
        }
    }

    /// The clauses that the solver derived for the last question, in order.
    pub fn learnt(&self) -> impl Iterator<Item = Vec<Literal>> {
        let literal =
            |lit: &Lit| Literal::of(self.nodes[lit.var().idx() as usize]).signed(lit.sign());
        self.solver.cb().learnt.iter().map(move |clause| clause.iter().map(literal).collect())
    }

    /// After no step was found: whether this one of `wanted` had a part in that.
    pub fn needed(&self, literal: Literal) -> bool {
        self.variables.get(&literal.node()).is_some_and(|&v| self.solver.unsat_core_contains_var(v))
    }

    fn variable(&mut self, node: usize, usual: bool) -> Var {
        self.nodes.push(node);
        self.solver.new_var(lbool::new(usual), true)
    }

    fn lit(&self, literal: Literal) -> Lit {
        Lit::new(self.variables[&literal.node()], !literal.is_negated())
    }

    fn add(&mut self, clause: &[Literal], also: Option<Lit>) {
        let mut clause = clause.iter().map(|&literal| self.lit(literal)).chain(also).collect();
        self.solver.add_clause_reuse(&mut clause);
    }

    fn forbid(&mut self, gates: &Gates, literals: &[Literal], unless: Option<Lit>) {
        let mut clause =
            literals.iter().map(|&each| !self.load(gates, each)).chain(unless).collect();
        self.solver.add_clause_reuse(&mut clause);
    }

    fn load(&mut self, gates: &Gates, literal: Literal) -> Lit {
        let (ground, mut open, mut new) = (self.ground, vec![literal.node()], Vec::new());
        while let Some(node) = open.pop() {
            if self.variables.contains_key(&node) {
                continue;
            } else if let Some(&slot) = ground.slots.get(&node) {
                self.load_slot(slot);
                continue;
            }
            let variable = self.variable(node, ground.at_start.get(node) == Some(&true));
            self.variables.insert(node, variable);
            match gates.parts(node) {
                [] if node == 0 => self.add(&[Literal::TRUE], None),
                [] => self.choosing.push(node),
                parts => {
                    open.extend(parts.iter().map(|part| part.node()));
                    new.push(node);
                }
            }
        }
        new.into_iter().for_each(|node| gates.define(node, |clause| self.add(clause, None)));
        self.lit(literal)
    }

    fn load_slot(&mut self, slot: usize) {
        let ground = self.ground;
        let values = &ground.frame.values[slot];
        for node in values.iter().filter(|value| !value.is_negated()).map(|value| value.node()) {
            let variable = self.variable(node, ground.at_start[node]);
            self.variables.insert(node, variable);
        }
        self.slots.push(slot);
        if values.len() > 2 {
            self.add(values, None);
        }
        for (index, &one) in values.iter().enumerate() {
            for &other in
                values[..index].iter().filter(|_| (3..=EAGER_VALUES).contains(&values.len()))
            {
                self.add(&[!one, !other], None);
            }
        }
    }

    /// The solver's answer as a whole state. `None` if it gave some slot two values, now forbidden.
    fn example(&mut self) -> Option<Example> {
        let (ground, mut example, mut clashes) = (self.ground, Example::default(), Vec::new());
        let is_true = |literal: Literal| self.solver.value_lit(self.lit(literal)) == lbool::TRUE;
        for &slot in &self.slots {
            let values = &ground.frame.values[slot];
            let mut held = (0..values.len()).filter(|&value| is_true(values[value]));
            let (first, usual) = (held.next()?, ground.initial[slot] as usize);
            clashes.extend(held.map(|other| [!values[first], !values[other]]));
            if first != usual {
                example.changed.push((slot, first as u32));
                example.flipped.extend([values[first].node(), values[usual].node()]);
            }
        }
        let chosen: Vec<usize> =
            self.choosing.iter().copied().filter(|&n| is_true(Literal::of(n))).collect();
        clashes.iter().for_each(|clause| self.add(clause, None));
        if !clashes.is_empty() {
            return None;
        }
        let users = &ground.frame.users;
        let mut due: BTreeSet<usize> =
            example.flipped.iter().flat_map(|&n| &users[n].0).copied().collect();
        while let Some(node) = due.pop_first() {
            let parts = ground.frame.gates.parts(node);
            if parts.iter().all(|&part| example.holds_before(ground, part)) != ground.at_start[node]
            {
                example.flipped.insert(node);
                due.extend(&users[node].0);
            }
        }
        example.flipped.extend(chosen);
        Some(example)
    }

    fn broken_by(&self, example: &Example) -> BTreeSet<usize> {
        let frame = &self.ground.frame;
        let touched = example.flipped.iter().filter_map(|&node| frame.users.get(node));
        let is_broken = |index: &&usize| {
            let (why, literals) = &frame.invariants[**index];
            (self.knowing == Knowing::EveryInvariant || *why == Invariant::AtRest)
                && literals.iter().all(|&literal| example.holds_before(self.ground, literal))
        };
        touched.flat_map(|users| &users.1).filter(is_broken).copied().collect()
    }
}
