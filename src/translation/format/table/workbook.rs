//! Excel workbooks. A sheet becomes text with one line a row, so that messages show the row's
//! number and the cell, as they do for CSV.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx, XlsxError};

use super::cell::{DATE, STRUCK};
use super::header::{self, Column, TITLE_ROWS};
use super::{Cell, Record};
use crate::source::{Diagnostic, Error, Result, Source, normalize};

/// The most cells from A1 to the last one in use, and the most bytes of text in them.
const MAX_CELLS: u64 = 4_000_000;
const MAX_TEXT: usize = 1 << 28;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
/// Text by row and column.
type Grid = BTreeMap<(u32, u32), String>;

/// The header and the rows under it, from the one visible sheet that has such a header.
pub(super) fn records(
    bytes: &[u8],
    path: &Path,
    columns: &[Column],
) -> Result<(Record, Vec<Record>)> {
    let file = path.display().to_string();
    let unreadable = |cause: XlsxError| -> Error {
        Diagnostic::error(format!("cannot read {file} as an .xlsx workbook: {cause}"))
            .help("save the table as .xlsx or as CSV")
            .into()
    };
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut tables = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let grid = grid(&mut workbook, &sheet.name).map_err(unreadable)?;
        let mut rows = rows(&grid, format!("{file}[{}]", sheet.name)).into_iter();
        let candidates = rows.clone().take(TITLE_ROWS).zip(0..);
        if let Some((head, at)) = header::choose(candidates, columns) {
            rows.nth(at);
            tables.push((head, rows.collect()));
        }
    }
    tables.sort_by_key(|(head, _)| std::cmp::Reverse(header::likeness(head, columns)));
    if let [(one, _), (other, _), ..] = &tables[..]
        && header::is_complete(other, columns)
    {
        return Err(Diagnostic::error(format!("two sheets of {file} hold such a table"))
            .at(&one.span)
            .at(&other.span)
            .help("hide or delete the sheet that is not meant")
            .into());
    }
    tables.into_iter().next().ok_or_else(|| header::not_found(&file, columns).into())
}

fn grid(workbook: &mut Workbook, sheet: &str) -> std::result::Result<Grid, XlsxError> {
    let too_large = || XlsxError::Unexpected("a sheet is over 4 million cells or 256 MiB of text");
    let mut grid = Grid::new();
    let (mut height, mut width, mut size) = (0, 0, 0);
    let mut put = |grid: &mut Grid, (row, column): (u32, u32), text: String| {
        height = height.max(u64::from(row) + 1);
        width = width.max(u64::from(column) + 1);
        size += text.len() + 1;
        grid.insert((row, column), text);
        let fits = height.saturating_mul(width) <= MAX_CELLS && size <= MAX_TEXT;
        if fits { Ok(()) } else { Err(too_large()) }
    };
    let mut reader = workbook.worksheet_cells_reader(sheet)?;
    while let Some((cell, style)) = reader.next_cell_with_style_id()? {
        let style = reader.styles().get(style);
        let text = match cell.get_value() {
            DataRef::Empty => continue,
            _ if style
                .and_then(|style| style.font.as_ref())
                .is_some_and(|font| font.strikethrough) =>
            {
                STRUCK.into()
            }
            DataRef::String(text) => normalize(text).into_owned(),
            DataRef::SharedString(text) => normalize(text).into_owned(),
            DataRef::Int(number) => shown(*number as f64, style),
            DataRef::Float(number) => shown(*number, style),
            DataRef::Bool(value) => value.to_string().to_uppercase(),
            DataRef::Error(error) => error.to_string(),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => DATE.into(),
        };
        put(&mut grid, cell.get_position(), text.replace(['\n', '\t'], " "))?;
    }
    drop(reader);
    // A cell merged down several rows, such as a signal beside its routes, holds for each of them.
    for merged in workbook.merge_cells_by_sheet_name(sheet)? {
        let (top, column) = merged.start;
        if let Some(text) = grid.get(&merged.start).cloned() {
            for row in top..=merged.end.0 {
                put(&mut grid, (row, column), text.clone())?;
            }
        }
    }
    Ok(grid)
}

/// A number with the zeros that a format such as `000` puts round it.
fn shown(number: f64, style: Option<&Style>) -> String {
    let code = style.and_then(|style| style.number_format.as_ref()).map_or("", |f| &f.format_code);
    let decimals = code.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let padded = format!(
        "{number:0width$.decimals$}",
        width = code.len().min(30),
        decimals = decimals.min(30)
    );
    let is_zeros = code.starts_with('0') && code.chars().all(|c| c == '0' || c == '.');
    if is_zeros && padded.parse() == Ok(number) { padded } else { number.to_string() }
}

fn rows(grid: &Grid, name: String) -> Vec<Record> {
    let height = grid.keys().next_back().map_or(0, |&(row, _)| row + 1);
    let width = grid.keys().map(|&(_, column)| column + 1).max().unwrap_or(0);
    let mut text = String::new();
    let mut lines = Vec::new();
    for row in 0..height {
        let line_start = text.len();
        let mut cells = Vec::new();
        for column in 0..width {
            text.push_str(if column == 0 { "" } else { " | " });
            let start = text.len();
            text.push_str(grid.get(&(row, column)).map_or("", String::as_str));
            cells.push(start..text.len());
        }
        lines.push((line_start..text.len(), cells));
        text.push('\n');
    }
    let source = Source::new(name, text);
    let cell = |range| Cell::new(source.span(range), false);
    let record = |(line, cells): (_, Vec<_>)| Record {
        cells: cells.into_iter().map(cell).collect(),
        span: source.span(line),
    };
    lines.into_iter().map(record).collect()
}
