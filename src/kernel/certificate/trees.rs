//! `states.bin`: a header, then the state tree of each proof.

use super::{Results, STATES_FILE};
use crate::kernel::flaw::Flaw;
use crate::kernel::model::StateTree;

const MAGIC: &[u8; 6] = b"RPTREE";

/// The magic, then the version as two bytes, low byte first.
pub const HEADER: &[u8; 8] = b"RPTREE\x01\x00";

/// Cuts the file into the encoded tree of each proof. Each expanded state ends with a zero byte.
pub fn split<'a>(file: &'a [u8], proofs: &[&Results]) -> Result<Vec<&'a [u8]>, Flaw> {
    let Some(mut rest) = file.strip_prefix(HEADER) else {
        let what = if file.starts_with(MAGIC) { "version" } else { "header" };
        return Err(Flaw::Unreadable(format!(
            "{STATES_FILE} does not have the {what} of a state tree in this format"
        )));
    };
    let mut trees = Vec::new();
    for results in proofs.iter().take(proofs.len().saturating_sub(1)) {
        let states = rest.split_inclusive(|&byte| byte == 0).take(results.counts.expanded as usize);
        let (tree, after) = rest.split_at(states.map(<[u8]>::len).sum());
        trees.push(tree);
        rest = after;
    }
    trees.push(rest);
    Ok(trees)
}

/// A tree with no state, and a tree of the initial state alone, are both written as nothing.
pub fn decode(bytes: &[u8], results: &Results) -> Result<StateTree, Flaw> {
    if bytes.is_empty() && results.counts.states == 0 {
        return Ok(StateTree::default());
    }
    StateTree::from_bytes(bytes)
        .map_err(|cause| Flaw::Unreadable(format!("{STATES_FILE} is malformed: {cause}")))
}
