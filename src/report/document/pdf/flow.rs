//! Blocks flowing down the pages.

use super::{Mark, Style};
use crate::report::document::font::Typeface::{Bold, Regular};
use crate::report::document::{Block, Document};
use crate::report::drawing::{Bounds, Drawing, Ink, Point, Shape};

pub const MARGIN: f32 = 46.0;
const FOOT: f32 = 58.0;
const BODY: Style = Style::black(Regular, 9.0);
/// A drawing that would be smaller than this is cut into strips, one below the other.
const LEAST_SCALE: f32 = 0.42;
const GREATEST_SCALE: f32 = 0.75;
/// How much of a drawing two strips both show.
const STRIP_OVERLAP: f32 = 60.0;

/// The pages so far, and how far down the last one they reach.
pub struct Flow<'a> {
    pages: Vec<Vec<Mark<'a>>>,
    paper: Point,
    pub y: f32,
}

pub fn pages(document: &Document, paper: Point) -> Vec<Vec<Mark<'_>>> {
    let mut flow = Flow { pages: vec![Vec::new()], paper, y: MARGIN };
    flow.paragraph(&document.title, Style::black(Bold, 16.0), 0.0);
    flow.y += 6.0;
    for (index, block) in document.blocks.iter().enumerate() {
        flow.block(block, document.blocks.get(index + 1));
        flow.y += 5.0;
    }
    let style = Style { typeface: Regular, size: 6.5, ink: Ink::Grey };
    let (footer, count) = (style.wrap(&document.footer, flow.width() - 70.0), flow.pages.len());
    for (index, page) in flow.pages.iter_mut().enumerate() {
        let (text, y) = (format!("Page {} of {count}", index + 1), paper.1 - 36.0);
        let start = (paper.0 - MARGIN - Regular.width(&text, style.size), y);
        page.push(Mark::Text { start, text, style });
        for (line, text) in footer.iter().cloned().enumerate() {
            let start = (MARGIN, y + line as f32 * style.line_height());
            page.push(Mark::Text { start, text, style });
        }
    }
    flow.pages
}

impl<'a> Flow<'a> {
    pub fn width(&self) -> f32 {
        self.paper.0 - 2.0 * MARGIN
    }

    pub fn page_height(&self) -> f32 {
        self.paper.1 - MARGIN - FOOT
    }

    pub fn room(&self) -> f32 {
        self.paper.1 - FOOT - self.y
    }

    /// Turns the page unless there is this much room. Says whether it did.
    pub fn need(&mut self, height: f32) -> bool {
        let turns = height > self.room() && self.y > MARGIN;
        if turns {
            self.pages.push(Vec::new());
            self.y = MARGIN;
        }
        turns
    }

    fn put(&mut self, mark: Mark<'a>) {
        self.pages.last_mut().expect("a flow starts with a page").push(mark);
    }

    pub fn draw(&mut self, shape: Shape) {
        self.put(Mark::Shape(shape));
    }

    /// Writes one line whose top left corner is given.
    pub fn write(&mut self, (x, top): Point, text: String, style: Style) {
        self.put(Mark::Text { start: (x, top + style.size), text, style });
    }

    pub fn rule(&mut self, left: f32, right: f32, ink: Ink) {
        self.draw(Shape::line([(left, self.y), (right, self.y)], ink, 0.5));
    }

    fn block(&mut self, block: &'a Block, next: Option<&Block>) {
        // A heading stays with the start of what follows it.
        let following = match next {
            Some(Block::Figure(drawing)) => drawing.bounds.height() * self.strips(drawing).1,
            _ => 90.0,
        };
        match block {
            Block::Banner { headline, lines, ink } => {
                self.barred(headline, Style { typeface: Bold, size: 14.0, ink: *ink }, *ink);
                lines.iter().for_each(|line| self.barred(line, BODY, *ink));
            }
            Block::Heading(text) => {
                self.y += 9.0;
                self.need(following + 30.0);
                self.put(Mark::Bookmark { title: text.clone(), y: self.y });
                self.paragraph(text, Style::black(Bold, 12.0), 0.0);
                self.rule(MARGIN, MARGIN + self.width(), Ink::Grey);
            }
            Block::Subheading(text) => {
                self.y += 4.0;
                self.need(following + 20.0);
                self.paragraph(text, Style::black(Bold, 9.5), 0.0);
            }
            Block::Paragraph(text) => self.paragraph(text, BODY, 0.0),
            Block::List(items) => {
                for item in items {
                    self.need(BODY.line_height());
                    self.write((MARGIN + 3.0, self.y), "•".to_owned(), BODY);
                    self.paragraph(item, BODY, 14.0);
                }
            }
            Block::Table(table) => self.table(table),
            Block::Figure(drawing) => self.figure(drawing),
            Block::Signatures(roles) => roles.iter().for_each(|role| self.signature(role)),
            Block::Html(_) => {}
        }
    }

    fn paragraph(&mut self, text: &str, style: Style, indent: f32) {
        for line in style.wrap(text, self.width() - indent) {
            self.need(style.line_height());
            self.write((MARGIN + indent, self.y), line, style);
            self.y += style.line_height();
        }
    }

    /// A paragraph with a bar down its left side.
    fn barred(&mut self, text: &str, style: Style, bar: Ink) {
        let (x, height) = (MARGIN + 3.0, style.line_height() + 2.0);
        for line in style.wrap(text, self.width() - 16.0) {
            self.need(height);
            self.draw(Shape::line([(x, self.y), (x, self.y + height + 0.5)], bar, 6.0));
            self.write((MARGIN + 16.0, self.y), line, style);
            self.y += height;
        }
    }

    /// Into how many strips a drawing is cut, and at what scale.
    fn strips(&self, drawing: &Drawing) -> (f32, f32) {
        let (width, height) = (drawing.bounds.width() - STRIP_OVERLAP, drawing.bounds.height());
        let tallest = (self.page_height() - 60.0) / height;
        let strips = (width / (self.width() / LEAST_SCALE.min(tallest) - STRIP_OVERLAP)).ceil();
        let strips = strips.max(1.0);
        (strips, (self.width() / (width / strips + STRIP_OVERLAP)).min(tallest).min(GREATEST_SCALE))
    }

    fn figure(&mut self, drawing: &'a Drawing) {
        let ((strips, scale), whole) = (self.strips(drawing), drawing.bounds);
        let stride = (whole.width() - STRIP_OVERLAP) / strips;
        for strip in 0..strips as usize {
            let left = whole.left + stride * strip as f32;
            let window = Bounds { left, right: left + stride + STRIP_OVERLAP, ..whole };
            self.need(whole.height() * scale + 12.0);
            if strips > 1.0 {
                let caption = format!("Strip {} of {strips}, from left to right", strip + 1);
                self.paragraph(&caption, Style { ink: Ink::Grey, size: 7.0, ..BODY }, 0.0);
            }
            self.put(Mark::Figure { drawing, window, corner: (MARGIN, self.y), scale });
            self.y += whole.height() * scale;
        }
    }

    fn signature(&mut self, role: &str) {
        self.need(66.0);
        self.paragraph(role, Style::black(Bold, 9.0), 0.0);
        self.y += 34.0;
        for (label, from, to) in
            [("Name", 0.0, 0.34), ("Date", 0.38, 0.56), ("Signature", 0.6, 1.0)]
        {
            let (left, right) = (MARGIN + from * self.width(), MARGIN + to * self.width());
            self.rule(left, right, Ink::Black);
            self.write((left, self.y + 1.0), label.to_owned(), Style { size: 7.0, ..BODY });
        }
        self.y += 20.0;
    }
}
