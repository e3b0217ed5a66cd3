//! Hints for the nets that our own library makes of a table. This alone knows inner names. The search
//! finds the same lemmas without it, but several times more slowly in a large throat.

use std::collections::BTreeMap;

use super::authority::Guesser;
use crate::induction::derived::Formula;
use crate::railway::binding::Names;
use crate::railway::ids::{MachineId, RouteId, SignalId};
use crate::railway::intent::route::{Call, Purpose, Route};
use crate::railway::layout::EndId;
use crate::railway::legend::Part;
use crate::railway::occupants::Stage;
use crate::railway::places::Mode;

/// One route's graphs. What the nets do not have is never so.
struct Graphs<'a> {
    route: &'a Route,
    is_set: Formula,
    /// Its signal has yet to open.
    waits: Formula,
    overlap: Formula,
    /// The slot of the graph that follows its train's tail, and how many tracks that has.
    transit: Option<(usize, usize)>,
}

impl Graphs<'_> {
    /// The tail is followed, and is at most on this track. Track 0 is the one before the signal.
    fn within(&self, track: usize) -> Formula {
        self.on(0..=track)
    }

    fn on(&self, tracks: std::ops::RangeInclusive<usize>) -> Formula {
        let Some((slot, count)) = self.transit else { return Formula::constant(false) };
        Formula::among(
            slot,
            (0..count).filter(|own| tracks.contains(own)).map(|own| own as u32 + 1),
        )
    }
}

impl<'a> Guesser<'a> {
    pub(super) fn hints_of_the_library(&mut self) {
        let (survey, scope) = (self.survey, &self.survey.legend.railway.scope);
        let names = Names::of(survey.system);
        let graphs = |(id, route): (RouteId, &'a Route)| {
            let (wiring, graph) =
                (&scope.binding.routes[id], |kind| format!("{kind}.{}", route.name));
            let transit = wiring.states.as_ref()?.transit;
            let own = Graphs {
                route,
                is_set: survey.logic(wiring.set.as_ref()),
                waits: survey.logic(names.is_at(&graph("Route"), "set").as_ref()),
                overlap: survey
                    .logic(names.is_idle(&graph("Overlap")).map(|own| own.negated()).as_ref()),
                transit: transit.map(|own| {
                    (survey.system.graph_slot(own), survey.system.graphs[own].places.len() - 1)
                }),
            };
            Some((id, own))
        };
        let all: BTreeMap<RouteId, Graphs> = scope.routes().filter_map(graphs).collect();
        for (&id, own) in &all {
            self.stages(own, &names);
            self.tracks(own);
            for (machine, lock) in &scope.binding.routes[id].locks {
                self.lock(own, *machine, &survey.logic(Some(lock)));
            }
        }
        self.signals(&all, &names);
        self.claims(&all);
        self.rivals(&all);
    }

    fn stages(&mut self, own: &Graphs, names: &Names) {
        let (survey, name) = (self.survey, &own.route.name);
        let at = |kind: &str, place| {
            survey.logic(names.is_at(&format!("{kind}.{name}"), place).as_ref())
        };
        let has_opened = || [own.is_set.clone(), !own.waits.clone()];
        self.never([own.waits.clone(), own.within(usize::MAX)]);
        self.never([own.waits.clone(), own.overlap.clone()]);
        if own.transit.is_some() {
            self.never(has_opened().into_iter().chain([!own.within(0)]));
        }
        if own.overlap != Formula::constant(false) {
            self.never([
                own.within(own.route.path.len().saturating_sub(1)),
                !at("Overlap", "held"),
            ]);
        }
        for (timer, place) in
            [("release", at("Route", "cancelling")), ("overlap", at("Overlap", "timing"))]
        {
            if let Some(&timer) = names.timers.get(&*format!("{timer}.{name}")) {
                let runs = Formula::among(survey.system.timer_slot(timer), [1]);
                self.never([runs.clone(), !place.clone()]);
                self.never([!runs, place]);
            }
        }
    }

    /// A signal is open just while a route opens it, and a driver is too close only while one waits for him.
    fn signals(&mut self, all: &BTreeMap<RouteId, Graphs>, names: &Names) {
        let (survey, scope) = (self.survey, &self.survey.legend.railway.scope);
        let at = |graph: String, place| survey.logic(names.is_at(&graph, place).as_ref());
        let mut controls = BTreeMap::<SignalId, Vec<[Formula; 2]>>::new();
        for (&id, own) in all {
            let (route, name) = (own.route, &own.route.name);
            let has_opened = Formula::all([own.is_set.clone(), !own.waits.clone()]);
            controls
                .entry(route.signal)
                .or_default()
                .push([at(format!("Route.{name}"), "open"), has_opened]);
            for (signal, leg) in route.passed_signals(&scope.layout) {
                let graph = format!("Onward.{name}.{}", scope.layout.signals[signal].name);
                let is_armed = !at(graph.clone(), "idle");
                self.never([is_armed.clone(), own.is_set.clone()]);
                self.never([is_armed.clone(), !own.within(leg + 1)]);
                for passage in &route.path[leg + 1..] {
                    self.never([
                        is_armed.clone(),
                        survey.train_on(passage.section, |way| way.stage == Stage::RanIn),
                    ]);
                }
                for (own_leg, passage) in route.path.iter().enumerate() {
                    let is_its_train = survey.on_leg(passage.section, |course, its| {
                        survey.legend.railway.courses.all[course].route == Some(id)
                            && its == own_leg
                    });
                    if own_leg <= leg {
                        self.never([is_its_train, !own.within(own_leg + 1)]);
                        continue;
                    }
                    for &lie in &scope.layout.way(*passage).lies {
                        self.never([own.within(leg + 1), !survey.lies(lie)]);
                    }
                }
                controls.entry(signal).or_default().push([at(graph, "open"), is_armed]);
            }
        }
        for (signal, controls) in controls {
            let shows = survey.logic(scope.binding.signals[signal].as_ref());
            let is_open = at(format!("Signal.{}", scope.layout.signals[signal].name), "open");
            self.never([shows.clone(), !is_open.clone()]);
            self.never([!shows.clone(), is_open]);
            controls.iter().for_each(|[opens, _]| self.never([opens.clone(), !shows.clone()]));
            self.never([shows, !Formula::any(controls.iter().map(|own| own[0].clone()))]);
            self.never([
                survey.is_too_close(signal),
                !Formula::any(controls.iter().map(|own| own[1].clone())),
            ]);
        }
    }

    /// Nothing is on its path until its train enters, and then that train is where its tail is followed.
    fn tracks(&mut self, own: &Graphs) {
        let (survey, layout) = (self.survey, &self.survey.legend.railway.scope.layout);
        for (leg, &passage) in own.route.path.iter().enumerate() {
            let has_run_in = survey.train_on(passage.section, |way| way.stage == Stage::RanIn);
            self.never([own.is_set.clone(), has_run_in]);
            let is_its_way = survey.train_on(passage.section, |way| way.passage == passage);
            self.never([own.on(leg + 1..=leg + 1), !is_its_way]);
        }
        let has_entered = survey.is_busy(Part::Joint(own.route.start(layout)));
        self.never([own.within(0), !own.is_set.clone(), !has_entered]);
    }

    fn lock(&mut self, own: &Graphs, machine: MachineId, lock: &Formula) {
        let (survey, scope, route) = (self.survey, &self.survey.legend.railway.scope, own.route);
        let Some(call) = route.locks().find(|call| call.machine == machine) else { return };
        let calls = scope.binding.machines[machine].as_ref();
        self.never([
            lock.clone(),
            survey.logic(calls.map(|calls| &calls.to[call.position.other()])),
        ]);
        self.never([own.is_set.clone(), !lock.clone()]);
        let last = route
            .last_over(&scope.layout, machine)
            .map_or(route.path.len().saturating_sub(1), |leg| leg + 1);
        let behind = if call.purpose == Purpose::Overlap && !route.path.is_empty() {
            own.overlap.clone()
        } else {
            own.within(if route.is_rigid { usize::MAX } else { last })
        };
        self.never([behind.clone(), !lock.clone()]);
        self.never([lock.clone(), !own.is_set.clone(), !behind]);
    }

    /// Where a train may come, some route has yet to release the track before.
    fn claims(&mut self, all: &BTreeMap<RouteId, Graphs>) {
        let layout = &self.survey.legend.railway.scope.layout;
        let mut holding = BTreeMap::<EndId, Vec<Formula>>::new();
        for own in all.values() {
            for (leg, &passage) in own.route.path.iter().enumerate() {
                holding.entry(layout.entrance(passage)).or_default().push(own.within(leg));
            }
        }
        for (end, holders) in holding {
            for mode in [Mode::Signalled, Mode::AtSight] {
                if let Some(coming) = self.coming.get(&(end, mode)).cloned() {
                    self.never([coming, !Formula::any(holders.clone())]);
                }
            }
        }
    }

    /// Routes that list each other, unless a point already keeps them apart.
    fn rivals(&mut self, all: &BTreeMap<RouteId, Graphs>) {
        let holds = |own: &Graphs| {
            Formula::any([own.is_set.clone(), own.within(usize::MAX), own.overlap.clone()])
        };
        let holds: BTreeMap<_, _> =
            all.iter().map(|(id, own)| (id, self.derived.named(holds(own)))).collect();
        for (id, own) in all {
            for (other, its) in
                own.route.conflicts.iter().filter_map(|other| all.get_key_value(other))
            {
                let is_opposed = |call: &Call| {
                    its.route
                        .locks()
                        .any(|own| own.machine == call.machine && own.position != call.position)
                };
                if id < other
                    && !own.route.locks().any(is_opposed)
                    && its.route.conflicts.contains(id)
                {
                    self.never([holds[id].clone(), holds[other].clone()]);
                }
            }
        }
    }
}
