//! The properties that show an interlocking to be of use: routes can be set and run, and no request
//! is refused without cause.

use std::collections::BTreeSet;

use super::Printer;
use super::text::{all, block, instance, name};
use crate::railway::fact::Fact;
use crate::railway::ids::{CourseId, MachineId, RouteId, SectionId};
use crate::railway::intent::route::{Purpose, Route};
use crate::railway::layout::{Layout, Position};
use crate::railway::scope::{Extent, Intent};

impl Printer<'_> {
    pub(super) fn service(&mut self) {
        let (scope, railway) = (self.scope, self.railway);
        self.text.heading("Service");
        let mut courses = scope.all_routes.map(|_| None);
        for (id, course) in railway.courses.all.entries() {
            course.route.into_iter().for_each(|route| courses[route] = Some(id));
        }
        let wants: Vec<Wants> =
            scope.routes().map(|(_, route)| Wants::of(self.layout, route)).collect();
        for (number, (id, _)) in scope.routes().enumerate() {
            if scope.extent != Extent::Pair {
                self.can_be_used(id, courses[id]);
            }
            // Only of the library is it known when a route holds nothing.
            if scope.intent == Intent::Built && scope.has_numbered_trains() {
                self.needless_refusal(id, &wants[number], &wants);
            }
        }
    }

    fn can_be_used(&mut self, id: RouteId, course: Option<CourseId>) {
        let (railway, route) = (self.railway, &self.scope.all_routes[id]);
        let (own, is_set) = (name(&route.name), self.value(&Fact::IsSet(id)));
        let wiring = &self.scope.binding.routes[id];
        if wiring.set.is_some() {
            self.text.line(instance!(can_be_set, R = own, Set = is_set));
        }
        let Some(course) = course else {
            let waiting = self.head_list(railway.places.standing_before(route.start(self.layout)));
            return self.text.line(instance!(
                can_be_taken,
                R = own,
                Set = is_set,
                Waiting = waiting
            ));
        };
        let is_asked =
            railway.courses.asked.get(&route.signal).is_some_and(|own| own.contains(&id));
        if is_asked {
            let asked = self.value(&Fact::Asked(route.signal, Some(id)));
            self.text.line(instance!(can_be_asked_for, R = own, Asked = asked));
        }
        if wiring.states.is_some() || is_asked || self.is_told_without_request(id) {
            self.text.line(self.can_be_run(course));
        }
    }

    /// Whether trains on a route can be known by the points alone. What that leaves unjudged is said.
    fn is_told_without_request(&mut self, id: RouteId) -> bool {
        let (railway, scope, route) = (self.railway, self.scope, &self.scope.all_routes[id]);
        let (own, signal) = (&route.name, &self.layout.signals[route.signal].name);
        if !railway.has_a_way_of_its_own(id) || railway.courses.passed.contains(&route.signal) {
            self.text.omits(format!(
                "the conditions of route {own}, which neither its points nor a bound request tell from another use of {signal}"
            ));
            return false;
        }
        let siblings = scope.routes().filter(|(_, other)| other.signal == route.signal);
        let wirings: Vec<_> = siblings.map(|(other, _)| &scope.binding.routes[other]).collect();
        if wirings.len() > 1 && !scope.binding.routes[id].is_automatic {
            let unjudged = format!(
                "whether asking for route {own} sets that route, and no other from {signal}"
            );
            if wirings.iter().any(|own| own.is_automatic) {
                self.text.postulate(format!(
                    "This proof does not judge {unjudged}: one of them sets itself."
                ));
            } else {
                self.text.omits(format!(
                    "{unjudged}: their requests are not each bound to a press of their own"
                ));
            }
        }
        true
    }

    fn can_be_run(&self, id: CourseId) -> String {
        let course = &self.railway.courses.all[id];
        let (own, at_end) =
            (name(&course.name), self.head_list(self.railway.places.standing_before(course.end)));
        let (is_there, sends) =
            (instance!(train_at, N = 1, Places = at_end), self.fact(&course.sends));
        let arrives = match (self.scope.has_numbered_trains(), course.path.len().checked_sub(1)) {
            (true, None) => {
                return instance!(can_be_left_by, R = own, Set = block(sends), Waiting = at_end);
            }
            (true, Some(_)) => return instance!(can_be_run, R = own, Arrived = at_end),
            (false, None) => format!("before({sends} and {is_there}) and not {is_there}"),
            (false, Some(last)) => format!("{} and {is_there}", self.fact(&Fact::OnLeg(id, last))),
        };
        instance!(can_be_run_by_a_train, R = own, Arrives = block(arrives))
    }

    /// `everyones` are the wants of all the chosen routes.
    fn needless_refusal(&mut self, id: RouteId, wants: &Wants, everyones: &[Wants]) {
        let (scope, layout, route) = (self.scope, self.layout, &self.scope.all_routes[id]);
        if scope.binding.routes[id].set.is_none() {
            return;
        }
        let meets = |((_, other), theirs): &((RouteId, &Route), &Wants)| {
            other.start(layout) == route.start(layout) || wants.meets(theirs)
        };
        let others = scope.routes().zip(everyones).filter(meets);
        let idle = others
            .flat_map(|((other, _), _)| &scope.binding.routes[other].states)
            .flat_map(|own| &own.idle);
        let quiet = block(all(idle.map(|condition| self.nets.condition_text(condition))));
        let machines = wants.lies.iter().flat_map(|&(machine, _)| layout.sections_of(machine));
        let tracks: BTreeSet<SectionId> = wants.tracks.iter().copied().chain(machines).collect();
        let tracks = self.tracks(
            tracks.into_iter().filter(|&section| scope.binding.sections[section].is_some()),
        );
        let is_set = self.value(&Fact::IsSet(id));
        self.text.line(instance!(
            needless_refusal,
            R = name(&route.name),
            Set = is_set,
            Tracks = tracks,
            Quiet = quiet
        ));
    }
}

/// What a route has cause to want: its path, and the overlap and flank protection that it declares.
struct Wants {
    tracks: BTreeSet<SectionId>,
    lies: BTreeSet<(MachineId, Position)>,
}

impl Wants {
    fn of(layout: &Layout, route: &Route) -> Self {
        let declared = route
            .calls
            .iter()
            .filter(|call| matches!(call.purpose, Purpose::Overlap | Purpose::Flank));
        Self {
            tracks: route
                .sections()
                .chain(route.overlap.clone())
                .chain(route.flank_tracks.clone())
                .collect(),
            lies: route
                .needs(layout)
                .chain(declared.map(|call| (call.machine, call.position)))
                .collect(),
        }
    }

    fn meets(&self, other: &Self) -> bool {
        !self.tracks.is_disjoint(&other.tracks)
            || self
                .lies
                .iter()
                .any(|&(machine, side)| other.lies.contains(&(machine, side.other())))
    }
}
