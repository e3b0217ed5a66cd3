//! YAML as a tree whose every node knows its line.

use std::sync::Arc;

use yaml_rust2::parser::{Event, Parser};

use crate::kernel::source::{Diagnostic, Error, Result, Source, Span};

const MAX_DEPTH: usize = 32;

pub(super) struct Node {
    /// Empty for a list or a mapping.
    pub text: String,
    /// The items of a list, or the keys and values of a mapping in turn.
    children: Vec<Node>,
    is_mapping: bool,
    pub span: Span,
}

impl Node {
    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        let lines: Vec<&str> = source.text.split('\n').collect();
        let line = |number: usize| {
            let text = lines[number.clamp(1, lines.len()) - 1].trim();
            let start = text.as_ptr().addr() - source.text.as_ptr().addr();
            source.span(start..start + text.len())
        };
        let fault =
            |message: &str, number| Error::from(Diagnostic::error(message).at(&line(number)));
        let node = |text, is_mapping, number| Self {
            text,
            children: Vec::new(),
            is_mapping,
            span: line(number),
        };
        let mut parser = Parser::new_from_str(&source.text);
        let mut open: Vec<Self> = Vec::new();
        loop {
            let (event, mark) = parser.next_token().map_err(|error| {
                fault(&format!("this is not valid YAML: {}", error.info()), error.marker().line())
            })?;
            let whole = match event {
                Event::Scalar(text, ..) => Some(node(text, false, mark.line())),
                Event::SequenceEnd | Event::MappingEnd => open.pop(),
                Event::SequenceStart(..) | Event::MappingStart(..) if open.len() < MAX_DEPTH => {
                    open.push(node(
                        String::new(),
                        matches!(event, Event::MappingStart(..)),
                        mark.line(),
                    ));
                    None
                }
                Event::SequenceStart(..) | Event::MappingStart(..) => {
                    return Err(fault("this is nested more than 32 deep", mark.line()));
                }
                Event::Alias(_) => return Err(fault("YAML aliases are not read", mark.line())),
                Event::StreamEnd => return Err(fault("this file holds no table", 1)),
                _ => None,
            };
            match (whole, open.last_mut()) {
                (Some(whole), Some(parent)) => parent.children.push(whole),
                (Some(root), None) => return Ok(root),
                (None, _) => {}
            }
        }
    }

    pub fn error(&self, message: String) -> Error {
        Diagnostic::error(message).at(&self.span).into()
    }

    pub fn get(&self, key: &str) -> Result<&Self> {
        let entries = if self.is_mapping { &self.children[..] } else { &[] };
        let pairs = entries.chunks_exact(2);
        let mut values = pairs.filter(|pair| pair[0].text == key);
        match (values.next(), values.next()) {
            (Some(pair), None) => Ok(&pair[1]),
            (_, Some(second)) => Err(second[0].error(format!("`{key}` is given twice"))),
            (None, _) => Err(self.error(format!("this has no `{key}`"))),
        }
    }

    /// The value of a key that must have one.
    pub fn word(&self, key: &str) -> Result<&Self> {
        let value = self.get(key)?;
        let own_line = self.children.iter().find(|child| child.text == key).unwrap_or(self);
        let empty = || own_line.error(format!("`{key}` has no value"));
        Some(value).filter(|value| !value.text.is_empty()).ok_or_else(empty)
    }

    /// The items of the list under a key. A key with nothing after it has none.
    pub fn list(&self, key: &str) -> Result<&[Self]> {
        let value = self.get(key)?;
        if value.is_mapping || !matches!(value.text.as_str(), "" | "~" | "null") {
            return Err(value.error(format!("`{key}` must be a list")));
        }
        Ok(&value.children)
    }

    /// The `id` of a list item, or the item itself if it is a bare word.
    pub fn id(&self) -> Result<&Self> {
        let id = if self.is_mapping { self.get("id")? } else { self };
        if id.text.is_empty() { Err(id.error("a name must stand here".to_owned())) } else { Ok(id) }
    }
}
