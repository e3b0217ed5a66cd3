//! A document as a PDF on A4 paper. The same document always gives the same bytes.

mod flow;
mod paint;
mod table;

use super::Document;
use super::font::Typeface;
use crate::kernel::source::Result;
use crate::report::drawing::{Bounds, Drawing, Ink, Point, Shape};

const A4: (f32, f32) = (595.0, 842.0);

/// Something placed on a page, in points from its top left corner.
enum Mark<'a> {
    /// `start` is the left end of the baseline.
    Text {
        start: Point,
        text: String,
        style: Style,
    },
    Shape(Shape),
    /// The part `window` of a drawing, with its top left corner at `corner`.
    Figure {
        drawing: &'a Drawing,
        window: Bounds,
        corner: Point,
        scale: f32,
    },
    /// An entry in the reader's table of contents.
    Bookmark {
        title: String,
        y: f32,
    },
}

#[derive(Clone, Copy)]
struct Style {
    typeface: Typeface,
    size: f32,
    ink: Ink,
}

impl Style {
    const fn black(typeface: Typeface, size: f32) -> Self {
        Self { typeface, size, ink: Ink::Black }
    }

    fn line_height(self) -> f32 {
        self.size * 1.35
    }

    fn wrap(self, text: &str, room: f32) -> Vec<String> {
        self.typeface.wrap(text, self.size, room)
    }
}

pub fn bytes(document: &Document) -> Result<Vec<u8>> {
    let paper = if document.landscape { (A4.1, A4.0) } else { A4 };
    paint::pages(&document.title, paper, &flow::pages(document, paper))
}
