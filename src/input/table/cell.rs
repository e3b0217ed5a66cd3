//! A cell, and the names that it lists.

use std::ops::Range;

use super::names::{self, Known};
use crate::kernel::source::{Diagnostic, Result, Span};

/// What a spreadsheet shows in place of a value that it could not work out.
const FAILURES: [&str; 10] = [
    "#REF!", "#NAME?", "#VALUE!", "#N/A", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#DATA!", "Err:",
];

#[derive(Clone, Debug)]
pub struct Cell {
    /// Trimmed and unquoted. A cell that holds only dashes is empty.
    pub text: String,
    pub span: Span,
    /// Marked as plain text, so that a `#` in front means nothing.
    is_literal: bool,
    pub(super) looks: Looks,
}

/// What a workbook says of a cell beside its text.
#[derive(Clone, Debug, Default)]
pub(super) struct Looks {
    pub flaw: Option<Blemish>,
    pub in_hidden_column: bool,
    pub is_formula: bool,
    /// It is merged with the cell above, whose text it repeats.
    pub is_inherited: bool,
    /// It is merged with a cell to its left that holds something.
    pub is_spanned: bool,
}

/// How a cell shows one thing and holds another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Blemish {
    Date,
    Struck,
    Invisible,
    Unsaved,
    OutOfDate,
    Covered,
    Conditional,
    Format(Box<str>),
}

/// One entry of a cell.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
    /// A `*` follows it.
    pub is_marked: bool,
}

impl Cell {
    /// `inside` is the cell without its quotes.
    pub(super) fn new(inside: Span, is_quoted: bool) -> Self {
        let whole = inside.text();
        let mut text = whole.trim();
        // `'043` and `="043"` are the two ways to tell a spreadsheet that a cell is text.
        let (open, close) = if is_quoted { ("=\"\"", "\"\"") } else { ("=\"", "\"") };
        let as_formula = text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        let literal = as_formula.or(text.strip_prefix('\''));
        if let Some(kept) = literal {
            text = kept;
        } else if text.chars().all(names::is_dash) {
            text = &text[..0];
        }
        let start = text.as_ptr().addr() - inside.source.text.as_ptr().addr();
        Self {
            span: inside.source.span(start..start + text.len()),
            text: if is_quoted { text.replace("\"\"", "\"") } else { text.to_owned() },
            is_literal: literal.is_some(),
            looks: Looks::default(),
        }
    }

    /// The names in the cell. Those that are `known` may hold a space or a `/`.
    pub fn names(&self, known: Known) -> Result<Vec<Name>> {
        let name = |piece: names::Piece| {
            let span = self.part(piece.range);
            if piece.text.is_empty() {
                return Err(Diagnostic::error("`*` goes after a name").at(&span).into());
            }
            Ok(Name { text: piece.text, span, is_marked: piece.is_marked })
        };
        names::split(&self.text, known).into_iter().map(name).collect()
    }

    /// The one name that the cell may hold. `what` is its column: "route".
    pub fn at_most_one(&self, what: &str, known: Known) -> Result<Option<Name>> {
        let whole = names::spaced(&self.text);
        let as_it_stands = Name { text: whole, span: self.span.clone(), is_marked: false };
        if !self.text.is_empty() && !self.text.starts_with('"') && known(&as_it_stands.text) {
            return Ok(Some(as_it_stands));
        }
        let mut names = self.names(known)?;
        if names.len() > 1 {
            let fault = format!("a row has one {what}, but this cell holds {}", names.len());
            return Err(Diagnostic::error(fault).at(&self.span).help(NOTE_HELP).into());
        }
        Ok(names.pop().map(|name| if name.is_marked { as_it_stands } else { name }))
    }

    /// The one name that the cell must hold.
    pub fn one_name(&self, what: &str, known: Known) -> Result<Name> {
        let none = || Diagnostic::error(format!("this row has no {what}")).at(&self.span);
        self.at_most_one(what, known)?.ok_or_else(|| none().help(NOTE_HELP).into())
    }

    /// A formula that failed, or whose value the workbook does not hold. It may stand for anything.
    pub fn is_lost(&self) -> bool {
        self.looks.flaw == Some(Blemish::Unsaved)
            || FAILURES.iter().any(|failure| self.text.starts_with(failure))
    }

    pub(super) fn opens_a_remark(&self) -> bool {
        !self.is_literal && (self.text == "#" || self.text.starts_with("# "))
    }

    /// Doubled quotes move the text against its source, and then the whole cell must serve.
    fn part(&self, range: Range<usize>) -> Span {
        let start = self.span.range.start;
        if self.span.range.len() == self.text.len() {
            self.span.source.span(start + range.start..start + range.end)
        } else {
            self.span.clone()
        }
    }

    pub(super) fn refuse_damage(&self, known: Known) -> Result<()> {
        let text = &self.text;
        let fault = if let Some(flaw) = &self.looks.flaw {
            flaw.diagnostic(text)
        } else if self.looks.is_spanned {
            Diagnostic::error("this cell is merged with the one to its left")
                .help("unmerge them, and put each name under its own heading")
        } else if known(text) {
            return Ok(());
        } else if self.is_lost() {
            Diagnostic::error(format!("this cell holds the spreadsheet error {text}"))
        } else if names::is_ditto(text) {
            Diagnostic::error("this cell holds a ditto mark").help("write the names out")
        } else {
            return Ok(());
        };
        Err(fault.at(&self.span).into())
    }
}

const NOTE_HELP: &str = "if the row is a note, begin it with `# `";

impl Blemish {
    fn diagnostic(&self, text: &str) -> Diagnostic {
        const RETYPE: &str = "format the column as text and type the name again";
        const RESAVE: &str = "open the workbook in a spreadsheet program, recalculate and save it";
        let (message, help) = match self {
            Self::Date => ("the spreadsheet turned this cell into a date".to_owned(), RETYPE),
            Self::Struck => (
                "this cell is struck through, wholly or in part".to_owned(),
                "delete the struck text, or take the stroke away",
            ),
            Self::Invisible => (
                format!("this cell holds `{text}`, in the colour of its background"),
                "delete the text, or give it a colour that shows",
            ),
            Self::Unsaved => ("the formula in this cell has no saved value".to_owned(), RESAVE),
            Self::OutOfDate => {
                (format!("the saved value `{text}` is not what this cell's formula gives"), RESAVE)
            }
            Self::Covered => (
                format!("a merged cell covers this one, and hides its value `{text}`"),
                "unmerge the cells, and delete the value or show it",
            ),
            Self::Conditional => (
                "a conditional format may strike through, hide or rewrite this cell".to_owned(),
                "take that rule off the table's cells",
            ),
            Self::Format(code) => (
                format!("this cell holds `{text}`, but its number format `{code}` shows otherwise"),
                RETYPE,
            ),
        };
        Diagnostic::error(message).help(help)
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
        if let Some(name) = known.iter().find(same_number) {
            return error.help(format!(
                "did you mean `{name}`? A spreadsheet rewrites a name that looks like a number, \
                 unless its column is formatted as text"
            ));
        }
        let joins_names = |mark: &char| {
            self.text.contains(*mark) && self.text.split(*mark).all(|part| known.contains(&part))
        };
        match ['+', '&', '|', '\\', '-', '.', ':'].into_iter().find(joins_names) {
            Some(mark) => error.help(format!("`{mark}` splits no list; use spaces, commas or `/`")),
            None => error.suggest(&self.text, known),
        }
    }
}
