//! The drawing as track: checked, with its signals placed, and without what is only decoration.

use rustc_hash::FxHashMap;

use crate::exchange::import::notes::Notes;
use crate::kernel::source::{Diagnostic, Result, Span};
use crate::logic::relays::drawing::{Drawing, LEGS, Leg, NodeKind, Segment};
use crate::logic::relays::panel::{Panel, Signal};

pub struct Track<'a> {
    pub drawing: &'a Drawing,
    /// The segment on each leg that has one, as an index into the drawing's.
    on_leg: FxHashMap<Leg, usize>,
    /// Each signal, with the leg by which the moves that it governs leave its joint.
    pub signals: Vec<(&'a Signal, Leg)>,
    has_signal: Vec<bool>,
}

pub fn fault<T>(message: String, span: &Span) -> Result<T> {
    Err(Diagnostic::error(message).at(span).into())
}

/// The other leg of a bend or a joint.
pub fn opposite(leg: Leg) -> Leg {
    Leg { node: leg.node, leg: 1 - leg.leg }
}

impl<'a> Track<'a> {
    pub fn of(panel: &'a Panel, notes: &mut Notes) -> Result<Self> {
        let drawing = &panel.drawing;
        let has_signal = vec![false; drawing.nodes.len()];
        let mut track =
            Self { drawing, on_leg: FxHashMap::default(), signals: Vec::new(), has_signal };
        for (index, segment) in drawing.segments.iter().enumerate() {
            for leg in segment.ends {
                if track.on_leg.insert(leg, index).is_some() {
                    let message =
                        format!("two paths use the {} leg of these points", LEGS[leg.leg]);
                    return fault(message, &drawing.nodes[leg.node].span);
                }
            }
        }
        (0..drawing.nodes.len()).try_for_each(|node| track.check(node))?;
        for signal in &panel.signals {
            let leg = track.governed_by(signal)?;
            track.has_signal[leg.node] = true;
            track.signals.push((signal, leg));
        }
        track.drop_decoration(notes);
        track.drop_undetected_tails(notes);
        Ok(track)
    }

    pub fn segment(&self, leg: Leg) -> Option<&'a Segment> {
        self.on_leg.get(&leg).map(|&index| &self.drawing.segments[index])
    }

    /// Those that are left, with their indices.
    pub fn segments(&self) -> impl Iterator<Item = (usize, &'a Segment)> {
        let all = self.drawing.segments.iter().enumerate();
        all.filter(|(_, segment)| self.on_leg.contains_key(&segment.ends[0]))
    }

    /// The legs of a node that have a segment.
    pub fn legs(&self, node: usize) -> Vec<Leg> {
        let legs = (0..LEGS.len()).map(|leg| Leg { node, leg });
        legs.filter(|leg| self.on_leg.contains_key(leg)).collect()
    }

    /// The far end of the segment on a leg.
    pub fn beyond(&self, leg: Leg) -> Option<Leg> {
        self.segment(leg).map(|segment| segment.ends[usize::from(segment.ends[0] == leg)])
    }

    pub fn circuit(&self, leg: Leg) -> Option<u64> {
        self.segment(leg)?.circuit
    }

    fn is_switch(&self, node: usize) -> bool {
        matches!(self.drawing.nodes[node].kind, NodeKind::Switch(_))
    }

    /// Its segments do not all belong to one track circuit.
    pub fn divides(&self, node: usize) -> bool {
        self.legs(node).windows(2).any(|pair| self.circuit(pair[0]) != self.circuit(pair[1]))
    }

    fn check(&self, node: usize) -> Result<()> {
        let (own, legs) = (&self.drawing.nodes[node], self.legs(node));
        let bare = (0..LEGS.len()).find(|&leg| !legs.contains(&Leg { node, leg }));
        if let (NodeKind::Switch(_), Some(leg)) = (own.kind, bare) {
            return fault(format!("no path uses the {} leg of these points", LEGS[leg]), &own.span);
        }
        if self.divides(node) && !matches!(own.kind, NodeKind::Joint(_)) {
            return fault(
                "the track circuit changes here, where there is no joint".into(),
                &own.span,
            );
        }
        Ok(())
    }

    fn governed_by(&self, signal: &Signal) -> Result<Leg> {
        let (nodes, joint) = (&self.drawing.nodes, signal.joint);
        let Some(&node) = self.drawing.joints.get(&joint) else {
            return fault(format!("no path has a joint {joint}"), &signal.span);
        };
        let progress = |leg: Leg, [x, y]: [f64; 2]| {
            let (from, to) = (nodes[node].at, nodes[self.beyond(leg).unwrap_or(leg).node].at);
            (to[0] - from[0]) * x + (to[1] - from[1]) * y
        };
        match (&self.legs(node)[..], signal.heading) {
            (&[only], _) => Ok(only),
            (&[_, _], _) if !self.divides(node) => fault(
                format!("both sides of this signal's joint {joint} are one track circuit"),
                &signal.span,
            ),
            (&[one, other], Some(heading))
                if (progress(one, heading) > 0.0) != (progress(other, heading) > 0.0) =>
            {
                Ok(if progress(one, heading) > 0.0 { one } else { other })
            }
            _ => fault(
                format!("L, R, T or B must pick one of the segments at joint {joint}"),
                &signal.span,
            ),
        }
    }

    fn remove(&mut self, leg: Leg) {
        for end in self.segment(leg).iter().flat_map(|segment| segment.ends) {
            self.on_leg.remove(&end);
        }
    }

    /// Platforms and bridges are drawn as track.
    fn drop_decoration(&mut self, notes: &mut Notes) {
        let nodes = 0..self.drawing.nodes.len();
        let mut is_kept: Vec<bool> =
            nodes.clone().map(|node| self.has_signal[node] || self.is_switch(node)).collect();
        let mut open: Vec<usize> = nodes.filter(|&node| is_kept[node]).collect();
        while let Some(node) = open.pop() {
            for next in self.legs(node).into_iter().filter_map(|leg| self.beyond(leg)) {
                if !std::mem::replace(&mut is_kept[next.node], true) {
                    open.push(next.node);
                }
            }
        }
        for segment in self.drawing.segments.iter().filter(|own| !is_kept[own.ends[0].node]) {
            self.remove(segment.ends[0]);
            if let Some(circuit) = segment.circuit {
                notes.leave_out(
                    "Track circuits that lead to no signal or points",
                    format!("{circuit}T"),
                );
            }
        }
    }

    fn drop_undetected_tails(&mut self, notes: &mut Notes) {
        for mut node in 0..self.drawing.nodes.len() {
            while let [leg] = self.legs(node)[..]
                && let Some(next) = self.beyond(leg)
                && self.circuit(leg).is_none()
                && !self.has_signal[node]
                && !self.is_switch(next.node)
            {
                self.remove(leg);
                node = next.node;
                if let (NodeKind::Joint(joint), [_]) =
                    (self.drawing.nodes[node].kind, &self.legs(node)[..])
                {
                    notes.leave_out(
                        "Track with no circuit at the end of a line, beyond these joints",
                        joint.to_string(),
                    );
                }
            }
        }
    }
}
