//! One process's part in the scan. A round covers a window of state numbers in three exchanges:
//!
//! 1. Each process expands its states in the window and sends each successor to its owner, who
//!    stores them in the order of (source, step), so that the first of equals wins.
//! 2. Owners tell rank 0 the source and step of each new state.
//! 3. Rank 0 adds them to the tree, and tells each owner their numbers.
//!
//! To resume, rank 0 hands out the edges of the saved tree, and the same rounds take only those.

use indicatif::HumanCount;
use serde::{Deserialize, Serialize};

use super::mesh::{Letter, Mesh};
use crate::explore::budget::{Budget, Ticker};
use crate::explore::engine::{origin, source_and_step, unrolled};
use crate::explore::horizontal::{follow, misfit};
use crate::explore::ledger::{Ledger, Mark, Snapshot, Tally};
use crate::explore::pages::Pages;
use crate::explore::round::Round;
use crate::explore::store::{Shard, hash, part_of};
use crate::explore::unbounded::PumpWatch;
use crate::explore::{Checkpoints, Halt, Job};
use crate::kernel::model::tree::TreeEdge;
use crate::kernel::model::{StateTree, StepId, Stop};

/// What rank 0 announces at the end of a round.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Decision {
    new_states: u64,
    next_window: u64,
}

struct Part<'a> {
    job: &'a Job<'a>,
    budget: &'a Budget<'a>,
    mesh: &'a mut Mesh,
    round: Round<'a>,
    /// Our records of this level and the next. In place of its source, each origin holds the
    /// state's own position in its whole level.
    level: Pages<u64>,
    next: Pages<u64>,
    /// The words of `level` that have been expanded.
    done: usize,
    pumps: PumpWatch<'a>,
    /// How many states the next round covers.
    window: u64,
    ticker: Ticker<'a>,
}

/// Returns why the scan halted, if it did, and the bytes that it held.
pub fn run(
    job: &Job,
    budget: &Budget,
    mesh: &mut Mesh,
    start: &Snapshot,
    snapshot: &mut Snapshot,
    checkpoints: &mut dyn Checkpoints,
) -> (Option<Halt>, usize) {
    let round = Round::new(job.engine, job.settings.threads, budget);
    let (level, next) = Default::default();
    let mut part = Part {
        job,
        budget,
        mesh,
        round,
        level,
        next,
        done: 0,
        pumps: PumpWatch::new(job.model),
        window: 1,
        ticker: Ticker::new(&job.settings.progress),
    };
    let halt =
        part.retrace(start, snapshot).and_then(|()| part.explore(snapshot, checkpoints)).err();
    let store: usize = part.round.into_shards().iter().map(Shard::bytes).sum();
    (halt, store + part.level.bytes() + part.next.bytes())
}

/// The shards take the hash's highest bits, so the ranks take the next.
#[inline(always)]
fn owner(state: &[u64], ranks: usize) -> usize {
    part_of(hash(state) << 16, ranks)
}

impl Part<'_> {
    /// An exchange in which the first process to have halted halts them all.
    fn agree<Note>(
        &mut self,
        outcome: Result<(Note, Vec<Vec<u64>>), Halt>,
    ) -> Result<Vec<Letter<Note>>, Halt>
    where
        Note: Serialize + serde::de::DeserializeOwned,
    {
        let (note, parcels) = outcome
            .map_or_else(|halt| (Err(halt), Vec::new()), |(note, parcels)| (Ok(note), parcels));
        let letters = self.mesh.exchange(&note, parcels)?.into_iter();
        letters.map(|Letter { note, words }| Ok(Letter { note: note?, words })).collect()
    }

    /// Brings every process to where rank 0's snapshot stands.
    fn retrace(&mut self, start: &Snapshot, saved: &mut Snapshot) -> Result<(), Halt> {
        let seeded = if owner(self.job.initial, self.mesh.ranks()) == self.mesh.rank() {
            self.round
                .seed(self.job.initial, &mut self.level)
                .map(|()| self.level[self.job.initial.len()] = origin(0, StepId::MAX))
        } else {
            Ok(())
        };
        let ledgers =
            self.agree(seeded.map(|()| (saved.ledger.clone(), Vec::new())).map_err(Halt::Stop));
        saved.ledger = ledgers?.swap_remove(0).note;
        let (goal, mut again) = (saved.ledger.counts, start.clone());
        let mut remaining = saved.tree.edges().peekable();
        while again.ledger.counts.expanded < goal.expanded {
            self.window = self.window.min(goal.expanded - again.ledger.counts.expanded);
            let (first, states) = (again.ledger.counts.expanded, again.ledger.counts.states);
            let end = first + self.window_of(&again.ledger) as u64;
            let edges = std::iter::from_fn(|| remaining.next_if(|edge| edge.parent < end));
            let edges = edges.map(|edge| origin((edge.parent - first) as usize, edge.step));
            let parcels = vec![edges.collect(); self.mesh.ranks()];
            let edges = self.agree(Ok(((), parcels)))?.swap_remove(0).words;
            self.one_round(&mut again, Some(&edges))?;
            if again.ledger.counts.states != states + edges.len() as u64 || end == first {
                return Err(misfit());
            }
            self.ticker.tick(|| {
                format!("resuming: {} of {} states", HumanCount(end), HumanCount(goal.states))
            });
        }
        saved.ledger.begin_level_if_due();
        let level = |ledger: &Ledger| (ledger.level_start.expanded, ledger.level_start.states);
        if level(&saved.ledger) == level(&again.ledger) { Ok(()) } else { Err(misfit()) }
    }

    fn explore(
        &mut self,
        snapshot: &mut Snapshot,
        checkpoints: &mut dyn Checkpoints,
    ) -> Result<(), Halt> {
        while snapshot.ledger.counts.expanded < snapshot.ledger.counts.states {
            self.one_round(snapshot, None)?;
            let counts = snapshot.ledger.counts;
            self.ticker.tick(|| {
                format!("cluster: depth {}, {} states", counts.depth, HumanCount(counts.states))
            });
            if checkpoints.is_due() {
                checkpoints.save(snapshot, None);
            }
        }
        Ok(())
    }

    /// A window ends with its level.
    fn window_of(&self, ledger: &Ledger) -> usize {
        self.window.min(ledger.level_start.states - ledger.counts.expanded) as usize
    }

    /// Takes every step out of the window, or only those that `edges` gives as origins.
    fn one_round(&mut self, snapshot: &mut Snapshot, edges: Option<&[u64]>) -> Result<(), Halt> {
        let window = self.window_of(&snapshot.ledger);
        let expanded = self.expand(snapshot, window, edges);
        // Rank 0 learns these in every round, since a process may be lost at any time.
        let mut fired = snapshot.ledger.fired.clone();
        self.round.report_fired(&mut fired);
        let first_fired: Vec<usize> =
            (0..fired.len()).filter(|&at| fired[at] != snapshot.ledger.fired[at]).collect();
        let letters =
            self.agree(expanded.map(|(tally, parcels)| ((tally, first_fired), parcels)))?;
        let (mut tallies, mut successors) = (Vec::new(), Vec::new());
        for Letter { note: (tally, first_fired), words } in letters {
            first_fired.into_iter().for_each(|at| snapshot.ledger.fired[at] = true);
            tallies.push(tally);
            successors.push(words);
        }
        let tally = Tally::sum(tallies);
        snapshot.ledger.note_accidents(self.job, &tally)?;

        let first_new = self.next.len();
        let stored = self.store(successors, window).map(|origins| ((), vec![origins]));
        let origins: Vec<_> = self.agree(stored)?.into_iter().map(|letter| letter.words).collect();

        let numbered = if self.mesh.rank() == 0 {
            self.number(snapshot, &origins, window)
        } else {
            Ok(Default::default())
        };
        let Letter { note: decision, words: positions } = self.agree(numbered)?.swap_remove(0);
        let words = self.job.initial.len();
        let positions: &[u32] = bytemuck::cast_slice(&positions);
        for (record, &position) in self.next[first_new..].chunks_exact_mut(words + 1).zip(positions)
        {
            record[words] = origin(position as usize, source_and_step(record[words]).1);
        }
        snapshot.ledger.enter(window as u64, tally, decision.new_states);
        self.window = decision.next_window;
        if snapshot.ledger.begin_level_if_due() {
            Pages::recycle(&mut self.level, &mut self.next);
            self.done = 0;
        }
        Ok(())
    }

    /// Our share of the window: its tally, and its successors for each rank.
    fn expand(
        &mut self,
        Snapshot { ledger, tree }: &Snapshot,
        window: usize,
        edges: Option<&[u64]>,
    ) -> Result<(Tally, Vec<Vec<u64>>), Halt> {
        let (words, ranks) = (self.job.initial.len(), self.mesh.ranks());
        let (first, start) = (ledger.level_start.expanded, ledger.counts.expanded);
        let position = |record: &[u64]| source_and_step(record[words]).0;
        self.budget.check()?;
        if self.mesh.rank() == 0 && start == first {
            let level = (self.level.chunks_exact(words + 1), self.level.len() / (words + 1));
            self.pumps.look(self.job.engine.layout(), level, tree, |_, record| {
                first + position(record) as u64
            })?;
        }
        let (offset, waiting) = ((start - first) as usize, &self.level[self.done..]);
        let states = count_below(waiting, words + 1, origin(offset + window, 0));
        self.done += states * (words + 1);
        self.round.expand_only(states, |stepper, range, found| {
            let records = &waiting[range.start * (words + 1)..range.end * (words + 1)];
            if let Some(edges) = edges {
                let sources =
                    records.chunks_exact(words + 1).map(|record| position(record) - offset);
                follow(
                    stepper,
                    &edges_out_of(sources, edges),
                    0,
                    0..range.len(),
                    records,
                    words,
                    found,
                );
            } else {
                stepper.expand(records, found);
            }
            for reached in found.records.chunks_exact_mut(words + 1) {
                let (source, step) = source_and_step(reached[words]);
                reached[words] = origin(position(&records[source * (words + 1)..]) - offset, step);
            }
        })?;
        let tally = self.round.tally(|source, step| Mark::Step {
            source: first + position(&waiting[source * (words + 1)..]) as u64,
            step,
        })?;
        let all: usize = self.round.chunks().map(|chunk| chunk.found.records.len()).sum();
        let mut parcels: Vec<Vec<u64>> =
            (0..ranks).map(|_| Vec::with_capacity(all / ranks + all / 16)).collect();
        unrolled(
            words,
            #[inline(always)]
            |words| {
                for chunk in self.round.chunks() {
                    for record in chunk.found.records.chunks_exact(words + 1) {
                        parcels[owner(&record[..words], ranks)].extend_from_slice(record);
                    }
                }
            },
        );
        Ok((tally, parcels))
    }

    /// Stores what the ranks sent, and returns the origins of the new states.
    fn store(&mut self, parcels: Vec<Vec<u64>>, window: usize) -> Result<Vec<u64>, Halt> {
        let words = self.job.initial.len();
        self.round.expand(window, |_, range, found| {
            let bound =
                |parcel, source| count_below(parcel, words + 1, origin(source, 0)) * (words + 1);
            let runs = parcels
                .iter()
                .map(|parcel| &parcel[bound(parcel, range.start)..bound(parcel, range.end)]);
            unrolled(
                words,
                #[inline(always)]
                |words| {
                    merge(runs.collect(), words + 1, |_, record| {
                        found.records.extend_from_slice(&record[..words]);
                        found.records.push(record[words] - origin(range.start, 0));
                    });
                },
            );
        })?;
        let (start, new) = (self.next.len(), self.round.store()?);
        self.round.gather(&mut self.next)?;
        let (mut origins, mut records) =
            (Vec::with_capacity(new as usize), self.next[start..].chunks_exact(words + 1));
        for chunk in self.round.chunks() {
            origins.extend(
                records
                    .by_ref()
                    .take(chunk.children)
                    .map(|record| record[words] + origin(chunk.sources.start, 0)),
            );
        }
        Ok(origins)
    }

    /// On rank 0: extends the tree, and gives each rank its new states' positions, two to a word.
    fn number(
        &mut self,
        Snapshot { ledger, tree }: &mut Snapshot,
        origins: &[Vec<u64>],
        window: usize,
    ) -> Result<(Decision, Vec<Vec<u64>>), Halt> {
        let new_states = origins.iter().map(Vec::len).sum::<usize>() as u64;
        let room = self.job.room(&ledger.counts).checked_sub(new_states).ok_or(Stop::StateLimit)?;
        let mut position = ledger.counts.states - ledger.level_start.states;
        if position + new_states >= u32::MAX.into() {
            return Err(Stop::Fault(format!(
                "a level holds more than the limit of {} states",
                u32::MAX
            ))
            .into());
        }
        self.budget.claim(window + 2 * new_states as usize)?;
        let mut parcels: Vec<Vec<u64>> =
            origins.iter().map(|own| vec![0; own.len().div_ceil(2)]).collect();
        let mut unfilled: Vec<_> = parcels
            .iter_mut()
            .map(|parcel| bytemuck::cast_slice_mut::<u64, u32>(parcel).iter_mut())
            .collect();
        let (mut bytes, mut written) =
            (vec![0; window + new_states as usize * StateTree::LONGEST_CHILD], 0);
        merge(origins.iter().map(Vec::as_slice).collect(), 1, |rank, record| {
            let (source, step) = source_and_step(record[0]);
            written += StateTree::write_child(&mut bytes[source + written..], step);
            unfilled[rank].next().into_iter().for_each(|slot| *slot = position as u32);
            position += 1;
        });
        tree.append(&bytes[..window + written], window as u64, new_states);
        // A process holds its share of a window's successors four times over on their way.
        let ranks = self.mesh.ranks() as u64;
        let next_window = self.round.capacity(room, ranks as f64 / 4.0) as u64;
        Ok((Decision { new_states, next_window }, parcels))
    }
}

/// Those of a window's edges that leave some of its states, which are numbered anew from 0.
fn edges_out_of(sources: impl Iterator<Item = usize>, edges: &[u64]) -> Vec<TreeEdge> {
    let own = sources.zip(0..).flat_map(|(source, parent)| {
        let later = edges[count_below(edges, 1, origin(source, 0))..].iter();
        let own = later.map(|&edge| source_and_step(edge)).take_while(move |edge| edge.0 == source);
        own.map(move |(_, step)| TreeEdge { parent, step, child: 0 })
    });
    own.collect()
}

/// How many records, which are sorted by their last word, have one below `bound`.
fn count_below(records: &[u64], stride: usize, bound: u64) -> usize {
    let (mut low, mut high) = (0, records.len() / stride);
    while low < high {
        let middle = low.midpoint(high);
        if records[(middle + 1) * stride - 1] < bound { low = middle + 1 } else { high = middle }
    }
    low
}

/// Visits the records of sorted runs in the order of their last words, each with its run's index.
#[inline(always)]
fn merge(mut runs: Vec<&[u64]>, stride: usize, mut visit: impl FnMut(usize, &[u64])) {
    let head = |run: &[u64]| run.get(stride - 1).copied().unwrap_or(u64::MAX);
    let mut heads: Vec<u64> = runs.iter().map(|run| head(run)).collect();
    for _ in 0..runs.iter().map(|run| run.len() / stride).sum() {
        let (mut index, mut least) = (0, u64::MAX);
        for (run, &key) in heads.iter().enumerate() {
            (index, least) =
                std::hint::select_unpredictable(key < least, (run, key), (index, least));
        }
        let (record, rest) = runs[index].split_at(stride);
        (runs[index], heads[index]) = (rest, head(rest));
        visit(index, record);
    }
}
