//! Joints where a layout needs them and the source has none.

use super::sections::Sections;
use super::{Network, Part, Port};

/// Metres within which a signal is taken to stand at a joint.
const NEAR: f64 = 20.0;
/// Metres within which two detectors, or a detector and the end of the line, are at one place.
const SAME_PLACE: f64 = 0.5;

impl Network {
    /// A signal comes as an assumed joint of its own. It gives that up for a joint nearby.
    pub(super) fn bring_signals_to_joints(&mut self) {
        for joint in self.nodes_that_are(Part::Joint) {
            let is_repeat = |port| self.part(port) == Part::Joint || self.part(port).legs() == 1;
            if self.nearest(joint, SAME_PLACE, is_repeat).is_some() {
                self.nodes[joint].part = Part::Track;
            }
        }
        for host in [Part::Joint, Part::AssumedJoint] {
            for post in self.nodes_that_are(Part::AssumedJoint) {
                if let Some((left, entered)) =
                    self.nearest(post, NEAR, |port| self.part(port) == host)
                {
                    self.move_signals(left, entered);
                }
            }
        }
        for post in self.nodes_that_are(Part::AssumedJoint) {
            for signal in &self.nodes[post].signals {
                let why =
                    "A joint between two sections at each signal that has no detector near it";
                self.notes.assume(why, &signal.name);
            }
        }
    }

    /// The leg to leave `node` by, and the port then reached, for the nearest port that is wanted.
    fn nearest(
        &self,
        node: usize,
        within: f64,
        is_wanted: impl Fn(Port) -> bool,
    ) -> Option<(Port, Port)> {
        let search = |left| {
            let near = self.along(left).take_while(|&(port, run)| {
                run <= within && port.node != node && self.part(port) != Part::LevelCrossing
            });
            near.filter(|&(port, _)| is_wanted(port)).map(|(port, run)| (left, port, run)).next()
        };
        let found = [0, 1].into_iter().filter_map(|leg| search(Port::new(node, leg)));
        found.min_by(|one, other| one.2.total_cmp(&other.2)).map(|(left, port, _)| (left, port))
    }

    fn move_signals(&mut self, left: Port, entered: Port) {
        let mut moved = self.nodes[left.node].signals.clone();
        for signal in &mut moved {
            signal.facing = if signal.facing == left.leg { 1 - entered.leg } else { entered.leg };
        }
        // At one joint either of two signals would let a train by, where in truth it needs both.
        let doubles = self.nodes[entered.node].signals.iter().any(|old| {
            let is_like = |new: &super::Signal| new.kind.is_at_sight() == old.kind.is_at_sight();
            moved.iter().any(|new| new.facing == old.facing && is_like(new))
        });
        if !doubles {
            self.nodes[entered.node].signals.extend(moved);
            self.nodes[left.node].signals.clear();
            self.nodes[left.node].part = Part::Track;
        }
    }

    /// Where the source does not bound a section anyway, parallel tracks get one each.
    pub(super) fn part_crossovers(&mut self) {
        let sections = Sections::of(self);
        let mut is_assumed = vec![false; sections.count];
        for port in self.ports().filter(|&port| self.part(port) == Part::AssumedJoint) {
            is_assumed[sections.at(port)] = true;
        }
        let is_branch =
            |network: &Self, port: Port| network.part(port) == Part::Point && port.leg > 0;
        let branches = self.ports().filter(|&p| is_branch(self, p) && is_assumed[sections.at(p)]);
        for port in branches.collect::<Vec<_>>() {
            if let Some(other) = self.next_stop(port).filter(|&other| is_branch(self, other)) {
                self.assume_joint(port);
                let names = [port, other].map(|port| self.nodes[port.node].name.as_str());
                let why = "A joint between points that lie heel to heel with no detector between";
                self.notes.assume(why, names.join(" and "));
            }
        }
    }

    /// A layout has no section that joins itself, and no piece whose leg returns to it.
    pub(super) fn open_loops(&mut self) {
        for node in self.joints_within_a_section() {
            let node = &mut self.nodes[node];
            if node.signals.is_empty() {
                node.part = Part::Track;
                self.notes
                    .leave_out("Detectors that have the same section on both sides", &node.name);
            }
        }
        for port in self.ports().filter(|&port| self.part(port).is_piece()).collect::<Vec<_>>() {
            if self.next_stop(port).is_some_and(|other| other.node == port.node) {
                self.assume_joint(port);
            }
        }
        for node in self.joints_within_a_section() {
            self.assume_joint(Port::new(node, 0));
            let why = "A section of its own in track that returns to where it came from";
            self.notes.assume(why, format!("at {}", self.nodes[node].name));
        }
    }

    fn joints_within_a_section(&self) -> Vec<usize> {
        let sections = Sections::of(self);
        let joints = self.ports().filter(|&port| port.leg == 0 && self.part(port).is_joint());
        joints
            .filter(|&port| sections.at(port) == sections.at(port.opposite()))
            .map(|port| port.node)
            .collect()
    }
}
