//! Text cut into words, quoted names and signs.

use std::rc::Rc;
use std::sync::Arc;

use crate::kernel::model::{KEYWORDS, is_name_character};
use crate::kernel::source::{Diagnostic, Result, Source, Span};

/// Longer signs come first, so that `:=` is not read as `:`.
const SIGNS: [&str; 13] = ["->", ":=", "!=", ":", "=", "|", ",", "(", ")", "[", "]", "{", "}"];

/// The most words and signs that a file may hold, and that generics may expand to.
pub const MAX_TOKENS: usize = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Keyword,
    /// A bare name. Words such as `use` and `says` are these, and have a meaning only in context.
    Word,
    Quoted,
    /// A bare name that holds `$`.
    Template,
    Sign,
}

#[derive(Clone)]
pub struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    pub span: Span,
}

impl Token {
    /// Whether this is the given sign or unquoted word.
    pub fn is(&self, text: &str) -> bool {
        self.kind != Kind::Quoted && &*self.text == text
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }

    /// 1 for an opening bracket of any shape, -1 for a closing one.
    pub fn nesting(&self) -> isize {
        match (self.kind, &*self.text) {
            (Kind::Sign, "(" | "[" | "{") => 1,
            (Kind::Sign, ")" | "]" | "}") => -1,
            _ => 0,
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.span)
    }
}

pub fn tokens(source: &Arc<Source>) -> Result<Vec<Token>> {
    let text = source.text.as_str();
    let signs = SIGNS.map(Rc::<str>::from);
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let fault = |message: &str| Diagnostic::error(message).at(&source.span(start..start + 1));
        let (kind, content, length) = if first.is_whitespace() {
            start += first.len_utf8();
            continue;
        } else if first == '#' {
            start += rest.find('\n').unwrap_or(rest.len());
            continue;
        } else if first == '"' {
            let length =
                quoted_length(rest).ok_or_else(|| fault("this quote is not closed on its line"))?;
            (Kind::Quoted, rest[1..length - 1].replace("\"\"", "\"").into(), length)
        } else if is_name_character(first) || first == '$' {
            let word = &rest[..word_length(rest)];
            let kind = match word {
                _ if word.contains('$') => Kind::Template,
                _ if KEYWORDS.contains(&word) => Kind::Keyword,
                _ => Kind::Word,
            };
            (kind, word.into(), word.len())
        } else if let Some(sign) = signs.iter().find(|sign| rest.starts_with(&***sign)) {
            (Kind::Sign, Rc::clone(sign), sign.len())
        } else {
            let message = format!("`{}` has no meaning here", first.escape_debug());
            return Err(fault(&message).help(stray_character_help(first)).into());
        };
        if tokens.len() == MAX_TOKENS {
            return Err(fault(&format!(
                "the file holds more than the limit of {MAX_TOKENS} words"
            ))
            .into());
        }
        tokens.push(Token { kind, text: content, span: source.span(start..start + length) });
        start += length;
    }
    Ok(tokens)
}

fn stray_character_help(stray: char) -> &'static str {
    match stray {
        '“' | '”' | '„' | '«' | '»' | '\'' | '‘' | '’' => {
            "names and texts take plain double quotes: \""
        }
        '→' | '–' | '—' | '>' => "a transition is written `FROM -> TO`",
        '&' | '!' => "conditions use `not`, `and`, `or` and `!=`",
        '/' => "a comment starts with `#`; a name that holds `/` goes in double quotes",
        _ => "a name with anything but letters, digits, `_` and `.` goes in double quotes",
    }
}

/// The length of a quoted text with its quotes. A doubled quote does not end it.
fn quoted_length(text: &str) -> Option<usize> {
    let mut end = 1;
    loop {
        end += text[end..].find(['"', '\n'])?;
        match &text.as_bytes()[end..] {
            [b'"', b'"', ..] => end += 2,
            [b'"', ..] => return Some(end + 1),
            _ => return None,
        }
    }
}

fn word_length(text: &str) -> usize {
    let name_end =
        |from: usize| text[from..].find(|c| !is_name_character(c)).map_or(text.len(), |n| from + n);
    let mut end = name_end(0);
    while text[end..].starts_with('$') {
        end += 1;
        if text[end..].starts_with('{') && text[name_end(end + 1)..].starts_with('}') {
            end = name_end(end + 1) + 1;
        }
        end = name_end(end);
    }
    end
}

/// Splits tokens that begin with an opening bracket into what it holds and what follows it.
pub fn bracketed(tokens: &[Token]) -> Result<(&[Token], &[Token])> {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += token.nesting();
        depth == 0
    });
    let pair = |close: &usize| {
        matches!((&*tokens[0].text, &*tokens[*close].text), ("(", ")") | ("[", "]") | ("{", "}"))
    };
    match close.filter(pair) {
        Some(close) => Ok((&tokens[1..close], &tokens[close + 1..])),
        None => Err(tokens[0].error(format!("this `{}` is not closed", tokens[0].text)).into()),
    }
}

/// The stretches between the commas that no bracket encloses. A last comma is allowed.
pub fn items(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    let mut depth = 0;
    let between_commas = tokens.split(move |token| {
        depth += token.nesting();
        depth == 0 && token.is(",")
    });
    between_commas.filter(|item| !item.is_empty())
}
