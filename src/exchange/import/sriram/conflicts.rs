//! Whether two routes conflict: two trains are explored on them, under the report's rules (6.5.3).

use std::fmt::Write;

use indexmap::IndexSet;

use super::read::{KINDS, Yard};
use super::routes::Route;
use crate::explore::{Settings, explore};
use crate::input::Files;
use crate::kernel::model::{Judgement, Model, Stop};
use crate::kernel::source::{Error, Result, Source};
use crate::logic::nets;
use crate::railway::layout::{Position, SignalKind};

/// Why two routes conflict. Those that differ in a point are kept apart by it, and do not.
pub(super) fn reason(
    yard: &Yard,
    one: &Route,
    other: &Route,
    settings: &Settings,
) -> Result<Option<String>> {
    use SignalKind::{AdvancedStarter, CallingOn, Home, Shunt, Starter};
    let differs = |(point, (position, _)): (_, &(Position, _))| {
        other.points.get::<usize>(point).is_some_and(|theirs| theirs.0 != *position)
    };
    if one.points.iter().any(differs) {
        return Ok(None);
    }
    let [one, other] = if rank(one) <= rank(other) { [one, other] } else { [other, one] };
    let is_opposed = one.direction != other.direction;
    let berth = yard.labels[one.label].track;
    let reason = match (one.kind, other.kind, is_opposed) {
        // The starter takes the home signal's train on; and a slow train never catches up.
        (Home, Starter, false)
        | (CallingOn, AdvancedStarter, false)
        | (AdvancedStarter, Shunt, false) => None,
        (AdvancedStarter, Shunt, true) => {
            Some("a shunt signal may not show against an advanced starter".to_owned())
        }
        (Shunt, Shunt, true) => (berth == yard.labels[other.label].track)
            .then(|| format!("both shunting moves end on {}", yard.name(berth))),
        _ => collision(yard, [one, other], settings)?.map(|track| {
            let runs_on = [one, other]
                .into_iter()
                .filter(|route| !route.path.contains(&track) && !route.tracks.contains(&track));
            let runs_on: Vec<&str> = runs_on.map(|route| route.name.as_str()).collect();
            let how = if is_opposed {
                "the trains meet head-on"
            } else {
                "one train runs into the other"
            };
            let when = if runs_on.is_empty() {
                String::new()
            } else {
                format!(", past the end of {}", runs_on.join(" and "))
            };
            format!("{how} on {}{when}", yard.name(track))
        }),
    };
    let (first, second) = (rank(one), rank(other));
    let rule = (0..first).map(|kind| KINDS.len() - kind).sum::<usize>() + second - first + 1;
    Ok(reason.map(|reason| format!("{reason} (rule {rule}.{})", 1 + usize::from(is_opposed))))
}

fn rank(route: &Route) -> usize {
    KINDS.iter().position(|&(_, kind)| kind == route.kind).unwrap_or_default()
}

/// The tracks that a train might reach, the first one first, and its moves between them.
struct Movement {
    tracks: IndexSet<usize>,
    moves: Vec<(usize, usize)>,
}

impl Movement {
    /// A train that follows a calling-on or shunt signal need not stop where its route ends.
    fn of(yard: &Yard, route: &Route) -> Self {
        let runs_on = route.kind.is_at_sight();
        let own = if runs_on { &route.path } else { &route.tracks };
        let mut tracks: IndexSet<usize> = own.iter().copied().collect();
        let mut moves: Vec<_> = own.windows(2).map(|pair| (pair[0], pair[1])).collect();
        let mut at = own.len().saturating_sub(1);
        while let Some(&track) = tracks.get_index(at)
            && runs_on
        {
            for &next in &yard.tracks[track].next[route.direction] {
                tracks.insert(next);
                moves.push((track, next));
            }
            at += 1;
        }
        Self { tracks, moves }
    }
}

/// The track on which the two trains can first collide.
fn collision(yard: &Yard, routes: [&Route; 2], settings: &Settings) -> Result<Option<usize>> {
    let movements = routes.map(|route| Movement::of(yard, route));
    let shared: Vec<usize> =
        movements[0].tracks.intersection(&movements[1].tracks).copied().collect();
    if shared.is_empty() {
        return Ok(None);
    }
    let (nets, properties) = model_text(yard, routes, &movements, &shared);
    let [nets, properties] = [nets, properties].map(|text| [Source::new("two trains", text)]);
    let model = Model::Functional(nets::read(&mut Files::in_memory([]), &nets, &properties)?);
    let outcome = explore(&model, settings).outcome;
    match outcome.stop {
        Stop::Complete | Stop::Unsafe => {
            let mut failed = outcome.properties.iter().filter(|p| p.result == Judgement::Fails);
            Ok(failed.find_map(|property| property.name.strip_prefix("apart")?.parse().ok()))
        }
        _ => {
            let [one, other] = routes.map(|route| &route.name);
            Err(Error::new(format!("the exploration of routes {one} and {other} did not finish")))
        }
    }
}

/// The points as the two routes lock them, the two trains, and one property for each shared track.
fn model_text(
    yard: &Yard,
    routes: [&Route; 2],
    movements: &[Movement; 2],
    shared: &[usize],
) -> (String, String) {
    let locked = |point| {
        routes.iter().find_map(|route| route.points.get::<usize>(&point)).map(|lock| lock.0)
    };
    let (mut points, mut text) = (IndexSet::new(), String::new());
    for (train, (route, movement)) in routes.iter().zip(movements).enumerate() {
        let places: Vec<String> = movement.tracks.iter().map(|track| format!("t{track}")).collect();
        let _ = writeln!(text, "environment Train{train} : {}", places.join(" | "));
        for &(from, to) in &movement.moves {
            // A point stops a train that it turns away. Trailed on the straight, it isolates nothing.
            let is_facing =
                |point| yard.tracks[from].forks[route.direction].is_some_and(|f| f.point == point);
            let mut condition = "true".to_owned();
            for (point, position) in yard.settings(from, to, route.direction) {
                if is_facing(point) || position == Position::Reverse {
                    points.insert(point);
                    let _ = write!(condition, " and p{point} != {}", position.other());
                }
            }
            let _ = writeln!(text, "  t{from} -> t{to} if {condition}");
        }
        text.push_str("end\n");
    }
    for track in shared {
        let _ =
            writeln!(text, "safety apart{track} : never Train0 at t{track} and Train1 at t{track}");
    }
    let declaration = |point: usize| {
        let values = locked(point)
            .map_or("unlocked | normal | reverse".to_owned(), |p| format!("{p} | {}", p.other()));
        format!("indicator p{point} : {values}\n")
    };
    (points.into_iter().map(declaration).collect(), text)
}
