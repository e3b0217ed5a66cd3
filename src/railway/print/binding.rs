//! A binding as the generics of `library/names.props`, through which the library reads and drives
//! the logic. Each passes its question on to a generic of the one piece of equipment.

use super::text::{Text, name};
use crate::kernel::model::{Action, Condition, System};
use crate::railway::binding::{Binding, Parties};
use crate::railway::layout::Position;

const QUESTIONS: &str = "\
# The station's binding, in place of the default one.
generic shows_proceed(S) { use bound.proceed.$S() }
generic road_is_open(X) { use bound.road_open.$X() }
generic is_called(P, Position) { use bound.called.$Position.$P() }
generic track_is_occupied(T) { use bound.is_occupied.$T() }
generic track_shows(T, State) { use bound.shows.$State.$T() }
generic detection_made(P, Position) { use bound.made.$Position.$P() }
generic detection_lost(P, Position) { use bound.lost.$Position.$P() }";

/// Asks the binding about one thing.
pub(super) fn bound(question: &str, thing: &str) -> String {
    format!("use {}()", generic(question, thing))
}

fn generic(question: &str, thing: &str) -> String {
    name(&format!("bound.{question}.{thing}"))
}

struct Answers<'a> {
    text: Text,
    nets: &'a System,
}

impl Answers<'_> {
    fn condition(&mut self, question: &str, thing: &str, condition: Option<&Condition>) {
        if let Some(condition) = condition {
            let condition = self.nets.condition_text(condition);
            self.text
                .line(format_args!("generic {}() {{ ({condition}) }}", generic(question, thing)));
        }
    }

    fn action(&mut self, question: &str, thing: &str, action: Option<(usize, u32)>) {
        let action = action
            .map(|(variable, value)| self.nets.action_text(Action::Assign { variable, value }));
        self.text.line(format_args!(
            "generic {}() {{ {} }}",
            generic(question, thing),
            action.unwrap_or_default()
        ));
    }
}

pub fn generics(Parties { layout, routes, nets }: Parties<'_>, binding: &Binding) -> String {
    let mut answers = Answers { text: Text::default(), nets };
    answers.text.line(QUESTIONS);
    for (id, section) in layout.sections.entries() {
        let Some(wire) = binding.sections[id] else { continue };
        answers.condition("is_occupied", &section.name, Some(&wire.is_on()));
        answers.action("shows.occupied", &section.name, Some((wire.input, wire.on)));
        answers.action("shows.free", &section.name, Some((wire.input, wire.off)));
    }
    for (id, signal) in layout.signals.entries() {
        answers.condition("proceed", &signal.name, binding.signals[id].as_ref());
        answers.condition("at_sight", &signal.name, binding.at_sight[id].as_ref());
    }
    for (id, crossing) in layout.crossings.entries() {
        answers.condition("road_open", &crossing.name, binding.crossings[id].as_ref());
    }
    for blades in &binding.blades {
        for side in Position::BOTH {
            let (calls, wire) = (&binding.machines[blades.machine], blades.detection[side]);
            answers.condition(
                &format!("called.{side}"),
                &blades.name,
                calls.as_ref().map(|own| &own.to[side]),
            );
            answers.action(
                &format!("made.{side}"),
                &blades.name,
                wire.map(|own| (own.input, own.on)),
            );
            answers.action(
                &format!("lost.{side}"),
                &blades.name,
                wire.map(|own| (own.input, own.off)),
            );
        }
    }
    for (id, route) in routes.entries() {
        answers.condition("set", &route.name, binding.routes[id].set.as_ref());
    }
    let has_start_up = !binding.untrue_at_the_start().is_empty();
    let are_true = if has_start_up { "use start_up_is_over()" } else { "true" };
    answers.text.line(format_args!("generic inputs_are_true() {{ {are_true} }}"));
    answers.text.0
}
