//! Every place where a train can be and every move that it can make, from the layout alone.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::contract::Contract;
use super::entries::{self, Entry};
use super::places::{Mode, Place, Places};
use super::scope::Scope;
use super::text::{all, any, instance, name};
use crate::kernel::source::Result;
use crate::railway::ids::{SectionId, SignalId};
use crate::railway::layout::{Beyond, EndId, Lie, Passage};

/// Places are numbers in [`Places::all`].
pub struct Move {
    pub from: usize,
    /// `None` is out of the station.
    pub to: Option<usize>,
    /// What lets the train past the end of its section, where anything must.
    pub authority: Option<String>,
    /// How the points must lie.
    pub lies: Vec<String>,
    pub effect: Effect,
    pub words: String,
}

#[derive(Clone, Copy)]
pub enum Effect {
    Occupies(SectionId),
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
    pub places: Places<'a>,
    pub moves: Vec<Move>,
    pub entries: Vec<Entry>,
    /// The signals whose last aspect a driver must remember, each with the condition that it is
    /// open for a route of its own.
    pub aspects: Vec<(SignalId, String)>,
}

impl<'a> Movements<'a> {
    pub fn find(scope: &'a Scope<'a>, contract: &'a Contract<'a>) -> Result<Self> {
        let mut found = IndexSet::default();
        let entries = entries::find(scope, contract, &mut found)?;
        let borders = entries::borders(scope, &entries);
        let aspects =
            contract.signals.iter().filter_map(|&s| Some((s, own_aspect(scope, contract, s)?)));
        let aspects: Vec<_> = aspects.collect();
        let mut search = Search { scope, contract, found, moves: Vec::new(), borders, aspects };
        let mut next = 0;
        while let Some(&place) = search.found.get_index(next) {
            if let Place::On { tail, head, mode } = place {
                search.moves_from(next, tail, head, mode);
            }
            next += 1;
        }
        let Search { found, moves, mut aspects, .. } = search;
        let appearing = entries.iter().flat_map(|entry| &entry.ways).map(|way| way.0);
        let places = Places::new(scope, found, appearing);
        aspects.retain(|&(s, _)| places.heading.contains_key(&scope.layout.signals[s].at));
        Ok(Self { places, moves, entries, aspects })
    }

    /// The passage that a move takes its train's head into, and how the train is then driven.
    pub fn enters(&self, each: &Move) -> Option<(Passage, Mode)> {
        self.places.head(each.to?).filter(|_| matches!(each.effect, Effect::Occupies(_)))
    }

    /// The moves that take a train past a closed signal, or further on from there.
    pub fn overruns(&self) -> impl Iterator<Item = (&Move, Passage)> {
        self.moves.iter().filter_map(|each| {
            let (passage, mode) = self.enters(each)?;
            mode.is_overrun().then_some((each, passage))
        })
    }

    /// The ends whose signals some train may overrun.
    pub fn overrun_ends(&self) -> BTreeSet<EndId> {
        let starts = self.overruns().filter_map(|(each, _)| self.places.head(each.from));
        let starts = starts.filter(|(_, mode)| !mode.is_overrun());
        starts.map(|(passage, _)| self.places.scope.layout.exit(passage)).collect()
    }

    /// The places from which the track itself offers no way out, as on a ring.
    pub fn trapped(&self) -> impl Iterator<Item = usize> {
        let mut leading_to: FxHashMap<Option<usize>, Vec<usize>> = FxHashMap::default();
        self.moves.iter().for_each(|each| leading_to.entry(each.to).or_default().push(each.from));
        let (mut can_leave, mut open) = (vec![false; self.places.all.len()], vec![None]);
        while let Some(to) = open.pop() {
            for from in leading_to.remove(&to).unwrap_or_default() {
                can_leave[from] = true;
                open.push(Some(from));
            }
        }

        (0..can_leave.len()).filter(move |&place| !can_leave[place])
    }
}

/// For a signal at sight that may also open for a main route, the condition that it has not.
fn own_aspect(scope: &Scope, contract: &Contract, signal: SignalId) -> Option<String> {
    let layout = scope.layout;
    if scope.is_first_edition() || !layout.signals[signal].kind.is_at_sight() {
        return None;
    }
    let own = scope.routes().filter(|route| route.signal == signal);
    let own: Vec<String> = if scope.station.tables().is_some() {
        scope.routes().flat_map(|r| r.passed_signals(layout)).find(|passed| passed.0 == signal)?;
        own.map(|route| format!("{} at open", name(&format!("Route.{}", route.name)))).collect()
    } else {
        own.filter_map(|route| contract.is_set(route)).collect()
    };
    (!own.is_empty()).then(|| any(own))
}

struct Search<'a> {
    scope: &'a Scope<'a>,
    contract: &'a Contract<'a>,
    found: IndexSet<Place, FxBuildHasher>,
    moves: Vec<Move>,
    /// In a part: the signals where its trains come to routes that are left out.
    borders: FxHashSet<EndId>,
    aspects: Vec<(SignalId, String)>,
}

impl Search<'_> {
    fn add(&mut self, to: Option<Place>, each: Move) {
        let to = to.map(|place| self.found.insert_full(place).0);
        self.moves.push(Move { to, ..each });
    }

    fn moves_from(&mut self, from: usize, tail: Option<Passage>, head: Passage, mode: Mode) {
        let layout = self.scope.layout;
        let track = |passage: Passage| &layout.sections[passage.section].name;
        let clears = |passage: Passage, authority, words| {
            let effect = Effect::Clears(passage.section);
            Move { from, to: None, authority, lies: Vec::new(), effect, words }
        };
        if let Some(tail) = tail {
            let to = Place::On { tail: None, head, mode };
            return self.add(Some(to), clears(tail, None, format!("clears {}", track(tail))));
        }
        let end = layout.exit(head);
        if mode.is_overrun() || layout.end(end).beyond == Beyond::Buffer {
            self.add(None, clears(head, None, format!("is taken away from {}", track(head))));
            if let Mode::Overrun(sections) = mode
                && sections < self.scope.options.overrun_reach()
            {
                self.advance(from, head, None, Mode::Overrun(sections + 1), "slides on");
            }
            return;
        }
        if self.borders.contains(&end) {
            let words = format!("leaves {} by a route that is left out", track(head));
            self.add(None, clears(head, None, words));
        }
        for Authority { guard, mode, words } in self.authorities(end, mode) {
            if layout.leads_out(end) && !mode.is_overrun() {
                let passes = words.map(|words| words + " and ").unwrap_or_default();
                let words = format!("{passes}leaves the station from {}", track(head));
                self.add(None, clears(head, guard, words));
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
            let words = words("ignores", first);
            return vec![Authority { guard: None, mode: Mode::Signalled, words }];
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
            } else if scope.is_first_edition() {
                allow(format!("{may_pass} and not {}", any(&own)), Mode::Signalled);
                allow(format!("{may_pass} and {}", any(&own)), Mode::AtSight);
            } else if self.aspects.iter().any(|aspect| aspect.0 == signal) {
                let aspect = name(&format!("Aspect.{}", layout.signals[signal].name));
                allow(format!("{may_pass} and {aspect} at clear_line"), Mode::Signalled);
                allow(format!("{may_pass} and {aspect} at at_sight"), Mode::AtSight);
            } else {
                allow(may_pass, Mode::AtSight);
            }
        }
        if scope.options.overrun && mode == Mode::Signalled {
            let closed =
                |s| instance!(may_overrun, S = scope.signal(s), Open = contract.is_open(s));
            let guard = Some(all(layout.stop_signals(end).map(closed)));
            let words = words("overruns", first);
            found.push(Authority { guard, mode: Mode::Overrun(1), words });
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
        let moving_on = |lies, effect, words| Move {
            from,
            to: None,
            authority: authority.clone(),
            lies,
            effect,
            words,
        };
        let mut seen = FxHashSet::default();
        'ways: for next in layout.passages_after(layout.exit(head)) {
            let track = &layout.sections[next.section].name;
            let mut lies = Vec::new();
            for &Lie { point, position, is_facing } in &layout.way(next).lies {
                let (machine, point_name) =
                    (layout.points[point].machine, &layout.points[point].name);
                let moving = (contract.machines.get(&machine) == Some(&true))
                    .then(|| instance!(moving, P = scope.machine(machine)));
                let against = contract.lies(machine, position.other()).filter(|_| !is_facing);
                for (was_moving, fault) in [(true, moving), (false, against)] {
                    let Some(fault) = fault else { continue };
                    let lies = [lies.clone(), vec![fault]].concat();
                    if seen.insert((point, lies.clone())) {
                        let state = if was_moving { "is moving" } else { "lies against it" };
                        let words =
                            format!("{verb} into {track} and derails: {point_name} {state}");
                        let wreck = Place::Derailed { from: head, point, was_moving };
                        self.add(Some(wreck), moving_on(lies, Effect::Nothing, words));
                    }
                }
                let Some(lie) = contract.lies(machine, position) else { continue 'ways };
                lies.push(lie);
            }
            let (to, words) =
                (Place::On { tail: Some(head), head: next, mode }, format!("{verb} into {track}"));
            self.add(Some(to), moving_on(lies, Effect::Occupies(next.section), words));
        }
    }
}
