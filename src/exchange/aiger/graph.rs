//! A sequential circuit of two-input `and` gates, in the binary AIGER format (Biere, version 1).

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Twice the number of a variable, and one more if it is negated. Variable 0 is false.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(u32);

impl Wire {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn signed(self, holds: bool) -> Self {
        Self(self.0 ^ u32::from(!holds))
    }
}

impl std::ops::Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        self.signed(false)
    }
}

/// Its variables are the inputs, then the latches, then the gates. Every latch starts false.
pub struct Graph {
    inputs: usize,
    /// What each latch takes next, with its name.
    pub latches: Vec<(Wire, String)>,
    gates: IndexSet<[Wire; 2], FxBuildHasher>,
    pub outputs: Vec<(Wire, String)>,
}

impl Graph {
    pub fn new(inputs: usize, latches: Vec<String>) -> Self {
        let latches = latches.into_iter().map(|name| (Wire::FALSE, name)).collect();
        Self { inputs, latches, gates: IndexSet::default(), outputs: Vec::new() }
    }

    pub fn input(&self, index: usize) -> Wire {
        Wire(2 * (1 + index) as u32)
    }

    pub fn latch(&self, index: usize) -> Wire {
        self.input(self.inputs + index)
    }

    fn gate(&self, index: usize) -> Wire {
        self.latch(self.latches.len() + index)
    }

    pub fn and(&mut self, one: Wire, other: Wire) -> Wire {
        match [one.max(other), one.min(other)] {
            [_, Wire::FALSE] => Wire::FALSE,
            [high, low] if low == Wire::TRUE || low == high => high,
            [high, low] if low == !high => Wire::FALSE,
            parts => {
                let (index, _) = self.gates.insert_full(parts);
                self.gate(index)
            }
        }
    }

    pub fn or(&mut self, one: Wire, other: Wire) -> Wire {
        !self.and(!one, !other)
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Wire>) -> Wire {
        parts.into_iter().fold(Wire::TRUE, |all, part| self.and(all, part))
    }

    /// It ends in an open section of comments.
    pub fn bytes(&self, comment: &str) -> Vec<u8> {
        let Self { inputs, latches, gates, outputs } = self;
        let variables = inputs + latches.len() + gates.len();
        let mut text = format!(
            "aig {variables} {inputs} {} {} {}\n",
            latches.len(),
            outputs.len(),
            gates.len()
        );
        text.extend(latches.iter().chain(outputs).map(|(wire, _)| format!("{}\n", wire.0)));
        let mut bytes = text.into_bytes();
        for (index, [high, low]) in gates.iter().enumerate() {
            for mut difference in [self.gate(index).0 - high.0, high.0 - low.0] {
                while difference >= 0x80 {
                    bytes.push(difference as u8 | 0x80);
                    difference >>= 7;
                }
                bytes.push(difference as u8);
            }
        }
        for (letter, named) in [('l', latches), ('o', outputs)] {
            for (index, (_, name)) in named.iter().enumerate() {
                // A name must not end its line, and ABC wants each to differ from all others.
                let plain: String = name
                    .chars()
                    .map(|c| if c.is_ascii_graphic() { c } else { '_' })
                    .take(200)
                    .collect();
                bytes.extend(format!("{letter}{index} {letter}{index}:{plain}\n").bytes());
            }
        }
        bytes.extend(format!("c\n{comment}").bytes());
        bytes
    }
}
