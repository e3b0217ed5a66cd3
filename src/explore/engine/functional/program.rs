//! Formulas as a branching program over a *frame*: the words of the state now, the words of the
//! state that the step left, and the number of the step's event.

use std::collections::BTreeMap;

use super::formula::{Formula, Reading};
use crate::explore::engine::layout::{BitLayout, Field};

/// Where a branch goes: to a test or, with [`EXIT`] set, out with a number.
pub type Label = u32;

pub const EXIT: Label = 1 << 31;
pub const YES: Label = Label::MAX - 1;
pub const NO: Label = Label::MAX;

/// One form serves both for comparing many fields of a word at once (`set` is 1) and for looking
/// one field up in a set of 64 values.
struct Test {
    word: u32,
    shift: u32,
    mask: u64,
    value: u64,
    set: u64,
    /// On failure, and on success.
    next: [Label; 2],
}

#[derive(Default)]
pub struct Program(Vec<Test>);

impl Program {
    /// Follows the tests to an exit.
    #[inline(always)]
    pub fn run(&self, mut label: Label, frame: &[u64]) -> Label {
        while let Some(test) = self.0.get(label as usize) {
            let index = (frame[test.word as usize] & test.mask ^ test.value) >> test.shift;
            label =
                if index < 64 && test.set >> index & 1 == 1 { test.next[1] } else { test.next[0] };
        }
        label
    }

    /// The same, and raises in `read` enough bits of the frame to decide every test that it met.
    #[inline(always)]
    pub fn run_noting(&self, mut label: Label, frame: &[u64], read: &mut [u64]) -> Label {
        while let Some(test) = self.0.get(label as usize) {
            let word = test.word as usize;
            let unlike = frame[word] & test.mask ^ test.value;
            let index = unlike >> test.shift;
            // Where one value alone passes, any bit that differs from it decides.
            read[word] |= match unlike.checked_ilog2() {
                Some(_) if test.set == 1 && unlike & read[word] != 0 => 0,
                Some(highest) if test.set == 1 => 1 << highest,
                _ => test.mask,
            };
            label =
                if index < 64 && test.set >> index & 1 == 1 { test.next[1] } else { test.next[0] };
        }
        label
    }

    /// Adds tests that lead to `yes` where the formula holds and to `no` elsewhere.
    pub fn add(&mut self, layout: &BitLayout, formula: &Formula, yes: Label, no: Label) -> Label {
        match formula {
            Formula::Constant(truth) => {
                if *truth {
                    yes
                } else {
                    no
                }
            }
            Formula::Among { reading, values, inside } => {
                let (yes, no) = if *inside { (yes, no) } else { (no, yes) };
                let field = field_of(layout, *reading);
                let mut sets: BTreeMap<u32, u64> = BTreeMap::new();
                values
                    .iter()
                    .for_each(|value| *sets.entry(value & !63).or_default() |= 1 << (value & 63));
                sets.into_iter().fold(no, |no, (base, set)| {
                    let value = u64::from(base) << field.shift;
                    self.push(Test {
                        word: field.word as u32,
                        shift: field.shift,
                        mask: field.mask(),
                        value,
                        set,
                        next: [no, yes],
                    })
                })
            }
            Formula::All { parts, holds } => {
                let (mut yes, no) = if *holds { (yes, no) } else { (no, yes) };
                let mut exact: BTreeMap<usize, (u64, u64)> = BTreeMap::new();
                for part in parts.iter().rev() {
                    match part {
                        Formula::Among { reading, values, inside: true } if values.len() == 1 => {
                            let field = field_of(layout, *reading);
                            let (mask, value) = exact.entry(field.word).or_default();
                            *mask |= field.mask();
                            *value |= values
                                .iter()
                                .map(|&only| u64::from(only) << field.shift)
                                .sum::<u64>();
                        }
                        _ => yes = self.add(layout, part, yes, no),
                    }
                }
                exact.into_iter().fold(yes, |yes, (word, (mask, value))| {
                    self.push(Test {
                        word: word as u32,
                        shift: 0,
                        mask,
                        value,
                        set: 1,
                        next: [no, yes],
                    })
                })
            }
        }
    }

    fn push(&mut self, test: Test) -> Label {
        assert!(self.0.len() < EXIT as usize, "more tests than labels");
        self.0.push(test);
        self.0.len() as Label - 1
    }
}

pub fn field_of(layout: &BitLayout, reading: Reading) -> Field {
    match reading {
        Reading::Now(slot) => layout.fields[slot],
        Reading::Before(slot) => {
            Field { word: layout.fields[slot].word + layout.words, ..layout.fields[slot] }
        }
        Reading::Event => Field { word: 2 * layout.words, shift: 0, bits: 32 },
        Reading::Started(timer) => {
            let bit = 32 + timer;
            Field { word: 2 * layout.words + bit / 64, shift: (bit % 64) as _, bits: 1 }
        }
    }
}
