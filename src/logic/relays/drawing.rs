//! `PATH`: nodes on the screen, joined by straight segments.

use indexmap::{IndexMap, IndexSet};

use super::forms::{Form, fault};
use super::limits;
use crate::kernel::source::{Diagnostic, Result, Span};

pub const LEGS: [&str; 3] = ["STEM", "NORMAL", "REVERSE"];

#[derive(Default)]
pub struct Drawing {
    pub nodes: Vec<Node>,
    pub segments: Vec<Segment>,
    /// In the order of their first mention.
    pub circuits: IndexSet<u64>,
    /// Indices into `nodes`, as in the next.
    pub joints: IndexMap<u64, usize>,
    pub switches: IndexMap<Switch, usize>,
}

/// One set of points. All of one lever move as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Switch {
    pub lever: u64,
    /// `A`, `B`, or empty for a single one.
    pub end: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Bend,
    Joint(u64),
    Switch(Switch),
}

pub struct Node {
    #[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
    pub kind: NodeKind,
    pub at: [f64; 2],
    pub span: Span,
}

/// A switch has the legs of [`LEGS`]. Other nodes are reached by leg 0 and left by leg 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leg {
    pub node: usize,
    pub leg: usize,
}

#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
pub struct Segment {
    pub ends: [Leg; 2],
    pub circuit: Option<u64>,
}

impl Drawing {
    /// In the order of their first mention.
    pub fn levers(&self) -> IndexSet<u64> {
        self.switches.keys().map(|switch| switch.lever).collect()
    }

    pub(super) fn read_path(&mut self, elements: &[Form]) -> Result<()> {
        let (mut circuit, mut leaving): (Option<u64>, Option<Leg>) = (None, None);
        for element in elements {
            let y = leaving.map(|last| self.nodes[last.node].at[1]);
            let (node, leg) = match element.call() {
                Some(("TC", [number])) => {
                    let number = number.whole("the track circuit's number")?;
                    // Number 0 belongs to the whole plant, and here means no circuit.
                    circuit = (number > 0).then_some(number);
                    self.circuits.extend(circuit);
                    continue;
                }
                Some(("IJ", [id, place @ ..])) => (self.joint(element, id, place, y)?, None),
                Some(("SWITCH", [leg, lever, end, place @ ..])) => {
                    let named = LEGS.iter().position(|&name| leg.symbol() == Some(name));
                    let Some(leg) = named else { return leg.expected("STEM, NORMAL or REVERSE") };
                    (self.switch(element, switch(lever, end)?, place, y)?, Some(leg))
                }
                Some(_) => {
                    return element.expected("(IJ id x y), (TC n) or (SWITCH leg lever end x y)");
                }
                None => {
                    let place = element.items().unwrap_or(std::slice::from_ref(element));
                    (self.node(NodeKind::Bend, element, place, y)?, None)
                }
            };
            let onward = match (leaving, leg) {
                (_, None) => 1,
                (None, Some(leg)) => leg,
                (Some(_), Some(leg)) => usize::from(leg == 0),
            };
            if let Some(from) = leaving {
                let ends = [from, Leg { node, leg: leg.unwrap_or(0) }];
                self.segments.push(Segment { ends, circuit });
            }
            if self.segments.len() > limits::SEGMENTS {
                let message = format!("the track has over {} segments", limits::SEGMENTS);
                return fault(message, &element.span);
            }
            leaving = Some(Leg { node, leg: onward });
        }
        Ok(())
    }

    fn joint(&mut self, form: &Form, id: &Form, place: &[Form], y: Option<f64>) -> Result<usize> {
        let id = id.whole("the joint's number")?;
        let node = self.node(NodeKind::Joint(id), form, place, y)?;
        let Some(first) = self.joints.insert(id, node) else { return Ok(node) };
        let fault = Diagnostic::error(format!("there are two joints {id}")).at(&form.span);
        Err(fault.also(&self.nodes[first].span, "the other").into())
    }

    fn switch(
        &mut self,
        form: &Form,
        switch: Switch,
        place: &[Form],
        y: Option<f64>,
    ) -> Result<usize> {
        if let Some(&node) = self.switches.get(&switch) {
            return Ok(node);
        }
        let node = self.node(NodeKind::Switch(switch), form, place, y)?;
        self.switches.insert(switch, node);
        Ok(node)
    }

    /// `y` is that of the node before.
    fn node(
        &mut self,
        kind: NodeKind,
        form: &Form,
        place: &[Form],
        y: Option<f64>,
    ) -> Result<usize> {
        let place = place.iter().filter(|part| part.symbol() != Some("NUMFLIP"));
        let at = match (&place.map(Form::number).collect::<Vec<_>>()[..], y) {
            (&[Some(x), Some(y)], _) | (&[Some(x)], Some(y)) => [x, y],
            _ => return form.expected("its x and y; only a later node of a path may leave out y"),
        };
        self.nodes.push(Node { kind, at, span: form.span.clone() });
        Ok(self.nodes.len() - 1)
    }
}

fn switch(lever: &Form, end: &Form) -> Result<Switch> {
    let end = match end.symbol() {
        Some("A") => "A",
        Some("B") => "B",
        None if end.number() == Some(0.0) => "",
        _ => return end.expected("A, B or 0"),
    };
    Ok(Switch { lever: lever.whole("the lever's number")?, end })
}
