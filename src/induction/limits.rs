//! Every limit of the search. None of them bears on whether a result is right.

/// How likely a claim is to be false. A property and a guess about the railway have none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Doubt(usize);

impl Doubt {
    pub const NONE: Self = Self(0);
    pub const PLAIN: Self = Self(1);

    pub fn after_a_last_resort(self) -> Self {
        Self(self.0 + 2)
    }
}

/// One attempt on the properties that are still open. Each is more patient than the one before.
pub struct Attempt {
    /// The random runs that come first: so many for each route, and so many in all on no route.
    pub scenes_a_route: usize,
    pub scenes_at_large: usize,
    /// A lemma may name this many busy slots. A state that no such lemma rules out is pretended to be
    /// reachable. With no limit, nothing is pretended.
    pub busy_slots_a_lemma: Option<usize>,
    /// A lemma of last resort may serve only a claim with no more than this.
    pub most_doubt: Doubt,
    /// It ends after so many counterexamples to induction, for each slot.
    pub counterexamples_a_slot: usize,
}

/// With a time limit, the last is made again and again.
pub const ATTEMPTS: [Attempt; 3] = [
    Attempt {
        scenes_a_route: 40,
        scenes_at_large: 40,
        busy_slots_a_lemma: Some(3),
        most_doubt: Doubt::NONE,
        counterexamples_a_slot: 150,
    },
    Attempt {
        scenes_a_route: 40,
        scenes_at_large: 200,
        busy_slots_a_lemma: Some(5),
        most_doubt: Doubt(3),
        counterexamples_a_slot: 150,
    },
    Attempt {
        scenes_a_route: 80,
        scenes_at_large: 400,
        busy_slots_a_lemma: None,
        most_doubt: Doubt(usize::MAX),
        counterexamples_a_slot: 150,
    },
];

/// Small nets are given the patience of this many slots.
pub const FEWEST_SLOTS: usize = 100;

// Learning the routes.
/// How far the nets are followed from a message or an input, to tell what it has to do with.
pub const TRANSITIONS_A_CONTROL: usize = 48;
/// In gestures, not counting the keys of points.
pub const LONGEST_RECIPE: usize = 3;
pub const TRIALS_A_CONTROL: usize = 600;
/// In steps.
pub const LONGEST_SETTLING: usize = 1_000;

// Random runs.
pub const PARADES_A_ROUTE: usize = 5;
/// With hints, the first attempt takes no more scenes than this.
pub const SCENES_A_HINTED_ROUTE: usize = 12;
/// In steps.
pub const LONGEST_BRIEF_JOURNEY: usize = 300;
pub const LARGEST_CAST: usize = 4;
pub const STEPS_A_SCENE: usize = 62;
/// A scene is stuck when it has tried so many things in vain.
pub const IDLE_TRIES_A_STEP: usize = 6;
/// A longer trace is shortened only by whole stretches, as the time grows with the length's square.
pub const LONGEST_TO_SHORTEN: usize = 1_000;
/// Once one reaction is known not to end, any with so many firings is given up.
pub const FIRINGS_OF_A_KNOWN_LOOP: usize = 1_000;
/// No more scenes are played once the samples have this many entries, of 32 bytes each.
pub const MOST_SAMPLE_ENTRIES: usize = 16_000_000;

// Choosing lemmas.
/// In so many blocks of samples, two facts have each held but never at once: that is good evidence.
/// Each further busy fact takes three times as many. With less, runs try to refute the lemma first.
pub const GOOD_EVIDENCE: usize = 8;
/// Less than this is no evidence for a lemma that the counterexample does not call for.
pub const SOME_EVIDENCE: usize = 3;
/// A variable that more graphs write is not taken to belong to them.
pub const WRITERS_OF_A_VARIABLE: usize = 4;
pub const SLOTS_OF_A_SMALL_TRANSITION: usize = 8;
pub const CHALLENGES_A_FACT: usize = 2;
/// So many lemmas against one counterexample may be refuted at once, before it is taken as real.
pub const REFUTATIONS_A_COUNTEREXAMPLE: usize = 8;
/// The rarest of a counterexample's busy slots, each of which a larger lemma is sought around.
pub const ANCHORS: usize = 6;
/// A move's circuit takes in this many reactions that no run has shown, and two for each route.
pub const UNSEEN_REACTIONS_A_MOVE: usize = 200;

// The solver.
pub const CONFLICTS_A_RESTART: u64 = 200;
/// After so many conflicts in one question, it decides the variables of those first.
pub const CONFLICTS_BEFORE_FOCUS: u64 = 10;
/// The proof is written in this many pieces, however many threads there are.
pub const PIECES_OF_A_PROOF: usize = 16;

pub const OBSTACLES_TOLD: usize = 3;
/// The search leaves this share of a time limit for proving what it has.
pub const SHARE_FOR_FINISHING: f64 = 0.2;
