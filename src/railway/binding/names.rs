//! The names that a piece of logic declares.

use rustc_hash::FxHashMap;

use super::lines::{Test, Word};
use crate::kernel::model::{Condition, System, Trigger, VariableKind, quoted};
use crate::kernel::source::Diagnostic;

pub struct Names<'a> {
    nets: &'a System,
    pub variables: FxHashMap<&'a str, usize>,
    pub graphs: FxHashMap<&'a str, usize>,
    pub messages: FxHashMap<&'a str, usize>,
    pub timers: FxHashMap<&'a str, usize>,
}

pub enum Failure {
    /// The logic has no such name.
    Missing(Diagnostic),
    Wrong(Diagnostic),
}

type Filling = [(String, String)];

impl<'a> Names<'a> {
    pub fn of(nets: &'a System) -> Self {
        Self {
            nets,
            variables: nets.variables.iter().map(|each| &*each.name).zip(0..).collect(),
            graphs: nets.graphs.iter().map(|each| &*each.name).zip(0..).collect(),
            messages: nets.messages.iter().map(|each| &*each.name).zip(0..).collect(),
            timers: nets.timers.iter().map(|each| &*each.name).zip(0..).collect(),
        }
    }

    /// That a graph is on its first place.
    pub fn is_idle(&self, graph: &str) -> Option<Condition> {
        Some(Condition::At { graph: *self.graphs.get(graph)?, place: 0 })
    }

    pub fn is_at(&self, graph: &str, place: &str) -> Option<Condition> {
        let graph = *self.graphs.get(graph)?;
        let place = self.nets.graphs[graph].places.iter().position(|own| own == place)?;
        Some(Condition::At { graph, place: place as u32 })
    }

    /// A variable under a default name, with the numbers of `values`. The first must be its first.
    pub(super) fn by_default<const N: usize>(
        &self,
        name: &str,
        what: &str,
        kind: VariableKind,
        values: [&str; N],
    ) -> Result<Option<(usize, [u32; N])>, Diagnostic> {
        let Some(&index) = self.variables.get(name) else { return Ok(None) };
        let variable = &self.nets.variables[index];
        let numbers = values.map(|value| variable.values.iter().position(|own| own == value));
        let has_all = variable.values.len() == N && numbers.iter().all(Option::is_some);
        if variable.kind == kind && has_all && numbers[0] == Some(0) {
            return Ok(Some((index, numbers.map(|number| number.unwrap_or(0) as u32))));
        }
        let keyword = if kind == VariableKind::Input { "input" } else { "output" };
        let wanted = format!("{keyword} {} : {}", quoted(name), values.join(" | "));
        let message = format!("`{name}` is a {what}, so the nets must declare `{wanted}`");
        let help = format!("or say in {} how the nets mean it", super::BINDING_FILE);
        Err(Diagnostic::error(message).at(&variable.span).help(help))
    }

    pub(super) fn condition(&self, test: &Test, filling: &Filling) -> Result<Condition, Failure> {
        let each = |parts: &[Test]| -> Result<Vec<Condition>, Failure> {
            parts.iter().map(|part| self.condition(part, filling)).collect()
        };
        Ok(match test {
            Test::Constant(truth) => Condition::Constant(*truth),
            Test::Not(inner) => self.condition(inner, filling)?.negated(),
            Test::All(parts) => Condition::All(each(parts)?),
            Test::Any(parts) => Condition::Any(each(parts)?),
            Test::At { graph, place } => {
                let graph = find(&self.graphs, "graph", graph, filling)?;
                let own = &self.nets.graphs[graph];
                Condition::At { graph, place: member(&own.name, &own.places, place, filling)? }
            }
            Test::Is { variable: word, value } => {
                let (variable, value) = self.comparison(word, value, filling)?;
                let own = &self.nets.variables[variable];
                // Otherwise the binding could supply a test that the logic lacks.
                if own.kind == VariableKind::Input {
                    let message = format!(
                        "`{}` is an input, and this may read only what the logic itself sets",
                        own.name
                    );
                    return Err(Failure::Wrong(Diagnostic::error(message).at(&word.span)));
                }
                Condition::Is { variable, value }
            }
        })
    }

    fn comparison(
        &self,
        variable: &Word,
        value: &Word,
        filling: &Filling,
    ) -> Result<(usize, u32), Failure> {
        let variable = find(&self.variables, "variable", variable, filling)?;
        let own = &self.nets.variables[variable];
        Ok((variable, member(&own.name, &own.values, value, filling)?))
    }

    pub(super) fn input(
        &self,
        input: &Word,
        value: &Word,
        filling: &Filling,
    ) -> Result<(usize, u32), Failure> {
        let (variable, value) = self.comparison(input, value, filling)?;
        let own = &self.nets.variables[variable];
        if own.kind != VariableKind::Input {
            let fault = Diagnostic::error(format!("`{}` is not an input", own.name));
            return Err(Failure::Wrong(fault.at(&input.span).also(&own.span, "declared here")));
        }
        Ok((variable, value))
    }

    pub(super) fn press(
        &self,
        (name, value): &(Word, Option<Word>),
        filling: &Filling,
    ) -> Result<Trigger, Failure> {
        let Some(value) = value else {
            return find(&self.messages, "message", name, filling).map(Trigger::Message);
        };
        let (variable, value) = self.input(name, value, filling)?;
        Ok(Trigger::Becomes { variable, value })
    }

    pub(super) fn timer(&self, name: &Word, filling: &Filling) -> Result<usize, Failure> {
        find(&self.timers, "timer", name, filling)
    }
}

fn filled(word: &Word, filling: &Filling) -> Result<String, Failure> {
    let (mut text, mut rest) = (String::new(), word.text.as_str());
    while let Some(open) = rest.find('{') {
        let Some((key, value)) = filling.iter().find(|(key, _)| rest[open..].starts_with(key))
        else {
            let known: Vec<_> = filling.iter().map(|(key, _)| key.as_str()).collect();
            let fault = Diagnostic::error(format!("unknown placeholder in `{}`", word.text));
            let help = format!("this line knows {}", crate::railway::distinct(known).join(" and "));
            return Err(Failure::Wrong(fault.at(&word.span).help(help)));
        };
        text.extend([&rest[..open], value]);
        rest = &rest[open + key.len()..];
    }
    Ok(text + rest)
}

fn find(
    known: &FxHashMap<&str, usize>,
    what: &str,
    word: &Word,
    filling: &Filling,
) -> Result<usize, Failure> {
    let name = filled(word, filling)?;
    known.get(name.as_str()).copied().ok_or_else(|| {
        let fault = Diagnostic::error(format!("the nets have no {what} `{name}`")).at(&word.span);
        // Comparing with every name, for each of many things that a pattern fits, would be slow.
        let mut near: Vec<&str> =
            known.keys().copied().filter(|own| own.len().abs_diff(name.len()) < 3).collect();
        near.sort_unstable();
        Failure::Missing(fault.suggest(&name, near))
    })
}

fn member(owner: &str, known: &[String], word: &Word, filling: &Filling) -> Result<u32, Failure> {
    let name = filled(word, filling)?;
    known.iter().position(|own| *own == name).map(|number| number as u32).ok_or_else(|| {
        let fault = Diagnostic::error(format!("`{owner}` has no `{name}`")).at(&word.span);
        Failure::Wrong(fault.help(format!("it has {}", known.join(" | "))))
    })
}
