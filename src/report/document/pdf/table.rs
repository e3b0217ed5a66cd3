//! Tables that run over pages, with their headings on each.

use super::Style;
use super::flow::{Flow, MARGIN};
use crate::report::document::font::Typeface::{Bold, Mono, Regular};
use crate::report::document::{Cell, Emphasis, Table};
use crate::report::drawing::{Bounds, Ink, Shape};

const SIZE: f32 = 7.6;
const LINE: f32 = 10.2;
const PADDING: f32 = 3.0;

/// Each cell's lines, and their style.
type Row = Vec<(Vec<String>, Style)>;

fn style(cell: &Cell) -> Style {
    match cell.emphasis {
        Emphasis::Plain => Style::black(Regular, SIZE),
        Emphasis::Strong => Style::black(Bold, SIZE),
        Emphasis::Alarm => Style { typeface: Bold, size: SIZE, ink: Ink::Red },
        Emphasis::Code => Style::black(Mono, SIZE - 0.6),
    }
}

/// Every column gets its longest word if it can. What is left goes to those with longer lines.
fn column_widths<'a>(rows: impl Iterator<Item = &'a Vec<Cell>>, room: f32) -> Vec<f32> {
    let mut columns: Vec<(f32, f32)> = Vec::new();
    for row in rows {
        columns.resize(columns.len().max(row.len()), (0.0, 0.0));
        for (cell, (word, line)) in row.iter().zip(&mut columns) {
            let Style { typeface, size, .. } = style(cell);
            let text = typeface.printable(&cell.text);
            let width = |piece| typeface.width(piece, size) + 2.0 * PADDING;
            *word = text.split([' ', '\n']).map(width).fold(*word, f32::max).min(room * 0.6);
            *line = text.split('\n').map(width).fold(*line, f32::max).min(room);
        }
    }
    let words: f32 = columns.iter().map(|column| column.0).sum();
    let lines: f32 = columns.iter().map(|column| column.1).sum();
    let width = |&(word, line): &(f32, f32)| match () {
        () if lines <= room => line * room / lines,
        () if words < room => word + (line - word) * (room - words) / (lines - words),
        () => word * room / words,
    };
    columns.iter().map(width).collect()
}

fn line_count(row: &Row) -> usize {
    row.iter().map(|(lines, _)| lines.len()).max().unwrap_or(0)
}

fn height(lines: usize) -> f32 {
    lines as f32 * LINE + PADDING
}

impl Flow<'_> {
    pub fn table(&mut self, table: &Table) {
        let headings =
            table.headings.iter().map(|text| Cell::new(text, Emphasis::Strong)).collect();
        let widths = column_widths(std::iter::once(&headings).chain(&table.rows), self.width());
        let wrapped = |cells: &[Cell]| -> Row {
            let lines = |cell, width| style(cell).wrap(&cell.text, width - 2.0 * PADDING);
            cells
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| (lines(cell, width), style(cell)))
                .collect()
        };
        let headings = wrapped(&headings);
        self.need(height(line_count(&headings) + 4));
        self.headings(&headings, &widths);
        for row in table.rows.iter().map(|cells| wrapped(cells)) {
            let (mut done, lines) = (0, line_count(&row));
            // Only a very tall row is split between pages.
            let whole = height(lines) < self.page_height() / 3.0;
            while done < lines {
                if self.need(height(if whole { lines } else { 1 })) {
                    self.headings(&headings, &widths);
                }
                let fitting = ((self.room() - PADDING) / LINE + 0.01) as usize;
                let end = lines.min(done + fitting.max(1));
                self.row(&row, &widths, done..end);
                done = end;
            }
        }
    }

    fn headings(&mut self, row: &Row, widths: &[f32]) {
        let lines = line_count(row);
        if lines > 0 {
            let (left, right) = (MARGIN + 0.7, MARGIN + self.width() - 0.7);
            let band = Bounds { left, top: self.y, right, bottom: self.y + height(lines) - 1.0 };
            self.draw(Shape::Area {
                points: band.corners(),
                fill: Ink::Faint,
                outline: Ink::Faint,
            });
            self.row(row, widths, 0..lines);
        }
    }

    fn row(&mut self, row: &Row, widths: &[f32], shown: std::ops::Range<usize>) {
        let mut x = MARGIN + PADDING;
        for ((lines, style), width) in row.iter().zip(widths) {
            for (index, line) in lines.iter().skip(shown.start).take(shown.len()).enumerate() {
                self.write((x, self.y + 1.5 + index as f32 * LINE), line.clone(), *style);
            }
            x += width;
        }
        self.y += height(shown.len());
        self.rule(MARGIN, MARGIN + self.width(), Ink::Grey);
    }
}
