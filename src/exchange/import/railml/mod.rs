//! railML 2 and 3: what both have in common.

mod courses2;
mod junctions3;
mod line;
mod naming;
mod reader2;
mod routes;
mod service;
mod signals2;
mod signals3;
mod switches2;
mod topology3;
mod version2;
mod version3;

use std::sync::Arc;

use indexmap::IndexMap;
pub(super) use routes::ListedRoutes;

use self::naming::{Label, Naming};
use super::network::{Circuit, Network};
use crate::input::xml::{Document, Element};
use crate::kernel::source::{Result, Source};

const BOARDS: &str = "Distant signals and boards, which stop no train";
const UNTYPED: &str = "A signal of no stated type is a main signal";
const VIRTUAL: &str = "A virtual signal is taken as a working stop signal";
const NORMAL_UNSTATED: &str = "Which branch is normal, where a switch does not say";

/// Reads the track into the network.
pub(super) fn read(source: &Arc<Source>, network: &mut Network) -> Result<ListedRoutes> {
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
        version3::read(root, infrastructure, topology, network)?
    } else if infrastructure.child("tracks").is_some() {
        version2::read(root, infrastructure, network)?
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

fn is_set(element: Element, attribute: &str) -> bool {
    let text = element.attribute(attribute).unwrap_or_default().trim();
    text == "1" || text.eq_ignore_ascii_case("true")
}

/// Track circuits, from the elements that list their bounds.
fn circuits<'a>(elements: &[Element<'a>], naming: &Naming<'a>) -> Result<Vec<Circuit<'a>>> {
    let circuit = |&element: &Element<'a>| {
        let bounds = element.children().filter(|child| {
            child.name().starts_with("hasDemarcating") || child.local_name() == "isLimitedBy"
        });
        Ok(Circuit {
            id: element.required("id")?,
            name: naming.choose(Label::of(element)),
            bounds: bounds.filter_map(|bound| bound.attribute("ref")).collect(),
        })
    };
    elements.iter().map(circuit).collect()
}

/// Notes, by kind and number, the elements that play no part in an interlocking's proof.
fn note_unread<'a>(network: &mut Network, elements: impl Iterator<Item = Element<'a>>) {
    let mut counts: IndexMap<&str, usize> = IndexMap::new();
    elements.for_each(|element| *counts.entry(element.name()).or_default() += 1);
    for (name, count) in counts {
        network.notes.leave_out("Elements that a layout does not hold", format!("{count} {name}"));
    }
}
