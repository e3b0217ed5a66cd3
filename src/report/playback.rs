//! A run of the plain interpreter in words, for `replay` and `run`.

use serde_json::{Value, json};

use super::story::{self, Scene};
use super::{json, text};
use crate::analysis::simulation::{Simulation, seconds};
use crate::kernel::interpreter::Interpreter;
use crate::kernel::model::{Model, Property, PropertyKind, Verdict};

/// A step in one line.
pub fn caption(scene: &Scene) -> String {
    if scene.says.is_empty() { scene.event.clone() } else { scene.says.join("; ") }
}

/// What it means that a step flags a property.
pub fn flag_text(property: &Property) -> String {
    let how = if property.kind == PropertyKind::Reachable { "is satisfied" } else { "fails" };
    let says = property.says.as_ref().map_or(String::new(), |says| format!(": {says}"));
    format!("{} property {} {how}{says}", property.kind.keyword(), property.name)
}

/// Each name with its value.
pub fn state_json(model: &Model, state: &[u32]) -> Value {
    let entry = |(slot, &value): (usize, &u32)| {
        let (name, text) = model.slot_text(slot, value);
        (name, if model.system().is_some() { json!(text) } else { json!(value) })
    };
    state.iter().enumerate().map(entry).collect()
}

pub fn state_lines(model: &Model, state: &[u32]) -> Vec<String> {
    let graphs = model.system().map_or(0..0, |system| system.graph_slot(0)..system.timer_slot(0));
    let line = |(slot, &value): (usize, &u32)| {
        let (name, value) = model.slot_text(slot, value);
        format!("{name} {} {value}", if graphs.contains(&slot) { "at" } else { "=" })
    };
    state.iter().enumerate().map(line).collect()
}

impl Simulation<'_> {
    pub fn scene(&self, number: usize) -> Scene {
        let before = match number.checked_sub(1) {
            Some(earlier) => self.taken[earlier].step.target.clone(),
            None => Interpreter::new(self.model).declared(),
        };
        let taken = &self.taken[number];
        story::scene(self.model, &before, taken.id, taken.step.clone())
            .after(self.model, &taken.trains)
    }

    pub fn step_text(&self, number: usize) -> String {
        let (scene, at) = (self.scene(number), self.taken[number].at);
        let mut text = text::scene(number, &scene);
        if number > 0 && at > self.taken[number - 1].at {
            text.insert_str(0, &format!("      at {}\n", seconds(at)));
        }
        for property in scene.flagged.iter().map(|&index| &self.model.properties()[index]) {
            let is_wanted = property.kind == PropertyKind::Reachable;
            let flagged_before = |index| {
                self.taken[number - 1]
                    .step
                    .flagged
                    .iter()
                    .any(|&own| self.model.properties()[own].name == index)
            };
            if !is_wanted || number == 0 || !flagged_before(property.name.as_str()) {
                text += &format!(
                    "        {:<8} {}\n",
                    if is_wanted { "reached" } else { "!!" },
                    flag_text(property)
                );
            }
        }
        text
    }

    /// Each property that a step broke, with the first such step.
    pub fn failures(&self) -> Vec<(usize, &Property)> {
        let mut failures: Vec<(usize, &Property)> = Vec::new();
        for (number, taken) in self.taken.iter().enumerate() {
            for property in taken.step.flagged.iter().map(|&index| &self.model.properties()[index])
            {
                if property.kind != PropertyKind::Reachable
                    && failures.iter().all(|known| known.1.name != property.name)
                {
                    failures.push((number, property));
                }
            }
        }
        failures
    }

    /// That of the worst failure. One run without any proves nothing, and has none.
    pub fn verdict(&self) -> Option<Verdict> {
        let failures = self.failures();
        let is_unsafe = failures.iter().any(|(_, property)| property.kind == PropertyKind::Safety);
        (!failures.is_empty()).then_some(if is_unsafe {
            Verdict::Unsafe
        } else {
            Verdict::Findings
        })
    }

    pub fn summary(&self) -> String {
        let line = |(number, property)| format!("At step {number}, {}\n", flag_text(property));
        let failures: String = self.failures().into_iter().map(line).collect();
        let steps = text::counted(self.taken.len() as u64 - 1, "step");
        if failures.is_empty() { format!("No property fails in {steps}.\n") } else { failures }
    }

    pub fn json(&self) -> Value {
        let step = |number: usize| {
            let mut entry = json::scene(&self.scene(number));
            entry["milliseconds"] = json!(self.taken[number].at);
            entry
        };
        let failure = |(step, property): (usize, &Property)| json!({"name": property.name, "kind": property.kind, "step": step});
        json!({
            "trace": (1..self.taken.len()).map(step).collect::<Vec<_>>(),
            "fails": self.failures().into_iter().map(failure).collect::<Vec<_>>(),
            "state": state_json(self.model, &self.last().step.target),
            "milliseconds": self.clock,
        })
    }
}
