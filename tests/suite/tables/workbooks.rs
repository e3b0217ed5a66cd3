//! What is proved is what the sheets show.

use rust_xlsxwriter::{
    Color, ConditionalFormatFormula, Format, Formula, Note, Workbook, Worksheet, XlsxError,
};

use super::{ASTRAY, HEADER, TO_BAY, TO_UP, clean_nets, fill, first, nets, prove, settle, xlsx};
use crate::support::Scratch;

type Edit = fn(&mut Worksheet) -> Result<&mut Worksheet, XlsxError>;

/// The sound table, in which the cell at row 2, column 4 holds the point that route H-Bay reverses.
fn edited(edit: Edit) -> Scratch {
    xlsx(&[HEADER, TO_UP, TO_BAY], |book| assert!(edit(first(book)).is_ok()))
}

fn format(code: &str) -> Format {
    Format::new().set_num_format(code)
}

fn struck() -> Format {
    Format::new().set_font_strikethrough()
}

fn with_sheet(lines: &'static [&str], is_hidden: bool) -> Scratch {
    xlsx(&[HEADER, TO_UP], |book: &mut Workbook| {
        fill(book.add_worksheet().set_name("Two").unwrap().set_hidden(is_hidden), lines);
    })
}

#[test]
fn every_visible_sheet_is_read_or_accounted_for() {
    const OTHER_WORDS: &str = "Route No.,From,To,Normal,Reverse,Tracks,Conflicts";
    let both = prove(&with_sheet(&[OTHER_WORDS, ASTRAY], false)).exits(1);
    both.says("Read 1 route from control-table.xlsx, sheet \"Two\"");
    const SLIP: &str = "Way,signal,destination,normal,reverse,clear,conflicts";
    prove(&with_sheet(&[SLIP, ASTRAY], false)).exits(2).says("[Two]:1").says("`route` is missing");
    prove(&with_sheet(&[ASTRAY], false)).exits(4).says("sheet \"Two\"").says("may hold a route");
    let releases = with_sheet(&["route,point,track", "H-Up,7,Neck"], false);
    prove(&releases).exits(4).says("may hold a release");
    prove(&with_sheet(&[HEADER, TO_UP], false)).exits(2).says("has two rows").says("ignore sheet");
}

#[test]
fn a_cover_sheet_is_listed_and_a_hidden_table_stops_safe() {
    let with_cover = xlsx(&[HEADER, TO_UP, TO_BAY], |book| {
        fill(book.add_worksheet(), &["Bay junction", "Issue,2,signed", "H,In,home signal"]);
        first(book).insert_note(1, 0, &Note::new("ask")).unwrap();
    });
    let ran =
        prove(&with_cover).exits(0).says("rows 1 to 3 of control-table.xlsx, sheet \"Sheet2\"");
    ran.says("the comments, text boxes and pictures");
    let hidden = with_sheet(&[HEADER, ASTRAY], true);
    prove(&hidden).exits(4).says("the sheet is hidden").says("may hold a route");
    settle(&hidden, "ignore sheet \"Two\"");
    hidden.run(&["check", "s"]).exits(0).says("the settings say to ignore the sheet");
}

#[test]
fn hidden_rows_and_columns_are_read_and_stop_safe() {
    let cases: [(Edit, &str); 4] = [
        (|s| s.set_row_hidden(2), "row 3 of"),
        (|s| s.set_row_height(2, 1), "row 3 of"),
        (|s| s.set_column_hidden(4), "the column \"reverse\" of"),
        (|s| s.set_column_width_pixels(4, 2), "the column \"reverse\" of"),
    ];
    for (edit, what) in cases {
        prove(&edited(edit)).exits(4).says(what).says("which is hidden").says("Read 2 routes");
    }
    prove(&xlsx(&[HEADER, TO_UP, ASTRAY], |b| drop(first(b).set_row_hidden(2)))).exits(1);
}

#[test]
fn a_cell_that_shows_one_thing_and_holds_another_is_refused() {
    let cases: [(Edit, &str); 11] = [
        (
            |s| s.write_rich_string(2, 5, &[(&Format::new(), "Neck Yard "), (&struck(), "Bay")]),
            "struck",
        ),
        (|s| s.write_with_format(2, 4, 7, &format("0\"A\"")), "number format"),
        (|s| s.write_with_format(2, 4, "7", &format("@\\A")), "number format"),
        (|s| s.write_with_format(2, 4, "7", &format(";;;")), "number format"),
        (|s| s.write_with_format(2, 4, 7, &format(";;;")), "number format"),
        (|s| s.write_with_format(2, 4, 7.4, &format("0")), "number format"),
        (|s| s.write_with_format(2, 4, 7, &Format::new().set_font_color(Color::White)), "colour"),
        (|s| s.merge_range(2, 3, 2, 4, "-", &Format::new())?.write(2, 4, 7), "hides its value `7`"),
        (|s| s.merge_range(2, 3, 2, 4, "7", &Format::new()), "merged with the one to its left"),
        (
            |s| s.write_formula(2, 4, Formula::new("=8").set_result("7")),
            "not what this cell's formula",
        ),
        (
            |s| {
                let rule = ConditionalFormatFormula::new().set_rule("=$H3=1").set_format(struck());
                s.add_conditional_format(2, 0, 2, 6, &rule)
            },
            "conditional format",
        ),
    ];
    for (edit, fault) in cases {
        prove(&edited(edit)).exits(2).says(fault).says("[Sheet1]:3");
    }
}

#[test]
fn a_row_of_formulas_without_values_is_refused() {
    for stand_in in ["", "0"] {
        let station = xlsx(&[HEADER, TO_UP], |book| {
            let sheet = first(book).set_formula_result_default(stand_in);
            for column in 0..6 {
                sheet.write_formula(2, column, "=Other!A1").unwrap();
            }
        });
        prove(&station).exits(2).says("has no saved value");
    }
}

#[test]
fn a_cell_that_shows_what_it_holds_is_read() {
    let cases: [Edit; 6] = [
        |s| s.write_with_format(2, 4, 7, &format("#,##0_);[Red](#,##0)")),
        |s| s.write_with_format(2, 4, "7", &format("0\"A\"")),
        |s| s.write_formula(2, 4, Formula::new("=D2").set_result("7")),
        |s| s.merge_range(1, 1, 2, 1, "H", &Format::new()),
        |s| {
            let (plain, bold) = (Format::new(), Format::new().set_bold());
            s.write_rich_string(2, 5, &[(&bold, "Neck"), (&plain, " "), (&bold, "Yard Bay")])
        },
        |s| {
            let white = Format::new().set_font_color(Color::White);
            s.write_with_format(2, 4, 7, &white.set_background_color(Color::Navy))
        },
    ];
    let clean = clean_nets();
    cases.into_iter().for_each(|edit| assert_eq!(nets(&edited(edit)), clean));
}
