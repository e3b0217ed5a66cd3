//! Each hazard as a safety property.

use super::Printer;
use super::text::{any, block, instance, list, name};
use crate::kernel::model::in_quotes;
use crate::railway::fact::Fact;
use crate::railway::hazards::{Hazard, Meeting};
use crate::railway::ids::{BladesId, CourseId, PointId, SectionId};
use crate::railway::layout::{Named, Passage, SplitDiamond};
use crate::railway::places::Derailing;

impl Printer<'_> {
    pub(super) fn hazards(&mut self) {
        self.text.heading("Hazards");
        self.railway.hazards.iter().for_each(|hazard| self.hazard(hazard));
    }

    /// Prints a line, and notes where on the layout the property that it makes looks.
    pub(super) fn sited(&mut self, property: String, site: Named, line: String) {
        self.notes.sites.insert(property, site);
        self.text.line(line);
    }

    fn hazard(&mut self, hazard: &Hazard) {
        let (layout, places, trains) = (self.layout, &self.railway.places, self.trains());
        match hazard {
            Hazard::Collision { section, meeting, pairs } => {
                self.collision(*section, *meeting, pairs)
            }
            &Hazard::AcrossSections(diamond) => {
                let SplitDiamond { name: own, roads } = &layout.split_diamonds[diamond];
                let both = self.value(&Fact::all(roads.clone().map(Fact::Passing)));
                let line = instance!(collision_across_sections, X = name(own), Both = both);
                let site = Named::Section(roads[0][0].section);
                self.sited(format!("collision.crossing.{own}"), site, line);
            }
            &Hazard::MovedUnderTrain { point, blades } => self.moved_under_train(point, blades),
            &Hazard::OffRoute(course) => self.off_route(course),
            Hazard::Derailment { point, cause, wrecks } => {
                let (own, at) =
                    (&layout.points[*point].name, self.head_list(wrecks.iter().copied()));
                let (kind, line) = match cause {
                    Derailing::Moving => (
                        "moving",
                        instance!(
                            onto_moving_point,
                            Point = name(own),
                            Trains = trains,
                            Places = at
                        ),
                    ),
                    Derailing::Against => (
                        "against",
                        instance!(run_through, Point = name(own), Trains = trains, Places = at),
                    ),
                };
                self.sited(format!("derailment.{kind}.{own}"), Named::Point(*point), line);
            }
            &Hazard::WrongLine(end) => {
                let (track, at) =
                    (&layout.sections[end.section].name, self.head_list(places.before(end)));
                let line = instance!(wrong_line, Track = name(track), Trains = trains, Places = at);
                self.sited(
                    format!("off_route.wrong_line.{track}"),
                    Named::Section(end.section),
                    line,
                );
            }
            Hazard::CrossingOpen { crossing, near, signals } => {
                let own = &layout.crossings[*crossing];
                let near =
                    list([self.bodies([own.section]), self.heads(near.iter().copied())].concat());
                let held = signals.iter().map(|&signal| {
                    list([
                        self.signal(signal),
                        self.head_list(places.before(layout.signals[signal].at)),
                    ])
                });
                let line = instance!(
                    crossing_open,
                    X = name(&own.name),
                    Trains = trains,
                    Near = near,
                    Held = list(held)
                );
                self.sited(format!("crossing_open.{}", own.name), Named::Crossing(*crossing), line);
            }
            Hazard::CrossingOverrun { crossing, threat } => {
                let own = &layout.crossings[*crossing].name;
                let line = instance!(crossing_overrun, X = name(own), Near = self.value(threat));
                self.sited(
                    format!("crossing_open.{own}.overrun"),
                    Named::Crossing(*crossing),
                    line,
                );
            }
        }
    }

    fn collision(&mut self, section: SectionId, meeting: Meeting, pairs: &[[Passage; 2]]) {
        let (kind, track, numbers) = (meeting.word(), self.track(section), self.scope.numbers());
        let words = in_quotes(&kind.replace('_', "-"));
        let line = if !self.scope.has_numbered_trains() {
            instance!(wrecked_by_collision, Kind = kind, Track = track, Words = words)
        } else if numbers.clone().count() > 1 {
            let others = |one| {
                numbers
                    .clone()
                    .filter(move |&other| one != other)
                    .map(move |other| list([one, other]))
            };
            let trains = list(numbers.clone().flat_map(others));
            let meetings =
                list(pairs.iter().map(|pair| list(pair.map(|own| list(self.passing(&[own]))))));
            instance!(
                collision,
                Kind = kind,
                Track = track,
                Pairs = trains,
                Meetings = meetings,
                Words = words
            )
        } else {
            return;
        };
        let property = format!("collision.{kind}.{}", self.layout.sections[section].name);
        self.sited(property, Named::Section(section), line);
    }

    fn moved_under_train(&mut self, id: PointId, blades: BladesId) {
        let point = &self.layout.points[id];
        let (property, own, blades) =
            (format!("moved_under_train.{}", point.name), name(&point.name), self.blades(blades));
        let line = if self.scope.has_numbered_trains() {
            let each = self
                .scope
                .numbers()
                .map(|number| (format!("{property}.train{number}"), Named::Point(id)));
            self.notes.sites.extend(each);
            let at = list(self.bodies([point.section]));
            instance!(
                moved_under_train,
                Point = own,
                P = blades,
                Trains = self.trains(),
                Places = at
            )
        } else {
            instance!(
                moved_under_a_train,
                Point = own,
                P = blades,
                Track = self.track(point.section)
            )
        };
        self.sited(property, Named::Point(id), line);
    }

    /// A numbered train is stopped only where its wrong way ends, so that a derailment or a collision
    /// on that way shows itself. A train in the track forgets its course there, so it is stopped at once.
    fn off_route(&mut self, id: CourseId) {
        let (railway, layout) = (self.railway, self.layout);
        let course = &railway.courses.all[id];
        let line = if self.scope.has_numbered_trains() {
            let ends = course.ends_of_wrong_ways(layout);
            let is_there =
                |&place: &_| railway.places.head(place).is_some_and(|head| ends.contains(&head.0));
            let at = self.head_list(railway.places.all.ids().filter(is_there));
            instance!(off_route, R = name(&course.name), Trains = self.trains(), Places = at)
        } else {
            let turns = course.wrong_turns(layout).map(|(leg, passage)| {
                self.fact(&Fact::all([Fact::OnLeg(id, leg), Fact::Passing(vec![passage])]))
            });
            instance!(strays_from, R = name(&course.name), Astray = block(any(turns)))
        };
        self.sited(format!("off_route.{}", course.name), Named::Signal(course.signal), line);
    }
}
