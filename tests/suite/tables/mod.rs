//! Tables as engineers bring them: all is read or accounted for, and what is written reads back.

mod damage;
mod folders;
mod headings;
mod planning;
mod read_back;
mod rows;
mod workbooks;

use rust_xlsxwriter::{Workbook, Worksheet};

use crate::support::{Ran, Scratch};

const LAYOUT: &str = "layout 1\nline In Neck Yard\npoint 7 in Yard stem Neck normal Up reverse Bay\n\
    entry In\nexit Up Bay\nsignal H from In to Neck\n";

const HEADER: &str = "route,signal,destination,normal,reverse,clear,conflicts";
const TO_UP: &str = "H-Up,H,Up,7,,Neck Yard Up,";
const TO_BAY: &str = "H-Bay,H,Bay,,7,Neck Yard Bay,";
/// Its point lies the wrong way.
const ASTRAY: &str = "H-Bay,H,Bay,7,,Neck Yard Bay,";

/// The station `s`, with one table.
fn station(name: &str, table: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("s/layout.txt", LAYOUT).write(&format!("s/{name}"), table);
    scratch
}

fn csv(lines: &[&str]) -> Scratch {
    station("control-table.csv", lines.join("\n") + "\n")
}

fn fill(sheet: &mut Worksheet, lines: &[&str]) {
    for (row, line) in (0..).zip(lines) {
        sheet.write_row(row, 0, line.split(',')).unwrap();
    }
}

/// A workbook whose first sheet holds these lines, and is then edited.
fn xlsx(lines: &[&str], edit: impl FnOnce(&mut Workbook)) -> Scratch {
    let mut book = Workbook::new();
    fill(book.add_worksheet(), lines);
    edit(&mut book);
    station("control-table.xlsx", book.save_to_buffer().unwrap())
}

fn first(book: &mut Workbook) -> &mut Worksheet {
    book.worksheet_from_index(0).unwrap()
}

fn prove(station: &Scratch) -> Ran {
    station.run(&["prove", "s", "--trains", "1"])
}

fn settle(station: &Scratch, settings: &str) {
    station.write("s/table-settings.txt", format!("table-settings 1\n{settings}\n"));
}

/// The nets that a station gives, which say all that its tables mean.
#[track_caller]
fn nets(station: &Scratch) -> String {
    station.run(&["check", "s"]).exits(0);
    station.run(&["generate", "s", "--generic", "-o", "out"]).exits(0);
    station.read("out/station.fpn")
}

fn clean_nets() -> String {
    nets(&csv(&[HEADER, TO_UP, TO_BAY]))
}
