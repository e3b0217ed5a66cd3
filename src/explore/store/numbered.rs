//! States kept whole, under their numbers. A hash only says where to look.

use super::{AHEAD, hash, position_of};
use crate::explore::budget::Budget;
use crate::explore::engine::{same, unrolled};
use crate::explore::pages::{Pages, prefetch};
use crate::kernel::model::Stop;

/// States in the order of their arrival, and an open-addressing table of their numbers.
pub struct Numbered {
    words: usize,
    count: usize,
    states: Pages<u64>,
    /// 0, or a state's number plus 1 in the bits that index the table, under the rest of its hash.
    slots: Pages<u32>,
}

impl Numbered {
    pub fn new(words: usize) -> Self {
        Self { words, count: 0, states: Pages::default(), slots: Pages::default() }
    }

    /// Indexes states that are known to differ.
    pub fn of(words: usize, states: Pages<u64>, budget: &Budget) -> Result<Self, Stop> {
        let mut all = Self { words, count: states.len() / words, states, slots: Pages::default() };
        all.reserve(0, budget).map(|()| all)
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn bytes(&self) -> usize {
        self.states.bytes() + self.slots.bytes()
    }

    /// The words of every state.
    pub fn states(&self) -> &[u64] {
        &self.states[..self.count * self.words]
    }

    pub fn state(&self, number: usize) -> &[u64] {
        &self.states[number * self.words..][..self.words]
    }

    /// Makes room for `more` states.
    #[inline]
    fn reserve(&mut self, more: usize, budget: &Budget) -> Result<(), Stop> {
        let wanted = self.count + more;
        self.states.resize(wanted * self.words, |bytes| budget.claim(bytes))?;
        if 4 * wanted >= 3 * self.slots.len() { self.rebuild_table(wanted, budget) } else { Ok(()) }
    }

    /// The table is made from the states alone, so the old one is given up first.
    fn rebuild_table(&mut self, wanted: usize, budget: &Budget) -> Result<(), Stop> {
        let mut size = (wanted * 4 / 3 + 1).next_power_of_two().max(64);
        if size < 1 << 17 {
            size *= 2;
        }
        if u32::try_from(size - 1).is_err() {
            return Err(Stop::MemoryLimit);
        }
        budget.claim(Pages::<u32>::cost(size).saturating_sub(self.slots.bytes()))?;
        self.slots = Pages::default();
        self.slots.resize(size, |_| Ok(()))?;
        let (slots, states, mask) =
            (&mut *self.slots, &self.states[..self.count * self.words], size as u32 - 1);
        unrolled(
            self.words,
            #[inline(always)]
            |words| {
                let mut hashes = [0; 4 * AHEAD];
                let mut number = 0;
                for run in states.chunks(words * hashes.len()) {
                    for (state, kept) in run.chunks_exact(words).zip(&mut hashes) {
                        *kept = hash(state) as u32;
                        prefetch(slots, (*kept & mask) as usize);
                    }
                    for hash in &hashes[..run.len() / words] {
                        let mut at = hash & mask;
                        while slots[at as usize] != 0 {
                            at = (at + 1) & mask;
                        }
                        number += 1;
                        slots[at as usize] = hash & !mask | number;
                    }
                }
            },
        );
        Ok(())
    }

    /// Adds the offered states in order, all or none. `met` is told each one's number, and its
    /// position if it is new.
    #[inline(always)]
    pub fn insert(
        &mut self,
        offers: &[u64],
        budget: &Budget,
        mut met: impl FnMut(usize, Option<u32>),
    ) -> Result<(), Stop> {
        if offers.is_empty() {
            return Ok(());
        }
        self.reserve(offers.len() / (self.words + 1), budget)?;
        let (slots, states, mut count) = (&mut *self.slots, &mut *self.states, self.count);
        let mask = (slots.len() - 1) as u32;
        unrolled(
            self.words,
            #[inline(always)]
            |words| {
                let hash_of =
                    |index: usize| offers.get(index * (words + 1) + words).map(|&last| last as u32);
                (0..2 * AHEAD)
                    .filter_map(hash_of)
                    .for_each(|hash| prefetch(slots, (hash & mask) as usize));
                for (index, offer) in offers.chunks_exact(words + 1).enumerate() {
                    prefetch(offers, (index + 6 * AHEAD) * (words + 1));
                    fetch_ahead((slots, states), words, mask, |ahead| hash_of(index + ahead));
                    let (state, hash) = (&offer[..words], offer[words] as u32);
                    match probe(slots, states, state, hash) {
                        Ok(number) => met(number, None),
                        Err(free) => {
                            states[count * words..][..words].copy_from_slice(state);
                            met(count, Some(position_of(offer)));
                            count += 1;
                            slots[free] = hash & !mask | count as u32;
                        }
                    }
                }
            },
        );
        self.count = count;
        Ok(())
    }

    /// The number of a state.
    #[inline]
    pub fn find(&self, state: &[u64]) -> Option<usize> {
        if self.slots.is_empty() {
            None
        } else {
            probe(&self.slots, &self.states, state, hash(state) as u32).ok()
        }
    }

    /// The number of each record's state, if all are here.
    pub fn numbers(&self, records: &[u64]) -> Option<Vec<u32>> {
        let (slots, states, mask) =
            (&*self.slots, &*self.states, self.slots.len().wrapping_sub(1) as u32);
        unrolled(
            self.words,
            #[inline(always)]
            |words| {
                let records = records.chunks_exact(words + 1);
                let mut numbers: Vec<u32> =
                    records.clone().map(|record| hash(&record[..words]) as u32).collect();
                for (index, record) in records.enumerate() {
                    fetch_ahead((slots, states), words, mask, |ahead| {
                        numbers.get(index + ahead).copied()
                    });
                    numbers[index] =
                        probe(slots, states, &record[..words], numbers[index]).ok()? as u32;
                }
                Some(numbers)
            },
        )
    }
}

/// Fetches the slot of a later lookup, and the state that a sooner one's first slot names.
#[inline(always)]
fn fetch_ahead(
    (slots, states): (&[u32], &[u64]),
    words: usize,
    mask: u32,
    hash_at: impl Fn(usize) -> Option<u32>,
) {
    if let Some(later) = hash_at(2 * AHEAD) {
        prefetch(slots, (later & mask) as usize);
    }
    if let Some(soon) = hash_at(AHEAD) {
        // It is below the mask only if the hashes agree.
        let number = slots[(soon & mask) as usize] ^ (soon & !mask);
        let state = if number <= mask { (number as usize).wrapping_sub(1) } else { 0 };
        prefetch(states, state.wrapping_mul(words));
    }
}

/// The state's number, or else the free slot where it belongs.
#[inline(always)]
fn probe(slots: &[u32], states: &[u64], state: &[u64], hash: u32) -> Result<usize, usize> {
    let mask = (slots.len() - 1) as u32;
    let mut at = hash & mask;
    loop {
        let slot = slots[at as usize];
        if slot == 0 {
            return Err(at as usize);
        }
        let number = (slot & mask) as usize - 1;
        if (slot ^ hash) & !mask == 0 && same(&states[number * state.len()..][..state.len()], state)
        {
            return Ok(number);
        }
        at = at.wrapping_add(1) & mask;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::Limits;

    #[test]
    fn states_with_one_hash_stay_apart() {
        let offers: Vec<u64> = (0..500).chain(0..500).flat_map(|state| [state, 7]).collect();
        let (mut all, mut numbers) = (Numbered::new(1), Vec::new());
        all.insert(&offers, &Budget::new(&Limits::default()), |number, _| numbers.push(number))
            .unwrap();
        assert!(numbers.into_iter().eq((0..500).chain(0..500)));
    }
}
