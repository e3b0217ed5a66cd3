//! Writing either kind of net as standard PNML.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::kernel::model::{Model, PlaceTransitionNet, Role, System};
use crate::logic::nets;
use crate::logic::pnml::drawing::{ArcKind, arcs, graph_pages};
use crate::logic::pnml::functional::{TOOL, VERSION};

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let pages = pages(model);
    // Ids that we make up must differ from all that the net has.
    let ids = pages.iter().flat_map(|page| {
        let places = page.places.iter().map(|place| &place.id);
        places.chain(page.transitions.iter().map(|transition| &transition.id))
    });
    let underscores = ids.map(|id| id.len() - id.trim_start_matches('_').len()).max();
    let own = "_".repeat(underscores.unwrap_or(0) + 1);

    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<pnml xmlns="{GRAMMAR}/pnml">"#)?;
    writeln!(out, r#"  <net id="{own}net" type="{GRAMMAR}/ptnet">"#)?;
    match model {
        Model::PlaceTransition(net) => writeln!(out, "    {}", name(&net.name))?,
        Model::Functional(system) => {
            writeln!(out, "    {}", name("functional nets"))?;
            write_section(system, out)?;
        }
    }
    let mut top = 60;
    for (number, page) in pages.iter().enumerate() {
        let id = format!("{own}page{number}");
        writeln!(out, "    <page id=\"{id}\">\n      {}", name(&page.name))?;
        write_page(page, &id, &mut top, out)?;
        writeln!(out, "    </page>")?;
    }
    if pages.is_empty() {
        writeln!(out, r#"    <page id="{own}page"/>"#)?;
    }
    writeln!(out, "  </net>\n</pnml>")
}

/// Places stand in one column and transitions in another, below the page before, since some
/// editors show all pages on one sheet.
fn write_page(
    page: &PlaceTransitionNet,
    page_id: &str,
    top: &mut usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let position = |x: usize, row: usize| {
        format!(r#"<graphics><position x="{x}" y="{}"/></graphics>"#, *top + 80 * row)
    };
    for (row, place) in page.places.iter().enumerate() {
        write!(out, r#"      <place id="{}">{}"#, escape(&place.id), name(&place.name))?;
        if place.tokens > 0 {
            write!(out, "<initialMarking><text>{}</text></initialMarking>", place.tokens)?;
        }
        if let Some(capacity) = place.capacity {
            write!(out, "<capacity><text>{capacity}</text></capacity>")?;
        }
        writeln!(out, "{}</place>", position(100, row))?;
    }
    for (row, transition) in page.transitions.iter().enumerate() {
        let (id, name) = (escape(&transition.id), name(&transition.name));
        writeln!(out, r#"      <transition id="{id}">{name}{}</transition>"#, position(500, row))?;
        for (number, (kind, place, weight)) in arcs(transition).enumerate() {
            let place = escape(&page.places[place].id);
            let (from, to) = if kind == ArcKind::Output { (&id, &place) } else { (&place, &id) };
            write!(
                out,
                r#"      <arc id="{page_id}-{row}-{number}" source="{from}" target="{to}">"#
            )?;
            if weight != 1 {
                write!(out, "<inscription><text>{weight}</text></inscription>")?;
            }
            if kind == ArcKind::Inhibitor {
                write!(out, r#"<type value="inhibitor"/>"#)?;
            }
            writeln!(out, "</arc>")?;
        }
    }
    *top += 80 * (page.places.len().max(page.transitions.len()) + 1);
    Ok(())
}

fn name(text: &str) -> String {
    format!("<name><text>{}</text></name>", escape(text))
}

/// Any model as pages of places, transitions and arcs.
pub fn pages(model: &Model) -> Cow<'_, [PlaceTransitionNet]> {
    match model {
        Model::Functional(system) => graph_pages(system).into(),
        Model::PlaceTransition(net) => std::slice::from_ref(net).into(),
    }
}

fn write_section(system: &System, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"    <toolspecific tool="{TOOL}" version="{VERSION}">"#)?;
    writeln!(out, "      <nets>\n{}</nets>", escape(nets::nets_text(system).trim_start()))?;
    if system.properties.len() > 1 || system.graphs.iter().any(|graph| graph.role != Role::Net) {
        let text = nets::properties_text(system);
        writeln!(out, "      <properties>\n{}</properties>", escape(text.trim_start()))?;
    }
    writeln!(out, "    </toolspecific>")
}

/// Text made fit for an element or a quoted attribute.
fn escape(text: &str) -> Cow<'_, str> {
    let escaped = quick_xml::escape::escape(text);
    // XML has no way to write these, not even as references.
    let forbidden =
        |c: char| matches!(c, '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    if escaped.contains(forbidden) {
        escaped.replace(forbidden, "\u{fffd}").into()
    } else {
        escaped
    }
}
