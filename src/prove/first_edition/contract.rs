//! The names by which nets and layout meet. Nothing else of the nets is known to the trains.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Scope;
use super::text::{block, instance, name};
use crate::kernel::model::{System, Variable};
use crate::railway::ids::{CrossingId, MachineId, SectionId, SignalId};
use crate::railway::intent::route::Route;
use crate::railway::layout::{EndId, Named, Position};

/// The equipment that the nets declare. An undeclared signal stays closed, an undeclared point lies
/// normal, and an undeclared track detects nothing.
pub struct Contract<'a> {
    scope: &'a Scope<'a>,
    pub tracks: BTreeSet<SectionId>,
    pub signals: BTreeSet<SignalId>,
    /// Each with whether the nets read its detection. Without that it moves at once.
    pub machines: BTreeMap<MachineId, bool>,
    pub crossings: BTreeSet<CrossingId>,
    pub messages: BTreeSet<&'a str>,
    variables: FxHashMap<&'a str, &'a Variable>,
    /// The first place of each graph.
    graphs: FxHashMap<&'a str, &'a str>,
    timers: FxHashSet<&'a str>,
}

impl<'a> Contract<'a> {
    pub fn read(scope: &'a Scope<'a>, nets: &'a System) -> Self {
        let layout = scope.layout;
        let mut contract = Self {
            scope,
            tracks: BTreeSet::new(),
            signals: BTreeSet::new(),
            machines: BTreeMap::new(),
            crossings: BTreeSet::new(),
            messages: nets.messages.iter().map(|message| &*message.name).collect(),
            variables: nets.variables.iter().map(|variable| (&*variable.name, variable)).collect(),
            graphs: nets.graphs.iter().map(|graph| (&*graph.name, &*graph.places[0])).collect(),
            timers: nets.timers.iter().map(|timer| &*timer.name).collect(),
        };
        for variable in &nets.variables {
            match layout.named(&variable.name) {
                Some(Named::Section(section)) => {
                    contract.tracks.insert(section);
                }
                Some(Named::Signal(signal)) if layout.signals[signal].kind.stops_trains() => {
                    contract.signals.insert(signal);
                }
                Some(Named::Crossing(crossing)) => {
                    contract.crossings.insert(crossing);
                }
                _ => {}
            }
            let machine = layout.machine(&variable.name);
            if let Some(machine) = machine.filter(|&m| layout.machines[m].name == variable.name) {
                let detection = format!("{}.detected", variable.name);
                contract.machines.insert(machine, contract.variables.contains_key(&*detection));
            }
        }
        contract
    }

    /// The stop signals at an end that the nets can open.
    pub fn working_signals(&self, end: EndId) -> impl Iterator<Item = SignalId> {
        self.scope.layout.stop_signals(end).filter(|signal| self.signals.contains(signal))
    }

    /// The condition that a signal is open, as a value.
    pub fn is_open(&self, signal: SignalId) -> String {
        let open =
            self.signals.contains(&signal).then(|| format!("{} = open", self.scope.signal(signal)));
        open.map_or_else(|| "false".to_owned(), block)
    }

    /// The condition that a machine lies in a position. `None` if it never does.
    pub fn lies(&self, machine: MachineId, position: Position) -> Option<String> {
        let name = self.scope.machine(machine);
        match self.machines.get(&machine) {
            Some(true) => Some(instance!(lies, P = name, Position = position)),
            Some(false) => Some(format!("{name} = {position}")),
            None => (position == Position::Normal).then(|| "true".to_owned()),
        }
    }

    fn idle(&self, kind: &str, route: &Route) -> Option<String> {
        let graph = format!("{kind}.{}", route.name);
        Some(format!("{} at {}", name(&graph), name(self.graphs.get(&*graph)?)))
    }

    pub fn is_set(&self, route: &Route) -> Option<String> {
        self.idle("Route", route).map(|idle| format!("not {idle}"))
    }

    /// The conditions under which a route holds nothing.
    pub fn holds_nothing(&self, route: &Route) -> Vec<String> {
        let graphs = ["Route", "Transit", "Overlap"].into_iter();
        let locks = route.locks().filter_map(|call| {
            let lock =
                format!("lock.{}.{}", route.name, self.scope.layout.machines[call.machine].name);
            let free = &self.variables.get(&*lock)?.values[0];
            Some(format!("{} = {}", name(&lock), name(free)))
        });
        graphs.filter_map(|kind| self.idle(kind, route)).chain(locks).collect()
    }

    /// A route's timer, if the nets have it. `kind` is `release` or `overlap`.
    pub fn timer(&self, kind: &str, route: &Route) -> Option<String> {
        let timer = format!("{kind}.{}", route.name);
        self.timers.contains(&*timer).then(|| name(&timer))
    }
}
