use std::path::{Path, PathBuf};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{Cell, Column, Schema, Settings, Table, find, read};
use crate::input::Files;
use crate::kernel::source::Result;
use crate::output::csv::{csv_text, written};

const COLUMNS: [Column; 3] = [
    Column::required("route", &["route"]),
    Column::required("clear", &["clear (track)"]),
    Column::optional("conflicts", &[]),
];

fn is_track(name: &str) -> bool {
    ["T", "T1", "T2", "043"].contains(&name)
}

fn table(bytes: impl Into<Vec<u8>>) -> Result<Table> {
    let (settings, is_name, is_row) = (&Settings::default(), &is_track, &|_: &[&str]| false);
    let schema = Schema { noun: "route", columns: &COLUMNS, settings, is_name, is_row };
    read(&mut Files::in_memory([("t".into(), bytes.into())]), Path::new("t"), &schema)
}

fn names(cell: &Cell, known: &dyn Fn(&str) -> bool) -> Vec<String> {
    cell.names(known).unwrap().into_iter().map(|name| name.text).collect()
}

/// The table as `cell/cell/cell` for each row, with `+` between the names of a cell.
fn digest(bytes: impl Into<Vec<u8>>) -> Vec<String> {
    let cells = |row: &Vec<Cell>| {
        row.iter().map(|cell| names(cell, &is_track).join("+")).collect::<Vec<_>>().join("/")
    };
    table(bytes).unwrap().rows.iter().map(cells).collect()
}

fn refusal(bytes: impl Into<Vec<u8>>) -> String {
    table(bytes).unwrap_err().to_string()
}

const CLEAN: [&str; 2] = ["Ré/043+T2/B", "B/T2/"];

#[test]
fn every_text_form_gives_the_clean_table() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let forms: [Vec<u8>; 11] = [
        "route,clear,conflicts\nRé,043 T2,B\nB,T2,".into(),
        b"route;clear;conflicts\r\nR\xe9;043,T2;B\r\nB;T2;\r\n".into(),
        utf16("\u{feff}route\tclear\tconflicts\r\nRé\t043, T2\tB\r\nB\tT2\t\r\n"),
        "sep=:\nroute:clear:conflicts\nRé:043 T2:B\nB:T2:\n".into(),
        "\" Route \", CLEAR ,Conflict\n\"Ré\", \"043,\nT2\" ,B\nB,T2,-\n".into(),
        "\"Route; table, 3\n,,\n\nroute,clear,conflicts\n\nRé,043\u{a0}T2,B\n,,\nB,T2,\n\n".into(),
        "conflicts,Remarks,clear,route\nB,main line,043 T2,Ré\n,,T2,B\n".into(),
        ",route,clear,conflicts,,\n1,Ré,'043 T2,B,,\n2,B,=\"T2\",,,\n".into(),
        "route,clear,conflicts\nRé,043 T2,B\nroute,clear,conflicts\nB,T2\n".into(),
        "# route, clear\nroute,clear,conflicts\nRé,043 T2,B\n# a remark, too\nB,T2,\n".into(),
        "route,clear,conflicts\rRe\u{301},043 T2,B\rB,T2,\r".into(),
    ];
    for form in forms {
        assert_eq!(digest(form.clone()), CLEAN, "{}", String::from_utf8_lossy(&form));
    }
}

#[test]
fn a_doubtful_table_is_refused_with_its_cause() {
    let cases = [
        ("", "t has no header row"),
        ("route clear\nA T1\n", "t has no header row"),
        ("route,conflicts\nA,B\n", "the column `clear` is missing"),
        ("route,clear,confilcts\n", "did you mean `conflicts`?"),
        ("route,clear,Clear\n", "two `clear` columns"),
        ("route,clear,conflicts\nA,T1,T2,B\n", "stands under no heading"),
        ("route,clear\nA,\"T1\nB,T2\n", "never closed"),
        ("route,clear\nA,\"T1\nB,\"T2\"\n", "text follows the closing quote"),
        ("route,clear\n#REF!,T1\n", "spreadsheet error #REF!"),
        ("PK\x03\x04", "as an .xlsx workbook"),
    ];
    for (text, cause) in cases {
        assert!(refusal(text).contains(cause), "{}", refusal(text));
    }
}

#[test]
fn a_name_knows_its_place_and_why_it_lost_a_zero() {
    let table = table("title\nroute,clear\nA,\"T1,\n43\"\n").unwrap();
    let name = &table.rows[0][1].names(&is_track).unwrap()[1];
    assert_eq!((name.span.line(), name.span.text()), (4, "43"));
    let help = name.unknown("track", ["44", "043"]).help.unwrap();
    assert!(help.contains("`043`? A spreadsheet"), "{help}");
}

fn workbook(sheets: usize) -> Workbook {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Cover").unwrap();
    for _ in 0..sheets {
        let sheet = book.add_worksheet();
        sheet.merge_range(0, 1, 0, 3, "Control table", &Format::new()).unwrap();
        sheet.write_row(2, 1, ["Clear", "Route ", "Conflicts"]).unwrap();
        sheet.merge_range(3, 1, 4, 1, "043\nT2", &Format::new()).unwrap();
        sheet.write_row(3, 2, ["Re\u{301}", "7"]).unwrap();
        sheet.write(4, 2, 7).unwrap();
        sheet.write_with_format(4, 3, 43, &Format::new().set_num_format("000")).unwrap();
    }
    book
}

#[test]
fn a_workbook_is_read_from_the_sheet_that_holds_the_table() {
    let bytes = workbook(1).save_to_buffer().unwrap();
    assert_eq!(digest(bytes.clone()), ["Ré/043+T2/7", "7/043+T2/043"]);
    assert_eq!(table(bytes).unwrap().rows[1][0].span.to_string(), "t[Sheet2]:5");
    assert_eq!(digest(workbook(2).save_to_buffer().unwrap()).len(), 4);
}

#[test]
fn a_doubtful_workbook_is_refused_with_its_cause() {
    assert!(refusal(workbook(0).save_to_buffer().unwrap()).contains("no header row"));
    let mut dated = workbook(1);
    let (date, format) =
        (ExcelDateTime::from_ymd(2020, 1, 2), Format::new().set_num_format("d-mmm"));
    let sheet = dated.worksheet_from_index(1).unwrap();
    sheet.write_datetime_with_format(4, 3, date.unwrap(), &format).unwrap();
    assert!(refusal(dated.save_to_buffer().unwrap()).contains("into a date"));
    let mut struck = workbook(1);
    let sheet = struck.worksheet_from_index(1).unwrap();
    sheet.write_with_format(4, 3, "7", &Format::new().set_font_strikethrough()).unwrap();
    assert!(refusal(struck.save_to_buffer().unwrap()).contains("struck through"));
    let mut vast = workbook(1);
    vast.worksheet_from_index(1).unwrap().write(1_000_000, 16_000, "x").unwrap();
    assert!(refusal(vast.save_to_buffer().unwrap()).contains("4 million cells"));
}

#[test]
fn written_cells_cannot_run_and_read_back_unchanged() {
    let mut random = fastrand::Rng::with_seed(8);
    let alphabet: Vec<char> = "=+-@'\"#,;| \t\n–a0é".chars().collect();
    for _ in 0..2000 {
        let mut cell = || {
            let text: String =
                (0..random.usize(..6)).map(|_| *random.choice(&alphabet).unwrap()).collect();
            text.trim().to_owned()
        };
        let row = [cell(), "T".to_owned(), cell()];
        let text = csv_text(&["route", "clear", "conflicts"], [&row]);
        for record in csv::Reader::from_reader(text.as_bytes()).records() {
            assert!(!record.unwrap().iter().any(|cell| cell.starts_with(['=', '+', '-', '@'])));
        }
        let is_ditto = |cell: &String| super::names::is_ditto(cell);
        match table(text) {
            Ok(table) => assert!(table.rows[0].iter().map(|cell| &cell.text).eq(&row), "{row:?}"),
            Err(error) => assert!(row.iter().any(is_ditto), "{row:?}: {error}"),
        }
    }
}

#[test]
fn a_list_is_split_by_what_the_station_knows() {
    let known =
        |name: &str| ["A", "B", "A B", "Up Main", "Main", "1/2", "3", "nil"].contains(&name);
    let cases: [(&str, &[&str]); 9] = [
        ("A/B / 3", &["A", "B", "3"]),
        ("A B", &["A", "B"]),
        ("\"A B\"* A", &["A B", "A"]),
        ("A Up\nMain Main", &["A", "Up Main", "Main"]),
        ("1/2/3/Up Main*", &["1/2", "3", "Up Main"]),
        ("A/X", &["A", "X"]),
        ("N/A", &[]),
        ("Néant.", &[]),
        ("nil", &["nil"]),
    ];
    for (text, wanted) in cases {
        let table = table(csv_text(&["route", "clear", "conflicts"], [["R", "T", text]])).unwrap();
        assert_eq!(names(&table.rows[0][2], &known), wanted, "{text}");
    }
    assert_eq!(["A-1", "Up Main", "P*"].map(written), ["A-1", "\"Up Main\"", "\"P*\""]);
}

#[test]
fn a_table_is_found_under_any_of_its_names_but_only_once() {
    let found = |names: &[&str]| {
        let files = Files::in_memory(names.iter().map(|name| (Path::new("s").join(name), vec![])));
        find(&files, Path::new("s"), "control-table", &Settings::default())
            .map_err(|error| error.to_string())
    };
    let one = found(&["Control Table.XLSX", "control-table.pdf", "control-table.txt"]);
    assert_eq!(one, Ok(Some(PathBuf::from("s/Control Table.XLSX"))));
    assert_eq!(found(&["~$control-table.xlsx", "release-table.csv"]), Ok(None));
    assert!(found(&["control-table.csv", "control-table.xlsx"]).unwrap_err().contains("twice"));
}
