//! The state tree: a parent and a step for each state, in two or three bytes.
//!
//! State 0 is the initial state. The others are numbered as a one-thread breadth-first search
//! meets them when it tries steps in rising order, so the tree depends on the model alone. For
//! each expanded state in turn, the bytes hold `step + 1` for each of its children as a LEB128
//! number, then a zero.

use super::StepId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TreeEdge {
    pub parent: u64,
    pub step: StepId,
    pub child: u64,
}

/// Blocks keep growth free of large copies, and let a path be read without the whole tree.
const BLOCK_BYTES: usize = 1 << 14;

#[derive(Clone, Debug)]
pub struct Block {
    pub first_parent: u64,
    pub first_child: u64,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug, Default)]
pub struct StateTree {
    pub(crate) blocks: Vec<Block>,
    pub(crate) states: u64,
    pub(crate) expanded: u64,
}

impl StateTree {
    /// The initial state alone. The default tree has no state at all.
    pub fn rooted() -> Self {
        Self { states: 1, ..Self::default() }
    }

    pub fn states(&self) -> u64 {
        self.states
    }

    /// How many states have their children listed.
    pub fn expanded(&self) -> u64 {
        self.expanded
    }

    /// Adds the encoded children of the next `parents` states.
    pub fn append(&mut self, bytes: &[u8], parents: u64, children: u64) {
        match self.blocks.last_mut() {
            Some(last) if last.bytes.len() + bytes.len() <= BLOCK_BYTES => last.bytes.extend(bytes),
            _ => {
                let mut block = Vec::with_capacity(BLOCK_BYTES.max(bytes.len()));
                block.extend(bytes);
                let (first_parent, first_child) = (self.expanded, self.states);
                self.blocks.push(Block { first_parent, first_child, bytes: block });
            }
        }
        self.expanded += parents;
        self.states += children;
    }

    /// Reads the bytes of a rooted tree. Whether its steps are real is not known.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, &'static str> {
        let mut tree = Self::rooted();
        for group in bytes.split_inclusive(|&byte| byte == 0) {
            let Some((0, numbers)) = group.split_last() else {
                return Err("it ends in the middle of a state");
            };
            if tree.expanded == tree.states {
                return Err("it lists children for a state that it does not hold");
            }
            let mut previous = 0;
            for number in numbers.split_inclusive(|&byte| byte < 0x80) {
                let whole = number.len() <= 5 && number.last().is_some_and(|&byte| byte < 0x80);
                if !whole || number_in(number) > 1 << 32 {
                    return Err("a step number is malformed");
                }
                if number_in(number) <= previous {
                    return Err("the steps of a state are not in rising order");
                }
                previous = number_in(number);
            }
            tree.append(group, 1, children_in(group));
        }
        Ok(tree)
    }

    /// The edge into each state from 1 up.
    pub fn edges(&self) -> impl Iterator<Item = TreeEdge> {
        self.blocks.iter().flat_map(Block::edges)
    }
}

impl Block {
    pub fn edges(&self) -> impl Iterator<Item = TreeEdge> {
        let (mut parent, mut child) = (self.first_parent, self.first_child);
        self.bytes.split_inclusive(|&byte| byte < 0x80).filter_map(move |number| {
            let Some(step) = number_in(number).checked_sub(1) else {
                parent += 1;
                return None;
            };
            child += 1;
            Some(TreeEdge { parent, step: step as StepId, child: child - 1 })
        })
    }
}

fn number_in(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |high, &byte| high << 7 | u64::from(byte & 0x7f))
}

pub fn children_in(group: &[u8]) -> u64 {
    group.iter().filter(|byte| (1..0x80).contains(*byte)).count() as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn malformed_bytes_are_refused() {
        let too_long = [0xff, 0xff, 0xff, 0xff, 0x7f, 0];
        for bytes in [&[1][..], &[0, 0], &[2, 1, 0], &[1, 1, 0], &[0x81, 0], &too_long] {
            assert!(StateTree::from_bytes(bytes).is_err(), "{bytes:?}");
        }
    }
}
