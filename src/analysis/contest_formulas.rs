//! The Model Checking Contest's formula files.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::input::xml::{Document, Element};
use crate::kernel::model::{Ctl, Paths, PlaceTransitionNet};
use crate::kernel::source::{Result, Source};

pub struct Formula {
    pub id: String,
    pub question: Question,
}

pub enum Question {
    Truth(Ctl<Test>),
    /// The most tokens that these places ever hold together.
    Bound(Vec<usize>),
}

/// What one marking can be asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    AtMost(Sum, Sum),
    /// At least one of these transitions is enabled.
    Fireable(Vec<usize>),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

/// A constant plus the tokens in some places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sum {
    pub constant: i64,
    pub places: Vec<usize>,
}

pub fn read(source: &Arc<Source>, net: &PlaceTransitionNet) -> Result<Vec<Formula>> {
    let document = Document::parse(source)?;
    let root = document.root();
    if root.name() != "property-set" || root.children().next().is_none() {
        return Err(root.error("a formula file is a <property-set> of <property> elements").into());
    }
    let reader = Reader {
        places: net.places.iter().map(|place| place.id.as_str()).zip(0..).collect(),
        transitions: net.transitions.iter().map(|t| t.id.as_str()).zip(0..).collect(),
    };
    root.children().map(|property| reader.property(property)).collect()
}

struct Reader<'a> {
    places: FxHashMap<&'a str, usize>,
    transitions: FxHashMap<&'a str, usize>,
}

impl Reader<'_> {
    fn property(&self, property: Element<'_>) -> Result<Formula> {
        let id = part(property, "id")?;
        if id.text().is_empty() || id.text().contains(char::is_whitespace) {
            return Err(id.error("a formula's id is one word").into());
        }
        let [body] = operands(part(property, "formula")?)?;
        let question = match body.name() {
            "place-bound" => Question::Bound(listed(body, "place", &self.places)?),
            _ => Question::Truth(self.formula(body)?),
        };
        Ok(Formula { id: id.text().to_owned(), question })
    }

    /// Parts without a temporal operator become one atom, so that one pass decides them.
    fn formula(&self, element: Element<'_>) -> Result<Ctl<Test>> {
        Ok(match element.name() {
            "all-paths" => self.path(Paths::All, element)?,
            "exists-path" => self.path(Paths::Some, element)?,
            "negation" => match *self.inner(element)? {
                Ctl::Atom(test) => Ctl::Atom(Test::Not(Box::new(test))),
                inner => Ctl::Not(Box::new(inner)),
            },
            "conjunction" | "disjunction" => {
                let (mut tests, mut parts) = (Vec::new(), Vec::new());
                for child in element.children() {
                    match self.formula(child)? {
                        Ctl::Atom(test) => tests.push(test),
                        part => parts.push(part),
                    }
                }
                let all = element.name() == "conjunction";
                let atom = Ctl::Atom(if all { Test::All(tests) } else { Test::Any(tests) });
                if parts.is_empty() {
                    return Ok(atom);
                }
                parts.push(atom);
                if all { Ctl::All(parts) } else { Ctl::Any(parts) }
            }
            _ => Ctl::Atom(self.test(element)?),
        })
    }

    fn inner(&self, element: Element<'_>) -> Result<Box<Ctl<Test>>> {
        let [inner] = operands(element)?;
        self.formula(inner).map(Box::new)
    }

    fn path(&self, paths: Paths, quantifier: Element<'_>) -> Result<Ctl<Test>> {
        let [operator] = operands(quantifier)?;
        Ok(match operator.name() {
            "next" => Ctl::Next(paths, self.inner(operator)?),
            "finally" => Ctl::Finally(paths, self.inner(operator)?),
            "globally" => Ctl::Globally(paths, self.inner(operator)?),
            "until" => {
                operands::<2>(operator)?;
                let (hold, goal) = (part(operator, "before")?, part(operator, "reach")?);
                Ctl::Until(paths, self.inner(hold)?, self.inner(goal)?)
            }
            _ => {
                return Err(operator
                    .error("this is not CTL: a temporal operator belongs here")
                    .into());
            }
        })
    }

    fn test(&self, element: Element<'_>) -> Result<Test> {
        Ok(match element.name() {
            "true" => Test::All(Vec::new()),
            "false" => Test::Any(Vec::new()),
            "deadlock" => {
                Test::Not(Box::new(Test::Fireable((0..self.transitions.len()).collect())))
            }
            "is-fireable" => Test::Fireable(listed(element, "transition", &self.transitions)?),
            "integer-le" => {
                let [left, right] = operands(element)?;
                Test::AtMost(self.sum(left)?, self.sum(right)?)
            }
            name @ ("next" | "finally" | "globally" | "until") => {
                return Err(element
                    .error(format!("this is not CTL: <{name}> has no quantifier"))
                    .into());
            }
            name => return Err(element.error(format!("<{name}> is not read in a formula")).into()),
        })
    }

    fn sum(&self, element: Element<'_>) -> Result<Sum> {
        match (element.name(), element.text().parse()) {
            ("tokens-count", _) => {
                Ok(Sum { constant: 0, places: listed(element, "place", &self.places)? })
            }
            ("integer-constant", Ok(constant)) => Ok(Sum { constant, places: Vec::new() }),
            _ => Err(element.error("a whole number or a <tokens-count> belongs here").into()),
        }
    }
}

fn part<'a>(parent: Element<'a>, name: &str) -> Result<Element<'a>> {
    let mut found = parent.children_named(name);
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        _ => Err(parent.error(format!("<{}> must hold one <{name}>", parent.name())).into()),
    }
}

fn operands<const N: usize>(parent: Element<'_>) -> Result<[Element<'_>; N]> {
    let children: Vec<_> = parent.children().collect();
    let fault = format!("<{}> holds {} elements, not {N}", parent.name(), children.len());
    children.try_into().map_err(|_| parent.error(fault).into())
}

fn listed(parent: Element<'_>, kind: &str, known: &FxHashMap<&str, usize>) -> Result<Vec<usize>> {
    let look_up = |item: Element<'_>| match known.get(item.text()) {
        _ if item.name() != kind => Err(item.error(format!("a <{kind}> belongs here")).into()),
        Some(&index) => Ok(index),
        None => {
            let error = item.error(format!("the net has no {kind} `{}`", item.text()));
            Err(error.suggest(item.text(), known.keys().copied()).into())
        }
    };
    parent.children().map(look_up).collect()
}
