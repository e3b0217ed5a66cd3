//! Clauses that come and go together.

use crate::kernel::induction::Literal;

/// In the order in which the solver turns to them, so that a refutation uses few lemmas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    /// One move's gates, and what is learnt about them.
    Step,
    /// What holds of every state.
    State,
    /// What is only believed.
    Belief,
}

pub const TIERS: [Tier; 3] = [Tier::Step, Tier::State, Tier::Belief];

/// A tier, and where the clause begins in that tier's store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseId {
    pub tier: Tier,
    pub start: u32,
}

#[derive(Clone, Copy)]
pub struct Watch {
    pub start: u32,
    /// If this is true, so is the clause. Of a pair, it is the other literal.
    pub blocker: Literal,
    pub is_pair: bool,
}

/// The mark of a clause that rests on no belief.
pub const UNMARKED: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Layer {
    /// Each clause is its length, its mark and its literals, of which the first two are watched.
    store: Vec<Literal>,
    pub watches: Vec<Vec<Watch>>,
    /// For each literal that is true by default, the long clauses which count on that.
    pub leaning: Vec<Vec<u32>>,
    pub units: Vec<u32>,
}

impl Layer {
    pub fn grow(&mut self, literals: usize) {
        self.watches.resize_with(literals, Vec::new);
        self.leaning.resize_with(literals, Vec::new);
    }

    pub fn literals(&self, start: u32) -> &[Literal] {
        let start = start as usize;
        &self.store[start + 2..][..self.store[start].0 as usize]
    }

    pub fn literals_mut(&mut self, start: u32) -> &mut [Literal] {
        let (start, length) = (start as usize, self.store[start as usize].0 as usize);
        &mut self.store[start + 2..][..length]
    }

    pub fn mark(&self, start: u32) -> u32 {
        self.store[start as usize + 1].0
    }

    /// `usual` is one of the literals that is true by default. A clause that follows from the others
    /// needs none.
    pub fn push(&mut self, clause: &[Literal], mark: u32, usual: Option<Literal>) -> u32 {
        let start = self.store.len() as u32;
        self.store.extend([Literal(clause.len() as u32), Literal(mark)]);
        self.store.extend(clause);
        if let [first, second, rest @ ..] = clause {
            let is_pair = rest.is_empty();
            self.watches[first.0 as usize].push(Watch { start, blocker: *second, is_pair });
            self.watches[second.0 as usize].push(Watch { start, blocker: *first, is_pair });
            if !is_pair && let Some(usual) = usual {
                self.leaning[usual.0 as usize].push(start);
            }
        } else {
            self.units.push(start);
        }
        start
    }

    pub fn remove(&mut self, start: u32) {
        self.units.retain(|&other| other != start);
        for literal in self.literals(start).to_vec() {
            self.watches[literal.0 as usize].retain(|watch| watch.start != start);
            self.leaning[literal.0 as usize].retain(|&other| other != start);
        }
    }

    pub fn clear(&mut self) {
        let mut start = 0;
        while start < self.store.len() {
            let end = start + 2 + self.store[start].0 as usize;
            for literal in &self.store[start + 2..end] {
                self.watches[literal.0 as usize].clear();
                self.leaning[literal.0 as usize].clear();
            }
            start = end;
        }
        self.store.clear();
        self.units.clear();
    }
}
