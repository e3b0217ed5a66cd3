//! Steps already taken. A step reads few bits of its source, and does the very same from every
//! state that agrees on those bits, so its result is kept under them.
//!
//! Each start has a tree. A *fork* hashes some bits of the state to choose a slot; a *leaf* holds
//! the bits that a step read, their values, and the bits that it flipped. Forks only say where to
//! look: a leaf is used only if the state has its values, and it lies in one start's tree alone.

/// How a step ends, as bits. With none, the state has no such step.
pub type Ending = u32;

pub const TAKEN: Ending = 1;
/// Its target is stored, and is the source.
pub const RETURNS: Ending = 2;
/// Its target is stored, and is another state.
pub const MOVES: Ending = 4;

/// Where a node begins in `nodes`, above a leaf's ending or [`FORK`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Slot(u32);

const FORK: u32 = 8;
const KIND_BITS: u32 = 4;

impl Slot {
    /// The first leaf, which fits no state.
    pub const EMPTY: Self = Self(0);

    fn new(node: usize, kind: u32) -> Self {
        Self((node as u32) << KIND_BITS | kind)
    }

    #[inline(always)]
    fn node(self) -> usize {
        (self.0 >> KIND_BITS) as usize
    }

    #[inline(always)]
    pub fn is_fork(self) -> bool {
        self.0 & FORK != 0
    }

    #[inline(always)]
    pub fn ending(self) -> Ending {
        self.0 & (FORK - 1)
    }
}

/// Unit tests fill a memo on small nets too.
const MOST_BYTES: usize = if cfg!(test) { 1 << 14 } else { 6 << 20 };

/// A fork's table has from 2 to the first power up to 2 to the second slots.
const TABLE_BITS: (u32, u32) = (4, 14);

/// What follows the bits that a fork hashes: its table's start above the shift that leaves a hash
/// as wide as the table; its own factor, so that what one fork confuses the next parts; and how
/// many leaves it has confused.
const TABLE: usize = 0;
const FACTOR: usize = 1;
const CLASHES: usize = 2;

pub struct Memo {
    words: usize,
    /// The root of each start, then the forks' tables.
    slots: Vec<Slot>,
    nodes: Vec<u64>,
    random: fastrand::Rng,
}

/// What a step does to every state that has the source's values in the bits that it read.
pub struct Lesson<'a> {
    pub read: &'a [u64],
    pub source: &'a [u64],
    pub target: &'a [u64],
    pub ending: Ending,
}

impl Memo {
    pub fn new(words: usize, starts: usize) -> Self {
        let nodes = [0, 1, 0].iter().flat_map(|&word| std::iter::repeat_n(word, words)).collect();
        Self { words, slots: vec![Slot::EMPTY; starts], nodes, random: fastrand::Rng::with_seed(0) }
    }

    pub fn is_full(&self) -> bool {
        8 * self.nodes.len() + 4 * self.slots.len() > MOST_BYTES
    }

    #[inline(always)]
    pub fn root(&self, start: usize) -> Slot {
        self.slots[start]
    }

    #[inline(always)]
    pub fn below(&self, fork: Slot, state: &[u64]) -> Slot {
        self.slots[self.choice(fork, state)]
    }

    #[inline(always)]
    fn choice(&self, fork: Slot, state: &[u64]) -> usize {
        let (bits, rest) = self.nodes[fork.node()..][..state.len() + 2].split_at(state.len());
        let hash = state.iter().zip(bits).fold(0u64, |hash, (word, bits)| {
            (hash.rotate_left(29) ^ word & bits).wrapping_mul(rest[FACTOR])
        });
        (rest[TABLE] >> 32) as usize + (hash >> (rest[TABLE] & 63)) as usize
    }

    /// The bits that the leaf's step flips, if the leaf fits the state.
    #[inline(always)]
    pub fn flips(&self, leaf: Slot, state: &[u64]) -> Option<&[u64]> {
        let words = state.len();
        let leaf = &self.nodes[leaf.node()..][..3 * words];
        let unlike = |word: usize| state[word] & leaf[word] ^ leaf[words + word];
        ((0..words).fold(0, |all, word| all | unlike(word)) == 0).then(|| &leaf[2 * words..])
    }

    /// The index of the slot in which the state's leaf belongs, and the fork above it.
    fn descend(&self, start: usize, state: &[u64]) -> (usize, Option<Slot>) {
        let (mut at, mut above) = (start, None);
        while self.slots[at].is_fork() {
            (at, above) = (self.choice(self.slots[at], state), Some(self.slots[at]));
        }
        (at, above)
    }

    pub fn leaf_for(&self, start: usize, state: &[u64]) -> Slot {
        self.slots[self.descend(start, state).0]
    }

    /// The leaves made so far stay as they are, though some may leave their trees.
    pub fn learn(&mut self, start: usize, lesson: &Lesson<'_>) -> Slot {
        let Lesson { read, source, target, ending } = *lesson;
        let (mut at, above) = self.descend(start, source);
        if self.slots[at] != Slot::EMPTY {
            self.make_room(at, above, lesson);
            at = self.descend(start, source).0;
        }
        self.slots[at] = Slot::new(self.nodes.len(), ending);
        self.nodes.extend(read);
        self.nodes.extend(source.iter().zip(read).map(|(source, read)| source & read));
        self.nodes.extend(source.iter().zip(target).map(|(source, target)| source ^ target));
        self.slots[at]
    }

    /// Another leaf lies where the lesson belongs. The fork above gets a larger table if it often
    /// confuses leaves that it should part; otherwise a new fork takes the leaf's place.
    fn make_room(&mut self, at: usize, above: Option<Slot>, lesson: &Lesson<'_>) {
        let (words, leaf) = (self.words, self.slots[at]);
        let (read, values) = self.nodes[leaf.node()..][..2 * words].split_at(words);
        let unlike = |word: usize| lesson.source[word] & read[word] ^ values[word];
        let shared = |word: usize| read[word] & lesson.read[word];
        let is_parted = (0..words).any(|word| unlike(word) & shared(word) != 0);
        let telling = |word: usize| unlike(word) & if is_parted { shared(word) } else { u64::MAX };
        let hashed: Vec<u64> = (0..words).map(|word| shared(word) | telling(word)).collect();
        let values = values.to_vec();
        let is_confused =
            |fork: &Slot| (0..words).any(|w| self.nodes[fork.node() + w] & telling(w) != 0);
        if let Some(rest) = above.filter(is_confused).map(|fork| fork.node() + words) {
            let bits = u64::BITS - self.nodes[rest + TABLE] as u32;
            self.nodes[rest + CLASHES] += 1;
            if 8 * self.nodes[rest + CLASHES] >= 1 << bits && bits < TABLE_BITS.1 {
                (self.nodes[rest + TABLE], self.nodes[rest + CLASHES]) = (self.table(bits + 2), 0);
                return;
            }
        }
        let (fork, table) = (Slot::new(self.nodes.len(), FORK), self.table(TABLE_BITS.0));
        self.nodes.extend(hashed.into_iter().chain([table, self.random.u64(..) | 1, 0]));
        let below = self.choice(fork, &values);
        (self.slots[at], self.slots[below]) = (fork, leaf);
    }

    fn table(&mut self, bits: u32) -> u64 {
        let start = self.slots.len();
        self.slots.resize(start + (1 << bits), Slot::EMPTY);
        (start as u64) << 32 | u64::from(u64::BITS - bits)
    }
}
