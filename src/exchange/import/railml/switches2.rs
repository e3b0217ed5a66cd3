//! railML 2's switches and crossings, and what its words for their positions mean.

use super::line::{Line, Rank};
use super::naming::Label;
use super::version2::{Reader, child};
use super::{NORMAL_UNSTATED, number};
use crate::exchange::import::network::{Part, Port};
use crate::input::xml::Element;
use crate::kernel::source::{Error, Result};
use crate::railway::layout::Position;

/// A switch or crossing of the file, as the layout has it.
pub(super) enum Switch<'a> {
    /// For each `connection`: its point, and the position that leads onto it.
    Points {
        element: Element<'a>,
        branches: Vec<(String, Position)>,
    },
    Slip(String),
    Diamond,
}

impl Switch<'_> {
    pub fn points(&self) -> Vec<String> {
        match self {
            Self::Points { branches, .. } => branches.iter().map(|b| b.0.clone()).collect(),
            Self::Slip(name) => vec![name.clone()],
            Self::Diamond => Vec::new(),
        }
    }

    /// The positions that a route's `straight`, `left` or `right` asks for, if the file tells.
    pub fn settings(&self, course: &str) -> Option<Vec<(String, Position)>> {
        match self {
            Self::Points { element, branches } => Some(match leg(*element, course)? {
                Leg::Branch(index) => vec![branches[index].clone()],
                Leg::Through => {
                    branches.iter().map(|(n, onto)| (n.clone(), onto.other())).collect()
                }
            }),
            Self::Slip(name) => match course {
                "straight" => Some(vec![(name.clone(), Position::Normal)]),
                // Either word may mean a straight road of a slip, seen from one of its blades.
                _ => None,
            },
            Self::Diamond => Some(Vec::new()),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Leg {
    /// The track that the switch lies on.
    Through,
    Branch(usize),
}

/// The leg of a switch that has this course, if the file leaves no doubt.
fn leg(switch: Element, course: &str) -> Option<Leg> {
    let connections: Vec<_> = switch.children_named("connection").collect();
    let through = switch.attribute("trackContinueCourse");
    let named = connections.iter().position(|c| c.attribute("course") == Some(course));
    match (named, through == Some(course)) {
        (Some(index), false) => return Some(Leg::Branch(index)),
        (None, true) => return Some(Leg::Through),
        (Some(_), true) => return None,
        (None, false) => {}
    }
    let side = |word| ["left", "straight", "right"].iter().position(|&known| known == word);
    let wanted = side(course)?;
    let [only] = connections[..] else {
        return (through.is_none() && course == "straight").then_some(Leg::Through);
    };
    match (only.attribute("course").and_then(side), through.and_then(side)) {
        (Some(_), None) => Some(Leg::Through),
        (None, Some(_)) => Some(Leg::Branch(0)),
        (None, None) => (course == "straight").then_some(Leg::Through),
        // The straight leg lies to the right of a left one. But tools differ on the way to look
        // at a switch that converges.
        (Some(branch), Some(through)) => {
            let is_plain =
                only.attribute("orientation") == Some("outgoing") && course != "straight";
            let is_branch = branch.abs_diff(wanted) < through.abs_diff(wanted);
            (is_plain && branch != through).then_some(if is_branch {
                Leg::Branch(0)
            } else {
                Leg::Through
            })
        }
    }
}

fn is_closed(connection: Element) -> bool {
    matches!(connection.attribute("passable").map(str::trim), Some("false" | "0"))
}

impl<'a> Reader<'a, '_> {
    pub(super) fn switch(&mut self, line: &mut Line, switch: Element<'a>) -> Result<()> {
        let position = number(switch, "pos")?;
        child(switch, "connection")?;
        let connections: Vec<_> = switch.children_named("connection").collect();
        if connections.len() > 1 {
            let why = "A three-way switch is two points, one after the other";
            self.network.notes.assume(why, Label::of(switch).short());
        }
        let stated = switch.attribute("normalPosition");
        let normal = stated.and_then(|course| leg(switch, course));
        // Where no leg has a course, the one that goes on is likelier the straight one.
        let is_a_side = matches!(stated, Some("left" | "right"))
            && connections.iter().all(|connection| connection.attribute("course").is_none());
        let guess = if is_a_side { Leg::Branch(0) } else { Leg::Through };
        let mut branches = Vec::new();
        for (index, connection) in connections.into_iter().enumerate() {
            let name = self.name(switch);
            if normal.is_none() {
                self.network.notes.assume(NORMAL_UNSTATED, &name);
            }
            if is_closed(connection) {
                self.network.notes.assume("Trains may take a branch that is not passable", &name);
            }
            let node = line.node(self.network, Part::Point, &name, switch);
            let (through, branch, onto) = if normal.unwrap_or(guess) == Leg::Branch(index) {
                (2, 1, Position::Normal)
            } else {
                (1, 2, Position::Reverse)
            };
            match connection.attribute("orientation") {
                Some("outgoing") => line.put(position, Rank::Diverging, node, [0, through]),
                Some("incoming") => line.put(position, Rank::Converging, node, [through, 0]),
                _ => return Err(needs_orientation(connection)),
            }
            self.expect_connection(connection, Port::new(node, branch))?;
            branches.push((name, onto));
        }
        self.remember(switch, Switch::Points { element: switch, branches });
        Ok(())
    }

    pub(super) fn crossing(&mut self, line: &mut Line, crossing: Element<'a>) -> Result<()> {
        let mut connections: Vec<_> = crossing.children_named("connection").collect();
        connections.sort_by_key(|side| side.attribute("orientation") != Some("incoming"));
        let [incoming, outgoing] = connections[..] else {
            let fault =
                format!("a crossing needs 2 connections, and this has {}", connections.len());
            return Err(crossing.error(fault).into());
        };
        let part = match crossing.attribute("type") {
            None | Some("simpleCrossing") => Part::Diamond,
            Some("doubleSwitchCrossing") => Part::DoubleSlip,
            Some("simpleSwitchCrossing") if is_closed(incoming) != is_closed(outgoing) => {
                Part::SingleSlip
            }
            Some("simpleSwitchCrossing") => {
                let fault = crossing.error("this single slip does not say which curve it has");
                let help =
                    "put passable=\"false\" on the connection that its own track cannot reach";
                return Err(fault.help(help).into());
            }
            Some(other) => {
                let fault = format!("a crossing of type `{other}` is not read");
                return Err(crossing.error(fault).into());
            }
        };
        for (side, wanted) in [(incoming, "incoming"), (outgoing, "outgoing")] {
            if part != Part::Diamond && side.attribute("orientation") != Some(wanted) {
                return Err(needs_orientation(side));
            }
        }
        let name = self.name(crossing);
        if crossing.attribute("type").is_none() {
            self.network.notes.assume("A crossing of no stated type is a plain diamond", &name);
        }
        if part == Part::DoubleSlip && (is_closed(incoming) || is_closed(outgoing)) {
            self.network.notes.assume("Trains may take a branch that is not passable", &name);
        }
        let node = line.node(self.network, part, &name, crossing);
        // The curve of a single slip joins legs 0 and 3.
        let is_mirrored = part == Part::SingleSlip && is_closed(outgoing);
        let [below, above, from, to] = if is_mirrored { [1, 0, 3, 2] } else { [0, 1, 2, 3] };
        line.put(number(crossing, "pos")?, Rank::Diverging, node, [below, above]);
        self.remember(
            crossing,
            if part == Part::Diamond { Switch::Diamond } else { Switch::Slip(name) },
        );
        self.expect_connection(incoming, Port::new(node, from))?;
        self.expect_connection(outgoing, Port::new(node, to))
    }

    fn remember(&mut self, element: Element<'a>, switch: Switch<'a>) {
        self.service.take(element, &mut self.network.notes);
        self.switches.extend(element.attribute("id").map(|id| (id, switch)));
    }
}

fn needs_orientation(connection: Element) -> Error {
    let fault =
        connection.error("this connection does not say which way its branch leaves the track");
    fault.help("its `orientation` must be incoming or outgoing; a slip has one of each").into()
}
