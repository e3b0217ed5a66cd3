//! A cell, and the names that it lists.

use crate::source::{Diagnostic, Result, Span};

/// What a spreadsheet shows in place of a value that it could not work out.
const FAILURES: [&str; 10] = [
    "#REF!", "#NAME?", "#VALUE!", "#N/A", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#DATA!", "Err:",
];
/// Stands for a workbook cell that holds a date, whose typed text is lost.
pub(super) const DATE: &str = "#DATE!";
/// Stands for a workbook cell that is struck through, which may or may not be meant to count.
pub(super) const STRUCK: &str = "#STRUCK!";

#[derive(Clone, Debug)]
pub struct Cell {
    /// Trimmed and unquoted. A cell that holds only dashes is empty.
    pub text: String,
    pub span: Span,
    is_quoted: bool,
}

/// One entry of a cell.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Cell {
    /// `inside` is the cell without its quotes.
    pub(super) fn new(inside: Span, is_quoted: bool) -> Self {
        let whole = inside.text();
        let mut text = whole.trim();
        // `'043` and `="043"` are the two ways to tell a spreadsheet that a cell is text.
        let (open, close) = if is_quoted { ("=\"\"", "\"\"") } else { ("=\"", "\"") };
        let as_formula = text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        if let Some(kept) = as_formula.or(text.strip_prefix('\'')) {
            text = kept;
        } else if text.chars().all(|c| matches!(c, '-' | '–' | '—')) {
            text = &text[..0];
        }
        Self { text: unquote(text, is_quoted), span: part_of(&inside, text), is_quoted }
    }

    /// The names in the cell, split by spaces, commas, semicolons or line ends.
    pub fn names(&self) -> Vec<Name> {
        let words = self.span.text().split(|c: char| c.is_whitespace() || c == ',' || c == ';');
        let name =
            |word| Name { text: unquote(word, self.is_quoted), span: part_of(&self.span, word) };
        words.filter(|word| !word.is_empty()).map(name).collect()
    }

    /// The one name that the cell must hold. `what` is its column: "route".
    pub fn one_name(&self, what: &str) -> Result<Name> {
        let fault = match <[Name; 1]>::try_from(self.names()) {
            Ok([name]) => return Ok(name),
            Err(names) if names.is_empty() => format!("this row has no {what}"),
            Err(names) => format!("a row has one {what}, but this cell holds {}", names.len()),
        };
        Err(Diagnostic::error(fault).at(&self.span).into())
    }

    pub(super) fn refuse_damage(&self) -> Result<()> {
        let fault = if self.text == DATE {
            Diagnostic::error("the spreadsheet turned this cell into a date")
                .help("format the column as text and type the name again")
        } else if self.text == STRUCK {
            Diagnostic::error("this cell is struck through")
                .help("delete its text, or take the stroke away")
        } else if FAILURES.iter().any(|failure| self.text.starts_with(failure)) {
            Diagnostic::error(format!("this cell holds the spreadsheet error {}", self.text))
        } else {
            return Ok(());
        };
        Err(fault.at(&self.span).into())
    }
}

impl Name {
    /// The error for a name that is none of the `known` ones. `what` is their kind: "track".
    pub fn unknown<'a>(&self, what: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        let known: Vec<&str> = known.into_iter().collect();
        let error = Diagnostic::error(format!("unknown {what} `{}`", self.text)).at(&self.span);
        let number = |name: &str| name.parse::<f64>().ok();
        let same_number =
            |name: &&&str| number(name).is_some() && number(name) == number(&self.text);
        match known.iter().find(same_number) {
            Some(name) => error.help(format!(
                "did you mean `{name}`? A spreadsheet rewrites a name that looks like a number, \
                 unless its column is formatted as text"
            )),
            None => error.suggest(&self.text, known),
        }
    }
}

fn unquote(text: &str, is_quoted: bool) -> String {
    if is_quoted { text.replace("\"\"", "\"") } else { text.to_owned() }
}

/// The span of `part`, which is a slice of the text of `whole`.
fn part_of(whole: &Span, part: &str) -> Span {
    let start = part.as_ptr().addr() - whole.source.text.as_ptr().addr();
    whole.source.span(start..start + part.len())
}
