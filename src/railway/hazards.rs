//! The accidents that can happen on a layout. Each is judged on where the trains are.

use std::collections::{BTreeMap, BTreeSet};

use super::Railway;
use super::fact::Fact;
use super::ids::{BladesId, CourseId, CrossingId, PlaceId, PointId, SectionId, SignalId};
use super::layout::{Beyond, EndId, Passage, Way};
use super::places::{Derailing, Place};

pub enum Hazard {
    /// Two trains cover a section, by one of these pairs of passages.
    Collision {
        section: SectionId,
        meeting: Meeting,
        pairs: Vec<[Passage; 2]>,
    },
    /// A train is on each road of the split diamond with this number.
    AcrossSections(usize),
    Derailment {
        point: PointId,
        cause: Derailing,
        wrecks: Vec<PlaceId>,
    },
    /// A point is called away while a train covers its section.
    MovedUnderTrain {
        point: PointId,
        blades: BladesId,
    },
    /// A point turns a train off its course.
    OffRoute(CourseId),
    /// A train heads for an end where trains only come in.
    WrongLine(EndId),
    /// The road is open while a train is on the crossing, has its head at one of the places `near`,
    /// or may pass one of the `signals` that stand just before it.
    CrossingOpen {
        crossing: CrossingId,
        near: Vec<PlaceId>,
        signals: Vec<SignalId>,
    },
    /// The road closes as a train comes onto it, so only the moment before an overrun shows the danger.
    CrossingOverrun {
        crossing: CrossingId,
        threat: Fact,
    },
}

/// The kinds of collision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meeting {
    Converging,
    Crossing,
    HeadOn,
    RearEnd,
}

impl Meeting {
    pub fn of(one: &Way, other: &Way) -> Self {
        if one.from == other.from {
            Self::RearEnd
        } else if one.from == other.to || one.to == other.from {
            Self::HeadOn
        } else if one.to == other.to {
            Self::Converging
        } else {
            Self::Crossing
        }
    }

    /// As the names of properties have it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Converging => "converging",
            Self::Crossing => "crossing",
            Self::HeadOn => "head_on",
            Self::RearEnd => "rear_end",
        }
    }
}

pub fn of(railway: &Railway) -> Vec<Hazard> {
    let (layout, places) = (&*railway.scope.layout, &railway.places);
    let mut hazards = collisions(railway);
    let mut wrecks: BTreeMap<_, Vec<PlaceId>> = BTreeMap::new();
    for (id, place) in places.all.entries() {
        if let Place::Derailed { point, cause, .. } = *place {
            wrecks.entry((point, cause)).or_default().push(id);
        }
    }
    hazards.extend(wrecks.into_iter().map(|((point, cause), wrecks)| Hazard::Derailment {
        point,
        cause,
        wrecks,
    }));
    for (blades, own) in railway.scope.binding.blades.entries() {
        let reached = own
            .points
            .iter()
            .filter(|&&point| places.covering.contains_key(&layout.points[point].section));
        hazards.extend(reached.map(|&point| Hazard::MovedUnderTrain { point, blades }));
    }
    let is_reached = |passage: Passage| places.on(passage.section).any(|(_, own)| own == passage);
    for (number, diamond) in layout.split_diamonds.iter().enumerate() {
        if diamond.roads.iter().all(|road| road.iter().copied().any(is_reached)) {
            hazards.push(Hazard::AcrossSections(number));
        }
    }
    for (id, course) in railway.courses.followed() {
        if course.wrong_turns(layout).any(|(_, passage)| is_reached(passage)) {
            hazards.push(Hazard::OffRoute(id));
        }
    }
    let inward = places.heading.keys().filter(|&&end| layout.end(end).beyond == Beyond::Entry);
    hazards.extend(inward.map(|&end| Hazard::WrongLine(end)));
    for (crossing, open) in railway.scope.binding.crossings.entries() {
        if open.is_some() {
            hazards.extend(at_crossing(railway, crossing));
        }
    }
    hazards
}

fn collisions(railway: &Railway) -> Vec<Hazard> {
    let (layout, mut hazards) = (&*railway.scope.layout, Vec::new());
    for (&section, covering) in &railway.places.covering {
        let passages: BTreeSet<Passage> = covering.iter().map(|&(_, passage)| passage).collect();
        let mut kinds: BTreeMap<Meeting, Vec<[Passage; 2]>> = BTreeMap::new();
        for &one in &passages {
            for &other in passages.range(one..) {
                kinds
                    .entry(Meeting::of(layout.way(one), layout.way(other)))
                    .or_default()
                    .push([one, other]);
            }
        }
        hazards.extend(kinds.into_iter().map(|(meeting, pairs)| Hazard::Collision {
            section,
            meeting,
            pairs,
        }));
    }
    hazards
}

fn at_crossing(railway: &Railway, crossing: CrossingId) -> Vec<Hazard> {
    let Railway { scope, places, .. } = railway;
    let (layout, section) = (&*scope.layout, scope.layout.crossings[crossing].section);
    let (mut near, mut signals) = (Vec::new(), Vec::new());
    for end in layout.ends_into(section).filter(|end| places.heading.contains_key(end)) {
        if scope.options.ignore_signals || layout.stop_signals(end).next().is_none() {
            near.extend(places.before(end));
        } else {
            signals.extend(scope.working_signals(end));
        }
    }
    let onto = railway.overruns().filter(|(_, passage)| passage.section == section);
    let threat = Fact::any(onto.map(|(each, _)| {
        let ends = places.head(each.from).map(|(head, _)| layout.exit(head));
        let waiting = ends.into_iter().flat_map(|end| places.before(end));
        let waiting = waiting.filter(|&place| places.whole(place) == each.from);
        Fact::all([Fact::Head(waiting.collect()), each.authority.clone()])
    }));
    let mut hazards = vec![Hazard::CrossingOpen { crossing, near, signals }];
    if !threat.is_never() {
        hazards.push(Hazard::CrossingOverrun { crossing, threat });
    }
    hazards
}
