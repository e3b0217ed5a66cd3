//! SSI text as words, without its comments.

use std::sync::Arc;

use crate::kernel::source::{Diagnostic, Result, Source, Span};

pub struct Word {
    /// Without the spaces that may stand around brackets.
    pub text: String,
    pub span: Span,
    pub follows_comma: bool,
    pub begins_line: bool,
    pub is_indented: bool,
}

pub fn words(source: &Arc<Source>) -> Result<Vec<Word>> {
    let text = &source.text;
    let (mut words, mut at) = (Vec::new(), 0);
    let (mut follows_comma, mut begins_line) = (false, true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let error = |message: String| Diagnostic::error(message).at(&source.span(at..at + 1));
        let length = if let Some(comment) = rest.strip_prefix("/*") {
            // A comment left open would swallow the rules up to the end of the next one.
            let end = comment.find("*/").filter(|&end| !comment[..end].contains("/*"));
            let end = end.ok_or_else(|| error("this comment is never closed".to_owned()))?;
            begins_line |= comment[..end].contains('\n');
            end + 4
        } else if first.is_whitespace() || first == ',' {
            follows_comma |= first == ',';
            begins_line |= first == '\n';
            first.len_utf8()
        } else if first == '*' || is_name_character(first) {
            let length =
                word_length(rest).ok_or_else(|| error("a bracket is never closed".into()))?;
            words.push(Word {
                text: rest[..length].replace([' ', '\t'], ""),
                span: source.span(at..at + length),
                follows_comma: std::mem::take(&mut follows_comma),
                begins_line: std::mem::take(&mut begins_line),
                is_indented: at > 0 && !text[..at].ends_with('\n'),
            });
            length
        } else {
            let error = error(format!(
                "`{}` is no part of the SSI forms that are read",
                first.escape_debug()
            ));
            return Err(error.help("a comment stands between /* and */").into());
        };
        at += length;
    }
    Ok(words)
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// A name, perhaps with a star before it and a second name in brackets after it.
fn word_length(text: &str) -> Option<usize> {
    let after = text.strip_prefix('*').unwrap_or(text).trim_start_matches(is_name_character);
    let rest = match after.trim_start_matches([' ', '\t']).strip_prefix('(') {
        Some(inside) => {
            let inside =
                inside.trim_start_matches([' ', '\t']).trim_start_matches(is_name_character);
            inside.trim_start_matches([' ', '\t']).strip_prefix(')')?
        }
        None => after,
    };
    Some(text.len() - rest.len())
}
