//! What only a scan writes into the kernel's types. The checker has code of its own to read them.

use crate::kernel::model::{Model, StateTree, StepId, Unused};

impl StateTree {
    /// The most bytes that one child takes.
    pub const LONGEST_CHILD: usize = 5;

    /// Writes one child at the start of `bytes`, and tells how many it took.
    #[inline]
    pub fn write_child(bytes: &mut [u8], step: StepId) -> usize {
        let (mut rest, mut length) = (u64::from(step) + 1, 0);
        while rest >= 0x80 {
            bytes[length] = rest as u8 | 0x80;
            (rest, length) = (rest >> 7, length + 1);
        }
        bytes[length] = rest as u8;
        length + 1
    }

    /// Adds one child of the current parent.
    #[cfg(test)]
    pub fn encode_child(bytes: &mut Vec<u8>, step: StepId) {
        let mut child = [0; Self::LONGEST_CHILD];
        let length = Self::write_child(&mut child, step);
        bytes.extend(&child[..length]);
    }

    /// Ends the children of the current parent.
    #[cfg(test)]
    pub fn encode_end(bytes: &mut Vec<u8>) {
        bytes.push(0);
    }
}

impl Unused {
    /// `fired` has a flag for each transition, in file order.
    pub fn of(model: &Model, fired: &[bool]) -> Self {
        let Model::Functional(system) = model else {
            return Self::PlaceTransition {
                transitions: (0..fired.len()).filter(|&index| !fired[index]).collect(),
            };
        };
        let mut reached: Vec<_> =
            system.graphs.iter().map(|graph| vec![false; graph.places.len()]).collect();
        let mut transitions = Vec::new();
        for ((id, transition), &fired) in system.transitions().zip(fired) {
            reached[id.graph][transition.to as usize] |= fired;
            transitions.extend((!fired).then_some(id));
        }
        let places = reached.iter().enumerate().flat_map(|(graph, reached)| {
            (1..reached.len())
                .filter(|&place| !reached[place])
                .map(move |place| (graph, place as u32))
        });
        Self::Functional { transitions, places: places.collect() }
    }
}
