//! Track as a graph of parts. Every importer builds one, and it alone becomes a layout.

mod boundaries;
mod circuits;
mod detection;
mod sections;
mod statements;

pub use circuits::{Circuit, Places};

use super::names::Names;
use super::notes::{NoteKind, Notes};
use crate::kernel::source::{Diagnostic, Result, Span};
use crate::logic::station::LAYOUT_FILE;
use crate::railway::layout::{SignalKind, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Track,
    /// Two sections meet here.
    Joint,
    /// A joint that the source does not have.
    AssumedJoint,
    LevelCrossing,
    Buffer,
    /// The line goes on, and trains come and go.
    Open,
    /// The line goes on, and trains only leave.
    Exit,
    /// Legs: stem, normal, reverse.
    Point,
    /// Leg 0 leads to 1, and 2 to 3.
    Diamond,
    /// A diamond that in reverse leads from 0 to 3.
    SingleSlip,
    /// A single slip that in reverse also leads from 2 to 1.
    DoubleSlip,
}

impl Part {
    fn legs(self) -> usize {
        match self {
            Self::Buffer | Self::Open | Self::Exit => 1,
            Self::Track | Self::Joint | Self::AssumedJoint | Self::LevelCrossing => 2,
            Self::Point => 3,
            Self::Diamond | Self::SingleSlip | Self::DoubleSlip => 4,
        }
    }

    fn is_joint(self) -> bool {
        matches!(self, Self::Joint | Self::AssumedJoint)
    }

    /// A point, diamond or slip.
    fn is_piece(self) -> bool {
        self.legs() > 2
    }
}

/// One leg of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Port {
    pub node: usize,
    pub leg: usize,
}

impl Port {
    pub fn new(node: usize, leg: usize) -> Self {
        Self { node, leg }
    }

    /// The other leg of a node that has two.
    pub fn opposite(self) -> Self {
        Self::new(self.node, 1 - self.leg)
    }
}

#[derive(Clone, Debug)]
pub struct Signal {
    pub name: String,
    pub kind: SignalKind,
    /// The leg by which the trains that obey it come to its node.
    pub facing: usize,
    /// Trains may appear in front of it.
    pub is_entry: bool,
}

/// What a node says of the name of its section, the strongest first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SectionName {
    /// Already taken from [`Network::names`], and in one section only.
    Exact(String),
    Given(String),
    /// The track that the node lies on, which may hold many sections.
    Line(String),
}

#[derive(Debug)]
pub struct Node {
    pub part: Part,
    /// For a piece or a level crossing, its name in the layout. Otherwise the source's id.
    pub name: String,
    /// The id by which routes and track circuits of the source refer to it.
    id: Option<String>,
    pub section: SectionName,
    /// On a joint, or on a buffer stop.
    pub signals: Vec<Signal>,
    pub span: Span,
    /// For each leg, the port beyond it and the metres to there.
    links: Vec<Option<(Port, f64)>>,
}

/// The length of a link that the source does not give.
pub const UNKNOWN_LENGTH: f64 = f64::INFINITY;

#[derive(Debug, Default)]
pub struct Network {
    pub station: String,
    pub nodes: Vec<Node>,
    pub names: Names,
    pub notes: Notes,
    /// Statements to add as they are: couplings and labels.
    pub extras: Vec<Statement>,
    /// Diamonds across two sections: the name, and a node of plain track on each road.
    pub split_diamonds: Vec<(String, [usize; 2])>,
    /// Known once the statements are made.
    pub places: Places,
    circuits: Vec<circuits::Found>,
}

impl Network {
    pub fn named(station: &str) -> Self {
        Self { station: station.replace(char::is_control, " "), ..Self::default() }
    }

    pub fn add(&mut self, part: Part, name: &str, section: SectionName, span: &Span) -> usize {
        let (name, span, links) = (name.to_owned(), span.clone(), vec![None; part.legs()]);
        self.nodes.push(Node { part, name, id: None, section, signals: Vec::new(), span, links });
        self.nodes.len() - 1
    }

    /// The source's name for a piece of equipment, changed only if it must be.
    pub fn keep_name(&mut self, given: &str) -> String {
        self.names.keep(given, None, &mut self.notes)
    }

    /// Joins two ports. Saying it twice does no harm; joining a port to two others is refused.
    pub fn link(&mut self, one: Port, other: Port, length: f64, span: &Span) -> Result<()> {
        for (from, to) in [(one, other), (other, one)] {
            if from == to || self.beyond(from).is_some_and(|old| old != to) {
                let node = &self.nodes[from.node];
                let fault = format!("one end of `{}` is joined to two places", node.name);
                return Err(Diagnostic::error(fault).at(span).into());
            }
        }
        self.set_link(one, other, length);
        Ok(())
    }

    /// Joins two ports, with a joint between them unless their nodes name the same section.
    pub fn link_sections(&mut self, one: Port, other: Port, span: &Span) -> Result<()> {
        if self.nodes[one.node].section == self.nodes[other.node].section {
            return self.link(one, other, UNKNOWN_LENGTH, span);
        }
        let joint = self.add_beside(one, Part::Joint);
        self.link(one, Port::new(joint, 0), UNKNOWN_LENGTH, span)?;
        self.link(other, Port::new(joint, 1), UNKNOWN_LENGTH, span)
    }

    fn set_link(&mut self, one: Port, other: Port, length: f64) {
        self.nodes[one.node].links[one.leg] = Some((other, length));
        self.nodes[other.node].links[other.leg] = Some((one, length));
    }

    pub fn beyond(&self, port: Port) -> Option<Port> {
        self.nodes[port.node].links[port.leg].map(|(next, _)| next)
    }

    fn part(&self, port: Port) -> Part {
        self.nodes[port.node].part
    }

    pub fn ports(&self) -> impl Iterator<Item = Port> + use<'_> {
        let nodes = self.nodes.iter().enumerate();
        nodes.flat_map(|(index, node)| (0..node.links.len()).map(move |leg| Port::new(index, leg)))
    }

    fn nodes_that_are(&self, part: Part) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].part == part).collect()
    }

    /// Puts a new node, such as a buffer stop, on a port that joins nothing.
    pub fn close(&mut self, port: Port, part: Part) -> usize {
        let end = self.add_beside(port, part);
        self.set_link(port, Port::new(end, 0), 0.0);
        end
    }

    fn add_beside(&mut self, port: Port, part: Part) -> usize {
        let Node { name, section, span, .. } = &self.nodes[port.node];
        let (name, section, span) = (name.clone(), section.clone(), span.clone());
        self.add(part, &name, section, &span)
    }

    /// Cuts the link at a port with a joint, whose leg 0 faces that port.
    fn assume_joint(&mut self, port: Port) -> usize {
        let joint = self.add_beside(port, Part::AssumedJoint);
        if let Some((next, length)) = self.nodes[port.node].links[port.leg] {
            self.set_link(Port::new(joint, 1), next, length);
        }
        self.set_link(port, Port::new(joint, 0), UNKNOWN_LENGTH);
        joint
    }

    /// The ports by which a train that leaves by `port` enters each node, up to the first piece or
    /// end, with the metres run.
    fn along(&self, port: Port) -> impl Iterator<Item = (Port, f64)> + use<'_> {
        let first = self.nodes[port.node].links[port.leg];
        std::iter::successors(first, move |&(entered, run)| {
            let goes_on = self.part(entered).legs() == 2 && entered.node != port.node;
            let (next, length) =
                goes_on.then(|| self.nodes[entered.node].links[1 - entered.leg])??;
            Some((next, run + length))
        })
    }

    /// The first joint, piece or end beyond a port.
    fn next_stop(&self, port: Port) -> Option<Port> {
        let mut ports = self.along(port).map(|(entered, _)| entered);
        ports.find(|&entered| self.part(entered).is_joint() || self.part(entered).legs() != 2)
    }

    /// Supplies what a survey of the track lacks and a proof needs: joints, boundaries, entries.
    pub fn complete_survey(&mut self) {
        if self.nodes.iter().all(|node| node.signals.is_empty()) {
            let why = "The file has no stop signal, so there is nothing of its own to prove until \
                       signals are added";
            self.notes.add(NoteKind::Lacking, why, format!("in {LAYOUT_FILE}"));
        }
        self.bring_signals_to_joints();
        self.guard_open_ends();
        self.part_crossovers();
        self.add_starting_places();
    }
}
