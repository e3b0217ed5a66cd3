//! Any number of trains of any length, kept in the track. They make the moves of the numbered trains,
//! but a head need not wait for its tail.

use std::collections::{BTreeMap, BTreeSet};

use super::Printer;
use super::steps::TrainStep;
use super::text::{all, block, instance, list, name, rows};
use crate::kernel::model::in_quotes;
use crate::railway::fact::Fact;
use crate::railway::hazards::{Hazard, Meeting};
use crate::railway::ids::{PlaceId, SectionId};
use crate::railway::layout::Passage;
use crate::railway::legend::{Deed, DeedKind, Part};
use crate::railway::moves::{Motion, Move};
use crate::railway::occupants::{Occupant, Stage};

/// The transitions of one graph.
#[derive(Default)]
struct Rows {
    text: Vec<String>,
    deeds: Vec<Deed>,
}

struct Writer<'a> {
    printer: &'a Printer<'a>,
    occupants: BTreeMap<SectionId, Rows>,
    /// Each with its places.
    wrecks: BTreeMap<SectionId, (BTreeSet<String>, Rows)>,
}

impl Printer<'_> {
    pub(super) fn trains_in_the_track(&mut self) {
        let railway = self.railway;
        let mut writer =
            Writer { printer: self, occupants: BTreeMap::new(), wrecks: BTreeMap::new() };
        writer.write();
        let Writer { mut occupants, wrecks, .. } = writer;
        self.text.line(instance!(unnamed_trains));
        for (&section, ways) in &railway.occupants.sections {
            let places = list(ways.iter().map(|way| self.names.occupant(way)));
            let moves =
                self.noted(Part::Occupant(section), occupants.remove(&section).unwrap_or_default());
            self.text.line(instance!(
                occupant,
                T = self.track(section),
                Places = places,
                Moves = moves
            ));
        }
        for (section, (places, own)) in wrecks {
            let moves = self.noted(Part::Wreck(section), own);
            self.text.line(instance!(
                wrecks,
                T = self.track(section),
                Places = list(places),
                Moves = moves
            ));
        }
        for &end in &railway.occupants.joints {
            let Some(ahead) = self.layout.across(end) else { continue };
            let entered = railway.occupants.entered_by(self.layout, ahead);
            self.declare(Part::Joint(end));
            self.text.line(instance!(
                joint,
                J = name(&self.names.joints[&end]),
                Behind = self.track(end.section),
                Ahead = self.track(ahead.section),
                Entered = list(entered.map(|way| self.names.occupant(way))),
            ));
        }
    }

    fn noted(&mut self, part: Part, Rows { text, deeds }: Rows) -> String {
        self.declare(part);
        self.notes.deeds.insert(part, deeds.into());
        rows(text)
    }
}

impl<'a> Writer<'a> {
    fn write(&mut self) {
        let railway = self.printer.railway;
        for hazard in &railway.hazards {
            if let Hazard::Collision { section, meeting, .. } = hazard {
                self.wrecks.entry(*section).or_default().0.insert(meeting.word().to_owned());
            }
        }
        self.appearances();
        // A tail is not told where to go: it follows over the joints.
        for (number, each) in railway.moves.iter().enumerate() {
            if railway.places.whole(each.from) == each.from {
                self.head(number, each);
            }
        }
        railway.occupants.sections.values().flatten().for_each(|way| self.tail(way));
    }

    fn add(
        &mut self,
        section: SectionId,
        ways: [Option<&Occupant>; 2],
        step: &TrainStep,
        deed: Deed,
    ) {
        let [from, to] =
            ways.map(|way| way.map_or("nobody".to_owned(), |way| self.printer.names.occupant(way)));
        let rows = self.occupants.entry(section).or_default();
        rows.text.push(step.row([&from, &to], &deed.words));
        rows.deeds.push(deed);
    }

    fn wreck(&mut self, section: SectionId, place: String, guard: &[String], deed: Deed) {
        let (places, rows) = self.wrecks.entry(section).or_default();
        let meets =
            if let DeedKind::Collides(_) = deed.kind { " and meets the train there" } else { "" };
        rows.text.push(list([
            &place,
            &block(all(guard)),
            &in_quotes(&format!("{}{meets}", deed.words)),
        ]));
        rows.deeds.push(deed);
        places.insert(place);
    }

    fn way(&self, place: PlaceId, stage: Stage) -> Option<&'a Occupant> {
        let railway = self.printer.railway;
        let mut ways = railway.occupants.on(railway.places.head(place)?.0.section);
        ways.find(|way| (way.place, way.stage) == (place, stage))
    }

    fn track(&self, section: SectionId) -> &'a str {
        &self.printer.layout.sections[section].name
    }

    /// That nothing of the train is left behind a passage.
    fn tail_is_in(&self, passage: Passage) -> Option<String> {
        let layout = self.printer.layout;
        self.printer.joint_is(layout.across(layout.entrance(passage))?, "clear")
    }

    fn appearances(&mut self) {
        let (printer, railway) = (self.printer, self.printer.railway);
        for (id, entry) in railway.entries.entries() {
            let section = entry.end.section;
            for way in &entry.ways {
                let free =
                    Fact::all([entry.is_free(&railway.scope, &railway.places), way.lies.clone()]);
                let step = printer.occupying(section, vec![printer.fact(&free)]);
                let deed = Deed {
                    kind: DeedKind::Appears(id),
                    words: format!("arrives on {}", self.track(section)),
                };
                self.add(section, [None, self.way(way.place, Stage::Appeared)], &step, deed);
            }
        }
    }

    fn head(&mut self, number: usize, each: &Move) {
        let (printer, places) = (self.printer, &self.printer.railway.places);
        let (Some(to), Motion::Enters(section, _) | Motion::Derails(section, _)) =
            (each.to, each.motion)
        else {
            return self.departure(number, each);
        };
        let deed = || Deed { kind: DeedKind::Moves(number), words: printer.words(each) };
        for mut step in printer.steps(each) {
            step.guard.insert(0, printer.fact(&Fact::Head(vec![each.from])));
            match places.head(to) {
                None => self.wreck(section, printer.names.place(to), &step.guard, deed()),
                Some((passage, _)) => {
                    self.collisions(
                        passage,
                        &step.guard,
                        &Deed { kind: DeedKind::Collides(number), ..deed() },
                    );
                    self.add(
                        section,
                        [None, self.way(places.whole(to), Stage::RanIn)],
                        &step,
                        deed(),
                    );
                }
            }
        }
    }

    fn collisions(&mut self, passage: Passage, guard: &[String], deed: &Deed) {
        let (printer, layout) = (self.printer, self.printer.layout);
        let there = printer.railway.occupants.on(passage.section);
        let kind = |way: &Occupant| Meeting::of(layout.way(passage), layout.way(way.passage));
        for meeting in there.clone().map(kind).collect::<BTreeSet<_>>() {
            let met = printer.occupied(there.clone().filter(|way| kind(way) == meeting));
            self.wreck(
                passage.section,
                meeting.word().to_owned(),
                &[guard, &[met]].concat(),
                deed.clone(),
            );
        }
    }

    fn departure(&mut self, number: usize, each: &Move) {
        let printer = self.printer;
        let Some((passage, _)) = printer.railway.places.head(each.from) else { return };
        let (section, end) = (passage.section, printer.layout.exit(passage));
        for from in [Stage::RanIn, Stage::Appeared].map(|stage| self.way(each.from, stage)) {
            let Some(from) = from else { continue };
            for mut step in printer.steps(each) {
                step.guard.extend(
                    printer.joint_is(end, "clear").into_iter().chain(self.tail_is_in(passage)),
                );
                let deed = Deed { kind: DeedKind::Moves(number), words: printer.words(each) };
                self.add(section, [Some(from), None], &step, deed);
            }
            // The rest of a long train follows its head out, whatever the signal then shows.
            if let Some(leaving) = self.way(each.from, Stage::Leaving)
                && each.authority != Fact::Constant(true)
                && let Some(tail_is_in) = self.tail_is_in(passage)
            {
                let step = TrainStep::unseen(vec![
                    printer.fact(&each.authority),
                    format!("not {tail_is_in}"),
                ]);
                let words = format!("begins to leave the station from {}", self.track(section));
                let deed = Deed { kind: DeedKind::BeginsToLeave(number), words };
                self.add(section, [Some(from), Some(leaving)], &step, deed);
            }
        }
    }

    fn tail(&mut self, way: &Occupant) {
        let (printer, section) = (self.printer, way.passage.section);
        let head_is_past = printer.joint_is(printer.layout.exit(way.passage), "crossed");
        if head_is_past.is_some() || way.stage == Stage::Leaving {
            let guard = head_is_past.into_iter().chain(self.tail_is_in(way.passage)).collect();
            for step in printer.clearing(section, guard) {
                let deed = Deed {
                    kind: DeedKind::Clears(section),
                    words: format!("clears {}", self.track(section)),
                };
                self.add(section, [Some(way), None], &step, deed);
            }
        }
    }
}
