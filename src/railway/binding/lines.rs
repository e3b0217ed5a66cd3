//! The lines of a binding file, and which of them speaks of a piece of equipment.

use rustc_hash::FxHashMap;

use super::Parties;
use super::names::{Failure, Names};
use crate::kernel::model::Condition;
use crate::kernel::source::{Diagnostic, Span};
use crate::railway::layout::Position;

#[derive(Clone, Debug, Default)]
pub struct BindingFile {
    pub(super) lines: Vec<Line>,
    /// The lines that name one thing.
    exact: FxHashMap<(Kind, Role, String), usize>,
    patterns: Vec<usize>,
    /// Inputs and outputs that are no equipment of the layout. `*` stands for any text.
    pub(super) ignored: Vec<Word>,
}

#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Section,
    Signal,
    Point,
    Crossing,
    Route,
}

impl Kind {
    pub const ALL: [Self; 5] =
        [Self::Section, Self::Signal, Self::Point, Self::Crossing, Self::Route];

    pub fn word(self) -> &'static str {
        match self {
            Self::Section => "section",
            Self::Signal => "signal",
            Self::Point => "point",
            Self::Crossing => "crossing",
            Self::Route => "route",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Free,
    Occupied,
    Proceed,
    Stop,
    AtSight,
    Called(Position),
    Pulsed(Position),
    Detected(Position),
    Open,
    Closed,
    Request,
    Cancel,
    Set,
    Release,
    Overlap,
}

/// A condition whose names may still hold placeholders.
#[derive(Clone, Debug)]
pub enum Test {
    Constant(bool),
    Is { variable: Word, value: Word },
    At { graph: Word, place: Word },
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

#[derive(Clone, Debug)]
pub enum Value {
    Test(Test),
    /// Each is a message, or an input with its value.
    Presses(Vec<(Word, Option<Word>)>),
    Timers(Vec<Word>),
    Automatic,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub kind: Kind,
    pub subject: Word,
    /// Where the subject's placeholder stands, braces and all.
    placeholder: Option<std::ops::Range<usize>>,
    pub role: Role,
    pub value: Value,
    pub span: Span,
}

impl Line {
    pub fn new(
        kind: Kind,
        subject: Word,
        role: Role,
        value: Value,
        span: Span,
    ) -> Result<Self, Diagnostic> {
        let text = &subject.text;
        let placeholder = match (text.find('{'), text.find('}')) {
            (None, None) => None,
            (Some(open), Some(close)) if open < close && text.matches(['{', '}']).count() == 2 => {
                Some(open..close + 1)
            }
            _ => {
                let message = "a pattern holds one placeholder, as in `{section}` or `T{n}`";
                return Err(Diagnostic::error(message).at(&subject.span));
            }
        };
        Ok(Self { kind, subject, placeholder, role, value, span })
    }

    pub fn is_pattern(&self) -> bool {
        self.placeholder.is_some()
    }

    /// The more of a name it spells out, the more it counts.
    fn rank(&self) -> usize {
        self.placeholder.as_ref().map_or(usize::MAX, |own| self.subject.text.len() - own.len())
    }

    /// Its placeholder, and what that stands for in a name which fits.
    fn capture(&self, name: &str) -> Option<(String, String)> {
        let (own, text) = (self.placeholder.clone()?, &self.subject.text);
        let inner = name.strip_prefix(&text[..own.start])?.strip_suffix(&text[own.end..])?;
        (!inner.is_empty()).then(|| (text[own].to_owned(), inner.to_owned()))
    }
}

impl BindingFile {
    pub(super) fn add(&mut self, line: Line) -> Result<(), Diagnostic> {
        let key = (line.kind, line.role, line.subject.text.clone());
        if line.is_pattern() {
            self.patterns.push(self.lines.len());
        } else if let Some(&first) = self.exact.get(&key) {
            return Err(twice(&line.subject.text, &line, &self.lines[first]));
        } else {
            self.exact.insert(key, self.lines.len());
        }
        self.lines.push(line);
        Ok(())
    }
}

pub fn twice(name: &str, one: &Line, other: &Line) -> Diagnostic {
    let message = format!("two lines bind {} {name}", one.kind.word());
    Diagnostic::error(message).at(&one.span).also(&other.span, "the other")
}

/// A line as it applies to one piece of equipment.
#[derive(Clone)]
pub struct Match<'a> {
    pub line: &'a Line,
    number: usize,
    pub name: String,
    /// Each placeholder with its text.
    pub filling: Vec<(String, String)>,
}

/// A binding in the making.
pub struct Binder<'a> {
    pub parties: Parties<'a>,
    pub names: Names<'a>,
    pub file: Option<&'a BindingFile>,
    /// For each line, how many things it has bound.
    pub uses: Vec<usize>,
    /// Why a pattern did not bind a thing that it fits.
    pub misses: FxHashMap<(Kind, String), Diagnostic>,
    pub faults: Vec<Diagnostic>,
}

impl<'a> Binder<'a> {
    pub fn new(parties: Parties<'a>, file: Option<&'a BindingFile>) -> Self {
        Self {
            parties,
            names: Names::of(parties.nets),
            file,
            uses: vec![0; file.map_or(0, |file| file.lines.len())],
            misses: FxHashMap::default(),
            faults: Vec::new(),
        }
    }

    /// A pattern's fault comes once for each thing that it fits, and one of them will do.
    pub fn take_faults(&mut self) -> Vec<Diagnostic> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut faults = std::mem::take(&mut self.faults);
        faults.retain(|fault| {
            let place = fault.places.first().map(|(span, _)| span);
            place.is_none_or(|span| seen.insert((span.source.name.clone(), span.range.start)))
        });
        faults
    }

    /// The line that gives a role of this thing.
    pub fn line(&mut self, kind: Kind, role: Role, name: &str) -> Option<Match<'a>> {
        let file = self.file?;
        let applied = |number: usize, capture: Option<(String, String)>| {
            let whole = (format!("{{{}}}", kind.word()), name.to_owned());
            let filling = capture.into_iter().chain([whole]).collect();
            Match { line: &file.lines[number], number, name: name.to_owned(), filling }
        };
        if let Some(&number) = file.exact.get(&(kind, role, name.to_owned())) {
            return Some(applied(number, None));
        }
        let own = file.patterns.iter().map(|&number| (number, &file.lines[number]));
        let own = own.filter(|(_, line)| (line.kind, line.role) == (kind, role));
        let fitting =
            own.filter_map(|(number, line)| Some(applied(number, Some(line.capture(name)?))));
        let mut fitting: Vec<Match> = fitting.collect();
        fitting.sort_by_key(|each| each.line.rank());
        if let [.., one, other] = &fitting[..]
            && one.line.rank() == other.line.rank()
        {
            self.faults.push(twice(name, other.line, one.line));
        }
        fitting.pop()
    }

    /// The lines for two roles that say one thing either way up. A closer fit overrides the other.
    pub fn either(&mut self, kind: Kind, roles: [Role; 2], name: &str) -> [Option<Match<'a>>; 2] {
        let found = roles.map(|role| self.line(kind, role, name));
        let best = found.iter().flatten().map(|each| each.line.rank()).max();
        found.map(|each| each.filter(|each| Some(each.line.rank()) == best))
    }

    /// What a line gives, if all that it names exists. A pattern may fit things that the logic lacks.
    pub fn outcome<T>(&mut self, found: &Match, result: Result<T, Failure>) -> Option<T> {
        match result {
            Ok(value) => {
                self.uses[found.number] += 1;
                return Some(value);
            }
            Err(Failure::Missing(why)) if found.line.is_pattern() => {
                self.misses.entry((found.line.kind, found.name.clone())).or_insert(why);
            }
            Err(Failure::Missing(fault) | Failure::Wrong(fault)) => self.faults.push(fault),
        }
        None
    }

    /// A condition over what the logic itself sets.
    pub fn condition(&mut self, found: &Match) -> Option<Condition> {
        let Value::Test(test) = &found.line.value else { return None };
        let result = self.names.condition(test, &found.filling);
        self.outcome(found, result)
    }

    /// An input and one of its values.
    pub fn input(&mut self, found: &Match) -> Option<(usize, u32)> {
        let result = match &found.line.value {
            Value::Test(Test::Is { variable, value }) => {
                self.names.input(variable, value, &found.filling)
            }
            _ => {
                let message = "the railway drives this, so it must be one `INPUT = VALUE`";
                Err(Failure::Wrong(Diagnostic::error(message).at(&found.line.span)))
            }
        };
        self.outcome(found, result)
    }
}
