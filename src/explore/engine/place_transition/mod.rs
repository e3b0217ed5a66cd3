//! The engine for place/transition nets. Tables indexed by a few bits of the marking tell which of
//! many transitions those bits allow, and a successor is made by subtracting and adding words.

mod bounds;
mod rule;

pub use bounds::TokenBounds;

use std::collections::BTreeMap;
use std::ops::Range;

use super::layout::Field;
use super::{
    BitLayout, Engine, Overflow, Stepper, Successors, bits, origin, source_and_step, unrolled,
};
use crate::kernel::model::{PlaceTransitionNet, StepId};
use rule::{Rule, commuting_earlier};

/// The most bits that index a table. A place with a wider field is tested by itself.
const WINDOW_BITS: u32 = 8;

/// For a net with more arcs than this, tables are made smaller.
const MANY_ARCS: usize = 20_000;

/// Up to 64 consecutive transitions for each lane.
struct Group<const LANES: usize> {
    all: [u64; LANES],
    /// Those that change the marking.
    moving: [u64; LANES],
    windows: Vec<Window<LANES>>,
    /// Those that need something of a place too wide for a table.
    unsure: [u64; LANES],
}

/// Some bits of the marking, and the transitions that each of their values allows.
struct Window<const LANES: usize> {
    word: usize,
    shift: u32,
    table: Box<[[u64; LANES]]>,
}

/// Up to this many words, a transition's effect lists them all, so that its loop has one length.
const DENSE_WORDS: usize = 8;

/// What a transition does to one word.
#[derive(Clone, Copy, Default)]
struct Change {
    word: usize,
    take: u64,
    give: u64,
    /// The bit just above each field that gains: a carry into it is an overflow.
    carries: u64,
}

struct PlaceTransitionEngine<const LANES: usize> {
    layout: BitLayout,
    rules: Vec<Rule>,
    groups: Vec<Group<LANES>>,
    /// For each transition, its range of `changes`.
    effects: Vec<Range<usize>>,
    changes: Vec<Change>,
    commuting: Vec<u64>,
}

pub fn compile(net: &PlaceTransitionNet, bounds: &TokenBounds) -> Box<dyn Engine> {
    if net.transitions.len() <= 64 {
        Box::new(with_lanes::<1>(net, bounds))
    } else {
        Box::new(with_lanes::<4>(net, bounds))
    }
}

fn with_lanes<const LANES: usize>(
    net: &PlaceTransitionNet,
    bounds: &TokenBounds,
) -> PlaceTransitionEngine<LANES> {
    let layout = bounds.layout();
    let rules: Vec<Rule> =
        net.transitions.iter().map(|transition| Rule::new(net, transition)).collect();
    let arcs: usize = rules.iter().map(|rule| rule.needs.len()).sum();
    let window_bits = if arcs > MANY_ARCS { WINDOW_BITS / 2 } else { WINDOW_BITS };
    let groups = rules.chunks(64 * LANES).map(|rules| group(rules, &layout, window_bits)).collect();
    let (mut effects, mut changes) = (Vec::new(), Vec::new());
    for rule in &rules {
        let start = changes.len();
        if layout.words <= DENSE_WORDS {
            changes.resize(start + layout.words, Change::default());
            word_changes(rule, &layout).for_each(|change| changes[start + change.word] = change);
        } else {
            changes.extend(word_changes(rule, &layout));
        }
        effects.push(start..changes.len());
    }
    let commuting = commuting_earlier(&rules, net.places.len());
    PlaceTransitionEngine { layout, rules, groups, effects, changes, commuting }
}

fn group<const LANES: usize>(rules: &[Rule], layout: &BitLayout, window_bits: u32) -> Group<LANES> {
    let none = [0; LANES];
    let mut group = Group { all: none, moving: none, windows: Vec::new(), unsure: none };
    let mut needs = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        let (lane, bit) = (index / 64, 1u64 << (index % 64));
        group.all[lane] |= bit;
        group.moving[lane] |= if rule.changes.is_empty() { 0 } else { bit };
        for (place, range) in &rule.needs {
            match layout.fields[*place] {
                field if field.bits > window_bits => group.unsure[lane] |= bit,
                field => needs.push((field, range, (lane, bit))),
            }
        }
    }
    needs.sort_by_key(|(field, ..)| (field.word, field.shift));
    let mut rest = &needs[..];
    while let [(first, ..), ..] = *rest {
        let fits = |field: &Field| {
            field.word == first.word && field.shift + field.bits <= first.shift + window_bits
        };
        let inside;
        (inside, rest) = rest.split_at(rest.partition_point(|(field, ..)| fits(field)));
        let last = inside[inside.len() - 1].0;
        let window = Field { bits: last.shift + last.bits - first.shift, ..first };
        let mut table = vec![[u64::MAX; LANES]; 1 << window.bits];
        for same_place in inside.chunk_by(|one, other| one.0 == other.0) {
            let field = same_place[0].0;
            let mut allowed = vec![[u64::MAX; LANES]; 1 << field.bits];
            for (_, range, (lane, bit)) in same_place {
                let refused = (0..).zip(&mut allowed).filter(|(tokens, _)| !range.contains(tokens));
                refused.for_each(|(_, allowed)| allowed[*lane] &= !bit);
            }
            for (bits, entry) in table.iter_mut().enumerate() {
                let own = &allowed[bits >> (field.shift - window.shift) & (allowed.len() - 1)];
                *entry = std::array::from_fn(|lane| entry[lane] & own[lane]);
            }
        }
        group.windows.push(Window { word: window.word, shift: window.shift, table: table.into() });
    }
    group
}

fn word_changes(rule: &Rule, layout: &BitLayout) -> impl Iterator<Item = Change> {
    let mut words = BTreeMap::new();
    for &(place, change) in &rule.changes {
        let field = layout.fields[place];
        let entry = words.entry(field.word).or_insert(Change {
            word: field.word,
            take: 0,
            give: 0,
            carries: 0,
        });
        if change.unsigned_abs() > field.largest() {
            // Taking so many is never enabled. Giving so many always overflows, as this does.
            return BTreeMap::from([(
                0,
                Change { word: 0, take: 0, give: 0, carries: ALWAYS_OVERFLOWS },
            )])
            .into_values();
        } else if change < 0 {
            entry.take |= change.unsigned_abs() << field.shift;
        } else {
            entry.give |= change.unsigned_abs() << field.shift;
            entry.carries |= 1u64.checked_shl(field.shift + field.bits).unwrap_or(0);
        }
    }
    words.into_values()
}

/// No sum carries into bit 0, so that bit is free to carry this meaning.
const ALWAYS_OVERFLOWS: u64 = 1;

impl<const LANES: usize> PlaceTransitionEngine<LANES> {
    fn is_enabled(&self, rule: &Rule, state: &[u64]) -> bool {
        rule.needs
            .iter()
            .all(|(place, range)| range.contains(&self.layout.fields[*place].read(state).into()))
    }

    #[inline(always)]
    fn enabled(&self, index: usize, state: &[u64]) -> [u64; LANES] {
        let group = &self.groups[index];
        let mut enabled = group.windows.iter().fold(group.all, |all, window| {
            let bits = (state[window.word] >> window.shift) as usize & (window.table.len() - 1);
            std::array::from_fn(|lane| all[lane] & window.table[bits][lane])
        });
        if group.unsure != [0; LANES] {
            for (lane, enabled) in enabled.iter_mut().enumerate() {
                for bit in bits(*enabled & group.unsure[lane]) {
                    let rule = &self.rules[(index * LANES + lane) * 64 + bit];
                    *enabled ^= u64::from(!self.is_enabled(rule, state)) << bit;
                }
            }
        }
        enabled
    }

    /// Fires an enabled transition. False on overflow.
    #[inline(always)]
    fn fire(&self, transition: usize, state: &[u64], target: &mut [u64]) -> bool {
        let (words, mut overflow) = (state.len(), 0);
        let mut changed = |word: u64, change: &Change| {
            let left = word - change.take;
            let (sum, carried_out) = left.overflowing_add(change.give);
            overflow |= (left ^ change.give ^ sum | ALWAYS_OVERFLOWS) & change.carries
                | u64::from(carried_out);
            sum
        };
        if words <= DENSE_WORDS {
            let changes = &self.changes[transition * words..][..words];
            (0..words).for_each(|word| target[word] = changed(state[word], &changes[word]));
        } else {
            target[..words].copy_from_slice(state);
            for change in &self.changes[self.effects[transition].clone()] {
                target[change.word] = changed(state[change.word], change);
            }
        }
        overflow == 0
    }

    #[cold]
    fn overflow(&self, transition: usize, state: &[u64]) -> Overflow {
        let mut marking: Vec<u64> = self.layout.unpack(state).into_iter().map(u64::from).collect();
        for &(place, change) in &self.rules[transition].changes {
            marking[place] = marking[place].saturating_add_signed(change);
        }
        Overflow(marking)
    }
}

impl<const LANES: usize> Engine for PlaceTransitionEngine<LANES> {
    fn layout(&self) -> &BitLayout {
        &self.layout
    }

    fn most_steps(&self) -> usize {
        self.rules.len()
    }

    fn stepper(&self) -> Box<dyn Stepper + '_> {
        // The spare words keep two threads' flags off one cache line.
        Box::new(PlaceTransitionStepper {
            engine: self,
            fired: vec![0; self.groups.len() * LANES + 16],
        })
    }
}

struct PlaceTransitionStepper<'a, const LANES: usize> {
    engine: &'a PlaceTransitionEngine<LANES>,
    fired: Vec<u64>,
}

impl<const LANES: usize> Stepper for PlaceTransitionStepper<'_, LANES> {
    fn expand(&mut self, records: &[u64], found: &mut Successors) {
        let engine = self.engine;
        let row_words = engine.rules.len().div_ceil(64);
        found.expect(records.len() / engine.layout.stride());
        unrolled(
            engine.layout.words,
            #[inline(always)]
            |words| {
                let (mut end, mut transitions) = (found.records.len(), 0);
                'states: for (source, record) in records.chunks_exact(words + 1).enumerate() {
                    let (state, earlier) = (&record[..words], transitions);
                    let row = source_and_step(record[words]).1 as usize * row_words;
                    for (index, group) in engine.groups.iter().enumerate() {
                        let enabled = engine.enabled(index, state);
                        let busy = (0..LANES).map(|lane| u64::from(enabled[lane] != 0) << lane);
                        for lane in bits(busy.sum()).map(|lane| lane % LANES) {
                            let (enabled, at) = (enabled[lane], index * LANES + lane);
                            self.fired[at] |= enabled;
                            transitions += u64::from(enabled.count_ones());
                            if enabled & !group.moving[lane] != 0 {
                                found.returns[source] = true;
                            }
                            if found.records.len() < end + 64 * (words + 1) {
                                found.records.resize(end + 192 * (words + 1), 0);
                            }
                            let met_earlier = engine.commuting.get(row + at).copied().unwrap_or(0);
                            for bit in bits(enabled & group.moving[lane] & !met_earlier) {
                                let transition = at * 64 + bit;
                                let target = &mut found.records[end..][..words + 1];
                                target[words] = origin(source, transition as StepId);
                                end += words + 1;
                                if !engine.fire(transition, state, target) {
                                    found.overflow = Some(engine.overflow(transition, state));
                                    break 'states;
                                }
                            }
                        }
                    }
                    found.deadlocks += u64::from(transitions == earlier);
                }
                found.records.truncate(end);
                found.transitions += transitions;
            },
        );
    }

    fn step(&mut self, state: &[u64], step: StepId, target: &mut [u64]) -> Result<bool, Overflow> {
        let (engine, transition) = (self.engine, step as usize);
        if !engine.rules.get(transition).is_some_and(|rule| engine.is_enabled(rule, state)) {
            return Ok(false);
        }
        if engine.fire(transition, state, target) {
            Ok(true)
        } else {
            Err(engine.overflow(transition, state))
        }
    }

    fn report_fired(&self, fired: &mut [bool]) {
        for (index, &word) in self.fired.iter().enumerate() {
            bits(word).for_each(|bit| fired[index * 64 + bit] = true);
        }
    }
}
