//! Graphs and properties, read once every name is known.

use rustc_hash::FxHashMap;

use super::condition::Context;
use super::cursor::Cursor;
use super::declare::{Found, NET_KEYWORDS, PROOF_GRAPH_KEYWORDS, Reader, Sort, heading};
use super::token::{Kind, Token};
use super::{FileKind, LANGUAGE_VERSION};
use crate::kernel::model::{
    Action, Claim, Condition, Property, PropertyKind, Role, System, Transition, VariableKind,
};
use crate::kernel::source::{Diagnostic, Error, Result};

pub fn system(files: Vec<Cursor>) -> Result<System> {
    let mut reader = Reader::new();
    let read = || {
        files.iter().try_for_each(|file| version(&mut file.clone()).map(drop))?;
        files.iter().try_for_each(|file| reader.declare_all(file.clone()))?;
        files.into_iter().try_for_each(|file| reader.file(file))?;
        reader.distinct_property_names()
    };
    let last = { read }().err().map(|error| error.0).unwrap_or_default();
    reader.errors.extend(last);
    if reader.errors.is_empty() { Ok(reader.system) } else { Err(Error(reader.errors)) }
}

/// Takes `language N`, and refuses a version newer than ours.
fn version(cursor: &mut Cursor) -> Result<bool> {
    let [word, number, ..] = cursor.rest() else { return Ok(false) };
    if !word.is("language") {
        return Ok(false);
    }
    if !number.text.parse().is_ok_and(|version| (1..=LANGUAGE_VERSION).contains(&version)) {
        let message =
            format!("this release reads language {LANGUAGE_VERSION}, not language {}", number.text);
        return Err(number.error(message).into());
    }
    cursor.skip(2);
    Ok(true)
}

impl Reader {
    fn file(&mut self, mut cursor: Cursor) -> Result<()> {
        while !cursor.rest().is_empty() {
            if let Some(heading) = heading(&mut cursor)? {
                if heading.keyword.is("graph") || cursor.kind == FileKind::Properties {
                    self.graph(heading.name, &mut cursor)?;
                }
            } else if !version(&mut cursor)? && !self.proof_statement(&mut cursor)? {
                return Err(no_declaration(&cursor).into());
            }
        }
        Ok(())
    }

    fn graph(&mut self, name: &Token, cursor: &mut Cursor) -> Result<()> {
        let Some(graph) = self.find(name, &[Sort::Graph])? else { return Ok(()) };
        while !cursor.take("end") {
            match cursor.rest() {
                [_, arrow, ..] if arrow.is("->") => {}
                [from, ..]
                    if self.system.graphs[graph.index]
                        .places
                        .iter()
                        .any(|place| **place == *from.text) => {}
                _ => {
                    let fault = cursor.unexpected(
                        "a transition `FROM -> TO` or `end`",
                        &["end", "on", "if", "do", "and", "or", "implies", "says"],
                    );
                    return Err(fault.also(&name.span, "in this graph").into());
                }
            }
            let transition = self.transition(graph, cursor)?;
            self.system.graphs[graph.index].transitions.push(transition);
        }
        Ok(())
    }

    fn transition(&mut self, graph: Found, cursor: &mut Cursor) -> Result<Transition> {
        let role = self.system.graphs[graph.index].role;
        let first = cursor.name("a place")?;
        let from = self.member(Some(graph), first)?;
        cursor.expect("->")?;
        let to = self.member(Some(graph), cursor.name("a place")?)?;
        let (mut triggers, mut condition, mut actions) =
            (Vec::new(), Condition::Constant(true), Vec::new());
        let (context, owner) = match role {
            Role::Net => (Context::Net, "a net"),
            Role::Environment => (Context::Environment, "an environment"),
            Role::Observer => (Context::Step, "an observer"),
        };
        let part = |keyword: &str, allowed: bool, cursor: &mut Cursor| match cursor.rest().first() {
            Some(word) if word.is(keyword) && !allowed => {
                Err(Error::from(word.error(format!("{owner} has no `{keyword}`"))))
            }
            _ => Ok(cursor.take(keyword)),
        };
        if part("on", role == Role::Net, cursor)? {
            triggers = cursor.separated(",", |cursor| self.trigger(cursor))?;
        }
        if cursor.take("if") {
            condition = self.condition(cursor, context)?;
        }
        if part("do", role != Role::Observer, cursor)? {
            actions = cursor.separated(",", |cursor| self.action(cursor, role))?;
        }
        let span = cursor.span_from(first);
        if role == Role::Environment && actions.len() > 1 {
            self.report(
                Diagnostic::error("an environment's transition has at most one action").at(&span),
            )?;
        }
        Ok(Transition {
            from,
            to,
            triggers,
            condition,
            actions,
            says: cursor.take_text("says"),
            span,
        })
    }

    fn action(&mut self, cursor: &mut Cursor, role: Role) -> Result<Action> {
        type Verb = (&'static str, Sort, Role, fn(usize) -> Action);
        const VERBS: [Verb; 5] = [
            ("emit", Sort::Event, Role::Net, Action::Emit),
            ("start", Sort::Timer, Role::Net, Action::Start),
            ("stop", Sort::Timer, Role::Net, Action::Stop),
            ("send", Sort::Message, Role::Environment, Action::Send),
            ("expire", Sort::Timer, Role::Environment, Action::Expire),
        ];
        let allowed = match role {
            Role::Net => {
                "a net may assign outputs and indicators, `emit` events, and `start` and `stop` timers"
            }
            _ => "an environment may assign an input, `send` a message or `expire` a timer",
        };
        if let Some((verb, sort, owner, action)) =
            VERBS.into_iter().find(|verb| cursor.take(verb.0))
        {
            let name = cursor.name(&format!("a name after `{verb}`"))?;
            if owner != role {
                self.report(name.error(format!("`{verb}` cannot be used here")).help(allowed))?;
            }
            return self.index(name, sort).map(action);
        }
        let name = cursor.name("an action")?;
        if !cursor.take(":=") {
            let fault = cursor.unexpected(&format!("`:=` after `{}`", name.text), &[]);
            return Err(fault.suggest(&name.text, VERBS.map(|verb| verb.0)).into());
        }
        let faults = self.errors.len();
        let (variable, value) = self.variable_and_value(name, cursor)?;
        if self.errors.len() == faults {
            let declared = &self.system.variables[variable];
            if (declared.kind == VariableKind::Input) != (role == Role::Environment) {
                let fault = match role {
                    Role::Net => format!("a net cannot write to the input `{}`", name.text),
                    _ => format!(
                        "an environment cannot write to `{}`, which is not an input",
                        name.text
                    ),
                };
                self.report(name.error(fault).also(&declared.span, "declared here").help(allowed))?;
            }
        }
        Ok(Action::Assign { variable, value })
    }

    /// Takes a property, a postulate or an omission.
    fn proof_statement(&mut self, cursor: &mut Cursor) -> Result<bool> {
        if cursor.kind == FileKind::Nets {
            return Ok(false);
        }
        if let Some(text) = cursor.take_text("postulate") {
            self.system.postulates.push(text);
        } else if let Some(text) = cursor.take_text("omits") {
            self.system.omissions.push(text);
        } else if let Some(kind) =
            PropertyKind::ALL.into_iter().find(|kind| cursor.take(kind.keyword()))
        {
            let name = cursor.name("the property's name")?;
            cursor.expect(":")?;
            let claim = match kind {
                PropertyKind::Temporal => Claim::Temporal(self.formula(cursor)?),
                PropertyKind::Reachable => Claim::Sometimes(self.condition(cursor, Context::Step)?),
                _ if cursor.take("always") => Claim::Always(self.condition(cursor, Context::Step)?),
                _ if cursor.take("never") => Claim::Never(self.condition(cursor, Context::Step)?),
                _ => {
                    return Err(cursor
                        .unexpected("`always` or `never`", &["always", "never"])
                        .into());
                }
            };
            let (says, span) = (cursor.take_text("says"), Some(name.span.clone()));
            self.system.properties.push(Property {
                name: name.text.to_string(),
                kind,
                claim,
                says,
                span,
            });
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn distinct_property_names(&self) -> Result<()> {
        let mut seen = FxHashMap::default();
        for Property { name, span, .. } in &self.system.properties {
            let (Some(first), Some(span)) = (seen.insert(name, span), span) else { continue };
            let fault = match first {
                Some(first) => Diagnostic::error(format!("property `{name}` is declared twice"))
                    .at(span)
                    .also(first, "first here"),
                None => Diagnostic::error(format!("`{name}` is the name of the built-in property"))
                    .at(span),
            };
            return Err(fault.into());
        }
        Ok(())
    }
}

fn no_declaration(cursor: &Cursor) -> Diagnostic {
    let mut of_proofs = PropertyKind::ALL.map(PropertyKind::keyword).to_vec();
    of_proofs.extend(PROOF_GRAPH_KEYWORDS.into_iter().chain(["postulate", "omits"]));
    let (own, others, home) = match cursor.kind {
        FileKind::Nets => (&NET_KEYWORDS[..], &of_proofs[..], "property"),
        FileKind::Properties => (&of_proofs[..], &NET_KEYWORDS[..], "net"),
    };
    let word = &cursor.rest()[0];
    if word.kind != Kind::Quoted && others.contains(&&*word.text) {
        let misplaced = word.error(format!("`{}` belongs in a {home} file", word.text));
        return misplaced.help("a command takes the net file first, then the property file");
    }
    let likely = [own, &["include", "generic", "use", "and", "implies", "says"]].concat();
    cursor.unexpected(&format!("a declaration ({})", own.join(", ")), &likely)
}
