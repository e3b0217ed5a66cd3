//! The engine for place/transition nets. Tables indexed by a few bits of the marking tell which of
//! 64 transitions those bits allow, and a successor is made by subtracting and adding words.

mod bounds;
mod rule;

pub use bounds::TokenBounds;

use std::collections::BTreeMap;
use std::ops::Range;

use super::layout::Field;
use super::{
    Engine, Layout, Overflow, Stepper, Successors, bits, origin, source_and_step, unrolled,
};
use crate::model::{PlaceTransitionNet, StepId};
use rule::{Rule, commuting_earlier};

/// The most bits that index a table. A place with a wider field is tested by itself.
const WINDOW_BITS: u32 = 8;

/// For a net with more arcs than this, tables are made smaller.
const MANY_ARCS: usize = 20_000;

/// Up to 64 consecutive transitions.
struct Group {
    all: u64,
    /// Those that change the marking.
    moving: u64,
    /// Bits of the marking, each with the start of its table in `tables`.
    windows: Vec<(Field, usize)>,
    /// Those that need something of a place too wide for a table.
    unsure: u64,
}

/// What a transition does to one word.
struct Change {
    word: usize,
    take: u64,
    give: u64,
    /// The bit just above each field that gains: a carry into it is an overflow.
    carries: u64,
}

pub struct PlaceTransitionEngine {
    layout: Layout,
    rules: Vec<Rule>,
    groups: Vec<Group>,
    tables: Vec<u64>,
    /// For each transition, its range of `changes`.
    effects: Vec<Range<usize>>,
    changes: Vec<Change>,
    commuting: Vec<u64>,
}

pub fn compile(net: &PlaceTransitionNet, bounds: &TokenBounds) -> PlaceTransitionEngine {
    let layout = bounds.layout();
    let rules: Vec<Rule> =
        net.transitions.iter().map(|transition| Rule::new(net, transition)).collect();
    let arcs: usize = rules.iter().map(|rule| rule.needs.len()).sum();
    let window_bits = if arcs > MANY_ARCS { WINDOW_BITS / 2 } else { WINDOW_BITS };
    let mut tables = Vec::new();
    let groups =
        rules.chunks(64).map(|rules| group(rules, &layout, window_bits, &mut tables)).collect();
    let (mut effects, mut changes) = (Vec::new(), Vec::new());
    for rule in &rules {
        let start = changes.len();
        changes.extend(word_changes(rule, &layout));
        effects.push(start..changes.len());
    }
    let commuting = commuting_earlier(&rules, net.places.len());
    PlaceTransitionEngine { layout, rules, groups, tables, effects, changes, commuting }
}

fn group(rules: &[Rule], layout: &Layout, window_bits: u32, tables: &mut Vec<u64>) -> Group {
    let mut group = Group { all: 0, moving: 0, windows: Vec::new(), unsure: 0 };
    let mut needs = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        let bit = 1u64 << index;
        group.all |= bit;
        group.moving |= if rule.changes.is_empty() { 0 } else { bit };
        for (place, range) in &rule.needs {
            match layout.fields[*place] {
                field if field.bits > window_bits => group.unsure |= bit,
                field => needs.push((field, range, bit)),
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
        group.windows.push((window, tables.len()));
        tables.extend((0..=window.largest()).map(|bits| {
            let tokens =
                |field: &Field| (bits >> (field.shift - window.shift) & field.largest()) as i64;
            inside.iter().fold(u64::MAX, |allowed, (field, range, bit)| {
                if range.contains(&tokens(field)) { allowed } else { allowed & !bit }
            })
        }));
    }
    group
}

fn word_changes(rule: &Rule, layout: &Layout) -> impl Iterator<Item = Change> {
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

impl PlaceTransitionEngine {
    fn is_enabled(&self, rule: &Rule, state: &[u64]) -> bool {
        rule.needs
            .iter()
            .all(|(place, range)| range.contains(&self.layout.fields[*place].read(state).into()))
    }

    #[inline(always)]
    fn enabled(&self, index: usize, state: &[u64]) -> u64 {
        let group = &self.groups[index];
        let allowed = |all, &(window, table): &(Field, usize)| {
            all & self.tables[table + window.read(state) as usize]
        };
        let mut enabled = group.windows.iter().fold(group.all, allowed);
        for bit in bits(enabled & group.unsure) {
            enabled ^= u64::from(!self.is_enabled(&self.rules[index * 64 + bit], state)) << bit;
        }
        enabled
    }

    /// Fires an enabled transition in place. False on overflow.
    #[inline(always)]
    fn fire(&self, transition: usize, state: &mut [u64]) -> bool {
        let mut overflow = 0;
        for change in &self.changes[self.effects[transition].clone()] {
            let left = state[change.word] - change.take;
            let (sum, carried_out) = left.overflowing_add(change.give);
            overflow |= (left ^ change.give ^ sum | ALWAYS_OVERFLOWS) & change.carries
                | u64::from(carried_out);
            state[change.word] = sum;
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

impl Engine for PlaceTransitionEngine {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn most_steps(&self) -> usize {
        self.rules.len()
    }

    fn stepper(&self) -> Box<dyn Stepper + '_> {
        // The spare words keep two threads' flags off one cache line.
        Box::new(PlaceTransitionStepper { engine: self, fired: vec![0; self.groups.len() + 16] })
    }
}

struct PlaceTransitionStepper<'a> {
    engine: &'a PlaceTransitionEngine,
    fired: Vec<u64>,
}

impl Stepper for PlaceTransitionStepper<'_> {
    fn expand(&mut self, records: &[u64], found: &mut Successors) {
        let engine = self.engine;
        let groups = engine.groups.len();
        unrolled(
            engine.layout.words,
            #[inline(always)]
            |words| {
                for (source, record) in records.chunks_exact(words + 1).enumerate() {
                    let (state, earlier) = (&record[..words], found.transitions);
                    let row = source_and_step(record[words]).1 as usize * groups;
                    for (index, group) in engine.groups.iter().enumerate() {
                        let enabled = engine.enabled(index, state);
                        self.fired[index] |= enabled;
                        found.transitions += u64::from(enabled.count_ones());
                        if enabled & !group.moving != 0 {
                            found.self_loops += 1;
                        }
                        let met_earlier = engine.commuting.get(row + index).copied().unwrap_or(0);
                        for transition in
                            bits(enabled & group.moving & !met_earlier).map(|bit| index * 64 + bit)
                        {
                            let start = found.records.len();
                            found.records.extend_from_slice(record);
                            let target = &mut found.records[start..start + words + 1];
                            target[words] = origin(source, transition as StepId);
                            if !engine.fire(transition, target) {
                                found.overflow = Some(engine.overflow(transition, state));
                                return;
                            }
                        }
                    }
                    found.deadlocks += u64::from(found.transitions == earlier);
                }
            },
        );
    }

    fn step(&mut self, state: &[u64], step: StepId, target: &mut [u64]) -> Result<bool, Overflow> {
        let (engine, transition) = (self.engine, step as usize);
        if !engine.rules.get(transition).is_some_and(|rule| engine.is_enabled(rule, state)) {
            return Ok(false);
        }
        target.copy_from_slice(state);
        if engine.fire(transition, target) {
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
