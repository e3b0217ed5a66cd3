//! The ways that trains are held to: the routes that are intended or, where nothing states any, every
//! path from a signal to the next. Nothing here is read off the logic's commands.

use std::collections::{BTreeMap, BTreeSet};

use super::fact::Fact;
use super::ids::{CourseId, IdVec, RouteId, SignalId};
use super::intent::route::Route;
use super::layout::{EndId, Layout, Passage, Position};
use super::print::text::Unique;
use super::scope::{Intent, Scope};

/// Each path from a signal takes a place in every train's memory.
pub const MOST_PATHS: usize = 1_000;

pub struct Course {
    pub name: String,
    pub route: Option<RouteId>,
    pub signal: SignalId,
    /// From the first section beyond the signal. Empty at the edge of the station.
    pub path: Vec<Passage>,
    pub end: EndId,
    /// The signals that it runs past, each with the leg before it.
    pub passed: Vec<(SignalId, usize)>,
    /// A train that passes the signal now is sent on it. Of a signal's courses, the first counts.
    pub sends: Fact,
}

#[derive(Default)]
pub struct Courses {
    pub all: IdVec<CourseId, Course>,
    /// The signals at which requests tell the routes apart, each with the routes whose request is known.
    pub asked: BTreeMap<SignalId, Vec<RouteId>>,
    /// The signals that some route runs past.
    pub passed: BTreeSet<SignalId>,
    /// The signals whose trains are held only to the way that the points lie.
    pub unrouted: Vec<SignalId>,
    /// Those of them from which too many paths lead to follow a train.
    pub unfollowed: Vec<SignalId>,
}

impl Courses {
    pub fn of(scope: &Scope) -> Self {
        let layout = &*scope.layout;
        let mut courses = Self::default();
        let mut starting = BTreeMap::<SignalId, Vec<RouteId>>::new();
        if scope.intent != Intent::Claimed {
            for (id, route) in scope.routes() {
                starting.entry(route.signal).or_default().push(id);
                courses.passed.extend(route.passed_signals(layout).map(|passed| passed.0));
            }
        }
        let mut names = Unique::default();
        for (&signal, routes) in &starting {
            routes.iter().for_each(|&route| _ = names.take(scope.all_routes[route].name.clone()));
            courses.add_routes(scope, signal, routes);
        }
        if matches!(scope.intent, Intent::Claimed | Intent::Signed { .. }) {
            for signal in layout.signals.ids().filter(|&signal| scope.works(signal)) {
                if !starting.contains_key(&signal) && !courses.passed.contains(&signal) {
                    courses.add_paths(scope, signal, &mut names);
                }
            }
        }
        courses
    }

    fn add_routes(&mut self, scope: &Scope, signal: SignalId, routes: &[RouteId]) {
        let wiring = &scope.binding.routes;
        let mut routes = routes.to_vec();
        let is_known = routes.iter().all(|&route| wiring[route].states.is_some());
        if !is_known {
            // Where the points fit two routes, the longer promises more, and so excuses less.
            routes.sort_by_key(|&route| std::cmp::Reverse(scope.all_routes[route].path.len()));
            let requested = told_apart(scope, &routes);
            if !requested.is_empty() && (routes.len() > 1 || self.passed.contains(&signal)) {
                self.asked.insert(signal, requested);
            }
        }
        for &id in &routes {
            let route = &scope.all_routes[id];
            // A train that fits no route is held to the last, so that it cannot go unjudged.
            let takes_the_rest = routes.last() == Some(&id)
                && scope.has_every_route()
                && !self.passed.contains(&signal);
            let sends = match &wiring[id].states {
                Some(states) if is_known && scope.options.ignore_signals => {
                    Fact::Logic(states.sends.clone())
                }
                Some(states) if is_known => {
                    Fact::all([is_its_signal(scope, signal), Fact::Logic(states.sends.clone())])
                }
                _ => {
                    let fits = if takes_the_rest {
                        Fact::Constant(true)
                    } else {
                        scope.lie_for(&route.path)
                    };
                    Fact::all([is_its_signal(scope, signal), self.is_for(id, route, fits)])
                }
            };
            self.all.push(Course {
                name: route.name.clone(),
                route: Some(id),
                signal,
                path: route.path.clone(),
                end: route.end,
                passed: route.passed_signals(&scope.layout).collect(),
                sends,
            });
        }
    }

    /// That a route was the one asked for, or else that no request is known and `otherwise` holds.
    pub fn is_for(&self, id: RouteId, route: &Route, otherwise: Fact) -> Fact {
        let Some(requested) = self.asked.get(&route.signal) else { return otherwise };
        let unasked = Fact::all([Fact::Asked(route.signal, None), otherwise]);
        let asked = requested.contains(&id).then_some(Fact::Asked(route.signal, Some(id)));
        Fact::any(asked.into_iter().chain([unasked]))
    }

    fn add_paths(&mut self, scope: &Scope, signal: SignalId, names: &mut Unique) {
        let layout = &*scope.layout;
        self.unrouted.push(signal);
        let Some(paths) = paths_from(layout, signal) else { return self.unfollowed.push(signal) };
        for path in paths {
            let Some(end) = path.last().map(|&last| layout.exit(last)) else { continue };
            let (from, to) = (&layout.signals[signal].name, &layout.sections[end.section].name);
            let name = names.take(format!("{from}-{to}"));
            let sends = Fact::all([is_its_signal(scope, signal), scope.lie_for(&path)]);
            self.all.push(Course {
                name,
                route: None,
                signal,
                path,
                end,
                passed: Vec::new(),
                sends,
            });
        }
    }

    /// The courses on which a train runs over some track.
    pub fn followed(&self) -> impl Iterator<Item = (CourseId, &Course)> + Clone {
        self.all.entries().filter(|(_, course)| !course.path.is_empty())
    }
}

/// That it is this signal, of all at its place, that lets a train go.
fn is_its_signal(scope: &Scope, signal: SignalId) -> Fact {
    let is_alone = scope.layout.stop_signals(scope.layout.signals[signal].at).count() == 1;
    if is_alone && !scope.options.ignore_signals {
        Fact::Constant(true)
    } else {
        Fact::MayPass(signal)
    }
}

/// Those of one signal's routes whose request ends with a press that is theirs alone. None, unless
/// every other request of that signal is known too: an unknown one could undo what was asked.
fn told_apart(scope: &Scope, routes: &[RouteId]) -> Vec<RouteId> {
    let last = |route: RouteId| scope.binding.routes[route].request.last();
    if routes.iter().any(|&route| last(route).is_none()) {
        return Vec::new();
    }
    let is_alone =
        |&route: &RouteId| routes.iter().all(|&other| other == route || last(other) != last(route));
    routes.iter().copied().filter(is_alone).collect()
}

/// Every path from a signal to where a train must next stop, for which the points can all lie.
/// `None` if there are too many.
fn paths_from(layout: &Layout, signal: SignalId) -> Option<Vec<Vec<Passage>>> {
    let signal = &layout.signals[signal];
    let (mut paths, mut open) = (Vec::new(), vec![Vec::<Passage>::new()]);
    while let Some(path) = open.pop() {
        let end = path.last().map_or(signal.at, |&last| layout.exit(last));
        let is_possible = |next: &Passage| {
            let needed = || path.iter().flat_map(|&passage| layout.needs(passage));
            let is_opposed = |(machine, side): (_, Position)| {
                needed().any(|need| need == (machine, side.other()))
            };
            !path.contains(next) && !layout.needs(*next).any(is_opposed)
        };
        let onward: Vec<Passage> = if path.is_empty() || !layout.is_stop(end) {
            layout.passages_after(end).filter(is_possible).collect()
        } else {
            Vec::new()
        };
        open.extend(onward.iter().rev().map(|&next| [&path[..], &[next]].concat()));
        if onward.is_empty() {
            paths.push(path);
        }
        if paths.len() > MOST_PATHS {
            return None;
        }
    }
    Some(paths)
}

impl Course {
    /// The passages by which a train that was turned off it comes to a stop or back onto it.
    pub fn ends_of_wrong_ways(&self, layout: &Layout) -> BTreeSet<Passage> {
        let own: BTreeSet<EndId> = self.path.iter().map(|&passage| layout.exit(passage)).collect();
        let (mut seen, mut found) = (BTreeSet::new(), BTreeSet::new());
        let mut open: Vec<Passage> = self.wrong_turns(layout).map(|turn| turn.1).collect();
        while let Some(passage) = open.pop() {
            let end = layout.exit(passage);
            if layout.is_stop(end) || own.contains(&end) {
                found.insert(passage);
            } else if seen.insert(end) {
                open.extend(layout.passages_after(end));
            }
        }
        found.retain(|passage| !self.path.contains(passage));
        found
    }

    /// Each other passage that a train could take on entering a leg.
    pub fn wrong_turns(&self, layout: &Layout) -> impl Iterator<Item = (usize, Passage)> {
        let start = layout.signals[self.signal].at;
        let ends = [start].into_iter().chain(self.path.iter().map(|&own| layout.exit(own)));
        self.path.iter().zip(ends).enumerate().flat_map(|(leg, (&own, end))| {
            layout
                .passages_after(end)
                .filter(move |&other| other != own)
                .map(move |other| (leg, other))
        })
    }
}
