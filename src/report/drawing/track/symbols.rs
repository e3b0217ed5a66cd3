//! The signs of a track diagram. Each state has a shape of its own, as well as a colour.

use crate::railway::layout::{Beyond, SignalKind};
use crate::report::document::font::Typeface;
use crate::report::drawing::{Bounds, Ink, Point, Shape, arrow_head, between, distance};

pub const NAME_SIZE: f32 = 12.0;
pub const RAIL_WIDTH: f32 = 4.0;
/// Room after a point's name for its position and its lock.
pub const STATUS_ROOM: f32 = 26.0;
/// The length of track that a level crossing takes.
pub const ROAD_ROOM: f32 = 52.0;
const LAMP: f32 = 7.5;

/// The length of track that one signal and its name take.
pub fn signal_room(name: &str) -> f32 {
    (Typeface::Bold.width(name, NAME_SIZE) + 8.0).max(36.0)
}

/// A signal stands to the left of the trains that it faces, and leans the way they go.
pub struct SignalPost {
    pub foot: Point,
    /// 1 for trains that run to the right, -1 for the others.
    pub direction: f32,
    pub kind: SignalKind,
}

impl SignalPost {
    fn at(&self, along: f32, aside: f32) -> Point {
        (self.foot.0 + along * self.direction, self.foot.1 - aside * self.direction)
    }

    pub fn shapes(&self, name: &str) -> [Shape; 3] {
        [
            Shape::line(
                [self.at(0.0, 4.0), self.at(0.0, 19.0), self.at(12.0, 19.0)],
                Ink::Black,
                1.6,
            ),
            self.head(Ink::White),
            Shape::bold(
                self.at(26.0 - (signal_room(name) - 8.0) / 2.0, 35.0),
                name,
                NAME_SIZE,
                Ink::Black,
            ),
        ]
    }

    fn head(&self, fill: Ink) -> Shape {
        let (centre, outline) = (self.at(18.0, 19.0), Ink::Black);
        let points = match self.kind {
            SignalKind::Distant => [(9.0, 19.0), (18.0, 28.0), (27.0, 19.0), (18.0, 10.0)]
                .map(|(x, y)| self.at(x, y))
                .to_vec(),
            kind if kind.is_at_sight() => Bounds::around(centre, 13.0, 13.0).corners(),
            _ => return Shape::Disc { centre, radius: LAMP, fill, outline },
        };
        Shape::Area { points, fill, outline }
    }

    /// An arrow for proceed, a bar for stop.
    pub fn aspect(&self, is_open: bool) -> [Shape; 2] {
        if is_open {
            [
                self.head(Ink::Green),
                arrow_head(self.foot_level(), self.at(22.0, 19.0), 6.5, Ink::White),
            ]
        } else {
            [
                self.head(Ink::Red),
                Shape::line([self.at(13.0, 19.0), self.at(23.0, 19.0)], Ink::White, 2.6),
            ]
        }
    }

    fn foot_level(&self) -> Point {
        self.at(0.0, 19.0)
    }
}

/// The point a distance along the way from one point to another.
pub fn towards(from: Point, to: Point, length: f32) -> Point {
    between(from, to, length / distance(from, to).max(0.01))
}

/// A stroke across the track at `at`, where the track leads on to `next`.
pub fn joint(at: Point, next: Point) -> Shape {
    let (x, y) = towards((0.0, 0.0), (next.0 - at.0, next.1 - at.1), 7.0);
    Shape::line([(at.0 - y, at.1 + x), (at.0 + y, at.1 - x)], Ink::Black, 1.6)
}

/// `outwards` is 1 at a right-hand end, and -1 at a left-hand one.
pub fn line_end((x, y): Point, outwards: f32, beyond: Beyond, is_entry: bool) -> Vec<Shape> {
    let at = |along: f32, aside: f32| (x + along * outwards, y + aside);
    let arrow = |from, tip| arrow_head(at(from, 0.0), at(tip, 0.0), 11.0, Ink::Black);
    match beyond {
        Beyond::Exit if is_entry => vec![arrow(14.0, 3.0), arrow(17.0, 28.0)],
        Beyond::Exit => vec![arrow(0.0, 14.0)],
        Beyond::Entry => vec![arrow(14.0, 3.0)],
        Beyond::Buffer | Beyond::Joint(_) => {
            vec![Shape::line(
                [at(6.0, -9.0), at(0.0, -9.0), at(0.0, 9.0), at(6.0, 9.0)],
                Ink::Black,
                3.0,
            )]
        }
    }
}

pub fn cut((x, y): Point, outwards: f32, number: usize) -> Vec<Shape> {
    let centre = (x + 11.0 * outwards, y);
    vec![
        Shape::Disc { centre, radius: 11.0, fill: Ink::Faint, outline: Ink::Black },
        Shape::bold(centre, number.to_string(), NAME_SIZE, Ink::Black),
    ]
}

pub fn road((x, y): Point) -> [Shape; 2] {
    [-9.0, 9.0]
        .map(|aside| Shape::line([(x + aside, y - 26.0), (x + aside, y + 26.0)], Ink::Grey, 2.0))
}

pub fn barriers((x, y): Point) -> [Shape; 2] {
    [-17.0, 17.0]
        .map(|aside| Shape::line([(x - 14.0, y + aside), (x + 14.0, y + aside)], Ink::Red, 4.0))
}

pub fn padlock((x, y): Point) -> [Shape; 2] {
    let shackle = [(-2.6, 0.0), (-2.6, -4.0), (-1.3, -5.5), (1.3, -5.5), (2.6, -4.0), (2.6, 0.0)];
    let body = Bounds::around((x, y + 2.0), 8.0, 5.5).corners();
    [
        Shape::line(shackle.map(|(right, down)| (x + right, y + down)), Ink::Blue, 1.6),
        Shape::Area { points: body, fill: Ink::Blue, outline: Ink::Blue },
    ]
}

/// A train's head points the way it goes. Its tail, with no direction, is a hollow box.
pub fn train((x, y): Point, direction: Option<f32>, label: &str) -> [Shape; 2] {
    let half = Typeface::Bold.width(label, NAME_SIZE) / 2.0 + 4.0;
    let (fill, ink) =
        if direction.is_some() { (Ink::Blue, Ink::White) } else { (Ink::White, Ink::Blue) };
    let nose = if direction.is_some() { half + 8.0 } else { half };
    let outline = [(-half, -8.5), (half, -8.5), (nose, 0.0), (half, 8.5), (-half, 8.5)];
    let points =
        outline.map(|(along, aside)| (x + along * direction.unwrap_or(1.0), y + aside)).to_vec();
    [Shape::Area { points, fill, outline: Ink::Blue }, Shape::bold((x, y), label, NAME_SIZE, ink)]
}

/// A dashed frame, with a warning sign on its corner.
pub fn hazard(frame: Bounds) -> [Shape; 3] {
    let (mut points, (x, y)) = (frame.corners(), (frame.left, frame.top));
    points.push(points[0]);
    let sign = vec![(x, y - 14.0), (x + 14.0, y + 10.0), (x - 14.0, y + 10.0)];
    [
        Shape::Line { points, ink: Ink::Red, width: 2.5, dashed: true },
        Shape::Area { points: sign, fill: Ink::Red, outline: Ink::White },
        Shape::bold((x, y + 1.5), "!", 15.0, Ink::White),
    ]
}
