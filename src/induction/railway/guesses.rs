//! The reasons for which an interlocking is usually safe, route by route. Where a station works
//! otherwise, the guess is simply struck out.

use std::collections::BTreeMap;

use super::names::Names;
use crate::induction::lemmas::{Guesses, not};
use crate::kernel::induction::Signed;
use crate::logic::station::Station;
use crate::railway::Railway;
use crate::railway::ids::{MachineId, SectionId, SignalId};
use crate::railway::intent::route::Purpose;
use crate::railway::intent::route::Route;
use crate::railway::layout::{EndId, Layout, Passage, Position};
use crate::railway::legend::Part;
use crate::railway::occupants::{Occupant, Stage};
use crate::railway::places::Mode;

/// `is_run` says which of the routes a train has been seen to run.
pub fn of(station: &Station, names: &Names, routes: &[&Route], is_run: &[bool]) -> Guesses {
    let mut guesser = Guesser {
        station,
        layout: &station.layout,
        railway: &names.legend.railway,
        names,
        guesses: Guesses::default(),
        circle: Vec::new(),
    };
    guesser.equipment();
    guesser.trains(routes);
    guesser.signals(routes);
    for (route, &is_run) in routes.iter().zip(is_run) {
        for leg in (0..route.path.len()).filter(|_| !is_run) {
            let (leg, way) = (guesser.leg(route, leg), route.path[leg]);
            let (there, waits) = (
                guesser.train(way.section, |other| other.passage == way),
                route.start(guesser.layout),
            );
            let waits =
                guesser.train(waits.section, |other| station.layout.exit(other.passage) == waits);
            [leg, there, waits].into_iter().for_each(|fact| guesser.guesses.never([fact]));
        }
        guesser.circle.clear();
        guesser.locks(route);
        guesser.journey(route);
        guesser.surroundings(route);
        guesser.circle.sort_unstable();
        guesser.circle.dedup();
        guesser.guesses.circles.push(guesser.circle.clone());
        guesser.rivals(route, routes);
    }
    guesser.guesses
}

struct Guesser<'a> {
    station: &'a Station,
    layout: &'a Layout,
    railway: &'a Railway,
    names: &'a Names<'a>,
    guesses: Guesses,
    /// The facts that have been named for the present route.
    circle: Vec<usize>,
}

/// The facts that lemmas are made of. What the nets do not have is never so.
impl<'a> Guesser<'a> {
    fn noted(&mut self, fact: Signed) -> Signed {
        self.circle.push(fact.0);
        fact
    }

    fn all(&mut self, parts: impl IntoIterator<Item = Signed>) -> Signed {
        let fact = self.guesses.all(parts);
        self.noted(fact)
    }

    fn any(&mut self, parts: impl IntoIterator<Item = Signed>) -> Signed {
        not(self.all(parts.into_iter().map(not)))
    }

    fn is(&mut self, slot: Option<usize>, value: Option<u32>) -> Signed {
        let fact = match slot.zip(value) {
            Some((slot, 0)) if self.names.values[slot].len() == 2 => not(self.guesses.is(slot, 1)),
            Some((slot, value)) => self.guesses.is(slot, value),
            None => self.guesses.constant(false),
        };
        self.noted(fact)
    }

    fn at(&mut self, kind: &str, name: &str, value: &str) -> Signed {
        let slot = self.names.slot(kind, name);
        self.is(slot, slot.and_then(|slot| self.names.value(slot, value)))
    }

    /// It has left its first value: a route is set, a lock is locked, a section has a train.
    fn busy(&mut self, kind: &str, name: &str) -> Signed {
        let slot = self.names.slot(kind, name);
        let idle = self.is(slot, Some(0));
        if slot.is_some() { not(idle) } else { idle }
    }

    fn runs(&mut self, kind: &str, route: &Route) -> Signed {
        self.is(self.names.slot(kind, &route.name), Some(1))
    }

    fn track(&self, section: SectionId) -> &'a str {
        &self.layout.sections[section].name
    }

    fn has_train(&mut self, section: SectionId) -> Signed {
        self.busy("Occupant", self.track(section))
    }

    fn train(&mut self, section: SectionId, fits: impl Fn(&Occupant) -> bool) -> Signed {
        let ways = self.railway.occupants.sections.get(&section).into_iter().flatten();
        let ways: Vec<_> = ways.filter(|way| fits(way)).map(|way| self.occupant(way)).collect();
        self.any(ways)
    }

    fn occupant(&mut self, way: &Occupant) -> Signed {
        let section = way.passage.section;
        let place = self.railway.occupants.on(section).position(|own| own == way);
        self.is(self.names.part(Part::Occupant(section)), place.map(|place| place as u32 + 1))
    }

    fn crossed(&mut self, end: EndId) -> Signed {
        self.is(self.names.part(Part::Joint(end)), Some(1))
    }

    fn may_pass(&mut self, signal: SignalId) -> Signed {
        let name = &self.layout.signals[signal].name;
        let parts = [self.at("", name, "open"), self.at("Driver", name, "too_close")];
        self.any(parts)
    }

    fn leg(&mut self, route: &Route, leg: usize) -> Signed {
        let (slot, value) = self.names.leg(route, leg).unzip();
        self.is(slot, value)
    }

    fn lock(&mut self, route: &Route, machine: MachineId) -> Signed {
        self.busy("lock", &format!("{}.{}", route.name, self.layout.machines[machine].name))
    }

    /// The train's tail has not been followed past this many tracks.
    fn transit_within(&mut self, route: &Route, tracks: usize) -> Option<Signed> {
        let slot = self.names.slot("Transit", &route.name)?;
        let places = (1..self.names.values[slot].len()).take(tracks.saturating_add(1));
        let places: Vec<_> = places.map(|place| self.is(Some(slot), Some(place as u32))).collect();
        Some(self.any(places))
    }

    /// Its signal has opened for it, and it has been neither cancelled nor left behind since.
    fn given(&mut self, route: &Route) -> Signed {
        self.transit_within(route, 0).unwrap_or_else(|| {
            let parts =
                [self.busy("Route", &route.name), not(self.at("Route", &route.name, "set"))];
            self.all(parts)
        })
    }

    fn holds_anything(&mut self, route: &Route) -> Signed {
        let parts = ["Route", "Transit", "Overlap"].map(|kind| self.busy(kind, &route.name));
        self.any(parts)
    }

    fn onward(&self, route: &Route, signal: SignalId) -> String {
        format!("{}.{}", route.name, self.layout.signals[signal].name)
    }
}

impl Guesser<'_> {
    /// What the nets see is what is there.
    fn equipment(&mut self) {
        let layout = self.layout;
        for section in layout.sections.ids() {
            let name = self.track(section);
            let shows = self.at("", name, "occupied");
            let causes =
                [self.has_train(section), self.at("", "TrackCircuits", &format!("failed.{name}"))];
            causes.into_iter().for_each(|cause| self.guesses.implies(cause, shows));
            self.guesses.never([shows, not(causes[0]), not(causes[1])]);
        }
        for name in layout.machines.iter().map(|machine| &machine.name) {
            for side in ["normal", "reverse"] {
                let (detected, lies) =
                    (self.at(name, "detected", side), self.at("Machine", name, side));
                self.guesses.implies(detected, lies);
            }
            let (none, lost) = (
                self.at(name, "detected", "none"),
                self.at("", "Detection", &format!("lost.{name}")),
            );
            let between = self.at("Machine", name, "between");
            self.guesses.never([lost, between]);
            let undetected = self.any([lost, between]);
            self.guesses.alike(none, undetected);
        }
        for name in layout.crossings.iter().map(|crossing| &crossing.name) {
            let (graph, output) = (self.at("Crossing", name, "open"), self.at("", name, "open"));
            self.guesses.alike(graph, output);
        }
    }

    /// Each train hangs together, and has come by a route.
    fn trains(&mut self, routes: &[&Route]) {
        let (layout, view) = (self.layout, &self.railway.occupants);
        let zones = || self.railway.entries.iter().map(|entry| &entry.zone);
        let zones: Vec<_> = zones().collect();
        for &end in &view.joints {
            let Some(ahead) = layout.across(end) else { continue };
            let crossed = self.crossed(end);
            let behind = self.train(end.section, |way| layout.exit(way.passage) == end);
            let ahead = self.train(ahead.section, |way| {
                layout.way(way.passage).from == ahead.end && way.stage != Stage::Appeared
            });
            [behind, ahead].into_iter().for_each(|there| self.guesses.implies(crossed, there));
        }
        for &section in view.sections.keys() {
            let has_route = self.busy("Journey", self.track(section));
            let needs_route = self.train(section, |way| {
                way.stage == Stage::RanIn && way.mode != Mode::New && !way.mode.is_overrun()
            });
            self.guesses.implies(needs_route, has_route);
            for way in view.sections[&section]
                .iter()
                .filter(|_| zones.iter().any(|zone| zone.contains(&section)))
            {
                let there = self.occupant(way);
                self.guesses.implies(there, has_route);
            }
        }
        // Before its first signal a train has the track to itself, as it had when it appeared.
        for zone in zones.iter().filter(|zone| zone.len() > 1) {
            for way in zone.iter().filter_map(|section| view.sections.get(section)).flatten() {
                let (section, end) = (way.passage.section, layout.exit(way.passage));
                let parts = [
                    self.occupant(way),
                    not(self.crossed(end)),
                    not(self.busy("Journey", self.track(section))),
                ];
                let head = self.all(parts);
                for &other in zone.iter().filter(|&&other| other != section) {
                    let occupied = self.has_train(other);
                    self.guesses.never([head, occupied]);
                    for route in
                        routes.iter().filter(|route| route.sections().any(|own| own == other))
                    {
                        let parts = [self.may_pass(route.signal), self.given(route)];
                        let mut coming = vec![self.all(parts)];
                        coming.extend((0..route.path.len()).map(|leg| self.head(route, leg)));
                        coming.into_iter().for_each(|coming| self.guesses.never([head, coming]));
                    }
                }
            }
        }
    }

    /// A signal is passed only for a route.
    fn signals(&mut self, routes: &[&Route]) {
        let mut controls: BTreeMap<SignalId, Vec<(Signed, Signed)>> = BTreeMap::new();
        for route in routes {
            let own = (self.at("Route", &route.name, "open"), self.given(route));
            controls.entry(route.signal).or_default().push(own);
            for (signal, _) in route.passed_signals(self.layout) {
                let name = self.onward(route, signal);
                let onward = (self.at("Onward", &name, "open"), self.busy("Onward", &name));
                controls.entry(signal).or_default().push(onward);
            }
        }
        for (signal, controls) in controls {
            let name = &self.layout.signals[signal].name;
            let (is_open, graph, may_pass) =
                (self.at("", name, "open"), self.at("Signal", name, "open"), self.may_pass(signal));
            let (opened, given) =
                (self.any(controls.iter().map(|c| c.0)), self.any(controls.iter().map(|c| c.1)));
            self.guesses.alike(is_open, graph);
            self.guesses.alike(is_open, opened);
            self.guesses.implies(may_pass, given);
        }
    }

    /// A route holds its points for as long as it, or its train, needs them, and no longer.
    fn locks(&mut self, route: &Route) {
        let (layout, name) = (self.layout, &route.name);
        let (is_set, given, waits) =
            (self.busy("Route", name), self.given(route), self.at("Route", name, "set"));
        let (has_opened, overlap) =
            (self.all([is_set, not(waits)]), self.at("Overlap", name, "held"));
        [given, overlap].into_iter().for_each(|held| self.guesses.implies(has_opened, held));
        for kind in ["Transit", "Overlap"] {
            let busy = self.busy(kind, name);
            self.guesses.never([waits, busy]);
        }
        let signal = &layout.signals[route.signal].name;
        let (cancelling, runs) =
            (self.at("Route", name, "cancelling"), self.runs("release", route));
        let full = self.at("Delay", &format!("{signal}.release.{name}"), "full");
        self.guesses.alike(cancelling, runs);
        let too_close = self.at("Driver", signal, "too_close");
        self.guesses.never([runs, too_close, not(full)]);
        let (timing, runs) = (self.at("Overlap", name, "timing"), self.runs("overlap", route));
        self.guesses.alike(timing, runs);
        self.guesses.never([given, timing]);
        for call in route.locks() {
            let lock = self.lock(route, call.machine);
            let commanded = self.at("", &layout.machines[call.machine].name, call.position.word());
            self.guesses.implies(lock, commanded);
            [given, is_set].into_iter().for_each(|needs| self.guesses.implies(needs, lock));
            let last = route
                .last_over(layout, call.machine)
                .map_or(route.path.len().saturating_sub(1), |leg| leg + 1);
            let behind =
                match self.transit_within(route, if route.is_rigid { usize::MAX } else { last }) {
                    Some(transit) if call.purpose != Purpose::Overlap || route.path.is_empty() => {
                        transit
                    }
                    _ => self.busy("Overlap", name),
                };
            self.guesses.never([lock, not(is_set), not(behind)]);
        }
    }

    fn head(&mut self, route: &Route, leg: usize) -> Signed {
        let parts = [self.leg(route, leg), not(self.crossed(self.layout.exit(route.path[leg])))];
        self.all(parts)
    }

    /// A train that may go on has the track before it to itself, with the points held for it.
    fn journey(&mut self, route: &Route) {
        let layout = self.layout;
        let passed: Vec<(SignalId, usize)> = route.passed_signals(layout).collect();
        let (is_set, given, may_pass) =
            (self.busy("Route", &route.name), self.given(route), self.may_pass(route.signal));
        let may_enter = self.all([given, may_pass]);
        // Each with its next leg, and the first leg at whose end a signal may stop it.
        let mut movers = vec![(may_enter, 0, 0)];
        for &(signal, leg) in &passed {
            let (onward, may_pass) =
                (self.busy("Onward", &self.onward(route, signal)), self.may_pass(signal));
            movers.push((self.all([onward, may_pass]), leg + 1, leg + 1));
            let has_passed = [self.leg(route, leg), self.crossed(layout.exit(route.path[leg]))];
            self.guesses.never([onward].into_iter().chain(has_passed));
            route.path[leg + 1..]
                .iter()
                .for_each(|&passage| self.way_is_set(route, onward, passage));
            self.guesses.never([onward, is_set]);
            self.transit_within(route, leg + 1)
                .into_iter()
                .for_each(|within| self.guesses.implies(onward, within));
        }
        let is_at_sight = layout.signals[route.signal].kind.is_at_sight();
        for (index, &passage) in route.path.iter().enumerate() {
            let leg = self.leg(route, index);
            let is_on_it = |way: &Occupant| way.passage == passage && way.stage != Stage::Appeared;
            let on_it = [
                self.train(passage.section, is_on_it),
                self.train(passage.section, |way| {
                    is_on_it(way) && (!is_at_sight || way.mode == Mode::AtSight)
                }),
            ];
            on_it.into_iter().for_each(|on_it| self.guesses.implies(leg, on_it));
            self.guesses.never([leg, is_set]);
            self.transit_within(route, index + 1)
                .into_iter()
                .for_each(|within| self.guesses.implies(leg, within));
            let head = self.head(route, index);
            movers.push((head, index + 1, index));
            if !passed.is_empty() && index + 1 < route.path.len() {
                let next = self.leg(route, index + 1);
                self.guesses.never([leg, not(head), not(next)]);
            }
            let transit = self.names.slot("Transit", &route.name).filter(|_| !passed.is_empty());
            let place = transit.filter(|&slot| index + 2 < self.names.values[slot].len());
            let is_followed = self.is(place, Some(index as u32 + 2));
            self.guesses.implies(is_followed, leg);
        }
        if !route.path.is_empty() {
            let entered = [self.leg(route, 0), self.crossed(route.start(layout))];
            entered
                .into_iter()
                .for_each(|entered| self.guesses.never([given, not(is_set), not(entered)]));
        }
        self.overlap(route, &movers.iter().map(|mover| mover.0).collect::<Vec<_>>());
        for (mover, next, from) in movers {
            let stretch_end = passed.iter().map(|passed| passed.1 + 1).find(|&end| end > from);
            for (leg, &passage) in route.path.iter().enumerate().skip(next) {
                self.way_is_set(route, mover, passage);
                if stretch_end.is_none_or(|end| leg < end) {
                    self.way_is_clear(mover, passage, is_at_sight);
                }
            }
        }
    }

    /// A train that could overrun the route's end has the overlap to itself. The last of the `movers`
    /// is its head on the last section.
    fn overlap(&mut self, route: &Route, movers: &[Signed]) {
        let layout = self.layout;
        let signal = layout
            .stop_signals(route.end)
            .next()
            .filter(|_| self.railway.scope.options.overrun_reach() > 0);
        let Some((signal, (&arrived, coming))) = signal.zip(movers.split_last()) else { return };
        let name = &layout.signals[signal].name;
        let parts = [arrived, not(self.busy("Driver", name)), not(self.at("", name, "open"))];
        let exposed = self.all(parts);
        let (timing, full) = (
            self.at("Overlap", &route.name, "timing"),
            self.at("Wait", &format!("{name}.overlap.{}", route.name), "full"),
        );
        self.guesses.never([arrived, timing, not(full)]);
        let beyond = layout
            .passages_after(route.end)
            .find(|&passage| super::calls_all(route, layout.needs(passage)));
        for &mover in coming.iter().chain([&exposed]) {
            let held = if mover == exposed {
                self.busy("Overlap", &route.name)
            } else {
                self.at("Overlap", &route.name, "held")
            };
            self.guesses.implies(mover, held);
            if let Some(passage) = beyond {
                self.way_is_set(route, mover, passage);
                self.way_is_clear(mover, passage, false);
            }
        }
    }

    fn way_is_set(&mut self, route: &Route, mover: Signed, passage: Passage) {
        let needs: Vec<(MachineId, Position)> = self.layout.needs(passage).collect();
        for (machine, side) in needs {
            let name = &self.layout.machines[machine].name;
            let lock = self.lock(route, machine);
            let held =
                if self.station.tables().is_some() { lock } else { self.at("", name, side.word()) };
            let lies = self.at("Machine", name, side.word());
            [held, lies].into_iter().for_each(|fact| self.guesses.implies(mover, fact));
        }
    }

    fn way_is_clear(&mut self, mover: Signed, passage: Passage, is_at_sight: bool) {
        let occupied = self.has_train(passage.section);
        self.guesses.never([mover, occupied]);
        let ways = self.railway.occupants.sections.get(&passage.section).filter(|_| is_at_sight);
        for way in ways.into_iter().flatten().filter(|way| way.passage != passage) {
            let there = self.occupant(way);
            self.guesses.never([mover, there]);
        }
    }

    /// Names what else a further lemma about the route may need.
    fn surroundings(&mut self, route: &Route) {
        let (layout, reach) = (self.layout, self.railway.scope.options.overrun_reach());
        let mut slots: Vec<_> =
            ["Route", "Overlap"].map(|kind| self.names.slot(kind, &route.name)).into();
        for signal in layout.stop_signals(route.end).chain([route.signal]) {
            let name = &layout.signals[signal].name;
            let delay = format!("{name}.overlap.{}", route.name);
            slots.extend(
                [("Driver", name), ("Wait", &delay)]
                    .map(|(kind, name)| self.names.slot(kind, name)),
            );
        }
        for section in layout
            .sections_beyond(route.end, reach)
            .into_iter()
            .chain([route.start(layout).section])
        {
            slots.push(self.names.slot("Occupant", self.track(section)));
        }
        for slot in slots.into_iter().flatten() {
            (0..self.names.values[slot].len())
                .for_each(|value| _ = self.is(Some(slot), Some(value as u32)));
        }
        self.holds_anything(route);
    }

    /// Routes that lock each other out.
    fn rivals(&mut self, route: &Route, routes: &[&Route]) {
        let (holds, is_set) = (self.holds_anything(route), self.busy("Route", &route.name));
        for &other in &route.conflicts {
            let theirs = self.holds_anything(&self.station.routes[other]);
            self.guesses.never([holds, theirs].into_iter().filter(|_| holds != theirs));
        }
        for other in
            routes.iter().filter(|other| other.signal == route.signal && other.name != route.name)
        {
            let theirs = self.busy("Route", &other.name);
            self.guesses.never([is_set, theirs]);
        }
    }
}
