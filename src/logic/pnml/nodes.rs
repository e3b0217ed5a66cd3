//! The pages, places, transitions and reference nodes of one `<net>`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arc_kinds::plain;
use super::label::{Counter, Label, Meaning, agree, labels, meaning, refusal};
use crate::input::xml::Element;
use crate::kernel::model::{PlaceTransitionNet, PtPlace, PtTransition};
use crate::kernel::source::{Diagnostic, Result};

/// What IOPT-Tools writes on every node, even where there is nothing to list.
const IOPT_LISTS: [&str; 4] =
    ["signalInputGuards", "signalOutputActions", "inputEvents", "outputEvents"];

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Place(usize),
    Transition(usize),
    Reference(&'a str),
    /// A transition that stands for a page with a net of its own.
    Subnet,
}

pub struct NetReader<'a> {
    pub net: PlaceTransitionNet,
    pub nodes: FxHashMap<&'a str, (Node<'a>, Element<'a>)>,
    pub arcs: Vec<Element<'a>>,
    pub counter: Counter<'a>,
    pub warnings: Vec<Diagnostic>,
    references: Vec<&'a str>,
    /// The first transition's priority, which all must share.
    priority: Option<Option<&'a str>>,
    /// The first transition, and whether its delay is exponential: then all must be.
    timing: Option<(Element<'a>, bool)>,
    /// The file states that it has no colours, so high-level labels only repeat the plain ones.
    uncoloured: bool,
    warned: FxHashSet<&'a str>,
}

impl<'a> NetReader<'a> {
    pub fn read(net: Element<'a>, uncoloured: bool) -> Result<Self> {
        let name = labels(net).find(|label| label.meaning == Meaning::Name).map(Label::shown);
        let name = name.filter(|name| !name.is_empty()).or(net.attribute("id"));
        let mut reader = Self {
            net: PlaceTransitionNet { name: name.unwrap_or("net").into(), ..Default::default() },
            nodes: FxHashMap::default(),
            arcs: Vec::new(),
            counter: Counter::default(),
            warnings: Vec::new(),
            references: Vec::new(),
            priority: None,
            timing: None,
            uncoloured,
            warned: FxHashSet::default(),
        };
        reader.page(net, false)?;
        reader.resolve_references()?;
        reader.join_arcs(net)?;
        Ok(reader)
    }

    /// WoPeD keeps a subprocess in a page under its transition's id, as a net that repeats the
    /// places around that transition.
    fn page(&mut self, page: Element<'a>, is_subprocess: bool) -> Result<()> {
        let subprocesses: Vec<_> = (page.children_named("page"))
            .filter_map(|inner| Some((inner.attribute("id")?, inner.child("net")?)))
            .filter(|(_, net)| net.descendants().any(|node| node.name() == "transition"))
            .collect();
        let replaced: FxHashSet<&str> = subprocesses.iter().map(|&(id, _)| id).collect();
        for child in page.children() {
            match child.name() {
                "place" => self.place(child, is_subprocess)?,
                "transition" if replaced.contains(child.required("id")?) => {
                    self.declare(child, Node::Subnet)?;
                }
                "transition" => self.transition(child)?,
                "referencePlace" | "referenceTransition" => self.reference(child)?,
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" | "readArc"
                | "resetArc" => self.arcs.push(child),
                "page" if child.child("net").is_some() => {}
                "page" | "subnet" => self.page(child, is_subprocess)?,
                name => match meaning(name) {
                    Meaning::Harmless | Meaning::Name | Meaning::Type => {}
                    // IOPT's lists of signals, in a net that has none.
                    _ if matches!(name, "input" | "output" | "variable") && is_blank(child) => {}
                    meaning => {
                        self.other(Label { name, meaning, element: child, attribute: None })?
                    }
                },
            }
        }
        for inner in page.children_named("page").filter(|inner| inner.child("net").is_some()) {
            let id = inner.required("id")?;
            let parts =
                inner.children().filter(|part| meaning(part.name()) == Meaning::Unknown).count();
            match self.nodes.get(id) {
                Some((Node::Subnet | Node::Transition(_), _)) if parts == 1 => {}
                _ => return Err(inner.error("this page holds a net of no transition").into()),
            }
        }
        subprocesses.into_iter().try_for_each(|(_, net)| self.page(net, true))
    }

    fn declare(&mut self, element: Element<'a>, node: Node<'a>) -> Result<&'a str> {
        let id = element.required("id")?;
        match self.nodes.insert(id, (node, element)) {
            Some((_, first)) => {
                let error = element.error(format!("the id `{id}` is used twice"));
                Err(error.also(&first.span(), "first here").into())
            }
            None => Ok(id),
        }
    }

    fn place(&mut self, element: Element<'a>, may_repeat: bool) -> Result<()> {
        let id = element.required("id")?;
        let (mut name, mut tokens, mut capacity) = ("", None, None);
        for label in labels(element) {
            match label.meaning {
                Meaning::Name => name = label.shown(),
                Meaning::Marking => agree(&mut tokens, self.counter.count(label)?, label)?,
                Meaning::Capacity if matches!(label.text()?, "inf" | "-1") => {}
                Meaning::Capacity => agree(&mut capacity, self.counter.count(label)?, label)?,
                Meaning::Type if self.uncoloured => {}
                Meaning::Type => ordinary(label, element, &["channel", "place"])?,
                _ => self.other(label)?,
            }
        }
        // Editors write a capacity of 0 for none.
        let (tokens, capacity) = (tokens.unwrap_or(0), capacity.filter(|&capacity| capacity > 0));
        if let Some(capacity) = capacity.filter(|&capacity| capacity < tokens) {
            let fault =
                format!("`{id}` starts with {tokens} tokens, over its capacity of {capacity}");
            return Err(element.error(fault).into());
        }
        if may_repeat
            && let Some(&(Node::Place(outer), _)) = self.nodes.get(id)
            && [0, self.net.places[outer].tokens].contains(&tokens)
            && [None, self.net.places[outer].capacity].contains(&capacity)
        {
            return Ok(());
        }
        self.declare(element, Node::Place(self.net.places.len()))?;
        let name = if name.is_empty() { id } else { name };
        self.net.places.push(PtPlace { id: id.into(), name: name.into(), tokens, capacity });
        Ok(())
    }

    fn transition(&mut self, element: Element<'a>) -> Result<()> {
        let id = self.declare(element, Node::Transition(self.net.transitions.len()))?;
        let (mut name, mut priority, mut is_exponential) = ("", None, false);
        for label in labels(element) {
            match label.meaning {
                Meaning::Name => name = label.shown(),
                _ if label.is_exponential() => is_exponential = true,
                Meaning::Priority => agree(&mut priority, Some(label.text()?), label)?,
                Meaning::Type => ordinary(label, element, &["and", "transition", "immediate"])?,
                // The odds of a random choice.
                Meaning::Weight => {}
                _ => self.other(label)?,
            }
        }
        self.check_timing(element, is_exponential)?;
        if *self.priority.get_or_insert(priority) != priority {
            let fault = format!("priorities are not read, and `{id}` has a priority of its own");
            return Err(element.error(fault).help("give all transitions one priority").into());
        }
        let name = if name.is_empty() { id } else { name }.into();
        self.net.transitions.push(PtTransition { id: id.into(), name, ..Default::default() });
        Ok(())
    }

    /// An exponential delay may be of any length, so it rules out no order of firing, unless an
    /// immediate transition can go first.
    fn check_timing(&mut self, transition: Element<'a>, is_exponential: bool) -> Result<()> {
        let (first, wanted) = *self.timing.get_or_insert((transition, is_exponential));
        if is_exponential != wanted {
            let fault = "this net is timed: it mixes timed and immediate transitions, and the \
                         immediate ones go first";
            let error = transition.error(fault).also(&first.span(), "one of the other kind");
            return Err(error.help("make them all timed, or all immediate").into());
        }
        let stated = |name| {
            let (attribute, child) = (transition.attribute(name), transition.child(name));
            let element = child.unwrap_or(transition);
            let label = Label { name, meaning: Meaning::Harmless, element, attribute };
            (is_exponential && (attribute.is_some() || child.is_some())).then(|| label.shown())
        };
        if let Some(rate) =
            stated("rate").filter(|rate| rate.parse() == Ok(0.0) || rate.contains('#'))
        {
            return Err(refusal(
                transition,
                &format!("timed: the rate `{rate}` can stop a transition"),
            ));
        }
        match stated("distribution").filter(|name| !plain(name).starts_with("exp")) {
            Some(name) => {
                Err(refusal(transition, &format!("timed: it has the distribution `{name}`")))
            }
            None => Ok(()),
        }
    }

    fn reference(&mut self, element: Element<'a>) -> Result<()> {
        let id = self.declare(element, Node::Reference(element.required("ref")?))?;
        self.references.push(id);
        labels(element).try_for_each(|label| match label.meaning {
            Meaning::Name => Ok(()),
            Meaning::Marking if label.is_off() => Ok(()),
            _ => self.other(label),
        })
    }

    /// A label that its owner has no use for: refused, unless it says nothing.
    pub fn other(&mut self, label: Label<'a>) -> Result<()> {
        let name = label.name;
        let empty = label.text().is_ok_and(str::is_empty);
        match label.meaning {
            Meaning::Time if label.is_untimed() => Ok(()),
            Meaning::Time => Err(label.timed()),
            Meaning::Colour if self.uncoloured || empty || label.is_off() => Ok(()),
            Meaning::Colour => Err(label.coloured()),
            Meaning::Guard if empty || label.text().is_ok_and(|text| text == "true") => Ok(()),
            Meaning::Guard => Err(label.error(format!("guards and data are not read: `{name}`"))),
            Meaning::Unknown if IOPT_LISTS.contains(&name) && is_blank(label.element) => Ok(()),
            // Editors hang much of their own on a node's attributes.
            Meaning::Unknown if label.attribute.is_some() => {
                if self.warned.len() < 10 && self.warned.insert(name) {
                    let doubt = format!("the attribute `{name}` is not known, and is passed over");
                    self.warnings.push(Diagnostic::warning(doubt).at(&label.element.span()));
                }
                Ok(())
            }
            _ => {
                let error = label.element.error(format!("`{name}` is not read here"));
                Err(error.help("remove it if it does not change how the net behaves").into())
            }
        }
    }

    /// Replaces each reference by the node at the end of its chain.
    fn resolve_references(&mut self) -> Result<()> {
        for start in std::mem::take(&mut self.references) {
            let (mut chain, mut id) = (Vec::new(), start);
            let (mut node, mut element) = self.nodes[start];
            while let Node::Reference(next) = node {
                if chain.len() > self.nodes.len() {
                    return Err(element.error("references form a circle through this one").into());
                }
                chain.push((id, element));
                (id, (node, element)) = (next, self.node(next, element)?);
            }
            for (id, element) in chain {
                match (element.name(), node) {
                    ("referencePlace", Node::Place(_))
                    | ("referenceTransition", Node::Transition(_)) => {}
                    _ => return Err(element.error("this refers to another kind of node").into()),
                }
                self.nodes.insert(id, (node, element));
            }
        }
        Ok(())
    }

    pub fn node(&self, id: &str, user: Element<'a>) -> Result<(Node<'a>, Element<'a>)> {
        self.nodes.get(id).copied().ok_or_else(|| {
            let error = user.error(format!("no place or transition has the id `{id}`"));
            error.suggest(id, self.nodes.keys().copied()).into()
        })
    }
}

fn is_blank(element: Element<'_>) -> bool {
    element.text().is_empty()
        && element.children().next().is_none()
        && element.attributes().next().is_none()
}

/// Refuses a node whose type is not one of the names for an ordinary one.
fn ordinary(label: Label<'_>, node: Element<'_>, names: &[&str]) -> Result<()> {
    let text = label.text()?;
    match plain(text).as_str() {
        "" | "normal" => Ok(()),
        word if names.contains(&word) => Ok(()),
        _ => Err(label.error(format!("a {} of type `{text}` is not read", node.name()))),
    }
}
