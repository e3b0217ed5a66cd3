//! Any number of trains of any length, kept in the track. They make the moves of the named trains,
//! but a head need not wait for its tail.

use std::collections::{BTreeMap, BTreeSet};

use super::movements::Move;
use super::places::{Occupant, Place, Places, Stage};
use super::steps::{Step, Steps};
use super::text::{Text, all, block, instance, list, name, rows};
use crate::kernel::model::in_quotes;
use crate::railway::ids::SectionId;
use crate::railway::layout::{EndId, Passage};

/// The rows of each section's `occupant` and `wrecks`.
#[derive(Default)]
struct Graphs {
    moves: BTreeMap<SectionId, Vec<String>>,
    wrecks: BTreeMap<SectionId, Vec<(String, String)>>,
}

/// Returns the kinds of collision that can happen on each section.
pub fn write(
    text: &mut Text,
    steps: &Steps,
) -> BTreeSet<(SectionId, (&'static str, &'static str))> {
    let (movements, places) = (steps.movements, &steps.movements.places);
    let (scope, layout) = (places.scope, places.scope.layout);
    let mut writer = Writer { steps, places, graphs: Graphs::default(), kinds: BTreeSet::new() };
    writer.appearances();
    // A tail is not told where to go: it follows over the joints.
    let of_heads = |each: &&Move| places.whole(each.from) == each.from;
    movements.moves.iter().filter(of_heads).for_each(|each| writer.head(each));
    places.occupants.values().flatten().for_each(|way| writer.tail(way));

    text.line(instance!(unnamed_trains));
    for (&section, ways) in &places.occupants {
        text.line(instance!(
            occupant,
            T = scope.track(section),
            Places = list(ways.iter().map(|way| name(&way.name))),
            Moves = rows(writer.graphs.moves.get(&section).into_iter().flatten()),
        ));
    }
    for (&section, wrecks) in &writer.graphs.wrecks {
        let places: BTreeSet<&String> = wrecks.iter().map(|wreck| &wreck.0).collect();
        let moves = rows(wrecks.iter().map(|wreck| &wreck.1));
        text.line(instance!(
            wrecks,
            T = scope.track(section),
            Places = list(places),
            Moves = moves
        ));
    }
    for (&end, joint) in &places.joints {
        let Some(ahead) = layout.across(end) else { continue };
        text.line(instance!(
            joint,
            J = name(joint),
            Behind = scope.track(end.section),
            Ahead = scope.track(ahead.section),
            Entered = list(entered_by(places, ahead).map(|way| name(&way.name))),
        ));
    }
    writer.kinds
}

/// The ways in which a train that runs in by `end` occupies that section.
pub fn entered_by<'a>(places: &'a Places, end: EndId) -> impl Iterator<Item = &'a Occupant> {
    let layout = places.scope.layout;
    let ways = places.occupants(end.section);
    ways.filter(move |way| way.stage == Stage::RanIn && layout.way(way.passage).from == end.end)
}

struct Writer<'a> {
    steps: &'a Steps<'a>,
    places: &'a Places<'a>,
    graphs: Graphs,
    kinds: BTreeSet<(SectionId, (&'static str, &'static str))>,
}

impl<'a> Writer<'a> {
    fn add(
        &mut self,
        section: SectionId,
        [from, to]: [Option<&Occupant>; 2],
        step: Step,
        words: &str,
    ) {
        let [from, to] =
            [from, to].map(|way| way.map_or("nobody".to_owned(), |way| name(&way.name)));
        let possible = block(all(step.guard));
        let row = list([&*from, &to, &possible, &step.tracks, step.shows, &in_quotes(words)]);
        self.graphs.moves.entry(section).or_default().push(row);
    }

    fn wreck(&mut self, section: SectionId, place: String, guard: &[String], words: &str) {
        let row = list([&place, &block(all(guard)), &in_quotes(words)]);
        self.graphs.wrecks.entry(section).or_default().push((place, row));
    }

    fn way(&self, place: usize, stage: Stage) -> Option<&'a Occupant> {
        let mut ways = self.places.occupants(self.places.head(place)?.0.section);
        ways.find(|way| (way.place, way.stage) == (place, stage))
    }

    fn track(&self, section: SectionId) -> &'a str {
        &self.places.scope.layout.sections[section].name
    }

    /// The condition that nothing of the train is left behind a passage.
    fn tail_is_in(&self, passage: Passage) -> Option<String> {
        let layout = self.places.scope.layout;
        let behind =
            layout.across(EndId { section: passage.section, end: layout.way(passage).from });
        self.places.joint_is(behind?, "clear")
    }

    fn appearances(&mut self) {
        let Steps { contract, movements, .. } = self.steps;
        for entry in &movements.entries {
            let section = entry.end.section;
            for (place, lies) in &entry.ways {
                let guard = [&[entry.is_free(contract, self.places)], &lies[..]].concat();
                let step = Step { guard, tracks: self.steps.detected(section), shows: "occupied" };
                let words = format!("arrives on {}", self.track(section));
                self.add(section, [None, self.way(*place, Stage::Appeared)], step, &words);
            }
        }
    }

    fn head(&mut self, each: &Move) {
        let places = self.places;
        let Some(to) = each.to else { return self.departure(each) };
        for mut step in self.steps.of(each) {
            step.guard.insert(0, places.some_train_at([each.from]));
            match places.all[to] {
                Place::Derailed { point, .. } => {
                    let section = places.scope.layout.points[point].section;
                    self.wreck(section, places.name(to), &step.guard, &each.words);
                }
                Place::On { head, .. } => {
                    self.collisions(head, &step.guard, &each.words);
                    let way = self.way(places.whole(to), Stage::RanIn);
                    self.add(head.section, [None, way], step, &each.words);
                }
            }
        }
    }

    fn collisions(&mut self, passage: Passage, guard: &[String], words: &str) {
        let (places, layout, section) = (self.places, self.places.scope.layout, passage.section);
        let kind = |way: &Occupant| layout.way(passage).meeting(layout.way(way.passage));
        for meeting in places.occupants(section).map(kind).collect::<BTreeSet<_>>() {
            let met = places.occupied(places.occupants(section).filter(|way| kind(way) == meeting));
            let words = format!("{words} and meets the train there");
            self.wreck(section, meeting.0.to_owned(), &[guard, &[met]].concat(), &words);
            self.kinds.insert((section, meeting));
        }
    }

    fn departure(&mut self, each: &Move) {
        let places = self.places;
        let Some((passage, _)) = places.head(each.from) else { return };
        let (section, end) = (passage.section, places.scope.layout.exit(passage));
        for from in [Stage::RanIn, Stage::Appeared].map(|stage| self.way(each.from, stage)) {
            let Some(from) = from else { continue };
            for mut step in self.steps.of(each) {
                step.guard.extend(
                    places.joint_is(end, "clear").into_iter().chain(self.tail_is_in(passage)),
                );
                self.add(section, [Some(from), None], step, &each.words);
            }
            // The rest of a long train follows its head out, whatever the signal then shows.
            if let Some(leaving) = self.way(each.from, Stage::Leaving)
                && let Some(authority) = &each.authority
                && let Some(tail_is_in) = self.tail_is_in(passage)
            {
                let guard = vec![authority.clone(), format!("not {tail_is_in}")];
                let step = Step { guard, tracks: "[]".to_owned(), shows: "free" };
                let words = format!("begins to leave the station from {}", self.track(section));
                self.add(section, [Some(from), Some(leaving)], step, &words);
            }
        }
    }

    fn tail(&mut self, way: &Occupant) {
        let (section, end) = (way.passage.section, self.places.scope.layout.exit(way.passage));
        let head_is_past = self.places.joint_is(end, "crossed");
        if head_is_past.is_some() || way.stage == Stage::Leaving {
            let guard = head_is_past.into_iter().chain(self.tail_is_in(way.passage)).collect();
            for step in self.steps.clearing(section, guard) {
                let words = format!("clears {}", self.track(section));
                self.add(section, [Some(way), None], step, &words);
            }
        }
    }
}
