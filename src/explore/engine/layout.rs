//! Where each slot of a state lies in the packed words.

use serde::{Deserialize, Serialize};

use crate::kernel::model::State;

/// Some bits of one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field {
    pub word: usize,
    pub shift: u32,
    pub bits: u32,
}

impl Field {
    #[inline]
    pub fn largest(self) -> u64 {
        (1 << self.bits) - 1
    }

    pub fn mask(self) -> u64 {
        self.largest() << self.shift
    }

    #[inline]
    pub fn read(self, packed: &[u64]) -> u32 {
        (packed[self.word] >> self.shift & self.largest()) as u32
    }
}

/// The bits that it takes to write a value.
pub fn bits_for(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BitLayout {
    pub fields: Vec<Field>,
    /// At least 1.
    pub words: usize,
}

impl BitLayout {
    /// Gives each slot its bits, 32 at most, in order. A field that would straddle two words goes
    /// into the next, and later small ones fill the gap.
    pub fn new(widths: impl IntoIterator<Item = u32>) -> Self {
        let mut used = vec![0];
        let mut fields = Vec::new();
        for bits in widths {
            let recent = used.len().saturating_sub(4)..used.len();
            let word = recent
                .into_iter()
                .find(|&word| used[word] + bits <= u64::BITS)
                .unwrap_or_else(|| {
                    used.push(0);
                    used.len() - 1
                });
            fields.push(Field { word, shift: used[word] % u64::BITS, bits });
            used[word] += bits;
        }
        Self { fields, words: used.len() }
    }

    /// How many bits, from the first word's lowest, reach to the end of the last field.
    pub fn bits(&self) -> usize {
        let end = |field: &Field| 64 * field.word + (field.shift + field.bits) as usize;
        self.fields.iter().map(end).max().unwrap_or(0)
    }

    /// Whether one from a file has so many fields, each within its words.
    pub fn is_sound(&self, slots: usize) -> bool {
        let is_inside = |field: &Field| {
            field.word < self.words
                && field.bits <= 32
                && field.shift < u64::BITS
                && field.shift + field.bits <= u64::BITS
        };
        self.fields.len() == slots
            && (1..=slots.max(1)).contains(&self.words)
            && self.fields.iter().all(is_inside)
    }

    /// The words of a record.
    pub fn stride(&self) -> usize {
        self.words + 1
    }

    /// Every value must fit its field.
    pub fn pack(&self, state: &[u32]) -> Vec<u64> {
        let mut packed = vec![0; self.words];
        for (field, &value) in self.fields.iter().zip(state) {
            assert!(u64::from(value) <= field.largest(), "a value outgrew its field");
            packed[field.word] |= u64::from(value) << field.shift;
        }
        packed
    }

    pub fn unpack(&self, packed: &[u64]) -> State {
        self.fields.iter().map(|field| field.read(packed)).collect()
    }
}
