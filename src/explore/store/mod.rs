//! The exact set of states. A small one keeps them whole, which is fastest. A large one keeps them
//! folded, in a form from which each can be made again.

mod folded;
mod keys;
mod numbered;

pub use numbered::Numbered;

use super::budget::Budget;
use crate::explore::engine::{BitLayout, unrolled};
use crate::kernel::model::Stop;
use folded::Folded;

/// How many lookups ahead memory is fetched.
const AHEAD: usize = 16;

/// The bytes of whole states, in all shards together, from which they are folded. Unit tests fold
/// small nets too.
const FOLDED_FROM: usize = if cfg!(test) { 1 << 10 } else { 72 << 20 };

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

#[inline(always)]
fn position_of(offer: &[u64]) -> u32 {
    (offer[offer.len() - 1] >> 32) as u32
}

/// The states whose hash falls in one part.
pub struct Shard {
    words: usize,
    /// How many bits of a state, from the first word's lowest, may be set.
    bits: usize,
    /// The bytes from which folding is tried.
    fold_at: usize,
    form: Form,
}

enum Form {
    Whole(Numbered),
    Folded(Box<Folded>),
}

impl Shard {
    /// One of so many shards.
    pub fn new(layout: &BitLayout, shards: usize) -> Self {
        Self {
            words: layout.words,
            bits: layout.bits(),
            fold_at: FOLDED_FROM / shards,
            form: Form::Whole(Numbered::new(layout.words)),
        }
    }

    pub fn len(&self) -> usize {
        match &self.form {
            Form::Whole(whole) => whole.len(),
            Form::Folded(folded) => folded.len(),
        }
    }

    pub fn bytes(&self) -> usize {
        match &self.form {
            Form::Whole(whole) => whole.bytes(),
            Form::Folded(folded) => folded.bytes(),
        }
    }

    /// Adds the offered states in order, all or none, and lists the positions of those that are new.
    pub fn insert(
        &mut self,
        offers: &[u64],
        fresh: &mut Vec<u32>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.fold_if_due(budget);
        match &mut self.form {
            Form::Whole(whole) => whole.insert(offers, budget, |_, new| fresh.extend(new)),
            Form::Folded(folded) => folded.insert(offers, fresh, budget),
        }
    }

    /// States whose halves seldom recur are smaller whole. With no room to try, they stay so too.
    fn fold_if_due(&mut self, budget: &Budget) {
        let Form::Whole(whole) = &self.form else { return };
        if whole.bytes() < self.fold_at {
            return;
        }
        self.fold_at = 4 * whole.bytes();
        let folded = Folded::of(whole, self.words, self.bits, budget).ok();
        if let Some(folded) = folded.filter(|folded| cfg!(test) || folded.bytes() <= whole.bytes())
        {
            self.form = Form::Folded(Box::new(folded));
        }
    }

    fn contains(&self, state: &[u64]) -> bool {
        match &self.form {
            Form::Whole(whole) => whole.find(state).is_some(),
            Form::Folded(folded) => folded.contains(state),
        }
    }

    /// In no particular order.
    pub fn for_each(&self, visit: impl FnMut(&[u64])) {
        match &self.form {
            Form::Whole(whole) => whole.states().chunks_exact(self.words).for_each(visit),
            Form::Folded(folded) => folded.for_each(visit),
        }
    }
}

/// Whether two stores, each without repeats, hold the same states.
pub fn same_states(threads: usize, one: &[Shard], other: &[Shard]) -> bool {
    let is_in_other = |shard: &Shard| {
        let mut all = true;
        shard.for_each(|state| all &= other[part_of(hash(state), other.len())].contains(state));
        all
    };
    let count = |store: &[Shard]| store.iter().map(Shard::len).sum::<usize>();
    count(one) == count(other)
        && crate::kernel::parallel::map(threads, one, is_in_other).into_iter().all(|all| all)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::explore::Limits;

    /// Gives the positions of the new states.
    fn offer(shard: &mut Shard, states: &[Vec<u64>]) -> Vec<u32> {
        let records: Vec<u64> =
            states.iter().flat_map(|state| [&state[..], &[0]].concat()).collect();
        let (mut offers, mut fresh) = ([Vec::new()], Vec::new());
        scatter(&records, shard.words, &mut offers);
        shard.insert(&offers[0], &mut fresh, &Budget::new(&Limits::default())).unwrap();
        fresh
    }

    #[test]
    fn stores_of_one_size_differ_by_one_state() {
        let store = |last| {
            let mut shard = Shard::new(&BitLayout::new([16]), 1);
            for state in (0..1000).chain([last]) {
                offer(&mut shard, &[vec![state]]);
            }
            [shard]
        };
        assert!(same_states(1, &store(2000), &store(2000)));
        assert!(!same_states(1, &store(2000), &store(2001)));
    }

    #[test]
    fn a_folded_shard_is_the_set_that_it_was_given() {
        let mut random = fastrand::Rng::with_seed(16);
        for (bits, spread) in [1, 12, 29, 30, 33, 47, 64, 65, 128, 150, 256, 330]
            .into_iter()
            .flat_map(|bits| [(bits, 1), (bits, 3), (bits, 40)])
        {
            let layout = BitLayout::new(vec![1; bits]);
            let (mut shard, mut truth) = (Shard::new(&layout, 1), BTreeSet::new());
            let mut marking = vec![0; bits];
            for _ in 0..60 {
                // Near neighbours, as successors are, and some of them twice.
                let mut states = Vec::new();
                for _ in 0..random.usize(..900) {
                    (0..random.usize(..=spread)).for_each(|_| marking[random.usize(..bits)] ^= 1);
                    states.push(layout.pack(&marking));
                }
                assert!(states.iter().all(|state| shard.contains(state) == truth.contains(state)));
                let new = (0..).zip(&states).filter(|(_, state)| truth.insert(state.to_vec()));
                let new: Vec<u32> = new.map(|(position, _)| position).collect();
                assert_eq!(offer(&mut shard, &states), new, "{bits} bits");
            }
            assert!(matches!(shard.form, Form::Folded(_)));
            let mut held = Vec::new();
            shard.for_each(|state| held.push(state.to_vec()));
            held.sort();
            assert!(held.iter().eq(&truth) && shard.len() == truth.len(), "{bits} bits");
        }
    }
}
