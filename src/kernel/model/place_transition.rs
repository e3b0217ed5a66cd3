//! Place/transition nets, as PNML holds them.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PlaceTransitionNet {
    pub name: String,
    pub places: Vec<PtPlace>,
    pub transitions: Vec<PtTransition>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PtPlace {
    /// Unique in the net.
    pub id: String,
    /// What the editor shows. It need not be unique.
    pub name: String,
    pub tokens: u32,
    /// A transition is not enabled if it would leave more tokens than this in the place.
    pub capacity: Option<u32>,
}

/// Each list holds `(place, weight)`, and names a place at most once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PtTransition {
    pub id: String,
    pub name: String,
    pub takes: Vec<(usize, u32)>,
    pub gives: Vec<(usize, u32)>,
    /// The transition is not enabled while the place holds the weight or more.
    pub inhibitors: Vec<(usize, u32)>,
}
