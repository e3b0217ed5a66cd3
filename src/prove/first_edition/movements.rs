//! Every place where a train can be and every move that it can make, from the layout alone.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Scope;
use super::contract::Contract;
use super::places::{Mode, Place};
use super::text::{all, any, instance};
use crate::railway::distinct;
use crate::railway::ids::{SectionId, SignalId};
use crate::railway::layout::{Beyond, EndId, Lie, Passage};

/// Places are numbers in [`Movements::places`].
pub struct TrainMove {
    pub from: usize,
    /// `None` is out of the station.
    pub to: Option<usize>,
    pub guard: Vec<String>,
    pub effect: Effect,
    pub words: String,
}

#[derive(Clone, Copy)]
pub enum Effect {
    Occupies(SectionId),
    /// The same, unless another train is there.
    OccupiesAtSight(SectionId),
    Clears(SectionId),
    Nothing,
}

/// One way in which a train may get past the end of its section.
struct Authority {
    guard: Option<String>,
    mode: Mode,
    /// "passes S3", where there is a signal.
    words: Option<String>,
}

pub struct Movements<'a> {
    pub(super) scope: &'a Scope<'a>,
    contract: &'a Contract<'a>,
    pub places: IndexSet<Place, FxBuildHasher>,
    /// The name of each place, unquoted.
    pub(super) names: Vec<String>,
    pub moves: Vec<TrainMove>,
    /// Where trains appear: the end that they make for, and their place.
    pub entries: Vec<(EndId, usize)>,
    /// For each section, the places that cover it and their passage through it.
    pub covering: BTreeMap<SectionId, Vec<(usize, Passage)>>,
    /// For each end, the places whose head is making for it.
    pub heading: BTreeMap<EndId, Vec<usize>>,
    /// In a part: the ends where a route of it ends and none begins.
    borders: FxHashSet<EndId>,
}

impl<'a> Movements<'a> {
    pub fn find(scope: &'a Scope<'a>, contract: &'a Contract<'a>) -> Self {
        let layout = scope.layout;
        let (entries, borders) = if scope.is_whole() {
            (layout.entries.clone(), FxHashSet::default())
        } else {
            let starts = distinct(scope.routes().map(|route| route.start(layout)));
            let ends = scope.routes().map(|route| route.end).filter(|end| !starts.contains(end));
            let borders = ends.filter(|&end| layout.stop_signals(end).next().is_some()).collect();
            (starts, borders)
        };
        let (places, names, moves, covering, heading) = Default::default();
        let mut found = Self {
            scope,
            contract,
            places,
            names,
            moves,
            entries: Vec::new(),
            covering,
            heading,
            borders,
        };
        for end in entries {
            let ways = &layout.sections[end.section].ways;
            let Some(way) = ways.iter().position(|way| way.to == end.end) else { continue };
            let mode = if scope.options.overrun { Mode::New } else { Mode::Signalled };
            let head = Passage { section: end.section, way };
            let place = found.places.insert_full(Place::On { tail: None, head, mode }).0;
            found.entries.push((end, place));
        }
        let mut next = 0;
        while let Some(&place) = found.places.get_index(next) {
            if let Place::On { tail, head, mode } = place {
                for passage in tail.into_iter().chain([head]) {
                    found.covering.entry(passage.section).or_default().push((next, passage));
                }
                found.heading.entry(layout.exit(head)).or_default().push(next);
                found.moves_from(next, tail, head, mode);
            }
            next += 1;
        }
        found.names = found.name_places();
        found
    }

    fn add(
        &mut self,
        from: usize,
        to: Option<Place>,
        guard: Vec<String>,
        effect: Effect,
        words: String,
    ) {
        let to = to.map(|place| self.places.insert_full(place).0);
        self.moves.push(TrainMove { from, to, guard, effect, words });
    }

    fn moves_from(&mut self, from: usize, tail: Option<Passage>, head: Passage, mode: Mode) {
        let layout = self.scope.layout;
        let track = |passage: Passage| &layout.sections[passage.section].name;
        if let Some(tail) = tail {
            let (to, words) =
                (Place::On { tail: None, head, mode }, format!("clears {}", track(tail)));
            return self.add(from, Some(to), Vec::new(), Effect::Clears(tail.section), words);
        }
        let (end, clears) = (layout.exit(head), Effect::Clears(head.section));
        if mode == Mode::Overrun || layout.end(end).beyond == Beyond::Buffer {
            return self.add(
                from,
                None,
                Vec::new(),
                clears,
                format!("is taken away from {}", track(head)),
            );
        }
        if self.borders.contains(&end) {
            let words = format!("leaves {} by a route that is left out", track(head));
            self.add(from, None, Vec::new(), clears, words);
        }
        for Authority { guard, mode, words } in self.authorities(end, mode) {
            if layout.leads_out(end) && mode != Mode::Overrun {
                let passes = words.map(|words| words + " and ").unwrap_or_default();
                let words = format!("{passes}leaves the station from {}", track(head));
                self.add(from, None, guard.into_iter().collect(), clears, words);
            } else {
                self.advance(from, head, guard, mode, words.as_deref().unwrap_or("runs"));
            }
        }
    }

    fn authorities(&self, end: EndId, mode: Mode) -> Vec<Authority> {
        let (scope, contract, layout) = (self.scope, self.contract, self.scope.layout);
        let Some(first) = layout.stop_signals(end).next() else {
            return vec![Authority { guard: None, mode, words: None }];
        };
        let words =
            |verb: &str, signal: SignalId| Some(format!("{verb} {}", layout.signals[signal].name));
        if scope.options.ignore_signals {
            return vec![Authority {
                guard: None,
                mode: Mode::Signalled,
                words: words("ignores", first),
            }];
        }
        let mut found = Vec::new();
        for signal in contract.working_signals(end) {
            let may_pass = instance!(may_pass, S = scope.signal(signal));
            let mut allow = |guard: String, mode| {
                found.push(Authority { guard: Some(guard), mode, words: words("passes", signal) });
            };
            let own = scope.routes().filter(|route| route.signal == signal);
            let own: Vec<String> = own.filter_map(|route| contract.is_set(route)).collect();
            if !layout.signals[signal].kind.is_at_sight() {
                allow(may_pass, Mode::Signalled);
            } else if mode == Mode::AtSight {
                allow(may_pass, Mode::AtSight);
            } else if own.is_empty() {
                allow(may_pass, Mode::Signalled);
            } else {
                // Opened for a main route that runs past it, the signal still promises a clear line.
                allow(format!("{may_pass} and not {}", any(&own)), Mode::Signalled);
                allow(format!("{may_pass} and {}", any(&own)), Mode::AtSight);
            }
        }
        if scope.options.overrun && mode == Mode::Signalled {
            let closed =
                |s| instance!(may_overrun, S = scope.signal(s), Open = contract.is_open(s));
            let guard = Some(all(layout.stop_signals(end).map(closed)));
            found.push(Authority { guard, mode: Mode::Overrun, words: words("overruns", first) });
        }
        found
    }

    /// The moves into the next section: one for each way, and one for each way to derail there.
    fn advance(
        &mut self,
        from: usize,
        head: Passage,
        authority: Option<String>,
        mode: Mode,
        verb: &str,
    ) {
        let (scope, contract, layout) = (self.scope, self.contract, self.scope.layout);
        let mut seen = FxHashSet::default();
        'ways: for next in layout.passages_after(layout.exit(head)) {
            let track = &layout.sections[next.section].name;
            let mut guard: Vec<String> = authority.iter().cloned().collect();
            for &Lie { point, position, is_facing } in &layout.way(next).lies {
                let (machine, point_name) =
                    (layout.points[point].machine, &layout.points[point].name);
                let moving = (contract.machines.get(&machine) == Some(&true))
                    .then(|| instance!(moving, P = scope.machine(machine)));
                let against =
                    if is_facing { None } else { contract.lies(machine, position.other()) };
                for (was_moving, fault) in [(true, moving), (false, against)] {
                    let Some(fault) = fault else { continue };
                    let guard = [guard.clone(), vec![fault]].concat();
                    if seen.insert((point, guard.clone())) {
                        let state = if was_moving { "is moving" } else { "lies against it" };
                        let words =
                            format!("{verb} into {track} and derails: {point_name} {state}");
                        let wreck = Place::Derailed { from: head, point, was_moving };
                        self.add(from, Some(wreck), guard, Effect::Nothing, words);
                    }
                }
                let Some(lies) = contract.lies(machine, position) else { continue 'ways };
                guard.push(lies);
            }
            let effect =
                if mode == Mode::AtSight { Effect::OccupiesAtSight } else { Effect::Occupies };
            let to = Place::On { tail: Some(head), head: next, mode };
            self.add(from, Some(to), guard, effect(next.section), format!("{verb} into {track}"));
        }
    }
}
