//! The stretches of a network between joints, and their names.

use super::{Network, Port, SectionName};

pub(super) struct Sections {
    pub count: usize,
    /// By node and leg.
    section: Vec<[usize; 4]>,
}

impl Sections {
    pub fn of(network: &Network) -> Self {
        Self::cut_at(network, |node| network.nodes[node].part.is_joint())
    }

    /// `divides` picks, among the joints, those that count.
    pub fn cut_at(network: &Network, divides: impl Fn(usize) -> bool) -> Self {
        const UNSEEN: usize = usize::MAX;
        let mut sections = Self { count: 0, section: vec![[UNSEEN; 4]; network.nodes.len()] };
        // Going on across each joint numbers the sections in the order in which they lie.
        let mut firsts: Vec<Port> = network.ports().collect();
        firsts.reverse();
        while let Some(first) = firsts.pop() {
            if sections.at(first) != UNSEEN {
                continue;
            }
            let mut open = vec![first];
            while let Some(port) = open.pop() {
                if sections.at(port) == UNSEEN {
                    sections.section[port.node][port.leg] = sections.count;
                    open.extend(network.beyond(port));
                    let part = network.part(port);
                    if divides(port.node) {
                        firsts.push(port.opposite());
                    } else {
                        open.extend((0..part.legs()).map(|leg| Port::new(port.node, leg)));
                    }
                }
            }
            sections.count += 1;
        }
        sections
    }

    pub fn at(&self, port: Port) -> usize {
        self.section[port.node][port.leg]
    }
}

impl Network {
    /// A section takes the name that the source gives it, else its first point's, else its track's.
    pub(super) fn name_sections(&mut self, sections: &Sections) -> Vec<String> {
        let mut best: Vec<Option<(u8, String)>> = vec![None; sections.count];
        for port in self.ports() {
            let node = &self.nodes[port.node];
            let offer = match &node.section {
                SectionName::Exact(name) if !node.part.is_joint() => (0, name.clone()),
                SectionName::Given(name) if !node.part.is_joint() => (1, name.clone()),
                SectionName::Exact(name) | SectionName::Given(name) => (3, name.clone()),
                SectionName::Line(_) if node.part.is_piece() => (2, format!("{}T", node.name)),
                SectionName::Line(name) => (4, name.clone()),
            };
            let best = &mut best[sections.at(port)];
            if best.as_ref().is_none_or(|(rank, _)| offer.0 < *rank) {
                *best = Some(offer);
            }
        }
        let mut names = self.circuit_names(sections);
        // The engineer's names are taken before any of our making.
        let mut offers: Vec<_> = best.into_iter().flatten().enumerate().collect();
        offers.sort_by_key(|&(_, (rank, _))| rank > 1);
        for (section, (rank, name)) in offers {
            names[section].get_or_insert_with(|| match rank {
                0 => name,
                1 => self.keep_name(&name),
                _ => self.names.invent(&name),
            });
        }
        names.into_iter().flatten().collect()
    }
}
