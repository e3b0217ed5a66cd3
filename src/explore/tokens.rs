//! The most tokens that a place, and a whole marking, ever hold.

use super::store::Shard;
use super::{Exploration, Settings, scan_with, scans};
use crate::explore::engine::BitLayout;
use crate::kernel::model::Model;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TokenMaxima {
    pub in_a_place: u64,
    pub in_a_marking: u64,
}

/// A horizontal scan, and the maxima over the markings that it stored.
pub fn explore_counting_tokens(model: &Model, settings: &Settings) -> (Exploration, TokenMaxima) {
    let mut most = TokenMaxima::default();
    let exploration = scan_with(model, settings, |job, start| {
        let levels = scans::whole_horizontal(job, start)?;
        let planes = planes(job.engine.layout());
        let each = crate::kernel::parallel::map(settings.threads, &levels.shards, |shard| {
            maxima(shard, &planes)
        });
        most = each.into_iter().fold(TokenMaxima::default(), TokenMaxima::max);
        Ok(levels.conclude(job))
    });
    (exploration, most)
}

impl TokenMaxima {
    fn max(self, other: Self) -> Self {
        Self {
            in_a_place: self.in_a_place.max(other.in_a_place),
            in_a_marking: self.in_a_marking.max(other.in_a_marking),
        }
    }
}

/// For each word and each `k`, the lowest bit of every field that has a bit `k`.
fn planes(layout: &BitLayout) -> Vec<Vec<u64>> {
    let mut planes = vec![Vec::new(); layout.words];
    for field in &layout.fields {
        let word = &mut planes[field.word];
        word.resize(word.len().max(field.bits as usize), 0);
        word[..field.bits as usize].iter_mut().for_each(|plane| *plane |= 1 << field.shift);
    }
    planes
}

/// Reads all the fields of a word at once, from their highest bit down.
fn maxima(shard: &Shard, planes: &[Vec<u64>]) -> TokenMaxima {
    let of_state = |state: &[u64]| {
        let mut found = TokenMaxima::default();
        for (word, planes) in state.iter().zip(planes) {
            let (mut leaders, mut largest) = (u64::MAX, 0);
            for (k, plane) in planes.iter().enumerate().rev() {
                let ones = word >> k & plane;
                found.in_a_marking += u64::from(ones.count_ones()) << k;
                largest |= u64::from(leaders & ones != 0) << k;
                leaders = if leaders & ones != 0 { leaders & ones } else { leaders };
            }
            found.in_a_place = found.in_a_place.max(largest);
        }
        found
    };
    let mut most = TokenMaxima::default();
    shard.for_each(|state| most = most.max(of_state(state)));
    most
}
