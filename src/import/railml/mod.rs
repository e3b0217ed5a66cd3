//! railML 2 and 3: what both have in common.

mod junctions3;
mod line;
mod routes3;
mod topology3;
mod version2;
mod version3;

use std::sync::Arc;

use indexmap::IndexMap;
pub(super) use routes3::ListedRoutes;

use super::Format;
use super::network::Network;
use crate::format::xml::{Document, Element};
use crate::source::{Result, Source};

/// Reads the track into the network.
pub(super) fn read(source: &Arc<Source>, network: &mut Network) -> Result<(Format, ListedRoutes)> {
    let document = Document::parse(source)?;
    let root = document.root();
    let infrastructure = match root.name().to_lowercase().as_str() {
        "infrastructure" => Some(root),
        "railml" => root.child("infrastructure"),
        _ => {
            let fault =
                root.error(format!("this is XML with the root `{}`, not railML", root.name()));
            return Err(fault.into());
        }
    };
    let Some(infrastructure) = infrastructure else {
        return Err(root.error("this railML file has no `infrastructure`, so no track").into());
    };
    if let Some(second) = root.children_named("infrastructure").nth(1) {
        let fault = second.error("this is the file's second `infrastructure`");
        return Err(fault.help("save each in a file of its own").into());
    }
    let read = if let Some(topology) = infrastructure.child("topology") {
        (Format::RailMl3, version3::read(root, infrastructure, topology, network)?)
    } else if let Some(tracks) = infrastructure.child("tracks") {
        version2::read(infrastructure, tracks, network)?;
        (Format::RailMl2, ListedRoutes::default())
    } else {
        let fault = "this has neither the `tracks` of railML 2 nor the `topology` of railML 3";
        return Err(infrastructure.error(fault).into());
    };
    network.complete_survey();
    Ok(read)
}

fn number(element: Element, attribute: &str) -> Result<f64> {
    let text = element.required(attribute)?;
    let fault = || element.error(format!("`{attribute}` must be a number, not `{text}`")).into();
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(fault)
}

/// The longest name that is taken as a name, not as a description.
const LONGEST_NAME: usize = 24;

/// An element's name if that is short, else the one word of it with a digit, else its id.
fn short_name<'a>(element: Element<'a>) -> Result<&'a str> {
    let child = || element.child("name")?.attribute("name");
    let designator = || element.child("designator")?.attribute("entry");
    let name = element.attribute("name").or_else(child).or_else(designator).unwrap_or("").trim();
    if (1..=LONGEST_NAME).contains(&name.chars().count()) {
        return Ok(name);
    }
    let mut numbered = name.split([' ', ',']).filter(|w| w.contains(|c: char| c.is_ascii_digit()));
    match (numbered.next(), numbered.next()) {
        (Some(only), None) => Ok(only),
        _ => element.required("id"),
    }
}

/// Notes, by kind and number, the elements that play no part in an interlocking's proof.
fn note_unread<'a>(network: &mut Network, elements: impl Iterator<Item = Element<'a>>) {
    let mut counts: IndexMap<&str, usize> = IndexMap::new();
    elements.for_each(|element| *counts.entry(element.name()).or_default() += 1);
    for (name, count) in counts {
        network.notes.leave_out("Elements that a layout does not hold", format!("{count} {name}"));
    }
}
