//! CSV that a spreadsheet opens without running any of it.

use crate::input::table::names::{is_ditto, is_gap, is_nothing};

/// A header and its rows as CSV. The reader of tables gives the same cells back.
pub fn csv_text<Row: IntoIterator<Item: AsRef<str>>>(
    header: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> String {
    let mut text = line(header);
    text.extend(rows.into_iter().map(line));
    text
}

fn line(cells: impl IntoIterator<Item: AsRef<str>>) -> String {
    let cells: Vec<String> = cells.into_iter().map(|text| cell(text.as_ref())).collect();
    cells.join(",") + "\n"
}

fn cell(text: &str) -> String {
    let text = text.trim();
    // The first four start a formula, in either width. The others mean something to our reader.
    let is_live =
        text.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠', '\'', '#', '–', '—']);
    let text = if is_live { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// A name as a cell must write it to be read back, whatever else the station holds.
pub fn written(name: &str) -> String {
    let is_plain = !name.contains(|c| is_gap(c) || c == '*' || c == '"')
        && !name.starts_with('#')
        && !name.starts_with("Err:")
        && !is_nothing(name)
        && !is_ditto(name);
    if is_plain { name.to_owned() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
}
