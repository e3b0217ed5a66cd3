//! A generated control table, in names.

use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};

use crate::railway::intent::tables::Tables;
use crate::railway::intent::tables::{ControlRow, Item, ReleaseRow};
use crate::railway::layout::{Position, SignalKind};

#[derive(Clone, Debug, Serialize)]
pub struct ControlTable {
    pub station: String,
    pub routes: Vec<PlannedRoute>,
    pub points: Vec<PointRow>,
    /// Where the layout allows no overlap, the ways that were not made routes, and the routes that
    /// no train comes to.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PlannedRoute {
    pub route: String,
    pub signal: String,
    #[serde(serialize_with = "kind_word")]
    pub kind: SignalKind,
    /// Empty where the signal leads straight out of the layout.
    pub destination: String,
    /// What must be clear up to the destination.
    pub tracks: Vec<String>,
    /// What must be clear beyond it.
    pub overlap: Vec<String>,
    pub points: Vec<Setting>,
    pub conflicts: Vec<Conflict>,
    pub release: Vec<Release>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Setting {
    pub point: String,
    #[serde(serialize_with = "position_word")]
    pub position: Position,
    pub role: Role,
}

/// Why a route locks a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Route,
    Overlap,
    Flank,
}

#[derive(Clone, Debug, Serialize)]
pub struct Conflict {
    pub route: String,
    pub reason: String,
}

/// The lock on the point may end when the train reaches the track.
#[derive(Clone, Debug, Serialize)]
pub struct Release {
    pub point: String,
    pub track: String,
}

/// What holds a point from moving to one position.
#[derive(Clone, Debug, Serialize)]
pub struct PointRow {
    pub point: String,
    #[serde(serialize_with = "position_word")]
    pub position: Position,
    /// The tracks that it lies in.
    pub tracks: Vec<String>,
    /// The routes that lock it in the other position.
    pub conflicts: Vec<String>,
}

fn kind_word<S: Serializer>(kind: &SignalKind, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(kind.word())
}

fn position_word<S: Serializer>(position: &Position, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(position.word())
}

impl ControlTable {
    /// `points` are the station's points, each with its tracks.
    pub fn new(
        station: String,
        routes: Vec<PlannedRoute>,
        points: impl Iterator<Item = (String, Vec<String>)>,
    ) -> Self {
        let mut lockers: FxHashMap<_, Vec<String>> = FxHashMap::default();
        for route in &routes {
            for Setting { point, position, .. } in &route.points {
                lockers.entry((point.clone(), *position)).or_default().push(route.route.clone());
            }
        }
        let rows = |(point, tracks): (String, Vec<String>)| {
            [Position::Normal, Position::Reverse].map(|position| {
                let conflicts =
                    lockers.remove(&(point.clone(), position.other())).unwrap_or_default();
                PointRow { point: point.clone(), position, tracks: tracks.clone(), conflicts }
            })
        };
        Self { station, points: points.flat_map(rows).collect(), routes, warnings: Vec::new() }
    }

    /// The table as a station folder holds it.
    pub fn tables(&self) -> Tables {
        let release = self.routes.iter().flat_map(|route| {
            route.release.iter().map(|Release { point, track }| ReleaseRow {
                route: Item::new(&route.route),
                point: Item::new(point),
                track: Item::new(track),
            })
        });
        Tables {
            control: self.routes.iter().map(PlannedRoute::row).collect(),
            release: release.collect(),
        }
    }
}

impl PlannedRoute {
    fn row(&self) -> ControlRow {
        let points = |position| {
            let settings = self.points.iter().filter(|setting| setting.position == position);
            settings
                .map(|s| Item { is_flank: s.role == Role::Flank, ..Item::new(&s.point) })
                .collect()
        };
        ControlRow {
            route: Item::new(&self.route),
            signal: Item::new(&self.signal),
            destination: (!self.destination.is_empty()).then(|| Item::new(&self.destination)),
            normal: points(Position::Normal),
            reverse: points(Position::Reverse),
            is_rigid: false,
            clear: self.tracks.iter().chain(&self.overlap).map(Item::new).collect(),
            conflicts: self.conflicts.iter().map(|conflict| Item::new(&conflict.route)).collect(),
        }
    }
}
