//! Names: declaring them, which comes first since a name may be used above its declaration, and
//! looking them up.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::FileKind;
use super::cursor::Cursor;
use super::token::{Kind, Token};
use crate::kernel::model::{Graph, Property, Pulse, Role, System, Timer, Variable, VariableKind};
use crate::kernel::source::{Diagnostic, Error, Result, Span};

/// More errors than this are no help, and each "did you mean" reads every name.
const MAX_ERRORS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Variable,
    Message,
    Event,
    Timer,
    Graph,
}

impl Sort {
    fn noun(self) -> &'static str {
        match self {
            Self::Variable => "variable",
            Self::Message => "message",
            Self::Event => "event",
            Self::Timer => "timer",
            Self::Graph => "graph",
        }
    }
}

struct Declared {
    sort: Sort,
    index: usize,
    /// A variable's values or a graph's places.
    members: IndexSet<Rc<str>, FxBuildHasher>,
    span: Span,
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub struct Found {
    pub sort: Sort,
    /// In the system's list of its sort.
    pub index: usize,
    entry: usize,
}

/// The opening of a declaration: all of it, but for a graph's transitions.
pub struct Heading<'a> {
    pub keyword: &'a Token,
    pub name: &'a Token,
    members: Vec<&'a Token>,
    milliseconds: u64,
}

pub const NET_KEYWORDS: [&str; 7] =
    ["input", "output", "indicator", "message", "event", "timer", "graph"];
pub const PROOF_GRAPH_KEYWORDS: [&str; 2] = ["environment", "observer"];

/// The system being read, its names, and the faults found so far that let reading go on.
pub struct Reader {
    pub system: System,
    names: IndexMap<Rc<str>, Declared, FxBuildHasher>,
    pub errors: Vec<Diagnostic>,
}

impl Reader {
    pub fn new() -> Self {
        let system = System { properties: vec![Property::stable()], ..System::default() };
        Self { system, names: IndexMap::default(), errors: Vec::new() }
    }

    /// Notes a fault and lets reading go on, unless there are too many.
    pub fn report(&mut self, fault: Diagnostic) -> Result<()> {
        self.errors.push(fault);
        if self.errors.len() < MAX_ERRORS { Ok(()) } else { Err(Error(Vec::new())) }
    }

    pub fn declare_all(&mut self, mut cursor: Cursor) -> Result<()> {
        let mut in_graph = false;
        while let Some(token) = cursor.rest().first() {
            // Inside a graph `event` begins a condition, if a misplaced one.
            let opening = if in_graph && token.is("event") { None } else { heading(&mut cursor)? };
            match opening {
                Some(heading) => {
                    in_graph = heading.keyword.is("graph");
                    self.declare(&heading)?;
                }
                None => {
                    in_graph &= !token.is("end");
                    cursor.skip(1);
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, heading: &Heading) -> Result<()> {
        let (name, span) = (heading.name.text.to_string(), heading.name.span.clone());
        if let Some(first) = self.names.get(&*name) {
            let twice = heading.name.error(format!("`{name}` is declared twice"));
            return Err(twice
                .also(&first.span, format!("first as this {}", first.sort.noun()))
                .into());
        }
        let mut members = IndexSet::default();
        for member in &heading.members {
            if !members.insert(Rc::clone(&member.text)) {
                self.report(
                    member.error(format!("`{}` is listed twice for `{name}`", member.text)),
                )?;
            }
        }
        fn push<T>(list: &mut Vec<T>, sort: Sort, item: T) -> (Sort, usize) {
            list.push(item);
            (sort, list.len() - 1)
        }
        let listed = || members.iter().map(|member| member.to_string()).collect();
        let variable =
            |kind| Variable { name: name.clone(), kind, values: listed(), span: span.clone() };
        let graph = |role| Graph {
            name: name.clone(),
            role,
            places: listed(),
            transitions: Vec::new(),
            span: span.clone(),
        };
        let pulse = || Pulse { name: name.clone(), span: span.clone() };
        let system = &mut self.system;
        let (sort, index) = match &*heading.keyword.text {
            "input" => push(&mut system.variables, Sort::Variable, variable(VariableKind::Input)),
            "output" => push(&mut system.variables, Sort::Variable, variable(VariableKind::Output)),
            "indicator" => {
                push(&mut system.variables, Sort::Variable, variable(VariableKind::Indicator))
            }
            "message" => push(&mut system.messages, Sort::Message, pulse()),
            "event" => push(&mut system.events, Sort::Event, pulse()),
            "graph" => push(&mut system.graphs, Sort::Graph, graph(Role::Net)),
            "environment" => push(&mut system.graphs, Sort::Graph, graph(Role::Environment)),
            "observer" => push(&mut system.graphs, Sort::Graph, graph(Role::Observer)),
            _ => push(
                &mut system.timers,
                Sort::Timer,
                Timer { name, milliseconds: heading.milliseconds, span: span.clone() },
            ),
        };
        self.names.insert(Rc::clone(&heading.name.text), Declared { sort, index, members, span });
        Ok(())
    }

    /// Looks up a name that must be of one of these sorts, and reports it if it is not.
    pub fn find(&mut self, name: &Token, sorts: &[Sort]) -> Result<Option<Found>> {
        let wanted = || sorts.iter().map(|sort| sort.noun()).collect::<Vec<_>>().join(" or ");
        let fault = match self.names.get_full(&name.text) {
            Some((entry, _, found)) if sorts.contains(&found.sort) => {
                return Ok(Some(Found { sort: found.sort, index: found.index, entry }));
            }
            Some((_, _, found)) => {
                let usage = match found.sort {
                    Sort::Variable => "`NAME = VALUE`",
                    Sort::Graph => "`NAME at PLACE`",
                    Sort::Timer => "`NAME running`, `NAME expires`, `start NAME` or `stop NAME`",
                    Sort::Message => "`on NAME`, or `send NAME` in an environment",
                    Sort::Event => "`on NAME` or `emit NAME`",
                };
                name.error(format!("`{}` is no {}", name.text, wanted()))
                    .also(&found.span, format!("it is this {}", found.sort.noun()))
                    .help(format!("it is used as {usage}"))
            }
            None => {
                let fitting = self.names.iter().filter(|(_, known)| sorts.contains(&known.sort));
                name.error(format!("unknown {} `{}`", wanted(), name.text))
                    .suggest(&name.text, fitting.map(|(known, _)| &**known))
            }
        };
        self.report(fault).map(|()| None)
    }

    /// The number of a variable's value or a graph's place. After a fault it is 0.
    pub fn member(&mut self, owner: Option<Found>, name: &Token) -> Result<u32> {
        let Some((owner, declared)) = owner.and_then(|found| self.names.get_index(found.entry))
        else {
            return Ok(0);
        };
        if let Some(number) = declared.members.get_index_of(&name.text) {
            return Ok(number as u32);
        }
        let noun = if declared.sort == Sort::Graph { "place" } else { "value" };
        let known = || declared.members.iter().map(|known| &**known);
        let more = if declared.members.len() > 8 { ", ..." } else { "" };
        let fault = name
            .error(format!("`{owner}` has no {noun} `{}`", name.text))
            .help(format!(
                "its {noun}s are {}{more}",
                known().take(8).collect::<Vec<_>>().join(", ")
            ))
            .suggest(&name.text, known());
        self.report(fault).map(|()| 0)
    }
}

/// Takes the opening of a declaration, if one that suits the file comes next.
pub fn heading<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Heading<'a>>> {
    let keywords =
        if cursor.kind == FileKind::Nets { &NET_KEYWORDS[..] } else { &PROOF_GRAPH_KEYWORDS };
    let opens = |token: &&Token| token.kind == Kind::Keyword && keywords.contains(&&*token.text);
    let Some(keyword) = cursor.rest().first().filter(opens) else { return Ok(None) };
    cursor.skip(1);
    let name = cursor.name(&format!("a name after `{}`", keyword.text))?;
    let mut heading = Heading { keyword, name, members: Vec::new(), milliseconds: 0 };
    match &*keyword.text {
        "message" | "event" => {}
        "timer" => heading.milliseconds = duration(cursor)?,
        other => {
            let what = if ["input", "output", "indicator"].contains(&other) {
                "a value"
            } else {
                "a place"
            };
            cursor.expect(":")?;
            heading.members = cursor.separated("|", |cursor| cursor.name(what))?;
        }
    }
    Ok(Some(heading))
}

fn duration(cursor: &mut Cursor) -> Result<u64> {
    for words in [1, 2] {
        let written: String = cursor.rest().iter().take(words).map(|word| &*word.text).collect();
        let (number, scale) = match written.strip_suffix("ms") {
            Some(number) => (number, 0),
            None => (written.strip_suffix('s').unwrap_or(""), 3),
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let fraction = fraction.trim_end_matches('0');
        let milliseconds = format!("{whole}{fraction:0<scale$}").parse().ok();
        if let Some(milliseconds) = milliseconds
            && !whole.is_empty()
            && fraction.len() <= scale
        {
            cursor.skip(words);
            return Ok(milliseconds);
        }
    }
    Err(cursor
        .unexpected("a duration in whole milliseconds, such as `8 s` or `500 ms`", &[])
        .into())
}
