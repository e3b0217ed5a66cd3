//! Every move that a train can make, found from the entries on.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Railway;
use super::courses::Courses;
use super::entries::{self, Entry};
use super::fact::Fact;
use super::ids::{EntryId, Id, IdVec, PlaceId, SectionId, SignalId};
use super::layout::{Beyond, EndId, Lie, Passage};
use super::places::{Derailing, Mode, Place, Places};
use super::scope::Scope;
use super::vigilance;

pub struct Move {
    pub from: PlaceId,
    /// `None` is out of the station.
    pub to: Option<PlaceId>,
    pub motion: Motion,
    /// What lets the train past the end of its section.
    pub authority: Fact,
    /// How the points must lie, and what else must be so.
    pub conditions: Vec<Fact>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// Its tail clears a section.
    Clears(SectionId),
    /// From a buffer stop, or after an overrun.
    IsTakenAway(SectionId),
    /// In a part of a station, by a route that is left out.
    LeavesThePart(SectionId),
    Leaves(SectionId, Permit),
    Enters(SectionId, Permit),
    Derails(SectionId, Permit),
}

/// How a train gets past the end of its section.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permit {
    NoSignal,
    Passes(SignalId),
    Ignores(SignalId),
    Overruns(SignalId),
    SlidesOn,
}

impl Move {
    /// Whether it takes a train past a closed signal, or further on from there.
    #[cfg(feature = "prover")]
    pub fn is_overrun(&self) -> bool {
        matches!(
            self.motion,
            Motion::Enters(_, permit) | Motion::Derails(_, permit)
                if matches!(permit, Permit::Overruns(_) | Permit::SlidesOn)
        )
    }

    pub fn guard(&self) -> Fact {
        Fact::all([&self.authority].into_iter().chain(&self.conditions).cloned())
    }
}

/// One way in which a train may get past the end of its section, and how it is then driven.
struct Authority {
    guard: Fact,
    permit: Permit,
    mode: Mode,
}

pub fn find(
    scope: &Scope,
    courses: &Courses,
    entries: &IdVec<EntryId, Entry>,
    places: &mut Places,
) -> Vec<Move> {
    let borders = entries::borders(scope, entries);
    let mut search = Search { scope, courses, places, borders, moves: Vec::new() };
    let mut next = 0;
    while next < search.places.all.len() {
        let from = PlaceId::new(next);
        if let Place::On { tail, head, mode } = search.places.all[from] {
            search.moves_from(from, tail, head, mode);
        }
        next += 1;
    }
    search.moves
}

struct Search<'a> {
    scope: &'a Scope,
    courses: &'a Courses,
    places: &'a mut Places,
    /// In a part: the signals where its trains come to routes that are left out.
    borders: FxHashSet<EndId>,
    moves: Vec<Move>,
}

impl Search<'_> {
    fn add(
        &mut self,
        from: PlaceId,
        to: Option<Place>,
        motion: Motion,
        authority: Fact,
        lies: &[Fact],
    ) {
        let to = to.map(|place| self.places.add(&self.scope.layout, place));
        self.moves.push(Move { from, to, motion, authority, conditions: lies.to_vec() });
    }

    fn moves_from(&mut self, from: PlaceId, tail: Option<Passage>, head: Passage, mode: Mode) {
        let (layout, freely) = (&*self.scope.layout, Fact::Constant(true));
        if let Some(tail) = tail {
            let to = Place::On { tail: None, head, mode };
            return self.add(from, Some(to), Motion::Clears(tail.section), freely, &[]);
        }
        let end = layout.exit(head);
        if mode.is_overrun() || layout.end(end).beyond == Beyond::Buffer {
            self.add(from, None, Motion::IsTakenAway(head.section), freely.clone(), &[]);
            if let Mode::Overrun(sections) = mode
                && sections < self.scope.options.overrun_reach()
            {
                let mode = Mode::Overrun(sections + 1);
                self.advance(
                    from,
                    head,
                    &Authority { guard: freely, permit: Permit::SlidesOn, mode },
                );
            }
            return;
        }
        if self.borders.contains(&end) {
            self.add(from, None, Motion::LeavesThePart(head.section), freely, &[]);
        }
        for authority in self.authorities(end, mode) {
            if layout.leads_out(end) && !authority.mode.is_overrun() {
                self.add(
                    from,
                    None,
                    Motion::Leaves(head.section, authority.permit),
                    authority.guard,
                    &[],
                );
            } else {
                self.advance(from, head, &authority);
            }
        }
    }

    fn authorities(&self, end: EndId, mode: Mode) -> Vec<Authority> {
        let (scope, layout, freely) = (self.scope, &*self.scope.layout, Fact::Constant(true));
        let Some(first) = layout.stop_signals(end).next() else {
            return vec![Authority { guard: freely, permit: Permit::NoSignal, mode }];
        };
        if scope.options.ignore_signals {
            return vec![Authority {
                guard: freely,
                permit: Permit::Ignores(first),
                mode: Mode::Signalled,
            }];
        }
        let mut found = Vec::new();
        for signal in scope.working_signals(end) {
            let at_sight = if !layout.signals[signal].kind.is_at_sight() {
                Fact::Constant(false)
            } else if mode == Mode::AtSight {
                Fact::Constant(true)
            } else {
                vigilance::sends_at_sight(scope, self.courses, signal)
            };
            for (aspect, mode) in
                [(at_sight.clone().negated(), Mode::Signalled), (at_sight, Mode::AtSight)]
            {
                let guard = Fact::all([Fact::MayPass(signal), aspect]);
                found.push(Authority { guard, permit: Permit::Passes(signal), mode });
            }
        }
        if scope.options.overrun && mode == Mode::Signalled {
            let guard = Fact::all(layout.stop_signals(end).map(Fact::MayOverrun));
            found.push(Authority {
                guard,
                permit: Permit::Overruns(first),
                mode: Mode::Overrun(1),
            });
        }
        found.retain(|authority| !authority.guard.is_never());
        found
    }

    /// The moves into the next section: one for each way, and one for each way to derail there.
    fn advance(
        &mut self,
        from: PlaceId,
        head: Passage,
        Authority { guard, permit, mode }: &Authority,
    ) {
        let (scope, layout) = (self.scope, &*self.scope.layout);
        let mut seen = FxHashSet::default();
        'ways: for next in layout.passages_after(layout.exit(head)) {
            let mut lies = Vec::new();
            for &Lie { point, position, is_facing } in &layout.way(next).lies {
                let moving =
                    scope.binding.blades_of[point].map_or(Fact::Constant(false), Fact::Moving);
                let against = if is_facing {
                    Fact::Constant(false)
                } else {
                    scope.lies(point, position.other())
                };
                for (cause, fault) in [(Derailing::Moving, moving), (Derailing::Against, against)] {
                    let lies = [&lies[..], std::slice::from_ref(&fault)].concat();
                    if !fault.is_never() && seen.insert((point, lies.clone())) {
                        let wreck = Place::Derailed { from: head, point, cause };
                        self.add(
                            from,
                            Some(wreck),
                            Motion::Derails(next.section, *permit),
                            guard.clone(),
                            &lies,
                        );
                    }
                }
                match scope.lies(point, position) {
                    lie if lie.is_never() => continue 'ways,
                    lie => lies.push(lie),
                }
            }
            let to = Place::On { tail: Some(head), head: next, mode: *mode };
            self.add(from, Some(to), Motion::Enters(next.section, *permit), guard.clone(), &lies);
        }
    }
}

impl Railway {
    /// The passage that a move takes its train's head into, and how the train is then driven.
    pub fn enters(&self, each: &Move) -> Option<(Passage, Mode)> {
        if let Motion::Enters(..) = each.motion { self.places.head(each.to?) } else { None }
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
        let signals = self.moves.iter().filter_map(|each| match each.motion {
            Motion::Enters(_, Permit::Overruns(signal)) => Some(signal),
            _ => None,
        });
        signals.map(|signal| self.scope.layout.signals[signal].at).collect()
    }

    /// The places from which the track itself offers no way out, as on a ring.
    pub fn trapped(&self) -> impl Iterator<Item = PlaceId> {
        let mut leading_to: FxHashMap<Option<PlaceId>, Vec<PlaceId>> = FxHashMap::default();
        self.moves.iter().for_each(|each| leading_to.entry(each.to).or_default().push(each.from));
        let (mut can_leave, mut open) = (self.places.all.map(|_| false), vec![None]);
        while let Some(to) = open.pop() {
            for from in leading_to.remove(&to).unwrap_or_default() {
                can_leave[from] = true;
                open.push(Some(from));
            }
        }
        can_leave.ids().filter(move |&place| !can_leave[place])
    }
}
