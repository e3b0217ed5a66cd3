//! A graph for each coil, in the order of loading, that listens to each relay which it reads. The
//! nets' queue of events is then the simulator's queue of relays.
//!
//! What the simulator puts in its second queue is only noted here, in a graph's place. A step of
//! the environment carries it out.

use indexmap::IndexSet;

use super::Plant;
use super::circuits::{Circuit, Contacts, Relay, Timer, citation};
use super::outside::{Points, TrainStop};
use crate::kernel::model::in_quotes;

pub fn text(plant: &Plant) -> String {
    let Plant { circuits, outside, .. } = plant;
    let mut text = String::from(
        "# Relay circuits, as the start-up leaves them.\n\
         # A relay's transitions without `on` never fire. They state that at rest it obeys its circuit.\n\n",
    );
    text += &plant.declarations();
    let forced: IndexSet<Relay> = outside.cancels.iter().map(|cancel| cancel.forced).collect();
    for (&relay, circuit) in &circuits.coils {
        text += &plant.coil(relay, circuit, forced.contains(&relay));
    }
    text.extend(circuits.timers.iter().map(|(&contact, timer)| plant.timer(contact, timer)));
    text.extend(plant.machines().map(|points| plant.stroke(points)));
    text.extend(plant.working_stops().map(|stop| plant.stop(stop)));
    text
}

impl Plant {
    pub(super) fn machines(&self) -> impl Iterator<Item = &Points> {
        self.outside.points.iter().filter(|points| points.master.is_none())
    }

    pub(super) fn working_stops(&self) -> impl Iterator<Item = &TrainStop> {
        self.outside.stops.iter().filter(|stop| self.driven.contains(&stop.control))
    }

    fn declarations(&self) -> String {
        let Self { circuits, outside, .. } = self;
        let buttons = outside.buttons.keys().filter(|relay| !circuits.coils.contains_key(*relay));
        let inputs: IndexSet<Relay> = (outside.tracks.iter().chain(buttons).copied())
            .chain(self.machines().flat_map(|points| points.detected))
            .chain(self.working_stops().flat_map(|stop| stop.detected))
            .collect();
        let coupled = outside.points.iter().filter(|points| points.master.is_some());
        let unused: IndexSet<Relay> = coupled.flat_map(|points| points.detected).collect();
        let declaration = |relay: Relay| {
            let kind = if inputs.contains(&relay) { "input" } else { "indicator" };
            let values = if self.start[relay.0] { "up | down" } else { "down | up" };
            format!("{kind} {} : {values}\n", circuits.name(relay))
        };
        let bound: IndexSet<Relay> = self.machines().flat_map(|points| points.control).collect();
        let exists = |relay: &Relay| {
            self.driven.contains(relay) || self.start[relay.0] || bound.contains(relay)
        };
        circuits
            .relays()
            .filter(|relay| exists(relay) && !unused.contains(relay))
            .map(declaration)
            .collect()
    }

    /// The condition that a relay is up, or down.
    pub fn is(&self, relay: Relay, is_up: bool) -> String {
        if self.driven.contains(&relay) {
            format!("{} = {}", self.circuits.name(relay), if is_up { "up" } else { "down" })
        } else {
            (self.start[relay.0] == is_up).to_string()
        }
    }

    fn conducts(&self, contacts: &Contacts, does: bool) -> String {
        let (parts, needs_all) = match contacts {
            Contacts::Front(relay) => return self.is(*relay, does),
            Contacts::Not(inner) => return self.conducts(inner, !does),
            Contacts::Series(parts) => (parts, does),
            Contacts::Parallel(parts) => (parts, !does),
        };
        let parts: Vec<String> = parts.iter().map(|part| self.conducts(part, does)).collect();
        match &parts[..] {
            [] => needs_all.to_string(),
            [only] => only.clone(),
            _ => format!("({})", parts.join(if needs_all { " and " } else { " or " })),
        }
    }

    /// One event for both of a coil's changes keeps the circuits of an induction small.
    fn changes(&self, relay: Relay) -> String {
        if self.circuits.coils.contains_key(&relay) {
            format!("{}.changes", self.circuits.name(relay))
        } else {
            format!("{}, {}", self.is(relay, true), self.is(relay, false))
        }
    }

    fn coil(&self, relay: Relay, circuit: &Circuit, is_cancelled: bool) -> String {
        let (name, cited) = (self.circuits.name(relay), citation(&circuit.span));
        let reads = circuit.reads.iter().filter(|read| self.driven.contains(read));
        let triggers = reads.map(|&read| self.changes(read)).collect::<Vec<_>>().join(", ");
        let is_button = self.outside.buttons.contains_key(&relay);
        let is_fed = circuit.contacts.conduct(&self.start);
        let (mut declared, mut transitions, mut emit) =
            (String::new(), String::new(), String::new());
        if self.circuits.is_read(relay) {
            declared += &format!("event {name}.changes\n");
            emit = format!("emit {name}.changes, ");
        }
        for (is_up, value, verb) in [(true, "up", "picks"), (false, "down", "drops")] {
            let (differs, due) = (self.is(relay, !is_up), self.conducts(&circuit.contacts, is_up));
            let says = in_quotes(&format!("{name} {verb} ({cited})"));
            let change = format!("do {emit}{name} := {value} says {says}\n");
            if !triggers.is_empty() {
                transitions += &format!(
                    "  wired -> wired on {triggers}\n    if {differs} and {due}\n    {change}"
                );
            }
            // A relay is looked at only when one of its contacts changes, so these can disobey.
            let starts_overdue = is_fed == is_up && self.start[relay.0] != is_up;
            let is_forced_away = is_button || (is_cancelled && is_up);
            let stays_forced = is_forced_away && !circuit.reads.contains(&relay);
            if !starts_overdue && !stays_forced {
                transitions += &format!("  wired -> wired if {differs} and {due}\n    {change}");
            }
            if is_button || (is_cancelled && !is_up) {
                declared += &format!("message {name}.{value}\n");
                transitions += &format!("  wired -> wired on {name}.{value} if {differs} {change}");
            }
        }
        format!("\n{declared}graph Relay.{name} : wired\n{transitions}end\n")
    }

    fn timer(&self, contact: Relay, timer: &Timer) -> String {
        let (name, coil) = (self.circuits.name(contact), self.circuits.name(timer.coil));
        let says = |verb| in_quotes(&format!("{name} {verb} ({})", citation(&timer.span)));
        let (milliseconds, picks, drops) = (timer.milliseconds, says("picks"), says("drops"));
        format!(
            "\ntimer {name}.delay {milliseconds} ms
message {name}.down
graph Timer.{name} : steady | dropping
  steady -> steady on {coil} = up do start {name}.delay
  steady -> steady on {coil} = down if {name} = down do stop {name}.delay
  steady -> dropping on {coil} = down do stop {name}.delay
  steady -> steady on {name}.delay expires do {name} := up says {picks}
  steady -> steady if {coil} = up and {name} = down and not {name}.delay running do start {name}.delay
  steady -> steady if {coil} = down and {name}.delay running do stop {name}.delay
  steady -> dropping if {coil} = down and {name} = up
  dropping -> steady on {name}.down do {name} := down says {drops}
end
"
        )
    }

    /// The machine answers a control relay that picks only for an instant.
    fn stroke(&self, points: &Points) -> String {
        let mut transitions = String::new();
        for (to, place) in ["normal", "reverse"].into_iter().enumerate() {
            let (control, lie) = (points.control[to], points.detected[1 - to]);
            if self.driven.contains(&control) {
                let (picks, lies, leaves) =
                    (self.is(control, true), self.is(lie, true), self.is(lie, false));
                transitions += &format!(
                    "  none -> {place} on {picks} if {lies}\n  \
                       none -> {place} if {picks} and {lies}\n  \
                       {place} -> none on {leaves}\n  \
                       {place} -> none if {leaves}\n"
                );
            }
        }
        format!("\ngraph Stroke.{} : none | normal | reverse\n{transitions}end\n", points.lever)
    }

    fn stop(&self, stop: &TrainStop) -> String {
        let [control, tripping, clear] = [stop.control, stop.detected[0], stop.detected[1]]
            .map(|relay| self.circuits.name(relay));
        format!(
            "\ngraph Stop.{} : steady | driven
  steady -> driven on {control} = up, {control} = down if {tripping} = up or {clear} = up
  steady -> driven if {control} = up and {tripping} = up or {control} = down and {clear} = up
  driven -> steady if {tripping} = down and {clear} = down
end
",
            stop.signal
        )
    }
}
