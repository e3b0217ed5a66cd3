//! Where trains come into a surveyed station.

use super::{Network, Part, Port, Signal};
use crate::station::layout::SignalKind;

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

    fn faces_a_signal(&self, port: Port) -> bool {
        self.nodes[port.node].signals.iter().any(|signal| signal.facing == port.leg)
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

    /// Trains do not reverse, so without this none would ever leave a dead end.
    pub fn let_trains_start_from_sidings(&mut self) {
        for buffer in self.nodes_that_are(Part::Buffer) {
            let mut line = self.along(Port::new(buffer, 0)).map(|(port, _)| port);
            let found = line.find(|&port| self.faces_a_signal(port));
            drop(line);
            let Some(port) = found else { continue };
            let mut signals = self.nodes[port.node].signals.iter_mut();
            if let Some(signal) = signals.find(|signal| signal.facing == port.leg) {
                signal.is_entry = true;
                let why = "Trains may start from each dead end, at the signal that leads out of it";
                self.notes.assume(why, &signal.name);
            }
        }
    }
}
