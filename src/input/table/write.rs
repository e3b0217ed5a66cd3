//! CSV that a spreadsheet opens without running any of it.

/// A header and its rows as CSV. [`super::read`] gives the same cells back.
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
