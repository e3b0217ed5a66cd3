//! A trace's text cut into words. They are those of the net language, but a name such as
//! `request.HW-Main` needs no quotes, since steps are often typed by hand.

use std::sync::Arc;

use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::nets::token::{Kind, Token};

const SIGNS: [&str; 7] = ["->", ":=", ":", "=", ",", "[", "]"];

pub fn words(source: &Arc<Source>) -> Result<Vec<Token>> {
    let sign = |text: &str| SIGNS.into_iter().find(|sign| text.starts_with(sign));
    let (mut words, mut rest) = (Vec::new(), source.text.trim_start());
    while !rest.is_empty() {
        let start = source.text.len() - rest.len();
        let (kind, length) = if rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
            continue;
        } else if rest.starts_with('"') {
            let open = || {
                Diagnostic::error("this quote is not closed on its line")
                    .at(&source.span(start..start + 1))
            };
            (Kind::Quoted, quoted_length(rest).ok_or_else(open)?)
        } else if let Some(sign) = sign(rest) {
            (Kind::Sign, sign.len())
        } else {
            let ends = |&(at, c): &(usize, char)| {
                c.is_whitespace() || "#\"".contains(c) || sign(&rest[at..]).is_some()
            };
            (Kind::Word, rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at))
        };
        let text = match kind {
            Kind::Quoted => rest[1..length - 1].replace("\"\"", "\"").into(),
            _ => rest[..length].into(),
        };
        words.push(Token { kind, text, span: source.span(start..start + length) });
        rest = rest[length..].trim_start();
    }
    Ok(words)
}

/// With both quotes. A quote inside is written twice, so the last is the first even one alone.
fn quoted_length(text: &str) -> Option<usize> {
    let line = text.lines().next()?;
    let mut even = line.match_indices('"').skip(1).step_by(2).map(|(at, _)| at + 1);
    even.find(|&end| !line[end..].starts_with('"'))
}
