//! The names of a model's steps. They speak of graphs and events, never of step numbers, so a
//! trace keeps its meaning when the nets are corrected.

use rustc_hash::FxHashMap;

use crate::kernel::model::{Action, Choice, Model, StepId, System, Trigger, in_quotes, quoted};
use crate::kernel::source::Source;
use crate::verifier::trace::words::words;

pub struct Vocabulary {
    /// For each step: its name, then the other ways in which a person may write it.
    spellings: Vec<Vec<String>>,
    by_words: std::sync::OnceLock<[FxHashMap<Vec<String>, Vec<StepId>>; 2]>,
}

impl Vocabulary {
    pub fn new(model: &Model) -> Self {
        let spellings = match model {
            Model::Functional(system) => {
                system.choices().into_iter().map(|choice| spellings(system, choice)).collect()
            }
            Model::PlaceTransition(net) => {
                let names =
                    net.transitions.iter().map(|transition| [&transition.id, &transition.name]);
                names.map(|both| both.map(|name| quoted(name).into_owned()).to_vec()).collect()
            }
        };
        Self { spellings, by_words: std::sync::OnceLock::new() }
    }

    /// What trace files call a step. Steps that share a name have the same effect.
    pub fn name(&self, step: StepId) -> &str {
        &self.spellings[step as usize][0]
    }

    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        self.spellings.iter().flatten().map(String::as_str)
    }

    /// The steps that some words may mean, rising.
    pub fn meanings(&self, written: &[String]) -> &[StepId] {
        let [names, others] = self.by_words.get_or_init(|| {
            let mut maps: [FxHashMap<_, Vec<StepId>>; 2] = Default::default();
            for (step, spellings) in (0..).zip(&self.spellings) {
                for (rank, text) in spellings.iter().enumerate() {
                    let Ok(words) = words(&Source::new("", text)) else { continue };
                    let words = words.iter().map(|word| word.text.to_string()).collect();
                    maps[rank.min(1)].entry(words).or_default().push(step);
                }
            }
            maps
        });
        names.get(written).or_else(|| others.get(written)).map_or(&[], Vec::as_slice)
    }
}

fn spellings(system: &System, choice: Choice) -> Vec<String> {
    let id = match choice {
        Choice::Free(event @ Trigger::Becomes { variable, value }) => {
            let assignment = Action::Assign { variable, value };
            return vec![system.trigger_text(event), system.action_text(assignment)];
        }
        Choice::Free(event) => return vec![system.trigger_text(event)],
        Choice::Environment(id) => id,
    };
    let transition = system.transition(id);
    let mut spellings = vec![system.transition_text(id)];
    if let Some(&action) = transition.actions.first() {
        spellings.push(format!("{} do {}", spellings[0], system.action_text(action)));
        if system.step_name(choice) != spellings[0] {
            spellings.swap(0, 1);
        }
        spellings.push(system.action_text(action));
        spellings.extend(action.raises().map(|event| system.trigger_text(event)));
    }
    spellings.extend(transition.says.iter().flat_map(|says| [says.clone(), in_quotes(says)]));
    spellings
}
