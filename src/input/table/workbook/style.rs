//! What a workbook's styles do to the text of a cell.

use rustc_hash::FxHashMap;

use super::{formats, number};
use crate::input::xml::Element;

const WHITE: &str = "FFFFFF";
const BLACK: &str = "000000";

#[derive(Clone, Default)]
pub(super) struct Font {
    pub is_struck: bool,
    /// Absent where the program picks one that shows.
    pub colour: Option<String>,
}

#[derive(Clone, Default)]
pub(super) struct Style {
    pub font: Font,
    fill: Option<String>,
    /// Empty for the general one.
    pub format: String,
}

#[derive(Default)]
pub(super) struct Styles {
    of_cells: Vec<Style>,
    /// For each style of a conditional format, whether it changes what a cell says.
    conditional: Vec<bool>,
    plain: Style,
}

impl Font {
    /// Reads a style's font, or that of a stretch of text.
    pub fn read(font: Element) -> Self {
        let is_on = |stroke: Element| !matches!(stroke.attribute("val"), Some("0" | "false"));
        Self {
            is_struck: font.child("strike").is_some_and(is_on),
            colour: font.child("color").and_then(colour),
        }
    }
}

impl Style {
    pub fn hides(&self, font: &Font) -> bool {
        font.colour.as_deref() == Some(self.fill.as_deref().unwrap_or(WHITE))
    }
}

impl Styles {
    pub fn read(root: Element) -> Self {
        let list = |name| root.child(name).into_iter().flat_map(Element::children);
        let fonts: Vec<Font> = list("fonts").map(Font::read).collect();
        let fills: Vec<Option<String>> = list("fills").map(|own| fill(own, "fgColor")).collect();
        let codes: FxHashMap<usize, &str> = list("numFmts")
            .filter_map(|own| Some((number(own, "numFmtId")?, own.attribute("formatCode")?)))
            .collect();
        let style = |style: Element| {
            let index = |name| number::<usize>(style, name).unwrap_or(0);
            let format = index("numFmtId");
            Style {
                font: fonts.get(index("fontId")).cloned().unwrap_or_default(),
                fill: fills.get(index("fillId")).cloned().flatten(),
                format: codes.get(&format).copied().unwrap_or(formats::built_in(format)).to_owned(),
            }
        };
        Self {
            of_cells: list("cellXfs").map(style).collect(),
            conditional: list("dxfs").map(changes_the_text).collect(),
            plain: Style::default(),
        }
    }

    pub fn of(&self, cell: Element) -> &Style {
        self.of_cells.get(number(cell, "s").unwrap_or(0)).unwrap_or(&self.plain)
    }

    /// Whether a rule of conditional formatting may strike through, hide or rewrite a cell.
    pub fn may_disguise(&self, rule: Element) -> bool {
        let listed = number::<usize>(rule, "dxfId").and_then(|index| self.conditional.get(index));
        listed == Some(&true)
            || rule.children().any(|own| own.local_name() == "dxf" && changes_the_text(own))
    }
}

fn changes_the_text(changes: Element) -> bool {
    let style = Style {
        font: changes.child("font").map(Font::read).unwrap_or_default(),
        // Unlike a cell's own fill, this one has its colour as the background.
        fill: changes.child("fill").and_then(|own| fill(own, "bgColor")),
        format: String::new(),
    };
    let code = changes.child("numFmt").and_then(|format| format.attribute("formatCode"));
    style.font.is_struck
        || style.hides(&style.font)
        || code.is_some_and(|code| !formats::shows_text(code) || formats::shown(1.0, code).is_err())
}

fn fill(fill: Element, side: &str) -> Option<String> {
    let Some(pattern) = fill.child("patternFill") else { return Some("gradient".to_owned()) };
    if pattern.attribute("patternType") == Some("none") {
        return None;
    }
    pattern.child(side).and_then(colour)
}

/// A colour in a form that is the same for the usual ways to write black and white.
fn colour(colour: Element) -> Option<String> {
    let rgb = colour.attribute("rgb").and_then(|rgb| rgb.get(rgb.len().saturating_sub(6)..));
    let base = match (rgb, number::<u32>(colour, "theme"), number::<u32>(colour, "indexed")) {
        (Some(rgb), ..) => rgb.to_uppercase(),
        (_, Some(0), _) | (.., Some(1 | 9)) => WHITE.to_owned(),
        (_, Some(1), _) | (.., Some(0 | 8)) => BLACK.to_owned(),
        (_, Some(theme), _) => format!("theme {theme}"),
        (.., Some(index @ ..64)) => format!("index {index}"),
        _ => return None,
    };
    let tint = number::<f64>(colour, "tint").filter(|&tint| tint != 0.0);
    Some(tint.map_or(base.clone(), |tint| format!("{base} {tint:.2}")))
}
