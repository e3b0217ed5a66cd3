//! A trace replayed on the plain interpreter and put into words, for every kind of report.

use serde::Serialize;

use crate::analysis::train_numbers::TrainNumbers;
use crate::kernel::interpreter::{Interpreter, Step};
use crate::kernel::model::{Model, State, StepId, TransitionId};

/// One step of a trace.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The initial step has none.
    pub step: Option<StepId>,
    pub event: String,
    /// What the transitions that fired say of themselves: "route 3B is set".
    pub says: Vec<String>,
    pub fired: Vec<Fired>,
    /// Firings after the listed ones. Only a reaction that runs away has any.
    pub more_fired: usize,
    pub changes: Vec<Change>,
    /// The properties that this step breaks and the `reachable` ones that it satisfies.
    pub flagged: Vec<usize>,
    pub state: State,
    /// Known once [`Scene::after`] has been called.
    pub trains: TrainNumbers,
}

impl Scene {
    /// Names the trains that are kept in the track, going on from the numbers of the step before.
    pub fn after(mut self, model: &Model, earlier: &TrainNumbers) -> Self {
        self.trains = earlier.clone();
        let first = model.system().zip(self.fired.first());
        if let Some(words) = first.and_then(|(system, fired)| self.trains.follow(system, fired.id))
        {
            self.says[0] = words;
        }
        self
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Fired {
    #[serde(skip)]
    pub id: TransitionId,
    /// `Route.3A: idle -> set`
    pub transition: String,
    /// `file:line`
    pub at: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Change {
    #[serde(skip)]
    pub slot: usize,
    pub name: String,
    pub from: String,
    pub to: String,
}

const LISTED_FIRINGS: usize = 200;

/// The initial step and then each step, as far as the trace is possible.
pub fn tell(model: &Model, trace: &[StepId]) -> Vec<Scene> {
    let interpreter = Interpreter::new(model);
    let declared = interpreter.declared();
    let ids = std::iter::once(None).chain(trace.iter().copied().map(Some));
    let mut scenes: Vec<Scene> = Vec::new();
    for (id, step) in ids.zip(interpreter.replay(trace)) {
        scenes.push(match scenes.last() {
            Some(last) => scene(model, &last.state, id, step).after(model, &last.trains),
            None => scene(model, &declared, id, step),
        });
    }
    scenes
}

pub fn scene(model: &Model, before: &[u32], id: Option<StepId>, step: Step) -> Scene {
    let (mut says, mut fired) = (Vec::new(), Vec::new());
    if let Some(system) = model.system() {
        for &id in step.fired.iter().take(LISTED_FIRINGS) {
            let transition = system.transition(id);
            says.extend(transition.says.clone().filter(|text| !says.contains(text)));
            fired.push(Fired {
                id,
                transition: system.transition_text(id),
                at: transition.span.to_string(),
            });
        }
    }
    let changed = (0..before.len()).filter(|&slot| before[slot] != step.target[slot]);
    let changes = changed.map(|slot| {
        let ((name, from), (_, to)) =
            (model.slot_text(slot, before[slot]), model.slot_text(slot, step.target[slot]));
        Change { slot, name: name.to_owned(), from, to }
    });
    Scene {
        step: id,
        event: id.map_or_else(|| "start".to_owned(), |id| model.event_text(id, step.event)),
        says,
        more_fired: step.fired.len() - fired.len(),
        fired,
        changes: changes.collect(),
        flagged: step.flagged,
        state: step.target,
        trains: TrainNumbers::default(),
    }
}
