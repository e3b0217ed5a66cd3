//! Functional nets inside PNML. Their text stands in our own section of the file, and the pages
//! are a drawing of it. The text is what is proved, so a drawing that differs from it is refused.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::nodes::NetReader;
use crate::input::Files;
use crate::input::xml::Element;
use crate::kernel::model::{PlaceTransitionNet, System};
use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::nets;
use crate::logic::pnml::drawing::{ArcKind, ID_PREFIX, arcs, graph_pages};

pub const TOOL: &str = "railproof";
pub const VERSION: &str = "1";

/// Our section of a net, if the net is a drawing of functional nets.
pub fn section<'a>(net: Element<'a>, drawn: &NetReader<'a>) -> Result<Option<Element<'a>>> {
    let ours = |e: &Element<'_>| e.name() == "toolspecific" && e.attribute("tool") == Some(TOOL);
    let sections: Vec<_> = net.descendants().filter(ours).collect();
    match sections[..] {
        [] if drawn.nodes.keys().any(|id| id.starts_with(ID_PREFIX)) => {
            let fault =
                "this is a drawing of functional nets, but the section with their text is gone";
            Err(net.error(fault).help("an editor dropped it; export the nets again").into())
        }
        [] => Ok(None),
        [section] => match section.required("version")? {
            VERSION => Ok(Some(section)),
            version => Err(section
                .error(format!("this section has version {version}; this release reads {VERSION}"))
                .help("use a newer railproof")
                .into()),
        },
        [_, second, ..] => Err(second.error("this is a second railproof section").into()),
    }
}

/// A property file that is given takes the place of the one in the section.
pub fn read(
    section: Element<'_>,
    drawn: &NetReader<'_>,
    properties: Option<&Arc<Source>>,
    files: &mut Files,
    warnings: &mut Vec<Diagnostic>,
) -> Result<System> {
    let parts: Vec<_> = section.children().collect();
    let names: Vec<_> = parts.iter().map(|part| part.name()).collect();
    let (["nets"] | ["nets", "properties"]) = names[..] else {
        return Err(section
            .error("this must hold <nets>, and after it at most <properties>")
            .into());
    };
    let texts = parts.into_iter().map(embedded).collect::<Result<Vec<_>>>()?;
    let (nets, own_properties) = texts.split_at(1);
    let system = nets::read(files, nets, own_properties)?;
    compare(&system, drawn, section)?;
    let Some(properties) = properties else { return Ok(system) };
    let given = nets::read(files, nets, std::slice::from_ref(properties))?;
    if !own_properties.is_empty() && nets::properties_text(&given) != nets::properties_text(&system)
    {
        let doubt = format!("{} takes the place of the properties in this file", properties.name);
        warnings.push(Diagnostic::warning(doubt).at(&section.span()));
    }
    Ok(given)
}

/// An element's text, on the lines that it has in the file.
fn embedded(element: Element<'_>) -> Result<Arc<Source>> {
    if let Some(child) = element.children().next() {
        return Err(child.error(format!("<{}> holds only text", element.name())).into());
    }
    let span = element.span();
    Ok(Source::new(&span.source.name, "\n".repeat(span.line()) + element.text()))
}

/// All that a node shows, whatever its position and the order of the file.
#[derive(PartialEq)]
struct Look<'a> {
    words: Vec<&'a str>,
    /// A place's tokens and capacity.
    holds: Option<(u32, Option<u32>)>,
    arcs: Vec<(ArcKind, &'a str, u32)>,
}

fn looks(net: &PlaceTransitionNet) -> impl Iterator<Item = (&str, &str, Look<'_>)> {
    let places = net
        .places
        .iter()
        .map(|place| (&place.id, &place.name, Some((place.tokens, place.capacity)), Vec::new()));
    let transitions = net.transitions.iter().map(|transition| {
        let by_id = |(kind, place, weight): (_, usize, _)| (kind, &*net.places[place].id, weight);
        let mut arcs: Vec<_> = arcs(transition).map(by_id).collect();
        arcs.sort_unstable();
        (&transition.id, &transition.name, None, arcs)
    });
    places.chain(transitions).map(|(id, name, holds, arcs)| {
        (id.as_str(), name.as_str(), Look { words: name.split_whitespace().collect(), holds, arcs })
    })
}

fn compare(system: &System, drawn: &NetReader<'_>, section: Element<'_>) -> Result<()> {
    let differs = |element: Element<'_>, how: String| {
        let error = element.error(format!("the drawing differs from the nets' text: {how}"));
        Err(error.help("make the change in the net file, and export it again").into())
    };
    let pages = graph_pages(system);
    let mut shown: FxHashMap<_, _> = looks(&drawn.net).map(|(id, _, look)| (id, look)).collect();
    for (id, name, wanted) in pages.iter().flat_map(looks) {
        let how = match shown.remove(id) {
            None => return differs(section, format!("`{name}` is not drawn")),
            Some(look) if look == wanted => continue,
            Some(look) if look.words != wanted.words => format!("the text has `{name}` here"),
            Some(look) if look.holds != wanted.holds => format!("`{name}` has other tokens"),
            Some(_) => format!("`{name}` has other arcs"),
        };
        return differs(drawn.nodes[id].1, how);
    }
    match shown.keys().min() {
        Some(id) => differs(drawn.nodes[id].1, format!("the text has no `{id}`")),
        None => Ok(()),
    }
}
