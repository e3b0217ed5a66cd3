//! The states of a tree under their numbers, and the graph of their steps.

use std::sync::OnceLock;

use indicatif::HumanCount;

use super::budget::{Budget, Ticker};
use super::crew::Crew;
use super::pages::Pages;
use super::store::Numbered;
use super::{Halt, Settings, with_wide_enough_engine};
use crate::explore::engine::{Engine, Judging, NO_ORIGIN, Stepper, Successors, source_and_step};
use crate::kernel::interpreter::Interpreter;
use crate::kernel::model::tree::TreeEdge;
use crate::kernel::model::{Condition, Model, State, StateTree, StepId, Stop};

/// States handled as one piece of work, and pieces between two looks at the limits.
const PIECE: usize = 1024;
const PIECES: usize = 128;

pub struct StateSpace<'a> {
    model: &'a Model,
    engine: Box<dyn Engine + 'a>,
    store: Numbered,
    threads: usize,
}

/// For each state, the distinct stored states that its steps lead to.
pub struct StateGraph {
    pieces: Vec<Piece>,
}

#[derive(Default)]
struct Piece {
    /// Where each state's targets begin, and where the last one's end.
    bounds: Vec<u32>,
    targets: Vec<u32>,
}

impl StateGraph {
    /// In rising order, with the state itself if a step returns to it.
    #[inline]
    pub fn successors(&self, state: usize) -> &[u32] {
        let (piece, at) = (&self.pieces[state / PIECE], state % PIECE);
        &piece.targets[piece.bounds[at] as usize..piece.bounds[at + 1] as usize]
    }
}

impl<'a> StateSpace<'a> {
    /// The tree may be partial.
    pub fn rebuild(model: &'a Model, tree: &StateTree, settings: &Settings) -> Result<Self, Stop> {
        let (initial, budget) =
            (Interpreter::new(model).initial_step().target, Budget::new(&settings.limits));
        // After a scan that kept going, some steps out of these states are accidents.
        let judging = if settings.keep_going { Judging::All } else { Judging::FunctionalOnly };
        let (states, engine) = with_wide_enough_engine(model, judging, |engine| {
            match states_of(engine, &initial, tree, settings, &budget) {
                Ok(states) => Ok(Ok(states)),
                Err(Halt::Stop(stop)) => Ok(Err(stop)),
                Err(Halt::Overflow(overflow)) => Err(overflow),
            }
        })?;
        let store = Numbered::of(engine.layout().words, states?, &budget)?;
        Ok(Self { model, engine, store, threads: settings.threads })
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }

    #[inline]
    fn packed(&self, state: usize) -> &[u64] {
        self.store.state(state)
    }

    #[inline]
    pub fn slot(&self, state: usize, slot: usize) -> u32 {
        self.engine.layout().fields[slot].read(self.packed(state))
    }

    pub fn state(&self, state: usize) -> State {
        self.engine.layout().unpack(self.packed(state))
    }

    /// For each state of functional nets, whether a condition of the state alone holds.
    pub fn satisfying(&self, condition: &Condition) -> Vec<bool> {
        let mut holds = vec![false; self.len()];
        if let Some(system) = self.model.system() {
            let (layout, run) = (self.engine.layout(), PIECE * PIECES);
            let test = crate::explore::engine::StateTest::new(system, layout, condition);
            crate::kernel::parallel::map(
                self.threads,
                holds.chunks_mut(run).zip(self.store.states().chunks(run * layout.words)),
                |(holds, states)| {
                    holds
                        .iter_mut()
                        .zip(states.chunks_exact(layout.words))
                        .for_each(|(holds, state)| *holds = test.holds(state));
                },
            );
        }
        holds
    }

    /// The first step that leads from one state to another.
    pub fn step_between(&self, from: usize, to: usize) -> Option<StepId> {
        let (source, target) = (self.state(from), self.state(to));
        Interpreter::new(self.model)
            .steps(&source)
            .find(|(_, step)| step.stored && step.target == target)
            .map(|(id, _)| id)
    }

    /// The tree must have been complete.
    pub fn graph(&self, settings: &Settings) -> Result<StateGraph, Stop> {
        let (budget, mut ticker) = (Budget::new(&settings.limits), Ticker::new(&settings.progress));
        let mut crew = Crew::new(settings.threads);
        let mut tools: Vec<_> =
            (0..settings.threads).map(|_| (self.engine.stepper(), Successors::default())).collect();
        let mut pieces = Vec::new();
        for start in (0..self.len()).step_by(PIECE * PIECES) {
            ticker.tick(|| {
                format!(
                    "state graph: {} of {} states",
                    HumanCount(start as u64),
                    HumanCount(self.len() as u64)
                )
            });
            let starts = (start..self.len().min(start + PIECE * PIECES)).step_by(PIECE);
            let mut made: Vec<_> = starts.map(|start| (start, Ok(Piece::default()))).collect();
            let hands = tools.len().min(made.len());
            crew.share(&mut tools[..hands], made.iter_mut(), |(stepper, found), (start, piece)| {
                *piece = self.piece(*start, &mut **stepper, found, &budget);
            });
            for (_, piece) in made {
                pieces.push(piece?);
            }
        }
        Ok(StateGraph { pieces })
    }

    fn piece(
        &self,
        start: usize,
        stepper: &mut dyn Stepper,
        found: &mut Successors,
        budget: &Budget,
    ) -> Result<Piece, Stop> {
        budget.check()?;
        let (words, end) = (self.engine.layout().words, self.len().min(start + PIECE));
        let mut records = vec![NO_ORIGIN; (end - start) * (words + 1)];
        for (state, record) in (start..end).zip(records.chunks_exact_mut(words + 1)) {
            record[..words].copy_from_slice(self.packed(state));
        }
        found.clear();
        stepper.expand(&records, found);
        budget.claim(4 * (found.records.len() / (words + 1)) + 9 * PIECE)?;
        let numbers =
            if found.overflow.is_some() { None } else { self.store.numbers(&found.records) };
        let open = || Stop::Fault("internal fault: a step leaves the explored states".to_owned());
        let numbers = numbers.ok_or_else(open)?;
        let mut counts = vec![0; end - start];
        for record in found.records.chunks_exact(words + 1) {
            counts[source_and_step(record[words]).0] += 1;
        }
        let targets = Vec::with_capacity(numbers.len() + counts.len());
        let (mut piece, mut later) = (Piece { bounds: vec![0], targets }, &numbers[..]);
        for (state, (count, &returns)) in (start..).zip(counts.into_iter().zip(&found.returns)) {
            let (first, own) = (piece.targets.len(), later.split_off(..count).unwrap_or_default());
            piece.targets.extend(own.iter().copied().chain(returns.then_some(state as u32)));
            piece.close(first);
        }
        Ok(piece)
    }
}

impl Piece {
    /// Ends the state whose targets begin at `first`.
    fn close(&mut self, first: usize) {
        self.targets[first..].sort_unstable();
        if !self.targets[first..].is_sorted_by(|one, other| one < other) {
            let mut own = self.targets.split_off(first);
            own.dedup();
            self.targets.append(&mut own);
        }
        self.bounds.push(self.targets.len() as u32);
    }
}

/// Takes each edge of the tree, many at a time where their parents are all known.
fn states_of(
    engine: &dyn Engine,
    initial: &[u32],
    tree: &StateTree,
    settings: &Settings,
    budget: &Budget,
) -> Result<Pages<u64>, Halt> {
    let words = engine.layout().words;
    let mut states = Pages::default();
    states.resize(tree.states() as usize * words, |bytes| budget.claim(bytes))?;
    states.iter_mut().zip(engine.layout().pack(initial)).for_each(|(word, value)| *word = value);
    let (mut crew, mut ticker) = (Crew::new(settings.threads), Ticker::new(&settings.progress));
    let mut steppers: Vec<Box<dyn Stepper>> =
        (0..settings.threads).map(|_| engine.stepper()).collect();
    let (mut remaining, mut known) = (tree.edges().peekable(), 1);
    while known < tree.states() {
        budget.check()?;
        ticker.tick(|| {
            format!("numbering states: {} of {}", HumanCount(known), HumanCount(tree.states()))
        });
        let edges: Vec<TreeEdge> =
            std::iter::from_fn(|| remaining.next_if(|edge| edge.parent < known))
                .take(PIECE * PIECES)
                .collect();
        let (parents, children) = states.split_at_mut(known as usize * words);
        let halt = OnceLock::new();
        let hands = steppers.len().min(edges.len().div_ceil(PIECE));
        crew.share(
            &mut steppers[..hands],
            edges.chunks(PIECE).zip(children.chunks_mut(PIECE * words)),
            |stepper, (edges, children)| {
                for (edge, child) in edges.iter().zip(children.chunks_exact_mut(words)) {
                    match stepper.step(
                        &parents[edge.parent as usize * words..][..words],
                        edge.step,
                        child,
                    ) {
                        Ok(true) => {}
                        Ok(false) => drop(halt.set(
                            Stop::Fault("the state tree does not fit these nets".to_owned()).into(),
                        )),
                        Err(overflow) => return drop(halt.set(Halt::Overflow(overflow))),
                    }
                }
            },
        );
        halt.into_inner().map_or(Ok(()), Err)?;
        known += edges.len() as u64;
    }
    Ok(states)
}
