//! One state of a station, painted over its diagram.

use super::TrackDiagram;
use super::geometry::Rail;
use super::network::Tip;
use super::symbols::{self, NAME_SIZE, RAIL_WIDTH, towards};
use crate::railway::ids::PointId;
use crate::railway::layout::{EndId, Named, Position};
use crate::report::drawing::{Bounds, Ink, Point, Shape, between, distance};
use crate::report::snapshot::{Snapshot, TrainView};

impl TrackDiagram<'_> {
    /// `hazards` is the equipment at which safety properties have just failed.
    pub fn overlay(&self, state: &Snapshot, hazards: &[Named]) -> Vec<Shape> {
        let layout = self.layout;
        let mut shapes = Vec::new();
        let view = |point: PointId| state.machines[layout.points[point].machine].as_ref();
        for &section in &state.locked_sections {
            let commanded = |point| view(point).map(|view| view.commanded);
            for rail in self.rails_of(section).filter(|rail| self.is_set(rail, commanded)) {
                shapes.push(Shape::line(&rail.points[..], Ink::Green, 7.0));
                shapes.push(Shape::Line {
                    points: rail.points.clone(),
                    ink: Ink::White,
                    width: 2.0,
                    dashed: true,
                });
            }
        }
        let lie = |point| view(point).filter(|view| !view.is_moving).map(|view| view.commanded);
        for &section in &state.occupied {
            let set = self.rails_of(section).filter(|rail| self.is_set(rail, lie));
            shapes.extend(set.map(|rail| Shape::line(&rail.points[..], Ink::Red, 8.0)));
        }
        for (node, piece) in layout.pieces.iter().enumerate() {
            let Some((point, view)) = piece.point.and_then(|point| Some((point, view(point)?)))
            else {
                continue;
            };
            let ((x, y), at) = (self.statuses[node], self.geometry.nodes[node].1);
            let letter =
                lie(point).map_or("~", |lie| if lie == Position::Normal { "N" } else { "R" });
            shapes.push(Shape::bold((x + 9.0, y), letter, NAME_SIZE, Ink::Black));
            shapes.extend(symbols::padlock((x + 21.0, y)).into_iter().filter(|_| view.is_locked));
            for (leg, position) in [(1, Position::Normal), (2, Position::Reverse)] {
                if let (3, Some(&next)) = (piece.links.len(), self.legs.get(&Tip { node, leg }))
                    && lie(point) != Some(position)
                {
                    let gap = [towards(at, next, 7.0), towards(at, next, 18.0)];
                    shapes.push(Shape::line(gap, Ink::White, RAIL_WIDTH + 4.5));
                }
            }
        }
        for (signal, post) in self.posts.entries().filter(|(_, post)| post.kind.stops_trains()) {
            shapes.extend(post.aspect(state.open_signals.contains(&signal)));
        }
        shapes.extend(
            state
                .closed_crossings
                .iter()
                .flat_map(|&crossing| symbols::barriers(self.road(crossing))),
        );
        let mut standing = Vec::new();
        for train in &state.trains {
            shapes.extend(self.train(train, &mut standing));
        }
        let frames = hazards.iter().filter_map(|&site| self.frame(site));
        shapes.extend(frames.flat_map(symbols::hazard));
        shapes
    }

    /// Whether no point lies against a rail.
    fn is_set(&self, rail: &Rail, lie: impl Fn(PointId) -> Option<Position>) -> bool {
        rail.tips.iter().flatten().all(|tip| {
            let Some(piece) = self.layout.pieces.get(tip.node) else { return true };
            let Some(point) = piece.point else { return true };
            let mut roads =
                piece.roads.iter().filter(|road| road.0 == tip.leg || road.1 == tip.leg);
            lie(point).is_none_or(|position| roads.any(|road| road.2 == Some(position)))
        })
    }

    /// `standing` holds the places that other trains have taken.
    fn train(&self, train: &TrainView, standing: &mut Vec<Point>) -> Vec<Shape> {
        let label =
            format!("T{}{}", train.number, if train.is_derailed { " derailed" } else { "" });
        let mut shapes = Vec::new();
        for (index, passage) in train.passages.iter().enumerate() {
            let (section, is_head) = (passage.section, index + 1 == train.passages.len());
            let onward = EndId { section, end: self.layout.sections[section].ways[passage.way].to };
            let Some((rail, direction)) =
                self.rail_to(if is_head { train.heading } else { onward })
            else {
                continue;
            };
            let run = if direction > 0.0 {
                &rail.points[rail.points.len() - 2..]
            } else {
                &rail.points[..2]
            };
            let mut at = between(run[0], run[1], 0.5);
            while standing.iter().any(|&other| distance(other, at) < 24.0) {
                at.0 -= 30.0 * direction;
            }
            standing.push(at);
            shapes.extend(symbols::train(at, is_head.then_some(direction), &label));
        }
        shapes
    }

    fn frame(&self, site: Named) -> Option<Bounds> {
        let layout = self.layout;
        let pieces = |wanted: &dyn Fn(PointId) -> bool| -> Vec<Point> {
            let all = layout.pieces.iter().zip(&self.geometry.nodes);
            all.filter(|(piece, _)| piece.point.is_some_and(wanted))
                .map(|(_, node)| node.1)
                .collect()
        };
        let points = match site {
            Named::Section(section) => {
                // A frame around slanting legs too would reach the next line.
                let (all, lane) = (
                    self.rails_of(section).flat_map(|rail| rail.points.clone()),
                    self.middles(section)[0].1,
                );
                let level: Vec<Point> = all.clone().filter(|point| point.1 == lane).collect();
                if level.is_empty() { all.collect() } else { level }
            }
            Named::Point(point) => pieces(&|other| other == point),
            Named::Machine(machine) => pieces(&|point| layout.points[point].machine == machine),
            Named::Signal(signal) => vec![self.posts[signal].foot],
            Named::Crossing(crossing) => vec![self.road(crossing)],
            Named::Diamond => return None,
        };
        let (whole, margin) = (Bounds::of(&points), if points.len() == 1 { 80.0 } else { 24.0 });
        Some(Bounds::around(whole.centre(), whole.width() + margin, whole.height() + 56.0))
    }
}
