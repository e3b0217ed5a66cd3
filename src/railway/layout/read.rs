//! The text of a layout file to statements.

use std::sync::Arc;

use super::plan::{Leg, Neighbour, RESERVED, Road, SignalKind, Statement, VERSION, ends_a_word};
use crate::kernel::source::{Diagnostic, Error, Result, Source, Span};

const OPENINGS: [&str; 15] = [
    "station",
    "line",
    "point",
    "diamond",
    "single-slip",
    "double-slip",
    "couple",
    "signal",
    "entry",
    "exit",
    "buffer",
    "outside",
    "crossing",
    "label",
    "stopping-time",
];

/// Faults reported at once. More would mostly follow from these.
pub(super) const MAX_FAULTS: usize = 10;

type Parsed<T> = std::result::Result<T, Diagnostic>;

/// The words of one line, kept so that a later fault can point at a name.
pub(super) struct Line {
    words: Vec<Word>,
    next: usize,
    pub span: Span,
}

struct Word {
    text: String,
    is_quoted: bool,
    span: Span,
}

pub(super) fn statements(source: &Arc<Source>) -> Result<Vec<(Statement, Arc<Line>)>> {
    let (mut statements, mut faults) = (Vec::new(), Vec::new());
    let (mut start, mut has_version) = (0, false);
    for text in source.text.split('\n') {
        let line = Line::split(source, start, text);
        start += text.len() + 1;
        match line {
            Ok(line) if line.words.is_empty() => {}
            Ok(mut line) if !has_version => {
                line.version()?;
                has_version = true;
            }
            Ok(mut line) => match line.statements() {
                Ok(found) => {
                    let line = Arc::new(line);
                    statements.extend(found.into_iter().map(|each| (each, Arc::clone(&line))));
                }
                Err(fault) => faults.push(fault),
            },
            Err(fault) => faults.push(fault),
        }
        if faults.len() == MAX_FAULTS {
            break;
        }
    }
    if faults.is_empty() { Ok(statements) } else { Err(Error(faults)) }
}

impl Line {
    fn split(source: &Arc<Source>, start: usize, text: &str) -> Parsed<Self> {
        let mut words = Vec::new();
        let mut rest = text;
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
            let at = start + text.len() - rest.len();
            let is_quoted = rest.starts_with('"');
            let length = match rest.chars().next() {
                None | Some('#') => break,
                Some('/') => 1,
                Some('"') => quoted_length(rest).ok_or_else(|| {
                    Diagnostic::error("this quote is never closed").at(&source.span(at..at + 1))
                })?,
                Some(_) => rest.find(ends_a_word).unwrap_or(rest.len()),
            };
            let text = if is_quoted { &rest[1..length - 1] } else { &rest[..length] };
            let span = source.span(at..at + length);
            if text.is_empty() || text.contains(char::is_control) {
                return Err(Diagnostic::error("a name must be visible text").at(&span));
            }
            words.push(Word { text: text.replace("\"\"", "\""), is_quoted, span });
            rest = &rest[length..];
        }
        Ok(Self { words, next: 0, span: source.span(start..start + text.trim_end().len()) })
    }

    /// Where the line says this name, or the whole line.
    pub fn at(&self, name: &str) -> &Span {
        let word = self.words.iter().skip(1).find(|word| word.text == name);
        word.map_or(&self.span, |word| &word.span)
    }

    fn version(&mut self) -> Parsed<()> {
        if !self.takes("layout") {
            return Err(self.expected(&format!("`layout {VERSION}` as the first line")));
        }
        match self.words.get(self.next).and_then(|word| word.text.parse::<u32>().ok()) {
            Some(1..=VERSION) => self.next += 1,
            Some(newer) if newer > VERSION => {
                let message = format!(
                    "this is version {newer} of the layout format, and this release reads up to \
                     version {VERSION}"
                );
                return Err(Diagnostic::error(message).at(&self.span).help("upgrade railproof"));
            }
            _ => return Err(self.expected(&format!("the format's version, {VERSION}"))),
        }
        self.finish()
    }

    fn statements(&mut self) -> Parsed<Vec<Statement>> {
        let Some(opening) = OPENINGS.into_iter().find(|opening| self.takes(opening)) else {
            let Word { text, span, .. } = &self.words[0];
            let fault = Diagnostic::error(format!("a layout has no `{text}` statement")).at(span);
            let listed = format!("a line begins with one of: {}", OPENINGS.join(", "));
            return Err(fault.help(listed).suggest(text, OPENINGS));
        };
        let statements = match opening {
            "entry" => self.several(|line| {
                Ok(Statement::Entry { section: line.name("a section")?, to: line.towards()? })
            })?,
            "exit" => self.several(|line| line.name("a section").map(Statement::Exit))?,
            "buffer" => self.several(|line| line.name("a section").map(Statement::Buffer))?,
            "outside" => self.several(|line| line.name("a section").map(Statement::Outside))?,
            _ => vec![self.statement(opening)?],
        };
        self.finish().map(|()| statements)
    }

    fn statement(&mut self, opening: &str) -> Parsed<Statement> {
        Ok(match opening {
            "station" => Statement::Station(self.several(|line| line.name("a name"))?.join(" ")),
            "stopping-time" => Statement::StoppingTime(self.duration()?),
            "line" => Statement::Line(self.several(Self::neighbour)?),
            "couple" => {
                let points = self.several(|line| line.name("a point"))?;
                let name = self.takes("as").then(|| self.name("a name")).transpose()?;
                Statement::Couple { points, name }
            }
            "signal" => Statement::Signal {
                name: self.name("the signal's name")?,
                from: self.after("from")?.name("a section")?,
                to: self.towards()?,
                kind: self.signal_kind()?,
            },
            "label" => Statement::Label {
                name: self.name("the label")?,
                section: self.after("at")?.name("a section")?,
            },
            _ => self.equipment(opening)?,
        })
    }

    /// What lies `in` a section.
    fn equipment(&mut self, opening: &str) -> Parsed<Statement> {
        let name = self.name(&format!("the name of the {opening}"))?;
        if opening == "diamond" && self.takes("across") {
            let roads = [self.road()?, self.after("and")?.road()?];
            return Ok(Statement::SplitDiamond { name, roads });
        }
        let section = self.after("in")?.name("a section")?;
        Ok(match opening {
            "point" => Statement::Point {
                name,
                section,
                stem: self.after("stem")?.leg()?,
                normal: self.after("normal")?.leg()?,
                reverse: self.after("reverse")?.leg()?,
            },
            "crossing" => {
                let listed = self.takes("approach");
                let approach = listed.then(|| self.several(|line| line.name("a section")));
                let approach = approach.transpose()?.unwrap_or_default();
                Statement::Crossing { name, section, approach }
            }
            "diamond" => Statement::Diamond { name, section, roads: self.roads()? },
            slip => {
                let double = slip == "double-slip";
                Statement::Slip { name, section, roads: self.roads()?, double }
            }
        })
    }

    fn road(&mut self) -> Parsed<Road> {
        Ok(Road { section: self.name("a section")?, to: self.towards()? })
    }

    fn roads(&mut self) -> Parsed<[[Leg; 2]; 2]> {
        let first = [self.after("joins")?.leg()?, self.after("to")?.leg()?];
        Ok([first, [self.after("and")?.leg()?, self.after("to")?.leg()?]])
    }

    fn signal_kind(&mut self) -> Parsed<SignalKind> {
        if self.next == self.words.len() {
            return Ok(SignalKind::Main);
        }
        SignalKind::ALL.into_iter().find(|kind| self.takes(kind.word())).ok_or_else(|| {
            let kinds = SignalKind::ALL.map(SignalKind::word);
            self.expected("a kind of signal")
                .help(format!("the kinds are: {}", kinds.join(", ")))
                .suggest(&self.words[self.next].text, kinds)
        })
    }

    /// Whole seconds, as `90 s`. The result is in milliseconds.
    fn duration(&mut self) -> Parsed<u64> {
        let expected = self.expected("a time in whole seconds, such as `90 s`");
        let seconds = self.name("a time")?.parse::<u32>().ok().filter(|&seconds| seconds > 0);
        match seconds {
            Some(seconds) if self.takes("s") => Ok(u64::from(seconds) * 1000),
            _ => Err(expected),
        }
    }

    fn towards(&mut self) -> Parsed<Option<Neighbour>> {
        if self.takes("to") { self.leg() } else { Ok(None) }
    }

    fn leg(&mut self) -> Parsed<Leg> {
        if self.takes("buffer") { Ok(None) } else { self.neighbour().map(Some) }
    }

    fn neighbour(&mut self) -> Parsed<Neighbour> {
        let name = self.name("a section")?;
        let joint = self.takes("/").then(|| self.name("the joint's label")).transpose()?;
        Ok(Neighbour { name, joint })
    }

    /// One or more, for as long as names follow.
    fn several<T>(&mut self, one: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut found = vec![one(self)?];
        while self.next_name().is_some() {
            found.push(one(self)?);
        }
        Ok(found)
    }

    fn next_name(&self) -> Option<&str> {
        let word = self.words.get(self.next)?;
        let is_reserved = word.text == "/" || RESERVED.contains(&word.text.as_str());
        (word.is_quoted || !is_reserved).then_some(&word.text)
    }

    fn name(&mut self, what: &str) -> Parsed<String> {
        let name = self.next_name().ok_or_else(|| self.expected(what))?.to_owned();
        self.next += 1;
        Ok(name)
    }

    fn takes(&mut self, keyword: &str) -> bool {
        let found = self.words.get(self.next).is_some_and(|w| !w.is_quoted && w.text == keyword);
        self.next += usize::from(found);
        found
    }

    fn after(&mut self, keyword: &str) -> Parsed<&mut Self> {
        if self.takes(keyword) { Ok(self) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    fn finish(&self) -> Parsed<()> {
        if self.next == self.words.len() { Ok(()) } else { Err(self.expected("the line's end")) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.words.get(self.next) {
            Some(Word { text, span, .. }) => {
                Diagnostic::error(format!("expected {what}, found `{text}`")).at(span)
            }
            None => Diagnostic::error(format!("expected {what}, but the line ends")).at(&self.span),
        }
    }
}

/// The length of the quoted word that the text begins with. Two quotes inside it stand for one.
pub fn quoted_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}
