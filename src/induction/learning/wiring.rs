//! How closely the nets wire two slots together. Of the many pairs that no sample shows together, one
//! that a small transition couples is the likeliest to be a reason, and not a consequence or a fluke.

use rustc_hash::FxHashMap;

use crate::induction::limits::SLOTS_OF_A_SMALL_TRANSITION;
use crate::induction::railway::Terrain;
use crate::induction::simulation::each_slot;
use crate::kernel::model::{Action, Role, System, Trigger};

/// By the transitions that write one slot and touch the other. A graph is nearer than the variables
/// that it writes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Distance {
    Close {
        size: usize,
        is_variable: bool,
    },
    /// Only large ones do, for each of the two or for one.
    Mutual,
    OneWay {
        is_variable: bool,
    },
    Unwired,
}

impl Distance {
    pub const WIRED: Self = Self::OneWay { is_variable: true };
}

pub struct Wiring<'a> {
    /// For each transition, the slots that it reads or writes, rising.
    touched: Vec<Vec<usize>>,
    /// For each slot, the transitions that write it, the smallest first.
    writing: Vec<Vec<usize>>,
    /// For each variable, the slots of the nets' graphs that write it.
    pub writers: Vec<Vec<usize>>,
    /// As [`Terrain::contacts`].
    contacts: &'a [Vec<usize>],
    known: FxHashMap<[usize; 2], Distance>,
}

impl<'a> Wiring<'a> {
    pub fn new(system: &System, terrain: &'a Terrain) -> Self {
        let mut emitters = vec![Vec::new(); system.events.len()];
        for (id, transition) in system.transitions() {
            for action in &transition.actions {
                if let Action::Emit(event) = *action {
                    emitters[event].push(system.graph_slot(id.graph));
                }
            }
        }
        let mut wiring = Self {
            touched: Vec::new(),
            writing: vec![Vec::new(); terrain.contacts.len()],
            writers: vec![Vec::new(); system.variables.len()],
            contacts: &terrain.contacts,
            known: FxHashMap::default(),
        };
        let has_places = |slot: usize| {
            let graph =
                slot.checked_sub(system.graph_slot(0)).and_then(|own| system.graphs.get(own));
            graph.is_none_or(|graph| graph.places.len() > 1)
        };
        for (id, transition) in system.transitions() {
            let (own, role) = (system.graph_slot(id.graph), system.graphs[id.graph].role);
            if role != Role::Net && terrain.is_outer[own] {
                continue;
            }
            let mut slots = Vec::from_iter((transition.from != transition.to).then_some(own));
            for action in &transition.actions {
                match *action {
                    Action::Assign { variable, .. } => {
                        slots.push(variable);
                        if role == Role::Net
                            && has_places(own)
                            && wiring.writers[variable].last() != Some(&own)
                        {
                            wiring.writers[variable].push(own);
                        }
                    }
                    Action::Start(timer) | Action::Stop(timer) => {
                        slots.push(system.timer_slot(timer))
                    }
                    Action::Expire(_) | Action::Emit(_) | Action::Send(_) => {}
                }
            }
            slots.iter().for_each(|&slot| wiring.writing[slot].push(wiring.touched.len()));
            slots.push(own);
            each_slot(system, &transition.condition, |slot| slots.push(slot));
            for trigger in &transition.triggers {
                match *trigger {
                    Trigger::Becomes { variable, .. } => slots.push(variable),
                    Trigger::Expires(timer) => slots.push(system.timer_slot(timer)),
                    Trigger::Event(event) => slots.extend(&emitters[event]),
                    Trigger::Message(_) => {}
                }
            }
            slots.retain(|&slot| has_places(slot));
            slots.sort_unstable();
            slots.dedup();
            wiring.touched.push(slots);
        }
        wiring.writing.iter_mut().for_each(|own| own.sort_by_key(|&at| wiring.touched[at].len()));
        wiring
    }

    pub fn distance(&mut self, one: usize, other: usize) -> Distance {
        let key = [one.min(other), one.max(other)];
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let inner = |slot: usize| self.contacts[slot].iter().copied().chain([slot]);
        let coupling = |written: usize, touched: usize| {
            let mut transitions = self.writing[written].iter().map(|&at| &self.touched[at]);
            let size = transitions.find(|slots| slots.binary_search(&touched).is_ok())?.len();
            Some((size, written < self.writers.len()))
        };
        let pairs = inner(one).flat_map(|one| inner(other).map(move |other| (one, other)));
        let distances = pairs.map(|(one, other)| {
            let (there, back) = (coupling(one, other), coupling(other, one));
            match there.into_iter().chain(back).min() {
                _ if one == other => Distance::Close { size: 0, is_variable: false },
                None => Distance::Unwired,
                Some((size, is_variable)) if size <= SLOTS_OF_A_SMALL_TRANSITION => {
                    Distance::Close { size, is_variable }
                }
                Some(_) if there.is_some() && back.is_some() => Distance::Mutual,
                Some((_, is_variable)) => Distance::OneWay { is_variable },
            }
        });
        let distance = distances.min().unwrap_or(Distance::Unwired);
        self.known.insert(key, distance);
        distance
    }
}
