//! A sheet's cells as rows. The sheet becomes text with one line a row, so that messages show the
//! row's number and the cell, as they do for CSV.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::style::Styles;
use super::value::{self, Book};
use super::{Unpacked, flag, number};
use crate::input::table::cell::{Blemish, Looks};
use crate::input::table::{Cell, Record, names};
use crate::input::xml::Element;
use crate::kernel::source::Source;

/// The most cells from A1 to the last one in use, and the most bytes of text, on all sheets.
const MAX_CELLS: u64 = 4_000_000;
const MAX_TEXT: usize = 1 << 28;
/// No text can be read in a row lower than this, in points, or a column narrower, in characters.
const LEAST_HEIGHT: f64 = 3.0;
const LEAST_WIDTH: f64 = 0.75;

/// A row and a column, from 0.
type Place = (u32, u32);

/// What the sheets so far have used of the limits.
#[derive(Default)]
pub(super) struct Room {
    cells: u64,
    text: usize,
    /// Cells visited for merges and conditional formats, which may overlap without end.
    visits: u64,
}

struct Grid<'a> {
    cells: BTreeMap<Place, (String, Looks)>,
    hidden_rows: BTreeSet<u32>,
    /// The rows and the columns in use.
    size: (u64, u64),
    room: &'a mut Room,
}

pub(super) fn records(
    sheet: Element,
    book: &Book,
    styles: &Styles,
    name: String,
    room: &mut Room,
) -> Unpacked<Vec<Record>> {
    let mut grid =
        Grid { cells: BTreeMap::new(), hidden_rows: BTreeSet::new(), size: (0, 0), room };
    grid.fill(sheet, book, styles)?;
    for rules in sheet.descendants().filter(|own| own.local_name() == "conditionalFormatting") {
        // The newer kinds of rule stand in an extension, with their cells in an element.
        let listed = rules.children().find(|own| own.local_name() == "sqref");
        let areas = rules.attribute("sqref").or(listed.map(Element::text));
        if rules.children().any(|rule| styles.may_disguise(rule)) {
            for own in areas.unwrap_or_default().split_whitespace() {
                grid.mark(area(own)?, |_, _| Some(Blemish::Conditional))?;
            }
        }
    }
    for merged in sheet.children_named("mergeCells").flat_map(Element::children) {
        grid.merge(area(merged.attribute("ref").unwrap_or_default())?)?;
    }
    grid.room.cells += grid.size.0 * grid.size.1;
    let hidden_columns = hidden_columns(sheet, grid.size.1 as u32);
    Ok(grid.into_records(name, &hidden_columns))
}

fn too_large() -> String {
    "its sheets are over 4 million cells or 256 MiB of text".to_owned()
}

impl Grid<'_> {
    fn fill(&mut self, sheet: Element, book: &Book, styles: &Styles) -> Unpacked<()> {
        let mut next_row = 0;
        for row in sheet.children_named("sheetData").flat_map(Element::children) {
            let own = number::<u32>(row, "r").map_or(next_row, |r| r.saturating_sub(1));
            next_row = own.saturating_add(1);
            if flag(row, "hidden") || number(row, "ht").is_some_and(|ht: f64| ht < LEAST_HEIGHT) {
                self.hidden_rows.insert(own);
            }
            let mut next = (own, 0);
            for cell in row.children_named("c") {
                let at = cell.attribute("r").map_or(Ok(next), place)?;
                next = (at.0, at.1.saturating_add(1));
                if let Some(value) = value::read(cell, book, styles.of(cell))?
                    && self.put(at, value)?
                {
                    return Err(format!("a cell of row {} is given twice", at.0 + 1));
                }
            }
        }
        Ok(())
    }

    /// Says whether the place held something.
    fn put(&mut self, at: Place, value: (String, Looks)) -> Unpacked<bool> {
        self.size = (self.size.0.max(u64::from(at.0) + 1), self.size.1.max(u64::from(at.1) + 1));
        self.room.text += value.0.len() + 1;
        let cells = self.size.0.saturating_mul(self.size.1).saturating_add(self.room.cells);
        if cells > MAX_CELLS || self.room.text > MAX_TEXT {
            return Err(too_large());
        }
        Ok(self.cells.insert(at, value).is_some())
    }

    fn visit(&mut self) -> Unpacked<()> {
        self.room.visits += 1;
        if self.room.visits > 10 * MAX_CELLS { Err(too_large()) } else { Ok(()) }
    }

    /// Gives each cell of an area that holds something the flaw that its place and text call for.
    fn mark(
        &mut self,
        (from, to): (Place, Place),
        flaw: impl Fn(Place, &str) -> Option<Blemish>,
    ) -> Unpacked<()> {
        for (&at, (text, looks)) in self.cells.range_mut(from..=to) {
            self.room.visits += 1;
            if (from.1..=to.1).contains(&at.1) {
                looks.flaw = flaw(at, text).or(looks.flaw.take());
            }
        }
        self.visit()
    }

    /// A cell merged down several rows, such as a signal beside its routes, holds for each of them.
    fn merge(&mut self, (from, to): (Place, Place)) -> Unpacked<()> {
        let shown = self.cells.get(&from).cloned();
        let text = shown.as_ref().map_or("", |(text, _)| text.trim());
        let is_blank = |text: &str| text.trim().chars().all(names::is_dash);
        self.mark((from, to), |at, own| {
            let is_repeated = at.1 == from.1 && own.trim() == text;
            (!is_repeated && !is_blank(own)).then_some(Blemish::Covered)
        })?;
        let is_spanned = !is_blank(text) && !names::is_nothing(text);
        let Some((text, looks)) = shown.clone() else { return Ok(()) };
        let last = |own: u32, size: u64| own.min((size - 1) as u32);
        for row in from.0..=last(to.0, self.size.0) {
            for column in from.1..=last(to.1, self.size.1) {
                self.visit()?;
                let own = self.cells.get(&(row, column)).map(|(_, own)| &own.flaw);
                if (row, column) == from || own == Some(&Some(Blemish::Covered)) {
                    continue;
                }
                let value = if column == from.1 {
                    (text.clone(), Looks { is_inherited: true, ..looks.clone() })
                } else {
                    (String::new(), Looks { is_spanned, ..Looks::default() })
                };
                self.put((row, column), value)?;
            }
        }
        Ok(())
    }

    fn into_records(mut self, name: String, hidden_columns: &[bool]) -> Vec<Record> {
        let rows: BTreeSet<u32> = self.cells.keys().map(|&(row, _)| row).collect();
        let (mut text, mut lines, mut at_row) = (String::new(), Vec::new(), 0);
        for row in rows {
            text.extend(std::iter::repeat_n('\n', (row - at_row) as usize));
            at_row = row;
            let (line_start, mut cells) = (text.len(), Vec::new());
            for (column, &in_hidden_column) in (0..).zip(hidden_columns) {
                text.push_str(if column == 0 { "" } else { " | " });
                let (own, looks) = self.cells.remove(&(row, column)).unwrap_or_default();
                cells.push((
                    text.len()..text.len() + own.len(),
                    Looks { in_hidden_column, ..looks },
                ));
                text.push_str(&own);
            }
            lines.push((line_start..text.len(), cells, self.hidden_rows.contains(&row)));
        }
        let source = Source::new(name, text);
        let cell = |(range, looks)| {
            let mut cell = Cell::new(source.span(range), false);
            cell.looks = looks;
            cell
        };
        let record = |(line, cells, is_hidden): (_, Vec<_>, _)| Record {
            cells: cells.into_iter().map(cell).collect(),
            span: source.span(line),
            is_hidden,
        };
        lines.into_iter().map(record).filter(|record| record.filled().next().is_some()).collect()
    }
}

/// For each column in use, whether it is hidden.
fn hidden_columns(sheet: Element, width: u32) -> Vec<bool> {
    let is_hidden = |&own: &Element| {
        flag(own, "hidden") || number(own, "width").is_some_and(|width: f64| width < LEAST_WIDTH)
    };
    let run = |own: Element| Some(number(own, "min")?..=number(own, "max")?);
    let hidden = sheet.children_named("cols").flat_map(Element::children).filter(is_hidden);
    let mut runs: Vec<RangeInclusive<u32>> = hidden.filter_map(run).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(*run.start()));
    let mut hidden_to = 0;
    let is_in_a_run = |column: u32| {
        while let Some(run) = runs.pop_if(|run| *run.start() <= column) {
            hidden_to = hidden_to.max(*run.end());
        }
        column <= hidden_to
    };
    (1..=width).map(is_in_a_run).collect()
}

/// `B3`.
fn place(text: &str) -> Unpacked<Place> {
    match coordinates(text) {
        Some((Some(row), Some(column))) => Ok((row, column)),
        _ => Err(format!("`{text}` is not the place of a cell")),
    }
}

/// `B3:C7`, `B3`, `B:C` or `3:7`, as its first and last places.
fn area(text: &str) -> Unpacked<(Place, Place)> {
    let (from, to) = text.split_once(':').unwrap_or((text, text));
    let corners = coordinates(from).zip(coordinates(to)).map(|(from, to)| {
        let start = (from.0.unwrap_or(0), from.1.unwrap_or(0));
        (start, (to.0.unwrap_or(u32::MAX), to.1.unwrap_or(u32::MAX)))
    });
    let corners = corners.filter(|(from, to)| !text.is_empty() && from.0 <= to.0 && from.1 <= to.1);
    corners.ok_or_else(|| format!("`{text}` is not an area of cells"))
}

fn coordinates(text: &str) -> Option<(Option<u32>, Option<u32>)> {
    let text = text.replace('$', "").to_ascii_uppercase();
    let (letters, digits) =
        text.split_at(text.find(|c: char| !c.is_ascii_uppercase()).unwrap_or(text.len()));
    let column = letters.bytes().try_fold(0u32, |column, letter| {
        column.checked_mul(26)?.checked_add(u32::from(letter - b'A') + 1)
    })?;
    let row =
        if digits.is_empty() { None } else { Some(digits.parse::<u32>().ok()?.checked_sub(1)?) };
    Some((row, column.checked_sub(1)))
}
