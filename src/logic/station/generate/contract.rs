//! The names by which nets and layout meet. Nothing else of the nets is known to the trains.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use super::text::{block, instance, name};
use crate::kernel::model::{Action, System, Transition, Variable, VariableKind};
use crate::kernel::source::{Diagnostic, Error, Result, Span};
use crate::railway::ids::{CrossingId, MachineId, SectionId, SignalId};
use crate::railway::intent::route::{Call, Route};
use crate::railway::layout::{EndId, Named, Position};

/// The equipment that the nets declare. An undeclared signal stays closed, an undeclared point lies
/// normal, and an undeclared track detects nothing.
pub struct Contract<'a> {
    scope: &'a Scope<'a>,
    nets: &'a System,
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
    pub fn read(
        scope: &'a Scope<'a>,
        nets: &'a System,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        use VariableKind::{Input, Output};
        let layout = scope.layout;
        let mut contract = Self {
            scope,
            nets,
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
                    expect(variable, "track", Input, &["free", "occupied"])?;
                    contract.tracks.insert(section);
                }
                Some(Named::Signal(signal)) if layout.signals[signal].kind.stops_trains() => {
                    expect(variable, "signal", Output, &["closed", "open"])?;
                    contract.signals.insert(signal);
                }
                Some(Named::Crossing(crossing)) => {
                    expect(variable, "level crossing", Output, &["open", "closed"])?;
                    contract.crossings.insert(crossing);
                }
                _ => {}
            }
            let machine = layout.machine(&variable.name);
            if let Some(machine) = machine.filter(|&m| layout.machines[m].name == variable.name) {
                expect(variable, "point", Output, &["normal", "reverse"])?;
                let detection = contract.variables.get(&*format!("{}.detected", variable.name));
                if let Some(detection) = detection {
                    expect(detection, "point's detection", Input, &["normal", "reverse", "none"])?;
                }
                contract.machines.insert(machine, detection.is_some());
            } else if let Some(machine) = machine.filter(|_| variable.kind == Output) {
                // Trains read only the machine, so nothing would judge this output.
                let (point, machine) = (&variable.name, &layout.machines[machine].name);
                let message = format!(
                    "the layout couples `{point}`, so the nets must work it as `{machine}`"
                );
                return Err(Diagnostic::error(message).at(&variable.span).into());
            }
        }
        if scope.station.tables().is_none() {
            contract.cover_layout(warnings)?;
        }
        Ok(contract)
    }

    /// A misspelt name in finished nets must not leave equipment out of the proof unnoticed.
    fn cover_layout(&self, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        let layout = self.scope.layout;
        let mut faults = Vec::new();
        let mut refuse = |what: &str, name: &str, span: &Span| {
            faults.push(
                Diagnostic::error(format!("the nets have no output for {what} `{name}`")).at(span),
            );
        };
        for (index, machine) in layout.machines.entries() {
            if !self.machines.contains_key(&index) {
                refuse("point", &machine.name, &layout.points[machine.points[0]].span);
            }
        }
        for (index, crossing) in layout.crossings.entries() {
            if !self.crossings.contains(&index) {
                refuse("level crossing", &crossing.name, &layout.sections[crossing.section].span);
            }
        }
        for (index, signal) in layout.signals.entries() {
            if signal.kind.stops_trains() && !self.signals.contains(&index) {
                let message =
                    format!("the nets have no output `{}`, so it stays closed", signal.name);
                warnings.push(Diagnostic::warning(message).at(&signal.span));
            }
        }
        for (index, section) in layout.sections.entries() {
            if !section.is_outside && !self.tracks.contains(&index) {
                let message = format!(
                    "the nets have no input `{}`, so they see no train there",
                    section.name
                );
                warnings.push(Diagnostic::warning(message).at(&section.span));
            }
        }
        if faults.is_empty() { Ok(()) } else { Err(Error(faults)) }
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

    /// The condition that a route has yet to see a train past a signal on its way.
    pub fn works_onward(&self, route: &Route, signal: SignalId) -> Option<String> {
        let graph = format!("Onward.{}.{}", route.name, self.scope.layout.signals[signal].name);
        Some(format!("not {} at {}", name(&graph), name(self.graphs.get(&*graph)?)))
    }

    /// The condition that a route still waits for a train to pass its signal. A failed track circuit
    /// may make it seem entered before that.
    pub fn awaits_its_train(&self, route: &Route) -> Option<String> {
        let berth = &self.scope.layout.sections[route.start(self.scope.layout).section].name;
        let (graph, place) = (format!("Transit.{}", route.name), format!("tail.{berth}"));
        let transit = self.nets.graphs.iter().find(|own| own.name == graph)?;
        transit.places.contains(&place).then(|| format!("{} at {}", name(&graph), name(&place)))
    }

    /// The conditions under which a route holds nothing.
    pub fn holds_nothing(&self, route: &Route) -> Vec<String> {
        let graphs = ["Route", "Transit", "Overlap"].into_iter();
        // The built-in nets end every other lock before those graphs are idle.
        let is_built_in = self.scope.station.library().is_empty() && !self.scope.is_first_edition();
        let outlasts =
            |call: &&Call| !is_built_in || route.releases.iter().any(|row| row.0 == call.machine);
        let locks = route.locks().filter(outlasts).filter_map(|call| {
            let lock =
                format!("lock.{}.{}", route.name, self.scope.layout.machines[call.machine].name);
            let free = &self.variables.get(&*lock)?.values[0];
            Some(format!("{} = {}", name(&lock), name(free)))
        });
        graphs.filter_map(|kind| self.idle(kind, route)).chain(locks).collect()
    }

    /// Whatever closes the signal also starts afresh, or stops, each of these routes' release timers.
    pub fn restarts_delays<'r>(
        &self,
        signal: SignalId,
        routes: impl Iterator<Item = &'r Route>,
    ) -> bool {
        let (nets, signal) = (self.nets, &self.scope.layout.signals[signal].name);
        let closes = |action: &Action| matches!(*action, Action::Assign { variable, value: 0 } if nets.variables[variable].name == *signal);
        let closing =
            nets.transitions().map(|each| each.1).filter(|t| t.actions.iter().any(closes));
        let closing: Vec<&Transition> = closing.collect();
        let timers = routes.map(|route| format!("release.{}", route.name));
        timers.filter(|timer| self.timers.contains(&**timer)).all(|timer| {
            let sets = |action: &Action| {
                matches!(*action, Action::Start(t) | Action::Stop(t) if nets.timers[t].name == timer)
            };
            closing.iter().all(|transition| transition.actions.iter().any(sets))
        })
    }

    /// A route's timer, if the nets have it. `kind` is `release` or `overlap`.
    pub fn timer(&self, kind: &str, route: &Route) -> Option<String> {
        let timer = format!("{kind}.{}", route.name);
        self.timers.contains(&*timer).then(|| name(&timer))
    }
}

fn expect(variable: &Variable, what: &str, kind: VariableKind, values: &[&str]) -> Result<()> {
    let own = &variable.values;
    let has_all = own.len() == values.len() && own.iter().all(|value| values.contains(&&**value));
    if variable.kind == kind && own[0] == values[0] && has_all {
        return Ok(());
    }
    let keyword = if kind == VariableKind::Input { "input" } else { "output" };
    let wanted = format!("{keyword} {} : {}", name(&variable.name), values.join(" | "));
    let message = format!("`{}` is a {what}, so the nets must declare `{wanted}`", variable.name);
    Err(Diagnostic::error(message).at(&variable.span).into())
}
