//! Generic nets: `generic`, `use`, `for`, `all`, `any` and `$parameters`, expanded word by word.
//!
//! A value is a run of words. Arguments are expanded where they are written, so a generic sees its
//! own parameters and nothing of its user's.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;

use super::MAX_NESTING;
use super::token::{Kind, MAX_TOKENS, Token, bracketed, items};
use crate::kernel::source::{Result, Span};

struct Generic {
    name: Token,
    /// Each with its default value, which is empty if it has none.
    parameters: Vec<(Token, Vec<Token>)>,
    body: Vec<Token>,
}

#[derive(Clone, Default)]
struct Scope<'a> {
    values: Vec<(&'a str, &'a [Token])>,
    instance: Option<Arc<Span>>,
    /// Inside arguments, braces still hold a value together. Elsewhere they have done their job.
    keeps_braces: bool,
    depth: usize,
}

#[derive(Default)]
pub struct Expander {
    generics: IndexMap<Rc<str>, Rc<Generic>>,
    /// Those of the nets. A property file may use them, or define its own under their names.
    inherited: IndexMap<Rc<str>, Rc<Generic>>,
    /// Words made and loops turned so far.
    work: usize,
    /// Words given to expand so far.
    given: usize,
}

/// A large station is a long file. Only what grows out of all proportion to its text is refused.
const WORK_FOR_A_WORD: usize = 50;

impl Expander {
    pub fn leave_the_nets(&mut self) {
        self.inherited.append(&mut self.generics);
    }

    /// Learns the generics that a file defines, and returns its other words.
    pub fn take_generics(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>> {
        let mut others = Vec::with_capacity(tokens.len());
        let mut rest = tokens.into_iter();
        loop {
            match rest.as_slice() {
                [] => return Ok(others),
                all @ [word, name, open, ..]
                    if word.is("generic") && name.is_name() && open.is("(") =>
                {
                    let length = all.len() - self.define(name, &all[2..])?.len();
                    rest.nth(length - 1);
                }
                _ => others.extend(rest.next()),
            }
        }
    }

    fn define<'t>(&mut self, name: &Token, rest: &'t [Token]) -> Result<&'t [Token]> {
        let (list, rest) = bracketed(rest)?;
        let (body, rest) = block(name, rest)?;
        let mut parameters: Vec<(Token, Vec<Token>)> = Vec::new();
        for item in items(list) {
            let default = match item {
                [parameter] if is_parameter(parameter) => &[],
                [parameter, equals, value @ ..]
                    if is_parameter(parameter) && equals.is("=") && !value.is_empty() =>
                {
                    value
                }
                _ => {
                    return Err(item[0]
                        .error("expected a parameter: `NAME` or `NAME = DEFAULT`")
                        .into());
                }
            };
            if parameters.iter().any(|(known, _)| known.text == item[0].text) {
                return Err(item[0]
                    .error(format!("parameter `{}` is listed twice", item[0].text))
                    .into());
            }
            parameters.push((item[0].clone(), default.to_vec()));
        }
        let generic = Generic { name: name.clone(), parameters, body: body.to_vec() };
        match self.generics.insert(Rc::clone(&name.text), Rc::new(generic)) {
            Some(first) => {
                let twice = name.error(format!("generic `{}` is defined twice", name.text));
                Err(twice.also(&first.name.span, "first defined here").into())
            }
            None => Ok(rest),
        }
    }

    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>> {
        // Every form has a brace, a `$` or a `use`, so a core file is passed on as it is.
        if !tokens
            .iter()
            .any(|token| token.kind == Kind::Template || token.is("{") || token.is("use"))
        {
            return Ok(tokens);
        }
        self.given += tokens.len();
        self.run(&tokens, &Scope::default(), None)
    }

    /// `lead` is the word before these, which tells a `for` how to join its rounds.
    fn run(
        &mut self,
        mut rest: &[Token],
        scope: &Scope,
        lead: Option<&Token>,
    ) -> Result<Vec<Token>> {
        let mut out: Vec<Token> = Vec::new();
        while let [first, after @ ..] = rest {
            let lead = out.last().or(lead);
            let here = || scope.place(first);
            if scope.depth > MAX_NESTING {
                return Err(here()
                    .error(format!(
                        "generics nest more than {MAX_NESTING} deep; does one use itself?"
                    ))
                    .into());
            }
            let made;
            (made, rest) = match after {
                [name, open, ..]
                    if first.is("use")
                        && name.kind != Kind::Keyword
                        && name.kind != Kind::Sign
                        && open.is("(") =>
                {
                    let (arguments, rest) = bracketed(&after[1..])?;
                    (self.instance(name, arguments, scope, lead)?, rest)
                }
                [pattern, next, ..]
                    if ["for", "all", "any"].iter().any(|word| first.is(word))
                        && (pattern.is("[") || is_parameter(pattern) && next.is("in")) =>
                {
                    self.repeat(&here(), after, scope, lead)?
                }
                _ if first.kind == Kind::Template => (scope.substitute(first)?, after),
                _ => {
                    out.push(if first.kind == Kind::Quoted {
                        scope.interpolate(first)?
                    } else {
                        here()
                    });
                    self.spend(&out[out.len() - 1..], first)?;
                    rest = after;
                    continue;
                }
            };
            self.spend(if first.kind == Kind::Template { &made } else { &[] }, first)?;
            if made.is_empty() {
                // Nothing stands here, so one separator beside it must go too.
                let before =
                    out.last().filter(|word| word.kind != Kind::Quoted).map(|word| &*word.text);
                match (before, rest) {
                    (Some("," | "|"), _) => drop(out.pop()),
                    (None | Some("do" | "on" | "[" | ":"), [next, others @ ..])
                        if next.is(",") || next.is("|") =>
                    {
                        rest = others
                    }
                    (Some("do"), _) => drop(out.pop()),
                    _ => {}
                }
            }
            out.extend(made);
        }
        Ok(out)
    }

    fn spend(&mut self, made: &[Token], at: &Token) -> Result<()> {
        self.work += made.iter().map(|token| 1 + token.text.len() / 64).sum::<usize>().max(1);
        let limit = MAX_TOKENS.max(self.given * WORK_FOR_A_WORD);
        if self.work > limit {
            return Err(at
                .error(format!("generics expand to more than the limit of {limit} words"))
                .into());
        }
        Ok(())
    }

    fn instance(
        &mut self,
        name: &Token,
        arguments: &[Token],
        scope: &Scope,
        lead: Option<&Token>,
    ) -> Result<Vec<Token>> {
        let name = scope.interpolate(name)?;
        let Some(generic) =
            self.generics.get(&name.text).or(self.inherited.get(&name.text)).cloned()
        else {
            let unknown = name.error(format!("unknown generic `{}`", name.text));
            return Err(unknown
                .suggest(
                    &name.text,
                    self.generics.keys().chain(self.inherited.keys()).map(|known| &**known),
                )
                .into());
        };
        let arguments =
            self.run(arguments, &Scope { keeps_braces: true, ..scope.inner() }, None)?;
        let mut values: Vec<(&str, &[Token])> = Vec::new();
        let parameters = || generic.parameters.iter().map(|(parameter, _)| &*parameter.text);
        for item in items(&arguments) {
            let given = &*item[0].text;
            let fault = match item {
                [_, equals, _, ..] if equals.is("=") => match () {
                    () if !parameters().any(|known| known == given) => {
                        format!("`{}` has no parameter `{given}`", name.text)
                    }
                    () if values.iter().any(|(known, _)| *known == given) => {
                        format!("`{given}` is given twice")
                    }
                    () => {
                        values.push((given, &item[2..]));
                        continue;
                    }
                },
                _ => "expected `PARAMETER = VALUE`".to_owned(),
            };
            let fault = item[0].error(fault).also(&generic.name.span, "the generic");
            return Err(fault.suggest(given, parameters().filter(|known| *known != given)).into());
        }
        for (parameter, default) in &generic.parameters {
            if values.iter().all(|(given, _)| **given != *parameter.text) {
                if default.is_empty() {
                    let missing = name
                        .error(format!("`{}` needs a value for `{}`", name.text, parameter.text));
                    return Err(missing.also(&parameter.span, "the parameter").into());
                }
                values.push((&parameter.text, default));
            }
        }
        let instance = Some(Arc::new(name.span.clone()));
        self.run(&generic.body, &Scope { values, instance, ..scope.inner() }, lead)
    }

    /// Expands `PATTERN in LIST { BODY }`, and returns what follows it too.
    fn repeat<'t>(
        &mut self,
        word: &Token,
        header: &'t [Token],
        scope: &Scope,
        lead: Option<&Token>,
    ) -> Result<(Vec<Token>, &'t [Token])> {
        let (pattern, rest) = one_value(header)?;
        let (list, rest) = match rest {
            [word, list @ ..] if word.is("in") && !list.is_empty() => one_value(list)?,
            _ => {
                return Err(word
                    .error(format!("expected `{} NAME in LIST {{ ... }}`", word.text))
                    .into());
            }
        };
        let (body, rest) = block(word, rest)?;
        let list = self.run(list, &Scope { keeps_braces: true, ..scope.inner() }, None)?;
        let made = |kind, text: &str| Token { kind, text: text.into(), span: word.span.clone() };
        let (open, close) = (made(Kind::Sign, "("), made(Kind::Sign, ")"));
        let (separator, if_empty) = match (
            &*word.text,
            lead.filter(|lead| lead.kind != Kind::Quoted).map(|lead| &*lead.text),
        ) {
            ("all", _) => (Some(made(Kind::Keyword, "and")), Some("true")),
            ("any", _) => (Some(made(Kind::Keyword, "or")), Some("false")),
            (_, Some("do" | "on" | "," | "[")) => (Some(made(Kind::Sign, ",")), None),
            (_, Some("|" | ":")) => (Some(made(Kind::Sign, "|")), None),
            _ => (None, None),
        };
        let mut out = Vec::new();
        for element in elements(&list, word)? {
            self.spend(&[], word)?;
            let mut inner = scope.inner();
            bind(pattern, element, word, &mut inner.values)?;
            let round = self.run(body, &inner, if if_empty.is_some() { None } else { lead })?;
            if !out.is_empty() && !round.is_empty() {
                out.extend(separator.clone());
            }
            match if_empty {
                Some(_) => {
                    out.extend([open.clone()].into_iter().chain(round).chain([close.clone()]))
                }
                None => out.extend(round),
            }
        }
        match if_empty {
            Some(truth) if out.is_empty() => out.push(made(Kind::Keyword, truth)),
            Some(_) => out = [open].into_iter().chain(out).chain([close]).collect(),
            None => {}
        }
        Ok((out, rest))
    }
}

impl<'a> Scope<'a> {
    fn inner(&self) -> Self {
        Self { depth: self.depth + 1, ..self.clone() }
    }

    fn value(&self, parameter: &str) -> Option<&'a [Token]> {
        self.values.iter().rev().find(|(name, _)| *name == parameter).map(|&(_, value)| value)
    }

    /// A word of a generic's text, marked with the instance that it now belongs to.
    fn place(&self, token: &Token) -> Token {
        let mut token = token.clone();
        token.span.instance.clone_from(&self.instance);
        token
    }

    fn substitute(&self, template: &Token) -> Result<Vec<Token>> {
        let whole =
            template.text.strip_prefix('$').map(parameter_at).filter(|(_, rest)| rest.is_empty());
        Ok(match whole.and_then(|(parameter, _)| self.value(parameter)) {
            Some([single]) => vec![Token { span: self.place(template).span, ..single.clone() }],
            Some(words) => words
                .iter()
                .filter(|word| self.keeps_braces || !(word.is("{") || word.is("}")))
                .cloned()
                .collect(),
            None => vec![self.interpolate(template)?],
        })
    }

    /// Fills parameters into a name or a quoted text. In quotes, any other `$` is just a `$`.
    fn interpolate(&self, token: &Token) -> Result<Token> {
        let mut token = self.place(token);
        let Some((start, mut rest)) = token.text.split_once('$') else { return Ok(token) };
        let mut text = start.to_owned();
        loop {
            let (parameter, after) = parameter_at(rest);
            match self.value(parameter) {
                Some(value) if token.kind == Kind::Quoted || value.len() == 1 => {
                    text.push_str(&spoken(value));
                    rest = after;
                }
                Some(_) => {
                    return Err(token
                        .error(format!(
                            "`${parameter}` is not one name, so it cannot be part of a name"
                        ))
                        .into());
                }
                None if token.kind == Kind::Quoted => text.push('$'),
                None => {
                    let unknown = token.error(format!("unknown parameter `${parameter}`"));
                    return Err(unknown
                        .suggest(parameter, self.values.iter().map(|(name, _)| *name))
                        .into());
                }
            }
            if text.len() > 1 << 20 {
                return Err(token
                    .error("this expands to a name or text longer than the limit of 1 MiB")
                    .into());
            }
            let Some((plain, next)) = rest.split_once('$') else { break };
            text.push_str(plain);
            rest = next;
        }
        // A name put together is a name, even if it spells a keyword.
        (token.kind, token.text) = (Kind::Quoted, (text + rest).into());
        Ok(token)
    }
}

/// A value as it reads inside a text: `[a, b]` gives `a, b`.
fn spoken(value: &[Token]) -> String {
    let mut text = String::new();
    for word in value.iter().filter(|word| word.nesting() == 0 || word.is("(") || word.is(")")) {
        if !text.is_empty() && !word.is(",") {
            text.push(' ');
        }
        text.push_str(&word.text);
    }
    text
}

fn is_parameter_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_parameter(token: &Token) -> bool {
    matches!(token.kind, Kind::Word | Kind::Keyword)
        && token.text.chars().all(is_parameter_character)
}

/// Splits the text after a `$` into the parameter's name and the rest.
fn parameter_at(text: &str) -> (&str, &str) {
    let braced = text.strip_prefix('{').and_then(|inside| inside.split_once('}'));
    braced.unwrap_or_else(|| {
        text.split_at(text.find(|c| !is_parameter_character(c)).unwrap_or(text.len()))
    })
}

/// Splits off one word, or one bracket with all that it holds.
fn one_value(tokens: &[Token]) -> Result<(&[Token], &[Token])> {
    let length = if tokens[0].nesting() > 0 { bracketed(tokens)?.0.len() + 2 } else { 1 };
    Ok(tokens.split_at(length))
}

fn block<'t>(owner: &Token, tokens: &'t [Token]) -> Result<(&'t [Token], &'t [Token])> {
    match tokens.first() {
        Some(open) if open.is("{") => bracketed(tokens),
        other => Err(other.unwrap_or(owner).error("expected a body in braces: `{ ... }`").into()),
    }
}

fn elements<'t>(list: &'t [Token], user: &Token) -> Result<Vec<&'t [Token]>> {
    if list.first().is_some_and(|open| open.is("["))
        && let (inside, []) = bracketed(list)?
    {
        return Ok(items(inside).collect());
    }
    Err(user.error(format!("expected a list such as `[a, b]`, found `{}`", spoken(list))).into())
}

/// Gives a loop's name, or each name of its `[A, B]`, a value.
fn bind<'t>(
    pattern: &'t [Token],
    element: &'t [Token],
    user: &Token,
    values: &mut Vec<(&'t str, &'t [Token])>,
) -> Result<()> {
    if let [name] = pattern {
        values.push((&name.text, element));
        return Ok(());
    }
    let (names, parts) = (elements(pattern, user)?, elements(element, user)?);
    if names.len() != parts.len() || names.iter().any(|name| name.len() != 1) {
        return Err(user
            .error(format!("`[{}]` does not match `[{}]`", spoken(pattern), spoken(element)))
            .into());
    }
    values.extend(names.into_iter().map(|name| &*name[0].text).zip(parts));
    Ok(())
}
