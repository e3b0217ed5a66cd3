//! The course on which each train was sent.

use std::collections::BTreeMap;

use super::Printer;
use super::text::{any, block, instance, list, name, rows};
use crate::kernel::model::Trigger;
use crate::railway::courses::{Course, MOST_PATHS};
use crate::railway::distinct;
use crate::railway::fact::Fact;
use crate::railway::ids::{CourseId, RouteId, SectionId, SignalId};
use crate::railway::legend::Part;
use crate::railway::places::Place;

impl Printer<'_> {
    pub(super) fn journeys(&mut self) {
        self.text.heading("Where trains are sent");
        for (&signal, routes) in &self.railway.courses.asked {
            self.asked(signal, routes);
        }
        for &signal in &self.railway.courses.unfollowed {
            let own = &self.layout.signals[signal].name;
            self.text.omits(format!("the ways beyond {own}: more than {MOST_PATHS} lead from it, and no table says which are routes"));
        }
        if self.scope.has_numbered_trains() {
            self.numbered_journeys();
        } else {
            self.journeys_in_the_track();
        }
    }

    /// Which request a signal is answering, told from what the logic does to the railway.
    fn asked(&mut self, signal: SignalId, requested: &[RouteId]) {
        let (scope, wiring) = (self.scope, &self.scope.binding.routes);
        let siblings = scope.routes().filter(|(_, route)| route.signal == signal);
        let machines =
            siblings.clone().flat_map(|(_, route)| route.needs(self.layout).map(|need| need.0));
        let points = machines.flat_map(|machine| self.layout.machines[machine].points.first());
        let blades = distinct(points.filter_map(|&point| scope.binding.blades_of[point]));
        let pressed = |presses: &[Trigger]| {
            presses.last().map(|&last| format!("event {}", self.nets.trigger_text(last)))
        };
        let row = |&route: &RouteId| {
            let others = siblings.clone().filter(|&(other, _)| other != route);
            let undone = others
                .map(|(other, _)| pressed(&wiring[other].request))
                .chain([pressed(&wiring[route].cancel)]);
            // The last of several presses may end a request from another signal, over the same points.
            let called = if wiring[route].request.len() == 1 { &blades[..] } else { &[] };
            list([
                name(&scope.all_routes[route].name),
                block(any(pressed(&wiring[route].request))),
                list(called.iter().map(|&blades| self.blades(blades))),
                block(any(undone.flatten())),
            ])
        };
        let line = instance!(
            signal_is_asked,
            S = self.signal(signal),
            Open = self.value(&Fact::Proceed(signal)),
            MayPass = self.value(&Fact::MayPass(signal)),
            Routes = rows(requested.iter().map(row)),
        );
        self.declare(Part::Asked(signal));
        self.text.line(line);
    }

    fn numbered_journeys(&mut self) {
        let (layout, places) = (self.layout, &self.railway.places);
        let journey = |(_, course): (CourseId, &Course)| {
            let start = layout.signals[course.signal].at;
            let entered = places.on(start.section).map(|(place, _)| place).filter(|&place| {
                matches!(places.all[place], Place::On { tail: Some(tail), mode, .. }
                    if layout.exit(tail) == start && !mode.is_overrun())
            });
            let [waiting, arrived] =
                [start, course.end].map(|end| self.head_list(places.standing_before(end)));
            list([
                name(&course.name),
                self.value(&course.sends),
                waiting,
                self.head_list(entered),
                arrived,
            ])
        };
        let line = instance!(
            journeys,
            Trains = self.trains(),
            Routes = rows(self.railway.courses.followed().map(journey))
        );
        self.scope.numbers().for_each(|number| self.declare(Part::JourneyOf(number)));
        self.text.line(line);
    }

    /// A train in the track hands its course on from section to section.
    fn journeys_in_the_track(&mut self) {
        let railway = self.railway;
        let mut legs = BTreeMap::<SectionId, Vec<(CourseId, usize)>>::new();
        for (id, course) in railway.courses.followed() {
            for (leg, passage) in course.path.iter().enumerate() {
                if railway.places.covering.contains_key(&passage.section) {
                    legs.entry(passage.section).or_default().push((id, leg));
                }
            }
        }
        for (section, mut legs) in legs {
            // A train keeps its course past the signals on it, so first legs come last.
            legs.sort_by_key(|&(_, leg)| leg == 0);
            let own = rows(legs.iter().map(|&(course, leg)| self.leg_row(course, leg)));
            self.declare(Part::JourneyOver(section));
            self.text.line(instance!(journey_over, T = self.track(section), Legs = own));
            self.notes.legs.insert(section, legs);
        }
    }

    fn leg_row(&self, id: CourseId, leg: usize) -> String {
        let course = &self.railway.courses.all[id];
        let sent = match leg.checked_sub(1) {
            None => course.sends.clone(),
            Some(before) => {
                // A train that appeared on the way is sent on by the signal that the route opens there.
                let states =
                    course.route.and_then(|route| self.scope.binding.routes[route].states.as_ref());
                let onward = states.into_iter().flat_map(|states| &states.sends_on);
                let onward =
                    onward.filter(|(signal, _)| course.passed.contains(&(*signal, before)));
                Fact::any(
                    [Fact::OnLeg(id, before)]
                        .into_iter()
                        .chain(onward.map(|own| Fact::Logic(own.1.clone()))),
                )
            }
        };
        let entered =
            self.railway.occupants.entered_by(self.layout, self.layout.entrance(course.path[leg]));
        let entered = entered.filter(|way| leg > 0 || !way.mode.is_overrun());
        list([
            self.leg(id, leg),
            list(entered.map(|way| self.names.occupant(way))),
            self.value(&sent),
        ])
    }
}
