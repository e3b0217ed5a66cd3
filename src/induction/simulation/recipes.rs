//! Learning the routes by trial: which gestures open each signal, and how a train gets there.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::agenda::each_slot;
use super::gestures::{Controls, Gesture, Settling};
use super::runs::Runs;
use super::samples::SampleId;
use crate::induction::limits::{LONGEST_RECIPE, TRIALS_A_CONTROL};
use crate::induction::railway::StepKind;
use crate::induction::states::{Atom, Sparse, value_in};
use crate::induction::task::Task;
use crate::kernel::model::{StepId, Stop};

/// A way to open a signal.
#[derive(Default)]
pub struct Recipe {
    pub gestures: Vec<Gesture>,
    /// Those that it opens.
    pub signals: Vec<usize>,
    /// The slots that change when it is used, by a train too.
    pub footprint: BTreeSet<usize>,
    /// How many it takes to run a train by it.
    pub steps: usize,
    /// The other initiatives that take back something of it.
    pub undoers: Vec<StepId>,
    /// A state in which a train waits for it, if one has been seen to run it.
    pub arrival: Option<Arrival>,
}

#[derive(Clone, Copy)]
pub struct Arrival {
    pub sample: SampleId,
    /// The recipe by which the train came, or else the step by which it appeared.
    pub feeder: Result<usize, StepId>,
}

/// Some gestures, and the state that they leave.
struct Trial {
    gestures: Vec<Gesture>,
    state: Sparse,
}

struct Learner<'l, 'a> {
    task: &'l Task<'l>,
    controls: &'l Controls<'a>,
    runs: &'l mut Runs<'a>,
    recipes: Vec<Recipe>,
    /// For each signal: its recipes, and the paths that one of them opens it for.
    of_signal: Vec<Vec<usize>>,
    is_opened: Vec<Vec<bool>>,
    /// The signals that read each slot, and those that a train in each place makes for.
    showing: Vec<Vec<usize>>,
    awaited: FxHashMap<Atom, Vec<usize>>,
    /// For a point's position, a gesture that brings it about and opens no signal.
    keys: FxHashMap<Atom, Gesture>,
    /// What each gesture does by itself, at home.
    effects: FxHashMap<Gesture, Sparse>,
    seen: FxHashSet<Sparse>,
    trials_left: usize,
}

pub fn learn<'a>(
    task: &Task,
    controls: &Controls<'a>,
    runs: &mut Runs<'a>,
) -> Result<Vec<Recipe>, Stop> {
    let signals = &controls.terrain.signals;
    let mut showing = vec![Vec::new(); runs.home.sizes.len()];
    let mut awaited = FxHashMap::<_, Vec<_>>::default();
    for (index, signal) in signals.iter().enumerate() {
        each_slot(runs.system, &signal.proceed, |slot| showing[slot].push(index));
        signal.waiting.iter().for_each(|&atom| awaited.entry(atom).or_default().push(index));
    }
    let mut learner = Learner {
        task,
        controls,
        runs,
        recipes: Vec::new(),
        of_signal: vec![Vec::new(); signals.len()],
        is_opened: signals.iter().map(|signal| vec![false; signal.paths.len()]).collect(),
        showing,
        awaited,
        keys: FxHashMap::default(),
        effects: FxHashMap::default(),
        seen: FxHashSet::default(),
        trials_left: TRIALS_A_CONTROL * controls.initiatives.len(),
    };
    if !signals.is_empty() {
        learner.try_at_home()?;
        learner.send_trains()?;
        (0..learner.recipes.len()).for_each(|recipe| learner.find_undoers(recipe));
    }
    Ok(learner.recipes)
}

impl Learner<'_, '_> {
    fn has(&self, state: &[Atom], atom: Atom) -> bool {
        value_in(state, atom.slot).unwrap_or(self.runs.home.state[atom.slot]) == atom.value
    }

    fn try_at_home(&mut self) -> Result<(), Stop> {
        let (home, all) = (self.runs.at_home, self.controls.gestures(&self.controls.initiatives));
        let signals = &self.controls.terrain.signals;
        let lies: FxHashSet<Atom> =
            signals.iter().flat_map(|s| &s.paths).flatten().copied().collect();
        let nothing = Trial { gestures: Vec::new(), state: Sparse::new() };
        let mut loose = self.extend(home, &nothing, &all)?;
        loose.sort_by_key(|trial| trial.state.len());
        for trial in &loose {
            for &atom in trial.state.iter().filter(|atom| lies.contains(atom)) {
                self.keys.entry(atom).or_insert(trial.gestures[0]);
            }
        }
        for trial in &loose {
            self.find_keys_back(trial, &lies);
        }
        self.try_requests()?;
        (0..signals.len()).try_for_each(|signal| self.try_keys(home, signal, false))?;
        self.deepen(home, loose)?;
        (0..signals.len()).try_for_each(|signal| self.try_keys(home, signal, false))
    }

    /// Those of one press have been tried with all other gestures.
    fn try_requests(&mut self) -> Result<(), Stop> {
        for request in self.controls.terrain.requests.iter().filter(|steps| steps.len() > 1) {
            let mut gestures: Vec<_> =
                request.iter().map(|&step| Gesture { step, is_held: false }).collect();
            let last = gestures.split_off(gestures.len() - 1);
            self.runs.begin(self.runs.at_home);
            self.controls.perform(self.runs, &gestures, 0);
            let trial = Trial { gestures, state: self.runs.simulator.sparse() };
            self.extend(self.runs.at_home, &trial, &last)?;
        }
        Ok(())
    }

    /// If a trial is a point's key, finds the key that brings the point back.
    fn find_keys_back(&mut self, trial: &Trial, lies: &FxHashSet<Atom>) {
        let is_own = |atom: &&Atom| self.keys.get(atom) == Some(&trial.gestures[0]);
        let back = |atom: &Atom| Atom { value: self.runs.home.state[atom.slot], ..*atom };
        let Some(back) = trial.state.iter().find(is_own).map(back) else { return };
        let near = self.controls.near(trial.state.iter().map(|atom| atom.slot));
        for gesture in self.controls.gestures(&near) {
            self.runs.begin(self.runs.at_home);
            self.controls.perform(self.runs, &[trial.gestures[0], gesture], 0);
            if lies.contains(&back) && self.runs.simulator.sparse().is_empty() {
                self.keys.entry(back).or_insert(gesture);
            }
        }
    }

    /// Tries further gestures after those that opened no signal, while some path has no recipe.
    fn deepen(&mut self, origin: SampleId, loose: Vec<Trial>) -> Result<(), Stop> {
        let mut loose = VecDeque::from(loose);
        while let Some(trial) = loose.pop_front() {
            if self.trials_left == 0 || self.is_opened.iter().flatten().all(|&is_opened| is_opened)
            {
                break;
            } else if trial.gestures.len() < LONGEST_RECIPE {
                let near = self.controls.near(trial.state.iter().map(|atom| atom.slot));
                loose.extend(self.extend(origin, &trial, &self.controls.gestures(&near))?);
            }
        }
        Ok(())
    }

    /// Sets the points of each path that has no recipe by their keys, and tries to open the signal.
    fn try_keys(&mut self, origin: SampleId, signal: usize, is_needed: bool) -> Result<(), Stop> {
        for (path, lies) in self.controls.terrain.signals[signal].paths.iter().enumerate() {
            let has_key = |atom: &Atom| self.keys.contains_key(atom) || self.has(&[], *atom);
            let keys: Vec<Gesture> =
                lies.iter().filter_map(|lie| self.keys.get(lie)).copied().collect();
            if self.is_opened[signal][path]
                || !lies.iter().all(has_key)
                || (keys.is_empty() && !is_needed)
            {
                continue;
            }
            let known =
                self.of_signal[signal].iter().filter_map(|&r| self.recipes[r].gestures.last());
            let known: Vec<Gesture> = known.copied().collect::<BTreeSet<_>>().into_iter().collect();
            self.runs.begin(origin);
            self.controls.perform(self.runs, &keys, 0);
            let trial = Trial { gestures: keys, state: self.runs.simulator.sparse() };
            self.extend(origin, &trial, &known)?;
            if !self.is_opened[signal][path] {
                let all = self.controls.gestures(&self.controls.initiatives);
                let loose = self.extend(origin, &trial, &all)?;
                if is_needed {
                    self.deepen(origin, loose)?;
                }
            }
        }
        Ok(())
    }

    /// Tries each of some gestures after a trial. Gives those which do something that they do not do
    /// alone, and yet open no signal.
    fn extend(
        &mut self,
        origin: SampleId,
        after: &Trial,
        next: &[Gesture],
    ) -> Result<Vec<Trial>, Stop> {
        self.task.check_runs(self.runs)?;
        self.runs.begin(origin);
        self.controls.perform(self.runs, &after.gestures, 0);
        let (from, open_before) = (self.runs.here(), self.open_signals(&after.state));
        let (mut loose, mut has_moved) = (Vec::new(), false);
        for &gesture in next {
            if self.trials_left == 0 {
                break;
            } else if std::mem::take(&mut has_moved) {
                self.runs.begin(from);
            }
            self.trials_left -= 1;
            let gestures = [&after.gestures[..], &[gesture]].concat();
            if !self.controls.perform(self.runs, &gestures, after.gestures.len()) {
                continue;
            }
            has_moved = true;
            let state = self.runs.simulator.sparse();
            let alone = self.effects.get(&gesture).map_or(&[][..], Vec::as_slice);
            let is_new = |atom: &Atom| !self.has(alone, *atom) && !self.has(&after.state, *atom);
            if !state.iter().any(is_new) || !self.seen.insert(state.clone()) {
                continue;
            } else if origin == self.runs.at_home && after.gestures.is_empty() {
                self.effects.insert(gesture, state.clone());
            }
            self.runs.here();
            let mut opened = self.open_signals(&state);
            if opened == open_before {
                self.controls.settle(self.runs, &gestures, Settling::Timers);
                opened = self.open_signals(&self.runs.simulator.sparse());
            }
            opened.retain(|signal| !open_before.contains(signal));
            let trial = Trial { gestures, state };
            if opened.is_empty() { loose.push(trial) } else { self.keep(trial, &opened) }
        }
        Ok(loose)
    }

    /// Of the signals that read a busy slot of the simulator's state, those that are open.
    fn open_signals(&self, state: &[Atom]) -> BTreeSet<usize> {
        let signals = &self.controls.terrain.signals;
        let near = state.iter().flat_map(|atom| &self.showing[atom.slot]).copied();
        near.filter(|&signal| self.runs.simulator.holds(&signals[signal].proceed)).collect()
    }

    /// One gesture is always kept. Several are kept only if they open a path first.
    fn keep(&mut self, trial: Trial, opened: &BTreeSet<usize>) {
        let mut is_first = false;
        for &signal in opened {
            let paths = &self.controls.terrain.signals[signal].paths;
            is_first |= self.of_signal[signal].is_empty();
            for (path, lies) in paths.iter().enumerate() {
                if lies.iter().all(|lie| self.runs.simulator.state[lie.slot] == lie.value) {
                    is_first |= !std::mem::replace(&mut self.is_opened[signal][path], true);
                }
            }
        }
        if is_first || trial.gestures.len() == 1 {
            opened.iter().for_each(|&signal| self.of_signal[signal].push(self.recipes.len()));
            let footprint = trial.state.iter().map(|atom| atom.slot).collect();
            self.recipes.push(Recipe {
                gestures: trial.gestures,
                signals: opened.iter().copied().collect(),
                footprint,
                ..Recipe::default()
            });
        }
    }

    /// Brings one train in at each entry, and sends it on by every recipe that it comes to.
    fn send_trains(&mut self) -> Result<(), Stop> {
        let (mut waiting, mut is_visited) = (VecDeque::new(), vec![false; self.of_signal.len()]);
        let steps = 0..self.controls.owners.len() as StepId;
        for step in steps.filter(|&step| self.controls.kind(step) == StepKind::Appearance) {
            self.runs.begin(self.runs.at_home);
            if self.runs.simulator.is_possible(step) {
                self.runs.record(&[]);
                self.runs.take(step);
                self.controls.settle(self.runs, &[], Settling::Timers);
                waiting.push_back(Arrival { sample: self.runs.here(), feeder: Err(step) });
            }
        }
        while let Some(arrival) = waiting.pop_front() {
            self.task.check_runs(self.runs)?;
            let state = self.runs.samples.state(arrival.sample);
            let signals = state.iter().filter_map(|atom| self.awaited.get(atom)).flatten();
            for signal in signals.copied().collect::<Vec<_>>() {
                if !std::mem::replace(&mut is_visited[signal], true) {
                    let is_needed = self.of_signal[signal].is_empty();
                    if is_needed {
                        self.try_keys(arrival.sample, signal, is_needed)?;
                    }
                }
                let mut recipes = self.of_signal[signal].clone();
                // The train that goes furthest should leave the fewest points reversed behind it.
                recipes.sort_by_key(|&recipe| self.recipes[recipe].footprint.len());
                for recipe in recipes {
                    if self.recipes[recipe].arrival.is_none() {
                        waiting.extend(self.send_train(arrival, signal, recipe));
                    }
                }
            }
        }
        Ok(())
    }

    fn send_train(&mut self, arrival: Arrival, signal: usize, recipe: usize) -> Option<Arrival> {
        let (gestures, first) = (self.recipes[recipe].gestures.clone(), self.runs.samples.end());
        let taken = self.runs.steps_taken;
        self.runs.begin(arrival.sample);
        self.runs.record(&[recipe]);
        self.controls.perform(self.runs, &gestures, 0);
        self.controls.settle(self.runs, &gestures, Settling::Timers);
        self.controls.settle(self.runs, &[], Settling::Timers);
        let (sample, state) = (self.runs.here(), &self.runs.simulator.state);
        let waiting = &self.controls.terrain.signals[signal].waiting;
        if waiting.iter().any(|atom| state[atom.slot] == atom.value) {
            return None;
        }
        let own = &mut self.recipes[recipe];
        own.steps = (self.runs.steps_taken - taken) as usize;
        own.arrival = Some(arrival);
        own.footprint.extend(self.runs.samples.changing_since(first));
        Some(Arrival { sample: self.tidy(sample, recipe), feeder: Ok(recipe) })
    }

    /// Some logic leaves a route set behind its train, until the signaller takes it back.
    fn tidy(&mut self, sample: SampleId, recipe: usize) -> SampleId {
        self.find_undoers(recipe);
        let mut sample = sample;
        for &step in &self.recipes[recipe].undoers {
            self.runs.begin(sample);
            let busy = self.runs.simulator.busy().count();
            if self.controls.perform(self.runs, &[Gesture { step, is_held: false }], 0) {
                self.controls.settle(self.runs, &[], Settling::Timers);
                if self.runs.simulator.busy().count() < busy {
                    sample = self.runs.here();
                }
            }
        }
        sample
    }

    fn find_undoers(&mut self, recipe: usize) {
        let own = &mut self.recipes[recipe];
        if !own.undoers.is_empty() {
            return;
        }
        self.runs.begin(self.runs.at_home);
        self.runs.record(&[recipe]);
        self.controls.perform(self.runs, &own.gestures, 0);
        let (set, state) = (self.runs.here(), self.runs.simulator.sparse());
        let near = self.controls.near(state.iter().map(|atom| atom.slot));
        for step in near.into_iter().filter(|&step| self.controls.kind(step) == StepKind::Other) {
            if self.controls.perform(self.runs, &[Gesture { step, is_held: false }], 0) {
                let now = &self.runs.simulator.state;
                if state.iter().any(|atom| now[atom.slot] != atom.value) {
                    own.undoers.push(step);
                }
                self.runs.begin(set);
            }
        }
    }
}
