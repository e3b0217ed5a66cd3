//! Petri nets, drawn in columns by each node's distance from the first token.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Ink, Point, Shape, arrow_head, between, distance};
use crate::kernel::model::{Graph, PlaceTransitionNet};
use crate::report::document::font::Typeface;

/// A net with more nodes and arcs than this would be a tangle.
const MAX_PARTS: usize = 700;
const RADIUS: f32 = 13.0;
const NAME_SIZE: f32 = 11.0;

/// The parts are kept apart, so that a page can show tokens and firings.
pub struct NetDrawing {
    /// Each place's centre and its shapes.
    pub places: Vec<(Point, Vec<Shape>)>,
    /// Each transition's shapes, with its arcs.
    pub transitions: Vec<Vec<Shape>>,
}

impl NetDrawing {
    /// One graph of a functional net. A transition is an arrow with a numbered bar on it.
    pub fn of_graph(graph: &Graph) -> Option<Self> {
        let arcs: Vec<_> =
            graph.transitions.iter().map(|t| (t.from as usize, t.to as usize)).collect();
        let names: Vec<&str> = graph.places.iter().map(String::as_str).collect();
        let mut plan = Plan::new(&names, &arcs, &[0])?;
        let transition = |(index, &(from, to)): (usize, &(usize, usize))| {
            let (mut shapes, middle) = plan.arc(from, to, false);
            shapes.extend(bar(middle, &(index + 1).to_string()));
            shapes
        };
        let transitions = arcs.iter().enumerate().map(transition).collect();
        Some(Self {
            places: (0..names.len()).map(|node| plan.place(node, names[node])).collect(),
            transitions,
        })
    }

    pub fn of_net(net: &PlaceTransitionNet) -> Option<Self> {
        let places = net.places.len();
        let ids =
            net.places.iter().map(|place| &place.id).chain(net.transitions.iter().map(|t| &t.id));
        let names: Vec<&str> = ids.map(String::as_str).collect();
        // Each arc's ends, its weight, and whether it inhibits.
        let arcs_of = |index: usize| {
            let (transition, node) = (&net.transitions[index], places + index);
            let takes =
                transition.takes.iter().map(move |&(place, weight)| ((place, node), weight, false));
            let gives =
                transition.gives.iter().map(move |&(place, weight)| ((node, place), weight, false));
            let stops = transition
                .inhibitors
                .iter()
                .map(move |&(place, weight)| ((place, node), weight, true));
            takes.chain(gives).chain(stops)
        };
        let arcs: Vec<_> = (0..net.transitions.len()).flat_map(arcs_of).map(|arc| arc.0).collect();
        let marked: Vec<usize> =
            (0..places).filter(|&place| net.places[place].tokens > 0).collect();
        let mut plan = Plan::new(&names, &arcs, &marked)?;
        let transition = |index: usize| {
            let mut shapes = Vec::new();
            for ((from, to), weight, inhibits) in arcs_of(index) {
                let (arc, (x, y)) = plan.arc(from, to, inhibits);
                shapes.extend(arc);
                shapes.extend(
                    (weight > 1)
                        .then(|| Shape::bold((x, y - 7.0), weight.to_string(), 10.0, Ink::Black)),
                );
            }
            shapes.extend(bar(plan.centres[places + index], ""));
            shapes.extend(plan.name(places + index, names[places + index]));
            shapes
        };
        let transitions = (0..net.transitions.len()).map(transition).collect();
        Some(Self {
            places: (0..places).map(|node| plan.place(node, names[node])).collect(),
            transitions,
        })
    }
}

fn bar(centre: Point, label: &str) -> Vec<Shape> {
    let width = Typeface::Regular.width(label, 9.0) + 6.0;
    let points =
        super::Bounds::around(centre, width, if label.is_empty() { 24.0 } else { 14.0 }).corners();
    let mut shapes = vec![Shape::Area { points, fill: Ink::White, outline: Ink::Grey }];
    shapes.extend((!label.is_empty()).then(|| Shape::text(centre, label, 9.0, Ink::Black)));
    shapes
}

fn name_lines(name: &str) -> Vec<String> {
    let room = if name.contains(' ') { 110.0 } else { 400.0 };
    Typeface::Regular.wrap(name, NAME_SIZE, room)
}

struct Plan {
    centres: Vec<Point>,
    columns: Vec<usize>,
    /// How many arcs each ordered pair of nodes has in all, and how many are drawn.
    arcs: FxHashMap<(usize, usize), (usize, usize)>,
}

impl Plan {
    fn new(names: &[&str], arcs: &[(usize, usize)], roots: &[usize]) -> Option<Self> {
        if names.len() + arcs.len() > MAX_PARTS {
            return None;
        }
        let mut found: Vec<Option<usize>> = vec![None; names.len()];
        let mut members: Vec<Vec<usize>> = Vec::new();
        let mut open: VecDeque<(usize, usize)> = roots.iter().map(|&root| (root, 0)).collect();
        while let Some((node, column)) =
            open.pop_front().or_else(|| Some((found.iter().position(Option::is_none)?, 0)))
        {
            if found[node].is_none() {
                found[node] = Some(column);
                members.resize(members.len().max(column + 1), Vec::new());
                members[column].push(node);
                open.extend(arcs.iter().filter(|arc| arc.0 == node).map(|arc| (arc.1, column + 1)));
            }
        }
        let (mut centres, mut left) = (vec![(0.0, 0.0); names.len()], 0.0);
        for column in &members {
            let lines = column.iter().flat_map(|&node| name_lines(names[node]));
            let widths = lines.map(|line| Typeface::Regular.width(&line, NAME_SIZE) + 16.0);
            let width = widths.fold(if members.len() > 6 { 74.0 } else { 110.0 }, f32::max);
            for (row, &node) in column.iter().enumerate() {
                centres[node] =
                    (left + width / 2.0, 80.0 * (row as f32 - column.len() as f32 / 2.0));
            }
            left += width;
        }
        let mut counted: FxHashMap<_, (usize, usize)> = FxHashMap::default();
        arcs.iter().for_each(|&arc| counted.entry(arc).or_default().0 += 1);
        Some(Self { centres, columns: found.into_iter().flatten().collect(), arcs: counted })
    }

    fn name(&self, node: usize, name: &str) -> Vec<Shape> {
        let (x, y) = self.centres[node];
        let line = |(text, row)| {
            Shape::text((x, y + RADIUS + 9.0 + 12.0 * row as f32), text, NAME_SIZE, Ink::Black)
        };
        name_lines(name).into_iter().zip(0..).map(line).collect()
    }

    fn place(&self, node: usize, name: &str) -> (Point, Vec<Shape>) {
        let centre = self.centres[node];
        let circle = Shape::Disc { centre, radius: RADIUS, fill: Ink::White, outline: Ink::Black };
        (centre, [vec![circle], self.name(node, name)].concat())
    }

    /// The next arc between two nodes, and its middle. Each bends further to its left than the last.
    fn arc(&mut self, from: usize, to: usize, inhibits: bool) -> (Vec<Shape>, Point) {
        let is_plain =
            self.columns[to] == self.columns[from] + 1 && !self.arcs.contains_key(&(to, from));
        let drawn = &mut self.arcs.entry((from, to)).or_default().1;
        let rank = std::mem::replace(drawn, *drawn + 1) as f32;
        let (start, end) = (self.centres[from], self.centres[to]);
        let controls = if from == to {
            let (wide, high) = (34.0 + 12.0 * rank, 48.0 + 26.0 * rank);
            [(start.0 - wide, start.1 - high), (start.0 + wide, start.1 - high)]
        } else {
            let length = distance(start, end);
            let bend = (if is_plain {
                0.0
            } else {
                if length < 150.0 { 22.0 } else { 16.0 + length.min(800.0) / 5.0 }
            } + 25.0 * rank)
                / length;
            let aside = ((end.1 - start.1) * bend, (start.0 - end.0) * bend);
            [0.3, 0.7]
                .map(|share| between(start, end, share))
                .map(|(x, y)| (x + aside.0, y + aside.1))
        };
        let on_curve = |share: f32| {
            let mix = |one, other| between(one, other, share);
            let middle = mix(controls[0], controls[1]);
            mix(mix(mix(start, controls[0]), middle), mix(middle, mix(controls[1], end)))
        };
        let pieces = if is_plain && rank == 0.0 { 2 } else { 12 };
        let inner = (1..pieces).map(|piece| on_curve(piece as f32 / pieces as f32));
        let mut points: Vec<Point> =
            inner.filter(|&at| distance(at, start).min(distance(at, end)) > RADIUS + 4.0).collect();
        let rim = |centre, next: Option<&Point>| {
            let next = next.copied().unwrap_or(on_curve(0.5));
            between(centre, next, (RADIUS + 1.0) / distance(centre, next))
        };
        let (first, tip) = (rim(start, points.first()), rim(end, points.last()));
        let head = if inhibits {
            Shape::Disc { centre: tip, radius: 4.0, fill: Ink::White, outline: Ink::Grey }
        } else {
            arrow_head(points.last().copied().unwrap_or(first), tip, 6.0, Ink::Grey)
        };
        points.insert(0, first);
        points.push(tip);
        (vec![Shape::line(points, Ink::Grey, 1.2), head], on_curve(0.5))
    }
}
