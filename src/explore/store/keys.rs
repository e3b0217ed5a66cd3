//! An exact set of numbers, in four bytes each and the room to spare (after Cleary, 1984).
//!
//! A key is mixed by a function that can be undone. The high part of the result chooses a cache
//! line, its *home*, and only the low 29 bits are stored. There are always so many homes that no
//! two keys of one home share those bits, so nothing is lost.

use rustc_hash::FxHashSet;

use super::AHEAD;
use crate::explore::budget::Budget;
use crate::explore::pages::{Pages, prefetch};
use crate::kernel::model::Stop;

/// Up to 15 entries, then their count. An entry is a key's low bits above its *lap*: 1 if it lies in
/// its home, 2 in the next line, and so on. The count lies above a lap of 0, so it equals no entry.
type Line = [u32; 16];

const ENTRIES: usize = 15;
const LAP_BITS: u32 = 3;
const LAPS: u32 = (1 << LAP_BITS) - 1;
const STORED_BITS: u32 = u32::BITS - LAP_BITS;

/// The most keys for each home, on average. Fuller lines overflow too often.
const LOAD: usize = 12;

const FACTORS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xD6E8_FEB8_6659_FD93];
const INVERSES: [u64; 2] = [inverse(FACTORS[0]), inverse(FACTORS[1])];

/// Of an odd number, modulo 2^64. Each turn of Newton's method doubles the bits that are right.
const fn inverse(odd: u64) -> u64 {
    let mut guess = odd;
    while guess.wrapping_mul(odd) != 1 {
        guess = guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess)));
    }
    guess
}

#[derive(Clone, Copy)]
struct Shape {
    /// Every key is below 2 to this power, which is from 1 to 64.
    bits: u32,
    homes: usize,
}

impl Shape {
    /// Each round is undone by the inverse factor, and by the same shift again.
    #[inline(always)]
    fn mix(self, key: u64) -> u64 {
        FACTORS.iter().fold(key, |key, &factor| self.cut(self.stir(key).wrapping_mul(factor)))
    }

    fn unmix(self, mixed: u64) -> u64 {
        INVERSES.iter().rfold(mixed, |key, &factor| self.stir(self.cut(key.wrapping_mul(factor))))
    }

    #[inline(always)]
    fn stir(self, key: u64) -> u64 {
        key ^ key >> self.bits.div_ceil(2)
    }

    #[inline(always)]
    fn cut(self, number: u64) -> u64 {
        number & u64::MAX >> (u64::BITS - self.bits)
    }

    #[inline(always)]
    fn home(self, mixed: u64) -> usize {
        ((u128::from(mixed << (u64::BITS - self.bits)) * self.homes as u128) >> u64::BITS) as usize
    }

    /// The least mixed key that has this home.
    fn first_in(self, home: usize) -> u64 {
        ((home as u128) << self.bits).div_ceil(self.homes as u128) as u64
    }

    /// The mixed keys in the line at `index`.
    #[inline(always)]
    fn read(self, index: usize, line: &Line) -> impl Iterator<Item = u64> {
        let own = self.first_in(index);
        line[..count(line)].iter().map(move |&entry| {
            let away = (entry & LAPS) as usize - 1;
            let first = if away == 0 { own } else { self.first_in(index - away) };
            first + u64::from(entry.wrapping_sub((first as u32) << LAP_BITS) >> LAP_BITS)
        })
    }
}

#[inline(always)]
fn count(line: &Line) -> usize {
    (line[ENTRIES] >> LAP_BITS) as usize
}

#[inline(always)]
fn holds(line: &Line, entry: u32) -> bool {
    line.iter().fold(false, |found, &held| found | (held == entry))
}

/// Stores a mixed key, unless `is_held` finds its entry. True if it was new.
#[inline(always)]
fn place(
    (shape, lines, strays): (Shape, &mut [Line], &mut FxHashSet<u64>),
    mixed: u64,
    is_held: impl Fn(&Line, u32) -> bool,
) -> bool {
    let home = shape.home(mixed);
    for lap in 1..=LAPS {
        let (line, entry) = (&mut lines[home + lap as usize - 1], (mixed as u32) << LAP_BITS | lap);
        if is_held(line, entry) {
            return false;
        }
        let count = count(line);
        if count < ENTRIES {
            line[count] = entry;
            line[ENTRIES] += 1 << LAP_BITS;
            return true;
        }
    }
    strays.insert(mixed)
}

pub struct Keys {
    shape: Shape,
    count: usize,
    /// One for each home, and those that the last home overflows into.
    lines: Pages<Line>,
    /// The few mixed keys that found every lap full.
    strays: FxHashSet<u64>,
}

impl Keys {
    /// The widest keys that take no extra room in a set of so many.
    pub fn free_bits(keys: usize) -> u32 {
        (STORED_BITS + Self::homes_for(keys).ilog2()).min(u64::BITS)
    }

    /// The bytes that even an empty set of keys so wide takes.
    pub fn least_bytes(bits: u32) -> u64 {
        (size_of::<Line>() as u64) << bits.saturating_sub(STORED_BITS)
    }

    /// With a fifth to spare.
    fn homes_for(keys: usize) -> usize {
        (keys + keys / 5) / LOAD + 1
    }

    pub fn new(bits: u32, expected: usize, budget: &Budget) -> Result<Self, Stop> {
        let least = usize::try_from(Self::least_bytes(bits)).map_err(|_| Stop::MemoryLimit)?;
        let shape = Shape { bits, homes: Self::homes_for(expected).max(least / size_of::<Line>()) };
        let mut lines = Pages::default();
        lines.resize(shape.homes + LAPS as usize, |bytes| budget.claim(bytes))?;
        Ok(Self { shape, count: 0, lines, strays: FxHashSet::default() })
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn bytes(&self) -> usize {
        self.lines.bytes() + 9 * self.strays.capacity()
    }

    /// Adds keys in order, all or none, and tells the index of each that is new. It spoils `keys`.
    #[inline(always)]
    pub fn insert(
        &mut self,
        keys: &mut [u64],
        budget: &Budget,
        mut new: impl FnMut(usize),
    ) -> Result<(), Stop> {
        if self.count + keys.len() > self.shape.homes * LOAD {
            self.grow(Self::homes_for(self.count + keys.len()), budget)?;
        }
        let (shape, lines) = (self.shape, &mut *self.lines);
        assert!(keys.iter().fold(0, |all, key| all | key ^ shape.cut(*key)) == 0, "a wide key");
        keys.iter_mut().for_each(|key| *key = shape.mix(*key));
        let fetch = |lines: &[Line], &mixed: &u64| prefetch(lines, shape.home(mixed));
        keys.iter().take(2 * AHEAD).for_each(|mixed| fetch(lines, mixed));
        for (index, &mixed) in keys.iter().enumerate() {
            keys.get(index + 2 * AHEAD).inspect(|later| fetch(lines, later));
            if let Some(&soon) = keys.get(index + AHEAD) {
                let home = shape.home(soon);
                prefetch(lines, home + usize::from(count(&lines[home]) == ENTRIES));
            }
            if place((shape, lines, &mut self.strays), mixed, holds) {
                self.count += 1;
                new(index);
            }
        }
        Ok(())
    }

    /// More homes keep the keys in their order, and move nearly all to a later line. So the lines
    /// are dealt out again from the last, in place.
    fn grow(&mut self, homes: usize, budget: &Budget) -> Result<(), Stop> {
        let (old, old_lines) = (self.shape, self.lines.len());
        self.lines.resize(homes + LAPS as usize, |bytes| budget.claim(bytes))?;
        self.shape.homes = homes;
        let (shape, lines) = (self.shape, &mut *self.lines);
        let mut waiting: Vec<u64> = std::mem::take(&mut self.strays).into_iter().collect();
        for index in (0..old_lines).rev() {
            for mixed in old.read(index, &std::mem::take(&mut lines[index])) {
                if shape.home(mixed) < index {
                    waiting.push(mixed);
                } else {
                    place((shape, lines, &mut self.strays), mixed, |_, _| false);
                }
            }
        }
        for mixed in waiting {
            place((shape, lines, &mut self.strays), mixed, |_, _| false);
        }
        Ok(())
    }

    pub fn contains(&self, key: u64) -> bool {
        let mixed = self.shape.mix(key);
        let mut laps = (1..=LAPS).zip(&self.lines[self.shape.home(mixed)..]);
        let ends = laps.find_map(|(lap, line)| {
            let found = holds(line, (mixed as u32) << LAP_BITS | lap);
            (found || count(line) < ENTRIES).then_some(found)
        });
        key == self.shape.cut(key) && ends.unwrap_or_else(|| self.strays.contains(&mixed))
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> {
        let shape = self.shape;
        let held = self.lines.iter().enumerate().flat_map(move |(at, line)| shape.read(at, line));
        held.chain(self.strays.iter().copied()).map(move |mixed| shape.unmix(mixed))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::explore::Limits;

    #[test]
    fn mixing_is_undone_at_every_width() {
        let mut random = fastrand::Rng::with_seed(1);
        for shape in (1..=64).map(|bits| Shape { bits, homes: 1 }) {
            for key in [0, 1, u64::MAX, random.u64(..), random.u64(..)].map(|key| shape.cut(key)) {
                assert_eq!(shape.unmix(shape.mix(key)), key);
            }
        }
    }

    /// The keys that a lossy table would confuse: mixed, they differ in one bit, or lie at the two
    /// ends of a home, or crowd one home far past its laps.
    #[test]
    fn keys_that_mix_alike_stay_apart_as_the_set_grows() {
        let (limits, mut random) = (Limits::default(), fastrand::Rng::with_seed(2));
        let budget = Budget::new(&limits);
        for bits in [9, 28, 29, 30, 31, 37] {
            let (mut set, mut truth) = (Keys::new(bits, 0, &budget).unwrap(), BTreeSet::new());
            for _ in 0..150 {
                let (shape, some) = (set.shape, random.u64(..));
                let edge = shape.first_in(random.usize(..shape.homes));
                let alike = (0..bits).map(|bit| some ^ 1 << bit);
                let crowd = (0..130).map(|step| edge.wrapping_sub(2).wrapping_add(step));
                let keys: Vec<u64> =
                    alike.chain(crowd).map(|mixed| shape.unmix(shape.cut(mixed))).collect();
                assert!(keys.iter().all(|key| set.contains(*key) == truth.contains(key)));
                let mut new = Vec::new();
                set.insert(&mut keys.clone(), &budget, |index| new.push(keys[index])).unwrap();
                assert!(new.iter().eq(keys.iter().filter(|key| truth.insert(**key))));
            }
            assert!(bits == 9 || !set.strays.is_empty());
            assert!(truth.iter().all(|key| set.contains(*key)) && !set.contains(1 << bits));
            assert_eq!((set.len(), set.iter().count()), (truth.len(), truth.len()));
            assert_eq!(set.iter().collect::<BTreeSet<_>>(), truth);
        }
    }
}
