//! Runs of the nets. They find accidents, show that routes can be run, and leave samples: states that
//! are known to be reachable, which no lemma may rule out.

mod agenda;
mod findings;
mod gestures;
mod recipes;
mod runs;
mod samples;
mod scenes;
mod simulator;
mod witnesses;

pub use agenda::each_slot;
pub use runs::Runs;
pub use samples::{Row, SampleId, Samples};
pub use scenes::Stage;
pub use simulator::Taken;
pub use witnesses::Witness;
