//! Triggers and conditions. Numbers are indices into the lists of a `System`.

/// Something that happens, and that a transition may wait for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trigger {
    Message(usize),
    Event(usize),
    Becomes { variable: usize, value: u32 },
    Expires(usize),
}

/// `!=` and `implies` are held as the `not` and `or` that they mean.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Constant(bool),
    Is {
        variable: usize,
        value: u32,
    },
    At {
        graph: usize,
        place: u32,
    },
    Running(usize),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// Read in the state that the step left.
    Before(Box<Condition>),
    /// This was the step's external event.
    Event(Trigger),
}

impl Condition {
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// Calls `visit` on this condition and on every part of it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Not(inner) | Self::Before(inner) => inner.walk(visit),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.walk(visit)),
            _ => {}
        }
    }
}
