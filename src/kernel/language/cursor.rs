//! A position in a file's words, and the errors of grammar.

use std::sync::Arc;

use super::FileKind;
use super::token::{Kind, Token};
use crate::kernel::source::{Diagnostic, Result, Source, Span};

#[derive(Clone)]
pub struct Cursor<'a> {
    pub kind: FileKind,
    source: &'a Arc<Source>,
    tokens: &'a [Token],
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(kind: FileKind, source: &'a Arc<Source>, tokens: &'a [Token]) -> Self {
        Self { kind, source, tokens, position: 0 }
    }

    pub fn rest(&self) -> &'a [Token] {
        &self.tokens[self.position..]
    }

    pub fn skip(&mut self, count: usize) {
        self.position += count;
    }

    /// Takes the next word if it is this sign or keyword.
    pub fn take(&mut self, text: &str) -> bool {
        let found = self.rest().first().is_some_and(|token| token.is(text));
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.take(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`"), &[text]).into())
        }
    }

    /// `what` completes "expected ...".
    pub fn name(&mut self, what: &str) -> Result<&'a Token> {
        match self.rest().first() {
            Some(token) if token.kind == Kind::Keyword => {
                let help =
                    format!("`{0}` is a keyword; as a name it is written \"{0}\"", token.text);
                Err(self.unexpected(what, &[]).help(help).into())
            }
            Some(token) if token.is_name() && !token.text.is_empty() => {
                self.position += 1;
                Ok(token)
            }
            _ => Err(self.unexpected(what, &[]).into()),
        }
    }

    /// Takes `word "text"`.
    pub fn take_text(&mut self, word: &str) -> Option<String> {
        match self.rest() {
            [first, text, ..] if first.is(word) && text.kind == Kind::Quoted => {
                self.position += 2;
                Some(text.text.to_string())
            }
            _ => None,
        }
    }

    /// One or more of something, with a sign between them.
    pub fn separated<T>(
        &mut self,
        sign: &str,
        mut one: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.take(sign) {
            all.push(one(self)?);
        }
        Ok(all)
    }

    /// From a word to the last one taken, where both lie in one stretch of text.
    pub fn span_from(&self, first: &Token) -> Span {
        let (mut span, last) = (first.span.clone(), &self.tokens[self.position - 1].span);
        if Arc::ptr_eq(&span.source, &last.source) && last.range.end > span.range.end {
            span.range.end = last.range.end;
        }
        span
    }

    /// `likely` lists the words that a misspelt one may have been meant for.
    pub fn unexpected(&self, wanted: &str, likely: &[&str]) -> Diagnostic {
        match self.rest().first() {
            Some(token) => {
                let error = token.error(format!("expected {wanted}, found `{}`", token.text));
                let likely = likely.iter().copied().filter(|word| {
                    token.kind == Kind::Word && word.starts_with(char::is_alphabetic)
                });
                error.suggest(&token.text, likely)
            }
            None => {
                let end = self
                    .tokens
                    .last()
                    .map_or_else(|| self.source.span(0..0), |last| last.span.clone());
                Diagnostic::error(format!("expected {wanted}, but the file ends")).at(&end)
            }
        }
    }
}
