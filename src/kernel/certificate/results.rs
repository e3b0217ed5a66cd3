//! What one proof found, as `certificate.json` words it. The wording is part of the format: the
//! checker words its own findings the same way and compares.

use serde::{Deserialize, Serialize};

use crate::kernel::model::{
    Counts, Judgement, Model, Outcome, PropertyKind, StepId, Stop, System, Trace, TransitionId,
    Unused, Verdict, quoted,
};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Results {
    pub verdict: Verdict,
    #[serde(flatten)]
    pub counts: Counts,
    pub stop: Stop,
    pub properties: Vec<PropertyEntry>,
    /// Known only for one complete exploration, as is the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub never_fired: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub never_reached: Option<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PropertyEntry {
    pub name: String,
    pub kind: PropertyKind,
    pub result: Judgement,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub says: Option<String>,
    /// In a proof by pairs, the part that the failure comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trace: Option<Vec<StepEntry>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loops_to: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepEntry {
    /// The step as a trace file names it.
    pub event: String,
    pub step: StepId,
}

impl PropertyEntry {
    pub fn evidence(&self) -> Option<Trace> {
        let steps = self.trace.as_ref()?.iter().map(|entry| entry.step).collect();
        Some(Trace { steps, loops_to: self.loops_to })
    }
}

impl Results {
    pub fn new(model: &Model, outcome: &Outcome) -> Self {
        let choices = model.system().map_or(Vec::new(), System::choices);
        let name = |step: usize| match model {
            Model::Functional(system) => system.step_name(choices[step]),
            Model::PlaceTransition(net) => quoted(&net.transitions[step].id).into_owned(),
        };
        let step = |&step: &StepId| StepEntry { event: name(step as usize), step };
        let properties = outcome.properties.iter().zip(model.properties());
        let properties = properties.map(|(found, property)| PropertyEntry {
            name: found.name.clone(),
            kind: found.kind,
            result: found.result,
            says: if found.result == Judgement::Fails { property.says.clone() } else { None },
            part: None,
            trace: found.trace.as_ref().map(|trace| trace.steps.iter().map(step).collect()),
            loops_to: found.trace.as_ref().and_then(|trace| trace.loops_to),
        });
        let unused = outcome.unused.as_ref().map(|unused| unused_in_words(model, unused));
        let (never_fired, never_reached) = unused.unzip();
        Self {
            verdict: outcome.verdict(),
            counts: outcome.counts,
            stop: outcome.stop.clone(),
            properties: properties.collect(),
            never_fired,
            never_reached,
        }
    }

    /// The failures, those of safety first.
    pub fn failures(&self) -> Vec<&PropertyEntry> {
        let failing = self.properties.iter().filter(|entry| entry.result == Judgement::Fails);
        let mut failures: Vec<_> = failing.collect();
        failures.sort_by_key(|entry| entry.kind != PropertyKind::Safety);
        failures
    }

    /// The result of a property that a part does not list.
    pub fn usual_result(&self) -> Judgement {
        if self.stop == Stop::Complete { Judgement::Holds } else { Judgement::Unknown }
    }
}

pub fn postulates(model: &Model) -> Vec<String> {
    model.system().map_or(Vec::new(), |system| system.postulates.clone())
}

fn unused_in_words(model: &Model, unused: &Unused) -> (Vec<String>, Vec<String>) {
    match (model, unused) {
        (Model::Functional(system), Unused::Functional { transitions, places }) => {
            let transition = |&id: &TransitionId| {
                format!("{} (transition {})", system.transition_text(id), id.index + 1)
            };
            let place = |&(graph, place): &(usize, u32)| {
                let graph = &system.graphs[graph];
                format!("{} at {}", quoted(&graph.name), quoted(&graph.places[place as usize]))
            };
            (transitions.iter().map(transition).collect(), places.iter().map(place).collect())
        }
        (Model::PlaceTransition(net), Unused::PlaceTransition { transitions }) => {
            (transitions.iter().map(|&at| net.transitions[at].id.clone()).collect(), Vec::new())
        }
        _ => Default::default(),
    }
}
