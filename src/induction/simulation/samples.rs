//! The samples, in blocks of up to 64 states of one run. A block has a word for each busy atom, with
//! a bit for each state, so a question about all samples takes a few merges of short lists.

use crate::induction::states::{Atom, Sparse, Test};
use crate::kernel::model::StepId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SampleId {
    pub block: u32,
    pub bit: u32,
}

/// Some samples of one block.
#[derive(Clone, Copy)]
pub struct Row {
    pub block: u32,
    pub word: u64,
}

impl Row {
    pub fn first(self) -> SampleId {
        SampleId { block: self.block, bit: self.word.trailing_zeros() }
    }
}

/// The samples of a block in which a slot has a busy value. `key` is whichever of the block and the
/// slot the list does not belong to.
#[derive(Clone, Copy)]
pub struct Entry {
    pub key: u32,
    pub value: u32,
    pub word: u64,
}

#[derive(Default)]
pub struct Block {
    /// Where its run sets out from. None for the initial state.
    pub origin: Option<SampleId>,
    /// Sample 0 is the state after the first `unsampled` of them, and each further one adds a sample.
    pub steps: Vec<StepId>,
    pub unsampled: usize,
    /// No run is known to lead here.
    pub is_pretended: bool,
    /// The recipes that its run had at hand.
    pub cast: Vec<usize>,
    /// By slot, rising.
    pub entries: Vec<Entry>,
}

pub struct Samples {
    pub blocks: Vec<Block>,
    /// For each block, its samples. None once a pretended one is forgotten.
    masks: Vec<u64>,
    /// For each slot, by block, rising.
    columns: Vec<Vec<Entry>>,
    /// For each slot, in how many samples it is busy.
    pub busy_counts: Vec<u64>,
    pub entries: usize,
}

impl Samples {
    pub fn new(slots: usize) -> Self {
        let (columns, busy_counts) = (vec![Vec::new(); slots], vec![0; slots]);
        Self { blocks: Vec::new(), masks: Vec::new(), columns, busy_counts, entries: 0 }
    }

    pub fn end(&self) -> u32 {
        self.blocks.len() as u32
    }

    pub fn push(&mut self, block: Block) {
        for entry in &block.entries {
            self.columns[entry.key as usize].push(Entry { key: self.masks.len() as u32, ..*entry });
            self.busy_counts[entry.key as usize] += u64::from(entry.word.count_ones());
        }
        self.entries += block.entries.len();
        self.masks.push(u64::MAX >> (63 - (block.steps.len() - block.unsampled)));
        self.blocks.push(block);
    }

    /// Forgets the blocks from `end` on, which nothing refers to yet.
    pub fn truncate(&mut self, end: u32) {
        self.masks.truncate(end as usize);
        for entry in self.blocks.drain(end as usize..).flat_map(|block| block.entries) {
            self.columns[entry.key as usize].pop();
            self.busy_counts[entry.key as usize] -= u64::from(entry.word.count_ones());
            self.entries -= 1;
        }
    }

    /// Returns whether there were any.
    pub fn forget_pretended(&mut self) -> bool {
        let mut has_forgotten = false;
        for (block, mask) in self.blocks.iter().zip(&mut self.masks) {
            if block.is_pretended {
                has_forgotten |= std::mem::take(mask) != 0;
            }
        }
        for column in &mut self.columns {
            column.retain(|entry| self.masks[entry.key as usize] != 0);
        }
        has_forgotten
    }

    pub fn state(&self, SampleId { block, bit }: SampleId) -> Sparse {
        let held = self.blocks[block as usize].entries.iter().filter(|e| e.word >> bit & 1 == 1);
        held.map(|entry| Atom { slot: entry.key as usize, value: entry.value }).collect()
    }

    /// The steps that lead from the initial state to a sample that is not pretended.
    pub fn path(&self, sample: SampleId) -> Vec<StepId> {
        let block = |sample: &SampleId| &self.blocks[sample.block as usize];
        let mut pieces: Vec<&[StepId]> = std::iter::successors(Some(sample), |at| block(at).origin)
            .map(|at| &block(&at).steps[..block(&at).unsampled + at.bit as usize])
            .collect();
        pieces.reverse();
        pieces.concat()
    }

    pub fn column(&self, slot: usize) -> &[Entry] {
        &self.columns[slot]
    }

    /// The samples in which a busy test holds, from block `first` on.
    pub fn rows(&self, test: &Test, first: u32) -> Vec<Row> {
        let column = &self.columns[test.slot];
        let mut rows: Vec<Row> = Vec::new();
        for entry in &column[column.partition_point(|entry| entry.key < first)..] {
            match rows.last_mut() {
                _ if !test.names(entry.value) => {}
                Some(last) if last.block == entry.key => last.word |= entry.word,
                _ => rows.push(Row { block: entry.key, word: entry.word }),
            }
        }
        rows
    }

    /// For each of some rising rows, the entries that its block has for a slot.
    pub fn beside<'s>(
        &'s self,
        rows: &'s [Row],
        slot: usize,
    ) -> impl Iterator<Item = &'s [Entry]> + 's {
        let mut rest = &self.columns[slot][..];
        rows.iter().map(move |row| {
            let mut reach = 1;
            while rest.get(reach - 1).is_some_and(|entry| entry.key < row.block) {
                rest = &rest[reach..];
                reach *= 2;
            }
            let near = &rest[..(reach - 1).min(rest.len())];
            rest = &rest[near.partition_point(|entry| entry.key < row.block)..];
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|e| e.key == row.block).count());
            own
        })
    }

    fn word(&self, block: u32, entries: &[Entry], test: &Test) -> u64 {
        let named = entries.iter().filter(|entry| test.names(entry.value));
        let named = named.fold(0, |word, entry| word | entry.word);
        if test.is_busy { named } else { !named & self.masks[block as usize] }
    }

    /// For each row, all the samples of its block in which a test holds.
    pub fn words<'s>(&'s self, rows: &'s [Row], test: &'s Test) -> impl Iterator<Item = u64> + 's {
        rows.iter()
            .zip(self.beside(rows, test.slot))
            .map(|(row, own)| self.word(row.block, own, test))
    }

    /// A row for each block in which each test holds at some time, with the samples in which all
    /// hold at once. Many rows and no sample are evidence that they never do.
    pub fn meetings(&self, cube: &[Test], first: u32) -> Vec<Row> {
        let mut tests: Vec<&Test> = cube.iter().collect();
        tests.sort_by_key(|test| (!test.is_busy, self.columns[test.slot].len()));
        let (mut rows, rest) = match &tests[..] {
            [anchor, rest @ ..] if anchor.is_busy => (self.rows(anchor, first), rest),
            all => {
                let whole = |block| Row { block, word: self.masks[block as usize] };
                ((first..self.end()).map(whole).collect(), all)
            }
        };
        for test in rest {
            let met = rows.iter().zip(self.words(&rows, test)).filter(|&(_, word)| word != 0);
            rows = met.map(|(row, word)| Row { block: row.block, word: row.word & word }).collect();
        }
        rows
    }

    /// The rows that have a sample in which all the tests hold.
    pub fn matches(&self, cube: &[Test]) -> Vec<Row> {
        let mut rows = self.meetings(cube, 0);
        rows.retain(|row| row.word != 0);
        rows
    }

    /// The slots that change within the blocks from `first` on.
    pub fn changing_since(&self, first: u32) -> impl Iterator<Item = usize> {
        self.blocks.iter().zip(&self.masks).skip(first as usize).flat_map(|(block, &mask)| {
            block.entries.iter().filter(move |entry| entry.word != mask).map(|e| e.key as usize)
        })
    }

    pub fn is_real(&self, block: u32) -> bool {
        !self.blocks[block as usize].is_pretended
    }

    /// The first sample of one block in which all the tests hold.
    pub fn first_in(&self, block: u32, cube: &[Test]) -> Option<SampleId> {
        let (entries, mut all) = (&self.blocks[block as usize].entries, self.masks[block as usize]);
        let is_met = cube.iter().all(|test| {
            let from =
                &entries[entries.partition_point(|entry| (entry.key as usize) < test.slot)..];
            let own = from.iter().take_while(|entry| entry.key as usize == test.slot).count();
            all &= self.word(block, &from[..own], test);
            all != 0
        });
        is_met.then(|| Row { block, word: all }.first())
    }
}
