//! The track, as checked plain data.

mod build;
mod pieces;
mod plan;
mod read;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

#[cfg(feature = "prover")]
pub use pieces::Link;
pub use pieces::Piece;
pub use plan::{Leg, Neighbour, Plan, Road, SignalKind, Statement};
pub(super) use read::quoted_length;

use crate::kernel::source::{Result, Source, Span};
use crate::railway::ids::{CrossingId, IdVec, MachineId, PointId, SectionId, SignalId};

#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// Empty if the file gives none.
    pub name: String,
    /// In the order in which the file first names them.
    pub sections: IdVec<SectionId, Section>,
    /// Slips too.
    pub points: IdVec<PointId, Point>,
    pub machines: IdVec<MachineId, Machine>,
    /// The points, slips and diamonds, with how they are joined inside their sections.
    pub pieces: Vec<Piece>,
    pub split_diamonds: Vec<SplitDiamond>,
    pub signals: IdVec<SignalId, Signal>,
    pub crossings: IdVec<CrossingId, Crossing>,
    /// Where trains appear: the end by which they will leave that section.
    pub entries: Vec<EndId>,
    /// Other names for sections, as destinations.
    pub labels: FxHashMap<String, SectionId>,
    /// In milliseconds: the longest that a train takes to stop, if the station states it.
    pub stopping_time: Option<u64>,
    /// The statements that it was read from, without comments.
    pub plan: Plan,
    names: FxHashMap<String, Named>,
}

/// What a name stands for. All equipment shares one name space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Named {
    Section(SectionId),
    Point(PointId),
    /// Coupled points, under the name that `as` gives them.
    Machine(MachineId),
    Diamond,
    Signal(SignalId),
    Crossing(CrossingId),
}

/// A stretch of track with one train detector.
#[derive(Clone, Debug)]
pub struct Section {
    pub name: String,
    pub ends: Vec<End>,
    /// Every way through, once for each direction.
    pub ways: Vec<Way>,
    pub points: Vec<PointId>,
    /// In another's charge: trains come from it, and one that runs onto it has left.
    pub is_outside: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EndId {
    pub section: SectionId,
    pub end: usize,
}

/// A train's way through a section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Passage {
    pub section: SectionId,
    pub way: usize,
}

#[derive(Clone, Debug)]
pub struct End {
    pub beyond: Beyond,
    /// The signals that face a train leaving the section here, distant ones too.
    pub signals: Vec<SignalId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beyond {
    Joint(EndId),
    Buffer,
    /// Trains may leave here. They may come in too, if the section is an entry.
    Exit,
    /// Trains only come in here.
    Entry,
}

/// One way through a section, between two of its ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Way {
    pub from: usize,
    pub to: usize,
    /// How the points must lie, in the order in which a train meets them.
    pub lies: Vec<Lie>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lie {
    pub point: PointId,
    pub position: Position,
    /// In the other position the point would send the train elsewhere, not lie against it.
    pub is_facing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Position {
    Normal,
    Reverse,
}

impl Position {
    pub const BOTH: [Self; 2] = [Self::Normal, Self::Reverse];

    pub fn other(self) -> Self {
        if self == Self::Normal { Self::Reverse } else { Self::Normal }
    }

    pub fn word(self) -> &'static str {
        if self == Self::Normal { "normal" } else { "reverse" }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

#[derive(Clone, Debug)]
pub struct Point {
    pub name: String,
    pub section: SectionId,
    pub machine: MachineId,
    pub span: Span,
}

/// What the interlocking commands and detects: one point, or several coupled ones.
#[derive(Clone, Debug)]
pub struct Machine {
    pub name: String,
    pub points: Vec<PointId>,
}

#[derive(Clone, Debug)]
pub struct Signal {
    pub name: String,
    pub kind: SignalKind,
    /// The end of the section on which a train waits at it.
    pub at: EndId,
    pub span: Span,
}

/// Two roads that cross, each in a section of its own.
#[derive(Clone, Debug)]
pub struct SplitDiamond {
    pub name: String,
    /// The passages that run over each.
    pub roads: [Vec<Passage>; 2],
}

/// A level crossing.
#[derive(Clone, Debug)]
pub struct Crossing {
    pub name: String,
    pub section: SectionId,
    /// The sections on which a train starts the warning.
    pub approach: Vec<SectionId>,
}

impl Layout {
    pub fn read(source: &Arc<Source>) -> Result<Self> {
        build::build(source, &read::statements(source)?)
    }

    pub fn named(&self, name: &str) -> Option<Named> {
        self.names.get(name).copied()
    }

    pub fn section(&self, name: &str) -> Option<SectionId> {
        if let Named::Section(section) = self.named(name)? { Some(section) } else { None }
    }

    pub fn signal(&self, name: &str) -> Option<SignalId> {
        if let Named::Signal(signal) = self.named(name)? { Some(signal) } else { None }
    }

    /// The machine of this name, or the one that works the point of this name.
    pub fn machine(&self, name: &str) -> Option<MachineId> {
        match self.named(name)? {
            Named::Point(point) => Some(self.points[point].machine),
            Named::Machine(machine) => Some(machine),
            _ => None,
        }
    }

    pub fn end(&self, id: EndId) -> &End {
        &self.sections[id.section].ends[id.end]
    }

    /// The end by which a train that leaves by `end` enters the next section.
    pub fn across(&self, end: EndId) -> Option<EndId> {
        if let Beyond::Joint(next) = self.end(end).beyond { Some(next) } else { None }
    }

    /// The ways on for a train that enters a section by `end`, each with the end it leaves by.
    #[cfg(feature = "prover")]
    pub fn ways_from(&self, end: EndId) -> impl Iterator<Item = (&Way, EndId)> {
        let ways = self.sections[end.section].ways.iter().filter(move |way| way.from == end.end);
        ways.map(move |way| (way, EndId { section: end.section, end: way.to }))
    }

    pub fn way(&self, passage: Passage) -> &Way {
        &self.sections[passage.section].ways[passage.way]
    }

    /// The end by which a passage enters its section.
    pub fn entrance(&self, passage: Passage) -> EndId {
        EndId { section: passage.section, end: self.way(passage).from }
    }

    /// The ends that a train making for `first` may come to before it has passed a signal.
    pub fn ends_up_to_a_stop(&self, first: EndId) -> BTreeSet<EndId> {
        let (mut ends, mut open) = (BTreeSet::from([first]), vec![first]);
        while let Some(end) = open.pop() {
            if !self.is_stop(end) {
                let onward = self.passages_after(end).map(|passage| self.exit(passage));
                open.extend(onward.filter(|&next| ends.insert(next)));
            }
        }
        ends
    }

    /// The end by which a passage leaves its section.
    pub fn exit(&self, passage: Passage) -> EndId {
        EndId { section: passage.section, end: self.way(passage).to }
    }

    /// The end by which a train that leaves by `end` enters the next section of the station.
    pub fn inner_across(&self, end: EndId) -> Option<EndId> {
        self.across(end).filter(|next| !self.sections[next.section].is_outside)
    }

    /// The passages through the next section for a train that leaves by `end`. There are none
    /// where the station ends.
    pub fn passages_after(&self, end: EndId) -> impl Iterator<Item = Passage> {
        self.inner_across(end).into_iter().flat_map(|EndId { section, end }| {
            let ways = self.sections[section].ways.iter().enumerate();
            ways.filter(move |(_, way)| way.from == end)
                .map(move |(way, _)| Passage { section, way })
        })
    }

    /// The sections that a train may cover in running `count` sections on from `end`.
    pub fn sections_beyond(&self, end: EndId, count: usize) -> Vec<SectionId> {
        let (mut sections, mut ends) = (Vec::new(), vec![end]);
        for _ in 0..count {
            ends = ends
                .iter()
                .flat_map(|&end| self.passages_after(end))
                .map(|p| self.exit(p))
                .collect();
            ends.sort_unstable();
            ends.dedup();
            sections.extend(ends.iter().map(|end| end.section));
        }
        sections
    }

    /// The ends of other sections by which a train comes into this one.
    pub fn ends_into(&self, section: SectionId) -> impl Iterator<Item = EndId> {
        (0..self.sections[section].ends.len())
            .filter_map(move |end| self.across(EndId { section, end }))
    }

    /// A train that leaves by `end` is out of the station.
    pub fn leads_out(&self, end: EndId) -> bool {
        self.end(end).beyond == Beyond::Exit || self.across(end) != self.inner_across(end)
    }

    /// A stop signal or the edge of the station: where a route can end.
    pub fn is_stop(&self, end: EndId) -> bool {
        self.stop_signals(end).next().is_some() || self.inner_across(end).is_none()
    }

    /// The machines that a passage needs, each with its position.
    pub fn needs(&self, passage: Passage) -> impl Iterator<Item = (MachineId, Position)> {
        self.way(passage).lies.iter().map(|lie| (self.points[lie.point].machine, lie.position))
    }

    /// The signals that can stop a train leaving by `end`. It may pass if any one of them is open.
    pub fn stop_signals(&self, end: EndId) -> impl Iterator<Item = SignalId> {
        let signals = self.end(end).signals.iter().copied();
        signals.filter(|&signal| self.signals[signal].kind.stops_trains())
    }

    /// The sections that hold a machine's points.
    pub fn sections_of(&self, machine: MachineId) -> impl Iterator<Item = SectionId> {
        self.machines[machine].points.iter().map(|&point| self.points[point].section)
    }
}
