//! The signalling rules of each intended route: what its signal must prove, and what must not be
//! given with it. They point at a faulty row or circuit, where a hazard shows the accident.

use super::fact::Fact;
use super::ids::{BladesId, RouteId, SectionId, SignalId};
use super::intent::route::Route;
use super::layout::{Layout, Passage, Position};
use super::scope::{Extent, Intent};
use super::{Railway, distinct};

/// A route, with how its rules see it.
pub struct Signalled<'a> {
    pub id: RouteId,
    pub route: &'a Route,
    /// No conflicting route may be given meanwhile.
    pub given: Fact,
    /// Its signal is open for it.
    pub open: Fact,
    /// Where it is defined, and where its signal's conditions are, in words.
    pub defined: String,
    pub proved: String,
}

pub enum Demand<'a> {
    /// The two are never both given.
    ApartFrom(&'a Signalled<'a>),
    /// The signal closes once this section is entered.
    ReplacedBy(SectionId),
    Clear(SectionId),
    /// `None` for a point that the logic does not have.
    Detected {
        name: &'a str,
        blades: Option<BladesId>,
        position: Position,
    },
}

impl Railway {
    pub fn signalled(&self) -> Vec<Signalled<'_>> {
        let scope = &self.scope;
        if scope.intent == Intent::Claimed {
            return Vec::new();
        }
        let signalled = |(id, route): (RouteId, _)| {
            if let Some(states) = &scope.binding.routes[id].states {
                let [given, open] =
                    [&states.given, &states.open].map(|own| Fact::Logic(own.clone()));
                let (defined, proved) = (states.defined.clone(), states.proved.clone());
                return Signalled { id, route, given, open, defined, proved };
            }
            let is_plain =
                self.has_a_way_of_its_own(id) && !self.courses.passed.contains(&route.signal);
            let by_lie = if is_plain { scope.lie_for(&route.path) } else { Fact::Constant(false) };
            let open = Fact::all([
                self.shows_proceed(route.signal),
                self.courses.is_for(id, route, by_lie),
            ]);
            let row = format!("row {} of the control table", route.name);
            Signalled { id, route, given: open.clone(), open, defined: row.clone(), proved: row }
        };
        scope.routes().map(signalled).filter(|each| !each.open.is_never()).collect()
    }

    pub fn shows_proceed(&self, signal: SignalId) -> Fact {
        if self.scope.works(signal) { Fact::Proceed(signal) } else { Fact::Constant(false) }
    }

    /// Whether the lie of the points tells a route from every other of its signal.
    pub fn has_a_way_of_its_own(&self, id: RouteId) -> bool {
        let (layout, route) = (&*self.scope.layout, &self.scope.all_routes[id]);
        let siblings =
            self.scope.all_routes.entries().filter(|(_, other)| other.signal == route.signal);
        let mut siblings = siblings.filter(|&(other, _)| other != id);
        siblings.all(|(_, other)| {
            route.needs(layout).any(|(machine, side)| {
                other.needs(layout).any(|need| need == (machine, side.other()))
            })
        })
    }

    /// What is demanded of a route. `later` are the routes after it.
    pub fn demands<'a>(
        &'a self,
        own: &Signalled<'_>,
        later: &'a [Signalled<'a>],
    ) -> Vec<Demand<'a>> {
        let (scope, layout, route) = (&self.scope, &*self.scope.layout, own.route);
        // The library obeys each cell by construction. Given logic must be seen to.
        let is_held_to_cells = matches!(scope.intent, Intent::Signed { .. });
        let is_apart = |other: &&Signalled| {
            let is_listed =
                || route.conflicts.contains(&other.id) && other.route.conflicts.contains(&own.id);
            conflict_in_the_layout(layout, route, other.route) || is_held_to_cells && is_listed()
        };
        let mut demands: Vec<_> = later.iter().filter(is_apart).map(Demand::ApartFrom).collect();
        if scope.extent == Extent::Pair {
            return demands;
        }
        // Past another signal, the line is that signal's to prove.
        let first_stop =
            route.passed_signals(layout).next().map_or(route.path.len(), |(_, at)| at + 1);
        let path = &route.path[..first_stop];
        let is_seen = |section: &SectionId| scope.binding.sections[*section].is_some();
        let mut tracks = Vec::new();
        if !layout.signals[route.signal].kind.is_at_sight() {
            tracks.extend(path.iter().map(|passage| passage.section).filter(is_seen));
        }
        demands.extend(tracks.first().copied().map(Demand::ReplacedBy));
        let lies = path.iter().flat_map(|&passage| &layout.way(passage).lies);
        let mut points: Vec<_> = lies.map(|lie| (lie.point, lie.position)).collect();
        if is_held_to_cells {
            tracks.extend(route.clear.iter().copied().filter(is_seen));
            for call in route.locks() {
                let is_needed =
                    route.needs(layout).any(|need| need == (call.machine, call.position.other()));
                if !is_needed {
                    points.extend(
                        layout.machines[call.machine]
                            .points
                            .iter()
                            .map(|&point| (point, call.position)),
                    );
                }
            }
        }
        demands.extend(distinct(tracks).into_iter().map(Demand::Clear));
        let mut named = rustc_hash::FxHashSet::default();
        for (point, position) in points {
            let blades = scope.binding.blades_of[point];
            let machine = &layout.machines[layout.points[point].machine].name;
            let name = blades.map_or(machine, |blades| &scope.binding.blades[blades].name);
            if named.insert(name) {
                demands.push(Demand::Detected { name, blades, position });
            }
        }
        demands
    }

    /// That the logic has called blades to a position, and is told that they lie there.
    pub fn is_detected(&self, blades: BladesId, position: Position) -> Fact {
        let Some(wire) = self.scope.binding.blades[blades].detection[position] else {
            return Fact::Constant(false);
        };
        // A pulse that is over is judged by what it does: it calls the blades over, and they move.
        let calls = &self.scope.binding.machines[self.scope.binding.blades[blades].machine];
        let is_called_away = match calls.as_ref().and_then(|calls| calls.standing.as_ref()) {
            Some(standing) => Fact::Logic(standing[position.other()].clone()),
            None => Fact::Called(blades, position.other()),
        };
        Fact::all([is_called_away.negated(), Fact::Logic(wire.is_on())])
    }
}

/// One train runs both routes where one of them passes the other's signal or leads up to it, and a
/// train at sight may follow another, but not meet it.
fn conflict_in_the_layout(layout: &Layout, one: &Route, other: &Route) -> bool {
    let follows = |a: &Route, b: &Route| {
        a.path.iter().any(|&passage| layout.exit(passage) == b.start(layout))
    };
    let is_at_sight = |route: &Route| layout.signals[route.signal].kind.is_at_sight();
    let alike = |ours: &Passage, theirs: &Passage| ours.section != theirs.section || ours == theirs;
    let runs_alike =
        || one.path.iter().all(|ours| other.path.iter().all(|theirs| alike(ours, theirs)));
    let is_excused = || {
        follows(one, other)
            || follows(other, one)
            || (is_at_sight(one) || is_at_sight(other)) && runs_alike()
    };
    !one.can_run_with(other, layout) && !is_excused()
}
