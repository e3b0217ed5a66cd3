//! Pictures as plain shapes, which the HTML report and the PDF both paint.

pub mod net;
pub mod svg;
pub mod track;

use super::document::font::Typeface;

/// `(x, y)`, with `y` growing downwards.
pub type Point = (f32, f32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Black,
    Grey,
    Faint,
    White,
    Red,
    Green,
    Blue,
    Amber,
}

impl Ink {
    pub fn rgb(self) -> [u8; 3] {
        match self {
            Self::Black => [0x1b, 0x1f, 0x24],
            Self::Grey => [0x65, 0x6d, 0x76],
            Self::Faint => [0xe6, 0xe9, 0xed],
            Self::White => [0xff, 0xff, 0xff],
            Self::Red => [0xc4, 0x1e, 0x1e],
            Self::Green => [0x11, 0x7a, 0x37],
            Self::Blue => [0x0b, 0x57, 0xb8],
            Self::Amber => [0xa8, 0x62, 0x00],
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Line {
        points: Vec<Point>,
        ink: Ink,
        width: f32,
        dashed: bool,
    },
    Area {
        points: Vec<Point>,
        fill: Ink,
        outline: Ink,
    },
    Disc {
        centre: Point,
        radius: f32,
        fill: Ink,
        outline: Ink,
    },
    /// `centre` is the middle of the text, both ways.
    Text {
        centre: Point,
        text: String,
        size: f32,
        ink: Ink,
        bold: bool,
    },
}

/// The width of the outline of an area or a disc.
pub const OUTLINE: f32 = 1.4;

/// How far below its middle a text's baseline lies, as a share of its size.
pub const BASELINE: f32 = 0.36;

impl Shape {
    pub fn line(points: impl Into<Vec<Point>>, ink: Ink, width: f32) -> Self {
        Self::Line { points: points.into(), ink, width, dashed: false }
    }

    pub fn text(centre: Point, text: impl Into<String>, size: f32, ink: Ink) -> Self {
        Self::Text { centre, text: text.into(), size, ink, bold: false }
    }

    pub fn bold(centre: Point, text: impl Into<String>, size: f32, ink: Ink) -> Self {
        Self::Text { centre, text: text.into(), size, ink, bold: true }
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Line { points, width, .. } => Bounds::of(points).grown(width / 2.0),
            Self::Area { points, .. } => Bounds::of(points),
            Self::Disc { centre, radius, .. } => Bounds::of(&[*centre]).grown(*radius),
            Self::Text { centre, text, size, bold, .. } => {
                Bounds::around(*centre, Typeface::sans(*bold).width(text, *size), *size)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

impl Bounds {
    pub fn around((x, y): Point, width: f32, height: f32) -> Self {
        let (across, down) = (width / 2.0, height / 2.0);
        Self { left: x - across, top: y - down, right: x + across, bottom: y + down }
    }

    pub fn of(points: &[Point]) -> Self {
        Self::over(points.iter().map(|&point| Self::around(point, 0.0, 0.0)))
    }

    /// The least bounds that hold all the given ones.
    pub fn over(parts: impl IntoIterator<Item = Self>) -> Self {
        let joined = parts.into_iter().reduce(|a, b| Self {
            left: a.left.min(b.left),
            top: a.top.min(b.top),
            right: a.right.max(b.right),
            bottom: a.bottom.max(b.bottom),
        });
        joined.unwrap_or(Self::around((0.0, 0.0), 0.0, 0.0))
    }

    pub fn grown(self, margin: f32) -> Self {
        Self::around(self.centre(), self.width() + 2.0 * margin, self.height() + 2.0 * margin)
    }

    pub fn width(&self) -> f32 {
        self.right - self.left
    }

    pub fn height(&self) -> f32 {
        self.bottom - self.top
    }

    pub fn centre(&self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub fn corners(&self) -> Vec<Point> {
        let Self { left, top, right, bottom } = *self;
        vec![(left, top), (right, top), (right, bottom), (left, bottom)]
    }

    /// The area that two bounds share.
    pub fn overlap(&self, other: &Self) -> f32 {
        let across = self.right.min(other.right) - self.left.max(other.left);
        let down = self.bottom.min(other.bottom) - self.top.max(other.top);
        across.max(0.0) * down.max(0.0)
    }
}

/// Shapes in painting order.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    /// What it shows, for those who cannot see it.
    pub description: String,
    pub bounds: Bounds,
    pub shapes: Vec<Shape>,
}

impl Drawing {
    pub fn new(description: impl Into<String>, shapes: Vec<Shape>, margin: f32) -> Self {
        let bounds = Bounds::over(shapes.iter().map(Shape::bounds)).grown(margin);
        Self { description: description.into(), bounds, shapes }
    }
}

/// The point a share of the way from one point to another.
pub fn between(from: Point, to: Point, share: f32) -> Point {
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

/// Square roots are exact on every system, which `hypot` is not, and `verify` compares bytes.
pub fn distance(from: Point, to: Point) -> f32 {
    let (across, down) = (to.0 - from.0, to.1 - from.1);
    (across * across + down * down).sqrt()
}

/// The head of an arrow that comes from `from` and ends at `tip`.
pub fn arrow_head(from: Point, tip: Point, length: f32, ink: Ink) -> Shape {
    let base = between(tip, from, length / distance(from, tip).max(0.01));
    let side = ((tip.1 - base.1) * 0.45, (base.0 - tip.0) * 0.45);
    let points = vec![tip, (base.0 + side.0, base.1 + side.1), (base.0 - side.0, base.1 - side.1)];
    Shape::Area { points, fill: ink, outline: ink }
}
