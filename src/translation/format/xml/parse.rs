//! From quick-xml's events to a [`Document`].

use std::borrow::Cow;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::{EscapeError, unescape};
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use super::{Document, Element, MAX_DEPTH, Node, Piece};
use crate::source::{Diagnostic, Error, Result, Source, normalize};

const MAX_ATTRIBUTES: usize = 200;

struct Parser<'a> {
    source: &'a Arc<Source>,
    document: Document,
    /// The elements not yet closed, each with its text so far.
    open: Vec<(u32, Cow<'a, str>)>,
    /// The attributes of the current tag.
    names: Vec<&'a str>,
    /// Where the current event begins.
    at: usize,
}

pub fn document(source: &Arc<Source>) -> Result<Document> {
    let (nodes, attributes) = (Vec::new(), Vec::new());
    let document = Document { source: source.clone(), nodes, attributes, decoded: String::new() };
    let mut parser = Parser { source, document, open: Vec::new(), names: Vec::new(), at: 0 };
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
        let name = tag.get(..name_length).map(local).filter(|name| !name.is_empty());
        let name = name.ok_or_else(|| self.error("this tag has no name"))?;
        let first = self.document.attributes.len();
        if name_length < length {
            self.attributes(Attributes::new(tag, name_length))?;
        }
        let attributes = first as u32..self.document.attributes.len() as u32;
        let node = Node { name: self.keep(name.into()), text: 0..0, attributes, after: 0 };
        self.open.push((self.document.nodes.len() as u32, Cow::Borrowed("")));
        self.document.nodes.push(node);
        Ok(())
    }

    fn attributes(&mut self, mut written: Attributes<'a>) -> Result<()> {
        self.names.clear();
        for (count, attribute) in written.with_checks(false).enumerate() {
            let attribute =
                attribute.map_err(|cause| self.error(format!("bad attribute: {cause}")))?;
            let name = attribute.key.0;
            if count == MAX_ATTRIBUTES {
                return Err(self.error(format!("this has more than {MAX_ATTRIBUTES} attributes")));
            }
            if self.names.contains(&name) {
                return Err(self.error(format!("the attribute `{name}` is given twice")));
            }
            self.names.push(name);
            if name != "xmlns" && !name.starts_with("xmlns:") {
                let value = match attribute.value {
                    Cow::Borrowed(value) => self.unescaped(value)?,
                    Cow::Owned(value) => self.unescaped(&value)?.into_owned().into(),
                };
                let pair = (self.keep(local(name).into()), self.keep(value));
                self.document.attributes.push(pair);
            }
        }
        Ok(())
    }

    fn end(&mut self) {
        if let Some((index, text)) = self.open.pop() {
            let (text, after) = (self.keep(text), self.document.nodes.len() as u32);
            let node = &mut self.document.nodes[index as usize];
            (node.text, node.after) = (text, after);
        }
    }

    fn text(&mut self, more: Cow<'a, str>) -> Result<()> {
        let blank = more.trim_ascii_start().is_empty();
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

fn local(name: &str) -> &str {
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}
