//! What a vertical scan has done, as a checkpoint holds it. Such a scan builds no tree, so the
//! states themselves are kept.

use std::io;

use serde::{Deserialize, Serialize};

use super::store::Shard;
use crate::explore::engine::{BitLayout, NO_ORIGIN, Overflow};
use crate::kernel::model::{Counts, Model};

/// What a vertical scan learns. It has no levels, so it knows no depth and no shortest way.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Findings {
    pub counts: Counts,
    /// For each property, whether some step flags it.
    pub flagged: Vec<bool>,
    /// For each transition in file order.
    pub fired: Vec<bool>,
}

impl Findings {
    /// How many states wait to be expanded.
    pub fn open(&self) -> u64 {
        self.counts.states - self.counts.expanded
    }
}

/// A vertical scan at rest. One that is finished needs no states.
pub struct Descent<'a> {
    pub findings: &'a Findings,
    pub layout: &'a BitLayout,
    /// Blocks of records.
    pub open: &'a [Vec<u64>],
    pub shards: Vec<&'a Shard>,
}

/// The same, as a list: the open states, then all states.
#[derive(Clone)]
pub struct ListedDescent {
    pub findings: Findings,
    pub layout: BitLayout,
    pub words: Vec<u64>,
}

impl Descent<'_> {
    /// How many words [`Self::each_state`] gives.
    pub fn words(&self) -> u64 {
        let open: usize = self.open.iter().map(|block| block.len() / self.layout.stride()).sum();
        let stored: usize = self.shards.iter().map(|shard| shard.len()).sum();
        ((open + stored) * self.layout.words) as u64
    }

    /// In the order of a [`ListedDescent`].
    pub fn each_state(&self, mut visit: impl FnMut(&[u64])) {
        let records = self.open.iter().flat_map(|block| block.chunks_exact(self.layout.stride()));
        records.for_each(|record| visit(&record[..self.layout.words]));
        self.shards.iter().for_each(|shard| shard.for_each(&mut visit));
    }

    /// Gives the words in little-endian pieces, so that they never lie in memory twice.
    pub fn write(&self, mut put: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        let (mut piece, mut written) = (Vec::new(), Ok(()));
        self.each_state(|state| {
            piece.extend(state.iter().flat_map(|word| word.to_le_bytes()));
            if piece.len() >= 1 << 16 {
                written = std::mem::replace(&mut written, Ok(())).and_then(|()| put(&piece));
                piece.clear();
            }
        });
        written.and_then(|()| put(&piece))
    }

    pub fn listed(&self) -> ListedDescent {
        let mut words = Vec::with_capacity(self.words() as usize);
        self.each_state(|state| words.extend(state));
        ListedDescent { findings: self.findings.clone(), layout: self.layout.clone(), words }
    }
}

impl ListedDescent {
    /// Whether one from a file has the shape of one that a scan of this model would save.
    pub fn fits(&self, model: &Model, transitions: usize) -> bool {
        let Findings { counts, flagged, fired } = &self.findings;
        let sizes: Vec<u64> = match model {
            Model::Functional(system) => system.slot_sizes().iter().map(|&n| n as u64).collect(),
            Model::PlaceTransition(net) => vec![u64::MAX; net.places.len()],
        };
        let Some(open) = counts.states.checked_sub(counts.expanded) else { return false };
        let listed = if open == 0 { 0 } else { u128::from(open) + u128::from(counts.states) };
        let is_in_range = |state: &[u64]| {
            let mut slots = self.layout.fields.iter().zip(&sizes);
            slots.all(|(field, &size)| u64::from(field.read(state)) < size)
        };
        (flagged.len(), fired.len()) == (model.properties().len(), transitions)
            && counts.states > 0
            && counts.transitions.max(counts.deadlocks).max(counts.states) < u64::MAX / 2
            && self.layout.is_sound(sizes.len())
            && self.words.len() as u128 == listed * self.layout.words as u128
            && (model.system().is_none()
                || self.words.chunks_exact(self.layout.words).all(is_in_range))
    }

    /// The words of the open states, and of all.
    pub fn lists(&self) -> (&[u64], &[u64]) {
        self.words.split_at(self.findings.open() as usize * self.layout.words)
    }

    /// Some of its states as records of a layout, which may have other widths.
    pub fn records(&self, states: &[u64], layout: &BitLayout) -> Result<Vec<u64>, Overflow> {
        let (mut records, is_same) = (Vec::new(), *layout == self.layout);
        // The store counts on there being no bit outside the fields.
        let mut used = vec![0; layout.words];
        layout.fields.iter().for_each(|field| used[field.word] |= field.mask());
        for state in states.chunks_exact(self.layout.words) {
            if is_same {
                records.extend(state.iter().zip(&used).map(|(word, used)| word & used));
            } else {
                let values = self.layout.unpack(state);
                let mut fields = layout.fields.iter().zip(&values);
                if fields.any(|(field, &value)| u64::from(value) > field.largest()) {
                    return Err(Overflow(values.into_iter().map(u64::from).collect()));
                }
                records.extend(layout.pack(&values));
            }
            records.push(NO_ORIGIN);
        }
        Ok(records)
    }
}
