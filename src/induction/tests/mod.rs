//! Seeded random nets hold the encoded step against the plain interpreter, and induction against the
//! explorer.

mod at_rest;
mod encoding;
mod search;

use crate::explore::tests::random;
use crate::explore::{Limits, Settings};
use crate::kernel::model::Model;

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("RAILPROOF_TEST_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

/// A graph of hundreds of places makes a frame slow to build, and shows nothing more.
fn small_nets(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, Model)> {
    let is_small =
        |model: &Model| model.system().unwrap().slot_sizes().iter().all(|&size| size < 200);
    seeds.map(|seed| (seed, random::functional(seed))).filter(move |(_, model)| is_small(model))
}

fn quiet(states: Option<u64>) -> Settings {
    Settings { threads: 1, limits: Limits { states, ..Limits::default() }, ..Settings::default() }
}
