//! The exact set of states. Every state is kept whole; a hash only says where to look.

use super::budget::Budget;
use super::pages::{Pages, prefetch};
use crate::engine::{same, unrolled};
use crate::model::Stop;

/// How many lookups ahead memory is fetched.
const AHEAD: usize = 16;

#[inline(always)]
pub fn hash(state: &[u64]) -> u64 {
    let fold = |value: u64, factor: u64| {
        let product = u128::from(value) * u128::from(factor);
        product as u64 ^ (product >> 64) as u64
    };
    let mixed = state
        .iter()
        .fold(0x243F_6A88_85A3_08D3, |mixed, word| fold(mixed ^ word, 0x9E37_79B9_7F4A_7C15));
    fold(mixed, 0xD6E8_FEB8_6659_FD93)
}

/// Which of `parts` a hash falls in. It uses the half of the hash that a shard does not.
#[inline(always)]
pub fn part_of(hash: u64, parts: usize) -> usize {
    (((hash >> 32) * parts as u64) >> 32) as usize
}

/// Enough shards for threads to share out, and no more: each rounds its memory up to a huge page.
pub fn shards_for(threads: usize) -> usize {
    (2 * threads).clamp(4, 256)
}

/// The most memory that a successor takes on its way into the store.
pub fn successor_bytes(words: usize) -> usize {
    2 * 8 * (words + 1) + 8
}

/// Sorts the states of records by the shard that owns them, keeping their order. A bucket holds
/// *offers*: a state's words, then its record's position above the low half of its hash.
pub fn scatter(records: &[u64], words: usize, buckets: &mut [Vec<u64>]) {
    buckets.iter_mut().for_each(Vec::clear);
    unrolled(
        words,
        #[inline(always)]
        |words| {
            for (position, record) in records.chunks_exact(words + 1).enumerate() {
                let hash = hash(&record[..words]);
                let bucket = &mut buckets[part_of(hash, buckets.len())];
                bucket.extend_from_slice(&record[..words]);
                bucket.push((position as u64) << 32 | u64::from(hash as u32));
            }
        },
    );
}

/// States in the order of their arrival, and an open-addressing table of their numbers.
pub struct Shard {
    words: usize,
    count: usize,
    states: Pages<u64>,
    /// 0, or a state's number plus 1 in the bits that index the table, under the rest of its hash.
    slots: Pages<u32>,
}

impl Shard {
    pub fn new(words: usize) -> Self {
        Self { words, count: 0, states: Pages::default(), slots: Pages::default() }
    }

    /// Indexes states that are known to differ.
    pub fn of(words: usize, states: Pages<u64>, budget: &Budget) -> Result<Self, Stop> {
        let mut shard =
            Self { words, count: states.len() / words, states, slots: Pages::default() };
        shard.reserve(0, budget).map(|()| shard)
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

    /// Adds the offered states in order, and lists the positions of those that are new.
    pub fn insert(
        &mut self,
        offers: &[u64],
        fresh: &mut Vec<u32>,
        budget: &Budget,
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
                    if let Some(later) = hash_of(index + 2 * AHEAD) {
                        prefetch(slots, (later & mask) as usize);
                    }
                    if let Some(soon) = hash_of(index + AHEAD) {
                        // The state that its first slot names, if the hashes agree.
                        let number = slots[(soon & mask) as usize] ^ (soon & !mask);
                        prefetch(
                            states,
                            if number <= mask {
                                (number as usize).wrapping_sub(1).wrapping_mul(words)
                            } else {
                                0
                            },
                        );
                    }
                    let (state, hash) = (&offer[..words], offer[words] as u32);
                    if let Err(free) = probe(slots, states, state, hash) {
                        states[count * words..][..words].copy_from_slice(state);
                        count += 1;
                        slots[free] = hash & !mask | count as u32;
                        fresh.push((offer[words] >> 32) as u32);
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

    #[inline]
    pub fn prefetch(&self, state: &[u64]) {
        prefetch(&self.slots, hash(state) as usize & self.slots.len().wrapping_sub(1));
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

/// Whether two stores, each without repeats, hold the same states.
pub fn same_states(threads: usize, one: &[Shard], other: &[Shard]) -> bool {
    let agrees = |(one, other): (&Shard, &Shard)| {
        one.count == other.count
            && one.states().chunks_exact(one.words).all(|state| other.find(state).is_some())
    };
    one.len() == other.len()
        && crate::parallel::map(threads, one.iter().zip(other), agrees).into_iter().all(|same| same)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::Limits;

    fn shard_of(states: impl Iterator<Item = u64>, hash_of: impl Fn(&[u64]) -> u64) -> Shard {
        let offers: Vec<u64> = states.flat_map(|state| [state, hash_of(&[state])]).collect();
        let mut shard = Shard::new(1);
        shard.insert(&offers, &mut Vec::new(), &Budget::new(&Limits::default())).unwrap();
        shard
    }

    #[test]
    fn states_with_one_hash_stay_apart() {
        assert_eq!(shard_of((0..500).chain(0..500), |_| 7).len(), 500);
    }

    #[test]
    fn stores_of_one_size_differ_by_one_state() {
        let store = |last| [shard_of((0..100).chain([last]), hash)];
        assert!(same_states(1, &store(200), &store(200)));
        assert!(!same_states(1, &store(200), &store(201)));
    }
}
