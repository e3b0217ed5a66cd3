//! Where every piece of track lies on the paper.

use rustc_hash::FxHashMap;

use super::lanes::{self, Connection, Line};
use super::network::{Network, Node, Span, Stretch, Tip};
use super::spacing::{Gap, positions};
use super::symbols::{NAME_SIZE, ROAD_ROOM, STATUS_ROOM, signal_room};
use crate::railway::ids::Id;
use crate::railway::layout::Layout;
use crate::report::document::font::Typeface;
use crate::report::drawing::{Point, between};

pub const LANE: f32 = 92.0;
/// How far a connection runs sideways while it changes lanes.
const SLANT: i32 = 60;

/// A span on the paper, from left to right.
pub struct Rail {
    pub span: Span,
    pub points: Vec<Point>,
    /// The node at each end, where the stretch ends there.
    pub tips: [Option<Tip>; 2],
}

pub struct Geometry {
    pub nodes: Vec<(Node, Point)>,
    pub rails: Vec<Rail>,
}

struct Planner<'a> {
    network: Network<'a>,
    /// For each diamond or slip, which of its two roads is drawn straight.
    straight_road: Vec<usize>,
}

impl Geometry {
    pub fn of(layout: &Layout) -> Self {
        let planner = Planner::new(Network::new(layout));
        let Network { nodes, stretches, .. } = &planner.network;
        let (line_of_node, line_of_stretch) = planner.lines();
        let lengths: Vec<Vec<i32>> = (stretches.iter().zip(&line_of_stretch))
            .map(|(stretch, line)| planner.least_lengths(stretch, line.is_none()))
            .collect();
        let gap = |(index, stretch): (usize, &Stretch)| {
            let [before, after] = stretch.tips.map(|tip| tip.node);
            let pull = if line_of_stretch[index].is_none() { 6 } else { 1 };
            Gap { before, after, least: lengths[index].iter().sum(), pull }
        };
        let x = positions(nodes.len(), &stretches.iter().enumerate().map(gap).collect::<Vec<_>>());
        let lanes = planner.lanes(&x, &line_of_node, &line_of_stretch);
        let at = |node: usize| (x[node] as f32, lanes[line_of_node[node]] as f32 * LANE);
        let mut rails = Vec::new();
        for ((stretch, line), lengths) in stretches.iter().zip(&line_of_stretch).zip(&lengths) {
            let [from, to] = stretch.tips.map(|tip| at(tip.node));
            let mut course = vec![from];
            if let Some(y) = line.map(|line| lanes[line] as f32 * LANE) {
                course.extend((y != from.1).then_some((from.0 + SLANT as f32, y)));
                course.extend((y != to.1).then_some((to.0 - SLANT as f32, y)));
            }
            course.push(to);
            rails.extend(divided(stretch, &course, lengths));
        }
        Self {
            nodes: nodes.iter().enumerate().map(|(index, &node)| (node, at(index))).collect(),
            rails,
        }
    }
}

/// Shares a stretch out among its spans. Plain sections take up the slack, if there are any.
fn divided(stretch: &Stretch, course: &[Point], lengths: &[i32]) -> Vec<Rail> {
    let is_plain = |span: &Span| span.ends.iter().all(Option::is_some);
    let has_plain = stretch.spans.iter().any(is_plain);
    let stretches = |span: &Span| is_plain(span) == has_plain;
    let (mut left, end) = (course[0].0, course[course.len() - 1].0);
    let slack = end - left - lengths.iter().sum::<i32>() as f32;
    let share = slack / stretch.spans.iter().filter(|span| stretches(span)).count() as f32;
    let mut rails = Vec::new();
    for (index, (span, &length)) in stretch.spans.iter().zip(lengths).enumerate() {
        let right = left + length as f32 + if stretches(span) { share } else { 0.0 };
        let mut points = vec![point_at(course, left)];
        points.extend(course.iter().filter(|bend| left + 0.5 < bend.0 && bend.0 < right - 0.5));
        points.push(point_at(course, right));
        let [first, last] = stretch.tips;
        let tips = [(index == 0).then_some(first), (index + 1 == lengths.len()).then_some(last)];
        rails.push(Rail { span: *span, points, tips });
        left = right;
    }
    rails
}

/// The point of a course from left to right that lies at `x`.
pub fn point_at(course: &[Point], x: f32) -> Point {
    let end = course[1..course.len() - 1].partition_point(|bend| bend.0 < x) + 1;
    let (from, to) = (course[end - 1], course[end]);
    between(from, to, (x - from.0) / (to.0 - from.0).max(0.01))
}

impl<'a> Planner<'a> {
    fn new(network: Network<'a>) -> Self {
        let pieces = &network.layout.pieces;
        // A road that leads straight to the reverse legs of points is a crossover, and slants.
        let mut slant = vec![0; pieces.len()];
        for stretch in network.stretches.iter().filter(|stretch| stretch.spans.len() <= 2) {
            let [one, other] = stretch.tips;
            for (own, far) in [(one, other), (other, one)] {
                let is_reverse = far.leg == 2 && pieces[far.node].links.len() == 3;
                if is_reverse && own.node < pieces.len() {
                    slant[own.node] += if own.leg < 2 { 1 } else { -1 };
                }
            }
        }
        let straight_road = slant.iter().map(|&votes| usize::from(votes > 0)).collect();
        Self { network, straight_road }
    }

    fn slants(&self, tip: Tip) -> bool {
        match self.network.layout.pieces.get(tip.node).map(|piece| piece.links.len()) {
            Some(3) => tip.leg == 2,
            Some(_) => tip.leg / 2 != self.straight_road[tip.node],
            None => false,
        }
    }

    /// The line of each node and of each stretch. A crossover slants all the way, and has none.
    fn lines(&self) -> (Vec<usize>, Vec<Option<usize>>) {
        let Network { layout, nodes, stretches, .. } = &self.network;
        let straight =
            stretches.iter().filter(|stretch| !stretch.tips.iter().any(|&tip| self.slants(tip)));
        let next: FxHashMap<usize, usize> =
            straight.map(|s| (s.tips[0].node, s.tips[1].node)).collect();
        let mut is_first = vec![true; nodes.len()];
        next.values().for_each(|&node| is_first[node] = false);
        let (mut of_node, mut count) = (vec![0; nodes.len()], 0);
        for first in (0..nodes.len()).filter(|&node| is_first[node]) {
            std::iter::successors(Some(first), |node| next.get(node).copied())
                .for_each(|node| of_node[node] = count);
            count += 1;
        }
        let of_stretch = stretches.iter().map(|stretch| {
            if let Some(tip) = stretch.tips.iter().find(|&&tip| !self.slants(tip)) {
                return Some(of_node[tip.node]);
            }
            let mut ends = stretch.spans.iter().flat_map(|span| span.ends).flatten();
            let is_crossover = stretch.spans.len() <= 3
                && ends.all(|end| layout.end(end).signals.is_empty())
                && of_node[stretch.tips[0].node] != of_node[stretch.tips[1].node];
            count += usize::from(!is_crossover);
            (!is_crossover).then_some(count - 1)
        });
        let of_stretch = of_stretch.collect();
        (of_node, of_stretch)
    }

    fn least_lengths(&self, stretch: &Stretch, is_crossover: bool) -> Vec<i32> {
        let layout = self.network.layout;
        let length = |span: &Span| {
            let name =
                Typeface::Regular.width(&layout.sections[span.section].name, NAME_SIZE) as i32;
            let signals = span.ends.iter().flatten().flat_map(|&end| &layout.end(end).signals);
            let signals: i32 =
                signals.map(|&signal| signal_room(&layout.signals[signal].name) as i32).sum();
            let slants =
                [0, 1].map(|side| span.ends[side].is_none() && self.slants(stretch.tips[side]));
            let slants = SLANT * slants.iter().filter(|&&slants| slants).count() as i32;
            let roads = layout.crossings.iter().filter(|crossing| crossing.section == span.section);
            let roads = ROAD_ROOM as i32 * roads.count() as i32;
            let pieces = (0..2)
                .filter(|&side| span.ends[side].is_none())
                .filter_map(|side| layout.pieces.get(stretch.tips[side].node));
            let labels: i32 = pieces
                .map(|piece| {
                    (Typeface::Bold.width(&piece.name, NAME_SIZE) + STATUS_ROOM) as i32 / 2 + 6
                })
                .sum();
            match span.ends {
                _ if is_crossover => 40,
                // A road lies in the middle, so each side must have room for the signals.
                [Some(_), Some(_)] if roads > 0 => (name + 24).max(80).max(2 * signals) + roads,
                [Some(_), Some(_)] => (name + 24).max(80).max(signals + 28),
                _ if slants > 0 => slants + signals + 12,
                _ => (signals + labels).max(name + 14).max(48) + roads,
            }
        };
        stretch.spans.iter().map(length).collect()
    }

    fn lanes(&self, x: &[i32], of_node: &[usize], of_stretch: &[Option<usize>]) -> Vec<i32> {
        let count =
            of_node.iter().chain(of_stretch.iter().flatten()).max().map_or(0, |last| last + 1);
        let mut lines = vec![Line { left: i32::MAX, right: i32::MIN, rank: usize::MAX }; count];
        let mut connections = Vec::new();
        let mut branches = vec![Vec::new(); of_node.len()];
        for (stretch, &own) in self.network.stretches.iter().zip(of_stretch) {
            let [from, to] = stretch.tips.map(|tip| tip.node);
            let Some(own) = own else {
                connections.push(Connection {
                    lines: [of_node[from], of_node[to]],
                    left: x[from],
                    right: x[to],
                });
                branches[from].push(of_node[to]);
                branches[to].push(of_node[from]);
                continue;
            };
            let mut extent = [x[from], x[to]];
            for (side, (node, left)) in
                [(from, x[from]), (to, x[to] - SLANT)].into_iter().enumerate()
            {
                if self.slants(stretch.tips[side]) {
                    connections.push(Connection {
                        lines: [of_node[node], own],
                        left,
                        right: left + SLANT,
                    });
                    branches[node].push(own);
                    extent[side] += [SLANT / 2, -SLANT / 2][side];
                }
            }
            let line = &mut lines[own];
            (line.left, line.right) = (line.left.min(extent[0]), line.right.max(extent[1]));
            let plain = stretch.spans.iter().filter(|span| span.ends.iter().all(Option::is_some));
            line.rank = plain.map(|span| span.section.index()).fold(line.rank, usize::min);
        }
        let diamond = |(node, branches): (usize, &Vec<usize>)| match branches[..] {
            [one, other] if one != other => Some([of_node[node], one, other]),
            _ => None,
        };
        lanes::assign(
            &lines,
            &connections,
            &branches.iter().enumerate().filter_map(diamond).collect::<Vec<_>>(),
        )
    }
}
