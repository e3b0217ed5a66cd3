//! Tables as spreadsheets save them: delimited text or a workbook, read by column name.

mod cell;
mod delimited;
mod header;
#[cfg(test)]
mod tests;
mod workbook;
mod write;

use std::path::{Path, PathBuf};

pub use cell::{Cell, Name};
pub use header::Column;
use header::Header;
pub use write::csv_text;

use crate::source::{Diagnostic, Error, Files, Result, Span};

const READABLE: [&str; 4] = ["csv", "tsv", "xlsx", "xlsm"];
/// Other ways to save a table. They count only when no readable file stands beside them.
const LAST_RESORT: [&str; 4] = ["txt", "xls", "ods", "numbers"];

/// The rows under the header, without the empty ones.
#[derive(Debug)]
pub struct Table<const N: usize> {
    pub header: Span,

    pub rows: Vec<Row<N>>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct Row<const N: usize> {
    /// In the order of the columns asked for. A column that the file lacks gives empty cells.
    pub cells: [Cell; N],
}

/// One row as the file has it.
#[derive(Clone)]
struct Record {
    cells: Vec<Cell>,
    span: Span,
}

/// The table of a folder that is called `stem`, in any letter case and saved in any form.
pub fn find(files: &Files, folder: &Path, stem: &str) -> Result<Option<PathBuf>> {
    let listed = files.list(folder)?;
    for extensions in [READABLE, LAST_RESORT] {
        let mut found = listed.iter().filter(|path| {
            let extension = path.extension().unwrap_or_default();
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            // Office programs leave `~$name` and `._name` beside a file that is open or copied.
            name.starts_with(char::is_alphanumeric)
                && header::key(&name) == header::key(stem)
                && extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
        });
        match (found.next(), found.next()) {
            (Some(one), Some(other)) => {
                let (one, other) = (one.display(), other.display());
                let both = Diagnostic::error(format!("{one} and {other} are the same table twice"));
                return Err(both.help("move the one that is out of date to another folder").into());
            }
            (Some(only), None) => return Ok(Some(only.clone())),
            _ => {}
        }
    }
    Ok(None)
}

/// Reads a table, whose form is told by its content.
pub fn read<const N: usize>(
    files: &mut Files,
    path: &Path,
    columns: &[Column; N],
) -> Result<Table<N>> {
    let bytes = files.bytes(path)?;
    let records = if bytes.starts_with(b"PK\x03\x04") {
        workbook::records(&bytes, path, columns)?
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::new(format!(
            "{} is an Excel 97 workbook or has a password; save it as plain .xlsx or as CSV",
            path.display()
        )));
    } else {
        delimited::records(&files.text(path)?, columns)?
    };
    arrange(records, columns)
}

/// Sorts the cells of `body` into the columns that `head` names.
fn arrange<const N: usize>(
    (head, body): (Record, Vec<Record>),
    columns: &[Column; N],
) -> Result<Table<N>> {
    let mut warnings = Vec::new();
    let header = Header::read(&head, columns, &mut warnings)?;
    let mut rows = Vec::new();
    for record in body {
        // Printed tables repeat their header on every page.
        if record.is_remark() || header.is_repeated_by(&record) {
            continue;
        }
        warnings.extend(header.fit(&record)?);
        let end = record.span.range.end;
        let blank = || Cell::new(record.span.source.span(end..end), false);
        let cells = header
            .positions
            .map(|at| at.and_then(|at| record.cells.get(at)).cloned().unwrap_or_else(blank));
        cells.iter().try_for_each(Cell::refuse_damage)?;
        if cells.iter().any(|cell| !cell.text.is_empty()) {
            rows.push(Row { cells });
        }
    }

    Ok(Table { header: head.span, rows, warnings })
}

impl Record {
    /// An empty row, or one that begins with `# `.
    fn is_remark(&self) -> bool {
        let text = self.span.text().trim_start_matches([' ', '"']);
        text.starts_with("# ") || text == "#" || self.cells.iter().all(|cell| cell.text.is_empty())
    }
}
