//! The track diagram, laid out from nothing but how the track joins.

mod geometry;
mod labels;
mod lanes;
mod network;
mod overlay;
mod spacing;
mod symbols;

use rustc_hash::FxHashMap;

use super::{Bounds, Drawing, Ink, Point, Shape, between};
use crate::railway::ids::{CrossingId, IdVec, SectionId, SignalId};
use crate::railway::layout::{EndId, Layout};
use crate::report::document::font::Typeface;
use geometry::{Geometry, LANE, Rail, point_at};
use labels::Taken;
use network::{Node, Tip};
use symbols::{NAME_SIZE, RAIL_WIDTH, ROAD_ROOM, STATUS_ROOM, SignalPost, towards};

/// How to read the diagram.
pub const KEY: &str = "Not to scale. Strokes across the track part the sections. A point's normal \
    leg runs straight on. A signal stands to the left of the trains that it faces: round for a \
    main signal, square for a shunt or calling-on signal, a diamond for a distant one. Arrows mark \
    entries and exits, and a bracket a buffer stop. Track joins where two circles hold one number.";

/// How to read a state that is painted on the diagram.
pub const STATE_KEY: &str = "T1 is train 1: pointed at its head, hollow at its tail. Occupied track \
    is thick and red; track that a route holds is dashed and green. A signal shows a bar for stop and an arrow \
    for proceed. A point shows N, R or ~ (moving), a padlock while it is locked, and a gap in the \
    leg that is not set. A dashed frame with ! marks the hazard.";

pub struct TrackDiagram<'a> {
    layout: &'a Layout,
    geometry: Geometry,
    /// The rails of each section.
    rails: IdVec<SectionId, Vec<usize>>,
    /// For each leg, a point that it heads for.
    legs: FxHashMap<Tip, Point>,
    posts: IdVec<SignalId, SignalPost>,
    /// For each piece, where its status starts.
    statuses: Vec<Point>,
    pub drawing: Drawing,
}

impl<'a> TrackDiagram<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let geometry = Geometry::of(layout);
        let (mut rails, mut legs) = (layout.sections.map(|_| Vec::new()), FxHashMap::default());
        for (index, rail) in geometry.rails.iter().enumerate() {
            rails[rail.span.section].push(index);
            legs.extend(rail.tips[0].map(|tip| (tip, rail.points[1])));
            legs.extend(rail.tips[1].map(|tip| (tip, rail.points[rail.points.len() - 2])));
        }
        let drawing = Drawing::new("", Vec::new(), 0.0);
        let mut diagram = Self {
            layout,
            geometry,
            rails,
            legs,
            posts: IdVec::default(),
            statuses: Vec::new(),
            drawing,
        };
        diagram.posts = layout.signals.ids().map(|signal| diagram.post(signal)).collect();
        let mut shapes = diagram.track();
        shapes.extend(diagram.equipment());
        let mut taken = Taken::default();
        shapes.iter().for_each(|shape| taken.add(shape));
        shapes.extend(diagram.names(&mut taken));
        diagram.drawing =
            Drawing::new(format!("Track diagram {}", layout.name).trim(), shapes, 24.0);
        diagram
    }

    fn rails_of(&self, section: SectionId) -> impl Iterator<Item = &Rail> + Clone {
        self.rails[section].iter().map(|&rail| &self.geometry.rails[rail])
    }

    /// The rail that leads to a section's end, and 1 if that end is on its right, else -1.
    fn rail_to(&self, end: EndId) -> Option<(&Rail, f32)> {
        self.rails_of(end.section).find_map(|rail| {
            let side = rail.span.ends.iter().position(|&own| own == Some(end))?;
            Some((rail, [-1.0, 1.0][side]))
        })
    }

    /// The middles of a section's rails, the level and the long ones first.
    fn middles(&self, section: SectionId) -> Vec<Point> {
        let runs = self.rails_of(section).flat_map(|rail| {
            let is_level = rail.points.iter().all(|point| point.1 == rail.points[0].1);
            rail.points.windows(2).map(move |run| (run, is_level))
        });
        let mut runs: Vec<(&[Point], bool)> = runs.collect();
        runs.sort_by_key(|&(run, is_level)| {
            (!is_level, run[0].1 != run[1].1, (run[0].0 - run[1].0) as i32)
        });
        let middles: Vec<Point> =
            runs.iter().map(|(run, _)| between(run[0], run[1], 0.5)).collect();
        if middles.is_empty() { vec![(0.0, 0.0)] } else { middles }
    }

    fn post(&self, signal: SignalId) -> SignalPost {
        let (signals, own) = (&self.layout.signals, &self.layout.signals[signal]);
        let ahead = self.layout.end(own.at).signals.iter().take_while(|&&other| other != signal);
        let back =
            28.0 + ahead.map(|&other| symbols::signal_room(&signals[other].name)).sum::<f32>();
        let (foot, direction) =
            self.rail_to(own.at).map_or(((0.0, 0.0), 1.0), |(rail, direction)| {
                let end = rail.points[if direction > 0.0 { rail.points.len() - 1 } else { 0 }];
                ((end.0 - direction * back, end.1), direction)
            });
        SignalPost { foot, direction, kind: own.kind }
    }

    fn road(&self, crossing: CrossingId) -> Point {
        let crossings = &self.layout.crossings;
        let section = crossings[crossing].section;
        let beside = crossings.ids().filter(|&other| crossings[other].section == section);
        let shift: f32 = beside.map(|other| f32::from(crossing.cmp(&other) as i8)).sum();
        let (x, y) = self.middles(section)[0];
        (x + ROAD_ROOM * shift / 2.0, y)
    }

    fn track(&self) -> Vec<Shape> {
        let rails = &self.geometry.rails;
        let ink = |rail: &Rail| {
            if self.layout.sections[rail.span.section].is_outside { Ink::Grey } else { Ink::Black }
        };
        let mut shapes: Vec<Shape> =
            rails.iter().map(|rail| Shape::line(&rail.points[..], ink(rail), RAIL_WIDTH)).collect();
        // Where a connection passes a line that it does not meet, that line gets a gap.
        for rail in rails {
            for run in rail.points.windows(2) {
                let (upper, lower) = (run[0].1.min(run[1].1), run[0].1.max(run[1].1));
                let lanes = (upper / LANE).floor() as i32..=(lower / LANE).ceil() as i32;
                let is_near_a_node = |y: f32| {
                    self.geometry.nodes.iter().any(|node| run.contains(&node.1) && node.1.1 == y)
                };
                for y in lanes
                    .map(|lane| lane as f32 * LANE)
                    .filter(|&y| upper < y && y < lower && !is_near_a_node(y))
                {
                    let at = between(run[0], run[1], (y - run[0].1) / (run[1].1 - run[0].1));
                    let reach = |length| [towards(at, run[0], length), towards(at, run[1], length)];
                    shapes.push(Shape::line(reach(9.0), Ink::White, 16.0));
                    shapes.push(Shape::line(reach(10.0), ink(rail), RAIL_WIDTH));
                }
            }
        }
        for rail in rails.iter().filter(|rail| rail.tips[0].is_none()) {
            shapes.push(symbols::joint(rail.points[0], rail.points[1]));
        }
        shapes
    }

    fn equipment(&self) -> Vec<Shape> {
        let (layout, mut shapes) = (self.layout, Vec::new());
        for (node, &(kind, at)) in self.geometry.nodes.iter().enumerate() {
            let leg = |leg| self.legs.get(&Tip { node, leg }).copied().unwrap_or(at);
            let outwards = (at.0 - leg(0).0).signum();
            match kind {
                Node::Cut(number) => shapes.extend(symbols::cut(at, outwards, number)),
                Node::LineEnd(end) => {
                    let is_entry = layout.entries.iter().any(|entry| entry.section == end.section);
                    shapes.extend(symbols::line_end(
                        at,
                        outwards,
                        layout.end(end).beyond,
                        is_entry,
                    ));
                }
                Node::Piece => {
                    let slips = layout.pieces[node].roads.iter().skip(2);
                    let chord = |from, to| [from, to].map(|end| towards(at, leg(end), 26.0));
                    shapes.extend(
                        slips.map(|road| Shape::line(chord(road.0, road.1), Ink::Black, 2.0)),
                    );
                }
            }
        }
        for (post, signal) in self.posts.iter().zip(&layout.signals) {
            shapes.extend(post.shapes(&signal.name));
        }
        shapes
            .extend(layout.crossings.ids().flat_map(|crossing| symbols::road(self.road(crossing))));
        shapes
    }

    fn names(&mut self, taken: &mut Taken) -> Vec<Shape> {
        let (layout, mut shapes) = (self.layout, Vec::new());
        for (index, crossing) in layout.crossings.entries() {
            let (x, y) = self.road(index);
            taken.reserve(Bounds::around((x, y), 30.0, 52.0));
            let width = Typeface::Bold.width(&crossing.name, NAME_SIZE);
            let centre = taken.place(&[(x, y - 19.0)], -1.0, (width, NAME_SIZE));
            shapes.push(Shape::bold(centre, &crossing.name, NAME_SIZE, Ink::Black));
        }
        for (node, piece) in layout.pieces.iter().enumerate() {
            let at = self.geometry.nodes[node].1;
            let branch = self.legs.get(&Tip { node, leg: 2 }).map_or(0.0, |leg| leg.1 - at.1);
            let width = Typeface::Bold.width(&piece.name, NAME_SIZE);
            let room = if piece.point.is_some() { STATUS_ROOM } else { 0.0 };
            let (x, y) = taken.place(
                &[at],
                if branch < 0.0 { 1.0 } else { -1.0 },
                (width + room, NAME_SIZE),
            );
            shapes.push(Shape::bold((x - room / 2.0, y), &piece.name, NAME_SIZE, Ink::Amber));
            self.statuses.push((x + (width - room) / 2.0, y));
        }
        for (index, section) in layout.sections.entries() {
            let width = Typeface::Regular.width(&section.name, NAME_SIZE);
            let mut anchors = self.middles(index);
            let quarters = self.rails_of(index).flat_map(|rail| {
                let (from, to) = (rail.points[0], rail.points[rail.points.len() - 1]);
                [0.3, 0.7].map(|share| point_at(&rail.points, between(from, to, share).0))
            });
            anchors.extend(quarters);
            // Far down a slanting leg, a name would seem to belong to the next section.
            let piece = layout.pieces.iter().position(|piece| piece.section == index);
            let at = piece.map(|node| self.geometry.nodes[node].1);
            if let Some(at) = at.filter(|at| at.1 != anchors[0].1) {
                anchors = vec![at];
            }
            let centre = taken.place(&anchors, 1.0, (width, NAME_SIZE));
            shapes.push(Shape::text(centre, &section.name, NAME_SIZE, Ink::Black));
        }
        shapes
    }
}
