//! How many bits each place gets. It is a guess: a marking that does not fit is reported as an
//! overflow, and the exploration goes on with wider fields.

use super::rule::Rule;
use crate::explore::engine::Overflow;
use crate::explore::engine::layout::{BitLayout, bits_for};
use crate::kernel::model::{Model, PlaceTransitionNet, Stop};

/// After this many overflows every place is widened at each, so that they come to an end.
const PATIENCE: u32 = 6;

/// The most tokens seen in each place. Functional nets have no places of this kind.
#[derive(Clone, Debug, Default)]
pub struct TokenBounds {
    most: Vec<u64>,
    overflows: u32,
}

impl TokenBounds {
    pub fn guess(model: &Model) -> Self {
        let Model::PlaceTransition(net) = model else { return Self::default() };
        let initial: Vec<u64> = net.places.iter().map(|place| place.tokens.into()).collect();
        let mut bounds = Self { most: initial.clone(), overflows: 0 };
        bounds.wander(net, &initial, 100_000);
        bounds
    }

    /// Makes room for a marking that did not fit, and for those that seem to lie beyond it.
    pub fn widen(&mut self, model: &Model, Overflow(marking): &Overflow) -> Result<(), Stop> {
        let Model::PlaceTransition(net) = model else { return Ok(()) };
        if let Some(place) = marking.iter().position(|&tokens| tokens > u32::MAX.into()) {
            let name = &net.places[place].id;
            return Err(Stop::Fault(format!(
                "place {name} would hold more than the limit of {} tokens",
                u32::MAX
            )));
        }
        let layout = self.layout();
        self.overflows += 1;
        for ((most, &tokens), field) in self.most.iter_mut().zip(marking).zip(layout.fields) {
            if tokens > field.largest() || self.overflows > PATIENCE {
                *most = tokens.max(field.largest() + 1).saturating_mul(tokens.div_ceil(4).max(1));
            }
        }
        self.wander(net, marking, 200_000 << self.overflows.min(PATIENCE));
        Ok(())
    }

    /// Random walks from a marking, for about `effort` tests of a transition.
    fn wander(&mut self, net: &PlaceTransitionNet, start: &[u64], effort: usize) {
        let rules: Vec<Rule> =
            net.transitions.iter().map(|transition| Rule::new(net, transition)).collect();
        let mut random = fastrand::Rng::with_seed(self.overflows.into());
        let mut marking = start.to_vec();
        let (mut index, mut refusals, mut spent) = (0, 0, 0);
        while spent < effort.min(effort / 64 * rules.len()) {
            spent += 1;
            if !rules[index].is_enabled(&marking) {
                (index, refusals) = ((index + 1) % rules.len(), refusals + 1);
                if refusals > rules.len() {
                    marking.copy_from_slice(start);
                    (refusals, spent) = (0, spent + start.len() / 16);
                }
                continue;
            }
            for &(place, change) in &rules[index].changes {
                marking[place] = marking[place].saturating_add_signed(change).min(u32::MAX.into());
                self.most[place] = self.most[place].max(marking[place]);
            }
            (refusals, spent) = (0, spent + rules[index].changes.len() / 4);
            // Firing one transition several times is what piles tokens up.
            if random.u8(0..4) == 0 {
                index = random.usize(0..rules.len());
            }
        }
    }

    /// The fewest words that hold what was seen. Their spare bits go to the places that count.
    pub fn layout(&self) -> BitLayout {
        let needed: Vec<u32> = self.most.iter().map(|&most| bits_for(most).clamp(1, 32)).collect();
        let tight = BitLayout::new(needed.iter().copied());
        let widest = needed.iter().copied().max().unwrap_or(1);
        // From the most generous: all places as wide as the widest, down to one more bit for counters.
        let offers: [&dyn Fn(u32) -> u32; 5] = [
            &|_| (widest + 1).min(32),
            &|_| widest,
            &|bits| if bits > 1 { widest } else { widest.min(2) },
            &|bits| if bits > 1 { widest } else { bits },
            &|bits| if bits > 1 { widest.min(bits + 1) } else { bits },
        ];
        let mut layouts =
            offers.iter().map(|offer| BitLayout::new(needed.iter().map(|&bits| offer(bits))));
        layouts.find(|layout| layout.words <= tight.words).unwrap_or(tight)
    }
}
