//! Text split by commas, semicolons or tabs. Scanned here, as the `csv` crate does not say where
//! in the file a cell stands.

use std::sync::Arc;

use super::header::{self, Column, TITLE_ROWS};
use super::{Cell, Record};
use crate::source::{Diagnostic, Result, Source};

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// The header and the rows under it. The separator is the one that makes a header of some line.
pub(super) fn records(source: &Arc<Source>, columns: &[Column]) -> Result<(Record, Vec<Record>)> {
    let separators = declared_separator(&source.text).map_or(SEPARATORS.to_vec(), |one| vec![one]);
    let later_lines = source.text.match_indices('\n').map(|(at, _)| at + 1);
    // A title is free text, so each line is tried afresh and a stray quote above does no harm.
    let candidates = std::iter::once(0).chain(later_lines).take(TITLE_ROWS).flat_map(|at| {
        separators.iter().filter_map(move |&separator| {
            let mut scanner = Scanner { source, separator, at };
            scanner.record().ok().map(|record| (record, scanner))
        })
    });
    let (head, mut scanner) = header::choose(candidates, columns)
        .ok_or_else(|| header::not_found(&source.name, columns))?;
    let mut body = Vec::new();
    while scanner.at < source.text.len() {
        body.push(scanner.record()?);
    }
    Ok((head, body))
}

/// Excel's first line `sep=;`.
fn declared_separator(text: &str) -> Option<char> {
    let line = text.lines().next()?.trim_start_matches('"');
    line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep="))?;
    line[4..].chars().next().filter(|&c| c != '"' && c != ' ')
}

struct Scanner<'a> {
    source: &'a Arc<Source>,
    separator: char,
    at: usize,
}

impl Scanner<'_> {
    fn rest(&self) -> &str {
        &self.source.text[self.at..]
    }

    fn record(&mut self) -> Result<Record> {
        let start = self.at;
        let mut cells = vec![self.cell()?];
        while self.rest().starts_with(self.separator) {
            self.at += self.separator.len_utf8();
            cells.push(self.cell()?);
        }
        let span = self.source.span(start..self.at);
        self.at = (self.at + 1).min(self.source.text.len());
        Ok(Record { cells, span })
    }

    /// Reads up to the next separator or line end.
    fn cell(&mut self) -> Result<Cell> {
        let start = self.at + self.rest().len() - self.rest().trim_start_matches(' ').len();
        self.at = start;
        if !self.rest().starts_with('"') {
            self.skip_to_cell_end();
            return Ok(Cell::new(self.source.span(start..self.at), false));
        }
        let opening = self.source.span(start..start + 1);
        let unclosed = || Diagnostic::error("this quote is never closed").at(&opening);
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
        Ok(Cell::new(self.source.span(start + 1..closed - 1), true))
    }

    fn skip_to_cell_end(&mut self) {
        self.at += self.rest().find([self.separator, '\n']).unwrap_or(self.rest().len());
    }
}
