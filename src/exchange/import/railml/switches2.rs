//! railML 2's switches and crossings.

use super::courses2::{Leg, Switch, leg};
use super::line::{Line, Rank};
use super::naming::Label;
use super::reader2::{Reader, child};
use super::{NORMAL_UNSTATED, number};
use crate::exchange::import::network::{Part, Port};
use crate::input::xml::Element;
use crate::kernel::source::{Error, Result};
use crate::railway::layout::Position;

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
