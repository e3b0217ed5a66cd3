//! The text of `binding.txt`. `docs/binding.md` gives the format.

use std::collections::VecDeque;
use std::sync::Arc;

use super::lines::{BindingFile, Kind, Line, Role, Test, Value, Word};
use crate::kernel::language::MAX_NESTING;
use crate::kernel::source::{Diagnostic, Error, Result, Source, Span};
use crate::railway::layout::Position::{Normal, Reverse};
use crate::railway::layout::quoted_length;

/// The version of the format that this release reads.
const VERSION: u32 = 1;
const MAX_FAULTS: usize = 10;
const SIGNS: [&str; 6] = ["!=", "=", ":", ",", "(", ")"];

const ROLES: [(Kind, &str, Role); 20] = [
    (Kind::Section, "free", Role::Free),
    (Kind::Section, "occupied", Role::Occupied),
    (Kind::Signal, "proceed", Role::Proceed),
    (Kind::Signal, "stop", Role::Stop),
    (Kind::Signal, "at-sight", Role::AtSight),
    (Kind::Signal, "release", Role::Release),
    (Kind::Signal, "overlap", Role::Overlap),
    (Kind::Point, "called normal", Role::Called(Normal)),
    (Kind::Point, "called reverse", Role::Called(Reverse)),
    (Kind::Point, "pulsed normal", Role::Pulsed(Normal)),
    (Kind::Point, "pulsed reverse", Role::Pulsed(Reverse)),
    (Kind::Point, "detected normal", Role::Detected(Normal)),
    (Kind::Point, "detected reverse", Role::Detected(Reverse)),
    (Kind::Crossing, "open", Role::Open),
    (Kind::Crossing, "closed", Role::Closed),
    (Kind::Route, "request", Role::Request),
    (Kind::Route, "cancel", Role::Cancel),
    (Kind::Route, "set", Role::Set),
    (Kind::Route, "release", Role::Release),
    (Kind::Route, "overlap", Role::Overlap),
];

type Parsed<T> = std::result::Result<T, Diagnostic>;

impl BindingFile {
    pub fn read(source: &Arc<Source>) -> Result<Self> {
        let (mut file, mut faults) = (Self::default(), Vec::new());
        let (mut start, mut has_version) = (0, false);
        for text in source.text.split_inclusive('\n') {
            let read = Words::split(source, start, text).and_then(|mut words| {
                if words.rest.is_empty() {
                    Ok(())
                } else if std::mem::replace(&mut has_version, true) {
                    words.statement(&mut file)
                } else {
                    words.version()
                }
            });
            faults.extend(read.err());
            if faults.len() == MAX_FAULTS {
                break;
            }
            start += text.len();
        }
        if !has_version && faults.is_empty() {
            let message = format!("{} is empty; it must begin with `binding 1`", source.name);
            faults.push(Diagnostic::error(message).at(&source.span(0..0)));
        }
        if faults.is_empty() { Ok(file) } else { Err(Error(faults)) }
    }
}

struct Token {
    word: Word,
    is_quoted: bool,
}

/// What is left of one line.
struct Words {
    rest: VecDeque<Token>,
    whole: Span,
}

impl Words {
    fn split(source: &Arc<Source>, start: usize, line: &str) -> Parsed<Self> {
        let mut rest = VecDeque::<Token>::new();
        let mut text = line.trim_start();
        while !text.is_empty() && !text.starts_with('#') {
            let (at, is_quoted) = (start + line.len() - text.len(), text.starts_with('"'));
            let length = if is_quoted {
                let unclosed = || Diagnostic::error("this quote is never closed");
                quoted_length(text).ok_or_else(|| unclosed().at(&source.span(at..at + 1)))?
            } else if let Some(sign) = SIGNS.iter().find(|sign| text.starts_with(**sign)) {
                sign.len()
            } else {
                let ends = |(at, c): &(usize, char)| {
                    c.is_whitespace()
                        || matches!(c, '#' | '"')
                        || SIGNS.iter().any(|sign| text[*at..].starts_with(sign))
                };
                text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
            };
            let own = if is_quoted {
                text[1..length - 1].replace("\"\"", "\"")
            } else {
                text[..length].to_owned()
            };
            let word = Word { text: own, span: source.span(at..at + length) };
            rest.push_back(Token { word, is_quoted });
            text = text[length..].trim_start();
        }
        let first = rest.front().map_or(start, |token| token.word.span.range.start);
        let last = rest.back().map_or(start, |token| token.word.span.range.end);
        Ok(Self { rest, whole: source.span(first..last) })
    }

    fn version(&mut self) -> Parsed<()> {
        if !self.takes("binding") {
            return Err(self.expected(&format!("`binding {VERSION}` as the first line")));
        }
        let version = self.name("the format's version")?;
        if version.text != VERSION.to_string() {
            let message = format!(
                "this binding has version {}, and this release reads version {VERSION}",
                version.text
            );
            return Err(Diagnostic::error(message).at(&version.span));
        }
        self.finish()
    }

    fn statement(&mut self, file: &mut BindingFile) -> Parsed<()> {
        if self.takes("ignore") {
            file.ignored.extend(self.separated(",", |words| words.name("a name"))?);
            return self.finish();
        }
        let Some(kind) = Kind::ALL.into_iter().find(|kind| self.takes(kind.word())) else {
            let written = self.rest[0].word.text.clone();
            let fault =
                self.expected("`section`, `signal`, `point`, `crossing`, `route` or `ignore`");
            return Err(fault.suggest(&written, Kind::ALL.map(Kind::word)));
        };
        let subject = self.name(&format!("a {} or a pattern", kind.word()))?;
        let role = self.role(kind)?;
        let value = match role {
            Role::Request if self.rest.len() == 1 && self.takes("automatic") => Value::Automatic,
            Role::Request | Role::Cancel => Value::Presses(self.separated(",", Self::press)?),
            Role::Release | Role::Overlap => {
                Value::Timers(self.separated(",", |words| words.name("a timer"))?)
            }
            _ => Value::Test(self.condition(0)?),
        };
        self.finish()?;
        file.add(Line::new(kind, subject, role, value, self.whole.clone())?)
    }

    fn role(&mut self, kind: Kind) -> Parsed<Role> {
        let own = ROLES.iter().filter(|role| role.0 == kind);
        let listed: Vec<_> = own.clone().map(|role| format!("`{}:`", role.1)).collect();
        let fault = self.expected(&format!("one of {}", listed.join(", ")));
        let mut written = Vec::new();
        while !self.takes(":") {
            written.push(self.name("").map_err(|_| fault.clone())?.text);
        }
        let written = written.join(" ");
        let found = own.clone().find(|role| role.1 == written).map(|role| role.2);
        found.ok_or_else(|| fault.suggest(&written, own.map(|role| role.1)))
    }

    fn press(&mut self) -> Parsed<(Word, Option<Word>)> {
        let name = self.name("a message, or `INPUT = VALUE`")?;
        let value = if self.takes("=") { Some(self.name("a value")?) } else { None };
        Ok((name, value))
    }

    fn condition(&mut self, depth: usize) -> Parsed<Test> {
        let joined = |mut parts: Vec<Test>, join: fn(Vec<Test>) -> Test| {
            if parts.len() == 1 { parts.remove(0) } else { join(parts) }
        };
        let options = self.separated("or", |words| {
            Ok(joined(words.separated("and", |words| words.operand(depth))?, Test::All))
        })?;
        Ok(joined(options, Test::Any))
    }

    fn operand(&mut self, depth: usize) -> Parsed<Test> {
        if depth > MAX_NESTING {
            return Err(self.expected(&format!("a condition nested at most {MAX_NESTING} deep")));
        } else if self.takes("not") {
            return Ok(Test::Not(Box::new(self.operand(depth + 1)?)));
        } else if self.takes("(") {
            let inner = self.condition(depth + 1)?;
            return if self.takes(")") { Ok(inner) } else { Err(self.expected("`)`")) };
        } else if let Some(truth) = [true, false].into_iter().find(|t| self.takes(&t.to_string())) {
            return Ok(Test::Constant(truth));
        }
        let name = self.name("a condition")?;
        if self.takes("=") {
            Ok(Test::Is { variable: name, value: self.name("a value")? })
        } else if self.takes("!=") {
            Ok(Test::Not(Box::new(Test::Is { variable: name, value: self.name("a value")? })))
        } else if self.takes("at") {
            Ok(Test::At { graph: name, place: self.name("a place")? })
        } else {
            Err(self.expected(&format!("`=`, `!=` or `at` after `{}`", name.text)))
        }
    }

    fn separated<T>(&mut self, by: &str, one: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![one(self)?];
        while self.takes(by) {
            items.push(one(self)?);
        }
        Ok(items)
    }

    fn takes(&mut self, text: &str) -> bool {
        self.rest.pop_front_if(|token| !token.is_quoted && token.word.text == text).is_some()
    }

    fn name(&mut self, what: &str) -> Parsed<Word> {
        let is_name = |token: &mut Token| token.is_quoted || !SIGNS.contains(&&*token.word.text);
        self.rest.pop_front_if(is_name).map(|token| token.word).ok_or_else(|| self.expected(what))
    }

    fn finish(&self) -> Parsed<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.rest.front() {
            Some(Token { word, .. }) => {
                Diagnostic::error(format!("expected {what}, found `{}`", word.text)).at(&word.span)
            }
            None => {
                Diagnostic::error(format!("expected {what}, but the line ends")).at(&self.whole)
            }
        }
    }
}
