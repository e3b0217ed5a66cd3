//! Which row is the header, and which column is which.

use super::Record;
use crate::source::{Diagnostic, Result, did_you_mean};

/// How many rows of title may stand above the header.
pub(super) const TITLE_ROWS: usize = 100;

#[derive(Clone, Copy, Debug)]
pub struct Column {
    name: &'static str,
    is_required: bool,
}

impl Column {
    pub const fn required(name: &'static str) -> Self {
        Self { name, is_required: true }
    }

    pub const fn optional(name: &'static str) -> Self {
        Self { name, is_required: false }
    }
}

/// A heading without letter case, spaces, punctuation or plural.
pub(super) fn key(heading: &str) -> String {
    let mut key = heading.to_lowercase();
    key.retain(char::is_alphanumeric);
    if key.ends_with('s') {
        key.pop();
    }
    key
}

/// How well a row would serve as the header: the required columns that it names, then the others.
pub(super) fn likeness(record: &Record, columns: &[Column]) -> (usize, usize) {
    let keys: Vec<String> = record.cells.iter().map(|cell| key(&cell.text)).collect();
    let named = columns.iter().filter(|column| keys.contains(&key(column.name)));
    let (required, optional): (Vec<&Column>, Vec<_>) = named.partition(|column| column.is_required);
    (required.len(), optional.len())
}

pub(super) fn is_complete(record: &Record, columns: &[Column]) -> bool {
    likeness(record, columns).0 == columns.iter().filter(|column| column.is_required).count()
}

/// The first candidate that names every required column or, failing that, the one that names most.
pub(super) fn choose<T>(
    candidates: impl Iterator<Item = (Record, T)>,
    columns: &[Column],
) -> Option<(Record, T)> {
    let (mut best, mut most) = (None, (0, 0));
    for (record, rest) in candidates.filter(|(record, _)| !record.is_remark()) {
        if is_complete(&record, columns) {
            return Some((record, rest));
        }
        let likeness = likeness(&record, columns);
        if likeness > most {
            (best, most) = (Some((record, rest)), likeness);
        }
    }
    best
}

pub(super) fn not_found(file: &str, columns: &[Column]) -> Diagnostic {
    Diagnostic::error(format!("{file} has no header row")).help(what_is_needed(columns))
}

fn what_is_needed(columns: &[Column]) -> String {
    let required = columns.iter().filter(|column| column.is_required).map(|column| column.name);
    format!(
        "a row must name the columns {}, split by commas, semicolons or tabs",
        required.collect::<Vec<_>>().join(", ")
    )
}

pub(super) struct Header<const N: usize> {
    pub positions: [Option<usize>; N],
    headings: Vec<String>,
}

impl<const N: usize> Header<N> {
    pub fn read(
        head: &Record,
        columns: &[Column; N],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let mut positions = [None::<usize>; N];
        let mut others = Vec::new();
        for (at, cell) in head.cells.iter().enumerate().filter(|(_, cell)| !cell.text.is_empty()) {
            let Some(index) = columns.iter().position(|c| key(c.name) == key(&cell.text)) else {
                others.push(cell);
                continue;
            };
            if let Some(first) = positions[index].replace(at) {
                let twice = format!("there are two `{}` columns", columns[index].name);
                let error = Diagnostic::error(twice).at(&cell.span);
                return Err(error.also(&head.cells[first].span, "the first").into());
            }
        }
        let absent =
            || columns.iter().zip(positions).filter(|(_, at)| at.is_none()).map(|(c, _)| c);
        for cell in others {
            // Passing over a mistyped heading would drop a whole column of conditions.
            if let Some(meant) = did_you_mean(&cell.text, absent().map(|column| column.name)) {
                let error = Diagnostic::error(format!("unknown column `{}`", cell.text));
                return Err(error.at(&cell.span).help(format!("did you mean `{meant}`?")).into());
            }
            let unused = format!("the column `{}` is not read", cell.text);
            warnings.push(Diagnostic::warning(unused).at(&cell.span));
        }
        if let Some(missing) = absent().find(|column| column.is_required) {
            let error = Diagnostic::error(format!("the column `{}` is missing", missing.name));
            return Err(error.at(&head.span).help(what_is_needed(columns)).into());
        }
        let headings = head.cells.iter().map(|cell| cell.text.clone()).collect();
        Ok(Self { positions, headings })
    }

    pub fn is_repeated_by(&self, record: &Record) -> bool {
        let same = |&at: &usize| record.cells.get(at).is_some_and(|c| c.text == self.headings[at]);
        self.positions.iter().flatten().all(same)
    }

    /// Refuses a row that spills out of the columns, and warns of one that stops short of them.
    pub fn fit(&self, record: &Record) -> Result<Option<Diagnostic>> {
        let unheaded = |at: usize| self.headings.get(at).is_none_or(String::is_empty);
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
