//! Unit propagation: all the reasoning that the checker does. It never searches.

use super::Literal;

/// A clause, by where it begins in the store, and one of its literals that may show it to be true.
#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    blocker: Literal,
}

/// Clauses, and the literals that they force.
#[derive(Clone, Default)]
pub struct Clauses {
    /// Each clause is its length and then its literals, of which the first two are watched.
    store: Vec<Literal>,
    watches: Vec<Vec<Watch>>,
    is_true: Vec<bool>,
    forced: Vec<Literal>,
    is_contradictory: bool,
}

/// How things stood at one moment.
pub struct Mark(usize, usize, bool);

impl Clauses {
    /// Makes room for the nodes below `end`.
    pub fn reach(&mut self, end: usize) {
        let literals = self.is_true.len().max(2 * end);
        self.is_true.resize(literals, false);
        self.watches.resize_with(literals, Vec::new);
        self.is_true[Literal::TRUE.0 as usize] = true;
    }

    fn holds(&self, literal: Literal) -> bool {
        self.is_true[literal.0 as usize]
    }

    /// Takes a clause as true.
    pub fn add(&mut self, clause: &[Literal]) {
        if self.is_contradictory || clause.iter().any(|&literal| self.holds(literal)) {
            return;
        }
        let mut open: Vec<_> = clause.iter().copied().filter(|&each| !self.holds(!each)).collect();
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => self.is_contradictory = true,
            [only] => self.is_contradictory = !self.force([only]),
            [first, second, ..] => {
                let clause = self.store.len() as u32;
                self.watches[first.0 as usize].push(Watch { clause, blocker: second });
                self.watches[second.0 as usize].push(Watch { clause, blocker: first });
                self.store.push(Literal(open.len() as u32));
                self.store.extend(open);
            }
        }
    }

    /// Whether the clauses, by propagation alone, rule out that these literals are all true.
    pub fn refute(&mut self, literals: impl IntoIterator<Item = Literal>) -> bool {
        let before = self.forced.len();
        let is_refuted = self.is_contradictory || !self.force(literals);
        self.retract(before);
        is_refuted
    }

    /// What `search` finds with these literals taken as true. Nothing if they are ruled out.
    pub fn supposing<T>(
        &mut self,
        literals: impl IntoIterator<Item = Literal>,
        search: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let before = self.forced.len();
        let found =
            if !self.is_contradictory && self.force(literals) { search(self) } else { None };
        self.retract(before);
        found
    }

    pub fn mark(&self) -> Mark {
        Mark(self.store.len(), self.forced.len(), self.is_contradictory)
    }

    /// Forgets all that was added since.
    pub fn return_to(&mut self, Mark(stored, forced, was_contradictory): Mark) {
        let (mut at, mut watched) = (stored, Vec::new());
        while at < self.store.len() {
            watched.extend_from_slice(&self.store[at + 1..at + 3]);
            at += 1 + self.store[at].0 as usize;
        }
        watched.sort_unstable();
        watched.dedup();
        for literal in watched {
            self.watches[literal.0 as usize].retain(|watch| (watch.clause as usize) < stored);
        }
        self.store.truncate(stored);
        self.retract(forced);
        self.is_contradictory = was_contradictory;
    }

    fn retract(&mut self, kept: usize) {
        self.forced.drain(kept..).for_each(|literal| self.is_true[literal.0 as usize] = false);
    }

    /// Makes some literals true, and all that follows. False if that ends in a contradiction.
    fn force(&mut self, literals: impl IntoIterator<Item = Literal>) -> bool {
        let mut next = self.forced.len();
        for literal in literals {
            if self.holds(!literal) {
                return false;
            } else if !self.holds(literal) {
                self.assign(literal);
            }
        }
        while let Some(&literal) = self.forced.get(next) {
            let mut watches = std::mem::take(&mut self.watches[(!literal).0 as usize]);
            let mut is_possible = true;
            watches.retain_mut(|watch| {
                !is_possible
                    || self.holds(watch.blocker)
                    || self.visit(watch, !literal, &mut is_possible)
            });
            self.watches[(!literal).0 as usize] = watches;
            if !is_possible {
                return false;
            }
            next += 1;
        }
        true
    }

    fn assign(&mut self, literal: Literal) {
        self.is_true[literal.0 as usize] = true;
        self.forced.push(literal);
    }

    /// A clause has `lost` a watched literal. Returns whether it goes on watching that one.
    fn visit(&mut self, watch: &mut Watch, lost: Literal, is_possible: &mut bool) -> bool {
        let first = watch.clause as usize + 1;
        if self.store[first] == lost {
            self.store.swap(first, first + 1);
        }
        let other = self.store[first];
        watch.blocker = other;
        if self.holds(other) {
            return true;
        }
        let end = first + self.store[first - 1].0 as usize;
        if let Some(open) = (first + 2..end).find(|&at| !self.holds(!self.store[at])) {
            self.store.swap(first + 1, open);
            self.watches[self.store[first + 1].0 as usize].push(*watch);
            return false;
        }
        if self.holds(!other) {
            *is_possible = false;
        } else {
            self.assign(other);
        }
        true
    }
}
