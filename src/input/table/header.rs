//! Which rows are the header, and which column is which.

use std::path::Path;

use super::cell::Blemish;
use super::{PassedRows, Reason, Record, SETTINGS_FILE, Schema, headings, key, names};
use crate::kernel::source::{Diagnostic, Result, Span, did_you_mean};

/// How many rows of title may stand above the header.
pub(super) const TITLE_ROWS: usize = 100;
pub(super) const MAX_HEIGHT: usize = 3;

/// How surely a heading names its column, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Settings,
    Exact,
    InOtherWords,
    /// Only without the group heading above it.
    Partly,
}

pub(super) struct Heading {
    /// With the group headings above it.
    pub text: String,
    pub span: Span,
    pub is_ignored: bool,
    meaning: Option<(Fit, usize)>,
    is_struck: bool,
}

pub(super) struct Header {
    pub height: usize,
    pub span: Span,
    pub headings: Vec<Heading>,
    /// For each column of the schema, where it stands.
    pub positions: Vec<Option<usize>>,
    required: usize,
    is_complete: bool,
}

/// The index of the row at which the first complete header begins.
pub(super) fn first(records: &[Record], schema: &Schema) -> Option<usize> {
    (0..records.len().min(TITLE_ROWS)).find(|&at| Header::at(&records[at..], schema).is_some())
}

/// The rows that come nearest to a header, if any name a column.
pub(super) fn nearest(records: &[Record], schema: &Schema) -> Option<Header> {
    let each = (0..records.len().min(TITLE_ROWS)).map(|at| Header::best(&records[at..], schema));
    let order = |header: &Header| (std::cmp::Reverse(header.score()), header.height);
    each.flatten().filter(|header| header.score() > (0, 0)).min_by_key(order)
}

pub(super) fn not_found(path: &Path, sheets: &[PassedRows], schema: &Schema) -> Diagnostic {
    let visible = sheets.iter().all(|sheet| sheet.reason == Reason::NoHeader);
    let place = if visible { "" } else { " on a sheet that is visible and not ignored" };
    let error = Diagnostic::error(format!("{} has no header row{place}", path.display()));
    // The row above the first that looks like data is likely the header, in words that we lack.
    let pairs = sheets.iter().flat_map(|sheet| sheet.records.windows(2));
    let above = pairs.filter(|pair| !pair[0].is_row(schema)).find(|pair| pair[1].is_row(schema));
    let error = above.into_iter().fold(error, |e, pair| e.also(&pair[0].span, "is this it?"));
    error.help(what_is_needed(schema))
}

fn what_is_needed(schema: &Schema) -> String {
    let required = schema.columns.iter().filter(|column| column.is_required);
    format!(
        "a row must name the columns {}, split by commas, semicolons or tabs. To keep other \
         headings, write lines such as `column \"HEADING\" is {}` in {SETTINGS_FILE}",
        required.map(|column| column.name).collect::<Vec<_>>().join(", "),
        schema.columns[0].name
    )
}

impl Header {
    /// The complete header that begins with the first of these rows.
    pub fn at(records: &[Record], schema: &Schema) -> Option<Self> {
        let header = Self::best(records, schema).filter(|header| header.is_complete)?;
        if header.height == 1 {
            return Some(header);
        }
        // A title just above the header is no part of it.
        let below = Self::best(&records[1..], schema).map_or((0, 0), |below| below.score());
        let names_columns = Self::of(&records[..1], schema).score().1 >= 2;
        (header.score() > below || header.score() == below && names_columns).then_some(header)
    }

    /// Of the headers of any height that begin with the first row, the lowest that names most.
    fn best(records: &[Record], schema: &Schema) -> Option<Self> {
        let is_remark = |record: &Record| {
            record.filled().next().is_some_and(|cell| cell.opens_a_remark() && cell.text != "#")
        };
        records.first().filter(|first| !is_remark(first))?;
        let wordy = records.iter().take(MAX_HEIGHT);
        let height = wordy.take_while(|row| !is_remark(row) && !row.is_row(schema)).count();
        let each = (1..=height.max(1)).map(|height| Self::of(&records[..height], schema));
        each.min_by_key(|header| std::cmp::Reverse(header.score()))
    }

    fn of(rows: &[Record], schema: &Schema) -> Self {
        let headings = headings_of(rows, schema);
        let surest = |column: usize| {
            let meanings = headings.iter().zip(0..).filter_map(|(h, at)| Some((h.meaning?, at)));
            meanings.filter(|&((_, own), _)| own == column).min().map(|(_, at)| at)
        };
        let positions: Vec<_> = (0..schema.columns.len()).map(surest).collect();
        let required = schema.columns.iter().zip(&positions).filter(|(c, _)| c.is_required);
        Self {
            height: rows.len(),
            span: rows[0].span.clone(),
            is_complete: required.clone().all(|(_, at)| at.is_some()),
            required: required.filter(|(_, at)| at.is_some()).count(),
            headings,
            positions,
        }
    }

    /// The required columns that it names, and all that it names.
    pub fn score(&self) -> (usize, usize) {
        (self.required, self.positions.iter().flatten().count())
    }

    /// Why a header that lacks a column cannot serve.
    pub fn fault(&self, schema: &Schema) -> Diagnostic {
        self.mistyped(schema).unwrap_or_else(|| {
            let absent = self.absent(schema).filter(|column| column.is_required);
            let missing: Vec<String> = absent.map(|column| format!("`{}`", column.name)).collect();
            let message = match &missing[..] {
                [one] => format!("the column {one} is missing"),
                several => format!("the columns {} are missing", several.join(", ")),
            };
            Diagnostic::error(message).at(&self.span).help(what_is_needed(schema))
        })
    }

    fn absent<'s>(&self, schema: &Schema<'s>) -> impl Iterator<Item = &'s super::Column> {
        let columns = schema.columns.iter().zip(&self.positions);
        columns.filter(|(_, at)| at.is_none()).map(|(column, _)| column)
    }

    /// Passing over a mistyped heading would drop a whole column of conditions.
    fn mistyped(&self, schema: &Schema) -> Option<Diagnostic> {
        let mut unknown = self.headings.iter().filter(|h| h.meaning.is_none() && !h.is_ignored);
        unknown.find_map(|Heading { text, span, .. }| {
            let absent = self.absent(schema).map(|column| column.name);
            let meant = did_you_mean(text, absent.filter(|name| !name.contains(' ')))?;
            Some(Diagnostic::error(format!("unknown column `{text}`")).at(span).help(format!(
                "did you mean `{meant}`? To keep the heading, write `column \"{text}\" is {meant}` \
                 or `ignore column \"{text}\"` in {SETTINGS_FILE}"
            )))
        })
    }

    pub fn refuse_doubts(&self, schema: &Schema) -> Result<()> {
        let unknown = self.headings.iter().filter(|h| h.meaning.is_none() && !h.is_ignored);
        if (schema.is_row)(&unknown.map(|heading| heading.text.as_str()).collect::<Vec<_>>()) {
            let fault = format!("a {} stands among these headings", schema.noun);
            return Err(Diagnostic::error(fault)
                .at(&self.span)
                .help("give it a row of its own")
                .into());
        }
        for (at, heading) in self.headings.iter().enumerate() {
            let Some((_, column)) = heading.meaning else { continue };
            let taken = self.positions[column].unwrap_or(at);
            let (first, text) = (&self.headings[taken], &heading.text);
            if taken != at && first.meaning == heading.meaning {
                let name = schema.columns[column].name;
                return Err(Diagnostic::error(format!("there are two `{name}` columns"))
                    .at(&heading.span)
                    .also(&first.span, "the first")
                    .help(format!(
                        "rename one, or name the one that is not meant in {SETTINGS_FILE}, as \
                         `ignore column \"{text}\"`"
                    ))
                    .into());
            }
            if taken == at && heading.is_struck {
                let struck = Diagnostic::error("this heading is struck through").at(&heading.span);
                return Err(struck.help("delete the column, or take the stroke away").into());
            }
        }
        self.mistyped(schema).map_or(Ok(()), |fault| Err(fault.into()))
    }

    /// The column that the heading at this place names, whether or not it was taken for it.
    pub fn named_at(&self, at: usize) -> Option<usize> {
        self.headings[at].meaning.map(|(_, column)| column)
    }

    /// `"Route No." for route`, for each column that is not headed by its own name.
    pub fn translations(&self, schema: &Schema) -> Vec<String> {
        let taken = schema.columns.iter().zip(&self.positions);
        let taken = taken.filter_map(|(column, &at)| Some((column.name, &self.headings[at?].text)));
        let other = taken.filter(|(name, text)| key(name) != key(text));
        other.map(|(name, text)| format!("\"{text}\" for {name}")).collect()
    }

    /// Refuses a row that spills out of the columns, and warns of one that stops short of them.
    pub fn fit(&self, record: &Record) -> Result<Option<Diagnostic>> {
        let unheaded = |at: usize| self.headings.get(at).is_none_or(|h| h.text.is_empty());
        let first = self.positions.iter().flatten().min().map_or(0, |&at| at);
        // Row numbers may stand left of the table, under no heading.
        let mut cells = record.cells.iter().enumerate().skip(first);
        // An unquoted list pushes the later cells right, even when the last ones are empty.
        let spilled = cells.find(|&(at, cell)| unheaded(at) && !cell.text.is_empty());
        if let Some((_, cell)) = spilled {
            return Err(Diagnostic::error("this cell stands under no heading")
                .at(&cell.span)
                .help("split the names in a cell by spaces, or put the cell in double quotes")
                .into());
        }
        let last = self.positions.iter().flatten().max().map_or(0, |&at| at);
        let (cells, headings) = (record.cells.len(), self.headings.len());
        let doubt = if cells <= last {
            "the missing ones are read as empty"
        } else if cells > headings {
            "a list split by commas needs double quotes round it"
        } else {
            return Ok(None);
        };
        let message = format!("this row has {cells} cells and the header has {headings}; {doubt}");
        Ok(Some(Diagnostic::warning(message).at(&record.span)))
    }
}

/// A group heading, such as "Points" over "Normal" and "Reverse", stands over its first column only.
fn headings_of(rows: &[Record], schema: &Schema) -> Vec<Heading> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut groups: Vec<&str> = Vec::new();
    let heading = |at: usize| {
        let cell = |row: usize| rows[row].cells.get(at).filter(|cell| !cell.text.is_empty());
        let mut parts: Vec<&str> =
            (0..rows.len()).map(|r| cell(r).map_or("", |c| &c.text)).collect();
        let lowest = parts.iter().rposition(|part| !part.is_empty());
        let highest = parts.iter().position(|part| !part.is_empty()).unwrap_or(0);
        parts[..highest].iter_mut().zip(&groups).for_each(|(part, group)| *part = group);
        parts.dedup();
        groups = parts[..parts.iter().rposition(|part| !part.is_empty()).unwrap_or(0)].to_vec();
        parts.retain(|part| !part.is_empty());
        let texts: Vec<String> =
            (0..parts.len()).map(|from| names::spaced(&parts[from..].join(" "))).collect();
        let is_ignored = texts.iter().any(|text| schema.settings.ignores_column(text));
        let own = lowest.and_then(cell);
        Heading {
            meaning: if is_ignored { None } else { meaning(&texts, schema) },
            text: texts.into_iter().next().unwrap_or_default(),
            span: own.map_or(&rows[0].span, |cell| &cell.span).clone(),
            is_struck: own.is_some_and(|cell| cell.looks.flaw == Some(Blemish::Struck)),
            is_ignored,
        }
    };
    (0..width).map(heading).collect()
}

/// `texts` are the whole heading, and then what is left without each group above it.
fn meaning(texts: &[String], schema: &Schema) -> Option<(Fit, usize)> {
    let columns = || schema.columns.iter();
    texts.iter().enumerate().find_map(|(dropped, text)| {
        if let Some(column) = columns().position(|c| schema.settings.maps(text, c.name)) {
            return Some((if dropped == 0 { Fit::Settings } else { Fit::Partly }, column));
        }
        let own = key(text);
        let exact = columns().position(|column| key(column.name) == own).map(|c| (Fit::Exact, c));
        let alike = || {
            let ideas = headings::ideas(text)?;
            Some((Fit::InOtherWords, columns().position(|column| column.fits(&ideas))?))
        };
        let (fit, column) = exact.or_else(alike)?;
        Some((if dropped == 0 { fit } else { Fit::Partly }, column))
    })
}
