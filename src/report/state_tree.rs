//! Answers about the states of a certificate's tree.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::playback::{caption, state_json, state_lines};
use super::story::{self, Scene, tell};
use super::text::counted;
use crate::analysis::vocabulary::Vocabulary;
use crate::exchange::dot::label;
use crate::kernel::check::States;
use crate::kernel::interpreter::Interpreter;
use crate::kernel::model::{Model, PropertyKind, StepId};

pub struct TreeView<'a> {
    pub model: &'a Model,
    pub states: &'a States,
}

/// One state, with all that can be said of it.
pub struct Description<'a> {
    model: &'a Model,
    number: u32,
    /// The initial step first.
    path: Vec<Scene>,
    /// Each step, and its target if the tree holds that.
    out: Vec<(Scene, Option<u32>)>,
    /// For each property, if it is known.
    values: Vec<Option<bool>>,
}

impl<'a> TreeView<'a> {
    /// `temporal` gives, for the temporal properties that can be decided, each state's value.
    pub fn describe(&self, number: u32, temporal: &BTreeMap<usize, Vec<bool>>) -> Description<'a> {
        let (model, state) = (self.model, self.states.get(number));
        let path = tell(model, &self.states.path(number));
        let interpreter = Interpreter::new(model);
        let out = interpreter.steps(&state).map(|(id, step)| {
            let target = if step.stored { self.states.find(&step.target) } else { None };
            (story::scene(model, &state, Some(id), step), target)
        });
        let is_flagged =
            |index| path.last().is_some_and(|arrival| arrival.flagged.contains(&index));
        let values = model.properties().iter().enumerate().map(|(index, property)| match property
            .kind
        {
            PropertyKind::Temporal => temporal.get(&index).map(|values| values[number as usize]),
            kind => Some(is_flagged(index) == (kind == PropertyKind::Reachable)),
        });
        Description { model, number, out: out.collect(), values: values.collect(), path }
    }

    fn edge(&self, number: u32) -> Option<(u32, StepId)> {
        number
            .checked_sub(1)
            .map(|at| self.states.edges[at as usize])
            .map(|edge| (edge.parent, edge.step))
    }

    /// One object a line.
    pub fn write_lines(
        &self,
        numbers: impl Iterator<Item = u32>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let vocabulary = Vocabulary::new(self.model);
        for number in numbers {
            let (parent, step) = self.edge(number).unzip();
            let (event, values) = (
                step.map(|step| vocabulary.name(step)),
                state_json(self.model, &self.states.get(number)),
            );
            writeln!(
                out,
                "{}",
                json!({"state": number, "parent": parent, "step": step, "event": event, "values": values})
            )?;
        }
        Ok(())
    }

    /// Each state shows what differs from its parent.
    pub fn write_dot(
        &self,
        numbers: impl Iterator<Item = u32>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let vocabulary = Vocabulary::new(self.model);
        writeln!(out, "digraph states {{\n  rankdir=LR;\n  node [shape=box];")?;
        for number in numbers {
            let (state, edge) = (self.states.get(number), self.edge(number));
            let before = edge.map(|(parent, _)| self.states.get(parent));
            let lines = state_lines(self.model, &state).into_iter().enumerate();
            let changed = lines.filter(|(slot, _)| {
                before.as_ref().is_none_or(|before| before[*slot] != state[*slot])
            });
            let text =
                changed.fold(format!("state {number}"), |text, (_, line)| text + "\n" + &line);
            writeln!(out, "  s{number} [label={}];", label(&text))?;
            if let Some((parent, step)) = edge {
                writeln!(
                    out,
                    "  s{parent} -> s{number} [label={}];",
                    label(vocabulary.name(step))
                )?;
            }
        }
        writeln!(out, "}}")
    }
}

impl Description<'_> {
    fn state(&self) -> &[u32] {
        self.path.last().map_or(&[], |scene| &scene.state)
    }

    fn broken_by(&self, scene: &Scene) -> Vec<&str> {
        let flagged = scene.flagged.iter().map(|&index| &self.model.properties()[index]);
        flagged
            .filter(|property| property.kind != PropertyKind::Reachable)
            .map(|property| property.name.as_str())
            .collect()
    }

    pub fn text(&self) -> String {
        let mut lines = vec![format!(
            "State {}, {} from the start:",
            self.number,
            counted(self.path.len() as u64 - 1, "step")
        )];
        lines.extend(state_lines(self.model, self.state()).iter().map(|line| format!("  {line}")));
        lines.push("\nPath:".to_owned());
        lines.extend(
            self.path
                .iter()
                .enumerate()
                .map(|(number, scene)| format!("{number:>4}. {}", caption(scene))),
        );
        lines.push(format!("\nSteps out:{}", if self.out.is_empty() { " none" } else { "" }));
        for (scene, target) in &self.out {
            let target = target.map_or("a state that is not stored".to_owned(), |number| {
                format!("state {number}")
            });
            let broken = self.broken_by(scene);
            let broken = if broken.is_empty() {
                String::new()
            } else {
                format!(", breaking {}", broken.join(", "))
            };
            lines.push(format!("  {}  =>  {target}{broken}", caption(scene)));
        }
        lines.extend(
            (!self.values.is_empty())
                .then(|| "\nProperties, on the last step of the path:".to_owned()),
        );
        for (property, value) in self.model.properties().iter().zip(&self.values) {
            let value = value.map_or("unknown".to_owned(), |truth| truth.to_string());
            lines.push(format!("  {value:<8} {:<12} {}", property.kind.keyword(), property.name));
        }
        lines.join("\n") + "\n"
    }

    pub fn json(&self) -> Value {
        let out = self.out.iter().map(|(scene, target)| {
            json!({"event": scene.event, "says": scene.says, "step": scene.step, "target": target, "breaks": self.broken_by(scene)})
        });
        let properties = self.model.properties().iter().zip(&self.values);
        let properties = properties.map(|(property, value)| json!({"name": property.name, "kind": property.kind, "value": value}));
        json!({
            "state": self.number,
            "values": state_json(self.model, self.state()),
            "path": self.path.iter().skip(1).map(super::json::scene).collect::<Value>(),
            "steps": out.collect::<Value>(),
            "properties": properties.collect::<Value>(),
        })
    }
}
