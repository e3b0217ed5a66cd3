//! How the track remembers trains that have no numbers: a section holds how it is occupied, and a
//! joint whether a train lies across it.

use std::collections::{BTreeMap, BTreeSet};

use super::distinct;
use super::entries::Entry;
use super::ids::{EntryId, IdVec, PlaceId, SectionId};
use super::layout::{EndId, Layout, Passage};
use super::places::{Mode, Place, Places};

/// How a train came to be on a section, or that its head has left the station from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    RanIn,
    Appeared,
    Leaving,
}

/// One way in which a section can be occupied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Occupant {
    /// The place of a numbered train that stands wholly on the section in the same way.
    pub place: PlaceId,
    pub passage: Passage,
    pub mode: Mode,
    pub stage: Stage,
}

pub struct Occupants {
    /// In the order of the places of each section's graph, less the first.
    pub sections: BTreeMap<SectionId, Vec<Occupant>>,
    /// The ends that a train can lie across, having left by them.
    pub joints: BTreeSet<EndId>,
}

impl Occupants {
    pub fn of(layout: &Layout, places: &Places, entries: &IdVec<EntryId, Entry>) -> Self {
        let appearing = entries.iter().flat_map(|entry| &entry.ways);
        let mut stages: Vec<_> = appearing.map(|way| (way.place, Stage::Appeared)).collect();
        let mut found = Self { sections: BTreeMap::new(), joints: BTreeSet::new() };
        for (id, &place) in places.all.entries() {
            let Place::On { tail, head, mode } = place else { continue };
            let end = layout.exit(tail.unwrap_or(head));
            if tail.is_some() {
                stages.push((places.whole(id), Stage::RanIn));
                found.joints.insert(end);
            } else if layout.leads_out(end)
                && layout.stop_signals(end).next().is_some()
                && !mode.is_overrun()
            {
                stages.push((id, Stage::Leaving));
            }
        }
        for (place, stage) in distinct(stages) {
            let Some((passage, mode)) = places.head(place) else { continue };
            found.sections.entry(passage.section).or_default().push(Occupant {
                place,
                passage,
                mode,
                stage,
            });
        }
        found
    }

    pub fn on(&self, section: SectionId) -> impl Iterator<Item = &Occupant> + Clone {
        self.sections.get(&section).into_iter().flatten()
    }

    /// The ways in which a train that runs in by `end` occupies that section.
    pub fn entered_by<'a>(
        &'a self,
        layout: &'a Layout,
        end: EndId,
    ) -> impl Iterator<Item = &'a Occupant> {
        let is_it =
            move |way: &&Occupant| way.stage == Stage::RanIn && layout.entrance(way.passage) == end;
        self.on(end.section).filter(is_it)
    }
}
