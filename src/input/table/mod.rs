//! Tables as spreadsheets save them: delimited text or a workbook, read by column name. Each row
//! that holds anything is either read, or handed back as passed over with the reason.

mod cell;
mod delimited;
mod header;
mod headings;
pub mod names;
mod rows;
mod settings;
#[cfg(test)]
mod tests;
mod workbook;

use std::path::{Path, PathBuf};

pub use cell::{Cell, Name};
pub use headings::{Column, is_about_release, is_about_remarks};
pub use names::names_in;
pub use settings::{SETTINGS_FILE, Settings};

use crate::input::Files;
use crate::kernel::source::{Diagnostic, Error, Result, Span};

/// The endings of files that can only be tables, whether or not we can read them.
pub const SPREADSHEETS: [&str; 9] =
    ["csv", "tsv", "xlsx", "xlsm", "xls", "xlsb", "ods", "fods", "numbers"];
pub const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// What a table is expected to hold.
pub struct Schema<'a> {
    /// What one row is: "route".
    pub noun: &'static str,
    /// The first two are required, and hold one name in each row.
    pub columns: &'a [Column],
    pub settings: &'a Settings,
    /// Whether the station has something of this name.
    pub is_name: &'a dyn Fn(&str) -> bool,
    /// Whether these texts, in any order, look like a row of the table.
    pub is_row: &'a dyn Fn(&[&str]) -> bool,
}

/// A file's rows, and an account of all else that it holds.
#[derive(Debug, Default)]
pub struct Table {
    /// For each row, its cells in the order of the schema. A column that the file lacks is empty.
    pub rows: Vec<Vec<Cell>>,
    /// Each sheet that has the header, with the number of its rows and where the header stands.
    pub sheets: Vec<(String, usize, Span)>,
    /// In sentences: which heading was taken for what, and what was left that is no row or column.
    pub remarks: Vec<String>,
    pub passed_rows: Vec<PassedRows>,
    pub passed_columns: Vec<PassedColumn>,
    /// What was read although its sheet does not show it, in words.
    pub unseen: Vec<(String, Span)>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct PassedRows {
    pub sheet: String,
    pub reason: Reason,
    pub records: Vec<Record>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    AboveHeader,
    HeaderAgain,
    Note,
    /// It begins with `# `.
    Remark,
    HiddenSheet,
    NoHeader,
    /// The station's settings say so.
    Ignored,
}

#[derive(Debug)]
pub struct PassedColumn {
    pub sheet: String,
    /// Empty in the margin left of the table.
    pub heading: String,
    pub span: Span,
    /// Those that hold anything.
    pub cells: Vec<Cell>,
    pub is_ignored: bool,
    /// The column that it would have been taken for, had another not fitted better.
    pub rival_of: Option<&'static str>,
}

/// One row as the file has it.
#[derive(Clone, Debug)]
pub struct Record {
    pub cells: Vec<Cell>,
    pub span: Span,
    is_hidden: bool,
}

/// A text file, or one sheet of a workbook.
pub struct Sheet {
    /// The file's name without its folder, and the sheet's.
    pub title: String,
    /// Absent for a text file.
    name: Option<String>,
    is_hidden: bool,
    /// Without the empty ones.
    pub records: Vec<Record>,
    /// Comments, text boxes or pictures lie over the cells.
    has_drawings: bool,
    /// The workbook works out its formulas only on request.
    is_stale: bool,
}

/// The table of a folder that is called `stem`, in any letter case and saved in any form.
pub fn find(
    files: &Files,
    folder: &Path,
    stem: &str,
    settings: &Settings,
) -> Result<Option<PathBuf>> {
    let listed = files.list(folder)?;
    // A `.txt` is as often a printout or a note, so it counts only where it stands alone.
    for extensions in [&SPREADSHEETS[..], &["txt"]] {
        let mut found = listed.iter().filter(|path| {
            let extension = path.extension().unwrap_or_default();
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            // Office programs leave `~$name` and `._name` beside a file that is open or copied.
            name.starts_with(char::is_alphanumeric)
                && key(&name) == key(stem)
                && extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
                && !settings.ignores_file(&file_name(path))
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

/// A heading or a file's name without letter case, spaces, punctuation or plural.
pub fn key(text: &str) -> String {
    let mut key = text.to_lowercase();
    key.retain(char::is_alphanumeric);
    if key.ends_with('s') {
        key.pop();
    }
    key
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// All that a file holds. Its form is told by its content.
pub fn sheets(files: &mut Files, path: &Path, schema: &Schema) -> Result<Vec<Sheet>> {
    let bytes = files.bytes(path)?;
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::sheets(&bytes, path);
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::new(format!(
            "{} is an Excel 97 workbook or has a password; save it as plain .xlsx or as CSV",
            path.display()
        )));
    }
    let source = files.text(path)?;
    if ["<?xml", "<html", "<!DOCTYPE"].iter().any(|tag| source.text.trim_start().starts_with(tag)) {
        let name = path.display();
        return Err(Error::new(format!("{name} is XML or HTML; save it as .xlsx or as CSV")));
    }
    let mut records = delimited::records(&source, schema)?;
    records.retain(|record| record.filled().next().is_some());
    let title = file_name(path);
    let [is_hidden, has_drawings, is_stale] = [false; 3];
    Ok(vec![Sheet { title, name: None, is_hidden, records, has_drawings, is_stale }])
}

/// Reads every visible sheet that has the header.
pub fn read(files: &mut Files, path: &Path, schema: &Schema) -> Result<Table> {
    let (mut table, mut nearest) = (Table::default(), None::<header::Header>);
    for sheet in sheets(files, path, schema)? {
        let is_ignored = sheet.name.as_ref().is_some_and(|n| schema.settings.ignores_sheet(n));
        let reason = if is_ignored {
            Reason::Ignored
        } else if sheet.is_hidden {
            Reason::HiddenSheet
        } else if let Some(start) = header::first(&sheet.records, schema) {
            rows::read(&sheet, start, schema, &mut table)?;
            continue;
        } else {
            if let Some(near) = header::nearest(&sheet.records, schema) {
                // A page of the table with a slip in its header.
                if near.score().0 >= 2 && sheet.records.iter().any(|row| row.is_row(schema)) {
                    return Err(near.fault(schema).into());
                }
                nearest = nearest.filter(|best| best.score() >= near.score()).or(Some(near));
            }
            Reason::NoHeader
        };
        table.passed_rows.push(PassedRows { sheet: sheet.title, reason, records: sheet.records });
    }
    if !table.sheets.is_empty() {
        return Ok(table);
    }
    Err(match nearest {
        Some(near) => near.fault(schema).into(),
        None => header::not_found(path, &table.passed_rows, schema).into(),
    })
}

impl Sheet {
    pub fn has_header(&self, schema: &Schema) -> bool {
        header::first(&self.records, schema).is_some()
    }
}

impl Record {
    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    pub fn texts(&self) -> Vec<&str> {
        self.filled().map(|cell| cell.text.as_str()).collect()
    }

    fn is_row(&self, schema: &Schema) -> bool {
        (schema.is_row)(&self.texts())
    }
}
