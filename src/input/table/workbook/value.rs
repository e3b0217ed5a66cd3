//! The text of one cell of a workbook, and how it differs from what the cell shows.

use super::style::{Font, Style};
use super::{Unpacked, formats};
use crate::input::normalize;
use crate::input::table::cell::{Blemish, Looks};
use crate::input::xml::Element;

/// What the sheets of a workbook share.
pub(super) struct Book {
    pub strings: Vec<Text>,
    /// It asks to be recalculated when it is opened, as one does that a script has written.
    pub is_uncalculated: bool,
}

#[derive(Clone, Default)]
pub(super) struct Text {
    text: String,
    /// The fonts of those stretches of it that have their own.
    fonts: Vec<Font>,
}

impl Text {
    pub fn read(string: Element) -> Self {
        let mut found = Self::default();
        for stretch in std::iter::once(string).chain(string.children_named("r")) {
            let text = stretch.child("t").map_or("", Element::untrimmed_text);
            found.text.push_str(text);
            if !text.trim().is_empty() {
                found.fonts.extend(stretch.child("rPr").map(Font::read));
            }
        }
        found
    }

    fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), fonts: Vec::new() }
    }
}

/// The cell's text on one line, unless it has none.
pub(super) fn read(cell: Element, book: &Book, style: &Style) -> Unpacked<Option<(String, Looks)>> {
    let (formula, kind) = (cell.child("f").map(Element::text), cell.attribute("t").unwrap_or("n"));
    let saved = cell.child("v").map(Element::text).filter(|v| !v.is_empty() || kind == "str");
    // Such a script saves nothing, or zero, in place of each formula's value.
    let is_stand_in = |value: &str| {
        book.is_uncalculated
            && kind != "s"
            && matches!(value, "" | "0")
            && formula.is_some_and(|formula| constant(formula).as_deref() != Some(value))
    };
    let saved = saved.filter(|value| !is_stand_in(value));
    let disguised =
        || (!formats::shows_text(&style.format)).then(|| Blemish::Format(style.format[..].into()));
    let (Text { text, fonts }, flaw) = match (cell.child("is"), saved, formula) {
        (Some(inline), ..) if kind == "inlineStr" || saved.is_none() => {
            (Text::read(inline), disguised())
        }
        (_, None, Some(formula)) => (Text::plain(format!("=({formula})")), Some(Blemish::Unsaved)),
        (_, None, None) => return Ok(None),
        (_, Some(saved), _) => match (kind, saved.parse::<f64>()) {
            ("s", _) => {
                let shared = saved.parse().ok().and_then(|index: usize| book.strings.get(index));
                (shared.ok_or("a cell refers to a text that is missing")?.clone(), disguised())
            }
            ("b", _) => (Text::plain(if saved == "0" { "FALSE" } else { "TRUE" }), None),
            ("d", _) => (Text::plain(saved), Some(Blemish::Date)),
            ("n", Ok(number)) => match formats::shown(number, &style.format) {
                Ok(shown) => (Text::plain(shown), None),
                Err(flaw) => (Text::plain(number.to_string()), Some(flaw)),
            },
            _ => (Text::plain(saved), disguised()),
        },
    };
    let mut text = normalize(&unescaped(&text)).replace(['\n', '\t'], " ");
    let is_out_of_date = formula.zip(saved).is_some_and(|(formula, saved)| {
        kind != "s" && constant(formula).is_some_and(|value| !is_same(&value, saved))
    });
    if text.trim().is_empty() {
        if !is_out_of_date {
            return Ok(None);
        }
        let Some(formula) = formula else { return Ok(None) };
        text = format!("=({formula})");
        let looks = Looks { flaw: Some(Blemish::Unsaved), is_formula: true, ..Looks::default() };
        return Ok(Some((text, looks)));
    }
    let fonts = || fonts.iter().chain([&style.font]);
    let flaw = flaw
        .or(is_out_of_date.then_some(Blemish::OutOfDate))
        .or(fonts().any(|font| font.is_struck).then_some(Blemish::Struck))
        .or(fonts().any(|font| style.hides(font)).then_some(Blemish::Invisible));
    Ok(Some((text, Looks { flaw, is_formula: formula.is_some(), ..Looks::default() })))
}

/// The value of a formula that is only a text or a number.
fn constant(formula: &str) -> Option<String> {
    match formula.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) => (!text.contains('"')).then(|| text.trim().to_owned()),
        None => formula.parse::<u64>().ok().map(|number| number.to_string()),
    }
}

fn is_same(value: &str, saved: &str) -> bool {
    value == saved || value.parse::<f64>().is_ok_and(|number| saved.parse() == Ok(number))
}

/// A workbook writes a control character as `_x000D_`.
fn unescaped(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(at) = rest.find("_x") {
        let digits = rest.get(at + 2..at + 7).and_then(|tail| tail.strip_suffix('_'));
        let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let (character, length) = code.and_then(char::from_u32).map_or(('_', 1), |c| (c, 7));
        plain.push_str(&rest[..at]);
        plain.push(character);
        rest = &rest[at + length..];
    }
    plain + rest
}
