//! All that the checks can find wrong with a proof.

use std::fmt;

use crate::kernel::model::StepId;
use crate::kernel::source::Error;

/// States and steps count from 0. Clauses count from 1, and properties go by their names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A file is missing or is not what its format demands. The reader's own words say how.
    Unreadable(String),
    NoNets,
    /// The manifest says something else than the check finds, at this place in its JSON.
    Misstated {
        place: String,
        written: String,
        found: String,
    },
    InPart {
        part: String,
        flaw: Box<Flaw>,
    },

    TooManyStates {
        limit: u32,
    },
    InitialStateStored,
    Incomplete {
        expanded: u64,
        states: u64,
    },
    NoSuchEdge {
        parent: u32,
        step: StepId,
        child: u32,
    },
    SameStates(u32, u32),
    Step {
        state: u32,
        step: StepId,
        flaw: StepFlaw,
    },
    Trace {
        property: String,
        flaw: TraceFlaw,
    },
    UntrueStop(&'static str),

    NotForInduction,
    Version {
        found: u32,
        known: u32,
    },
    /// The nets and the claims give no circuit. The encoder's own words say why.
    NoCircuit(String),
    InitialStepFlags,
    InitialStateBreaks(Obligation),
    MovesDiffer,
    /// A proof at rest speaks of something that a reaction decides.
    NotAtRest,
    /// In what is said to follow from the lemmas alone.
    InState(MoveFlaw),
    InMove {
        step: String,
        flaw: MoveFlaw,
    },
    NoSuchRun,
    RunBeginsAfterItself,
    RunIsImpossible {
        node: usize,
    },
    RunShowsNothing {
        property: String,
    },
}

/// What is wrong with one step out of an expanded state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepFlaw {
    StoredButBreaks,
    Overflows,
    FirstWayNotInTree,
    LeavesTheTree,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceFlaw {
    Impossible,
    DoesNotLoop,
    ShowsNothing,
    NotShortest,
}

/// What is wrong with the proof that one move keeps the lemmas.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MoveFlaw {
    NoCircuit(String),
    UnknownGate,
    ClauseDoesNotFollow(usize),
    Unproved(Obligation),
}

/// Something that a proof by induction must show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obligation {
    ReactionEnds,
    Calm,
    Property(String),
    SettledObserver(String),
    /// Counted from 1.
    Lemma(usize),
}

impl From<Error> for Flaw {
    fn from(error: Error) -> Self {
        Self::Unreadable(error.in_one_line())
    }
}

impl From<Flaw> for Error {
    fn from(flaw: Flaw) -> Self {
        Self::new(flaw.to_string())
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreadable(cause) | Self::NoCircuit(cause) => f.write_str(cause),
            Self::NoNets => f.write_str("the certificate holds no nets that can be read"),
            Self::Misstated { place, written, found } => {
                write!(
                    f,
                    "for `{place}`, certificate.json gives {written}, but the check finds {found}"
                )
            }
            Self::InPart { part, flaw } => write!(f, "in part {part}: {flaw}"),
            Self::TooManyStates { limit } => {
                write!(f, "the tree has more than the checker's limit of {limit} states")
            }
            Self::InitialStateStored => f.write_str(
                "the tree holds the initial state, though the initial step breaks a property",
            ),
            Self::Incomplete { expanded, states } => write!(
                f,
                "the exploration is said to be complete, but the tree lists the steps of \
                 {expanded} of its {states} states"
            ),
            Self::NoSuchEdge { parent, step, child } => {
                write!(
                    f,
                    "the edge into state {child} is not real: state {parent} has no step {step}"
                )
            }
            Self::SameStates(one, other) => write!(f, "states {one} and {other} are the same"),
            Self::Step { state, step, flaw } => {
                write!(f, "step {step} out of state {state} {flaw}")
            }
            Self::Trace { property, flaw } => write!(f, "the trace of {property} {flaw}"),
            Self::UntrueStop(stop) => {
                write!(f, "the run cannot have stopped for the reason given, `{stop}`")
            }
            Self::NotForInduction => {
                f.write_str("induction proves only functional nets, and those whole")
            }
            Self::Version { found, known } => {
                write!(f, "the proof has version {found}, and this release reads up to {known}")
            }
            Self::InitialStepFlags => {
                f.write_str("the initial step breaks a property that is said to hold")
            }
            Self::InitialStateBreaks(what) => write!(f, "the initial state breaks {what}"),
            Self::MovesDiffer => {
                f.write_str("the proof does not cover the steps that these nets have")
            }
            Self::NotAtRest => {
                f.write_str("the proof at rest claims something about the reactions")
            }
            Self::InState(flaw) => write!(f, "for a state at rest, {flaw}"),
            Self::InMove { step, flaw } => write!(f, "for `{step}`, {flaw}"),
            Self::NoSuchRun => f.write_str("a run that is named is not there"),
            Self::RunBeginsAfterItself => f.write_str("a run begins after itself"),
            Self::RunIsImpossible { node } => {
                write!(f, "a run holds a step that is not possible, at node {node}")
            }
            Self::RunShowsNothing { property } => {
                write!(f, "the run of {property} does not show its result")
            }
        }
    }
}

impl fmt::Display for StepFlaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StoredButBreaks => "is in the tree, yet breaks a property",
            Self::Overflows => "overflows a place",
            Self::FirstWayNotInTree => "is the first way to its target, yet is not in the tree",
            Self::LeavesTheTree => "leads to a state that the tree does not hold",
        })
    }
}

impl fmt::Display for TraceFlaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Impossible => "is not possible",
            Self::DoesNotLoop => "does not return to the state that it names",
            Self::ShowsNothing => "does not end with a step that shows its result",
            Self::NotShortest => "is not a shortest one",
        })
    }
}

impl fmt::Display for MoveFlaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoCircuit(cause) => f.write_str(cause),
            Self::UnknownGate => {
                f.write_str("the proof speaks of a gate that the circuit does not have")
            }
            Self::ClauseDoesNotFollow(clause) => {
                write!(f, "clause {clause} of the proof does not follow")
            }
            Self::Unproved(what) => write!(f, "the proof does not show {what}"),
        }
    }
}

impl fmt::Display for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ReactionEnds => f.write_str("that the reaction ends"),
            Self::Calm => f.write_str("a fact to be calm"),
            Self::Property(name) => write!(f, "property {name}"),
            Self::SettledObserver(name) => write!(f, "that observer {name} is settled"),
            Self::Lemma(number) => write!(f, "lemma {number}"),
        }
    }
}
