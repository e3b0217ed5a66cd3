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

impl<Atom> Ctl<Atom> {
    /// The atoms from left to right.
    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Self::Atom(atom) => vec![atom],
            Self::Not(f) | Self::Next(_, f) | Self::Finally(_, f) | Self::Globally(_, f) => {
                f.atoms()
            }
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::atoms).collect(),
            Self::Until(_, hold, goal) => [hold.atoms(), goal.atoms()].concat(),
        }
    }
}
