//! Triggers, conditions and temporal formulas. A condition is a formula with no temporal part.

use super::MAX_NESTING;
use super::cursor::Cursor;
use super::declare::{Reader, Sort};
use super::token::{Kind, Token};
use crate::kernel::model::{Condition, Ctl, Paths, Role, Trigger};
use crate::kernel::source::Result;

type Formula = Ctl<Condition>;

/// Where a condition stands, which decides what it may read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Net,
    Environment,
    /// An observer or a property: it sees a whole step.
    Step,
    Before,
    Temporal,
}

#[derive(Clone, Copy)]
struct Level {
    context: Context,
    depth: usize,
}

impl Reader {
    pub fn trigger(&mut self, cursor: &mut Cursor) -> Result<Trigger> {
        let name = cursor.name("a trigger")?;
        if cursor.take("=") {
            let (variable, value) = self.variable_and_value(name, cursor)?;
            return Ok(Trigger::Becomes { variable, value });
        }
        if cursor.take("expires") {
            return Ok(Trigger::Expires(self.index(name, Sort::Timer)?));
        }
        Ok(match self.find(name, &[Sort::Message, Sort::Event])? {
            Some(found) if found.sort == Sort::Event => Trigger::Event(found.index),
            found => Trigger::Message(found.map_or(0, |found| found.index)),
        })
    }

    /// After a fault, which is reported, the index is 0.
    pub fn index(&mut self, name: &Token, sort: Sort) -> Result<usize> {
        Ok(self.find(name, &[sort])?.map_or(0, |found| found.index))
    }

    pub fn variable_and_value(
        &mut self,
        name: &Token,
        cursor: &mut Cursor,
    ) -> Result<(usize, u32)> {
        let variable = self.find(name, &[Sort::Variable])?;
        let value = self.member(variable, cursor.name("a value")?)?;
        Ok((variable.map_or(0, |found| found.index), value))
    }

    pub fn condition(&mut self, cursor: &mut Cursor, context: Context) -> Result<Condition> {
        self.implication(cursor, Level { context, depth: 0 }).map(plain)
    }

    pub fn formula(&mut self, cursor: &mut Cursor) -> Result<Formula> {
        self.implication(cursor, Level { context: Context::Temporal, depth: 0 })
    }

    /// `a implies b implies c` is `not a or not b or c`.
    fn implication(&mut self, cursor: &mut Cursor, level: Level) -> Result<Formula> {
        let parts = cursor.separated("implies", |cursor| {
            let options = cursor.separated("or", |cursor| {
                let needs = cursor.separated("and", |cursor| self.operand(cursor, level))?;
                Ok(joined(needs, Condition::All, Ctl::All))
            })?;
            Ok(joined(options, Condition::Any, Ctl::Any))
        })?;
        let last = parts.len() - 1;
        let parts = parts
            .into_iter()
            .enumerate()
            .map(|(at, part)| if at < last { negated(part) } else { part });
        Ok(joined(parts.collect(), Condition::Any, Ctl::Any))
    }

    fn operand(&mut self, cursor: &mut Cursor, level: Level) -> Result<Formula> {
        let Some(first) = cursor.rest().first() else {
            return Err(cursor.unexpected("a condition", &[]).into());
        };
        if level.depth > MAX_NESTING {
            return Err(first
                .error(format!("this condition nests more than the limit of {MAX_NESTING} deep"))
                .into());
        }
        let inner = Level { depth: level.depth + 1, ..level };
        if cursor.take("not") {
            return self.operand(cursor, inner).map(negated);
        }
        if cursor.take("(") {
            let formula = self.implication(cursor, inner)?;
            return cursor.expect(")").map(|()| formula);
        }
        if level.context == Context::Temporal
            && let Some(formula) = self.temporal(cursor, inner)?
        {
            return Ok(formula);
        }
        self.atom(cursor, inner).map(Ctl::Atom)
    }

    fn temporal(&mut self, cursor: &mut Cursor, level: Level) -> Result<Option<Formula>> {
        let [word, next, ..] = cursor.rest() else { return Ok(None) };
        // `AG = free` speaks of a variable named AG.
        if word.kind != Kind::Word || ["=", "!=", "at", "running"].iter().any(|sign| next.is(sign))
        {
            return Ok(None);
        }
        let paths = if word.text.starts_with('A') { Paths::All } else { Paths::Some };
        let operator = match &*word.text {
            "AX" | "EX" => Ctl::Next,
            "AF" | "EF" => Ctl::Finally,
            "AG" | "EG" => Ctl::Globally,
            "A" | "E" if next.is("[") => {
                cursor.skip(2);
                let hold = self.implication(cursor, level)?;
                cursor.expect("U")?;
                let goal = self.implication(cursor, level)?;
                cursor.expect("]")?;
                return Ok(Some(Ctl::Until(paths, Box::new(hold), Box::new(goal))));
            }
            _ => return Ok(None),
        };
        cursor.skip(1);
        Ok(Some(operator(paths, Box::new(self.operand(cursor, level)?))))
    }

    fn atom(&mut self, cursor: &mut Cursor, level: Level) -> Result<Condition> {
        let first = &cursor.rest()[0];
        if cursor.take("true") || cursor.take("false") {
            return Ok(Condition::Constant(first.is("true")));
        }
        if cursor.take("before") || cursor.take("event") {
            return self.about_the_step(first, cursor, level);
        }
        let name = cursor.name("a condition")?;
        let equal = cursor.take("=");
        if equal || cursor.take("!=") {
            let (variable, value) = self.variable_and_value(name, cursor)?;
            let condition = Condition::Is { variable, value };
            Ok(if equal { condition } else { condition.negated() })
        } else if cursor.take("at") {
            let found = self.find(name, &[Sort::Graph])?;
            let place = self.member(found, cursor.name("a place")?)?;
            let graph = found.map(|found| &self.system.graphs[found.index]);
            if let Some(graph) =
                graph.filter(|graph| level.context == Context::Net && graph.role != Role::Net)
            {
                let fault = name.error(format!(
                    "a net cannot read `{}`, which exists only for the proof",
                    graph.name
                ));
                self.report(fault.also(&graph.span, "declared in the property file"))?;
            }
            Ok(Condition::At { graph: found.map_or(0, |found| found.index), place })
        } else if cursor.take("running") {
            Ok(Condition::Running(self.index(name, Sort::Timer)?))
        } else if let [word, ..] = cursor.rest()
            && cursor.take("started")
        {
            sees_the_step(word, level.context)?;
            Ok(Condition::Started(self.index(name, Sort::Timer)?))
        } else {
            let wanted = format!("`=`, `!=`, `at` or `running` after `{}`", name.text);
            Err(cursor
                .unexpected(&wanted, &["at", "running"])
                .suggest(&name.text, ["not", "true", "false", "before", "event"])
                .into())
        }
    }

    fn about_the_step(
        &mut self,
        keyword: &Token,
        cursor: &mut Cursor,
        level: Level,
    ) -> Result<Condition> {
        sees_the_step(keyword, level.context)?;
        if keyword.is("event") {
            return self.trigger(cursor).map(Condition::Event);
        }
        cursor.expect("(")?;
        let inner = self.implication(cursor, Level { context: Context::Before, ..level })?;
        cursor.expect(")").map(|()| Condition::Before(Box::new(plain(inner))))
    }
}

/// Refuses a word that speaks of a step where there is none to read.
fn sees_the_step(word: &Token, context: Context) -> Result<()> {
    let barred = match context {
        Context::Step => return Ok(()),
        Context::Net => "in a net; only observers and properties may use it",
        Context::Environment => "in an environment; only observers and properties may use it",
        Context::Before => "inside `before`",
        Context::Temporal => {
            "in a temporal property, which speaks of states; let an observer remember the step"
        }
    };
    Err(word.error(format!("`{}` cannot stand {barred}", word.text)).into())
}

fn plain(formula: Formula) -> Condition {
    match formula {
        Ctl::Atom(condition) => condition,
        _ => unreachable!("temporal operators are read only in a temporal context"),
    }
}

fn negated(formula: Formula) -> Formula {
    match formula {
        Ctl::Atom(condition) => Ctl::Atom(condition.negated()),
        other => Ctl::Not(Box::new(other)),
    }
}

fn joined(
    mut parts: Vec<Formula>,
    conditions: fn(Vec<Condition>) -> Condition,
    formulas: fn(Vec<Formula>) -> Formula,
) -> Formula {
    if parts.len() == 1 {
        parts.remove(0)
    } else if parts.iter().all(|part| matches!(part, Ctl::Atom(_))) {
        Ctl::Atom(conditions(parts.into_iter().map(plain).collect()))
    } else {
        formulas(parts)
    }
}
