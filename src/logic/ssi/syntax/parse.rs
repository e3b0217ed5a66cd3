//! From words to rules. A rule has no end mark: it lasts until the next one begins.

use std::sync::Arc;

use super::words::{Word, words};
use super::{Head, Kind, Rule, Term};
use crate::kernel::source::{Diagnostic, Error, Result, Source};

/// The newest version of our forms. A file may state its own as `*VERSION 1`.
const VERSION: u32 = 1;

const FORMS: &str = "the forms read are *P_<point>N, *P_<point>R, *Q_R(<route>), *S_R(<route>) \
    and `NAME STATE if TESTS`";

pub fn read(source: &Arc<Source>) -> Result<Vec<Rule>> {
    let words = words(source)?;
    let mut parser = Parser { words: &words };
    parser.version()?;
    let mut rules = Vec::new();
    while let Some(first) = parser.words.first() {
        rules.push(parser.rule(first)?);
    }
    Ok(rules)
}

struct Parser<'a> {
    words: &'a [Word],
}

fn error(word: &Word, message: String, help: &str) -> Error {
    Diagnostic::error(message).at(&word.span).help(help).into()
}

impl Parser<'_> {
    fn is(&self, ahead: usize, text: &str) -> bool {
        self.words.get(ahead).is_some_and(|word| word.text == text)
    }

    fn takes(&mut self, text: &str) -> bool {
        self.is(0, text) && self.words.split_off_first().is_some()
    }

    fn version(&mut self) -> Result<()> {
        let [head, number, rest @ ..] = self.words else { return Ok(()) };
        if head.text != "*VERSION" {
            return Ok(());
        }
        self.words = rest;
        match number.text.parse() {
            Ok(1..=VERSION) => Ok(()),
            _ => {
                let found = &number.text;
                let fault =
                    format!("this is version {found}, and this release reads version {VERSION}");
                Err(error(number, fault, "a newer version needs a newer railproof"))
            }
        }
    }

    fn rule(&mut self, first: &Word) -> Result<Rule> {
        let span = first.span.clone();
        let Some(form) = first.text.strip_prefix('*') else {
            let action = self.term(first)?;
            if !self.takes("if") {
                let fault = format!("`{action}` begins a rule, so `if` must follow it");
                return Err(error(
                    first,
                    fault,
                    "if it goes on from the line above, a comma is missing",
                ));
            }
            if !matches!((action.kind, action.state), (Kind::Recorder, _) | (_, "f" | "xs")) {
                let help = "such a rule frees a lock, unsets a route or sets a passage recorder";
                return Err(error(first, format!("the form `{action} if …` is not read"), help));
            }
            return Ok(Rule { head: Head::Whenever(action), tests: self.terms(false)?, span });
        };
        self.words = &self.words[1..];
        let route = |opening| Some(format!("R_{}", form.strip_prefix(opening)?.strip_suffix(')')?));
        let point = |end| form.strip_suffix(end).filter(|name| Kind::of(name) == Some(Kind::Point));
        let mut head = if let Some(route) = route("Q_R(") {
            Head::Request { route, actions: Vec::new() }
        } else if let Some(route) = route("S_R(") {
            Head::Signal { route }
        } else if let Some(point) = point('N') {
            Head::FreeToGo { point: point.to_owned(), command: "cn" }
        } else if let Some(point) = point('R') {
            Head::FreeToGo { point: point.to_owned(), command: "cr" }
        } else {
            return Err(error(first, format!("the form `{}` is not read", first.text), FORMS));
        };
        self.takes("if");
        let tests = self.terms(false)?;
        if let Head::Request { route, actions } = &mut head {
            if !self.takes("then") {
                let fault = format!("the request for {route} has no `then`");
                return Err(error(first, fault, "write `if TESTS then ACTIONS`"));
            }
            *actions = self.terms(true)?;
            let allowed = |a: &Term| {
                matches!(a.state, "l" | "cn" | "cr") || (a.state == "s" && a.name == *route)
            };
            if let Some(action) = actions.iter().find(|action| !allowed(action)) {
                let error = Diagnostic::error(format!(
                    "`{action}` is not read as an action of this request"
                ));
                let help =
                    "a request sets its own route (s), commands points (cn, cr) and locks (l)";
                return Err(error.at(&action.span).help(help).into());
            }
        }
        Ok(Rule { head, tests, span })
    }

    /// The published text leaves out a comma between actions, so commas are optional wherever
    /// the lines make clear that the rule goes on.
    fn terms(&mut self, are_actions: bool) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        while let Some(next) = self.words.first() {
            if next.text.starts_with('*') || next.text == "then" {
                break;
            }
            if self.is(2, "if") && !self.words[1].text.starts_with('*') {
                if next.begins_line {
                    break;
                }
                let fault = "a second rule begins in the middle of this line".to_owned();
                return Err(error(
                    next,
                    fault,
                    "a rule has one action before `if`, and its own line",
                ));
            }
            if !(are_actions || terms.is_empty() || next.follows_comma || next.is_indented) {
                break;
            }
            terms.push(self.term(next)?);
        }
        Ok(terms)
    }

    fn term(&mut self, first: &Word) -> Result<Term> {
        // The paper's model spells `U_IR(01AM)` as `UIR_01AM`.
        let name = first
            .text
            .strip_prefix("UIR_")
            .map_or(first.text.clone(), |lock| format!("U_IR({lock})"));
        let Some(kind) = Kind::of(&name) else {
            let help = "a test or an action is a name and a state; names begin with R_, P_, T_, U_, U_IR( or TRP_";
            return Err(error(first, format!("`{name}` is not read here"), help));
        };
        let help = format!("a {} is one of: {}", kind.noun(), kind.states().join(", "));
        let Some(word) = self.words.get(1).filter(|word| !word.follows_comma) else {
            return Err(error(first, format!("`{name}` has no state"), &help));
        };
        // In print the letter l looks like the digit, and is copied as one.
        let written = if word.text == "1" { "l" } else { &word.text };
        let Some(state) = kind.states().iter().find(|&&state| state == written) else {
            return Err(error(word, format!("`{}` is not a state of `{name}`", word.text), &help));
        };
        self.words = &self.words[2..];
        let span = first.span.source.span(first.span.range.start..word.span.range.end);
        Ok(Term { kind, name, state, span })
    }
}
