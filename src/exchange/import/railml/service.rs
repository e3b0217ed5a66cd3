//! Whether a thing is in service.

use rustc_hash::FxHashMap;

use super::is_set;
use super::naming::Label;
use crate::exchange::import::notes::Notes;
use crate::input::xml::Element;

/// The states that railML 3 keeps apart from the things, by the id of the thing.
pub(super) struct Service<'a>(FxHashMap<&'a str, Vec<Element<'a>>>);

impl<'a> Service<'a> {
    pub fn read(infrastructure: Element<'a>) -> Self {
        let mut states: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for state in infrastructure.descendants().filter(|e| e.name() == "elementState") {
            let child = || state.child("refersToElement")?.attribute("ref");
            if let Some(id) = state.attribute("refersToElement").or_else(child) {
                states.entry(id).or_default().push(state);
            }
        }
        Self(states)
    }

    fn states(&self, thing: Element<'a>) -> Vec<Element<'a>> {
        let lists = thing.children().filter(|list| list.local_name() == "states");
        let own = thing.children().chain(lists.flat_map(Element::children));
        let own = own.filter(|state| matches!(state.local_name(), "state" | "elementState"));
        let apart = thing.attribute("id").and_then(|id| self.0.get(id)).into_iter().flatten();
        let flagged = is_set(thing, "disabled").then_some(thing);
        own.chain(apart.copied()).chain(flagged).collect()
    }

    /// Out of service for good, not only at some times. What is planned is there to be proved.
    pub fn is_gone(&self, thing: Element<'a>) -> bool {
        let states = self.states(thing);
        let is_gone = |&state: &Element| {
            matches!(word(state), "closed" | "dismantled" | "withdrawn" | "disabled")
                && !has_times(state)
        };
        !states.is_empty() && states.iter().all(is_gone)
    }

    pub fn leave_out(&self, thing: Element<'a>, notes: &mut Notes) {
        notes.leave_out("Signals and detectors that are out of service", self.described(thing));
    }

    /// Notes a thing that the layout holds, if the file does not have it plainly in service.
    pub fn take(&self, thing: Element<'a>, notes: &mut Notes) {
        let expires =
            thing.children_named("isValid").any(|period| period.attribute("to").is_some());
        if expires || self.states(thing).iter().any(|&state| word(state) != "operational") {
            let why = "Things that are not in service at all times are taken to be in use";
            notes.assume(why, self.described(thing));
        }
    }

    fn described(&self, thing: Element<'a>) -> String {
        let mut words: Vec<_> = self.states(thing).into_iter().map(word).collect();
        words.dedup();
        let state = if words.is_empty() { "valid for a time".into() } else { words.join(" or ") };
        format!("{} {} ({state})", thing.local_name(), Label::of(thing).short())
    }
}

fn word(state: Element<'_>) -> &str {
    match state.attribute("status").or(state.attribute("value")).map(str::trim) {
        None | Some("operational") if is_set(state, "disabled") => "disabled",
        stated => stated.unwrap_or("operational"),
    }
}

fn has_times(state: Element) -> bool {
    let bounds = ["startDateTime", "endDateTime", "startTime", "endTime", "operatingPeriodRef"];
    bounds.iter().any(|bound| state.attribute(bound).is_some())
        || state.children().any(|child| child.name().starts_with("validity"))
}
