//! The collisions that a driver avoids, or that no interlocking could: running at sight, and overruns
//! into a train that appeared too late.

use std::collections::BTreeSet;

use super::Railway;
use super::courses::Courses;
use super::entries::Entry;
use super::fact::Fact;
use super::ids::SignalId;
use super::layout::{Beyond, EndId, Layout, Passage, SignalKind};
use super::moves::Move;
use super::places::Mode;
use super::scope::{Intent, Scope};

/// That a train which comes under a main aspect to a calling-on or shunting signal goes on at sight.
/// Opened as part of a main route, such a signal promises a clear line.
pub fn sends_at_sight(scope: &Scope, courses: &Courses, signal: SignalId) -> Fact {
    let own = || scope.routes().filter(move |(_, route)| route.signal == signal);
    if scope.binding.at_sight[signal].is_some() {
        Fact::ShowsAtSight(signal)
    } else if scope.intent != Intent::Claimed {
        let passing = courses.all.entries().flat_map(|(id, course)| {
            let here = course.passed.iter().filter(|passed| passed.0 == signal);
            here.map(move |&(_, leg)| Fact::OnLeg(id, leg))
        });
        Fact::all([Fact::Constant(own().next().is_some()), Fact::any(passing).negated()])
    } else if may_lie_on_a_main_route(&scope.layout, signal) {
        let known = own().filter(|&(id, _)| scope.binding.routes[id].set.is_some());
        Fact::any(known.map(|(id, _)| Fact::IsSet(id)))
    } else {
        Fact::Constant(true)
    }
}

/// Whether a shunting signal stands alone, between a main signal and the next.
fn may_lie_on_a_main_route(layout: &Layout, signal: SignalId) -> bool {
    let has_main =
        |end: EndId| layout.stop_signals(end).any(|own| !layout.signals[own].kind.is_at_sight());
    let (kind, at) = (layout.signals[signal].kind, layout.signals[signal].at);
    if kind == SignalKind::CallingOn || has_main(at) {
        return false;
    }
    let (mut seen, mut open) = (BTreeSet::new(), vec![at]);
    while let Some(end) = open.pop() {
        let ways = layout.sections[end.section].ways.iter().filter(|way| way.to == end.end);
        for behind in ways.filter_map(|way| layout.across(EndId { end: way.from, ..end })) {
            if has_main(behind) {
                return true;
            } else if seen.insert(behind) {
                open.push(behind);
            }
        }
    }
    false
}

/// Adds to each move what holds its train back from such a collision.
pub fn add(railway: &mut Railway) {
    let is_exposed =
        |entry: &Entry| railway.overruns().any(|(each, _)| overruns_into(railway, each, entry));
    railway.exposed =
        railway.entries.entries().filter(|each| is_exposed(each.1)).map(|each| each.0).collect();
    for index in 0..railway.moves.len() {
        let (each, mut more) = (&railway.moves[index], Vec::new());
        if let Some((passage, Mode::AtSight)) = railway.enters(each) {
            more.push(is_seen_in_time(railway, passage).negated());
        }
        let exposed = railway
            .exposed
            .iter()
            .filter(|&&id| overruns_into(railway, each, &railway.entries[id]));
        more.extend(exposed.map(|&entry| Fact::InTime(entry)));
        railway.moves[index].conditions.extend(more);
    }
}

fn overruns_into(railway: &Railway, each: &Move, entry: &Entry) -> bool {
    let is_inside = |(passage, _): (Passage, Mode)| entry.zone.contains(&passage.section);
    railway.enters(each).is_some_and(|to| to.1.is_overrun() && is_inside(to))
        && !railway.places.head(each.from).is_some_and(is_inside)
}

/// That a train running at sight stops short of a passage: another train went in by the same end, or
/// is held there. One that is coming its way gives it no time.
fn is_seen_in_time(railway: &Railway, passage: Passage) -> Fact {
    let Railway { scope, places, .. } = railway;
    let (layout, section) = (&*scope.layout, passage.section);
    let others = places.on(section).map(|(_, other)| other);
    let ahead = others.filter(|&other| layout.entrance(other) == layout.entrance(passage));
    let mut seen = vec![Fact::Passing(super::distinct(ahead))];
    for end in (0..layout.sections[section].ends.len()).map(|end| EndId { section, end }) {
        let holds = layout.stop_signals(end).next().is_some() && !scope.options.ignore_signals
            || layout.end(end).beyond == Beyond::Buffer;
        if holds && places.heading.contains_key(&end) {
            let driven = places
                .before(end)
                .filter(|&own| places.head(own).is_some_and(|head| !head.1.is_overrun()));
            let closed = scope.working_signals(end).map(|signal| Fact::MayPass(signal).negated());
            seen.push(Fact::all([Fact::Head(driven.collect())].into_iter().chain(closed)));
        }
    }
    Fact::any(seen)
}
