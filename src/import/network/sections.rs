//! The stretches of a network between joints, and their names.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Network, Part, Port, SectionName};

pub(super) struct Sections {
    pub count: usize,
    /// By node and leg.
    section: Vec<[usize; 4]>,
}

impl Sections {
    pub fn of(network: &Network, divides: impl Fn(Part) -> bool) -> Self {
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
                    if divides(part) {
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
    /// Names the sections that the source knows, by the ids of their detectors and buffer stops.
    pub fn name_detected_areas(&mut self, known: &FxHashMap<BTreeSet<&str>, String>) {
        let areas = Sections::of(self, Part::is_joint);
        let mut bounds = vec![BTreeSet::new(); areas.count];
        for port in
            self.ports().filter(|&p| self.part(p).is_joint() || self.part(p) == Part::Buffer)
        {
            bounds[areas.at(port)].insert(self.nodes[port.node].name.as_str());
        }
        let names: Vec<_> = bounds.iter().map(|bounds| known.get(bounds).cloned()).collect();
        for (index, node) in self.nodes.iter_mut().enumerate() {
            let name = &names[areas.at(Port::new(index, 0))];
            if let Some(name) = name.clone().filter(|_| !node.part.is_joint()) {
                node.section = SectionName::Given(name);
            }
        }
    }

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
        let name =
            |(rank, name): (u8, String)| if rank == 0 { name } else { self.names.invent(&name) };
        best.into_iter().flatten().map(name).collect()
    }
}
