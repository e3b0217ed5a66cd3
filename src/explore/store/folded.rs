//! States as keys. A narrow state is its own key. A wider one is cut in two: each half recurs in
//! many states and is kept once, under a number, and the key is the two numbers. This is the first
//! level of the tree compression of Laarman, van de Pol and Weber (2011).

use super::keys::Keys;
use super::{Numbered, hash, position_of};
use crate::explore::budget::Budget;
use crate::explore::engine::{bits_for, unrolled};
use crate::kernel::model::Stop;

/// States or keys moved together, so that their lookups overlap.
const BATCH: usize = 4096;

pub struct Folded {
    words: usize,
    halves: Option<[Half; 2]>,
    keys: Keys,
    /// The keys of the states being added.
    batch: Vec<u64>,
}

struct Half {
    /// Its first word in a state, and which bits of each word from there are its own.
    start: usize,
    masks: Vec<u64>,
    known: Numbered,
    /// How many bits of a key its number has.
    bits: u32,
    offers: Vec<u64>,
}

impl Half {
    fn new(bits: std::ops::Range<usize>) -> Self {
        let mask = |word: usize| {
            (0..64).filter(|bit| bits.contains(&(64 * word + bit))).map(|bit| 1u64 << bit).sum()
        };
        let start = bits.start / 64;
        let masks: Vec<u64> = (start..bits.end.div_ceil(64)).map(mask).collect();
        Self { start, known: Numbered::new(masks.len()), masks, bits: 0, offers: Vec::new() }
    }

    /// Shifts the number of each state's half into its pair of 32-bit numbers.
    fn number(
        &mut self,
        (states, stride): (&[u64], usize),
        pairs: &mut [u64],
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.offers.resize(pairs.len() * (self.masks.len() + 1), 0);
        unrolled(
            self.masks.len(),
            #[inline(always)]
            |words| {
                let offers = self.offers.chunks_exact_mut(words + 1);
                for (offer, state) in offers.zip(states.chunks_exact(stride)) {
                    for word in 0..words {
                        offer[word] = state[self.start + word] & self.masks[word];
                    }
                    offer[words] = hash(&offer[..words]);
                }
            },
        );
        let mut next = 0;
        self.known.insert(&self.offers, budget, |number, _| {
            pairs[next] = pairs[next] << 32 | number as u64;
            next += 1;
        })
    }

    fn needed_bits(&self) -> u32 {
        bits_for(self.known.len() as u64)
    }
}

#[inline(always)]
fn key_of(pair: u64, low_bits: u32) -> u64 {
    pair >> 32 << low_bits | u64::from(pair as u32)
}

fn pair_of(key: u64, low_bits: u32) -> u64 {
    key >> low_bits << 32 | key & ((1 << low_bits) - 1)
}

impl Folded {
    /// No state has a bit set beyond the first `bits`.
    pub fn of(whole: &Numbered, words: usize, bits: usize, budget: &Budget) -> Result<Self, Stop> {
        let is_narrow = words == 1 && Keys::least_bytes(bits as u32) <= whole.bytes() as u64;
        let cut = if words == 1 { bits / 2 } else { 32 * words };
        let halves = (!is_narrow).then(|| [0..cut, cut..64 * words].map(Half::new));
        let keys = match halves {
            None => Keys::new(bits.max(1) as u32, whole.len(), budget)?,
            Some(_) => Keys::new(1, 0, budget)?,
        };
        let mut folded = Self { words, halves, keys, batch: Vec::new() };
        for states in whole.states().chunks(BATCH * words) {
            folded.add((states, words), whole.len(), budget, |_| {})?;
        }
        Ok(folded)
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn bytes(&self) -> usize {
        let halves = self.halves.iter().flatten();
        self.keys.bytes() + halves.map(|half| half.known.bytes()).sum::<usize>()
    }

    pub fn insert(
        &mut self,
        offers: &[u64],
        fresh: &mut Vec<u32>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let stride = self.words + 1;
        self.add((offers, stride), self.len(), budget, |index| {
            fresh.push(position_of(&offers[index * stride..][..stride]))
        })
    }

    /// A state begins at every `stride` words.
    #[inline(always)]
    fn add(
        &mut self,
        (states, stride): (&[u64], usize),
        expected: usize,
        budget: &Budget,
        new: impl FnMut(usize),
    ) -> Result<(), Stop> {
        self.batch.clear();
        let Some(halves) = &mut self.halves else {
            self.batch.extend(states.chunks_exact(stride).map(|state| state[0]));
            return self.keys.insert(&mut self.batch, budget, new);
        };
        self.batch.resize(states.len() / stride, 0);
        for half in halves.iter_mut() {
            half.number((states, stride), &mut self.batch, budget)?;
        }
        if halves.iter().any(|half| half.needed_bits() > half.bits) {
            widen(&mut self.keys, halves, expected, budget)?;
        }
        self.batch.iter_mut().for_each(|pair| *pair = key_of(*pair, halves[1].bits));
        self.keys.insert(&mut self.batch, budget, new)
    }

    pub fn contains(&self, state: &[u64]) -> bool {
        let Some(halves) = &self.halves else { return self.keys.contains(state[0]) };
        let key = halves.iter().try_fold(0, |key, half| {
            let own = state[half.start..].iter().zip(&half.masks).map(|(word, mask)| word & mask);
            let number = half.known.find(&own.collect::<Vec<_>>())? as u64;
            (number >> half.bits == 0).then_some(key << half.bits | number)
        });
        key.is_some_and(|key| self.keys.contains(key))
    }

    pub fn for_each(&self, mut visit: impl FnMut(&[u64])) {
        let Some(halves) = &self.halves else {
            return self.keys.iter().for_each(|key| visit(&[key]));
        };
        let mut state = vec![0; self.words];
        self.keys.iter().map(|key| pair_of(key, halves[1].bits)).for_each(|pair| {
            state.fill(0);
            for (half, number) in halves.iter().zip([pair >> 32, u64::from(pair as u32)]) {
                let own = half.known.state(number as usize);
                state[half.start..].iter_mut().zip(own).for_each(|(word, own)| *word |= own);
            }
            visit(&state);
        });
    }
}

/// Makes the keys anew, with room for the halves' numbers and for as many more as costs nothing.
fn widen(
    keys: &mut Keys,
    halves: &mut [Half; 2],
    expected: usize,
    budget: &Budget,
) -> Result<(), Stop> {
    let needed = [&halves[0], &halves[1]].map(Half::needed_bits);
    // Unit tests have few halves, and must outgrow their bits too.
    let free = if cfg!(test) { 0 } else { Keys::free_bits(expected) };
    let spare = free.saturating_sub(needed[0] + needed[1]) / 2;
    let bits = needed.map(|needed| (needed + spare).min(32));
    let mut wider = Keys::new(bits[0] + bits[1], expected, budget)?;
    let mut moved = keys.iter().map(|key| key_of(pair_of(key, halves[1].bits), bits[1])).peekable();
    while moved.peek().is_some() {
        wider.insert(&mut moved.by_ref().take(BATCH).collect::<Vec<_>>(), budget, |_| {})?;
    }
    drop(moved);
    (*keys, halves[0].bits, halves[1].bits) = (wider, bits[0], bits[1]);
    Ok(())
}
