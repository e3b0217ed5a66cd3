//! A layout as it is written: statements that speak in names. Importers build one and print it.

use std::fmt;

/// The version of the layout format that this release writes, and the newest that it reads.
pub const VERSION: u32 = 1;

/// Words that need double quotes to serve as names.
pub(super) const RESERVED: [&str; 5] = ["buffer", "as", "to", "and", "approach"];

/// Prints as the text of a layout file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub statements: Vec<Statement>,
}

/// What lies next: a section, or a point, diamond or slip.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Neighbour {
    pub name: String,
    /// Tells apart several joints between the same two neighbours. Both sides give the same one.
    pub joint: Option<String>,
}

#[cfg(feature = "prover")]
impl Neighbour {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), joint: None }
    }
}

/// Where one leg of a point, diamond or slip leads. `None` is a buffer stop in the same section.
pub type Leg = Option<Neighbour>;

/// The ways through a section that use its joint with `to`, or all of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Road {
    pub section: String,
    pub to: Option<Neighbour>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SignalKind {
    Main,
    Home,
    Starter,
    AdvancedStarter,
    CallingOn,
    Shunt,
    Distant,
}

impl SignalKind {
    pub const ALL: [Self; 7] = [
        Self::Main,
        Self::Home,
        Self::Starter,
        Self::AdvancedStarter,
        Self::CallingOn,
        Self::Shunt,
        Self::Distant,
    ];

    pub fn word(self) -> &'static str {
        match self {
            Self::Main => "main",
            Self::Home => "home",
            Self::Starter => "starter",
            Self::AdvancedStarter => "advanced-starter",
            Self::CallingOn => "calling-on",
            Self::Shunt => "shunt",
            Self::Distant => "distant",
        }
    }

    /// A distant signal only warns.
    pub fn stops_trains(self) -> bool {
        self != Self::Distant
    }

    /// The signal does not promise a clear line: the driver must stop short of a train ahead.
    pub fn is_at_sight(self) -> bool {
        matches!(self, Self::CallingOn | Self::Shunt)
    }
}

/// One line of a layout file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    /// A comment, or a blank line if empty.
    #[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover makes it"))]
    Remark(String),
    Station(String),
    /// In milliseconds, a whole number of seconds.
    StoppingTime(u64),
    /// Each section joins the next. A joint's label belongs to the joint before that section.
    Line(Vec<Neighbour>),
    Point {
        name: String,
        section: String,
        stem: Leg,
        normal: Leg,
        reverse: Leg,
    },
    Diamond {
        name: String,
        section: String,
        roads: [[Leg; 2]; 2],
    },
    /// A diamond whose two roads lie in different sections.
    SplitDiamond {
        name: String,
        roads: [Road; 2],
    },
    /// Normal gives both `roads`. Reverse joins the first leg of the first road to the last leg of
    /// the second and, if `double`, the other two legs as well.
    Slip {
        name: String,
        section: String,
        roads: [[Leg; 2]; 2],
        double: bool,
    },
    /// Points worked by one machine, which takes the first one's name unless it has its own.
    Couple {
        points: Vec<String>,
        name: Option<String>,
    },
    /// Stands at the end of `from`. With no `to`, that is its buffer stop or exit.
    Signal {
        name: String,
        kind: SignalKind,
        from: String,
        to: Option<Neighbour>,
    },
    /// Trains appear here. `to` gives their direction where the section joins two others.
    Entry {
        section: String,
        to: Option<Neighbour>,
    },
    Exit(String),
    Buffer(String),
    /// An entry and exit in another's charge: a train that runs onto it has left.
    Outside(String),
    /// A level crossing, and the sections on which a train starts its warning.
    Crossing {
        name: String,
        section: String,
        approach: Vec<String>,
    },
    /// Another name for a section, for use as a route's destination.
    Label {
        name: String,
        section: String,
    },
}

pub(super) fn ends_a_word(c: char) -> bool {
    c.is_whitespace() || matches!(c, '#' | '"' | '/' | ',')
}

/// A name, in quotes if it needs them.
struct Word<'a>(&'a str);

impl fmt::Display for Word<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() || self.0.contains(ends_a_word) || RESERVED.contains(&self.0) {
            write!(f, "\"{}\"", self.0.replace('"', "\"\"").replace(char::is_control, " "))
        } else {
            f.write_str(self.0)
        }
    }
}

impl fmt::Display for Neighbour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Word(&self.name).fmt(f)?;
        self.joint.iter().try_for_each(|joint| write!(f, "/{}", Word(joint)))
    }
}

fn leg(leg: &Leg) -> String {
    leg.as_ref().map_or_else(|| "buffer".to_owned(), Neighbour::to_string)
}

fn roads([[a, b], [c, d]]: &[[Leg; 2]; 2]) -> String {
    format!("joins {} to {} and {} to {}", leg(a), leg(b), leg(c), leg(d))
}

fn words(names: &[String]) -> String {
    names.iter().map(|name| format!(" {}", Word(name))).collect()
}

fn towards(to: &Option<Neighbour>) -> String {
    to.as_ref().map(|to| format!(" to {to}")).unwrap_or_default()
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Remark(text) => {
                let lines: Vec<_> = text.lines().map(|line| format!("# {line}")).collect();
                f.write_str(&lines.join("\n"))
            }
            Self::Station(name) => write!(f, "station {}", Word(name)),
            Self::StoppingTime(time) => write!(f, "stopping-time {} s", time / 1000),
            Self::Line(sections) => {
                f.write_str("line")?;
                sections.iter().try_for_each(|section| write!(f, " {section}"))
            }
            Self::Point { name, section, stem, normal, reverse } => {
                let [stem, normal, reverse] = [stem, normal, reverse].map(leg);
                let (name, section) = (Word(name), Word(section));
                write!(f, "point {name} in {section} stem {stem} normal {normal} reverse {reverse}")
            }
            Self::Diamond { name, section, roads: both } => {
                write!(f, "diamond {} in {} {}", Word(name), Word(section), roads(both))
            }
            Self::SplitDiamond { name, roads } => {
                let [one, other] = roads
                    .each_ref()
                    .map(|own| format!("{}{}", Word(&own.section), towards(&own.to)));
                write!(f, "diamond {} across {one} and {other}", Word(name))
            }
            Self::Slip { name, section, roads: both, double } => {
                let kind = if *double { "double" } else { "single" };
                write!(f, "{kind}-slip {} in {} {}", Word(name), Word(section), roads(both))
            }
            Self::Couple { points, name } => {
                write!(f, "couple{}", words(points))?;
                name.iter().try_for_each(|name| write!(f, " as {}", Word(name)))
            }
            Self::Signal { name, kind, from, to } => {
                write!(f, "signal {} from {}{}", Word(name), Word(from), towards(to))?;
                if *kind == SignalKind::Main { Ok(()) } else { write!(f, " {}", kind.word()) }
            }
            Self::Entry { section, to } => write!(f, "entry {}{}", Word(section), towards(to)),
            Self::Exit(section) => write!(f, "exit {}", Word(section)),
            Self::Buffer(section) => write!(f, "buffer {}", Word(section)),
            Self::Outside(section) => write!(f, "outside {}", Word(section)),
            Self::Crossing { name, section, approach } => {
                write!(f, "crossing {} in {}", Word(name), Word(section))?;
                if approach.is_empty() { Ok(()) } else { write!(f, " approach{}", words(approach)) }
            }
            Self::Label { name, section } => write!(f, "label {} at {}", Word(name), Word(section)),
        }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "layout {VERSION}")?;
        self.statements.iter().try_for_each(|statement| writeln!(f, "{statement}"))
    }
}
