//! Where trains come into a surveyed station.

use super::{Network, Part, Port, Signal};
use crate::railway::layout::SignalKind;

impl Network {
    /// Makes the open line up to the first signal one section, from which trains enter. Who may use
    /// that line is the block system's matter, so a station's proof must not judge it.
    pub(super) fn guard_open_ends(&mut self) {
        for end in self.nodes_that_are(Part::Open) {
            let port = Port::new(end, 0);
            let line: Vec<Port> = self.along(port).map(|(entered, _)| entered).collect();
            let first = line.iter().position(|&at| !self.nodes[at.node].signals.is_empty());
            match first.filter(|&first| self.faces_a_signal(line[first])) {
                Some(first) => self.clear_open_line(&line[..first]),
                None => self.assume_entry_signal(port),
            }
        }
    }

    fn signals_facing(&self, port: Port) -> impl Iterator<Item = &Signal> {
        self.nodes[port.node].signals.iter().filter(move |signal| signal.facing == port.leg)
    }

    fn faces_a_signal(&self, port: Port) -> bool {
        self.signals_facing(port).next().is_some()
    }

    fn clear_open_line(&mut self, line: &[Port]) {
        for port in line {
            let node = &mut self.nodes[port.node];
            let why = match node.part {
                Part::Joint => "Detectors on the open line before the first signal",
                Part::LevelCrossing => "Level crossings on the open line before the first signal",
                _ => continue,
            };
            node.part = Part::Track;
            self.notes.leave_out(why, &node.name);
        }
    }

    fn assume_entry_signal(&mut self, end: Port) {
        let first =
            self.along(end).map(|(port, _)| port).find(|&port| self.part(port) != Part::Track);
        let at = match first.filter(|&port| self.part(port).is_joint()) {
            Some(joint) => joint,
            None => Port::new(self.assume_joint(end), 0),
        };
        let name = self.names.invent(&format!("{}_entry", self.nodes[end.node].name));
        let why =
            "A signal that admits trains, at each open end whose own signal lies beyond the file";
        self.notes.assume(why, &name);
        let signal = Signal { name, kind: SignalKind::Main, facing: at.leg, is_entry: false };
        self.nodes[at.node].signals.push(signal);
    }

    /// Trains do not reverse, and other routes run past shunt signals. So without this no train
    /// would ever try a route out of a dead end, or a shunting route.
    pub fn add_starting_places(&mut self) {
        for buffer in self.nodes_that_are(Part::Buffer) {
            let mut line = self.along(Port::new(buffer, 0)).map(|(port, _)| port);
            let found = line.find(|&port| self.faces_a_signal(port));
            drop(line);
            let why = "Trains may start from each dead end, at the signal that leads out of it";
            found.into_iter().for_each(|port| self.start_trains_at(port, why));
        }
        let is_closed = self.nodes_that_are(Part::Open).is_empty()
            && self.nodes.iter().flat_map(|node| &node.signals).all(|signal| !signal.is_entry);
        for port in self.ports().filter(|&port| self.faces_a_signal(port)).collect::<Vec<_>>() {
            if !self.next_stop(port).is_some_and(|behind| self.part(behind).is_joint()) {
                continue;
            }
            if self.signals_facing(port).all(|signal| signal.kind == SignalKind::Shunt) {
                self.start_trains_at(
                    port,
                    "Shunting moves may start in front of each shunt signal",
                );
            } else if is_closed {
                self.start_trains_at(port, "No line leads in, so trains may start at any signal");
            }
        }
    }

    fn start_trains_at(&mut self, port: Port, why: &'static str) {
        let mut signals = self.nodes[port.node].signals.iter_mut();
        if let Some(signal) =
            signals.find(|signal| signal.facing == port.leg).filter(|s| !s.is_entry)
        {
            signal.is_entry = true;
            self.notes.assume(why, &signal.name);
        }
    }
}
