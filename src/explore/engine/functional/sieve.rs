//! Many formulas tried at once, by tables that each byte of a state indexes. A formula that passes
//! may hold; one that does not pass does not hold.

use std::collections::BTreeMap;

use super::formula::{Formula, Reading};
use crate::explore::engine::layout::{BitLayout, Field};

/// One bit for each of 256 formulas.
type Bits = [u64; 4];

const FORMULAS: usize = 8 * size_of::<Bits>();

struct Block {
    all: Bits,
    /// The word and the shift of each byte that matters, and what each of its values lets pass.
    tables: Vec<(usize, u32, Box<[Bits; 256]>)>,
}

pub struct Sieve {
    blocks: Vec<Block>,
    /// For each formula, whether it holds wherever it passes.
    pub is_exact: Vec<bool>,
}

impl Sieve {
    pub fn new(layout: &BitLayout, formulas: &[&Formula]) -> Self {
        let mut is_exact = Vec::new();
        let block = |formulas: &[&Formula]| {
            let (mut all, mut tables) = (Bits::default(), BTreeMap::new());
            for (index, formula) in formulas.iter().enumerate() {
                let (word, bit) = (index / 64, 1 << (index % 64));
                let mut exact = true;
                all[word] |= bit;
                let parts = match formula {
                    Formula::All { parts, holds: true } => parts,
                    _ => std::slice::from_ref(*formula),
                };
                for part in parts {
                    match part {
                        Formula::Constant(true) => {}
                        Formula::Constant(false) => all[word] &= !bit,
                        Formula::Among { reading: Reading::Now(slot), values, inside }
                            if layout.fields[*slot].bits <= 12 =>
                        {
                            let field = layout.fields[*slot];
                            let allowed = (0..=field.largest() as u32)
                                .filter(|value| values.contains(value) == *inside);
                            let allowed: Vec<u32> = allowed.collect();
                            exact &= allowed.len() == 1 || bytes_of(field).count() == 1;
                            for shift in bytes_of(field) {
                                let table = tables.entry((field.word, shift));
                                let table = table.or_insert_with(|| Box::new([[u64::MAX; 4]; 256]));
                                refused(field, shift, &allowed)
                                    .for_each(|byte| table[byte][word] &= !bit);
                            }
                        }
                        _ => exact = false,
                    }
                }
                is_exact.push(exact);
            }
            let tables = tables.into_iter().map(|((word, shift), table)| (word, shift, table));
            Block { all, tables: tables.collect() }
        };
        Self { blocks: formulas.chunks(FORMULAS).map(block).collect(), is_exact }
    }

    /// The words that [`Self::sift`] fills.
    pub fn words(&self) -> usize {
        4 * self.blocks.len()
    }

    #[inline(always)]
    pub fn sift(&self, state: &[u64], passed: &mut [u64]) {
        for (block, passed) in self.blocks.iter().zip(passed.as_chunks_mut().0) {
            *passed = block.tables.iter().fold(block.all, |passed, (word, shift, table)| {
                let allowed = &table[usize::from((state[*word] >> shift) as u8)];
                std::array::from_fn(|at| passed[at] & allowed[at])
            });
        }
    }
}

/// The shift of each byte in which the field has bits.
fn bytes_of(field: Field) -> impl Iterator<Item = u32> {
    (field.shift / 8 * 8..field.shift + field.bits).step_by(8)
}

/// The values of a byte with which the field has none of the allowed values.
fn refused(field: Field, shift: u32, allowed: &[u32]) -> impl Iterator<Item = usize> {
    let in_byte = move |bits: u64| usize::from((bits >> shift) as u8);
    let mut is_allowed = [false; 256];
    allowed.iter().for_each(|&value| is_allowed[in_byte(u64::from(value) << field.shift)] = true);
    (0..256).filter(move |byte| !is_allowed[byte & in_byte(field.mask())])
}
