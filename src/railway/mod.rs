//! What is true outside the interlocking, as data: the track, the intended routes, how the logic is
//! wired to them, the trains' moves and the hazards. `print` writes it in the net language, for
//! numbered trains or for trains that are kept in the track.

pub mod binding;
pub mod courses;
pub mod entries;
pub mod fact;
pub mod hazards;
pub mod ids;
pub mod intent;
pub mod layout;
pub mod legend;
pub mod library;
pub mod moves;
pub mod occupants;
pub mod options;
pub mod places;
mod principles;
pub mod print;
pub mod rules;
pub mod scope;
mod vigilance;

use self::courses::Courses;
use self::entries::Entry;
use self::hazards::Hazard;
use self::ids::{EntryId, IdVec};
use self::moves::Move;
use self::occupants::Occupants;
use self::places::Places;
use self::scope::Scope;
use crate::kernel::source::Result;

pub struct Railway {
    pub scope: Scope,
    /// The ways that trains are held to.
    pub courses: Courses,
    pub entries: IdVec<EntryId, Entry>,
    /// Every place where a train can be, and every move that it can make.
    pub places: Places,
    pub moves: Vec<Move>,
    /// The same places, as the track remembers trains that have no numbers.
    pub occupants: Occupants,
    /// The entries that a train could overrun into.
    pub exposed: Vec<EntryId>,
    pub hazards: Vec<Hazard>,
}

impl Railway {
    pub fn new(scope: Scope) -> Result<Self> {
        let courses = Courses::of(&scope);
        let mut places = Places::default();
        let entries = entries::find(&scope, &mut places)?;
        let moves = moves::find(&scope, &courses, &entries, &mut places);
        let occupants = Occupants::of(&scope.layout, &places, &entries);
        let (exposed, hazards) = Default::default();
        let mut railway =
            Self { scope, courses, entries, places, moves, occupants, exposed, hazards };
        vigilance::add(&mut railway);
        railway.hazards = hazards::of(&railway);
        Ok(railway)
    }
}

/// Each item once, in the order of its first appearance.
pub fn distinct<T: std::hash::Hash + Eq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let set: indexmap::IndexSet<T, rustc_hash::FxBuildHasher> = items.into_iter().collect();
    set.into_iter().collect()
}
