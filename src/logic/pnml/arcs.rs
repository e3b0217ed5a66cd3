//! Arcs in every spelling, joined to their transitions.

use super::arc_kinds::{Kind, is_reset, kind_named};
use super::label::{Meaning, agree, is_any_time, labels};
use super::nodes::{NetReader, Node};
use crate::input::xml::Element;
use crate::kernel::source::{Diagnostic, Result};

struct Arc<'a> {
    element: Element<'a>,
    transition: usize,
    place: usize,
    kind: Kind,
    leaves_place: bool,
    weight: u32,
}

impl<'a> NetReader<'a> {
    pub fn join_arcs(&mut self, net: Element<'a>) -> Result<()> {
        let mut arcs = Vec::with_capacity(self.arcs.len());
        for element in std::mem::take(&mut self.arcs) {
            let (kind, weight) = self.arc_labels(element)?;
            let (source, target) = (element.required("source")?, element.required("target")?);
            // TAPAAL's transport arc runs from place to place through a transition.
            let ends: &[_] = match element.attribute("transition") {
                Some(through) => &[(source, through), (through, target)],
                None => &[(source, target)],
            };
            for (source, target) in ends {
                if let Some((place, transition, leaves_place)) =
                    self.ends(element, source, target)?
                {
                    arcs.push(Arc { element, transition, place, kind, leaves_place, weight });
                }
            }
        }
        // Yasper always stores an inhibitor arc from the transition to the place.
        let is_yasper = net.attribute("type").is_some_and(|name| name.contains("yasper"));
        let backward = arcs.iter().find(|arc| arc.kind == Kind::Inhibitor && !arc.leaves_place);
        if let Some(arc) = backward
            && !is_yasper
        {
            let doubt = "this inhibitor arc leaves a transition; it is read as if it entered it";
            self.warnings.push(Diagnostic::warning(doubt).at(&arc.element.span()));
        }
        arcs.sort_by_key(|arc| (arc.transition, arc.place));
        arcs.chunk_by(|a, b| (a.transition, a.place) == (b.transition, b.place))
            .try_for_each(|parallel| self.join(parallel))
    }

    /// The place, the transition, and whether the place is the source. An arc of a subnet's
    /// transition has none: the subnet holds the real one.
    fn ends(&self, arc: Element<'a>, from: &str, to: &str) -> Result<Option<(usize, usize, bool)>> {
        let fault = match (self.node(from, arc)?.0, self.node(to, arc)?.0) {
            (Node::Place(place), Node::Transition(to)) => return Ok(Some((place, to, true))),
            (Node::Transition(from), Node::Place(place)) => return Ok(Some((place, from, false))),
            (Node::Subnet, Node::Place(_)) | (Node::Place(_), Node::Subnet) => return Ok(None),
            (Node::Place(_), _) => "this arc joins two places",
            _ => "this arc joins two transitions; if it gives a priority, priorities are not read",
        };
        Err(arc.error(fault).into())
    }

    fn arc_labels(&mut self, arc: Element<'a>) -> Result<(Kind, u32)> {
        let (mut kind, mut weight) = (special_kind(arc.name(), arc)?, None);
        let has_weight_attribute = arc.attribute("weight").is_some();
        for label in labels(arc) {
            match label.meaning {
                Meaning::Name => {}
                Meaning::Type => agree(&mut kind, special_kind(label.text()?, arc)?, label)?,
                Meaning::TypeFlag if label.is_off() => {}
                Meaning::TypeFlag => agree(&mut kind, special_kind(label.name, arc)?, label)?,
                // TAPAAL's inscription is a time interval, or a 1 that its `weight` overrides.
                Meaning::Weight => match label.text()? {
                    text if text.starts_with(['[', '(', ']']) && text.contains(',') => {
                        if !is_any_time(text) {
                            return Err(label.timed());
                        }
                    }
                    "1" if label.name == "inscription" && has_weight_attribute => {}
                    _ => agree(&mut weight, self.counter.count(label)?, label)?,
                },
                _ => self.other(label)?,
            }
        }
        match (kind, weight) {
            (Some(Kind::Inhibitor), Some(0)) => {
                let error = arc.error("editors differ on an inhibitor arc of weight 0");
                Err(error.help("give it the weight 1 to test for an empty place").into())
            }
            _ => Ok((kind.unwrap_or(Kind::Normal), weight.unwrap_or(1))),
        }
    }

    /// Joins all the arcs between one place and one transition.
    fn join(&mut self, parallel: &[Arc<'a>]) -> Result<()> {
        let Arc { element, transition, place, .. } = parallel[0];
        let (mut takes, mut gives, mut reads, mut inhibits) = (0u64, 0u64, 0u64, None::<u32>);
        for arc in parallel {
            let weight = u64::from(arc.weight);
            match arc.kind {
                Kind::Normal if arc.leaves_place => takes += weight,
                Kind::Normal => gives += weight,
                Kind::Double => (takes, gives) = (takes + weight, gives + weight),
                Kind::Read => reads = reads.max(weight),
                Kind::Inhibitor => inhibits = Some(arc.weight.min(inhibits.unwrap_or(u32::MAX))),
            }
        }
        if reads > 0 && takes > 0 {
            let fault = "editors differ on a read arc and an input arc from the same place";
            return Err(element.error(fault).help("draw an input and an output arc").into());
        }
        let transition = &mut self.net.transitions[transition];
        for (list, weight) in [(&mut transition.takes, takes), (&mut transition.gives, gives)] {
            match u32::try_from(weight + reads) {
                Ok(0) => {}
                Ok(weight) => list.push((place, weight)),
                Err(_) => {
                    return Err(element.error("parallel arcs weigh too much together").into());
                }
            }
        }
        transition.inhibitors.extend(inhibits.map(|weight| (place, weight)));
        Ok(())
    }
}

/// The kind that a word names, or `None` for an ordinary arc.
fn special_kind(word: &str, arc: Element<'_>) -> Result<Option<Kind>> {
    if word == "arc" {
        return Ok(None);
    }
    match kind_named(word) {
        Some(Kind::Normal) => Ok(None),
        Some(kind) => Ok(Some(kind)),
        None if is_reset(word) => Err(arc.error("reset arcs are not read").into()),
        None => Err(arc.error(format!("arcs of type `{word}` are not read")).into()),
    }
}
