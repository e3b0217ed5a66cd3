//! One run at a time, from any sample. Whatever its steps show is kept.

use super::agenda::Agenda;
use super::findings::{Findings, Shortener};
use super::samples::{Block, Entry, SampleId, Samples};
use super::simulator::{Simulator, Taken};
use super::witnesses::Witnesses;
use crate::induction::derived::Derived;
use crate::induction::states::{Atom, Home, Sparse};
use crate::kernel::induction::Frame;
use crate::kernel::interpreter::Step;
use crate::kernel::model::{Choice, PropertyKind, Role, STABLE, StepId, System};

pub struct Runs<'a> {
    pub system: &'a System,
    pub home: Home<'a>,
    /// The sample that is the home state.
    pub at_home: SampleId,
    initial: Sparse,
    pub simulator: Simulator<'a>,
    agenda: Agenda,
    pub samples: Samples,
    pub witnesses: Witnesses,
    pub findings: Findings,
    pub random: fastrand::Rng,
    /// The run since its last sample that is stored.
    block: Block,
    is_recording: bool,
    /// For each slot, the sample of this block since which it has had its value.
    since: Vec<u8>,
    pub steps_taken: u64,
}

impl<'a> Runs<'a> {
    /// `frame` has everything settled, and `initial` is stored.
    pub fn new(
        frame: &'a Frame<'a>,
        choices: &'a [Choice],
        derived: &'a Derived,
        initial: &Step,
    ) -> Self {
        let (system, first) = (frame.system, derived.extended(&initial.target));
        let mut simulator = Simulator::new(frame, choices, derived, &first);
        let start_up = start_up(system, &mut simulator);
        let home = Home {
            derived,
            state: simulator.state.clone(),
            sizes: frame.values.iter().map(Vec::len).collect(),
        };
        let simulator = Simulator::new(frame, choices, derived, &home.state);
        let atoms = first.iter().enumerate().map(|(slot, &value)| Atom { slot, value });
        let mut runs = Self {
            system,
            at_home: SampleId { block: 0, bit: 0 },
            initial: atoms.filter(|atom| atom.value != home.state[atom.slot]).collect(),
            agenda: Agenda::new(system, &simulator),
            simulator,
            samples: Samples::new(home.sizes.len()),
            witnesses: Witnesses::new(frame, choices.len()),
            findings: Findings::default(),
            random: fastrand::Rng::with_seed(0),
            block: Block::default(),
            is_recording: true,
            since: vec![0; home.sizes.len()],
            steps_taken: 0,
            home,
        };
        runs.simulator.go_to(&runs.initial);
        runs.simulator.look_at_everything();
        initial.flagged.iter().for_each(|&property| runs.show(property, &[]));
        start_up.into_iter().for_each(|step| _ = runs.take(step));
        runs.at_home = runs.here();
        runs
    }

    /// Begins a run, which leaves no samples until it is told to.
    pub fn begin(&mut self, sample: SampleId) {
        self.end();
        self.go_to(&self.samples.state(sample));
        let is_pretended = !self.samples.is_real(sample.block);
        self.block = Block { origin: Some(sample), is_pretended, ..Block::default() };
    }

    /// Begins a run from a state that may not be reachable. It never shows a property's result.
    pub fn pretend(&mut self, state: &[Atom]) {
        self.end();
        self.go_to(state);
        self.block = Block { is_pretended: true, ..Block::default() };
    }

    fn go_to(&mut self, state: &[Atom]) {
        self.simulator.go_to(state);
        self.agenda.clear();
        state.iter().for_each(|atom| self.agenda.note_change(atom.slot));
    }

    /// This state and all that follow become samples.
    pub fn record(&mut self, cast: &[usize]) {
        if !std::mem::replace(&mut self.is_recording, true) {
            self.block.unsampled = self.block.steps.len();
        }
        self.block.cast = cast.to_vec();
    }

    /// Makes this state a sample, and goes on from there without recording.
    pub fn here(&mut self) -> SampleId {
        self.record(&self.block.cast.clone());
        let here = SampleId { block: self.samples.end(), bit: self.bit() };
        self.end();
        here
    }

    fn bit(&self) -> u32 {
        (self.block.steps.len() - self.block.unsampled) as u32
    }

    /// Stores what has been recorded.
    pub fn end(&mut self) {
        if !std::mem::take(&mut self.is_recording) {
            return;
        }
        let last = self.bit();
        let held = self.simulator.busy().map(|Atom { slot, value }| Entry {
            key: slot as u32,
            value,
            word: (u64::MAX >> (63 - last)) & (u64::MAX << self.since[slot]),
        });
        let entries = &mut self.block.entries;
        entries.extend(held);
        entries.iter().for_each(|entry| self.since[entry.key as usize] = 0);
        entries.sort_unstable_by_key(|entry| (entry.key, entry.value));
        entries.dedup_by(|later, first| {
            let is_same = (later.key, later.value) == (first.key, first.value);
            first.word |= if is_same { later.word } else { 0 };
            is_same
        });
        entries.shrink_to_fit();
        let next = Block {
            origin: Some(SampleId { block: self.samples.end(), bit: last }),
            is_pretended: self.block.is_pretended,
            cast: self.block.cast.clone(),
            ..Block::default()
        };
        self.samples.push(std::mem::replace(&mut self.block, next));
    }

    pub fn leave_off_the_agenda(&mut self, steps: &[StepId]) {
        self.agenda.leave_off(steps);
    }

    /// The steps that this run has made possible, the oldest first.
    pub fn agenda(&mut self) -> &[StepId] {
        self.agenda.possible(&self.simulator)
    }

    pub fn take(&mut self, step: StepId) -> Taken {
        if self.is_recording && self.bit() == 63 {
            self.end();
            self.is_recording = true;
        }
        let known = self.block.is_pretended.then(|| self.simulator.ever_restless.clone());
        let taken = self.simulator.take(step);
        if taken == Taken::Impossible {
            return taken;
        }
        self.steps_taken += 1;
        if let Some(known) = known {
            self.simulator.ever_restless = known;
        } else if self.is_recording && self.simulator.flagged != [STABLE] {
            self.witnesses.note(step, &self.simulator);
        }
        self.note_changes();
        let is_new = |property: &&usize| !self.findings.shown.contains_key(property);
        let new: Vec<usize> = self.simulator.flagged.iter().filter(is_new).copied().collect();
        if !new.is_empty() && !self.block.is_pretended {
            let before = self.block.origin.map(|origin| self.samples.path(origin));
            let steps = [&before.unwrap_or_default(), &self.block.steps, &[step][..]].concat();
            new.into_iter().for_each(|property| self.show(property, &steps));
        }
        if taken == Taken::Changed {
            self.block.steps.push(step);
        }
        taken
    }

    /// Takes the steps of each run that was kept, so that the circuits have their firings.
    pub fn witness_the_findings(&mut self) {
        for steps in self.findings.runs() {
            self.end();
            self.simulator.go_to(&self.initial);
            for step in steps {
                self.simulator.take(step);
                if self.simulator.flagged != [STABLE] {
                    self.witnesses.note(step, &self.simulator);
                }
            }
        }
    }

    fn note_changes(&mut self) {
        for &Atom { slot, value } in &self.simulator.left {
            self.agenda.note_change(slot);
            if self.is_recording {
                let last = (self.block.steps.len() - self.block.unsampled) as u8;
                let since = std::mem::replace(&mut self.since[slot], last + 1);
                if value != self.home.state[slot] {
                    let word = (u64::MAX >> (63 - last)) & (u64::MAX << since);
                    self.block.entries.push(Entry { key: slot as u32, value, word });
                }
            }
        }
    }

    fn show(&mut self, property: usize, steps: &[StepId]) {
        let kind = self.system.properties[property].kind;
        if kind == PropertyKind::Reachable {
            self.findings.show(property, steps);
        } else {
            let (here, left) = (self.simulator.sparse(), std::mem::take(&mut self.simulator.left));
            let (simulator, initial) = (&mut self.simulator, &self.initial);
            let steps = Shortener { simulator, initial, property }.shortest(steps);
            self.findings.show(property, &steps);
            self.findings.has_accident |= kind == PropertyKind::Safety;
            self.simulator.go_to(&here);
            self.simulator.left = left;
        }
        self.simulator.retire(property);
    }
}

/// Takes the steps by which environments leave a first place that they never come back to, and so on
/// from there. Such an environment starts the nets up, and the state after it is the usual one.
fn start_up(system: &System, simulator: &mut Simulator) -> Vec<StepId> {
    let mut is_passing = vec![false; system.graphs.len()];
    for (graph, own) in system.graphs.iter().enumerate() {
        is_passing[graph] = own.role == Role::Environment
            && own.transitions.iter().all(|transition| transition.from < transition.to);
    }
    let is_start = |step: &StepId| matches!(simulator.choices[*step as usize], Choice::Environment(id) if is_passing[id.graph]);
    let all: Vec<StepId> = (0..simulator.choices.len() as StepId).filter(is_start).collect();
    let mut steps = Vec::new();
    loop {
        let count = steps.len();
        steps.extend(all.iter().filter(|&&step| simulator.take(step) == Taken::Changed));
        if steps.len() == count {
            return steps;
        }
    }
}
