//! The text of a trace file or a script to its header and its lines.

use std::sync::Arc;

use serde_json::Value;

use super::{Line, Order, Script, VERSION};
use crate::kernel::source::{Result, Source};
use crate::logic::nets::token::{Kind, Token};

impl Script {
    pub fn read(source: &Arc<Source>) -> Result<Self> {
        let mut script = Self::default();
        for words in
            super::words::words(source)?.chunk_by(|one, next| one.span.line() == next.span.line())
        {
            if !script.header_line(words)? {
                script.line(words)?;
            }
        }
        Ok(script)
    }

    /// No step begins with two names, so a header line is never taken for one.
    fn header_line(&mut self, words: &[Token]) -> Result<bool> {
        let header = &mut self.header;
        match words {
            [tool, kind, version] if tool.is("railproof") && kind.is("trace") => {
                if number(version)? > VERSION as usize {
                    let message = format!(
                        "this trace has format version {}, and this release reads up to {VERSION}",
                        version.text
                    );
                    return Err(version.error(message).help("use a later release").into());
                }
            }
            [loops, to, steps] if loops.is("loops") && to.is("to") => {
                header.loops_to = Some(number(steps)?);
            }
            [word, name, value @ ..] if word.is("option") && name.is_name() => {
                let value = match value {
                    [one] => setting(one),
                    [open, items @ .., close] if open.is("[") && close.is("]") => {
                        let names = items.iter().filter(|item| !item.is(","));
                        names.map(|name| Value::from(&*name.text)).collect()
                    }
                    _ => return Err(name.error("an option takes one value, or a [list]").into()),
                };
                header.options.insert(name.text.to_string(), value);
            }
            [word, name] if name.is_name() && word.kind == Kind::Word => {
                let field = match &*word.text {
                    "certificate" => &mut header.certificate,
                    "part" => &mut header.part,
                    "model" => &mut header.model,
                    "properties" => &mut header.properties,
                    "shows" => &mut header.shows,
                    _ => return Ok(false),
                };
                if field.replace(name.text.to_string()).is_some() {
                    return Err(word.error(format!("`{}` is given twice", word.text)).into());
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn line(&mut self, mut words: &[Token]) -> Result<()> {
        let mut push = |order, words: &[Token]| {
            let (first, last) = (&words[0].span, &words[words.len() - 1].span);
            let span = first.source.span(first.range.start..last.range.end);
            self.lines.push(Line { order, span });
        };
        if let [word, amount, rest @ ..] = words
            && (word.is("at") || word.is("wait") && amount.kind == Kind::Word)
        {
            let (milliseconds, rest) = duration(amount, rest)?;
            let order = if word.is("at") { Order::At } else { Order::Wait };
            push(order(milliseconds), &words[..words.len() - rest.len()]);
            words = if rest.first().is_some_and(|sign| sign.is(":")) { &rest[1..] } else { rest };
        }
        if !words.is_empty() {
            push(Order::Step(words.iter().map(|word| word.text.to_string()).collect()), words);
        }
        Ok(())
    }
}

fn number(word: &Token) -> Result<usize> {
    word.text.parse().map_err(|_| word.error("a whole number must stand here").into())
}

fn setting(word: &Token) -> Value {
    let plain =
        if word.kind == Kind::Quoted { None } else { serde_json::from_str(&word.text).ok() };
    plain.unwrap_or_else(|| Value::from(&*word.text))
}

/// Reads `2.5 s` or `300ms`, and gives the milliseconds and the words after it.
fn duration<'a>(amount: &Token, rest: &'a [Token]) -> Result<(u64, &'a [Token])> {
    let digits = amount.text.trim_end_matches(char::is_alphabetic);
    let (unit, rest) = match (&amount.text[digits.len()..], rest) {
        ("", [unit, rest @ ..]) => (&*unit.text, rest),
        (joined, _) => (joined, rest),
    };
    let scale = match unit {
        "s" => Some(1000.0),
        "ms" => Some(1.0),
        _ => None,
    };
    match scale.zip(digits.parse::<f64>().ok()).map(|(scale, number)| (scale * number).round()) {
        Some(milliseconds) if milliseconds < 1e15 => Ok((milliseconds as u64, rest)),
        _ => Err(amount.error("this is not a time").help("write `2.5 s` or `300 ms`").into()),
    }
}
