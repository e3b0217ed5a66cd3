//! States in few bytes: each slot has a fixed number of bits.

use crate::kernel::model::{Model, State};

pub struct Packing {
    /// The bits of each slot, from 1 to 32.
    widths: Vec<u32>,
    /// For each slot, the bits that a value must not have.
    beyond: Vec<u32>,
    /// For each slot, its lowest bit in its word.
    units: Vec<u32>,
    /// For each word, where its slots end.
    ends: Vec<usize>,
}

impl Packing {
    /// Every state of functional nets fits. Markings may need a wider one.
    pub fn narrowest(model: &Model) -> Self {
        let bits = |values: usize| values.max(2).next_power_of_two().ilog2();
        Self::new(match model {
            Model::Functional(system) => system.slot_sizes().into_iter().map(bits).collect(),
            Model::PlaceTransition(net) => vec![1; net.places.len()],
        })
    }

    pub fn widened(&self) -> Self {
        Self::new(self.widths.iter().map(|width| (2 * width).min(u32::BITS)).collect())
    }

    fn new(widths: Vec<u32>) -> Self {
        let (mut units, mut ends, mut used) = (Vec::new(), Vec::new(), 0);
        for (slot, &width) in widths.iter().enumerate() {
            if used + width > u32::BITS {
                ends.push(slot);
                used = 0;
            }
            units.push(1 << used);
            used += width;
        }
        ends.push(widths.len());
        let beyond = widths.iter().map(|&width| u32::MAX.unbounded_shl(width)).collect();
        Self { widths, beyond, units, ends }
    }

    pub fn words(&self) -> usize {
        self.ends.len()
    }

    /// Appends a state's words. False if a value is too large, and they then mean nothing.
    pub fn pack(&self, state: &[u32], words: &mut Vec<u32>) -> bool {
        let mut start = 0;
        for &end in &self.ends {
            let slots = state[start..end].iter().zip(&self.units[start..end]);
            words.push(slots.fold(0, |word, (&value, unit)| word | unit.wrapping_mul(value)));
            start = end;
        }
        state.iter().zip(&self.beyond).fold(0, |excess, (value, bits)| excess | value & bits) == 0
    }

    pub fn unpack(&self, words: &[u32], state: &mut State) {
        state.resize(self.widths.len(), 0);
        let mut start = 0;
        for (&end, &(mut word)) in self.ends.iter().zip(words) {
            for (value, &width) in state[start..end].iter_mut().zip(&self.widths[start..end]) {
                *value = word & !u32::MAX.unbounded_shl(width);
                word = word.unbounded_shr(width);
            }
            start = end;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn packing_loses_nothing_and_refuses_what_does_not_fit() {
        let mut random = fastrand::Rng::with_seed(5);
        for slots in 0..200 {
            let widths: Vec<u32> = (0..slots).map(|_| random.u32(1..=32)).collect();
            let mut state: Vec<u32> = widths.iter().map(|w| random.u32(..) >> (32 - w)).collect();
            let (packing, mut words, mut back) = (super::Packing::new(widths), vec![], vec![]);
            assert!(packing.pack(&state, &mut words));
            packing.unpack(&words, &mut back);
            assert_eq!(back, state);
            if let Some(slot) = packing.widths.iter().position(|&width| width < 32) {
                state[slot] = 1 << packing.widths[slot];
                assert!(!packing.pack(&state, &mut words));
                assert!(packing.widened().pack(&state, &mut words));
            }
        }
    }
}
