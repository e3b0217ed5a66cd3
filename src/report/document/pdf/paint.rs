//! Placed marks into PDF bytes. No other file knows the PDF library.

use krilla::destination::XyzDestination;
use krilla::geom::{Path, PathBuilder, Transform};
use krilla::metadata::Metadata;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;
use krilla::paint::{Fill, FillRule, LineJoin, Paint, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, TextDirection};

use super::{Mark, Style};
use crate::kernel::source::{Error, Result};
use crate::report::document::font::Typeface;
use crate::report::drawing::{BASELINE, Ink, OUTLINE, Point, Shape};

pub fn pages(title: &str, paper: Point, pages: &[Vec<Mark<'_>>]) -> Result<Vec<u8>> {
    let failed = |cause: &str| Error::new(format!("cannot make the PDF: {cause}"));
    let fonts = Typeface::ALL.iter().map(|typeface| Font::new(typeface.bytes().into(), 0));
    let fonts = fonts.collect::<Option<Vec<Font>>>().ok_or_else(|| failed("a font is damaged"))?;
    let settings = PageSettings::from_wh(paper.0, paper.1).ok_or_else(|| failed("no paper"))?;
    let (mut document, mut outline) = (krilla::Document::new(), Outline::new());
    for (number, marks) in pages.iter().enumerate() {
        let mut page = document.start_page_with(settings.clone());
        let mut painter = Painter { surface: page.surface(), fonts: &fonts };
        for mark in marks {
            painter.mark(mark);
            if let Mark::Bookmark { title, y } = mark {
                let target = XyzDestination::new(number, krilla::geom::Point::from_xy(0.0, *y));
                outline.push_child(OutlineNode::new(title.clone(), target));
            }
        }
    }
    document.set_outline(outline);
    let metadata = Metadata::new().title(title.to_owned()).language("en".to_owned());
    document.set_metadata(metadata.creator("railproof".to_owned()));
    document.finish().map_err(|cause| failed(&format!("{cause:?}")))
}

struct Painter<'a> {
    surface: Surface<'a>,
    fonts: &'a [Font],
}

impl Painter<'_> {
    fn mark(&mut self, mark: &Mark<'_>) {
        match mark {
            Mark::Text { start, text, style } => self.text(*start, text, *style),
            Mark::Shape(shape) => self.shape(shape),
            Mark::Figure { drawing, window, corner, scale } => {
                let Some(clip) = path(&window.corners(), true) else { return };
                let (x, y) = (corner.0 - window.left * scale, corner.1 - window.top * scale);
                self.surface.push_transform(&Transform::from_row(*scale, 0.0, 0.0, *scale, x, y));
                self.surface.push_clip_path(&clip, &FillRule::NonZero);
                let shown = drawing.shapes.iter().filter(|s| s.bounds().overlap(window) > 0.0);
                shown.for_each(|shape| self.shape(shape));
                self.surface.pop();
                self.surface.pop();
            }
            Mark::Bookmark { .. } => {}
        }
    }

    fn shape(&mut self, shape: &Shape) {
        match shape {
            Shape::Line { points, ink, width, dashed } => {
                let dash = dashed.then(|| StrokeDash { array: vec![5.0, 4.0], offset: 0.0 });
                self.draw(path(points, false), None, Stroke { dash, ..stroke(*ink, *width) });
            }
            Shape::Area { points, fill, outline } => {
                self.draw(path(points, true), Some(*fill), stroke(*outline, OUTLINE));
            }
            Shape::Disc { centre, radius, fill, outline } => {
                self.draw(circle(*centre, *radius), Some(*fill), stroke(*outline, OUTLINE));
            }
            Shape::Text { centre: (x, y), text, size, ink, bold } => {
                let style = Style { typeface: Typeface::sans(*bold), size: *size, ink: *ink };
                let text = style.typeface.printable(text);
                let start = (x - style.typeface.width(&text, *size) / 2.0, y + size * BASELINE);
                self.text(start, &text, style);
            }
        }
    }

    fn draw(&mut self, path: Option<Path>, inside: Option<Ink>, stroke: Stroke) {
        if let Some(path) = path {
            self.surface.set_fill(inside.map(fill));
            self.surface.set_stroke(Some(stroke));
            self.surface.draw_path(&path);
        }
    }

    fn text(&mut self, (x, y): Point, text: &str, style: Style) {
        if text.trim().is_empty() {
            return;
        }
        self.surface.set_stroke(None);
        self.surface.set_fill(Some(fill(style.ink)));
        let (start, font) =
            (krilla::geom::Point::from_xy(x, y), &self.fonts[style.typeface as usize]);
        self.surface.draw_text(start, font.clone(), style.size, text, false, TextDirection::Auto);
    }
}

fn paint(ink: Ink) -> Paint {
    let [red, green, blue] = ink.rgb();
    krilla::color::rgb::Color::new(red, green, blue).into()
}

fn fill(ink: Ink) -> Fill {
    Fill { paint: paint(ink), ..Fill::default() }
}

fn stroke(ink: Ink, width: f32) -> Stroke {
    Stroke { paint: paint(ink), width, line_join: LineJoin::Round, ..Stroke::default() }
}

fn path(points: &[Point], closed: bool) -> Option<Path> {
    let (&(x, y), rest) = points.split_first()?;
    let mut builder = PathBuilder::new();
    builder.move_to(x, y);
    rest.iter().for_each(|&(x, y)| builder.line_to(x, y));
    if closed {
        builder.close();
    }
    builder.finish()
}

fn circle((x, y): Point, radius: f32) -> Option<Path> {
    /// Where the control points of a quarter circle lie, as a share of the radius.
    const BULGE: f32 = 0.5523;
    let mut builder = PathBuilder::new();
    builder.move_to(x + radius, y);
    let mut from = (radius, 0.0);
    for _ in 0..4 {
        let to = (-from.1, from.0);
        let first = (x + from.0 + to.0 * BULGE, y + from.1 + to.1 * BULGE);
        let second = (x + to.0 + from.0 * BULGE, y + to.1 + from.1 * BULGE);
        builder.cubic_to(first.0, first.1, second.0, second.1, x + to.0, y + to.1);
        from = to;
    }
    builder.close();
    builder.finish()
}
