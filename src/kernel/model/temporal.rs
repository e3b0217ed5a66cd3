//! CTL formulas over any kind of atom.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Paths {
    /// `A`: on every path.
    All,
    /// `E`: on some path.
    Some,
}

/// A path ends at a deadlock: there `EX` is false and `AX` is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ctl<Atom> {
    Atom(Atom),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Next(Paths, Box<Self>),
    Finally(Paths, Box<Self>),
    Globally(Paths, Box<Self>),
    Until(Paths, Box<Self>, Box<Self>),
}
