//! A circuit of `and` gates. Equal gates are made once, so equal literals have equal values.

use std::ops::Not;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

/// Twice the number of a node, and one more if it is negated. Node 0 is always true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Literal(pub u32);

impl Literal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    #[inline]
    pub fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    #[inline]
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// Itself if `holds`, and otherwise its negation.
    #[inline]
    pub fn signed(self, holds: bool) -> Self {
        Self(self.0 ^ u32::from(!holds))
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.signed(false)
    }
}

/// Nodes that go on from those `below`. A gate has two parts or more. An input is stored as its own
/// literal alone.
#[derive(Default)]
pub struct Gates<'a> {
    below: Option<&'a Gates<'a>>,
    nodes: IndexSet<Box<[Literal]>, FxBuildHasher>,
}

impl<'a> Gates<'a> {
    pub fn above(below: &'a Gates<'a>) -> Self {
        Self { below: Some(below), nodes: IndexSet::default() }
    }

    /// The number of its own first node.
    pub fn first(&self) -> usize {
        self.below.map_or(1, Self::end)
    }

    pub fn end(&self) -> usize {
        self.first() + self.nodes.len()
    }

    /// What a gate joins. Nothing for an input.
    pub fn parts(&self, node: usize) -> &[Literal] {
        match node.checked_sub(self.first()) {
            Some(own) if self.nodes[own].len() > 1 => &self.nodes[own],
            Some(_) => &[],
            None => self.below.map_or(&[], |below| below.parts(node)),
        }
    }

    pub fn input(&mut self) -> Literal {
        let literal = Literal::of(self.end());
        self.nodes.insert([literal].into());
        literal
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let mut parts: Vec<_> = parts.into_iter().filter(|&part| part != Literal::TRUE).collect();
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Literal::TRUE,
            [only] => only,
            [Literal::FALSE, ..] => Literal::FALSE,
            _ if parts.windows(2).any(|pair| pair[0] == !pair[1]) => Literal::FALSE,
            _ => Literal::of(
                self.find(&parts)
                    .unwrap_or_else(|| self.first() + self.nodes.insert_full(parts.into()).0),
            ),
        }
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        !self.all(parts.into_iter().map(Not::not))
    }

    fn find(&self, parts: &[Literal]) -> Option<usize> {
        let own = self.nodes.get_index_of(parts).map(|own| self.first() + own);
        own.or_else(|| self.below?.find(parts))
    }

    /// Gives `take` the clauses which say that a gate is true just when all its parts are.
    pub fn define(&self, node: usize, mut take: impl FnMut(&[Literal])) {
        let (gate, parts) = (Literal::of(node), self.parts(node));
        parts.iter().for_each(|&part| take(&[!gate, part]));
        if !parts.is_empty() {
            take(&parts.iter().map(|&part| !part).chain([gate]).collect::<Vec<_>>());
        }
    }
}
