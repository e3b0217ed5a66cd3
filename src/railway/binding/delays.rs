//! Which timers count as a delay for the train at each signal.
//!
//! A timer that has run in full shows that so much time has passed, whichever signal it belongs to.
//! So no choice made here can hide an accident: counting a timer at a signal takes away only runs
//! that cannot happen, and not counting it only adds runs.

use std::collections::BTreeSet;

use super::lines::{Binder, Kind, Match, Role, Value};
use super::neighbours::Neighbours;
use super::{Binding, Delays};
use crate::railway::ids::SignalId;
use crate::railway::layout::Layout;

/// Each pair of a timer and a signal takes an observer. Up to this many, all pairs are counted.
const EVERY_PAIR: usize = 64;

/// The two kinds of delay, with how the default name of such a timer begins.
const KINDS: [(Role, &str); 2] = [(Role::Release, "release."), (Role::Overlap, "overlap.")];

impl Delays {
    fn add(&mut self, role: Role, timers: impl IntoIterator<Item = usize>) {
        if role == Role::Release { &mut self.releases } else { &mut self.overlaps }.extend(timers);
    }
}

pub fn bind(binder: &mut Binder<'_>, binding: &mut Binding) {
    let (layout, nets) = (binder.parties.layout, binder.parties.nets);
    binding.delays = layout.signals.map(|_| Delays::default());
    let placed = place_by_name(binder, binding);
    let is_long_enough = |timer: usize| {
        layout.stopping_time.is_none_or(|time| nets.timers[timer].milliseconds >= time)
    };
    let mut loose = Vec::new();
    for (timer, own) in nets.timers.iter().enumerate() {
        let named = KINDS.iter().find(|kind| own.name.starts_with(kind.1));
        if !is_long_enough(timer) {
            binding.disregarded.push(timer);
        } else if placed.contains(&timer) {
            continue;
        } else if layout.stopping_time.is_some() {
            loose.extend(KINDS.map(|kind| (timer, kind.0)));
        } else if let Some(&(role, _)) = named {
            loose.push((timer, role));
        } else {
            binding.disregarded.push(timer);
        }
    }
    place_by_wiring(binder, binding, &loose);
    for signal in layout.signals.ids() {
        let Delays { releases, overlaps } = &mut binding.delays[signal];
        for timers in [releases, overlaps] {
            timers.retain(|&timer| is_long_enough(timer));
            timers.sort_unstable();
            timers.dedup();
        }
    }
}

/// Gives each signal the timers that a line or a route's default name gives it, and returns those.
fn place_by_name(binder: &mut Binder<'_>, binding: &mut Binding) -> BTreeSet<usize> {
    let (layout, mut placed) = (binder.parties.layout, BTreeSet::new());
    for (role, prefix) in KINDS {
        for (signal, own) in layout.signals.entries() {
            let Some(found) = binder.line(Kind::Signal, role, &own.name) else { continue };
            let timers = timers(binder, &found);
            placed.extend(&timers);
            binding.delays[signal].add(role, timers);
        }
        for route in binder.parties.routes {
            let timers = match binder.route_line(role, route) {
                Some(found) => timers(binder, &found),
                None => Vec::from_iter(
                    binder.names.timers.get(&*format!("{prefix}{}", route.name)).copied(),
                ),
            };
            placed.extend(&timers);
            let signals: Vec<SignalId> = match role {
                Role::Release => vec![route.signal],
                _ => layout.stop_signals(route.end).collect(),
            };
            signals.into_iter().for_each(|signal| binding.delays[signal].add(role, timers.clone()));
        }
    }
    placed
}

fn timers(binder: &mut Binder<'_>, found: &Match) -> Vec<usize> {
    let Value::Timers(names) = &found.line.value else { return Vec::new() };
    let result = names.iter().map(|name| binder.names.timer(name, &found.filling)).collect();
    binder.outcome(found, result).unwrap_or_default()
}

/// Gives each other timer to the signals that are wired nearest to what starts it.
fn place_by_wiring(binder: &Binder<'_>, binding: &mut Binding, loose: &[(usize, Role)]) {
    if loose.is_empty() {
        return;
    }
    let layout = binder.parties.layout;
    let neighbours = Neighbours::of(binder.parties.nets, &binding.signals);
    let timers: BTreeSet<usize> = loose.iter().map(|each| each.0).collect();
    for &(timer, role) in loose {
        let signals: BTreeSet<SignalId> = if timers.len() * layout.signals.len() <= EVERY_PAIR {
            layout.signals.ids().collect()
        } else if role == Role::Release {
            neighbours.signals_nearest(timer)
        } else {
            let starts = neighbours.signals_nearest(timer).into_iter();
            starts.flat_map(|signal| next_signals(layout, signal)).collect()
        };
        if signals.is_empty() && role == Role::Release {
            binding.disregarded.push(timer);
        }
        signals.into_iter().for_each(|signal| binding.delays[signal].add(role, [timer]));
    }
}

fn next_signals(layout: &Layout, signal: SignalId) -> impl Iterator<Item = SignalId> {
    let beyond = layout.passages_after(layout.signals[signal].at);
    let ends = beyond.flat_map(|passage| layout.ends_up_to_a_stop(layout.exit(passage)));
    ends.flat_map(|end| layout.stop_signals(end))
}
