//! Where a search stuck: steps that it could neither rule out nor reach.

use rustc_hash::FxHashMap;

use super::limits::OBSTACLES_TOLD;
use super::states::{Cube, Home, Shape};
use crate::kernel::model::StepId;

pub struct Obstacle {
    pub step: StepId,
    /// What the step needs of the state, the least usual first.
    pub needs: Vec<Need>,
    /// The property that it would break, unless it would break a lemma.
    pub property: Option<usize>,
}

/// A slot has one of some values, or has none of them.
pub struct Need {
    pub slot: usize,
    pub any_of: Vec<u32>,
    pub holds: bool,
}

struct Trouble {
    step: StepId,
    needed: Cube,
    property: Option<usize>,
    /// When it was last met.
    turn: usize,
    was_given_up: bool,
}

/// The last counterexample of each move.
#[derive(Default)]
pub struct Troubles {
    of_move: FxHashMap<usize, Trouble>,
    turns: usize,
}

impl Troubles {
    pub fn note(&mut self, of_move: usize, step: StepId, needed: &Cube, property: Option<usize>) {
        self.turns += 1;
        if self.of_move.get(&of_move).is_none_or(|known| !known.was_given_up) {
            let (needed, turn) = (needed.clone(), self.turns);
            self.of_move
                .insert(of_move, Trouble { step, needed, property, turn, was_given_up: false });
        }
    }

    /// The move's last counterexample made the search set a property aside.
    pub fn give_up(&mut self, of_move: usize) {
        self.of_move.entry(of_move).and_modify(|trouble| trouble.was_given_up = true);
    }

    pub fn worst(&self, home: &Home) -> Vec<Obstacle> {
        let mut all: Vec<&Trouble> = self.of_move.values().collect();
        all.sort_by_key(|trouble| std::cmp::Reverse((trouble.was_given_up, trouble.turn)));
        let obstacle = |trouble: &Trouble| {
            let mut tests: Vec<_> = trouble.needed.iter().collect();
            tests.retain(|test| test.slot < home.derived.first);
            tests.sort_by_key(|test| !test.is_busy);
            let needs = tests.into_iter().map(|test| {
                let Shape { any_of, holds } = home.shape(test);
                Need { slot: test.slot, any_of, holds }
            });
            Obstacle { step: trouble.step, needs: needs.collect(), property: trouble.property }
        };
        all.into_iter().take(OBSTACLES_TOLD).map(obstacle).collect()
    }
}
