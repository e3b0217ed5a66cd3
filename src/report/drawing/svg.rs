//! Shapes as SVG inside an HTML page.

use quick_xml::escape::escape;

use super::{BASELINE, Drawing, Ink, OUTLINE, Point, Shape};

/// A wide drawing shrinks to this share of its size, and then scrolls.
const LEAST_SCALE: f32 = 0.65;

/// A whole drawing. `on_top` is SVG that is painted last.
pub fn drawing(drawing: &Drawing, on_top: &str) -> String {
    let bounds = drawing.bounds;
    let (width, height) = (bounds.width(), bounds.height());
    let shapes: String = drawing.shapes.iter().map(shape).collect();
    format!(
        "<svg role=\"img\" aria-label=\"{}\" viewBox=\"{:.0} {:.0} {width:.0} {height:.0}\" \
         style=\"max-width:{width:.0}px;min-width:{:.0}px\">{shapes}{on_top}</svg>",
        escape(&drawing.description),
        bounds.left,
        bounds.top,
        width * LEAST_SCALE,
    )
}

pub fn shape(shape: &Shape) -> String {
    match shape {
        Shape::Line { points, ink, width, dashed } => format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{width}\"{}/>",
            listed(points),
            colour(*ink),
            if *dashed { " stroke-dasharray=\"5 4\"" } else { "" },
        ),
        Shape::Area { points, fill, outline } => {
            format!("<polygon points=\"{}\" {}/>", listed(points), painted(*fill, *outline))
        }
        Shape::Disc { centre: (x, y), radius, fill, outline } => {
            let (x, y, paint) = (rounded(*x), rounded(*y), painted(*fill, *outline));
            format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" {paint}/>")
        }
        Shape::Text { centre: (x, y), text, size, ink, bold } => format!(
            "<text x=\"{}\" y=\"{}\" font-size=\"{size}\" fill=\"{}\"{}>{}</text>",
            rounded(*x),
            rounded(y + size * BASELINE),
            colour(*ink),
            if *bold { " font-weight=\"bold\"" } else { "" },
            escape(text),
        ),
    }
}

fn painted(fill: Ink, outline: Ink) -> String {
    format!("fill=\"{}\" stroke=\"{}\" stroke-width=\"{OUTLINE}\"", colour(fill), colour(outline))
}

pub fn colour(ink: Ink) -> String {
    let [red, green, blue] = ink.rgb();
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn listed(points: &[Point]) -> String {
    let each = points.iter().map(|&(x, y)| format!("{},{}", rounded(x), rounded(y)));
    each.collect::<Vec<_>>().join(" ")
}

fn rounded(number: f32) -> f32 {
    (number * 10.0).round() / 10.0
}
