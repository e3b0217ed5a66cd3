//! A layout as stretches of track between points and line ends, all running from left to right.
//!
//! Track that cannot run that way, in a ring or a reversing loop, is cut. Both sides of the cut
//! get the same number, as on a scheme plan that runs over several sheets.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::railway::ids::{Id, SectionId};
use crate::railway::layout::{EndId, Layout, Link};

/// Divided by the number of stretches, so that large layouts take no longer.
const ORDERS_TRIED: usize = 6000;

/// Where stretches end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Node {
    /// A point, diamond or slip. These come first, under the layout's own numbers.
    Piece,
    LineEnd(EndId),
    Cut(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tip {
    pub node: usize,
    pub leg: usize,
}

/// The part of a stretch that lies in one section. It has no end where it meets a piece.
#[derive(Clone, Copy)]
pub struct Span {
    pub section: SectionId,
    pub ends: [Option<EndId>; 2],
}

#[derive(Clone)]
pub struct Stretch {
    pub tips: [Tip; 2],
    pub spans: Vec<Span>,
}

#[derive(Clone)]
pub struct Network<'a> {
    pub layout: &'a Layout,
    pub nodes: Vec<Node>,
    pub stretches: Vec<Stretch>,
    cuts: usize,
}

impl<'a> Network<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let nodes = vec![Node::Piece; layout.pieces.len()];
        let mut network = Self { layout, nodes, stretches: Vec::new(), cuts: 0 };
        network.follow_the_track();
        // The last stretches are the ones to be cut: the longest, unless another order cuts fewer.
        let mut random = fastrand::Rng::with_seed(1);
        let mut best = network.unrolled(|stretch| stretch.spans.len() as u32);
        for _ in 0..ORDERS_TRIED / network.stretches.len().max(1) {
            if best.cuts <= 1 {
                break;
            }
            let other = network
                .unrolled(|stretch| stretch.spans.len().min(3) as u32 * 8 + random.u32(..14));
            best = if other.cuts < best.cuts { other } else { best };
        }
        best
    }

    fn unrolled(&self, order: impl FnMut(&Stretch) -> u32) -> Self {
        let mut network = self.clone();
        network.stretches.sort_by_cached_key(order);
        network.turn_to_the_right();
        network.break_rings();
        network
    }

    fn add(&mut self, node: Node) -> Tip {
        self.nodes.push(node);
        Tip { node: self.nodes.len() - 1, leg: 0 }
    }

    fn follow_the_track(&mut self) {
        let layout = self.layout;
        let legs = layout.pieces.iter().enumerate().flat_map(|(node, piece)| {
            piece.links.iter().enumerate().map(move |(leg, link)| (Tip { node, leg }, *link))
        });
        let mut walk = Walk::default();
        for (tip, link) in legs.clone() {
            if let Link::End(end) = link {
                walk.legs.insert(EndId { section: layout.pieces[tip.node].section, end }, tip);
            }
        }
        for (tip, link) in legs {
            let section = layout.pieces[tip.node].section;
            match link {
                Link::Leg { piece, leg } if (piece, leg) > (tip.node, tip.leg) => {
                    let spans = vec![Span { section, ends: [None, None] }];
                    self.stretches.push(Stretch { tips: [tip, Tip { node: piece, leg }], spans });
                }
                Link::End(end) if !walk.passed.contains(&EndId { section, end }) => {
                    self.follow(
                        &mut walk,
                        tip,
                        Span { section, ends: [None, Some(EndId { section, end })] },
                    );
                }
                _ => {}
            }
        }
        // What is left is plain line: first with ends, then in rings.
        for in_a_ring in [false, true] {
            for section in layout.sections.ids() {
                for end in 0..layout.sections[section].ends.len() {
                    let start = EndId { section, end };
                    if !walk.passed.contains(&start) && layout.across(start).is_some() == in_a_ring
                    {
                        self.cuts += usize::from(in_a_ring);
                        let tip = self.add(if in_a_ring {
                            Node::Cut(self.cuts)
                        } else {
                            Node::LineEnd(start)
                        });
                        self.follow(&mut walk, tip, self.plain_span(start));
                    }
                }
            }
        }
    }

    fn plain_span(&self, from: EndId) -> Span {
        let to = self.layout.ways_from(from).next().map_or(from, |(_, to)| to);
        Span { section: from.section, ends: [Some(from), Some(to)] }
    }

    fn follow(&mut self, walk: &mut Walk, from: Tip, mut span: Span) {
        let mut spans = Vec::new();
        let to = loop {
            walk.passed.extend(span.ends.iter().flatten());
            spans.push(span);
            let end = span.ends[1].expect("a span that meets a piece ends the walk");
            match self.layout.across(end) {
                None => break self.add(Node::LineEnd(end)),
                Some(next) if walk.legs.contains_key(&next) => {
                    walk.passed.insert(next);
                    spans.push(Span { section: next.section, ends: [Some(next), None] });
                    break walk.legs[&next];
                }
                Some(next) if walk.passed.contains(&next) => break self.add(Node::Cut(self.cuts)),
                Some(next) => span = self.plain_span(next),
            }
        };
        self.stretches.push(Stretch { tips: [from, to], spans });
    }

    /// Whether a leg leaves its node to the right, if the node is not mirrored.
    fn leaves_right(&self, tip: Tip) -> bool {
        let is_point = self.layout.pieces.get(tip.node).is_some_and(|piece| piece.links.len() == 3);
        if is_point { tip.leg > 0 } else { tip.leg % 2 == 1 }
    }

    /// Mirrors nodes so that each stretch leaves one to the right and enters one from the left.
    fn turn_to_the_right(&mut self) {
        let mut touching = vec![Vec::new(); self.nodes.len()];
        for (index, stretch) in self.stretches.iter().enumerate() {
            stretch.tips.iter().for_each(|tip| touching[tip.node].push(Reverse(index)));
        }
        let mut mirrored: Vec<Option<bool>> = vec![None; self.nodes.len()];
        let mut groups = Vec::new();
        for root in 0..self.nodes.len() {
            if mirrored[root].is_some() {
                continue;
            }
            mirrored[root] = Some(false);
            let (mut open, mut group) =
                (BinaryHeap::from(touching[root].clone()), FxHashSet::default());
            while let Some(Reverse(index)) = open.pop() {
                group.insert(index);
                let [one, other] = self.stretches[index].tips;
                for (known, new) in [(one, other), (other, one)] {
                    if let (Some(mirror), None) = (mirrored[known.node], mirrored[new.node]) {
                        mirrored[new.node] =
                            Some(mirror ^ (self.leaves_right(known) == self.leaves_right(new)));
                        open.extend(&touching[new.node]);
                    }
                }
            }
            let mut group: Vec<usize> = group.into_iter().collect();
            group.sort_unstable();
            groups.push(group);
        }
        for mut group in groups {
            for index in group.clone() {
                let tips = self.stretches[index].tips;
                let [first, last] =
                    tips.map(|tip| self.leaves_right(tip) ^ (mirrored[tip.node] == Some(true)));
                if first == last {
                    group.push(self.cut(index));
                }
                if !first {
                    self.stretches[index].reverse();
                }
                if first == last && last {
                    self.stretches.last_mut().into_iter().for_each(Stretch::reverse);
                }
            }
            self.follow_the_file(&group);
        }
    }

    /// Mirrors joined track if the layout file mostly lists it from right to left.
    fn follow_the_file(&mut self, group: &[usize]) {
        let pairs = group.iter().flat_map(|&index| self.stretches[index].spans.windows(2));
        let weight = |pair: &[Span]| {
            let rise = pair[1].section.index() as isize - pair[0].section.index() as isize;
            // Among the sections of the first line, the order is certain.
            rise.signum()
                * if pair[0].section.index() + pair[1].section.index() == 1 { 1000 } else { 1 }
        };
        if pairs.map(weight).sum::<isize>() < 0 {
            group.iter().for_each(|&index| self.stretches[index].reverse());
        }
    }

    fn break_rings(&mut self) {
        let mut onward: Vec<Vec<usize>> = vec![Vec::new(); self.nodes.len()];
        for index in 0..self.stretches.len() {
            let [from, to] = self.stretches[index].tips.map(|tip| tip.node);
            let (mut open, mut seen) = (vec![to], FxHashSet::from_iter([to]));
            while let Some(node) = open.pop() {
                open.extend(onward[node].iter().filter(|&&next| seen.insert(next)));
            }
            if seen.contains(&from) {
                self.cut(index);
            } else {
                onward[from].push(to);
            }
        }
    }

    /// Cuts a stretch in the middle, and gives the number of its second half.
    fn cut(&mut self, index: usize) -> usize {
        self.cuts += 1;
        let [end, start] = [self.add(Node::Cut(self.cuts)), self.add(Node::Cut(self.cuts))];
        let first = &mut self.stretches[index];
        let middle = first.spans.len() / 2;
        let spans = if middle == 0 { first.spans.clone() } else { first.spans.split_off(middle) };
        let tips = [start, std::mem::replace(&mut first.tips[1], end)];
        self.stretches.push(Stretch { tips, spans });
        self.stretches.len() - 1
    }
}

#[derive(Default)]
struct Walk {
    /// The leg that each end of a section with pieces leads to.
    legs: FxHashMap<EndId, Tip>,
    passed: FxHashSet<EndId>,
}

impl Stretch {
    fn reverse(&mut self) {
        self.tips.reverse();
        self.spans.reverse();
        self.spans.iter_mut().for_each(|span| span.ends.reverse());
    }
}
