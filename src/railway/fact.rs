//! What can be so of the railway. Guards and hazards are made of these, whichever way trains are printed.

use super::ids::{BladesId, CourseId, EntryId, PlaceId, RouteId, SectionId, SignalId};
use super::layout::{Passage, Position};
use crate::kernel::model::Condition;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Constant(bool),
    Not(Box<Fact>),
    All(Vec<Fact>),
    Any(Vec<Fact>),
    /// The head of some train is at one of these places.
    Head(Vec<PlaceId>),
    /// Some train covers one of these sections.
    Covers(Vec<SectionId>),
    /// Some train covers a section by one of these passages through it.
    Passing(Vec<Passage>),
    /// A train covers one leg of a course, having been sent on it.
    OnLeg(CourseId, usize),
    Proceed(SignalId),
    /// The signal shows proceed, or has closed too late for the train before it.
    MayPass(SignalId),
    /// The signal is closed, and the train before it has yet to stop.
    MayOverrun(SignalId),
    /// The binding says that the signal's aspect is one for running at sight.
    ShowsAtSight(SignalId),
    /// The blades are at rest in this position, and not called away.
    Lies(BladesId, Position),
    Moving(BladesId),
    Called(BladesId, Position),
    /// The route whose request the signal was last seen to answer, if any.
    Asked(SignalId, Option<RouteId>),
    /// The logic's own word that a route is set.
    IsSet(RouteId),
    /// The train at an entry appeared before any other was on its way to overrun into it.
    InTime(EntryId),
    TrackFailed(SectionId),
    /// The logic's inputs have all come to their true values.
    Ready,
    /// Something of inputs, or of logic that railproof has made.
    Logic(Condition),
}

impl Fact {
    pub fn negated(self) -> Self {
        match self {
            Self::Constant(truth) => Self::Constant(!truth),
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, true, Self::All)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, false, Self::Any)
    }

    fn joined(
        parts: impl IntoIterator<Item = Self>,
        neutral: bool,
        join: fn(Vec<Self>) -> Self,
    ) -> Self {
        let mut parts =
            super::distinct(parts.into_iter().filter(|part| *part != Self::Constant(neutral)));
        if parts.contains(&Self::Constant(!neutral)) {
            return Self::Constant(!neutral);
        }
        match parts.len() {
            0 => Self::Constant(neutral),
            1 => parts.remove(0),
            _ => join(parts),
        }
    }

    pub fn is_never(&self) -> bool {
        *self == Self::Constant(false)
    }
}
