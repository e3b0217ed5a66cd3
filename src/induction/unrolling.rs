//! A move's circuit, with only the firings that some witness shows. That no other can happen is then
//! one more thing to prove, so a loop in a state that is never reached costs nothing.

use rustc_hash::FxHashMap;

use super::simulation::Witness;
use super::states::Home;
use crate::kernel::induction::{Frame, Gates, Literal, StepCircuit};
use crate::kernel::model::Stop;

pub struct Unrolled<'a> {
    pub step: StepCircuit<'a>,
    /// The answers that the checker needs in order to make the same circuit.
    pub firings: Vec<bool>,
}

/// `defaults` has the truth of each of the frame's nodes at home.
pub fn unroll<'a>(
    frame: &'a Frame<'a>,
    home: &Home,
    defaults: &[bool],
    index: usize,
    witnesses: &[Witness],
) -> Result<Unrolled<'a>, Stop> {
    let mut lanes: Vec<_> =
        witnesses.chunks(64).map(|own| Lanes::new(frame, home, defaults, own)).collect();
    let mut firings = Vec::new();
    let mut can_happen = |gates: &Gates, guard: Literal| {
        let is_shown = lanes.iter_mut().any(|lanes| lanes.shows(gates, guard));
        firings.push(is_shown);
        is_shown
    };
    let step =
        StepCircuit::new(frame, &frame.moves[index], &mut can_happen).map_err(Stop::Fault)?;
    Ok(Unrolled { step, firings })
}

/// The truth of a growing circuit's nodes for up to 64 witnesses, a bit for each.
struct Lanes<'w> {
    witnesses: &'w [Witness],
    defaults: &'w [bool],
    of_frame: FxHashMap<usize, u64>,
    own: Vec<u64>,
    /// How many of the inputs that pick a choice have come.
    picks: usize,
}

fn spread(truth: bool) -> u64 {
    0_u64.wrapping_sub(u64::from(truth))
}

impl<'w> Lanes<'w> {
    fn new(frame: &Frame, home: &Home, defaults: &'w [bool], witnesses: &'w [Witness]) -> Self {
        let mut of_frame = FxHashMap::default();
        for (lane, witness) in witnesses.iter().enumerate() {
            for atom in witness.state.iter().filter(|atom| atom.slot < home.derived.first) {
                for (value, holds) in [(atom.value, true), (home.state[atom.slot], false)] {
                    let literal = frame.values[atom.slot][value as usize];
                    let node = literal.node();
                    let word = of_frame.entry(node).or_insert_with(|| spread(defaults[node]));
                    *word &= !(1 << lane);
                    *word |= u64::from(holds != literal.is_negated()) << lane;
                }
            }
        }
        Self { witnesses, defaults, of_frame, own: Vec::new(), picks: 0 }
    }

    fn shows(&mut self, gates: &Gates, literal: Literal) -> bool {
        for node in gates.first() + self.own.len()..=literal.node() {
            let word = if gates.parts(node).is_empty() {
                let picking = self.witnesses.iter().rev().map(|each| each.choice == self.picks);
                let word = picking.fold(0, |word, is_picked| word << 1 | u64::from(is_picked));
                self.picks += 1;
                word
            } else {
                self.all(gates, node)
            };
            self.own.push(word);
        }
        self.word(gates, literal) << (64 - self.witnesses.len()) != 0
    }

    fn all(&mut self, gates: &Gates, node: usize) -> u64 {
        gates.parts(node).iter().fold(u64::MAX, |all, &part| all & self.word(gates, part))
    }

    fn word(&mut self, gates: &Gates, literal: Literal) -> u64 {
        let node = literal.node();
        let word = if let Some(own) = node.checked_sub(gates.first()) {
            self.own[own]
        } else if let Some(&known) = self.of_frame.get(&node) {
            known
        } else if gates.parts(node).is_empty() {
            spread(self.defaults[node])
        } else {
            let word = self.all(gates, node);
            self.of_frame.insert(node, word);
            word
        };
        word ^ spread(literal.is_negated())
    }
}
