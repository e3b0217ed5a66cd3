//! The records that wait to be expanded, oldest first. They lie in pieces, so that the memory of
//! those expanded serves for their successors.

use std::collections::VecDeque;

use super::pages::Pages;

/// Unit tests cross pieces on small nets too.
const PIECE_WORDS: usize = if cfg!(test) { 64 } else { (2 << 20) / 8 };

#[derive(Default)]
pub struct Frontier {
    pieces: VecDeque<Pages<u64>>,
    /// The words of the first piece that have been taken.
    taken: usize,
    spare: Pages<u64>,
    most_bytes: usize,
}

impl Frontier {
    /// The oldest records, as far as they lie together.
    pub fn oldest(&self) -> &[u64] {
        self.pieces.front().map_or(&[], |piece| &piece[self.taken..])
    }

    pub fn records(&self, stride: usize) -> impl Iterator<Item = &[u64]> {
        let later = self.pieces.iter().skip(1).map(|piece| &piece[..]);
        std::iter::once(self.oldest())
            .chain(later)
            .flat_map(move |words| words.chunks_exact(stride))
    }

    /// Forgets so many words of [`Self::oldest`].
    pub fn take(&mut self, words: usize) {
        self.taken += words;
        if let Some(mut used) = self.pieces.pop_front_if(|piece| piece.len() == self.taken) {
            used.clear();
            (self.spare, self.taken) = (used, 0);
        }
    }

    /// The piece that so many more words are to be appended to.
    pub fn newest(&mut self, more: usize) -> &mut Pages<u64> {
        let is_full = |piece: &Pages<u64>| !piece.is_empty() && piece.len() + more > PIECE_WORDS;
        if self.pieces.back().is_none_or(is_full) {
            self.most_bytes = self.bytes();
            self.pieces.push_back(std::mem::take(&mut self.spare));
        }
        let last = self.pieces.len() - 1;
        &mut self.pieces[last]
    }

    /// The most that it has held.
    pub fn bytes(&self) -> usize {
        self.most_bytes.max(self.pieces.iter().chain([&self.spare]).map(Pages::bytes).sum())
    }
}
