//! The operator, the train stops and the timers' contacts, as environments. Each assumption stands
//! here beside the guard that makes it.

use super::Plant;
use super::circuits::Relay;
use super::outside::{Button, Cancel, Handling, TrainStop};
use crate::kernel::model::in_quotes;

const RELAYS: &[&str] = &[
    "Relays change one at a time, in the order of the NXSYS simulator, and come to rest before the \
     next change from outside. No relay sticks or is slow, and its front and back contacts switch \
     in one instant. Another order of the same circuits is not proved.",
    "The relays begin as the simulator's start-up leaves them: all tracks clear and all points \
     normal. Nothing releases approach locking by hand afterwards: 0RAS stays down, and a timer's \
     contact picks only when the timer runs out.",
];
const TIMERS: &str = "A timer runs its whole time from the last picking of its coil.";
const STOPS: &str = "A train stop follows its relay, takes any time to move, and is detected neither \
     way meanwhile. No train is taken to be halted by one.";
const OPERATOR: &str = "The operator may press any button, turn any key or cancel any signal, but \
     only once each timer's contact has dropped after its coil, and each driven point and train stop \
     has lost its detection. Entrance buttons and keys may stay held. An exit button works only while \
     its lamp is lit, and no key is held both ways.";

fn postulate(text: &str) -> String {
    format!("postulate {}\n", in_quotes(text))
}

pub fn text(plant: &Plant) -> String {
    let mut text = String::from("# What works the relays, besides trains and points.\n\n");
    text.extend(RELAYS.iter().copied().map(postulate));
    text += &plant.timer_contacts();
    if plant.working_stops().next().is_some() {
        text += &format!("\n{}", postulate(STOPS));
        text.extend(plant.working_stops().map(|stop| plant.arm(stop)));
    }
    text + &plant.operator()
}

impl Plant {
    fn timer_contacts(&self) -> String {
        let names = self.circuits.timers.keys().map(|&contact| self.circuits.name(contact));
        let drop =
            |name| format!("  wired -> wired if Timer.{name} at dropping do send {name}.down\n");
        let drops: String = names.map(drop).collect();
        if drops.is_empty() {
            return drops;
        }
        format!("\n{}environment Timers : wired\n{drops}end\n", postulate(TIMERS))
    }

    /// The detection relays say where the arm is.
    fn arm(&self, stop: &TrainStop) -> String {
        let [control, tripping, clear] = [stop.control, stop.detected[0], stop.detected[1]]
            .map(|relay| self.circuits.name(relay));
        let (signal, moving) = (stop.signal, format!("{tripping} = down and {clear} = down"));
        format!(
            r#"environment Arm.{signal} : fitted
  fitted -> fitted if Stop.{signal} at driven and {tripping} = up do {tripping} := down says "train stop {signal} starts to clear"
  fitted -> fitted if Stop.{signal} at driven and {clear} = up do {clear} := down says "train stop {signal} starts to rise"
  fitted -> fitted if {moving} and {control} = up do {clear} := up says "train stop {signal} is clear"
  fitted -> fitted if {moving} and {control} = down do {tripping} := up says "train stop {signal} is tripping"
end
"#
        )
    }

    /// The simulator's second queue holds something.
    fn is_busy(&self) -> String {
        let timers = self.circuits.timers.keys();
        let timers =
            timers.map(|&contact| format!("Timer.{} at dropping", self.circuits.name(contact)));
        let strokes = self.machines().map(|points| format!("not Stroke.{} at none", points.lever));
        let stops = self.working_stops().map(|stop| format!("Stop.{} at driven", stop.signal));
        let waiting: Vec<String> = timers.chain(strokes).chain(stops).collect();
        if waiting.is_empty() { "false".to_owned() } else { waiting.join("\n    or ") }
    }

    fn operator(&self) -> String {
        let (buttons, cancels) = (&self.outside.buttons, &self.outside.cancels);
        let pressed = buttons.iter().filter(|(_, button)| button.handling != Handling::Toggled);
        let places: String =
            pressed.map(|(&relay, _)| format!(" | {}", self.circuits.name(relay))).collect();
        let steps = buttons.iter().map(|(&relay, button)| self.handling(relay, button));
        let steps: String =
            steps.chain(cancels.iter().map(|cancel| self.cancelling(cancel))).collect();
        format!(
            "\n{}observer Field : quiet | busy
  quiet -> busy if {busy}
  busy -> quiet if not ({busy})
end
environment Operator : idle{places}\n{steps}end\n",
            postulate(OPERATOR),
            busy = self.is_busy(),
        )
    }

    fn handling(&self, relay: Relay, button: &Button) -> String {
        let name = self.circuits.name(relay);
        let has_circuit = self.circuits.coils.contains_key(&relay);
        let [pick, drop] = ["up", "down"].map(|value| {
            if has_circuit { format!("send {name}.{value}") } else { format!("{name} := {value}") }
        });
        let needs = button.needs.map(|(other, is_up)| format!(" and {}", self.is(other, is_up)));
        let needs = needs.unwrap_or_default();
        let step = |places: String, condition: String, action: &str, words: &str| {
            format!(
                "  {places} if Field at quiet{condition} do {action} says \"the operator {words} {name}\"\n"
            )
        };
        let (stays, is) = (|| "idle -> idle".to_owned(), |value| format!(" and {name} = {value}"));
        if button.handling == Handling::Toggled {
            return step(stays(), is("down"), &pick, "turns on")
                + &step(stays(), is("up"), &drop, "turns off");
        }
        let is_out = if has_circuit { String::new() } else { is("down") };
        let mut steps = step(format!("idle -> {name}"), is_out + &needs, &pick, "presses");
        steps += &step(format!("{name} -> idle"), String::new(), &drop, "lets go of");
        if button.handling == Handling::PulsedOrHeld {
            steps += &format!(
                "  {name} -> idle if Field at quiet says \"the operator keeps {name} held\"\n"
            );
            steps += &step(stays(), is("up"), &drop, "stops holding");
        }
        steps
    }

    fn cancelling(&self, cancel: &Cancel) -> String {
        let [button, fleeting] = cancel.dropped_first.map(|relay| self.is(relay, false));
        let (signal, forced) = (cancel.signal, self.circuits.name(cancel.forced));
        format!(
            "  idle -> idle if Field at quiet and {button} and {fleeting} and {forced} = up \
             do send {forced}.down says \"the operator cancels signal {signal}\"\n"
        )
    }
}
