//! Proof by induction: lemmas that hold at the start, that every step keeps, and under which no step
//! breaks a property. `docs/any-trains.md` gives the argument, and `docs/certificate-format.md` the
//! file. How gates are numbered is part of that format.

mod check;
mod clauses;
mod file;
mod gates;
mod keeping;
mod runs;
mod state;
mod step;

use serde::{Deserialize, Serialize};

pub use check::check;
pub use gates::{Gates, Literal};
pub use runs::outcome;
pub use state::{Frame, Invariant, Move};
pub use step::{Duty, StepCircuit};

use crate::kernel::model::StepId;

pub const VERSION: u32 = 2;

/// How a version of the format makes a step into gates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    /// Version 1. It asks only about transitions without `on`, and about deep events.
    First,
    /// It asks about every firing, and lemmas need hold only up to a run's first accident.
    Second,
}

/// Nothing in it is trusted.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct InductiveProof {
    pub version: u32,
    pub claims: Claims,
    /// Clauses for every move. Each follows from the state and those before it by unit propagation.
    #[serde(default)]
    pub clauses: Vec<Vec<Literal>>,
    /// One for each [`Move`], in their order. Empty if nothing is claimed.
    pub moves: Vec<MoveProof>,
    #[serde(default)]
    pub at_rest: RestProof,
    /// A tree of runs. Node 0 is the initial step, and entry `n` is node `n + 1`: an earlier node,
    /// and the step that is taken from there.
    pub runs: Vec<(usize, StepId)>,
    /// `(property, node)`: that step breaks the property or, for `reachable`, satisfies it.
    pub shown: Vec<(usize, usize)>,
}

/// A second proof, which follows no reaction and so holds even where one does not end. Its lemmas
/// speak only of slots that no reaction writes. Its properties follow from those lemmas and from
/// the nets being at rest, whatever step led there.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RestProof {
    pub claims: Claims,
    pub clauses: Vec<Vec<Literal>>,
    /// One for each [`Move`], and a last one for the properties.
    pub moves: Vec<MoveProof>,
}

/// What is said to hold in every reachable state and step.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Claims {
    /// The properties that no step breaks or, for `reachable`, satisfies. `stable` is among them.
    pub never_flagged: Vec<usize>,
    /// The properties that a step which changes nothing would not flag, and the observers that it
    /// would not move. A step that touches nothing of theirs need not look at them.
    pub settled_properties: Vec<usize>,
    pub settled_observers: Vec<usize>,
    pub facts: Vec<Fact>,
    /// Each says that its facts never hold together.
    pub lemmas: Vec<Vec<Signed>>,
}

/// The number of a fact, and whether it is meant to hold or not to hold.
pub type Signed = (usize, bool);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fact {
    /// A slot of the state has a value.
    Is(usize, u32),
    /// All of some earlier facts.
    All(Vec<Signed>),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MoveProof {
    /// The answers to the encoder's questions, whether a firing can happen. Each no must be proved.
    pub firings: Vec<bool>,
    /// In version 1, facts that the move is said never to bring about. Each must be proved too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub calm: Vec<Literal>,
    /// Each follows from the circuit and those before it by unit propagation.
    pub clauses: Vec<Vec<Literal>>,
}
