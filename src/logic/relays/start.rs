//! The simulator's start-up, run once to find the state in which the nets begin.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::circuits::{Circuits, Relay};
use super::forms::fault;
use super::limits;
use super::outside::Outside;
use crate::kernel::source::{Diagnostic, Result};

/// The relays with these suffixes are looked at although none of their contacts has changed.
const EVALUATED: [&str; 4] = ["AS", "D", "DV", "RGP"];

/// For each relay, whether it is up when the start-up is over.
pub fn start_up(circuits: &Circuits, outside: &Outside, is_tristate: bool) -> Result<Vec<bool>> {
    let mut simulator = Simulator::new(circuits, outside);
    for points in &outside.points {
        for relay in [points.detected[0], points.in_correspondence, points.control[0]] {
            simulator.is_up[relay.0] = true;
        }
    }
    outside.stops.iter().for_each(|stop| simulator.is_up[stop.detected[0].0] = true);
    outside.tracks.iter().try_for_each(|&track| simulator.set(track, true))?;
    for (&relay, circuit) in &circuits.coils {
        if EVALUATED.contains(&circuits.name(relay).suffix.as_str()) {
            simulator.set(relay, circuit.contacts.conduct(&simulator.is_up))?;
        }
    }
    simulator.set(outside.release_all, true)?;
    simulator.set(outside.release_all, false)?;
    for &lever in &outside.traffic {
        simulator.set(lever, true)?;
        simulator.set(lever, !is_tristate)?;
    }
    simulator.finish_moving()?;
    Ok(simulator.is_up)
}

/// What the field does when a relay changes.
#[derive(Clone, Copy)]
enum Works {
    Stop(usize),
    ReversesPoints(u64),
}

/// No timer runs out in the start-up, so none has a contact to drop.
struct Simulator<'a> {
    circuits: &'a Circuits,
    outside: &'a Outside,
    is_up: Vec<bool>,
    readers: Vec<Vec<Relay>>,
    works: FxHashMap<Relay, Works>,
    /// Outside changes that wait for the relays to come to rest.
    waiting: VecDeque<(Relay, bool)>,
    /// The train stops that are on their way, the first to arrive first.
    moving: IndexSet<usize>,
    outside_changes: usize,
}

impl<'a> Simulator<'a> {
    fn new(circuits: &'a Circuits, outside: &'a Outside) -> Self {
        let mut readers = vec![Vec::new(); circuits.relays().len()];
        for (&relay, circuit) in &circuits.coils {
            circuit.reads.iter().for_each(|read| readers[read.0].push(relay));
        }
        let stops =
            outside.stops.iter().enumerate().map(|(at, own)| (own.control, Works::Stop(at)));
        let points = outside.points.iter();
        let points = points.map(|own| (own.control[1], Works::ReversesPoints(own.lever)));
        Self {
            circuits,
            outside,
            is_up: vec![false; readers.len()],
            readers,
            works: stops.chain(points).collect(),
            waiting: VecDeque::new(),
            moving: IndexSet::new(),
            outside_changes: 0,
        }
    }

    fn set(&mut self, relay: Relay, is_up: bool) -> Result<()> {
        self.waiting.push_back((relay, is_up));
        while let Some((relay, is_up)) = self.waiting.pop_front() {
            if self.is_up[relay.0] != is_up {
                self.outside_changes += 1;
                if self.outside_changes > limits::FIELD_CHANGES {
                    return self.never_rests(relay);
                }
                self.run_to_rest(relay)?;
            }
        }
        Ok(())
    }

    fn run_to_rest(&mut self, first: Relay) -> Result<()> {
        self.flip(first)?;
        let (mut queue, mut next) = (vec![first], 0);
        while let Some(&changed) = queue.get(next) {
            next += 1;
            for index in 0..self.readers[changed.0].len() {
                let reader = self.readers[changed.0][index];
                if self.circuits.coils[&reader].contacts.conduct(&self.is_up)
                    != self.is_up[reader.0]
                {
                    self.flip(reader)?;
                    queue.push(reader);
                }
                if queue.len() > limits::RACE + 1 {
                    return self.never_rests(reader);
                }
            }
        }
        Ok(())
    }

    fn flip(&mut self, relay: Relay) -> Result<()> {
        self.is_up[relay.0] ^= true;
        match (self.works.get(&relay), self.circuits.definition(relay)) {
            (Some(&Works::Stop(stop)), _) => {
                self.waiting.extend(self.outside.stops[stop].detected.map(|relay| (relay, false)));
                self.moving.shift_remove(&stop);
                self.moving.insert(stop);
            }
            (Some(Works::ReversesPoints(lever)), Some(span)) => {
                let message = format!("the start-up calls points {lever} reverse");
                let help = "a proof begins with all points at rest and normal";
                return Err(Diagnostic::error(message).at(span).help(help).into());
            }
            _ => {}
        }
        Ok(())
    }

    fn finish_moving(&mut self) -> Result<()> {
        while let Some(stop) = self.moving.shift_remove_index(0) {
            let stop = &self.outside.stops[stop];
            self.set(stop.detected[usize::from(self.is_up[stop.control.0])], true)?;
        }
        Ok(())
    }

    fn never_rests(&self, relay: Relay) -> Result<()> {
        let message = format!("{} never comes to rest in the start-up", self.circuits.name(relay));
        match self.circuits.definition(relay).or(self.circuits.first_contacts.get(&relay)) {
            Some(span) => fault(message, span),
            None => Err(Diagnostic::error(message).into()),
        }
    }
}
