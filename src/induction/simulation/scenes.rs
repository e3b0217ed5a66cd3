//! Random runs that keep to a few routes which meet. In a large station, a run that may do anything
//! gets nowhere.

use rustc_hash::FxHashMap;

use super::gestures::{Controls, Settling};
use super::recipes::{self, Arrival, Recipe};
use super::runs::Runs;
use super::samples::{Row, SampleId};
use super::simulator::Taken;
use crate::induction::limits::{
    IDLE_TRIES_A_STEP, LARGEST_CAST, LONGEST_BRIEF_JOURNEY, STEPS_A_SCENE,
};
use crate::induction::railway::{StepKind, Terrain};
use crate::induction::states::Test;
use crate::induction::task::Task;
use crate::kernel::induction::Frame;
use crate::kernel::model::{Choice, StepId, Stop};
use crate::railway::distinct;

/// Something that a scene may do unprompted.
#[derive(Clone, Copy)]
enum Cue {
    Recipe(usize),
    Step(StepId),
}

/// The steps that one scene favours or slights together.
#[derive(Clone, Copy)]
enum Pace {
    Head,
    Tail,
    Equipment,
    Timer,
    Upset,
    /// It raises no event. An accident is such a step.
    Silent,
}

pub struct Stage<'a> {
    pub runs: Runs<'a>,
    controls: Controls<'a>,
    recipes: Vec<Recipe>,
    /// For each slot, the recipes that have it in their footprint.
    pub users: Vec<Vec<usize>>,
    /// For each recipe: the slots that it shares, the initiatives near it that are no recipe by
    /// themselves, and the blocks of its scenes.
    shared: Vec<Vec<usize>>,
    extras: Vec<Vec<StepId>>,
    played: Vec<Vec<u32>>,
    paces: Vec<Pace>,
    /// What comes of bringing the train of one sample into another.
    joined: FxHashMap<[SampleId; 2], SampleId>,
}

impl<'a> Stage<'a> {
    pub fn new(frame: &Frame, terrain: &'a Terrain, mut runs: Runs<'a>) -> Self {
        let (system, controls) = (frame.system, Controls::new(frame, terrain, &mut runs));
        let pace = |(step, &choice): (StepId, &Choice)| {
            let transition = match choice {
                Choice::Environment(id) => Some(system.transition(id)),
                Choice::Free(_) => None,
            };
            match controls.kind(step) {
                StepKind::Upset | StepKind::Appearance => Pace::Upset,
                StepKind::Tail => Pace::Tail,
                StepKind::Head => Pace::Head,
                _ if controls.is_expiry[step as usize] => Pace::Timer,
                _ if transition.is_some_and(|own| own.actions.is_empty()) => {
                    let is_outer =
                        controls.owners[step as usize].is_some_and(|own| terrain.is_outer[own]);
                    if is_outer || terrain.signals.is_empty() { Pace::Silent } else { Pace::Upset }
                }
                StepKind::Other => Pace::Equipment,
            }
        };
        let paces = (0..).zip(runs.simulator.choices).map(pace).collect();
        let users = vec![Vec::new(); frame.values.len()];
        let (recipes, shared, extras, played, joined) = Default::default();
        Self { runs, controls, recipes, users, shared, extras, played, paces, joined }
    }

    pub fn learn_routes(&mut self, task: &Task) -> Result<(), Stop> {
        self.recipes = recipes::learn(task, &self.controls, &mut self.runs)?;
        let mut is_recipe = vec![false; self.paces.len()];
        for (index, recipe) in self.recipes.iter().enumerate() {
            recipe.footprint.iter().for_each(|&slot| self.users[slot].push(index));
            if let [only] = recipe.gestures[..] {
                is_recipe[only.step as usize] = true;
                recipe.undoers.iter().for_each(|&step| is_recipe[step as usize] = true);
            }
        }
        for recipe in &self.recipes {
            let slots = recipe.footprint.iter().copied();
            self.shared.push(slots.clone().filter(|&slot| self.users[slot].len() > 1).collect());
            let mut near = self.controls.near(slots);
            near.retain(|&step| !is_recipe[step as usize]);
            self.extras.push(near);
        }
        self.played = vec![Vec::new(); self.recipes.len()];
        Ok(())
    }

    pub fn terrain(&self) -> &'a Terrain {
        self.controls.terrain
    }

    pub fn recipes(&self) -> usize {
        self.recipes.len()
    }

    /// A scene for one recipe, and some that meet it. A brief one brings no further train from afar:
    /// on a long line that takes far longer than the scene.
    pub fn play(&mut self, lead: usize, is_brief: bool) {
        let (mut cast, random) = (vec![lead], &mut self.runs.random);
        for _ in 1..random.usize(2..=LARGEST_CAST) {
            let known = if random.bool() { lead } else { cast[random.usize(..cast.len())] };
            let slot = random.choice(&self.shared[known]);
            let other = slot.and_then(|&slot| random.choice(&self.users[slot]));
            cast.extend(other.filter(|other| !cast.contains(other)));
        }
        let mut origin = self.runs.at_home;
        match (random.usize(..4), random.choice(&self.played[lead])) {
            (0, Some(&block)) => {
                let earlier = &self.runs.samples.blocks[block as usize];
                let bit = random.usize(..=earlier.steps.len() - earlier.unsampled) as u32;
                origin = SampleId { block, bit };
                cast.extend(random.choice(&earlier.cast).filter(|other| !cast.contains(other)));
            }
            _ => {
                let trains = random.usize(1..=cast.len().min(3));
                let mut order = cast[..trains].to_vec();
                random.shuffle(&mut order);
                let is_far = |arrival: Arrival| {
                    self.runs.samples.path(arrival.sample).len() > LONGEST_BRIEF_JOURNEY
                };
                if is_brief && self.recipes[lead].arrival.is_some_and(is_far) {
                    order.truncate(1);
                }
                origin = order.into_iter().fold(origin, |at, recipe| self.bring_train(at, recipe));
            }
        }
        self.runs.begin(origin);
        let longest = cast.iter().map(|&recipe| self.recipes[recipe].steps).max().unwrap_or(0);
        self.wander(&cast, &[], STEPS_A_SCENE.max(2 * longest));
        cast.iter().for_each(|&recipe| self.played[recipe].push(self.runs.samples.end() - 1));
    }

    /// Lets each thing fail in turn while a recipe's signal is open.
    pub fn probe(&mut self, recipe: usize) {
        self.runs.begin(self.runs.at_home);
        self.controls.perform(&mut self.runs, &self.recipes[recipe].gestures, 0);
        self.controls.settle(&mut self.runs, &self.recipes[recipe].gestures, Settling::Timers);
        let open = self.runs.here();
        for &step in self
            .controls
            .initiatives
            .iter()
            .filter(|&&own| self.controls.kind(own) == StepKind::Upset)
        {
            if self.runs.take(step) == Taken::Changed {
                self.runs.begin(open);
            }
        }
    }

    /// From a sample in which something is amiss, an accident may take only a train more. So this brings
    /// one to each signal that is open there, does again what led to the sample, and lets the trains run.
    pub fn press_on(&mut self, sample: SampleId) {
        let steps = self.runs.samples.path(sample);
        self.runs.begin(sample);
        let signals = &self.controls.terrain.signals;
        let is_open = |recipe: &&Recipe| {
            recipe.signals.iter().any(|&own| self.runs.simulator.holds(&signals[own].proceed))
        };
        let arrivals =
            self.recipes.iter().filter(is_open).filter_map(|recipe| Some(recipe.arrival?.sample));
        let cast = self.runs.samples.blocks[sample.block as usize].cast.clone();
        let arrivals = distinct(arrivals).into_iter().take(2 * LARGEST_CAST);
        // The further train comes first, or last.
        let orders =
            arrivals.flat_map(|own| [(own, steps.clone()), (sample, self.runs.samples.path(own))]);
        for (origin, steps) in Vec::from_iter([(sample, Vec::new())].into_iter().chain(orders)) {
            self.runs.begin(origin);
            steps.into_iter().for_each(|step| _ = self.runs.take(step));
            let there = self.runs.here();
            self.controls.settle(&mut self.runs, &[], Settling::Trains);
            self.runs.begin(there);
            self.controls.drive_each_train(&mut self.runs);
            self.runs.begin(there);
            self.wander(&cast, &[], STEPS_A_SCENE / 2);
        }
    }

    /// A train runs the whole of a route, at its longest or its shortest, while others are asked for.
    /// In the first round the route is alone: asked for again behind a short train, it shows whether it
    /// proves its whole way.
    pub fn parade(&mut self, lead: usize, round: usize) {
        let Some(arrival) = self.recipes[lead].arrival else { return };
        let (mut cast, is_long) = (vec![lead], !round.is_multiple_of(2));
        for _ in 0..if round == 0 { 0 } else { LARGEST_CAST } {
            let slot = self.runs.random.choice(&self.shared[lead]);
            cast.extend(slot.and_then(|&slot| self.runs.random.choice(&self.users[slot])));
        }
        self.runs.begin(arrival.sample);
        self.runs.record(&cast);
        self.controls.perform(&mut self.runs, &self.recipes[lead].gestures, 0);
        let first = if is_long { StepKind::Head } else { StepKind::Tail };
        for _ in 0..2 * self.recipes[lead].steps {
            let moves = self.runs.agenda().iter().copied();
            let moves = moves.filter(|&step| {
                matches!(self.controls.kind(step), StepKind::Head | StepKind::Tail)
            });
            let Some(step) = moves.min_by_key(|&step| self.controls.kind(step) != first) else {
                break;
            };
            if self.runs.take(step) == Taken::CutOff {
                break;
            }
            let other = cast[self.runs.random.usize(..cast.len())];
            self.controls.perform(&mut self.runs, &self.recipes[other].gestures, 0);
        }
        self.runs.end();
        self.played[lead].push(self.runs.samples.end() - 1);
    }

    /// Brings a train to a recipe's signal or to the one before, as far as the way is free.
    fn bring_train(&mut self, origin: SampleId, recipe: usize) -> SampleId {
        let Some(arrival) = self.recipes[recipe].arrival else { return origin };
        if origin == self.runs.at_home {
            return arrival.sample;
        }
        *self.joined.entry([origin, arrival.sample]).or_insert_with(|| {
            let steps = self.runs.samples.path(arrival.sample);
            self.runs.begin(origin);
            steps.into_iter().for_each(|step| _ = self.runs.take(step));
            self.runs.here()
        })
    }

    /// A scene with no cast, on some initiatives that are near each other or, in small nets, on any.
    pub fn roam(&mut self) {
        let (samples, random) = (&self.runs.samples, &mut self.runs.random);
        let slot = random.usize(..samples.busy_counts.len().max(1));
        let entry = samples.busy_counts.get(slot).and_then(|_| random.choice(samples.column(slot)));
        let (origin, mut steps) = match entry.filter(|entry| samples.is_real(entry.key)) {
            Some(entry) if random.bool() => {
                let origin = Row { block: entry.key, word: entry.word }.first();
                (origin, self.controls.near(samples.state(origin).iter().map(|atom| atom.slot)))
            }
            _ => (self.runs.at_home, self.controls.initiatives.clone()),
        };
        steps.extend(random.choose_multiple(self.controls.initiatives.iter().copied(), 3));
        let count = 4 << random.usize(..4);
        let steps = random.choose_multiple(steps, count);
        self.runs.begin(origin);
        self.wander(&[], &steps, STEPS_A_SCENE);
    }

    /// Goes on at random from where the run stands, near the slots of some tests.
    pub fn stir(&mut self, mut cast: Vec<usize>, tests: &[Test], length: usize) {
        let random = &mut self.runs.random;
        cast.extend(tests.iter().filter_map(|test| random.choice(&self.users[test.slot])));
        let near = self.controls.near(tests.iter().map(|test| test.slot));
        let near = random.choose_multiple(near, if cast.is_empty() { 12 } else { 2 });
        cast.sort_unstable();
        cast.dedup();
        let cast = random.choose_multiple(cast, LARGEST_CAST + 1);
        self.wander(&cast, &near, length);
    }

    /// Tries to make all the tests of a cube hold at once: it takes a run in which all but one hold, and
    /// does again what brought that one about in another.
    pub fn challenge(&mut self, cube: &[Test], pivot: usize, is_first: bool) {
        let mut rest = cube.to_vec();
        let pivot = rest.remove(pivot);
        let Some(base) = self.pick(&rest, is_first) else { return };
        let mut cast = self.runs.samples.blocks[base.block as usize].cast.clone();
        self.runs.begin(base);
        rest.retain(|test| test.slot < self.runs.home.derived.first);
        self.runs.simulator.kept = rest;
        if pivot.is_busy
            && let Some(donor) = self.pick(&[pivot], is_first)
        {
            cast.extend(&self.runs.samples.blocks[donor.block as usize].cast);
            let steps = self.runs.samples.path(donor);
            for (index, &step) in steps.iter().enumerate() {
                if steps.len() - index <= STEPS_A_SCENE / 2 {
                    self.runs.record(&cast);
                }
                self.runs.take(step);
            }
        }
        self.stir(cast, cube, STEPS_A_SCENE / 2);
        self.runs.simulator.kept.clear();
    }

    /// A real sample of a cube. An early one has the least else going on.
    fn pick(&mut self, cube: &[Test], is_early: bool) -> Option<SampleId> {
        let mut rows = self.runs.samples.matches(cube);
        rows.retain(|row| self.runs.samples.is_real(row.block));
        let row = if is_early { rows.first() } else { self.runs.random.choice(&rows) };
        row.map(|row| row.first())
    }

    /// The initiatives of one scene, each with its weight.
    fn cues(&mut self, cast: &[usize], further: &[StepId]) -> Vec<(Cue, f32)> {
        let random = &mut self.runs.random;
        let mut weight = |weights: &[f32]| weights[random.usize(..weights.len())];
        let (undoing, extra) = (weight(&[0.0, 0.1, 0.4, 1.0]), weight(&[0.0, 0.3, 1.0]));
        let mut cues: Vec<_> = further.iter().map(|&step| (Cue::Step(step), 0.5)).collect();
        for &index in cast {
            let mut next = Some(index);
            // The routes that lead to it bring further trains.
            for share in [weight(&[0.3, 1.0, 2.0]), weight(&[0.0, 0.5]), weight(&[0.0, 0.5])] {
                let Some(index) = next.take() else { break };
                let recipe = &self.recipes[index];
                cues.push((Cue::Recipe(index), share));
                let undoing = share.min(1.0) * undoing / recipe.undoers.len().max(1) as f32;
                cues.extend(recipe.undoers.iter().map(|&step| (Cue::Step(step), undoing)));
                match recipe.arrival.map(|arrival| arrival.feeder) {
                    Some(Ok(feeder)) => next = Some(feeder),
                    Some(Err(step)) => cues.push((Cue::Step(step), weight(&[0.0, 0.3, 1.0]))),
                    None => {}
                }
            }
        }
        for &index in cast {
            let extras = random.choose_multiple(&self.extras[index], 2);
            cues.extend(extras.into_iter().map(|&step| (Cue::Step(step), extra)));
        }
        cues.retain(|&(_, weight)| weight > 0.0);
        cues
    }

    fn wander(&mut self, cast: &[usize], further: &[StepId], length: usize) {
        let cues = self.cues(cast, further);
        let mut weight = |weights: &[f32]| weights[self.runs.random.usize(..weights.len())];
        let (usual, rare) = ([0.05, 0.5, 1.0, 1.0, 4.0], [0.0, 0.0, 0.2, 1.0]);
        // In the order of `Pace`.
        let paces =
            [weight(&usual), weight(&usual), weight(&usual), weight(&usual), weight(&rare), 2.0];
        // Some graphs lag throughout the scene: one train, one point.
        let (lagging, mut options, mut refused) =
            (self.runs.random.usize(..), Vec::new(), Vec::new());
        let (mut taken, mut idle) = (0, 0);
        self.runs.record(cast);
        while taken < length && idle < IDLE_TRIES_A_STEP * length {
            options.clone_from(&cues);
            for &step in self.runs.agenda().iter().filter(|step| !refused.contains(*step)) {
                let owner = self.controls.owners[step as usize].unwrap_or(0);
                let lags = (owner.wrapping_mul(lagging | 1) >> 20).is_multiple_of(6);
                let weight = paces[self.paces[step as usize] as usize];
                options.push((Cue::Step(step), if lags { weight / 20.0 } else { weight }));
            }
            let before = taken;
            while taken == before && !options.is_empty() {
                let mut left = self.runs.random.f32() * options.iter().map(|o| o.1).sum::<f32>();
                let at = options.iter().position(|option| {
                    left -= option.1;
                    left < 0.0
                });
                let Some(at) = at else { break };
                match options.swap_remove(at).0 {
                    Cue::Step(step) => match self.runs.take(step) {
                        Taken::Changed => taken += 1,
                        Taken::CutOff => refused.push(step),
                        Taken::Impossible | Taken::Unchanged => {}
                    },
                    Cue::Recipe(recipe) => taken += usize::from(self.perform(recipe)),
                }
                idle += usize::from(taken == before);
            }
            if taken == before {
                break;
            }
        }
        self.runs.end();
    }

    /// The last gesture is left for the scene to follow up.
    fn perform(&mut self, recipe: usize) -> bool {
        let Some((last, first)) = self.recipes[recipe].gestures.split_last() else { return false };
        self.controls.perform(&mut self.runs, first, 0)
            | (self.runs.take(last.step) == Taken::Changed)
    }
}
