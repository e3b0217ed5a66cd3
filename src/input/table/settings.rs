//! A station's own word on its tables, so that a signed table need not be edited.

use std::sync::Arc;

use super::names::spaced;
use crate::kernel::source::{Diagnostic, Result, Source};

pub const SETTINGS_FILE: &str = "table-settings.txt";
const VERSION: u32 = 1;

/// All names are kept without letter case.
#[derive(Debug, Default)]
pub struct Settings {
    /// A heading, and the column that it stands for.
    columns: Vec<(String, String)>,
    ignored_columns: Vec<String>,
    ignored_sheets: Vec<String>,
    ignored_files: Vec<String>,
}

impl Settings {
    /// `columns` are those that a heading may stand for.
    pub fn read(source: &Arc<Source>, columns: &[&str]) -> Result<Self> {
        let (mut settings, mut start, mut has_version) = (Self::default(), 0, false);
        for whole in source.text.split('\n') {
            let span = source.span(start..start + whole.trim_end().len());
            start += whole.len() + 1;
            let line = plain(whole);
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let done = if has_version { settings.take(&line, columns) } else { version(&line) };
            done.map_err(|fault| fault.at(&span))?;
            has_version = true;
        }
        Ok(settings)
    }

    fn take(&mut self, line: &str, columns: &[&str]) -> std::result::Result<(), Diagnostic> {
        let mapping = line.strip_prefix("column ").and_then(|rest| rest.rsplit_once(" is "));
        if let Some((heading, column)) = mapping {
            let column = unquoted(column);
            if !columns.contains(&column.as_str()) {
                return Err(Diagnostic::error(format!("a table has no column `{column}`"))
                    .help(format!("the columns are: {}", columns.join(", "))));
            }
            self.columns.push((unquoted(heading), column));
            return Ok(());
        }
        let (list, name) = match line.strip_prefix("ignore ").and_then(|rest| rest.split_once(' '))
        {
            Some(("column", name)) => (&mut self.ignored_columns, name),
            Some(("sheet", name)) => (&mut self.ignored_sheets, name),
            Some(("file", name)) => (&mut self.ignored_files, name),
            _ => {
                return Err(Diagnostic::error("this line is no setting").help(
                    "write `column \"HEADING\" is COLUMN`, `ignore column \"HEADING\"`, \
                     `ignore sheet \"NAME\"` or `ignore file \"NAME\"`",
                ));
            }
        };
        list.push(unquoted(name));
        Ok(())
    }

    pub(super) fn maps(&self, heading: &str, column: &str) -> bool {
        self.columns.iter().any(|(own, meant)| meant == column && *own == plain(heading))
    }

    pub(super) fn ignores_column(&self, heading: &str) -> bool {
        self.ignored_columns.iter().any(|own| *own == plain(heading))
    }

    pub(super) fn ignores_sheet(&self, name: &str) -> bool {
        self.ignored_sheets.contains(&plain(name))
    }

    pub fn ignores_file(&self, name: &str) -> bool {
        self.ignored_files.contains(&plain(name))
    }
}

fn version(line: &str) -> std::result::Result<(), Diagnostic> {
    match line.strip_prefix("table-settings ").and_then(|number| number.parse::<u32>().ok()) {
        Some(1..=VERSION) => Ok(()),
        Some(newer) if newer > VERSION => Err(Diagnostic::error(format!(
            "this is version {newer} of the settings, and this release reads up to version {VERSION}"
        ))
        .help("upgrade railproof")),
        _ => Err(Diagnostic::error(format!("expected `table-settings {VERSION}` as the first line"))),
    }
}

fn plain(text: &str) -> String {
    spaced(&crate::input::normalize(text)).to_lowercase()
}

fn unquoted(text: &str) -> String {
    let inside = text.strip_prefix(['"', '“']).and_then(|rest| rest.strip_suffix(['"', '”']));
    inside.map_or_else(|| text.to_owned(), |inside| inside.trim().replace("\"\"", "\""))
}
