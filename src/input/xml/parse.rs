//! From quick-xml's events to a [`Document`].

use std::borrow::Cow;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::{EscapeError, unescape};
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use rustc_hash::FxHashMap;

use super::{Document, Element, MAX_DEPTH, Node, Piece, split};
use crate::input::normalize;
use crate::kernel::source::{Diagnostic, Error, Result, Source};

const MAX_ATTRIBUTES: usize = 200;

struct Parser<'a> {
    source: &'a Arc<Source>,
    document: Document,
    /// The elements not yet closed, each with its text so far.
    open: Vec<(u32, Cow<'a, str>)>,
    /// The attributes of the current tag.
    written: Vec<(&'a str, Cow<'a, str>)>,
    /// For each prefix, the namespaces that it has been given, the innermost last.
    namespaces: FxHashMap<&'a str, Vec<Cow<'a, str>>>,
    /// The prefixes that the open elements declare, each with that element's depth.
    declared: Vec<(usize, &'a str)>,
    /// The namespace of the top element.
    home: String,
    /// Where the current event begins.
    at: usize,
}

pub fn document(source: &Arc<Source>) -> Result<Document> {
    let (nodes, attributes) = (Vec::new(), Vec::new());
    let document = Document { source: source.clone(), nodes, attributes, decoded: String::new() };
    let mut parser = Parser {
        source,
        document,
        open: Vec::new(),
        written: Vec::new(),
        namespaces: FxHashMap::default(),
        declared: Vec::new(),
        home: String::new(),
        at: 0,
    };
    // Source and decoded texts share one range of 32-bit positions.
    if source.text.len() > 1 << 30 {
        return Err(parser.error("the text is longer than the limit of 1 GiB"));
    }
    let mut reader = Reader::from_str(&source.text);
    loop {
        parser.at = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|cause| {
            parser.at = reader.error_position() as usize;
            parser.error(format!("this is not well-formed XML: {cause}"))
        })?;
        // Unlike the event, a slice of the source outlives this turn of the loop.
        let written = source.text.get(parser.at..reader.buffer_position() as usize).unwrap_or("");
        match event {
            Event::Start(tag) => parser.start(tag.len(), tag.name().0.len())?,
            Event::Empty(tag) => {
                parser.start(tag.len(), tag.name().0.len())?;
                parser.end();
            }
            Event::End(_) => parser.end(),
            Event::Text(_) => parser.text(written.into())?,
            Event::CData(data) => parser.text(data.into_inner())?,
            Event::GeneralRef(_) => parser.text(parser.unescaped(written)?)?,
            Event::DocType(_) if written.contains("<!ATTLIST") => {
                return Err(parser.error("default values that a DOCTYPE declares are not read"));
            }
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
            Event::Eof => return parser.finish(),
        }
    }
}

impl<'a> Parser<'a> {
    fn error(&self, message: impl Into<String>) -> Error {
        Diagnostic::error(message).at(&self.source.span(self.at..self.at + 1)).into()
    }

    fn start(&mut self, length: usize, name_length: usize) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(self.error(format!("elements are nested more than {MAX_DEPTH} deep")));
        }
        if self.open.is_empty() && !self.document.nodes.is_empty() {
            return Err(self.error("this is a second top element; XML has one"));
        }
        let tag = self.source.text.get(self.at + 1..self.at + 1 + length).unwrap_or("");
        let whole = tag.get(..name_length).filter(|name| !split(name).1.is_empty());
        let whole = whole.ok_or_else(|| self.error("this tag has no name"))?;
        self.written.clear();
        if name_length < length {
            self.read_attributes(Attributes::new(tag, name_length))?;
        }
        let (prefix, local) = split(whole);
        if self.open.is_empty() {
            self.home = self.namespace(prefix).to_owned();
        }
        let name =
            if prefix.is_empty() || self.namespace(prefix) == self.home { local } else { whole };
        let first = self.document.attributes.len();
        self.keep_attributes(prefix);
        let attributes = first as u32..self.document.attributes.len() as u32;
        let node = Node { name: self.keep(name.into()), text: 0..0, attributes, after: 0 };
        self.open.push((self.document.nodes.len() as u32, Cow::Borrowed("")));
        self.document.nodes.push(node);
        Ok(())
    }

    fn read_attributes(&mut self, mut written: Attributes<'a>) -> Result<()> {
        for (count, attribute) in written.with_checks(false).enumerate() {
            let attribute =
                attribute.map_err(|cause| self.error(format!("bad attribute: {cause}")))?;
            let name = attribute.key.0;
            if count == MAX_ATTRIBUTES {
                return Err(self.error(format!("this has more than {MAX_ATTRIBUTES} attributes")));
            }
            if self.written.iter().any(|&(earlier, _)| earlier == name) {
                return Err(self.error(format!("the attribute `{name}` is given twice")));
            }
            let value = match attribute.value {
                Cow::Borrowed(value) => self.unescaped(value)?,
                Cow::Owned(value) => self.unescaped(&value)?.into_owned().into(),
            };
            if let Some(prefix) = declared_prefix(name) {
                self.namespaces.entry(prefix).or_default().push(value.clone());
                self.declared.push((self.open.len(), prefix));
            }
            self.written.push((name, value));
        }
        Ok(())
    }

    /// `owner` is the prefix of their element.
    fn keep_attributes(&mut self, owner: &str) {
        let written = std::mem::take(&mut self.written);
        for (whole, value) in written.iter().filter(|(name, _)| declared_prefix(name).is_none()) {
            let (prefix, local) = split(whole);
            let is_own = prefix.is_empty()
                || self.namespace(prefix) == self.namespace(owner)
                    && written.iter().all(|&(other, _)| other != local);
            let name = if is_own { local } else { whole };
            let pair = (self.keep(name.into()), self.keep(value.clone()));
            self.document.attributes.push(pair);
        }
        self.written = written;
    }

    /// A prefix that nothing declares stands for itself.
    fn namespace<'s>(&'s self, prefix: &'s str) -> &'s str {
        self.namespaces.get(prefix).and_then(|all| all.last()).map_or(prefix, |name| name)
    }

    fn end(&mut self) {
        if let Some((index, text)) = self.open.pop() {
            while let Some((_, prefix)) = self.declared.pop_if(|at| at.0 == self.open.len()) {
                self.namespaces.get_mut(prefix).and_then(Vec::pop);
            }
            let (text, after) = (self.keep(text), self.document.nodes.len() as u32);
            let node = &mut self.document.nodes[index as usize];
            (node.text, node.after) = (text, after);
        }
    }

    fn text(&mut self, more: Cow<'a, str>) -> Result<()> {
        let keeps_space = |&(index, _): &(u32, _)| {
            Element { document: &self.document, index }.attribute("xml:space") == Some("preserve")
        };
        let blank =
            more.trim_ascii_start().is_empty() && !self.open.last().is_some_and(keeps_space);
        match self.open.last_mut() {
            Some((_, text)) if !text.is_empty() => text.to_mut().push_str(&more),
            _ if blank => {}
            Some((_, text)) => *text = more,
            None => return Err(self.error("this text stands outside the top element")),
        }
        Ok(())
    }

    fn unescaped<'t>(&self, text: &'t str) -> Result<Cow<'t, str>> {
        unescape(text).map_err(|cause| match cause {
            EscapeError::UnrecognizedEntity(_, name) => self.error(format!(
                "`&{name};` is an entity, and entities are never expanded or fetched"
            )),
            _ => self.error(format!("this is not well-formed XML: {cause}")),
        })
    }

    /// Borrowed text is a slice of the source, and costs nothing to keep.
    fn keep(&mut self, text: Cow<'a, str>) -> Piece {
        let whole = &self.source.text;
        let (start, length) = match text {
            Cow::Borrowed("") => (0, 0),
            Cow::Borrowed(part) => (part.as_ptr().addr() - whole.as_ptr().addr(), part.len()),
            Cow::Owned(text) => {
                // References can spell what decoding the file has already brought to one form.
                let (text, start) = (normalize(&text), whole.len() + self.document.decoded.len());
                self.document.decoded.push_str(&text);
                (start, text.len())
            }
        };
        start as u32..(start + length) as u32
    }

    fn finish(self) -> Result<Document> {
        if let Some(&(index, _)) = self.open.last() {
            let element = Element { document: &self.document, index };
            let error = element.error(format!("<{}> is never closed", element.name()));
            return Err(error.help("the file may have been cut short").into());
        }
        if self.document.nodes.is_empty() {
            return Err(self.error("the file holds no XML element"));
        }
        Ok(self.document)
    }
}

/// The prefix that an attribute of this name declares. It is empty for the default namespace.
fn declared_prefix(name: &str) -> Option<&str> {
    if name == "xmlns" { Some("") } else { name.strip_prefix("xmlns:") }
}
