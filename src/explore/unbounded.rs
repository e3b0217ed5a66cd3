//! Recognising a place/transition net that has no end of markings.
//!
//! If a firing sequence leaves no place with fewer tokens and some place with more, it can be
//! repeated for ever, unless an inhibitor arc or a capacity on a growing place would stop it.

use crate::explore::engine::BitLayout;
use crate::kernel::model::{Model, PlaceTransitionNet, StateTree, StepId, Stop};

/// How many markings of a level are compared to find a full one.
const SAMPLES: usize = 64;

/// The most firings added up in one look.
const EFFORT: usize = 1 << 21;

pub struct PumpWatch<'a> {
    /// `None` where no transition adds tokens.
    net: Option<&'a PlaceTransitionNet>,
    /// The next look is taken once there are this many states.
    due: u64,
    most_tokens: u64,
}

impl<'a> PumpWatch<'a> {
    pub fn new(model: &'a Model) -> Self {
        let weight =
            |arcs: &[(usize, u32)]| arcs.iter().map(|&(_, weight)| u64::from(weight)).sum::<u64>();
        let net = match model {
            Model::PlaceTransition(net)
                if net.transitions.iter().any(|t| weight(&t.gives) > weight(&t.takes)) =>
            {
                Some(net)
            }
            _ => None,
        };
        Self { net, due: 0, most_tokens: 0 }
    }

    pub fn may_find_any(&self) -> bool {
        self.net.is_some()
    }

    /// Now and then, searches the way to a full marking among a level's `count` records for a pump.
    /// `number` gives the number of the state in a record at a position.
    pub fn look<'r>(
        &mut self,
        layout: &BitLayout,
        (records, count): (impl Iterator<Item = &'r [u64]>, usize),
        tree: &StateTree,
        number: impl Fn(usize, &[u64]) -> u64,
    ) -> Result<(), Stop> {
        if tree.states() < self.due {
            return Ok(());
        }
        let Some(net) = self.net else { return Ok(()) };
        self.due = tree.states() + tree.states() / 2;
        let stretch = count.div_ceil(SAMPLES).max(1);
        let tokens =
            |record| layout.fields.iter().map(|field| u64::from(field.read(record))).sum::<u64>();
        let fullest = records
            .enumerate()
            .step_by(stretch)
            .map(|(position, record)| (tokens(record), number(position, record)))
            .max();
        let Some((tokens, state)) = fullest.filter(|&(tokens, _)| tokens > self.most_tokens) else {
            return Ok(());
        };
        self.most_tokens = tokens;
        pump(net, &tree.path(state)).map_or(Ok(()), Err)
    }
}

fn pump(net: &PlaceTransitionNet, path: &[StepId]) -> Option<Stop> {
    let mut changes = rustc_hash::FxHashMap::default();
    for &step in path {
        changes.entry(step).or_insert_with(|| net.transitions[step as usize].changes());
    }
    // In a long path only the last ends are tried.
    let ends = (1..=path.len()).skip(path.len().saturating_sub(1.max(EFFORT / path.len().max(1))));
    let mut gains = vec![0i64; net.places.len()];
    for end in ends {
        let (mut losing, mut gaining) = (0, 0);
        let mut tries = 8;
        for start in (0..end).rev() {
            for &(place, change) in &changes[&path[start]] {
                let (before, after) = (gains[place], gains[place] + change);
                losing += i64::from(after < 0) - i64::from(before < 0);
                gaining += i64::from(after > 0) - i64::from(before > 0);
                gains[place] = after;
            }
            if losing == 0 && gaining > 0 && tries > 0 {
                tries -= 1;
                let pump = &path[start..end];
                let mut inhibitors =
                    pump.iter().flat_map(|&step| &net.transitions[step as usize].inhibitors);
                let capped = net
                    .places
                    .iter()
                    .zip(&gains)
                    .any(|(place, &gain)| gain > 0 && place.capacity.is_some());
                if !capped && inhibitors.all(|&(place, _)| gains[place] == 0) {
                    let place = gains.iter().position(|&gain| gain > 0)?;
                    return Some(Stop::Unbounded {
                        place,
                        prefix: path[..start].to_vec(),
                        pump: pump.to_vec(),
                    });
                }
            }
        }
        gains.fill(0);
    }
    None
}
