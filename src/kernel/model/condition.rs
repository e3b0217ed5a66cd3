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
    /// The step's reaction started this timer, whether or not it was running.
    Started(usize),
}

impl Condition {
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// Whether it reads more of a step than the state that the step reaches.
    pub fn reads_the_step(&self) -> bool {
        let mut found = false;
        self.walk(&mut |part| {
            found |= matches!(part, Self::Before(_) | Self::Event(_) | Self::Started(_));
        });
        found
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
