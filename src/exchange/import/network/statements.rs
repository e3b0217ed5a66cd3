//! A network as the statements of a layout file.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sections::Sections;
use super::{Network, Part, Port};
use crate::railway::layout::{Leg, Neighbour, Road, Statement};

struct Writer<'a> {
    network: &'a Network,
    sections: Sections,
    names: Vec<String>,
    /// For each section, its side of each of its joints.
    joints: Vec<Vec<Port>>,
    has_piece: Vec<bool>,
    /// For connections that share both their neighbours with another, by the port on each side.
    labels: FxHashMap<Port, String>,
}

impl Network {
    /// Every port must be linked by now.
    pub fn statements(&mut self) -> Vec<Statement> {
        self.open_loops();
        let sections = Sections::of(self);
        let names = self.name_sections(&sections);
        self.places = self.places(&sections, &names);
        let writer = Writer::new(self, sections, names);
        let groups = [writer.lines(), writer.pieces(), writer.ends(), writer.signals()];
        let lone = (0..writer.names.len()).filter(|&section| writer.is_lone(section));
        for name in lone.map(|section| writer.names[section].clone()).collect::<Vec<_>>() {
            self.notes.leave_out("Track that has no joint or point and joins no other", name);
        }
        let mut statements = vec![Statement::Station(self.station.clone())];
        for group in groups.into_iter().chain([self.extras.clone()]).filter(|g| !g.is_empty()) {
            statements.push(Statement::Remark(String::new()));
            statements.extend(group);
        }
        statements
    }
}

impl<'a> Writer<'a> {
    fn new(network: &'a Network, sections: Sections, names: Vec<String>) -> Self {
        let mut joints = vec![Vec::new(); sections.count];
        let mut has_piece = vec![false; sections.count];
        let mut between: FxHashMap<_, Vec<[Port; 2]>> = FxHashMap::default();
        for port in network.ports() {
            if network.part(port).is_joint() {
                joints[sections.at(port)].push(port);
                let pair = (sections.at(port), sections.at(port.opposite()));
                if pair.0 < pair.1 {
                    between
                        .entry((Part::Joint as u8, pair))
                        .or_default()
                        .push([port, port.opposite()]);
                }
            } else if network.part(port).is_piece() {
                has_piece[sections.at(port)] = true;
                let next = network.next_stop(port).filter(|&next| network.part(next).is_piece());
                if let Some(next) = next.filter(|&next| port < next) {
                    let key = (Part::Point as u8, (port.node, next.node));
                    between.entry(key).or_default().push([port, next]);
                }
            }
        }
        let mut labels = FxHashMap::default();
        for parallel in between.into_values().filter(|parallel| parallel.len() > 1) {
            for (sides, label) in parallel.into_iter().zip(1..) {
                labels.extend(sides.map(|side| (side, format!("{label}"))));
            }
        }
        Self { network, sections, names, joints, has_piece, labels }
    }

    fn is_lone(&self, section: usize) -> bool {
        self.joints[section].is_empty() && !self.has_piece[section]
    }

    fn name(&self, port: Port) -> String {
        self.names[self.sections.at(port)].clone()
    }

    /// The section across a joint.
    fn across(&self, side: Port) -> Neighbour {
        Neighbour { name: self.name(side.opposite()), joint: self.labels.get(&side).cloned() }
    }

    /// Each run of plain sections, with the section at either end of it.
    fn lines(&self) -> Vec<Statement> {
        let mut written = FxHashSet::default();
        let mut lines = Vec::new();
        for section in (0..self.sections.count).filter(|&section| !self.has_piece[section]) {
            let Some(&first) = self.joints[section].first() else { continue };
            if !written.insert(first.node) {
                continue;
            }
            let mut run = VecDeque::from([first]);
            while let Some(next) =
                self.onward(run[run.len() - 1]).filter(|n| written.insert(n.node))
            {
                run.push_back(next);
            }
            while let Some(back) = self.onward(run[0].opposite()).filter(|b| written.insert(b.node))
            {
                run.push_front(back.opposite());
            }
            let start = std::iter::once(Neighbour::new(self.name(run[0])));
            lines.push(Statement::Line(start.chain(run.iter().map(|&j| self.across(j))).collect()));
        }
        lines
    }

    /// The far joint of the plain section across this one.
    fn onward(&self, side: Port) -> Option<Port> {
        let section = self.sections.at(side.opposite());
        let far = self.joints[section].iter().copied().find(|&far| far != side.opposite());
        if self.has_piece[section] { None } else { far }
    }

    fn leg(&self, port: Port) -> Leg {
        let next = self.network.next_stop(port)?;
        let part = self.network.part(next);
        if part.is_joint() {
            return Some(self.across(next));
        }
        let name = self.network.nodes[next.node].name.clone();
        part.is_piece().then(|| Neighbour { name, joint: self.labels.get(&port).cloned() })
    }

    fn pieces(&self) -> Vec<Statement> {
        let statement = |(index, node): (usize, &super::Node)| {
            let (name, section) = (node.name.clone(), self.name(Port::new(index, 0)));
            let leg = |leg| self.leg(Port::new(index, leg));
            let roads = || [[leg(0), leg(1)], [leg(2), leg(3)]];
            Some(match node.part {
                Part::Point => Statement::Point {
                    name,
                    section,
                    stem: leg(0),
                    normal: leg(1),
                    reverse: leg(2),
                },
                Part::Diamond => Statement::Diamond { name, section, roads: roads() },
                Part::SingleSlip | Part::DoubleSlip => {
                    let double = node.part == Part::DoubleSlip;
                    Statement::Slip { name, section, roads: roads(), double }
                }
                Part::LevelCrossing if !self.is_lone(self.sections.at(Port::new(index, 0))) => {
                    Statement::Crossing { name, section, approach: Vec::new() }
                }
                _ => return None,
            })
        };
        let split = self.network.split_diamonds.iter().map(|(name, nodes)| {
            Statement::SplitDiamond { name: name.clone(), roads: nodes.map(|node| self.road(node)) }
        });
        self.network.nodes.iter().enumerate().filter_map(statement).chain(split).collect()
    }

    fn road(&self, node: usize) -> Road {
        let mut stops = (0..2).filter_map(|leg| self.network.next_stop(Port::new(node, leg)));
        let joint = stops.find(|&stop| self.network.part(stop).is_joint());
        Road { section: self.name(Port::new(node, 0)), to: joint.map(|side| self.across(side)) }
    }

    fn ends(&self) -> Vec<Statement> {
        let ports = self.network.ports().filter(|&port| {
            let section = self.sections.at(port);
            !self.has_piece[section] && !self.is_lone(section)
        });
        let end = |port| match self.network.part(port) {
            Part::Buffer => Some(Statement::Buffer(self.name(port))),
            Part::Open => Some(Statement::Outside(self.name(port))),
            Part::Exit => Some(Statement::Exit(self.name(port))),
            _ => None,
        };
        ports.filter_map(end).collect()
    }

    fn signals(&self) -> Vec<Statement> {
        let (mut signals, mut entries) = (Vec::new(), Vec::new());
        for (index, node) in self.network.nodes.iter().enumerate() {
            for signal in &node.signals {
                let side = Port::new(index, signal.facing);
                let (from, to) = (self.name(side), node.part.is_joint().then(|| self.across(side)));
                if signal.is_entry {
                    entries.push(Statement::Entry { section: from.clone(), to: to.clone() });
                }
                let (name, kind) = (signal.name.clone(), signal.kind);
                signals.push(Statement::Signal { name, kind, from, to });
            }
        }
        entries.into_iter().chain(signals).collect()
    }
}
