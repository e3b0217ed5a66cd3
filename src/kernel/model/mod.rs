//! Nets and properties as checked plain data; verdicts, traces and the state tree.

mod annex;
mod condition;
mod outcome;
mod place_transition;
mod system;
mod temporal;
pub mod tree;
mod wording;

pub use annex::Annex;
pub use condition::{Condition, Trigger};
pub use outcome::*;
pub use place_transition::{PlaceTransitionNet, PtPlace, PtTransition};
pub use system::*;
pub use temporal::{Ctl, Paths};
pub use tree::StateTree;
pub use wording::{KEYWORDS, in_quotes, is_name_character, quoted};

/// Anything that can be explored.
#[derive(Clone, Debug)]
pub enum Model {
    Functional(System),
    PlaceTransition(PlaceTransitionNet),
}

impl Model {
    pub fn system(&self) -> Option<&System> {
        match self {
            Self::Functional(system) => Some(system),
            Self::PlaceTransition(_) => None,
        }
    }

    pub fn properties(&self) -> &[Property] {
        self.system().map_or(&[], |system| &system.properties)
    }
}

/// A state in plain form. For functional nets: each variable's value, then each graph's place,
/// then 1 for each timer that runs. For a place/transition net: the tokens in each place.
pub type State = Vec<u32>;

/// The number of a step: an index into [`System::choices`], or a place/transition net's transition.
pub type StepId = u32;
