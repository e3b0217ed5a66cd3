//! The words and brackets of a `.trk` file.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::limits;
use crate::kernel::source::{Diagnostic, Result, Source, Span};

/// An object's number and a suffix in capitals, such as `4HV`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub number: u64,
    pub suffix: String,
}

impl Name {
    pub fn new(number: u64, suffix: &str) -> Self {
        Self { number, suffix: suffix.to_owned() }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.number, self.suffix)
    }
}

#[derive(Clone, Debug)]
pub struct Form {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Whole(u64),
    /// Negative, or with a fraction.
    Number(f64),
    Relay(Name),
    /// In capitals.
    Symbol(String),
    Text(Rc<str>),
    Character,
    List {
        items: Rc<[Form]>,
        depth: usize,
    },
}

pub fn fault<T>(message: impl Into<String>, span: &Span) -> Result<T> {
    Err(Diagnostic::error(message).at(span).into())
}

pub fn too_deep<T>(span: &Span) -> Result<T> {
    let message = format!("brackets, macros and files nest more than {} deep", limits::NESTING);
    Err(Diagnostic::error(message).at(span).help("does a macro call itself?").into())
}

impl Form {
    pub fn list(items: Vec<Self>, span: Span) -> Result<Self> {
        let depth_of =
            |item: &Self| if let Kind::List { depth, .. } = item.kind { depth } else { 0 };
        let depth = 1 + items.iter().map(depth_of).max().unwrap_or(0);
        if depth > limits::NESTING {
            return too_deep(&span);
        }
        Ok(Self { kind: Kind::List { items: items.into(), depth }, span })
    }

    pub fn items(&self) -> Option<&[Self]> {
        if let Kind::List { items, .. } = &self.kind { Some(items) } else { None }
    }

    pub fn symbol(&self) -> Option<&str> {
        if let Kind::Symbol(symbol) = &self.kind { Some(symbol) } else { None }
    }

    /// The symbol that begins a list, and the rest of the list.
    pub fn call(&self) -> Option<(&str, &[Self])> {
        let (head, rest) = self.items()?.split_first()?;
        Some((head.symbol()?, rest))
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        fault(format!("expected {what}"), &self.span)
    }

    pub fn whole(&self, what: &str) -> Result<u64> {
        if let Kind::Whole(number) = self.kind { Ok(number) } else { self.expected(what) }
    }

    pub fn number(&self) -> Option<f64> {
        match self.kind {
            Kind::Whole(number) => Some(number as f64),
            Kind::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn relay(&self) -> Result<&Name> {
        match &self.kind {
            Kind::Relay(name) => Ok(name),
            _ => self.expected("a relay's name, which is a number and a suffix such as `4HV`"),
        }
    }
}

/// The top-level forms of a file.
pub fn read(source: &Arc<Source>) -> Result<Vec<Form>> {
    let (mut reader, mut forms) = (Reader { source, at: 0, count: 0 }, Vec::new());
    while reader.next_character()?.is_some() {
        forms.push(reader.form(0)?);
    }
    Ok(forms)
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    at: usize,
    count: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text[self.at..]
    }

    fn refuse<T>(&self, message: &str, start: usize) -> Result<T> {
        fault(message, &self.source.span(start..start + 1))
    }

    /// Skips white space and comments.
    fn next_character(&mut self) -> Result<Option<char>> {
        loop {
            self.at = self.source.text.len() - self.rest().trim_start().len();
            let rest = self.rest();
            if rest.starts_with(';') {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("#|") {
                let Some(length) = comment.find("|#") else {
                    return self.refuse("this comment has no `|#` to end it", self.at);
                };
                self.at += length + 4;
            } else {
                return Ok(rest.chars().next());
            }
        }
    }

    fn form(&mut self, depth: usize) -> Result<Form> {
        let (first, start) = (self.next_character()?, self.at);
        self.count += 1;
        if depth > limits::NESTING {
            return too_deep(&self.source.span(start..start + 1));
        } else if self.count > limits::FORMS {
            return self.refuse(&format!("the file has over {} forms", limits::FORMS), start);
        }
        let kind = match first {
            None => return self.refuse("nothing follows this `!`", start.saturating_sub(1)),
            Some(')') => return self.refuse("this `)` closes nothing", start),
            Some('(') => return self.list(depth),
            Some('!') => {
                self.at += 1;
                let span = self.source.span(start..self.at);
                let items =
                    vec![Form { kind: Kind::Symbol("NOT".into()), span }, self.form(depth + 1)?];
                return Form::list(items, self.source.span(start..self.at));
            }
            Some('"') => self.text()?,
            Some(_) => self.word()?,
        };
        Ok(Form { kind, span: self.source.span(start..self.at) })
    }

    fn list(&mut self, depth: usize) -> Result<Form> {
        let (start, mut items) = (self.at, Vec::new());
        self.at += 1;
        loop {
            match self.next_character()? {
                None => return self.refuse("this `(` is never closed", start),
                Some(')') => break,
                Some(_) => items.push(self.form(depth + 1)?),
            }
        }
        self.at += 1;
        Form::list(items, self.source.span(start..self.at))
    }

    fn text(&mut self) -> Result<Kind> {
        let (mut characters, mut text) = (self.rest().char_indices().skip(1), String::new());
        while let Some((offset, character)) = characters.next() {
            match character {
                '"' => {
                    self.at += offset + 1;
                    return Ok(Kind::Text(text.into()));
                }
                '\\' => text.extend(characters.next().map(|(_, escaped)| escaped)),
                _ => text.push(character),
            }
        }
        self.refuse("this text has no `\"` to end it", self.at)
    }

    fn word(&mut self) -> Result<Kind> {
        let (start, rest) = (self.at, self.rest());
        if let Some(character) = rest.strip_prefix("#\\").and_then(|rest| rest.chars().next()) {
            self.at += 2 + character.len_utf8();
            return Ok(Kind::Character);
        }
        let ends = |c: char| c.is_whitespace() || "()\";!".contains(c);
        self.at += rest.find(ends).unwrap_or(rest.len());
        let span = self.source.span(start..self.at);
        if span.range.len() > limits::WORD {
            return fault(format!("this word is over {} characters long", limits::WORD), &span);
        }
        match meaning(&span.text().to_ascii_uppercase()) {
            Some(kind) => Ok(kind),
            None => fault("this is not a number, a relay's name or a symbol", &span),
        }
    }
}

fn meaning(word: &str) -> Option<Kind> {
    let (digits, suffix) = word.split_at(word.bytes().take_while(u8::is_ascii_digit).count());
    let is_letter = |c: char| c.is_ascii_alphabetic();
    if let Ok(number) = word.parse() {
        Some(Kind::Whole(number))
    } else if let Some(rest) = word.strip_prefix(|c| is_letter(c) || c == ':') {
        let is_symbol = rest.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        is_symbol.then(|| Kind::Symbol(word.to_owned()))
    } else if suffix.starts_with(is_letter) && suffix.chars().all(|c| c.is_ascii_alphanumeric()) {
        Some(Kind::Relay(Name::new(digits.parse().ok()?, suffix)))
    } else {
        let (above, below) = word.split_once('/').unwrap_or((word, "1"));
        let number = above.parse::<f64>().ok()? / below.parse::<f64>().ok()?;
        number.is_finite().then_some(Kind::Number(number))
    }
}
