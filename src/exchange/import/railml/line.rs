//! One stretch of track with things at positions along it.

use crate::exchange::import::network::{Network, Part, Port, SectionName, Signal, UNKNOWN_LENGTH};
use crate::input::xml::Element;
use crate::kernel::source::{Diagnostic, Result};
use crate::railway::layout::SignalKind;

/// Metres by which a rounded position may miss its track.
const ROUNDING: f64 = 0.5;

/// The order of things that stand at one position. Signals and detectors keep to a point's stem.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Converging,
    Below,
    Spot,
    Above,
    Diverging,
}

/// Something on a line, with its ports towards the line's start and towards its end.
struct Item {
    position: f64,
    rank: Rank,
    ports: [Port; 2],
}

pub(super) struct Line<'a> {
    pub element: Element<'a>,
    name: String,
    /// Metres for one unit of position.
    pub scale: f64,
    items: Vec<Item>,
    /// The outer ports of its start and its end.
    pub ends: [Port; 2],
}

impl<'a> Line<'a> {
    /// `scale` is `None` where the source gives no lengths.
    pub fn new(
        network: &mut Network,
        element: Element<'a>,
        name: &str,
        scale: Option<f64>,
    ) -> Self {
        let ends = [0, 1].map(|leg| {
            let section = SectionName::Line(name.to_owned());
            Port::new(network.add(Part::Track, name, section, &element.span()), leg)
        });
        let scale = scale.unwrap_or(UNKNOWN_LENGTH);
        Self { element, name: name.to_owned(), scale, items: Vec::new(), ends }
    }

    /// A node that takes this line's name for its section. It is not yet on the line.
    pub fn node(&self, network: &mut Network, part: Part, name: &str, element: Element) -> usize {
        let node = network.add(part, name, SectionName::Line(self.name.clone()), &element.span());
        network.mark(node, element.attribute("id"));
        node
    }

    pub fn put(&mut self, position: f64, rank: Rank, node: usize, legs: [usize; 2]) {
        self.items.push(Item { position, rank, ports: legs.map(|leg| Port::new(node, leg)) });
    }

    /// Puts a joint or a level crossing on the line.
    pub fn put_spot(
        &mut self,
        network: &mut Network,
        part: Part,
        name: &str,
        element: Element,
        position: f64,
    ) -> usize {
        let node = self.node(network, part, name, element);
        self.put(position, Rank::Spot, node, [0, 1]);
        node
    }

    /// `is_forward`: the trains that obey it run from the line's start to its end.
    pub fn put_signal(
        &mut self,
        network: &mut Network,
        element: Element,
        (name, kind): (String, SignalKind),
        position: f64,
        is_forward: bool,
    ) {
        let node = self.put_spot(network, Part::AssumedJoint, &name, element, position);
        let facing = usize::from(!is_forward);
        network.nodes[node].signals.push(Signal { name, kind, facing, is_entry: false });
    }

    /// Links everything on the line in order, from position `start` to `end`.
    pub fn lay(mut self, network: &mut Network, start: f64, end: f64) -> Result<()> {
        let slack = ROUNDING / self.scale;
        for item in &mut self.items {
            if (start - slack..=end + slack).contains(&item.position) {
                item.position = item.position.clamp(start, end);
            }
        }
        // Adding zero makes -0 sort with 0.
        let key = |item: &Item| item.position + 0.0;
        self.items.sort_by(|a, b| key(a).total_cmp(&key(b)).then(a.rank.cmp(&b.rank)));
        let last = Item {
            position: end,
            rank: Rank::Spot,
            ports: [self.ends[1].opposite(), self.ends[1]],
        };
        let (mut port, mut position) = (self.ends[0].opposite(), start);
        for item in self.items.iter().chain([&last]) {
            if !(start..=end).contains(&item.position) {
                let node = &network.nodes[item.ports[0].node];
                let fault = format!(
                    "`{}` lies at {}, outside its track, which runs from {start} to {end}",
                    node.name, item.position
                );
                return Err(Diagnostic::error(fault).at(&node.span).into());
            }
            let run = item.position - position;
            let length = if run == 0.0 { 0.0 } else { run * self.scale };
            network.link(port, item.ports[0], length, &self.element.span())?;
            (port, position) = (item.ports[1], item.position);
        }
        Ok(())
    }
}
