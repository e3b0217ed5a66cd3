//! Nets as Graphviz drawings.

use std::io::{self, Write};

use super::pnml::pages;
use crate::kernel::model::Model;
use crate::logic::pnml::drawing::{ArcKind, arcs};

const LINE_WIDTH: usize = 40;

pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph nets {{\n  rankdir=LR;\n  fontname=Helvetica;")?;
    writeln!(out, "  node [fontname=Helvetica, fontsize=10];")?;
    for (number, page) in pages(model).iter().enumerate() {
        writeln!(out, "  subgraph cluster_{number} {{\n    label={};", label(&page.name))?;
        for (index, place) in page.places.iter().enumerate() {
            let mut text = place.name.clone();
            match place.tokens {
                0 => {}
                1 => text.push_str("\n●"),
                tokens => text.push_str(&format!("\n{tokens} ●")),
            }
            text.extend(place.capacity.map(|capacity| format!("\nat most {capacity}")));
            writeln!(out, "    p{number}_{index} [shape=ellipse, label={}];", label(&text))?;
        }
        for (index, transition) in page.transitions.iter().enumerate() {
            let node = format!("t{number}_{index}");
            writeln!(out, "    {node} [shape=box, label={}];", label(&transition.name))?;
            for (kind, place, weight) in arcs(transition) {
                match kind {
                    ArcKind::Input => write!(out, "    p{number}_{place} -> {node}")?,
                    ArcKind::Output => write!(out, "    {node} -> p{number}_{place}")?,
                    ArcKind::Inhibitor => {
                        write!(out, "    p{number}_{place} -> {node} [arrowhead=odot]")?;
                    }
                }
                if weight != 1 {
                    write!(out, " [label={weight}]")?;
                }
                writeln!(out, ";")?;
            }
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

/// Text that Graphviz shows as it is, wrapped at spaces. Each line is a string of its own, since
/// Graphviz limits the length of one.
pub fn label(text: &str) -> String {
    let (mut label, mut width) = (String::from('"'), 0);
    for c in text.chars() {
        width += 1;
        if c == '\n' || (c == ' ' && width > LINE_WIDTH) || width > 10 * LINE_WIDTH {
            label.push_str("\\n\" + \"");
            width = 0;
            if c.is_whitespace() {
                continue;
            }
        }
        match c {
            '"' | '\\' => label.extend(['\\', c]),
            '&' => label.push_str("&amp;"),
            _ if c.is_control() => label.push(' '),
            _ => label.push(c),
        }
    }
    label + "\""
}
