//! SSI application data: the forms of Busard and others (ESSS 2015, Listings 1 to 3), and our
//! own for signals and the passage of trains. Names are not resolved here.

mod parse;
mod words;

use std::fmt;

pub use parse::read;

use crate::kernel::source::Span;

/// What a name stands for, told by how it begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Route,
    Point,
    Track,
    Subroute,
    PointLock,
    Recorder,
}

impl Kind {
    fn of(name: &str) -> Option<Self> {
        let prefixes = [
            ("R_", Self::Route),
            ("P_", Self::Point),
            ("T_", Self::Track),
            ("U_IR(", Self::PointLock),
            ("U_", Self::Subroute),
            ("TRP_", Self::Recorder),
        ];
        let fits = |prefix: &str| name.len() > prefix.len() && name.starts_with(prefix);
        let (_, kind) = prefixes.into_iter().find(|(prefix, _)| fits(prefix))?;
        (name.contains('(') == (kind == Self::PointLock)).then_some(kind)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Route => "route",
            Self::Point => "point",
            Self::Track => "track",
            Self::Subroute => "subroute",
            Self::PointLock => "point lock",
            Self::Recorder => "passage recorder",
        }
    }

    /// The states that a rule may test. The first is the initial one.
    pub fn states(self) -> &'static [&'static str] {
        match self {
            Self::Route => &["xs", "s"],
            Self::Point => &["cn", "cr", "cdn", "cdr", "cfn", "cfr"],
            Self::Track | Self::Recorder => &["c", "o"],
            Self::Subroute | Self::PointLock => &["f", "l"],
        }
    }

    /// Memory that exists only in the data.
    pub fn is_latch(self) -> bool {
        matches!(self, Self::Subroute | Self::PointLock | Self::Recorder)
    }
}

/// A name and a state: a test, or an action.
#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Kind,
    pub name: String,
    pub state: &'static str,
    pub span: Span,
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name, self.state)
    }
}

#[derive(Clone, Debug)]
pub enum Head {
    /// `*P_01AMN`: when the point is free to go to this command, `cn` or `cr`.
    FreeToGo { point: String, command: &'static str },
    /// `*Q_R(CM_044) if … then …`
    Request { route: String, actions: Vec<Term> },
    /// `*S_R(CM_044)`: when the signal of the set route shows proceed.
    Signal { route: String },
    /// `U_04M_CM f if …`: takes effect as soon as its tests hold.
    Whenever(Term),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Head,
    /// All must hold.
    pub tests: Vec<Term>,
    /// The head.
    pub span: Span,
}

impl Rule {
    pub fn actions(&self) -> &[Term] {
        match &self.head {
            Head::Request { actions, .. } => actions,
            Head::Whenever(action) => std::slice::from_ref(action),
            Head::FreeToGo { .. } | Head::Signal { .. } => &[],
        }
    }

    /// The route that the rule belongs to, if it has one.
    #[cfg(feature = "prover")]
    pub fn route(&self) -> Option<&str> {
        match &self.head {
            Head::Request { route, .. } | Head::Signal { route } => Some(route),
            Head::Whenever(action) => (action.kind == Kind::Route).then_some(&action.name),
            Head::FreeToGo { .. } => None,
        }
    }

    pub fn heading(&self) -> String {
        match &self.head {
            Head::Whenever(action) => action.to_string(),
            _ => self.span.text().to_owned(),
        }
    }

    /// `nameche.ssi:12: *P_01AMN U_IR(01AM) f`. Long rules are cited by their head alone. The
    /// folder is left out, so that a station gives the same nets wherever it lies.
    pub fn citation(&self) -> String {
        let tests = self.tests.iter().map(Term::to_string).collect::<Vec<_>>().join(", ");
        let text = match &self.head {
            Head::FreeToGo { .. } => format!("{} {tests}", self.heading()),
            Head::Whenever(_) => format!("{} if {tests}", self.heading()),
            Head::Request { .. } | Head::Signal { .. } => self.heading(),
        };
        let file = self.span.source.name.rsplit(['/', '\\']).next().unwrap_or_default();
        format!("{file}:{}: {}", self.span.line(), text.trim_end())
    }
}
