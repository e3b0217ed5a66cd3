//! Documents that can be written both as one offline HTML page and as a PDF.
//!
//! Every string here is text, whatever it holds: only the writers make markup.

pub mod font;
pub mod html;
pub mod pdf;

use super::drawing::{Drawing, Ink};

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub title: String,
    /// Stands at the foot of every page.
    pub footer: String,
    /// For tables with many columns.
    pub landscape: bool,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
pub enum Block {
    /// A boxed statement that must not be missed.
    Banner {
        headline: String,
        lines: Vec<String>,
        ink: Ink,
    },
    Heading(String),
    Subheading(String),
    Paragraph(String),
    List(Vec<String>),
    Table(Table),
    Figure(Drawing),
    /// Room to sign, for each of these roles. Only the PDF has it.
    Signatures(Vec<String>),
    /// Markup of ours, with users' text already escaped. Only the HTML page has it.
    Html(String),
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Empty for a table with no heading row.
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(headings: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        let headings = headings.iter().map(ToString::to_string).collect();
        Self { headings, rows: rows.into_iter().collect() }
    }
}

/// A line end in the text starts a new line in the cell.
#[derive(Clone, Debug)]
pub struct Cell {
    pub text: String,
    pub emphasis: Emphasis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emphasis {
    Plain,
    Strong,
    /// Strong and red.
    Alarm,
    /// In letters of one width.
    Code,
}

impl Cell {
    pub fn new(text: impl Into<String>, emphasis: Emphasis) -> Self {
        Self { text: text.into(), emphasis }
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self::new(text, Emphasis::Plain)
    }
}
