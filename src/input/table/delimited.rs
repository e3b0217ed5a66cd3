//! Text split by commas, semicolons or tabs. Scanned here, as the `csv` crate does not say where
//! in the file a cell stands.

use std::ops::Range;
use std::sync::Arc;

use super::header::{self, Header, MAX_HEIGHT, TITLE_ROWS};
use super::{Cell, Record, SEPARATORS, Schema};
use crate::kernel::source::{Diagnostic, Result, Source};

/// Every row of the file. The separator is the one that makes a header of some line.
pub(super) fn records(source: &Arc<Source>, schema: &Schema) -> Result<Vec<Record>> {
    let text = &source.text;
    let separators = declared_separator(text).map_or(SEPARATORS.to_vec(), |one| vec![one]);
    let scanner = |separator, within: Range<usize>| Scanner {
        source,
        schema,
        separator,
        at: within.start,
        end: within.end,
    };
    // A title is free text, so each line is tried afresh and a stray quote above does no harm.
    let alone = |separator, line| scanner(separator, line).lenient_record();
    let starts = lines(text).filter(|line| text[line.clone()].contains(char::is_alphabetic));
    let mut candidates = starts
        .take(TITLE_ROWS)
        .flat_map(|line| separators.iter().map(move |&separator| (separator, line.start)));
    let begins_a_header = |&(separator, start): &(char, usize)| {
        let mut scanner = scanner(separator, start..text.len());
        let rows: Vec<Record> = (0..MAX_HEIGHT).map_while(|_| scanner.record().ok()).collect();
        Header::at(&rows, schema).is_some()
    };
    if let Some((separator, start)) = candidates.find(begins_a_header) {
        let mut records: Vec<_> =
            lines(&text[..start]).map(|line| alone(separator, line)).collect();
        let mut scanner = scanner(separator, start..text.len());
        while scanner.at < text.len() {
            records.push(scanner.record()?);
        }
        return Ok(records);
    }
    let promise = |&separator: &char| {
        let top: Vec<_> = lines(text).take(TITLE_ROWS).map(|line| alone(separator, line)).collect();
        (header::nearest(&top, schema).map(|near| near.score()), text.matches(separator).count())
    };
    let separator = separators.into_iter().max_by_key(promise).unwrap_or(',');
    Ok(lines(text).map(|line| alone(separator, line)).collect())
}

fn lines(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.split('\n').scan(0, |start, line| {
        let range = *start..*start + line.len();
        *start = range.end + 1;
        Some(range)
    })
}

/// Excel's first line `sep=;`.
fn declared_separator(text: &str) -> Option<char> {
    let line = text.lines().next()?.trim_start_matches('"');
    line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep="))?;
    line[4..].chars().next().filter(|&c| c != '"' && c != ' ')
}

struct Scanner<'a> {
    source: &'a Arc<Source>,
    schema: &'a Schema<'a>,
    separator: char,
    at: usize,
    end: usize,
}

impl Scanner<'_> {
    fn rest(&self) -> &str {
        &self.source.text[self.at..self.end]
    }

    fn record(&mut self) -> Result<Record> {
        let start = self.at;
        let mut cells = vec![self.cell()?];
        while self.passes_separator() {
            cells.push(self.cell()?);
        }
        let span = self.source.span(start..self.at);
        self.at = (self.at + 1).min(self.end);
        Ok(Record { cells, span, is_hidden: false })
    }

    /// One line, in which a quote that does not pair up is a character like any other.
    fn lenient_record(mut self) -> Record {
        let start = self.at;
        self.record().unwrap_or_else(|_| {
            self.at = start;
            let mut cells = vec![self.plain_cell()];
            while self.passes_separator() {
                cells.push(self.plain_cell());
            }
            Record { cells, span: self.source.span(start..self.at), is_hidden: false }
        })
    }

    fn passes_separator(&mut self) -> bool {
        let is_there = self.rest().starts_with(self.separator);
        self.at += usize::from(is_there) * self.separator.len_utf8();
        is_there
    }

    fn plain_cell(&mut self) -> Cell {
        let start = self.at;
        self.skip_to_cell_end();
        Cell::new(self.source.span(start..self.at), false)
    }

    /// Reads up to the next separator or line end.
    fn cell(&mut self) -> Result<Cell> {
        let start = self.at + self.rest().len() - self.rest().trim_start_matches(' ').len();
        self.at = start;
        if !self.rest().starts_with('"') {
            return Ok(self.plain_cell());
        }
        const DITTO: &str = "if it is a ditto mark, write out what it stands for";
        let opening = self.source.span(start..start + 1);
        let unclosed = || Diagnostic::error("this quote is never closed").at(&opening).help(DITTO);
        loop {
            self.at += 1;
            self.at += self.rest().find('"').ok_or_else(unclosed)? + 1;
            if !self.rest().starts_with('"') {
                break;
            }
        }
        let closed = self.at;
        self.skip_to_cell_end();
        let after = self.source.span(closed..self.at);
        if !after.text().trim().is_empty() {
            let error = Diagnostic::error("text follows the closing quote of a cell").at(&after);
            return Err(error.also(&opening, "the cell opens here").into());
        }
        let inside = self.source.span(start + 1..closed - 1);
        if self.holds_a_row(inside.text()) {
            let error = Diagnostic::error("this quote opens a cell that holds a whole row");
            let closing = self.source.span(closed - 1..closed);
            return Err(error.at(&opening).also(&closing, "it closes here").help(DITTO).into());
        }
        Ok(Cell::new(inside, true))
    }

    /// Two ditto marks make one cell of all that stands between them.
    fn holds_a_row(&self, inside: &str) -> bool {
        if !inside.contains('\n') {
            return false;
        }
        let (edges, inside) = ([self.separator, '\n'], inside.trim_matches(' '));
        let gaps = self.schema.columns.iter().filter(|column| column.is_required).count() - 1;
        let is_wide = |text: &&str| text.matches(self.separator).count() >= gaps;
        let is_row =
            |line: &str| (self.schema.is_row)(&line.split(self.separator).collect::<Vec<_>>());
        inside.starts_with(edges) && inside.ends_with(edges) && is_wide(&inside)
            || inside.lines().filter(is_wide).any(is_row)
    }

    fn skip_to_cell_end(&mut self) {
        self.at += self.rest().find([self.separator, '\n']).unwrap_or(self.rest().len());
    }
}
