//! A station whose tables were saved by a spreadsheet gives the same nets as the clean one.

use rust_xlsxwriter::Workbook;

use crate::support::Scratch;

const LAYOUT: &str = "layout 1\nline West 043 Aiguillé\nline Aiguillé 044\nline Aiguillé 045\n\
    point 01 in Aiguillé stem 043 normal 044 reverse 045\n\
    entry West\nexit 044\nbuffer 045\nsignal Sê from West to 043\n";

const ROWS: [[&str; 7]; 3] = [
    ["route", "signal", "destination", "normal", "reverse", "clear", "conflicts"],
    ["007", "Sê", "044", "01", "", "043 Aiguillé 044", "7"],
    ["7", "Sê", "045", "", "01", "043 Aiguillé 045", "007"],
];

fn joined(separator: &str, end: &str) -> String {
    ROWS.map(|row| row.join(separator) + end).concat()
}

fn station(name: &str, table: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("s/layout.txt", LAYOUT).write(&format!("s/{name}"), table);
    scratch
}

fn counts(scratch: &Scratch) -> (serde_json::Value, serde_json::Value) {
    let proof = scratch.run(&["prove", "s", "--json"]).exits(0).json();
    (proof["states"].clone(), proof["transitions"].clone())
}

fn workbook(rows: &[[&str; 7]]) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write(0, 0, "Control table").unwrap();
    sheet.write_row_matrix(2, 1, rows.iter().copied()).unwrap();
    book.save_to_buffer().unwrap()
}

#[test]
fn every_saved_form_is_proved_alike() {
    let clean = counts(&station("control-table.csv", joined(",", "\n")));
    let semicolons = joined(";", "\r\n").replace(' ', ", ");
    let reordered = ROWS.map(|row| row.iter().rev().copied().collect::<Vec<_>>().join(",") + "\n");
    let forms: [(&str, Vec<u8>); 7] = [
        ("control-table.csv", semicolons.chars().map(|c| c as u8).collect()),
        ("control-table.csv", format!("sep=;\r\n{semicolons}").into()),
        ("control-table.csv", reordered.concat().replace("route", " Route ").into()),
        (
            "control-table.csv",
            format!("\u{feff}Junction, sheet 1\n\n{}", joined(",", "\n,,,\n")).into(),
        ),
        (
            "control-table.csv",
            joined(",", "\r").replace('é', "e\u{301}").replace(' ', "\u{a0}").into(),
        ),
        (
            "Control-Table.txt",
            format!("\u{feff}{}", joined("\t", "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
        ),
        ("control-table.xlsx", workbook(&ROWS)),
    ];
    for (name, bytes) in forms {
        assert_eq!(counts(&station(name, bytes)), clean, "{name}");
    }
}

#[test]
fn a_doubt_names_its_cause_and_its_row() {
    let mut rows = ROWS;
    rows[2][5] = "43 Aiguillé 045";
    let scratch = station("control-table.xlsx", workbook(&rows));
    scratch
        .run(&["check", "s"])
        .exits(4)
        .says("control-table.xlsx[Sheet1]:5")
        .says("`043`? A spreadsheet");
    scratch.write("s/control-table.csv", joined(",", "\n"));
    scratch.run(&["check", "s"]).exits(2).says("the same table twice");
    let unquoted = station("control-table.csv", joined(",", "\n").replace(' ', ","));
    unquoted.run(&["prove", "s"]).exits(2).says("stands under no heading");
}

#[test]
fn a_name_that_looks_like_a_formula_is_written_as_text_and_read_back() {
    let scratch = Scratch::new();
    scratch.write("s/layout.txt", LAYOUT.replace("Sê", "=1+1").replace("043", "@SUM(A1)"));
    scratch.run(&["table", "s", "-o", "s/control-table.csv"]).exits(0);
    assert!(scratch.read("s/control-table.csv").contains("'=1+1-044,'=1+1,044,01,,'@SUM(A1) "));
    scratch.run(&["prove", "s"]).exits(0);
}
