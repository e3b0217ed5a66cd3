//! XML as a flat list of elements with their positions. Nothing here recurses, and entities are
//! never expanded or fetched.

mod parse;

use std::ops::Range;
use std::sync::Arc;

use crate::kernel::source::{Diagnostic, Result, Source, Span};

/// The deepest nesting of elements, so that readers may recurse over them.
pub const MAX_DEPTH: usize = 500;

pub struct Document {
    source: Arc<Source>,
    /// In document order, so an element's descendants follow it directly.
    nodes: Vec<Node>,
    attributes: Vec<(Piece, Piece)>,
    /// Texts that differ from their source, such as those with `&lt;`.
    decoded: String,
}

struct Node {
    name: Piece,
    text: Piece,
    attributes: Range<u32>,
    /// The first node that is not a descendant.
    after: u32,
}

/// A range of the source or, past its end, of [`Document::decoded`].
type Piece = Range<u32>;

impl Document {
    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        parse::document(source)
    }

    pub fn root(&self) -> Element<'_> {
        Element { document: self, index: 0 }
    }

    fn piece(&self, piece: &Piece) -> &str {
        let (start, end) = (piece.start as usize, piece.end as usize);
        match start.checked_sub(self.source.text.len()) {
            Some(from) => &self.decoded[from..from + end - start],
            None => &self.source.text[start..end],
        }
    }
}

/// A name loses its prefix if that stands for the namespace of the top element or, for an
/// attribute, of its own element. Any other keeps it, so an extension never passes for the standard.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    document: &'a Document,
    index: u32,
}

impl<'a> Element<'a> {
    fn node(self) -> &'a Node {
        &self.document.nodes[self.index as usize]
    }

    pub fn name(self) -> &'a str {
        self.document.piece(&self.node().name)
    }

    /// The name without a prefix, for reading an extension on purpose.
    pub fn local_name(self) -> &'a str {
        split(self.name()).1
    }

    /// The element's own text, trimmed.
    pub fn text(self) -> &'a str {
        self.document.piece(&self.node().text).trim()
    }

    /// The element's own text. White space in front of all else is kept only under `xml:space`.
    pub fn untrimmed_text(self) -> &'a str {
        self.document.piece(&self.node().text)
    }

    /// The attributes of the element's own namespace.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.all_attributes().filter(|(name, _)| !name.contains(':'))
    }

    /// Those of other namespaces too, with their prefixes.
    pub fn all_attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let (document, own) = (self.document, &self.node().attributes);
        let own = &document.attributes[own.start as usize..own.end as usize];
        own.iter().map(move |(name, value)| (document.piece(name), document.piece(value)))
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.all_attributes().find(|&(found, _)| found == name).map(|(_, value)| value)
    }

    /// An attribute that the element must have.
    pub fn required(self, name: &str) -> Result<&'a str> {
        let missing = || self.error(format!("<{}> has no `{name}` attribute", self.name())).into();
        self.attribute(name).ok_or_else(missing)
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let end = self.node().after;
        let within = move |index| (index < end).then_some(Element { index, ..self });
        std::iter::successors(within(self.index + 1), move |last| within(last.node().after))
    }

    pub fn children_named(self, name: &str) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &str) -> Option<Element<'a>> {
        self.children_named(name).next()
    }

    /// Everything inside the element, at any depth, in document order.
    pub fn descendants(self) -> impl Iterator<Item = Element<'a>> {
        (self.index + 1..self.node().after).map(move |index| Element { index, ..self })
    }

    /// The name in the start tag.
    pub fn span(self) -> Span {
        let name = &self.node().name;
        self.document.source.span(name.start as usize..name.end as usize)
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.span())
    }
}

/// A name's prefix, which may be empty, and the rest.
pub fn split(name: &str) -> (&str, &str) {
    name.bytes()
        .position(|byte| byte == b':')
        .map_or(("", name), |at| (&name[..at], &name[at + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Document> {
        Document::parse(&Source::new("test.xml", text))
    }

    #[test]
    fn elements_give_their_names_attributes_text_and_line() {
        let text = "<?xml version='1.0'?>\n<!DOCTYPE a SYSTEM 'a.dtd'><x:a xmlns:x='u' k = 'p&amp;q'>\n\
            <b>1<!-- c -->2 &lt; <![CDATA[<3>]]>&#x41;</b><c><b/></c></x:a>";
        let document = parse(text).unwrap();
        let root = document.root();
        assert_eq!((root.name(), root.attributes().collect()), ("a", vec![("k", "p&q")]));
        assert_eq!(root.children().map(Element::name).collect::<String>(), "bc");
        assert_eq!(root.descendants().map(Element::name).collect::<String>(), "bcb");
        let first = root.child("b").unwrap();
        assert_eq!((first.text(), first.span().line()), ("12 < <3>A", 3));
    }

    #[test]
    fn a_name_of_another_namespace_never_passes_for_the_standard_one() {
        let text = "<a xmlns='u' xmlns:own='u' xmlns:x='v' x:k='1' own:k='2' k='3' own:l='4' y:m='5'>\
            <x:b x:k='6'/><own:b/><b xmlns:own='w'><own:b/></b><own:b/></a>";
        let document = parse(text).unwrap();
        let root = document.root();
        assert_eq!(root.attributes().collect::<Vec<_>>(), [("k", "3"), ("l", "4")]);
        let names: Vec<_> = root.descendants().map(Element::name).collect();
        assert_eq!(names, ["x:b", "b", "b", "own:b", "b"]);
        assert_eq!(root.children().next().unwrap().attribute("k"), Some("6"));
    }

    #[test]
    fn what_is_not_well_formed_is_refused_with_its_cause() {
        let deep = "<a>".repeat(1_000_000);
        let cases = [
            ("", "holds no XML element"),
            ("<a><b></a>", "expected `</b>`"),
            ("<a><b>", "<b> is never closed"),
            ("<a/><b/>", "a second top element"),
            ("<a/>text", "outside the top element"),
            ("<a k='1' k='2'/>", "`k` is given twice"),
            ("<a k=1/>", "attribute"),
            ("<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>", "never expanded"),
            ("<!DOCTYPE a [<!ENTITY e '1'>]><a k='&e;'/>", "never expanded"),
            ("<!DOCTYPE a [<!ATTLIST a k CDATA '1'>]><a/>", "default values"),
            (&deep, "nested more than 500 deep"),
        ];
        for (text, cause) in cases {
            let error = parse(text).err().unwrap().to_string();
            assert!(error.contains(cause) && error.contains("test.xml:1"), "{error}");
        }
    }
}
