//! The rows of a sheet that has a header, sorted into data and everything else.

use super::header::Header;
use super::{
    Cell, PassedColumn, PassedRows, Reason, Record, Schema, Sheet, Table, headings, names,
};
use crate::kernel::source::{Diagnostic, Result};

struct Reader<'a> {
    sheet: &'a Sheet,
    schema: &'a Schema<'a>,
    table: &'a mut Table,
    /// The rows read under the current header.
    read: Vec<&'a Record>,
    formulas: Vec<&'a Cell>,
}

/// `start` is the row at which the first header begins.
pub(super) fn read(sheet: &Sheet, start: usize, schema: &Schema, table: &mut Table) -> Result<()> {
    let before = table.rows.len();
    let mut reader = Reader { sheet, schema, table, read: Vec::new(), formulas: Vec::new() };
    let (above, mut rest) = sheet.records.split_at(start);
    for record in above {
        reader.title(record)?;
    }
    let mut current: Option<Header> = None;
    while let Some(record) = rest.first() {
        let is_data = current.is_some() && record.is_row(schema);
        // Printed tables repeat their header on every page, and not always with the same columns.
        if !is_data && let Some(header) = Header::at(rest, schema) {
            header.refuse_doubts(schema)?;
            let (own, below) = rest.split_at(header.height);
            if let Some(last) = current.replace(header) {
                reader.account_for_columns(&last);
                own.iter().for_each(|record| reader.pass(record, Reason::HeaderAgain));
            }
            rest = below;
            continue;
        }
        if let Some(header) = &current {
            reader.row(record, header)?;
        }
        rest = &rest[1..];
    }
    current.iter().for_each(|last| reader.account_for_columns(last));
    reader.account_for_the_rest();
    let header = sheet.records[start].span.clone();
    table.sheets.push((sheet.title.clone(), table.rows.len() - before, header));
    Ok(())
}

impl<'a> Reader<'a> {
    fn title(&mut self, record: &Record) -> Result<()> {
        let is_remark = record.filled().next().is_some_and(Cell::opens_a_remark);
        if record.is_row(self.schema) && !is_remark {
            let noun = self.schema.noun;
            return Err(Diagnostic::error(format!("this {noun} stands above the header"))
                .at(&record.span)
                .help("move it below the header, or correct the headings that stand above it")
                .into());
        }
        self.pass(record, Reason::AboveHeader);
        Ok(())
    }

    fn pass(&mut self, record: &Record, reason: Reason) {
        let (passed, sheet) = (&mut self.table.passed_rows, &self.sheet.title);
        match passed.iter_mut().find(|rows| rows.sheet == *sheet && rows.reason == reason) {
            Some(rows) => rows.records.push(record.clone()),
            None => passed.push(PassedRows {
                sheet: sheet.clone(),
                reason,
                records: vec![record.clone()],
            }),
        }
    }

    fn row(&mut self, record: &'a Record, header: &Header) -> Result<()> {
        // The lower half of a row that is merged two high.
        if record.filled().all(|cell| cell.looks.is_inherited) {
            return Ok(());
        }
        let own: Vec<Option<&Cell>> =
            header.positions.iter().map(|&at| record.cells.get(at?)).collect();
        let first = record.cells.iter().position(|cell| !cell.text.is_empty());
        let opens_a_remark = first.is_some_and(|at| record.cells[at].opens_a_remark());
        // In the margin, a `#` beside a whole row is a footnote's mark.
        let is_marked_row = !header.positions.contains(&first) && record.is_row(self.schema);
        if opens_a_remark && !is_marked_row {
            self.pass(record, Reason::Remark);
            return Ok(());
        }
        let numbers = record.filled().map(|cell| number_in(&cell.text));
        let counts_columns = numbers.eq((1..=record.filled().count().max(5)).map(Some));
        if self.is_note(&own)
            || counts_columns && self.read.is_empty() && !record.is_row(self.schema)
        {
            self.pass(record, Reason::Note);
            return Ok(());
        }
        self.table.warnings.extend(header.fit(record)?);
        let margin = record.cells.iter().zip(&header.headings).filter(|(_, h)| h.text.is_empty());
        if (self.schema.is_row)(&margin.map(|(cell, _)| cell.text.as_str()).collect::<Vec<_>>()) {
            let fault = format!("another {} stands left of the table", self.schema.noun);
            return Err(Diagnostic::error(fault)
                .at(&record.span)
                .help("give it a row of its own")
                .into());
        }
        own.iter().flatten().try_for_each(|cell| cell.refuse_damage(self.schema.is_name))?;
        if record.is_hidden {
            let what = format!("row {} of {}", record.span.line(), self.sheet.title);
            self.table.unseen.push((format!("{what}, which is hidden"), record.span.clone()));
        }
        self.formulas.extend(own.iter().flatten().filter(|cell| cell.looks.is_formula));
        let end = record.span.range.end;
        let blank = || Cell::new(record.span.source.span(end..end), false);
        self.table.rows.push(own.iter().map(|cell| cell.cloned().unwrap_or_else(blank)).collect());
        self.read.push(record);
        Ok(())
    }

    /// Words under the headings, and nothing that may be a row, a damaged one or the rest of one.
    fn is_note(&self, own: &[Option<&Cell>]) -> bool {
        let is_name = self.schema.is_name;
        let text = |column: usize| own[column].map_or("", |cell| cell.text.as_str());
        let mut filled: Vec<&str> =
            (0..own.len()).map(text).filter(|text| !text.is_empty()).collect();
        // `HW-Main` and `3A` are how routes are named.
        let is_code = |word: &str| {
            let mut parts = word.split(|c: char| !c.is_alphanumeric());
            is_name(word) || word.contains(|c: char| c.is_ascii_digit()) || parts.any(is_name)
        };
        let is_word = |text: &str| {
            !text.is_empty() && !text.contains(char::is_whitespace) && !text.ends_with(':')
        };
        let is_wording = |text: &&str| text.split_whitespace().any(|word| !is_code(word));
        // A list with one name misspelt is still a list.
        let is_a_list = |text: &&str| {
            names::names_in(text, is_name).is_some()
                || !is_wording(text) && text.split([' ', '\n', ',', ';', '/']).any(is_name)
        };
        let has_shape = is_word(text(0))
            && is_word(text(1))
            && filled.len() >= 3
            && !headings::is_caption(text(0));
        // A footnote may have its number in a cell of its own.
        if let [mark, words] = filled[..]
            && number_in(mark).is_some()
            && words.split_whitespace().count() >= 3
        {
            filled.remove(0);
        }
        !own.iter().flatten().any(|cell| cell.is_lost())
            && !filled.iter().any(is_a_list)
            && !has_shape
            && filled.first().is_none_or(is_wording)
    }

    /// Ends the stretch of rows under one header.
    fn account_for_columns(&mut self, header: &Header) {
        let (sheet, read) = (&self.sheet.title, std::mem::take(&mut self.read));
        let translations = header.translations(self.schema);
        let took = format!("In {sheet}, took the columns {}.", translations.join(", "));
        if !translations.is_empty() && !self.table.remarks.contains(&took) {
            self.table.remarks.push(took);
        }
        for (at, heading) in header.headings.iter().enumerate() {
            let cells = read.iter().filter_map(|record| record.cells.get(at));
            let mut cells = cells.filter(|cell| !cell.text.is_empty());
            if header.positions.contains(&Some(at)) {
                if let Some(cell) = cells.find(|cell| cell.looks.in_hidden_column) {
                    let what = format!("the column \"{}\" of {sheet}", heading.text);
                    self.table.unseen.push((format!("{what}, which is hidden"), cell.span.clone()));
                }
                continue;
            }
            let cells: Vec<Cell> = cells.cloned().collect();
            let passed = &mut self.table.passed_columns;
            match passed.iter_mut().find(|c| c.sheet == *sheet && c.heading == heading.text) {
                Some(column) => column.cells.extend(cells),
                None if cells.is_empty() && heading.text.is_empty() => {}
                None => passed.push(PassedColumn {
                    sheet: sheet.clone(),
                    heading: heading.text.clone(),
                    span: heading.span.clone(),
                    cells,
                    is_ignored: heading.is_ignored,
                    rival_of: header.named_at(at).map(|column| self.schema.columns[column].name),
                }),
            }
        }
    }

    fn account_for_the_rest(&mut self) {
        let (sheet, remarks) = (&self.sheet.title, &mut self.table.remarks);
        if self.sheet.has_drawings {
            remarks.push(format!("Passed over the comments, text boxes and pictures of {sheet}."));
        }
        let Some(first) = self.formulas.first() else { return };
        let count = self.formulas.len();
        remarks.push(format!("In {sheet}, took the saved values of formulas: {count} in all."));
        if self.sheet.is_stale {
            let what = format!("the formulas of {sheet}, which are recalculated only by hand");
            self.table.unseen.push((what, first.span.clone()));
        }
    }
}

/// `3`, `3.` or `(3)`.
fn number_in(text: &str) -> Option<usize> {
    text.trim_matches(['(', ')', '[', ']', '.']).parse().ok()
}
