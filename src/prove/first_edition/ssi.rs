//! The properties of SSI data. What must hold comes from the layout and from the names of locks
//! and subroutes; the rules supply only the lines to cite.

use super::Scope;
use super::contract::Contract;
use super::rules::{Signalled, signals};
use super::text::{Text, block, instance, list, name};
use crate::kernel::model::{PropertyKind, in_quotes, quoted};
use crate::logic::ssi::nets::{Writer, dotted};
use crate::logic::ssi::syntax::{Kind, Rule};
use crate::logic::ssi::{Data, RouteRules, point, section};
use crate::railway::distinct;
use crate::railway::intent::route::Route;
use crate::railway::layout::Position;

/// As in the paper, data that breaks a rule is unsafe, whether or not an accident follows.
const KIND: PropertyKind = PropertyKind::Safety;

fn cited<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> String {
    let citations = distinct(rules.into_iter().map(Rule::citation));
    in_quotes(&if citations.is_empty() {
        "the requests".to_owned()
    } else {
        citations.join(" and ")
    })
}

/// `U_CM_04M` runs from `CM` to `04M`. A name with more underscores has several readings.
fn readings(subroute: &str) -> impl Iterator<Item = (&str, &str)> {
    let ends = &subroute["U_".len()..];
    ends.match_indices('_').map(|(at, _)| (&ends[..at], &ends[at + 1..]))
}

/// The data, with the words in which its nets say things.
struct Properties<'a>(Writer<'a>);

pub fn write(text: &mut Text, scope: &Scope, contract: &Contract, data: &Data) {
    Properties(Writer { layout: scope.layout, data }).write(text, scope, contract);
}

impl Properties<'_> {
    fn write(&self, text: &mut Text, scope: &Scope, contract: &Contract) {
        let routes =
            scope.routes().filter_map(|route| Some((route, self.0.data.routes.get(&route.name)?)));
        let mut signalled = Vec::new();
        for (route, rules) in routes {
            let given = format!("{} at s", dotted("Route", &route.name));
            self.subroute_properties(text, route, rules, &block(&given));
            self.points_held(text, route, rules, &block(&given));
            let signal = dotted("Signal", &scope.layout.signals[route.signal].name);
            let open = format!("{signal} at {}", quoted(&route.name));
            let cite = |rule: usize| self.0.data.rules[rule].citation();
            let (defined, proved) =
                (cite(rules.request), cite(rules.proving.unwrap_or(rules.request)));
            signalled.push(Signalled { route, given, open, defined, proved });
        }
        signals(text, scope, contract, KIND, &signalled);
        self.opposing_subroutes(text);
        self.point_locks(text);
        self.coupled_points(text);
        let locks = self.0.data.latches.iter().filter(|(_, latch)| latch.kind != Kind::Recorder);
        let locks = list(locks.map(|(lock, _)| name(lock)));
        text.line(instance!(locks_come_free, Trains = scope.trains(), Locks = locks));
    }

    fn freeing(&self, latch: &str) -> impl Iterator<Item = &Rule> {
        self.0.data.latches[latch].changed_by.iter().map(|&rule| &self.0.data.rules[rule])
    }

    fn locking<'a>(&'a self, latch: &'a str) -> impl Iterator<Item = &'a Rule> {
        let requests = self.0.data.routes.values().map(|route| &self.0.data.rules[route.request]);
        requests.filter(move |rule| rule.actions().iter().any(|action| action.name == latch))
    }

    /// Kind 7. A route's subroutes are those that it locks. If none of them begins at its signal,
    /// the one that does and that waits for the route to be unset has been forgotten.
    fn subroute_properties(&self, text: &mut Text, route: &Route, rules: &RouteRules, set: &str) {
        let (request, r) = (&self.0.data.rules[rules.request], name(&route.name));
        let locked = request.actions().iter().filter(|action| action.kind == Kind::Subroute);
        let mut own = distinct(locked.map(|action| action.name.as_str()));
        let is_first = |subroute: &&str| {
            readings(subroute).any(|(from, _)| route.name.starts_with(&format!("R_{from}_")))
        };
        if !own.iter().any(is_first) {
            let subroutes =
                self.0.data.latches.iter().filter(|(_, latch)| latch.kind == Kind::Subroute);
            let waits = |subroute: &&str| {
                self.freeing(subroute)
                    .flat_map(|rule| &rule.tests)
                    .any(|test| test.name == route.name)
            };
            own.extend(
                subroutes.map(|(subroute, _)| subroute.as_str()).filter(is_first).filter(waits),
            );
        }
        for &subroute in &own {
            let (u, place) =
                (name(subroute), cited([request].into_iter().chain(self.freeing(subroute))));
            let leads_here = |first: &&&str| {
                **first != subroute
                    && readings(first).any(|(_, to)| readings(subroute).any(|(from, _)| from == to))
            };
            text.line(match own.iter().find(leads_here).map(|first| name(first)) {
                Some(first) => instance!(
                    released_in_order,
                    Kind = KIND.keyword(),
                    R = r,
                    Set = set,
                    First = first,
                    Next = u,
                    Where = place
                ),
                None => instance!(
                    subroute_locked,
                    Kind = KIND.keyword(),
                    R = r,
                    Set = set,
                    U = u,
                    Where = place
                ),
            });
        }
    }

    /// Kind 5.
    fn opposing_subroutes(&self, text: &mut Text) {
        for (subroute, _) in
            self.0.data.latches.iter().filter(|(_, latch)| latch.kind == Kind::Subroute)
        {
            let mut opposed = readings(subroute).map(|(from, to)| format!("U_{to}_{from}"));
            if let Some(other) =
                opposed.find(|other| other > subroute && self.0.data.latches.contains_key(other))
            {
                let place = cited(self.locking(subroute).chain(self.locking(&other)));
                let (u, v) = (name(subroute), name(&other));
                text.line(instance!(
                    subroutes_opposed,
                    Kind = KIND.keyword(),
                    U = u,
                    V = v,
                    Where = place
                ));
            }
        }
    }

    fn points_held(&self, text: &mut Text, route: &Route, rules: &RouteRules, set: &str) {
        let lies = route.path.iter().flat_map(|&passage| &self.0.layout.way(passage).lies);
        for (point, side) in distinct(lies.map(|lie| (lie.point, lie.position))) {
            let (commanded, free) =
                (self.0.commanded(point, side), self.0.free_to_go(point, side.other()));
            let held = block(format_args!("{commanded} and not ({free})"));
            let request = &self.0.data.rules[rules.request];
            let place =
                cited([request].into_iter().chain(self.0.free_to_go_rule(point, side.other())));
            let (r, p) = (name(&route.name), name(&self.0.layout.points[point].name));
            text.line(instance!(
                point_held,
                Kind = KIND.keyword(),
                R = r,
                Set = set,
                P = p,
                Position = side,
                Held = held,
                Where = place
            ));
        }
    }

    /// Kind 8. `U_IR(01AM)` locks the point `P_01AM`, and every point in the track `T_01AM`.
    fn point_locks(&self, text: &mut Text) {
        let layout = self.0.layout;
        for lock in self.0.data.latches.keys() {
            let Some(own) = lock.strip_prefix("U_IR(").and_then(|rest| rest.strip_suffix(')'))
            else {
                continue;
            };
            let in_track = section(layout, &format!("T_{own}"))
                .into_iter()
                .flat_map(|s| &layout.sections[s].points);
            for index in
                distinct(point(layout, &format!("P_{own}")).into_iter().chain(in_track.copied()))
            {
                let (p, lock) = (name(&layout.points[index].name), name(lock));
                let (locked, lies) = (
                    block(format_args!("{lock} = l")),
                    block(self.0.commanded(index, Position::Normal)),
                );
                let place = in_quotes("the request of the last step");
                text.line(instance!(
                    locked_point_stays,
                    Kind = KIND.keyword(),
                    P = p,
                    Lock = lock,
                    Locked = locked,
                    Lies = lies,
                    Where = place
                ));
                for side in [Position::Normal, Position::Reverse] {
                    let (free, place) = (
                        block(self.0.free_to_go(index, side)),
                        cited(self.0.free_to_go_rule(index, side)),
                    );
                    text.line(instance!(
                        locked_point_not_free,
                        Kind = KIND.keyword(),
                        P = p,
                        Lock = lock,
                        Locked = locked,
                        Position = side,
                        Free = free,
                        Where = place
                    ));
                }
            }
        }
    }

    /// Kind 9.
    fn coupled_points(&self, text: &mut Text) {
        for pair in self.0.layout.machines.iter().flat_map(|machine| machine.points.windows(2)) {
            let [p, other] =
                [pair[0], pair[1]].map(|point| name(&self.0.layout.points[point].name));
            let [normal, too] =
                [pair[0], pair[1]].map(|point| block(self.0.commanded(point, Position::Normal)));
            let place = in_quotes("the request of the last step");
            text.line(instance!(
                coupled_alike,
                Kind = KIND.keyword(),
                P = p,
                Other = other,
                Normal = normal,
                OtherNormal = too,
                Where = place
            ));
        }
    }
}
