//! The part of BahnDSL that describes track: `config.bahn`.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::kernel::source::{Diagnostic, Result, Source, Span};

const LISTS: [&str; 11] = [
    "boards",
    "segments",
    "reversers",
    "signals",
    "points",
    "peripherals",
    "blocks",
    "platforms",
    "crossings",
    "layout",
    "trains",
];

/// Every word is kept as its place in the file.
#[derive(Default)]
pub(super) struct Config {
    pub module: String,
    pub segments: IndexMap<String, Span>,
    /// Each signal's type.
    pub signals: IndexMap<String, Span>,
    /// Name and segment.
    pub points: Vec<(Span, Span)>,
    pub crossings: Vec<(Span, Span)>,
    /// Name, and segments from the `down` end to the `up` end.
    pub blocks: Vec<(Span, Vec<Span>)>,
    /// Two things that the layout joins, and the `--` or `->` between them.
    pub connections: Vec<[Span; 3]>,
    /// The lists that describe no track.
    pub unread: Vec<String>,
}

struct Words {
    words: Vec<Span>,
    next: usize,
    end: Span,
}

pub(super) fn read(source: &Arc<Source>) -> Result<Config> {
    let mut words = Words::split(source);
    // Functions and type declarations may stand before the module.
    while words.take("`module`")?.text() != "module" {}
    let mut config =
        Config { module: words.take("a name")?.text().to_owned(), ..Config::default() };
    while !words.skips("end") {
        let list = words.take("`end`")?;
        match list.text() {
            "segments" => config.read_segments(&mut words)?,
            "signals" => config.read_signals(&mut words)?,
            "points" => {
                words.take("a board")?;
                config.points.extend(words.placed_things()?);
            }
            "crossings" => config.crossings.extend(words.placed_things()?),
            "blocks" | "platforms" => config.read_blocks(&mut words)?,
            "layout" => config.read_layout(&mut words)?,
            name if LISTS.contains(&name) => {
                words.skip_list()?;
                config.unread.push(name.to_owned());
            }
            name => {
                let fault = Diagnostic::error(format!("a module has no `{name}` list")).at(&list);
                return Err(fault.suggest(name, LISTS).into());
            }
        }
    }
    Ok(config)
}

impl Config {
    fn read_segments(&mut self, words: &mut Words) -> Result<()> {
        words.take("a board")?;
        while let Some(word) = words.item()? {
            if words.is_at_address() {
                self.segments.insert(word.text().to_owned(), word);
            }
        }
        Ok(())
    }

    fn read_signals(&mut self, words: &mut Words) -> Result<()> {
        words.take("a board")?;
        while let Some(kind) = words.item()? {
            let name = words.take("a signal's name")?;
            if words.take("an address")?.text() == "signals" {
                while words.item()?.is_some() {}
            }
            self.signals.insert(name.text().to_owned(), kind);
        }
        Ok(())
    }

    fn read_blocks(&mut self, words: &mut Words) -> Result<()> {
        while let Some(name) = words.item()? {
            let mut segments = Vec::new();
            loop {
                if words.skips("overlap") || words.skips("main") {
                    segments.push(words.take("a segment")?);
                    while self.segments.contains_key(words.peek(0)) {
                        segments.push(words.take("a segment")?);
                    }
                } else if words.skips("trains") {
                    while words.item()?.is_some() {}
                } else if words.skips("limit") {
                    words.take("a speed")?;
                    words.skips("km/h");
                } else if !words.skips("reversed") {
                    break;
                }
            }
            if segments.is_empty() {
                let fault =
                    format!("expected a block with a `main` segment, found `{}`", name.text());
                return Err(Diagnostic::error(fault).at(&name).into());
            }
            self.blocks.push((name, segments));
        }
        Ok(())
    }

    fn read_layout(&mut self, words: &mut Words) -> Result<()> {
        while let Some(mut left) = words.item()? {
            if !matches!(words.peek(0), "--" | "->") {
                return Err(Diagnostic::error("expected `--` or `->` after this").at(&left).into());
            }
            while matches!(words.peek(0), "--" | "->") {
                let (link, right) = (words.take("`--`")?, words.take("what it joins")?);
                self.connections.push([left, link, right.clone()]);
                left = right;
            }
        }
        Ok(())
    }
}

impl Words {
    fn split(source: &Arc<Source>) -> Self {
        let text = &source.text;
        let (mut words, mut at) = (Vec::new(), 0);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let length = match first {
                '#' => rest.find('\n'),
                '-' => rest.find(|c| c != '-' && c != '>'),
                _ if first.is_whitespace() => Some(first.len_utf8()),
                _ => rest.find(|c: char| c.is_whitespace() || c == '#' || c == '-'),
            };
            let end = at + length.unwrap_or(rest.len());
            if first != '#' && !first.is_whitespace() {
                words.push(source.span(at..end));
            }
            at = end;
        }
        let end = words.last().cloned().unwrap_or_else(|| source.span(0..0));
        Self { words, next: 0, end }
    }

    fn peek(&self, ahead: usize) -> &str {
        self.words.get(self.next + ahead).map_or("", Span::text)
    }

    fn is_at_address(&self) -> bool {
        self.peek(0).to_lowercase().starts_with("0x")
    }

    fn take(&mut self, what: &str) -> Result<Span> {
        let ended =
            || Diagnostic::error(format!("expected {what}, but the file ends")).at(&self.end);
        let word = self.words.get(self.next).ok_or_else(ended)?.clone();
        self.next += 1;
        Ok(word)
    }

    fn skips(&mut self, word: &str) -> bool {
        let found = self.peek(0) == word;
        self.next += usize::from(found);
        found
    }

    /// The next word of a list, or `None` at its `end`.
    fn item(&mut self) -> Result<Option<Span>> {
        if self.skips("end") { Ok(None) } else { self.take("`end`").map(Some) }
    }

    /// Points or crossings: `NAME [address] segment SEGMENT`, and settings that do not matter here.
    fn placed_things(&mut self) -> Result<Vec<(Span, Span)>> {
        let mut things = Vec::new();
        while let Some(name) = self.item()? {
            self.next += usize::from(self.is_at_address());
            if !self.skips("segment") {
                return Err(Diagnostic::error("expected `segment` after this").at(&name).into());
            }
            things.push((name, self.take("a segment")?));
            while matches!(self.peek(0), "normal" | "reverse" | "initial") {
                self.next += 2;
            }
        }
        Ok(things)
    }

    fn skip_list(&mut self) -> Result<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.take("`end`")?.text() {
                "end" => depth -= 1,
                "features" | "calibration" | "peripherals" => depth += 1,
                _ => {}
            }
        }
        Ok(())
    }
}
