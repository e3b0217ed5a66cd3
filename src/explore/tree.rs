//! What only the prover does with a state tree: cut it back, write it and read a path off it.

use crate::kernel::model::tree::{TreeEdge, children_in};
use crate::kernel::model::{StateTree, StepId};

impl StateTree {
    /// Forgets the children of all but the first `expanded` states.
    pub fn truncate(&mut self, expanded: u64) {
        while self.expanded > expanded
            && let Some(block) = self.blocks.pop()
        {
            (self.expanded, self.states) = (block.first_parent, block.first_child);
            let wanted = expanded.saturating_sub(block.first_parent) as usize;
            for group in block.bytes.split_inclusive(|&byte| byte == 0).take(wanted) {
                self.append(group, 1, children_in(group));
            }
        }
    }

    /// The encoded tree, in pieces to be written one after the other.
    pub fn bytes(&self) -> impl Iterator<Item = &[u8]> {
        self.blocks.iter().map(|block| block.bytes.as_slice())
    }

    /// The steps from the initial state to a state: the first of the shortest ways there.
    pub fn path(&self, mut state: u64) -> Vec<StepId> {
        let mut steps = Vec::new();
        while state > 0 {
            let after = self.blocks.partition_point(|block| block.first_child <= state);
            let block = &self.blocks[after - 1];
            let edges: Vec<TreeEdge> = block.edges().take_while(|e| e.child <= state).collect();
            while state >= block.first_child {
                let edge = edges[(state - block.first_child) as usize];
                steps.push(edge.step);
                state = edge.parent;
            }
        }
        steps.reverse();
        steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A binary tree over several blocks, whose left step is 3 and right step 70,000.
    fn binary(parents: u64) -> StateTree {
        let mut tree = StateTree::rooted();
        let mut group = Vec::new();
        StateTree::encode_child(&mut group, 3);
        StateTree::encode_child(&mut group, 70_000);
        StateTree::encode_end(&mut group);
        (0..parents).for_each(|_| tree.append(&group, 1, 2));
        tree
    }

    fn encoded(tree: &StateTree) -> Vec<u8> {
        tree.bytes().flatten().copied().collect()
    }

    #[test]
    fn paths_and_edges_cross_blocks() {
        let tree = StateTree::from_bytes(&encoded(&binary(40_000))).unwrap();
        assert_eq!(tree.path(65_535), [3; 16]);
        assert_eq!(tree.path(65_534), [70_000; 15]);
        assert!(tree.edges().all(|edge| edge.parent == (edge.child - 1) / 2));
        assert_eq!(tree.edges().count(), 80_000);
    }

    #[test]
    fn truncating_gives_the_earlier_tree() {
        let mut tree = binary(40_000);
        for parents in [40_000, 20_000, 13_107, 0] {
            tree.truncate(parents);
            assert_eq!((tree.expanded(), tree.states()), (parents, 2 * parents + 1));
            assert_eq!(encoded(&tree), encoded(&binary(parents)));
        }
    }
}
