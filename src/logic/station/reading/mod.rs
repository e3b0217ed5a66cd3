//! A station's tables read, with an account of everything in its folder that was not.

mod likeness;
mod rows;
mod strays;

use std::path::Path;

pub use rows::{read_settings, read_tables};
pub use strays::{account_for_strays, is_backup};

use self::likeness::Likeness;
use crate::input::table::{self, PassedColumn, PassedRows, Reason, Record, SETTINGS_FILE, Table};
use crate::kernel::source::{Diagnostic, Span};

/// Characters of a row that a sentence quotes.
const QUOTED: usize = 60;

/// What was read and what was not. It names files from the station's folder, so it is the same
/// wherever that lies.
#[derive(Clone, Debug, Default)]
pub struct Account {
    pub sentences: Vec<String>,
    /// What stops `safe`: as the result lists it, and as a message with the place and the cure.
    pub doubts: Vec<(String, Diagnostic)>,
}

impl Account {
    pub fn read(&mut self, count: usize, noun: &str, from: &str) {
        let plural = if count == 1 { "" } else { "s" };
        self.say(format!("Read {count} {noun}{plural} from {from}."));
    }

    /// `rules` names the files of the logic.
    pub fn held_to(&mut self, rules: &str, has_releases: bool) {
        self.say(format!(
            "Read the logic from {rules}. It is what is proved, and is held to the table."
        ));
        if has_releases {
            self.pass_over(
                "the releases",
                "when the logic frees a lock is judged by the trains alone",
            );
        }
    }

    pub fn say(&mut self, sentence: String) {
        self.sentences.push(printable(&sentence));
    }

    pub fn pass_over(&mut self, what: &str, why: &str) {
        self.say(format!("Passed over {what}: {why}."));
    }

    /// Passes over something that may be part of the interlocking. `may` follows "may".
    pub fn doubt(&mut self, what: &str, may: &str, at: Option<&Span>, cure: String) {
        self.pass_over(what, &format!("it may {may}, so the station cannot be called safe"));
        let message = Diagnostic::error(printable(&format!("{what} is not read, and may {may}")));
        let omission = printable(&format!("{what}, which was not read and may {may}"));
        self.doubts.push((omission, at.into_iter().fold(message, Diagnostic::at).help(cure)));
    }

    fn add_table(
        &mut self,
        table: &Table,
        noun: &str,
        likeness: &Likeness,
        warnings: &mut Vec<Diagnostic>,
    ) {
        table.sheets.iter().for_each(|(sheet, count, _)| self.read(*count, noun, sheet));
        table.remarks.iter().for_each(|remark| self.say(remark.clone()));
        for (what, span) in &table.unseen {
            self.say(format!("Read {what}."));
            let message = format!("what is proved may not be what the sheet shows: {what}");
            let cure = "show what counts and delete what does not, recalculate, and save again";
            let doubt = Diagnostic::error(printable(&message)).at(span).help(cure);
            self.doubts
                .push((printable(&format!("whether the sheet is meant to include {what}")), doubt));
        }
        table.passed_rows.iter().for_each(|rows| self.add_rows(rows, likeness));
        table.passed_columns.iter().for_each(|column| self.add_column(column, likeness, warnings));
        warnings.extend(table.warnings.iter().cloned());
    }

    fn add_rows(&mut self, PassedRows { sheet, reason, records }: &PassedRows, like: &Likeness) {
        let doubtful =
            |record: &&Record| *reason != Reason::Ignored && like.kind_of(record).is_some();
        let (doubtful, plain): (Vec<&Record>, Vec<_>) = records.iter().partition(doubtful);
        let (why, cure) = match reason {
            Reason::AboveHeader => ("above the header", "delete it, or put it below the header"),
            Reason::HeaderAgain => ("the header again", "delete it"),
            Reason::Note => ("a note", "delete it, or put each of its cells under its heading"),
            Reason::Remark => ("marked with #", "delete it, or take the `#` away"),
            Reason::HiddenSheet => ("the sheet is hidden", "show the sheet, or delete it"),
            Reason::NoHeader => ("the sheet lacks this table's header", "give it the header"),
            Reason::Ignored => ("the settings say to ignore the sheet", ""),
        };
        if let Some(first) = plain.first() {
            self.pass_over(&rows_of(&plain, sheet), &format!("{why} (\"{}\")", quotation(first)));
        }
        let Some((first, kind)) = doubtful.first().and_then(|r| Some((r, like.kind_of(r)?))) else {
            return;
        };
        let cure = match reason {
            Reason::HiddenSheet | Reason::NoHeader => format!(
                "{cure}; releases belong in a file release-table. If the sheet is no part of the \
                 interlocking, write `ignore sheet \"NAME\"` in {SETTINGS_FILE}"
            ),
            _ => cure.to_owned(),
        };
        let what = format!("{} ({why})", rows_of(&doubtful, sheet));
        self.doubt(&what, &format!("hold a {kind}"), Some(&first.span), cure);
    }

    fn add_column(
        &mut self,
        column: &PassedColumn,
        like: &Likeness,
        warnings: &mut Vec<Diagnostic>,
    ) {
        let PassedColumn { sheet, heading, span, cells, .. } = column;
        let what = format!("the column \"{heading}\" of {sheet}");
        let cure = format!(
            "write `column \"{heading}\" is COLUMN` or `ignore column \"{heading}\"` in {SETTINGS_FILE}"
        );
        let has_names = cells.iter().any(|cell| like.lists_names(&cell.text));
        let may = if heading.is_empty() {
            return self.pass_over(&format!("the margin of {sheet}"), "it has no heading");
        } else if column.is_ignored {
            return self.pass_over(&what, "the settings say to ignore it");
        } else if table::is_about_remarks(heading) && column.rival_of.is_none() {
            return self.pass_over(&what, "it holds no conditions");
        } else if has_names && table::is_about_release(heading) {
            "hold releases".to_owned()
        } else if let Some(rival) = column.rival_of.filter(|&rival| has_names && rival != "route") {
            format!("belong under `{rival}`")
        } else if let Some(kind) = like.locked_by(cells).filter(|_| column.rival_of.is_none()) {
            format!("list {kind} that the routes lock")
        } else {
            let unused = Diagnostic::warning(format!("the column `{heading}` is not read"));
            warnings.push(unused.at(span).help(cure));
            return self.pass_over(&what, "its heading is none that is read");
        };
        self.doubt(&what, &may, Some(span), cure);
    }
}

pub fn file_names<'a>(paths: impl Iterator<Item = &'a Path>) -> String {
    paths.map(table::file_name).collect::<Vec<_>>().join(", ")
}

/// "rows 1 to 3, 7 of control-table.csv".
fn rows_of(records: &[&Record], sheet: &str) -> String {
    let lines: Vec<usize> = records.iter().map(|record| record.span.line()).collect();
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    };
    let runs: Vec<String> = lines.chunk_by(|one, next| one + 1 == *next).map(run).collect();
    format!("row{} {} of {sheet}", if lines.len() == 1 { "" } else { "s" }, runs.join(", "))
}

fn quotation(record: &Record) -> String {
    let text = record.texts().join(", ");
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
